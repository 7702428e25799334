"""What is known at one place in a proof: facts, the signs that follow plainly from them, and values for some atoms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.logic import SIGNS, Signs, for_all, gap, negated, plain
from flexsym.kernel.normal import normal
from flexsym.kernel.polynomials import cancelled, is_polynomial
from flexsym.kernel.possible_signs import SignTable
from flexsym.kernel.terms import FALSE, RANGES, Node

Question = tuple[Node, ...]  # statements of which any one would help the normal form, the most helpful first


def parts_of(fact: Node) -> list[Node]:
    fact = plain(fact)
    if fact.op == "and" or (fact.op == "or" and len(fact.args) == 1):
        return [part for arg in fact.args for part in parts_of(arg)]
    return [fact]


class Context:
    """A context never changes its facts: `given` and `defining` return a new one."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.facts: dict[Node, None] = {}  # an ordered set
        self.values: dict[Node, Node] = {}  # of atoms
        self.names: frozenset[str] = frozenset()  # all that are free in the facts and the values
        self.table = SignTable()
        self.pending: dict[Node, list[Question]] = {}  # the facts of which more may yet be learnt
        self._settled: dict[Node, Node] = {}  # normal forms that no further fact would change
        self._unsettled: dict[Node, tuple[Node, list[Question]]] = {}
        self._questions: dict[Question, None] = {}
        self._children: dict[Any, Context] = {}
        self._original: Context | None = None  # the shared context of which this is a copy, unless it has no facts
        self._is_shared = False

    def given(self, *statements: Node) -> Context:
        return self._extended(statements, list(self.pending))

    def _extended(self, statements: Iterable[Node], reopened: list[Node]) -> Context:
        new = tuple(dict.fromkeys(p for s in statements for p in parts_of(s) if p not in self.facts))
        return self._child(Context._with_facts, new, tuple(reopened)) if new else self

    def defining(self, atom: Node, value: Node) -> Context:
        """With one more fact, atom = value, which the normal form puts in wherever it meets that atom."""
        return self._child(Context._with_value, atom, value)

    def _child(self, step: Callable[..., Context], *args: Any) -> Context:
        """Many claims have the same facts. These are learnt once, and each budget pays as if it had been the first."""
        if (key := (step, *args)) in self._children:
            return self._children[key]
        if self._is_shared:
            child = step(self, *args)
        else:
            original, cost = _learnt(self._original, step, *args)
            self.budget.spend("steps", min(cost, self.budget.left["steps"]))
            child = original._copy(self.budget)
            if child.values == self.values:
                child._settled.update(self._settled)
        self._children[key] = child
        return child

    def _copy(self, budget: Budget) -> Context:
        twin = Context(budget)
        twin.facts, twin.values, twin.names, twin.table = self.facts, self.values, self.names, self.table
        twin.pending, twin._settled, twin._original = self.pending, dict(self._settled), self
        return twin

    def _blank(self, facts: dict[Node, None], values: dict[Node, Node], terms: Iterable[Node]) -> Context:
        """A child that has yet to learn from these new terms."""
        child = Context(self.budget)
        child.facts, child.values, child.table, child._is_shared = facts, values, SignTable(self.table), True
        child.names = self.names.union(*[term.free for term in terms])
        return child

    def _with_facts(self, new: tuple[Node, ...], reopened: tuple[Node, ...]) -> Context:
        child = self._blank(self.facts | dict.fromkeys(new), self.values, new)
        child._settled = dict(self._settled)
        child._learn_all([*new, *reopened])
        return child

    def _with_value(self, atom: Node, value: Node) -> Context:
        child = self._blank(self.facts, {**self.values, atom: value}, (atom, value))
        child._learn_all(list(self.facts))
        return child

    def _learn_all(self, facts: list[Node]) -> None:
        """A fact may make more of an earlier one, so those that are left open get a second turn."""
        for turn in (facts, self.pending):
            for fact in list(turn):
                self.pending.pop(fact, None)
                with self.listening() as questions, suppress(GiveUp):  # to forget a fact is safe
                    if not self._learn(fact):
                        self.wonder()
                if questions:
                    self.pending[fact] = list(questions)
                self._unsettled, self._children = {}, {}

    def _learn(self, fact: Node) -> bool:
        """False if more could be learnt from it, given other facts."""
        self.budget.spend("steps", 0.02)
        if fact.op in SIGNS:
            return self.table.learn(self.normal(gap(fact)), SIGNS[fact.op])
        if fact.op == "integer":
            self.table.learn_whole(self.normal(fact.args[0]))
        if fact.op != "or":
            return True
        possible = [part for part in fact.args if not self.knows(negated(part))]
        if len(possible) != 1:
            return any(map(self.knows, possible))
        learnt = [self._learn(part) for part in parts_of(possible[0])]
        return all(learnt)

    @contextmanager
    def listening(self) -> Iterator[dict[Question, None]]:
        """Collects the questions that are left open inside the block."""
        outer, self._questions = self._questions, {}
        try:
            yield self._questions
        finally:
            self._questions = outer

    def wonder(self, *alternatives: Node) -> None:
        self._questions[alternatives] = None

    def normal(self, term: Node) -> Node:
        if (result := self._settled.get(term)) is not None:
            return result
        if not self.values and is_polynomial(term):
            return term
        if term not in self._unsettled:
            self.budget.spend("steps", 0.02)
            outer, self._questions = self._questions, {}  # as `listening` does, which is too slow for here
            try:
                result, questions = normal(self, term), self._questions
            finally:
                self._questions = outer
            if not questions:
                self._settled[term] = result
                return result
            self._unsettled[term] = result, list(questions)
        result, left_open = self._unsettled[term]
        self._questions.update(dict.fromkeys(left_open))
        return result

    def normal_for_all(self, variable: Node, conditions: list[Node], term: Node) -> Node:
        """The normal form at each value of a new variable that meets the conditions."""
        general = [fact for fact in self.facts if fact.op == "forall" and not fact.has(*RANGES)]
        inside = self._extended([*conditions, *(fact.args[0].put({fact.value: variable}) for fact in general)], [])
        with inside.listening() as questions:
            result = inside.normal(term)
        for question in questions:
            self.wonder(*(for_all(variable, conditions, statement) for statement in question))
        return result

    def atom(self, atom: Node) -> Node:
        return self.normal(self.values[atom]) if atom in self.values else atom

    def signs(self, normal_term: Node) -> Signs:
        return self.table.signs(normal_term)

    def is_nonzero(self, normal_term: Node) -> bool:
        return 0 not in self.table.signs(normal_term)

    def is_whole(self, normal_term: Node) -> bool:
        if not (whole := self.table.is_whole(normal_term)):
            self.wonder()
        return whole

    def knows(self, statement: Node) -> bool:
        """Whether the statement is a fact, or follows from the signs that are known."""
        statement = plain(statement)
        if statement in self.facts or FALSE in self.facts:
            return True
        if statement.op in ("and", "or"):
            return (all if statement.op == "and" else any)(map(self.knows, statement.args))
        if statement.op in SIGNS:
            return self.signs(self.normal(gap(statement))) <= SIGNS[statement.op]
        if statement.op == "integer":
            value = self.normal(statement.args[0])
            return self.is_whole(value) or self.is_whole(cancelled(value))
        if statement.op == "not" and statement.args[0].op == "integer":
            value = cancelled(self.normal(statement.args[0].args[0]))
            return value.op == "num" and value.value.denominator > 1
        return False


@lru_cache(maxsize=1024)
def _learnt(parent: Context | None, step: Callable[..., Context], *args: Any) -> tuple[Context, float]:
    """A shared context, and the steps that it took to make."""
    budget = Budget()
    allowed = budget.left["steps"]
    child = step(Context(budget) if parent is None else parent._copy(budget), *args)
    return child, allowed - budget.left["steps"]
