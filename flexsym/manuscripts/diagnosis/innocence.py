"""Innocent reasons for a near miss: a step that the words take, a new name or example, or mere chance."""

from __future__ import annotations

from flexsym.core import names
from flexsym.kernel.terms import ZERO, Node
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family, inverted, quantities
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.facts import Standing
from flexsym.manuscripts.diagnosis.edit_kinds import (
    is_a_datum,
    is_hapax,
)
from flexsym.manuscripts.diagnosis.plausibility import is_recast
from flexsym.manuscripts.diagnosis.roles import Role
from flexsym.manuscripts.diagnosis.rulings import Mend
from flexsym.manuscripts.filtering.variants import is_leaf, leaves
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.namings import Naming
from flexsym.manuscripts.routes.kinds.truncations import Truncation
from flexsym.manuscripts.routes.route import Route
from flexsym.repairs.edits import negated, node_at


def _only_names_a_value(mend: Mend, trial: Trial) -> bool:
    """Whether the edit undoes a substitution that the text may make in words, as "with two firms" puts 2 for n."""
    old = node_at(mend.printed, mend.path)
    if mend.new.op in QUANTITIES and old.op == "num":
        return mend.new in trial.odd and mend.new not in quantities(mend.printed.args[mend.path[0]])
    if old.args and not families(old):  # as (4/5) 15 stands for p W
        return bool((set(trial.odd) & set(quantities(mend.new))) - set(quantities(mend.printed.args[mend.path[0]])))
    gone = old.op in QUANTITIES and mend.new.op == "num" and old not in quantities(mend.edited)
    return gone and not is_hapax(old, trial)


def _swaps_statistics(mend: Mend, trial: Trial) -> bool:
    """Expectations and variances are related by laws that no route knows, so one may well stand for another."""
    before, after = ({q for q in quantities(side) if q.op == "opaque"} for side in (mend.printed, mend.edited))
    old = node_at(mend.printed, mend.path)
    if old.op == mend.new.op == "opaque" and old.value == mend.new.value:  # a slip inside one
        inside = [set(quantities(Node("add", part.args))) for part in (old, mend.new)]
        return len(inside[0]) < 2 or inside[0] != inside[1]
    return bool(before - after) or bool(after - before and before & set(trial.odd))


def _restores_what_was_neglected(mend: Mend, trial: Trial) -> bool:
    """Whether the text approximates, and the edit makes the formula longer, as putting back a small term does."""
    if mend.printed.op != "~" and "approximate" not in trial.target.scope.cues.operations:
        return False
    before, after = (
        [leaf for leaf in leaves(part) if leaf.op != "num"] for part in (node_at(mend.printed, mend.path), mend.new)
    )
    if isinstance(trial.route, Truncation):  # an equals sign may stand for any looser approximation
        return mend.printed.op == "=" and len(after) < len(before)
    return type(trial.route) is Route and len(after) > len(before)


def _names_a_variant(mend: Mend, trial: Trial) -> bool:
    """Whether a name such as Q_0 lacks a quantity that the route has, as the benchmark of a simpler model does."""
    head = mend.printed.args[0].value
    marked = any(name == head and not trial.target.scope.ledger.is_optimum(name) for name, _ in trial.route.renaming)
    return marked and families(mend.printed) < families(mend.edited)


def _takes_its_own_label(mend: Mend) -> bool:
    """Whether a formula for γ_1 has μ_1 where that for a plain γ has μ."""
    head, old = mend.printed.args[0], node_at(mend.printed, mend.path)
    if not head.op == old.op == mend.new.op == "sym":
        return False
    letter, label, _ = names.split(old.value)
    return bool(label) and label == names.split(head.value)[1] and mend.new.value == letter


def _rests_on_marks_alone(trial: Trial) -> bool:
    """Whether the route only takes a marked name for the plain one, or for the one that is defined beside it.

    A star may just as well mark another country, as in L = γN and L^* = (1 - γ)N.
    """
    route, scope = trial.route, trial.target.scope
    if type(route) is not Route or not (route.renaming or any(not step.fact.place for step in route.steps)):
        return bool(route.renaming) and not route.sources and trial.target.opening
    written = [fact for fact in route.sources if fact.place]
    beside = [fact for fact in written if fact.statement and fact.statement.display == scope.statement.display]
    return not written or (written == beside and scope.statement.joint in (",", "and") and trial.target.opening)


def is_a_restated_value(trial: Trial, role: Role) -> bool:
    """Whether a name is simply given another number, as a further example does. That is no rounding of the first."""
    sources = trial.route.sources
    stated = len(sources) == 1 and sources[0].is_value and sources[0].standing == Standing.GIVEN
    return stated and bool(role.given) and sources[0].relation.args[1].op == "num"


def _may_be_a_step_in_words(mend: Mend, trial: Trial) -> bool:
    scope, printed = trial.target.scope, mend.printed
    if any(name in mend.edited.free - printed.free for name, _ in scope.tendencies):
        return True  # the words take it to a limit
    if scope.cues.simplifying and trial.route.chooses_its_subject and families(mend.edited) - families(printed):
        return True  # the words may have put a number for what it lacks
    if not trial.target.opening and all(side.op == "sym" for side in printed.args):
        return True  # a chain of names, as of rates that are all equal
    return (
        _swaps_statistics(mend, trial) or _only_names_a_value(mend, trial) or _restores_what_was_neglected(mend, trial)
    )


def _may_be_something_new(mend: Mend, trial: Trial, role: Role) -> bool:
    """A new name, a further example or a variant of the model."""
    printed, old = mend.printed, node_at(mend.printed, mend.path)
    if is_recast(trial):  # a longer route may have come down to that, once its idle steps were left out
        return True
    if role.given and len(mend.path) == 1 and old.op in QUANTITIES and not trial.target.scope.mentions(family(old)):
        return True  # a new name is no misprint for an old one
    if role.given and mend.path == (1,) and old.op == "num" and any(map(is_a_datum, trial.route.sources)):
        return True  # a further example gives it another number
    if trial.odd and not families(printed.args[1]) and printed.args[1] != ZERO:
        return True  # it may be a condition, or a worked example
    if isinstance(trial.route, Naming):  # a new name may have a term more or less, or be a gain where that was a loss
        opposite = len(mend.path) == 1 and negated(old) == mend.new
        if mend.cost > 2 or families(printed) != families(mend.edited) or opposite:
            return True
    return _takes_its_own_label(mend) or (role.derived < Derived.SURELY and _names_a_variant(mend, trial))


def _may_fit_by_chance(mend: Mend, trial: Trial) -> bool:
    printed, old = mend.printed, node_at(mend.printed, mend.path)
    if is_leaf(old) and is_leaf(mend.new) and abs(old.size - mend.new.size) > 2:
        return True  # one call for another, whose arguments the text may equate
    if trial.odd and mend.cost > 2.7 and mend.new.op in ("mul", "div"):
        return True  # three factors can stand in for any name that the text defines in words
    if (
        mend.cost > 2.5
        and any(step.equation is not None for step in trial.route.steps)
        and len(trial.route.sources) > 1
    ):
        return True  # a term or a factor can be found for nearly any pair of equations that are solved together
    shaped = ZERO in printed.args or printed.args[0].op in QUANTITIES
    in_one_unknown = trial.route.chooses_its_subject and len(families(printed)) < 2 and not shaped
    if in_one_unknown and trial.target.scope.cues.operations - {"optimise"}:
        return True  # such equations resemble each other, and the words speak of more than an optimum
    return _rests_on_marks_alone(trial)


def is_inside_an_inverse(mend: Mend) -> bool:
    """Whether it changes the argument of a call such as F^{-1}(p)."""
    return bool(inverted(node_at(mend.printed, mend.path)) and inverted(mend.new))


def has_an_innocent_reason(mend: Mend, trial: Trial, role: Role) -> bool:
    """These count however plainly the link is asserted."""
    if _may_be_a_step_in_words(mend, trial):
        return True
    return not is_inside_an_inverse(mend) and (
        _may_be_something_new(mend, trial, role) or _may_fit_by_chance(mend, trial)
    )
