"""Open a manuscript's expectations, variances and chances, as far as the text says how its variables are drawn.

An expectation is linear. Under a named law each of its terms is a moment, an integral or a sum, as in a claim. Under a
general density it is an integral, cut where the integrand has its kink. Any other term stays opaque, as E[X^2] does.
"""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass

from flexsym.core.claim import Claim
from flexsym.core.errors import InputError
from flexsym.kernel.balls import constant_value
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import INEQUALITIES, ONE, TRUE, ZERO, Node, all_of, fresh, make, minus, num, sym
from flexsym.manuscripts.algebra.linearity import Factors, mapped, product_of, terms_of
from flexsym.manuscripts.algebra.quantities import (
    families,
    family,
    is_statistic,
    negative,
    over,
    plus,
    running_index,
    times,
)
from flexsym.manuscripts.algebra.unknowns import is_plainly_positive, isolated
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.filtering.probes import Fit

_OPENED = re.compile(r"(E|Var|Cov)(_t)?")
_KINKS = ("max", "min", "abs", "cases")


def _switch(part: Node) -> Node:
    """What is positive where a kink takes its first branch."""
    if part.op == "abs":
        return part.args[0]
    if part.op == "cases" and len(part.args) == 4 and part.args[1].op in INEQUALITIES:
        test = part.args[1]
        return minus(*test.args) if ">" in test.op else minus(*test.args[::-1])
    if part.op == "cases" or len(part.args) != 2:
        raise GiveUp("it has too many branches")
    return minus(*part.args) if part.op == "max" else minus(*part.args[::-1])


def _branch(part: Node, first: bool) -> Node:
    if part.op == "abs":
        return part.args[0] if first else negative(part.args[0])
    return part.args[0] if first else part.args[2 if part.op == "cases" else 1]


def _by_size(part: Node) -> Node:
    """max(u, v) is (u + v + |u - v|)/2, with one spelling for the size, which relates min(D, Q) to (Q - D)^+."""
    if part.op not in ("max", "min") or len(part.args) != 2:
        return part
    terms = dict(sorted(terms_of(minus(*part.args), lambda _: True).items(), key=str))
    if terms and next(iter(terms.values())) < 0:
        terms = {key: -number for key, number in terms.items()}
    size = make("abs", mapped(terms, product_of))
    return over(plus(*part.args, size if part.op == "max" else negative(size)), num(2))


@dataclass
class _Average:
    scope: FormulaScope
    date: str  # the subscript of a conditional expectation, as in E_t; or ""

    def is_random(self, node: Node) -> bool:
        if is_statistic(node) and node.value.partition("_")[2] in ("", self.date.lstrip("_")):
            return False
        if self.date and node.op == "index":
            running = running_index(node.args[-1])
            return running is None or running[0] != "t" or running[1] > 0
        if node.op in ("sym", "index", "apply", "opaque"):
            name, random = family(node), self.scope.symbols.random
            if name in random or "+" in name or not random.isdisjoint(self.scope.reach(name)):
                return True
            if not self.date and node.op == "index":  # nothing tells a random sequence from a known one
                return True
        return any(map(self.is_random, node.args))

    def expected(self, body: Node) -> Node:
        if not any(map(self._has_a_law, body.free)):
            body = body.rewrite(lambda part: _by_size(part) if self.is_random(part) else part)
        return mapped(terms_of(body, self.is_random), self._term)

    def _has_a_law(self, name: str) -> bool:
        return self.scope.ledger.law_of(name) is not None or self._distribution_of(name) is not None

    def _distribution_of(self, name: str) -> str | None:
        supports = self.scope.symbols.supports
        return next((capital for capital, support in supports.items() if support.variable == sym(name)), None)

    def _is_in_use(self, distribution: str) -> bool:
        """Whether a formula so far has it, or its density. Until then a mean is best left as it is written."""
        own = (self.scope.symbols.canonical(one) for link in self.scope.statement.links for one in link.readings[:1])
        return bool(self.scope.mentions(distribution)) or any(distribution in families(one) for one in own)

    def _term(self, factors: Factors) -> Node:
        body = product_of(factors)
        atom = Node("opaque", (body,), "E" + self.date)
        if not factors or self.scope.definitions(family(atom)):
            return atom if factors else ONE
        random = [name for name in sorted(families(body)) if self.is_random(sym(name))]
        if len(random) == 1 and random[0] in body.free and not self.date and not body.has("index", "opaque"):
            if (law := self.scope.ledger.law_of(random[0])) is not None:
                return _under_law(make("E", body), law)
            name = self._distribution_of(random[0])
            if name and (body.has(*_KINKS) or self._is_in_use(name)) and set(factors) != {sym(random[0])}:
                return self._integral(body, sym(random[0]), name)
        if len(factors) == 2:
            for pair in (factors, factors[::-1]):
                spread = Node(
                    "opaque", tuple(dict.fromkeys(pair)), ("Var" if len(set(pair)) == 1 else "Cov") + self.date
                )
                if self.scope.definitions(family(spread)):
                    return plus(spread, times(*(self._term((factor,)) for factor in pair)))
        return atom

    def _rises(self, gap: Node, variable: Node) -> bool:
        """Whether a linear formula grows with the variable. Raises GiveUp if that is not plain."""
        rate = slope(gap, variable.value)
        terms = terms_of(rate, lambda part: part.op in ("mul", "add"))
        if variable.value in rate.free or len(terms) != 1:
            raise GiveUp("the kink is not at one point")
        ((moving, fixed), number), *_ = terms.items()
        if not is_plainly_positive(times(*moving, *fixed), self.scope.is_positive):
            raise GiveUp("it is not known on which side of the kink each branch lies")
        return number > 0

    def _integral(self, body: Node, variable: Node, distribution: str) -> Node:
        """The density vanishes outside its range, so the cut may lie anywhere."""
        support, x = self.scope.symbols.supports[distribution], sym(fresh("x", body.free))
        kinks = [part for part in body.walk() if part.op in _KINKS and variable.value in part.free]
        cuts = [isolated(make("=", _switch(kink), ZERO), variable, lambda _: False) for kink in kinks]
        cut = cuts[0] if cuts else support.high
        if cut is None or any(
            other is None or self.scope.points.fit(make("=", cut, other)) != Fit.WHOLLY for other in cuts
        ):
            raise GiveUp("the kinks are not at one point")

        def piece(above: bool, low: Node, high: Node) -> Node:
            def resolved(part: Node) -> Node:
                if part.op not in _KINKS or variable.value not in part.free:
                    return part
                return _branch(part, self._rises(_switch(part), variable) == above)

            smooth = body.rewrite(resolved).put({variable.value: x})
            return Node("integral", (times(smooth, Node("apply", (x,), distribution + "'0")), low, high), x.value)

        below = piece(False, support.low, cut)
        return plus(below, piece(True, cut, support.high)) if kinks else below


def _indicator(chance: Node, scope: FormulaScope) -> Node:
    """1 where the event of a chance holds, and 0 elsewhere. Raises GiveUp if it is no plain inequality."""
    source = chance.value[chance.value.find("[") + 1 : -1]
    with suppress(InputError):
        for event in scope.statement.read(source)[:1]:
            if event.op in INEQUALITIES or (event.op == "=" and constant_value(event.args[1]) is not None):
                return make("cases", ONE, all_of([event]), ZERO, TRUE)
    raise GiveUp("the event is not read")


def _under_law(statistic: Node, law: Node) -> Node:
    from flexsym.prover.forms.expectations import without_expectations  # which loads SymPy, and few drafts need it

    return without_expectations(Claim(make("=", statistic, ZERO), (law,))).statement.args[0]


def _chance(part: Node, scope: FormulaScope) -> Node:
    indicator, average = _indicator(part, scope), _Average(scope, "")
    random = [name for name in sorted(families(indicator)) if average.is_random(sym(name))]
    if not random:
        return part  # the text does not say what is random in it
    if len(random) == 1 and (law := scope.ledger.law_of(random[0])) is not None:
        return _under_law(make("Pr", indicator.args[1]), law)
    value = average.expected(indicator)
    return part if value.has("opaque") else value


def _opened(part: Node, scope: FormulaScope) -> Node:
    if part.value.startswith("Pr: "):
        return _chance(part, scope)
    kind = _OPENED.fullmatch(part.value)
    if kind is None or len(part.args) != (2 if kind[1] == "Cov" else 1):
        return part
    average = _Average(scope, kind[2] or "")
    first, last = (scope.symbols.canonical(arg) for arg in (part.args[0], part.args[-1]))
    if not average.date and not average.is_random(first):
        return part  # the text does not say what is random in it
    if kind[1] == "E":
        return average.expected(first)
    return minus(average.expected(make("mul", first, last)), times(average.expected(first), average.expected(last)))


def _is_stated(part: Node, scope: FormulaScope) -> bool:
    """Whether the text gives its value. That the expectation of a sum is 0 is rather an equation between its terms."""
    is_a_sum = bool(part.args) and part.args[0].op == "add"
    return any(fact.relation.args[1] != ZERO or not is_a_sum for fact in scope.definitions(family(part)))


def with_averages(node: Node, scope: FormulaScope) -> Node:
    """One whose value the text has stated stays whole, so that a route can put that value in."""

    def rule(part: Node) -> Node:
        if part.op == "opaque" and part.value.startswith(("E", "Var", "Cov", "Pr")):
            with suppress(GiveUp):
                return part if _is_stated(part, scope) else _opened(part, scope)
        return part

    def rewritten(part: Node) -> Node:
        if "opaque" not in part.ops:
            return part
        return rule(part.with_args(map(rewritten, part.args)) if part.args else part)

    return rewritten(node)
