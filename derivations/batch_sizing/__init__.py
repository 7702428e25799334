"""Glock (2009): a lot is shipped in m batches, and the rate at which they are made is a decision."""

from flexsym import Model, Paper, Parameter

PARAMETERS = [
    Parameter("D", "total demand in the planning period"),
    Parameter("d", "demand rate"),
    Parameter("h", "cost of holding one unit for one unit of time"),
    Parameter("c_S", "cost of a setup", "c_S >= 0"),
    Parameter("c_T", "cost of a shipment"),
    Parameter("a0", "the unit cost at the rate p is a0*p^2 - a1*p + a2", "a0 >= 0"),
    Parameter("a1", "the unit cost is least at the design rate a1/(2*a0)", "a1 >= 0"),
    Parameter("a2", "constant term of the unit cost", "a2 >= 0"),
    Parameter("p_min", "lowest production rate"),
    Parameter("p_max", "highest production rate"),
]

# The paper does not give d. With 300, its tables are reproduced.
_FIRST = {"D": 1000, "d": 300, "h": 5, "c_S": 250, "c_T": 200, "a0": "1/6000", "a1": 0.12, "a2": 24}
_CHANGES: list[dict[str, object]] = [
    {},
    {"h": 10},
    {"h": 15},
    {"c_T": 400},
    {"a0": "1/600", "a1": 1.2, "a2": 218.4},
    {"a0": "1/60", "a1": 12, "a2": 2162.4},
    {"p_min": 340},
    {"p_max": 360},
]
PROBLEMS = [{**_FIRST, "p_min": 320, "p_max": 500, **change} for change in _CHANGES]  # Table 1


def _model(name: str, summary: str, solver: str) -> Model:
    rates = "production rate" if name.startswith("rigid") else "production rate of each batch"
    plan = {"m": "number of batches in a lot", "Q": "lot size", "p": rates}
    solver = f"derivations.batch_sizing.solver:{solver}"
    return Model(name, summary, PARAMETERS, plan, solver, ["p_min > d", "p_max >= p_min"], PROBLEMS)


paper = Paper(
    "batch-sizing",
    title="Batch sizing with controllable production rates",
    authors="Glock",
    source="International Journal of Production Research 48(20), doi:10.1080/00207540903170906",
    claims="derivations.batch_sizing.claims",
    models=[
        _model("rigid-equal", "one rate for the lot, and batches of equal size", "RigidEqual"),
        _model("rigid-unequal", "one rate for the lot, and batches that grow so that none waits", "RigidUnequal"),
        _model("flexible-equal", "a rate for each batch, and batches of equal size", "FlexibleEqual"),
        _model(
            "flexible-unequal", "a rate for each batch, and batches that grow so that none waits", "FlexibleUnequal"
        ),
    ],
)
