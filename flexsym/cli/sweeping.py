"""`flexsym sweep`."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

from flexsym.cli.console import BAD_INPUT, DONE, VisibleControls, assignments, progress_bars, warn
from flexsym.core.errors import InputError
from flexsym.core.output import atomically, check_output
from flexsym.display.spreadsheets import Row, grid, write_text, write_workbook
from flexsym.drafts.loading import model_of
from flexsym.solvers.model import Status
from flexsym.solvers.sweeps import Sweep, solve_rows
from flexsym.solvers.tables import Table

_FORMATS = {
    ".csv": "csv",
    ".txt": "csv",
    ".tsv": "tsv",
    ".xlsx": "xlsx",
    ".jsonl": "json",
    ".json": "json",
    ".ndjson": "json",
}
_MESSAGES = 50  # rows that are reported on standard error; the output names every one


def _format(output: Path | None, as_json: bool) -> str:
    named = _FORMATS.get(output.suffix.lower()) if output else "json" if as_json else "csv"
    if as_json and named not in (None, "json"):
        raise InputError(f"--json writes JSON lines, which does not suit the name {output}")
    if named is None and not as_json:
        raise InputError(f"{output}: the output's name must end in .csv, .tsv, .xlsx or .jsonl")
    return named or "json"


def _watched(result: Sweep, table: Path, progress: Callable[[str, int, int], None], **options: bool) -> Iterator[Row]:
    troubled = 0
    for index, (line, cells, found) in enumerate(result._rows(**options)):
        if ("line" in found or "error" in found) and (troubled := troubled + 1) <= _MESSAGES:
            warn(f"{table}:{line}: {result._reason(index)}", "error" if "error" in found else "infeasible")
        if index % 512 == 0 or options["certify"]:
            progress("writing", index, len(result))
        yield line, cells, found
    if troubled > _MESSAGES:
        warn(f"{troubled - _MESSAGES:,} more rows are bad or infeasible: the output gives each cause")


def sweep_table(
    model: str,
    table: Path,
    values: list[str],
    output: Path | None,
    as_json: bool,
    extras: dict[str, bool],
    example: int | None,
    choices: dict[str, Any],
    paper: bool,
    **options: Any,
) -> int:
    kind = _format(output, as_json)
    if output:
        check_output(output, [table, Path(model)])
    with progress_bars() as progress:
        progress("reading and solving", 0, 1)
        chosen, solving = model_of(model, **choices), partial(progress, "reading and solving")
        for note in chosen.notes:
            warn(note, "note")
        defaults = {} if example is None else chosen.example(example)
        result = solve_rows(chosen, table, assignments(values), defaults, options, paper, None, solving)
        if isinstance(result._source, Table):
            for note in result._source.notes:
                warn(note, "note")
        quiet = output is None and sys.stdout.isatty()  # a bar would garble the rows
        rows = _watched(result, table, (lambda *_: None) if quiet else progress, **extras)

        def write(stream: IO[str]) -> None:
            if kind == "json":
                stream.writelines(json.dumps(item, allow_nan=False) + "\n" for item in result._objects(rows))
            else:
                write_text(grid(result, rows, **extras), stream, "\t" if kind == "tsv" else ",")

        if output is None:
            write(VisibleControls(sys.stdout) if sys.stdout.isatty() else sys.stdout)
        else:
            with atomically(output) as draft:
                if kind == "xlsx":
                    write_workbook(grid(result, rows, **extras), draft)
                else:
                    with draft.open("w", encoding="utf-8", newline="") as stream:
                        write(stream)
    return BAD_INPUT if (result._plans.status == Status.INVALID).any() else DONE
