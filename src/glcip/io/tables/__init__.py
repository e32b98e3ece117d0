"""From bytes to text, rows and typed columns. It knows nothing of networks."""
