"""What the author meant by a link. Only a link that is asserted can be refuted."""

from __future__ import annotations

from dataclasses import dataclass

from flexsym.kernel.terms import RANGES, ZERO, Node
from flexsym.manuscripts.algebra.averages import with_averages
from flexsym.manuscripts.algebra.quantities import (
    QUANTITIES,
    contains,
    families,
    family,
    inverted,
    is_limit,
    is_member_derivative,
    is_statistic,
    quantities,
)
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.inquiries import query
from flexsym.manuscripts.context.ledger import LEMMAS
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.filtering.variants import leaves
from flexsym.manuscripts.routes.route import Target

CHAIN, DERIVATIVE, CLOSED_FORM, LEMMA, SENTENCE, COMMENT = (
    "a link in a chain", "a derivative", "a closed sum or integral", "a lemma", "its sentence", "a comment",
)  # fmt: skip
LIMIT, AVERAGE = "a limit", "an expectation"


@dataclass(frozen=True)
class Role:
    """What a link is if no route gives it: a premise for the reason `given`, or else not followed."""

    asserted: str = ""  # by what
    given: str = ""
    derived: Derived = Derived.NOT


def _is_worked_out(side: Node, scope: FormulaScope) -> bool:
    """Whether it is a limit, or a statistic of a formula, and so has a value that no definition is free to choose."""
    if side.op != "opaque" or not side.args:
        return False
    if is_limit(side):
        unknown = (q for q in quantities(side.args[0]) if q.op != "sym" and not scope.definitions(family(q)))
        return next(unknown, None) is None
    compound = is_statistic(side) and side.args[0].op == "add" and scope.cues.derived > Derived.NOT
    return compound or families(with_averages(side, scope)) != families(side)


def _closes_a_form(left: Node, right: Node, scope: FormulaScope) -> str:
    """LIMIT or AVERAGE, if the left side is one that the text gives all the means to work out; or ""."""
    if not _is_worked_out(left, scope) or scope.cues.conditional and not scope.cues.derived:
        return ""
    inside = left.args[0] if is_limit(left) else with_averages(left, scope)
    known = scope.with_reach(families(inside))
    if is_limit(left):
        return LIMIT if left.args[1].free <= known and families(right) <= known | left.args[2].free else ""
    shown = {family(quantity) for quantity in quantities(with_averages(right, scope))}
    return AVERAGE if inside != left and shown <= known and right != ZERO else ""


@query
def is_new_name(side: Node, other: Node, scope: FormulaScope) -> bool:
    if side.op not in QUANTITIES or _is_worked_out(side, scope):
        return False
    return not contains(other, side) and all(fact.unwritten for fact in scope.definitions(family(side)))


def _is_an_optimum(left: Node, right: Node, scope: FormulaScope) -> bool:
    """Whether it gives the optimal value of a name that earlier formulas have. C^* = C(Q^*) only names that value."""
    if left.op not in ("sym", "apply", "index") or not families(right) or not scope.ledger.is_optimum(left.value):
        return False
    plain = scope.symbols.plain(left.value)
    return plain is not None and bool(scope.mentions(plain)) and not (right.op == "apply" and right.value == plain)


def _is_a_condition_on_a_call(left: Node, right: Node, scope: FormulaScope) -> bool:
    """Whether the words optimise, and a known function is set to a level, as in F(Q) = b/(b + h)."""
    level = left.op == "apply" and bool(left.free) and bool(right.free) and left.free.isdisjoint(right.free)
    return level and "optimise" in scope.cues.operations and bool(scope.mentions(family(left)))


def _closes_a_range(left: Node, right: Node) -> bool:
    """Whether a sum or an integral of known terms is set equal to a formula in the same symbols."""
    written_out = right.has("index") and not left.free and families(right) <= families(left)
    known = (
        not left.has("apply", "opaque") and not right.has("apply", "opaque") and (written_out or not left.has("index"))
    )
    return left.has(*RANGES) and known and (written_out or (bool(right.free) and families(right) <= families(left)))


def _derivative_is_asserted(left: Node, right: Node, target: Target) -> bool:
    if not (left.has("diff") or is_member_derivative(left)) or (
        right == ZERO and len(target.scope.statement.links) == 1
    ):
        return False
    subject = differentiated_name(left)
    if subject is None:
        return left.op == "diff" and not left.has("apply", "index", "opaque") and left.value in left.args[0].free
    if family(subject) in families(right):
        return False  # a differential equation
    facts = [fact for fact in target.scope.definitions(family(subject)) if not fact.is_value]
    defined = any(fact.definition and fact.definition.head != left for fact in facts)
    return defined or bool(target.scope.cited and "differentiate" in target.scope.cues.operations)


def _later_link(target: Target, k: int) -> Role:
    scope, (left, right) = target.scope, target.relation.args
    links = scope.statement.links
    if (right == ZERO and k == len(links) - 1) or (left == ZERO and k == 1):
        return Role(given="a condition")
    if "dots" in (left.value, right.value):
        return Role(derived=Derived.PERHAPS)  # steps are left out here
    if is_new_name(left, right, scope) and _is_an_optimum(left, right, scope):  # as in q_1^* = q_2^* = ...
        return Role(derived=max(scope.cues.derived, Derived.PERHAPS))
    if is_new_name(right, left, scope) or is_new_name(left, right, scope):
        return Role(given="it names a value")
    chained = any(link.readings and link.readings[0].op in ("=", "~") for link in links[:k])
    return Role(CHAIN if chained else "", derived=Derived.SURELY)


def _continues_the_row_above(left: Node, scope: FormulaScope) -> bool:
    """Whether two rows of a display have the same left side, as the rows of a calculation do."""
    statement, above = scope.statement, scope.ledger.recent[-1] if scope.ledger.recent else None
    if statement.joint != "row" or above is None or above.statement is None:
        return False
    if above.is_value and not above.relation.args[1].args:
        return False
    plain = not (statement.conditions or statement.remarked or above.statement.conditions or above.statement.remarked)
    return plain and above.statement.display == statement.display and above.relation.args[0] == left


def _names_above(scope: FormulaScope) -> frozenset[str]:
    return families(scope.ledger.recent[-1].relation.args[1])


def _is_a_value_at_an_optimum(left: Node, scope: FormulaScope) -> bool:
    """Whether a function that has a formula is called at an optimum, as in C(Q^*)."""
    optima = [arg for arg in left.args if arg.op == "sym" and scope.ledger.is_optimum(arg.value)]
    return left.op == "apply" and scope.general(family(left)) is not None and bool(optima)


def _marks_a_decision(name: str, right: Node, scope: FormulaScope) -> bool:
    """Whether a new name, such as p_0, marks a symbol of an earlier formula, and is given in that formula's others."""
    plain = scope.symbols.plain(name)
    if plain is None or scope.mentions(name) or scope.general(plain) or plain in right.free or not right.free:
        return False
    earlier = [families(fact.relation) for fact in scope.mentions(plain)]
    return any(right.free <= scope.with_reach(known) for known in earlier)


def _combines_results(left: Node, right: Node, scope: FormulaScope) -> bool:
    """Whether the left side is the difference or the ratio of two marked names that have formulas."""
    named = quantities(left)
    marked = len(named) == 2 and all(q.op == "sym" and scope.symbols.plain(q.value) for q in named)
    known = marked and all(scope.definitions(q.value) and not contains(right, q) for q in named)
    return known and bool(right.free) and not (scope.cues.conditional or scope.cues.equating)


def _first_link(target: Target) -> Role:
    scope, (left, right) = target.scope, target.relation.args
    cues, theorem = scope.cues, scope.sentence.theorem
    unheard_of = right.op in ("sym", "apply") and not scope.mentions(family(right))
    if unheard_of and len(scope.statement.links) > 1 and left.op not in QUANTITIES:
        return Role(given="it names a value")
    if _derivative_is_asserted(left, right, target):
        return Role(DERIVATIVE, derived=Derived.SURELY)
    if _closes_a_range(left, right) and not cues.conditional:
        return Role(CLOSED_FORM, derived=Derived.SURELY)
    if len(scope.statement.links) > 1 and not families(target.relation):  # arithmetic
        return Role(CHAIN, derived=Derived.SURELY)
    if not cues.giving and (form := _closes_a_form(left, right, scope)):
        return Role(form, derived=Derived.SURELY)
    if cues.giving and not (_continues_the_row_above(left, scope) and families(right) <= _names_above(scope)):
        return Role(given=f"defines {family(left)}" if left.op in QUANTITIES else "the text gives it")
    if right == ZERO and all(leaf.op == "diff" or differentiated_name(leaf) is not None for leaf in leaves(left)):
        return Role(given="a condition")
    if not families(target.relation) and left.args and left.op != "neg":  # arithmetic, perhaps in unspoken units
        return Role(derived=Derived.SURELY)
    if len(scope.statement.links) > 1 and is_new_name(left, right, scope) and not _is_an_optimum(left, right, scope):
        return Role(given=f"defines {family(left)}")
    if inverted(left) and scope.general(family(left)) is not None and left.free <= right.free:
        return Role(derived=Derived.SURELY)
    if cues.names_a_step:
        return Role(SENTENCE, derived=Derived.SURELY)
    if theorem is not None and theorem.kind in LEMMAS and not cues.conditional:
        return Role(LEMMA, derived=Derived.SURELY)
    if _is_worked_out(left, scope) and not is_new_name(right, left, scope) and (right != ZERO or is_limit(left)):
        return Role(derived=max(cues.derived, Derived.PERHAPS))
    derived = cues.derived
    if left.op not in QUANTITIES and (scope.statement.joint == "row" or _combines_results(left, right, scope)):
        derived = max(derived, Derived.PERHAPS)
    if _continues_the_row_above(left, scope):
        derived = Derived.SURELY
    if left.op not in QUANTITIES or contains(right, left):
        return Role(given="" if derived else "an equation that the text gives", derived=derived)
    name = family(left)
    if _is_a_value_at_an_optimum(left, scope):
        return Role(derived=Derived.SURELY)
    if _is_an_optimum(left, right, scope) or _is_a_condition_on_a_call(left, right, scope):
        return Role(derived=max(derived, Derived.PERHAPS))
    if "optimise" in cues.operations and left.op == "sym" and _marks_a_decision(name, right, scope):
        return Role(derived=max(derived, Derived.PERHAPS))
    if any(not fact.unwritten for fact in scope.definitions(name)):
        return Role(given="" if derived else f"defines {name} anew", derived=derived)
    known = bool(scope.mentions(name)) or (scope.symbols.plain(name) is not None and "optimise" in cues.operations)
    follows = derived == Derived.SURELY or (derived and known)
    if target.printed.args[0].value in scope.symbols.densities:  # it is filed under its distribution
        name = target.printed.args[0].value
    return Role(given="" if follows else f"defines {name}", derived=derived)


@query
def role_of(target: Target, k: int) -> Role:
    """Of an equality or an approximation."""
    statement = target.scope.statement
    if target.vanishing and all(differentiated_name(side) is not None for side in target.relation.args):
        role = Role(given="a condition")  # several derivatives are set to zero, as at a steady state
    else:
        role = _later_link(target, k) if k else _first_link(target)
    if statement.directive.word in ("claim", "from", "stationary"):
        left, right = target.relation.args
        names_a_chain = k == 0 and len(statement.links) > 1 and is_new_name(left, right, target.scope)
        if not (role.given if k else names_a_chain and statement.directive.word == "claim"):
            return Role(COMMENT, derived=Derived.SURELY)
    if statement.tending and k == len(statement.links) - 1:
        return Role(derived=max(role.derived, Derived.PERHAPS))
    if target.printed.op == "~" and target.scope.cues.order and not target.scope.cues.giving:
        return Role(derived=max(role.derived, Derived.PERHAPS))
    if target.printed.op == "~":
        return Role(given="" if k or role.derived else "an approximation that the text gives", derived=role.derived)
    return role
