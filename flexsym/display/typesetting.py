"""Formulas, chains of steps and small tables, typeset for a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import sympy as sp

from flexsym.bounds.exact import bound
from flexsym.calculus.steps import Line
from flexsym.core.errors import InputError
from flexsym.display.maths import Shown, inline
from flexsym.display.paper_style import paper_latex
from flexsym.solvers.model import Model


def _order(count: int) -> str:
    return "" if count == 1 else f"^{{{count}}}"


def _is_derivative_of_name(item: Any) -> bool:
    return isinstance(item, sp.Derivative) and bool(item.expr.is_Symbol)


def _latex(item: Any, **options: Any) -> str:
    if _is_derivative_of_name(item):
        below = " ".join(rf"\partial {sp.latex(x)}{_order(n)}" for x, n in item.variable_count)
        order = _order(item.derivative_count)
        return rf"\frac{{\partial{order} {sp.latex(item.expr)}}}{{{below}}}"
    return item if isinstance(item, str) else str(sp.latex(item, ln_notation=True, long_frac_ratio=8, **options))


def steps_markdown(lines: Sequence[Line], paper_style: bool = False) -> str:
    """Users' stored notebooks hold chains in SymPy's own style, so that stays the default."""

    def side(item: Any) -> str:
        if paper_style and isinstance(item, sp.Basic) and not _is_derivative_of_name(item):
            return paper_latex(item)
        return _latex(item)

    return "\n\n".join(
        f"{number}. {reason[:1].upper()}{reason[1:]}:<br>{inline(f'{side(left)} = {side(right)}')}"
        for number, (left, right, reason) in enumerate(lines, start=1)
    )


def show(*sides: Any) -> Shown:
    """`a = b = c`, wrapping where it is long. A side that is text is LaTeX, as in `show("TC", cost)`.

    >>> K, Q = sp.symbols("K Q")
    >>> show("TC", K / Q + Q)
    TC = K/Q + Q
    """
    return Shown(" = ".join(map(str, sides)), inline(" = ".join(map(_latex, sides))))


def _numeral(value: Any, digits: int) -> str:
    mantissa, _, exponent = f"{float(value):,.{digits}g}".partition("e")
    return mantissa.replace(",", "{,}") + (rf" \times 10^{{{int(exponent)}}}" if exponent else "")


def worked(name: Any, formula: sp.Expr, data: Mapping[Any, Any], digits: int = 6) -> Shown:
    """A formula, then with its numbers in, then its value.

    >>> K, h = sp.symbols("K h")
    >>> worked("Q", sp.sqrt(K / h), {"K": 50, "h": 8})
    Q = sqrt(K/h) = 2.5
    """
    values = bound(formula.free_symbols, data)
    value = formula.xreplace(values).doit().evalf(digits + 10)
    numerals = {symbol: _numeral(number, 9) for symbol, number in values.items()}
    numerals = {symbol: f"({text})" if "times" in text or text[0] == "-" else text for symbol, text in numerals.items()}
    filled = _latex(formula, symbol_names=numerals, mul_symbol="dot")
    latex = " = ".join([_latex(name), _latex(formula), filled, _numeral(value, digits)])
    return Shown(f"{name} = {formula} = {float(value):,.{digits}g}", inline(latex))


def table(rows: Iterable[Mapping[str, Any]], digits: int = 6) -> Shown:
    """Rows of named values. Numbers are rounded to `digits`, formulas are typeset, and text is Markdown.

    >>> table([{"Q": 200, "cost": 600.0}, {"Q": 300, "cost": 650.0}])
    | Q | cost |
    | --- | --- |
    | 200 | 600 |
    | 300 | 650 |
    """
    listed = list(rows)

    def cell(value: Any, typeset: bool) -> str:
        if isinstance(value, list | tuple):
            return ", ".join(cell(item, typeset) for item in value)
        if isinstance(value, Shown):
            return " ".join(value.markdown.replace("|", r"\vert ").split()) if typeset else value.text
        if isinstance(value, sp.Basic):
            return inline(_latex(value).replace("|", r"\vert ")) if typeset else str(value)
        return (
            f"{value:,.{digits}g}" if isinstance(value, float) else str(value).replace("|", r"\|" if typeset else "|")
        )

    def lines(typeset: bool) -> list[str]:
        body = [[cell(value, typeset) for value in row.values()] for row in listed]
        return ["| " + " | ".join(row) + " |" for row in [list(listed[0]), ["---"] * len(listed[0]), *body]]

    return Shown("\n".join(lines(False)), "\n".join(lines(True)))


def data_table(model: Model, units: Mapping[str, str], examples: Mapping[str, Mapping[str, Any]]) -> Shown:
    """A row for each parameter that has a unit, with its meaning, and its value in each of the named examples.

    >>> from derivations.rework import paper
    >>> data_table(paper.model("classical"), {"S": "dollars"}, {"case 1": {"S": 100}})
    | symbol | meaning | unit | case 1 |
    | --- | --- | --- | --- |
    | S | cost of one setup | dollars | 100 |
    """
    meanings = {parameter.name: parameter.meaning for parameter in model.parameters}
    if not units or not units.keys() <= meanings.keys():
        raise InputError(f"give units for some of {', '.join(meanings)}, and not for {', '.join(units) or 'none'}")
    return table(
        {"symbol": sp.Symbol(name), "meaning": meanings[name].replace("*", "·"), "unit": unit}
        | {title: _datum(data.get(name, "")) for title, data in examples.items()}
        for name, unit in units.items()
    )


def _datum(value: Any) -> str:
    if isinstance(value, int | float):
        return format(Decimal(str(value)).normalize(), ",f")
    return str(value)
