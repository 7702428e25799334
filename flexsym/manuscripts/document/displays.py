"""The body of a display, and the numbers that LaTeX gives its rows."""

from __future__ import annotations

import re

from flexsym.manuscripts.document.blocks import Display
from flexsym.manuscripts.document.braces import without_idle_braces
from flexsym.manuscripts.document.counters import Counters
from flexsym.manuscripts.document.editors import respelt
from flexsym.manuscripts.document.markup import BRACED, DISPLAYS, INTERTEXT, INTERTEXT_COMMAND
from flexsym.manuscripts.document.sources import Text

_ONE_NUMBER = ("equation", "multline", "dmath")
_WHOLE = re.compile(rf"\s*\\begin\{{({DISPLAYS})\}}(.*)\\end\{{\1\}}\s*", re.DOTALL)
_OPTIONS = rf"\s*\[(?:[^\[\]{{}}]|\{{{BRACED}\}})*\]"
_EMPHEQ = re.compile(r"\s*\{([A-Za-z]+\*?)(?:=\d+)?\}")
_COLUMNS = re.compile(rf"(?:{_OPTIONS})?\s*\{{({BRACED})\}}")
_INNER_COLUMNS = re.compile(r"(?<=\\begin\{alignat\})\s*\{\d+\}|(?<=\\begin\{alignat\*\})\s*\{\d+\}")
_ROW_GAP = re.compile(r"(?<=\\\\)\*?\s*\[\s*-?[\d.]+\s*(?:[a-z]{2}|\\[A-Za-z]+)\s*\]|(?<=\\\\)\*(?=\s)")
_STRUCTURE = re.compile(r"%[^\n]*|\\(?:begin|end)\b|\\.|[{}]", re.DOTALL)
_NO_MATHS = re.compile(rf"%[^\n]*|{INTERTEXT.pattern}|\\label\s*\{{{BRACED}\}}|\\(?:displaybreak|nonumber|notag)")
_DIAGRAM = re.compile(r"\\begin\{tikz|\A\s*\\xymatrix")
_UNNUMBERED = re.compile(r"\\(?:nonumber|notag|tag|IEEEnonumber)(?![A-Za-z])")
_STEP = re.compile(r"\\(?:ref)?stepcounter\s*\{equation\}|\\addtocounter\s*\{equation\}\s*\{(-?\d{1,6})\}")
_COUNTER = re.compile(rf"{_STEP.pattern}|\\the(?:equation|section|chapter)(?![A-Za-z])\s*|\\arabic\{{\w+\}}")


def _row_ends(string: str) -> list[int]:
    ends, depth = [], 0
    for token in _STRUCTURE.finditer(string):
        if token[0] in ("{", r"\begin"):
            depth += 1
        elif token[0] in ("}", r"\end"):
            depth -= 1
        elif token[0] == r"\\" and depth <= 0:
            ends.append(token.start())
    return [*ends, len(string)]


def _with_rows_ended(body: Text) -> Text:
    r"""An `\intertext` ends the row before it, even if no `\\` does."""

    def ended(found: re.Match[str]) -> str:
        row = body.string[: found.start()].rpartition(r"\\")[2]
        return rf"\\{found[0]}" if _NO_MATHS.sub("", row).strip() else found[0]

    return body.replaced(INTERTEXT_COMMAND, ended)


def _without_arguments(name: str, body: Text) -> tuple[str, Text]:
    """The environment that does the numbering, and the body without its options and its count of columns."""
    if name.startswith("empheq") and (found := _EMPHEQ.match(body.string)):
        return found[1], body[found.end() :]
    if name.startswith("dmath") and (found := re.match(r"\[\s*[a-z]+\s*=[^\]]*\]", body.string)):
        return name, body[found.end() :]
    if re.match("x*alignat|IEEE", name) and (found := _COLUMNS.match(body.string)):
        return name, body[found.end() :]
    return name, body


def _with_counters_printed(row: Text, counters: Counters) -> Text:
    r"""For a row that numbers itself, as with `\stepcounter{equation}\tag{\theequation}`."""

    def printed(found: re.Match[str]) -> str:
        if not _STEP.match(found[0]):
            return counters.printed(found[0])
        counters.values["equation"] += int(found[1] or 1)
        return ""

    return row.replaced(_COUNTER, printed)


def _numbered_cases(body: Text, counters: Counters) -> Display:
    """The `numcases` environment is one formula, although each of its cases takes a number."""
    left = _COLUMNS.match(body.string)
    if not left:
        return Display(body, fault="numcases needs the left side as its argument")
    rows, brace = body[left.end() :], body[left.end() - 1 : left.end()]
    numbers = [counters.step("equation") for _ in _row_ends(rows.string)]
    cases = [brace.standing_for(r"\begin{cases}"), rows.blanked(r"\$"), body[-1:].standing_for(r"\end{cases}")]
    text = Text.join([body[left.start(1) : left.end(1)], *cases])
    return Display(text, numbers=[(len(text), numbers[0])])


def is_formula(display: Display) -> bool:
    """Whether it holds something, and that is no diagram."""
    return bool(display.text.string.strip()) and not _DIAGRAM.search(display.text.string)


def display_of(name: str, body: Text, counters: Counters) -> Display:
    r"""The display that the environment `name` makes of `body`. The name of `\[ \]` and of `$$ $$` is ""."""
    if not name and (whole := _WHOLE.fullmatch(body.string)) and rf"\end{{{whole[1]}}}" not in whole[2]:
        name, body = whole[1], body[whole.start(2) : whole.end(2)]
    name, body = _without_arguments(name, body)
    if "numcases" in name:
        return _numbered_cases(body, counters)
    body = without_idle_braces(respelt(body.blanked(_ROW_GAP).blanked(_INNER_COLUMNS)))
    body = _with_rows_ended(body)
    is_numbered = name not in ("", "displaymath") and not name.endswith("*")
    ends = [len(body)] if name in _ONE_NUMBER else _row_ends(body.string)
    rows, numbers, length = [], [], 0
    for start, end in zip([0, *ends], ends, strict=False):
        row = _with_counters_printed(body[start:end], counters)
        rows.append(row)
        length += len(row)
        if is_numbered and not _UNNUMBERED.search(row.string):
            numbers.append((length, counters.step("equation")))
    return Display(Text.join(rows), numbers=numbers)
