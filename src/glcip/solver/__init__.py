"""The method registry, and the portfolio that shares time between engines."""
