"""A function is given as the inverse of an earlier one, as F^{-1}(p) is of F(x), or the inverse demand of a demand."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from flexsym.kernel.terms import ZERO, Node, make, sym
from flexsym.manuscripts.algebra.quantities import family, inverted
from flexsym.manuscripts.context.allusions import nouns_before
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.routes.system import Step, System
from flexsym.manuscripts.statements.manuscript import DISPLAY

_INVERTING = re.compile(r"\binver(?:se|t)\w*(?: (demand|supply|production|utility|distribution))?", re.IGNORECASE)
_NEAR = 3  # statements


@dataclass(frozen=True)
class Inverse(Route):
    """The earlier function, at the printed formula, gives back the argument."""

    function: Node = ZERO  # a call of it, at its own variable

    def words(self, sources: str) -> str:
        return f"undoes the function in {sources}"

    def camps(self, target: Target, system: System) -> tuple[Node, Node]:
        earlier = system(self.function).put({self.function.args[0].value: self._argument(target)})
        return earlier, system(self.read(target.printed, target).args[1])

    def claim(self, relation: Node, target: Target, system: System) -> Node:
        value = system(self.read(relation, target).args[1])
        return make("=", system(self.function).put({self.function.args[0].value: value}), self._argument(target))

    def _argument(self, target: Target) -> Node:
        return target.printed.args[0].args[0].bare


def _has_one_variable(fact: Fact) -> bool:
    return fact.definition is not None and fact.definition.head.op == "apply" and len(fact.definition.head.args) == 1


def _inverted_in_words(scope: FormulaScope) -> list[Fact]:
    """The function that is cited or comes just before. For "the inverse demand", it must have been called a demand."""
    said = _INVERTING.search(scope.statement.before.rpartition(DISPLAY)[2])
    near = [fact for fact in reversed(scope.ledger.recent) if scope.ledger.position - fact.position <= _NEAR]
    facts = list(filter(_has_one_variable, scope.cited or near)) if said else []
    if said and said[1]:
        return [fact for fact in facts if said[1].lower() in nouns_before(fact.statement)]
    return facts[:1]


def _functions(head: Node, target: Target) -> Iterator[tuple[Fact, Node]]:
    """The function that the name says it inverts; or the one with name and variable swapped; or one just before."""
    scope = target.scope
    if name := inverted(head):
        facts = [fact for fact in scope.definitions(family(head)) if _has_one_variable(fact)]
    elif scope.definitions(family(head)):
        facts = []
    else:
        facts = [fact for fact in scope.definitions(head.args[0].value) if _has_one_variable(fact)]
        facts = [fact for fact in facts if fact.definition and fact.definition.parameters == (head.value,)]
        facts = facts or _inverted_in_words(scope)
    for fact in facts:
        assert fact.definition is not None
        called = fact.definition.head
        if fact.definition.parameters and not inverted(called) and (not name or name.startswith(called.value)):
            yield fact, Node("apply", (sym(fact.definition.parameters[0]),), name or called.value)


def propose(target: Target) -> Iterator[Route]:
    head, body = target.printed.args
    if not target.opening or target.printed.op != "=" or head.op != "apply" or [arg.op for arg in head.args] != ["sym"]:
        return
    if not head.free <= body.free:
        return  # it is one value of the inverse
    for rank, (fact, function) in enumerate(list(_functions(head, target))[:2]):
        assert fact.definition is not None
        yield Inverse(0.3 + 0.2 * rank, (Step(fact, fact.definition.head, fact.definition),), function=function)
