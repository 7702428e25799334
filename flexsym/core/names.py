"""One spelling for each symbol, whether it came from text, LaTeX or SymPy.

A name is a base, an optional subscript and marks: `\\bar{y}_2^*` is `y_2_bar_star`.
A superscript that is a label, and no power, is a mark too: `\\Pi^{r*}` is `Pi_sup_r_star`.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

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
        "varpi",
        "varsigma",
        "varkappa",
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
ACCENTS = (
    *("hat", "bar", "tilde", "dot", "ddot", "check", "breve", "grave", "acute", "mathring", "vec", "underline"),
    *("cal", "bold", "mathbb", "mathscr", "mathfrak"),
)
MARKS = (*ACCENTS, "sup", "star", "dagger", "prime")
_COMMAND = {"cal": "mathcal", "bold": "mathbf"}
_ATOM = re.compile(
    "|".join([*sorted(GREEK - {"nu", "xi", "pi", "mu"}, key=len, reverse=True), "^(?:nu|xi|pi|mu)$", "."])
)


def greek_name(letter: str) -> str | None:
    """`θ` is `theta`. Anything that is not a Greek letter gives None."""
    words = unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "").lower().replace("lamda", "lambda").split()
    if words[:1] != ["greek"]:
        return None
    name = words[-1].capitalize() if "capital" in words else words[-1]
    return name if name in GREEK else None


def _braced(script: str) -> str:
    return script if script.isalnum() else "{" + script + "}"


def _unbraced(script: str) -> str:
    return script[1:-1] if re.fullmatch(r"\{[^{}]*\}", script) else script


def label_mark(label: str) -> str:
    """The mark of a name whose superscript is this label."""
    return "sup_" + _braced(label.replace("_", ""))


def label_of(name: str) -> str:
    """
    >>> label_of("Pi_sup_r_star"), label_of("Q_star")
    ('r', '')
    """
    return next((_unbraced(mark[4:]) for mark in split(name)[2] if mark.startswith("sup_")), "")


def join(base: str, subscript: str = "", marks: Iterable[str] = ()) -> str:
    parts = [base, _braced(subscript)] if subscript else [base]
    return "_".join([*parts, *sorted(marks, key=lambda mark: MARKS.index(mark.partition("_")[0]))])


def split(name: str) -> tuple[str, str, list[str]]:
    """The base, the subscript and the marks.

    >>> split("y_2_bar_star"), split("w_0_sup_h")
    (('y', '2', ['bar', 'star']), ('w', '0', ['sup_h']))
    """
    base, *rest = name.split("_")
    marks: list[str] = []
    while rest:
        if rest[-1] in MARKS and rest[-1] != "sup":
            marks.insert(0, rest.pop())
        elif rest[-2:-1] == ["sup"]:
            marks.insert(0, "_".join(rest[-2:]))
            del rest[-2:]
        else:
            break
    return base, _unbraced("_".join(rest)), marks


@lru_cache(maxsize=4096)
def is_starred(name: str) -> bool:
    return "star" in split(name)[2]


def atoms(script: str) -> list[str]:
    """The letters, digits and signs of a subscript or a label. A Greek letter is one atom.

    >>> atoms("t+tau")
    ['t', '+', 'tau']
    """
    return [atom for piece in re.findall("[A-Za-z]+|.", script) for atom in _ATOM.findall(piece)]


def _script_latex(script: str) -> str:
    if script in ("circ", "infty"):
        return "\\" + script
    if script.isalpha() and len(script) > 2 and script not in GREEK:
        return script
    return "".join(f"\\{atom} " if atom in GREEK else atom for atom in atoms(script)).strip()


def _base_latex(base: str) -> str:
    if base in GREEK:
        return "\\" + base
    changed = base.removeprefix("Delta")
    if changed != base and (changed in GREEK or (changed.isalpha() and (len(changed) == 1 or changed.isupper()))):
        return r"\Delta " + ("\\" + changed if changed in GREEK else changed)
    return base if len(base) == 1 else rf"\mathit{{{base}}}"


@lru_cache(maxsize=4096)
def name_latex(name: str, indices: str = "") -> str:
    r"""The name as LaTeX. The indices of a sequence's member follow the sequence's own subscript.

    >>> print(name_latex("Pi_sup_r_star"), name_latex("h_1", "i"))
    \Pi^{r*} h_{1,i}
    """
    base, own, marks = split(name)
    if "{" not in name:
        own = own.replace("_", ",")
    subscript = ",".join(filter(None, [_script_latex(own), indices]))
    text = _base_latex(base)
    for mark in marks:
        if mark in ACCENTS:
            text = rf"\{_COMMAND.get(mark, mark)}{{{text}}}"
    if subscript:
        text += f"_{{{subscript}}}"
    label = label_of(name)
    if label.isalpha() and len(label) > 1 and _script_latex(label) == label:
        label = rf"\mathrm{{{label}}}"
    else:
        label = _script_latex(label)
    raised = label + "*" * marks.count("star") + r"\dagger" * marks.count("dagger")
    text += "'" * marks.count("prime")
    return f"{text}^{{{raised}}}" if raised else text
