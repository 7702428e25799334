"""A draft's model as a `Model`, which `solve` and `sweep` take. The draft's own answer is its `paper` plan."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from flexsym.core.errors import InputError
from flexsym.core.values import Array
from flexsym.drafts.calculator import Calculator
from flexsym.drafts.draft import Draft
from flexsym.drafts.draft_model import Described, DraftModel, Rule
from flexsym.drafts.floats import evaluate
from flexsym.drafts.printed_optima import plans_among, printed_value
from flexsym.drafts.printed_results import PrintedResult, number_text
from flexsym.drafts.recipes import Recipe
from flexsym.kernel.terms import ZERO, Node, make, minus, sym
from flexsym.manuscripts.diagnosis.findings import legible
from flexsym.solvers.model import Model, Parameter, Plans, Status, Values
from flexsym.solvers.optimiser import Optimiser
from flexsym.solvers.posing import posed
from flexsym.syntax.expressions import to_sympy

_PLAIN_OPERATIONS = {"sym", "num", "add", "mul", "div", "neg", "pow", "sqrt", "exp", "log", "<", "<=", ">", ">=", "="}
_TIE = 1e-6  # relative, between the objectives of two plans

PrintedPlan = tuple[dict[str, float], list[float], list[float]]  # the data, the plan as printed, and as corrected


def typed_name(name: str) -> str:
    """As a user types it in NAME=VALUE.

    >>> typed_name("E[p]"), typed_name("S[0]"), typed_name("C_d")
    ('E_p', 'S_0', 'C_d')
    """
    return re.sub(r"[\W_]+", "_", name).strip("_")


class DraftSolver(Optimiser):
    """`answers` are the plans that the draft prints or that its formulas give, in the draft's own names."""

    answers: Answers

    def paper(self, values: Values) -> Plans | None:
        return self.answers.plans(values)


class Answers:
    """A draft may give several plans, one for each player or case. Its answer is the best for this objective."""

    def __init__(self, model: DraftModel, results: Sequence[PrintedResult]) -> None:
        self.objective, self.way, self.constraints = model.objective, -1 if model.maximise else 1, model.constraints
        self.decisions, self.integers = [one.name for one in model.decisions], model.integers
        self.parameters = [one.name for one in model.parameters]
        bare = [[[Recipe(one.term, one.solves) for one in recipes] for recipes in rule] for rule in model.rules]
        self.rules = [Rule(*rule) for rule in bare]  # without their formulas, which cannot be sent to a process
        self.printed = list(self._printed(results))

    def _printed(self, results: Sequence[PrintedResult]) -> Iterator[PrintedPlan]:
        cases: dict[tuple[Any, ...], list[PrintedResult]] = defaultdict(list)
        for result in results:
            cases[tuple(sorted(result.data.items()))].append(result)
        for data, found in cases.items():
            values = {name: float(value) for name, value in data if name in self.parameters}
            for plan in plans_among(found, self.decisions):
                yield values, [*map(printed_value, plan)], [one.value / float(one.scale) for one in plan]

    def _price(self, data: Values, plan: Array) -> Array:
        """The objective as something to minimise, and infinite for a plan that is not allowed."""
        values = {**data, **dict(zip(self.decisions, plan, strict=True))}
        allowed = np.all(plan >= 0, axis=0)
        for bound in self.constraints:
            gap, size = evaluate(minus(*bound.args), values), np.abs(evaluate(bound.args[0], values))
            on_its_edge = "=" in bound.op and np.abs(gap) <= 1e-11 * size
            allowed = allowed & (on_its_edge | (evaluate(bound, values) > 0))
        for name in self.integers:
            allowed = allowed & (values[name] == np.round(values[name]))
        cost = self.way * evaluate(self.objective, values)
        return np.where(allowed & np.isfinite(cost), cost, np.inf)

    def _candidates(self, data: Values, size: int) -> Iterator[tuple[Array, Array]]:
        """Plans as printed and as corrected, with NaN for the scenarios that they are not for."""
        for values, printed, corrected in self.printed:
            same = np.ones(size, dtype=bool)
            for name, value in values.items():
                same &= np.isclose(data[name], value, rtol=1e-12, atol=0)
            if same.any():  # a plan that breaks a constraint, if only by rounding, gives way to the formulas
                same &= np.isfinite(self._price(data, np.tile(np.array(printed)[:, None], size)))
                yield (
                    np.where(same, np.array(printed)[:, None], np.nan),
                    np.where(same, np.array(corrected)[:, None], np.nan),
                )
        calculator = Calculator(limit=np.inf)
        for rule in self.rules:
            if not all(one.inputs <= data.keys() for recipes in rule for one in recipes):
                continue
            plans = [np.array([calculator.of_columns(one, data, size) for one in recipes]) for recipes in rule]
            yield plans[0], plans[1]

    def plans(self, values: Values) -> Plans | None:
        data, size = (
            {name: values[typed_name(name)] for name in self.parameters},
            max(map(len, values.values()), default=1),
        )
        plan, best = np.full((len(self.decisions), size), np.nan), np.full(size, np.inf)
        for printed, corrected in self._candidates(data, size):
            cost = self._price(data, corrected)
            better = np.isfinite(cost) & ~(cost >= best - _TIE * np.abs(cost))
            plan[:, better], best[better] = printed[:, better], cost[better]
        if not np.isfinite(best).any():
            return None
        cost = self._price(data, plan)
        status = np.where(np.isfinite(cost), Status.OPTIMAL, Status.INFEASIBLE)
        columns = {typed_name(name): column for name, column in zip(self.decisions, plan, strict=True)}
        columns |= {typed_name(name): np.nan_to_num(columns[typed_name(name)]).astype(int) for name in self.integers}
        return Plans(columns, np.where(np.isfinite(cost), self.way * cost, np.nan), status)


def _sign(name: str, model: DraftModel) -> str:
    """Positive, unless the text or an example allows 0 or less."""
    lowest = min((example[name] for example in model.examples if name in example), default=1)
    if lowest < 0:
        return "real"
    may_vanish = {make(">=", sym(name), ZERO), make("<=", ZERO, sym(name))} & {*model.requires, *model.constraints}
    return "nonnegative" if lowest == 0 or may_vanish else "positive"


def _meaning(described: Described) -> str:
    return f"{described.meaning} ({described.unit})".strip() if described.unit else described.meaning


def _parameter(described: Described, model: DraftModel, requires: Sequence[Node]) -> Parameter:
    name = typed_name(described.name)
    signs = {"positive": [f"{name} > 0"], "nonnegative": [f"{name} >= 0"], "real": []}[_sign(described.name, model)]
    more = [str(one) for one in requires if one.free == {name} and ZERO not in one.args]
    return Parameter(name, _meaning(described) or "a parameter", " and ".join([*signs, *more]) or "real")


def _solver(model: DraftModel, requires: Sequence[Node], source: str) -> DraftSolver:
    symbols: dict[str, Any] = {}
    for name in (one.name for one in (*model.decisions, *model.parameters)):
        flags = {_sign(name, model): True, **({"integer": True} if name in model.integers else {})}
        symbols[name] = symbols[typed_name(name)] = sp.Symbol(typed_name(name), **flags)
    try:
        objective, constraints, given = (
            [to_sympy(term, symbols) for term in terms] for terms in ([model.objective], model.constraints, requires)
        )
        constraints, given = ([one for one in group if one.doit() is not sp.true] for group in (constraints, given))
        decisions = [symbols[one.name] for one in model.decisions]
        solver = DraftSolver(*posed(objective[0], decisions, constraints, model.maximise, given, ()))
    except InputError as error:
        raise InputError(f"{source}: {legible(model.name)} cannot be solved: {error}") from None
    solver.label = legible(model.name)
    return solver


def solvable(draft: Draft, model: DraftModel) -> Model:
    names = {one.name: sym(typed_name(one.name)) for one in model.parameters}
    requires = [one.put(names) for one in model.requires if one.ops <= _PLAIN_OPERATIONS]
    solver = _solver(model, requires, str(draft.path))
    solver.answers = Answers(model, draft.results)
    return replace(
        solver.model,
        name=str(draft.path),
        summary=model.meaning or f"the draft's {legible(model.name)}",
        parameters=[_parameter(one, model, requires) for one in model.parameters],
        plan={typed_name(one.name): _meaning(one) for one in model.decisions},
        requires=[str(one) for one in requires if len(one.free) > 1],
        examples=[{typed_name(name): number_text(value) for name, value in one.items()} for one in model.examples],
        objective=legible(model.name),
        notes=model.notes,
    )
