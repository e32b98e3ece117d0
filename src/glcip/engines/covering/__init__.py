"""Our own branch-and-cut on the covering model, for networks where most nodes are paid."""
