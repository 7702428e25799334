"""What the words may say and no formula shows: a simpler case, an equation to solve, a moving symbol or a zero."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import permutations

import numpy as np

from flexsym.core import names
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import ZERO, Node, make, minus, num, plus, sym
from flexsym.manuscripts.algebra.quantities import families, family, is_statistic, quantities, substituted
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.filtering.probes import Fit, Points
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.route import Route
from flexsym.repairs.edits import places, replaced

_SCALES = (1, 30, 1000, 30_000, Fraction(1, 30))
_OPENING = re.compile(r"(?:\\(?:left|[Bb]igg?l?)\s*)?\\?[(\[{]")
_MAX_BINARY = 6  # names whose values are all tried
_MAX_SYMBOLS, _MAX_SIZE = 9, 400  # of a claim in which an unspoken definition is sought


def is_a_simplification(trial: Trial) -> bool:
    """Whether the words announce a simpler case, and the right side has lost one of the quantities."""
    if not trial.target.scope.cues.simplifying or trial.claim.op != "=" or type(trial.route) is not Route:
        return False
    return bool(set(quantities(trial.claim.args[0])) - set(quantities(trial.claim.args[1])))


def _crosses(equation: Node, points: Points) -> bool:
    """Whether each side is somewhere the greater. A lone unknown may be far larger or smaller than the points are."""
    scales = _SCALES if len(equation.free) == 1 else (1,)
    scaled = [equation.put({name: make("mul", num(scale), sym(name)) for name in equation.free}) for scale in scales]
    with np.errstate(all="ignore"):
        gaps = np.concatenate([points.value(minus(*one.args)).ravel() for one in scaled])
        return bool((gaps < 0).any() and (gaps > 0).any())


def may_be_solved(trial: Trial) -> bool:
    """Whether the last link of a statement is an equation with solutions, as in Q = demand = supply."""
    links = trial.target.scope.statement.links
    if trial.claim.op != "=" or len(links) > 2 or trial.target.printed not in links[-1].readings:
        return False
    return _crosses(trial.claim, trial.target.scope.points) or (
        trial.target.scope.cues.equating and len(trial.claim.free) > 0 and not trial.route.steps[1:]
    )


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

    def is_a_factor(quantity: Node) -> bool:
        """Of the right side, as L(0) is in L(t) = L(0) exp(nt). Nobody writes that down for L(0) = 0."""
        left, right = trial.target.relation.args
        return left != ZERO and right.op == "mul" and quantity in right.args

    unknowns = (q for q in trial.odd if q.args and may_vanish(q) and not is_a_factor(q))
    return next((q for q in unknowns if scope.points.fit(substituted(trial.claim, q, ZERO)) == Fit.WHOLLY), None)


def _letter_and_label(quantity: Node) -> tuple[str, str]:
    letter, label, _ = names.split(quantity.value)
    return letter, label or ",".join(map(str, quantity.args))


def _ratios_and_products(symbols: list[Node]) -> Iterator[dict[Node, Node]]:
    """Each way to give the names with one letter as a ratio or a product of two others, label by label."""
    letters: dict[str, dict[str, Node]] = defaultdict(dict)
    for symbol in symbols:
        letter, label = _letter_and_label(symbol)
        letters[letter][label] = symbol

    def partner(letter: str, label: str) -> Node | None:
        return letters[letter].get(label) or letters[letter].get("")

    for own, first, second in permutations(letters, 3):
        pairs = {name: (partner(first, label), partner(second, label)) for label, name in letters[own].items()}
        for op in ("div", "mul") if first < second else ("div",):
            values = {name: make(op, a, b) for name, (a, b) in pairs.items() if a is not None and b is not None}
            if len(values) == len(pairs):
                yield values


def implied_definition(trial: Trial) -> str:
    """What makes the link hold if a name that has no formula is short for two others, as ρ is for λ/μ; or ""."""
    scope = trial.target.scope
    symbols = [quantity for quantity in quantities(trial.claim) if quantity.op == "sym" or quantity.op == "index"]
    if trial.claim.op != "=" or len(symbols) > _MAX_SYMBOLS or trial.claim.size > _MAX_SIZE:
        return ""
    for values in _ratios_and_products(symbols):
        if any(scope.is_defined(family(name)) or not _may_be_short(name) for name in values):
            continue
        claim = trial.claim
        for name, value in values.items():
            claim = substituted(claim, name, value)
        if scope.points.fit(claim) == Fit.WHOLLY:
            return " and ".join(f"{name} is {value}" for name, value in values.items())
    return ""


def fits_when_binary(trial: Trial) -> bool:
    """Whether the link has names that the text confines to 0 and 1, and fits at all those values."""
    scope = trial.target.scope
    binary = [q for q in quantities(trial.claim) if family(q) in scope.symbols.binaries]
    if not 0 < len(binary) <= _MAX_BINARY:
        return False
    claims = [trial.claim]
    for quantity in binary:
        claims = [substituted(claim, quantity, num(value)) for claim in claims for value in (0, 1)]
    return all(scope.points.fit(claim) == Fit.WHOLLY for claim in claims)


def _with_longer_sums(printed: Node, source: str) -> Iterator[Node]:
    """Each way for a sum that no bracket closes to take in some of the terms after it."""
    for path, total, _ in places(printed):
        for k, term in enumerate(total.args[:-1] if total.op == "add" else ()):
            if term.op != "sum" or (term.span and _OPENING.match(source, term.span[0])):
                continue
            for end in range(k + 2, len(total.args) + 1):
                longer = term.with_args((plus(term.args[0], *total.args[k + 1 : end]), *term.args[1:]))
                yield replaced(printed, path, plus(*total.args[:k], longer, *total.args[end:]))


def fits_with_a_longer_sum(trial: Trial, source: str) -> bool:
    for reading in _with_longer_sums(trial.target.printed, source):
        with suppress(GiveUp):
            if trial.target.scope.points.fit(trial.claim_for(reading)) == Fit.WHOLLY:
                return True
    return False


def _may_be_short(name: Node) -> bool:
    """Authors abbreviate with Greek letters. With a Latin one, a slip in a product would too often pass for that."""
    return names.split(name.value)[0] in names.GREEK


def lone_calls(trial: Trial) -> list[Node]:
    """The unknown functions that only one side of the link calls, where the other side calls none of its own."""
    left, right = ({family(p): p for p in side.walk() if p.op == "apply"} for side in trial.target.printed.args)
    own = [[call for name, call in one.items() if name not in other] for one, other in ((left, right), (right, left))]
    if trial.route.premises() or all(own):
        return []
    return [call for call in (*own[0], *own[1]) if family(call) in families(trial.claim)]


def evaluates_a_call(trial: Trial) -> bool:
    """Whether one side has a function's value or a mean, which the other may have worked out from the words."""
    usual = trial.target.scope.symbols.arguments
    left, right = trial.claim.args[0], trial.claim.args[-1]
    if any(map(is_statistic, trial.odd)) and left.has("opaque") and not right.has("opaque") and len(trial.odd) == 1:
        return True
    return any(call.args != tuple(map(sym, usual(family(call)))) for call in lone_calls(trial))
