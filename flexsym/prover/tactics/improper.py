"""Goals that say that an integral or a series converges."""

from collections.abc import Iterator
from functools import partial

from flexsym.kernel import decay, differentiation, integration, rules
from flexsym.kernel.checker import Proof
from flexsym.kernel.domain import is_endless
from flexsym.kernel.logic import any_of, both, eq, for_all
from flexsym.kernel.opening import has_parameters
from flexsym.kernel.polynomials import cancelled, collected
from flexsym.kernel.ranged import body_at
from flexsym.kernel.smoothness import bounded
from flexsym.kernel.terms import ENDLESS, ZERO, Node
from flexsym.prover.goals import ASIDE, Prover, Tactic, aside, noted
from flexsym.prover.tactics.integrals import Integral, applied, by_first_part, by_partial_sums, tail_of
from flexsym.prover.tactics.leibniz_rule import is_derivative, margins
from flexsym.prover.tactics.side_conditions import answered


def _combination(prover: Prover, ranged: Node) -> Node | None:
    """Of those that are known to converge, found by elimination."""
    t = prover.variable("t", ranged)
    conditions, pairs = integration.inside(ranged, t), list[Node]()
    known = [fact.args[0] for fact in prover.context.facts if fact.op == "converges" and fact.args[0].op == ranged.op]
    wider = [one for one in known if prover.holds(for_all(t, conditions, both(*integration.inside(one, t))))]
    if not wider:
        return None
    inside = answered(prover.given(*conditions), both(*(eq(body_at(one, t)) for one in (ranged, *wider))))

    def terms(body: Node) -> dict[Node, Node]:
        groups = collected(inside.normal(body), lambda part: t.value in part.free)
        return {moving: weight for moving, c in groups.items() if (weight := cancelled(c)) != ZERO}

    left = body_at(ranged, t)
    for one in sorted(wider, key=lambda one: -len(terms(body_at(one, t)))):
        own, wanted = terms(body_at(one, t)), terms(left)
        if own and own.keys() <= wanted.keys():
            weight = min((cancelled(wanted[moving] / c) for moving, c in own.items()), key=lambda term: term.size)
            left, pairs = left - weight * body_at(one, t), [*pairs, weight, one]
    return None if terms(left) else integration.convergent_combination(ranged, *pairs)


def _small_near(integral: Integral, end: Node, inward: int) -> Tactic | None:
    """For what the comparison test asks at one end. The last resort is SymPy's limit."""
    from flexsym.prover.antiderivatives import known_signs, limit_of

    prover, t = integral.prover, integral.t
    body = body_at(integral.integral, t)
    if end not in ENDLESS and prover.holds(bounded(body, t).put({t.value: end})):
        return partial(by_first_part, then=Prover.holds)
    if end in ENDLESS and (found := integral.at_infinity(body * t**2, -inward, ZERO)):
        return partial(by_first_part, then=lambda same, limit: found[1])
    weighted = body * integration.comparison_weight(t, end, inward)
    if limit_of(weighted, t, end, inward, known_signs(prover.context, weighted + end)) == ZERO:
        return partial(integral.by_limit, weighted, end, inward, ZERO)
    return None


def _by_comparison(integral: Integral) -> Proof | None:
    first = _small_near(integral, integral.low, 1)
    if first is None or (last := _small_near(integral, integral.high, -1)) is None:
        return None
    step = applied(integral.prover, integration.comparison_test(integral.integral), ASIDE, first, last)
    return step and step.proof


def _proofs(prover: Prover, goal: Node) -> Iterator[Proof | None]:
    (ranged,) = goal.args
    if is_derivative(ranged):
        yield prover.conclude(goal, differentiation.converges_nearby(ranged, *margins(prover, ranged)))
    if ranged.op not in ("sum", "integral"):
        return
    if not is_endless(ranged):
        yield prover.conclude(goal, integration.proper_integral(ranged))
    if citation := _combination(prover, ranged):
        yield prover.conclude(goal, citation)
    if tail := tail_of(prover, ranged):
        parts = [any_of(eq(part.weight), decay.decays(ranged.op, part.growth)) for part in tail.parts]
        if prover.holds(both(*parts)):
            step = applied(prover, tail.cited(decay.decaying_parts))
            yield step and step.proof
    elif ranged.op == "sum":
        step = by_partial_sums(prover, ranged)
        yield step and step.proof
    else:
        integral = Integral(prover, ranged, [])
        if (place := integral.kink()) is not None:
            yield prover.conclude(goal, integration.convergent_pieces(ranged, place))
        for improper in (True,) if is_endless(ranged) else (False, True):
            step = integral.by_antiderivative(improper)
            yield step and step.proof
        if integral.is_upward and not has_parameters(ranged):
            yield _by_comparison(integral)


def by_convergence(prover: Prover, goal: Node) -> Proof | None:
    if goal.op == "or" and goal.args and goal.args[-1].has("converges"):
        return prover.by(goal, rules.suppose, goal.args[-1], then=aside(Prover.holds))
    if goal.op != "converges":
        return None
    return noted(next(filter(None, _proofs(prover.deeper(), goal)), None), ASIDE)
