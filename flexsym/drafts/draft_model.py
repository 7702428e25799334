"""A draft's optimisation model, as its text states it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from flexsym.core.claim import Claim
from flexsym.core.errors import InputError
from flexsym.core.names import is_starred
from flexsym.core.registry import unknown
from flexsym.drafts.expansion import Scope, Unresolved
from flexsym.drafts.floats import evaluate
from flexsym.drafts.formulary import Formula
from flexsym.drafts.members import with_sums_written_out
from flexsym.drafts.objectives import Evidence, Objective
from flexsym.drafts.recipes import Data, Recipe
from flexsym.drafts.recomputation import Recomputation
from flexsym.kernel.logic import eq, gt
from flexsym.kernel.terms import ONE, Node, sym
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.diagnosis.findings import legible
from flexsym.manuscripts.diagnosis.rulings import in_words
from flexsym.prover.deciding import is_proved

_UNIT = re.compile(r"\(([^()]*)\)")


class Described(NamedTuple):
    name: str
    meaning: str
    unit: str = ""


class Rule(NamedTuple):
    """A plan by the draft's own formulas: a recipe for each decision."""

    printed: list[Recipe]
    corrected: list[Recipe]


@dataclass
class DraftModel:
    """Its terms hold only decisions and parameters. A name is positive unless a constraint or `requires` says more."""

    name: str  # of the objective
    meaning: str
    objective: Node
    maximise: bool
    decisions: list[Described]
    integers: list[str]
    parameters: list[Described]
    definitions: list[Formula]  # all that were put in, the objective's own first
    constraints: list[Node]  # on the decisions
    requires: list[Node]  # of the parameters alone
    examples: list[dict[str, Fraction]]  # one may lack a datum
    rules: list[Rule] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was taken, for the reader


class ModelReader:
    def __init__(self, found: Recomputation, source: str) -> None:
        self.found, self.source, self.matcher = found, source, found.guesser.matcher
        self.objectives, self.formulary = found.guesser.objectives, found.guesser.formulary
        self.given = {name for example in found.examples for name in example.data}

    @cached_property
    def borne_out(self) -> set[Formula]:
        """The formulas from which a number of several digits was reproduced."""
        matches = (one.match for one in self.found.entries if one.match and one.numeral.digits > 3)
        return {formula for match in matches for formula in match.reading.recipe.formulas}

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.source}: {message}")

    def _name(self, written: str, kind: str, known: Sequence[str]) -> str:
        """A name as the user typed it: `Pi_sup_r`, `Pi^r` or `\\Pi^{r}`."""

        def key(name: str) -> str:
            return re.sub(r"\(.*|[\\{}\s]|mathit|mathrm", "", legible(name))

        found = [name for name in known if name == written] or [name for name in known if key(name) == key(written)]
        if not found:
            raise self._error(str(unknown(kind, written, map(legible, known))))
        return found[0]

    def candidates(self) -> list[Objective]:
        """The best attested objectives, less the pieces and the reduced forms of others."""
        found = [one for one in self.objectives.found if self._decisions(one)]
        ordered = [one for one in found if one.evidence == Evidence.ORDERED]
        attested = ordered or [one for one in found if one.evidence > Evidence.NAMED] or found
        attested = self.objectives.wholes(attested)
        attested = [one for one in attested if one.name not in self.objectives.pieces] or attested
        if ordered:
            return attested
        return [one for one in attested if not any(self._outranks(other, one) for other in attested)] or attested

    def _outranks(self, one: Objective, other: Objective) -> bool:
        """Whether the other only follows from this one, as when a decision is put in."""
        mine, theirs = set(self._decisions(one)), set(self._decisions(other))
        if one is other or not theirs <= mine:
            return False
        if theirs < mine and one.name in families(self.formulary.definitions[other.name][0].body):
            return True
        return self.formulary.is_derived(other.name) and (theirs < mine or not self.formulary.is_derived(one.name))

    def _decisions(self, objective: Objective, over: Sequence[str] = ()) -> tuple[str, ...]:
        if over:
            return tuple(over)
        known = frozenset(self.given - set(objective.own) - set(self.objectives.declared))
        decisions = self.matcher.search.resolution(known).solves.decisions_of(objective)
        with suppress(InputError):
            free = self._held(objective, decisions).term.free
            return tuple(name for name in decisions if name in free)
        return ()

    def _forms(self, objective: Objective, decisions: tuple[str, ...]) -> Iterator[Recipe]:
        """The objective by each of its formulas. Whatever has no formula is a parameter."""
        rivals = {name for name in self.objectives.decisions if self.objectives.belongs_to_another(name, objective)}
        formulas = self.formulary.definitions
        responses = {x for x in rivals for one in formulas.get(x, ()) if one.body.free & set(decisions)}
        own = [one for x in decisions for one in formulas.get(x, ())]
        responses -= {x for one in own for x in one.body.free}  # each responds to the other, so neither leads
        known = {*self.given, *self.found.guesser.parameters, *rivals} - responses - set(decisions)
        known -= {name for name in known if self.formulary.is_defined(name) and name not in self.given}
        known.discard(objective.name)  # an example may have printed its value
        for formula in formulas[objective.name][::-1]:
            if (latest := self._form(objective, formula, decisions, known, earliest=False)) is None:
                continue
            yield latest
            first = self._form(objective, formula, decisions, known, earliest=True)
            if first is not None and first.term.free & {*decisions} == latest.term.free & {*decisions}:
                yield first

    def _form(
        self, objective: Objective, formula: Formula, decisions: tuple[str, ...], known: set[str], earliest: bool
    ) -> Recipe | None:
        """Each name that proves to be missing is added to `known`."""
        for _ in range(20):
            resolution = self.matcher.search.resolution(frozenset(known), {objective.name: formula}, False, earliest)
            try:
                return resolution.recipe(sym(objective.name), held=frozenset(decisions))
            except Unresolved:
                missing = sorted(name for name in resolution.missing - known if not is_starred(name))
                if not missing:
                    break
                known.add(missing[0])
        return None

    def _held(self, objective: Objective, decisions: tuple[str, ...]) -> Recipe:
        """By its latest sound and general formula, among those that hold the most decisions.

        A formula that lacks a name which the first one has is for a special case.
        """

        def merit(recipe: Recipe) -> tuple[bool, int, bool, bool, bool]:
            is_first = recipe.formulas[0].statement is forms[-1].formulas[0].statement
            narrower = not is_first and not recipe.term.free >= forms[-1].term.free
            general = not narrower and not any(formula.case for formula in recipe.formulas)
            is_borne_out = self.borne_out.issuperset(recipe.formulas[1:])
            return (
                recipe.fault is None,
                len(recipe.term.free & set(decisions)),
                general,
                not recipe.guessed,
                is_borne_out,
            )

        forms = [form for form in self._forms(objective, decisions) if form.formulas]
        if not forms:
            place = self.formulary.definitions[objective.name][-1].place
            raise self._error(
                f"{legible(objective.name)}, in {place}, cannot be written out: it holds a function or an expectation "
                "that no formula defines. Define that in the draft, or name another objective with --objective NAME"
            )
        best, counts = max(forms, key=merit), self.found.examples[0].data if self.found.examples else {}
        term = with_sums_written_out(best.term, counts)
        lacking = sorted(term.free - self.given - set(decisions)) if counts else []
        return replace(best, term=term.put({name: ONE for name in lacking if _cancels(name, term, counts)}))

    def _objective(self, written: str | None) -> Objective:
        if written is not None:
            defined = [name for name in self.formulary.definitions if self.formulary.is_defined(name)]
            return self.objectives.named(self._name(written, "defined quantity", defined))
        found = self.candidates()
        if len(found) == 1:
            return found[0]
        if found:
            choices = [f"{legible(one.name)} (over {', '.join(self._decisions(one))})" for one in found]
            raise self._error(
                f"the objective is unclear: it may be {' or '.join(choices)}. Choose with --objective NAME"
            )
        if stated := [one for one in self.objectives.found if one.evidence > Evidence.NAMED or one.own]:
            return stated[0]
        raise self._error(
            "no objective with a decision was found. Name them with --objective NAME and --over NAMES, "
            "or in a comment such as `flexsym: minimise TC over Q, n`"
        )

    def _described(self, name: str) -> Described:
        words = " ".join(one.words for one in self.formulary.glossary.descriptions.get(name, ())[:1])
        units = [re.sub(r",? ?decision.*|\$\d+", "", unit).strip(" ,") for unit in _UNIT.findall(words)]
        unit = next((unit for unit in units if re.match(r"[\w/]", unit) and "'s" not in unit and "’s" not in unit), "")
        return Described(name, self.formulary.glossary.meaning(name), re.sub(r"^/+", "per ", unit))

    def _example(self, data: Data, parameters: Sequence[str]) -> dict[str, Fraction]:
        """An earlier stage's decision takes the value that the draft's formulas give it."""
        found = {name: data[name] for name in parameters if name in data}
        for name in (name for name in parameters if name not in data and name in self.objectives.decisions):
            for recipe in islice(self.matcher.search.recipes(sym(name), frozenset(data)), 1):
                if np.isfinite(value := self.matcher.calculator.values(recipe, [data])[0]):
                    found[name] = Fraction(f"{value:.12g}")
        return found

    def _bounds(self, names: set[str]) -> list[Node]:
        bounds = self.matcher.search.resolution(frozenset(names)).solves.bounds(Scope(solving=True))
        return [bound for bound in bounds if bound.free]

    def _rules(self, decisions: Sequence[str], parameters: Sequence[str]) -> Iterator[Rule]:
        """At each plan for which the draft has formulas or equations."""
        search = self.matcher.search
        for tag in search.plans:
            with suppress(Unresolved):
                resolutions = [
                    search.resolution(frozenset(parameters), None, as_printed) for as_printed in (True, False)
                ]
                rule = Rule(*([one.recipe(sym(name), tag) for name in decisions] for one in resolutions))
                recipes = [*rule.printed, *rule.corrected]
                searches = any(solve.objective is not None for one in recipes for solve in one.solves)
                special = any(formula.case for one in recipes for formula in one.formulas)
                if not searches and not special and (tag or not any(one.guessed for one in recipes)):
                    yield rule

    def model(self, written: str | None, over: Sequence[str], maximise: bool | None) -> DraftModel:
        objective = self._objective(written)
        name = legible(objective.name)
        free = [one for one in sorted(self.formulary.names) if one.isidentifier()]
        decisions = self._decisions(objective, [self._name(one, "symbol", free) for one in over])
        recipe = self._held(objective, decisions)
        if not decisions:
            raise self._error(f"no decision of {name} was found. Name them with --over, as in --over Q,n")
        if absent := [one for one in decisions if one not in recipe.term.free]:
            raise self._error(f"{name} does not depend on {in_words(absent)}. Name its decisions with --over")
        sense = maximise if maximise is not None else objective.maximise
        if sense is None and written is None:
            raise self._error(
                f"the text does not say whether {name} is minimised or maximised. Give --minimise or --maximise"
            )
        bounds = self._bounds({*decisions, *recipe.term.free, *self.given})
        constraints = [bound for bound in bounds if bound.free & set(decisions)]
        used = recipe.term.free.union(*(one.free for one in constraints))
        parameters = sorted(used - set(decisions), key=lambda one: (one.lower(), one))
        examples = [self._example(example.data, parameters) for example in self.found.examples]
        requires = [one for one in bounds if one.free <= set(parameters) and _holds_in_all(one, examples)]
        found = DraftModel(
            name=objective.name,
            meaning=self.formulary.glossary.meaning(objective.name),
            objective=recipe.term,
            maximise=bool(sense),
            decisions=[*map(self._described, decisions)],
            integers=[*filter(self.objectives.is_whole, decisions)],
            parameters=[*map(self._described, parameters)],
            definitions=list(recipe.formulas),
            constraints=constraints,
            requires=requires,
            examples=examples,
            rules=list(self._rules(decisions, parameters)),
        )
        found.notes = self._notes(found, recipe)
        return found

    def _notes(self, model: DraftModel, recipe: Recipe) -> list[str]:
        over = in_words(
            [one.name + (" (a whole number)" if one.name in model.integers else "") for one in model.decisions]
        )
        aim = "maximised" if model.maximise else "minimised"
        notes = [f"The objective is {legible(model.name)}, {recipe.words}. It is {aim} over {over}."]
        if model.constraints:
            notes.append(f"The constraints are {in_words([str(one) for one in model.constraints])}.")
        for formula in model.definitions:
            if formula.corrected:
                notes.append(f"{formula.place} is wrong as printed, so its correction is used.")
            elif formula.fault is not None:
                notes.append(
                    f"{formula.place} holds or carries on a slip that has no correction, and is used as printed."
                )
        if rivals := [
            one.name
            for one in model.parameters
            if self.objectives.belongs_to_another(one.name, self.objectives.named(model.name))
        ]:
            notes.append(
                f"Another player chooses {in_words(rivals)}. An example takes the draft's own values for that."
            )
        worded = {name for example in self.found.examples for name in example.worded}
        if told := [one.name for one in model.parameters if one.name in worded]:
            notes.append(
                f"The values of {in_words(told)} were told from the words, since no symbol stands beside them."
            )
        return notes


def _cancels(name: str, term: Node, data: Data) -> bool:
    """Whether a term is proved not to depend on a name that stands in it, as the μ of r - μL when r = μL + s.

    Most names do matter, and a few points show that sooner than a search for a proof.
    """
    rng = np.random.default_rng(0)
    values = {x: float(data.get(x, 1)) * rng.uniform(0.9, 1.1, 6) for x in sorted(term.free)}
    without = term.put({name: ONE})
    if not np.allclose(evaluate(without, values), evaluate(term, values), rtol=1e-9, atol=0):
        return False
    return is_proved(Claim(eq(term, without)).given(gt(sym(name))))


def _holds_in_all(bound: Node, examples: Sequence[Data]) -> bool:
    """A range that an example breaks is for some other case."""
    full = [data for data in examples if bound.free <= data.keys()]
    return all(evaluate(bound, {name: float(value) for name, value in data.items()}) for data in full)
