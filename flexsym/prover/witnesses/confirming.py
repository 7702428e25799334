"""A witness counts only when the kernel accepts that it meets every assumption and breaks the claim."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

from flint import arb, ctx, fmpq, fmpz

from flexsym.core.claim import Claim
from flexsym.kernel.arithmetic import Value, rational, sign_of
from flexsym.kernel.balls import Evaluator
from flexsym.kernel.budget import Budget, GiveUp, Undefined
from flexsym.kernel.checker import Theorem
from flexsym.kernel.context import Context
from flexsym.kernel.interchange import interchange_conditions
from flexsym.kernel.logic import both, negated
from flexsym.kernel.opening import with_derivatives
from flexsym.kernel.terms import RANGES, RELATIONS, Node
from flexsym.prover.attempts import Attempt
from flexsym.prover.declining import unless_declined
from flexsym.prover.goals import DECLINED
from flexsym.prover.numerics.estimates import Estimator
from flexsym.prover.strategy import new_prover
from flexsym.prover.verdicts import refutation_of
from flexsym.prover.witnesses.points import Point


def values_at(point: Point, evaluator: Evaluator) -> dict[str, Value]:
    return {name: evaluator.value(node, {}) for name, node in point.items()}


@lru_cache(maxsize=256)
def _theorem(statement: Node) -> Theorem | None:
    """That a statement with no variables is defined and true."""
    with suppress(*DECLINED):
        attempt = Attempt(Claim(statement), Budget(), defined=True)
        if proof := attempt.search():
            return attempt.checked(proof)
    return None


def _by_numbers(nodes: list[Node], point: Point) -> bool | None:
    """None if rounding leaves it in doubt, or if an integral or a series can only be estimated."""
    for precision in (256, 4096) if any(node.has(*RANGES) for node in nodes) else (256, 4096, 16384):
        try:
            with ctx.workprec(precision):
                evaluator = Evaluator()
                values = values_at(point, evaluator)
                truth = all(evaluator.truth(node, values) for node in nodes)
        except Undefined:
            raise
        except GiveUp:
            continue
        return truth
    return None


def holds_at(nodes: list[Node], point: Point) -> bool | None:
    """Whether all the statements are true at the point, or None if that cannot be made certain."""
    with suppress(GiveUp):
        if (truth := _by_numbers(nodes, point)) is not None:
            return truth
        for node in nodes:
            truth = _by_numbers([node], point)
            if truth is None:
                with ctx.workprec(256):
                    estimator = Estimator(Budget(), ties=True)
                    truth = estimator.truth(node, values_at(point, estimator))
                if not _theorem((node if truth else negated(node)).put(point)):
                    return None
            if not truth:
                return False
        return True
    return None


def may_interchange(claim: Claim, point: Point) -> bool:
    """Whether, at this point, each derivative may be taken under its integral or series, as an evaluator takes it."""
    with suppress(*DECLINED):
        conditions = dict.fromkeys(c for node in (claim.statement, *claim.assume) for c in interchange_conditions(node))
        return not conditions or new_prover(Budget()).holds(both(*conditions).put(point)) is not None
    return False


def refutation(claim: Claim, point: Point) -> Theorem | None:
    return _theorem(refutation_of(claim, point))


def is_witness(claim: Claim, point: Point) -> bool:
    return refutation(claim, point) is not None


def shown(node: Node) -> str:
    """An exact value, tidied."""
    if node.op == "num":
        value = node.value
        for scale in (value.numerator, value.denominator):
            figures = str(fmpz(scale))  # Python's own `str` refuses a very long number
            power = len(figures) - len(figures.rstrip("0"))
            if power > 9:
                way = 1 if scale == value.numerator else -1
                factor = rational(value) / fmpq(10) ** (way * power)
                ten = f"10^{power}" if way > 0 else f"10^(-{power})"
                return ten if factor == 1 else f"{factor}*{ten}"
        return str(rational(value))
    from flexsym.syntax.expressions import to_sympy
    from flexsym.syntax.symbolic import from_sympy

    with unless_declined():
        return str(from_sympy(to_sympy(Context(Budget()).normal(with_derivatives(node)))))
    return str(node)


def digits(value: Value, places: int = 10) -> str:
    if isinstance(value, fmpq) and value.height_bits() < 30:
        return str(value)
    if not abs(arb(value)) < arb(10) ** 10**6:
        return "huge"
    import sympy as sp

    return str(sp.Float(arb(value).mid().str(places + 5, radius=False), places))


def both_sides(statement: Node, point: Point) -> list[str]:
    """The two sides of the first relation that fails, to as many digits as it takes to tell them apart."""
    links = [link for link in statement.walk() if link.op in RELATIONS and link.free <= set(point)]
    link = links[0] if len(links) == 1 else next((one for one in links if holds_at([one], point) is False), None)
    with suppress(GiveUp), ctx.workprec(512):
        if link is not None and statement.op in (*RELATIONS, "and"):
            evaluator = Estimator()
            sides = [evaluator.value(side, values_at(point, evaluator)) for side in link.args]
            apart = sign_of(sides[0] - sides[1])
            places = next((n for n in (10, 20, 50, 100) if not apart or digits(sides[0], n) != digits(sides[1], n)), 10)
            return [digits(side, places) for side in sides]
    return []
