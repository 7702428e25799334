"""Bounds on the optimum, from convexity.

The audit proves that each quantity's schedule is its cheapest, and that the marginal cost rises with the quantity.
So the best quantity lies where that changes sign, and a tangent bounds the cost there from below.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import sympy as sp
from flint import arb, ctx

from derivations.lead_time import model as m
from derivations.lead_time.demand import FORMS, LAWS, exactly
from derivations.lead_time.laws import STANDARD
from derivations.lead_time.structure import COSTS, making1
from flexsym import Candidate, Certificate, DerivationError, InputError, exact, put_data, range_of

PRECISION = 256  # bits


class Priced(NamedTuple):
    candidate: Candidate
    marginal: Any  # an interval


def _ball(value: Any) -> arb:
    return arb(int(value.numerator)) / int(value.denominator)


def _bends(data: Any) -> list[sp.Expr]:
    shared = put_data(m.shared_bend, data)
    own = [put_data(bend, data) for bend in (m.bend1, m.bend2)]
    return own if put_data(making1, data) and own[0] <= shared else [shared, shared]


def _priced(data: Any, w: sp.Rational) -> Priced:
    """The exact schedule that makes w², which is feasible by construction."""
    point = {x.name: data[x.name.replace("_", "")] for x in COSTS}
    point["q"], durations = w**2, []
    for n, bend in zip("12", _bends(data), strict=True):
        stage = {"T": data["T"], "L": data["L"], "a": bend, "w": w}
        early = w > 0 and w**2 >= put_data(m.border, stage)
        duration = put_data(m.window if early else m.late_duration if w > 0 else 0, stage)
        stage |= {"u": duration, "e": duration, "v": put_data(m.first_rate, stage) if early else 0}
        point |= {
            name + n: range_of(expr, stage)
            for name, expr in (("effort", m.effort), ("stock", m.stock), ("rate", m.rate))
        }
        durations.append(duration)
    demand = exactly(data)
    place, shape = (w**2 - exact(demand.location)) / exact(demand.scale), demand.shapes[0] if demand.shapes else 1
    with ctx.workprec(PRECISION):
        point["chance"], *losses = STANDARD[LAWS[demand.law]].enclosed(_ball(place), _ball(shape))
        point["left_over"], point["unmet"] = (loss * _ball(demand.scale) for loss in losses)
    plan = {"quantity": w**2, "t1": put_data(m.window, data) - durations[0], "t2": exact(data["T"]) - durations[1]}
    return Priced(
        Candidate({name: str(value) for name, value in plan.items()}, range_of(m.cost, point)),
        range_of(m.marginal, point),
    )


def certify(data: Any, quantity: float) -> Certificate:
    if data["law"] >= len(LAWS):
        raise InputError(f"a certificate needs a demand that is {FORMS}: SciPy's other laws have no ball arithmetic")
    centre = exact(quantity**0.5)
    for digits in range(16, -1, -1):
        step = centre / 10**digits if centre else sp.Rational(1, 10 ** (3 * digits))
        low, high = centre - step if centre else centre, centre + step
        below, above = _priced(data, low), _priced(data, high)
        if (low == 0 or below.marginal.high <= 0) and above.marginal.low >= 0:
            with ctx.workprec(PRECISION):
                fall = below.marginal.low.min(0) * _ball(high**2 - low**2)
                limit = (below.candidate.value.low + fall).lower()
            return Certificate(
                limit, _priced(data, centre).candidate, "convexity and a change of sign in the marginal cost"
            )
    raise DerivationError("the marginal cost was not proved to change sign")
