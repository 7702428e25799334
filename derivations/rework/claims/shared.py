"""The notation, and the statements and arguments that several sections use."""

from functools import cache
from typing import Any

import sympy as sp

from derivations.rework import model, paper, regimes
from derivations.rework.model import A, C, D, H, I, Q, R, S, T, a, alpha, b, p, q, r, s
from flexsym import KKT, Lemma, Problem, cited, one_optimum, relation, root_count

(price,) = KKT(model.flexible).multipliers
paper.notation(A, C, D, H, I, Q, R, S, T, a, alpha, b, p, q, r, s, price, words=["TC", "LHS", "RHS"])
paper.region(model.capacity)

chain = paper.section(let={"g": 1 - q}, given=model.probability)  # elsewhere, the paper's g is a polynomial
SHORT_SETUP = relation(S + A, ">", 4 * D * H * s**2)  # the condition of Lemma 2
ROOM = {Q: 4 * D * s, p: 1 / (4 * D)}  # a plan with capacity to spare, whatever the parameters


def both(*statements: Any) -> Any:
    return sp.And(*statements, evaluate=False)


def g() -> sp.Expr:
    return regimes.quartic(model.flexible)


def balanced_time() -> sp.Expr:
    """The p at which rework and the supplier's stock cost the same: the appendix's p_c."""
    return regimes.slack(model.flexible).values[p]


def stationary(problem: Problem) -> list[Any]:
    """The KKT conditions when the constraint does not bind."""
    return [relation(problem.cost.diff(x), "=") for x in problem.decisions]


def binding_optimum(problem: Problem) -> list[Any]:
    """The KKT conditions when it does, as conditions on p alone. Call it only when a statement is judged."""
    case = regimes.binding(problem)
    return [relation(regimes.quartic(problem), "="), *case.conditions]


@cache
def only_solution(problem: Problem) -> Any:
    return cited(one_optimum(problem, ROOM))


x, y = sp.symbols("x y", positive=True)  # two values of p


@cache
def one_crossing(problem: Problem) -> Any:
    """Between 0 and 1/D, the quartic is negative before a root y, and positive after it."""
    quartic, other = regimes.quartic(problem), sp.Symbol("z", positive=True)
    at_x, at_y = quartic.subs(p, x), quartic.subs(p, y)
    at_most_one = cited(root_count(quartic, p, 0, 1 / D, most=1))
    lemma = Lemma(relation(at_x * (x - y), ">"), given=[x < 1 / D, y < 1 / D, sp.Ne(x, y), relation(at_y, "=")])
    lemma.have(both(relation(quartic.subs(p, 0), "<"), relation(quartic.subs(p, 1 / D), ">")), using=[])
    before, after = lemma.cases(x < y, x > y)
    for side, sign, ends, roots in ((before, "<", (0, x), (other, y)), (after, ">", (x, 1 / D), (y, other))):
        _, wrong = side.cases(relation(at_x, sign), ~relation(at_x, sign))
        wrong.use("intermediate_value", quartic, p, *ends)  # there would be a second root
        wrong.choose(other)
        wrong.cite(at_most_one)
        wrong.apply(*roots)
        wrong.contradiction()
    return cited(lemma)
