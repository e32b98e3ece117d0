"""The runner that all questions share, the method registry, and the portfolio of engines."""
