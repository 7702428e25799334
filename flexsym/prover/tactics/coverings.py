"""Cover the variables' range with boxes, and bound the goal on each: by intervals, or by Descartes' rule of signs."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial

from flint import arb

from flexsym.kernel.arithmetic import fraction
from flexsym.kernel.balls import Evaluator, constant_value
from flexsym.kernel.boxes import Box, Side, exceeds
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.checker import Proof
from flexsym.kernel.descartes import RationalRelation
from flexsym.kernel.logic import SIGNS, gap, ge, gt, le, negated, related
from flexsym.kernel.terms import Node, num, plus, sym
from flexsym.prover.goals import ASIDE, Prover, Sign, aside, noted
from flexsym.prover.numerics.branching import Minimiser, descartes_cuts
from flexsym.prover.numerics.variable_ranges import box_of, region_of
from flexsym.prover.tactics.case_splits import in_case
from flexsym.prover.tactics.factors import drop_signed_factors, from_reduced
from flexsym.prover.tactics.inspection import by_rearranging

LEAST_DEGREE, MOST_PIECES = 12, 400  # z3 does well below the first
_KINKS = ("abs", "sign", "min", "max")
_ARITHMETIC = frozenset({"num", "sym", "add", "mul", "neg", "div", "pow"})


def covering(prover: Prover, rule: str, region: Node, cuts: Sequence[Node]) -> Proof | None:
    """A step by a rule that takes cuts. The search has bounded each piece already, so only the kernel does it again."""
    inside = noted(prover.holds(region), ASIDE)
    return inside and Proof(rule, (region, *cuts), (inside,))


def by_descartes(prover: Prover, goal: Node) -> Proof | None:
    """For a rational function of one variable, of high degree."""
    if goal.op not in SIGNS or goal.op == "=" or len(goal.free) != 1 or not goal.has("pow"):
        return None
    powers = (part.args[1] for part in prover.normal(gap(goal)).walk() if part.op == "pow")
    if not any(power.op == "num" and power.value >= LEAST_DEGREE for power in powers):
        return None
    box = box_of(prover.context, goal.free)
    with prover.budget.portion(0.5):
        cuts = descartes_cuts([RationalRelation(prover.context, goal, list(box))], box, prover.budget, MOST_PIECES)
    return noted(covering(prover, "descartes", region_of(box), cuts), "Descartes' rule of signs") if cuts else None


def _box(prover: Prover, names: frozenset[str]) -> Box:
    """With the bounds that come through other variables."""
    box = box_of(prover.context, names)
    for name in box:
        for size in map(Fraction, (1, 10, 1000)):
            if box[name].low == -math.inf and prover.holds(ge(sym(name), -size)):
                box[name] = box[name]._replace(low=-size, low_closed=True)
            if box[name].high == math.inf and prover.holds(le(sym(name), size)):
                box[name] = box[name]._replace(high=size, high_closed=True)
    return box


def _excluded(prover: Prover, names: frozenset[str]) -> list[Node]:
    """The opposites of the facts that tie these variables to each other."""
    facts = (fact for fact in prover.context.facts if fact.op in ("<", "<=", ">", ">="))
    joint = (Sign.of(fact) for fact in facts if len(fact.free) > 1 and fact.free <= names)
    return [related(-term, ">=" if op == ">" else ">") for term, op in joint if term.ops <= _ARITHMETIC]


def on_box(prover: Prover, goal: Node, term: Node, box: Box, most: int = 300) -> Proof | None:
    """`term` equals the goal's own. Raises GiveUp at a point of the box where the goal fails."""
    budget, wanted, excluded = prover.budget, related(term, Sign.of(goal).op), _excluded(prover, term.free)
    minimiser, is_enough = Minimiser([term], box, excluded), partial(exceeds, inequality=wanted)
    low = minimiser.search(int(min(budget.left["boxes"], most * len(box) ** 2 * budget.effort)), is_enough, arb(0))
    budget.spend("boxes", minimiser.boxes)
    if minimiser.high < 0:
        prover.strategy.models.append({name: num(value) for name, value in minimiser.point.items()})
        raise GiveUp("the goal fails in the box")
    region = region_of(box, map(negated, excluded))
    proof = covering(prover, "boxes", region, list(minimiser.tree.cuts(is_enough))) if is_enough(low) else None
    if proof is None or wanted == goal:
        return proof
    return prover.having({wanted: proof}, goal, aside(partial(by_rearranging, term=term)), note="")


def _summands(term: Node) -> list[Node]:
    if term.op == "neg":
        return [-part for part in _summands(term.args[0])]
    return [part for arg in term.args for part in _summands(arg)] if term.op == "add" else [term]


def _in_a_tail(prover: Prover, goal: Node, term: Node) -> Proof | None:
    """Each irrational constant is one more variable for z3, so those that are merely added are rounded down first."""
    constant, moving = (plus(*(p for p in _summands(term) if bool(p.free) == free)) for free in (False, True))
    if constant_value(constant) is None:
        rounded = Fraction(math.floor(fraction(Evaluator().value(constant, {})) * 10**6) - 1, 10**6)
        lemma, split = gt(moving + rounded), (moving + rounded) + (constant - rounded)
        if proof := prover.prove(lemma):
            return prover.having({lemma: proof}, goal, aside(partial(by_rearranging, term=split)), note="")
    return in_case(prover, goal)


def _with_tails(prover: Prover, goal: Node, term: Node, box: Box) -> Proof | None:
    """One variable's range is cut short, and other tactics prove the rest. An end at which the goal may touch 0 is cut
    off too.
    """
    ((name, side),) = box.items()
    for near, far in ((0, 8), (Fraction(1, 8), 8), (0, 1024)):
        start = Fraction(side.low + near if side.low > -math.inf else -far)
        stop = Fraction(side.high) if side.high < math.inf else max(Fraction(far), 2 * start)
        bounds = [ge(sym(name), start), le(sym(name), stop)]
        if not (proof := on_box(prover.given(*bounds), goal, term, {name: Side(start, stop, True, True)})):
            continue
        for k in reversed(range(2)):
            outer = prover.given(*bounds[:k])
            if inside := outer.holds(bounds[k]):
                proof = Proof("have", (bounds[k],), (inside, proof))
            elif tail := _in_a_tail(outer.given(negated(bounds[k])).deeper(), goal, term):
                proof = Proof("either_way", (bounds[k],), (proof, tail))
            else:
                break
        else:
            return noted(proof, "interval branch and bound, with the tails by monotonicity")
    return None


def _as_it_stands(prover: Prover, goal: Node) -> Proof | None:
    written = Sign.of(goal).term
    normal = prover.normal(written)
    smoother = written.has("cases", "floor", "ceil", "at") or (written.has(*_KINKS) and not normal.has(*_KINKS))
    term = normal if smoother or normal.free != written.free else written
    if not 0 < len(term.free) <= 4 or term.has("sum", "product", "apply", "index", "diff"):
        return None
    if prover.depth and term.ops <= _ARITHMETIC:
        return None
    box = _box(prover, term.free)
    bounded = all(math.inf not in (-side.low, side.high) for side in box.values())
    if (bounded or (len(box) == 1 and not prover.depth)) and (proof := on_box(prover, goal, term, box)):
        return noted(proof, "interval branch and bound")
    return _with_tails(prover, goal, term, box) if len(box) == 1 and not prover.depth else None


def by_boxes(prover: Prover, goal: Node) -> Proof | None:
    if goal.op not in ("<", "<=", ">", ">=") or prover.depth > 2:
        return None
    if len(goal.free) > 1 or prover.depth:
        with suppress(GiveUp):
            reduced = drop_signed_factors(prover, goal)
            if reduced.scale.free and (proof := from_reduced(prover, goal, reduced, _as_it_stands)):
                return proof
    return _as_it_stands(prover, goal)
