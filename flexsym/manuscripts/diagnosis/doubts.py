"""Reasons to think that a link which fails as it was read was not meant so."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node, make, minus, num, sym
from flexsym.manuscripts.algebra.quantities import (
    counts_to_itself,
    families,
    is_optimal_value,
    names_under_kinks,
    quantities,
    runs_with,
)
from flexsym.manuscripts.algebra.set_sums import is_a_count, set_sum
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.inverses import Inverse
from flexsym.manuscripts.routes.route import Route, Target

_RAISED_LABEL = re.compile(r"[A-Za-z}]\s*\^\s*\{\s*\(\s*\\?\w+\s*\)\s*\}")  # x^{(1)}
_RAISED_CALL = re.compile(
    r"(\\?[A-Za-z]+)'*\s*\^\s*(?:\{(?!\s*(?:\\prime|\\ast|\*))[^{}]*\}|\w)\s*(?:\\left)?\("
)  # f^{-1}(x)
_SHIFTED_CALL = re.compile(r"(\\[A-Za-z]+)\s*\(\s*[a-z]\s*[-+]\s*1\s*\)")  # μ(n + 1)
_CHANGE = re.compile(r"\\Delta(?![A-Za-z])\s*(?:[A-Za-z]|\\(?!cdot|times|left|right|frac|q?quad)[A-Za-z])")
_OF_A_RATIO = re.compile(r"\\(?:ln|log)\s*\w+\s*/")
_DEGREE = make("div", Node("const", (), "pi"), num(180))
_STATISTICS = re.compile(r"(?:E|Var|Cov|Pr)(?![a-z])")


def _holds_with(trial: Trial, ops: tuple[str, ...], change: Node, inside: bool) -> bool:
    def rule(part: Node) -> Node:
        if part.op not in ops:
            return part
        return part.with_args([make("mul", part.args[0], change)]) if inside else make("div", part, change)

    if trial.claim.op != "=" or not trial.claim.has(*ops):
        return False
    defined, agreed = trial.target.scope.points.agreement(trial.claim.rewrite(rule), 0.003)
    return bool(defined.any() and agreed.sum() == defined.sum())


def _complex_value(node: Node, unit: str) -> complex:
    """At one fixed point, with `unit` as the imaginary unit. Raises ValueError at anything but arithmetic."""
    args = [_complex_value(arg, unit) for arg in node.args]
    match node.op:
        case "sym":
            return 1j if node.value == unit else 0.4 + sum(map(ord, node.value)) % 17 / 13
        case "num" | "const":
            return complex({"e": 2.718281828459045, "pi": 3.141592653589793}.get(node.value, node.value))
        case "add":
            return sum(args)
        case "neg":
            return -args[0]
        case "div" | "pow":
            return args[0] / args[1] if node.op == "div" else args[0] ** args[1]
        case "exp":
            return 2.718281828459045 ** args[0]
        case "mul":
            return args[0] * (_complex_value(make("mul", *node.args[1:]), unit) if len(args) > 1 else 1)
    raise ValueError(node.op)


def _log_of_ratio(part: Node) -> Node:
    if part.op == "div" and part.args[0].op == "log":
        return make("log", make("div", part.args[0].args[0], part.args[1]))
    return part


def _other_conventions(trial: Trial, source: str) -> str:
    if r"\log" in source and any(_holds_with(trial, ("log",), make("log", num(base)), False) for base in (10, 2)):
        return "log may be to the base 10 or 2"
    if _OF_A_RATIO.search(source) and trial.target.scope.points.fit(trial.claim.rewrite(_log_of_ratio)) == Fit.WHOLLY:
        return "its logarithm may be that of the whole ratio"
    for name in sorted(trial.claim.free & {"pi", "e"}):
        if trial.target.scope.points.fit(trial.claim.put({name: Node("const", (), name)})) == Fit.WHOLLY:
            return f"{name} may be the number, though the text also uses it as a name"
    if _holds_with(trial, ("sin", "cos", "tan"), _DEGREE, True):
        return "its angles may be in degrees"
    if trial.claim.op == "=" and trial.claim.size < 80:
        for unit in sorted(trial.claim.free & {"i", "j"}):
            try:
                left, right = (_complex_value(side, unit) for side in trial.claim.args)
            except (ValueError, ArithmeticError):
                continue
            if abs(left - right) < 1e-9 * (1 + abs(right)):
                return f"{unit} may be the imaginary unit"
    whole = trial.claim.free & set("ijkmnN")
    turning = any(part.op == "pow" and part.args[0].op == "neg" for part in trial.claim.walk())
    if whole and (turning or trial.claim.has("floor", "ceil", "sin", "cos", "tan")):
        return f"{min(whole)} may be a whole number"
    return ""


def _has_raised_indices(printed: Node, scope: FormulaScope) -> bool:
    """Whether names have both m and m - 1 as superscripts, as the members of sequences do."""
    powers = [part.args for part in printed.walk() if part.op == "pow" and part.args[0].op == "sym"]
    counted = [(base, power) for base, power in powers if len(power.free) == 1 and power.free <= set("ijkmnst")]
    shifted = [(base, power.args[0]) for base, power in counted if power.op == "add"]
    labelled = any(f"{base.value}_sup_{letter.value}" in scope.symbols.uses for base, letter in shifted)
    return labelled or len({base for base, letter in shifted if (base, letter) in counted}) > 1


def _is_a_chance_in_steps(part: Node) -> bool:
    """Whether it may be the chance P_{ij}^n to go from one state to another in n steps."""
    if part.op != "pow" or part.args[0].op not in ("sym", "index") or not part.args[1].free:
        return False
    letter, label, _ = names.split(part.args[0].value)
    return letter in ("P", "p", "f") and len(label.replace(",", "")) + len(part.args[0].args) == 2


def _runs_two_formulas_together(target: Target) -> bool:
    """A converter that loses the line break between p* = a/b and q* = c/d leaves a chain."""
    left, right = target.printed.args
    if target.opening or left.op != "mul" or left.args[-1].op != "sym":
        return False
    opening = target.scope.statement.links[0].readings
    listing = bool(opening) and any(map(is_starred, opening[0].args[0].free))
    return listing and is_starred(left.args[-1].value) and left.args[-1].value not in right.free


def _is_carried_along(part: Node, trial: Trial) -> bool:
    """Whether an opaque number stands alike in the link and in its route, so that a slip may lie around it."""
    scalar = part.value.startswith(("sum", "prod", "int", "max", "min")) or part.value == "d"
    return scalar and not any(quantity.op == "opaque" for quantity in trial.odd)


def _turns_on_a_set(trial: Trial) -> bool:
    """Whether a link sums over a set and over another range, or fits if the set has a certain number of members."""
    claim = trial.claim
    counts = sorted(filter(is_a_count, claim.free))
    if not counts:
        return False
    if len({part.args[1:] for part in claim.walk() if part.op in ("sum", "product")}) > 1:
        return True
    sizes = [{name: sym(counts[0])} for name in sorted(claim.free)] + [{counts[0]: num(size)} for size in (2, 3)]
    return any(trial.target.scope.points.fit(claim.put(size)) == Fit.WHOLLY for size in sizes)


def _other_notation(trial: Trial, source: str) -> str:
    scope, printed = trial.target.scope, trial.target.printed
    if _turns_on_a_set(trial):
        return "it turns on a set whose members no formula counts"
    for part in (part for node in (printed, trial.claim) for part in node.walk()):
        if part.op == "matrix" and trial.claim.op != "and" and trial.claim.has("matrix"):
            return "it holds a matrix"
        if (
            part.op == "opaque"
            and not _STATISTICS.match(part.value)
            and not part.value.startswith("lim")
            and part.value not in ("derivative", "diff")
            and set_sum(part) is None
            and not _is_carried_along(part, trial)
        ):
            return "it holds a term that cannot be opened"
    optimal = any(fact.definition and is_optimal_value(fact.definition.body) for fact in trial.route.sources)
    if optimal and printed.has("diff") and type(trial.route) is Route:
        return "it differentiates an optimal value"
    if any(
        part.op == "pow" and _RAISED_LABEL.search(source[slice(*part.span)]) for part in printed.walk() if part.span
    ):
        return "a superscript in brackets may be a label or a derivative"
    shifted = [name for name in _SHIFTED_CALL.findall(source) if name.lstrip("\\") in scope.symbols.signatures]
    if any(re.search(rf"{re.escape(name)}(?![A-Za-z_']|\s*(?:\\left)?\()", source) for name in shifted):
        return "one of its names stands both for a function and for a number"
    if any(part.op == "integral" and any(runs_with(part.value, time) for time in "st") for part in printed.walk()):
        return "it integrates along a path, whose limits may be times"
    if _has_raised_indices(printed, scope) or any(map(_is_a_chance_in_steps, printed.walk())):
        return "its superscripts may be indices"
    raised = any(found[1].lstrip("\\") in scope.symbols.signatures for found in _RAISED_CALL.finditer(source))
    powers = any(part.op == "pow" and part.args[0].op in ("sym", "apply", "diff") for part in printed.walk())
    if raised and powers and not isinstance(trial.route, Inverse):
        return "a function's superscript may mean an inverse or a composition"
    capitals = len(printed.free) > 1 and all(re.match("[A-Z](_|$)", name) for name in families(printed))
    inverse = any(part.op == "pow" and part.args[1] == make("neg", num(1)) for part in printed.walk())
    if capitals and (inverse or ("T" in printed.free and "T" not in re.sub(r"\^\s*\{?T", "", source))):
        return "its letters may be matrices"
    lone = [side.args for side in printed.args if side.op == "mul" and [a.op for a in side.args] == ["sym", "sym"]]
    balanced = all("d" in side.free for side in printed.args)
    if any(first.value == "d" and (balanced or scope.definitions(second.value)) for first, second in lone):
        return "d may be a differential"
    is_a_name = scope.definitions("Delta") or scope.ranges(["Delta"]) or "Delta" in scope.symbols.spoken_of
    if "Delta" in printed.free and not is_a_name and _CHANGE.search(source):
        return "Δ may be a change, and not a factor"
    return ""


def _holds_for_a_negative_symbol(trial: Trial) -> bool:
    """Symbols are positive by default, but words may say otherwise. A plain sign slip has no kink to account for it."""
    names = sorted(names_under_kinks(trial.claim))[:6]
    mirrored = (trial.claim.put({name: make("neg", sym(name))}) for name in names)
    return any(trial.target.scope.points.fit(claim) == Fit.WHOLLY for claim in mirrored)


def _lacks_only_a_factor(trial: Trial) -> bool:
    """In `f' = X = 0`, X may be the factor of the derivative that decides its sign."""
    if trial.claim.op != "=":
        return False
    left, right = np.broadcast_arrays(*map(trial.target.scope.points.value, trial.claim.args))
    signs = np.sign(left * right)[np.isfinite(left * right)]
    if len(set(signs)) != 1 or not ((right > 0).any() and (right < 0).any()):
        return False
    factors = {part for part in trial.claim.args[0].walk() if part.op in ("exp", "pow", "sqrt", "apply")}
    return not factors <= set(trial.claim.args[1].walk()) and trial.claim.args[1].size < trial.claim.args[0].size / 2


def _differs_by_a_constant_of_integration(trial: Trial) -> bool:
    """Whether its chain has an integral with no limits, in whose variable the gap between its sides is constant."""
    scope = trial.target.scope
    parts = (part for link in scope.statement.links for reading in link.readings[:1] for part in reading.walk())
    variables = {part.args[1].value for part in parts if (part.op, part.value) == ("opaque", "int")}
    if not variables or trial.claim.op != "=":
        return False
    gap = minus(*trial.claim.args)
    moved = gap.put({name: make("mul", num(2), sym(name)) for name in variables})
    return scope.points.fit(make("=", gap, moved)) == Fit.WHOLLY


def _holds_with_the_other_sign(trial: Trial) -> bool:
    statement = trial.target.scope.statement
    if statement.twin is None:
        return False
    for own, other in zip(statement.links, statement.twin.links, strict=False):
        if trial.target.printed in own.readings and other.readings:
            with suppress(GiveUp):
                return trial.target.scope.points.fit(trial.claim_for(other.readings[0])) != Fit.NONE
    return True


def misreading(trial: Trial, source: str) -> str:
    """Why the link may mean something else, so that it is not even a suspect; or ""."""
    if trial.target.scope.statement.unsure:
        return "it is unclear where the formula ends, or under what condition it stands"
    if _holds_with_the_other_sign(trial):
        return "only the other sign of its ± may be meant"
    if any(map(counts_to_itself, trial.target.printed.walk())):
        return "a sum has its own counter in its limits"
    if _runs_two_formulas_together(trial.target):
        return "two formulas may have run together"
    scope = trial.target.scope
    if scope.cues.disowning:
        return "its words do not claim it as it stands"
    if trial.target.vanishing and trial.target.opening and _lacks_only_a_factor(trial):
        return "it may leave out a factor that does not change its sign"
    if _differs_by_a_constant_of_integration(trial):
        return "its sides may differ by a constant of integration"
    if _holds_for_a_negative_symbol(trial):
        return "it holds where one of its symbols is negative"
    if any(node.op == "=" for node in scope.statement.conditions if not node.args[0].free <= scope.symbols.indices):
        return "it stands under a condition that no route could use"
    if re.search(r"\d\{,\}\d{1,2}(?!\d)", source + scope.statement.links[-1].text.string):
        return "a comma may be its decimal sign"
    return _other_notation(trial, source) or _other_conventions(trial, source)


def _varies_unseen(trial: Trial) -> str:
    scope, printed = trial.target.scope, trial.target.printed
    variables = {part.value for part in printed.walk() if part.op == "diff"} & printed.free
    rates = {name for name in printed.args[1].free if {"dot", "prime"} & set(names.split(name)[2])}
    rates |= {name for name in trial.claim.free if variables & set(scope.symbols.rates.get(name, ()))}
    return f"{min(rates)} suggests that more than one quantity varies" if variables and rates else ""


def hidden_relation(trial: Trial) -> str:
    """Why the text may relate the link's quantities in a way that no route knows; or ""."""
    scope, printed = trial.target.scope, trial.target.relation
    used = families(trial.claim).union(families(printed), *(families(fact.relation) for fact in trial.route.sources))
    if unread := sorted(used & scope.ledger.unread.keys()):
        return f"a definition of {unread[0]} was not read"
    if any(map(is_a_count, trial.claim.free)) or any(map(set_sum, trial.target.printed.walk())):
        return "it sums over a set that only the words describe"
    if type(trial.route) is Route and trial.claim.op == "and" and trial.target.printed.has("matrix"):
        return "its matrices may be rounded, scaled or set equal as a condition"
    if scope.statement.twin is not None:
        return "it is not plain which signs of its ± go together"
    subjects = [differentiated_name(side) for side in printed.args]
    if None not in subjects and subjects[0] != subjects[1]:
        return "it sets two derivatives equal, which may be a condition"
    if all(side.op in ("sym", "apply", "index") for side in printed.args):
        return "it sets two names equal, which may be a condition"
    if any(quantity.op == "opaque" and quantity.value == "derivative" for quantity in quantities(trial.claim)):
        return "what it differentiates is not known as a function of the variable"
    if trial.fixed:
        return f"{trial.fixed[0]} may or may not move with the variable"
    return _varies_unseen(trial)
