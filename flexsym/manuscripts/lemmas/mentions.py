"""What the words of a lemma point to: inline maths, a display, a cited formula, or a symbol that they describe."""

from __future__ import annotations

import re
from contextlib import suppress
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from flexsym.core.errors import InputError
from flexsym.core.names import is_starred, split
from flexsym.kernel.terms import Node, conjuncts, num
from flexsym.manuscripts.lemmas.descriptions import NAMED, NOUN_PHRASE, displays_of
from flexsym.manuscripts.lemmas.glossary import OPTIMAL, Glossary
from flexsym.manuscripts.statements.manuscript import DISPLAY, Sentence, Statement
from flexsym.syntax.readings import read

AND = r"(?:,? and |, )"
_PLAYER = r"(?:firm|player|retailer|supplier|manufacturer|country|agent)"
_DETERMINER = rf"(?:(?:the|an?|this|each|(?:its|his|her|their)(?: own)?|{_PLAYER} (?:\d|\$\d+)['’]s) )?"
_CITED = r"(?:(?:eqs?\.?|equations?|formula|expression) )?@(?P<cite>\d+)"
_APPOSITION = re.compile(
    rf"{_DETERMINER}(?:(?P<words>{NOUN_PHRASE}),? )?(?P<mark>\$\d+)(?: of the [a-z-]+ {_PLAYER})?,?", re.IGNORECASE
)
_DERIVATIVE = re.compile(
    r"the (?:(?:first|(?P<second>second))(?:[- ]order)? )?(?:partial )?derivative of (?P<function>.+) "
    r"(?:with respect to|w\.?r\.?t\.?) (?P<variable>.+)",
    re.IGNORECASE,
)
_VALUE_OF = re.compile(r"the (optimal |equilibrium )?(?:value|level|choice) of ", re.IGNORECASE)
_SOURCE = re.compile(rf",? (?:as )?(?:(?:given|defined) (?:in|by)|in|from) {_CITED},?$", re.IGNORECASE)
_SIDE = re.compile(rf"(?:the (?P<side>left|right)(?:[- ]hand)? side of )?{_CITED}", re.IGNORECASE)
# "The expected $X$" is not `X`.
_OPERATOR = re.compile(
    r"\b(?:expected|marginal|average|mean|inverse|maximum|minimum|maximal|minimal|log|absolute|squared?|total|net|"
    r"twice|double|half|times|minus|plus|negative|relative|"
    r"cumulative|discounted|largest|smallest|limiting|long-run|steady-state)$",
    re.IGNORECASE,
)
# Nor is "a lower $p$" just `p`.
_COMPARATIVE = re.compile(r"(?:higher|larger|greater|longer|lower|smaller|shorter)\b(?! bound| limit)", re.IGNORECASE)
_NUMBERS = {"zero": "0", "one": "1", "unity": "1", "two": "2", "one half": "1/2", "a half": "1/2"}
_BRACKETED = re.compile(r"\s*([(\[])(.+,.+)([)\]])[\s.,]*", re.DOTALL)


class Mention(NamedTuple):
    node: Node
    guessed: bool = False


class Mentions:
    """For one sentence. In `words`, its displays are `#0`, `#1`, ..."""

    def __init__(self, sentence: Sentence, glossary: Glossary) -> None:
        self.sentence, self.glossary = sentence, glossary
        numbers = count()
        self.words = re.sub(DISPLAY, lambda _: f"#{next(numbers)}", sentence.words.replace("#", ""))
        self._displays = displays_of(sentence)

    def spelt(self, words: str) -> str:
        """Some of the words as a reader would see them."""

        def shown(mark: re.Match[str]) -> str:
            if mark[0][0] == "$":
                return f"${self.sentence.maths[int(mark[0][1:])].text.string.strip()}$"
            labels = [one.links[0].number or one.links[0].label for one in self.statements(mark[0])]
            return ", ".join(f"({label})" for label in dict.fromkeys(labels)) or "(?)"

        return re.sub(r"[$#@]\d+", shown, words).strip(" ,.;:")

    def statements(self, mark: str) -> list[Statement]:
        """Those that `$0`, `#0` or `@0` prints."""
        place = int(mark[1:])
        if mark[0] == "@":
            return self.sentence.cites[place]
        if mark[0] == "#":
            return [self.sentence.statements[k] for k in self._displays[place]] if self._displays else []
        starts = set(self.sentence.maths[place].text.starts)
        inline = [statement for statement in self.sentence.statements if statement.display is None]
        return [statement for statement in inline if statement.links[0].offset in starts]

    def relations(self, mark: str) -> list[Node]:
        """The relations that a mark states; none unless all of it is read as relations."""
        if mark[0] == "$":
            nodes = self.sentence.maths[int(mark[1:])].nodes
        else:
            links = [link for statement in self.statements(mark) for link in statement.links]
            nodes = [link.readings[0] for link in links] if all(link.readings for link in links) else []
        return [part for node in nodes for part in conjuncts(node)] if all(n.is_statement for n in nodes) else []

    def bracketed(self, mark: str) -> tuple[str, list[Node], str] | None:
        """The brackets and the items of a pair such as `(p, e)`, or of an interval."""
        source = re.sub(r"\\(?:left|right|[,;! ])|\+(?=\s*\\infty)", "", self.sentence.maths[int(mark[1:])].text.string)
        if found := _BRACKETED.fullmatch(source):
            with suppress(InputError):
                return found[1], [read(item, True) for item in found[2].split(",")], found[3]
        return None

    def quantity(self, words: str) -> Mention | None:
        words = words.strip()
        if words.lower() in _NUMBERS or re.fullmatch(r"[0-9]{1,9}(?:\.[0-9]{1,9})?", words):
            return Mention(num(Fraction(_NUMBERS.get(words.lower(), words))))
        if found := _SIDE.fullmatch(words):
            return self._cited(int(found["cite"]), (found["side"] or "").lower(), "")
        if found := _DERIVATIVE.fullmatch(words):
            return self._derivative(found["function"], found["variable"], 2 if found["second"] else 1)
        if found := _VALUE_OF.match(words):
            mention = self.quantity(words[found.end() :])
            return self._optimal(mention) if mention and found[1] else mention
        if found := _SOURCE.search(words):
            own = words[: found.start()]
            return self.quantity(own) if "$" in own else self._cited(int(found["cite"]), "", own)
        if found := _APPOSITION.fullmatch(words):
            return self._inline(found["mark"], found["words"] or "")
        if words.isupper() and len(words) > 1 and self.glossary.has(words):  # a converter has lost its dollar signs
            return Mention(self.glossary.symbol(words))
        names = self.glossary.names(words) if re.fullmatch(r"[^\W\d_](?:[^\W\d_]|[ '’-])*", words) else []
        return Mention(self.glossary.symbol(names[0]), True) if names else None

    def quantities(self, words: str) -> list[Mention]:
        """All the items of a list, such as "both the wholesale and retail prices"; none if one is not found."""
        parts = re.split(AND, re.sub(r"(?i)^(?:both|each of|all of) ", "", words))
        if whole := self.quantity(words):
            return [whole]
        noun = parts[-1].rpartition(" ")[2]
        found = [self.quantity(part) or self.quantity(f"{part} {noun}") for part in parts]
        return [mention for mention in found if mention] if all(found) else []

    def _inline(self, mark: str, words: str) -> Mention | None:
        nodes = self.sentence.maths[int(mark[1:])].nodes
        if len(nodes) != 1 or _OPERATOR.search(words) or _COMPARATIVE.match(words):
            return None
        node = nodes[0]
        if node.op == "=" and words and node.args[0].op in NAMED:
            node = node.args[0]
        if node.is_statement or node.op == "to":
            return None
        if OPTIMAL.isdisjoint(words.lower().split()) or any(map(is_starred, node.free)):
            return Mention(node)
        return self._optimal(Mention(node)) or Mention(node, True)

    def _derivative(self, function_words: str, variable_words: str, order: int) -> Mention | None:
        function, variable = self.quantity(function_words), self.quantity(variable_words)
        if function is None or variable is None or function.guessed or variable.guessed or variable.node.op != "sym":
            return None
        node = function.node
        for _ in range(order):
            node = Node("diff", (node,), variable.node.value)
        return Mention(node)

    def _optimal(self, mention: Mention) -> Mention | None:
        starred = self.glossary.optimum(mention.node.value) if mention.node.op in NAMED else None
        if starred == mention.node.value:
            return mention
        return Mention(self.glossary.symbol(starred), True) if starred else None

    def _cited(self, place: int, side: str, words: str) -> Mention | None:
        """A side of a cited formula. Unless the side is named, the formula must give a value to its left side."""
        statements = self.sentence.cites[place]
        if len(statements) != 1 or not all(link.readings for link in statements[0].links):
            return None
        first, last = statements[0].links[0].readings[0], statements[0].links[-1].readings[0]
        if not (first.is_relation and last.is_relation):
            return None
        left, right = first.args[0], last.args[1]
        if side:
            return Mention(left if side == "left" else right)
        is_solved = re.search(r"solv|satisf|root|condition", statements[0].before, re.IGNORECASE)
        if first.op not in ("=", "~") or not right.free or (is_solved and left.op != "sym"):
            return None
        names = self.glossary.names(words)
        if names and (left.op not in NAMED or split(left.value)[0] != split(names[0])[0]):
            return None
        return Mention(left)
