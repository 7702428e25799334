"""An equation at values that are all alike: over time, in a steady state, or over agents, by symmetry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from flexsym.core import names
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ONE, ZERO, Node, minus, sym
from flexsym.manuscripts.algebra.evaluation import carried_out
from flexsym.manuscripts.algebra.quantities import (
    families,
    family,
    is_sum_over_others,
    negative,
    plus,
    quantities,
    running_index,
    times,
)
from flexsym.manuscripts.algebra.set_sums import is_a_count
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.symbols import Symbols, differentiated_name
from flexsym.manuscripts.routes.route import FromEquation, Renaming, Route, Target

_LAWS = 4  # that a steady state is tried against
_TIME = "t"
_AGENTS = ("1", "2", "i", "j")


@dataclass(frozen=True)
class Resting(FromEquation):
    def words(self, sources: str) -> str:
        others = dict.fromkeys(step.fact.place for step in self.steps if step.fact in self.extra)
        return f"holds in the steady state of {' and '.join([sources, *others])}"


@dataclass(frozen=True)
class Symmetric(FromEquation):
    def words(self, sources: str) -> str:
        return f"holds in the symmetric case of {sources}"


@dataclass(frozen=True)
class SymmetricOptimum(FromEquation):
    chooses_its_subject = True

    def words(self, sources: str) -> str:
        return f"holds where each agent makes {sources} stationary, and all act alike"


def _is_dated(part: Node) -> bool:
    """Whether it is a value at one time, as k_{t+1} and k(t) are."""
    if part.op not in ("index", "apply") or len(part.args) != 1 or "'" in part.value:
        return False
    running = running_index(part.args[0])
    return running is not None and running[0] == _TIME


def _is_a_rate(part: Node) -> bool:
    return part.op == "diff" and part.value == _TIME and differentiated_name(part) is not None


@lru_cache(maxsize=4096)
def _moving(relation: Node) -> frozenset[str]:
    rates = (differentiated_name(part) for part in relation.walk() if _is_a_rate(part))
    return frozenset(part.value for part in (*filter(_is_dated, relation.walk()), *filter(None, rates)))


def _at_rest(relation: Node) -> Node:
    still = relation.rewrite(lambda part: ZERO if _is_a_rate(part) else part)
    return still.rewrite(lambda part: sym(part.value) if _is_dated(part) else part)


def _is_a_law_of_motion(fact: Fact) -> bool:
    dated = {part for part in fact.relation.walk() if _is_dated(part)}
    return any(map(_is_a_rate, fact.relation.walk())) or len({part.args[0] for part in dated}) > 1


def _resting_names(relation: Node, moving: set[str], symbols: Symbols) -> Renaming:
    """The marked names, such as k^* and k_{ss}, each with the sequence or the function whose resting value it is."""
    plain = {name: symbols.plain(name) for name in sorted(relation.free - moving)}
    return tuple((name, value) for name, value in plain.items() if value is not None and value in moving)


def _steady_states(target: Target) -> Iterator[Route]:
    scope, relation = target.scope, target.relation
    if not target.stands_alone or relation.op != "=" or _TIME in relation.free:
        return
    named = families(relation) | set(filter(None, map(scope.symbols.plain, relation.free)))
    known = [*scope.cited, *(fact for name in sorted(named) for fact in scope.mentions(name)), *scope.ledger.recent]
    dated = [fact for fact in dict.fromkeys(known) if fact.relation.op == "=" and _moving(fact.relation)]
    dated = [fact for fact in dated if _TIME not in _at_rest(fact.relation).free and not fact.is_a_failed_step]
    if not any(map(_is_a_law_of_motion, dated)):
        return
    moving = set().union(*(_moving(fact.relation) for fact in dated))
    renaming, cued = _resting_names(relation, moving, scope.symbols), "rest" in scope.cues.operations
    plain = [name for _, name in renaming]
    if not (renaming or cued) or len(set(plain)) < len(plain) or set(plain) & relation.free:
        return
    dated.sort(key=lambda fact: (fact not in scope.cited, not _is_a_law_of_motion(fact), -fact.position))
    rested = {fact: Fact(_at_rest(fact.relation), fact.place, fact.position, particular=True) for fact in dated}
    wanted = families(target.renamed(renaming)) & moving
    for rank, law in enumerate([fact for fact in dated if wanted & _moving(fact.relation)][:_LAWS]):
        others = [fact for fact in dated if fact.statement is not law.statement and fact.standing != Standing.FAULTY]
        yield Resting(
            (0.3 if cued else 0.8) + 0.1 * rank,
            renaming=renaming,
            extra=tuple(rested[fact] for fact in others[: 2 * _LAWS]),
            equation=rested[law].relation,
            origin=(law,),
        )


def _symmetric_cases(target: Target) -> Iterator[Route]:
    """Where q_1 and q_2 stand in an earlier equation and the formula has only one q, they may be taken to be equal."""
    scope, shown = target.scope, target.relation.free
    facts = [fact for fact in dict.fromkeys([*scope.cited, *reversed(scope.ledger.recent)]) if fact.relation.op == "="]
    for rank, fact in enumerate(facts[:_LAWS]):
        equation = fact.closed or fact.relation
        agents = Counter(names.split(name)[0] for name in equation.free if names.split(name)[1] in _AGENTS)
        own = Counter(names.split(name)[0] for name in shown)
        alike = {base for base, count in agents.items() if count > 1 and own[base] == 1}
        if alike:
            merged = {name: sym(names.split(name)[0]) for name in equation.free if names.split(name)[0] in alike}
            renaming = tuple((name, names.split(name)[0]) for name in sorted(shown) if names.split(name)[0] in alike)
            yield Symmetric(0.5 + 0.1 * rank, renaming=renaming, equation=equation.put(merged), origin=(fact,))


def _symmetric_optima(target: Target) -> Iterator[Route]:
    """One agent's objective is made stationary in its own decision, and then the others are taken to act alike."""
    scope, head = target.scope, target.relation.args[0]
    base = names.split(family(head))[0] if head.op in ("sym", "index") else ""
    facts = [fact for fact in dict.fromkeys([*scope.cited, *reversed(scope.ledger.recent)]) if fact.definition]
    for rank, fact in enumerate([fact for fact in facts if not fact.particular and not fact.optimal][:_LAWS]):
        objective, body = fact.relation.args
        alike = [q for q in quantities(body) if q.op in ("sym", "index") and names.split(q.value)[0] == base]
        own = [quantity for quantity in alike if _agent(quantity) == _agent(objective) != ""]
        if len(own) != 1 or not (alike[1:] or any(map(is_sum_over_others, body.walk()))):
            continue
        if len([quantity for quantity in quantities(target.relation) if names.split(quantity.value)[0] == base]) > 1:
            continue
        slope = Node("diff", (body,), own[0].value) if own[0].op == "sym" else Node("opaque", (body, own[0]), "diff")
        with suppress(GiveUp):
            condition = _all_alike(carried_out(slope, scope.symbols), {base}, _count(target.relation))
            condition = condition.put({quantity.value: sym(base) for quantity in alike})
            if head.op == "index":
                condition = condition.put({base: head})
            renaming = ((head.value, base),) if head.op == "sym" and head.value != base else ()
            equation = Node("=", (condition, ZERO))
            yield SymmetricOptimum(0.6 + 0.1 * rank, renaming=renaming, equation=equation, origin=(fact,))


def _agent(quantity: Node) -> str:
    if quantity.op == "index" and quantity.args:
        return str(quantity.args[0])
    return names.split(quantity.value)[1] if quantity.op in ("sym", "apply") else ""


def _count(relation: Node) -> Node | None:
    return next((sym(name) for name in "nN" if name in relation.free), None)


def _all_alike(equation: Node, alike: set[str], count: Node | None) -> Node:
    """With each of these sequences constant. `count` is the number of agents, for a sum that does not say it."""

    def merged(part: Node) -> Node:
        if part.op == "index" and part.value in alike:
            return sym(part.value)
        if part.op == "sum" and part.value not in part.args[0].free:
            last = count if count is not None and any(map(is_a_count, part.args[2].free)) else part.args[2]
            return times(plus(last, negative(part.args[1]), ONE), part.args[0])
        if is_sum_over_others(part) and count is not None and part.args[1].value not in part.args[0].free:
            return times(minus(count, ONE), part.args[0])
        return part

    return equation.rewrite(merged)


def _many_agents(target: Target) -> Iterator[Route]:
    """An equation in q_i and a sum of the q_j, where the formula has one q for all of them."""
    scope, relation = target.scope, target.relation
    shown = {names.split(name)[0]: name for name in sorted(families(relation))}
    facts = [fact for fact in dict.fromkeys([*scope.cited, *reversed(scope.ledger.recent)]) if fact.relation.op == "="]
    if relation.has("sum", "opaque", "index"):
        return
    for rank, fact in enumerate(facts[:_LAWS]):
        equation = fact.closed or fact.relation
        sums = [part for part in equation.walk() if part.op == "sum" or is_sum_over_others(part)]
        members = {part.value for part in equation.walk() if part.op == "index"}
        if sums and members and members <= shown.keys():
            renaming = tuple((shown[name], name) for name in sorted(members) if shown[name] != name)
            alike = _all_alike(equation, members, _count(relation))
            yield Symmetric(0.4 + 0.1 * rank, renaming=renaming, equation=alike, origin=(fact,))


def propose(target: Target) -> Iterator[Route]:
    yield from _steady_states(target)
    if target.stands_alone and target.relation.op == "=":
        yield from _many_agents(target)
        cues = target.scope.cues
        if "symmetry" in cues.operations or ("equate" in cues.operations and cues.play.may_be_at_once):
            yield from _symmetric_optima(target)
        if "symmetry" in cues.operations:
            yield from _symmetric_cases(target)
