"""The formats that hold tables, in any layout."""
