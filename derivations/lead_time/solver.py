"""The best plan. Each quantity has one cheapest schedule, and its cost is convex, so one root gives the optimum."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from derivations.lead_time import model as m
from derivations.lead_time.laws import by_law
from derivations.lead_time.structure import COSTS, making1
from flexsym import Kernel, Plans, Solver, Status, bracketed_root, rows

CASES = np.array(["1.1", "1.2", "2.1", "2.2", "2.3", "none"], dtype=object)
STAGES = "12"
TIE = 1e-12  # closer than this to a border counts as on it, so that rounding does not choose the case

_H, _root = sp.symbols("H root", positive=True)  # T − L and √a, each worked out once
_roots, _borders = sp.symbols("root1:3", positive=True), sp.symbols("border1:3")
_either = sp.Function("either")  # (w, border, the value below it, the value above it)

# The marginal cost is linear in F and in the two end rates, so its coefficients are worked out once as well.
_TERMS = (m.chance, *m.end_rates)
_COEFFICIENTS = {"base": m.marginal.subs(dict.fromkeys(_TERMS, 0))} | {f"per{x}": m.marginal.diff(x) for x in _TERMS}


def _short(expr: sp.Expr, root: sp.Symbol = _root) -> sp.Expr:
    return sp.expand(expr.subs({m.T: _H + m.L, m.a: root**2}))


def _linear(base: Any, *terms: Any) -> sp.Expr:
    return base + sum(sp.Symbol(f"per{x}") * term for x, term in zip(_TERMS, terms, strict=True))


def _marginal_and_slope() -> list[sp.Expr]:
    rates, rises = [], []
    for root, border in zip(_roots, _borders, strict=True):
        late, early = _short(m.late_end_rate, root), _short(m.early_end_rate, root)
        rates.append(_either(m.w, border, late, early))
        rises.append(_either(m.w, border, late.diff(m.w), early.diff(m.w)))
    rise = sp.Symbol("density") / sp.Symbol("scale") * (m.w**2).diff(m.w)
    return [_linear(sp.Symbol("base"), m.chance, *rates), _linear(0, rise, *rises)]


def _ceilings() -> list[sp.Expr]:
    """The root lies below these: F ≥ 0, and an end rate is at least the mean rate, and at least a late start's."""
    floors = [m.w**2 / _H] * 2, [_short(m.late_end_rate, root) for root in _roots]
    terms = [sp.Poly(_linear(sp.Symbol("base"), 0, *rates), m.w).all_coeffs() for rates in floors]
    return [(-each[-1] / each[0]) ** sp.Rational(1, len(each) - 1) for each in terms]


class TwoStage(Solver):
    reasons = {Status.INFEASIBLE: "its equation for the start time has no root before T"}
    chunk = 16384  # it is split again by the demand's law

    def __init__(self) -> None:
        self.setting = Kernel([making1, m.bend1, m.bend2, m.shared_bend, m.window, *_COEFFICIENTS.values()])
        self.border = Kernel(sp.sqrt(_short(m.border)))
        self.marginal = Kernel(_marginal_and_slope(), {"either": lambda w, edge, x, y: np.where(w < edge, x, y)})
        self.first_unit = Kernel(_linear(sp.Symbol("base"), m.chance, 0, 0))
        self.ceilings = Kernel(_ceilings())
        self.start = Kernel([_short(m.first_rate), _short(m.late_duration)])
        self.work, self.output = Kernel([m.effort, m.stock]), Kernel(m.output)
        self.cost = Kernel(m.cost)
        # Envelope theorem: the schedule is held fixed, and the constraint u ≤ T − L adds its multiplier.
        self.slopes = Kernel([m.cost.diff(x) - m.haste * m.window.diff(x) for x in COSTS])

    def _posed(self, values: Any) -> tuple[dict[str, Any], Any]:
        """With each stage's parabola. Stage 2 cannot run ahead of stage 1, so if it would, they share one."""
        speed_cost, own1, own2, shared, window, *coefficients = self.setting(values)
        together = (own1 > shared * (1 + TIE)) | (speed_cost == 0)
        tied = together | (own1 >= shared * (1 - TIE))
        posed = {name: column for name, column in values.items() if name.startswith(("location", "scale", "shape"))}
        posed |= {"H": window, **dict(zip(_COEFFICIENTS, coefficients, strict=True))}
        for n, own in zip(STAGES, (own1, own2), strict=True):
            posed[f"root{n}"] = np.sqrt(np.where(tied, shared, own))
            posed[f"border{n}"] = self.border(H=window, root=posed[f"root{n}"])
        return posed, together

    def _marginal(self, law: Any, posed: Any, w: Any) -> Any:
        """The cost of one more unit at the quantity w², and its slope in w."""
        chance, density = law.chances(posed, (w * w - posed["location"]) / posed["scale"])
        value, slope = self.marginal(posed, w=w, chance=chance, density=density)
        return value, np.where(slope < np.inf, slope, np.nan)  # a pole of the density must not pass for convergence

    def _root(self, law: Any, posed: Any, low: Any, high: Any) -> Any:
        high = np.fmax(low, np.fmin(high, np.fmin(*self.ceilings(posed))))
        start = np.sqrt(np.abs(posed["location"] + posed["scale"] * law.mean(posed)))
        return bracketed_root(lambda some, w: self._marginal(law, some, w), posed, low, high, start, TIE)

    def _pays(self, law: Any, posed: Any) -> Any:
        """What the first unit saves."""
        return -self.first_unit(posed, chance=law.cdf(posed, -posed["location"] / posed["scale"]))

    def _best(self, law: Any, posed: Any) -> Any:
        return self._root(law, posed, 0.0, np.where(self._pays(law, posed) > 0, np.inf, 0.0))

    def _printed(self, law: Any, posed: Any) -> Any:
        """Tests (13), (29) and (39) are the signs of the marginal cost at the borders. They pick the case to solve."""
        borders = posed["border1"], posed["border2"]
        passed = [self._marginal(law, posed, border)[0] <= 0 for border in borders]
        low = np.select(passed[::-1], borders[::-1], 0.0)
        high = np.select(passed[::-1], [np.inf, borders[1]], borders[0])
        pays = self._pays(law, posed)
        return np.where(pays < 0, np.nan, self._root(law, posed, low, np.where(pays > 0, high, 0.0)))

    def _plans(self, values: Any, search: Callable[[Any, Any], Any]) -> Plans:
        posed, together = self._posed(values)
        w, left_over, unmet = np.empty((3, len(values["T"])))
        for law, chosen in by_law(values):
            some = rows(posed, chosen)
            w[chosen] = found = search(law, some)
            losses = law.losses(some, (np.nan_to_num(found) ** 2 - some["location"]) / some["scale"])
            left_over[chosen], unmet[chosen] = (some["scale"] * np.maximum(loss, 0) for loss in losses)
        hidden, late = {"left_over": left_over, "unmet": unmet, "q": w * w}, []
        for n in STAGES:
            root = posed[f"root{n}"]
            first, duration = self.start(w=w, H=posed["H"], root=root)
            late.append(w < posed[f"border{n}"] * (1 - TIE))
            stage = {
                "a": root * root,
                "v": np.maximum(first, 0),
                "u": np.where(late[-1], duration, posed["H"] * (w > 0)),
            }
            stage |= zip(("effort", "stock"), self.work(stage), strict=True)
            hidden |= {name + n: column for name, column in stage.items()}
        case = np.where(w > 0, np.where(together, late[1], 2 + late[0] + late[1]), 5)
        t1, t2 = (posed["H"] - hidden[f"u{n}"] for n in STAGES)
        plan = {
            "quantity": hidden["q"],
            "t1": t1,
            "t2": np.where(w > 0, values["L"] + t2, values["T"]),
            "case": CASES[case],
        }
        return Plans(plan | {f"_{name}": column for name, column in hidden.items()}, self.cost(values, **hidden))

    def optimum(self, values: Any) -> Plans:
        return self._plans(values, self._best)

    def paper(self, values: Any) -> Plans:
        plans = self._plans(values, self._printed)
        plans.status = np.where(np.isnan(plans.plan["quantity"]), Status.INFEASIBLE, Status.OPTIMAL)
        return plans

    def sensitivity(self, values: Any, plan: Any) -> dict[str, Any]:
        slopes = self.slopes(values, **{name[1:]: column for name, column in plan.items() if name[0] == "_"})
        return {x.name.replace("_", ""): slope + 0.0 for x, slope in zip(COSTS, slopes, strict=True)}

    def paths(self, values: Any, plan: Any) -> dict[str, Callable[..., Any]]:
        def path(n: str) -> Callable[..., Any]:
            def cumulative(t: Any) -> Any:
                """Output up to time t: 0 before the start, and the whole quantity after the end. t broadcasts."""
                worked = np.clip(np.asarray(t, dtype=float) - plan[f"t{n}"], 0, plan[f"_u{n}"])
                return self.output(e=worked, a=plan[f"_a{n}"], v=plan[f"_v{n}"])

            return cumulative

        return {f"x{n}": path(n) for n in STAGES}

    def certify(self, data: Any, plan: Any) -> Any:
        from derivations.lead_time.certificate import certify

        return certify(data, plan["quantity"])

    def plot(self, data: Any, plan: Any) -> Any:
        from derivations.lead_time.figures import schedule

        return schedule(data, {**plan, **self.paths(data, plan)})
