"""A manuscript's formulas, each read link by link, with the comments and the inline maths around it."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from flexsym.core.errors import InputError, ReadError
from flexsym.core.tree import Node, conjuncts
from flexsym.reading.claims import read_assumption, split_list
from flexsym.reading.formulas import is_latex, read, readings
from flexsym.reading.manuscripts.documents import Comment, Display, Paragraph, read_document
from flexsym.reading.manuscripts.notation import Notation, with_words_joined
from flexsym.reading.manuscripts.sources import Sources, Text
from flexsym.reading.manuscripts.statements import JUNK, PROBLEM, Statement, relations, statements_of
from flexsym.reading.sequences import with_sequences
from flexsym.reading.tokens import Vocabulary

_NOT_COMPARISONS = (r"\in", r"\forall", r"\sim", r"\propto")
_COUNTED = re.compile(r"(\S+?)\s*=\s*([0-9]+)\s*,.*(?:dots|\.\.\.)\s*,?(.*)")
DIRECTIVES = ("assume", "names", "claim", "stationary", "premise", "skip")


@dataclass
class Link:
    """Two neighbouring sides of a chain, and the relation between them."""

    source: str  # with macros expanded
    readings: list[Node]
    fault: str = ""


@dataclass
class Formula:
    links: list[Link]
    vocabulary: Vocabulary
    head: tuple[str, tuple[str, ...]] | None = None  # a name alone on the left, with its parameters
    conditions: list[Node] = field(default_factory=list)  # stated beside it
    assumed: list[Node] = field(default_factory=list)  # by comments so far; a bare symbol is one declared real
    nearby: list[Node] = field(default_factory=list)  # inline relations in the paragraphs before and after
    inline: list[Node] = field(default_factory=list)  # inline inequalities so far
    directive: tuple[str, str] = ("", "")
    given: bool = False  # a bare expression, or part of an optimisation problem
    unsure: bool = False  # about where it ends, or what a side condition says

    def reread(self, source: str) -> list[Node]:
        try:
            found = readings(source, True, self.vocabulary)
        except ReadError as error:
            try:  # d may be a parameter
                found = readings(source, True, self.vocabulary.including(names="d"))
            except ReadError:
                raise error from None
        return [with_sequences([node])[0] for node in found]


@dataclass
class Placed:
    """A formula, with the text and the label of each link."""

    formula: Formula
    texts: list[Text]
    labels: list[str]
    offsets: list[int]


def _sides(text: Text) -> list[tuple[int, int]]:
    """The spans between relation signs. A sign that is repeated across a line break counts once."""
    signs = relations(text.string)
    spans = zip([0, *(sign.end() for sign in signs)], [*(sign.start() for sign in signs), len(text)], strict=True)
    return [(start, end) for start, end in spans if text[start:end].trimmed(JUNK).string]


class _Reader:
    def __init__(self, sources: Sources, assume: list[str]) -> None:
        self.sources, self.notation = sources, Notation()
        self.assumed = [node for fact in assume for node in read_assumption(fact)]

    def obey(self, comment: Comment) -> tuple[str, str]:
        word, _, rest = " ".join(comment.words.split()).partition(" ")
        try:
            if word not in DIRECTIVES or bool(rest) != (word in ("assume", "names", "stationary")):
                raise InputError("write assume RELATIONS, names NAMES, stationary NAME, claim, premise or skip")
            if word == "assume":
                self.assumed = [*self.assumed, *read_assumption(rest, None, Vocabulary(frozenset(self.notation.words)))]
            for item in split_list(rest) if word in ("names", "stationary") else ():
                name = read(item, is_latex(item), Vocabulary(frozenset({"e", "pi", *self.notation.words})))
                if name.op != "sym":
                    raise InputError(f"{item.strip()} is not a name")
                self.notation.words |= {name.value} if word == "names" else set()
                rest = name.value
        except InputError as error:
            raise self.sources.refusal(comment.offset, f"in the comment `flexsym: {comment.words}`: {error}") from None
        return ("", "") if word in ("assume", "names") else (word, rest)

    def relations_in(self, texts: list[Text]) -> list[Node]:
        found = []
        for source in (text.trimmed(JUNK).string for text in texts):
            counted = _COUNTED.fullmatch(source)
            if counted:
                source = (
                    rf"{counted[1]} \ge {counted[2]}, {counted[1]} \in \mathbb{{Z}}"
                    + rf", {counted[1]} \le {counted[3]}" * bool(counted[3].strip())
                )
            with suppress(InputError):
                found += [node for node in read_assumption(source, True, self.notation.vocabulary) if node.is_statement]
        return found

    def formula(self, statement: Statement, directive: tuple[str, str]) -> Placed:
        text = Text(with_words_joined(statement.text.string), statement.text.starts, statement.text.ends)
        if statement.given and (
            goal := re.match(rf"{PROBLEM.pattern}[^=]*?([A-Za-z]+(?:\([^()]*\))?\s*=)", text.string)
        ):
            text = (
                text[goal.start(1) :] if len(relations(text.string)) == 1 and "s" not in goal[0][:8].lower() else text
            )
        sides = _sides(text)
        pieces = [text[start:end].trimmed(JUNK) for (start, _), (_, end) in zip(sides, sides[1:], strict=False)]
        defines = bool(pieces) and text.string[sides[0][1] : sides[1][0]].startswith(
            ("=", r"\equiv", r"\coloneqq", r"\triangleq")
        )
        head = (
            self.notation.head(text[slice(*sides[0])].trimmed(JUNK).string)
            if defines and directive[0] != "skip"
            else None
        )
        for start, end in sides:  # again, now that more words may be known
            self.notation.survey(text[start:end].trimmed(JUNK).string)
        conditions = [self.relations_in([condition]) for condition in statement.conditions]
        unclear = any(
            not found and relations(c.string) for found, c in zip(conditions, statement.conditions, strict=True)
        )
        formula = Formula(
            [], self.notation.vocabulary, head, [*(n for found in conditions for n in found)], self.assumed
        )
        formula.directive, formula.unsure = directive, statement.unsure or unclear
        statement.given |= any(sign[0] in _NOT_COMPARISONS for sign in relations(text.string))
        formula.given = statement.given or not pieces
        places = [end for _, end in sides[:-1]]
        if formula.given or statement.fault:
            pieces, places = [text if head else statement.text], [0]
        for piece in pieces:
            try:
                link = Link(piece.string, formula.reread(piece.string), statement.fault)
                self.notation.seen |= link.readings[0].free
            except InputError as error:
                at = (
                    f", at `{piece.string[error.position :][:30].strip()}`"
                    if isinstance(error, ReadError) and error.source[error.position :]
                    else ""
                )
                reason = error.reason + at if isinstance(error, ReadError) else str(error)
                link = Link(piece.string, [], statement.fault or ("" if statement.given else reason))
            formula.links.append(link)
        offsets = [text.starts[place if k else 0] for k, place in enumerate(places)]
        return Placed(formula, pieces, [self.label(statement, place) for place in places], offsets)

    def label(self, statement: Statement, place: int) -> str:
        """That of the row, or else of the next row of the chain that has one, or of the last."""
        start = max(start for start in statement.starts if start <= place)
        end = min([*(other for other in statement.starts if other > place), len(statement.text) + 1])
        rows = [(at, label) for at, label in statement.labels if start <= at < end]
        row = max((k for k, (at, _) in enumerate(rows) if at <= place), default=0)
        closed = any(sign.start() >= end for sign in relations(statement.text.string))
        later = [label for at, label in statement.labels if at >= end and not closed]
        found = [label for _, label in (*rows[row:], *reversed(rows[:row]))] + later
        return next(filter(None, found), f"line-{self.sources.place(statement.text.starts[start])[1]}")


def read_manuscript(path: Path, assume: list[str]) -> tuple[Sources, list[Placed]]:
    sources, blocks = read_document(path)
    statements: list[Statement] = []
    waiting: list[Comment] = []
    before: dict[int, list[Paragraph]] = {}  # the paragraphs between each statement and the last, by its number
    for block in blocks:
        if isinstance(block, Display):
            count = len(statements)
            left = statements_of(block, statements, adjacent=count not in before)
            if statements:
                statements[min(count, len(statements) - 1)].comments[:0] = waiting
            waiting = left
        elif isinstance(block, Comment):
            waiting.append(block)
        else:
            before.setdefault(len(statements), []).append(block)
    reader, placed = _Reader(sources, assume), []
    inline: list[Node] = []
    for statement in statements:
        for start, end in _sides(statement.text):
            reader.notation.survey(with_words_joined(statement.text[start:end].trimmed(JUNK).string))
    for number, statement in enumerate(statements):
        directives = [found for found in map(reader.obey, statement.comments) if found[0]]
        earlier = reader.relations_in(
            [text for paragraph in before.get(number, []) for text in paragraph.maths if relations(text.string)]
        )
        inline = [*inline, *(part for node in earlier for part in conjuncts(node) if part.op != "=")]
        placed.append(reader.formula(statement, directives[-1] if directives else ("", "")))
        last, following = (
            max((k for k in before if k <= number), default=None),
            min((k for k in before if k > number), default=None),
        )
        around = [before[k][end] for k, end in ((last, -1), (following, 0)) if k is not None]
        placed[-1].formula.nearby = reader.relations_in(
            [text for paragraph in around for text in paragraph.maths if relations(text.string)]
        )
        placed[-1].formula.inline = inline
    for comment in waiting:
        if reader.obey(comment)[0]:
            raise sources.refusal(comment.offset, f"no formula follows the comment `flexsym: {comment.words}`")
    return sources, placed
