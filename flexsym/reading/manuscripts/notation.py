"""A manuscript's notation, learnt from the manuscript: which letters are one name, and which names are functions."""

from __future__ import annotations

import re
from contextlib import suppress

from flexsym.core import names
from flexsym.core.errors import InputError
from flexsym.core.tree import Node
from flexsym.reading.formulas import read
from flexsym.reading.tokens import Vocabulary

_SCRIPT = r"(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\?\w|\*)"
_WORD = re.compile(
    rf"(?:\\Delta\s*)?[A-Za-z]{{1,8}}(?=\s*(?:[_^]\s*{_SCRIPT}\s*)*(?:(?:\\left)?\([\w\\,{{}}\s]+\))?\s*$)"
)
_RAISED_WORD = re.compile(r"(\\?[A-Za-z]+)\s*\^\s*\{([a-z]{3,})\}\s*$")
_OPENS = re.compile(r"\s*(?:\\left|\\[bB]igg?l?)?\s*\(")
_ONE_ARGUMENT = re.compile(
    rf"{_OPENS.pattern}\s*(?:[0-9.]+|(?:\\[a-z]+\s*\{{\\?\w+\}}|\\[A-Za-z]+|[A-Za-z])(?:[_^]{_SCRIPT}|')*)\s*(?:\\right)?\)"
)
_PHRASE = re.compile(r"(\\(?:text|textrm|textit|mbox|mathrm)\s*\{)([A-Za-z][A-Za-z -]*[A-Za-z])(?=\})")


def with_words_joined(source: str) -> str:
    r"""`\text{unit cost}` as the one name `unitCost`, in a text of the same length."""

    def join(found: re.Match[str]) -> str:
        first, *rest = re.split("[ -]+", found[2])
        return (found[1] + first + "".join(map(str.capitalize, rest))).rjust(len(found[0]))

    return _PHRASE.sub(join, source)


class Notation:
    """Grows as the manuscript is read from its start."""

    def __init__(self) -> None:
        self.words: set[str] = set()
        self.functions: dict[str, tuple[str, ...]] = {}  # each with its parameters
        self.bare: set[str] = set()  # used as a number somewhere in the manuscript
        self.called: set[str] = set()  # followed by brackets that hold one name or number
        self.bracketed: set[str] = set()  # followed by any brackets
        self.seen: set[str] = set()  # in the formulas so far

    def survey(self, source: str) -> None:
        """Note how one side of a formula uses its names."""
        with suppress(InputError):
            for part in read(source, True, Vocabulary(frozenset(self.words))).walk():
                if part.op == "sym" and part.span:
                    rest, name = "" if part.bracketed else source[part.span[1] :], part.value.replace("_prime", "")
                    (
                        self.called
                        if _ONE_ARGUMENT.match(rest)
                        else self.bracketed
                        if _OPENS.match(rest)
                        else self.bare
                    ).add(name)

    @property
    def vocabulary(self) -> Vocabulary:
        sure = set(self.functions) - self.bare
        doubtful = ({*self.functions, *self.called} | (self.bracketed - self.bare)) - sure
        return Vocabulary(frozenset(self.words | ({"d"} & self.bare)), frozenset(sure), frozenset(doubtful))

    def _spelled(self, left: str) -> set[str]:
        """The name that letters make by standing alone on the left, unless they are plainly a product."""
        if raised := _RAISED_WORD.fullmatch(left.removeprefix(r"\Delta").strip()):
            stem = "Delta" * left.startswith(r"\Delta") + raised[1].lstrip("\\")
            return {stem, names.join(stem, raised[2])}
        found = _WORD.match(left)
        word = (
            re.sub(r"[\\\s]", "", found[0]) if found else "pi" if re.match(r"\\pi\s*(?:\\left)?(?:\(|$)", left) else ""
        )
        product = set(word) <= self.seen and not (
            word.isupper() and word not in self.seen and "^" not in left.replace("^*", "")
        )
        return {word} if (len(word) > 1 and not product) or left == "e" else set()

    def head(self, left: str) -> tuple[str, tuple[str, ...]] | None:
        """The name, and any parameters, that stand alone on the left of an `=`."""
        words = self.words | self._spelled(left)
        with suppress(InputError):
            node = read(left, True, Vocabulary(frozenset(words)))
            if (
                node.op == "mul"
                and len(node.args) == 2
                and node.args[0].op == node.args[1].op == "sym"
                and node.args[1].bracketed
            ):
                node = Node("apply", node.args[1:], node.args[0].value)
            parameters = tuple(arg.value for arg in node.args if arg.op == "sym")
            if node.op == "sym" and not node.bracketed:
                self.words = words
                return node.value, ()
            own = set(parameters) - {node.value}
            if node.op == "apply" and len(own) == len(node.args) and "prime" not in node.value:
                self.words = words
                return (
                    (node.value, parameters)
                    if self.functions.setdefault(node.value, parameters) == parameters
                    else None
                )
        return None
