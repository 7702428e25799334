"""Khouja and Mehrez: how to produce for a demand that falls due all at once, at the end of the season.

model.py derives the results, claims/ sets the printed ones against them, and solver.py puts them to work.
"""

from derivations.short_season.forecast_text import FORM, read_forecasts
from flexsym import Model, Paper, Parameter

EXAMPLE_2_3: dict[str, float] = {"D": 100_000, "P0": 110_000, "C0": 50, "R": 0.15, "K": 0.05, "a": 1e-5}
COSTLY_STOCK = EXAMPLE_2_3 | {"R": 0.30}
COSTLY_SWITCH = EXAMPLE_2_3 | {"R": 0.10, "K": 2}
EXAMPLE_2_4 = EXAMPLE_2_3 | {"a": 2e-9}
INFLEXIBLE = EXAMPLE_2_4 | {"K": 10.0}
EXAMPLE_3_1 = EXAMPLE_2_3 | {"D": 93_500, "K": 0.1, "a": 2.2e-5}  # D is the mean of the first forecast
FORECASTS = [  # of Table 3.1: the time, and the least and greatest demand
    (0, 80_000, 107_000),
    (0.2, 88_000, 108_000),
    (0.4, 87_000, 106_000),
    (0.6, 90_000, 105_000),
    (0.8, 97_000, 97_000),
]
REVISED = {name: value for name, value in EXAMPLE_3_1.items() if name != "D"}
REVISED_PLAN = {"T1": "idle time after each forecast", "P2": "rate planned at each forecast", "output": "units made"}
PLAN = {"P1": "first production rate", "T1": "time of the switch, in a season of length 1", "P2": "second rate"}


def _parameters(distance: str) -> list[Parameter]:
    return [
        Parameter("D", "demand at the end of the season"),
        Parameter("P0", "design rate, at which a unit costs least"),
        Parameter("C0", "unit cost at the design rate"),
        Parameter("R", "holding cost for a season, as a share of the stock's value", "R >= 0"),
        Parameter("K", "cost of changing the rate by one unit, start-up included", "K >= 0"),
        Parameter("a", f"rise in unit cost per unit of {distance}", "a >= 0"),
    ]


paper = Paper(
    "short-season",
    title="A production model for a flexible production system and products with short selling season",
    authors="Khouja and Mehrez",
    source="Journal of Applied Mathematics and Decision Sciences 2005(4), 213–223",
    claims="derivations.short_season.claims",
    models=[
        Model(
            "linear",
            "two production rates in one season; the unit cost is C0 + a*|P - P0|",
            _parameters("|P - P0|"),
            PLAN,
            "derivations.short_season.solver:Linear",
            examples=[EXAMPLE_2_3, COSTLY_STOCK, COSTLY_SWITCH, EXAMPLE_3_1],
        ),
        Model(
            "quadratic",
            "two production rates in one season; the unit cost is C0 + a*(P - P0)^2",
            _parameters("(P - P0)^2"),
            PLAN,
            "derivations.short_season.solver:Quadratic",
            examples=[EXAMPLE_2_4, INFLEXIBLE],
        ),
        Model(
            "forecast-revision",
            "section 3's procedure, which plans again at each forecast of the demand; the unit cost is linear",
            [*_parameters("|P - P0|")[1:], Parameter("forecasts", "forecasts of the demand", FORM, read_forecasts)],
            REVISED_PLAN,
            "derivations.short_season.revising:Revising",
            requires=["a > 0"],
            examples=[REVISED | {"forecasts": " ".join(f"{time}:{low}:{high}" for time, low, high in FORECASTS)}],
            optimises=False,
        ),
    ],
)
