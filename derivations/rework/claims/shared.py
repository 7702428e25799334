"""The notation, and the statements and arguments that several sections use."""

from typing import Any

import sympy as sp

from derivations.rework import model, paper, regimes
from derivations.rework.model import A, C, D, H, I, Q, R, S, T, a, alpha, b, p, q, r, s
from flexsym import KKT, Problem, one_optimum, relation

(price,) = KKT(model.flexible).multipliers
paper.notation(A, C, D, H, I, Q, R, S, T, a, alpha, b, p, q, r, s, price, words=["TC", "LHS", "RHS"])

GOOD = {"g": 1 - q}  # the paper's g is this in section 2's quality model, and a polynomial elsewhere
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


def only_solution(problem: Problem) -> Any:
    return one_optimum(problem, ROOM)
