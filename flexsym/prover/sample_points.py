"""Points that meet a context's facts. They steer the search away from false goals, and never prove anything."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from flint import fmpq

from flexsym.kernel.arithmetic import Value, bounded, floor, sign_of
from flexsym.kernel.balls import Evaluator
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.logic import SIGNS, gap, negated, plain
from flexsym.kernel.terms import INFINITY, Node, fresh, sym


class Sample(Evaluator):
    """One point, which remembers the value of each term."""

    def __init__(self, point: Mapping[str, Value], earlier: Sample | None = None) -> None:
        super().__init__(Budget(0.05))
        self.point = dict(point)
        self._values: dict[Node, Value] = dict(earlier._values) if earlier else {}

    def value(self, node: Node, point: Mapping[str, Value]) -> Value:
        if point is not self.point or not node.args:
            return super().value(node, point)
        if (value := self._values.get(node)) is None:
            value = self._values[node] = bounded(super().value(node, point), 500)
        return value

    def at(self, term: Node) -> Value | None:
        if (value := self._values.get(term)) is not None:
            return value
        if term.has("integral", "apply", "index") or not term.free <= self.point.keys() or INFINITY in term.args:
            return None
        try:
            return self.value(term, self.point)
        except (GiveUp, ArithmeticError):
            return None

    def meets(self, statement: Node) -> bool | None:
        statement = plain(statement)
        if statement.op in ("and", "or"):
            parts, decisive = [self.meets(part) for part in statement.args], statement.op == "or"
            if decisive in parts:
                return decisive
            return None if None in parts else not decisive
        if statement.op in SIGNS:
            value = self.at(gap(statement))
            sign = None if value is None else sign_of(value)
            return None if sign is None else sign in SIGNS[statement.op]
        inner = statement.args[0] if statement.op == "not" else statement
        if inner.op == "integer" and isinstance(value := self.at(inner.args[0]), fmpq):
            return bool(value.q == 1) == (inner is statement)
        return None

    def meets_all(self, general: Node, turn: int) -> bool:
        """False if a statement about every value in a range fails at one of two places. `turn` varies them."""
        variable = sym(fresh(general.value, self.point.keys() | general.free))
        body = general.args[0].put({general.value: variable})
        *escapes, conclusion = body.args if body.op == "or" and body.args else (body,)
        inside = (self.extended([negated(part) for part in escapes], 2 * turn + k) for k in range(2))
        return all(sample is None or sample.meets(conclusion) is not False for sample in inside)

    def _choice(self, variable: Node, facts: Sequence[Node], turn: int) -> Value:
        """A value between the bounds that the facts put on the variable."""
        lows, highs = list[Value](), list[Value]()
        for fact in (fact for fact in facts if fact.op in SIGNS and fact.op != "!=" and variable in fact.args):
            way = 1 if fact.args[0] == variable else -1
            if (bound := self.at(fact.args[way > 0])) is None:
                continue
            if fact.op == "=":
                return bound
            (lows if way in SIGNS[fact.op] else highs).append(bound)
        share, reach = fmpq((38 * turn + 30) % 97 + 1, 99), fmpq(2 ** (turn % 7), 3)
        if lows and highs:
            value = max(lows) + (min(highs) - max(lows)) * share
        elif lows or highs:
            value = max(lows) + reach if lows else min(highs) - reach
        else:
            value = reach if turn % 2 else -reach
        return floor(value + fmpq(1, 2)) if Node("integer", (variable,)) in facts else value

    def extended(self, facts: Sequence[Node], turn: int) -> Sample | None:
        """This point with a value for each new variable, if it then meets the facts. `turn` varies the choice."""
        sample = self
        for name in sorted(frozenset().union(*(fact.free for fact in facts)) - self.point.keys()):
            with suppress(GiveUp):
                sample = Sample({**sample.point, name: sample._choice(sym(name), facts, turn)}, sample)
        return sample if all(sample.meets(fact) for fact in facts) else None


def samples_at(points: Iterable[Mapping[str, Node]]) -> Iterator[Sample]:
    for point in points:
        with suppress(GiveUp):
            yield Sample({name: Evaluator().value(value, {}) for name, value in point.items()})
