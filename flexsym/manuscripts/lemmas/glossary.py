"""What a manuscript calls its symbols, so that "the wholesale price" can be read as `w`."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import NamedTuple

from flexsym.core.names import join, split
from flexsym.kernel.terms import Node, sym
from flexsym.manuscripts.lemmas.descriptions import NAMED, NOUN_PHRASE, Description, descriptions_in, symbols_in
from flexsym.manuscripts.statements.manuscript import Sentence

OPTIMAL = frozenset(["optimal", "optimum", "equilibrium", "best"])
_EMPTY = frozenset(["the", "a", "an", "its", "his", "her", "their", "our", "one", "s"])
_PREPOSITIONS = frozenset(["of", "per", "in", "for", "at", "to", "on", "by", "from", "under", "during", "with"])
_LIGHT = frozenset(["coefficient", "parameter", "function", "level", "factor"])  # "the effort level" is the effort
_SYNONYMS = {"size": "quantity", "lot": "order", "duration": "length", "yearly": "annual", "set-up": "setup"}
_ASIDE = re.compile(r"\s*(?:[(\[,;|:]|\$\d|\b(?:which|that|where|with)\b)")
_DECISION = re.compile(r"\bdecisions?\b|\b(?:choice|control) variables?\b", re.IGNORECASE)
_ITEM = rf"(?:(?:the|an?|its|his|her) {NOUN_PHRASE} )?\$\d+"
_LIST = rf"{_ITEM}(?:(?:, {_ITEM}){{0,8}},? and {_ITEM}(?! is| are))?"
_CHOSEN = re.compile(
    r"\b(?:choos(?:es?|ing)|selects?|decides?(?: on)?|(?:decision|choice) variables?(?: is| are)?:?|decisions are)"
    rf" {_LIST}|{_LIST} (?:is|are|as) (?:[a-z'’]+ ){{0,2}}decision",
    re.IGNORECASE,
)


class _Phrase(NamedTuple):
    head: str  # the noun that the other words qualify
    words: frozenset[str]


def _stem(word: str) -> str:
    word = re.sub(r"(?<=[a-z]{2}[^su])s$", "", re.sub(r"ies$", "y", word))
    return _SYNONYMS.get(word, word.replace("iz", "is") if len(word) > 6 else word)


def _phrase(text: str) -> _Phrase:
    """Word order is lost, so that "the profits of the retailer" is the same phrase as "retailer's profit"."""
    found = re.findall(r"[^\W\d_]+", text.lower().replace("set-up", "setup"))
    words = [word if word in _PREPOSITIONS else _stem(word) for word in found if word not in _EMPTY]
    if any(word not in _LIGHT | _PREPOSITIONS for word in words):
        words = [word for word in words if word not in _LIGHT]
    while words and words[0] in _PREPOSITIONS:
        del words[0]
    end = next((k for k, word in enumerate(words) if word in _PREPOSITIONS), len(words))
    return _Phrase(words[end - 1] if words else "", frozenset(words) - _PREPOSITIONS)


def _name_part(words: str) -> str:
    """A description without its unit, its range and its remarks."""
    kept = _ASIDE.split(words, maxsplit=1)[0]
    return re.sub(r"(?: (?:at|in|of|for|from|the|an?)(?: time)?)+$", "", kept.strip())


class Glossary:
    def __init__(self, sentences: list[Sentence]) -> None:
        self.descriptions: dict[str, list[Description]] = defaultdict(list)  # those of a table or a list come first
        self.decisions: list[str] = []
        self._defined: dict[str, Node] = {}  # the left side of the first equation for each name
        among_decisions = False  # under a caption such as "Decision variables"
        for sentence in sentences:
            found = list(descriptions_in(sentence))
            if not any(description.listed for description in found):
                is_caption = len(sentence.words.split()) <= 4 and "|" not in sentence.words.strip("| ")
                among_decisions = is_caption and bool(_DECISION.search(sentence.words))
                among_decisions = among_decisions and not re.search("(?i)parameter|notation", sentence.words)
            for description in found:
                self.descriptions[description.symbol.value].append(description)
                if among_decisions or _DECISION.search(description.words):
                    self.decisions.append(description.symbol.value)
            self._note_decisions(sentence)
            self._note_definitions(sentence)
        self.decisions = list(dict.fromkeys(self.decisions))
        self._by_head: dict[str, dict[tuple[str, frozenset[str]], None]] = defaultdict(dict)
        for name, descriptions in self.descriptions.items():
            descriptions.sort(key=lambda description: not description.listed)
            for description in descriptions:
                phrase = _phrase(_name_part(description.words))
                self._by_head[phrase.head][name, phrase.words] = None

    def _note_decisions(self, sentence: Sentence) -> None:
        if re.search("choos|select|deci|choice", sentence.words, re.IGNORECASE):
            for found in _CHOSEN.finditer(sentence.words):
                self.decisions += [node.value for node in symbols_in(found[0], sentence) if node is not None]

    def _note_definitions(self, sentence: Sentence) -> None:
        for statement in sentence.statements:
            for node in statement.links[0].readings[:1]:
                if node.op in ("=", "~") and node.args[0].op in NAMED:
                    self._defined.setdefault(node.args[0].value, node.args[0])

    def has(self, name: str) -> bool:
        """Whether the text describes a name, or gives an equation for it."""
        return name in self.descriptions or name in self._defined

    def meaning(self, name: str) -> str:
        """The words for a name, such as "wholesale price", or "" if the text has none."""
        return next((_name_part(description.words) for description in self.descriptions.get(name, [])), "")

    def symbol(self, name: str) -> Node:
        """A name as the text writes it: `K(T)` for `K`."""
        described = [description.symbol for description in self.descriptions.get(name, [])]
        return described[0] if described else self._defined.get(name, sym(name))

    def optimum(self, name: str) -> str | None:
        """The starred form of a name, if the text has one."""
        base, subscript, marks = split(name)
        starred = join(base, subscript, {*marks, "star"})
        return starred if self.has(starred) else None

    def names(self, phrase: str) -> list[str]:
        """The names that a phrase may stand for, best first: forms of one symbol, such as `Q` and `Q_star`.

        A description fits if it has the same head noun, and every word of the phrase. If different symbols fit
        equally well, or the phrase asks for an optimum that has no name, there are none.
        """
        wanted = _phrase(phrase)
        plain = wanted.words - OPTIMAL
        exact, loose = [], []
        for name, words in self._by_head.get(wanted.head, {}):
            if plain and plain == words - OPTIMAL:
                exact.append((name, words))
            elif plain and plain <= words:
                loose.append((name, words))
        # "The price" is not surely the symbol that was once called just that, if others are kinds of price.
        fitting = exact if exact and len(plain) > 1 else exact + loose
        if len({_unstarred(name) for name, _ in fitting}) != 1:
            return []
        called_optimal = [name for name, words in fitting if words & OPTIMAL]
        starred = self.optimum(fitting[0][0])
        optimal = [starred, *called_optimal] if starred else called_optimal
        if wanted.words & OPTIMAL:
            return list(dict.fromkeys(optimal))
        return list(dict.fromkeys([*(name for name, _ in fitting if name not in optimal), *optimal]))


def _unstarred(name: str) -> str:
    base, subscript, marks = split(name)
    return join(base, subscript, [mark for mark in marks if mark != "star"])
