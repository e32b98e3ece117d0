"""Stored results and plans."""
