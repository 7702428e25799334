"""A recipe's value in ball arithmetic, which a refutation needs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from flint import arb, arb_mat, ctx

from flexsym.bounds.exact import PRECISION
from flexsym.drafts.floats import evaluate
from flexsym.drafts.recipes import Data, Recipe, Solve
from flexsym.kernel.balls import value_of
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.intervals import Interval, Ranges, enclose, hull
from flexsym.kernel.terms import Node, num

_WIDTHS = (1e-10, 1e-8, 1e-6)  # of the boxes that are tried around a root, relative to it


def _balls(terms: Sequence[Node], box: Mapping[str, Interval]) -> list[arb]:
    return [found.low.union(found.high) for found in Ranges(terms, list(box))(list(box.values()))]


def _root(equations: Sequence[Node], near: Mapping[str, float], box: Mapping[str, Interval]) -> dict[str, Interval]:
    """A box that holds exactly one zero, by Krawczyk's test: x - Y f(x) + (I - Y J(X))(X - x) lies inside X."""
    size, slopes = len(near), [slope(equation, name) for equation in equations for name in near]
    centre = {**box, **{name: enclose(value) for name, value in near.items()}}
    try:
        inverse = np.linalg.inv(np.array([float(ball) for ball in _balls(slopes, centre)]).reshape(size, size))
    except np.linalg.LinAlgError:
        raise GiveUp("the root is not simple") from None
    y, identity = arb_mat(inverse.tolist()), arb_mat(np.eye(size).tolist())
    for width in _WIDTHS:
        offsets = [arb(0, abs(value) * width) for value in near.values()]
        wide = {name: hull(value + offset) for (name, value), offset in zip(near.items(), offsets, strict=True)}
        jacobian = arb_mat(size, size, _balls(slopes, {**box, **wide}))
        moved = (identity - y * jacobian) * arb_mat(size, 1, offsets) - y * arb_mat(size, 1, _balls(equations, centre))
        if all(abs(moved[k, 0]) < abs(value) * width / 2 for k, value in enumerate(near.values())):
            return {name: hull(value + moved[k, 0]) for k, (name, value) in enumerate(near.items())}
    raise GiveUp("the root was not enclosed")


def _in_its_case(term: Node, values: Mapping[str, float]) -> tuple[Node, list[Node]]:
    """With each choice among cases made as it falls at one point, and the comparisons that made it."""
    tests: list[Node] = []

    def choose(part: Node) -> Node:
        if part.op != "cases" or not part.free <= values.keys():
            return part
        tests.extend(one for test in part.args[1::2] for one in test.walk() if one.is_relation)
        pairs = zip(part.args[::2], part.args[1::2], strict=True)
        return next((value for value, test in pairs if evaluate(test, values)), part)

    return term.rewrite(choose) if term.has("cases") else term, tests


def _solved(solve: Solve, values: Mapping[str, float], box: Mapping[str, Interval]) -> dict[str, Interval]:
    """For an optimum, the stationary point at which the search ended. Whole numbers are as it found them."""
    near = {name: values[name] for name in solve.unknowns if name not in solve.integers}
    found = {name: enclose(values[name]) for name in solve.integers}
    equations = [_in_its_case(equation, values)[0] for equation in solve.equations]
    if solve.objective is not None:
        equations = [slope(_in_its_case(solve.objective, values)[0], name) for name in near]
    return found | (_root(equations, near, {**box, **found}) if near else {})


def enclosure(recipe: Recipe, data: Data, unknowns: Mapping[str, float]) -> Interval | None:
    """None if the terms have no interval form, or an optimum lies on an edge."""
    values = {**{name: float(value) for name, value in data.items()}, **unknowns}
    try:
        with ctx.workprec(PRECISION):
            box = {name: enclose(data[name]) for name in recipe.inputs}
            if not recipe.solves:
                return enclose(value_of(recipe.term.put({name: num(data[name]) for name in box}), None))
            for solve in recipe.solves:
                box |= _solved(solve, values, box)
            term, tests = _in_its_case(recipe.term, values)
            sides = _balls([term, *(test.args[0] - test.args[1] for test in tests)], box)
            return hull(sides[0]) if sides[0].is_finite() and not any(0 in side for side in sides[1:]) else None
    except (GiveUp, ArithmeticError):
        return None
