"""The formats of graph programs and collections."""
