"""What the paper prints, in its own order, set against model.py."""

from importlib import import_module

for _section in ("formulation", "optimisation", "numbers", "sensitivity"):
    import_module(f"{__name__}.{_section}")
