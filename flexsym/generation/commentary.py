"""The words of a generated notebook. Whatever comes from the draft is escaped, so that it stays text."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import PurePath

from flexsym.core.finding import Audit, Finding, Verdict
from flexsym.core.printing import to_latex
from flexsym.display.markdown import code, escaped, finding_markdown
from flexsym.display.maths import inline
from flexsym.display.wording import reason
from flexsym.generation.rederiving import Passage
from flexsym.manuscripts.diagnosis.findings import legible
from flexsym.manuscripts.document.sources import Sources
from flexsym.manuscripts.statements.manuscript import DISPLAY, Inline, Link, Sentence, Statement


def _maths(item: Inline) -> str:
    if not item.nodes or any(node.has("opaque") for node in item.nodes):
        return code(item.text.string)
    return ", ".join(inline(to_latex(node)).replace(r"\displaystyle ", "") for node in item.nodes)


def _cited(statements: list[Statement]) -> str:
    numbers = list(dict.fromkeys(link.number for statement in statements for link in statement.links if link.number))
    if not numbers:
        return "an earlier formula"
    return escaped("–".join(f"({number})" for number in dict.fromkeys([numbers[0], numbers[-1]])))


def prose(words: str, sentence: Sentence) -> str:
    """Some of a sentence's words as Markdown, with its inline maths and its references."""
    pieces = []
    for piece in re.split(r"([$@][0-9]+)", words.replace(DISPLAY, " … ")):
        if re.fullmatch(r"\$[0-9]+", piece):
            pieces.append(_maths(sentence.maths[int(piece[1:])]))
        elif re.fullmatch(r"@[0-9]+", piece):
            pieces.append(_cited(sentence.cites[int(piece[1:])]))
        else:
            pieces.append(escaped(f"|{piece}|")[2:-2])  # the bars keep the spaces at its ends
    return "".join(pieces).strip()


def place(link: Link, sources: Sources) -> str:
    return f"({link.number})" if link.number else f"Line {sources.place(link.offset)[1]}"


def title(passage: Passage, sources: Sources) -> str:
    if passage.link is not None:
        return place(passage.link, sources)
    assert passage.assertion is not None and passage.assertion.sentence.theorem is not None
    theorem = passage.assertion.sentence.theorem
    return f"{theorem.kind.capitalize()} {theorem.number}".strip()


def finding_of(passage: Passage, audit: Audit, sources: Sources) -> Finding | None:
    """The audit's own finding, which links under one label may share."""
    if passage.link is not None:
        where, statement = sources.place(passage.link.offset), sources.original(passage.link.text)
    else:
        assert passage.assertion is not None
        where, statement = sources.place(passage.assertion.sentence.offset), passage.assertion.words
    return next((f for f in audit.leaves if (f.file, f.line) == where and f.statement == statement), None)


def standing(passage: Passage, audit: Audit, sources: Sources, goes_on: bool) -> str:
    """What the audit says of a passage. It `goes_on` from the one before if they have one title."""
    ruling, name = passage.ruling, f"**{escaped(title(passage, sources))}**"
    if goes_on:
        name = f"The next part of {name.replace('Line', 'line')}"
    finding, words = ruling.finding, escaped(legible(reason(ruling.finding)))
    if ruling.is_flagged and (own := finding_of(passage, audit, sources)) is not None:
        return finding_markdown(replace(own, file=PurePath(own.file or "").name))
    if ruling.inherits is not None:
        return f"{name} carries on the slip in {escaped(place(ruling.inherits, sources).lower())}."
    if finding.verdict == Verdict.PROVED:
        return f"{name} {escaped(legible(_without_method(finding.method)))}."
    if finding.verdict == Verdict.PREMISE:
        return f"{name} is given."
    if finding.verdict == Verdict.REPRODUCED:
        return f"{name} holds within rounding."
    if finding.verdict == Verdict.UNREAD:
        return f"{name} could not be read, so it is **not checked**: {words}."
    return f"{name} is **not checked**: {words}."


def _without_method(words: str) -> str:
    """
    >>> _without_method("follows from (3) and (5) (exact algebra)")
    'follows from (3) and (5)'
    """
    return re.sub(r" \([a-zA-Z][^()]* [^()]*\)$", "", words)
