"""Solve an equality among the facts for one of its atoms, and substitute it."""

from collections.abc import Iterator

from flexsym.kernel import elementary, rules
from flexsym.kernel.checker import Proof
from flexsym.kernel.functions import exp, log, sqrt
from flexsym.kernel.logic import eq, gap, ne
from flexsym.kernel.polynomials import Ring, cancelled, quotient
from flexsym.kernel.terms import RANGES, Node, sym
from flexsym.prover.expansions import contains, in_powers, linear_root
from flexsym.prover.goals import ASIDE, Prover, Tactic, aside, noted

_SOLVED_FOR = ("sym", "apply", "index", "exp", "diff", "at", *RANGES)


def _solutions(prover: Prover, fact: Node) -> list[tuple[Node, Node, Node]]:
    """Atoms in which the equality is linear, each with its slope and its value, the best first."""
    top = quotient(prover.normal(gap(fact)))[0]
    whole = prover.context.table.is_whole
    lines = []
    for atom in Ring([top]).bases:
        if atom.op in _SOLVED_FOR and (line := linear_root(top, atom)):
            hides_a_sum = atom.op == "sym" and line[1].has(*RANGES) and atom not in fact.args
            if not hides_a_sum and (whole(line[1]) or not whole(atom)):
                lines.append((atom, *line))
    return sorted(lines, key=lambda line: (not line[0].is_range, line[0] not in fact.args, line[1].size))


def _is_used(prover: Prover, goal: Node, fact: Node, atom: Node) -> bool:
    return any(atom.free <= other.free for other in (goal, *prover.context.facts) if other != fact) or any(
        contains(value, atom) for value in prover.context.values.values()
    )


def substituting(prover: Prover, goal: Node, atom: Node, value: Node, then: Tactic | None = None) -> Proof | None:
    """Prove `atom = value` cheaply, and then the goal with the value put in."""
    return prover.by(goal, rules.substitute, atom, value, first=lambda p, s: noted(p.holds(s), ASIDE), then=then)


def _eliminations(prover: Prover, goal: Node) -> Iterator[tuple[Node, Node, Node]]:
    for fact in prover.context.facts:
        if fact.op == "=":
            for atom, slope, value in _solutions(prover, fact):
                if _is_used(prover, goal, fact, atom) and prover.holds(ne(slope)):
                    yield atom, slope, value


def _eliminating(prover: Prover, goal: Node, atom: Node, slope: Node, value: Node) -> Proof | None:
    lemmas = {} if prover.context.knows(ne(slope)) else {ne(slope): prover.holds(ne(slope))}
    return prover.having(lemmas, goal, lambda wiser, same: substituting(wiser, same, atom, value))  # type: ignore[arg-type]


def by_elimination(prover: Prover, goal: Node) -> Proof | None:
    found = next(_eliminations(prover, goal), None)
    return _eliminating(prover, goal, *found) if found else None


def by_square_root(prover: Prover, goal: Node) -> Proof | None:
    """From x^2 = u, where the sign of x is known. The root helps only if it leaves a goal in one variable."""
    if len(goal.free) > 2:
        return None
    for fact in (fact for fact in prover.context.facts if fact.op == "="):
        top = quotient(prover.normal(gap(fact)))[0]
        for x in (x for x in map(sym, sorted(top.free & goal.free)) if x not in prover.context.values):
            powers = in_powers(top, x)
            if powers and set(powers) == {0, 2} and (way := prover.sign(x, weak=True)):
                root = way * sqrt(cancelled(-powers[0] / powers[2]))
                if proof := substituting(prover, goal, x, root):
                    return proof
    return None


def _inversions(prover: Prover, fact: Node) -> Iterator[tuple[Node, Node]]:
    """The same function of two sides that the equality makes equal, which undoes its exponentials or its logarithm."""
    top = quotient(prover.normal(gap(fact)))[0]
    moving = [base for base in Ring([top]).bases if base.free]
    if top.op == "add" and len(top.args) == 2 and moving and all(base.op == "exp" for base in moving):
        yield log(top.args[0]), log(-top.args[1])
    elif moving and all(base.op == "log" for base in moving):
        line = linear_root(top, moving[0])
        if line and not line[0].free:
            yield exp(moving[0]), exp(line[1])


def by_inverse_functions(prover: Prover, goal: Node) -> Proof | None:
    """Take logarithms of an assumed equation such as 4^a = 5, or exponentials of one such as log(x) = 3."""

    def solved(wiser: Prover, same: Node) -> Proof | None:
        """At once, since the new equation would be lost if an exponential were eliminated first."""
        found = next((choice for choice in _eliminations(wiser, same) if choice[0].op == "sym"), None)
        return _eliminating(wiser, same, *found) if found else wiser.prove(same)

    for fact in (fact for fact in prover.context.facts if fact.op == "="):
        for left, right in _inversions(prover, fact):
            if not prover.context.knows(eq(left, right)):
                citation = elementary.congruence(left, right)
                return prover.use(goal, citation, first=aside(Prover.holds), then=solved)
    return None
