"""From a researcher's own cost to its optimality conditions, its curvature, its closed forms and a solver."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy as sp

from flexsym.calculus.hessian import convex_where, minors
from flexsym.calculus.kkt import KKT, Case
from flexsym.calculus.verifying import claim_of, relation, tree
from flexsym.core.errors import DerivationError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import all_of
from flexsym.prover.deciding import decide
from flexsym.solvers.general_solver import GeneralSolver
from flexsym.solvers.model import Model, Parameter, Values
from flexsym.solvers.posing import posed
from flexsym.solvers.solution import Solution, solve
from flexsym.syntax.symbolic import carried_assumptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIGNS = {"positive": "> 0", "negative": "< 0", "nonnegative": ">= 0", "nonpositive": "<= 0"}


class Optimiser(GeneralSolver):
    """What `optimise` returns. Each part is derived on first use.

    The conditions, the curvature and the closed forms are those of a smooth problem in continuous decisions. Any other
    has them for each of its `pieces`.

    >>> lots = optimise("K/Q + h*Q", "Q")
    >>> lots.convexity.verdict, round(lots.solve(K=8, h=2).plan["Q"], 6)
    ('proved', 2.0)
    """

    label = "objective"  # on a plot

    @cached_property
    def kkt(self) -> KKT:
        if any(x.is_integer for x in self.problem.decisions):
            raise DerivationError("the KKT conditions are for continuous decisions, and not for whole numbers")
        return KKT(self.problem, self.given)

    @property
    def conditions(self) -> list[sp.Basic]:
        """Stationarity and, with constraints, the rest of the KKT conditions."""
        return self.kkt.conditions if self.kkt.gaps else self.kkt.stationarity

    @cached_property
    def region(self) -> list[sp.Basic]:
        """Where the cost is convex, or an objective to maximise is concave. Empty if it always is."""
        return convex_where(self.problem.cost, self.problem.decisions, self.given)

    @cached_property
    def convexity(self) -> Finding:
        """Whether the Hessian has that curvature at every feasible plan. If not, `needs` gives the region."""
        if not self.region:
            signs = [tree(relation(minor, ">=")) for minor in minors(self.problem.cost, self.problem.decisions)]
            finding = decide(claim_of(all_of(signs), [*self.given, *carried_assumptions(self.problem.cost)]))
            if finding.verdict == Verdict.PROVED:
                finding.method = "no principal minor of the Hessian is negative"
        else:
            finding = decide(claim_of(all_of(map(tree, self.region)), [*self.given, *self.problem.feasible]))
            finding.needs = [] if finding.verdict == Verdict.PROVED else [str(tree(item)) for item in self.region]
        curvature = "concave" if self.problem.maximise else "convex"
        finding.statement = finding.says = (
            f"The objective is {curvature} in {', '.join(map(str, self.problem.decisions))}"
        )
        return finding

    @cached_property
    def closed_forms(self) -> list[Case]:
        """The KKT cases that can be solved outright, each with the conditions under which it applies."""
        with suppress(DerivationError):
            return [case for case in self.kkt.cases() if not case.unknowns]
        return []

    @cached_property
    def model(self) -> Model:
        def parameter(symbol: sp.Symbol) -> Parameter:
            sign = next((f"{symbol} {text}" for flag, text in _SIGNS.items() if getattr(symbol, "is_" + flag)), "real")
            return Parameter(str(symbol), "a parameter", sign)

        symbols = sorted({*self.problem.parameters, *(s for fact in self.given for s in fact.free_symbols)}, key=str)
        plan = {str(x): "a whole number" if x.is_integer else "" for x in self.problem.decisions}
        requires = [str(tree(fact)) for fact in self.given]
        return Model(
            "problem",
            "your own",
            [*map(parameter, symbols)],
            plan,
            self,
            requires,
            objective="objective",
            maximise=self.problem.maximise,
        )

    def solve(self, parameters: Mapping[Any, Any] | None = None, /, **more: Any) -> Solution:
        """As `flexsym.solve`. The status is `optimal` only where that is proved to be global, and else `local`."""
        return solve(self.model, {str(name): value for name, value in (parameters or {}).items()}, **more)

    def plot(self, data: Values, plan: Values) -> Figure:
        from flexsym.display.optimiser_views import objective_figure

        return objective_figure(self, data, plan)

    def __repr__(self) -> str:
        from flexsym.display.optimiser_views import optimiser_view

        return optimiser_view(self).text

    def _repr_markdown_(self) -> str:
        from flexsym.display.optimiser_views import optimiser_view

        return optimiser_view(self).markdown


def optimise(
    objective: str | sp.Expr,
    decisions: str | sp.Symbol | Iterable[str | sp.Symbol],
    constraints: str | sp.Basic | Iterable[str | sp.Basic] = (),
    *,
    maximise: bool = False,
    given: str | sp.Basic | Iterable[str | sp.Basic] = (),
    integers: str | sp.Symbol | Iterable[str | sp.Symbol] = (),
    prove: bool | None = None,
) -> Optimiser:
    """Study and solve a problem. It is given in SymPy, or in text, whose symbols are taken to be positive.

    `given` holds facts about the parameters, and the laws of random variables. `integers` names the decisions that are
    whole numbers. Where convexity does not prove a plan optimal, a global search tries to: for a single scenario by
    default, for every scenario with `prove=True`, and never with `prove=False`, which does not try convexity either.

    >>> lot = optimise("K*D/Q + h*Q/2", "Q", "Q <= W")
    >>> best = lot.solve(K=50, D=32, h=2, W=[100, 20])
    >>> best.plan["Q"], best.status.tolist()
    (array([40., 20.]), ['optimal', 'optimal'])
    >>> optimise("n + 5/n", "n", integers=["n"]).solve().plan
    {'n': 2}
    """
    return Optimiser(*posed(objective, decisions, constraints, maximise, given, integers), prove)
