"""Steps of a derivation. SymPy suggests each result, and the prover verifies it."""
