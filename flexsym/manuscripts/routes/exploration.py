"""A best-first search for the routes to one link.

A route fits only if its two camps hold the same quantities, or the odd ones cancel. So the search takes out the
quantities that stand in one camp alone, and prefers the routes that leave the fewest.
"""

from __future__ import annotations

import heapq
import math
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from itertools import count, repeat
from typing import NamedTuple

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ZERO, Node, make, num, sym
from flexsym.manuscripts.algebra.quantities import contains, enclosed, families, family, quantities
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.inquiries import query
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes import kinds
from flexsym.manuscripts.routes.eliminations import direct_steps, extra_steps, steps_for
from flexsym.manuscripts.routes.route import FromEquation, Route, Target
from flexsym.manuscripts.routes.system import Step, System
from flexsym.repairs.edits import replaced

_ODD = 0.4  # the cost of a quantity that stands in one camp alone
_SHOWN = 0.9  # and of putting an optimum for a symbol that the result still shows
_SPOILER = num(3)
_TURN = 0.03  # what each test of a seed's routes adds to the cost of the next
_LIKELY = 1.0  # the highest cost of a seed that is also tried with every definition
_LEAPING = 0.9  # the highest cost of a definition that goes in with all the others at once
_MAX_PRIORITY = 6.0
_MAX_STEPS = 14
_MAX_TERMS = 8  # of a side, each of which is spoilt in turn
_MAX_ODD = 4  # beyond which an equation is not solved just to test it


def _odd(camps: list[tuple[Node, ...]]) -> tuple[Node, ...]:
    alone = set(camps[0]) ^ set(camps[1])
    return tuple(quantity for quantity in (*camps[0], *camps[1]) if quantity in alone)


@dataclass(frozen=True, eq=False)
class Trial:
    """A route, and how it fares at random points."""

    route: Route
    target: Target
    system: System
    claim: Node
    fit: Fit
    odd: tuple[Node, ...]  # the quantities that stand in one camp alone
    fixed: tuple[Node, ...]  # those that it holds fixed under a derivative, though their definitions move

    @property
    def score(self) -> float:
        return self.route.cost + _ODD * len(self.odd) + len(self.fixed)

    @property
    def faults(self) -> list[Fact]:
        return [fact for fact in self.route.sources if fact.standing == Standing.FAULTY]

    def pruned(self, relation: Node) -> Trial:
        """Without the steps that the relation does not need in order to fit."""
        trial, points = self, self.target.scope.points
        for step in reversed(self.route.steps):
            with suppress(GiveUp):
                route = replace(trial.route, steps=tuple(other for other in trial.route.steps if other is not step))
                system = route.system(self.target)
                if points.fit(route.claim(relation, self.target, system)) == Fit.WHOLLY:
                    shorter = replace(trial, route=route, system=system)
                    opened = (route.read(relation, self.target), *route.premises())
                    if len(self.fixed) == len({quantity for node in opened for quantity in system.held_fixed(node)}):
                        odd = _odd([quantities(camp) for camp in route.camps(self.target, system)])
                        trial = replace(shorter, claim=shorter.claim_for(self.target.printed), odd=odd)
        return trial

    def without_idle_quantities(self) -> Trial:
        """With none counted as odd that the route brings in and cancels again, as it does x in (x + y) - x."""
        points, shown = self.target.scope.points, self.route.read(self.target.printed, self.target).free

        def is_idle(quantity: Node) -> bool:
            if quantity.op != "sym" or quantity.value in shown or not contains(self.claim, quantity):
                return False
            moved = self.claim.put({quantity.value: make("mul", _SPOILER, quantity)})
            return all(
                points.fit(make("=", *pair)) == Fit.WHOLLY for pair in zip(self.claim.args, moved.args, strict=True)
            )

        if self.claim.op != "=" or not 0 < len(self.odd) <= _MAX_ODD:
            return self
        return replace(self, odd=tuple(quantity for quantity in self.odd if not is_idle(quantity)))

    def forwards(self) -> Trial:
        """With a definition put in, where the route solves it for one of its parameters to the same effect."""
        route = self.route
        if type(route) is not FromEquation or route.pivot is None or self.fit != Fit.WHOLLY:
            return self
        (source,) = route.origin
        if source.definition is None or source.particular or source.definition.head == route.pivot:
            return self
        steps = (*route.steps, Step(source, source.definition.head, source.definition))
        with suppress(GiveUp):
            plain = Route(route.cost, steps, route.renaming)
            system = plain.system(self.target)
            claim = plain.claim(self.target.printed, self.target, system)
            if self.target.scope.points.fit(claim) == Fit.WHOLLY:
                return replace(self, route=plain, system=system, claim=claim)
        return self

    def claim_for(self, relation: Node) -> Node:
        """What the same route asks of another relation. Raises GiveUp if it has no answer."""
        return self.route.claim(relation, self.target, self.system)


@cache
def _proposers() -> list[Callable[[Target], Iterator[Route]]]:
    return [import_module(f"{kinds.__name__}.{found.name}").propose for found in pkgutil.iter_modules(kinds.__path__)]


@query
def _proposed(propose: Callable[[Target], Iterator[Route]], target: Target) -> list[Route]:
    return list(propose(target))


def _is_compatible(step: Step, route: Route) -> bool:
    """A route uses a statement once, but for other members of a sequence, and takes one definition of a name."""
    if any(map(step.fact.is_same_as, route.starts)):
        return step.unknown.op == "index" and step.equation not in route.premises()
    if step.fact.definition is not None and not step.fact.is_value:
        head = step.fact.definition.head
        rivals = [f for f in route.sources if f.definition and f.definition.head == head and f is not step.fact]
        # A route that starts from an equation of the prose takes it as a condition.
        rivals = [fact for fact in rivals if fact.is_displayed or fact not in route.starts]
        if any(f.definition and f.definition.ends == step.fact.definition.ends for f in rivals):
            return False
    fault = step.fact.fault
    if fault is not None and any(f.fault is fault and f.standing != step.fact.standing for f in route.sources):
        return False
    for other in route.steps:
        if other.unknown == step.unknown and other.held == step.held:
            pieces = other.definition and step.definition and other.definition.ends != step.definition.ends
            if not pieces:
                return False
        same = other.fact.is_same_as(step.fact)
        another_member = step.unknown.op == "index" and (step.equation is None or step.equation != other.equation)
        if same and not another_member:
            return False
    return True


class _Bits(dict[object, int]):
    """Gives each thing a bit of its own, so that a set is one integer. The search compares sets by the thousand."""

    def __missing__(self, thing: object) -> int:
        bit = self[thing] = 1 << len(self)
        return bit

    def of(self, things: Iterable[object]) -> int:
        found = 0
        for thing in things:
            found |= self[thing]
        return found


class _Option(NamedTuple):
    """A step that takes out one quantity. Its sets are `_Bits`."""

    step: Step
    cost: float
    general: bool  # it puts in a definition that holds everywhere
    brought: int  # the quantities that come in with it
    marks: int
    spends: int  # its fact, unless that may be used again for another member of a sequence


_Candidate = tuple[Route, Step | None, float]  # a route, one more step and its cost. Most are never tested or built


class Exploration:
    def __init__(self, target: Target) -> None:
        self.target = target
        self._waiting: list[tuple[float, int, tuple[int, int], int, _Candidate]] = []
        self._turns: list[int] = []  # the routes of each seed that have been tested
        left, right = map(quantities, target.relation.args)
        self._kept = set(right if left else ())  # a result that shows a symbol is not about one value of it
        if ZERO in target.relation.args:
            self._kept = {*left, *right}
        self._moving = {differentiated_name(part) for part in target.relation.walk() if part.op == "diff"}
        self._variables = {sym(part.value) for part in target.printed.walk() if part.op == "diff"}
        self._order = count()
        self._quantity_bits, self._mark_bits, self._step_bits = _Bits(), _Bits(), _Bits()
        self._marks_of_facts: dict[Fact, int] = {}
        self._leaps: set[tuple[int, int]] = set()  # a route is known by its seed and the set of its steps
        self._seen: dict[tuple[int, int], float] = {}  # its best priority; minus infinity once it is tested
        self._steps: dict[object, list[_Option]] = {}

    def _push(self, start: Route, step: Step | None, cost: float, key: tuple[int, int], priority: float) -> None:
        if priority < self._seen.get(key, _MAX_PRIORITY + 1):
            self._seen[key] = priority
            turns = self._turns[key[0]]
            heapq.heappush(
                self._waiting, (priority + _TURN * turns, next(self._order), key, turns, (start, step, cost))
            )

    def _push_route(self, route: Route, seed: int, priority: float) -> None:
        self._push(route, None, 0, (seed, self._step_bits.of(route.steps)), priority)

    def _marks(self, fact: Fact, unknown: Node | None) -> int:
        """Two uses of facts that have none of these in common are compatible."""
        if (own := self._marks_of_facts.get(fact)) is None:
            marks = fact, fact.link, fact.fault, fact.definition and fact.definition.head
            own = self._marks_of_facts[fact] = self._mark_bits.of(mark for mark in marks if mark is not None)
        return own if unknown is None else own | self._mark_bits[unknown]

    def _option(self, quantity: Node, step: Step, cost: float) -> _Option:
        scope, fact = self.target.scope, step.fact
        marks = self._marks(fact, step.unknown)
        spends = 0 if step.unknown.op == "index" else self._mark_bits[fact]
        if step.definition is None:
            return _Option(step, cost, False, self._quantity_bits.of(fact.quantities), marks, spends)
        if quantity.op == "sym" and quantity in self._kept and fact not in scope.cited:
            cost += _SHOWN if fact in scope.ledger.values.get(quantity.value, ()) else 0
        general = not fact.particular and not step.held
        return _Option(step, cost, general, self._quantity_bits.of(quantities(step.definition.body)), marks, spends)

    def _options(self, quantity: Node, extra: tuple[Fact, ...], differentiating: bool) -> list[_Option]:
        key = quantity, extra, differentiating
        if (found := self._steps.get(key)) is None:
            if extra:
                found, steps = self._options(quantity, (), differentiating), extra_steps(quantity, extra)
            else:
                found, steps = [], steps_for(quantity, self.target.printed.bare, self.target.scope, differentiating)
            found = self._steps[key] = found + [self._option(quantity, step, cost) for step, cost in steps]
        return found

    def _extend_by_lost(self, route: Route, seed: int, camps: list[tuple[Node, ...]], symbols: list[Node]) -> None:
        """A term L is lost from a derivative in Q. Yet it moves by LQ = b, if the printed derivative has b."""
        strangers = set(camps[1]) - set(camps[0]) - set(symbols) - self._variables
        for lost in (symbol for symbol in dict.fromkeys(symbols) if strangers and symbol not in camps[0]):
            for step, cost, *_ in self._options(lost, route.extra, True):
                if not step.held and strangers.intersection(step.fact.quantities) and _is_compatible(step, route):
                    self._push(route, step, cost, (seed, self._step_bits.of([*route.steps, step])), route.cost + cost)

    def _extend(self, route: Route, seed: int, camps: list[tuple[Node, ...]], fixed: list[Node]) -> None:
        bit_of, (left, right) = self._quantity_bits, map(set, camps)
        in_left, in_right = bit_of.of(left), bit_of.of(right)
        odd, cited, taken = left ^ right, self.target.scope.cited, self._step_bits.of(route.steps)
        leaping = len(route.steps) < 2 or (seed, taken) in self._leaps
        used = 0
        for fact, unknown in (*zip(route.starts, repeat(None)), *((step.fact, step.unknown) for step in route.steps)):
            used |= self._marks(fact, unknown)
        spent, leap = self._mark_bits.of([*route.starts, *(step.fact for step in route.steps)]), []
        differentiating = self.target.printed.has("diff") or any(node.has("diff") for node in route.premises())
        varied = {sym(node.value) for node in route.premises() if node.op == "diff"}
        for quantity in dict.fromkeys([*fixed, *camps[0], *camps[1], *enclosed([*camps[0], *camps[1]])]):
            is_fixed, is_varied, own = quantity in fixed, quantity in varied, bit_of[quantity]
            needed = is_fixed or quantity in odd
            for step, cost, general, brought, marks, spends in self._options(quantity, route.extra, differentiating):
                if spends & spent:
                    continue  # the commonest way to be incompatible
                if not (needed or general or step.fact in cited or self._is_wanted(step, odd, left, right)):
                    continue
                if is_varied and not step.held:
                    continue  # the route differentiates in it
                if is_fixed and general:
                    cost = max(cost - 0.25, 0.05)
                elif not needed:
                    cost += 0.2
                new_left = in_left | brought if own & in_left else in_left
                new_right = in_right | brought if own & in_right else in_right
                still = len(fixed) - 1 if is_fixed and not step.held else len(fixed)
                priority = route.cost + cost + _ODD * ((new_left ^ new_right) & ~own).bit_count() + still
                is_value = step.fact.is_value
                leaps = leaping and step.definition is not None and not is_value and (needed or general)
                if (priority > _MAX_PRIORITY and not leaps) or (marks & used and not _is_compatible(step, route)):
                    continue
                if is_value and not self._may_fix(quantity, step.fact, odd):
                    continue
                self._push(route, step, cost, (seed, taken | self._step_bits[step]), priority)
                if leaps and cost < _LEAPING:
                    leap.append((cost, quantity, step, marks))
        self._leap(route, seed, used, leap)

    def _is_wanted(self, step: Step, odd: set[Node], left: set[Node], right: set[Node]) -> bool:
        """Whether a step that takes out no odd quantity imposes a constraint, or ties its unknown to the variable."""
        fact = step.fact
        if not odd and fact.definition is None and not fact.particular:
            return True
        announced = not fact.is_displayed and fact.position == self.target.scope.ledger.position
        if not odd and step.definition is not None and announced:
            return True
        return step.equation is not None and not step.held and self._ties(step, right - left)

    def _ties(self, step: Step, shown: set[Node]) -> bool:
        """Whether an equation makes its unknown move with the variable, and has what the printed derivative shows."""
        if not self._variables or step.unknown in self._variables:
            return False
        named = set(step.fact.quantities)
        return bool(self._variables & named) and bool(named & shown)

    def _may_fix(self, quantity: Node, value: Fact, odd: set[Node]) -> bool:
        """A value goes in only for what the result does not show, since it could erase the faulty term."""
        scope = self.target.scope
        if quantity not in odd or quantity in self._kept or quantity in self._moving:
            return False
        return not self._kept or value in scope.local or scope.ledger.is_special_case(value)

    def _leap(self, route: Route, seed: int, used: int, options: list[tuple[float, Node, Step, int]]) -> None:
        """Put in the likeliest definition of every quantity at once, since a long derivation needs them all."""
        longer, done = route, set()
        for cost, quantity, step, marks in sorted(options, key=lambda option: option[0]):
            if quantity not in done and (not marks & used or _is_compatible(step, longer)):
                longer = longer.then(step, max(cost / 2, 0.05))
                done.add(quantity)
                used |= marks
        if done:
            self._leaps.add((seed, self._step_bits.of(longer.steps)))
            self._push_route(longer, seed, longer.cost + 1)

    def _scenario(self, seed: Route) -> str | None:
        """The mark of a result such as π^S, or "" if it has none. It is None where decisions must stay free."""
        head = self.target.relation.args[0]
        if type(seed) is not Route or self.target.printed.has("diff") or head.op not in ("sym", "apply"):
            return None
        plain = dict(seed.renaming).get(head.value)
        if plain is None:
            return "" if self.target.scope.is_defined(family(head)) else None
        return str(head.value).removeprefix(plain) if head.value.startswith(plain) else ""

    def _direct(self, seed: Route) -> Route | None:
        """The seed with every definition put in at once, if the text works the link out and that is a long way."""
        target, scope = self.target, self.target.scope
        if seed.cost > _LIKELY or not (scope.cues.derived or target.printed.has("diff") or not target.opening):
            return None
        printed = seed.read(target.printed, target)
        formulas = [printed, *seed.premises(), *(step.definition.body for step in seed.steps if step.definition)]
        taken = {family(step.unknown) for step in seed.steps} | {
            node.value for node in seed.premises() if node.op == "diff"
        }
        route, named = seed, frozenset().union(*map(families, formulas))
        for step in direct_steps(named, families(printed.args[1]), scope, self._scenario(seed)):
            if family(step.unknown) not in taken and _is_compatible(step, route):
                route = route.then(step, 0.05)
        return replace(route, cost=route.cost + 0.5) if 2 <= len(route.steps) - len(seed.steps) <= _MAX_STEPS else None

    def _discriminates(self, route: Route, system: System) -> bool:
        """A route that would give a spoilt formula too says nothing of this one."""
        left, right = self.target.printed.args
        if not route.sources or right.op == "matrix":
            return True
        if type(route) is Route and not self.target.opening and not any(step.held for step in route.steps):
            return True  # both sides of a later link may be 0 in disguise
        spoilt = Node("=", (left, _SPOILER if right == ZERO else make("mul", _SPOILER, right)))
        if left == ZERO:  # a factor would not spoil it
            spoilt = Node("=", (_SPOILER, right))
        vanishing = self.target.vanishing and route.read(self.target.printed, self.target).args[1] == ZERO
        with suppress(GiveUp):
            return vanishing or self.target.scope.points.fit(route.claim(spoilt, self.target, system)) != Fit.WHOLLY
        return True

    def _erases(self, route: Route, system: System) -> bool:
        """Whether solving its equations makes a term of the formula vanish, so that any slip in it would pass."""
        printed, points = self.target.printed, self.target.scope.points
        if not isinstance(route, FromEquation) or route.pivot is None or printed.op != "=":
            return False
        for side, node in enumerate(printed.args):
            for k, term in enumerate(node.args if node.op == "add" and len(node.args) < _MAX_TERMS else ()):
                spoilt = replaced(printed, (side, k), make("mul", _SPOILER, term))
                with suppress(GiveUp):
                    vanished = points.fit(system(route.read(make("=", term, ZERO), self.target))) == Fit.WHOLLY
                    if not vanished and points.fit(route.claim(spoilt, self.target, system)) == Fit.WHOLLY:
                        return True
        return False

    def _visit(self, route: Route, seed: int) -> Iterator[Trial]:
        target = self.target
        system = route.system(target)
        camps = [quantities(camp) for camp in route.camps(target, system)]
        odd = _odd(camps)
        opened = (route.read(target.printed, target), *route.premises())
        fixed = list(dict.fromkeys(quantity for node in opened for quantity in system.held_fixed(node)))
        if type(route) is Route or len(odd) <= (_MAX_ODD if route.cost < 1.2 else _MAX_ODD // 2):
            with suppress(GiveUp, RecursionError):
                yield from self._tested(route, system, odd, tuple(fixed))
        if len(route.steps) < _MAX_STEPS:  # only now, since a route that fits ends the search
            self._extend(route, seed, camps, fixed)
            if type(route) is Route:
                self._extend_by_lost(route, seed, camps, system.differentiated_symbols(opened[0]))

    def _tested(self, route: Route, system: System, odd: tuple[Node, ...], fixed: tuple[Node, ...]) -> Iterator[Trial]:
        target, points = self.target, self.target.scope.points
        for complete in route.completions(target, system):
            with suppress(GiveUp):
                claim = complete.claim(target.printed, target, system)
                fit = points.fit(claim)
                if fit == Fit.NONE or (self._discriminates(complete, system) and not self._erases(complete, system)):
                    yield Trial(complete, target, system, claim, fit, odd, fixed)

    def trials(self, budget: int) -> Iterator[Trial]:
        """The routes that were tested, the likeliest first. `budget` counts those that have steps added."""
        haste = self.target.scope.haste
        if haste and haste.stops_at(0):
            return
        seeds = [route for propose in _proposers() for route in _proposed(propose, self.target)]
        self._turns = [0] * len(seeds)
        for seed, route in enumerate(seeds):
            self._push_route(route, seed, route.cost)
            if (direct := self._direct(route)) is not None:
                self._push_route(direct, seed, direct.cost)
                budget += 1
        budget += len(seeds)
        while self._waiting and budget > 0 and not (haste and haste.stops_at(sum(self._turns))):
            priority, order, key, turns, candidate = heapq.heappop(self._waiting)
            seed = key[0]
            if turns < self._turns[seed] - 3:  # no seed may use up the budget of the others
                delay = _TURN * (self._turns[seed] - turns)
                heapq.heappush(self._waiting, (priority + delay, order, key, self._turns[seed], candidate))
                continue
            if self._seen[key] == -math.inf:
                continue
            self._seen[key] = -math.inf
            start, step, cost = candidate
            route = start if step is None else start.then(step, cost)
            budget -= 1
            self._turns[seed] += 1
            with suppress(GiveUp, RecursionError):
                yield from self._visit(route, seed)
