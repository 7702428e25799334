"""Sums of squares: a polynomial is not negative if it is a sum of squares, each times a product of facts `g >= 0`.

Any multiple of a fact `h = 0` may be added. The rule `sign` checks the result, so its solver is not trusted.
"""

import math
from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement, product

from flint import fmpq

from flexsym.kernel import rules
from flexsym.kernel.arithmetic import fraction
from flexsym.kernel.checker import Proof
from flexsym.kernel.logic import ge, gt, ne
from flexsym.kernel.polynomials import Poly, Ring, is_atom, quotient, raised
from flexsym.kernel.rules import Goal, linked_facts
from flexsym.kernel.terms import INEQUALITIES, ONE, Node, num, plus, times
from flexsym.prover.goals import Prover, Sign, aside, noted
from flexsym.prover.numerics.semidefinite import Block, decomposed
from flexsym.prover.tactics.factors import drop_signed_factors, from_reduced

MOST_ATOMS, MOST_FACTS, LARGEST_BASIS, MOST_RAISES = 8, 8, 45, 2


def _degree(poly: Poly) -> int:
    return int(poly.total_degree())


def _is_homogeneous(poly: Poly) -> bool:
    return len({sum(powers) for powers in poly.monoms()}) == 1


def _facts(prover: Prover, goal: Node) -> Iterator[Sign]:
    """The polynomials of known sign that bear on the goal."""
    for fact in linked_facts(Goal(prover.context, goal)):
        if fact.op in ("=", *INEQUALITIES) and fact.free:
            top, bottom = quotient(prover.normal(Sign.of(fact).term))
            if top.free and (fact.op == "=" or prover.context.knows(gt(bottom))):
                yield Sign(top, "=" if fact.op == "=" else ">=")


class _Problem:
    """The goal and the facts as polynomials in their atoms. Each fact keeps its term, whose sign the kernel knows."""

    def __init__(self, prover: Prover, goal: Node) -> None:
        facts = list(dict.fromkeys(_facts(prover, goal)))
        self.ring = ring = Ring([goal.args[0], *(fact.term for fact in facts)])
        self.target = ring.fraction(goal.args[0])[0]
        atoms = {raised(base, ring.steps[base]): x for base, x in ring.generators.items()}
        self.signs = {atom: x for atom, x in atoms.items() if prover.context.knows(ge(atom))}
        self.is_orthant = len(self.signs) == len(atoms)
        self.zeros = {term: ring.fraction(term)[0] for term, op in facts if op == "="}
        for term, op in facts:
            poly = ring.fraction(term)[0]
            if op == ">=" and not (self.is_orthant and min(poly.coeffs()) > 0):
                self.signs[term] = poly
        for base in (base for base in ring.bases if not is_atom(base)):
            order = ring.steps[base].denominator
            self.zeros[raised(base, ring.steps[base]) ** order - base] = (
                ring.generators[base] ** order - ring.fraction(base)[0]
            )
        self.homogeneous = all(map(_is_homogeneous, (self.target, *self.signs.values(), *self.zeros.values())))

    def monomials(self, degree: int) -> list[Poly]:
        """Of this degree, and unless all is homogeneous of lower ones. The constant comes last."""
        generators = [*self.ring.generators.values(), *([] if self.homogeneous else [self.ring.one])]
        choices = combinations_with_replacement(generators, degree) if degree >= 0 else ()
        return [math.prod(choice, start=self.ring.one) for choice in choices]

    def roots(self) -> list[tuple[int, ...]]:
        """Small whole points that meet the facts, at which the goal is tight. Every square must be 0 there."""
        count = len(self.ring.bases)
        values = range(0 if self.is_orthant else -1, 3 if count <= 4 else 2)
        points = (point for point in product(values, repeat=count) if self.target(*point) == 0)
        return [
            point
            for point in points
            if all(poly(*point) >= 0 for poly in self.signs.values())
            and not any(poly(*point) for poly in self.zeros.values())
        ]

    def blocks(self, degree: int) -> Iterator[tuple[Node, Poly, list[Poly]]]:
        """Products of facts, each as a term and a polynomial, with the monomials of the squares that it multiplies."""
        signs = list(self.signs.items())[:MOST_FACTS]
        for count in range(len(signs) + 1 if len(signs) <= 4 else 3):
            for chosen in combinations(signs, count):
                weight = math.prod((poly for _, poly in chosen), start=self.ring.one)
                half, odd = divmod(degree - _degree(weight), 2)
                if half >= 0 and not (odd and self.homogeneous):
                    yield times(*(term for term, _ in chosen)), weight, self.monomials(half)

    def multipliers(self) -> Iterator[tuple[Poly, int]]:
        """What the goal is multiplied by, and the degree of the identity. A higher degree allows more proofs."""
        degree, generators = _degree(self.target), self.ring.generators.values()
        size = sum(generators) if self.is_orthant else sum(x**2 for x in generators)
        for raises in range(MOST_RAISES + 1):
            if self.homogeneous:
                yield size**raises, degree + raises * _degree(size)
            else:
                yield self.ring.one, max([degree, *map(_degree, self.zeros.values())]) + raises
        if not self.homogeneous:
            yield 1 + size, degree + _degree(size)


def _identity(prover: Prover, problem: _Problem, multiplier: Poly, degree: int) -> Node | None:
    """A term that equals the goal's times the multiplier, and is plainly not negative."""
    ring, target = problem.ring, problem.target * multiplier
    if math.comb(len(ring.bases) - problem.homogeneous + degree // 2, degree // 2) > LARGEST_BASIS:
        return None
    weights, blocks, roots = [], [], problem.roots()
    for index, (term, weight, basis) in enumerate(problem.blocks(degree)):
        weights.append(term)
        rows = [[monomial(*root) for monomial in basis] for root in roots if weight(*root) > 0]
        blocks.append(Block(index, weight, basis).orthogonal_to(rows))
    zeros = [(term, poly, m) for term, poly in problem.zeros.items() for m in problem.monomials(degree - _degree(poly))]
    scale = fmpq(2) ** math.floor(math.log2(fraction(max(map(abs, target.coeffs())))) - 3)
    found = decomposed(target / scale, blocks, [poly * m for _, poly, m in zeros], prover.budget)
    if found is None:
        return None
    parts = [times(num(fraction(c * scale)), weights[k], raised(ring.term(line), 2)) for k, c, line in found.squares]
    for fact in problem.zeros:
        multiples = (c * scale * m for c, (term, _, m) in zip(found.multiples, zeros, strict=True) if term == fact)
        parts.append(times(ring.term(sum(multiples, start=0 * ring.one)), fact))
    return plus(*parts)


def _divided(prover: Prover, goal: Node, total: Node, multiplier: Node) -> Proof | None:
    """The multiplier is 0 only where all the atoms are."""

    def by_sign(wiser: Prover, same: Node) -> Proof | None:
        return wiser.by(same, rules.sign, total if multiplier == ONE else total / multiplier)

    if prover.context.knows(ne(multiplier)):
        return by_sign(prover, goal)
    return prover.by(goal, rules.either_way, ne(multiplier), first=by_sign, then=aside(Prover.holds))


def _as_squares(prover: Prover, goal: Node) -> Proof | None:
    problem = _Problem(prover, goal)
    if not 2 <= len(problem.ring.bases) <= MOST_ATOMS:
        return None
    for multiplier, degree in problem.multipliers():
        if total := _identity(prover, problem, multiplier, degree):
            return _divided(prover, goal, total, problem.ring.term(multiplier))
    return None


def by_sum_of_squares(prover: Prover, goal: Node) -> Proof | None:
    if goal.op not in INEQUALITIES or len(goal.free) < 2:
        return None
    return noted(from_reduced(prover, goal, drop_signed_factors(prover, goal), _as_squares), "a sum of squares")
