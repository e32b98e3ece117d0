"""Families of valid inequalities, each with its separation."""
