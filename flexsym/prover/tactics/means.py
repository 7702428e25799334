"""A sum of roots against a bound, by Hölder's inequality or the power means, which leave a goal with fewer roots.

Both are equalities where the weights are in proportion to the terms, and lose little near there. So the weights that
are tried resemble the terms, and the simplest that hold at many points go on to a proof.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, islice, permutations, product
from typing import Any, NamedTuple

import numpy as np

from flexsym.kernel import elementary
from flexsym.kernel.checker import Proof
from flexsym.kernel.laws import stated
from flexsym.kernel.logic import gap, related
from flexsym.kernel.polynomials import cancelled, collected, factored, is_power, is_zero, raised
from flexsym.kernel.terms import INEQUALITIES, ONE, Node, num, plus, sym, times
from flexsym.prover.expansions import subterms
from flexsym.prover.goals import Prover, Sign, aside, noted
from flexsym.prover.numerics.clouds import Cloud
from flexsym.prover.tactics.generalising import by_restating
from flexsym.prover.tactics.inspection import by_rearranging

HIGHEST_ORDER, MOST_FACTORS, MOST_VARIABLES, MOST_TRIES = 6, 4, 5, 3
Weight = tuple[tuple[Node, int], ...]  # factors, each with its power
Renaming = dict[str, Node]


class Comparison(NamedTuple):
    """The terms add up to at least the bound, or `from_above` at most. Their powers of this order have no root."""

    terms: list[Node]
    bound: Node
    order: int
    from_above: bool


def _order(*terms: Node) -> int:
    return math.lcm(*(part.args[1].value.denominator for term in terms for part in subterms(term) if is_power(part)))


def _comparisons(prover: Prover, term: Node) -> Iterator[Comparison]:
    """Ways to read `term >= 0`, with all the roots of one sign on one side."""
    groups = collected(prover.normal(term), lambda part: _order(part) > 1)
    parts = [root * factor for root, factor in groups.items() if not is_zero(factor)]
    rooted = [part for part in parts if _order(part) > 1]
    if len(rooted) == 1 and len(parts) == 2:
        for larger, smaller in permutations(parts):
            if prover.plausible(related(larger, ">=")):
                yield Comparison([-smaller], larger, _order(*parts), from_above=True)
        return
    for way in (1, -1):
        chosen = [part for part in rooted if prover.sign(part, weak=True) == way]
        rest = [part for part in parts if part not in chosen]
        others = [part for part in rest if part in rooted]
        if rest and len(chosen) > len(others) - (way < 0) and chosen:
            terms = [part if way > 0 else -part for part in chosen]
            bound = -plus(*rest) if way > 0 else plus(*rest)
            order = _order(*chosen, *rest) if len(rest) == 1 else _order(*chosen)
            yield Comparison(terms, bound, order, from_above=way < 0)
            if len(rest) == 1 and others and bound.free and prover.sign(bound) > 0:
                yield Comparison([part / bound for part in terms], ONE, order, from_above=way < 0)


def _renamings(prover: Prover, powers: Sequence[Node], names: Sequence[str]) -> list[Renaming] | None:
    """For each term, a permutation of the variables that turns the first into it. Rotations are preferred."""
    orders = [(*names[k:], *names[:k]) for k in range(len(names))]
    images: dict[Node, Renaming] = {}
    for order in dict.fromkeys([*orders, *permutations(names)]):
        renaming = dict(zip(names, map(sym, order), strict=True))
        images.setdefault(cancelled(powers[0].put(renaming)), renaming)
        if all(power in images for power in powers):
            return [images[power] for power in powers]
    return None


def _lines(names: Sequence[str]) -> Iterator[Node]:
    """Sums of some variables, and of all with one of them favoured or slighted."""
    variables = list(map(sym, names))
    for count in (1, 2):
        yield from (plus(*some) for some in combinations(variables, count))
    for k, x in product((2, 3, 4), variables):
        others = plus(*(y for y in variables if y != x))
        yield from (k * x + others, x + k * others)


def _symmetric_weights(power: Node, names: Sequence[str]) -> list[Weight]:
    """For one term: products of the factors of its power, and perhaps of a line. The smallest come first."""
    factors = [factor for factor, _ in factored(power)[1] if factor.free][:MOST_FACTORS]
    lines = [(), *(((line, 1),) for line in _lines(names))]
    choices = product(lines, product((0, 1, -1), repeat=len(factors)))
    weights = [(*line, *((f, k) for f, k in zip(factors, ks, strict=True) if k)) for line, ks in choices]
    return sorted(weights, key=lambda weight: sum(f.size * (1 if k > 0 else 2) for f, k in weight))


def _candidates(prover: Prover, comparison: Comparison, cloud: Cloud, values: Any, room: Any) -> Iterator[list[Weight]]:
    """A weight for each term. First come constants in proportion to the terms, where the goal has least room."""
    tightest = values[:, np.argmax(room <= np.nanmin(room) + 1e-12)]
    shares = (
        [Fraction(value / tightest.max()).limit_denominator(100) for value in tightest] if tightest.max() > 0 else []
    )
    if shares and all(shares):
        yield [((num(share / min(shares)), 1),) for share in shares]
    yield [()] * len(comparison.terms)
    powers = [cancelled(prover.normal(term**comparison.order)) for term in comparison.terms]
    if len(cloud.names) <= MOST_VARIABLES and (renamings := _renamings(prover, powers, cloud.names)):
        renamed = cache(lambda factor, k: factor.put(renamings[k]))
        for weight in _symmetric_weights(powers[0], cloud.names):
            yield [tuple((renamed(factor, k), power) for factor, power in weight) for k in range(len(powers))]


def _weights(prover: Prover, comparison: Comparison) -> Iterator[list[Node]]:
    """Those with which the law's last hypothesis seems true."""
    terms, bound, n, from_above = comparison
    if len(terms) == 1:
        yield [ONE]
        return
    cloud = Cloud(prover.context, plus(*terms, bound).free, prover.samples)
    values, target = np.array([cloud.values(term) for term in terms]), cloud.values(bound)
    with np.errstate(all="ignore"):
        room = np.abs(values.sum(axis=0) / target - 1)
    if np.isnan(room).all():
        return
    value_of, p = cache(cloud.values), n if from_above else -n
    seen = set()
    for weights in _candidates(prover, comparison, cloud, values, room):
        prover.budget.spend("steps", 0.05)
        with np.errstate(all="ignore"):
            w = np.array([math.prod((value_of(f) ** k for f, k in weight), start=value_of(ONE)) for weight in weights])
            mean = ((w * (values / w) ** p).sum(axis=0) / w.sum(axis=0)) ** (1 / p) * w.sum(axis=0)
            fails = (w <= 0).any() or ((mean - target) * np.sign(p) > 1e-9 * np.abs(target)).any()
        if not fails and (key := np.round(w / w.sum(axis=0), 9).tobytes()) not in seen:
            seen.add(key)
            yield [times(*(raised(factor, power) for factor, power in weight)) for weight in weights]


def _by_law(prover: Prover, goal: Node, comparison: Comparison, weights: list[Node]) -> Proof | None:
    terms, bound, n, from_above = comparison
    law = elementary.power_means if from_above else elementary.holder
    citation = law(n, bound, *(part for pair in zip(weights, terms, strict=True) for part in pair))
    *signs, room = stated(citation).hypotheses
    deeper, lemmas = prover.deeper(), {}
    for sign in signs:
        if (proof := aside(Prover.holds)(prover, sign) or deeper.prove(sign)) is None:
            return None
        lemmas[sign] = proof
    room = related(gap(room), Sign.of(goal).op)
    if (proof := by_restating(deeper, room)) is None:
        return None
    total = plus(*terms)
    margin = bound - total if from_above else total - bound
    scale = cancelled(prover.normal(Sign.of(goal).term) / prover.normal(margin))
    then = aside(partial(by_rearranging, term=scale * margin))
    conclude = partial(Prover.use, citation=citation, first=aside(Prover.holds), then=then)
    return prover.having({**lemmas, room: proof}, goal, conclude, note="")


def by_means(prover: Prover, goal: Node) -> Proof | None:
    if goal.op not in INEQUALITIES or prover.depth > 3 or len(goal.free) < 2:
        return None
    term = Sign.of(goal).term
    if not 1 < _order(prover.normal(term)) <= 100:
        return None
    for comparison in _comparisons(prover, term):
        if comparison.order <= HIGHEST_ORDER:
            for weights in islice(_weights(prover, comparison), MOST_TRIES):
                if proof := _by_law(prover, goal, comparison, weights):
                    name = "the power means" if comparison.from_above else "Hölder's inequality"
                    return noted(proof, f"{name if len(weights) > 1 else 'powers of both sides'}, then ...")
    return None
