"""What a route that fits takes for granted although the text does not, so that it proves nothing."""

from __future__ import annotations

from contextlib import suppress

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import INEQUALITIES, RANGES, ZERO, Node, make, sym
from flexsym.manuscripts.algebra.quantities import families, family, names_under_kinks
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.stationarity import Stationary
from flexsym.manuscripts.routes.route import FromEquation, Route

_ENOUGH = 10  # points


def _may_hold_fixed(trial: Trial, source: str) -> bool:
    """A partial derivative holds the other variables fixed, even one that has a definition."""
    variables = trial.target.scope.symbols.decisions
    partial = r"\partial" in source or "∂" in source or not trial.target.printed.has("diff")
    return not trial.fixed or (partial and all(family(quantity) in variables for quantity in trial.fixed))


def _moves_under_a_range(trial: Trial) -> str:
    """A name that the route takes out of a sum or an integral as a constant, although it moves with the variable.

    Beside the variable itself, a name with a formula may be one value, as the price is in a consumer's surplus.
    """
    scope = trial.target.scope
    for part in (part for part in trial.claim.walk() if part.op in RANGES):
        body = part.args[0]
        for name in sorted(body.free - {part.value} - part.args[1].free - part.args[2].free):
            timed = part.value == "t" and "t" in scope.symbols.arguments(name)
            if timed or (part.value not in body.free and part.value in scope.reach(name)):
                return name
    return ""


def _is_said_to_move(trial: Trial, source: str) -> str:
    """A name that the route holds fixed under a derivative or an integral, although the words say that it moves."""
    scope, route = trial.target.scope, trial.route
    if not scope.symbols.movements:
        return ""
    kinds = ("integral",) if r"\partial" in source or "∂" in source else ("integral", "diff")
    operands = [(part.value, part.args[0]) for part in trial.target.relation.walk() if part.op in kinds]
    if type(route) is Stationary:
        operands.append((route.variable, route.equation))
    for variable, operand in operands:
        for name in sorted(scope.with_reach(families(operand))):
            if (name, variable) in scope.symbols.movements and variable not in scope.symbols.arguments(name):
                return name
    return ""


def _needs_a_sign(trial: Trial) -> str:
    """A name under a kink, as in |x|, that the words let be negative, and for which the link then fails; or ""."""
    scope = trial.target.scope
    for name in sorted(names_under_kinks(trial.claim) & scope.symbols.reals):
        ranged = any(name in relation.free for relation in scope.conditions) or bool(scope.ranges([name]))
        if not ranged and scope.points.fit(trial.claim.put({name: make("neg", sym(name))})) != Fit.WHOLLY:
            return name
    return ""


def _runs_past(limit: Node, end: Node, scope: FormulaScope) -> bool:
    """Whether the text puts an integral's upper limit beyond the end of a range."""
    stated = [item.relation for item in scope.ranges(end.free)]
    stated += [condition for fact in scope.ledger.recent for condition in fact.conditions]
    below = {one.args if "<" in one.op else one.args[::-1] for one in stated if one.op in INEQUALITIES}
    steps = {later for earlier, later in below if earlier == end}
    return limit in steps or any((step, limit) in below for step in steps)


def _leaves_its_range(trial: Trial) -> str:
    """A function that the link integrates beyond the range on which the route's formula for it holds; or ""."""
    used = (step.definition for step in trial.route.steps if step.definition is not None)
    pieces = [(family(piece.head), piece.ends[1]) for piece in used if piece.ends[1] is not None]
    for integral in (part for part in trial.target.relation.walk() if part.op == "integral"):
        for name in sorted(families(integral.args[0])):
            limit, ends = integral.args[2], [end for own, end in pieces if own == name]
            if ends and all(end != limit and _runs_past(limit, end, trial.target.scope) for end in ends):
                return f"{name} keeps its formula beyond {ends[0]}"
    return ""


def _undefined_case(trial: Trial) -> Node | None:
    """The case that the text has just taken, if the link is defined nowhere in it, as Σ ρ^k is not for ρ ≥ 1."""
    scope, claim = trial.target.scope, trial.claim
    if type(trial.route) is not Route or claim.op != "=" or claim.has("limit", "opaque"):
        return None
    for name in sorted(claim.free & trial.target.printed.args[1].free):
        value = next(iter(scope.definitions(name)), None)
        if value is not None and value.is_value and value.relation.args[0] == sym(name):
            leading = value.statement in scope.sentence.statements and value not in scope.local
            if leading and not scope.points.is_testable(claim.put({name: value.relation.args[1]})):
                return value.relation
        for item in scope.ranges([name])[:1] if claim.has("sum") else ():
            if item.assumed and item.relation.free == {name} and scope.ledger.is_open(item.path):
                inside, (defined, _) = scope.points.value(item.relation), scope.points.agreement(claim, 0)
                if inside.sum() > _ENOUGH and not (inside.astype(bool) & defined).any():
                    return item.relation
    return None


def _ignored_constraint(trial: Trial) -> Fact | None:
    """An equation of the objective's own problem that ties the decision to another, and that the route leaves out."""
    route, scope = trial.route, trial.target.scope
    if type(route) is not Stationary or not route.steps or scope.cues.unconstrained:
        return None
    objective = route.steps[0].fact
    chosen = families(objective.relation.args[1])
    for fact in scope.ledger.constraints:
        named = families(fact.relation)
        own = 0 <= fact.position - objective.position <= len(scope.ledger.constraints) and fact.relation.op == "="
        slack = (named - chosen) & scope.symbols.decisions  # the constraint then only gives that name its value
        if own and route.variable in named and len(named & chosen) > 1 and not slack and fact not in route.sources:
            return fact
    return None


def _forced_to_zero(trial: Trial) -> Node | None:
    """A positive quantity that comes out as 0, since the equations that the route solves together clash."""
    route, scope = trial.route, trial.target.scope
    solved = [step.unknown for step in route.steps if step.equation is not None]
    for unknown in filter(scope.is_positive, solved) if isinstance(route, FromEquation) and route.pivot else ():
        with suppress(GiveUp):
            vanishing = route.condition(make("=", unknown, ZERO), trial.target, trial.system)
            if scope.points.fit(vanishing) == Fit.WHOLLY:
                return unknown
    return None


def proviso_of(trial: Trial, source: str) -> str:
    """What a route takes for granted, although the text does not; or ""."""
    if not _may_hold_fixed(trial, source):
        return f"only if {trial.fixed[0]} is held fixed"
    if name := _moves_under_a_range(trial) or _is_said_to_move(trial, source):
        return f"only if {name} is held fixed"
    if name := _needs_a_sign(trial):
        return f"only if {name} is positive, which the text does not say"
    if (case := _undefined_case(trial)) is not None:
        return f"it is not defined for {case}"
    if (constraint := _ignored_constraint(trial)) is not None:
        return f"only if the constraint {constraint.place} is left out"
    if (zero := _forced_to_zero(trial)) is not None:
        return f"only if {zero} is 0"
    if extension := _leaves_its_range(trial):
        return f"only if {extension}"
    for fact in trial.route.sources:
        rearranged = fact.passing and fact.is_value and trial.target.opening and len(trial.route.sources) > 1
        shown = rearranged and fact.relation.free <= trial.target.printed.free  # so it is about any value
        if (fact.set_aside or shown) and fact not in trial.target.scope.cited:
            return f"the text mentions {fact.relation} only in passing"
    return ""
