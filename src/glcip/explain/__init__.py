"""Showing and testing a plan: its cascade, the stress test, plots and the report."""
