"""Arguments that several of the paper's cases share."""

from functools import cache
from typing import Any

import sympy as sp

from derivations.lead_time import cases, paper
from derivations.lead_time.cases import CDF, RANGES, TESTS, WORTH_MAKING, Case, all_of
from derivations.lead_time.claims.optimality import monotone, optimal, other
from derivations.lead_time.model import F, L, T, b, c1, c2, h11, p, q, s, t
from flexsym import Exists, ForAll, Lemma, Paper, by_example, cited, either, follows, relation

EXAMPLE = {T: 3, L: 1, c1: 1, c2: 1, h11: 1, b: 1}  # where to look for a witness that is easy to check
DENSITY = ForAll(s, relation(F(s).diff(s), ">="))  # F has a slope everywhere, and so is continuous


def on(case: Case) -> Paper:
    """The section in which the printed ȳ1 and ȳ2 are this case's outputs, and G is its marginal cost."""
    outputs = {f"y_{n}_bar": sp.Lambda(t, output) for n, output in enumerate(case.outputs, start=1)}
    return paper.section(let=outputs | {"G": sp.Lambda(case.unknown, case.marginal)})


def is_optimal(label: str, case: Case, says: str, uses: list[str], note: str = "") -> None:
    paper.claim(label, lambda: optimal(case), says=says, given=[case.regime], uses=uses, note=note)


MAKING_NOTHING = cited(lambda: optimal(cases.nothing))


def one_root(case: Case, low: sp.Expr, high: sp.Expr, *limits: Any) -> Lemma:
    """Under the case's test, its equation has a root between `low` and `high`, and no other within the limits.

    The demand must have a density: where F jumps, the marginal cost may step over 0.
    """
    x = case.unknown
    within = [limit.subs(x, other) for limit in limits]
    only = ForAll(other, sp.Implies(all_of(case.at(other).equation, *within), relation(other, "=", x)))
    lemma = Lemma(
        Exists(x, all_of(case.equation, *RANGES[case], only)),
        given=[case.regime, *TESTS[case], *CDF, DENSITY],
    )
    lemma.cite(follows(relation(low, "<=", high), [case.regime]))
    lemma.use("intermediate_value", case.marginal, x, low, high)
    lemma.choose(x)
    lemma.example(x)
    lemma.fix(other)
    below, rest = lemma.cases(other < x, other >= x)
    above, _ = rest.cases(other > x, other <= x)
    below.cite(monotone(case), at={x: other, other: x})
    above.cite(monotone(case))
    return lemma


def one_quantity(case: Case, least: sp.Expr) -> Lemma:
    """Far enough above the least quantity, one more unit costs more to make than the penalty that it may save."""
    return one_root(case, least, least + p * (T - L) / (2 * (c1 + c2)))


def has_start(case: Case) -> Any:
    """The marginal cost falls as the start is put off, so it has a root by T only if this holds."""
    return relation(case.at(T).marginal, "<=")


def start_exists(label: str, case: Case, test: str, **options: Any) -> None:
    paper.claim(
        label,
        either(by_example(has_start(case), EXAMPLE | {h11: 2, p: 1}), _start(case)),
        says=f"Under {test}, and for a demand with a density, the equation for the start time has one root by T.",
        given=[case.regime, *TESTS[case], *CDF],
        under=["p >= h_11*L"],
        instead=("If p <= h_11*L, no start time is best: the optimum makes nothing.", MAKING_NOTHING),
        **options,
    )


@cache
def _start(case: Case) -> Lemma:
    return one_root(case, L, T, case.unknown <= T)


def inherited_start(case: Case) -> Any:
    return follows(has_start(case), [WORTH_MAKING])


def relaxed_optimum(
    label: str, late: Case, early: Case, problem: str, example: dict[Any, Any], uses: list[str]
) -> None:
    """Without y' ≥ 0, the extremal that starts at L and makes the same quantity is a feasible rival."""
    held_up = "The late start is the optimum of (1'), where it is held up by the multiplier of y >= 0."
    paper.claim(
        label,
        by_example(
            lambda: relation(late.operating_cost, "<=", early.operating_cost.subs(q, late.quantity)),
            EXAMPLE | example,
            [*RANGES[late], late.equation, *CDF],
        ),
        says=f"The late start is the optimum of {problem}, where rates may be negative.",
        given=[late.regime],
        instead=(held_up, lambda: optimal(late)),
        uses=uses,
        note="Without y' ≥ 0, a stage does better to start at L and let its output dip below zero, which earns holding "
        "cost back. So the argument by relaxation fails here. The plan is still optimal for (1'), by convexity.",
    )
