"""Ask z3 for a point that meets the facts and breaks the goal. There is a proof if it says that there is none.

Whole numbers start as reals: a fractional value v adds the law that n ≤ floor(v) or n ≥ floor(v) + 1.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations

from flint import fmpq

from flexsym.core.z3_process import Answer, Question, Root, ask
from flexsym.kernel import elementary
from flexsym.kernel.arithmetic import fraction
from flexsym.kernel.balls import Evaluator
from flexsym.kernel.checker import Proof
from flexsym.kernel.logic import SIGNS, both
from flexsym.kernel.polynomials import raised
from flexsym.kernel.rules import Goal, linked_facts, special_case, z3_script
from flexsym.kernel.smt import Script, whole_generators
from flexsym.kernel.terms import Node, num
from flexsym.prover.goals import Prover, noted
from flexsym.prover.tactics.factors import drop_signed_factors, from_reduced
from flexsym.prover.tactics.side_conditions import with_answers
from flexsym.prover.tactics.z3_laws import instances, known_bounds, terms_of

# z3 counts a product of two huge polynomials as little work, so on a large problem a long run can take minutes.
HIGH_DEGREE = 5
CAPS = {6: 20_000, 9: 5_000}  # on a run in a shuffled order at a high degree, from so many variables on
FIRST_SIMPLIFIED = 4  # from this seed on, z3 simplifies the script first. That is slower, and now and then decides it
MOST_CUTS = 11
SMALL_FACT = 15  # nodes


def _run(prover: Prover, script: Script, limit: float, seed: int, whole: bool, wanted: bool) -> Answer:
    budget, count = prover.budget, len(script.ring.bases)
    if seed and script.degree >= HIGH_DEGREE:
        limit = min([limit, *(cap for variables, cap in CAPS.items() if count >= variables)])
    limit = min(limit * budget.effort, budget.left["z3"])
    if limit < 1_000:
        return None
    budget.spend("steps", 1.2 + len(script.text) / 1_500)
    names = tuple(f"x{k}" for k in range(count)) if wanted else ()
    answer = ask(Question(script.text, int(limit), seed, whole, names, bare=seed < FIRST_SIMPLIFIED), budget)
    budget.spend("z3", limit if answer is None else min(limit, 300))
    if answer is None:
        budget.spend("steps", min(limit / 4_000, budget.left["steps"]))
    return answer


def _exact(value: str | Root) -> Node:
    if not isinstance(value, Root):
        return num(fraction(fmpq(value)))  # Python's own `int` refuses a very long number
    coefficients = [fraction(fmpq(c)) for c in value.coefficients]
    scale = math.lcm(*(c.denominator for c in coefficients))
    return Node("rootof", (), (tuple(int(c * scale) for c in coefficients), value.index - 1))


def _cuts(script: Script, integers: list[int], values: list[Node]) -> list[Node]:
    """Laws that rule out the fractional values of whole numbers, and of their differences."""
    near: dict[int, Fraction] = {k: fraction(Evaluator().value(values[k], {})) for k in integers}
    bases = script.ring.bases
    gaps = [(bases[k], near[k]) for k in integers if near[k].denominator > 1]
    if gaps:
        gaps += [(bases[k] - bases[j], near[k] - near[j]) for k, j in combinations(integers, 2)]
    return [elementary.discreteness(term, math.floor(value)) for term, value in gaps if value.denominator > 1]


def _model(prover: Prover, script: Script, values: list[Node]) -> dict[str, Node]:
    """z3's values for the variables, and those that follow for the variables that were eliminated."""
    pairs = zip(script.ring.bases, values, strict=True)
    model = {x.value: raised(value, 1 / script.ring.steps[x]) for x, value in pairs if x.op == "sym"}
    for x in prover.context.values:
        if x.op == "sym" and not (value := prover.normal(x).put(model)).free:
            model[x.value] = value
    return model


def _refutation(prover: Prover, goal: Node, citations: list[Node], limit: float, seed: int, keep: bool) -> Proof | bool:
    """A proof if no point breaks the goal. Otherwise, whether z3 found one."""
    for turn in range(MOST_CUTS + 1):
        whole = turn == MOST_CUTS  # the cuts have not ended, so z3's own search for whole numbers has a turn
        script = z3_script(Goal(prover.context, goal), tuple(citations), whole)
        integers = whole_generators(prover.context, script.ring)
        model = _run(prover, script, limit / 5 if whole else limit, seed, whole, keep or bool(integers))
        if model is False:
            return Proof("z3", (num(seed), num(whole), *citations))
        if not isinstance(model, list):
            return False
        values = [_exact(value) for value in model]
        if not (cuts := _cuts(script, integers, values)):
            if keep:
                prover.strategy.models.append(_model(prover, script, values))
            break
        citations = [*citations, *cuts]
    return True


def _attempt(prover: Prover, goal: Node, limit: float, levels: int, seeds: Sequence[int] = (0,)) -> Proof | None:
    facts = linked_facts(Goal(prover.context, goal))
    terms = terms_of(prover, [goal, *facts])
    general = instances(prover, facts, terms)
    for level in range(levels):
        bounds = known_bounds(prover, terms, finer=level == 2) if level else []
        if level and not bounds:
            break
        for seed in seeds:
            outcome = _refutation(prover, goal, general + bounds, limit, seed, keep=levels > 2)
            if isinstance(outcome, Proof):
                how = "with known bounds on its functions" if level else "over the real numbers"
                return noted(outcome, f"z3, {how}")
            if outcome:
                break
    return None


def _by_signs_of_powers(prover: Prover, goal: Node) -> Proof | None:
    """A power's normal form has exponentials and logarithms, and among all their bounds z3 can miss that b^x > 1."""
    powers = [term for term in terms_of(prover, [goal]) if term.op == "pow" and term.args[1].free]
    citations = [elementary.power_signs(*power.args) for power in powers]
    outcome = bool(citations) and _refutation(prover, goal, citations, 10_000, 0, keep=False)
    return noted(outcome, "z3, with known bounds on its functions") if isinstance(outcome, Proof) else None


def by_z3_briefly(prover: Prover, goal: Node) -> Proof | None:
    return _attempt(prover, goal, 10_000, 2) or _by_signs_of_powers(prover, goal)


def by_z3(prover: Prover, goal: Node) -> Proof | None:
    return _attempt(prover, goal, 40_000 if prover.depth else 120_000, 3)


def by_z3_with_fewer_facts(prover: Prover, goal: Node) -> Proof | None:
    """A fact that is beside the point can make z3 give up: one about other variables, or a large one."""
    if prover.depth > 1:
        return None
    facts = tuple(linked_facts(Goal(prover.context, goal)))
    small = tuple(fact for fact in facts if fact.size <= SMALL_FACT)
    own = tuple(fact for fact in small if fact.free <= goal.free or fact.size <= 3)
    for fewer in dict.fromkeys([own, small]):
        if fewer != facts and (
            proof := prover.by(goal, special_case, goal, both(*fewer), then=partial(with_answers, then=by_z3))
        ):
            return proof
    return None


def by_z3_at_length(prover: Prover, goal: Node) -> Proof | None:
    """z3's time depends wildly on its order of the variables, so several are tried."""

    def at_length(same: Prover, statement: Node) -> Proof | None:
        return _attempt(same, statement, 150_000, 3, (1, 2, 3, 4))

    if prover.depth:
        return None
    if goal.op not in SIGNS:
        return at_length(prover, goal)
    return from_reduced(prover, goal, drop_signed_factors(prover, goal), at_length)


def by_z3_at_last(prover: Prover, goal: Node) -> Proof | None:
    """One long run in z3's own order of the variables, for when all else has failed."""
    return _attempt(prover, goal, 600_000, 1)
