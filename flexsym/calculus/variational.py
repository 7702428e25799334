"""The calculus of variations, for J = Φ(end values, free times) + Σ ∫ G(t, y, y') dt.

The first variation is δJ = Σ ∫ (G_y − d/dt G_y') δy dt + Σ [G_y' δy_end + (G − y' G_y') δt_end] + δΦ. Its integrals
give the Euler–Lagrange equations. The rest must vanish for every move of the ends that the boundary conditions
allow, which gives the transversality conditions. Both are only necessary: `convexity` supplies sufficiency.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from flexsym.calculus.factorising import factorised
from flexsym.calculus.verifying import Given, gap_of, proves, relation
from flexsym.core.errors import DerivationError, InputError


def along(expr: Any, paths: Mapping[Any, Any]) -> Any:
    """`expr` with a formula for each path, wherever its value or a derivative stands. Integrals stay unevaluated.

    >>> t, T = sp.symbols("t T")
    >>> y = sp.Function("y")
    >>> along(y(t).diff(t).subs(t, T) + y(0), {y(t): t**2 + 1})
    2*T + 1
    """
    formulas = {path.func: (path.args[0], sp.S(formula)) for path, formula in paths.items()}

    def put(part: Any) -> Any:
        if not part.has(*formulas):
            return part
        # A formula may hold the very time at which it is taken, so it is differentiated before that time is put in.
        slope, point = (part.expr, part.point[0]) if isinstance(part, sp.Subs) else (part, None)
        call, order = (slope.expr, slope.derivative_count) if isinstance(slope, sp.Derivative) else (slope, 0)
        if call.func in formulas and (not order or set(slope.variables) == set(call.args)):
            time, formula = formulas[call.func]
            return formula.diff(time, order).subs(time, call.args[0] if point is None else point)
        parts = [put(arg) for arg in part.args]
        return relation(parts[0], part.rel_op, parts[1]) if part.is_Relational else part.func(*parts)

    return put(sp.S(expr))


@dataclass(frozen=True)
class Extremal:
    """Paths that solve the Euler–Lagrange equations, and the values found for other unknowns, such as a free time.

    >>> t, x = sp.Symbol("t", positive=True), sp.Function("x")
    >>> cost = sp.Integral(x(t).diff(t) ** 2, (t, 0, 1))
    >>> (line,) = Functional(cost, [x(t)], [sp.Eq(x(0), 0), sp.Eq(x(1), 3)]).extremals()
    >>> line[x(t)], line.put(cost).doit()
    (3*t, 9)
    """

    paths: dict[Any, sp.Expr]
    values: dict[Any, sp.Expr]

    def __getitem__(self, unknown: Any) -> sp.Expr:
        return (self.paths | self.values)[unknown]

    def put(self, expr: Any) -> Any:
        """An expression or a condition, on this extremal."""
        found = along(expr, self.paths)
        if found.is_Relational:
            return relation(found.lhs.subs(self.values), found.rel_op, found.rhs.subs(self.values))
        return found.subs(self.values)


class Functional:
    """A problem in the calculus of variations, with its Euler–Lagrange equations and their solutions.

    `cost` is a sum of integrals of the paths and their first derivatives, and of terms in their end values.

    `boundary` holds equations in the end values and the `free` times. An end value that they leave open is free.

    >>> t, T, c, h, B = sp.symbols("t T c h B", positive=True)
    >>> x = sp.Function("x")
    >>> cost = sp.Integral(c * x(t).diff(t) ** 2 + h * x(t), (t, 0, T))
    >>> plan = Functional(cost, [x(t)], [sp.Eq(x(0), 0), sp.Eq(x(T), B)], free=[T])
    >>> plan.euler_lagrange[x(t)]
    Eq(h, 2*c*Derivative(x(t), (t, 2)))
    >>> [(found[x(t)], found[T]) for found in plan.extremals()]
    [(h*t**2/(4*c), 2*sqrt(B)*sqrt(c)/sqrt(h))]
    """

    def __init__(
        self, cost: Any, paths: Sequence[Any], boundary: Iterable[Any] = (), free: Iterable[sp.Symbol] = ()
    ) -> None:
        self.cost, self.paths, self.boundary, self.free = sp.S(cost), tuple(paths), tuple(boundary), tuple(free)
        times: set[Any] = {path.args if isinstance(path, AppliedUndef) else () for path in self.paths}
        if len(times) != 1 or len(only := times.pop()) != 1 or not only[0].is_Symbol:
            raise InputError("the paths must be unknown functions of one and the same symbol, such as y(t)")
        self.time = only[0]
        self.integrands: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}
        self.terminal = sp.S.Zero
        for term in sp.Add.make_args(self.cost):
            factor, area = term.as_independent(sp.Integral, as_Add=False)
            runs = isinstance(area, sp.Integral) and area.variables == [self.time] and len(area.limits[0]) == 3
            if runs and area.function.has(*self.paths) and not factor.has(self.time):
                span = tuple(area.limits[0][1:])
                self.integrands[span] = self.integrands.get(span, 0) + factor * area.function
            else:
                self.terminal += term
        self.spans = {path: self._span(path) for path in self.paths}
        self._ends = {y.func(end): sp.Dummy(y.name, real=True) for y in self.paths for end in self.spans[y]}
        self._check()

    def _span(self, path: Any) -> tuple[sp.Expr, sp.Expr]:
        spans = [span for span, integrand in self.integrands.items() if integrand.has(path)]
        if len(spans) != 1:
            raise InputError(f"{path} must be integrated over exactly one range, and it is over {len(spans)}")
        return spans[0]

    def _check(self) -> None:
        functions = [path.func for path in self.paths]
        for integrand in self.integrands.values():
            if self._plain(integrand)[0].has(*functions, *self.free, sp.Derivative):
                raise InputError(f"{integrand} may hold paths and their first derivatives, but no end or free time")
        for item in (self.terminal, *map(gap_of, self.boundary)):
            if item.xreplace(self._ends).has(*functions) or any(d.has(*functions) for d in item.atoms(sp.Derivative)):
                raise InputError(f"outside the integrals, a path may appear only by its value at an end: {item}")

    def _plain(self, expr: sp.Expr) -> tuple[sp.Expr, list[sp.Symbol]]:
        """With a symbol for each path's value and slope."""
        parts = [*self.paths, *(path.diff(self.time) for path in self.paths)]
        names = [sp.Symbol(f"{y.name}{mark}", real=True) for mark in ("_value", "_slope") for y in self.paths]
        return expr.xreplace(dict(zip(parts, names, strict=True))), names

    def _momentum(self, path: Any) -> sp.Expr:
        return self.integrands[self.spans[path]].diff(path.diff(self.time))

    @cached_property
    def euler_lagrange(self) -> dict[Any, Any]:
        """G_y = d/dt G_y', for each path."""
        return {
            y: relation(self.integrands[self.spans[y]].diff(y), "=", self._momentum(y).diff(self.time))
            for y in self.paths
        }

    @cached_property
    def transversality(self) -> dict[Any, Any]:
        """A condition for each free time, and for each end value that can move, under its name: `T` or `y(T)`.

        Where the boundary conditions tie several together, the one that is listed last names the condition.
        """
        moves = [*self._ends.values(), *self.free]
        back = {symbol: end for end, symbol in self._ends.items()}
        terminal = self.terminal.xreplace(self._ends)
        variation = {move: terminal.diff(move).xreplace(back) for move in moves}
        for span, integrand in self.integrands.items():
            paths = [y for y in self.paths if self.spans[y] == span]
            energy = integrand - sum(y.diff(self.time) * self._momentum(y) for y in paths)
            for way, end in zip((-1, 1), span, strict=True):
                for y in paths:
                    variation[self._ends[y.func(end)]] += way * self._momentum(y).subs(self.time, end)
                for time in self.free:
                    variation[time] += way * end.diff(time) * energy.subs(self.time, end)
        gaps = [gap_of(item).xreplace(self._ends) for item in self.boundary] or [0]
        reduced, tied = sp.Matrix(gaps).jacobian(moves).rref(simplify=True)
        conditions = {}
        for k, move in enumerate(moves):
            if k not in tied:
                dragged = sum(reduced[row, k].xreplace(back) * variation[moves[j]] for row, j in enumerate(tied))
                conditions[back.get(move, move)] = relation(variation[move] - dragged, "=")
        return conditions

    @cached_property
    def convexity(self) -> list[Any]:
        """Statements that together make each integrand convex in the paths and their slopes: its principal minors.

        With fixed times, linear boundary conditions and a convex terminal cost, an extremal is then a global minimum.
        """
        minors = []
        for integrand in self.integrands.values():
            hessian = sp.hessian(*self._plain(integrand))
            used = [k for k in range(hessian.rows) if any(entry != 0 for entry in hessian.row(k))]
            minors += [hessian[rows, rows].det() for n in range(len(used)) for rows in combinations(used, n + 1)]
        return [relation(minor, ">=") for minor in dict.fromkeys(minors)]

    def mangasarian(self, arcs: Sequence[tuple[Any, Sequence[Any]]]) -> list[Any]:
        """The terms for `Lemma.use("mangasarian", ...)`, which sets the unknown paths against the best ones.

        Each arc is the time at which it starts, and a formula for each path. The functional must have one integral.
        """
        if len(self.integrands) != 1:
            raise InputError("Mangasarian's theorem needs one integral, with the same range for every path")
        (((_, end), integrand),) = self.integrands.items()
        plain, names = self._plain(integrand)
        rivals = zip(names, names[len(self.paths) :], self.paths, strict=False)
        best = [term for start, formulas in arcs for term in (start, *formulas)]
        return [plain, self.time, len(self.paths), *(term for rival in rivals for term in rival), *best, end]

    def multipliers(self, paths: Mapping[Any, Any], constraints: Sequence[sp.Expr]) -> list[sp.Expr]:
        """The μ_j(t) with G_y − d/dt G_y' = Σ μ_j ∂g_j/∂y on these paths, for constraints g_j(t, y) ≥ 0.

        They are valid if each is ≥ 0, and is 0 wherever its constraint is slack.
        """
        if any(g.has(sp.Derivative) for g in constraints):
            raise InputError("a constraint with a multiplier may hold the paths, but not their slopes")
        unknowns = [sp.Dummy("mu") for _ in constraints]
        pulls = {y: sum(mu * g.diff(y) for mu, g in zip(unknowns, constraints, strict=True)) for y in self.paths}
        gaps = [along(gap_of(self.euler_lagrange[y]) - pulls[y], paths) for y in self.paths]
        found = next(iter(sp.linsolve(gaps, unknowns)), None)
        if found is None or found.has(*unknowns):
            raise DerivationError("these paths and constraints determine no single set of multipliers")
        return list(found)

    @cached_property
    def _general(self) -> tuple[dict[Any, sp.Expr], list[sp.Symbol]]:
        """The general solution of the Euler–Lagrange equations, and its constants."""
        gaps, t = {y: gap_of(equation) for y, equation in self.euler_lagrange.items()}, self.time
        coupled = any(gap.has(*(set(self.paths) - {y})) for y, gap in gaps.items())
        general: dict[Any, sp.Expr] = {}
        constants: list[sp.Symbol] = []
        for paths in [list(self.paths)] if coupled else [[y] for y in self.paths]:
            found = _integrated([gaps[y] for y in paths], paths, t)
            new = set().union(*(path.free_symbols for path in found.values())) - self.cost.free_symbols - {t}
            fresh = [sp.Symbol(f"K_{len(constants) + k}_", real=True) for k in range(len(new))]
            renamed = dict(zip(sorted(new, key=str), fresh, strict=True))
            general |= {y: path.xreplace(renamed) for y, path in found.items()}
            constants += fresh
        return general, constants

    def extremals(
        self, conditions: Iterable[Any] | None = None, unknowns: Iterable[sp.Symbol] | None = None, given: Given = ()
    ) -> list[Extremal]:
        """The solutions that SymPy finds, each proved to meet the Euler–Lagrange equations and the conditions.

        By default these are all the boundary and transversality conditions, and the free times are solved for too.
        Pass fewer `conditions` to leave an equation that has no closed form for later.
        """
        wanted = [*self.boundary, *self.transversality.values()] if conditions is None else list(conditions)
        others = list((self.free if conditions is None else ()) if unknowns is None else unknowns)
        (general, constants), assumptions = self._general, list(given)
        gaps = [along(gap_of(item), general) for item in wanted]
        try:
            # SymPy's check is slow, and is needed only for the signs of the unknowns: each answer is proved below.
            answers = sp.solve(gaps, [*constants, *others], dict=True, simplify=False, check=bool(others))
        except NotImplementedError:
            raise DerivationError("SymPy finds no closed form that meets these conditions") from None
        found = []
        for answer in answers:
            if not {*constants, *others} <= set(answer):
                raise DerivationError("these conditions leave a family of extremals: give one more")
            paths = {y: _tidy(path.xreplace(answer), self.time) for y, path in general.items()}
            extremal = Extremal(paths, {unknown: answer[unknown] for unknown in others})
            if not any(value.has(sp.I) for value in answer.values()) and extremal not in found:
                checks = [extremal.put(gap_of(item)) for item in (*self.euler_lagrange.values(), *wanted)]
                if not all(gap == 0 or proves(relation(gap, "="), assumptions) for gap in checks):
                    raise DerivationError(f"SymPy suggests the extremal {paths}, which could not be verified")
                found.append(extremal)
        return found


def _integrated(gaps: list[sp.Expr], paths: list[Any], t: sp.Symbol) -> dict[Any, sp.Expr]:
    """y'' = g(t) is integrated twice, which is far quicker than `dsolve`."""
    bend = sp.Dummy()
    gap = gaps[0].xreplace({paths[0].diff(t, 2): bend})
    if len(paths) == 1 and not gap.has(*paths) and (weight := gap.diff(bend)) != 0 and not weight.has(bend):
        twice = sp.integrate(sp.integrate(-gap.subs(bend, 0) / weight, t), t)
        return {paths[0]: twice + sp.Dummy("a") * t + sp.Dummy("b")}
    try:
        found = sp.dsolve(gaps, paths) if len(paths) > 1 else [sp.dsolve(gaps[0], paths[0])]
    except (NotImplementedError, ValueError):
        found = []
    if not all(isinstance(item, sp.Eq) for item in found) or {item.lhs for item in found} != set(paths):
        raise DerivationError(f"SymPy finds no single explicit solution of {gaps} = 0")
    return {item.lhs: item.rhs for item in found}


def _tidy(path: sp.Expr, t: sp.Symbol) -> sp.Expr:
    return factorised(path) if path.is_polynomial(t) else sp.simplify(path)
