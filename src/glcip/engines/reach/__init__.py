"""Heuristics for a budget or a partial target, which must choose where to spread."""
