"""Find a limit on each side, or show that there is none since two sequences of points give different values."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from flexsym.core.claim import Claim
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel import rules
from flexsym.kernel.approaches import UP, Approach, approach_of, sign_of_value
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.checker import Proof
from flexsym.kernel.logic import both, eq, ge, integer, ne, negated
from flexsym.kernel.opening import assumed_facts
from flexsym.kernel.polynomials import cancelled, quotient
from flexsym.kernel.terms import ENDLESS, FALSE, PI, ZERO, Node, num
from flexsym.prover.expansions import linear_root
from flexsym.prover.forms.closing import simplest
from flexsym.prover.forms.deciders import Decider, after, is_proof, joined, lemma
from flexsym.prover.goals import DECLINED, Prover
from flexsym.prover.strategy import new_prover
from flexsym.prover.tactics.limit_taking import Limits
from flexsym.prover.tactics.side_conditions import answered
from flexsym.reductions.value_rules import Nearing, by_sign_of, in_no_case, limit_is

_WAVES = ("sin", "cos")


class _Limits(Limits):
    """These also open an improper integral, or one with a kink, as an expectation has."""

    def closed(self, f: Node) -> Node:
        if f.has("integral") and not (value := simplest(f, tuple(self.inside.context.facts))).has("integral"):
            return value
        return super().closed(f)


def _by_limits(prover: Prover, goal: Node) -> Proof | None:
    if goal.op == "and":
        return prover.by(goal, rules.split, then=_by_limits)
    return _Limits(prover, approach_of(goal.op, goal)).proof_of(goal) if goal.op == "tends" else prover.prove(goal)


def _values(nearing: Nearing, prover: Prover, doubts: list[Node]) -> list[Node] | None:
    """One for each side, or `false` where no point counts. `doubts` gains the terms whose signs would help."""
    values = []
    for approach in nearing.approaches:
        limits = _Limits(prover, approach)
        if (len(nearing.approaches) > 1 or nearing.allowed) and limits.eventually(nearing.outside):
            values.append(FALSE)
        elif found := limits.of(nearing.f):
            values.append(found.value)
        else:
            doubts += limits.doubts
            return None
    return values


def _by_cases(claim: Claim, term: Node, decider: Decider) -> Finding | None:
    """With each sign of a term in the parameters."""
    defined, *cases = by_sign_of(claim, term).obligations
    parts = [decider.briefly.met(defined)]
    if not is_proof(parts[0]):
        return None
    for case in cases:
        empty = decider.without_points.suffices(case.claim, in_no_case, method="no such case")
        parts.append(decider.briefly.met(case) if empty is None else empty)
        if parts[-1].verdict == Verdict.REFUTED:
            return parts[-1]
    return (
        after(f"cases by the sign of {term}", joined(claim, by_sign_of, [term], parts))
        if all(map(is_proof, parts))
        else None
    )


def by_limit(claim: Claim, limit: Node, decider: Decider, is_needed: bool) -> Finding | None:
    """`is_needed` says that the claim is false if the limit does not exist."""
    nearing = Nearing(claim, limit)
    prover = new_prover(Budget(decider.effort), assumed_facts(nearing.facts))
    doubts: list[Node] = []
    if (values := _values(nearing, prover, doubts)) is None:
        with suppress(GiveUp):
            if (
                doubts
                and decider.thorough
                and (finding := _by_cases(claim, max(doubts, key=lambda term: len(term.free)), decider)) is not None
            ):
                return finding
        return _by_oscillation(claim, limit, decider) if is_needed and decider.points else None
    found = list(dict.fromkeys(value for value in values if value != FALSE))
    if (finding := decider.follow(claim, limit_is, limit, *values, tactic=_by_limits)) is not None:
        return after("the laws of limits" if is_proof(finding) else f"{limit} is {found[0]}", finding)
    if len(found) < 2 or not is_needed:
        return None
    sides, agreement, _ = limit_is(claim, limit, *values).obligations
    return _refuted_by(
        decider.met(sides, _by_limits),
        agreement.claim,
        decider,
        f"{limit} is {found[0]} from above and {found[1]} from below",
    )


def _refuted_by(shown: Finding, agreement: Claim, decider: Decider, words: str) -> Finding | None:
    """If the lemma is proved, and the two values that it gives differ somewhere."""
    if not is_proof(shown) or (finding := decider.decide(agreement)).verdict != Verdict.REFUTED:
        return None
    finding.rest_on([shown])
    return after(words, finding)


def _sequences(nearing: Nearing, approach: Approach, prover: Prover, k: Node) -> Iterator[Node]:
    """Points that may near the place as the whole number k grows, at which a wave or a sawtooth has one phase."""
    x, way = nearing.x, sign_of_value(approach.place)
    if approach.is_whole:
        yield from (way * (4 * k + rest) for rest in range(3))
        return
    for part in nearing.f.walk():
        if part.op in (*_WAVES, "floor", "ceil") and x.value in part.free:
            period = 2 * PI if part.op in _WAVES else num(1)
            for turn, phase in ((turn, phase) for turn in (1, -1) for phase in range(3)):
                top = quotient(prover.normal(part.args[0] - turn * period * (k + num(phase) / 4)))[0]
                if line := linear_root(top, x):
                    yield line[1]
            return


def _by_oscillation(claim: Claim, limit: Node, decider: Decider) -> Finding | None:
    nearing = Nearing(claim, limit)
    prover = new_prover(Budget(decider.effort), assumed_facts(nearing.facts))
    k = prover.variable("k", claim.statement, nearing.f)
    growing, found = Approach(k, UP, ZERO), list[tuple[Node, Node, Node]]()
    for approach in nearing.approaches:
        with suppress(*DECLINED):
            for point in _sequences(nearing, approach, prover.given(*approach.on_side(nearing.x), ne(nearing.x)), k):
                limits, at = Limits(prover, growing), {nearing.x.value: point}
                counts = both(*approach.on_side(nearing.x), *nearing.defined, *nearing.allowed).put(at)
                if not limits.proof_of(growing.tends(point, approach.place)) or not limits.eventually(counts):
                    continue
                f = nearing.f.put(at)
                plain = cancelled(answered(prover.given(integer(k), ge(k, 1)), eq(f)).normal(f))
                if along := limits.of(plain):
                    nears = growing.tends(point, approach.place), growing.eventually(both(counts, eq(f, plain)))
                    found.append((point, along.value, both(*nears, along.statement)))
    for (point, value, shown), (other_point, other, also) in combinations(found, 2):
        if value != other:
            agreement = negated(eq(ZERO, ZERO)) if {value, other} & {*ENDLESS} else eq(value, other)
            words = f"{limit} does not exist: it nears {value} at {point}, and {other} at {other_point}"
            limits_shown = lemma(Claim(both(shown, also), nearing.facts), decider.effort)
            if (finding := _refuted_by(limits_shown, Claim(agreement, nearing.facts), decider, words)) is not None:
                return finding
    return None
