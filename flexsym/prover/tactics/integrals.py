"""Rewrite integrals and series, until they are closed or in a form that equal ones share.

Each step proves by a law that one of them equals something simpler. An integral is taken as it is written before it is
taken term by term, since a term alone may diverge.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from flexsym.kernel import approaches, decay, integration, limits, rules
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.checker import Proof
from flexsym.kernel.derivatives import slope
from flexsym.kernel.domain import is_endless, restrictions
from flexsym.kernel.functions import log
from flexsym.kernel.laws import stated
from flexsym.kernel.logic import SIGNS, both, converges, eq, gap, gt, le, lt, ne
from flexsym.kernel.normal import branches, is_kink
from flexsym.kernel.polynomials import cancelled, collected, factored
from flexsym.kernel.ranged import body_at, within
from flexsym.kernel.smoothness import continuous
from flexsym.kernel.terms import ENDLESS, INFINITY, ONE, ZERO, Node, conjuncts, num, plus
from flexsym.prover.expansions import linear_root, subterms
from flexsym.prover.goals import ASIDE, DECLINED, Prover, Tactic, aside, noted, relations
from flexsym.prover.tactics.factorial_series import exponential_citations
from flexsym.prover.tactics.limit_taking import Limits
from flexsym.prover.tactics.side_conditions import answered
from flexsym.prover.tactics.tails import Tail, find_tail

MOST_STEPS = 40
FUNDAMENTAL = "the fundamental theorem of calculus"
BY_SYMPY = Proof("trust", (Node("text", (), "sympy:limit"),), note=ASIDE)


class Step(NamedTuple):
    """A law that gives a term's value, and the proofs of its hypotheses."""

    citation: Node
    premises: tuple[Proof, ...]
    note: str = ASIDE

    @property
    def equality(self) -> Node:
        return next(part for part in conjuncts(stated(self.citation).conclusion) if part.op == "=")

    @property
    def consequences(self) -> Node:
        """What the law's conclusion says after the equality."""
        parts = conjuncts(stated(self.citation).conclusion)
        return both(*parts[parts.index(self.equality) + 1 :])

    @property
    def proof(self) -> Proof:
        """Of any part of the law's conclusion."""
        return Proof("use", (self.citation,), (*self.premises, Proof("sign")), self.note)


def hypothesis(prover: Prover, statement: Node) -> Proof | None:
    with prover.budget.portion(0.4):
        return noted(prover.deeper().prove(statement), ASIDE)


def applied(prover: Prover, citation: Node, note: str = ASIDE, *last: Tactic) -> Step | None:
    """`last` are for the last few hypotheses."""
    with suppress(GiveUp):
        hypotheses = stated(citation).hypotheses
        tactics = [*[hypothesis] * (len(hypotheses) - len(last)), *last]
        premises = []
        for tactic, statement in zip(tactics, hypotheses, strict=True):
            if (proof := tactic(prover, statement)) is None:
                return None
            premises.append(proof)
        return Step(citation, tuple(premises), note)
    return None


def is_integral_or_series(term: Node) -> bool:
    return term.op == "integral" or (term.op == "sum" and is_endless(term))


def integrals_in(terms: Iterable[Node]) -> list[Node]:
    """The integrals and series that stand under no binder."""
    parts = (part for term in terms if term.has("integral", "sum") for part in subterms(term))
    return list(dict.fromkeys(filter(is_integral_or_series, parts)))


class Integral:
    """What can be done with one integral. `doubts` gains the conditions that a step would have needed."""

    def __init__(self, prover: Prover, integral: Node, doubts: list[Node]) -> None:
        self.prover, self.integral, self.doubts = prover, integral, doubts
        self.t, (low, high) = prover.variable("t", integral), integral.args[1:]
        self.is_upward = is_endless(integral) or bool(prover.holds(le(low, high)))
        self.is_ordered = self.is_upward or bool(prover.holds(le(high, low)))
        self.low, self.high = (low, high) if self.is_upward else (high, low)
        conditions = within("integral", self.t, self.low, self.high) if self.is_ordered else []
        self.inside, self.body = closed_form(prover.given(*conditions), body_at(integral, self.t))

    def _moves(self, term: Node) -> bool:
        return self.t.value in term.free

    def _own(self, term: Node) -> Node:
        """In the integral's own variable, unless that would capture a parameter."""
        if self.integral.value in term.free - {self.t.value}:
            raise GiveUp("a parameter has the name of the integral's variable")
        return term.put({self.t.value: Node("sym", (), self.integral.value)})

    def _corners(self) -> Iterator[Node]:
        for part in filter(self._moves, subterms(self.body)):
            tests = [test for _, case in branches(part) for test in relations(case)] if is_kink(part) else []
            for test in tests:
                factors = factored(self.inside.normal(gap(test)))[1] if test.op in SIGNS else ()
                for line in filter(None, (linear_root(factor, self.t) for factor, _ in factors)):
                    yield line[1]

    def kink(self) -> Node | None:
        """A place in the range at which the integrand changes its formula."""
        for place in self._corners():
            if not self.is_ordered:
                self.doubts.append(le(self.low, self.high))
                return None
            sides = [le(*pair) for pair in ((self.low, place), (place, self.high)) if not set(pair) & set(ENDLESS)]
            if not any(self.prover.holds(le(*reversed(side.args))) for side in sides):
                missing = [side for side in sides if not self.prover.holds(side)]
                if not missing:
                    return place
                self.doubts += missing
        return None

    def _with_real_logs(self, term: Node) -> Node:
        if term.op == "log" and self._moves(u := term.args[0]) and not self.inside.holds(gt(u)):
            return log(-u) if self.inside.holds(lt(u)) else log(u**2) / 2
        return term

    def _antiderivative(self) -> Node | None:
        from flexsym.prover.antiderivatives import antiderivative_of, known_signs

        terms = []
        for moving, coefficient in collected(self.body, self._moves).items():
            found = antiderivative_of(moving, self.t, known_signs(self.inside.context, moving))
            if found is None:
                return None
            for condition in (restriction.condition for restriction in restrictions(found)):
                if condition.op == "!=" and not self._moves(condition) and not self.prover.holds(condition):
                    self.doubts.append(condition)
                    return None
            terms.append(found if cancelled(coefficient) == ONE else cancelled(coefficient) * found)
        return plus(*terms).rewrite(self._with_real_logs)

    def at_infinity(self, f: Node, way: int, value: Node | None = None) -> tuple[Node, Proof] | None:
        """A limit that the kernel takes by itself, and its proof."""
        from flexsym.prover.antiderivatives import known_signs, shaped_for_infinity

        starts = [ZERO, *(end for end in (self.low, self.high) if end not in ENDLESS)]
        with suppress(GiveUp):
            if g := shaped_for_infinity(f, self.t, known_signs(self.prover.context, f)):
                if value is None:
                    found = limits.Limit(self.t.value, way).of(g)
                    value = cancelled(answered(self.prover, eq(found)).normal(found))
                if step := applied(self.prover, limits.limit_at_infinity(f, self.t, way, value, g, *starts)):
                    return value, step.proof
        return None

    def _at_end(self, f: Node, end: Node, inward: int) -> tuple[Node, Tactic] | None:
        """The limit of f, and how to prove the hypothesis that it is."""
        from flexsym.prover.antiderivatives import known_signs, limit_of

        place = {self.t.value: end}
        if end not in ENDLESS and self.prover.holds(continuous(f, self.t).put(place)):
            return f.put(place), partial(by_first_part, then=Prover.holds)
        if end in ENDLESS and (found := self.at_infinity(f, -inward)):
            return found[0], lambda prover, limit: found[1]
        value = limit_of(f, self.t, end, inward, known_signs(self.prover.context, f + end))
        return None if value is None else (value, partial(self.by_limit, f, end, inward, value))

    def by_limit(self, f: Node, end: Node, inward: int, value: Node, prover: Prover, goal: Node) -> Proof | None:
        """That f tends to the value that SymPy found. The goal says so, perhaps as the last part of a disjunction."""
        approach = approaches.Approach(self.t, end, num(inward))
        with suppress(*DECLINED), prover.budget.portion(0.3):
            if proof := Limits(prover.deeper(), approach).proof_of(approach.tends(f, value)):
                citation = limits.limit_spelled_out(approach.tends(f, value))
                if prover.given(stated(citation).conclusion).context.knows(goal):
                    return Proof("use", (citation,), (proof, Proof("sign")), ASIDE)
        return BY_SYMPY

    def by_antiderivative(self, improper: bool) -> Step | None:
        if (f := self._antiderivative()) is None:
            return None
        if not improper:
            step = applied(self.prover, integration.antiderivative(self.integral, self._own(f)), FUNDAMENTAL)
            if step is None and not self.is_ordered:
                self.doubts.append(le(self.low, self.high))
            return step
        first = self._at_end(f, self.low, 1) if self.is_upward else None
        if first is None or (last := self._at_end(f, self.high, -1)) is None:
            return None
        citation = integration.improper_antiderivative(self.integral, self._own(f), first[0], last[0])
        return applied(self.prover, citation, FUNDAMENTAL, first[1], last[1])

    def _calls(self) -> list[Node]:
        return [part for part in subterms(self.body) if part.op == "apply" and self._moves(part)]

    def by_parts(self) -> Step | None:
        """For a polynomial times the derivative of an unknown function."""
        calls = self._calls()
        if len(calls) != 1 or len(calls[0].args) != 1 or not calls[0].value.endswith("'0"):
            return None
        (call,), line = calls, linear_root(calls[0].args[0], self.t)
        weight = cancelled(self.body / call)
        if not line or limits.degree(weight, self.t.value) is None or not self.prover.holds(ne(line[0])):
            return None
        lower = Node("apply", call.args, call.value.removesuffix("'0")) / line[0]
        f, rest = self._own(weight * lower), self._own(-slope(weight, self.t.value) * lower)
        return applied(self.prover, integration.integration_by_parts(self.integral, f, rest), "integration by parts")

    def by_shift(self) -> Step | None:
        """An integral of f(t + k) becomes one of f(t), so that equal integrals are one atom."""
        shifts = {cancelled(arg - self.t) for call in self._calls() for arg in call.args if self._moves(arg)}
        if len(shifts) != 1 or (shift := shifts.pop()) == ZERO or self._moves(shift):
            return None
        return applied(self.prover, integration.shifted_integral(self.integral, shift))


def by_first_part(prover: Prover, either: Node, then: Tactic) -> Proof | None:
    """Prove a disjunction by its first part, with no use of the others."""
    part = either.args[0]
    proof = then(prover, part)
    return proof and prover.having({part: proof}, either, lambda wiser, same: wiser.by(same, rules.sign))


def tail_of(prover: Prover, ranged: Node) -> Tail | None:
    return find_tail(prover, ranged, closed_form)


def _by_tail(prover: Prover, ranged: Node) -> Step | None:
    if (tail := tail_of(prover, ranged)) is None or not prover.holds(converges(ranged)):
        return None
    note = "a geometric series" if ranged.op == "sum" else "an exponential tail"
    return applied(prover, tail.cited(decay.total_of_parts), note, aside(Prover.holds))


def by_partial_sums(prover: Prover, series: Node) -> Step | None:
    if series.op != "sum" or series.args[2] != INFINITY or series.has("index", "apply") or prover.depth > 2:
        return None
    for citation in exponential_citations(prover, series):
        if step := applied(prover, citation, "the exponential series"):
            return step
    (wanted,) = stated(approaches.partial_sums(series, ZERO)).hypotheses
    limit = Limits(prover.deeper(), approaches.approach_of("tends", wanted)).of(wanted.args[0])
    if limit is None or limit.value in ENDLESS:
        return None
    citation = approaches.partial_sums(series, limit.value)
    return Step(citation, (limit.proof,), "the limit of the partial sums")


def _step(prover: Prover, ranged: Node, is_atom: bool, doubts: list[Node]) -> Step | None:
    if ranged.op == "sum":
        return _by_tail(prover, ranged) or by_partial_sums(prover, ranged)
    integral = Integral(prover, ranged, doubts)
    if (place := integral.kink()) is not None:
        return Step(integration.split_integral(ranged, place), ())
    step = None if is_endless(ranged) else integral.by_antiderivative(improper=False)
    if step is None and is_atom and not is_endless(ranged):
        step = integral.by_parts()
    if step is None and is_atom:
        step = integral.by_shift()
    return step or _by_tail(prover, ranged) or integral.by_antiderivative(improper=True)


def _aligned(atoms: list[Node]) -> list[Step]:
    """Integrals of one body that add up to one another are all cut at one place."""
    for body in dict.fromkeys(atom.args[0] for atom in atoms if atom.op == "integral"):
        alike = [atom for atom in atoms if atom.op == "integral" and atom.args[0] == body]
        joined: dict[Node, set[Node]] = {}
        for atom in alike:
            low, high = (joined.setdefault(end, {end}) for end in atom.args[1:])
            if low is high:
                lows, highs = (Counter(one.args[k] for one in alike if one.args[k] in low) for k in (1, 2))
                places = [end for end in lows + highs if end not in ENDLESS]
                place = max(places, key=lambda end: lows[end] * highs[end])
                apart = [one for one in alike if one.args[1] in low and place not in one.args[1:]]
                return [Step(integration.split_integral(one, place), ()) for one in apart]
            low |= high
            joined.update(dict.fromkeys(high, low))
    return []


def next_steps(prover: Prover, terms: list[Node], doubts: list[Node] | None = None) -> list[Step]:
    """With `doubts` to fill, even what has failed before is tried again."""
    values = prover.context.values
    written = integrals_in(terms)
    for ranged in written:  # the list grows with the pieces of those that were cut
        written += [piece for piece in integrals_in([values.get(ranged, ZERO)]) if piece not in written]
    atoms: list[Node] = []
    for term in terms:
        with suppress(GiveUp):
            atoms += [atom for atom in integrals_in([cancelled(prover.normal(term))]) if atom not in atoms]
    for ranged in dict.fromkeys([*written, *atoms] if atoms else []):
        if ranged not in values and (ranged not in prover.unanswered or doubts is not None):
            with suppress(*DECLINED):
                is_open = integrals_in([prover.normal(ranged)])
                if is_open and (step := _step(prover, ranged, ranged in atoms, [] if doubts is None else doubts)):
                    return [step]
            prover.unanswered.add(ranged)
    return _aligned(atoms)


def after(prover: Prover, step: Step) -> Prover:
    """With the step's value put in. What could not be rewritten before is not tried again."""
    wiser = prover.within(prover.context.defining(*step.equality.args))
    wiser.unanswered |= set(filter(is_integral_or_series, prover.unanswered))
    return wiser


def closed_form(prover: Prover, term: Node) -> tuple[Prover, Node]:
    """A guess: the normal form once its integrals and series are rewritten, and a prover that knows as much."""
    for _ in range(MOST_STEPS):
        prover = answered(prover, eq(term))
        if not (steps := next_steps(prover.deeper(), [term]) if integrals_in([term]) else []):
            break
        prover = after(prover, steps[0])
    return prover, prover.normal(term)
