"""LaTeX as MathML, which browsers typeset with no script and no network."""

from __future__ import annotations

import html
import re
from difflib import SequenceMatcher
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from flexsym.display.line_breaks import CLOSERS, OPENERS, SIGNS, WIDE, lines_of, total_width

_TAGS = re.compile(
    "m(i|n|o|row|frac|sqrt|root|sub|sup|subsup|over|under|underover|text|space|style|table|tr|td|phantom)"
)
_ATTRIBUTES = ("stretchy", "fence", "form", "mathvariant", "accent", "linethickness", "width", "minsize", "maxsize")
_STACKS = r"\\(?:begin|end)\s*\{(?:aligned|split|gathered)\}"
_LAYOUT = re.compile(rf"{_STACKS}|\\(?:begin|end)\b|\\\\|\\.|&", re.DOTALL)
_SILENT = re.compile(r"\\(?:label|tag\*?)\s*\{[^{}]*\}|\\(?:nonumber|notag|displaystyle|textstyle|(?:no)?limits)\b")
_UNSPACED = frozenset("|‖/.′″‴()[]{}")
_BARS = ("|", "‖")
_PRIMES = ("′", "″", "‴")
_TALL = ("mfrac", "msqrt", "mroot", "munder", "munderover", "msubsup", "mtable")
_MOST_TOKENS = 3000  # of two formulas that are compared


def _in_one_line(latex: str) -> str:
    r"""Without what only aligns its rows. A matrix keeps its own.

    >>> _in_one_line(r"a &= b \\ &+ c").split()
    ['a', '=', 'b', '+', 'c']
    """
    depth = 0

    def kept(token: re.Match[str]) -> str:
        nonlocal depth
        depth += (token[0] == r"\begin") - (token[0] == r"\end")
        is_layout = re.fullmatch(_STACKS, token[0]) or (depth == 0 and token[0] in ("&", r"\\"))
        return " " if is_layout else token[0]

    return _LAYOUT.sub(kept, latex)


def _respelled(latex: str) -> str:
    """For the converter, which lacks one function, and takes a bracket that opens a row for an option."""
    latex = re.sub(r"\\arg(?![A-Za-z])", r"\\operatorname{arg}", _SILENT.sub(" ", latex)).replace("{,}", ",")
    return re.sub(r"(\\\\|\\begin\{(?:cases|[pbvV]?matrix)\})\s*\[", r"\1 {}[", latex)


def _set_as_tex_does(token: Element) -> None:
    """A plain bracket keeps its size, a stroke takes no space, and a function's name takes a little."""
    text = token.text = html.unescape(token.text or "")
    if text == "*" and token.tag != "mtext":
        token.text = "∗"
    if token.tag == "mo" and text in _UNSPACED:
        token.set("stretchy", "true" if token.get("minsize") else token.get("stretchy", "false"))
        token.set("class", "tight")
    if token.tag in ("mi", "mo") and re.fullmatch("[a-z]{2,}", text):
        token.set("class", "tight function")


def _arrange(group: Element) -> None:
    """The font's prime is raised already, a sign after a relation is no difference, and low brackets need not grow."""
    if group.tag == "msup" and group[-1].text in _PRIMES:
        group.tag = "mrow"
    elif group.tag == "msubsup" and group[-1].text in _PRIMES:
        subscripted = Element("msub")
        subscripted.extend(group[:2])
        group.tag, group[:2] = "mrow", [subscripted]
    for before, sign in zip(group, group[1:], strict=False):
        if sign.text in ("−", "+") and (before.text in SIGNS or before.text in OPENERS or before.text == ","):
            sign.set("form", "prefix")
        if before.text == "," and sign.tag == "mn" and re.fullmatch(r"\d{3}(\.\d+)?", sign.text or ""):
            before.set("class", "tight")  # it parts thousands
    brackets = [child for child in group if child.get("fence") and not child.get("minsize")]
    if brackets and not any(inner.tag in _TALL for inner in group.iter()):
        for bracket in brackets:
            bracket.set("stretchy", "false")


def _enclose_matrices(group: Element) -> None:
    """The converter leaves a matrix's brackets beside it, at their smallest."""
    for k in range(len(group) - 2, 0, -1):
        if group[k].tag != "mtable" or group[k - 1].text not in (*OPENERS, *_BARS):
            continue
        if k + 1 < len(group) and group[k + 1].text in (*CLOSERS, *_BARS):
            matrix = Element("mrow")
            matrix.extend(group[k - 1 : k + 2])
            group[k - 1 : k + 2] = [matrix]
            for bracket in (matrix[0], matrix[2]):
                bracket.attrib |= {"stretchy": "true", "fence": "true"}


def _tokens(formula: Element) -> list[Element]:
    return [element for element in formula.iter() if element.text]


def _converted(latex: str, display: bool = True) -> Element | None:
    try:
        formula: Element = convert_to_element(_respelled(_in_one_line(latex)), display="block" if display else "inline")
    except Exception:  # the converter has many error types and no common base
        return None
    for element in formula.iter():
        element.attrib.pop("class", None)
    for token in _tokens(formula):
        _set_as_tex_does(token)
    for group in [element for element in formula.iter() if len(element)]:
        _arrange(group)
        _enclose_matrices(group)
    return formula


def _written(element: Element) -> str:
    """Only known tags and attributes are kept, and all text is escaped."""
    tag = element.tag if _TAGS.fullmatch(element.tag) else "mrow"
    kept = {name: element.attrib[name] for name in (*_ATTRIBUTES, "class") if name in element.attrib}
    if tag == "mo" and "tight" in kept.get("class", ""):
        kept |= {"lspace": "0", "rspace": "0"}
    attributes = "".join(f' {name}="{html.escape(value)}"' for name, value in kept.items() if value != "tight")
    return f"<{tag}{attributes}>{html.escape(element.text or '')}{''.join(map(_written, element))}</{tag}>"


def _shown(formula: Element | None, latex: str, display: bool) -> Markup:
    """A wide run says how wide it is, so that the page can shrink it to fit."""
    if formula is None:
        return Markup("<code>{}</code>").format(latex)
    runs = []
    for run in lines_of(formula):
        attributes = ' displaystyle="true"' if display else ""
        if (wide := total_width(run)) > WIDE / 3:
            attributes += f' style="--em:{1.15 * wide:.0f}"'
        runs.append(f"<math{attributes}>{''.join(map(_written, run))}</math>")
    return Markup("<wbr>".join(runs))


@lru_cache(maxsize=4096)
def mathml(latex: str, display: bool = True) -> Markup:
    return _shown(_converted(latex, display), latex, display)


def _mark_changes(old: list[Element], new: list[Element]) -> None:
    """Two formulas that have little in common stay unmarked."""
    matcher = SequenceMatcher(None, [token.text for token in old], [token.text for token in new], autojunk=False)
    if len(old) + len(new) > _MOST_TOKENS or matcher.ratio() < 0.5:
        return
    for kind, a, b, c, d in matcher.get_opcodes():
        if kind != "equal":
            for token in (*old[a:b], *new[c:d]):
                token.set("class", f"{token.get('class', '')} change".strip())


def compared(printed: str, corrected: str) -> tuple[Markup, Markup]:
    """Both formulas, each just as it is written, with the symbols that differ marked."""
    old, new = _converted(printed), _converted(corrected)
    if old is not None and new is not None:
        _mark_changes(_tokens(old), _tokens(new))
    return _shown(old, printed, True), _shown(new, corrected, True)
