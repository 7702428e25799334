"""A correction in the author's own LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from flexsym.core.errors import InputError
from flexsym.core.finding import Repair
from flexsym.core.printing import to_latex
from flexsym.kernel.terms import Node
from flexsym.manuscripts.diagnosis.rulings import Mend
from flexsym.manuscripts.document.sources import Sources
from flexsym.manuscripts.statements.notation import Reader
from flexsym.repairs.edits import flattened
from flexsym.repairs.marking import marked
from flexsym.repairs.splicing import splices

_MIRRORED = {"<": ">", ">": "<", r"\l": r"\g", r"\g": r"\l", "≤": "≥", "≥": "≤"}
_INEQUALITY = re.compile(r"[<>≤≥]|\\[lg](?=(?:e|eq|eqslant|t)(?![A-Za-z]))")


def _texts(mend: Mend) -> Iterator[str]:
    source = mend.link.text.string
    if mend.edited.op != mend.printed.op:
        yield _INEQUALITY.sub(lambda sign: _MIRRORED[sign[0]], source)
    for spliced in splices(mend.printed, mend.path, mend.new, source, True):
        text = spliced if "′" in source else spliced.replace("′", "'")
        texts = [text]
        if r"\mathbb" in text and r"\mathbb" not in source:  # it needs a package that the author may not load
            texts.insert(0, re.sub(r"\\mathbb\{(\w)\}", r" \1", text))
        for variant in texts:
            if "((" not in source:
                yield re.sub(r"\((\([^()]*\))\)", r"\1", variant)
            yield variant


def edited_text(mend: Mend, read: Reader) -> str | None:
    """The text, with macros expanded, that changes the least and still reads as the edited formula."""
    wanted = flattened(mend.edited)
    for text in _texts(mend):
        with suppress(InputError):
            if any(flattened(reading) == wanted for reading in read(text)):
                return text
    return None


def written(mend: Mend, read: Reader, sources: Sources) -> Repair:
    text = edited_text(mend, read)
    own = to_latex(mend.edited) if text is None else sources.rewritten(mend.link.text, text)
    return Repair(own, *marked(mend.printed, mend.edited))


def unmarked(node: Node) -> Node:
    """With the calls that stand for derivatives, such as `F'0(q)`, as an author writes them."""

    def primed(part: Node) -> Node:
        if part.op != "apply" or "'" not in part.value or len(part.args) != 1:
            return part
        result = Node("apply", (Node("sym", (), "u"),), part.value.partition("'")[0])
        for _ in range(part.value.count("'")):
            result = Node("diff", (result,), "u")
        return Node("at", (result, part.args[0]), "u")

    return node.rewrite(primed)
