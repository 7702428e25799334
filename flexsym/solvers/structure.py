"""What ties a solver to its model: proofs of the structure that it relies on, and a check of the plans that it returns.

A fast solver is right only for costs of some form. If it reads that form from the model, and has the rest proved, then
it follows a changed assumption or refuses it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from flexsym.bounds.exact import range_of
from flexsym.calculus.verifying import Given, proves, relation
from flexsym.core.errors import DerivationError
from flexsym.core.values import key_of
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.intervals import Interval
from flexsym.solvers.model import Plans, Values
from flexsym.solvers.vectorise import Kernel

AGREEMENT = 1e-7  # relative, between a solver's objective and the model's
ROUNDING = 1e-11  # relative, of each datum and each decision
MOST_RECHECKED = 4  # scenarios of one call, in interval arithmetic


def _refusal(structure: str, detail: str) -> DerivationError:
    shown = detail if len(detail) <= 200 else detail[:200] + " ..."
    return DerivationError(f"the solver needs that {structure}, which was not proved of this model: {shown}")


def relies_on(structure: str, *statements: Any, given: Given = ()) -> None:
    """Prove each statement, or raise a DerivationError that names the structure.

    >>> K, h, Q = sp.symbols("K h Q", positive=True)
    >>> relies_on("the cost is convex", relation((K / Q + h * Q).diff(Q, 2), ">"))
    >>> relies_on("the cost is convex", relation((K * sp.log(Q)).diff(Q, 2), ">"))
    Traceback (most recent call last):
    flexsym.core.errors.DerivationError: the solver needs that the cost is convex, which was not proved ...
    """
    assumptions = list(given)
    for statement in map(sp.S, statements):
        if statement is sp.true or (isinstance(statement, sp.Eq) and statement.lhs == statement.rhs):
            continue
        is_undefined = statement.has(sp.nan, sp.zoo, sp.I)
        if statement is sp.false:
            raise _refusal(structure, "it is false")
        if is_undefined or not proves(statement, assumptions):
            raise _refusal(structure, str(statement))


def weights_of(structure: str, expr: sp.Expr, terms: Sequence[Any]) -> list[sp.Expr]:
    """The weights with which `expr` is a sum of these terms. No weight holds a symbol of any term.

    A term is a number times a product of powers. If `expr` has another form, a DerivationError names the structure.

    >>> K, h, Q = sp.symbols("K h Q", positive=True)
    >>> weights_of("the cost is a/Q + b + c Q", (K + h * Q**2 / 2) / Q, [1 / Q, 1, Q])
    [K, 0, h/2]
    """
    split = [sp.S(term).as_coeff_Mul() for term in terms]
    weights = {powers: sp.S.Zero for _, powers in split}
    variables = set().union(*(term.free_symbols for term in weights))
    for part in sp.Add.make_args(sp.expand(expr)):
        weight, term = sp.factor_terms(part).as_independent(*variables, as_Add=False)
        if weight != 0 and term not in weights:
            raise _refusal(structure, f"it has the term {part}")
        if weight != 0:
            weights[term] += weight
    relies_on(structure, relation(expr, "=", sp.Add(*(weight * term for term, weight in weights.items()))))
    return [weights[powers] / number for number, powers in split]


def _enclosure(objective: Kernel, point: Values) -> Interval | None:
    """Of the objective, over all the points that round to this one."""
    known: dict[sp.Symbol, Any] = {}
    for symbol in objective.symbols:
        value = float(point[key_of(symbol, point)])
        known[symbol] = arb(value) if symbol.is_integer else arb(value, ROUNDING * abs(value))
    try:
        for name, formula in objective.parts.items():
            known[name] = range_of(formula, known)
        return range_of(objective.exprs[0], known)
    except GiveUp:
        return None


def check_objective(objective: Kernel, values: Values, plans: Plans) -> Plans:
    """`plans`, once the model's own objective has agreed with the solver's. Otherwise a DerivationError.

    The model's formula may lose its digits where the solver's does not, so only interval arithmetic can convict.
    A plan at which the formula has no finite value, such as a limit, is passed over.

    >>> K, Q = sp.symbols("K Q", positive=True)
    >>> check_objective(Kernel(K / Q + Q), {"K": np.array([16.0])}, Plans({"Q": np.array([4.0])}, np.array([6.0])))
    Traceback (most recent call last):
    flexsym.core.errors.DerivationError: the solver does not follow its model: it gives 6 for a plan whose ...
    """
    point = {**values, **plans.plan}
    own, claimed = np.broadcast_arrays(objective(point), plans.objective)
    with np.errstate(all="ignore"):
        error = np.abs(own / claimed - 1)
    doubtful = np.flatnonzero((error > AGREEMENT) & np.isfinite(own) & np.isfinite(claimed))
    for index in doubtful[:: max(doubtful.size // MOST_RECHECKED, 1)][:MOST_RECHECKED]:
        scenario = {name: column[index] if np.ndim(column) else column for name, column in point.items()}
        found, value = _enclosure(objective, scenario), float(claimed[index])
        if found and (found.low > value + AGREEMENT * abs(value) or found.high < value - AGREEMENT * abs(value)):
            where = ", ".join(f"{x} = {scenario[key_of(x, scenario)]:.12g}" for x in objective.symbols)
            raise DerivationError(
                f"the solver does not follow its model: it gives {value:.9g} for a plan whose objective is "
                f"{float(found.low):.9g}, at {where}"
            )
    return plans
