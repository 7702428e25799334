"""What an edit does to a formula: which names it brings or takes away, and how much of the formula it leaves."""

from __future__ import annotations

from flexsym.core import names
from flexsym.kernel.terms import ZERO, Node
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family, inverted, quantities
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.diagnosis.rulings import Mend
from flexsym.manuscripts.filtering.variants import leaves
from flexsym.manuscripts.lemmas.descriptions import NAMED
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.repairs.edits import node_at

PLAIN = 1.2  # the highest cost of an edit that undoes a plain slip, and of a route that is short
MAX_ODD = 3  # quantities in one camp alone that one edit may account for


def length_of(relation: Node) -> int:
    return sum(
        leaf.size if leaf.op in ("sum", "product", "integral", "matrix", "det") or inverted(leaf) else 1
        for leaf in leaves(Node("add", relation.args))
    )


def is_hapax(quantity: Node, trial: Trial) -> bool:
    """Whether the manuscript has this name nowhere else, so that it is likely a misprint."""
    return quantity.op != "opaque" and trial.target.scope.symbols.uses[family(quantity)] <= 1


def is_a_swap(mend: Mend) -> bool:
    """One name written for another."""
    old = node_at(mend.printed, mend.path)
    return old.op in QUANTITIES and mend.new.op in QUANTITIES and old.size == mend.new.size


def is_a_restatement(trial: Trial) -> bool:
    head = trial.target.relation.args[0]
    return any(fact.definition is not None and fact.definition.head == head for fact in trial.route.sources)


def is_a_datum(fact: Fact) -> bool:
    """Whether it gives a symbol a number; or the prose sets anything to a number, or one symbol to another."""
    left, right = fact.relation.args[0], fact.relation.args[-1]
    if fact.is_displayed or fact.unwritten:
        return fact.is_value and left.op == "sym"
    return (right.op == "num" and right != ZERO) or (left.op == "sym" and (right.op == "sym" or fact.is_value))


def new_symbols(mend: Mend, trial: Trial) -> list[Node]:
    """The quantities of a formula that nothing before it has."""
    relation = trial.route.read(mend.printed, trial.target)
    known = frozenset().union(*(families(fact.relation) for fact in trial.route.sources))
    known = trial.target.scope.with_reach(known) if is_a_swap(mend) else known
    known |= families(relation.args[0]) if not trial.route.premises() else frozenset()
    if mend.cost <= PLAIN:  # what the edit leaves in place cancels out, since the route then fits
        known |= families(trial.route.read(mend.edited, trial.target))
    return [quantity for quantity in trial.odd if quantity in quantities(relation) and family(quantity) not in known]


def brings_its_own(mend: Mend, trial: Trial) -> bool:
    """Whether the formula says something new. A symbol that stands nowhere else is likelier a misprint."""
    return any(not is_hapax(quantity, trial) for quantity in new_symbols(mend, trial))


def only_changes_a_mark(mend: Mend, trial: Trial) -> bool:
    """Whether it writes x for x^d or for x with a bar. The text often equates such names in words."""
    old = node_at(mend.printed, mend.path)
    if old.op not in NAMED or mend.new.op not in NAMED or is_hapax(old, trial) or "'" in old.value + mend.new.value:
        return False
    dated = any(part.op == "index" and part.args == mend.new.args for part in mend.printed.walk())
    if old.op == "sym" and mend.new.op == "index" and dated and "rest" not in trial.target.scope.cues.operations:
        return False  # its neighbours have kept the subscript that it has lost
    same_place = old.args == mend.new.args or not (old.args and mend.new.args)
    (base, subscript, marks), other = names.split(old.value), names.split(mend.new.value)
    return same_place and (base, subscript) == other[:2] and not (marks and other[2])


def _rates(relation: Node) -> int:
    """How many different derivatives stand in it."""
    return len({leaf for leaf in leaves(Node("add", relation.args)) if leaf.has("diff")})


def trades_an_unknown(mend: Mend, trial: Trial) -> bool:
    """Whether it adds or drops a rate or a call that stands nowhere else in the link, or a name that the route defines.

    The text may know that such a term is zero, or the route may have stopped halfway.
    """
    before, after = (set(quantities(trial.route.read(side, trial.target))) for side in (mend.printed, mend.edited))
    if (before - after and after - before) or is_a_swap(mend):
        return False  # one was written for another
    defined = {family(fact.definition.head) for fact in trial.route.sources if fact.definition is not None}
    kept = {family(quantity) for quantity in before & after}
    changed = [quantity for quantity in before ^ after if family(quantity) not in kept or "'" in str(quantity.value)]
    rates = _rates(mend.printed) != _rates(mend.edited)
    return rates or any(q.op == "apply" or (q in after and family(q) in defined) for q in changed)
