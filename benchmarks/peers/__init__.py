"""For each paper, random scenarios and a plain SciPy solver that shares no code with flexsym."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Case:
    """`scenarios(count, rng)` gives a model's parameters, and `peer(**one)` the optimal objective of one scenario."""

    scenarios: Callable[[int, np.random.Generator], dict[str, Any]]
    peer: Callable[..., float]
    peer_name: str
    count: int = 10**4
    target: float = 100
