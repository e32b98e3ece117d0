"""The ways in which data hold a network: a row an arc, a row a person, a matrix, a graph."""
