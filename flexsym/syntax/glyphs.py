"""LaTeX source as nested glyphs, with everything that is only layout taken out."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from flexsym.core import names
from flexsym.core.errors import ReadError
from flexsym.syntax.tokens import MAX_NESTING, PASTED


@dataclass(slots=True)
class Glyph:
    """A character, a command such as `\\frac`, or a braced group, whose text is `{}`."""

    text: str
    start: int
    end: int
    inside: list[Glyph] = field(default_factory=list)
    side: str = ""  # "open" or "close", where the sizing command says so; "box" for a group that is seen as one
    gap: str = ""  # the spacing before it: "", "blank" or "thin"
    operator: bool = False  # `\\operatorname`, whose text is that of any upright font

    @property
    def parts(self) -> list[Glyph]:
        """What it holds as an argument, braced or not."""
        return self.inside if self.text == "{}" else [self]


_PATTERN = re.compile(
    r"""(?P<layout>\\(?:label|tag|[hvm]space|[hv]?phantom|color|textcolor)\*?\s*\{(?:[^{}]|\{[^{}]*\})*\}
        |\\(?:begin|end)\s*\{(?:equation|align|aligned|gather|gathered|multline|split|eqnarray|displaymath)\*?\}
        |\\(?:nonumber|notag|(?:display|text|script)style|limits|nolimits|mathstrut|strut|mathop|mathrel|mathbin
            |ensuremath|smash|allowbreak|xspace|relax)(?![A-Za-z])|\\[()\[\]/]
        |\\(?:hskip|kern|mkern|mskip)\s*-?(?:[0-9.]+\s*[a-z]{2}|\\nulldelimiterspace)|\$|\s+|(?<![0-9)])%[^\n]*)
    |(?P<thin>\\[,;:!>\s]|~|\\(?:q?quad|(?:neg)?(?:thin|med|thick)space|enspace)(?![A-Za-z]))
    |(?P<box>\\(?:boxed|underbrace|overbrace|cancel|bcancel|xcancel)(?![A-Za-z]))
    |(?P<size>\\(?:left|right|middle|[bB]igg?[lrm]?)(?![A-Za-z]))
    |(?P<row>\\\\(?:\[[-0-9.]+\s*[a-z]{2}\])?)
    |(?P<environment>\\(?:begin|end)\s*\{[A-Za-z*]+\})
    |\\operatorname\*|\\[A-Za-z]+|\\.|<=|>=|:=|\.{3,}|.""",
    re.VERBOSE | re.DOTALL,
)
_SAME = {
    **{"\\" + word: same for same, words in {
        "<=": "le leq leqslant leqq", ">=": "ge geq geqslant geqq", "!=": "ne neq", "<": "lt", ">": "gt",
        "~": "approx simeq cong doteq approxeq", "=": "equiv coloneqq triangleq", "*": "cdot cdotp times ast star",
        "/": "div slash", r"\frac": "dfrac tfrac cfrac nicefrac sfrac", r"\binom": "dbinom tbinom",
        "|": "vert lvert rvert mid", r"\|": "Vert lVert rVert", "[": "lbrack", "]": "rbrack", r"\{": "lbrace",
        r"\}": "rbrace", r"\hat": "widehat", r"\bar": "overline", r"\tilde": "widetilde", r"\cal": "mathcal symcal",
        r"\bold": "mathbf boldsymbol bm pmb bf textbf symbf symbfit symbfup mathbfit",
        r"\mathbb": "Bbb mathbbm mathds symbb", r"\vec": "overrightarrow",
        "'": "prime", r"\text": "textrm textit mbox hbox textnormal textup textsf textsc",
        r"\mathrm": "mathit operatorname operatorname* mathsf mathtt symup symrm", r"\land": "wedge", r"\lor": "vee",
        r"\dots": "ldots cdots ddots vdots dotsb dotsc dotsm", r"\to": "rightarrow longrightarrow", r"\\": "cr",
        r"\top": "intercal", r"\dagger": "dag", r"\underline": "underbar",
    }.items() for word in words.split()},
    **{rf"\var{name}": "\\" + name for name in names.GREEK if name[0].isupper()},
    **{rf"\up{name}": "\\" + name for name in names.GREEK},
    **PASTED, ":=": "=", "∞": r"\infty", "∂": r"\partial", "...": r"\dots", "…": r"\dots", "⋯": r"\dots",
    "∑": r"\sum", "∏": r"\prod", "∫": r"\int", "±": r"\pm", "→": r"\to", "∈": r"\in", "∆": r"\Delta", "√": r"\sqrt",
    "∘": r"\circ", "∇": r"\nabla", r"\ldotp": ".",
}  # fmt: skip
_PRINTED = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~": r"\approx", r"\cal": r"\mathcal", r"\bold": r"\mathbf"}
OPENERS = {"(": "(", "[": "[", r"\{": "{", r"\lfloor": "floor", r"\lceil": "ceil", r"\left.": "."}
CLOSERS = {")": ")", "]": "]", r"\}": "}", r"\rfloor": "floor", r"\rceil": "ceil"}
BRACKETS = ("(", "[", r"\{")
FONTS = (r"\mathrm", r"\text")
END = Glyph("", 0, 0)
_BAR_AHEAD = re.compile(r".*?\\right\s*(?:\||\\r?vert)\s*_", re.DOTALL)
_DIFFERENTIAL = re.compile("d(?:[p-z]|(?!B$)[A-Z]+)")  # dB is a unit
_RANGED_LETTER = re.compile(  # a capital that is typed for the sign of a sum or a product
    r"\\(Sigma|Pi)\s*(?:_\s*\{\s*[ijknst]\s*=[^{}]+\}\s*\^(?!\s*\{?\s*\*)"
    r"|\^\s*(?:\{[^{}*]+\}|\\infty|\w)\s*_\s*\{\s*[ijknst]\s*=)"
)
_EULER = (r"\ee", r"\eu", r"\me", r"\rme", r"\euler")  # usual macros, for a chapter that lacks its preamble
_DEES = (r"\d", r"\dd", r"\ud", r"\rmd", r"\diff", r"\dif")
_POWER_AHEAD = re.compile(r"\s*\^")
_LETTER_AHEAD = re.compile(r"\s*(?:[A-Za-z]|\\(?:tau|omega|theta|xi)\b)")
_STACKED = {
    **dict.fromkeys([".", r"\cdot", r"\bullet", r"\centerdot"], r"\dot"),
    **{"..": r"\ddot", r"\cdot\cdot": r"\ddot", r"\sim": r"\tilde", r"\wedge": r"\hat", r"\_": r"\bar"},
}
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789", strict=True))


def _text_of(found: re.Match[str]) -> str:
    if found.lastgroup == "row":
        return r"\\"
    if found.lastgroup == "environment":
        return re.sub(r"\s", "", found[0])
    if found[0] in (r"\Sigma", r"\Pi") and _RANGED_LETTER.match(found.string, found.start()):
        return r"\sum" if found[0] == r"\Sigma" else r"\prod"
    if found[0] in _EULER and _POWER_AHEAD.match(found.string, found.end()):
        return "e"
    if found[0] in _DEES and _LETTER_AHEAD.match(found.string, found.end()) and r"\int" in found.string:
        return "d"
    text = _SAME.get(found[0][:3] if found[0].startswith("...") else found[0], found[0])
    if len(text) > 1 or text.isascii():
        return text
    if greek := names.greek_name(text):
        return "\\" + greek
    return unicodedata.normalize("NFKC", text) if text >= "\U0001d400" else text  # mathematical italics


def _ended(braces: Glyph, end: int) -> Glyph:
    r"""A group that has just ended. `{\rm d}` is `{\mathrm{d}}`."""
    braces.end = end
    if len(braces.inside) > 1 and braces.inside[0].text in (r"\rm", r"\it", r"\sf"):
        font, *word = braces.inside
        braces.inside = [Glyph(r"\mathrm", font.start, font.end), group(word)]
    return braces


def _part_differential(items: list[Glyph]) -> None:
    r"""Where the glyphs end with `\mathrm{dx}` or `\mathrm{dTC}`, set the d by itself."""
    if len(items) < 2 or items[-2].text != r"\mathrm" or (len(items) > 2 and items[-3].text in ("_", "^")):
        return
    font, word = items[-2:]
    if _DIFFERENTIAL.fullmatch("".join(item.text for item in word.inside)):
        dee, *rest = word.inside
        items[-1:] = [Glyph("{}", word.start, dee.end, [dee]), Glyph(font.text, dee.end, dee.end)]
        items.append(Glyph("{}", dee.end, word.end, rest))


def _unstyle_partial(items: list[Glyph]) -> None:
    r"""Where the glyphs end with `\boldsymbol{\partial}`, put the plain sign."""
    if len(items) > 1 and items[-2].text in (r"\bold", r"\mathrm") and spelled(items[-1]) == "partial":
        items[-2:] = [Glyph(r"\partial", items[-2].start, items[-1].end, gap=items[-2].gap)]


def _stack_accent(items: list[Glyph], source: str) -> None:
    r"""Where the glyphs end with `\overset{\cdot}`, which builds an accent by hand, put that accent."""
    if len(items) > 1 and items[-2].text in (r"\overset", r"\stackrel"):
        mark = "".join(source[items[-1].start + 1 : items[-1].end - 1].split())
        if mark in _STACKED:
            items[-2:] = [Glyph(_STACKED[mark], items[-2].start, items[-1].end, gap=items[-2].gap)]


def glyphs(source: str, spaced: bool = False) -> list[Glyph]:
    """If the source is `spaced`, as a converter leaves it, a blank means nothing."""
    stack = [Glyph("{}", 0, len(source))]
    side, gap, sized = "", "", None
    for found in _PATTERN.finditer(source):
        kind, (start, end) = found.lastgroup, found.span()
        if kind == "thin":
            gap = "thin"
        elif kind == "layout":
            gap = gap or ("" if spaced else "blank")
        elif kind == "box":
            side = "box"
        elif kind == "size":
            side = "open" if found[0] == r"\left" or found[0][-1] == "l" else "close" if found[0][-1] in "tr" else ""
            sized = start
        if kind in ("thin", "layout", "box", "size"):
            continue
        text, items = _text_of(found), stack[-1].inside
        side = {r"\lvert": "open", r"\rvert": "close"}.get(found[0], side)
        start = start if sized is None else sized
        if text == "{":
            if len(stack) > MAX_NESTING:
                raise ReadError(f"braces nest more than {MAX_NESTING} deep", source, start)
            stack.append(Glyph("{}", start, end, side=side, gap=gap))
        elif text == "}":
            if len(stack) == 1:
                raise ReadError("this brace closes nothing", source, start)
            braces = stack.pop()
            stack[-1].inside.append(_ended(braces, end))
            _part_differential(stack[-1].inside)
            _unstyle_partial(stack[-1].inside)
            _stack_accent(stack[-1].inside, source)
        elif text in _RAISED:
            items += [Glyph("^", start, end), Glyph(_RAISED[text], start, end)]
        elif text != "." or sized is None:
            items.append(Glyph(text, start, end, [], side, gap, found[0].startswith(r"\operatorname")))
        elif side == "open" and _BAR_AHEAD.match(source, end):  # any other only balances a line
            items.append(Glyph(r"\left.", start, end))
        side, gap, sized = "", "", None
    if len(stack) > 1:
        raise ReadError("this brace is never closed", source, stack[-1].start)
    return stack[0].inside


def group(items: list[Glyph]) -> Glyph:
    """Some glyphs, as if they were braced."""
    return Glyph("{}", items[0].start, items[-1].end, items)


def made(texts: str, place: Glyph) -> list[Glyph]:
    """Glyphs that the source does not hold, put at the start of one that it does. Blanks part their texts."""
    return [Glyph(text, place.start, place.start) for text in texts.split()]


def spelled(glyph: Glyph, nested: bool = False) -> str:
    """The bare letters of a subscript or a label: `{\\text{max}}` is `max`. `nested` keeps the `_` of `{t_1}`."""
    if glyph.text == "{}":
        return "".join(spelled(item, nested) for item in glyph.inside)
    if glyph.text in (*FONTS, r"\rm", r"\it") or (glyph.text == "_" and not nested):
        return ""
    return glyph.text.lstrip("\\")


def written(items: list[Glyph]) -> str:
    r"""The glyphs as LaTeX again, in one spelling for all that typeset alike.

    >>> print(written(glyphs(r"\left\{ X_{1}\leq\frac12 \right\}")))
    \{X_1\le\frac12\}
    """
    text, command = "", False
    for before, item in zip([END, *items], items, strict=False):
        while item.text == "{}" and len(item.inside) == 1:
            item = item.inside[0]
        if item.text != "{}":
            part = _PRINTED.get(item.text, item.text)
        elif before.text == r"\text":
            part = "{" + "".join(f" {one.text}" if one.gap else one.text for one in item.inside) + "}"
        else:
            part = "{" + written(item.inside) + "}"
        text += " " + part if command and part[:1].isalpha() else part
        command = part.startswith("\\") and part[-1].isalpha()
    return text


def outermost(items: list[Glyph], start: int = 0) -> Iterator[int]:
    """The places from `start` on that stand outside all brackets and scripts, up to a bracket that closes nothing.

    That last bracket is included, and so is each outermost opening one.
    """
    depth, script = 0, False
    for place in range(start, len(items)):
        item = items[place]
        if script:
            script = False
            continue
        script = item.text in ("_", "^")
        if depth == 0:
            yield place
        if item.text in OPENERS or item.side == "open" or item.text.startswith(r"\begin"):
            depth += 1
        elif item.text in CLOSERS or item.side == "close" or item.text.startswith(r"\end"):
            depth -= 1
            if depth < 0:
                return


def closing(items: list[Glyph], opener: int) -> int | None:
    """The place of the bracket that closes the one at `opener`."""
    for place in outermost(items, opener + 1):
        if items[place].text in CLOSERS or items[place].side == "close" or items[place].text.startswith(r"\end"):
            return place
    return None


def divided(items: list[Glyph], *separators: str) -> list[list[Glyph]]:
    """The runs between those separators that stand outside all brackets."""
    places = [place for place in outermost(items) if items[place].text in separators]
    return [items[start + 1 : end] for start, end in zip([-1, *places], [*places, len(items)], strict=True)]


def holds(items: list[Glyph], *texts: str) -> bool:
    """Whether one of the texts stands outside all brackets."""
    return any(items[place].text in texts for place in outermost(items))
