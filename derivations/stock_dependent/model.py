"""The assumptions, and the cycle and the average profit that follow from them.

Stock rises from 0 to S0 by t1 and on to its peak at t2, when production stops. It is back at S0 at t3, and gone at T.
"""

import sympy as sp

from flexsym import Phase, Phases, Problem

D, gamma = sp.symbols("D gamma", nonnegative=True)
theta, S0, C_s, C_h, S_p, r, g, alpha = sp.symbols("theta S_0 C_s C_h S_p r g alpha", positive=True)
P, t1, t2, t3, T = sp.symbols("P t_1 t_2 t_3 T", positive=True)
peak = sp.Symbol("M", positive=True)  # the paper's I(t_2)
t, I = sp.symbols("t I", real=True)

demand_above = D + gamma * I
demand_below = demand_above.subs(I, S0)
unit_cost = r + g / P + alpha * P

# Stock leaves by sale and by decay.
drain_below = demand_below + theta * I
drain_above = demand_above + theta * I
least_rate = drain_above.subs(I, S0)  # a slower line never lifts the stock to S0

standing = [demand_below > 0, least_rate < P, peak > S0]
cycle = Phases(
    I,
    t,
    [
        Phase(P - drain_below, t1, until=S0),
        Phase(P - drain_above, t2, level=peak),
        Phase(-drain_above, t3, until=S0),
        Phase(-drain_below, T, until=0),
    ],
    given=standing,
)


def earnings(run: sp.Expr, held: sp.Expr) -> sp.Expr:
    """A cycle's profit, from the length of its run and the integral of its stock. What does not decay is sold."""
    made = P * run
    return S_p * (made - theta * held) - (C_s + C_h * held + unit_cost * made)


deteriorated = theta * cycle.area
_demands = (demand_below, demand_above, demand_above, demand_below)  # each is linear in the stock
sold = sp.Add(*(R.subs(I, 0) * leg.duration + R.diff(I) * leg.area for R, leg in zip(_demands, cycle, strict=True)))
profit = earnings(t2, cycle.area) / T
problem = Problem(cycle.written_out(profit), [P, t2], [least_rate < P, cycle.written_out(t1) < t2], maximise=True)
