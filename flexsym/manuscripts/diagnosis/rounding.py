"""A link that fails only because its numbers are rounded, or are stated as people state them."""

from __future__ import annotations

import re
from fractions import Fraction

import numpy as np

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import Node, minus, num
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.filtering.probes import Array
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.repairs.edits import Path, node_at, places, replaced

_CHANGE = re.compile(r"\b(?:change|increase|decrease|rise|fall|gain|loss)")
_CONVERSIONS = (7, 12, 24, 52, 60, 100, 360, 365, 3600, 10**3, 10**6, 10**9)  # between units


def _digits(node: Node, source: str) -> str:
    """A number as it was written, with its trailing zeros; "" if it is not a plain one."""
    if node.op != "num" or not node.span:
        return ""
    text = re.sub(r"\\[,; $]|[{},\s()~]|\\left|\\right", "", source[slice(*node.span)])
    if node.value.denominator > 1 and "." not in text:  # it has a decimal comma
        text = re.sub(r"[{}\s()]", "", source[slice(*node.span)]).replace(",", ".")
    return text if re.fullmatch(r"[0-9]*\.?[0-9]+", text) and Fraction(text) == node.value else ""


def result_of(side: Node) -> Path | None:
    r"""The path to the digits of a side that is a number: `27.39`, `-3` or `2.7 \times 10^3`."""
    if side.op == "neg":
        inner = result_of(side.args[0])
        return None if inner is None else (0, *inner)
    if side.op == "mul" and len(side.args) == 2 and side.args[1].op == "pow" and side.args[1].args[0].value == 10:
        return (0,) if side.args[0].op == "num" else None
    return () if side.op == "num" else None


def _rounded_numbers(printed: Node, source: str) -> dict[Path, str]:
    """The result, the decimals on the right, and on the left those long enough to have been computed.

    An exponent in halves or quarters is a root, and exact.
    """
    result, found = result_of(printed.args[1]), {}
    for path, node, parent in places(printed):
        text, final = _digits(node, source), result is not None and path == (1, *result)
        long = "." in text and (path[0] == 1 or len(text.replace(".", "").lstrip("0")) > 2)
        exponent = parent is not None and parent.op == "pow" and path[-1] == 1
        exact = exponent and (path[0] == 0 or (bool(text) and node.value.denominator <= 4))
        if (long and not exact) or (final and text not in ("", "0")):
            found[path] = text
    return found


def _gap(trial: Trial, relation: Node) -> Array:
    claim = trial.claim_for(relation)
    return trial.target.scope.points.value(minus(*(claim.args[0] if claim.op == "and" else claim).args))[0]  # type: ignore[no-any-return]


def _spread_of_facts(trial: Trial) -> float:
    """The relative error that a value which was itself rounded may bring in."""
    spread = 0.0
    for fact in trial.route.sources:
        value = fact.definition.body if fact.definition and fact.is_value else None
        computed = fact.approximate or (fact.statement is not None and len(fact.statement.links) > 1)
        if value is not None and value.op == "num" and value.value and fact.link is not None:
            written = (part for part in fact.link.readings[0].walk() if part == value)
            digits = _digits(next(written, value), fact.link.text.string)
            if "." in digits and (computed or len(digits.replace(".", "").lstrip("0")) > 3):
                spread += 2 * 10.0 ** -len(digits.partition(".")[2]) / abs(float(value.value))
    return spread


def _is_within(error: Array, spread: Array | float) -> bool:
    """The result itself may be rounded or cut off."""
    return bool(np.all(error >= -0.5 - 1e-6 - spread) and np.all(error < 1 + spread))


def within_rounding(trial: Trial, source: str) -> Finding | None:
    """`reproduced` if the last rounded number is right to its last place, given the spread that the others cause."""
    printed = trial.target.printed
    numbers = _rounded_numbers(printed, source)
    if not numbers:
        return None
    gap, moves = _gap(trial, printed), {}
    for path, text in numbers.items():  # how far one unit in the last place moves the gap
        unit = Fraction(1, 10 ** len(text.partition(".")[2]))
        with np.errstate(all="ignore"):
            moves[path] = _gap(trial, replaced(printed, path, num(node_at(printed, path).value + unit))) - gap
    *inputs, last = numbers
    with np.errstate(all="ignore"):
        defined = np.isfinite(gap) & np.isfinite(moves[last]) & (moves[last] != 0)
        error = (-gap / moves[last])[defined]  # in units of the last place
        spread = (sum(np.abs(moves[path]) for path in inputs) / 2 / np.abs(moves[last]))[defined] if inputs else 0.0
    text = numbers[last]
    places_kept = len(text.partition(".")[2])
    spread = spread + _spread_of_facts(trial) * float(text) * 10**places_kept
    if len(error) < 3:
        return None
    if not _is_within(error, spread):
        computed_inputs = all(len(numbers[path].replace(".", "").lstrip("0")) > 3 for path in inputs)
        cut_off = "not followed: its sides agree if its decimals were cut off, and not rounded"
        return Finding(Verdict.UNDECIDED, cut_off) if computed_inputs and _is_within(error, 2 * spread) else None
    if np.ptp(error) > 1e-6:
        return Finding(Verdict.UNDECIDED, "not followed: its decimals are rounded, and its sides agree within rounding")
    last_place = 10.0**-places_kept
    allowance = last_place * max(0.5 if abs(error[0]) <= 0.5 + 1e-6 else 1, abs(float(error[0])))
    computed = f"{float(text) + error[0] * last_place:.{places_kept + 3}f}"
    shown = f"{allowance:.3g}"
    return Finding(Verdict.REPRODUCED, "recomputed", printed=text, computed=computed, allowance=shown, trusts=["float"])


def is_miscalculated(trial: Trial) -> bool:
    """Whether plain arithmetic ends in a decimal that is near its value, as no change of unit is, and yet not close."""
    left, right = trial.target.printed.args
    if families(trial.target.printed) or left.size < 3 or right.op != "num" or right.value.denominator == 1:
        return False
    value = float(trial.target.scope.points.value(left)[0, 0])
    return 0.02 < abs(value / float(right.value) - 1) < 0.5


def _as_stated(trial: Trial, source: str) -> tuple[float, float, float] | None:
    """The value of a calculation, the number that is printed for it, and one unit of that number's last digit."""
    if trial.claim.op != "=" or families(trial.claim) or result_of(trial.target.printed.args[1]) is None:
        return None
    value, stated = (float(trial.target.scope.points.value(side)[0, 0]) for side in trial.claim.args)
    decimals = re.search(r"\.([0-9]+)", source.rpartition("=")[2])
    return (value, stated, 10.0 ** -(len(decimals[1]) if decimals else 0)) if stated and np.isfinite(value) else None


def is_in_another_unit(trial: Trial, source: str) -> bool:
    """Whether the number on the right matches as months do years, or as thousands do units."""
    if (numbers := _as_stated(trial, source)) is None:
        return False
    value, stated, unit = numbers
    converted = (value * factor**way for factor in _CONVERSIONS for way in (1, -1))
    return any(abs(number - stated) < min(unit, abs(stated) / 50) for number in converted)


def loosely_stated(trial: Trial, source: str) -> str:
    """Why the number on the right may be right all the same, as people write numbers; or ""."""
    if (numbers := _as_stated(trial, source)) is None:
        return ""
    (value, stated, unit), statement = numbers, trial.target.scope.statement
    if "%" in source.rpartition("=")[2] and min(abs(value * scale - 100 * stated) for scale in (1, 100)) < unit:
        return "it matches as a rounded percentage"
    level = source.partition("=")[0]
    if "%" in source and re.fullmatch(r"[-+\d.\s&]+", level) and _CHANGE.search(statement.before):
        return "one side may be a change in level, and the other that change in per cent"
    if (statement.remarked or statement.after.strip(" .,")) and is_in_another_unit(trial, source):
        return "it matches after a change of unit"
    whole = unit == 1 and stated == round(stated)
    zeros = len(str(round(stated))) - len(str(round(stated)).rstrip("0"))
    if whole and value != round(value) and abs(value - stated) < 1 <= abs(value):
        return "it matches if it is rounded up to a whole number"
    if whole and zeros and abs(value - stated) <= min(10**zeros / 2, abs(stated) / 200):
        return "it matches if its last zeros are rounded"
    return ""
