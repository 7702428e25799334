"""Monotonicity and concavity.

If f(a) ≥ 0, and f does not fall on the way from a to x, then f(x) ≥ 0. Applied twice, this covers a convex function
above its tangent. A concave function that is ≥ 0 at both ends of a range is ≥ 0 between them.
"""

from collections.abc import Iterator
from functools import cache, partial

from flexsym.kernel import analysis, rules
from flexsym.kernel.checker import Proof
from flexsym.kernel.derivatives import slope
from flexsym.kernel.functions import exp, log
from flexsym.kernel.laws import stated
from flexsym.kernel.logic import SIGNS, eq, gap, ge, gt, le, lt, ne, related
from flexsym.kernel.normal import is_kink
from flexsym.kernel.polynomials import Ring, cancelled, factored, quotient
from flexsym.kernel.terms import ONE, RANGES, ZERO, Node, sym
from flexsym.prover.expansions import in_powers, is_transcendental, linear_root, subterms
from flexsym.prover.goals import Lemmas, Prover, Sign, noted
from flexsym.prover.tactics.factors import Reduced, drop_signed_factors, from_reduced
from flexsym.prover.tactics.inspection import by_rearranging

MAX_DEPTH = 4
_ROUGH = (*RANGES, "apply", "index", "floor", "ceil", "factorial", "diff")


def _slope(prover: Prover, f: Node, x: Node) -> Node:
    prover.budget.spend("steps", min(f.size, 400) / 20)
    return slope(f, x.value)


def _forms(prover: Prover, goal: Node) -> Iterator[tuple[Reduced, Lemmas]]:
    """Functions with the goal's sign. One in which a logarithm stands alone loses it when differentiated."""
    reduced = drop_signed_factors(prover, goal)
    term, op = reduced.rest
    for alone in [base for base in Ring([term]).bases if base.op == "log" and base.free][:1]:
        powers = in_powers(term, alone)
        if powers and max(powers) == 1 and powers[1].free and (way := prover.sign(powers[1])):
            size = way * powers[1]
            f = way * (alone + cancelled(powers.get(0, ZERO) / powers[1]))
            if proof := prover.holds(gt(size)):
                yield Reduced(reduced.scale * size, Sign(f, op), []), {gt(size): proof}
    yield reduced, {}
    if prover.depth == 0 or not term.has("exp"):
        written = Sign.of(goal)
        if prover.context.values or any(map(is_kink, subterms(written.term))):
            written = Sign(prover.normal(written.term), op)
        if cancelled(prover.normal(written.term)) != term or (written.term.has("pow") and term.has("log")):
            yield Reduced(ONE, written, []), {}


def _root(prover: Prover, term: Node, x: Node) -> Node | None:
    """Where a term that is linear in x is 0."""
    line = linear_root(quotient(prover.normal(term))[0], x)
    return line[1] if line and prover.holds(ne(line[0])) else None


def _balances(prover: Prover, factor: Node, x: Node) -> Iterator[Node]:
    """Where the two terms of a slope cancel, if their logarithms are linear in x or in log x."""
    if factor.op == "add" and len(factor.args) == 2 and factor.has("exp"):
        ratio = prover.normal(log(-factor.args[0] / factor.args[1]))
        if line := linear_root(ratio, x):
            yield line[1]
        if (line := linear_root(ratio, log(x))) and x.value not in line[1].free:
            yield exp(line[1])


def _levels(factor: Node, x: Node) -> Iterator[Node]:
    """Where a slope that is linear in one exponential or logarithm is 0."""
    for atom in (base for base in Ring([factor]).bases if base.op in ("exp", "log")):
        outer, inner = linear_root(factor, atom), linear_root(atom.args[0], x)
        if outer and inner and x.value not in outer[1].free:
            yield inner[1] + (log if atom.op == "exp" else exp)(outer[1]) / inner[0]


def _anchors(prover: Prover, f: Node, x: Node) -> list[Node]:
    """Places where the function may be easy: the ends of the range, and where an exponent or a logarithm is 0."""
    special = [gap(fact) for fact in prover.context.facts if fact.op in ("<", "<=", ">", ">=")]
    special = [term for term in special if term.size < 200 and x.value in prover.normal(term).free]
    for term in (term for term in subterms(f) if is_transcendental(term) and x.value in term.free):
        if term.op == "pow":
            special += [term.args[0] - 1, term.args[1], term.args[1] - 1]
        else:
            special.append(term.args[0] - 1 if term.op == "log" else term.args[0])
        if term.op == "exp" and term.has("log"):  # a power, whose exponent may be 0 or 1
            special += [x, x - 1]
    special += [x, x - 1, *(x - sym(name) for name in sorted(f.free - {x.value}))]
    factors = [factor for factor, power in factored(prover.normal(_slope(prover, f, x)))[1] if power > 0]
    factors = [factor for factor in factors if x.value in factor.free]
    places = [place for factor in factors for place in _balances(prover, factor, x)]
    places += filter(None, (_root(prover, term, x) for term in dict.fromkeys([*special, *factors])))
    places += [place for factor in factors for place in _levels(factor, x)]
    return list(dict.fromkeys(places))


def _seems(prover: Prover, citation: Node) -> bool:
    """Whether a law's hypotheses hold at the samples, with a few places tried on each range."""
    for hypothesis in reversed(stated(citation).hypotheses):
        if hypothesis.op != "forall":
            if not prover.plausible(hypothesis):
                return False
        elif not all(sample.meets_all(hypothesis, turn) for turn, sample in enumerate(prover.samples[:12])):
            return False
    return True


def above(prover: Prover, goal: Node, value: Node) -> Proof | None:
    """f ≥ 0, where it is known that f ≥ value and value ≥ 0."""
    return by_rearranging(prover, goal, (goal.args[0] - value) + value)


def _from_anchor(prover: Prover, goal: Node, x: Node, anchor: Node) -> Proof | None:
    f = goal.args[0]
    value = f.put({x.value: anchor})
    if not prover.plausible(ge(value)):
        return None
    strict = goal.op == ">" and not prover.holds(gt(value)) and prover.holds(ne(x, anchor)) is not None
    law = analysis.rises_strictly if strict else analysis.rises
    legs = {ge(x, anchor): law(f, x, anchor, x), le(x, anchor): law(-f, x, x, anchor)}
    for side in legs:
        if prover.holds(side):
            legs = {side: legs[side]}
            break
    if len(legs) == 2:
        if not all(_seems(prover.given(side), citation) for side, citation in legs.items()):
            return None
    elif not _seems(prover, *legs.values()):
        return None
    start = related(value, ">=" if strict else goal.op)
    if (proof := prover.prove(start)) is None:
        return None

    def along(citation: Node, case: Prover, same: Node) -> Proof | None:
        return case.use(same, citation, then=partial(above, value=value))

    def each_way(wiser: Prover, same: Node) -> Proof | None:
        first, *others = (partial(along, citation) for citation in legs.values())
        if not others:
            return first(wiser, same)
        return wiser.by(same, rules.either_way, ge(x, anchor), first=first, then=others[0])

    return prover.having({start: proof}, goal, each_way, note="")


def _between(prover: Prover, goal: Node, x: Node, low: Node, high: Node) -> Proof | None:
    f = goal.args[0]
    ends = [f.put({x.value: end}) for end in (low, high)]
    if not all(prover.plausible(ge(end)) for end in ends):
        return None
    strict = goal.op == ">" and prover.holds(gt(x, low)) is not None and prover.holds(lt(x, high)) is not None
    citation = (analysis.strictly_concave_between if strict else analysis.concave_between)(f, x, low, high, x)
    if not _seems(prover, citation):
        return None
    lemmas: Lemmas = {}
    for start in (related(end, ">=" if strict else goal.op) for end in ends):
        if (proof := prover.prove(start)) is None:
            return None
        lemmas[start] = proof

    def from_an_end(wiser: Prover, same: Node) -> Proof | None:
        first, second = (partial(above, value=end) for end in ends)
        return wiser.by(
            same, rules.cases, *stated(citation).conclusion.args, first=[Prover.plainly, first], then=second
        )

    return prover.having(lemmas, goal, lambda wiser, same: wiser.use(same, citation, then=from_an_end), note="")


def _movable(f: Node, prover: Prover) -> list[Node]:
    """The variables that are worth moving, the least entangled first."""
    terms = list(subterms(f))
    if any(map(is_kink, terms)):
        return []
    terms = [term for term in terms if is_transcendental(term)]
    inner = {part for term in terms for arg in term.args for part in subterms(arg)}
    terms = [term for term in terms if term not in inner]
    variables = [sym(name) for name in sorted(frozenset().union(*(term.free for term in terms)))]
    whole = prover.context.table.is_whole
    return sorted(variables, key=lambda x: (whole(x), sum(x.value in term.free for term in terms)))


def by_monotonicity(prover: Prover, goal: Node) -> Proof | None:
    if prover.depth >= MAX_DEPTH or goal.op not in SIGNS or goal.op == "=":
        return None
    term = prover.normal(gap(goal))
    if term.has(*_ROUGH) or not any(is_transcendental(part) and part.free for part in subterms(term)):
        return None
    deeper = prover.deeper()
    if goal.op == "!=":
        for stronger in (gt(*goal.args), lt(*goal.args)):
            if proof := deeper.prove(stronger):
                return prover.having({stronger: proof}, goal, Prover.plainly, note="")
        return None
    routes = [(form, lemmas, x) for form, lemmas in _forms(prover, goal) for x in _movable(form.rest.term, prover)]
    anchors = cache(lambda f, x: _anchors(prover, f, x))

    def by_concavity(same: Prover, statement: Node, x: Node) -> Proof | None:
        places = anchors(statement.args[0], x)
        highs = [place for place in places if prover.holds(le(x, place))]
        pairs = [(low, high) for high in highs for low in places if prover.holds(ge(x, low))]
        proofs = (_between(same, statement, x, *pair) for pair in pairs[:2])
        return noted(next(filter(None, proofs), None), "concavity between two ends")

    def by_slope(same: Prover, statement: Node, x: Node) -> Proof | None:
        proofs = (_from_anchor(same, statement, x, anchor) for anchor in anchors(statement.args[0], x))
        return noted(next(filter(None, proofs), None), "monotonicity, by the sign of a derivative")

    for tactic in (by_concavity, by_slope) if prover.depth < 2 else (by_slope,):
        for form, lemmas, x in routes:
            then = partial(from_reduced, reduced=form, then=partial(tactic, x=x))
            if proof := deeper.having(lemmas, goal, then):
                return proof
    return None


def by_zero_slope(prover: Prover, goal: Node) -> Proof | None:
    """Two sides are equal if they agree somewhere, and their difference neither rises nor falls."""
    if goal.op != "=" or prover.depth or not (f := prover.normal(gap(goal))).has("atan", "lambertw", "erf", "log"):
        return None
    if f.has(*_ROUGH):
        return None
    for x in _movable(f, prover):
        if prover.plausible(eq(slope(f, x.value))) and prover.holds(eq(_slope(prover, f, x))):
            for anchor in (ZERO, ONE, -ONE, *_anchors(prover, f, x)):
                sides: Lemmas = {}
                for side in (ge(f), ge(-f)):
                    if proof := _from_anchor(prover.deeper(), side, x, anchor):
                        sides[side] = proof
                if len(sides) == 2:
                    proof = prover.having(sides, goal, Prover.plainly, note="")
                    return noted(proof, "equal derivatives, and equal values at one place")
    return None
