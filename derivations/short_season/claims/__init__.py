"""What the paper prints, set against model.py. Importing each section adds its statements, in the paper's order."""

# isort: off
from derivations.short_season.claims import general, linear, quadratic, examples, revisions, tables, appendix

__all__ = ["general", "linear", "quadratic", "examples", "revisions", "tables", "appendix"]
