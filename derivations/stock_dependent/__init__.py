"""Sana and Chaudhuri: a production cycle for an item that deteriorates, and that sells faster from a large display."""

from flexsym import Model, Paper, Parameter

EXAMPLE = {
    **{"D": 50, "theta": 0.05, "gamma": 0.1, "S0": 100, "C_s": 300},
    **{"C_h": 0.1, "S_p": 6, "r": 1, "g": 250, "alpha": 0.01},
}

paper = Paper(
    "stock-dependent",
    title="On a volume flexible stock-dependent inventory model",
    authors="Sana and Chaudhuri",
    source="our copy names no journal",
    claims="derivations.stock_dependent.claims",
    models=[
        Model(
            "cycle",
            "The production rate and run length with the greatest average profit, when stock both sells and decays",
            [
                Parameter("D", "demand rate, apart from what the display adds", "D >= 0"),
                Parameter("theta", "share of the stock that deteriorates in unit time", "theta >= 0"),
                Parameter("gamma", "demand rate added by each unit on display", "gamma >= 0"),
                Parameter("S0", "stock level below which demand is constant", "S0 >= 0"),
                Parameter("C_s", "setup cost of a run", "C_s >= 0"),
                Parameter("C_h", "cost of holding a unit for unit time", "C_h >= 0"),
                Parameter("S_p", "selling price", "S_p >= 0"),
                Parameter("r", "material cost of a unit", "r >= 0"),
                Parameter("g", "labour and energy cost of producing for unit time", "g >= 0"),
                Parameter("alpha", "tool cost of a unit, for each unit of production rate"),
            ],
            {
                "P": "production rate",
                "t2": "when production stops",
                "t1": "when the stock has risen to S0",
                "t3": "when the stock has fallen back to S0",
                "T": "length of the cycle",
            },
            "derivations.stock_dependent.solver:CycleSolver",
            requires=["D + gamma*S0 > 0", "C_s + S0 > 0", "theta + gamma + C_h > 0"],
            examples=[EXAMPLE],
            objective="profit",
            maximise=True,
        )
    ],
)
