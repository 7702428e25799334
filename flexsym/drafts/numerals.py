"""A sentence or a cell with its numbers and its quantities picked out, as authors type them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction

from flexsym.core.errors import InputError
from flexsym.drafts.members import with_plain_members
from flexsym.kernel.balls import constant_value
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.context.symbols import Symbols, plainer_names
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.lexemes import equates, lex, sides_of
from flexsym.manuscripts.statements.manuscript import DISPLAY, Link, Manuscript, Sentence, Statement

_MONEY = r"(?:Rs\.?|EUR|USD|US|INR|GBP|RMB|CNY|[€£¥₹¤])"
_DIGITS = (
    r"(?:[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?: \d{3})+)(?!\d)(?:\.\d{1,20})?"
    r"|0,\d{1,20}|\d{1,20}(?:\.\d{1,20})?|\.\d{1,20})"
)
_NUMBER = (
    rf"(?P<sign>(?<![\d%])[-+−–] ?)?(?P<money>{_MONEY} ?)?(?P<minus>[-−])?(?P<digits>{_DIGITS})"
    r"(?:(?:[eE]| ?[×x·*] ?10\^?)(?P<power>[-+−]?\d{1,2}))?(?P<percent> ?(?:%|per ?cent\b))?"
)
_PLAIN_NAME = r"[A-Za-zα-ωΑ-Ω]{1,4}(?:_\{?\w{1,4}\}?|\d)?(?:\^?\{?[*∗]\}?)?"
_TOKEN = re.compile(
    rf"\$(?P<maths>\d+)|@\d+|(?P<display>{DISPLAY})|(?<![\w.])(?P<number>{_NUMBER})(?![\d]|\.\d|(?:st|nd|rd|th)\b)"
    rf"|(?<![\w'’/])(?P<name>{_PLAIN_NAME})(?= ?= ?(?:{_MONEY} ?)?[-−]?\.?\d)|[§#]"
)
_IN_MATHS = re.compile(rf"\s*{_NUMBER}\s*(?:\^\s*(?:[*†]|\\dagger|\\ast|\\star|[a-d])+)?\s*(?P<unit>[/«].*)?")
_CLEANING = [
    (r"\\(?:text(?:euro|dollar|sterling|yen)|EUR|[Rr]upee)(?![A-Za-z])", r"\\euro "),
    (r"\\(?:math|text)(?:bf|it)\b|\\(?:bm|boldsymbol|underline|bf|num|left|right)\b|\\phantom\{[^{}]*\}", ""),
    (r"\\(?:text\w*|mbox|mathrm)\s*\{\s*(Rs\.?|EUR|USD|[€£¥₹]|\\(?:\$|euro|pounds)|\\?%)\s*\}", r"\1"),
    (r"\\(?:text\w*|mbox|mathrm)\s*\{|\{\s*\\rm\b", "«"),
    (r"\\\$|\\(?:euro|pounds|yen)(?![a-z])", "¤"),
    (r"\\times|\\cdot", "×"),
    (r"\\%", "%"),
    (r"[{}]|\\!", ""),
    (r"(?:\\[,;: ]|[~\s])+", " "),
    (r"(?<=\d) ?([.,]) ?(?=\d)", r"\1"),
]
_CONJUNCTION = re.compile(r"\\(?:text\w*|mbox)\s*\{\s*,?\s*and\s*\}")
_BRACKETED = re.compile(
    r"\s*(?:\\(?:math\w+|text|operatorname)\s*)?\{?(?P<law>Poisson|[NU]?)[a-z]*\}?\s*(?:\\left)?(?:[(\[]|\\\{)"
)
_BOLD = re.compile(r"\\(?:mathbf|boldsymbol|bm|pmb|boldmath)(?![a-z])")  # as a heading is set
_CHANGED = re.compile(r"[-+]\s*[\d.]+\s*(?:\\,)?\\%\s*$")  # as in D + 20%
_DIAGONAL = re.compile(r"\\(?:backslash|setminus|diagdown)(?![a-z])")
_COMMA = re.compile(r"(?<![\d,])(?<!\d\{,\})(\d+)(?:,|\{,\})(\d+)(?!\d|,\d|\{,\})")
_CLOSING = re.compile(r"(?:\\right)?(?:[)\]]|\\\})\s*$")


@dataclass(frozen=True, eq=False)
class Numeral:
    text: str  # its digits, without separators; "" if it is a fraction or the like
    shown: Fraction  # 20 for 20%
    offset: int
    percent: bool = False
    signed: bool = False
    link: Link | None = None  # if it ends a display

    @property
    def value(self) -> Fraction:
        return self.shown / 100 if self.percent else self.shown

    @property
    def digits(self) -> int:
        """How many are significant, with the zeros at its end."""
        return len(Decimal(self.text).as_tuple().digits) if self.text else 0

    @property
    def telling_digits(self) -> int:
        """Without the zeros at its end, since round numbers agree by chance far more often."""
        return len(Decimal(self.text).normalize().as_tuple().digits) if self.text else 0


@dataclass
class Phrase:
    """In `words`, `§0`, `§1`, ... stand for the quantities, `#0`, `#1`, ... for the numerals, and ▫ for other maths."""

    sentence: Sentence
    words: str = ""
    quantities: list[Node] = field(default_factory=list)
    numerals: list[Numeral] = field(default_factory=list)

    def quantity(self, node: Node) -> str:
        self.quantities.append(with_plain_members(node))
        return f" §{len(self.quantities) - 1} "

    def numeral(self, numeral: Numeral) -> str:
        self.numerals.append(numeral)
        return f" #{len(self.numerals) - 1} "


def _numeral(found: re.Match[str], offset: int) -> Numeral:
    digits = re.sub(r"^0,", "0.", found["digits"])
    negative = found["minus"] or (found["sign"] or "+").strip() != "+"
    text = ("-" if negative else "") + re.sub("[, ]", "", digits)
    if found["power"]:
        text += "E" + found["power"].replace("−", "-")
    return Numeral(text, Fraction(Decimal(text)), offset, bool(found["percent"]), bool(found["sign"]))


def _cleaned(source: str) -> str:
    for pattern, new in _CLEANING:
        source = re.sub(pattern, new, source)
    return source


def _is_inside_a_number(source: str, comma: int) -> bool:
    return bool(re.search(r"(?<![\d.])\d{1,3}$", source[:comma]) and re.match(r",(?:\\!)?\d{3}(?!\d)", source[comma:]))


def _has_decimal_commas(sentences: Sequence[Sentence]) -> bool:
    """Whether numbers such as 12,5 outnumber those such as 12.5. A comma between brackets may part two items."""
    texts = [sentence.words for sentence in sentences if sentence.kind != "heading"]
    maths = [inline.text.string for sentence in sentences for inline in sentence.maths]
    texts += [text for text in maths if "{,}" in text or not re.search(r"[(\[{]|[ijk]\s*=", text)]
    commas = sum(len(found[2]) != 3 for text in texts for found in _COMMA.finditer(text))
    return commas > max(1, sum(len(re.findall(r"\d\.\d", text)) for text in (*texts, *maths)))


class Phraser:
    def __init__(self, manuscript: Manuscript, symbols: Symbols) -> None:
        self.sources, self.symbols = manuscript.sources, symbols
        self._reader = next((one.read for sentence in manuscript.sentences for one in sentence.statements), None)
        self._cursor = 0
        self._commas = _has_decimal_commas(manuscript.sentences)

    def _with_points(self, text: Text) -> Text:
        return text.replaced(_COMMA, lambda found: f"{found[1]}.{found[2]}") if self._commas else text

    def read(self, source: str) -> Node | None:
        with suppress(InputError):
            return self._reader(source)[0] if self._reader and len(source) < 400 else None
        return None

    def plain_name(self, written: str) -> Node | None:
        """A name of the draft that is typed outside maths, such as `TC` or `t_1^*`."""
        written = written.strip()
        if not re.fullmatch(_PLAIN_NAME, written):
            return None
        source = re.sub(r"\^?\{?[*∗]\}?", "^*", re.sub(r"(?<=[^\W\d_])(\d)", r"_\1", written))
        node = self.read(source)
        if node is not None and node.op == "index":
            return with_plain_members(node)
        if node is None or node.op != "sym":
            return None
        return node if any(name in self.symbols.uses for name in (node.value, *plainer_names(node.value)[:1])) else None

    def _offset(self, digits: str) -> int:
        """Where a number of the prose stands. The words have lost their places, so it is looked up in the source."""
        file = self.sources.file_at(self._cursor)
        written = r"(?:[^\w\n.&|]|\\[a-z]+){0,6}".join(
            map(re.escape, re.split("[, .]" if self._commas else "[, ]", digits))
        )
        start = self._cursor - file.offset
        found = re.compile(rf"(?<![\d.]){written}(?!\.?\d)").search(file.string, start, start + 3000)
        if found:
            self._cursor = file.offset + found.end() - 1
        return self._cursor

    def _piece(self, text: Text, phrase: Phrase) -> str:
        """One side of a relation."""
        if not text.string.strip():
            return ""
        if found := _IN_MATHS.fullmatch(_cleaned(text.string)):
            unit = found["unit"] or ""
            if not unit or "«" in unit:
                return phrase.numeral(_numeral(found, text.starts[0])) + re.sub(r"[«§#\d]", " ", unit)
        if (change := _CHANGED.search(text.string)) and change.start():
            return self._piece(text[: change.start()], phrase) + self._piece(text[change.start() :], phrase)
        opening, closing = _BRACKETED.match(text.string), _CLOSING.search(text.string)
        listed = "," in text.string or (opening is not None and opening["law"] == "Poisson")
        if opening and closing and listed and (opening["law"] or not re.search("[a-z]", opening[0][:1])):
            inside = text[opening.end() : closing.start()]
            if not opening["law"] or phrase.words.rstrip().endswith(("~", "∈")) or not phrase.words.strip():
                return f" {opening['law']} ({self._listed(inside, phrase)}) "
        node = self.read(_BOLD.sub("", text.string) if phrase.sentence.kind == "row" else text.string)
        if node is None or node.is_statement:
            return " ▫ " + " ".join(re.findall(r"%|Delta|[A-Za-z]{4,}(?=[ }])", text.string))
        if families(node):
            return phrase.quantity(node)
        with suppress(GiveUp):
            if node.size < 8 and (value := constant_value(node)) is not None:
                return phrase.numeral(Numeral("", Fraction(value), text.starts[0]))
        return " ▫ "

    def _listed(self, text: Text, phrase: Phrase) -> str:
        """The items between brackets. If no comma would part them otherwise, each one does."""
        commas = [one.start for one in lex(text.string) if one.kind == "comma" and not one.depth]
        cuts = [k for k in commas if not _is_inside_a_number(text.string, k)] or commas
        spans = zip([0, *(k + 1 for k in cuts)], [*cuts, len(text)], strict=True)
        return " , ".join(self._piece(text[start:end], phrase) for start, end in spans)

    def _maths(self, text: Text, phrase: Phrase) -> None:
        text, start = self._with_points(text).replaced(_CONJUNCTION, lambda _: ";"), 0
        text = text.replaced(_DIAGONAL, lambda _: ";")
        for one in lex(text.string):
            if one.depth or one.kind not in ("relation", "comma", "gap", "arrow", "implies"):
                continue
            if one.word == "," and _is_inside_a_number(text.string, one.start):
                continue
            phrase.words += self._piece(text[start : one.start], phrase)
            signs = {"\\sim": " ~ ", "\\in": " ∈ "}
            phrase.words += (
                " = " if equates([one.word]) else signs.get(one.word, " < " if one.kind == "relation" else ", ")
            )
            start = one.end
        phrase.words += self._piece(text[start:].replaced(r"[\s.]+$", lambda _: ""), phrase)

    def _displayed(self, statement: Statement, phrase: Phrase) -> str:
        """A display that gives a quantity a number."""
        first, last = statement.links[0], statement.links[-1]
        relations = [link.readings[0] for link in statement.links if link.readings]
        if len(relations) < len(statement.links) or any(relation.op not in ("=", "~") for relation in relations):
            return f" {DISPLAY} "
        head, sides = first.readings[0].args[0], sides_of(last.text.string)
        if families(relations[-1].args[1]) or not families(head) or not sides or statement.directive.word == "skip":
            return f" {DISPLAY} "
        written = self._piece(self._with_points(last.text[slice(*sides[-1])]), phrase)
        if "#" not in written:
            return f" {DISPLAY} "
        phrase.numerals[-1] = replace(phrase.numerals[-1], link=last)
        unit = re.match(r"[a-z/ ]*", statement.after) if statement.remarked else None
        return f"{phrase.quantity(head)} = {written} {unit[0] if unit else ''}, "

    def phrase(self, sentence: Sentence) -> Phrase:
        phrase, reached = Phrase(sentence), 0
        if sentence.kind != "row" or not 0 <= self._cursor - sentence.offset < 50_000:
            self._cursor = sentence.offset
        displays = list(dict.fromkeys(one.display for one in sentence.statements if one.display is not None))
        words = _COMMA.sub(r"\1.\2", sentence.words) if self._commas else sentence.words
        for found in _TOKEN.finditer(words):
            phrase.words += words[reached : found.start()]
            reached = found.end()
            if found["maths"]:
                text = sentence.maths[int(found["maths"])].text
                self._maths(text, phrase)
                near = bool(text.string) and 0 < text.starts[0] - self._cursor < 3000
                self._cursor = text.starts[0] if near else self._cursor
            elif found["display"] and displays:
                shown = displays.pop(0)
                for statement in (one for one in sentence.statements if one.display == shown):
                    phrase.words += self._displayed(statement, phrase)
            elif found["number"]:
                phrase.words += phrase.numeral(_numeral(found, self._offset(found["digits"])))
            elif found["name"] and (node := self.plain_name(found["name"])):
                phrase.words += phrase.quantity(node)
            elif found[0] not in "§#":
                phrase.words += found[0]
        phrase.words = " ".join((phrase.words + words[reached:]).split())
        phrase.words = re.sub(r"#(\d+) (?:%|per ?cent\b)", lambda found: _as_percent(found, phrase), phrase.words)
        phrase.words = re.sub(rf"{_MONEY} (?=#)", "", phrase.words).replace("≈", "=")
        return phrase


def _as_percent(found: re.Match[str], phrase: Phrase) -> str:
    """The sign may stand outside the maths, as in `$i = 20$%`."""
    phrase.numerals[int(found[1])] = replace(phrase.numerals[int(found[1])], percent=True)
    return f"#{found[1]}"
