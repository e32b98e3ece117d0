"""The algorithms, each a generator of slices of work on a shared `Run`."""
