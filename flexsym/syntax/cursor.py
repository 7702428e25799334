"""A place among the LaTeX glyphs of one brace level, and the arguments, scripts and names that can be taken there."""

import re
from typing import NoReturn, Self

from flexsym.core import names
from flexsym.core.errors import ReadError
from flexsym.kernel.terms import RELATIONS
from flexsym.syntax.glyphs import CLOSERS, END, FONTS, Glyph, group, spelled
from flexsym.syntax.tokens import Attempt

WORDS = {"and": "_AND", "or": "_OR", "integer": "INTEGER"}
_PROSE = frozenset([*WORDS, "if", "for", "where", "when", "with", "otherwise"])
_CONNECTING = _PROSE - {"and", "for", "with"} | {"is", "are", "as", "by", "since", "iff", "so", "then", "all", "given"}
_INFIX = {r"\over": r"\frac", r"\choose": r"\binom"}
_ARGUMENTS = {r"\frac": 2, r"\sqrt": 1, **dict.fromkeys([*FONTS, *("\\" + accent for accent in names.ACCENTS)], 1)}
_MARKS = {"*": "star", "'": "prime", r"\dagger": "dagger", r"\bullet": "dot"}
_AFTER_STAR = ("", "+", "/", "^", ",", *RELATIONS, *CLOSERS)
_SUBSCRIPT = re.compile(r"[A-Za-z0-9,+\-()*']+")
_FREE_SUBSCRIPT = re.compile(r"[^{}\\_][^{}\\]*")  # a manuscript's
_INDEX = r"(?:[0-9]+|[A-Za-z](?:[-+][0-9])?)"
_ALWAYS_LABEL = re.compile(rf"[-+]|circ|max|min|\((?:-[ij]|{_INDEX}(?:,{_INDEX})*)\)")
_TYPED = re.compile(r"(?:ln|log|exp)(?![A-Za-z])|(?:[Mm]in|[Mm]ax)(?= ?[(\\_])")  # with no backslash
_TYPED_IN_MANUSCRIPTS = re.compile(
    rf"{_TYPED.pattern}|(?:lim|sup|inf)(?= ?_)|arg(?= ?(?:m[ai]|\\))|(?:sin|cos|tan|sqrt)(?= ?[(\\])"
    r"|(?:ln|log)(?=[A-Z])|L(?:n|og)(?= ?[(\\]| [A-Za-z](?![A-Za-z]))"
)
_TYPED_STARTS = frozenset(["ln", "lo", "ex", "mi", "ma", "Mi", "Ma", "li", "su", "in", "ar", "si", "co", "ta", "sq"])
_CAPITALISED = {"Ln": "ln", "Log": "log"}

Parts = tuple[str, str, list[str]]  # a name's base, subscript and marks


def _without_over(items: list[Glyph]) -> list[Glyph]:
    """Plain TeX's `a \\over b` is a fraction of all that stands on each side of it, within its braces."""
    places = [k for k, item in enumerate(items) if item.text in _INFIX]
    if len(places) != 1 or places[0] in (0, len(items) - 1):
        return items
    sign = Glyph(_INFIX[items[places[0]].text], items[0].start, items[0].start)
    return [sign, group(items[: places[0]]), group(items[places[0] + 1 :])]


def is_letter(glyph: Glyph) -> bool:
    return len(glyph.text) == 1 and glyph.text.isascii() and glyph.text.isalpha()


def is_between_factors(items: list[Glyph], place: int) -> bool:
    """Whether a letter stands as a typed times sign does, in `P x Q` and `5 x 4`."""
    if not 0 < place < len(items) - 1 or not (items[place].gap and items[place + 1].gap):
        return False
    before, after = items[place - 1].text, items[place + 1].text
    ends = before.isalnum() or before in ("{}", ")", r"\%") or before[1:] in names.GREEK
    return ends and (after.isalnum() or after in ("(", r"\frac", r"\$", *FONTS) or after[1:] in names.GREEK)


def command_name(command: str) -> Parts:
    r"""The symbol that an undefined command is taken for. That of `\r` is a Fraktur r, to keep it apart from `r`."""
    return command[1:], "", ["mathfrak"] if len(command) == 2 else []


def is_upright(script: Glyph) -> bool:
    """Whether all of it is set in a font for words."""
    parts = script.parts
    if len(parts) == 1 and parts[0] is not script:
        return is_upright(parts[0])
    return len(parts) == 2 and parts[0].text in FONTS


def is_transpose(script: Glyph) -> bool:
    return spelled(script) == "top" or (spelled(script) == "T" and is_upright(script))


class Cursor:
    def __init__(self, attempt: Attempt, items: list[Glyph]) -> None:
        self.attempt, self.items, self.at = attempt, _without_over(items), 0
        self.source, self.vocabulary = attempt.source, attempt.vocabulary

    def inner(self, items: list[Glyph]) -> Self:
        return type(self)(self.attempt, items)

    def peek(self, ahead: int = 0) -> Glyph:
        place = self.at + ahead
        return self.items[place] if 0 <= place < len(self.items) else END

    def take(self) -> Glyph:
        if self.at >= len(self.items):
            self.refuse("something must follow this", self.items[-1])
        self.at += 1
        return self.items[self.at - 1]

    def put(self, count: int, items: list[Glyph]) -> None:
        """Replace the next `count` glyphs."""
        self.items = [*self.items[: self.at], *items, *self.items[self.at + count :]]

    def refuse(self, reason: str, glyph: Glyph) -> NoReturn:
        raise ReadError(reason, self.source, glyph.start)

    def argument(self) -> Glyph:
        """One TeX argument. `e^\\frac{a}{b}` and `x^\\mathrm{a}` typeset as if braced."""
        first = self.take()
        rest = [self.take() for _ in range(_ARGUMENTS.get(first.text, 0))]
        return group([first, *rest]) if rest else first

    def scripts(self) -> dict[str, Glyph]:
        found: dict[str, Glyph] = {}
        while self.peek().text in ("_", "^") and self.peek().text not in found:
            mark = self.take().text
            found[mark] = self.argument()
        return found

    def base(self) -> Parts | None:
        """A letter with its accents, or a word that is one name."""
        glyph = self.peek()
        if is_letter(glyph):
            return self.word(), "", []
        if glyph.text == "{}" and self.is_braced_word():
            return spelled(self.take()), "", []
        if glyph.text == "{}":
            return self.held(0, []) if self.peek(1).text in ("_", "'", "^") else None
        if glyph.text in FONTS:
            return self.upright_word()
        if glyph.text[1:] in names.ACCENTS:
            return self.styled_word() or self.held(1, [glyph.text[1:]])
        if glyph.text in self.vocabulary.commands:
            return command_name(self.take().text)
        if glyph.text == r"\Delta" and "Delta" in self.vocabulary.operators:
            self.at += 1
            changed = self.base() or (self.held(0, []) if self.peek().text == "{}" else None)
            return ("Delta" + changed[0], *changed[1:]) if changed else ("Delta", "", [])
        return (self.word(), "", []) if glyph.text[1:] in names.GREEK and glyph.text[0] == "\\" else None

    def is_braced_word(self) -> bool:
        """In a manuscript, `{div}_t` is one name, since a product takes no subscript."""
        letters = self.peek().inside
        is_word = len(letters) > 2 and all(is_letter(item) and not item.gap for item in letters)
        subscripted = self.peek(1).text == "_" or (self.peek(1).text == "^" and self.peek(3).text == "_")
        return self.vocabulary.manuscript and is_word and subscripted

    def styled_word(self) -> Parts | None:
        r"""In a manuscript, `\mathcal{DIV}` and `\overline{TC}` are names. `\mathbf{Ax}` is a product."""
        style, letters = self.peek().text[1:], self.peek(1).inside
        is_word = len(letters) > 1 and all(is_letter(item) and item.text.isupper() and not item.gap for item in letters)
        if not (self.vocabulary.manuscript and is_word and style in ("cal", "mathscr", "hat", "bar", "tilde")):
            return None
        self.at += 2
        return spelled(group(letters)), "", [style]

    def held(self, ahead: int, accents: list[str]) -> Parts | None:
        """The name that is all that an argument holds."""
        inner = self.inner(self.peek(ahead).parts)
        name, power = inner.name() or ("", None)
        if not name or power or inner.peek() is not END:
            return None
        self.at += ahead + 1
        base, subscript, marks = names.split(name)
        return base, subscript, marks + accents

    def upright_word(self) -> Parts | None:
        r"""`\mathrm{TC}`, and in a manuscript also `\text{unit cost}`, which is `unitCost`."""
        parts, manuscript = self.peek(1).parts, self.vocabulary.manuscript
        if not all(item.text.isalnum() or (manuscript and self.is_in_words(parts, k)) for k, item in enumerate(parts)):
            return self.held(1, []) if self.peek().text == r"\mathrm" else None
        spaced = "".join(f" {item.text}" if item.gap else item.text for item in parts)
        words = re.sub(r"\\&|[-/']", " ", spaced).split()
        if manuscript and all(len(word) == 1 for word in words):
            words = ["".join(words)]
        if not words or (len(words) > 1 and not manuscript):
            return None
        if self.peek().text == r"\text" and (words[0] in _PROSE or words[-1] in _PROSE or _CONNECTING & set(words)):
            return None
        word = words[0] + "".join(map(str.capitalize, words[1:]))
        if not re.fullmatch("[A-Za-z][A-Za-z0-9]*", word):
            return None
        self.at += 2
        return word, "", []

    def is_in_words(self, parts: list[Glyph], k: int) -> bool:
        r"""Whether a sign may stand in a name, as in `\text{debt/output ratio}`. In a maths font, a stroke divides."""
        if parts[k].text == "/":
            return self.peek().text == r"\text" and len(parts) > 8 and any(item.gap for item in parts[1:])
        return parts[k].text == "-" or (self.peek().text == r"\text" and parts[k].text in ("'", r"\&"))

    def word(self) -> str:
        """Take the longest run of letters that the vocabulary knows as one name, or else one letter."""
        vocabulary = self.vocabulary
        letters = word = spelled(self.peek())
        length = 1
        for k in range(1, 24 if word in vocabulary.initials else 0):
            following = self.peek(k)
            parted = following.gap == "thin" or (following.gap and not vocabulary.manuscript)
            if not is_letter(following) or (parted and letters != "Delta"):
                break
            letters += following.text
            if letters in vocabulary.words and not self.is_product(letters, k + 1):
                word, length = letters, k + 1
        self.at += length
        return word

    def is_product(self, word: str, length: int) -> bool:
        """A word whose letters are all variables too is in doubt where it does not stand by itself."""
        if word not in self.vocabulary.products:
            return False
        if any(self.peek(k).gap for k in range(1, length)):
            return True
        before, after = self.peek(-1), self.peek(length)
        joined = (
            is_letter(before) and before.text != "d" and self.peek(-2).text not in ("_", "^") and not self.peek().gap
        )
        return (joined or (is_letter(after) and not after.gap)) and not self.attempt.either("word", word)

    def name(self) -> tuple[str, Glyph | None] | None:
        """A whole name, and the exponent that stood among its scripts."""
        if self.vocabulary.manuscript and self.is_bracketed_inverse():
            self.put(4, [self.peek(1), self.peek(2)])
        found = self.base()
        if found is None:
            return None
        (base, subscript, marks), power = found, None
        manuscript = self.vocabulary.manuscript
        while True:
            if self.peek().text == "{}" and not self.peek().inside and self.peek(1).text in ("_", "^", "'"):
                self.take()
            if manuscript and self.peek().text == "*" and self.is_lowered_star():
                self.take()
                marks.append("star")
            if self.peek().text not in ("_", "^", "'"):
                return names.join(base, subscript, marks), power
            glyph = self.take()
            script = glyph if glyph.text == "'" else self.argument()
            word = spelled(script, nested=manuscript)
            if glyph.text == "_":
                if manuscript and not word:
                    continue
                if subscript or not (_FREE_SUBSCRIPT if manuscript else _SUBSCRIPT).fullmatch(word):
                    self.refuse("this subscript cannot be part of a name", glyph)
                subscript = word
            elif not manuscript and self.extends_subscript(base, subscript, script):
                subscript += word
            elif exponent := self.superscript(base, subscript, marks, script):
                if power:
                    self.refuse("a second exponent needs braces", glyph)
                power = exponent

    def is_bracketed_inverse(self) -> bool:
        """`(u')^{-1}(x)`, for a function u."""
        signs = [self.peek(k).text for k in (0, 2, 3, 4, 6)]
        known = spelled(self.peek(1)) in self.vocabulary.functions
        return known and signs == ["(", "'", ")", "^", "("] and spelled(self.peek(5)) == "-1"

    def is_lowered_star(self) -> bool:
        """`Q* = ...`: a typed asterisk that touches the name, and that no factor follows."""
        star, following = self.peek(), self.peek(1)
        ends = following.text in _AFTER_STAR or (following.text == "-" and bool(following.gap))
        return ends and star.end == star.start + 1 and not star.gap

    def extends_subscript(self, base: str, subscript: str, script: Glyph) -> bool:
        """Outside a manuscript, `I^{wait}` is `I_wait` if that is declared, or if the word is upright."""
        word = spelled(script)
        declared = len(word) > 1 and names.join(base, subscript + word) in self.vocabulary.names
        return word.isalpha() and (declared or (is_upright(script) and word != "e"))

    def superscript(self, base: str, subscript: str, marks: list[str], script: Glyph) -> Glyph | None:
        """Add a superscript's stars, primes and label to `marks`. What is left of it is an exponent."""
        self.refuse_half_raised(script)
        rest = script.parts
        while len(rest) == 1 and rest[0].text == "{}":
            rest = rest[0].inside
        while rest and (rest[0].text in _MARKS or (rest[0].text in (",", "^") and marks)):
            if rest[0].text in _MARKS:
                marks.append(_MARKS[rest[0].text])
            rest = rest[1:]
        if not rest:
            return None
        rest = rest[0].inside if len(rest) == 1 and rest[0].inside else rest
        exponent = Glyph("{}", script.start, script.end, rest)
        if not self.vocabulary.manuscript or is_transpose(exponent):
            return exponent
        marked = re.fullmatch(r"([A-Za-z0-9]+(?:,[A-Za-z0-9]+)*),?\^?([*']+)", spelled(exponent))
        if marked:
            marks += [names.label_mark(marked[1]), *(_MARKS[mark] for mark in marked[2])]
        elif self.is_label(names.join(base, subscript, marks), exponent):
            marks.append(names.label_mark(spelled(exponent)))
        else:
            return exponent
        return None

    def is_half_taken(self, argument: Glyph) -> bool:
        """Whether it is the first digit of a number that lacks its braces, as in `x^10` and `K^0.3`."""
        touching = argument.start + 1 == argument.end == self.peek().start
        return touching and argument.text.isdigit() and bool(re.match(r"\.?[0-9]", self.ahead(2)))

    def refuse_half_raised(self, script: Glyph) -> None:
        root = script.text == "1" and re.match("/[0-9]", self.ahead(2)) and not self.peek().gap  # x^1/2
        if self.is_half_taken(script) or (root and "1" not in self.vocabulary.sure_labels):
            self.refuse("LaTeX raises only the first digit: put the exponent in braces", script)

    def is_label(self, name: str, script: Glyph) -> bool:
        base, word = names.split(name)[0], spelled(script)
        if names.label_of(name) or (word == "-" and self.peek().text.isdigit()):
            return False
        if (is_upright(script) and word.isalnum() and word[0].isalpha()) or (
            base != "e" and _ALWAYS_LABEL.fullmatch(word)
        ):
            return True
        if word == "-1":
            return self.peek().text == "(" and name.replace("_prime", "") in self.vocabulary.functions
        certainty = self.vocabulary.labels.get((base, word))
        if certainty in (None, "sure"):
            return certainty == "sure"
        return self.attempt.either("label", word) != (certainty == "likely")

    def ahead(self, count: int) -> str:
        """The first character of each of the next glyphs, with a blank for each gap between them."""
        following = (self.peek(k) for k in range(count))
        return "".join(f" {item.text[:1]}" if item.gap else item.text[:1] for item in following).lstrip()

    def function_word(self) -> tuple[str, int]:
        """The word that may name a function here, and how many glyphs it takes."""
        first = self.peek()
        if first.text in FONTS:
            return _CAPITALISED.get(spelled(self.peek(1)), spelled(self.peek(1))), 2
        if first.text == "{}" and len(first.inside) == 2 and first.inside[0].text in FONTS:
            return spelled(first), 1
        if first.text.startswith("\\"):
            return first.text[1:], 1
        typed = _TYPED_IN_MANUSCRIPTS if self.vocabulary.manuscript else _TYPED
        start = first.text + self.peek(1).text
        found = typed.match(self.ahead(7)) if start in _TYPED_STARTS or start in ("Ln", "Lo") else None
        return (_CAPITALISED.get(found[0], found[0]), len(found[0])) if found else ("", 0)

    def dee(self) -> str:
        """Take a `d` or a `\\partial`. Says whether it is "plain", and so may be a variable, or "sure"."""
        glyph = self.peek()
        if glyph.text in FONTS and spelled(self.peek(1)) == "d":
            self.at += 2
            return "sure"
        braced = glyph.text == "{}" and (spelled(glyph) == "partial" or (spelled(glyph) == "d" and is_upright(glyph)))
        if (braced or glyph.text in ("d", r"\partial")) and self.peek(1).text != "_":
            self.at += 1
            return "plain" if glyph.text == "d" else "sure"
        return ""
