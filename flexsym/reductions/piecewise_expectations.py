"""The expectation of a piecewise polynomial in one random variable, from those of its powers up to a bound."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce

from flexsym.kernel.balls import constant_value
from flexsym.kernel.derivatives import slope
from flexsym.kernel.domain import degree, is_count
from flexsym.kernel.functions import exp
from flexsym.kernel.logic import SIGNS, gap, gt, lt
from flexsym.kernel.terms import BINDERS, FALSE, ONE, TRUE, ZERO, Node, make, num, plus, times
from flexsym.reductions.distributions import MAX_DEGREE, Bound, Law, Monomial

MOST_TERMS, MOST_BOUNDS = 400, 3
_PIECEWISE = ("add", "mul", "neg", "div", "pow", "abs", "sign", "min", "max", "cases", "and", "or", "not", *SIGNS)
Term = tuple[Node, tuple[Node, ...]]  # a factor that is free of the variables, and the factors that are not
Terms = list[tuple[Node, Node]]  # a factor that is free of the variable, and the moment that it multiplies


def separated(body: Node, names: frozenset[str]) -> list[Term] | None:
    """The body multiplied out, as far as it has these variables. None if that is too long."""
    op, args = body.op, body.args
    if not body.free & names:
        return [(body, ())]
    if op == "pow" and is_count(args[1]) and 0 < (count := int(constant_value(args[1]) or 0)) <= MAX_DEGREE:
        op, args = "mul", args[:1] * count
    elif op == "div" and args[0] != ONE:
        op, args = "mul", (args[0], 1 / args[1])
    elif op == "neg":
        op, args = "mul", (num(-1), args[0])
    if op not in ("add", "mul"):
        return [(ONE, (body,))]
    total: dict[tuple[Node, ...], list[Node]] = {} if op == "add" else {(): [ONE]}
    for arg in args:
        if (terms := separated(arg, names)) is None or len(total) * len(terms) > MOST_TERMS:
            return None
        if op == "mul":
            terms = [(times(plus(*cs), c), (*old, *parts)) for old, cs in total.items() for c, parts in terms]
            total = {}
        for factor, parts in terms:
            total.setdefault(tuple(sorted(parts, key=str)), []).append(factor)
    return [(plus(*factors), parts) for parts, factors in total.items()]


def _line(term: Node, x: str) -> tuple[Node, Node] | None:
    """Its slope, and its value at 0."""
    return (slope(term, x).put({x: ZERO}), term.put({x: ZERO})) if degree(term, x) == 1 else None


def _monomial(factors: Sequence[Node], variable: Node) -> tuple[Node, Monomial] | None:
    x, constants, found = variable.value, [], Monomial()
    for factor in factors:
        if factor == variable:
            found = found._replace(order=found.order + 1)
        elif factor in (1 / variable, make("sqrt", variable)):
            found = found._replace(powers=(*found.powers, -ONE if factor.op == "div" else ONE / 2))
        elif factor.op == "pow" and factor.args[0] == variable and x not in factor.args[1].free:
            found = found._replace(powers=(*found.powers, factor.args[1]))
        elif factor == 1 / variable**2:
            found = found._replace(powers=(*found.powers, num(-2)))
        elif factor.op == "pow" and factor.args[1] == variable and x not in factor.args[0].free:
            found = found._replace(ratios=(*found.ratios, factor.args[0]))
        elif factor.op == "exp" and (line := _line(factor.args[0], x)):
            found = found._replace(rates=(*found.rates, line[0]))
            constants.append(exp(line[1]))
        else:
            return None
    return (times(*constants), found) if found.order <= MAX_DEGREE else None


def _turns(node: Node, x: str) -> Iterator[tuple[Node, Node]]:
    """Each kink or test that moves with x, the innermost first, with the term on whose sign it turns."""
    if x not in node.free or node.op not in _PIECEWISE:
        return
    yield from (found for arg in node.args for found in _turns(arg, x))
    if node.op in SIGNS:
        yield node, gap(node)
    elif node.op in ("abs", "sign"):
        yield node, node.args[0]
    elif node.op in ("min", "max"):
        yield node, node.args[0] - node.args[1]


def _folded(node: Node) -> Node:
    """Without the tests that are settled, and with two arguments in each `min` and `max`."""
    if node.op in ("min", "max"):
        return reduce(lambda u, v: make(node.op, u, v), node.args)
    if node.op == "not" and node.args[0] in (TRUE, FALSE):
        return FALSE if node.args[0] == TRUE else TRUE
    if node.op in ("and", "or") and node.args:
        settles, idle = (FALSE, TRUE) if node.op == "and" else (TRUE, FALSE)
        return settles if settles in node.args else node.with_args(arg for arg in node.args if arg != idle)
    if node.op == "cases" and node.args[1] in (TRUE, FALSE) and node.args[1:] != (FALSE,):
        return node.args[0] if node.args[1] == TRUE else _folded(node.with_args(node.args[2:]))
    return node


def _replaced(node: Node, values: Mapping[Node, Node]) -> Node:
    """Not inside a sum or the like, where a term that looks the same may be about the bound variable."""
    if node in values:
        return values[node]
    if not node.args or node.op in (*BINDERS, "diff", "derivative"):
        return node
    return node.with_args(_replaced(arg, values) for arg in node.args)


def _branch(body: Node, turn: Node, sign: int) -> Node:
    """The body where the term on which the kink or the test turns has this sign."""
    if turn.op in SIGNS:  # which settles each test with the same two sides
        ways = {turn.args: sign, turn.args[::-1]: -sign}
        settled = {Node(op, sides): TRUE if way in SIGNS[op] else FALSE for op in SIGNS for sides, way in ways.items()}
        return _replaced(body, settled).rewrite(_folded)
    if turn.op in ("abs", "sign"):
        value = num(sign) if turn.op == "sign" else turn.args[0] if sign >= 0 else -turn.args[0]
    else:
        value = turn.args[0] if (sign >= 0) == (turn.op == "max") else turn.args[1]
    return _replaced(body, {turn: value}).rewrite(_folded)


class _Expansion:
    def __init__(self, law: Law, others: frozenset[str]) -> None:
        self.law, self.others, self.x = law, others, law.x.value

    def _total(self, body: Node, bounds: tuple[Bound, ...]) -> Node | None:
        terms = self.terms(body, bounds)
        return None if terms is None else plus(*(times(*term) for term in terms))

    def _stepped(self, body: Node, turn: Node, place: Node, way: int, bounds: tuple[Bound, ...]) -> Node | None:
        """The branch above the place, corrected at the place and below it. `way` is the sign of the turn above it."""
        above, below = _branch(body, turn, way), _branch(body, turn, -way)
        at = _branch(body, turn, 0) if self.law.has_atoms and turn.op in (*SIGNS, "sign") else below
        steps = [(at, above, Bound(place)), (below, at, Bound(place, closed=False))]
        parts = [self._total(above, bounds)]
        parts += [self._total(new - old, (*bounds, bound)) for new, old, bound in steps if new != old]
        return None if None in parts else plus(*filter(None, parts))

    def _kinked(self, body: Node, turn: Node, term: Node, bounds: tuple[Bound, ...]) -> Node | None:
        line = _line(term, self.x)
        if line is None or not self.law.has_partial_moments or len(bounds) >= MOST_BOUNDS:
            return None
        rate, start = line
        if known := constant_value(rate):
            place = times(num(-1 / known), start) if known.denominator * abs(known.numerator) == 1 else -start / rate
            return self._stepped(body, turn, place, 1 if known > 0 else -1, bounds)
        level = _replaced(body, {turn: _level(turn, self.x)})
        rising, falling = (self._stepped(body, turn, -start / rate, way, bounds) for way in (1, -1))
        if rising is None or falling is None:
            return None
        flat = self._total(level, bounds)
        return None if flat is None else make("cases", rising, gt(rate), falling, lt(rate), flat, TRUE)

    def terms(self, body: Node, bounds: tuple[Bound, ...] = ()) -> Terms | None:
        found = []
        for factor, parts in separated(body, frozenset([self.x])) or [(ONE, (body,))]:
            product, moment = times(*parts), None
            if product.free & self.others:
                return None
            if turn := next(_turns(product, self.x), None):
                moment = self._kinked(product, *turn, bounds)
            elif (plain := _monomial(parts, self.law.x)) and (own := self.law.moment(plain[1], bounds)):
                moment = times(plain[0], own)
            if moment is None:
                return None
            found.append((factor, moment))
        return found


def _level(turn: Node, x: str) -> Node:
    """The kink or the test, if the term on which it turns does not move with x after all."""
    if turn.op not in ("min", "max"):
        return turn.put({x: ZERO})
    u, v = turn.args
    return v + make(turn.op, (u - v).put({x: ZERO}), ZERO)


def by_terms(body: Node, law: Law, others: frozenset[str]) -> Terms | None:
    """None unless the law gives each moment. Only the factors may have the `others`, which are random too."""
    return _Expansion(law, others).terms(body.rewrite(_folded))
