"""File the objective or the constraint that a statement poses, by its own form or by the words before it."""

from __future__ import annotations

import re

from flexsym.kernel.terms import Node, make
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family, is_optimal_place, is_optimal_value
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.ledger import OBJECTIVE
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.statements.manuscript import Statement

_AIMING = re.compile(r"\b([Mm](?:ax|in))imi[sz](?:es?|ing)(?: [a-z'’-]+){0,6}\W*$")  # leads to an objective
_CONSTRAINING = re.compile(r"\bsubject to(?: [a-z'’-]+){0,6}(?:\W|\band\b)*$")  # and so may several displays


def _maximand(statement: Statement) -> Node | None:
    """The objective in `V = max f`, as in a Bellman equation."""
    sides = [link.readings[0].args[1] for link in statement.links if link.readings and link.readings[0].op == "="]
    optima = (side for side in reversed(sides) if is_optimal_value(side) or is_optimal_place(side))
    return next((side.args[0] for side in optima), None)


def _is_a_bare_formula(statement: Statement) -> bool:
    readings = statement.links[0].readings
    return bool(readings) and not readings[0].is_statement and len(families(readings[0])) > 1


def _objective_of(scope: FormulaScope, place: str) -> list[Fact]:
    """A problem's objective that has no name is given one, so that its stationary points can be found."""
    statement = scope.statement
    link, objective = statement.links[0], _maximand(statement)
    if statement.goal in ("min", "max") and link.readings and not link.readings[0].is_statement:
        objective = link.readings[0]
    if objective is None:
        return []
    if objective.op in QUANTITIES:
        return scope.definitions(family(objective))[:1]
    fact = scope.ledger.fact(make("=", OBJECTIVE, objective), place)
    fact.link, fact.statement = link, statement
    return [fact]


def _file_by_its_words(scope: FormulaScope, facts: list[Fact], place: str) -> None:
    """A display after "maximises" is an objective, and one after "subject to" is a constraint."""
    ledger, statement = scope.ledger, scope.statement
    aim = _AIMING.search(statement.before)
    if aim and _is_a_bare_formula(statement):
        ledger.pose(aim[1].lower(), statement.links[0].readings[0], place, scope.sentence)
        ledger.posed = ledger.position
    elif aim and any(fact.definition for fact in facts):
        ledger.goals.append(statement)
    elif _CONSTRAINING.search(statement.before):
        ledger.constraints.extend(facts)
        ledger.posed = ledger.position


def file_problem(scope: FormulaScope, facts: list[Fact], place: str) -> None:
    """`facts` are the statement's own, which are filed already."""
    ledger, statement = scope.ledger, scope.statement
    if statement.goal or any(is_optimal_place(fact.relation.args[-1]) for fact in facts):
        ledger.posed = ledger.position - (1 if statement.display is None else 0)
    if statement.goal in ("min", "max") or _maximand(statement) is not None:
        ledger.goals.append(statement)
        for fact in _objective_of(scope, place):
            if fact.statement is statement:
                ledger.add(fact, scope.sentence)
            else:
                ledger.of_statement[statement].append(fact)
    elif not statement.goal and statement.display is not None:
        _file_by_its_words(scope, facts, place)
