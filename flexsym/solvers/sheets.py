"""The rows of a CSV, TSV or xlsx file, under each way in which the file may be meant."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from flexsym.core.errors import InputError
from flexsym.solvers.cells import meanings, percent
from flexsym.syntax.files import MAX_BYTES, decoded, guessed_encoding, read_bytes

Rows = Callable[[], Iterator[tuple[int, list[Any]]]]  # each with its line; it can be run again
MAX_COLUMNS = 1_000


class Percentage(float):
    """A workbook's cell that shows a % sign. Its value is the fraction: 1.2 for 120%."""


class Layouts(NamedTuple):
    rows: dict[str, Rows]  # by sheet, or else by separator
    workbook: bool = False
    guessed_encoding: str | None = None


def _lines(text: str) -> Iterator[str]:
    return (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _is_well_quoted(record: str, separator: str) -> bool:
    sign = re.escape(separator)
    cell = rf' *+(?:"(?:[^"]|"")*+" *|(?!")[^{sign}\n]*+)'
    return re.fullmatch(rf"{cell}(?:{sign}{cell})*+\n?", record) is not None


def _are_rows(lines: list[str], separator: str, width: int) -> bool:
    """Whether the lines of one record are each a whole row, with numbers in the same column."""
    rows = [line.split(separator) for line in lines]
    if any(len(row) != width for row in rows):
        return False
    return any(all(meanings(cell) for cell in column) for column in zip(*rows, strict=True))


def _delimited(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[Any]]]:
    record: list[str] = []  # the lines that the latest row was read from

    def lines() -> Iterator[str]:
        for line in _lines(text):
            record.append(line.strip() + "\n" if separator == " " else line)
            yield record[-1]

    reader, line = csv.reader(lines(), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if any("\n" in cell for cell in cells) and not _is_well_quoted("".join(record), separator):
                raise InputError(f"{path}:{line}: a quotation mark is never closed")
            if len(record) > 1 and _are_rows(record, separator, len(cells)):
                raise InputError(
                    f"{path}:{line}: a quotation mark is closed only on line {reader.line_num}, "
                    "so the rows between would be one cell: remove it, or close it on its own line"
                )
            yield line, cells
            line = reader.line_num + 1
            record.clear()
    except csv.Error as error:
        raise InputError(f"{path}:{line}: {error}; is a quotation mark left open?") from None


def _workbook(data: bytes, path: Path) -> Any:
    from openpyxl import load_workbook

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5 * MAX_BYTES:
            raise InputError(f"{path} unpacks to more than the limit of {5 * MAX_BYTES // 2**20:,} MiB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        raise InputError(f"{path} is not a readable xlsx workbook: {error}") from None


def _value(cell: Any) -> Any:
    if cell.value is None:
        return ""
    if type(cell.value) not in (int, float) or "%" not in (shape := cell.number_format or ""):
        return cell.value
    scales = "%" in re.sub(r'"[^"]*"|\\.', "", shape)  # a quoted % is only a label, so 15 shows as 15%
    return Percentage(cell.value if scales else percent(cell.value))


def _cells(sheet: Any, path: Path) -> Iterator[tuple[int, list[Any]]]:
    sheet.reset_dimensions()  # some programs record them wrongly
    try:
        for line, row in enumerate(sheet.iter_rows(), start=1):
            yield line, [_value(cell) for cell in row[:MAX_COLUMNS]]
    except Exception as error:
        raise InputError(f"{path}: the sheet {sheet.title} is damaged: {error}") from None


def layouts(path: Path, encoding: str | None = None) -> Layouts:
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return Layouts({sheet.title: partial(_cells, sheet, path) for sheet in _workbook(data, path).worksheets}, True)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or a password-protected Excel file: save it as plain xlsx or CSV")
    guess = None if encoding else guessed_encoding(data)
    text = decoded(data, path, encoding or guess)
    stated = re.match(r'"?sep=(.)"?\s*\n', text, re.IGNORECASE)
    separators = stated[1] if stated else ";\t,| "
    return Layouts({sign: partial(_delimited, text, sign, path) for sign in separators}, False, guess)
