"""Make all terms of an inequality of one degree, so that a constraint such as a + b + c = 3 is no longer needed.

Each term is multiplied by a power of a new variable s, which is 1 in the goal. The constraint, made homogeneous in the
same way, then gives s in the other variables. Without a constraint, s stays as one more positive variable.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from flexsym.kernel.balls import constant_value
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.checker import Proof
from flexsym.kernel.logic import eq, gap, ge, gt, le, related
from flexsym.kernel.polynomials import cancelled, monomials, quotient, raised
from flexsym.kernel.terms import INEQUALITIES, ONE, ZERO, Node, plus, times
from flexsym.prover.goals import ASIDE, Prover, Sign, aside, noted
from flexsym.prover.tactics.equations import substituting
from flexsym.prover.tactics.generalising import as_a_case
from flexsym.prover.tactics.inspection import by_rearranging
from flexsym.prover.tactics.polynomial_signs import by_ordering


def homogenised(term: Node, s: Node) -> tuple[Node, Fraction]:
    """The term with powers of s that make it homogeneous, and its degree. It is the term itself where s is 1.

    >>> from flexsym.kernel.terms import sym
    >>> x = sym("x")
    >>> print(*homogenised(x / (x**2 + 1), sym("s")))
    x/(x^2 + s^2) -1
    """
    if not term.free or term.op == "sym":
        return term, Fraction(len(term.free))
    exponent = Fraction(1, 2) if term.op == "sqrt" else constant_value(term.args[1]) if term.op == "pow" else None
    if exponent is not None:
        base, degree = homogenised(term.args[0], s)
        return term.with_args([base, *term.args[1:]]), degree * exponent
    if term.op not in ("add", "mul", "div", "neg", "abs"):
        raise GiveUp(f"{term} has no degree")
    parts, degrees = zip(*(homogenised(arg, s) for arg in term.args), strict=True)
    if term.op == "add":
        most = max(degrees)
        return plus(*(times(part, raised(s, most - d)) for part, d in zip(parts, degrees, strict=True))), most
    return term.with_args(parts), degrees[0] - degrees[1] if term.op == "div" else Fraction(sum(degrees))


def _scales(prover: Prover, goal: Node, s: Node) -> Iterator[tuple[Node, Node, int]]:
    """Each fact whose terms have just two degrees, the positive quotient that it compares with 1, and its degree."""
    facts = [fact for fact in prover.context.facts if fact.op in ("=", *INEQUALITIES) and fact.free == goal.free]
    for fact in sorted(facts, key=lambda fact: fact.op != "="):
        parts: dict[Fraction, Node] = {}
        for c, monomial in monomials(quotient(prover.normal(gap(fact)))[0]):
            degree = homogenised(monomial, s)[1]
            parts[degree] = plus(parts.get(degree, ZERO), c * monomial)
        if len(parts) == 2 and (degree := max(parts) - min(parts)).denominator == 1:
            ratio = cancelled(-parts[max(parts)] / parts[min(parts)])
            if prover.holds(gt(ratio)):
                yield fact, ratio, int(degree)


def _homogeneous_facts(prover: Prover, goal: Node, s: Node, positive: Node) -> list[Node]:
    """The bounds on these variables that hold at every scale, and that one term is positive."""
    facts = (fact for fact in prover.context.facts if fact.op in INEQUALITIES and fact.free and fact.free <= goal.free)
    signs = (Sign.of(fact) for fact in facts if not fact.has("exp", "log", "apply", "index"))
    kept = [sign.statement for sign in signs if s.value not in homogenised(cancelled(sign.term), s)[0].free]
    return [*kept, gt(positive)]


def _by_equality(prover: Prover, goal: Node, general: Node, s: Node, ratio: Node, degree: int) -> Proof | None:
    """The general statement is proved where s is the root of the ratio, and that root is 1."""
    root, facts = raised(ratio, Fraction(1, degree)), _homogeneous_facts(prover, goal, s, ratio)
    case = general.put({s.value: root})
    is_one = as_a_case(
        prover, eq(1, root), eq(1, raised(s, Fraction(1, degree))), [eq(s, 1), gt(s)], {s.value: ratio}, Prover.holds
    )
    if is_one is None:
        return None

    def at_any_scale(inner: Prover, same: Node) -> Proof | None:
        return as_a_case(inner.deeper(), same, case, facts, {}, Prover.prove)

    with_root = partial(substituting, atom=s, value=root, then=at_any_scale)
    at_one = partial(
        as_a_case, general=general, facts=[*facts, gt(s), eq(s, root)], values={s.value: ONE}, then=with_root
    )
    return prover.having({eq(1, root): is_one}, goal, at_one)


def _by_inequality(prover: Prover, goal: Node, general: Node, s: Node, ratio: Node, degree: int) -> Proof | None:
    """The goal has no less room than it has at the scale where the constraint is an equality."""
    root, facts = raised(ratio, Fraction(1, degree)), _homogeneous_facts(prover, goal, s, ratio)
    case = general.put({s.value: root})
    spare = Sign.of(goal).term - case.args[0]
    side = ge if prover.holds(ge(ratio, 1)) else le
    easier = ge(general.args[0].put({s.value: ONE}) - general.args[0])
    if not prover.plausible(ge(spare)):
        return None
    first = as_a_case(prover, ge(spare), easier, [*facts, gt(s), side(s, 1)], {s.value: root}, Prover.holds)
    if first is None or (second := as_a_case(prover.deeper(), case, case, facts, {}, Prover.prove)) is None:
        return None
    lemmas = {ge(spare): replace(first, note=ASIDE), case: second}
    return prover.having(lemmas, goal, aside(partial(by_rearranging, term=spare + case.args[0])), note="")


def by_homogenising(prover: Prover, goal: Node) -> Proof | None:
    if goal.op not in INEQUALITIES or prover.depth > 1 or len(goal.free) < 2 or prover.context.values:
        return None
    s, (term, op) = prover.variable("s", goal), Sign.of(goal)
    general = related(homogenised(term, s)[0], op)
    for fact, ratio, degree in _scales(prover, goal, s) if s.value in general.free else ():
        tactic = _by_equality if fact.op == "=" else _by_inequality
        if proof := tactic(prover, goal, general, s, ratio, degree):
            return noted(proof, "homogenising by a constraint, then ...")
    return None


def by_ordering_with_one(prover: Prover, goal: Node) -> Proof | None:
    """Order the variables together with the number 1, for a goal that is tight where they all are 1."""
    if goal.op not in ("<=", ">=") or len(goal.free) < 2:
        return None
    s, (term, op) = prover.variable("s", goal), Sign.of(goal)
    general = related(homogenised(term, s)[0], op)
    if s.value not in general.free:
        return None
    return as_a_case(prover, goal, general, _homogeneous_facts(prover, goal, s, s), {s.value: ONE}, by_ordering)
