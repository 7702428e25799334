"""What the paper prints, in its own order, set against the model."""

from derivations.batch_sizing.claims import notation, rigid, flexible, tables, examples, appendices  # isort: skip

__all__ = ["appendices", "examples", "flexible", "notation", "rigid", "tables"]
