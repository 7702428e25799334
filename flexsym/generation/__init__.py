"""A draft, written out as SymPy code: as a notebook, or as a paper's package."""
