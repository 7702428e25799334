"""The end of a generated notebook: the solver, the recomputed examples and tables, and a plot."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from flexsym.core.printing import to_latex
from flexsym.display.markdown import escaped
from flexsym.display.maths import inline
from flexsym.display.wording import counted, listed
from flexsym.drafts.draft_model import Described
from flexsym.drafts.printed_results import PrintedResult
from flexsym.generation.identifiers import words_in
from flexsym.generation.model_code import ModelCode, data_code, number_code
from flexsym.generation.notebook import Notebook
from flexsym.generation.number_code import HELPERS, Column, Number, NumberCode
from flexsym.generation.rederiving import Rederivation
from flexsym.kernel.terms import sym
from flexsym.manuscripts.diagnosis.findings import legible

_PATIENCE = 8  # times the limit for a step, since a global search may run


def _notation(found: ModelCode) -> str:
    def row(item: Described, value: str) -> str:
        return f"| {inline(to_latex(sym(item.name)))} | {escaped(item.meaning)} | {escaped(item.unit)} | {value} |"

    data = found.examples[0] if found.examples else {}
    rows = [row(item, "a decision") for item in found.model.decisions]
    rows += [row(item, number_code(data[item.name]) if data else "") for item in found.model.parameters]
    return "\n".join(["| Symbol | Meaning | Unit | Value |", "|---|---|---|---|", *rows])


def _if_it_runs(book: Notebook, work: Rederivation, words: str, *lines: str) -> bool:
    if work.run(lines, keep=True, patience=_PATIENCE).error:
        return False
    book.say(words)
    book.do(*lines)
    return True


def add_solver(book: Notebook, found: ModelCode, work: Rederivation) -> bool:
    """Whether an example was solved."""
    model, name = found.model, found.name
    over = ", ".join(escaped(legible(decision.name)) for decision in model.decisions)
    book.say("## The solver")
    book.say(f"The draft {'maximises' if model.maximise else 'minimises'} {escaped(legible(model.name))} over {over}.")
    book.say(_notation(found))
    book.do(found.objective, f"typeset({name})")
    if not found.examples:
        book.do(found.solver)
        return False
    solved = _if_it_runs(
        book,
        work,
        "`optimise` lambdifies the objective and its derivatives, which turns them into numerical functions, and "
        "searches with those. The status is `optimal` if the plan is proved to be the best of all, and `local` if not.",
        found.solver,
        f"data = {data_code(found.examples[0], work)}",
        "best = solver.solve(data)",
        f'table([best.plan | {{"{name}": best.objective, "status": best.status}}], digits=7)',
    )
    moved = [decision.name for decision in model.decisions if decision.name not in model.integers]
    if solved and moved:
        _if_it_runs(
            book,
            work,
            "You can lambdify the objective yourself. Here each decision moves by 1%, with the others held fixed.",
            "plan = {symbol: best.plan[symbol.name] for symbol in solver.problem.decisions}",
            f'{name}_of = lambdify(list(plan), {name}.subs(data), "scipy")',
            "rows = []",
            f"for symbol in [{work.code.listed(map(sym, moved))}]:",
            f"    lower = {name}_of(*(plan | {{symbol: 0.99 * plan[symbol]}}).values())",
            f"    higher = {name}_of(*(plan | {{symbol: 1.01 * plan[symbol]}}).values())",
            f'    rows.append({{"moved": symbol, "{name} at -1%": float(lower), "{name} at +1%": float(higher)}})',
            "table(rows, digits=7)",
        )
    return solved


def _shared(codes: Sequence[str], stem: str) -> dict[str, str]:
    """A name for each distinct piece of code."""
    return {code: stem + (str(k + 1) if k else "") for k, code in enumerate(dict.fromkeys(codes))}


def _headings(columns: Sequence[Column]) -> list[str]:
    names = [column.heading for column in columns]
    return [
        name if names.count(name) == 1 else f"{name} ({names[: k + 1].count(name)})" for k, name in enumerate(names)
    ]


def _grid(scenarios: Sequence[list[Number]]) -> list[str]:
    """A loop over data that all give the same quantities."""
    columns, example = [number.column for number in scenarios[0]], scenarios[0][0].example
    values = _shared([column.values(f"{example} | changes") for column in columns], "values")
    bases = _shared([column.values(column.baseline) for column in columns if column.baseline], "base")
    lines = ["printed = ["]
    for numbers in scenarios:
        texts = ", ".join(f'"{number.printed}"' for number in numbers)
        lines.append(f"    ({numbers[0].changes or '{}'}, [{texts}]),")
    lines += [
        "]",
        *(f"{name} = {code}" for code, name in bases.items()),
        "rows = []",
        "for changes, numbers in printed:",
    ]
    lines += [f"    {name} = {code}" for code, name in values.items()]
    lines += ["    rows.append({", '        "data": ", ".join(f"{key} = {value:g}" for key, value in changes.items()),']
    for k, (column, heading) in enumerate(zip(columns, _headings(columns), strict=True)):
        value = column.value(
            values[column.values(f"{example} | changes")], bases.get(column.values(column.baseline), "")
        )
        lines.append(f'        "{heading}": beside(numbers[{k}], {value}),')
    return [*lines, "    })", "table(rows)"]


def _list(numbers: Sequence[Number]) -> list[str]:
    codes = [number.column.values(number.data) for number in numbers]
    values = _shared([code for code in codes if not code.isidentifier()], "values")
    lines = [*(f"{name} = {code}" for code, name in values.items()), "table(["]
    for number, code in zip(numbers, codes, strict=True):
        column, line = number.column, number.result.finding.line
        value = column.value(values.get(code, code))
        lines.append(
            f'    {{"line": {line}, "quantity": "{column.heading}", "value": beside("{number.printed}", {value})}},'
        )
    return [*lines, "])"]


def _add_group(book: Notebook, numbers: Sequence[Number]) -> None:
    scenarios: dict[str, list[Number]] = defaultdict(list)
    for number in numbers:
        scenarios[number.data].append(number)
    alike: dict[tuple[object, ...], list[list[Number]]] = defaultdict(list)
    for scenario in scenarios.values():
        alike[scenario[0].example, *(number.column for number in scenario)].append(scenario)
    if alone := [number for group in alike.values() if len(group) == 1 for number in group[0]]:
        book.do(*_list(alone))
    for group in (group for group in alike.values() if len(group) > 1):
        book.do(*_grid(group))


def add_numbers(book: Notebook, found: NumberCode, results: Sequence[PrintedResult]) -> None:
    tables = Notebook()
    for group, numbers in groupby(found.numbers, lambda number: number.result.group):
        tables.say(f"### {escaped(group.replace('-', ' ').capitalize())}")
        _add_group(tables, list(numbers))
    if results:
        book.say("## The printed numbers")
    if found.numbers:
        book.say(
            "Each number is computed again from the formulas above, in their corrected forms. One that differs may be "
            "wrong, may carry on a slip, or may have been computed from rounded values. `flexsym audit` says which."
        )
        used = words_in(tables.source)
        book.do(*"\n\n\n".join(code for name, code in HELPERS.items() if name in used).split("\n"))
        book.do(*found.needed_by(tables.source))
    done = {id(number.result) for number in found.numbers}
    if left := [result.finding.label for result in results if id(result) not in done]:
        book.say(
            f"The audit placed {counted(len(left), 'number')} that no code here recomputes: {escaped(listed(left))}."
        )
    book.cells += tables.cells


def add_plot(book: Notebook, work: Rederivation) -> None:
    _if_it_runs(book, work, "## The objective around its optimum", "best.plot()")
