"""The equilibrium of two players who move at once, or one after the other, stated without their best responses."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from flexsym.core import names
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node, sym
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.filtering.probes import Points
from flexsym.manuscripts.routes.route import Renaming, Route, Target, slope_is_zero
from flexsym.manuscripts.routes.system import Step, System

_PLAYERS = 3  # objectives, any two of which may be the players'
_DECISIONS = 4
_MAX_SIZE = 200  # nodes in an objective


class Player(NamedTuple):
    objective: Node
    definitions: tuple[Step, ...]  # that open it
    named: frozenset[str]  # the decisions in it
    curved: tuple[str, ...]  # those in which it is not linear, so that it can have an interior optimum

    def conditions(self, decisions: tuple[str, ...], held: bool, position: int) -> tuple[Step, ...]:
        facts = (Fact(slope_is_zero(self.objective, name), name, position, particular=True) for name in decisions)
        return tuple(Step(fact, sym(fact.place), equation=fact.relation, held=held) for fact in facts)


@dataclass(frozen=True)
class Game(Route):
    chooses_its_subject = True
    play: str = ""

    def words(self, sources: str) -> str:
        return f"holds where {self.play}, by {sources}"


@lru_cache(maxsize=1024)
def _is_curved(body: Node, x: str, points: Points) -> bool:
    return bool((np.abs(points.value(Node("diff", (Node("diff", (body,), x),), x))) > 1e-3).mean() > 0.5)


def _player(fact: Fact, decisions: set[str], scope: FormulaScope) -> Player | None:
    assert fact.definition is not None
    name = family(fact.definition.head)
    inner = (scope.general(other) for other in sorted(scope.reach(name) - decisions))
    steps = tuple(Step(one, one.definition.head, one.definition) for one in (fact, *inner) if one and one.definition)
    with suppress(GiveUp):
        body = System(steps, scope, ())(fact.definition.head)
        if body.size > _MAX_SIZE or body.has("apply", "index", "opaque", "integral", "sum"):
            return None
        named = sorted(body.free & decisions)
        curved = tuple(x for x in named if _is_curved(body, x, scope.points))
        return Player(fact.definition.head, steps, frozenset(named), curved) if len(named) > 1 else None
    return None


@lru_cache(maxsize=1024)
def _factors(body: Node) -> frozenset[str]:
    return frozenset().union(*(families(part) for part in body.walk() if part.op == "mul"))


def _players(scope: FormulaScope, decisions: set[str]) -> list[Player]:
    """The latest definitions that depend on several decisions. A demand function is none, as it is part of a profit."""
    named = {family(f.definition.head) for x in sorted(decisions) for f in scope.mentions(x) if f.definition}
    facts = [fact for name in sorted(named - decisions) if (fact := scope.general(name)) and not fact.optimal]
    factors = frozenset().union(*(_factors(fact.relation.args[1]) for fact in facts))
    facts = [fact for fact in facts if fact.definition and family(fact.definition.head) not in factors]
    facts.sort(key=lambda fact: (fact not in scope.cited, -fact.position))
    return [player for fact in facts[: 2 * _PLAYERS] if (player := _player(fact, decisions, scope))][:_PLAYERS]


def _stationary(player: Player, decisions: tuple[str, ...]) -> str:
    return f"{family(player.objective)} is stationary in {' and '.join(decisions)}"


def _is_named(player: Player, label: str) -> bool:
    return bool(label) and names.split(family(player.objective))[1].lower() == label


def _games(first: Player, second: Player, renaming: Renaming, scope: FormulaScope, cost: float) -> Iterator[Game]:
    """The first player leads. If each has its own curved decisions, they may also move at once.

    Where the players can move in either way, the words may rule one out.
    """
    stated, position = scope.cues.play, scope.ledger.position
    following, leading = second.curved, tuple(sorted(first.named - set(second.curved)))
    if not following or not leading or set(first.curved) & set(following):
        return
    definitions = tuple({step.fact: step for step in (*first.definitions, *second.definitions)}.values())
    own = first.conditions(leading, True, position)
    either_way = first.curved == leading
    at_once = either_way and stated.may_be_at_once and str(first.objective) < str(second.objective)
    in_turn = not either_way or (stated.may_be_in_turn and not _is_named(second, stated.leader))
    for held, allowed in ((True, at_once), (False, in_turn)):
        if not allowed:
            continue
        conditions = (*second.conditions(following, held, position), *own)
        play = f"{_stationary(second, following)}, and {_stationary(first, leading)}"
        play += "" if held else " given that response"
        extra = tuple(step.fact for step in conditions)
        yield Game(cost + (0.1 if at_once and not held else 0), (*definitions, *conditions), renaming, extra, play)


def propose(target: Target) -> Iterator[Route]:
    scope, (head, body) = target.scope, target.relation.args
    if not target.stands_alone or target.printed.op != "=" or head.op not in QUANTITIES:
        return
    for renaming in target.renamings:
        plain = dict(renaming).get(family(head))
        if plain is None:
            continue
        marked = scope.symbols.alike(family(head), plain) | scope.symbols.decisions
        if sum(scope.general(name) is None for name in marked) < 2:  # a result is stated in the parameters alone
            marked = marked.union(*(families(fact.relation) for fact in scope.mentions(plain) if not fact.optimal))
        decisions = {name for name in marked - body.free if scope.mentions(name) and scope.general(name) is None}
        if not 2 <= len(decisions) <= 2 * _DECISIONS:
            continue
        for rank, (first, second) in enumerate(permutations(_players(scope, decisions), 2)):
            if len(first.named | second.named) <= _DECISIONS:
                yield from _games(first, second, renaming, scope, 0.7 + 0.03 * rank)
