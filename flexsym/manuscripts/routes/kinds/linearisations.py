"""An equation is log-linearised: each dated level X_t is its steady value times 1 + x_t, to first order in the x_t."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from flexsym.core import names
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import ONE, ZERO, Node, make, sym
from flexsym.manuscripts.algebra.quantities import families, running_index
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.routes.route import FromEquation, Route, Target

_TIME = sym("t")
_SIZE = sym("size of the deviations")
_SOURCES, _STEADY_FACTS = 3, 8


@dataclass(frozen=True)
class Linearised(FromEquation):
    def words(self, sources: str) -> str:
        steady = ", ".join(dict.fromkeys(step.fact.place for step in self.steps if step.fact in self.extra))
        return f"is the log-linear form of {sources}" + (f", given the steady state of {steady}" if steady else "")


def _dated(part: Node) -> tuple[str, Node] | None:
    """The name and the date of a value such as K_t or K_{t+1}."""
    if part.op == "index" and len(part.args) == 1 and (running_index(part.args[0]) or ("",))[0] == _TIME.value:
        return part.value, part.args[0]
    base, subscript, marks = names.split(part.value) if part.op == "sym" else ("", "", [])
    return (names.join(base, "", marks), _TIME) if subscript == _TIME.value else None


@dataclass
class _Spelling:
    """How the manuscript writes the steady values and the deviations."""

    target: Target

    def steady(self, name: str) -> Node:
        base, subscript, marks = names.split(name)
        spellings = [names.join(base, subscript, [*marks, mark]) for mark in ("bar", "star", "sup_ss")]
        spellings = [name, *spellings, names.join(base, subscript or "ss", marks)]
        shown = [one for one in spellings if one in self.target.relation.free]
        used = [one for one in spellings[1:] if one in self.target.scope.symbols.uses]
        return sym([*shown, *used, name][0])

    def deviation(self, name: str, date: Node) -> Node:
        """Raises GiveUp if the manuscript has none for this name."""
        base, subscript, marks = names.split(name)
        found = []
        for letter, mark in ((one, mark) for mark in (["hat"], ["tilde"], []) for one in (base, base.lower())):
            if mark or letter != base:
                found.append(Node("index", (date,), names.join(letter, subscript, [*marks, *mark])))
                found += [sym(names.join(letter, "t", [*marks, *mark]))] if date == _TIME else []
        shown, uses = families(self.target.relation), self.target.scope.symbols.uses
        for spelling in sorted(found, key=lambda one: one.value not in shown):
            if spelling.value in uses:
                return spelling
        raise GiveUp("a level has no deviation")

    def at_rest(self, node: Node) -> Node:
        def rule(part: Node) -> Node:
            if (part.op, part.value) == ("opaque", "E_t"):
                return part.args[0]
            return self.steady(dated[0]) if (dated := _dated(part)) else part

        return node.rewrite(rule)

    def moved(self, node: Node, expected: bool = False) -> Node:
        """To first order, an expectation of a formula is the formula in the expected deviations."""
        if (node.op, node.value) == ("opaque", "E_t"):
            return self.moved(node.args[0], True)
        if (dated := _dated(node)) is not None:
            deviation = self.deviation(*dated)
            deviation = Node("opaque", (deviation,), "E_t") if expected else deviation
            return make("mul", self.steady(dated[0]), make("add", ONE, make("mul", _SIZE, deviation)))
        if node.op in ("opaque", "index", "sum", "product", "integral", "diff") or node == _TIME:
            raise GiveUp("it is not known how this moves")
        return node.with_args(self.moved(arg, expected) for arg in node.args) if node.args else node


def _has_a_net_rate(relation: Node) -> bool:
    """Authors take the deviation of the r in 1 + r in several ways."""
    return any(part.op == "add" and ONE in part.args and any(map(_dated, part.args)) for part in relation.walk())


def _levels(fact: Fact) -> set[str]:
    return {dated[0] for part in fact.relation.walk() if (dated := _dated(part))}


def propose(target: Target) -> Iterator[Route]:
    scope, spelling = target.scope, _Spelling(target)
    if "linearise" not in scope.cues.operations or not target.stands_alone or target.printed.op not in ("=", "~"):
        return
    letters = {names.split(dated[0])[0] for part in target.relation.walk() if (dated := _dated(part))}
    levels = sorted(form for x in letters for name in (x, x.upper()) for form in (name, f"{name}_t"))
    known = dict.fromkeys([*scope.cited, *(fact for name in levels for fact in scope.mentions(name))])
    facts = [fact for fact in known if fact.relation.op == "=" and fact.standing != Standing.FAULTY and _levels(fact)]

    def unlikeness(fact: Fact) -> int:
        return len({names.split(name)[0].lower() for name in _levels(fact)} ^ {letter.lower() for letter in letters})

    facts.sort(key=lambda fact: (fact not in scope.cited, unlikeness(fact), -fact.position))
    steady = [Fact(spelling.at_rest(one.relation), one.place, one.position, particular=True) for one in facts]
    for rank, fact in enumerate(facts[:_SOURCES]):
        if _has_a_net_rate(fact.relation) or (unlikeness(fact) > 1 and fact not in scope.cited):
            continue
        with suppress(GiveUp):
            sides = (slope(spelling.moved(side), _SIZE.value).put({_SIZE.value: ZERO}) for side in fact.relation.args)
            extra = tuple(steady[:_STEADY_FACTS])
            yield Linearised(0.3 + 0.2 * rank, extra=extra, equation=make("=", *sides), origin=(fact,))
