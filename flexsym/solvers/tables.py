"""A table of scenarios: find its header, match its columns to parameters, and read its numbers."""

from __future__ import annotations

import re
import unicodedata
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice
from pathlib import Path
from typing import Any

from flexsym.core.errors import InputError
from flexsym.core.names import greek_name
from flexsym.solvers.cells import STYLES, cell_value, percent, shown_style
from flexsym.solvers.sheets import MAX_COLUMNS, Percentage, Rows, layouts

MAX_ROWS = 1_000_000
_TITLE_ROWS = 100  # in which the header is sought
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*$|\s*%$")
_UNIT_CELL = re.compile(r"(?:1/)?[^\d%#]{1,30}")
_SUMMARY = re.compile(r"\W*(?:(?:grand|sub)\W?)?(?:totals?|sum)\W*", re.IGNORECASE)
_NO_VALUE = re.compile(r"n/?a|nan|null|none|inf|tbd|\?+", re.IGNORECASE)


def _key(header: Any) -> str:
    """`α`, ` P_0 ` and `D (units a year)` as `alpha`, `P0` and `D`."""
    text = _UNIT.sub("", unicodedata.normalize("NFKC", str(header)[:200]).strip())
    return re.sub(r"[\s_{}$\\#*:\u200b-\u200f\ufeff'\"]", "", "".join(greek_name(letter) or letter for letter in text))


def _matches(cells: Sequence[Any], wanted: Sequence[str], supplied: Sequence[str]) -> dict[int, str]:
    """The parameter of each column. Case is forgiven only where no other parameter or column could be meant."""
    keys = {k: _key(cell) for k, cell in enumerate(cells[:MAX_COLUMNS]) if isinstance(cell, str)}
    found = {k: name for k, key in keys.items() for name in wanted if key == _key(name)}
    for k, key in keys.items():
        alike = [name for name in wanted if key.lower() == _key(name).lower()]
        free = len(alike) == 1 and not any(keys[j] == _key(alike[0]) for j in found) and alike[0] not in supplied
        if free and k not in found:
            found[k] = alike[0]
    return found


def _is_blank(cells: Sequence[Any]) -> bool:
    return not any(str(cell).strip() for cell in cells)


class Table:
    def __init__(
        self,
        path: Path,
        wanted: Sequence[str],
        supplied: Sequence[str] = (),
        sheet: str | None = None,
        encoding: str | None = None,
    ) -> None:
        self.path = path
        self._totals: list[int] = []  # the lines that were left out as totals
        options, self.workbook, self._guessed_encoding = layouts(path, encoding)
        if sheet is not None and (not self.workbook or sheet not in options):
            hint = f": it has {', '.join(options)}" if self.workbook else ""
            raise InputError(f"{path} has no sheet {sheet!r}{hint}")
        found = {name: self._header(rows, wanted, supplied) for name, rows in options.items() if sheet in (None, name)}
        most = max((len(set(columns.values())) for _, _, columns in found.values()), default=0)
        best = [name for name, (_, _, columns) in found.items() if len(set(columns.values())) == most]
        if not most:
            raise InputError(f"{path}: no header row names any of the parameters {', '.join(wanted)}")
        if self.workbook and len(best) > 1:
            raise InputError(f"{path}: the sheets {', '.join(best)} all hold such a table: choose one with --sheet")
        self.layout, self._rows = best[0], options[best[0]]
        self.line, cells, self.columns = found[self.layout]
        self.header = [str(cell).strip() for cell in cells]
        for name in dict.fromkeys(self.columns.values()):
            if len(places := [k + 1 for k, other in self.columns.items() if other == name]) > 1:
                raise InputError(f"{path}:{self.line}: columns {places[0]} and {places[1]} both stand for {name}")
            if name in supplied:
                raise InputError(
                    f"{path}:{self.line}: {name} is a column of the table, so it cannot also be given as a value"
                )

    @staticmethod
    def _header(rows: Rows, wanted: Sequence[str], supplied: Sequence[str]) -> tuple[int, list[Any], dict[int, str]]:
        found: list[tuple[int, list[Any], dict[int, str]]] = [(0, [], {})]
        with suppress(InputError):  # under a wrong separator, quotation marks may not pair
            for line, cells in islice(rows(), _TITLE_ROWS):
                found.append((line, cells, _matches(cells, wanted, supplied)))
        return max(found, key=lambda row: len(set(row[2].values())))

    @property
    def notes(self) -> list[str]:
        """The headers that were taken for a parameter despite their case."""
        return [f"{self.path}: the column {header!r} is read as {name}" for header, name in self._renamed().items()]

    @property
    def warnings(self) -> list[str]:
        """The guesses that may have changed what the table says, once it is read."""
        found = [f"{self.path}:{line}: this row of totals is not taken for a scenario" for line in self._totals[:5]]
        if self._guessed_encoding:
            found.append(
                f"{self.path} is not Unicode, and was read as {self._guessed_encoding}: if a name looks garbled, "
                "give its code page, such as --encoding cp1250, or save it as UTF-8"
            )
        miscased = [header for header in self._renamed() if not re.match("[A-Z][a-z]", header)]  # unlike Alpha
        if miscased:
            for one, other in combinations(self.columns.values(), 2):
                if one.lower() == other.lower():
                    found.append(
                        f"{self.path}:{self.line}: {one} and {other} may be swapped: they differ only in case, "
                        f"and the header {miscased[0]!r} has the wrong case"
                    )
        return found

    def _renamed(self) -> dict[str, str]:
        return {self.header[k]: name for k, name in self.columns.items() if _key(self.header[k]) != _key(name)}

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        """The scenarios, each with its line."""
        return ((line, cells) for line, cells in self._body() if not self._is_a_total(cells))

    def _is_a_total(self, cells: Sequence[Any]) -> bool:
        """Whether its first cell that holds anything is a word such as "Total"."""
        first = next(cell for cell in cells if str(cell).strip())
        return isinstance(first, str) and _SUMMARY.fullmatch(first) is not None

    def _body(self) -> Iterator[tuple[int, list[Any]]]:
        """Below the header, with no blank row, row of units, comment line, code fence or repeat of the header."""
        first = min(self.columns)
        for line, cells in self._rows():
            if line > self.line and not _is_blank(cells):
                remark = str(cells[0]).startswith(("#", "```")) and _is_blank(cells[1:]) and len(self.header) > 1
                again = (
                    first < len(cells)
                    and cells[first] == self.header[first]
                    and [str(cell).strip() for cell in cells] == self.header
                )
                if not remark and not again and not (line == self.line + 1 and self._holds_units(cells)):
                    yield line, cells

    def _holds_units(self, cells: Sequence[Any]) -> bool:
        """Whether each parameter has a unit or a dash here. A per cent sign would change its column, so it is none."""
        found = [str(cells[k]).strip() if k < len(cells) else "" for k in self.columns]
        return len(found) > 1 and all(_UNIT_CELL.fullmatch(cell) and not _NO_VALUE.fullmatch(cell) for cell in found)

    def _styles(self, numeric: dict[int, str]) -> dict[int, str | None]:
        """Each column's decimal sign: the one that it shows, or else the one that the whole table shows."""
        shown: dict[int, set[str | None]] = {k: {None} for k in numeric}
        for count, (line, cells) in enumerate(self._body(), start=1):
            if count > MAX_ROWS:
                raise InputError(f"{self.path}:{line}: the table has more than the limit of {MAX_ROWS:,} rows")
            if self._is_a_total(cells):
                self._totals.append(line)
                continue
            for k, cell in enumerate(cells):
                if k in shown and isinstance(cell, str) and ("," in cell or ("." in cell and "point" not in shown[k])):
                    shown[k].add(shown_style(cell))
        whole = set().union(*shown.values()) - {None}
        return {
            k: next(iter(found)) if len(found := (own - {None}) or whole) == 1 else None for k, own in shown.items()
        }

    def _number(self, cell: Any, k: int, style: str | None, forced: bool) -> float:
        if isinstance(cell, bool) or not isinstance(cell, str | int | float):
            raise InputError(f"{cell} is not a number")
        if isinstance(cell, str):
            plain = (
                self.layout == "," and not self.workbook and "," not in cell
            )  # commas separate, so the point is decimal
            if self.workbook and not cell:
                raise InputError("the cell is empty, or holds a formula whose value was never saved")
            value = cell_value(cell, style or ("point" if plain else None), forced)
        else:
            value = float(cell)
        if "%" in self.header[k] and "%" not in str(cell) and not isinstance(cell, Percentage):
            if not isinstance(cell, str) and 0 < abs(value) < 1:  # it may have lost its % format
                raise InputError(
                    f"{cell} under a header with % may be {cell}% or {100 * value:g}%: take % out of the header"
                )
            return percent(value)
        return value

    def read(self, texts: Sequence[str] = (), decimal: str | None = None) -> tuple[dict[str, Any], dict[int, str]]:
        """Each parameter's column, and the fault of each bad row by its number from 0. `texts` are not numbers."""
        decimal = {".": "point", ",": "comma"}.get(decimal or "", decimal)
        if decimal not in (None, *STYLES):
            raise InputError(f"the decimal sign is point or comma, not {decimal!r}")
        styles = self._styles({k: name for k, name in self.columns.items() if name not in texts})
        columns: dict[str, Any] = {name: [] if name in texts else array("d") for name in self.columns.values()}
        faults, width, count = {}, len(self.header), 0
        for count, (_, cells) in enumerate(self.rows(), start=1):
            problems = []
            if not self.workbook and len(cells) > width and not _is_blank(cells[width:]):
                problems.append(f"the row has {len(cells)} cells, and the header has {width}")
            for k, name in self.columns.items():
                cell = cells[k] if k < len(cells) else ""
                try:
                    columns[name].append(
                        str(cell).strip()
                        if name in texts
                        else self._number(cell, k, decimal or styles[k], bool(decimal))
                    )
                except InputError as error:
                    columns[name].append(float("nan"))
                    problems.append(f"{name}: {error}")
            if problems:
                faults[count - 1] = "; ".join(problems[:3])
        if not count:
            raise InputError(f"{self.path}:{self.line}: there are no rows below the header")
        return columns, faults
