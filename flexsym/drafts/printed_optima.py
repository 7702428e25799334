"""Whether the plan that an example prints is the optimum of the draft's model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

import numpy as np

from flexsym.audits.numbers import Printed
from flexsym.audits.severities import SLIGHT
from flexsym.core.errors import InputError
from flexsym.core.finding import Finding, Verdict
from flexsym.core.names import is_starred
from flexsym.drafts.calculator import Calculator
from flexsym.drafts.draft_model import DraftModel, ModelReader
from flexsym.drafts.floats import evaluate
from flexsym.drafts.printed_results import PrintedResult
from flexsym.drafts.recipes import Data, Recipe, Solve
from flexsym.drafts.recomputation import Recomputation
from flexsym.kernel.terms import sym
from flexsym.manuscripts.context.symbols import plainer_names
from flexsym.manuscripts.diagnosis.findings import legible
from flexsym.manuscripts.diagnosis.rulings import in_words

_MISREAD = 1  # a plan that seems to lose more than the whole optimum shows that the model was misread

Plan = Sequence[PrintedResult]  # one for each decision


def plans_among(results: Sequence[PrintedResult], decisions: Sequence[str]) -> Iterator[Plan]:
    """Each way to pick a printed value for every decision, from results that share their data."""
    named = [one for one in results if one.symbol and not one.change]
    forms = [[one for one in named if name in (one.symbol, *plainer_names(one.symbol))] for name in decisions]
    return islice(product(*forms), 64)


def printed_value(result: PrintedResult) -> float:
    return float(result.printed) / float(result.scale)


def _is_within_rounding(plan: Plan, optimum: Sequence[float]) -> bool:
    """To a whole unit in the last place, since a decision may have been computed from another's rounded value."""
    widths = [2 * float(Printed(one.printed).allowance / one.scale) for one in plan]
    return all(abs(printed_value(one) - x) < width for one, x, width in zip(plan, optimum, widths, strict=True))


def _search(model: DraftModel) -> Recipe:
    names, limits, whole = tuple(one.name for one in model.decisions), tuple(model.constraints), tuple(model.integers)
    return Recipe(sym(names[0]), (Solve(names, (), model.objective, model.maximise, limits, whole, names),))


class _Comparison:
    def __init__(self, model: DraftModel, data: Data, calculator: Calculator) -> None:
        self.model, self.names = model, tuple(one.name for one in model.decisions)
        self.values = {name: float(value) for name, value in data.items()}
        self.optimum = calculator.unknowns(_search(model), data)
        self.best = self.objective_at(list(self.optimum.values()))

    def objective_at(self, plan: Sequence[float]) -> float:
        return float(evaluate(self.model.objective, self.values | dict(zip(self.names, plan, strict=True))))

    def shortfall(self, plan: Plan) -> float:
        """Relative to the optimum; NaN if either has no value."""
        gap = self.objective_at([*map(printed_value, plan)]) - self.best
        return (-gap if self.model.maximise else gap) / (abs(self.best) or 1)

    def finding(self, plan: Plan, is_the_only_model: bool) -> Finding | None:
        name, verb = legible(self.model.name), "maximises" if self.model.maximise else "minimises"
        shortfall, slips = self.shortfall(plan), [one.finding for one in plan if not one.finding.verdict.sound]
        if _is_within_rounding(plan, list(self.optimum.values())) or (not slips and abs(shortfall) < 1e-6):
            how = f"it {verb} {name} within rounding, by a floating-point search"
            return Finding(Verdict.REPRODUCED, how, trusts=["float"])
        is_in_a_game = not is_the_only_model or any(formula.solved for formula in self.model.definitions)
        if is_in_a_game or not 0 < shortfall < _MISREAD:
            return None
        if min(self.optimum.values()) < 1e-9:  # it may only be approached, for want of a range that the text implies
            return None
        better = in_words([f"{legible(x)} = {value:.6g}" for x, value in self.optimum.items()])
        gap = f"its {name} is {100 * shortfall:.3g}% worse than the {self.best:.8g} that {better} gives"
        if flagged := [one for one in slips if one.faulty or one.suspect or one.inherits]:
            how = f"it carries on the slip in {flagged[0].label}: as printed, {gap}"
            return Finding(Verdict.UNDECIDED, how, cause="inherited", inherits=flagged[0].label)
        if not all(is_starred(one.symbol) and (one.finding.verdict.sound or one.is_taken_up) for one in plan):
            return None
        if shortfall < SLIGHT:
            return Finding(Verdict.REPRODUCED, f"it is nearly optimal: {gap}", trusts=["float"])
        if any(formula.approximate for one in plan for formula in one.recipe.formulas):
            return None
        note = "It is only a suspect, since the draft may have a constraint that was not read."
        return Finding(Verdict.UNDECIDED, f"it is not optimal: {gap}", suspect=True, note=note)


def _cases(found: Recomputation, results: Sequence[PrintedResult]) -> Iterator[list[PrintedResult]]:
    """The results of each example, and of each row whose plan was not reproduced, though the row goes on from it."""
    for example in found.examples:
        yield [one for one in results if one.row is None and one.data == example.data]
    doubted = (one for one in results if one.row is not None and one.is_taken_up and not one.finding.verdict.sound)
    for group, row in dict.fromkeys((one.group, one.row) for one in doubted):
        own = [one for one in results if (one.group, one.row) == (group, row)]
        own.sort(key=lambda one: len(one.data))  # the first has no printed decisions among its data
        yield [one for one in own if one.data.items() >= own[0].data.items()]


def _confirms_the_data(row: Sequence[PrintedResult], model: DraftModel) -> bool:
    """Whether each parameter goes into some number that is reproduced. If not, the row may have been misread."""
    used = frozenset().union(*(one.recipe.inputs for one in row if one.finding.verdict.sound))
    return all(parameter.name in used for parameter in model.parameters)


def optimality_findings(found: Recomputation, results: Sequence[PrintedResult]) -> Iterator[Finding]:
    """One for each case that prints a whole plan."""
    cases = [own for own in _cases(found, results) if any(one.symbol for one in own)]
    reader, models = ModelReader(found, ""), []
    candidates = reader.candidates() if cases else []
    for objective in candidates[:4]:
        with suppress(InputError):
            models.append(reader.model(objective.name, (), None))
    calculator = found.guesser.matcher.calculator.renewed()
    for model in (model for model in models if len(model.decisions) <= 4):  # all rows at once, which is far quicker
        calculator.values(_search(model), [own[0].data for own in cases])
    for own, model in product(cases, models):
        plans, data = list(plans_among(own, [one.name for one in model.decisions])), own[0].data
        if not plans or len(model.decisions) > 4 or any(one.name not in data for one in model.parameters):
            continue
        if own[0].row is not None and not _confirms_the_data(own, model):
            continue
        comparison = _Comparison(model, data, calculator)
        plan = min(plans, key=lambda one: np.nan_to_num(abs(comparison.shortfall(one)), nan=np.inf))
        finding = comparison.finding(plan, len(candidates) == 1) if np.isfinite(comparison.best) else None
        if finding is None:
            continue
        first = plan[0].finding
        label = f"{first.label.rpartition('/')[0]}/optimal" + (f"-{legible(model.name)}" if len(models) > 1 else "")
        statement = f"{in_words([one.finding.statement for one in plan])} is optimal"
        says = f"The plan of {plan[0].group.replace('-', ' ').capitalize()}"
        says += "" if plan[0].row is None else f", row {plan[0].row + 1}"
        yield replace(finding, id=label, label=label, statement=statement, says=says, file=first.file, line=first.line)
