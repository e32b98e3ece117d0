"""The covering LP over all arcs, for nodes that have too many columns to list."""
