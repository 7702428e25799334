"""The laws of random variables: their weights, and the expectations of powers and exponentials up to a bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flexsym.core.claim import Claim
from flexsym.kernel.balls import constant_value
from flexsym.kernel.domain import is_whole
from flexsym.kernel.functions import exp, factorial, floor, log
from flexsym.kernel.laws import require
from flexsym.kernel.logic import both, eq, for_all, for_every, ge, gt, le, lt
from flexsym.kernel.opening import whole_names
from flexsym.kernel.ranged import within
from flexsym.kernel.terms import ENDLESS, INFINITY, ONE, TRUE, ZERO, Node, fresh, make, num, plus, sym, times
from flexsym.reductions.obligations import all_names, require_ranges
from flexsym.syntax.claim_forms import INVERSE
from flexsym.syntax.random_variables import STATISTICS

MAX_DEGREE = 12


class Bound(NamedTuple):
    """The event that the variable is below the place, or with `closed` at most that."""

    place: Node
    closed: bool = True


class Monomial(NamedTuple):
    """X^order times X^power for each of the powers, exp(rate*X) for each rate and ratio^X for each ratio."""

    order: int = 0
    powers: tuple[Node, ...] = ()
    rates: tuple[Node, ...] = ()
    ratios: tuple[Node, ...] = ()

    @property
    def is_polynomial(self) -> bool:
        return not (self.powers or self.rates or self.ratios)


def _least(places: Sequence[Node]) -> Node:
    return places[0] if len(places) == 1 else make("min", *places)


def _defined_if_positive(term: Node, positive: Node) -> Node:
    return term + ZERO * log(positive)


class Law:
    """The variable is `value(t)`, for a t that has a `weight` from `low` to `high`. `taken` has the claim's names."""

    op, low, high = "integral", -INFINITY, INFINITY
    has_atoms = False  # whether one value may have a positive chance
    has_moments = True  # whether every polynomial has an expectation
    has_partial_moments = False
    trust = ""  # of the formulas in `moment`
    conditions: Sequence[Node] = ()

    def __init__(self, x: Node, parameters: Sequence[Node], claim: Claim) -> None:
        self.x, self.parameters, self.taken = x, parameters, frozenset(all_names(claim))
        self.t, self.whole = sym(fresh("t", self.taken)), whole_names(claim.assume)

    def weight(self, t: Node) -> Node:
        raise NotImplementedError

    def value(self, t: Node) -> Node:
        return t

    def support(self) -> list[Node]:
        """What holds of the variable, but for a chance of 0."""
        return within(self.op, self.x, self.low, self.high)

    def moment(self, monomial: Monomial, bounds: Sequence[Bound]) -> Node | None:
        """The expectation of the monomial where the variable is within all the bounds, and of 0 elsewhere."""
        return None

    def facts(self) -> list[Node]:
        """What is known of the unknown functions that `moment` brings."""
        return []

    def opened(self, call: Node) -> Node:
        """What a call stands for, if it is one of this law's own functions."""
        return call


def _scaled_moment(count: int, shift: Node, scale: Node, weight: Callable[[Node], Node], *ends: Node) -> Node:
    """Of shift + scale*t, by the binomial theorem. The integrals have no parameter, and the kernel takes them."""
    t = sym("t")
    moments = [ONE, *(Node("integral", (t**k * weight(t), *ends), "t") for k in range(1, count + 1))]
    terms = []
    for k in range(count + 1):
        terms.append(times(num(math.comb(count, k)), *[shift] * (count - k), *[scale] * k, moments[k]))
    return plus(*terms)


class Uniform(Law):
    def __init__(self, x: Node, parameters: Sequence[Node], claim: Claim) -> None:
        super().__init__(x, parameters, claim)
        self.low, self.high = parameters
        self.conditions = [lt(self.low, self.high)]

    def weight(self, t: Node) -> Node:
        return 1 / (self.high - self.low)

    def moment(self, monomial: Monomial, bounds: Sequence[Bound]) -> Node | None:
        if not monomial.is_polynomial:
            return None
        return _scaled_moment(monomial.order, self.low, self.high - self.low, lambda t: ONE, ZERO, ONE)


class Normal(Law):
    def __init__(self, x: Node, parameters: Sequence[Node], claim: Claim) -> None:
        super().__init__(x, parameters, claim)
        self.mean, self.sd = parameters
        self.conditions = [gt(self.sd)]

    def weight(self, t: Node) -> Node:
        return make("normal_pdf", t)

    def value(self, t: Node) -> Node:
        return self.mean + self.sd * t

    def moment(self, monomial: Monomial, bounds: Sequence[Bound]) -> Node | None:
        if not monomial.is_polynomial:
            return None
        return _scaled_moment(monomial.order, self.mean, self.sd, self.weight, self.low, self.high)


class Exponential(Law):
    low = ZERO

    def __init__(self, x: Node, parameters: Sequence[Node], claim: Claim) -> None:
        super().__init__(x, parameters, claim)
        (self.mean,) = parameters
        self.conditions = [gt(self.mean)]

    def weight(self, t: Node) -> Node:
        return exp(-t / self.mean) / self.mean

    def moment(self, monomial: Monomial, bounds: Sequence[Bound]) -> Node | None:
        if not monomial.is_polynomial:
            return None
        return _scaled_moment(monomial.order, ZERO, self.mean, lambda t: exp(-t), self.low, self.high)


class Gamma(Law):
    """A power of the variable raises the shape, and an exponential changes the scale."""

    low, has_partial_moments, trust = ZERO, True, "theorem:gamma-moments"

    def __init__(self, x: Node, parameters: Sequence[Node], claim: Claim) -> None:
        super().__init__(x, parameters, claim)
        self.shape, self.scale = parameters
        self.conditions = [gt(self.shape), gt(self.scale)]

    def weight(self, t: Node) -> Node:
        return t ** (self.shape - 1) * exp(-t / self.scale) / (make("Gamma", self.shape) * self.scale**self.shape)

    def _below(self, extra: int, y: Node) -> Node:
        """The chance of at most y ≥ 0, at scale 1 and with `extra` added to the shape.

        By parts, it falls by y^a*exp(-y)/Gamma(a + 1) as the shape goes from a to a + 1. So shapes that differ by a
        whole number share one integral, whose integrand is bounded.
        """
        t, base, count = self.t, self.shape, constant_value(self.shape)
        if count is not None and count.denominator == 1 and count <= MAX_DEGREE:
            return 1 - exp(-y) * plus(ONE, *(y**k / math.factorial(k) for k in range(1, int(count) + extra)))
        if is_whole(base, self.whole):
            return 1 - exp(-y) * Node("sum", (y**t / factorial(t), ZERO, base + (extra - 1)), t.value)
        if base.op == "add" and base.args[-1] in map(num, range(1, MAX_DEGREE)):
            shorter = plus(*base.args[:-1])
            return make(
                "cases",
                self._stepped(shorter, extra + int(base.args[-1].value), y),
                gt(shorter),
                self._stepped(base, extra, y),
                TRUE,
            )
        return self._stepped(base, extra, y)

    def _stepped(self, base: Node, extra: int, y: Node) -> Node:
        def fall(k: int) -> Node:
            return y ** plus(base, num(k)) * exp(-y) / make("Gamma", base + (k + 1))

        one_more = Node("integral", (self.t**base * exp(-self.t), ZERO, y), self.t.value) / make("Gamma", base + 1)
        return plus(one_more, *(-fall(k) for k in range(1, extra))) if extra else one_more + fall(0)

    def moment(self, monomial: Monomial, bounds: Sequence[Bound]) -> Node | None:
        count, powers, rates, ratios = monomial
        if bounds and not monomial.is_polynomial:
            return None
        total = times(*(plus(self.shape, num(k)) * self.scale for k in range(count)))
        if bounds:
            return total * self._below(count, make("max", _least([one.place for one in bounds]), ZERO) / self.scale)
        raised = plus(self.shape, num(count), *powers)
        if powers:
            ratio = make("Gamma", raised) / make("Gamma", self.shape)
            total = _defined_if_positive(ratio * self.scale ** plus(num(count), *powers), raised)
        if rates or ratios:
            total = total * exp(-raised * log(1 - plus(*rates, *map(log, ratios)) * self.scale))
        return total


class Poisson(Law):
    """k*p(k) is the mean times p(k - 1), so a falling power of the variable only lowers the bound."""

    op, low, has_atoms, has_partial_moments, trust = "sum", ZERO, True, True, "theorem:poisson-moments"

    def __init__(self, x: Node, parameters: Sequence[Node], claim: Claim) -> None:
        super().__init__(x, parameters, claim)
        (self.mean,) = parameters
        self.t, self.conditions = sym(fresh("k", self.taken)), [gt(self.mean)]

    def weight(self, t: Node) -> Node:
        return exp(-self.mean) * self.mean**t / factorial(t)

    def _last(self, bound: Bound) -> Node:
        place = bound.place
        if is_whole(place, self.whole):
            return place if bound.closed else place - 1
        return floor(place) if bound.closed else make("ceil", place) - 1

    def moment(self, monomial: Monomial, bounds: Sequence[Bound]) -> Node | None:
        if monomial.powers or (bounds and not monomial.is_polynomial):
            return None
        stirling = [1]  # the coefficients of the falling powers that add up to this power
        for _ in range(monomial.order):
            stirling = [k * a + b for k, (a, b) in enumerate(zip([*stirling, 0], [0, *stirling], strict=True))]
        tilted, terms = times(self.mean, *monomial.ratios, *map(exp, monomial.rates)), []
        for k, coefficient in enumerate(stirling):
            factors = [num(coefficient), *[tilted] * k]
            if bounds:
                last = _least(list(map(self._last, bounds)))
                factors.append(Node("sum", (self.weight(self.t), ZERO, last - k if k else last), self.t.value))
            terms.append(times(*factors))
        return plus(*terms) if monomial.is_polynomial else plus(*terms) * exp(tilted - self.mean)


class Density(Law):
    """Any law with a density that is smooth up to the ends of its range, and positive inside it if a range is given.

    The density is an unknown function, and the distribution is its integral.
    """

    has_moments = False

    def __init__(self, x: Node, parameters: Sequence[Node], claim: Claim) -> None:
        super().__init__(x, parameters, claim)
        self.f = parameters[0].value
        self.F = parameters[1].value if parameters[1:] else fresh(self.f + "_cdf", self.taken)
        self.is_positive = len(parameters) > 2
        if self.is_positive:
            self.low, self.high = parameters[2:]
            self.conditions = [] if self.low in ENDLESS or self.high in ENDLESS else [lt(self.low, self.high)]

    def weight(self, t: Node) -> Node:
        return Node("apply", (t,), self.f)

    def distribution(self, place: Node) -> Node:
        """At a place in the range."""
        t = sym(fresh("t", self.taken | place.free))
        return Node("integral", (self.weight(t), self.low, place), t.value)

    def clamped(self, place: Node) -> Node:
        place = place if self.low in ENDLESS else make("max", place, self.low)
        return place if self.high in ENDLESS else make("min", place, self.high)

    def inside(self, t: Node) -> list[Node]:
        return within("integral", t, self.low, self.high)

    def on_range(self, t: Node) -> list[Node]:
        return [make(condition.op + "=", *condition.args) for condition in self.inside(t)]

    def facts(self) -> list[Node]:
        t = self.t
        signs = [for_all(t, self.on_range(t), ge(self.weight(t)))]
        if self.is_positive:
            signs.append(for_all(t, self.inside(t), gt(self.weight(t))))
        return [*signs, *self.totals()]

    def totals(self) -> list[Node]:
        return [eq(self.distribution(self.high), 1)]

    def quantile(self, share: Node) -> Node:
        """A member of a sequence, since it need not be smooth."""
        return Node("index", (share,), self.F + INVERSE)

    def opened(self, call: Node) -> Node:
        if call.value not in (self.f, self.F, self.F + INVERSE):
            return call
        (place,) = call.args
        if call.value == self.F:
            return self.distribution(self.clamped(place))
        if call.value != self.f:
            return _defined_if_positive(self.quantile(place), place * (1 - place))
        on_range = self.on_range(place)
        return make("cases", self.weight(place), both(*on_range), ZERO, TRUE) if on_range else self.weight(place)


class Distribution(Density):
    """The same law, with the distribution as the unknown function and the density as its derivative.

    An integral over an endless part of the range does not move with any bound, and is only given a name.
    """

    has_partial_moments, trust = True, "theorem:distribution"

    def weight(self, t: Node) -> Node:
        return Node("apply", (t,), self.F + "'0")

    def distribution(self, place: Node) -> Node:
        return Node("apply", (place,), self.F)

    def totals(self) -> list[Node]:
        """It rises from 0 to 1, and takes each value between them."""
        u, v = sym(fresh("u", self.taken)), sym(fresh("v", self.taken))
        F, below = self.distribution, lt if self.is_positive else le
        ends = [eq(F(end), share) for end, share in ((self.low, 0), (self.high, 1)) if end not in ENDLESS]
        shares = for_all(u, self.inside(u), both(below(0, F(u)), below(F(u), 1)))
        rises = for_every([u, v], [*self.on_range(u), *self.on_range(v), lt(u, v)], below(F(u), F(v)))
        reaches = for_all(u, [gt(u), lt(u, 1)], both(*self.inside(self.quantile(u)), eq(F(self.quantile(u)), u)))
        return [*ends, shares, rises, reaches]

    def moment(self, monomial: Monomial, bounds: Sequence[Bound]) -> Node | None:
        if not monomial.is_polynomial:
            return None
        place = self.clamped(_least([one.place for one in bounds])) if bounds else self.high
        if not monomial.order:
            return self.distribution(place) if bounds else ONE
        whole, tail = (sym(fresh(f"{stem}{monomial.order}_{self.x}", self.taken)) for stem in ("moment", "tail"))
        if place in ENDLESS:
            return whole
        start = next((end for end in (self.low, self.high) if end not in ENDLESS), ZERO)
        part = Node("integral", (times(*[self.t] * monomial.order, self.weight(self.t)), start, place), self.t.value)
        return tail + part if self.low in ENDLESS else part


class Unnamed(Law):
    """Any law at all. Each moment is a member of an unknown sequence, at its bounds."""

    op, has_atoms, has_moments, has_partial_moments = "unknown", True, False, True

    def support(self) -> list[Node]:
        return []

    def moment(self, monomial: Monomial, bounds: Sequence[Bound]) -> Node | None:
        if not monomial.is_polynomial:
            return None
        if not bounds:
            return sym(fresh(f"moment{monomial.order}_{self.x}", self.taken)) if monomial.order else ONE
        kinds = "".join("c" if bound.closed else "o" for bound in bounds)
        name = fresh(f"below{monomial.order}{kinds}_{self.x}", self.taken)
        return Node("index", tuple(bound.place for bound in bounds), name)


LAWS: dict[str, type[Law]] = {
    **{law.__name__.lower(): law for law in (Uniform, Normal, Exponential, Gamma, Poisson)},
    **{"density": Distribution, "random": Unnamed},
}


def laws_of(claim: Claim, kinds: dict[str, type[Law]] = LAWS) -> dict[str, Law]:
    """For each random variable, by its name."""
    drawn = [fact for fact in claim.assume if fact.op == "drawn"]
    laws = {fact.args[0].value: kinds[fact.value](fact.args[0], fact.args[1:], claim) for fact in drawn}
    require(len(laws) == len(drawn), "a variable has two laws")
    require(not any(p.free & laws.keys() for law in laws.values() for p in law.parameters), "a parameter is random")
    return laws


def at_any_outcome(claim: Claim) -> Claim:
    """With each random variable as a plain one, which takes any value that its law allows."""
    require(not any(arg.has(*STATISTICS) for arg in claim.statement.args[0].args), "expectations are nested")
    plain = [fact for fact in claim.assume if not fact.has("drawn", *STATISTICS)]
    require_ranges(claim, plain)
    brought = [fact for law in laws_of(claim).values() for fact in (*law.conditions, *law.support())]
    return Claim(claim.statement).given(*plain, *brought)
