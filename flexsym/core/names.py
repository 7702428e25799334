"""One spelling for each symbol, whether it came from text, LaTeX or SymPy.

A name is a base, an optional subscript and marks: `\\bar{y}_2^*` is `y_2_bar_star`.
"""

import re
import unicodedata
from collections.abc import Iterable

GREEK = frozenset(
    [
        "alpha",
        "beta",
        "gamma",
        "delta",
        "epsilon",
        "zeta",
        "eta",
        "theta",
        "iota",
        "kappa",
        "lambda",
        "mu",
        "nu",
        "xi",
        "pi",
        "rho",
        "sigma",
        "tau",
        "upsilon",
        "phi",
        "chi",
        "psi",
        "omega",
        "varepsilon",
        "vartheta",
        "varphi",
        "varrho",
        "Gamma",
        "Delta",
        "Theta",
        "Lambda",
        "Xi",
        "Pi",
        "Sigma",
        "Upsilon",
        "Phi",
        "Psi",
        "Omega",
        "ell",
    ]
)
ACCENTS = ("hat", "bar", "tilde", "dot", "underline", "cal", "bold")
MARKS = (*ACCENTS, "star", "prime")
_COMMAND = {"cal": "mathcal", "bold": "mathbf"}


def greek_name(letter: str) -> str | None:
    """`θ` is `theta`. Anything that is not a Greek letter gives None."""
    words = unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "").lower().replace("lamda", "lambda").split()
    if words[:1] != ["greek"]:
        return None
    name = words[-1].capitalize() if "capital" in words else words[-1]
    return name if name in GREEK else None


def join(base: str, subscript: str = "", marks: Iterable[str] = ()) -> str:
    if subscript and not subscript.isalnum():
        subscript = "{" + subscript + "}"
    return "_".join([base, *filter(None, [subscript]), *sorted(marks, key=MARKS.index)])


def split(name: str) -> tuple[str, str, list[str]]:
    """The base, the subscript and the marks.

    >>> split("y_2_bar_star")
    ('y', '2', ['bar', 'star'])
    """
    base, *rest = name.split("_")
    marks: list[str] = []
    while rest and rest[-1] in MARKS:
        marks.insert(0, rest.pop())
    subscript = "_".join(rest)
    return base, subscript[1:-1] if re.fullmatch(r"\{[^{}]*\}", subscript) else subscript, marks


def name_latex(name: str, subscript: str | None = None) -> str:
    base, own, marks = split(name)
    if subscript is None:
        subscript = "\\" + own if own in GREEK else own.replace("_", ",")
    text = "\\" + base if base in GREEK else base if len(base) == 1 else rf"\mathit{{{base}}}"
    for mark in marks:
        text = rf"\{_COMMAND.get(mark, mark)}{{{text}}}" if mark in ACCENTS else text
    text += f"_{{{subscript}}}" if subscript else ""
    return text + "'" * marks.count("prime") + "^{*}" * ("star" in marks)
