"""Steps of a derivation, each verified by the prover."""
