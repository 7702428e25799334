"""From a draft's file to its notebook: `flexsym derive`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flexsym.core.errors import InputError, InputWarning
from flexsym.core.output import atomically, check_output
from flexsym.core.registry import unknown
from flexsym.core.worker import Worker
from flexsym.display.markdown import escaped
from flexsym.drafts.draft import Draft, read_draft
from flexsym.generation.execution import Session
from flexsym.generation.model_code import ModelCode, model_code
from flexsym.generation.notebook import Notebook, derivation_notebook
from flexsym.generation.number_code import NumberCode
from flexsym.generation.rederiving import Rederivation
from flexsym.generation.solver_cells import add_numbers, add_plot, add_solver
from flexsym.kernel.budget import GiveUp
from flexsym.syntax.literals import exact_value

SECONDS = 8.0  # of processor time for one cell that is being tried

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Choices:
    """What the user says of the draft, beyond its text."""

    values: Mapping[str, Any] = field(default_factory=dict)
    objective: str | None = None
    over: tuple[str, ...] = ()
    maximise: bool | None = None
    assume: tuple[str, ...] = ()

    @property
    def name_a_model(self) -> bool:
        return bool(self.values or self.objective or self.over) or self.maximise is not None


@dataclass
class Generated:
    draft: Draft
    work: Rederivation
    model: ModelCode | None
    numbers: NumberCode
    lack: str  # why there is no solver, or no example to solve

    def notebook(self) -> str:
        """The executed notebook, as JSON."""
        ending, solved = Notebook(), False
        if self.model is None:
            ending.say("## The solver")
        else:
            solved = add_solver(ending, self.model, self.work)
        if self.lack:
            ending.say(escaped(f"{self.lack[0].upper()}{self.lack[1:]}."))
        add_numbers(ending, self.numbers, self.draft.results)
        if solved:
            add_plot(ending, self.work)
        book = derivation_notebook(self.draft.path.name, self.work, self.draft.manuscript, self.draft.audit, ending)
        book.execute(self.work.session)
        return book.to_json()


def _model(draft: Draft, work: Rederivation, choices: Choices) -> tuple[ModelCode | None, str]:
    """The model's code, and what is lacking."""
    try:
        model = draft.model(choices.objective, choices.over, choices.maximise)
    except InputError as error:
        return None, str(error).removeprefix(f"{draft.path}: ")
    names = [parameter.name for parameter in model.parameters]
    for name in choices.values:
        if name not in names:
            raise unknown("parameter", name, names)
    supplied = {name: exact_value(str(value)) for name, value in choices.values.items()}
    try:
        found = model_code(model, work, supplied)
    except GiveUp as error:
        return None, f"its objective could not be written in SymPy: {error}"
    if found.examples:
        return found, ""
    missing = [name for name in names if name not in {**(model.examples or [{}])[0], **supplied}]
    return found, f"no example gives {', '.join(missing)}, so none is solved. Supply a value as {missing[0]}=VALUE"


@contextmanager
def generated(path: Path, choices: Choices, progress: Progress) -> Iterator[Generated]:
    """A draft's code, while the worker that has run it is still there."""
    with closing(Worker()) as worker:
        draft = read_draft(path, choices.assume, progress=progress, worker=worker)
        if not draft.diagnosis.statements:
            raise InputError(f"{path} has no displayed formula, so there is nothing to derive")
        if choices.name_a_model:  # refuse a wrong choice before the long work
            draft.model(choices.objective, choices.over, choices.maximise)
        work = Rederivation(draft.diagnosis, draft.examination.ledger.symbols, Session(worker, SECONDS))
        work.complete(lambda done, total: progress("writing the code", done, total))
        model, lack = _model(draft, work, choices)
        if lack:
            warnings.warn(f"{path}: {lack}", InputWarning, stacklevel=4)
        yield Generated(draft, work, model, NumberCode(work, model, draft.results), lack)


def write_notebook(path: Path, output: Path, choices: Choices, overwrite: bool, progress: Progress) -> str:
    """Returns a sentence on how much of the draft the notebook checks."""
    if output.suffix != ".ipynb":
        raise InputError(f"{output}: a notebook's name must end in .ipynb")
    check_output(output, [path])
    if os.path.lexists(output) and not overwrite:
        raise InputError(f"{output} exists already: choose another name, or overwrite it with --force")
    with generated(path, choices, progress) as found:
        check_output(output, found.draft.manuscript.sources.paths)
        text = found.notebook()
    with atomically(output) as file:
        file.write_text(text, encoding="utf-8", newline="\n")
    return found.work.summary


def derive(
    draft: str | os.PathLike[str],
    output: str | os.PathLike[str],
    values: Mapping[str, Any] | None = None,
    *,
    objective: str | None = None,
    over: Iterable[str] | str = (),
    maximise: bool | None = None,
    assume: Iterable[str] | str = (),
    force: bool = False,
) -> Path:
    """Write a draft's derivation, solver and tables as an executed notebook, and return its path.

    `values` fills in or overrules the data of the example that is solved. Only `force` overwrites a file.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     derive("tests/data/eoq.tex", f"{folder}/eoq.ipynb").name
    'eoq.ipynb'
    """
    over = [name.strip() for name in over.split(",")] if isinstance(over, str) else over
    assume = [assume] if isinstance(assume, str) else assume
    choices = Choices(dict(values or {}), objective, tuple(over), maximise, tuple(assume))
    write_notebook(Path(draft), Path(output), choices, force, lambda *_: None)
    return Path(output)
