"""Plans without proofs."""
