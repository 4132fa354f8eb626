"""The scorers, the error model and the lattice search."""
