"""Files in and out. Bytes become a table, a network, and then an instance."""
