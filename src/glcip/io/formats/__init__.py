"""One file a format, each with its sniffer, reader and writer; `registry` lists them."""
