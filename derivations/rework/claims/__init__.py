"""What the paper prints, set against the derivation. Importing a module adds its statements, so the order matters."""

from importlib import import_module

for _section in ("basic", "flexible", "approximation", "unit_cost", "examples", "conclusions", "appendix"):
    import_module(f"{__name__}.{_section}")
