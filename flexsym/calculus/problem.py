"""An optimisation problem: minimise, or maximise, f(x) subject to relations."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp

from flexsym.calculus.verifying import relation
from flexsym.core.errors import InputError

_SMOOTH = (sp.exp, sp.log, sp.sin, sp.cos, sp.atan, sp.erf, sp.erfc)


def is_smooth(expr: sp.Expr, variables: Iterable[sp.Symbol]) -> bool:
    """Whether the variables pass only through powers and functions that have no kink or jump."""
    moving = set(variables)
    parts = (part for part in sp.preorder_traversal(expr) if part.args and part.free_symbols & moving)
    return all(isinstance(part, (sp.Add, sp.Mul, sp.Pow, *_SMOOTH)) for part in parts)


@lru_cache(maxsize=256)
def _symbols_of(*items: sp.Basic) -> frozenset[sp.Symbol]:
    return frozenset().union(*(item.free_symbols for item in items))


@lru_cache(maxsize=512)
def _with_values(expr: sp.Expr, values: frozenset[tuple[sp.Symbol, sp.Expr]]) -> sp.Expr:
    """A solver, its certificate and an audit each put the same data into one problem."""
    return expr.xreplace(dict(values))


class Problem:
    """Minimise, or maximise, an objective over some decisions, subject to constraints.

    Every symbol that is not a decision is a parameter. A decision's own sign (`positive=True`) is a constraint.

    >>> K, W, Q = sp.symbols("K W Q", positive=True)
    >>> problem = Problem(K / Q + Q, [Q], [Q <= W])
    >>> problem.parameters, problem.feasible
    ([K, W], [Q <= W, Q > 0])
    """

    def __init__(
        self,
        objective: sp.Expr,
        decisions: Iterable[sp.Symbol],
        constraints: Iterable[Any] = (),
        maximise: bool = False,
    ) -> None:
        self.objective, self.decisions, self.maximise = sp.S(objective), tuple(decisions), maximise
        self.constraints = tuple(item for item in constraints if item is not sp.true and item is not True)
        for item in self.constraints:
            if not isinstance(item, sp.Lt | sp.Le | sp.Gt | sp.Ge | sp.Eq):
                raise InputError(f"a constraint is a SymPy relation with <, <=, >, >= or Eq, and {item} is not")

    @property
    def cost(self) -> sp.Expr:
        """The objective, as something to minimise."""
        return -self.objective if self.maximise else self.objective

    @property
    def parameters(self) -> list[sp.Symbol]:
        found = _symbols_of(self.objective, *self.constraints)
        return sorted(found - set(self.decisions), key=str)

    @property
    def feasible(self) -> list[Any]:
        """The constraints and the decisions' signs."""
        ops = {"positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<="}
        signs = [[relation(x, op) for sign, op in ops.items() if getattr(x, "is_" + sign)][:1] for x in self.decisions]
        return list(dict.fromkeys([*self.constraints, *(sign for found in signs for sign in found)]))

    @property
    def slacks(self) -> list[sp.Expr]:
        """Expressions that are ≥ 0 at every feasible plan. An equality gives two."""
        found = []
        for item in self.feasible:
            found += [item.lhs - item.rhs, item.rhs - item.lhs] if isinstance(item, sp.Eq) else [item.gts - item.lts]
        return list(dict.fromkeys(found))

    @property
    def is_smooth(self) -> bool:
        return all(is_smooth(expr, self.decisions) for expr in (self.objective, *self.slacks))

    def restricted(self, *constraints: Any) -> Problem:
        return Problem(self.objective, self.decisions, (*self.constraints, *constraints), self.maximise)

    def at(self, values: Mapping[sp.Symbol, Any]) -> Problem:
        """With values put in for some parameters or decisions."""
        exact = frozenset((symbol, sp.S(value)) for symbol, value in values.items())
        kept = [relation(_with_values(c.lhs, exact), c.rel_op, _with_values(c.rhs, exact)) for c in self.feasible]
        left = [x for x in self.decisions if x not in values]
        return Problem(_with_values(self.objective, exact), left, kept, self.maximise)

    def _repr_latex_(self) -> str:
        aim, over = "max" if self.maximise else "min", ", ".join(map(sp.latex, self.decisions))
        rows = [rf"\{aim}_{{{over}}} \quad & {sp.latex(self.objective)}"]
        for k, constraint in enumerate(self.constraints):
            lead = r"\text{subject to} \quad" if k == 0 else ""
            rows.append(f"{lead} & {sp.latex(constraint)}")
        return r"$\begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}$"

    def __repr__(self) -> str:
        return f"Problem({self.objective}, {list(self.decisions)}, {list(self.constraints)}, maximise={self.maximise})"
