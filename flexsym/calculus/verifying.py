"""The prover, for statements that are built from SymPy expressions."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy as sp

from flexsym.core.claim import Claim
from flexsym.core.errors import ContradictionError, DerivationError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import Node
from flexsym.prover.deciding import decide
from flexsym.syntax.symbolic import carried_assumptions, from_sympy

Given = Iterable[Any]
_TRANSPARENT = (sp.Add, sp.Mul, sp.Pow, sp.log, sp.exp, sp.Abs, sp.Min, sp.Max, sp.Rel, sp.And, sp.Or, sp.Implies)


def relation(left: Any, op: str, right: Any = 0) -> sp.Rel:
    """`left op right`, left for the prover to decide: SymPy's own `<` and `Eq` may answer on the spot.

    >>> x = sp.Symbol("x", positive=True)
    >>> x > 0, relation(x, ">")
    (True, x > 0)
    """
    return sp.Rel(sp.S(left), sp.S(right), "==" if op == "=" else op, evaluate=False)


def gap_of(equation: Any) -> sp.Expr:
    """What an equation sets to zero. An expression stands for itself."""
    return equation.lhs - equation.rhs if isinstance(equation, sp.Eq) else sp.S(equation)


def tree(item: Any) -> Node:
    return item if isinstance(item, Node) else from_sympy(sp.sympify(item, strict=True))


@lru_cache(maxsize=16384)
def _operands(item: sp.Basic) -> frozenset[sp.Basic]:
    """What its arithmetic and its relations are about. SymPy would walk a shared part each time that it stands."""
    if isinstance(item, _TRANSPARENT):
        return frozenset().union(*map(_operands, item.args))
    if isinstance(item, sp.Derivative) and all(x.is_Symbol and count.is_Number for x, count in item.variable_count):
        return _operands(item.expr)
    return frozenset() if item.is_Number else frozenset([item])


@lru_cache(maxsize=4096)
def _carried_by(operands: frozenset[sp.Basic]) -> tuple[Node, ...]:
    return tuple(carried_assumptions(*sp.ordered(operands)))


def signs_carried(*items: sp.Basic) -> tuple[Node, ...]:
    """As `carried_assumptions`, which is worked out once for all the formulas in the same symbols."""
    return _carried_by(frozenset().union(*map(_operands, items)))


def claim_of(statement: Any, given: Given = ()) -> Claim:
    items = [statement, *given]
    signs = signs_carried(*(item for item in items if isinstance(item, sp.Basic)))
    return Claim(tree(statement)).given(*map(tree, items[1:]), *signs)


def proof(statement: Any, given: Given = (), effort: float = 1) -> Finding | None:
    try:
        finding = decide(claim_of(statement, given), effort, thorough=False)
    except ContradictionError:
        return None
    return finding if finding.verdict == Verdict.PROVED else None


def proves(statement: Any, given: Given = (), effort: float = 1) -> bool:
    """Whether the statement is proved wherever it is defined. False means only that no proof was found.

    >>> x = sp.Symbol("x", real=True)
    >>> proves(x**2 > x), proves(x**2 > x, given=[x > 1])
    (False, True)
    """
    return proof(statement, given, effort) is not None


def verification(result: Any, statement: Any, given: Given, step: str) -> Finding:
    """The proof of `statement`, which vouches for `result`. Raises DerivationError if there is none."""
    if (finding := proof(statement, given)) is None:
        raise DerivationError(f"{step}: SymPy suggests {result}, which could not be verified")
    return finding


def verified(result: Any, statement: Any, given: Given, step: str) -> Any:
    """`result`, once `statement` is proved."""
    verification(result, statement, given, step)
    return result
