"""The formulas of a manuscript as a proofreader sees them, and what may be found in one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from flexsym.kernel.terms import Node
from flexsym.manuscripts.proofreading.transcripts import Token, transcript
from flexsym.manuscripts.statements.lexemes import relations
from flexsym.manuscripts.statements.manuscript import Inline, Link, Sentence, Statement
from flexsym.repairs.edits import Path
from flexsym.syntax.tokens import MAX_REMEMBERED


@dataclass(frozen=True)
class Typo:
    """`new` may have been meant at `path` in the link's usual reading. That is a guess, and is never proved."""

    link: Link
    reason: str
    path: Path = ()
    new: Node | None = None
    blatant: bool = False  # it is wrong as it is typeset, even if a route gives the link as it was read


@lru_cache(maxsize=MAX_REMEMBERED)
def _tokens_of(source: str, continues: bool) -> tuple[Token, ...]:
    """Less the left side, if that belongs to the link before."""
    signs = relations(source) if continues else []
    return transcript(source[signs[0].start :] if signs else source)


@dataclass(frozen=True, eq=False)
class Written:
    """A statement, or any other inline maths in the form of one."""

    statement: Statement
    sentence: Sentence
    place: int  # counts the sentences

    @property
    def links(self) -> list[Link]:
        return self.statement.links

    def readings(self) -> Iterator[tuple[Link, Node]]:
        return ((link, link.readings[0]) for link in self.links if link.readings)

    @cached_property
    def _stretches(self) -> list[tuple[Link, tuple[Token, ...]]]:
        distinct = [link for k, link in enumerate(self.links) if not k or link.text != self.links[k - 1].text]
        return [(link, _tokens_of(link.text.string, k > 0)) for k, link in enumerate(distinct)]

    @cached_property
    def tokens(self) -> tuple[Token, ...]:
        """Of the whole chain."""
        return tuple(token for _, tokens in self._stretches for token in tokens)

    def link_at(self, k: int) -> Link:
        """The first that holds token k."""
        for link, tokens in self._stretches:
            k -= len(tokens)
            if k < 0:
                return link
        return self.links[-1]


def _is_stated(inline: Inline, sentence: Sentence) -> bool:
    """Whether one of the sentence's statements was read from it."""
    start, end = inline.text.starts[0], inline.text.ends[-1]
    return any(start <= one.links[0].offset < end for one in sentence.statements if one.display is None)


def written_in(sentences: list[Sentence]) -> list[Written]:
    """All the maths that no comment skips."""
    found = []
    for place, sentence in enumerate(sentences):
        statements = [one for one in sentence.statements if one.directive.word != "skip"]
        for inline in sentence.maths:
            if inline.text.string and not _is_stated(inline, sentence):
                readings = [[node] for node in inline.nodes] or [[]]
                links = [Link(inline.text, reading, inline.text.starts[0]) for reading in readings]
                statements.append(Statement(links, lambda _: [], given=True))
        found += [Written(statement, sentence, place) for statement in statements]
    return found
