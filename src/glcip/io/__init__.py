"""Reading and writing networks and results, one file a format."""
