"""What the report typesets for one finding: its formula and its correction, its witness, and its proof."""

from __future__ import annotations

import re
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from flexsym.core.errors import InputError
from flexsym.core.finding import Finding, Verdict
from flexsym.core.printing import to_latex
from flexsym.display.mathml import compared, mathml
from flexsym.display.wording import evidence, legible
from flexsym.kernel.terms import sym
from flexsym.syntax.readings import read

MOST_STEPS = 40  # of a proof
_LONG = 400  # characters in the formal reading of a claim in words
_BRIEF = 120  # characters of LaTeX
_NUMERAL = re.compile(r"(-?[\d.]+…?)(?:/(\d+)|e([-+]?\d+))?")


class Formulas(NamedTuple):
    caption: str  # "" if nothing is quoted
    printed: Markup | str
    corrected: Markup | None


def _printed_latex(finding: Finding) -> str:
    """The author's own text, where the statement is a formula."""
    if finding.excerpt is not None:
        return finding.excerpt.latex
    is_quoted = finding.statement not in (finding.says, finding.reading) or finding.verdict == Verdict.PREMISE
    return finding.statement if finding.latex and is_quoted and not finding.file else ""


def formulas(finding: Finding) -> Formulas:
    printed = _printed_latex(finding)
    if printed and finding.marked:
        own = finding.excerpt.corrected if finding.excerpt else finding.correction
        return Formulas("Printed", *compared(printed, own or re.sub(r"\\boxed\b", "", finding.marked[1])))
    if printed:
        return Formulas("Printed", printed if finding.verdict == Verdict.UNREAD else mathml(printed), None)
    if finding.latex and len(finding.latex) < _LONG:
        return Formulas("As checked", mathml(finding.latex), None)
    return Formulas("Printed" if finding.statement != finding.says else "", finding.statement, None)


def brief_correction(finding: Finding) -> Markup | None:
    """The corrected formula, if it is the only one and is short enough for a sentence."""
    if len(finding.corrections) == 1 and len(finding.corrections[0]) < _BRIEF:
        return formulas(finding).corrected
    return None


def _is_read_out(finding: Finding) -> bool:
    """Whether its note only spells out the formula that the card typesets."""
    return 0 < len(finding.latex) < _LONG and bool(re.fullmatch(r"Its formal reading is ((?!\. ).)*", finding.note))


def rows(finding: Finding) -> list[tuple[str, str]]:
    """Its evidence, without what the card shows in another way."""
    shown = ("an exact witness", finding.note) if _is_read_out(finding) else ("an exact witness",)
    return [(caption, text) for caption, text in evidence(finding, heirs=False) if text not in shown]


def with_maths(words: str) -> Markup:
    """A manuscript's words, with what stands between dollar signs typeset."""
    parts = re.split(r"(?<!\\)\$((?:\\.|[^$\\])+)\$", words)
    return Markup("").join(mathml(part, False) if k % 2 else part for k, part in enumerate(parts))


def _condition(text: str) -> Markup | str:
    """Typeset, if it reads back as the same text."""
    with suppress(InputError):
        if str(node := read(text)) == text:
            return mathml(to_latex(node), False)
    return text


def conditions(texts: list[str]) -> Markup:
    return Markup(", ").join(map(_condition, texts))


def _assignment(name: str, value: str) -> Markup | str:
    numeral = _NUMERAL.fullmatch(value)
    if not numeral or not re.fullmatch(r"\w+", name):
        return f"{name} = {value}"
    power = rf" \times 10^{{{int(numeral[3])}}}" if numeral[3] else ""
    return mathml(f"{to_latex(sym(name))} = {numeral[1] + power if power else value}", False)


def _datum(value: str) -> str:
    """A paper gives its data as decimals.

    >>> _datum("1/500"), _datum("1/3")
    ('0.002', '1/3')
    """
    found = re.fullmatch(r"(-?\d{1,3})/([1-9]\d{0,2})", value)
    if found and 10**9 % int(found[2]) == 0:
        return str(Decimal(found[1]) / Decimal(found[2]))
    return legible(value)


def witness(finding: Finding) -> Markup:
    shown = _datum if finding.computed else legible
    values = (_assignment(name, shown(value)) for name, value in finding.witness.items())
    return Markup(" ").join(Markup('<span class="value">{}</span>').format(value) for value in values)


@cache
def _markdown() -> MarkdownIt:
    """For an explanation, whose text is escaped already. It makes no link and no picture."""
    reader = MarkdownIt("zero", {"html": True}).enable(["escape", "entity", "emphasis", "html_inline"])
    reader.use(dollarmath_plugin, allow_labels=False)
    reader.add_render_rule("math_inline", lambda _, tokens, k, *rest: str(mathml(tokens[k].content)))
    return reader


def proof(finding: Finding) -> Markup:
    """The numbered steps of its proof, or nothing if it has none."""
    if finding.verdict != Verdict.PROVED or not finding.theorems:
        return Markup()
    paragraphs = finding.explain().markdown.split("\n\n")
    if end := next((k for k, text in enumerate(paragraphs) if text.startswith(f"**{MOST_STEPS + 1}.**")), 0):
        paragraphs[end:] = ["The proof goes on. The option --explain prints all of it."]
    return Markup("".join(f"<p>{_markdown().renderInline(text)}</p>" for text in paragraphs))
