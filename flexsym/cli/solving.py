"""`flexsym list` and `flexsym solve`."""

from __future__ import annotations

from pathlib import Path

from flexsym.cli.console import assignments, say, say_json, warn
from flexsym.cli.tabulating import TableRequest, check_picture
from flexsym.core.errors import DerivationError, InputError
from flexsym.core.output import atomically
from flexsym.core.registry import load_model, load_paper, paper_names
from flexsym.display.solutions import model_text, solution_text
from flexsym.solvers.solution import plain, solve


def list_papers(names: list[str], as_json: bool) -> None:
    papers = []
    for name in names or paper_names():
        try:
            papers.append(load_paper(name))
        except InputError as error:
            if names:
                raise
            warn(str(error))
    if as_json:
        about = [{"paper": p.name, "title": p.title, "authors": p.authors, "source": p.source} for p in papers]
        say_json(
            {
                "papers": [
                    item | {"models": [m.to_json() for m in p.models]} for item, p in zip(about, papers, strict=True)
                ]
            }
        )
        return
    for paper in papers:
        heading = ", ".join(filter(None, [paper.authors, paper.title, paper.source]))
        say("\n\n".join([f"{paper.name}: {heading}", *map(model_text, paper.models)]) + "\n")


def solve_one(
    name: str,
    values: list[str],
    example: int | None,
    certify: bool,
    sensitivity: bool,
    plot: Path | None,
    as_json: bool,
    request: TableRequest,
) -> None:
    model = load_model(name)
    if plot:
        check_picture(plot)
    request.check(plot, (Path(name),))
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
