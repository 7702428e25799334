"""The signs that a term in normal form can have, from its structure and from the facts that were learnt."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache

from flint import ctx

from flexsym.kernel.arithmetic import sign_of
from flexsym.kernel.balls import value_of
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.functions import FUNCTIONS
from flexsym.kernel.logic import ANY_SIGN, Signs
from flexsym.kernel.polynomials import cancelled, expanded_length, factored, is_atom, is_power, monomials, quotient
from flexsym.kernel.terms import ONE, Node, num, plus, times

POSITIVE, NEGATIVE, NONZERO, _ZERO = frozenset({1}), frozenset({-1}), frozenset({-1, 1}), frozenset({0})
_MOST_FOUND = 5_000  # terms whose signs are kept under one set of bounds


def _of_number(value: Fraction) -> Signs:
    top = value.numerator
    return POSITIVE if top > 0 else NEGATIVE if top < 0 else _ZERO


@cache
def _of_product(s: Signs, t: Signs) -> Signs:
    return frozenset(a * b for a in s for b in t)


@cache
def _of_sum(s: Signs, t: Signs) -> Signs:
    return ANY_SIGN if -1 in _of_product(s, t) else frozenset(a or b for a in s for b in t)


@lru_cache(maxsize=4096)
def _of_constant(term: Node) -> Signs:
    for precision in () if term.has("integral", "apply", "index") else (128, 1024, 16384):
        with suppress(GiveUp), ctx.workprec(precision):
            if (sign := sign_of(value_of(term))) is not None:
                return frozenset({sign})
    return ANY_SIGN


@lru_cache(maxsize=16384)
def _shifted(polynomial: Node) -> tuple[Fraction, Node, Fraction]:
    """c, p and d for which the polynomial is c*(p - d), where p has no constant term and leads with 1."""
    terms = monomials(polynomial)
    scale = terms[0][0] or Fraction(1)
    constant = terms.pop()[0] if terms[-1][1] == ONE else Fraction(0)
    if scale != 1:
        terms = [(c / scale, monomial) for c, monomial in terms]
    return scale, plus(*[times(num(c), monomial) for c, monomial in terms]), -constant / scale


@dataclass(frozen=True, eq=False)
class Bound:
    """The signs that a polynomial less a number can have."""

    polynomial: Node
    place: Fraction
    signs: Signs


@lru_cache(maxsize=16384)
def _bounds(polynomial: Node, signs: Signs, whole: bool) -> tuple[Bound, ...]:
    """What it says of p, as `_shifted` gives it, that the polynomial has these signs. p may be `whole`."""
    scale, p, d = _shifted(polynomial)
    signs = _of_product(signs, _of_number(scale))
    if whole and signs == POSITIVE:
        return Bound(p, d, signs), Bound(p, Fraction(math.floor(d) + 1), frozenset({0, 1}))
    if whole and signs == NEGATIVE:
        return Bound(p, d, signs), Bound(p, Fraction(math.ceil(d) - 1), frozenset({-1, 0}))
    return (Bound(p, d, signs),)


@lru_cache(maxsize=16384)
def _by_bounds(polynomial: Node, bounds: tuple[Bound, ...]) -> Signs:
    """Its signs, by these bounds on its p."""
    scale, _, d = _shifted(polynomial)
    found = ANY_SIGN
    for bound in bounds:
        found &= _of_sum(bound.signs, _of_number(bound.place - d))
    return _of_product(found, _of_number(scale))


@lru_cache(maxsize=16384)
def _found_under(bounds: frozenset[Bound]) -> dict[Node, Signs]:
    """A term's signs depend only on the bounds in its own variables, so tables that agree on those share them."""
    return {}


class SignTable:
    def __init__(self, earlier: SignTable | None = None) -> None:
        self.known: dict[Node, tuple[Bound, ...]] = dict(earlier.known) if earlier else {}  # by their polynomial
        self._variables: frozenset[frozenset[str]] = earlier._variables if earlier else frozenset()  # of each of them
        self._longest: int = earlier._longest if earlier else 0  # of those polynomials, in monomials
        self._found: dict[frozenset[str], dict[Node, Signs]] = dict(earlier._found) if earlier else {}  # by variables
        self.integers: set[Node] = set(earlier.integers) if earlier else set()

    def is_whole(self, term: Node) -> bool:
        if term.op == "num":
            return bool(term.value.denominator == 1)
        if term in self.integers or term.op in ("floor", "factorial", "sign"):
            return True
        if term.op == "pow":
            base, exponent = term.args
            return self.is_whole(base) and self.is_whole(exponent) and (is_power(term) or base == num(-1))
        return term.op in ("add", "mul", "neg", "abs", "min", "max") and all(map(self.is_whole, term.args))

    def learn_whole(self, term: Node) -> None:
        top, bottom = quotient(term)
        self.integers.add(top if bottom == ONE else top / bottom)
        loose = [(c, monomial) for c, monomial in monomials(top) if not self.is_whole(times(num(c), monomial))]
        if bottom == ONE and len(loose) == 1 and abs(loose[0][0]) == 1:
            self.integers.add(loose[0][1])

    def _record(self, polynomial: Node, signs: Signs) -> None:
        p = _shifted(polynomial)[1]
        old = self.known.get(p, ())
        if new := [bound for bound in _bounds(polynomial, signs, self.is_whole(p)) if bound not in old]:
            self.known[p] = (*old, *new)
            self._variables |= {polynomial.free}
            self._longest = max(self._longest, len(p.args) if p.op == "add" else 1)
            self._found = {names: found for names, found in self._found.items() if not p.free <= names}

    def _recorded(self, polynomial: Node) -> Signs:
        if polynomial.free not in self._variables:
            return ANY_SIGN
        bounds = self.known.get(_shifted(polynomial)[1])
        return _by_bounds(polynomial, bounds) if bounds else ANY_SIGN

    def _split(self, term: Node, nonzero: bool) -> tuple[Signs, list[Node]]:
        """One sign, and factors whose product has the term's sign once that is applied."""
        number, factors = factored(term)
        sign, rest = _of_number(number), []
        for factor, power in factors:
            signs = self._of_factor(factor)
            if nonzero or power < 0:
                signs &= NONZERO
            if power % 2 == 0:
                signs = _of_product(signs, signs) - NEGATIVE
            if signs in (POSITIVE, NEGATIVE):
                sign = _of_product(sign, signs)
            else:
                rest += [factor] if power % 2 else [factor, factor]
        return sign, rest

    def learn(self, term: Node, signs: Signs) -> bool:
        """Record that the term has one of these signs. False if more could be learnt of it later."""
        top, bottom = quotient(term)
        if bottom == ONE:
            self._record(top, signs)
        if 0 not in signs:
            for factor, _ in factored(term)[1]:
                self._record(factor, NONZERO)
        sign, rest = self._split(term, nonzero=0 not in signs)
        if rest:
            self._record(cancelled(times(*rest)), _of_product(signs, sign))
        return len(rest) < 2 or signs == NONZERO

    def _of_factor(self, factor: Node) -> Signs:
        found = self._recorded(factor)
        return found if len(found) < 2 else found & self._of_parts(factor)

    def _of_operands(self, term: Node) -> Signs:
        """Of a sum or a product. Once any sign is possible, the other operands are left to `_of_factors`."""
        combine, found = (_of_sum, _ZERO) if term.op == "add" else (_of_product, POSITIVE)
        for operand in term.args:
            found = combine(found, self.signs(operand))
            if found == ANY_SIGN:
                break
        return found

    def _of_parts(self, term: Node) -> Signs:
        if term.op == "num":
            return _of_number(term.value)
        if not term.free and len(found := _of_constant(term)) == 1:
            return found
        if term.op in ("add", "mul"):
            return self._of_operands(term)
        if term.op == "neg":
            return _of_product(NEGATIVE, self.signs(term.args[0]))
        if term.op == "div":
            return _of_product(self.signs(term.args[0]), self.signs(term.args[1]) & NONZERO)
        if term.op == "pow":
            base, exponent = self.signs(term.args[0]), term.args[1]
            if exponent.op != "num":
                return frozenset({0, 1}) if -1 not in base else base | NONZERO
            return (
                base if exponent.value.denominator == 1 and exponent.value.numerator % 2 else frozenset(map(abs, base))
            )
        if term.op == "log" and self.signs(term.args[0]) == POSITIVE:
            return self.signs(term.args[0] - 1)
        if term.op == "cases":
            return frozenset().union(*map(self.signs, term.args[::2]))
        if term.op in FUNCTIONS:
            return FUNCTIONS[term.op].signs(*map(self.signs, term.args))
        return ANY_SIGN

    def _of_factors(self, term: Node) -> Signs:
        if is_atom(term):
            return self._recorded(term)
        found, length = ANY_SIGN, expanded_length(term)
        if length is not None and length <= self._longest + 1:  # a longer one is no known one plus a number
            found = self._recorded(quotient(term)[0])
        if len(found) < 2:
            return found
        sign, rest = self._split(term, nonzero=False)
        signs = POSITIVE
        for factor in dict.fromkeys(rest):
            one = self._of_factor(factor)
            signs = _of_product(signs, one if rest.count(factor) == 1 else frozenset(map(abs, one)))
        if len(rest) > 1:
            signs &= self._recorded(cancelled(times(*rest)))
        return found & _of_product(sign, signs)

    def _found_for(self, names: frozenset[str]) -> dict[Node, Signs]:
        relevant = [bound for p, bounds in self.known.items() if p.free <= names for bound in bounds]
        shared = self._found[names] = _found_under(frozenset(relevant))
        if len(shared) > _MOST_FOUND:
            shared.clear()
        return shared

    def signs(self, term: Node) -> Signs:
        if term.op == "num":
            return _of_number(term.value)
        shared = self._found.get(term.free) or self._found_for(term.free)
        if (found := shared.get(term)) is None:
            found = self._of_parts(term)
            if len(found) > 1 and (term.op in ("add", "mul", "div") or is_atom(term)):
                with suppress(GiveUp):
                    found &= self._of_factors(term)
            shared[term] = found
        return found
