"""The self-contained web page about a plan."""
