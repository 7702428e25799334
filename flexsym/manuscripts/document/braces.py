r"""Take out of a formula the colours, and the braces that print as nothing but would be read as brackets.

`2{\color{red} a + b}` prints as 2a + b, so it must not be read as 2(a + b). And `{{I}_{m}}`, as MathType writes
it, is the plain symbol `I_{m}`.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import lru_cache

from flexsym.core.names import GREEK
from flexsym.manuscripts.document.editors import IDLE_BRACE
from flexsym.manuscripts.document.sources import Text
from flexsym.syntax.tokens import MAX_REMEMBERED

_TOKEN = re.compile(
    r"%[^\n]*|(?P<colour>\\color\s*(?:\[[^\[\]]*\]\s*)?\{[^{}]*\}\s*|\\normalcolor\b)|\\sqrt\s*\[[^\[\]]*\]"
    r"|\\begin\{(?:aligned|gathered|split|d?cases)\}|\\end\{[^{}]*\}"
    r"|\\(?:left|right)(?![a-z])\s*(?:\\[A-Za-z]+|\\?.)|\\[A-Za-z]+\*?|\\.|\S",
    re.DOTALL,
)
_LEFT, _RIGHT = re.compile(r"\\left(?![a-z])"), re.compile(r"\\right(?![a-z])")
_STRESSED_TERM = re.compile(r"\\(?:boxed|underline|mathbf|boldsymbol|bm)\s*\{(?=\s*[-+])")  # as in a \boxed{+ b}
_SCRIPT = re.compile(r"\s*[_^']")
_STYLES = "hat widehat bar tilde widetilde vec dot ddot check mathrm mathit mathbf mathcal mathbb mathsf boldsymbol bm"
_ONE_ARGUMENT = (
    f"{_STYLES} sqrt overline underline boxed Aboxed underbrace overbrace text textrm textit textbf mbox hbox "
    "operatorname label tag intertext shortintertext lefteqn phantom substack"
)
_LETTERS = {"text", *GREEK, *_STYLES.split()}  # the commands that make one symbol
_ARGUMENTS = {
    "^": 1,
    "_": 1,
    **dict.fromkeys(_ONE_ARGUMENT.split(), 1),
    **dict.fromkeys(["frac", "dfrac", "tfrac", "cfrac", "binom", "dbinom", "tbinom"], 2),
    **dict.fromkeys(["overset", "underset", "stackrel"], 2),
}
_SIGNS = {"+", "-", "=", "<", ">", r"\le", r"\leq", r"\ge", r"\geq", r"\approx", r"\pm"}
_LONE_OPERATORS = {r"\times", r"\cdot", "/", "(", ")", "[", "]"}
_SYMBOLS = {*_SIGNS, r"\times", r"\cdot", r"\quad", r"\qquad", r"\partial", *("\\" + name for name in GREEK)}
_INFIXES = {r"\over", r"\choose", r"\atop"}
_FONTS = {r"\rm", r"\bf", r"\it", r"\cal"}


@dataclass
class Group:
    start: int
    is_argument: bool = False
    may_be_argument: bool = False  # it follows a command such as \sum or \ln, or one that is not known
    is_coloured: bool = False
    has_sign: bool = False  # outside any brackets
    is_fraction: bool = False
    has_font: bool = False
    awaited: int = 0  # how many arguments the last command in it still takes
    after_unknown: bool = False
    brackets: int = 0
    bases: list[str] = field(default_factory=list)  # its tokens that are neither scripts nor arguments
    has_script: bool = False

    def is_idle(self, script_follows: bool) -> bool:
        only = self.bases[0] if len(self.bases) == 1 else ""
        is_symbol = only.isalpha() or only[1:] in _LETTERS
        if self.is_argument or self.is_fraction or (self.has_font and not self.has_sign):
            return False
        if only and self.has_script and script_follows:
            return False
        return self.is_coloured or (
            not self.may_be_argument and (self.has_sign or self.brackets != 0 or is_symbol or only in _LONE_OPERATORS)
        )

    def take_group(self, inner: Group, is_dropped: bool) -> None:
        if is_dropped:
            self.has_sign |= inner.has_sign
            self.has_script |= inner.has_script
            self.bases += inner.bases[:2]
        elif not inner.is_argument:
            self.bases.append("{}")

    def take(self, word: str) -> None:
        """Note a token that stands directly in the group."""
        is_script = self.awaited > 0
        if word in ("^", "_", "'"):
            self.has_script = True
        elif not is_script:
            self.bases.append(word)
            self.after_unknown = word[1:].isalpha() and word not in _SYMBOLS and word[1:] not in _ARGUMENTS
        self.awaited = _ARGUMENTS.get(word.split("[")[0].strip("\\* "), max(self.awaited - 1, 0))
        self.is_fraction |= word in _INFIXES
        self.has_font |= word in _FONTS
        if word in ("(", "[", r"\{") or _LEFT.match(word):
            self.brackets += 1
        elif word in (")", "]", r"\}") or _RIGHT.match(word):
            self.brackets -= 1
        elif word in _SIGNS and self.brackets <= 0 and not is_script:
            self.has_sign = True


@lru_cache(maxsize=MAX_REMEMBERED)
def _idle_spans(maths: str) -> list[tuple[int, int]]:
    groups, dropped = [Group(0)], []
    for token in _TOKEN.finditer(maths):
        group = groups[-1]
        if token["colour"]:
            group.is_coloured = True
            dropped.append(token.span())
        elif token[0] == "{":
            groups.append(Group(token.start(), group.awaited > 0, group.after_unknown))
            group.awaited = max(group.awaited - 1, 0)
        elif token[0] == "}" and len(groups) > 1:
            groups.pop()
            is_idle = group.is_idle(script_follows=_SCRIPT.match(maths, token.end()) is not None)
            groups[-1].take_group(group, is_idle)
            if is_idle:
                dropped += [(group.start, group.start + 1), token.span()]
        else:
            group.take(token[0])
    return dropped


def without_idle_braces(maths: Text) -> Text:
    if "{" not in maths.string:
        return maths
    maths = maths.replaced(_STRESSED_TERM, lambda _: IDLE_BRACE)
    return maths.without(_idle_spans(maths.string))
