"""What the words may say and no formula shows: a simpler case, an equation to solve, a moving symbol or a zero."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import ZERO, Node, make, minus, num, sym
from flexsym.manuscripts.algebra.quantities import families, family, quantities, substituted
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.filtering.probes import Fit, Points
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.route import Route


def is_a_simplification(trial: Trial) -> bool:
    """Whether the words announce a simpler case, and the right side has lost one of the quantities."""
    if not trial.target.scope.cues.simplifying or trial.claim.op != "=" or type(trial.route) is not Route:
        return False
    return bool(set(quantities(trial.claim.args[0])) - set(quantities(trial.claim.args[1])))


def may_be_solved(trial: Trial) -> bool:
    """Whether the last link of a statement is an equation with solutions, as in Q = demand = supply."""
    links = trial.target.scope.statement.links
    if trial.claim.op != "=" or len(links) > 2 or trial.target.printed not in links[-1].readings:
        return False
    left, right = map(trial.target.scope.points.value, trial.claim.args)
    with np.errstate(all="ignore"):
        crosses = bool((left < right).any() and (left > right).any())
    return crosses or (trial.target.scope.cues.equating and len(trial.claim.free) > 0 and not trial.route.steps[1:])


def moving_unseen(trial: Trial) -> str:
    """A symbol of the function that may move with the variable, since the printed derivative has a term for it; or "".

    That term is the function's slope in the symbol, times a number or times something that the function lacks.
    """
    subject, points = differentiated_name(trial.target.relation.args[0]), trial.target.scope.points
    heads = [step.definition.head for step in trial.route.steps if step.definition is not None]
    head = next((head for head in heads if subject is not None and head.value == subject.value), None)
    if head is None or trial.claim.op != "=":
        return ""
    function, variables = trial.system(head), {part.value for part in trial.target.printed.walk() if part.op == "diff"}
    left, right = trial.claim.args
    foreign = sorted(right.free - function.free)
    for name in sorted(function.free - variables - head.free):
        with suppress(GiveUp), np.errstate(all="ignore"):
            gap = make("div", minus(right, left), slope(function, name))
            rates = points.value(gap)
            rates = rates[np.isfinite(rates)]
            if rates.size and np.ptp(rates) < 1e-9 * np.abs(rates).max():
                return name
            if any(_is_a_power_of(gap, other, points) for other in foreign):
                return name
    return ""


def _is_a_power_of(node: Node, name: str, points: Points) -> bool:
    """Whether a formula is proportional to a symbol or to its inverse."""
    doubled = node.put({name: make("mul", num(2), sym(name))})
    ratios = (make("mul", num(2), node), make("div", node, num(2)))
    return any(points.fit(Node("=", (doubled, ratio))) == Fit.WHOLLY for ratio in ratios)


def vanishing_unknown(trial: Trial) -> Node | None:
    """A rate, an expectation or a function's value that makes the link fit if the text sets it to zero in words."""
    scope = trial.target.scope

    def may_vanish(quantity: Node) -> bool:
        signature = scope.symbols.signatures.get(family(quantity))
        if quantity.op == "apply" and "'" in quantity.value:
            return signature is None or scope.symbols.is_variable(family(quantity))
        return quantity.op == "opaque" or (quantity.op == "apply" and quantity.args != tuple(map(sym, signature or ())))

    unknowns = (quantity for quantity in trial.odd if quantity.args and may_vanish(quantity))
    return next((q for q in unknowns if scope.points.fit(substituted(trial.claim, q, ZERO)) == Fit.WHOLLY), None)


def lone_calls(trial: Trial) -> list[Node]:
    """The unknown functions that only one side of the link calls, where the other side calls none of its own."""
    left, right = ({family(p): p for p in side.walk() if p.op == "apply"} for side in trial.target.printed.args)
    own = [[call for name, call in one.items() if name not in other] for one, other in ((left, right), (right, left))]
    if trial.route.premises() or all(own):
        return []
    return [call for call in (*own[0], *own[1]) if family(call) in families(trial.claim)]


def evaluates_a_call(trial: Trial) -> bool:
    """Whether one side has a function's value at some point, which the other may have worked out from the words."""
    usual = trial.target.scope.symbols.arguments
    return any(call.args != tuple(map(sym, usual(family(call)))) for call in lone_calls(trial))
