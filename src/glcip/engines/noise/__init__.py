"""Cascades on perturbed data, and the search for plans that survive them."""
