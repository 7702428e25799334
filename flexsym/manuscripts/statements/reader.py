"""Read a manuscript's sentences in order, with their statements and what they cite."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from flexsym.manuscripts.document.blocks import Comment, Display, Document, Maths, Reference, Words
from flexsym.manuscripts.document.documents import read_document
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.chains import Chain
from flexsym.manuscripts.statements.citations import Index
from flexsym.manuscripts.statements.comments import Comments, refusal
from flexsym.manuscripts.statements.cutting import Cutter, inline_chains
from flexsym.manuscripts.statements.lexemes import equates, relations
from flexsym.manuscripts.statements.links import LinkReader
from flexsym.manuscripts.statements.manuscript import Directive, Manuscript, Sentence, Statement
from flexsym.manuscripts.statements.notation import Lead, Notation
from flexsym.manuscripts.statements.phrasing import Phrasing
from flexsym.manuscripts.statements.problems import sense_of
from flexsym.manuscripts.statements.sentences import Passage, passages_of, shown_words
from flexsym.manuscripts.statements.stated_distributions import laws_in

_STACKED = re.compile(r"\s*\\begin\{(?:aligned|gathered|split|array\}\s*\{[rcl]{1,3})\}")
_RESULTS = ("lemma", "proposition", "theorem", "corollary")


class _Order(NamedTuple):
    """A comment on the next formula."""

    comment: Comment
    directive: Directive
    paragraph: int
    reached: int  # how many displayed statements stand before it


def _stated_inline(maths: Maths, passage: Passage) -> list[Chain]:
    """Inline maths states something if it is an equation, a problem, or any relation in a lemma or the like."""
    if _STACKED.match(maths.text.string):
        return inline_chains(maths.text)
    signs = [sign.word for sign in relations(maths.text.string)]
    claimed = passage.theorem is not None and passage.theorem.kind in _RESULTS
    return (
        inline_chains(maths.text)
        if equates(signs) or (signs and claimed) or sense_of(maths.text.string.strip())
        else []
    )


class _Reader:
    def __init__(self, document: Document, assumptions: list[str]) -> None:
        self.document = document
        self.passages, self.last_comments = passages_of(document.blocks)
        self.cutter = Cutter(document.blocks)
        self.inline: dict[int, list[Chain]] = {}  # by the identity of the maths
        self.with_displays: set[int] = set()  # paragraphs
        prose = [shown_words(passage.parts) for passage in self.passages]
        notation = Notation(self.formulas(), prose, document.converted, self.leads())
        self.links = LinkReader(document.sources, notation)
        self.comments = Comments(document.sources, notation, assumptions)
        self.index = Index()
        self.orders: list[_Order] = []
        self.waiting: _Order | None = None

    def formulas(self) -> list[str]:
        """Every chain and all other inline maths, in order."""
        found = []
        for passage in self.passages:
            for part in passage.parts:
                if isinstance(part, Display):
                    self.with_displays.add(passage.paragraph)
                    found += [chain.text.string for chain in self.cutter.chains_of(part)]
                elif isinstance(part, Maths):
                    chains = self.inline[id(part)] = _stated_inline(part, passage)
                    found += [chain.text.string for chain in chains] or [part.text.string]
        return found

    def leads(self) -> Iterator[Lead]:
        for passage in self.passages:
            start = 0
            for k, part in enumerate(passage.parts):
                if isinstance(part, Display):
                    words, start = shown_words(passage.parts[start:k]), k
                    yield from ((chain.text.string, words) for chain in self.cutter.chains_of(part))

    def obey(self, comments: list[Comment], paragraph: int) -> None:
        for comment in comments:
            directive = self.comments.obey(comment)
            if directive.word:
                self.waiting = _Order(comment, directive, paragraph, len(self.index.statements))
                self.orders.append(self.waiting)
            else:
                self.links.forget()

    def direct(self, statement: Statement) -> None:
        if self.waiting:
            statement.directive, self.waiting = self.waiting.directive, None

    def brace_statements(self, equation: Text, whole: Statement) -> Iterator[Statement]:
        """A brace's label is followed like inline maths that is concluded, whatever is said of its display."""
        for chain in inline_chains(equation):
            statement = self.links.statement(chain, self.comments.assumed)
            if not statement.given and all(link.readings for link in statement.links):
                statement.conditions, statement.asides = whole.conditions, whole.asides
                statement.before = "" if statement.defining else "Hence"
                yield statement

    def display(self, display: Display, phrasing: Phrasing) -> None:
        paragraph, statements = phrasing.sentence.paragraph, self.index.statements
        if statements and self.cutter.carries_on(display):
            self.direct(statements[-1])
        labels: list[Statement] = []
        for chain in self.cutter.chains_of(display):
            self.obey(chain.comments, paragraph)
            statement = self.links.statement(chain, self.comments.assumed)
            if chain.split_off and statements[-1].directive.word in ("skip", "premise"):
                statement.directive = statements[-1].directive
            if chain.branch == "lower":
                statement.twin, statements[-1].twin = statements[-1], statement
            self.direct(statement)
            phrasing.place(statement, chain.words_before, chain.words_after)
            self.index.add(statement, chain.keys)
            if statement.directive.word not in ("skip", "premise"):
                labels += (one for text in chain.braces for one in self.brace_statements(text, statement))
        phrasing.sentence.statements += labels
        self.obey(self.cutter.comments_after(display), paragraph)
        phrasing.add_display()

    def maths(self, maths: Maths, phrasing: Phrasing, runs_on: bool) -> None:
        """A comment goes to an inline formula only if it stands in that paragraph, and no display does."""
        paragraph = phrasing.sentence.paragraph
        for chain in self.inline[id(maths)]:
            statement = self.links.statement(chain, self.comments.assumed)
            if (statement.given and not statement.goal) or not all(link.readings for link in statement.links):
                continue
            statement.unsure |= runs_on or bool(chain.branch)
            if self.waiting and self.waiting.paragraph == paragraph and paragraph not in self.with_displays:
                self.direct(statement)
            phrasing.place(statement, [], [])
        phrasing.add_maths(maths.text)

    def sentence(self, passage: Passage) -> Phrasing:
        sentence = Sentence("", passage.offset, passage.kind, passage.level, passage.paragraph, passage.theorem)
        phrasing = Phrasing(sentence, self.links, len(self.index.statements))
        for k, part in enumerate(passage.parts):
            if isinstance(part, Comment):
                self.obey([part], passage.paragraph)
            elif isinstance(part, Words):
                phrasing.add_words(part.string)
            elif isinstance(part, Reference):
                phrasing.add_reference(part.key)
            elif isinstance(part, Display):
                self.display(part, phrasing)
            else:
                self.maths(part, phrasing, passage.runs_on(k))
        return phrasing

    def check_orders(self) -> None:
        sources = self.document.sources
        if self.waiting:
            comment = self.waiting.comment
            raise sources.refusal(comment.offset, f"no formula follows the comment `flexsym: {comment.words}`")
        for order in self.orders:
            if order.directive.word != "from":
                continue
            for label in order.directive.arguments:
                if not self.index.find(label, order.reached):
                    raise refusal(sources, order.comment, f"no formula has the label or number {label}")

    def manuscript(self) -> Manuscript:
        phrasings = [self.sentence(passage) for passage in self.passages]
        self.obey(self.last_comments, -1)
        self.check_orders()
        for phrasing in phrasings:
            phrasing.finish(self.index)
            phrasing.sentence.laws = laws_in(phrasing.sentence, self.links.nodes)
        sentences = [phrasing.sentence for phrasing in phrasings]
        document = self.document
        notes = list(document.notes)
        if commands := sorted(self.links.notation.vocabulary.commands):
            notes.append(f"these commands are not known, and were read as symbols: {', '.join(commands)}")
        return Manuscript(document.sources, sentences, notes, self.comments.aims, document.blocks)


def read_manuscript(path: Path, assumptions: list[str]) -> Manuscript:
    """`assume` holds from the start, as if in comments."""
    return _Reader(read_document(path), assumptions).manuscript()
