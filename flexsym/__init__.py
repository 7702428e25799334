"""Audit the mathematics of a paper, and solve its models. docs/python.md describes every name here.

Names load on first use, so that importing flexsym does not import SymPy.
"""

from importlib import import_module
from typing import Any

from flexsym.api import EXPORTS

__version__ = "0.1.0"
__all__ = sorted(EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in EXPORTS:
        raise AttributeError(f"module 'flexsym' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(EXPORTS[name]), name)
    return value


def __dir__() -> list[str]:
    return __all__
