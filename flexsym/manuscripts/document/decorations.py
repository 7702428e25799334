r"""Commands that only change how something looks: colours, marks of revision, boxes and classes of symbol.

What is coloured or marked as new becomes `{\color{x}...}`, whose braces are dropped where they are no argument.
"""

from __future__ import annotations

import re

from flexsym.manuscripts.document.expander import Command, Expander, Meaning
from flexsym.manuscripts.document.macros import Call, Macro
from flexsym.manuscripts.document.numbering import NUMBERING
from flexsym.manuscripts.document.sources import Text

_WHOLLY_MATHS = re.compile(r"\s*(?:\$|\\\()((?:[^$]|\\text\{[^{}]*\})*?)(?:\$|\\\))\s*")


def _box(specification: str, otherwise: str = r"{\color{x}#1}") -> Command:
    """A box holds prose even inside a formula. If that prose is all maths, it is part of the formula."""
    macro = Macro.of(specification, "")

    def box(expander: Expander, call: Call) -> None:
        inside = (macro.arguments(expander.stream, call) or [Text()])[-1]
        if expander.in_maths and (maths := _WHOLLY_MATHS.fullmatch(inside.string)):
            expander.push(call, r"{\color{x}#1}", inside[maths.start(1) : maths.end(1)])
        else:
            expander.push(call, otherwise, inside)

    return box


def _ensure_maths(expander: Expander, call: Call) -> None:
    inside = expander.stream.argument() or Text()
    expander.push(call, "#1" if expander.in_maths else r"\(#1\)", inside)


def _operator_name(expander: Expander, call: Call) -> None:
    expander.stream.take(r"\*")
    expander.emit(expander.whole(call).text(r"\operatorname"))


def _deleted_by_latexdiff(expander: Expander, call: Call) -> None:
    expander.stream.verbatim_until(r"\\DIFdelend(?:FL)?\b")


def _numbering(expander: Expander, call: Call) -> None:
    """It is passed on to the reader, even from a preamble."""
    arguments = expander.stream.take(NUMBERING[call.name]) or Text()
    expander.emit_setting(Text.join([call.text(f"\\{call.name}"), arguments, call.text(" ")]))


def _macros(names: str, specification: str, body: str) -> dict[str, Meaning]:
    return dict.fromkeys(names.split(), Macro.of(specification, body))


DECORATIONS: dict[str, Meaning] = {
    **_macros("textcolor mathcolor", "o m m", r"{\color{x}#3}"),
    **_macros("added highlight", "o m", r"{\color{x}#2}"),
    **_macros("replaced", "o m m", r"{\color{x}#2}"),
    **_macros("DIFadd DIFaddFL uwave uline mathop medmath mathlarger mathsmaller", "m", r"{\color{x}#1}"),
    **_macros("alert structure uncover visible", "d<> m", r"{\color{x}#2}"),
    **_macros("onslide", "d<>", ""),
    **_macros("tcbhighmath", "o m", r"{\color{x}#2}"),
    **_macros("tikzmarknode", "o m m", r"{\color{x}#3}"),
    **_macros("tikzmark leftroot uproot", "m", ""),
    **_macros("deleted todo", "o m", ""),
    **_macros("sout xout DIFdel DIFdelFL", "m", ""),
    **_macros("DIFaddbegin DIFaddend DIFaddbeginFL DIFaddendFL DIFdelend DIFdelendFL", "", ""),
    **dict.fromkeys(["DIFdelbegin", "DIFdelbeginFL"], _deleted_by_latexdiff),
    **_macros("cancel bcancel xcancel mathclap mathllap mathrlap AtBeginDocument", "m", "#1"),
    **_macros("mathrel mathbin mathord mathinner mathopen mathclose shoveleft shoveright", "m", "#1"),
    **_macros("cancelto", "m m", "#2"),
    **_macros("smash num numprint", "o m", "#2"),
    **_macros("SI", "o m m", r"#2\ensuremath{\,\text{#3}}"),
    **_macros("texorpdfstring @firstoftwo", "m m", "#1"),
    **_macros("@secondoftwo", "m m", "#2"),
    **_macros("mathchoice", "m m m m", "#1"),
    **_macros("nicefrac sfrac", "m m", r"\ensuremath{\frac{#1}{#2}}"),
    **_macros("xspace relax protect long makeatletter makeatother ignorespaces unskip allowbreak pause", "", ""),
    **_macros("displaybreak", "o", ""),
    **_macros("cr", "", r"\\"),
    **_macros("eqalign", "m", r"\begin{aligned}#1\end{aligned}"),
    **_macros("displaylines", "m", r"\begin{gathered}#1\end{gathered}"),
    **_macros("splitfrac splitdfrac", "m m", "#1 #2"),
    **_macros("mfrac", "", r"\frac"),
    **_macros("IEEEnonumber", "s", r"\nonumber "),
    **_macros("IEEEyesnumber IEEEyessubnumber IEEEeqnarraynumspace", "s", ""),
    **_macros("coloneq colonequals Coloneqq", "", ":="),
    **_macros("thickapprox risingdotseq fallingdotseq eqsim", "", r"\approx "),
    **_macros("lneq lneqq", "", "<"),
    **_macros("gneq gneqq", "", ">"),
    **_macros("mleft", "", r"\left"),
    **_macros("mright", "", r"\right"),
    **dict.fromkeys(["hl", "fbox"], _box("m")),
    **dict.fromkeys(["colorbox", "scalebox", "raisebox"], _box("o m o m")),
    "adjustbox": _box("m m"),
    **dict.fromkeys(["fcolorbox", "resizebox"], _box("s m m m")),
    "ensuremath": _ensure_maths,
    "operatorname": _operator_name,
    **{name: _numbering for name in NUMBERING if name != "documentclass"},
}
