"""The problem, its plans and results, and the independent check: no input, output or solver."""
