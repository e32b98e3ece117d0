"""Explaining and testing plans: cascades, curves, noise, plots and the report."""
