"""The derivatives of an objective are set to zero, alone or jointly."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.kernel.terms import ZERO, Node, make, minus, sym
from flexsym.manuscripts.algebra.quantities import families, family, quantities
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.routes.route import (
    FromEquation,
    Renaming,
    Route,
    Target,
    renaming_cost,
    slope_is_zero,
)
from flexsym.manuscripts.routes.system import Step

_OBJECTIVES = 4  # that are tried for one variable
_VARIABLES = 5
_FIRST_ORDER = re.compile(r"first[- ]order|\bF\.?O\.?C", re.IGNORECASE)
_CONDITION_FOR = re.compile(r"\b(?:condition|FOC) (?:for|in|with respect to|w\.?r\.?t\.?) \$(\d+) (?:is|reads)\W*$")


@dataclass(frozen=True)
class Stationary(FromEquation):
    chooses_its_subject = True
    objective: str = ""
    variable: str = ""

    def words(self, sources: str) -> str:
        joint = [step.fact.place for step in self.steps if step.fact in self.extra]
        return f"makes {self.objective} stationary in {' and '.join([self.variable, *joint])}, by {sources}"


@dataclass(frozen=True)
class Vanishing(FromEquation):
    """In `f' = X = 0`, X may leave out a factor of the derivative."""

    def words(self, sources: str) -> str:
        return f"vanishes where the derivative does, by {sources}"

    def read(self, relation: Node, target: Target) -> Node:
        return super().read(Node("=", (relation.args[1], ZERO)), target)


@dataclass(frozen=True)
class ZeroSlope(FromEquation):
    others: tuple[Fact, ...] = ()  # the function's other derivatives, which the extra facts set to zero

    @property
    def starts(self) -> tuple[Fact, ...]:
        used = {step.fact for step in self.steps}
        return (*self.origin, *(other for other, zero in zip(self.others, self.extra, strict=True) if zero in used))

    def words(self, sources: str) -> str:
        return f"follows from setting to zero the derivative in {sources}"


def _is_a_mean_of(head: Node, variable: str) -> bool:
    """Whether it names an expected cost or profit, as E[TC(Q)] does."""
    return head.value == "E" and head.args[0].op == "apply" and variable in head.free


def objectives_in(scope: FormulaScope, variable: str) -> list[tuple[Fact, float]]:
    """The definitions that depend on the variable: the cited ones, the stated goals, and then the latest."""
    stated = [fact for goal in reversed(scope.ledger.goals) for fact in scope.ledger.of_statement.get(goal, ())]
    named = {family(f.definition.head) for f in scope.mentions(variable) if f.definition is not None}
    latest = [fact for name in sorted(named) for fact in scope.definitions(name)[:2]]
    others = sorted([*scope.ledger.recent, *latest, *stated], key=lambda fact: -fact.position)
    found: dict[Fact, float] = {}
    for fact in dict.fromkeys([*scope.cited, *others]):
        function = fact.definition.body if fact.definition else ZERO
        if fact.definition is None or fact.definition.head == sym(variable) or "'" in str(fact.definition.head.value):
            continue
        unnamed = fact.definition.head.op == "opaque" and not _is_a_mean_of(fact.definition.head, variable)
        if (fact.particular or fact.optimal or unnamed) and fact not in stated:
            continue
        named_in_it = families(function)
        if variable in named_in_it or any(variable in scope.reach(name) for name in sorted(named_in_it)):
            rank = len({other.statement for other in found} - {fact.statement})
            if rank < _OBJECTIVES or fact in stated:
                found[fact] = 0.0 if fact in scope.cited else 0.1 if fact in stated else 0.1 + 0.2 * rank
    return list(found.items())


def _conditions(scope: FormulaScope, fact: Fact, variable: str, relation: Node, renaming: Renaming) -> tuple[Fact, ...]:
    """That the objective is stationary in each of its other decisions."""
    assert fact.definition is not None
    known = families(fact.definition.body)
    known = scope.with_reach(known)
    marked = set().union(*(scope.symbols.alike(*pair) for pair in renaming))
    decisions = sorted(name for name in known & (scope.symbols.decisions | marked) if name != variable)
    ordered = sorted(decisions, key=lambda name: name in relation.free)[:_VARIABLES]
    return tuple(
        Fact(slope_is_zero(fact.definition.head, name), name, fact.position, particular=True) for name in ordered
    )


def _named_variable(scope: FormulaScope) -> str:
    """The p of "the first-order condition for p is", where those words lead straight to the only formula."""
    found = _CONDITION_FOR.search(scope.statement.before)
    shown = [other for other in scope.sentence.statements if other.display is not None]
    if found is None or shown != [scope.statement]:
        return ""
    nodes = scope.sentence.maths[int(found[1])].nodes
    return nodes[0].value if nodes and nodes[0].op == "sym" else ""


def _is_an_outcome(name: str, scope: FormulaScope) -> bool:
    """Whether a formula gives it from decisions that the text has solved for, as it gives demand from a price."""
    return any(scope.ledger.values.get(other) for other in scope.reach(name))


def _variables(target: Target, renaming: Renaming) -> dict[str, float]:
    """A formula for one name may be the optimum in that name. Any other equation may be a condition in any decision."""
    scope, relation = target.scope, target.renamed(renaming)
    head, cued = relation.args[0], "optimise" in scope.cues.operations
    if head.op == "sym":
        marked = {plain: name for name, plain in renaming}.get(head.value, "")
        if not cued and _is_an_outcome(head.value, scope):
            return {}
        if marked or cued or head.value in scope.symbols.decisions:
            cost = 0.3 if cued or scope.ledger.is_optimum(marked) else 0.9
            others = [name for name in sorted(relation.free & scope.symbols.decisions) if cued and not marked]
            found = dict.fromkeys(others[:_VARIABLES], 0.8)
            if not marked and not others and _FIRST_ORDER.search(scope.statement.before):  # as in w = a Y/L
                found = dict.fromkeys(sorted(relation.args[1].free)[:_VARIABLES], 1.0)
            return found | {side.value: cost for side in relation.args if side.op == "sym"}
        return {}
    found = {plain: 0.5 for _, plain in renaming if plain in relation.free and plain in scope.symbols.decisions}
    level = head.free.isdisjoint(relation.args[1].free)  # as in G(q) = w/p, which does not define G
    if cued and not found and (head.op != "apply" or "'" in head.value or level or not scope.definitions(family(head))):
        decisions = [name for name in sorted(relation.free) if name in scope.symbols.decisions]
        found = dict.fromkeys((decisions or sorted(relation.free))[:_VARIABLES], 0.6 if decisions else 1.0)
    return found


def _with_multipliers(route: Stationary, target: Target, objective: Fact) -> Iterator[Route]:
    """A symbol that the objective lacks may be the multiplier of a constraint, with either sign."""
    scope = target.scope
    assert objective.definition is not None
    head, known = objective.definition.head, families(objective.relation)
    known = scope.with_reach(known)
    bearing = (fact for fact in reversed(scope.ledger.constraints) if route.variable in families(fact.relation))
    constraint = next(bearing, None)
    if constraint is None:
        return
    new = sorted(target.renamed(route.renaming).free - known - families(constraint.relation))
    if len(new) != 1:
        return
    multiplier, name = sym(new[0]), f"the Lagrangian of {route.objective}"
    for gap in (minus(*constraint.relation.args), minus(*constraint.relation.args[::-1])):
        equation = slope_is_zero(make("add", head, make("mul", multiplier, gap)), route.variable)
        yield replace(route, cost=route.cost + 0.1, equation=equation, origin=(constraint,), extra=(), objective=name)


def _opened(route: Stationary, objective: Fact, scope: FormulaScope) -> Iterator[Route]:
    """With every definition put in at once, since the search sees none in an expectation or in another condition."""
    reached = scope.reach(family(objective.relation.args[0])) - {route.variable}
    facts = [fact for name in sorted(reached) if (fact := scope.general(name)) and fact is not objective]
    steps = [Step(fact, fact.definition.head, fact.definition) for fact in facts if fact.definition]
    if steps:
        yield replace(route, cost=route.cost + 0.3, steps=(*route.steps, *steps))


def _responses(target: Target) -> Iterator[Renaming]:
    """A new name, as in "the reaction function is R(y) = ...", may stand for a decision that its formula lacks."""
    scope, (head, body) = target.scope, target.relation.args
    new = head.op in ("sym", "apply") and not scope.mentions(family(head)) and scope.symbols.plain(head.value) is None
    if new and target.opening and ("optimise" in scope.cues.operations or names.split(head.value)[0] == "BR"):
        recent = frozenset().union(*(families(fact.relation) for fact in list(scope.ledger.recent)[-6:]))
        yield from (((head.value, name),) for name in sorted(recent & scope.symbols.variables - families(body))[:3])


def _in_members(target: Target) -> Iterator[Route]:
    """A condition in the members of a sequence may set to zero the derivative of an objective in one of them."""
    members = [
        quantity for quantity in quantities(target.relation) if quantity.op == "index" and len(quantity.args) == 1
    ]
    if "optimise" not in target.scope.cues.operations:
        return
    for member in members[:_VARIABLES]:
        for fact, rank in objectives_in(target.scope, member.value):
            assert fact.definition is not None
            head = fact.definition.head
            if fact.definition.body.has("sum") or (rank < 0.4 and member in quantities(fact.definition.body)):
                equation = Node("=", (Node("opaque", (head, member), "diff"), ZERO))
                steps = (Step(fact, head, fact.definition),)
                yield Stationary(0.6 + rank, steps, equation=equation, objective=family(head), variable=str(member))


def _is_set_to_zero(slope: Fact, scope: FormulaScope) -> bool:
    """Whether the text has since put this derivative equal to zero."""
    head = slope.relation.args[0]
    later = [
        fact for fact in scope.mentions(family(differentiated_name(head) or head)) if fact.position > slope.position
    ]
    return any(fact.relation.args == (head, ZERO) for fact in later)


def _is_a_slope(fact: Fact, scope: FormulaScope) -> bool:
    """Whether it gives a first derivative. That of an optimal value counts only where the words optimise again."""
    if fact.definition is None or fact.is_value or str(fact.definition.head.value).count("'") != 1:
        return False
    return not fact.optimal or ("optimise" in scope.cues.operations and is_starred(family(fact.definition.head)))


def _printed_slopes(target: Target) -> Iterator[Route]:
    """A derivative that the text has worked out is set to zero as it stands, so that a slip in it is carried on."""
    scope = target.scope
    near = [fact for fact in scope.ledger.recent if scope.ledger.position - fact.position <= _OBJECTIVES]
    slopes = [fact for fact in dict.fromkeys([*scope.cited, *near]) if _is_a_slope(fact, scope)]
    for fact in slopes:
        assert fact.definition is not None
        head = fact.definition.head
        others = {f.definition.head: f for f in slopes if f.definition and family(f.definition.head) == family(head)}
        others.pop(head)
        zeros = tuple(
            Fact(Node("=", (f.relation.args[1], ZERO)), f.place, f.position, particular=True) for f in others.values()
        )
        for renaming in target.renamings:
            asked = "optimise" in scope.cues.operations or ZERO in target.relation.args or _is_set_to_zero(fact, scope)
            if asked or any(is_starred(marked) for marked, _ in renaming):
                cost = (0.45 if fact in scope.cited else 0.7) + renaming_cost(renaming, target)
                equation = Node("=", (fact.definition.body, ZERO))
                yield ZeroSlope(cost, (), renaming, zeros, equation, (fact,), others=tuple(others.values()))


def _defines_it_outright(fact: Fact) -> bool:
    return fact.definition is not None and not fact.is_value and "'" not in str(fact.definition.head.value)


def _is_a_slope_of_its_own(target: Target) -> bool:
    """Whether a derivative on the left is being worked out. In u'(c) = b v'(x - c), u is unknown: it is a condition."""
    subject = differentiated_name(target.relation.args[0])
    if subject is None:
        return False
    facts = target.scope.definitions(family(subject))
    return "optimise" not in target.scope.cues.operations or any(map(_defines_it_outright, facts))


def may_be_a_condition(target: Target) -> bool:
    """Whether the link could be a first-order condition, or its solution."""
    return target.stands_alone and target.printed.op in ("=", "~") and not _is_a_slope_of_its_own(target)


def propose(target: Target) -> Iterator[Route]:
    scope, (left, right) = target.scope, target.relation.args
    if target.opening and target.vanishing and differentiated_name(left) is not None and right != ZERO:
        yield Vanishing(0.3, equation=Node("=", (left, ZERO)))
    if not may_be_a_condition(target):
        return
    yield from _in_members(target)
    yield from _printed_slopes(target)
    asked = scope.statement.directive.arguments[0] if scope.statement.directive.word == "stationary" else ""
    named = _named_variable(scope)
    for renaming in (*target.renamings, *_responses(target)):
        variables = _variables(target, renaming)
        if asked and left.op == "sym":
            variables = {dict(renaming).get(left.value, left.value): 0}
        elif asked:
            own = scope.symbols.signatures.get(asked) or sorted(scope.symbols.decisions)
            variables = dict.fromkeys((name for name in own if name in target.renamed(renaming).free), 0)
        for variable, cost in variables.items():
            for fact, rank in objectives_in(scope, variable):
                assert fact.definition is not None
                head = fact.definition.head
                if asked and family(head) != asked:
                    continue
                route = Stationary(
                    cost + rank,
                    (Step(fact, head, fact.definition),),
                    renaming,
                    _conditions(scope, fact, variable, target.printed, renaming),
                    slope_is_zero(head, variable),
                )
                route = replace(route, objective=family(head), variable=variable)
                if named in scope.symbols.decisions - {variable} and left.op != "sym":
                    route = replace(
                        route, cost=route.cost + 0.5, objection=f"its words call it the condition for {named}"
                    )
                yield route
                if rank < 0.4 and (route.extra or fact.definition.body.has("opaque")):
                    yield from _opened(route, fact, scope)
                yield from _with_multipliers(route, target, fact)
