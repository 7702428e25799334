"""The order in which tactics are tried, cheapest first."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

from flexsym.kernel.budget import Budget
from flexsym.kernel.checker import Proof
from flexsym.kernel.context import Context
from flexsym.kernel.rules import Goal, linked_facts
from flexsym.kernel.terms import Node
from flexsym.prover.goals import DECLINED, Prover, Strategy, Tactic
from flexsym.prover.sample_points import Sample
from flexsym.prover.tactics.case_splits import by_cases
from flexsym.prover.tactics.connectives import by_one_part, by_structure
from flexsym.prover.tactics.coverings import by_boxes, by_descartes
from flexsym.prover.tactics.enumeration import by_counting
from flexsym.prover.tactics.equations import by_elimination
from flexsym.prover.tactics.factors import by_factors, with_factor_signs
from flexsym.prover.tactics.finite_sums import by_cases_of_ranges, ranged_gaps, with_rewriting
from flexsym.prover.tactics.improper import by_convergence
from flexsym.prover.tactics.inductions import by_induction, by_last_value, by_stronger_induction
from flexsym.prover.tactics.inspection import by_inspection
from flexsym.prover.tactics.integral_claims import (
    by_cases_of_integrals,
    by_integrands,
    by_integrands_briefly,
    with_closed_forms,
)
from flexsym.prover.tactics.limit_taking import by_limits
from flexsym.prover.tactics.linear_bounds import by_linear_bounds
from flexsym.prover.tactics.monotonicity import by_monotonicity, by_zero_slope
from flexsym.prover.tactics.polynomial_signs import by_discriminant, by_ordering
from flexsym.prover.tactics.real_arithmetic import by_z3, by_z3_at_length, by_z3_briefly, by_z3_with_fewer_facts
from flexsym.prover.tactics.side_conditions import with_answers
from flexsym.prover.tactics.substitutions import (
    by_common_angle,
    by_logarithms,
    by_logarithms_of_powers,
    by_squaring,
    by_substitution,
)
from flexsym.prover.tactics.term_signs import by_terms, by_terms_briefly, with_signs_of_sums

# A tactic is given any goal that is not a conjunction or about every value, and returns None if it does not apply.
CHEAP: list[Tactic] = [
    by_inspection,
    by_convergence,
    by_descartes,
    by_z3_briefly,
    by_terms_briefly,
    by_integrands_briefly,
]
FULL: list[Tactic] = [
    by_inspection,
    by_limits,
    by_convergence,
    by_descartes,
    by_common_angle,
    by_elimination,
    by_cases_of_integrals,
    by_factors,
    by_z3,
    by_z3_with_fewer_facts,
    by_squaring,
    by_ordering,
    by_discriminant,
    by_cases,
    by_cases_of_ranges,
    by_counting,
    by_terms,
    by_integrands,
    by_last_value,
    by_logarithms_of_powers,
    by_stronger_induction,
    by_induction,
    by_substitution,
    by_monotonicity,
    by_zero_slope,
    by_logarithms,
    by_boxes,
    by_linear_bounds,
    by_z3_at_length,
    by_one_part,
]
# At the top level, these get only a share of the budget, so that they cannot starve those after them.
GREEDY: set[Tactic] = {
    by_squaring,
    by_ordering,
    by_terms,
    by_integrands,
    by_stronger_induction,
    by_induction,
    by_logarithms_of_powers,
    by_monotonicity,
}


def by_first(tactics: Sequence[Tactic], prover: Prover, goal: Node) -> Proof | None:
    for tactic in tactics:
        with suppress(*DECLINED), prover.budget.portion(0.6 if tactic in GREEDY and not prover.depth else 1):
            if proof := tactic(prover, goal):
                return proof
    return None


def _prepared(prover: Prover, goal: Node, terms: list[Node], then: Tactic, otherwise: Tactic) -> Proof | None:
    """Answer the open questions, rewrite integrals and the sums in these terms, find their signs, and go on."""
    then = partial(with_closed_forms, then=then)
    signed = partial(with_signs_of_sums, then=partial(with_answers, then=then))
    if not terms:
        return with_answers(prover, goal, then)
    return with_answers(prover, goal, partial(with_rewriting, terms=terms, then=signed, otherwise=otherwise))


def _plainly(prover: Prover, goal: Node) -> Proof | None:
    if proof := by_first([by_inspection], prover, goal):
        return proof
    if goal.op in ("and", "forall"):
        return by_structure(prover, goal, Prover.plainly)
    return by_first([by_descartes], prover, goal) or by_z3_briefly(prover, goal)


def _cheaply(prover: Prover, goal: Node) -> Proof | None:
    if proof := by_first([by_inspection], prover, goal):
        return proof
    if goal.op in ("and", "forall"):
        return by_structure(prover, goal, Prover.holds)
    return _prepared(prover, goal, ranged_gaps(goal), partial(by_first, CHEAP), by_terms_briefly)


def by_any_tactic(prover: Prover, goal: Node) -> Proof | None:
    if proof := by_first([by_inspection, by_descartes], prover, goal):
        return proof
    return with_factor_signs(prover, goal, lambda wiser, same: by_first(FULL, wiser, same))


def _fully(prover: Prover, goal: Node, tactic: Tactic) -> Proof | None:
    if goal.op != "and" and (proof := by_first([by_inspection], prover, goal)):
        return proof
    prover.budget.spend("goals")
    prover.budget.spend("steps", 2)
    if goal.op in ("and", "forall"):
        return by_structure(prover, goal, Prover.prove)
    terms = ranged_gaps(goal, *linked_facts(Goal(prover.context, goal)))
    return _prepared(prover, goal, terms, tactic, by_terms)


def new_prover(
    budget: Budget, facts: Iterable[Node] = (), samples: Iterable[Sample] = (), tactic: Tactic = by_any_tactic
) -> Prover:
    """Its `prove` takes a goal apart and prepares it, and then calls `tactic`."""
    return Prover(Context(budget).given(*facts), Strategy(_plainly, _cheaply, partial(_fully, tactic=tactic)), samples)
