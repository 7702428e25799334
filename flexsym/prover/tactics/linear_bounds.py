"""A goal that is linear in one of its atoms is weakest at an end of that atom's range, so the atom can be dropped."""

from collections.abc import Iterator
from functools import partial
from itertools import islice, product

from flexsym.kernel.checker import Proof
from flexsym.kernel.logic import gap, ge, gt, le, lt, related
from flexsym.kernel.polynomials import Ring, cancelled, quotient
from flexsym.kernel.terms import INEQUALITIES, Node
from flexsym.prover.expansions import linear_root
from flexsym.prover.goals import Lemmas, Prover, noted
from flexsym.prover.tactics.factors import drop_signed_factors, from_reduced
from flexsym.prover.tactics.inspection import by_rearranging

MOST_ROUTES = 4
Route = tuple[list[Node], Node]  # what to prove, and the goal's term rearranged so that its sign is then plain


def _ends(prover: Prover, atom: Node) -> tuple[list[Node], list[Node]]:
    """The bounds below and above that single facts put on the atom."""
    lows, highs = [], []
    for fact in prover.context.facts:
        if fact.op in INEQUALITIES and atom.free <= fact.free:
            line = linear_root(quotient(prover.normal(gap(fact)))[0], atom)
            if line and prover.sign(line[0]):
                if prover.holds(ge(atom, line[1])):
                    lows.append(line[1])
                elif prover.holds(le(atom, line[1])):
                    highs.append(line[1])
    return lows, highs


def _routes(prover: Prover, goal: Node) -> Iterator[Route]:
    term, op = goal.args[0], goal.op
    for atom in Ring([term]).bases:
        if not atom.free or not (line := linear_root(term, atom)):
            continue
        lows, highs = _ends(prover, atom)
        rate = line[0]
        value = {end: cancelled(term + rate * (end - atom)) for end in (*lows, *highs)}
        for end, side, strict in [*((low, ge, gt) for low in lows), *((high, le, lt) for high in highs)]:
            rearranged = value[end] + rate * (atom - end)
            yield [side(atom, end), side(rate), related(value[end], op)], rearranged
            if op == ">":
                yield [strict(atom, end), strict(rate), ge(value[end])], rearranged
        for low, high in product(lows, highs):
            ends = [ge(atom, low), lt(atom, high), gt(high, low), related(value[low], op), ge(value[high])]
            yield ends, (value[low] * (high - atom) + value[high] * (atom - low)) / (high - low)


def _at_an_end(prover: Prover, goal: Node) -> Proof | None:
    deeper = prover.deeper()
    routes = (route for route in _routes(prover, goal) if all(map(prover.plausible, route[0])))
    for needed, rearranged in islice(routes, MOST_ROUTES):
        lemmas: Lemmas = {}
        for statement in needed:
            if (proof := deeper.prove(statement)) is None:
                break
            lemmas[statement] = proof
        else:
            if proof := prover.having(lemmas, goal, partial(by_rearranging, term=rearranged), note=""):
                return noted(proof, "a linear function at the ends of its range")
    return None


def by_linear_bounds(prover: Prover, goal: Node, least_variables: int = 3) -> Proof | None:
    if goal.op not in INEQUALITIES or prover.depth > 1 or len(goal.free) < least_variables:
        return None
    return from_reduced(prover, goal, drop_signed_factors(prover, goal), _at_an_end)
