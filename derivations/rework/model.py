"""The paper's assumptions, and the five problems that follow from them.

A supplier sets up, makes a lot of Q units at one every p, and ships it whole to an assembler who uses D a year.
"""

from functools import cache

import sympy as sp

from flexsym import Problem, integral, relation, relies_on, solution, total

D, S, s, A, H, I, R = sp.symbols("D S s A H I R", positive=True)
Q, T, p, q, alpha, C = sp.symbols("Q T p q alpha C", positive=True)
a, b = sp.symbols("a b", positive=True)  # the paper takes the unit cost to have a minimum, which needs both
r = sp.Symbol("r", nonnegative=True)
t = sp.Symbol("t", positive=True)
k, n = sp.symbols("k n", integer=True, positive=True)

# Stock. The run is timed to end as the shipment leaves.
cycle = Q / D
run = Q * p
assembler_stock = Q - D * t  # t after a delivery
supplier_stock = t / p  # t after the run starts
capacity = relation(D * s + D * run, "<=", D * cycle)  # the setup and the run fit in a cycle

ordering = (S + A) / cycle
assembler_holding = H * integral(assembler_stock, t, 0, cycle) / cycle
supplier_holding = H * integral(supplier_stock, t, 0, run) / cycle
base_cost = ordering + assembler_holding + supplier_holding

# Quality. A run starts in control (state 0). Once out of control (state 1), it makes only defectives.
transitions = sp.Matrix([[1 - q, q], [0, 1]])
probability = [q < 1]
relies_on("the chances of each transition add up to 1", *(relation(sum(row), "=", 1) for row in transitions.tolist()))


def _state_after(steps: sp.Symbol) -> sp.Matrix:
    """The chain's distribution, verified by induction."""
    start = sp.Matrix([[1, 0]])
    state = (start * transitions**steps).applyfunc(sp.expand_mul)
    gaps = [*(state.subs(steps, 1) - start * transitions), *(state.subs(steps, steps + 1) - state * transitions)]
    relies_on("the transition matrix has this power", *(relation(gap, "=") for gap in gaps), given=probability)
    return state


defective = _state_after(k)[1]  # the chance that unit k is


@cache
def defectives() -> sp.Expr:
    """The expected number in a lot. The paper goes on to treat Q as continuous."""
    return total(defective, k, 1, n, probability).subs(n, Q)


# To first order in q, and then to the leading order in Q.
first_order_defectives = total(q * defective.diff(q).subs(q, 0), k, 1, n).subs(n, Q)
approximate_defectives = sp.LT(first_order_defectives, Q)


def rework(count: sp.Expr) -> sp.Expr:
    """The cost per unit time of reworking `count` units in each lot."""
    return R * count / cycle


def exact_cost() -> sp.Expr:
    return base_cost + rework(defectives())


def approximation_error() -> sp.Expr:
    """As a share of the exact number. It is negative where the approximation is too high."""
    return 1 - approximate_defectives / defectives()


@cache
def correction_factor() -> sp.Expr:
    """The C that makes the approximation exact at one Q and q."""
    count = sp.Dummy(positive=True)
    return solution(C * approximate_defectives - count, C).subs(count, defectives())


# Speed. Faster production raises q, and moves the unit cost along a U-shaped curve.
drift = alpha / p
unit_cost = r + a * p + b / p
production = D * unit_cost

classical = Problem(base_cost, [Q], [capacity])
fixed_quality = Problem(base_cost + rework(approximate_defectives), [Q], [capacity])
corrected = Problem(base_cost + rework(C * approximate_defectives), [Q], [capacity])
flexible = Problem(fixed_quality.cost.subs(q, drift), [Q, p], [capacity])
with_unit_cost = Problem(flexible.cost + production, [Q, p], [capacity])
value_holding = Problem(with_unit_cost.cost.subs(H, I * unit_cost), [Q, p], [capacity])
