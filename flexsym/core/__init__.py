"""Formulas, claims, findings and errors. Nothing here imports SymPy at load time."""
