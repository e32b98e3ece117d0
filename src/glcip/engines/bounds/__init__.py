"""Bounds for partial targets and budgets that take near-linear time."""
