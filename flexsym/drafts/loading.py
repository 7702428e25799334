"""`solve` and `sweep`, for an installed model, a Model or a draft."""

from __future__ import annotations

import os
import shlex
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from flexsym.core.errors import InputError
from flexsym.core.registry import load_model, paper_names
from flexsym.solvers import solution, sweeps
from flexsym.solvers.model import Model

_SUFFIXES = (".tex", ".md", ".qmd", ".rmd", ".mmd", ".ipynb", ".docx", ".zip", ".gz", ".tgz", ".tar")
_CHOICES = ("objective", "over", "maximise")

Subject = str | os.PathLike[str] | Model


def is_a_draft(subject: Any) -> bool:
    """Whether it names a file or a folder, and not an installed paper or one of its models."""
    if not isinstance(subject, str):
        return isinstance(subject, os.PathLike)
    if subject.lower().endswith(_SUFFIXES):
        return True
    return os.path.exists(subject) and subject not in paper_names() and subject.rpartition(".")[0] not in paper_names()


def draft_model(
    path: str | os.PathLike[str],
    *,
    objective: str | None = None,
    over: Iterable[str] | str | None = None,
    maximise: bool | None = None,
) -> Model:
    """The model that a draft states, for `solve` and `sweep`. The keywords overrule its text.

    >>> model = draft_model("tests/data/eoq.tex")
    >>> model.objective, list(model.plan), sorted(parameter.name for parameter in model.parameters)
    ('TC', ['Q'], ['D', 'K', 'h'])
    """
    from flexsym.drafts.draft import read_draft
    from flexsym.drafts.draft_solver import solvable

    draft = read_draft(path)
    return solvable(draft, draft.model(objective, _names(over), maximise))


def draft_models(path: str, objective: str | None, over: str | None, maximise: bool | None) -> list[Model]:
    """The same, with one for each objective if the text has several, as a game does."""
    from flexsym.drafts.draft import read_draft
    from flexsym.drafts.draft_solver import solvable

    draft = read_draft(path)
    several = draft.objectives if objective is None and len(draft.objectives) > 1 else []
    if not several:
        return [solvable(draft, draft.model(objective, _names(over), maximise))]
    models = [solvable(draft, draft.model(name, _names(over), maximise)) for name in several]
    return [replace(model, name=f"{model.name} --objective {shlex.quote(model.objective)}") for model in models]


def _names(over: Iterable[str] | str | None) -> list[str]:
    return [name.strip() for name in (over.split(",") if isinstance(over, str) else over or ()) if name.strip()]


def check_no_choices(choices: Mapping[str, Any]) -> None:
    if any(choice is not None for choice in choices.values()):
        raise InputError("--objective, --over, --maximise and --minimise are for a draft, not for an installed model")


def model_of(subject: Subject, **choices: Any) -> Model:
    """`choices` are the keywords of `draft_model`."""
    if is_a_draft(subject) and not isinstance(subject, Model):
        return draft_model(subject, **choices)
    check_no_choices(choices)
    return subject if isinstance(subject, Model) else load_model(str(subject))


def _split(subject: Subject, keywords: dict[str, Any]) -> tuple[Model, dict[str, Any]]:
    """The model, and the values of its example. Takes the keywords that are no parameters out of `keywords`."""
    choices = {name: keywords.pop(name) for name in _CHOICES if name in keywords} if is_a_draft(subject) else {}
    model = model_of(subject, **choices)
    if "example" not in keywords or any(parameter.name == "example" for parameter in model.parameters):
        return model, {}
    return model, model.example(keywords.pop("example"))


def solve(model: Subject, parameters: Mapping[str, Any] | None = None, /, **more: Any) -> solution.Solution:
    """The global optimum of a model, or of a draft's. Parameters broadcast as NumPy arrays.

    `example=1` starts from the first example's data. A draft also takes the keywords of `draft_model`.
    One scenario that is out of range raises InputError. In an array it gets the status `invalid`, with a `reason`.

    >>> best = solve("rework.classical", example=1, D=[100, 200])
    >>> best.plan["Q"].round(1).tolist(), best.status.tolist()
    ([69.8, 97.6], ['optimal', 'optimal'])
    """
    chosen, example = _split(model, more)
    return solution.solve(chosen, {**example, **(parameters or {}), **more})


def sweep(
    model: Subject,
    table: Any,
    parameters: Mapping[str, Any] | None = None,
    /,
    *,
    paper: bool = False,
    executor: Executor | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **more: Any,
) -> sweeps.Sweep:
    """Solve every row of a CSV, TSV or xlsx file, or of a mapping of columns. Other arguments supply what it lacks.

    `example=1` takes whatever else is missing from the first example. A draft also takes the keywords of
    `draft_model`. A bad row gets the status `invalid` and a `reason`, and the others are still solved.

    >>> found = sweep("rework.classical", {"plant": ["east", "west"], "D": [100, -5]}, example=1)
    >>> found.status.tolist()
    ['optimal', 'invalid']
    """
    chosen, example = _split(model, more)
    portable = model if isinstance(model, str) and not is_a_draft(model) else chosen  # a name is quick to send
    options = {"decimal": decimal, "sheet": sheet, "encoding": encoding}
    return sweeps.solve_rows(
        portable, table, {**(parameters or {}), **more}, example, options, paper, executor, progress
    )
