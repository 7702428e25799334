"""The best plan. Each quantity has one cheapest schedule, and its cost is convex, so one root gives the optimum."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from derivations.lead_time import model as m
from derivations.lead_time.laws import by_law
from flexsym import Kernel, Plans, Solver, Status, bracketed_root, rows

CASES = np.array(["1.1", "1.2", "2.1", "2.2", "2.3", "none"], dtype=object)
COSTS = (m.c1, m.c2, m.h1, m.h2, m.h11, m.b, m.p, m.L, m.T)
STAGES = "12"
TIE = 1e-12  # closer than this to a border counts as on it, so that rounding does not choose the case

_H, _root = sp.symbols("H root", positive=True)  # T − L and √a, each worked out once


def _stage(*exprs: sp.Expr) -> Kernel:
    return Kernel([sp.expand(expr.subs({m.T: _H + m.L, m.a: _root**2})) for expr in exprs])


def _marginal_slope() -> sp.Expr:
    """In w, by the chain rule."""
    inner = [*sp.symbols("rise1:3"), sp.Symbol("density") * (m.w**2).diff(m.w)]
    return sum(m.marginal.diff(x) * slope for x, slope in zip((*m.end_rates, m.chance), inner, strict=True))


def _ceilings() -> list[sp.Expr]:
    """The marginal cost is 0 by these w even with F = 0, and each end rate at a lower bound: its mean, or late."""
    steady = m.marginal.subs({m.chance: 0} | dict.fromkeys(m.end_rates, m.w**2 / _H))
    late = {
        x: m.late_end_rate.subs(m.a, sp.Symbol(f"root{n}", positive=True) ** 2)
        for n, x in zip(STAGES, m.end_rates, strict=True)
    }
    ends = sp.Poly(steady, m.w).all_coeffs(), sp.Poly(m.marginal.subs({m.chance: 0} | late), m.w).all_coeffs()
    return [(-terms[-1] / sp.factor(terms[0])) ** sp.Rational(1, len(terms) - 1) for terms in ends]


class TwoStage(Solver):
    reasons = {Status.INFEASIBLE: "its equation for the start time has no root before T"}

    def __init__(self) -> None:
        self.bends = Kernel([m.bend1, m.bend2, m.shared_bend, m.window])
        self.border = _stage(sp.sqrt(m.border.subs(m.T, _H + m.L)))
        self.end_rate = _stage(*(x for rate in (m.early_end_rate, m.late_end_rate) for x in (rate, rate.diff(m.w))))
        self.marginal = Kernel([sp.collect(m.marginal, m.chance), _marginal_slope()])
        self.ceilings = Kernel(_ceilings())
        self.start = _stage(m.first_rate, m.late_duration)
        self.work, self.output = Kernel([m.effort, m.stock]), Kernel(m.output)
        self.cost = Kernel(m.cost)
        # Envelope theorem: the schedule is held fixed, and the constraint u ≤ T − L adds its multiplier.
        self.slopes = Kernel([m.cost.diff(x) - m.haste * m.window.diff(x) for x in COSTS])

    def _posed(self, values: Any) -> dict[str, Any]:
        """With each stage's parabola. Stage 2 cannot run ahead of stage 1, so if it would, they share one."""
        own1, own2, shared, window = self.bends(values)
        together = (own1 > shared * (1 + TIE)) | (values["c1"] == 0)
        tied = together | (own1 >= shared * (1 - TIE))
        posed = {name: column for name, column in values.items() if not name.startswith("demand")}
        posed |= {"H": window, "together": together}
        for n, own in zip(STAGES, (own1, own2), strict=True):
            posed[f"root{n}"] = np.sqrt(np.where(tied, shared, own))
            posed[f"border{n}"] = self.border(H=window, root=posed[f"root{n}"])[0]
        return posed

    def _marginal(self, law: Any, posed: Any, w: Any) -> Any:
        """The cost of one more unit at the quantity w², and its slope in w."""
        chance, density = law.chances(posed, (w * w - posed["location"]) / posed["scale"])
        rates = {}
        for n in STAGES:
            early, early_rise, late, late_rise = self.end_rate(w=w, H=posed["H"], root=posed[f"root{n}"])
            waits = w < posed[f"border{n}"]
            rates |= {f"rate{n}": np.where(waits, late, early), f"rise{n}": np.where(waits, late_rise, early_rise)}
        value, slope = self.marginal(posed, w=w, chance=chance, density=density / posed["scale"], **rates)
        return value, np.where(slope < np.inf, slope, np.nan)  # a pole of the density must not pass for convergence

    def _root(self, law: Any, posed: Any, low: Any, high: Any) -> Any:
        high = np.fmax(low, np.fmin(high, np.fmin(*self.ceilings(posed))))
        start = np.sqrt(np.abs(posed["location"] + posed["scale"] * law.mean(posed)))
        return bracketed_root(lambda some, w: self._marginal(law, some, w), posed, low, high, start, TIE)

    def _pays(self, law: Any, posed: Any) -> Any:
        """What the first unit saves."""
        chance = law.cdf(posed, -posed["location"] / posed["scale"])
        return -self.marginal(
            posed, chance=chance, **dict.fromkeys(["w", "density", "rate1", "rate2", "rise1", "rise2"], 0.0)
        )[0]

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
        posed = self._posed(values)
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
        case = np.where(w > 0, np.where(posed["together"], late[1], 2 + late[0] + late[1]), 5)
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
