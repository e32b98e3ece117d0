"""Engines for a goal with a last round, where an order alone is no plan. They take any goal."""
