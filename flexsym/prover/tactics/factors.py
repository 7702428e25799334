"""Signs factor by factor, and coefficient by coefficient."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.checker import Proof
from flexsym.kernel.context import Question
from flexsym.kernel.logic import SIGNS, ge, gt, le, lt, ne, related
from flexsym.kernel.polynomials import Factors, Ring, cancelled, factored, raised
from flexsym.kernel.terms import ONE, Node, num, plus, times
from flexsym.prover.goals import Lemmas, Prover, Sign, Tactic, aside, noted
from flexsym.prover.tactics.inspection import by_rearranging
from flexsym.prover.tactics.side_conditions import answers

MAX_COEFFICIENTS = 12


class Reduced(NamedTuple):
    """A goal's gap is `scale` times `rest.term`, and the scale's sign is known, so `rest` implies the goal."""

    scale: Node
    rest: Sign
    factors: list[Node]  # those of unknown sign


def _factor_questions(prover: Prover, goal: Node) -> Iterator[Question]:
    factors: Factors = ()
    if goal.op in SIGNS:
        with suppress(GiveUp):
            factors = factored(prover.normal(Sign.of(goal).term))[1]
    for factor, power in factors:
        if len(factors) == 1 and power == 1:
            continue
        if power % 2 == 0:
            yield (ne(factor),)
        elif goal.op in ("=", "!="):
            yield gt(factor), lt(factor), ge(factor), le(factor), ne(factor)
        else:
            yield gt(factor), lt(factor), ge(factor), le(factor)


def with_factor_signs(prover: Prover, goal: Node, then: Tactic) -> Proof | None:
    """Prove a relation by `then`, once the plain signs of its factors are known."""
    return prover.having(answers(prover, _factor_questions(prover, goal)), goal, then)


def drop_signed_factors(prover: Prover, goal: Node) -> Reduced:
    """Take out the denominator's squares, and the factors whose sign the context knows."""
    term, op = Sign.of(goal)
    number, factors = factored(prover.normal(term))
    way, scale, rest = (number > 0) - (number < 0), [num(abs(number) or 1)], []
    for factor, power in factors:
        signs = prover.context.signs(factor)
        may_be_zero = 0 in signs and power > 0 and op != ">="  # where it is 0, `>=` holds anyway
        if may_be_zero:
            kept = 1 if power % 2 or op in ("=", "!=") else 2
        else:
            kept = int(power % 2 == 1 and {-1, 1} <= signs and ">" in op)
        if (power - kept) % 2 and 1 not in signs:
            way, factor = -way, -factor
        scale.append(raised(factor, power - kept))
        rest += [factor] * kept
    return Reduced(times(*scale), Sign(cancelled(times(num(way), *rest)), op), rest)


def from_reduced(prover: Prover, goal: Node, reduced: Reduced, then: Tactic) -> Proof | None:
    """Prove what is left of the goal by `then`."""
    conclude = partial(by_rearranging, term=reduced.scale * reduced.rest.term)
    proof = then(prover, reduced.rest.statement)
    return proof and prover.having({reduced.rest.statement: proof}, goal, aside(conclude), note="")


def _coefficients(prover: Prover, term: Node) -> list[tuple[Node, Node]]:
    """Of a polynomial, with their monomials in the positive symbols of which nothing else is known, such as prices."""
    ring = Ring([term])
    tied = frozenset().union(*(fact.free for fact in prover.context.facts if len(fact.free) > 1))
    free = [x for x in ring.bases if x.op == "sym" and x.value not in tied and prover.context.signs(x) == {1}]
    if any(base.op != "sym" or ring.steps[base] != 1 for base in ring.bases) or len(free) == len(ring.bases):
        return []
    parts = [(ring.fraction(term)[0], ONE)]
    for x in free:
        parts = [(c, times(m, raised(x, n))) for poly, m in parts for n, c in ring.coefficients(poly, x).items()]
    if not 1 < len(parts) <= MAX_COEFFICIENTS:
        return []
    return [(ring.term(poly), monomial) for poly, monomial in sorted(parts, key=lambda part: len(part[0]))]


def by_coefficients(prover: Prover, goal: Node) -> Proof | None:
    """A sum of positive monomials is ≥ 0 if each one's coefficient is, and > 0 if one of those is too."""
    term, op = Sign.of(goal)
    if ">" not in op or len(term.free) <= 4 or not prover.samples:
        return None
    parts = _coefficients(prover, term)
    if not parts or not all(prover.plausible(ge(coefficient)) for coefficient, _ in parts):
        return None
    lemmas: Lemmas = {}
    with prover.budget.portion(0.5):
        for coefficient, _ in parts:
            strict = op == ">" and not any(lemma.op == ">" for lemma in lemmas) and prover.prove(gt(coefficient))
            if not (proof := strict or prover.prove(ge(coefficient))):
                return None
            lemmas[gt(coefficient) if strict else ge(coefficient)] = proof
    total = plus(*(coefficient * monomial for coefficient, monomial in parts))
    proof = prover.having(lemmas, goal, partial(by_rearranging, term=total), note="")
    return noted(proof, "signs of the coefficients")


def by_factors(prover: Prover, goal: Node) -> Proof | None:
    if goal.op not in SIGNS or goal.op == "=":
        return None
    reduced = drop_signed_factors(prover, goal)
    factors, op = list(dict.fromkeys(reduced.factors)), reduced.rest.op
    if len(reduced.factors) < 2:
        return from_reduced(prover, goal, reduced, by_coefficients)
    lemmas: Lemmas = {}
    for factor in factors:
        wanted = [related(factor, op), related(-factor, op)]
        if op == "!=" or reduced.factors.count(factor) > 1:
            wanted = [ne(factor)]
        found = ((statement, proof) for statement in wanted if (proof := prover.prove(statement)))
        if (lemma := next(found, None)) is None:
            return None
        lemmas[lemma[0]] = lemma[1]
    return prover.having(lemmas, goal, aside(Prover.plainly), note="")
