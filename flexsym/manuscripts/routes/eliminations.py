"""The ways in which earlier facts can take one quantity out of a formula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from flexsym.kernel.terms import Node, sym
from flexsym.manuscripts.algebra.insertion import Definition
from flexsym.manuscripts.algebra.quantities import contains, families, family
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.inquiries import query
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.routes.kinds.rearrangements import shifts
from flexsym.manuscripts.routes.system import Step

_DEFINITIONS = 5  # of one name
_EQUATIONS = 5  # that are solved for one quantity


def _penalty(fact: Fact, scope: FormulaScope) -> float:
    """What is cited or stated alongside is likelier to be used, and a slip is a little less likely than its mend."""
    cost = 0.1 if fact.standing == Standing.FAULTY else 0.0
    if fact in scope.cited or fact in scope.local:
        return cost - 0.2
    if scope.has_left(fact):
        cost += 0.6
    return cost + (0.1 if not fact.is_displayed else 0) + (0.1 if fact.approximate else 0)


def _defining(quantity: Node, fact: Fact, differentiating: bool) -> Iterator[Step]:
    definition = fact.definition
    assert definition is not None
    head = definition.head
    if quantity.op == "index" and quantity.args and definition.parameters:  # one member, and not all of them at once
        values = definition.at(quantity)
        if values is not None:
            yield Step(fact, quantity, Definition(quantity, definition.body.put(values)))
    elif definition.parameters:
        own_marks = head.value.count("'") if head.op == "apply" else 0
        if own_marks <= str(quantity.value).count("'"):
            yield Step(fact, head, definition)
    elif quantity == head or (head.op == "sym" and quantity.op == "apply" and not fact.is_value):
        held = fact.particular or head.op != "sym"
        yield Step(fact, head, definition, held=held and quantity == head)
        if held and quantity == head and differentiating and not fact.is_value:
            yield Step(fact, head, definition)


def _solving(quantity: Node, fact: Fact, scope: FormulaScope, differentiating: bool) -> Iterator[Step]:
    symbols = scope.symbols
    if quantity.op == "index":
        shifted = dict.fromkeys(map(symbols.canonical, shifts(fact, quantity, symbols.indices)))
        equations = [equation for equation in shifted if contains(equation, quantity)]
    else:
        equations = [fact.relation] if fact.closed is None or quantity in fact.quantities else []
    for equation in equations:
        yield Step(fact, quantity, equation=equation, held=True)
        if differentiating and quantity.op == "sym" and not fact.optimal and not equation.has("diff"):
            yield Step(fact, quantity, equation=equation)


@query
def _marked_forms(printed: Node, scope: FormulaScope) -> dict[str | None, list[str]]:
    """The names of a formula, by the plain name of which each may be a value."""
    found: dict[str | None, list[str]] = {}
    for name in sorted(printed.free):
        found.setdefault(scope.symbols.plain(name), []).append(name)
    return found


def _optima(quantity: Node, printed: Node, scope: FormulaScope, differentiating: bool) -> Iterator[tuple[Step, float]]:
    """A variable may stand at a marked value of it, such as Q^*, whether or not the formula shows the mark."""
    for name in _marked_forms(printed, scope).get(quantity.value, ()):
        left = printed.args[0]
        compared = (
            {name, quantity.value} <= left.free and not left.has("diff") and not printed.args[-1].free
        )  # Q/Q^* = 1
        if scope.ledger.may_be_a_value(name) and not compared:
            mark = Fact(Node("=", (quantity, sym(name))), "", scope.ledger.position, particular=True)
            yield (
                Step(mark, quantity, Definition(quantity, sym(name)), held=True),
                0.2 if scope.ledger.is_optimum(name) else 0.6,
            )
    facts = [*reversed(scope.ledger.values.get(quantity.value, ()))]
    if not facts:
        return
    head = printed.args[0]
    if head.op == "sym" and head != quantity and scope.symbols.plain(head.value) == quantity.value:
        facts = []  # one optimum is not worked out by taking another for it
    rate = any(part.op == "diff" and part.value == quantity.value for part in printed.args[0].walk())
    if rate and quantity.value in printed.args[-1].free and not scope.cues.equating:
        facts = [fact for fact in facts if fact in scope.cited]  # a derivative that shows its variable holds everywhere
    for rank, fact in enumerate(sorted(facts, key=lambda fact: fact not in scope.cited)):
        assert fact.definition is not None
        if fact.definition.head.value not in printed.free and not fact.is_value:
            cost = (0.4 if fact.optimal else 0.7) + 0.15 * rank + _penalty(fact, scope)
            step = Step(fact, quantity, Definition(quantity, fact.definition.body), held=True)
            yield step, cost
            if differentiating:
                yield replace(step, held=False), cost + 0.1


@query
def steps_for(quantity: Node, printed: Node, scope: FormulaScope, differentiating: bool) -> list[tuple[Step, float]]:
    """Each with a cost: the lower, the likelier that the author took it."""
    name, found = family(quantity), []
    seen: list[object] = []
    for fact in scope.definitions(name):
        steps = list(_defining(quantity, fact, differentiating))
        if steps and fact.statement not in seen:
            seen.append(fact.statement)
        if steps and seen.index(fact.statement) < _DEFINITIONS:
            cost = 0.3 + 0.25 * seen.index(fact.statement) + _penalty(fact, scope)
            found += [(step, cost + 0.3 * k) for k, step in enumerate(steps)]
    if quantity.op == "sym":
        found += _optima(quantity, printed, scope, differentiating)
    if quantity.op == "sym" or quantity.args:
        defined = {step.fact for step, _ in found}
        facts = (f for f in scope.mentions(name) if f.relation.op == "=" and f not in defined and not f.is_value)
        usable = (fact for fact in facts if not fact.is_a_failed_step and not fact.is_a_series)
        for rank, fact in enumerate(islice(usable, _EQUATIONS)):
            cost = 0.7 + 0.1 * rank + 2 * _penalty(fact, scope) + (0.3 if fact.definition else 0)
            found += [(step, cost + 0.1 * k) for k, step in enumerate(_solving(quantity, fact, scope, differentiating))]
    return [(step, max(cost, 0.05)) for step, cost in found]


def extra_steps(quantity: Node, extra: tuple[Fact, ...]) -> list[tuple[Step, float]]:
    """The same from the facts that only one route may use."""
    if quantity.op != "sym" and not quantity.args:
        return []
    name = family(quantity)
    return [
        (Step(fact, quantity, equation=fact.relation, held=True), 0.3 if fact.place == name else 0.5)
        for fact in extra
        if name in families(fact.relation) or fact.place == name
    ]


def _meaning(name: str, scope: FormulaScope) -> Fact | None:
    """What the formula's own sentence gives a name or puts in for it; or else its definition, in its last form."""
    facts = [fact for fact in scope.definitions(name) if fact.is_value and fact.relation.args[0].op == "sym"]
    own = [fact for fact in facts if not fact.is_displayed and fact.statement in scope.sentence.statements]
    if "substitute" in scope.cues.operations:
        cited = (fact for fact in scope.cited if fact.definition and fact.definition.head == sym(name))
        own += [fact for fact in cited if fact.particular and fact.standing != Standing.FAULTY]
    if own or (general := scope.general(name)) is None:
        return own[0] if own else None
    chain = scope.ledger.of_statement.get(general.statement, []) if general.statement is not None else []
    forms = [fact for fact in chain if fact.definition and fact.relation.args[0] == general.relation.args[0]]
    return next((fact for fact in reversed(forms) if fact.standing != Standing.FAULTY), general)


def _solution(name: str, mark: str, scope: FormulaScope) -> Fact | None:
    """A decision's value in the scenario that the mark names, such as w^S; or else its latest response."""
    facts = [*(scope.definitions(name + mark) if mark else ()), *scope.definitions(name)]
    usable = (fact for fact in facts if fact.is_displayed and fact.standing != Standing.FAULTY and not fact.is_value)
    return next((fact for fact in usable if fact.relation.args[0].op == "sym"), None)


@query
def direct_steps(names: frozenset[str], shown: frozenset[str], scope: FormulaScope, mark: str | None) -> list[Step]:
    """The definitions of these names, and of theirs in turn, down to the model's parameters.

    A long derivation is often no more than that. No value goes in for a name that the result has `shown`.
    Unless `mark` is None, the decisions are put in too.
    """
    steps: dict[str, Step] = {}
    waiting = sorted(names)
    for name in waiting:
        fact = None if name in steps else _meaning(name, scope)
        if fact is None and mark is not None and name not in steps and name not in shown:
            fact = _solution(name, mark, scope)
        if fact is None or fact.definition is None or fact.statement is scope.statement:
            continue
        if not fact.is_value or (name not in shown and fact.statement in scope.sentence.statements):
            own = family(fact.definition.head) == name
            definition = fact.definition if own else Definition(sym(name), fact.definition.body)
            steps[name] = Step(fact, definition.head, definition, held=fact.is_value)
            waiting += sorted(families(definition.body))
    return list(steps.values())
