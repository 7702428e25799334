"""The solver of `stock-dependent.cycle`."""

from functools import cached_property
from typing import Any

import numpy as np

from derivations.stock_dependent import paper
from derivations.stock_dependent import structure as s
from derivations.stock_dependent.model import S0, cycle, least_rate, problem, profit
from derivations.stock_dependent.search import best_plan
from flexsym import Certificate, Kernel, Plans, Solver, Status, Values, check_objective

_plan = Kernel([s.rate, *s.times], let=s.parts, stable=True)
_least = Kernel(least_rate)
_own_profit = Kernel(profit, let=cycle.names)


def _plans(values: Values, x: Any, overrun: Any, earned: Any, status: Any) -> Plans:
    P, t1, *later = _plan(values, x=x, tau=np.where(np.isinf(overrun), 0, overrun))
    t1 = np.where(x > 0, t1, np.where(values["S0"] > 0, np.inf, 0))
    t2, t3, T = (np.where(np.isinf(t1 + overrun), np.inf, time) for time in later)
    plan = {"P": P, "t2": t2, "t1": t1, "t3": t3, "T": T, "_x": x, "_overrun": overrun}
    return check_objective(_own_profit, values, Plans(plan, earned, status))


class CycleSolver(Solver):
    chunk = 16384
    reasons = {
        Status.LIMIT: "the best profit is only approached: by never stopping (t2 = inf), or by stopping as soon as the "
        "stock reaches S0 (t2 = t1), which the constraint t2 > t1 excludes",
        Status.LOCAL: "a gradient search stopped here",
    }

    def optimum(self, values: Values) -> Plans:
        earned, x, overrun = best_plan(values)
        attained = (x > 0) & (overrun > 0) & np.isfinite(overrun)
        return _plans(values, x, overrun, earned, np.where(attained, Status.OPTIMAL, Status.LIMIT))

    def paper(self, values: Values) -> Plans:
        """With the sign in step 2 repaired: as printed, the search never leaves its starting point."""
        from derivations.stock_dependent.procedure import gradient_search

        P, t2, earned = gradient_search(values)
        x = P - _least(values)
        return _plans(values, x, t2 - _plan(values, x=x, tau=0)[1], earned, Status.LOCAL)

    @cached_property
    def _slopes(self) -> list[Kernel]:
        """No parameter moves the bounds on the surplus and the overrun, so the envelope theorem needs no multiplier."""
        rates = (s.profit, s.steady, s.crawling)
        return [Kernel([s.parts.diff(f, p) for p in problem.parameters], let=s.parts, stable=True) for f in rates]

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Any]:
        x, overrun = plan["_x"], plan["_overrun"]
        crawls = (x == 0) & (values["theta"] == 0) & ((overrun == 0) | (values["S0"] == 0))
        regime = np.where(crawls, 2, np.isinf(overrun))
        columns = zip(*(kernel(values, x=x, tau=overrun) for kernel in self._slopes), strict=True)
        names = ["S0" if p == S0 else p.name for p in problem.parameters]
        found = {name: np.choose(regime, column) for name, column in zip(names, columns, strict=True)}
        # A little decay makes a crawling line speed up, at a cost like the square root of theta.
        found["theta"] = np.where(crawls & (values["S0"] > 0), -np.inf, found["theta"])
        return {p.name: found.get(p.name, np.zeros_like(x)) for p in paper.model("cycle").parameters}

    def certify(self, data: Values, plan: Values) -> Certificate:
        from derivations.stock_dependent.certificates import certify

        return certify(data, plan["_x"], plan["_overrun"])

    def plot(self, data: Values, plan: Values) -> Any:
        from derivations.stock_dependent.figures import stock_path

        return stock_path(data, plan)
