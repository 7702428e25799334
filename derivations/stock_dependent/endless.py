"""For given data, statements which together show that never stopping beats every finite plan.

With λ the best steady profit, the gain is F = F₀(x) + c·d₃ - (λ - steady)·τ, where F₀ is the gain with no overrun and
d₃ is the time that the peak takes to drain. The last term is never positive, and d₃ is bounded.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from derivations.stock_dependent import structure as s
from flexsym import Kernel, put_data, relation

BECAUSE = (
    "the gain on the best steady profit, which is negative for every plan, and stays bounded while the cycle grows "
    "without end at the best steady rate"
)


def steady_plan(data: Mapping[str, Any]) -> tuple[sp.Expr, sp.Expr]:
    """The best surplus for a line that never stops, and the profit that it earns."""
    x = put_data(s.steady_surplus, data)
    return x, put_data(s.steady, {**data, "x": x})


def statements(data: Mapping[str, Any]) -> list[tuple[Any, list[Any]]]:
    """Each statement with what it may assume."""
    best, goal = steady_plan(data)

    def put(expr: sp.Expr) -> sp.Expr:
        return put_data(expr, {**data, "goal": goal})

    short, drain = put(s.parts.written_out(s.gain.xreplace(s.no_overrun))), put(s.parts[s.durations[2]])
    steady, rise, highest = put(s.steady), put(s.parts[s.rise]), put(s.x / s.decay)
    weight = put(s.holding * (s.rate - s.x) / s.decay - s.holding * s.S0 - s.goal)
    # The drain time is concave and rising, so a tangent bounds it. It touches where the gain may be highest.
    longest, grid = drain.subs(s.rise, highest), np.geomspace(1e-2, 1e2, 200) * float(best)
    touch = sp.Integer(np.ceil(grid[np.argmax(Kernel(short + weight * longest)(x=grid))]))
    level = highest.subs(s.x, touch)
    tangent = drain.subs(s.rise, level) + drain.diff(s.rise).subs(s.rise, level) * (s.rise - level)
    extra = max(weight, 0) * tangent.subs(s.rise, highest)
    split = short + weight * drain.subs(s.rise, rise) - (goal - steady) * s.overrun
    return [
        (relation(best, ">"), []),
        (relation(put(s.parts.written_out(s.gain)), "=", split), [relation(rise, ">")]),
        (relation(steady, "<=", goal), []),
        (sp.And(relation(rise, ">"), relation(rise, "<", highest)), []),
        (relation(drain, "<=", tangent) if weight > 0 else relation(drain, ">"), []),
        (relation(tangent.diff(s.rise), ">"), []),
        (relation(short + extra, "<"), []),
    ]
