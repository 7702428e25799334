"""Guesses at the place of an optimum: stationary points, kinks and the ends of the range."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import sympy as sp

from flexsym.core.claim import Claim
from flexsym.core.errors import ContradictionError, InputError
from flexsym.kernel.approaches import DOWN, UP
from flexsym.kernel.budget import Budget
from flexsym.kernel.derivatives import slope
from flexsym.kernel.functions import floor
from flexsym.kernel.logic import SIGNS, gap, gt, integer
from flexsym.kernel.normal import branches, is_kink
from flexsym.kernel.opening import assumed_facts, domain_of, with_derivatives
from flexsym.kernel.polynomials import cancelled, factored, quotient, raised
from flexsym.kernel.terms import INEQUALITIES, ONE, RANGES, Node, make, num, sym, times
from flexsym.prover.conditions import interior
from flexsym.prover.expansions import linear_root, subterms
from flexsym.prover.forms.deciders import Decider, is_proof
from flexsym.prover.goals import DECLINED, relations
from flexsym.prover.strategy import new_prover
from flexsym.prover.tactics.integrals import closed_form
from flexsym.reductions.obligations import with_value
from flexsym.reductions.optimum_rules import Choice
from flexsym.syntax.expressions import to_sympy
from flexsym.syntax.factoring import ALGEBRA_ERRORS
from flexsym.syntax.symbolic import from_sympy

MOST_PIECES = 6


class Places:
    def __init__(self, choice: Choice, decider: Decider) -> None:
        self.choice, self.x, self.decider = choice, choice.x, decider
        domain = [found.condition for found in domain_of(choice.f, frozenset()) if not found.kink]
        self.limits = [*choice.about, *(one for one in domain if one.op in INEQUALITIES and self.x.value in one.free)]
        self.prover = new_prover(Budget(decider.effort), [*assumed_facts(choice.anywhere.assume), *self.limits])
        self.is_whole = integer(self.x) in choice.about

    def bounds(self) -> tuple[list[Node], list[Node]]:
        """The lower ones and the upper ones."""
        lows, highs = list[Node](), list[Node]()
        for fact in (fact for fact in self.limits if fact.op in INEQUALITIES):
            rising = gap(fact) if ">" in fact.op else -gap(fact)
            with suppress(*DECLINED):
                line = linear_root(quotient(self.prover.normal(rising))[0], self.x)
                if line and (way := self.prover.sign(slope(rising, self.x.value))):
                    (lows if way > 0 else highs).append(line[1])
        return list(dict.fromkeys(lows)), list(dict.fromkeys(highs))

    def ends(self) -> tuple[Node, Node]:
        """Of the range, which may be infinite."""
        lows, highs = self.bounds()
        low = next((a for a in lows if all(self.prover.holds(make(">=", a, b)) for b in lows)), None)
        high = next((a for a in highs if all(self.prover.holds(make("<=", a, b)) for b in highs)), None)
        return low or (make("max", *lows) if lows else DOWN), high or (make("min", *highs) if highs else UP)

    def _roots(self, factor: Node) -> list[Node]:
        if line := linear_root(factor, self.x):
            return [line[1]]
        if (
            factor.size > 80
            or factor.has(*RANGES, "apply", "index", "erf")
            or (factor.has("sin", "cos") and factor.size > 15)
        ):
            return []
        signs = {name: self.prover.context.signs(sym(name)) == {1} for name in factor.free}
        symbols = {name: sp.Symbol(name, positive=True) for name, positive in signs.items() if positive}
        with suppress(*ALGEBRA_ERRORS, InputError):
            expr, x = to_sympy(factor, symbols), to_sympy(self.x, symbols)
            if not expr.is_polynomial(x) or sp.degree(expr, x) <= 2 or len(sp.Poly(expr, x).terms()) == 2:
                return [from_sympy(root) for root in sp.solve(expr, x, check=False) if not root.has(sp.I)]
        return []

    def _zeros(self, term: Node) -> list[Node]:
        with suppress(*DECLINED):
            factors = [f for f, _ in factored(quotient(self.prover.normal(term))[0])[1] if self.x.value in f.free]
            return [
                root for factor in factors if 0 in self.prover.context.signs(factor) for root in self._roots(factor)
            ]
        return []

    def _pieces(self, cost: Node) -> tuple[list[Node], list[Node]]:
        """The smooth formulas that the cost takes, and the terms on whose signs it turns from one to another."""
        pieces, turns, waiting = list[Node](), list[Node](), [cost]
        while waiting and len(pieces) < MOST_PIECES:
            piece = waiting.pop(0)
            kink = next((part for part in subterms(piece) if is_kink(part) and self.x.value in part.free), None)
            if kink is None:
                pieces.append(piece)
                continue
            for value, condition in branches(kink):
                waiting.append(with_value(piece, kink, value))
                turns += [gap(test) for test in relations(condition) if test.op in SIGNS]
        return pieces, turns

    def stationary(self) -> list[Node]:
        found = []
        with suppress(*DECLINED):
            pieces, turns = self._pieces(with_derivatives(self.choice.cost))
            for term in dict.fromkeys([*(slope(piece, self.x.value) for piece in pieces), *turns]):
                found += self._zeros(term)
        return list(dict.fromkeys(found))

    def _crossings(self) -> Iterator[tuple[Node, Node]]:
        """The slope as a positive weight times the rest, with more and more of it in the weight."""
        prover, rate = closed_form(self.prover, slope(with_derivatives(self.choice.cost), self.x.value))
        rate = cancelled(rate)
        number, factors = factored(rate)
        ways = [(raised(factor, power), prover.sign(factor) ** abs(power)) for factor, power in factors]
        weight = times(num(abs(number)), *(way * factor for factor, way in ways if way))
        rest = cancelled(rate / weight)
        scales = [part for part in subterms(rest) if self.x.value in part.free and part.op in ("exp", "sym")]
        for divisor in (ONE, *dict.fromkeys(part for part in scales if prover.holds(gt(part)))):
            yield weight * divisor, rest / divisor if divisor != ONE else rest
        yield ONE, rate

    def crossing(self) -> tuple[Node, Node] | None:
        """A positive weight and a rising function whose product is the slope, in the optimum's own variable."""
        allowed = self.choice.anywhere.given(self.choice.admits(self.x))
        general = Claim(allowed.statement, tuple(interior(f) if self.x.value in f.free else f for f in allowed.assume))
        own = {self.x.value: sym(self.choice.name)}
        if self.is_whole or any(is_kink(part) and self.x.value in part.free for part in self.choice.f.walk()):
            return None
        with suppress(*DECLINED, ContradictionError):
            for weight, rest in islice(self._crossings(), MOST_PIECES):
                rises = general.about(gt(Node("diff", (rest,), self.x.value)))
                if self.choice.name not in (weight * rest).free - {self.x.value} and is_proof(
                    self.decider.briefly.plain(rises)
                ):
                    return weight.put(own), rest.put(own)
        return None

    def guesses(self) -> Iterator[Node]:
        (lows, highs), inner = self.bounds(), self.stationary()
        if self.is_whole:
            inner = [place for root in inner for place in (floor(root), floor(root) + 1)]
            lows, highs = [*lows, *(end + 1 for end in lows)], [*highs, *(end - 1 for end in highs)]
        facts = (fact for fact in self.choice.facts if fact.op == "=" and self.x.value not in fact.free)
        fractiles = [part.args[0] for fact in facts for part in subterms(gap(fact)) if part.op == "apply" and part.free]
        yield from (*inner, *fractiles, *lows, *highs)
        for root in inner[:2]:
            low = next((end for end in lows if not self.prover.holds(gt(root, end))), None)
            high = next((end for end in highs if not self.prover.holds(gt(end, root))), None)
            lifted = make("max", root, low) if low else root
            yield make("min", lifted, high) if high else lifted
            if low and high:
                yield from (make("min", root, high), lifted)
