"""Two ways to show that a polynomial in several quantities is not negative, where z3 would take too long."""

from functools import partial

from flexsym.kernel import elementary
from flexsym.kernel.checker import Proof
from flexsym.kernel.logic import both, ge, related
from flexsym.kernel.orderings import orderings
from flexsym.kernel.polynomials import Ring
from flexsym.kernel.terms import INEQUALITIES, ZERO, Node, sym
from flexsym.prover.expansions import in_powers
from flexsym.prover.goals import Prover, noted
from flexsym.prover.tactics.factors import drop_signed_factors, from_reduced
from flexsym.prover.tactics.side_conditions import answers


def _as_quadratic(prover: Prover, goal: Node) -> Proof | None:
    term = goal.args[0]
    if len(term.free) < 3:
        return None
    for x in map(sym, sorted(term.free)):
        powers = in_powers(term, x)
        if powers and max(powers) == 2:
            a, b, c = (powers.get(degree, ZERO) for degree in (2, 1, 0))
            signs = both(*(related(part, goal.op) for part in (a, c, 4 * a * c - b**2)))
            if prover.plausible(signs):
                proof = prover.prove(signs)
                conclude = partial(Prover.conclude, citation=elementary.discriminant(a, b, c, x))
                return proof and noted(prover.having({signs: proof}, goal, conclude), "the discriminant of a quadratic")
    return None


def by_discriminant(prover: Prover, goal: Node) -> Proof | None:
    """a*x^2 + b*x + c ≥ 0 for every x when a ≥ 0, c ≥ 0 and b^2 ≤ 4ac. It takes one variable off at a time."""
    if goal.op not in INEQUALITIES:
        return None
    return from_reduced(prover, goal, drop_signed_factors(prover, goal), _as_quadratic)


def _by_differences(prover: Prover, goal: Node) -> Proof | None:
    bases = Ring([goal.args[0]]).bases
    if not 2 <= len(bases) <= 6:
        return None
    signs = answers(prover, [(ge(base),) for base in bases])
    return noted(prover.having(signs, goal, partial(Prover.by, rule=orderings)), "ordering the variables")


def by_ordering(prover: Prover, goal: Node, deepest: int = 1) -> Proof | None:
    """Put the variables' sizes in each order, and write each as the least plus some steps up."""
    if goal.op not in ("<=", ">=") or prover.depth > deepest:
        return None
    return from_reduced(prover, goal, drop_signed_factors(prover, goal), _by_differences)
