"""Find the objective in `min C = ...` and its like."""

from __future__ import annotations

import re

from flexsym.manuscripts.document.markup import BRACED
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.lexemes import SPACE, TEXT, lex, sides_of, trimmed

_WORD = r"(?:[Mm] ?(?:i ?n|a ?x)(?: ?i ?m ?i ?[sz] ?e)?|M(?:IN|AX))"
_SENSE = (
    rf"(?:\\m(?:in|ax)(?![A-Za-z])|{TEXT}\{{\s*{_WORD}[\s.:~]*\}}|(?:[Mm](?:in|ax)(?:imi[sz]e)?)(?![A-Za-z0-9])\.?)"
)
_UNDER = rf"\s*(?:\\limits\s*)?_\s*(?P<under>\{{{BRACED}\}}|\\?\w+)"
GOAL = re.compile(
    rf"(?:\\underset\s*(?P<over>\{{{BRACED}\}})\s*\{{\s*{_SENSE}\s*\}}"
    rf"|(?:\\mathop\s*\{{\s*{_SENSE}\s*\}}|{_SENSE})(?:{_UNDER})?)(?:{SPACE}|\\q?quad|[&:])*+"
)
_LETTER = re.compile(r"\\[A-Za-z]+|[A-Za-z]")


def _is_function(rest: str) -> bool:
    """Whether a list in brackets follows, as in `max(a, b)`."""
    lexemes = lex(rest)
    if not lexemes or lexemes[0].kind != "open":
        return False
    end = next((k for k, one in enumerate(lexemes) if k and not one.depth), len(lexemes))
    return any(one.kind == "comma" and one.depth == 1 for one in lexemes[:end])


def sense_of(string: str) -> str:
    """ "min" or "max" if a problem starts here, and otherwise ""."""
    goal = GOAL.match(string)
    if not goal or _is_function(string[goal.end() :]):
        return ""
    sense = re.search(_SENSE, string[goal.end("over") if goal["over"] else 0 :])
    return "max" if sense and re.search("m ?a ?x", sense[0].lower()) else "min"


def chosen(problem: Text) -> list[Text]:
    r"""The items of the list under `\min`."""
    goal = GOAL.match(problem.string)
    if not goal or not (goal["under"] or goal["over"]):
        return []
    under = problem[slice(*goal.span("under" if goal["under"] else "over"))]
    under = under[1:-1] if under.string.startswith("{") else under
    return [under[slice(*item.span())] for item in re.finditer("[^,]+", under.string)]


def objective(problem: Text) -> Text | None:
    r"""What follows `\min_Q`, or None if the formula states the optimal value, as in `\min_Q C(Q) = \sqrt{2Kh}`."""
    goal = GOAL.match(problem.string)
    if not goal:
        return None
    again = re.compile(rf"(?<==)\s*{re.escape(goal[0].strip())}")  # max f(x) = max x - x^2
    text = trimmed(problem[goal.end() :].blanked(again))
    sides = [text.string[start:end] for start, end in sides_of(text.string)]
    if len(sides) < 2:
        return text if sides else None
    decisions = set(_LETTER.findall(goal["under"] or goal["over"] or sides[0].partition("(")[2]))
    remaining = set(_LETTER.findall(sides[-1]))
    return text if remaining and (not decisions or decisions & remaining) else None
