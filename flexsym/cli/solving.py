"""`flexsym list` and `flexsym solve`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from flexsym.cli.console import assignments, say, say_json, warn
from flexsym.cli.tabulating import TableRequest, check_picture
from flexsym.core.errors import DerivationError, InputError
from flexsym.core.output import atomically
from flexsym.core.registry import load_paper, paper_names
from flexsym.display.solutions import model_text, solution_text
from flexsym.drafts.loading import check_no_choices, draft_models, is_a_draft, model_of
from flexsym.solvers.model import Model
from flexsym.solvers.solution import plain, solve


class Listed(NamedTuple):
    """A paper or a draft."""

    paper: str
    title: str
    authors: str
    source: str
    models: Sequence[Model]


def _listed(name: str, choices: dict[str, Any]) -> Listed:
    if is_a_draft(name):
        return Listed(name, "", "", "", draft_models(name, **choices))
    check_no_choices(choices)
    paper = load_paper(name)
    return Listed(paper.name, paper.title, paper.authors, paper.source, paper.models)


def list_papers(names: list[str], as_json: bool, choices: dict[str, Any]) -> None:
    if not names:
        check_no_choices(choices)
    papers = []
    for name in names or paper_names():
        try:
            papers.append(_listed(name, choices))
        except InputError as error:
            if names:
                raise
            warn(str(error))
    if as_json:
        say_json({"papers": [one._asdict() | {"models": [model.to_json() for model in one.models]} for one in papers]})
        return
    for paper in papers:
        heading = ", ".join(filter(None, [paper.authors, paper.title, paper.source])) or "a draft"
        say("\n\n".join([f"{paper.paper}: {heading}", *map(model_text, paper.models)]) + "\n")


def solve_one(
    name: str,
    values: list[str],
    example: int | None,
    certify: bool,
    sensitivity: bool,
    plot: Path | None,
    as_json: bool,
    request: TableRequest,
    choices: dict[str, Any],
) -> None:
    if plot:
        check_picture(plot)
    request.check(plot, (Path(name),))
    model = model_of(name, **choices)
    best = solve(model, ({} if example is None else model.example(example)) | assignments(values))
    found = best.to_json(certify=certify, sensitivity=sensitivity)
    table = request.table_of(best)
    if as_json:
        say_json(found | ({"table": plain(table.rows)} if table else {}))
    else:
        say(solution_text(model, found) + (f"\n\n{table}" if table else ""))
    request.save(table)
    if plot:
        with atomically(plot) as draft:
            best.plot().savefig(draft, dpi=150)
    if "error" in found:
        raise DerivationError(found["error"])
