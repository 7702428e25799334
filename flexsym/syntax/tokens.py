"""What the scanners and the builder share: tokens, limits, pasted characters and the vocabulary."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from lark import Token

from flexsym.core.errors import ReadError
from flexsym.core.names import GREEK
from flexsym.kernel.functions import FUNCTIONS

MAX_LENGTH = 20_000  # characters
MAX_NESTING = 60  # brackets, and levels of the finished tree beyond that
MAX_DEPTH = 150
MAX_REMEMBERED = 2048  # formulas, by each stage that reads a manuscript
MAX_DIGITS = 1_000  # of a written number, and of the power of ten in `1e300`

PASTED = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("×·⋅∗∙", "*"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **{"≠": "!=", "÷": "/", "∕": "/", "⁄": "/", "≈": "~", "′": "'", "’": "'"},
}
_CIRCULAR = [stem + end for stem in ("sin", "cos", "tan", "cot", "sec", "csc") for end in ("", "h")]
FUNCTION_ALIASES = {
    **{"ln": "log", "sgn": "sign", "ceiling": "ceil", "Abs": "abs", "Min": "min", "Max": "max", "LambertW": "lambertw"},
    **{f"arc{name}": f"a{name}" for name in _CIRCULAR},
    **{f"ar{name}": f"a{name}" for name in _CIRCULAR if name.endswith("h")},
}
# These are functions wherever they stand. Any other is one only before an argument, unless its name is declared.
RESERVED_FUNCTIONS = frozenset([
    "sqrt", "exp", "log", "abs", "sign", "floor", "ceil", "factorial", "erf", "sin", "cos", "tan", "atan", "sinh",
    "cosh", "tanh", "binomial", "min", "max",
])  # fmt: skip
# A Greek letter is a function only in a claim in which it never stands without brackets after it.
GREEK_FUNCTIONS = {"Phi": "normal_cdf", "phi": "normal_pdf", "varphi": "normal_pdf", "Gamma": "Gamma", "gamma": "Gamma"}
BARE_ARGUMENT = re.compile(r"\s*\^\S+\s+\w|\s+(?!(?:and|or|integer)\b)\w")  # after a name in plain text
ARGUMENT = re.compile(rf"(?:\s*\^[0-9]+)?\s*\(|{BARE_ARGUMENT.pattern}")
_OPERAND_ENDS = ("NUMBER", "NAME", "NODE", "CLOSE", "END", "FACTORIAL", "POSITIVE", "TRANSPOSE", "DIFFERENTIAL")
CLOSER = {"(": ")", "[": "]", "{": "}", "|": "|", "floor": "floor", "ceil": "ceil", ".": "|"}


# Functions that are known by name, and that the prover cannot open. None of them is ever a variable.
OTHER_FUNCTIONS = frozenset([
    "erfi", "erfinv", "gcd", "lcm", "mod", "det", "lg", "Var", "Cov", "Corr", "Pr", "Prob", "argmin", "argmax",
])  # fmt: skip
DOUBTS = {
    "slash": "a/bc may mean a/(bc) or (a/b)c",
    "reach": "it is unclear how far an operator reaches",
    "call": "f(x) may be a call or a product",
    "mixed": "a whole number before a fraction may be a product or a mixed number",
    "braces": "braces do not print, so they may or may not stand for brackets",
    "label": "a superscript may be a label or a power",
    "word": "a run of letters may be one name or a product",
    "constant": "a letter may be the constant or a variable",
    "start": "a sum with no first index may start at 1 or at 0",
    "number": "a last number in brackets may be a factor or the formula's own number",
    "iterate": "f^2(x) may be a square, or f applied twice",
    "negative": "the negative part (x)^- may be max(-x, 0) or min(x, 0)",
    "raised": "the power in log(x)^n may be that of the argument",
    "thousands": "the point in 2.500 may part thousands",
    "comma": "the comma in 2,500 may be a decimal sign, or part thousands",
    "changes": "d ln y / d ln x may be a derivative, or a ratio of two changes",
    "exclamation": "a last ! may be a factorial, or only for stress",
    "times": "the letter x may be a factor or the sign of a product",
    "branch": "± stands for either sign",
    "subscript": "the subscript 2i may be twice i, or two subscripts",
}

Rate = tuple[str, tuple[str, ...]]  # a function, and the variables in which it is differentiated


@dataclass(frozen=True)
class Families:
    """Which subscripted names are members of sequences."""

    indices: frozenset[str] = frozenset()  # the letters that may stand in a member's subscript
    shapes: frozenset[tuple[str, bool, int]] = frozenset()  # a base, whether it has a label, how many indices
    layouts: frozenset[tuple[str, str]] = (
        frozenset()
    )  # a base, and where its indices stand among labels: "i." in x_{ik}
    multiples: frozenset[str] = frozenset()  # the bases in whose subscripts `2i` is twice i
    unsettled: frozenset[str] = frozenset()  # those in whose subscripts it may be
    numbered: frozenset[str] = frozenset()  # those whose numbered members, such as `c_1`, are plain symbols
    defined: frozenset[str] = frozenset()  # numbered functions with a definition of their own, which are no members

    @cached_property
    def bases(self) -> frozenset[str]:
        return frozenset(base for base, _, _ in self.shapes)


@dataclass(frozen=True)
class Vocabulary:
    """What the reader cannot tell from a formula alone. Only a manuscript sets the fields from `manuscript` on."""

    names: frozenset[str] = frozenset()  # declared symbols: `TC` is one name, `e` or `d` is a variable
    functions: frozenset[str] = frozenset()  # `f(x)` is a call
    doubtful: frozenset[str] = frozenset()  # `f(x)` is a call or a product: both are read, the call first
    special: frozenset[str] = frozenset()  # the Greek letters that name their usual functions, as in `Phi(z)`
    random: frozenset[str] = frozenset()  # the random variables; with one, `E[...]` is an expectation
    distributions: frozenset[str] = frozenset()  # the functions of which `F^{-1}` is the inverse
    variable: str = ""  # the one whose limits stand beside `[F]_a^b`

    manuscript: bool = False  # what the prover cannot open is read too, as opaque
    spaced: bool = False  # a converter put blanks between letters and between digits
    decimal_commas: bool = False  # `0,25` is a number
    factors: frozenset[str] = frozenset()  # like `doubtful`, but the product comes first
    valued: frozenset[str] = frozenset()  # functions that also stand bare, for their value
    parameters: Mapping[str, tuple[tuple[str, ...], ...]] = field(default_factory=dict, hash=False)  # of each function
    products: frozenset[str] = frozenset()  # those of `names` whose letters are all variables too
    constants: Mapping[str, bool] = field(default_factory=dict, hash=False)  # `e`, `pi` in doubt: is it likelier one?
    labels: Mapping[tuple[str, str], str] = field(default_factory=dict, hash=False)  # "sure", "likely" or "possible"
    operators: frozenset[str] = frozenset()  # the letters that are operators: `E`, `O`, `Delta`, `T`, `d`, `x`
    families: Families = Families()
    rates: Mapping[str, Rate] = field(default_factory=dict, hash=False)  # the names that are short for derivatives
    commands: frozenset[str] = frozenset()  # that are not defined, and that stand where a symbol would
    barred: frozenset[str] = frozenset()  # functions whose arguments a bar parts, as in `L(x | n)`

    def including(self, names: Iterable[str] = (), functions: Iterable[str] = ()) -> "Vocabulary":
        return replace(self, names=self.names | set(names), functions=self.functions | set(functions))

    @cached_property
    def words(self) -> frozenset[str]:
        """The bases of several letters."""
        bases = {name.split("_")[0] for name in self.names | self.functions}
        return frozenset(base for base in bases if len(base) > 1) - GREEK

    @cached_property
    def initials(self) -> frozenset[str]:
        return frozenset("Delta" if word.startswith("Delta") else word[0] for word in self.words)

    @cached_property
    def sure_labels(self) -> frozenset[str]:
        return frozenset(word for (_, word), certainty in self.labels.items() if certainty == "sure")

    def is_variable(self, constant: str) -> bool:
        """Whether `e` or `pi` is surely a variable."""
        return constant in self.names and constant not in self.constants

    def known_function(self, word: str, applied: bool) -> str | None:
        """The function of the kernel's table that a word names here. `applied` says that an argument follows."""
        name = FUNCTION_ALIASES.get(word, word)
        free = applied and word not in GREEK and word not in self.names and not self.is_function(word)
        return name if name in RESERVED_FUNCTIONS or (name in FUNCTIONS and free) else None

    def is_function(self, name: str) -> bool:
        return name in self.functions or name in self.valued


@dataclass
class Attempt:
    """One way to read a source. Where notation has two meanings, `either` says which this attempt takes."""

    source: str
    latex: bool
    vocabulary: Vocabulary
    flipped: frozenset[str] = frozenset()
    doubts: dict[str, None] = field(default_factory=dict)  # those met, in order

    def either(self, kind: str, subject: str = "") -> bool:
        """Whether to take the less usual meaning. In a manuscript, each subject is a doubt of its own."""
        doubt = f"{kind} {subject}" if self.vocabulary.manuscript else kind
        self.doubts[doubt] = None
        return doubt in self.flipped


def token(kind: str, value: Any, start: int, end: int) -> Token:
    made = Token(kind, "", start_pos=start, end_pos=end)
    made.value = value
    return made


def exact_number(text: str, source: str, position: int) -> Fraction:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > MAX_DIGITS or len(exponent) > 6 or abs(int(exponent or 0)) > MAX_DIGITS:
        raise ReadError(f"this number has more than {MAX_DIGITS:,} digits", source, position)
    return Fraction(text)


def ends_operand(tokens: list[Token]) -> bool:
    return bool(tokens) and tokens[-1].type in _OPERAND_ENDS
