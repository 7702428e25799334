"""Khouja (1999): how large a lot to ship, and how fast to make it, when long and fast runs need more rework."""

from flexsym import Model, Paper, Parameter

_LOT = [
    Parameter("D", "demand, in units per unit time"),
    Parameter("S", "cost of one setup", "S >= 0"),
    Parameter("s", "time of one setup", "s >= 0"),
    Parameter("A", "cost of one shipment", "A >= 0"),
]
_H = Parameter("H", "cost of holding one unit for one unit of time")
_I = Parameter("I", "holding cost per unit time, as a fraction of the unit production cost")
_R = Parameter("R", "cost of reworking one unit", "R >= 0")
_P = Parameter("p", "time to make one unit", "p >= 0")
_Q = Parameter("q", "probability, with each unit, that the process goes out of control", "0 <= q <= 1")
_RISK = Parameter("q", _Q.meaning, "0 < q < 1")
_ALPHA = Parameter("alpha", "loss of quality with speed: q = alpha/p", "alpha >= 0")
_UNIT_COST = [
    Parameter("r", "part of the unit cost r + a*p + b/p that does not depend on speed", "r >= 0"),
    Parameter("a", "cost of operating time, such as labour", "a >= 0"),
    Parameter("b", "cost of speed, such as tool wear", "b >= 0"),
]
_LOT_SIZE = {"Q": "lot size"}
_LOT_AND_SPEED = {**_LOT_SIZE, "p": "time to make one unit"}
_A_REASON_FOR_LOTS = "S + A + s > 0"

_BASE = {"D": 2000, "S": 100, "s": 0.001, "A": 100}
_CASE_1 = {**_BASE, "H": 8, "R": 25, "p": 0.00025, "q": 0.0004}
_DRIFTING = {**_BASE, "D": 1000, "H": 15, "R": 3, "p": 0.000894, "q": 0.00447}  # at the speed that (17) gives
_CASE_2 = {**_BASE, "H": 8, "R": 25, "alpha": 1e-7}
_ABROAD = {**_BASE, "A": 1000}
_CASE_3 = {"R": 50, "alpha": 3e-7, "r": 24, "a": 32000, "b": 0.002}

paper = Paper(
    "rework",
    title="A supply chain inventory model with rework cost and variable unit production times",
    authors="Khouja",
    source="Journal of Management Sciences and Regional Development 2 (1999)",
    claims="derivations.rework.claims",
    models=[
        Model(
            "classical",
            "Lot size with stock at both the supplier and the assembler, and perfect quality: cost (1)",
            [*_LOT, _H, _P],
            _LOT_SIZE,
            "derivations.rework.fixed_speed:classical",
            requires=[_A_REASON_FOR_LOTS],
            examples=[{**_BASE, "H": 8, "p": 0.00025}],
        ),
        Model(
            "fixed-quality",
            "Lot size with rework, at a given speed: cost (8)",
            [*_LOT, _H, _R, _P, _Q],
            _LOT_SIZE,
            "derivations.rework.fixed_speed:fixed_quality",
            requires=[_A_REASON_FOR_LOTS],
            examples=[_CASE_1],
        ),
        Model(
            "flexible",
            "Lot size and speed, when faster production needs more rework: cost (12)",
            [*_LOT, _H, _R, _ALPHA],
            _LOT_AND_SPEED,
            "derivations.rework.solver:flexible",
            requires=[_A_REASON_FOR_LOTS],
            examples=[{**_CASE_2, "D": 1000}, _CASE_2, {**_CASE_2, "D": 1000, "H": 15, "R": 3, "alpha": 4e-6}],
        ),
        Model(
            "unit-cost",
            "Lot size and speed, when the unit production cost depends on speed too: cost (30)",
            [*_LOT, _H, _R, _ALPHA, *_UNIT_COST],
            _LOT_AND_SPEED,
            "derivations.rework.solver:unit_cost",
            requires=[_A_REASON_FOR_LOTS],
            examples=[{**_ABROAD, "H": 8, **_CASE_3}, {**_ABROAD, "D": 3500, "H": 8, **_CASE_3}],
        ),
        Model(
            "value-holding",
            "As unit-cost, with a holding cost that is a fraction of the unit cost: (30) with H = I*h(p)",
            [*_LOT, _I, _R, _ALPHA, *_UNIT_COST],
            _LOT_AND_SPEED,
            "derivations.rework.solver:value_holding",
            # Otherwise stock can be held for nothing, and the best lot has no end.
            requires=[_A_REASON_FOR_LOTS, "r + a + b > 0", "r + b + R*alpha > 0"],
            examples=[{**_ABROAD, "I": 0.2, **_CASE_3}],
        ),
        Model(
            "exact",
            "As fixed-quality, with the exact number of defectives: cost (7)",
            [*_LOT, _H, _R, _P, _RISK],
            _LOT_SIZE,
            "derivations.rework.fixed_speed:ExactCost",
            requires=[_A_REASON_FOR_LOTS],
            examples=[_CASE_1, _DRIFTING],
        ),
        Model(
            "corrected",
            "As fixed-quality, with the approximate rework multiplied by the correction factor (24): cost (25)",
            [*_LOT, _H, _R, _P, _RISK],
            {**_LOT_SIZE, "C": "correction factor, at the lot of fixed-quality", "actual": "the plan's exact cost (7)"},
            "derivations.rework.fixed_speed:Corrected",
            requires=[_A_REASON_FOR_LOTS],
            examples=[_DRIFTING, _CASE_1],
        ),
    ],
)
