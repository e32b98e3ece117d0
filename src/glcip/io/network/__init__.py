"""From columns to nodes, arcs, thresholds and menus, and on to an instance with its notes."""
