"""The integer programs of the literature, solved by branch-and-cut on SCIP."""
