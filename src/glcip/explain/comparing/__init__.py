"""A plan beside the rules of thumb that people use."""
