"""A sweep as rows of a spreadsheet. Text stays text: no cell can become a formula."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from flexsym.core.errors import InputError
from flexsym.solvers.cells import meanings
from flexsym.solvers.sweeps import Sweep

Row = tuple[int, list[Any], dict[str, Any]]
_FORMULA = re.compile(r"\s*[-=+@]|[\t\r]")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_CELL = 32_767  # characters


def as_cell(value: Any) -> Any:
    if isinstance(value, list):
        return " ".join(map(str, value))
    return "" if value is None else value


def grid(sweep: Sweep, rows: Iterable[Row], certify: bool, sensitivity: bool) -> Iterator[list[Any]]:
    """The table's own columns, then the values that were supplied, then the results."""
    scenarios, (header, known, _) = sweep._scenarios, sweep._inputs()
    supplied = {name: value for name, value in scenarios.given.items() if name not in known.values()}
    plan = list(scenarios.model.plan)
    paths: dict[str, tuple[Any, ...]] = {
        "status": ("status",),
        **{name: ("plan", name) for name in plan},
        "objective": ("objective",),
    }
    if sweep._with_paper:
        paths |= {f"paper_{name}": ("paper", "plan", name) for name in plan} | {
            "paper_objective": ("paper", "objective")
        }
    if certify:
        paths |= {"bound_low": ("bounds", 0), "bound_high": ("bounds", 1)}
    if sensitivity:
        paths |= {f"d_{name}": ("sensitivity", name) for name in scenarios.numeric}
    names = [*(known.get(k, name) for k, name in enumerate(header)), *supplied]
    for name in (*paths, "error"):
        while name in names:
            name += "_result"
        names.append(name)
    yield names
    constants = [
        float(scenarios.columns[name][0]) if name in scenarios.numeric else value for name, value in supplied.items()
    ]
    for index, (_, cells, found) in enumerate(rows):
        row, extra = (
            [*cells[: len(header)], *[""] * (len(header) - len(cells))],
            [str(cell) for cell in cells[len(header) :] if str(cell).strip()],
        )
        for k, name in known.items():
            if name in scenarios.numeric and math.isfinite(value := float(scenarios.columns[name][index])):
                row[k] = int(value) if value.is_integer() and abs(value) < 1e15 else value
        results = []
        for path in paths.values():
            item: Any = found
            for key in path:
                item = item[key] if isinstance(item, list) else (item or {}).get(key)
            results.append(as_cell(item))
        problem = found.get("error") or (found.get("reason", "") if "line" in found else "")
        yield [*row, *constants, *results, problem, *extra]


def write_text(rows: Iterable[list[Any]], stream: IO[str], separator: str = ",") -> None:
    """A spreadsheet would run text that starts with =, +, - or @, so such text gets a leading apostrophe."""

    def safe(cell: Any) -> Any:
        risky = isinstance(cell, str) and _FORMULA.match(cell) and (cell.lstrip()[:1] in "=@" or not meanings(cell))
        return "'" + cell if risky else cell

    csv.writer(stream, delimiter=separator, lineterminator="\n").writerows(map(safe, row) for row in rows)


def write_workbook(rows: Iterable[list[Any]], path: Path, title: str = "sweep") -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"

    def safe(value: Any) -> Any:
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        if len(value) > _LONGEST_CELL:
            raise InputError(f"the cell that starts {value[:20]!r} is too long for a workbook: write .csv or .jsonl")
        cell = WriteOnlyCell(sheet, _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
        cell.data_type = "s"
        return cell

    try:
        for row in rows:
            sheet.append([safe(value) for value in row])
    except BaseException:
        sheet.close()  # so that openpyxl's own temporary file is let go
        raise
    book.save(path)
