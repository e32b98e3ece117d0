"""Exact reductions for the case that every reachable node must be activated."""
