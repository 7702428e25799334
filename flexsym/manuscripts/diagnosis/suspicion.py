"""Whether a near miss is evidence of a slip, or only of two formulas that resemble each other."""

from __future__ import annotations

from flexsym.core import names
from flexsym.kernel.terms import Node
from flexsym.manuscripts.algebra.quantities import families, inverted, quantities
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.diagnosis.close_calls import speaks_for_itself
from flexsym.manuscripts.diagnosis.edit_kinds import (
    PLAIN,
    brings_its_own,
    is_a_restatement,
    is_a_swap,
    is_hapax,
    length_of,
    new_symbols,
    only_changes_a_mark,
    trades_an_unknown,
)
from flexsym.manuscripts.diagnosis.innocence import has_an_innocent_reason, is_inside_an_inverse
from flexsym.manuscripts.diagnosis.roles import AVERAGE, CHAIN, CLOSED_FORM, COMMENT, DERIVATIVE, LIMIT, Role
from flexsym.manuscripts.diagnosis.rulings import Mend
from flexsym.manuscripts.lemmas.descriptions import NAMED
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.namings import Naming
from flexsym.manuscripts.routes.route import Route
from flexsym.repairs.edits import node_at

# The highest cost of a route and an edit together at which a near miss is believed.
_BELIEVED = {Derived.NOT: 2.6, Derived.PERHAPS: 3.6, Derived.SURELY: 4.4}
_ASSERTED = 6.0
_SHARES = ("alpha", "beta", "gamma", "delta", "theta", "rho")  # which a text seldom puts to 1 in words


def reach_of(role: Role, printed: Node) -> float:
    """The longer a formula, the less likely it is to be one edit from a route by chance."""
    return (_ASSERTED if role.asserted else _BELIEVED[role.derived]) + min(0.2 * max(length_of(printed) - 5, 0), 1.8)


def is_too_slight(mend: Mend, trial: Trial, role: Role) -> bool:
    """Whether an edit is poor grounds for a refutation: in a + b = 2a, the text may simply have said that b is a."""
    if isinstance(trial.route, Naming):
        return True
    old = node_at(mend.printed, mend.path)
    if old.op == "sym" and mend.new.op in ("sym", "index") and old.value == names.split(mend.new.value)[0]:
        return True  # the words may give the member in terms of the plain name, as in λ_1 = 2λ
    slight = length_of(mend.printed) <= 5 or (len(trial.route.sources) > 2 and not trial.target.scope.cited)
    return role.asserted != DERIVATIVE and is_a_swap(mend) and bool(trial.odd) and slight


def _is_a_name(side: Node) -> bool:
    return (side.op in NAMED and not inverted(side)) or differentiated_name(side) is not None


def _breaks_an_assertion(mend: Mend, trial: Trial, role: Role) -> bool:
    """Where the form of a link asserts it, any edit counts that does not merely do away with a new symbol."""
    new = brings_its_own(mend, trial) if role.asserted == DERIVATIVE else new_symbols(mend, trial)
    lost_on_the_left = role.asserted == CHAIN and mend.path[0] == 0 and len(mend.path) > 1
    slight = 0 <= node_at(mend.printed, mend.path).size - mend.new.size <= 2
    return not new or lost_on_the_left or slight or role.asserted == COMMENT


def _cancels_a_new_symbol(mend: Mend, trial: Trial) -> bool:
    return mend.cost > PLAIN and bool(
        set(trial.odd) & set(quantities(mend.printed.args[1])) & set(quantities(mend.new))
    )


def _only_renames(trial: Trial, role: Role) -> bool:
    """Whether the route would make a new name with a label, such as L_q, the same as a name that has none."""
    head, route = trial.target.printed.args[0], trial.route
    if role.derived or head.op != "sym" or names.is_starred(head.value) or not names.split(head.value)[1]:
        return False
    renamed = [name for name, _ in route.renaming] == [head.value]
    return renamed and type(route) is Route and not any(fact.optimal or fact.is_value for fact in route.sources)


def _may_be_another_formula(mend: Mend, trial: Trial, role: Role) -> bool:
    """Whether the edit changes so much that the link may well say something else than its route does."""
    printed, old = mend.printed, node_at(mend.printed, mend.path)
    if mend.cost > 2.5 and mend.new.op in ("mul", "div") and role.derived < Derived.SURELY:
        return True  # several factors at once can turn almost any equation into another
    if any(fact.unwritten for fact in trial.route.sources) and set(quantities(printed)) != set(quantities(mend.edited)):
        return True  # the convention may not hold for this name
    if all(map(_is_a_name, printed.args)) or trades_an_unknown(mend, trial) or only_changes_a_mark(mend, trial):
        return True
    if old.op == "add" and length_of(Node("=", (old,))) - length_of(Node("=", (mend.new,))) > 1:
        return True  # a whole term more is a richer model, and no slip
    if _only_renames(trial, role):
        return True
    if not families(printed.args[1]) and not trial.route.premises():
        return True  # numbers have been put in
    misnamed = is_a_swap(mend) and role.derived == Derived.SURELY and not is_a_restatement(trial)
    return brings_its_own(mend, trial) and not misnamed


def _is_long_enough(printed: Node, trial: Trial, role: Role) -> bool:
    plain = bool(trial.route.premises()) and trial.route.cost < 0.7 and not trial.odd
    if role.derived == Derived.SURELY or (role.derived and plain):
        return length_of(printed) >= 3
    return length_of(printed) >= (4 if role.derived else 5)


def _is_meant_as_an_identity(mend: Mend, trial: Trial) -> bool:
    """A lone equation is an identity with a slip only if its sides are much alike."""
    scope, printed = trial.target.scope, mend.printed
    worked_out = len(scope.statement.links) > 1 or scope.cues.derived == Derived.SURELY
    if worked_out and mend.cost <= PLAIN and families(printed) == families(mend.edited):
        return length_of(printed) >= 5 and not scope.cues.conditional and not scope.cues.equating
    return length_of(printed) >= 7 and not trial.odd and not scope.cues.conditional


def _is_meant_to_follow(mend: Mend, trial: Trial, role: Role) -> bool:
    """From the route's sources. An edit that changes which quantities it has needs words that say so."""
    scope, sources = trial.target.scope, trial.route.sources
    richer = bool(families(trial.target.relation).difference(*(families(fact.relation) for fact in sources)))
    if scope.cues.giving or (scope.cues.varying and scope.cues.conditional and richer and not scope.cited):
        return False  # "if we extend the model, it becomes"
    before, after = set(quantities(mend.printed)), set(quantities(mend.edited))
    alike = before == after or any(is_hapax(quantity, trial) for quantity in before - after)
    if not is_a_restatement(trial) or scope.cited:
        return alike or role.derived > Derived.NOT
    elsewhere = not any(scope.ledger.is_open(fact.path) for fact in sources)
    announced = any(fact.statement in scope.sentence.statements for fact in sources if not fact.is_displayed)
    if scope.cues.varying and not announced and (elsewhere or role.derived < Derived.SURELY):
        return False
    share = before < after and all(q.op == "sym" and q.value in _SHARES for q in after - before)
    return alike or role.derived >= (Derived.PERHAPS if share else Derived.SURELY)


def is_evidence(mend: Mend, trial: Trial, role: Role) -> bool:
    """The less the text asserts the link, the more the near miss itself must show."""
    if trial.route.cost + mend.cost > reach_of(role, mend.printed) or has_an_innocent_reason(mend, trial, role):
        return False
    if is_inside_an_inverse(mend):
        return role.derived > Derived.NOT and bool(trial.route.premises())
    if role.asserted in (CHAIN, DERIVATIVE, CLOSED_FORM, LIMIT, AVERAGE, COMMENT):
        return _breaks_an_assertion(mend, trial, role)
    if _cancels_a_new_symbol(mend, trial):
        return False
    if speaks_for_itself(mend, trial, role):
        return True
    if _may_be_another_formula(mend, trial, role) or not _is_long_enough(mend.printed, trial, role):
        return False
    return _is_meant_to_follow(mend, trial, role) if trial.route.sources else _is_meant_as_an_identity(mend, trial)


def is_a_misprint(mend: Mend, source: Fact) -> bool:
    """Whether an edit to a source is believed, though the later formula has no slip of its own to be explained.

    That formula may just take a further step in words, so the edit must keep the source's quantities.
    """
    if set(quantities(mend.printed)) != set(quantities(mend.edited)):
        return False
    if abs(length_of(mend.printed) - length_of(mend.edited)) > 2:
        return False  # the later formula is likelier to have lost so much
    return source.standing == Standing.OPEN or mend.cost <= 1
