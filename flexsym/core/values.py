"""The numbers that a user gives for a model's symbols."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from flexsym.core.errors import InputError

Array = NDArray[Any]
"""The type of a NumPy array with one entry for each scenario.

>>> import numpy as np
>>> def cost(lots: Array) -> Array:
...     return 8 / lots + lots / 2
>>> cost(np.array([2, 4])).tolist()
[5.0, 4.0]
"""


def key_of(symbol: Any, values: Mapping[Any, Any]) -> Any:
    """The key under which `values` holds a symbol: itself, its name, or its name without underscores (P_0 as P0)."""
    name = symbol.name if type(symbol).__name__ == "Symbol" else str(symbol)  # `str` is slow in SymPy
    for key in (name, name.replace("_", ""), symbol):
        if key in values:
            return key
    raise InputError(f"no value was given for {symbol}")
