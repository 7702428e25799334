"""A manuscript's limits, as the prover takes them."""

from __future__ import annotations

import re
from contextlib import suppress

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import INFINITY, ONE, ZERO, Node, make, num
from flexsym.manuscripts.algebra.quantities import families, is_limit, quantities, runs_with, tidy_index
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.filtering.probes import Fit

_OF_PATHS = re.compile("transversal|ponzi", re.IGNORECASE)  # a condition on names that move with time unseen
_SIDES = {"lim": ZERO, "lim+": ONE, "lim-": num(-1)}


def limit_of(body: Node, variable: Node, place: Node, scope: FormulaScope, kind: str = "lim") -> Node | None:
    """None unless it is known how the whole body moves with the variable. A positive variable nears 0 from above."""
    body = scope.symbols.canonical(body)
    if variable.op != "sym" or variable.value not in body.free or body.has("opaque", "diff"):
        return None
    if any(part.op in ("apply", "index") and variable.value in part.free for part in body.walk()):
        return None
    if _OF_PATHS.search(scope.sentence.words):
        return None
    if place == INFINITY and any(runs_with(name, variable.value) for name in body.free):
        return None
    if any(variable.value in scope.reach(name) for name in sorted(families(body) - {variable.value})):
        return None
    if any(variable.value in scope.symbols.arguments(part.value) for part in quantities(body) if part.op == "sym"):
        return None
    from_above = kind == "lim" and place == ZERO and scope.is_positive(variable)
    return Node("limit", (body, place, ONE if from_above else _SIDES[kind]), variable.value)


def slope_at_no_step(change: Node, step: str, scope: FormulaScope) -> Node | None:
    """The limit of change/step, for a change in unknown functions, such as P(t + h) - P(t), that is 0 with the step."""

    def at_zero(node: Node) -> Node:
        there = node.put({step: ZERO})
        return there.rewrite(lambda part: part.with_args(map(tidy_index, part.args)) if part.op == "apply" else part)

    moving = any(part.op == "apply" and step in part.free for part in change.walk())
    hidden = any(step in scope.reach(name) for name in sorted(families(change) - {step}))
    if not moving or hidden or change.has("opaque", "diff", "index"):
        return None
    if scope.points.fit(make("=", at_zero(change), ZERO)) != Fit.WHOLLY:
        return None
    with suppress(GiveUp):
        return at_zero(slope(change, step))
    return None


def with_limits(node: Node, scope: FormulaScope) -> Node:
    """Any other limit stays opaque."""

    def rule(part: Node) -> Node:
        if not is_limit(part):
            return part
        body, variable, place = part.args
        if place == ZERO and variable.op == "sym" and body.op == "div" and body.args[1] == variable:
            change = scope.symbols.canonical(body.args[0])
            if (rate := slope_at_no_step(change, variable.value, scope)) is not None:
                return rate
        return limit_of(body, variable, place, scope, part.value) or part

    return node.rewrite(rule) if node.has("opaque") else node
