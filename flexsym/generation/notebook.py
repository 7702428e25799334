"""A draft's derivation as an executed Jupyter notebook."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from flexsym.core.errors import DerivationError
from flexsym.core.finding import Audit
from flexsym.display.markdown import code, escaped
from flexsym.display.wording import opening
from flexsym.generation import commentary
from flexsym.generation.execution import Session
from flexsym.generation.identifiers import imports, words_in
from flexsym.generation.python_code import wrapped
from flexsym.generation.rederiving import Passage, Rederivation, Version, comparison
from flexsym.generation.scripts import Manner
from flexsym.manuscripts.statements.manuscript import DISPLAY, Manuscript, Sentence

_HOW_TO_READ = """\
Each formula of the draft is typed in as a SymPy relation, which is named after its number. The cell after it derives \
that formula from the earlier ones. `substitute` puts definitions in, `doit` works out derivatives and integrals, and \
`compare` proves or refutes that what was derived is what is printed. Change a formula and run the cells below it, to \
see what depends on it.

The stored outputs make this notebook a test: `pytest --nbval --nbval-current-env` fails if any of them changes."""
_SYMBOLS = (
    "## Symbols\n\nA symbol is positive unless the draft lets it be negative. Every proof below assumes these signs."
)
_FROM_THE_AUDIT = "The audit put the earlier formulas in by itself. This is what was then left to show."
_NO_CODE = "No SymPy code was found that takes this step, so this notebook does not check it again."
_FINAL_PATIENCE = 10  # times the limit for a trial, since every cell has run before


@dataclass
class Cell:
    source: str
    is_code: bool
    shown: dict[str, str] = field(default_factory=dict)


class Notebook:
    def __init__(self) -> None:
        self.cells: list[Cell] = []

    def say(self, markdown: str) -> None:
        """A heading starts a cell, and other words join the ones before them."""
        if self.cells and not self.cells[-1].is_code and not markdown.startswith("#"):
            self.cells[-1].source += f"\n\n{markdown}"
        else:
            self.cells.append(Cell(markdown, False))

    def do(self, *lines: str) -> None:
        self.cells.append(Cell("\n".join(map(wrapped, lines)), True))

    @property
    def source(self) -> str:
        return "\n".join(cell.source for cell in self.cells if cell.is_code)

    def execute(self, session: Session) -> None:
        session.restart()
        for cell in (cell for cell in self.cells if cell.is_code):
            outcome = session.run([cell.source], patience=_FINAL_PATIENCE)
            if outcome.error:
                raise DerivationError(f"the notebook's cell `{cell.source[:60]}` failed: {outcome.error}")
            cell.shown = outcome.shown

    def to_json(self) -> str:
        cells, count = [], 0
        for number, cell in enumerate(self.cells, start=1):
            entry: dict[str, Any] = {"cell_type": "code" if cell.is_code else "markdown", "id": f"cell-{number}"}
            entry |= {"metadata": {}, "source": cell.source.splitlines(keepends=True)}
            if cell.is_code:
                count += 1
                result = {"output_type": "execute_result", "execution_count": count, "metadata": {}, "data": cell.shown}
                entry |= {"execution_count": count, "outputs": [result] if cell.shown else []}
            cells.append(entry)
        kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
        metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
        content = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
        return json.dumps(content, indent=1, ensure_ascii=False) + "\n"


def _add_version(book: Notebook, version: Version) -> None:
    book.do(version.definition, f"typeset({version.name})")
    if version.script is not None:
        if version.script.manner == Manner.AUDITED:
            book.say(_FROM_THE_AUDIT)
        book.do(*comparison(version.script))


def _add_passage(
    book: Notebook, passage: Passage, manuscript: Manuscript, audit: Audit, before: Passage | None
) -> None:
    titles = [commentary.title(one, manuscript.sources) for one in (passage, before) if one is not None]
    book.say(commentary.standing(passage, audit, manuscript.sources, goes_on=titles[:1] == titles[1:]))
    if passage.printed is None and passage.link is not None and not passage.ruling.is_flagged:
        book.say(code(manuscript.sources.original(passage.link.text)))
    if passage.printed is not None:
        _add_version(book, passage.printed)
    if passage.corrected is not None:
        name = escaped(commentary.title(passage, manuscript.sources))
        book.say(
            f"**{name}, corrected.** The steps below use this form, unless they name {code(passage.printed.name)}."
            if passage.printed
            else f"**{name}, corrected.**"
        )
        _add_version(book, passage.corrected)
    if passage.is_checked and not passage.is_rederived:
        book.say(_NO_CODE)


def _lead(passage: Passage, sentence: Sentence, before: Passage | None) -> str:
    """The draft's words that lead up to a display."""
    statement = passage.statement
    if statement is None or (before and before.statement and before.statement.display == statement.display):
        return ""
    words = commentary.prose(statement.before.rpartition(DISPLAY)[2], sentence)
    return f"> {words} …" if words else ""


def _add_derivation(book: Notebook, work: Rederivation, manuscript: Manuscript, audit: Audit) -> None:
    homes = {statement: sentence for sentence in manuscript.sentences for statement in sentence.statements}
    places = {sentence: k for k, sentence in enumerate(manuscript.sentences)}
    top = min((sentence.level for sentence in manuscript.sentences if sentence.kind == "heading"), default=1)
    reached, before = 0, None
    for passage in work.passages:
        sentence = homes[passage.statement] if passage.statement else passage.assertion.sentence  # type: ignore[union-attr]
        headings: list[Sentence] = []
        for passed in manuscript.sentences[reached : places[sentence]]:
            if passed.kind == "heading":
                headings = [*(outer for outer in headings if outer.level < passed.level), passed]
        for heading in headings:
            book.say(f"{'#' * min(heading.level - top + 2, 5)} {commentary.prose(heading.words, heading)}")
        reached = max(reached, places[sentence])
        if passage.assertion and not (before and before.assertion and before.assertion.sentence is sentence):
            book.say(f"> {commentary.prose(sentence.words, sentence)}")
        elif lead := _lead(passage, sentence, before):
            book.say(lead)
        _add_passage(book, passage, manuscript, audit, before)
        before = passage


def derivation_notebook(
    name: str, work: Rederivation, manuscript: Manuscript, audit: Audit, ending: Notebook
) -> Notebook:
    """`ending` holds the cells of the solver."""
    body = Notebook()
    _add_derivation(body, work, manuscript, audit)
    body.cells += ending.cells
    declarations = work.identifiers.declarations(words_in(body.source))
    book = Notebook()
    book.say(f"# {escaped(name)}, re-derived")
    book.say(f"{opening(audit)} {work.summary}")
    book.say(_HOW_TO_READ)
    book.say(_SYMBOLS)
    book.do(*imports("\n".join([*declarations, body.source])), "", *declarations)
    book.cells += body.cells
    return book
