"""The problem and its plans: no input or output, and no solver."""
