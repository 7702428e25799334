"""What the rules share. A rule takes a claim and a certificate of terms, and gives claims that together imply it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum
from typing import NamedTuple, TypeVar

from flexsym.core import names
from flexsym.core.claim import Claim, variables_of, varied
from flexsym.kernel.domain import restrictions
from flexsym.kernel.laws import require
from flexsym.kernel.opening import convergence_of
from flexsym.kernel.terms import BINDERS, ENDLESS, FALSE, INFINITY, OPTIMA, TRUE, Node, conjuncts, fresh, sym

VALUED = ("limit", *OPTIMA)
_STRICT = ("<", ">", "!=")


class Domain(Enum):
    """What becomes of the conditions for being defined that the proof of an obligation leaves open."""

    WHOLE = "there may be none"
    KEPT = "they are conditions of the claim"
    RANGE = "they only mark out the values that a variable ranges over"


class Obligation(NamedTuple):
    claim: Claim
    domain: Domain = Domain.WHOLE


class Outcome(NamedTuple):
    """The claim holds, where these conditions for being defined do, if each obligation is met."""

    obligations: list[Obligation]
    where: Sequence[Node] = ()
    trusts: Sequence[str] = ()


Rule = TypeVar("Rule", bound=Callable[..., Outcome])
REDUCTIONS: dict[str, Callable[..., Outcome]] = {}


def reduction(rule: Rule) -> Rule:
    REDUCTIONS[rule.__name__] = rule
    return rule


def marked(name: str, mark: str, taken: Iterable[str]) -> Node:
    """A new variable, such as `Q_prime` or `Q_star` for `Q`."""
    base, subscript, marks = names.split(name)
    return sym(fresh(names.join(base, subscript, [*marks, mark]), taken))


def all_names(claim: Claim) -> set[str]:
    """Those that are bound too."""
    parts = (part for node in (claim.statement, *claim.assume) for part in node.walk())
    return {part.value for part in parts if part.op in ("sym", "apply", "index", "diff", *BINDERS)}


def with_range(body: Node) -> tuple[Node, list[Node]]:
    """An optimum's function, and the range that is written under the operator."""
    if body.op == "cases" and len(body.args) == 2:
        return body.args[0], conjuncts(body.args[1])
    return body, []


def is_open(fact: Node, name: str) -> bool:
    """Whether a fact that holds at one value of the variable also holds at all values near it."""
    if name not in fact.free:
        return True
    if fact.op not in _STRICT or fact.has("floor", "ceil", "sign", "cases", "index", "diff", "sum", "product"):
        return False
    return all(found.condition.op in _STRICT for found in restrictions(fact) if name in found.condition.free)


def _facts_inside(node: Node, facts: list[Node], claim: Claim, own: set[str]) -> list[Node]:
    """Those that hold at every point at which the node's operand is used. `own` is what a term inside it varies."""
    if node.op in ("diff", "derivative"):
        name = node.value if node.op == "diff" else node.args[1].value
        return [fact for fact in facts if is_open(fact, name)]
    bound = variables_of(node) or ({node.value} if node.op in BINDERS else set())
    ranges = with_range(node.args[0])[1] if node.op in OPTIMA else []
    linked = any(fact.free & bound and fact.free & own for fact in (*claim.assume, *ranges))
    require(not linked and not bound & own, "the range of one variable depends on another that is varied")
    if variables_of(node) and (node.op != "limit" or node.value not in claim.statement.free):
        return [*facts, *ranges]
    return [fact for fact in facts if not fact.free & bound]


def facts_around(claim: Claim, term: Node) -> tuple[Node, ...]:
    """What may be assumed at each place where the term stands. Under a derivative, that must also hold nearby."""

    def at_places(node: Node, facts: list[Node]) -> Iterator[list[Node]]:
        if node == term:
            yield facts
            return
        for k, arg in enumerate(node.args):
            if term in arg.walk():
                yield from at_places(arg, facts if k else _facts_inside(node, facts, claim, variables_of(term)))

    require(not any(fact.has("drawn", *VALUED) for fact in claim.assume), "an assumption is not a plain one")
    places = list(at_places(claim.statement, list(claim.assume)))
    require(places, f"{term} does not stand in the claim")
    return tuple(fact for fact in places[0] if all(fact in facts for facts in places))


def require_ranges(claim: Claim, kept: Sequence[Node]) -> None:
    """To leave an assumption out is safe, unless it bounds the variable of an optimum."""
    chosen = {part.value for part in claim.statement.walk() if part.op in OPTIMA}
    for fact in claim.assume:
        is_needed = fact.op != "drawn" and fact.free & chosen
        require(fact in kept or not is_needed, f"{fact} gives the range of an optimum, and cannot be used here")


def _compared(node: Node) -> Node:
    """An infinity equals itself, and nothing that is surely a number."""
    if node.op != "=":
        require(not any(arg in ENDLESS for arg in node.args), "an infinite limit is only compared for equality")
    if not any(arg in ENDLESS for arg in node.args) or node.has(*VALUED):
        return node
    for side in node.args:
        require(side in ENDLESS or not (INFINITY in side.walk() or convergence_of(side)), f"{side} may be infinite too")
    return TRUE if node.args[0] == node.args[1] else FALSE


def with_value(node: Node, term: Node, value: Node) -> Node:
    """With the value at each place where the term stands."""
    if node == term:
        return value
    args = tuple(with_value(arg, term, value) for arg in node.args)
    if args == node.args:
        return node
    return _compared(node.with_args(args)) if value in ENDLESS or node.op == "=" else node.with_args(args)


def restated(claim: Claim, statement: Node, *facts: Node) -> Claim:
    """The claim with a value put in. Each variable that is still varied must keep its range."""
    changed = (claim.statement.free ^ statement.free).union(*(fact.free for fact in facts))
    limited = {part.value for part in statement.walk() if part.op == "limit"}
    require(not changed & limited, "the variable of a limit also stands elsewhere")
    require(not any(fact.free & varied(statement) for fact in facts), "a new fact would narrow a range")
    return claim.given(*facts).about(statement)
