"""Seeds for the best expected reach under a random model, by reverse-reachable sampling."""
