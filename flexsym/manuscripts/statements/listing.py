"""A readable listing of what was read in a manuscript."""

from __future__ import annotations

from collections.abc import Iterator

from flexsym.kernel.terms import Node
from flexsym.manuscripts.statements.manuscript import Manuscript, Sentence, Statement

_FLAGS = ("defining", "given", "unsure", "remarked", "twin")


def _shown(nodes: list[Node]) -> str:
    return "; ".join("{} -> {}".format(*node.args) if node.op == "to" else str(node) for node in nodes) or "unread"


def _statement(statement: Statement) -> Iterator[str]:
    notes = ["inline"] if statement.display is None else []
    notes += [flag for flag in _FLAGS if getattr(statement, flag)]
    if statement.joint:
        notes.append(f"after `{statement.joint}`")
    if statement.goal:
        notes.append(statement.goal)
    if statement.directive.word:
        notes.append(" ".join([statement.directive.word, *statement.directive.arguments]))
    yield f"  statement ({', '.join(notes)})" if notes else "  statement"
    for link in statement.links:
        yield f"    {link.label}: {' '.join(link.text.string.split())}"
        yield from (f"      reads   {reading}" for reading in link.readings)
        if not link.readings:
            yield f"      unread  {link.fault}"
    if statement.conditions:
        yield f"    for       {_shown(statement.conditions)}"
    if statement.asides:
        yield f"    beside    {_shown(statement.asides)}"


def _sentence(sentence: Sentence) -> Iterator[str]:
    for k, inline in enumerate(sentence.maths):
        yield f"  ${k}: {_shown(inline.nodes)}"
    for k, cited in enumerate(sentence.cites):
        yield f"  @{k}: {', '.join(dict.fromkeys(one.links[-1].label for one in cited))}"
    for statement in sentence.statements:
        yield from _statement(statement)


def describe(manuscript: Manuscript) -> str:
    """Each heading, and each sentence that states or cites a formula, with its readings."""
    lines = []
    for sentence in manuscript.sentences:
        if sentence.statements or sentence.cites or sentence.kind == "heading":
            path, line = manuscript.sources.place(sentence.offset)
            kind = sentence.theorem.kind if sentence.theorem else sentence.kind
            lines += [f"{path}:{line}: {kind}: {sentence.words}", *_sentence(sentence)]
    return "\n".join(lines)
