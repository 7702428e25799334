"""From a researcher's own cost to its optimality conditions, its curvature, its closed forms and a solver."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from flexsym.bounds.certificates import Certificate
from flexsym.bounds.duality import certify_by_convexity, certify_by_duality
from flexsym.bounds.subdivision import certify_by_boxes
from flexsym.calculus.geometric import geometric
from flexsym.calculus.hessian import convex_where, is_convex, minors
from flexsym.calculus.kkt import KKT, Case
from flexsym.calculus.problem import Problem
from flexsym.calculus.verifying import claim_of, relation, tree
from flexsym.core.errors import DerivationError, InputError
from flexsym.core.finding import Finding, Verdict
from flexsym.core.values import Array
from flexsym.kernel.terms import all_of
from flexsym.prover.deciding import decide
from flexsym.solvers.envelope import Envelope
from flexsym.solvers.model import Model, Parameter, Plans, Solver, Status, Values
from flexsym.solvers.newton import TOLERANCE, Descent
from flexsym.solvers.searches import rows
from flexsym.solvers.solution import Solution, solve
from flexsym.solvers.vectorise import Kernel
from flexsym.syntax.claims import read_assumption
from flexsym.syntax.expressions import to_sympy
from flexsym.syntax.readings import read
from flexsym.syntax.symbolic import carried_assumptions

_STARTS = (0.0, 1.3, -1.7, 4.1, -4.3, 9.2, -9.4)  # logarithms for a positive decision, and values for any other
_SIGNS = {"positive": "> 0", "negative": "< 0", "nonnegative": ">= 0", "nonpositive": "<= 0"}


class Optimiser(Solver):
    """What `optimise` returns. Each part is derived on first use."""

    reasons = {
        Status.LOCAL: "the best local optimum from several starts; it is not proved global",
        Status.LIMIT: "the search ended on an edge that is not feasible, or ran off without settling",
        Status.UNBOUNDED: "the objective kept improving as the search ran off",
        Status.INFEASIBLE: "the search found no feasible plan",
    }

    def __init__(self, problem: Problem, given: Iterable[Any] = (), prove: bool | None = None) -> None:
        self.prove, self.label = prove, "objective"
        self.problem, self.given = problem, tuple(fact for fact in given if fact is not sp.true)
        for x in problem.decisions:
            if (
                not isinstance(x, sp.Symbol)
                or x.is_integer
                or not problem.objective.has(x)
                and not any(c.has(x) for c in problem.constraints)
            ):
                raise InputError(f"a decision is a real symbol that stands in the cost or a constraint, and {x} is not")
        if any(fact.has(*problem.decisions) for fact in self.given):
            raise InputError("`given` is about the parameters: what speaks of a decision is a constraint")
        self.kkt = KKT(problem, self.given)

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
    def is_global(self) -> bool:
        """Whether every local optimum is proved global: the problem is convex, or a geometric programme."""
        return geometric(self.problem, self.given) is not None or is_convex(self.problem, self.given)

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
        plan, requires = {str(x): "" for x in self.problem.decisions}, [str(tree(fact)) for fact in self.given]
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

    @cached_property
    def _formulas(self) -> list[tuple[Kernel, Kernel]]:
        def kernels(case: Case) -> tuple[Kernel, Kernel]:
            plan = [case.values[x] for x in self.problem.decisions]
            tests = [
                *(item.func(item.lhs, item.rhs) for item in case.conditions),
                *(sp.Eq(item, 0) for item in case.equations),
            ]
            return Kernel(plan), Kernel([sp.true, *tests])

        return [kernels(case) for case in self.closed_forms]

    @cached_property
    def _search(self) -> tuple[Descent, Array]:
        """In the logarithms of the positive decisions. Also which of its constraints are strict."""
        xs = self.problem.decisions
        new = [sp.Symbol(f"decision {k}", real=True) for k in range(len(xs))]
        change = {x: sp.exp(u) if x.is_positive else u for x, u in zip(xs, new, strict=True)}
        limits = [
            item
            for item in self.problem.feasible
            if not (item.rel_op == ">" and item.lhs in xs and item.lhs.is_positive and item.rhs == 0)
        ]
        limits.sort(key=lambda item: not isinstance(item, sp.Eq))
        gaps = [(c.lhs - c.rhs if isinstance(c, sp.Eq) else c.lts - c.gts).xreplace(change) for c in limits]
        descent = Descent(
            self.problem.cost.xreplace(change), new, gaps, sum(isinstance(item, sp.Eq) for item in limits)
        )
        return descent, np.array([item.rel_op in ("<", ">") for item in limits], dtype=bool)

    @cached_property
    def _objective(self) -> Kernel:
        return Kernel(self.problem.objective)

    def _searched(self, values: Values, plan: Array, status: Array) -> None:
        (descent, strict), logs = self._search, np.array([bool(x.is_positive) for x in self.problem.decisions])
        best = np.full(len(plan), np.inf)
        for level in _STARTS:
            open_ = np.flatnonzero(status != Status.OPTIMAL)
            if not open_.size:
                break
            start = np.tile(level + 0.1 * np.cos(level + 2.0 * np.arange(plan.shape[1])), (open_.size, 1))
            found = descent(rows(values, open_), start)
            attained = (
                found.settled
                & ~((found.gaps >= -TOLERANCE) & strict).any(axis=1)
                & (np.abs(found.point) < np.where(logs, 200, 1e29)).all(axis=1)
            )
            margin = 1e-9 * np.abs(found.value) * np.where(attained, -(status[open_] == Status.LIMIT).astype(float), 1)
            better = found.feasible & (np.nan_to_num(found.value + margin, nan=-np.inf) < best[open_])
            kinds = np.where(
                attained,
                Status.OPTIMAL if self.prove is not False and self.is_global else Status.LOCAL,
                np.where(found.value < -1e25, Status.UNBOUNDED, Status.LIMIT),
            )
            plan[open_[better]] = np.where(logs, np.exp(found.point), found.point)[better]
            best[open_[better]], status[open_[better]] = found.value[better], kinds[better]

    def optimum(self, values: Values) -> Plans:
        count, names = max(map(len, values.values()), default=1), [str(x) for x in self.problem.decisions]
        plan, status = np.full((count, len(names)), np.nan), np.full(count, Status.INFEASIBLE)
        if self.prove is not False and self.is_global:
            for formulas, tests in self._formulas:
                found = np.column_stack([np.broadcast_to(column, count) for column in formulas(values)])
                applies = np.logical_and.reduce(
                    [np.isfinite(found).all(axis=1), *(np.broadcast_to(t, count) for t in tests(values))]
                )
                plan[applies], status[applies] = found[applies], Status.OPTIMAL
        self._searched(values, plan, status)
        decisions = dict(zip(names, plan.T, strict=True))
        endless = np.inf if self.problem.maximise else -np.inf
        return Plans(
            decisions, np.where(status == Status.UNBOUNDED, endless, self._objective(values, **decisions)), status
        )

    @cached_property
    def _envelope(self) -> Envelope:
        return Envelope(self.problem)

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Array]:
        return self._envelope(values, plan)

    def certify(self, data: Values, plan: Values) -> Certificate:
        if self.is_global:
            for method in (certify_by_duality, certify_by_convexity):
                with suppress(DerivationError):
                    if (found := method(self.problem, data, plan)).tight:
                        return found
        return certify_by_boxes(self.problem, data, plan)

    def __repr__(self) -> str:
        from flexsym.display.solutions import optimiser_view

        return optimiser_view(self).text

    def _repr_markdown_(self) -> str:
        from flexsym.display.solutions import optimiser_view

        return optimiser_view(self).markdown


def optimise(
    objective: str | sp.Expr,
    decisions: str | sp.Symbol | Iterable[str | sp.Symbol],
    constraints: str | sp.Basic | Iterable[str | sp.Basic] = (),
    *,
    maximise: bool = False,
    given: str | sp.Basic | Iterable[str | sp.Basic] = (),
    prove: bool | None = None,
) -> Optimiser:
    """Study and solve a smooth problem. It is given in SymPy, or in text, whose symbols are taken to be positive.

    >>> lot = optimise("K*D/Q + h*Q/2", "Q", "Q <= W")
    >>> best = lot.solve(K=50, D=32, h=2, W=[100, 20])
    >>> best.plan["Q"], best.status.tolist()
    (array([40., 20.]), ['optimal', 'optimal'])
    """
    groups = [[item] if isinstance(item, str | sp.Basic) else list(item) for item in (decisions, constraints, given)]
    known = {
        s.name: s
        for item in (objective, *(x for group in groups for x in group))
        if isinstance(item, sp.Basic)
        for s in item.free_symbols
    }

    def converted(item: Any, relations: bool = False) -> list[Any]:
        if not isinstance(item, str):
            return [sp.sympify(item, strict=True)]
        nodes = read_assumption(item) if relations else [read(item)]
        if any(node.is_statement != relations for node in nodes):
            raise InputError(
                f"{item!r} must be {'a relation' if relations else 'an expression, with no relation in it'}"
            )
        return [to_sympy(node, {name: sp.Symbol(name, positive=True) for name in node.free} | known) for node in nodes]

    xs, limits, assumptions = (
        [part for item in group for part in converted(item, k > 0)] for k, group in enumerate(groups)
    )
    return Optimiser(Problem(converted(objective)[0].doit(), xs, limits, maximise), assumptions, prove)
