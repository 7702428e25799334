"""Take a limit: part by part, by rewriting, by l'Hôpital's rule, by squeezing or in a new variable."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from flexsym.kernel import approaches
from flexsym.kernel.approaches import AT_INFINITY, DOWN, UP, Approach, approach_of, sign_of_value
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.checker import Proof
from flexsym.kernel.derivatives import slope
from flexsym.kernel.functions import FUNCTIONS, exp, log
from flexsym.kernel.laws import stated
from flexsym.kernel.logic import SIGNS, eq, gap, gt, ne
from flexsym.kernel.polynomials import cancelled, collected, factored, quotient
from flexsym.kernel.terms import ENDLESS, ONE, ZERO, Node, num, plus, times
from flexsym.prover.expansions import linear_root, subterms
from flexsym.prover.goals import ASIDE, Prover, noted

MOST_STEPS = 7  # of rewriting and of l'Hôpital's rule, one inside another
_PLAIN = Proof("sign", note=ASIDE)


class Limit(NamedTuple):
    statement: Node
    proof: Proof

    @property
    def value(self) -> Node:
        return self.statement.args[3]


def _factors(f: Node, x: str) -> tuple[list[Node], list[Node]]:
    """Those above the bar and those below it."""
    if f.op == "neg":
        above, below = _factors(f.args[0], x)
        return [num(-1), *above], below
    if f.op not in ("mul", "div") or x not in f.free:
        return [f], []
    pairs = [_factors(arg, x) for arg in f.args]
    if f.op == "div":
        pairs[1] = pairs[1][::-1]
    return [part for pair in pairs for part in pair[0]], [part for pair in pairs for part in pair[1]]


def _over_one_bar(f: Node, x: str) -> Node | None:
    """A sum of fractions as one, with nothing multiplied out. None unless two of its denominators move."""
    fractions = [[times(*parts) for parts in _factors(term, x)] for term in f.args]
    bottoms = list(dict.fromkeys(bottom for _, bottom in fractions))
    if sum(x in bottom.free for _, bottom in fractions) < 2:
        return None
    tops = [times(top, *(other for other in bottoms if other != bottom)) for top, bottom in fractions]
    return plus(*tops) / times(*bottoms)


def _exponent(factor: Node, x: str) -> Node | None:
    """u, if the factor is exp(u) in some form."""
    if x not in factor.free or factor.op not in ("exp", "pow"):
        return None
    if factor.op == "exp":
        return factor.args[0]
    base, power = factor.args
    if base.op == "exp":
        return power * base.args[0]
    return power * log(base) if x in power.free and base != num(-1) and base != -ONE else None


def _is_within_one(factor: Node) -> bool:
    if factor.op == "add":
        return factor.args[0].op == "floor" and factor.args[1:] == (-factor.args[0].args[0],)
    return factor.op in ("sin", "cos") or (factor.op == "pow" and factor.args[0] in (-ONE, num(-1)))


class Limits:
    """The limits at one place. `known` holds what is eventually true there, and `inside` has that among its facts."""

    def __init__(self, prover: Prover, approach: Approach, may_substitute: bool = True) -> None:
        self.prover, self.approach, self.x = prover, approach, approach.x
        self.may_substitute = may_substitute
        self.known: dict[Node, Proof] = {}
        self._found: dict[Node, Limit | None] = {}
        self._tried: set[Node] = set()
        self.doubts: list[Node] = []  # terms in the parameters, whose unknown signs stopped the search
        if approach.place in ENDLESS:
            self._learn(sign_of_value(approach.place) * self.x - 2)
        else:
            self._learn(ONE / 4 - (self.x - approach.place) ** 2)

    @property
    def inside(self) -> Prover:
        return self.prover.given(*self.approach.on_side(self.x), *(fact.args[0] for fact in self.known))

    def _by(self, citation: Node, *limits: Limit, note: str = "") -> Proof | None:
        """A law's conclusion, from these limits and from side conditions."""
        given, premises = {limit.statement: limit.proof for limit in limits} | self.known, []
        for hypothesis in stated(citation).hypotheses:
            if not (proof := given.get(hypothesis) or noted(self._condition(hypothesis), ASIDE)):
                return None
            premises.append(proof)
        return Proof("use", (citation,), (*premises, _PLAIN), note)

    def _condition(self, statement: Node) -> Proof | None:
        if statement.op == "eventually":
            return self.eventually(statement.args[0])
        if statement.op == "and" and statement.has("eventually"):
            proofs = [self._condition(part) for part in statement.args]
            return Proof("split", (), tuple(filter(None, proofs))) if all(proofs) else None
        if (proof := self.prover.holds(statement)) or not statement.has("sum", "integral"):
            return proof
        return Prover(self.prover.context, self.prover.strategy, depth=1).prove(statement)  # which may use induction

    def _learn(self, f: Node) -> None:
        """The eventual sign of f, if its limit shows it."""
        if f in self._tried or self.x.value not in f.free:
            return
        self._tried.add(f)
        limit = self.of(f, 3)
        if limit and (proof := self._by(citation := approaches.eventual_sign(limit.statement), limit)):
            way = self.prover.sign(sign_of_value(limit.value))
            signed, weighted = self.approach.eventually(gt(way * f) if way else ne(f)), stated(citation).conclusion
            if plainer := self._by(approaches.eventually_by(signed, weighted), Limit(weighted, proof)):
                self.known[signed] = plainer

    def _learn_about(self, statement: Node) -> None:
        for _ in range(2):
            for question in self.inside.questions(statement):
                for test in (test for test in question[:1] if test.op in SIGNS):
                    self._learn(gap(test))

    def eventually(self, statement: Node) -> Proof | None:
        goal = self.approach.eventually(statement)
        self._learn_about(statement)
        for part in statement.args if statement.op == "and" else [statement]:
            if part.has("forall") or self.inside.holds(part):
                continue
            for relation in part.walk():
                if relation.op in SIGNS and relation.op != "=":
                    self._learn(gap(relation))
                    for factor, _ in factored(self.inside.normal(gap(relation)))[1]:
                        self._learn(factor)
        return self._by(approaches.eventually_by(goal, *self.known))

    def _sign(self, term: Node) -> int:
        if not (way := self.prover.sign(term)) and term.free and not self.prover.holds(eq(term)):
            self.doubts.append(cancelled(self.prover.normal(term)))
        return way

    def _value(self, f: Node, values: list[Node]) -> Node | None:
        """What the parts' limits suggest. The law then checks it."""
        endless = [value for value in values if value in ENDLESS]
        vanishing = [value not in ENDLESS and self.prover.holds(eq(value)) is not None for value in values]
        if f.op == "div" and vanishing[1]:
            way = self.prover.sign(sign_of_value(values[0]))
            if not way:
                return None
            return UP if self.eventually(gt(way * f.args[1])) else DOWN
        if f.op == "log" and vanishing[0]:
            return DOWN
        if not endless:
            value = cancelled(self.prover.normal(f.with_args(values)))
            return value if value.op == "num" or value.size < f.size / 2 else f.with_args(values)
        if f.op == "add":
            return endless[0] if len(set(endless)) == 1 else None
        if f.op == "div" and values[1] in ENDLESS:
            return None if values[0] in ENDLESS else ZERO
        if f.op in ("mul", "div"):
            return {1: UP, -1: DOWN}.get(self._sign(times(*map(sign_of_value, values))))
        if f.op == "pow" and self.x.value not in f.args[1].free:
            return {1: UP, -1: ZERO}.get(self._sign(f.args[1]))
        return AT_INFINITY.get((f.op, values[0]))

    def _of_parts(self, f: Node, steps: int) -> Limit | None:
        parts = []
        for arg in f.args:
            if arg.is_statement or f.is_range or not (part := self.of(arg, steps)):
                return None
            parts.append(part)
        if (value := self._value(f, [part.value for part in parts])) is None:
            return None
        goal = self.approach.tends(f, value)
        proof = self._by(approaches.limit_of_parts(goal, *(part.statement for part in parts)), *parts)
        return Limit(goal, proof) if proof else None

    def _as(self, f: Node, other: Limit | None) -> Limit | None:
        if other is None or other.statement.args[0] == f:
            return other
        goal = self.approach.tends(f, other.value)
        proof = self._by(approaches.limit_of_equal(goal, other.statement), other)
        return Limit(goal, proof) if proof else None

    def _normal(self, f: Node) -> Node:
        self._learn_about(eq(f))
        return self.inside.normal(f)

    def _merged(self, f: Node) -> Node:
        """A product with its exponentials as one."""
        above, below = _factors(f, self.x.value)
        exponents = [
            u if way > 0 else -u
            for way, parts in ((1, above), (-1, below))
            for p in parts
            if (u := _exponent(p, self.x.value))
        ]
        if not exponents:
            return f
        above, below = ([part for part in parts if not _exponent(part, self.x.value)] for parts in (above, below))
        total = plus(*exponents)
        top = times(*above, exp(total if total.has("log") else self._grouped(total)))
        return top / times(*below) if below else top

    def _grouped(self, f: Node) -> Node:
        """A sum of terms that move differently, each with its exponentials as one."""
        groups = collected(self._normal(f), lambda part: self.x.value in part.free)
        return plus(*(times(cancelled(weight), self._merged(moving)) for moving, weight in groups.items()))

    def closed(self, f: Node) -> Node:
        """A guess at f without its sums and integrals."""
        from flexsym.prover.closed_ranges import with_closed_ranges

        return with_closed_ranges(f, self.inside)

    def _steps_beside(self, f: Node) -> Iterator[Node]:
        """The values that a floor or a ceiling may keep on one side of a jump."""
        (u,) = f.args
        if (limit := self.of(u, 3)) and limit.value not in ENDLESS:
            for bound in (u - limit.value, u - limit.value + 1, limit.value + 1 - u):
                self._learn(bound)
            yield from (limit.value, limit.value + (-1 if f.op == "floor" else 1))

    def _led_by_one_term(self, f: Node) -> Iterator[Node]:
        """A power of a sum of exponentials, with the one that outgrows the others taken out."""
        (base, power), x = f.args, self.x.value
        growths = [plus(*filter(None, (_exponent(part, x) for part in _factors(term, x)[0]))) for term in base.args]
        way = sign_of_value(self.approach.place)
        for lead in growths:
            rates = [cancelled(way * slope(lead - growth, x)) for growth in growths]
            if x not in cancelled(lead).free or any(x in rate.free for rate in rates):
                continue
            if all(self.prover.holds(eq(rate)) or self._sign(rate) > 0 for rate in rates):
                rest = plus(*(self._merged(term * exp(-lead)) for term in base.args))
                yield exp(cancelled(power * lead)) * rest**power

    def _rewritings(self, f: Node) -> Iterator[Node]:
        if f.has("sum", "product", "integral"):
            yield self.closed(f)
            return
        if f.op in FUNCTIONS and (expansion := FUNCTIONS[f.op].expansion):
            yield expansion(*f.args)
        if f.op == "cases" or f.op in ("abs", "sign", "min", "max"):
            yield self._normal(f)
        if f.op in ("floor", "ceil"):
            yield from self._steps_beside(f)
        if f.op not in ("add", "mul", "div", "pow"):
            return
        if f.op == "add" and self.approach.place not in ENDLESS and (joined := _over_one_bar(f, self.x.value)):
            yield joined
        yield self._merged(f)
        if f.op == "pow":
            if self.x.value not in f.args[1].free and self.prover.sign(f.args[1]) < 0:
                yield 1 / f.args[0] ** -f.args[1]
            return
        if any(
            self.x.value not in p.free and p.free and self.prover.holds(eq(p)) for p in _factors(f, self.x.value)[0]
        ):
            yield ZERO
        top, bottom = quotient(self._normal(f))
        step = next((part for part in subterms(top) if part.op == "floor" and self.x.value in part.free), None)
        if step and step not in bottom.walk() and (line := linear_root(top, step)):  # its argument, less a bounded part
            yield line[0] * (step.args[0] - line[1]) / bottom + line[0] * (step - step.args[0]) / bottom
        if f.has("Gamma"):  # which takes a pole out of it
            yield cancelled(f.rewrite(lambda p: p.with_args([p.args[0] + 1]) / p.args[0] if p.op == "Gamma" else p))
        if f.op == "add" and bottom != ONE and self.approach.place not in ENDLESS:
            yield top / bottom
        if top.has("exp") or bottom.has("exp"):
            for scale in bottom.args if bottom.op == "add" else [bottom]:
                below = self._grouped(bottom / scale)
                yield self._grouped(top / scale) / below if below != ONE else self._grouped(top / scale)
        elif f.op == "add" or not top.has("log"):
            yield top / bottom if bottom != ONE else top

    def _quotients(self, f: Node) -> Iterator[Node]:
        """Ways to write a product so that l'Hôpital's rule may apply."""
        above, below = _factors(f, self.x.value)
        moving = [part for part in above if self.x.value in part.free]
        for growth in (part for part in moving if part.op == "exp"):
            yield times(*(part for part in above if part is not growth)) / times(*below, exp(-growth.args[0]))
        if any(self.x.value in part.free for part in below):
            yield times(*above) / times(*below)
        if len(moving) < 2:
            return
        for part in sorted(moving, key=lambda part: (part.has("log"), part.size))[:2]:
            yield times(*(other for other in above if other is not part)) / (times(*below) / part)

    def _by_lhopital(self, f: Node, steps: int) -> Limit | None:
        top, bottom = f.args
        below = self.of(bottom, steps)
        if below is None or self.approach.is_whole:
            return None
        parts = [below]
        if below.value not in ENDLESS:
            above = self.of(top, steps) if self.prover.holds(eq(below.value)) else None
            if not (above := above and self._with_value(above, ZERO)):
                return None
            parts.append(above)
        ratio = slope(top, self.x.value) / slope(bottom, self.x.value)
        if not (inner := self._in_lowest_terms(ratio, steps) or self.of(ratio, steps)):
            return None
        goal = self.approach.tends(f, inner.value)
        proof = self._by(approaches.lhopital(goal, below.statement), *parts, inner, note="l'Hôpital's rule")
        return Limit(goal, proof) if proof else None

    def _in_lowest_terms(self, ratio: Node, steps: int) -> Limit | None:
        """Far out, two slopes may share a factor that leaves each of them without a limit."""
        if self.approach.place not in ENDLESS:
            return None
        top, bottom = quotient(self._normal(ratio))
        return self._as(ratio, self.of(top / bottom, steps)) if top.size + bottom.size < ratio.size / 2 else None

    def _of_zeros(self, f: Node, steps: int) -> Limit | None:
        """By l'Hôpital's rule for 0/0 as it is written, before any rewriting."""
        with suppress(GiveUp), self.prover.budget.portion(0.5):
            if (below := self.of(f.args[1], steps)) and below.value not in ENDLESS:
                return self._by_lhopital(f, steps)
        return None

    def _with_value(self, limit: Limit, value: Node) -> Limit | None:
        if limit.value == value:
            return limit
        goal = self.approach.tends(limit.statement.args[0], value)
        proof = self._by(approaches.limit_of_equal(goal, limit.statement), limit)
        return Limit(goal, proof) if proof else None

    def _squeezed(self, f: Node, steps: int) -> Limit | None:
        above, below = _factors(f, self.x.value)
        rest = [part for part in above if not _is_within_one(part)]
        bound = self.of(times(*rest) / times(*below), steps) if len(rest) < len(above) else None
        proof = self._by(approaches.squeezed(f, bound.statement), bound, note="squeezing") if bound else None
        return Limit(self.approach.tends(f, ZERO), proof) if proof else None

    def _has_no_derivative(self, f: Node) -> bool:
        bases = (part.args[0] for part in subterms(f) if part.op == "pow" and self.x.value in part.args[1].free)
        return not f.has("sum") and (f.has("factorial") or not all(self.inside.holds(gt(base)) for base in bases))

    def _by_ratios(self, f: Node, steps: int) -> Limit | None:
        """For a sequence with a factorial, or with a power whose base may be negative. Neither has a derivative."""
        above, _ = _factors(f, self.x.value)
        nonzero = self.inside.given(*(ne(part.args[0] if part.op == "pow" else part) for part in above))
        ratio = cancelled(nonzero.normal(f.put({self.x.value: self.x + 1}) / f))
        limit = self.of(ratio, steps) if not ratio.has("factorial") else None
        if limit is None or limit.value in ENDLESS:
            return None
        proof = self._by(approaches.ratio_test(f, limit.statement), limit, note="the ratio test")
        return Limit(self.approach.tends(f, ZERO), proof) if proof else None

    def _in_a_new_variable(self, f: Node, steps: int) -> Limit | None:
        """Between a finite place and an infinite one, or from the whole numbers to the reals."""
        x, place, side = self.approach
        t = self.prover.variable("s", f, x, place)
        if self.approach.is_whole:
            further, old, new = Approach(t, place, num(-1) if place == UP else ONE), t, x
        elif place in ENDLESS:
            further, old, new = Approach(t, ZERO, ONE), sign_of_value(place) / t, sign_of_value(place) / x
        else:
            way = 1 if side == ONE else -1
            further, old, new = Approach(t, UP, num(-1)), place + way / t, way / (x - place)
        outer = Limits(self.prover, further, self.approach.is_whole).of(f.put({x.value: old}), steps)
        if outer is None or not (inner := self.of(new, 1)):
            return None
        citation = approaches.limit_by_substitution(inner.statement, outer.statement)
        proof = self._by(citation, inner, outer)
        return self._as(f, Limit(stated(citation).conclusion, proof)) if proof else None

    def _attempts(self, f: Node, steps: int) -> Iterator[Limit | None]:
        if f == self.x or self.x.value not in f.free:
            goal = self.approach.tends(f, self.approach.place if f == self.x else f)
            proof = self._by(approaches.plain_limit(goal))
            yield Limit(goal, proof) if proof else None
            return
        if f.op == "pow" and f.args[0].op == "add" and self.approach.place in ENDLESS and steps > 3:
            yield from (self._as(f, self.of(form, steps - 1)) for form in self._led_by_one_term(f))
        yield self._of_parts(f, steps)
        if steps <= 0:
            return
        if f.op in ("mul", "div"):
            yield self._squeezed(f, steps - 1)
        if f.op in ("mul", "div", "pow") and self.approach.is_whole and self._has_no_derivative(f):
            yield self._by_ratios(f, steps - 1)
        if f.op == "div" and steps > 3 and self.approach.place not in ENDLESS:
            yield self._of_zeros(f, steps - 1)
        for form in self._rewritings(f):
            yield self._as(f, self.of(form, steps - 1)) if form != f else None
        if f.op in ("mul", "div"):
            yield from (self._as(f, self._by_lhopital(form, steps - 1)) for form in self._quotients(f))
        if self.may_substitute and f.op in ("add", "mul", "div"):
            yield self._in_a_new_variable(f, steps - 1)
        if f.op != "add":
            return
        for term in f.args:
            if (found := self.of(term, steps - 1)) and found.value in ENDLESS:
                yield self._as(f, self._of_parts(term * plus(*(part / term for part in f.args)), steps - 1))

    def of(self, f: Node, steps: int = MOST_STEPS) -> Limit | None:
        if f not in self._found:
            self._found[f] = None  # a question that leads back to itself gets no answer
            self.prover.budget.spend("steps", 0.5 + f.size / 50)
            with suppress(GiveUp):
                self._found[f] = next(filter(None, self._attempts(f, steps)), None)
            if self._found[f] is None and steps < 3:  # it may yet be found with more steps
                return self._found.pop(f)
        return self._found[f]

    def proof_of(self, goal: Node) -> Proof | None:
        if goal.op == "eventually":
            return self.eventually(goal.args[0])
        limit = self.of(goal.args[0])
        limit = limit and self._with_value(limit, goal.args[3])
        return limit and limit.proof


def by_limits(prover: Prover, goal: Node) -> Proof | None:
    if goal.op not in ("eventually", "tends"):
        return None
    return Limits(prover, approach_of(goal.op, goal)).proof_of(goal)
