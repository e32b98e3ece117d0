"""Exact search over closed sets."""
