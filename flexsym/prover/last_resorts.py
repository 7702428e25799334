"""The tactics for a claim that the usual ones leave open. They have a search and a budget of their own.

On two kinds of claim they are much the stronger, and the usual search can run for long in vain: an inequality in one
variable, and one that is the same when its variables are rotated. There they follow a short turn of the usual search.
"""

from contextlib import suppress
from functools import partial

from flint import arb, fmpq

from flexsym.core.claim import Claim
from flexsym.kernel.balls import Evaluator
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.checker import Proof
from flexsym.kernel.logic import gap
from flexsym.kernel.terms import INEQUALITIES, RANGES, Node, conjuncts
from flexsym.prover.attempts import Attempt
from flexsym.prover.declining import unless_declined
from flexsym.prover.expansions import is_transcendental
from flexsym.prover.goals import Prover, Tactic
from flexsym.prover.strategy import by_any_tactic, by_first
from flexsym.prover.tactics.case_splits import by_cases
from flexsym.prover.tactics.connectives import by_one_part
from flexsym.prover.tactics.equations import by_elimination, by_inverse_functions, by_square_root
from flexsym.prover.tactics.homogenising import by_homogenising, by_ordering_with_one
from flexsym.prover.tactics.inspection import by_inspection
from flexsym.prover.tactics.linear_bounds import by_linear_bounds
from flexsym.prover.tactics.means import by_means
from flexsym.prover.tactics.polynomial_signs import by_ordering
from flexsym.prover.tactics.real_arithmetic import by_z3_at_last, by_z3_briefly
from flexsym.prover.tactics.side_conditions import by_hard_answers
from flexsym.prover.tactics.square_sums import by_sum_of_squares
from flexsym.prover.tactics.substitutions import by_common_angle
from flexsym.prover.tactics.taylor_models import by_splitting_range, by_taylor_models

SHORT_TURN, LAST_TURN = 0.15, 1.5  # each a multiple of the claim's effort
FEW_VARIABLES = 4  # with more, z3 can overrun its limit by minutes
LAST_RESORTS: list[Tactic] = [
    by_inspection,
    by_common_angle,
    by_homogenising,
    by_means,
    partial(by_ordering, deepest=4),
    by_ordering_with_one,
    by_sum_of_squares,
    by_inverse_functions,
    by_elimination,
    by_square_root,
    by_splitting_range,
    by_hard_answers,
    by_cases,
    by_taylor_models,
    partial(by_linear_bounds, least_variables=2),
    by_one_part,
    by_z3_briefly,
]


def by_last_resorts(prover: Prover, goal: Node) -> Proof | None:
    return by_first(LAST_RESORTS, prover, goal)


def _is_cyclic(relation: Node) -> bool:
    """Whether its gap has the same value at one point and at that point's rotation."""
    names = sorted(relation.free)
    values = [fmpq(k * k + 2, 5 * k + 31) for k in range(len(names))]
    with suppress(GiveUp):
        points = (dict(zip(names, turned, strict=True)) for turned in (values, values[1:] + values[:1]))
        here, there = (Evaluator().value(gap(relation), point) for point in points)
        return bool(arb(here - there).contains(0))
    return False


def _is_elementary(claim: Claim) -> bool:
    return not claim.statement.has(*RANGES, "apply", "index", "forall")


def suits_last_resorts(claim: Claim) -> bool:
    statement = claim.statement
    if not _is_elementary(claim) or any(part.op not in INEQUALITIES for part in conjuncts(statement)):
        return False
    if len(statement.free) - sum(fact.op == "=" and bool(fact.free & statement.free) for fact in claim.assume) == 1:
        return any(is_transcendental(part) and part.free for part in statement.walk())
    return all(len(part.free) >= 3 and _is_cyclic(part) for part in conjuncts(statement))


def _turn(attempt: Attempt, share: float, tactic: Tactic) -> Proof | None:
    with unless_declined():  # NumPy may decline too, and the usual search must still have its turn
        return attempt.afresh(share * attempt.budget.effort, tactic).search()
    return None


def search_early(attempt: Attempt) -> Proof | None:
    """The short turn comes first since its proofs are the easier to read."""
    return _turn(attempt, SHORT_TURN, by_any_tactic) or _turn(attempt, LAST_TURN, by_last_resorts)


def search_last(attempt: Attempt, tried: bool) -> Proof | None:
    """After the usual search and the hunt for a witness. `tried` says that `search_early` has failed."""
    claim = attempt.claim
    if not _is_elementary(claim):
        return None
    if not tried and (proof := _turn(attempt, LAST_TURN, by_last_resorts)):
        return proof
    algebraic = not any(is_transcendental(part) for node in (claim.statement, *claim.assume) for part in node.walk())
    if algebraic and len(claim.names) <= FEW_VARIABLES:
        return _turn(attempt, 1, partial(by_first, [by_inspection, by_elimination, by_z3_at_last]))
    return None
