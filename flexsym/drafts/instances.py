"""Data that an example gives by writing a formula out with numbers, as `D(p) = 900 - 14p` does for `a - bp`."""

from __future__ import annotations

from fractions import Fraction
from itertools import permutations

import numpy as np

from flexsym.drafts.floats import evaluate
from flexsym.kernel.balls import constant_value
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node

_MOST = 4  # parameters of one formula


def _numbers(term: Node) -> list[Fraction]:
    """Each part that is a number, and the product of the factors that are, as in 3 × 10^-7 / p."""
    try:
        value = None if term.free else constant_value(term)
    except GiveUp:
        value = None
    if value is not None:
        return [abs(Fraction(value))]
    found = [number for arg in term.args for number in _numbers(arg)]
    fixed = [arg for arg in term.args if not arg.free]
    if term.op == "mul" and 1 < len(fixed) < len(term.args):
        found += _numbers(term.with_args(fixed))
    return found


def values_in(instance: Node, general: Node) -> dict[str, Fraction]:
    """The values of the general formula's parameters that make it the instance, if there is just one such choice.

    >>> from flexsym.syntax.readings import read
    >>> values_in(read("900 - 14*p"), read("a - b*p"))
    {'a': Fraction(900, 1), 'b': Fraction(14, 1)}
    """
    missing, numbers = sorted(general.free - instance.free), _numbers(instance)
    if not instance.free < general.free or len(missing) > _MOST or len(numbers) > 2 * _MOST:
        return {}
    if set(numbers) <= {0, 1, 2}:  # a special case, and no example
        return {}
    rng = np.random.default_rng(0)
    point = {name: rng.uniform(0.5, 1.5, 4) for name in sorted(instance.free)}
    wanted, found = evaluate(instance, point), []
    for values in set(permutations(numbers, len(missing))):
        chosen = dict(zip(missing, values, strict=True))
        value = evaluate(general, point | {name: float(number) for name, number in chosen.items()})
        if np.allclose(value, wanted, rtol=1e-11, atol=0):
            found.append(chosen)
    return found[0] if len(found) == 1 else {}
