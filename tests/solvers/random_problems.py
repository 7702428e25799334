"""Seeded random problems of several kinds, and their optima by a dense grid that shares no code with the solver.

`python tests/solvers/random_problems.py COUNT` solves that many of each kind, and prints how they ended.
"""

import sys
import time
from collections import Counter
from typing import NamedTuple

import numpy as np
import sympy as sp

import flexsym

REAL = sp.symbols("x y z", real=True)
POSITIVE = sp.symbols("u v w", positive=True)
WHOLE = sp.symbols("m n", integer=True, positive=True)


class Case(NamedTuple):
    cost: sp.Expr
    axes: dict  # each decision, and the values that the grid tries
    constraints: tuple = ()


def number(rng, low, high):
    return sp.Rational(f"{rng.uniform(low, high):.3g}")


def points(count):
    return {1: 200_001, 2: 701, 3: 91}[count]


def boxed(xs, reach=3):
    axes = {x: np.linspace(-reach, reach, points(len(xs))) for x in xs}
    return axes, tuple(limit for x in xs for limit in (x >= -reach, x <= reach))


def waves(rng):
    xs = REAL[: rng.integers(1, 3)]
    cost = sum(number(rng, 0, 0.5) * (x - number(rng, -2, 2)) ** 2 for x in xs) + 5
    for _ in range(2):
        cost += number(rng, 0.3, 1.5) * sp.sin(sum(number(rng, -4, 4) * x for x in xs) + number(rng, 0, 6))
    return Case(cost, *boxed(xs))


def polynomial(rng):
    xs = REAL[: rng.integers(1, 4)]
    cost = sum(x**4 + number(rng, -4, 1) * x**2 + number(rng, -2, 2) * x for x in xs)
    return Case(cost + number(rng, -2, 2) * xs[0] * xs[-1], boxed(xs)[0])


def signomial(rng):
    """Decisions of very different sizes, and a negative term. It may have no minimum."""
    xs = POSITIVE[: rng.integers(1, 4)]
    sizes = {x: sp.Integer(10) ** int(rng.integers(-3, 6)) for x in xs}
    cost = sum(number(rng, 0.5, 3) * sizes[x] / x + number(rng, 0.5, 3) * (x / sizes[x]) ** 2 for x in xs)
    for way in (1, -1):
        powers = (sp.Rational(int(rng.integers(-1, 4)), 3) for _ in xs)
        cost += way * number(rng, 0.5, 5) * sp.Mul(*((x / sizes[x]) ** p for x, p in zip(xs, powers, strict=True)))
    axes = {x: float(sizes[x]) * np.geomspace(1e-3, 1e3, points(len(xs))) for x in xs}
    return Case(cost * sp.Integer(10) ** int(rng.integers(-3, 7)), axes)


def discounts(rng):
    Q = POSITIVE[0]
    breaks = np.sort(rng.choice(np.arange(20, 900, 10), 3, replace=False)).tolist()
    prices = sorted((number(rng, 8, 10) for _ in range(4)), reverse=True)
    price = sp.Piecewise(*((p, Q < b) for p, b in zip(prices, breaks, strict=False)), (prices[-1], True))
    demand = number(rng, 100, 3000)
    cost = number(rng, 10, 300) * demand / Q + price * (demand + number(rng, 0.1, 3) * Q / 2)
    if rng.random() < 0.4:
        cost += number(rng, 5, 80) * sp.ceiling(Q / int(rng.integers(30, 200))) * demand / Q
    return Case(cost, {Q: np.arange(1, 400_001) / 64})


def kinks(rng):
    xs = REAL[: rng.integers(1, 3)]

    def plane():
        return sum(number(rng, -2, 2) * x for x in xs) + number(rng, -2, 2)

    cost = sp.Max(plane(), plane()) + sp.Min(plane(), plane() ** 2) + abs(plane()) + xs[-1] ** 2 / 4 + 9
    return Case(cost, *boxed(xs))


def shipments(rng):
    q, ns = POSITIVE[0], WHOLE[: rng.integers(1, 3)]
    setups = number(rng, 5, 50) + sum(number(rng, 20, 900) / sp.Mul(*ns[: k + 1]) for k in range(len(ns)))
    holding = number(rng, 1, 6) + sum(number(rng, 0.1, 3) * (sp.Mul(*ns[: k + 1]) - 1) for k in range(len(ns)))
    limits = (q * ns[0] <= number(rng, 100, 900),) if rng.random() < 0.4 else ()
    axes = {q: np.geomspace(1, 3000, 1500), **{n: np.arange(1, 41) for n in ns}}
    return Case(1000 * setups / q + holding * q / 2, axes, limits)


def lattice(rng):
    m, n = WHOLE
    cost = (m - number(rng, 1, 40)) ** 2 / 50 + (n - number(rng, 0.3, 4) * m) ** 2 + number(rng, 0, 3) * sp.cos(n) + 4
    limits = (number(rng, 1, 7) * m + number(rng, 1, 7) * n <= number(rng, 5, 200),)
    return Case(cost, {m: np.arange(1, 301), n: np.arange(1, 301)}, limits)


def constrained(rng):
    """The region may be empty, or in several parts."""
    xs = REAL[: rng.integers(2, 4)]
    cost = sum(number(rng, -1, 1) * x**2 + number(rng, -2, 2) * x for x in xs) + number(rng, -1, 1) * xs[0] * xs[1] + 30
    ball = sum((x - number(rng, -2, 2)) ** 2 for x in xs) <= number(rng, 0.3, 6)
    axes, box = boxed(xs)
    return Case(cost, axes, (*box, ball, xs[0] * xs[1] >= number(rng, -2, 2)))


KINDS = [waves, polynomial, signomial, discounts, kinks, shipments, lattice, constrained]


def by_grid(case):
    grid = np.meshgrid(*case.axes.values(), sparse=True, indexing="ij")
    cost, *tests = sp.lambdify(list(case.axes), [case.cost, *case.constraints])(*(axis * 1.0 for axis in grid))
    for test in tests:
        cost = np.where(test, cost, np.inf)
    return float(np.min(cost))


def faults(case, best):
    """What is wrong with a solution. A `local` plan may be beaten, and is then only a miss."""
    grid = by_grid(case)
    if best.status in ("infeasible", "unsolved"):
        return [] if grid == np.inf else ["missed" if best.status == "unsolved" else "the grid has a feasible plan"]
    found = []
    if grid < best.objective - 1e-6 * abs(grid):
        found.append("missed" if best.status == "local" else f"the grid has {grid}")
    if best.status in ("optimal", "local"):
        plan = {x: sp.Rational(repr(best.plan[str(x)])) for x in case.axes}
        if abs(case.cost.xreplace(plan).evalf() - best.objective) > 1e-9 * abs(best.objective):
            found.append("the plan has another cost")
        if any((limit.lts - limit.gts).xreplace(plan) > 1e-12 * (1 + abs(limit.rhs)) for limit in case.constraints):
            found.append("the plan is not feasible")
    return found


def solved(kind, seed, **options):
    case = kind(np.random.default_rng(seed))
    return case, flexsym.optimise(case.cost, list(case.axes), case.constraints, **options).solve()


def main(count, first=0, *names):
    for kind in (kind for kind in KINDS if not names or kind.__name__ in names):
        for prove in (False, None):
            tally, times = Counter(), []
            for seed in range(int(first), int(first) + int(count)):
                began = time.process_time()
                case, best = solved(kind, seed, prove=prove)
                times.append(time.process_time() - began)
                wrong = faults(case, best)
                tally.update([best.status, *wrong])
                if wrong or (prove is None and best.status in ("local", "unsolved")):
                    print(" ", kind.__name__, seed, best.status, best.objective, *wrong)
            print(
                f"{kind.__name__}, prove={prove}: {dict(tally)}, {np.median(times):.2f} s, at most {max(times):.1f} s",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
