"""A sensitivity table as text, Markdown, LaTeX, a spreadsheet and a figure."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from flexsym.core.names import name_latex
from flexsym.core.output import atomically
from flexsym.display.markdown import escaped
from flexsym.display.spreadsheets import as_cell, write_text, write_workbook
from flexsym.solvers.sensitivity_tables import Answer, SensitivityTable, percent_change

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DIGITS = 5
_MARKERS = "osD^v<>PX*"
_TEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"} | {
    c: "\\" + c for c in "&%$#_{}"
}


def _decisions(table: SensitivityTable) -> list[str]:
    return [name for name in table.model.plan if any(name in row["plan"] for row in (table.base, *table.rows))]


def _results(table: SensitivityTable, row: Answer) -> list[Any]:
    return [*(row["plan"].get(name) for name in _decisions(table)), row["objective"]]


def _writer(column: list[Any], least_places: int = 0) -> Callable[[Any], str]:
    """All numbers of a column get the same decimal places, so that they line up."""
    numbers = [
        abs(v)
        for value in column
        for v in (value if isinstance(value, list) else [value])
        if isinstance(v, float) and v
    ]
    size = math.floor(math.log10(np.median(numbers))) if numbers else 0

    def written(value: Any) -> str:
        if isinstance(value, list):
            return "; ".join(map(written, value))
        if not isinstance(value, float):
            return "" if value is None else str(value)
        return f"{value:,.{max(DIGITS - 1 - size, least_places)}f}" if -5 < size < 15 else f"{value:.{DIGITS - 1}e}"

    return written


def _cells(table: SensitivityTable) -> list[list[str]]:
    """The header, the base and each row. The status is shown unless every row is optimal."""
    results = [_results(table, row) for row in (table.base, *table.rows)]
    *plans, objectives = map(list, zip(*results, strict=True))
    writers = [*map(_writer, plans), _writer(objectives, least_places=2)]
    lines = [["Parameter", "Change", "Value", *_decisions(table), table.model.objective, "Change", "Status"]]
    for row, own in zip((table.base, *table.rows), results, strict=True):
        numbers = [write(value) for write, value in zip(writers, own, strict=True)]
        if row is table.base:
            lines.append(["Base", "", "", *numbers, "", row["status"]])
        else:
            effect = "" if row["objective_change"] is None else f"{round(row['objective_change'], 2) + 0.0:+.2f}%"
            lines.append(
                [row["parameter"], f"{row['change']:+g}%", f"{row['value']:,.10g}", *numbers, effect, row["status"]]
            )
    return [line[:-1] for line in lines] if all(line[-1] == "optimal" for line in lines[1:]) else lines


def table_text(table: SensitivityTable) -> str:
    lines = _cells(table)
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join("   ".join([name.ljust(first), *map(str.rjust, rest, widths)]).rstrip() for name, *rest in lines)


def table_markdown(table: SensitivityTable) -> str:
    header, *lines = ([*map(escaped, line)] for line in _cells(table))
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(line)} |" for line in (header, rule, *lines))


def _tex_text(text: str) -> str:
    return "".join(_TEX.get(letter, letter) for letter in text)


def _tex_name(name: str, optimal: bool = False) -> str:
    """Only a plain name is set as mathematics: any other stays text."""
    is_word = name.isalpha() and name.islower() and len(name) > 3 and name_latex(name).startswith(r"\mathit")
    if is_word or not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name):
        return _tex_text(name)
    symbol = name_latex(name)
    if not optimal:
        return f"${symbol}$"
    return f"${{{symbol}}}^{{*}}$" if "^" in symbol or "'" in symbol else f"${symbol}^{{*}}$"


def _tex_cell(cell: str) -> str:
    if not re.fullmatch(r"(?:[-+]?(?:inf|\d[\d,.]*(?:e[-+]\d+)?)%?(?:; )?)+", cell):
        return _tex_text(cell)
    number = re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", cell.replace(",", "{,}"))
    return "$" + number.replace("inf", r"\infty").replace("%", r"\%").replace("; ", r";\ ") + "$"


def table_latex(table: SensitivityTable) -> str:
    header, base, *rows = _cells(table)
    results = range(3, 4 + len(_decisions(table)))
    header = [_tex_name(cell, optimal=True) if k in results else cell for k, cell in enumerate(header)]

    def line(cells: list[str]) -> str:
        return " & ".join(cells) + r" \\"

    lines = [rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}", r"\toprule", line(header), r"\midrule"]
    lines.append(line([*map(_tex_cell, base)]))
    for before, (name, *cells) in zip([None, *(row[0] for row in rows)], rows, strict=False):
        if name != before:
            lines.append(r"\addlinespace")
        lines.append(line([_tex_name(name) if name != before else "", *map(_tex_cell, cells)]))
    return "\n".join(["% Needs \\usepackage{booktabs}.", *lines, r"\bottomrule", r"\end{tabular}", ""])


def _grid(table: SensitivityTable) -> list[list[Any]]:
    """With every digit, for a spreadsheet."""
    lines = [["parameter", "change (%)", "value", *_decisions(table), "objective", "objective change (%)", "status"]]
    for row in (
        {"parameter": "base", "change": 0.0, "value": None, "objective_change": 0.0, **table.base},
        *table.rows,
    ):
        moved = [row["parameter"], row["change"], row["value"]]
        lines.append([*map(as_cell, [*moved, *_results(table, row), row["objective_change"], row["status"]])])
    return lines


def save_table(table: SensitivityTable, path: Path) -> None:
    kind = path.suffix.lower()
    with atomically(path) as draft:
        if kind == ".xlsx":
            write_workbook(_grid(table), draft, "sensitivity")
        elif kind == ".tex":
            draft.write_text(table_latex(table), "utf-8")
        else:
            with draft.open("w", encoding="utf-8", newline="") as stream:
                write_text(_grid(table), stream, "\t" if kind == ".tsv" else ",")


def table_figure(table: SensitivityTable) -> Figure:
    """A panel for the objective and for each decision that is a number, with a line for each parameter."""
    from flexsym.display.figures import COLOURS, figure

    titles, base = [*_decisions(table), table.model.objective], _results(table, table.base)
    drawn = [k for k in (-1, *range(len(titles) - 1)) if isinstance(base[k], int | float)] or [-1]
    columns, rows = min(len(drawn), 3), -(-len(drawn) // 3)
    picture, _ = figure(columns, rows, (max(6.4, 3.4 * columns + 1), 3.4 * rows))
    parameters = list(dict.fromkeys(row["parameter"] for row in table.rows))
    for axes, k in zip(picture.axes, drawn, strict=False):
        for j, name in enumerate(parameters):
            own = {0.0: base[k]} | {
                row["change"]: _results(table, row)[k] for row in table.rows if row["parameter"] == name
            }
            heights = [percent_change(own[change], base[k]) if base[k] else own[change] for change in sorted(own)]
            drawable = [h if isinstance(h, int | float) else np.nan for h in heights]
            colour, marker = COLOURS[j % len(COLOURS)], _MARKERS[j % len(_MARKERS)]
            axes.plot(sorted(own), drawable, linewidth=1.2, color=colour, marker=marker, markersize=4)
        axes.set_title(titles[k], parse_math=False, fontsize="medium")
        axes.set_xlabel("change in the parameter (%)")
        axes.set_ylabel("change (%)" if base[k] else "value")
    legend = picture.legend(picture.axes[0].lines, parameters, loc="outside right upper", frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    for axes in picture.axes[len(drawn) :]:
        axes.remove()
    return picture
