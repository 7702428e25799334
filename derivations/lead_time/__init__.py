"""Two stages with a lead time between them make one batch, for a random demand that falls due at one moment."""

from derivations.lead_time.demand import FORMS, read_demand
from flexsym import Model, Paper, Parameter

_TOGETHER = {"T": 12, "L": 2, "c1": 0.1, "c2": 0.4, "h1": 0.6, "h2": 1, "h11": 1, "b": 5, "p": 60}
_APART = _TOGETHER | {"c1": 0.4, "c2": 0.1, "h1": 0.4}

paper = Paper(
    "lead-time",
    title="On the leadtime effect of two-stages production planning with random point demand",
    authors="Chen and Chen",
    source="Journal of Statistics and Management Systems 2(1) (1999), 23–40",
    claims="derivations.lead_time.claims",
    models=[
        Model(
            "two-stage",
            "how much to make for one random demand, and when each of two stages should make it",
            [
                Parameter("T", "time at which the demand falls due"),
                Parameter("L", "lead time between the stages", "L >= 0"),
                Parameter("c1", "stage 1's unit cost, per unit of its production rate", "c1 >= 0"),
                Parameter("c2", "stage 2's unit cost, per unit of its production rate"),
                Parameter("h1", "cost of holding a semi-finished unit for a unit of time", "h1 >= 0"),
                Parameter("h2", "cost of holding a finished unit for a unit of time", "h2 >= 0"),
                Parameter("h11", "cost of a unit in transit, per unit of time", "h11 >= 0"),
                Parameter("b", "cost of a unit left over", "b >= 0"),
                Parameter("p", "penalty for a unit short", "p >= 0"),
                Parameter("demand", "distribution of the demand", FORMS, read_demand),
            ],
            {
                "quantity": "units for sale at T",
                "t1": "time at which stage 1 starts",
                "t2": "time at which stage 2 starts",
                "case": "the paper's case, or none if nothing is made",
            },
            "derivations.lead_time.solver:TwoStage",
            requires=["L < T"],
            # The paper has no numbers. These give its cases 1.1, 1.2, 2.1, 2.2 and 2.3, and then making nothing.
            examples=[
                _TOGETHER | {"demand": "uniform(50, 150)"},
                _TOGETHER | {"demand": "uniform(10, 30)"},
                _APART | {"demand": "normal(200, 30)"},
                _APART | {"demand": "gamma(9, 6)"},
                _APART | {"p": 20, "demand": "exponential(10)"},
                _TOGETHER | {"h11": 4, "p": 6, "demand": "uniform(50, 150)"},
            ],
            objective="expected cost",
        )
    ],
)
