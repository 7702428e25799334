"""Tables 2 to 5, cell by cell. Table 1 holds data only: it is the models' examples."""

from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from derivations.batch_sizing import PROBLEMS, model, paper
from derivations.batch_sizing.claims.notation import POLICIES, optimum, solver
from derivations.batch_sizing.model import Q
from flexsym import Certificate, Interval, exact, follows, relation

# Each row is m, q_1 (for unequal batches), Q, the rates, and TC.
_PRINTED = {
    2: """
        4 472.07 345.14 6885.26
        6 481.66 320 8687.46
        6 393.28 320 10040.60
        3 493.58 349.92 8292.36
        4 465.39 358.64 6915.44
        4 464.82 359.87 6918.18
        4 472.07 345.14 6885.26
        4 472.07 345.14 6885.26""",
    3: """
        7 71.30 826.66 349.52 6410.29
        7 52.24 586.10 346.34 8061.51
        8 42.22 539.88 339.20 9325.47
        5 114.74 832.24 356.09 7809.66
        6 73.15 721.59 359.22 6419.91
        6 72.68 721.26 359.92 6420.84
        7 71.30 826.66 349.52 6410.29
        7 71.30 826.66 349.52 6410.29""",
    4: """
        5 582.63 366.51 320 320 336.90 352.99 6818.53
        5 414.13 369.12 320 320 324.63 349.85 8591.36
        5 338.92 371.08 320 320 320 347.36 9945.83
        3 503.05 369.23 324.04 349.71 8242.14
        4 466.20 360.67 356.56 357.95 359.32 6911.57
        4 464.90 360.07 359.66 359.80 359.93 6917.80
        4 475.69 366.64 340 340 352.84 6851.92
        5 582.23 360 320 320 336.92 352.99 6819.89""",
    5: """
        7 73.51 830.09 364.16 352.44 344.86 341.58 342.73 348.26 358.07 6401.01
        8 52.24 663.97 365.85 349.28 337.64 331.09 329.79 333.80 343.03 357.36 8041.99
        9 43.43 605.92 367.25 347.49 333.11 324.03 320.17 321.48 328.01 339.87 357.18 9289.88
        5 116.99 833.84 366.53 355.02 350 351.78 360.29 7804.21
        6 73.34 721.82 360.42 359.27 358.64 358.52 358.91 359.81 6419.26
        6 72.70 721.29 360.04 359.93 359.86 359.85 359.89 359.98 6420.77
        7 73.51 830.09 364.16 352.44 344.86 341.58 342.73 348.26 358.07 6401.01
        7 73.47 829.96 360 352.49 344.90 341.61 342.74 348.27 358.07 6401.27""",
}
MODELS = dict(zip(_PRINTED, POLICIES, strict=True))
_NOTES = {
    (2, 3): "The tables give six significant digits, so the last 0 of 10040.60 is taken as padding.",
    (4, 3): "The plan is the best with five batches. Six are better, and the paper's own procedure finds them.",
    (5, 3): "The printed cost is the least cost with ten batches. The plan itself is right.",
}
_ROUNDED_TWICE = [(5, 1, "p_2"), (5, 3, "p_1"), (5, 7, "p_2")]
_TWICE = "The best rate gives the printed one if it is first rounded to three places."
NEAR = 2e-4  # a rate that differs from the printed one is enclosed to within this


def printed_row(table: int, row: int) -> dict[str, str]:
    cells = _PRINTED[table].strip().splitlines()[row - 1].split()
    rates = ["p"] if table < 4 else [symbol.name for symbol in model.rates(int(cells[0]))]
    sizes = ["q_1", "Q"] if table % 2 else ["Q"]
    return dict(zip(["m", *sizes, *rates, "TC"], cells, strict=True))


def printed_rates(table: int, row: int) -> dict[str, str]:
    return {name: text for name, text in printed_row(table, row).items() if name[0] == "p"}


@cache
def _best(table: int, row: int) -> tuple[dict[str, Any], Certificate]:
    """The best plan with the printed number of batches, and bounds on its cost."""
    return solver(MODELS[table]).certify_count(PROBLEMS[row - 1], int(printed_row(table, row)["m"]))


def _count(table: int, row: int) -> int | float:
    """The best m. It is exact, and so can refute, only if no plan with the printed m is as good as its plan."""
    found = optimum(MODELS[table], row)
    is_beaten = _best(table, row)[1].limit > found.certificate.best.value.high
    return int(found.plan["m"]) if is_beaten else float(found.plan["m"])


def _rate(table: int, row: int, place: int) -> float | Interval:
    """The best rate. Where it is in doubt it is an interval, and so can refute, if every rate outside is dearer."""
    (plan, bounds), data = _best(table, row), PROBLEMS[row - 1]
    rate = float(np.atleast_1d(plan["p"])[place])
    if (table, row, f"p_{place + 1}") not in _ROUNDED_TWICE:
        return rate
    limit = partial(solver(MODELS[table]).limit, data, plan["m"])
    for low, high in ((data["p_min"], rate - NEAR), (rate + NEAR, data["p_max"])):
        outside = limit(batch=(place, low, high)) if place else limit(first_low=low, first_high=high)
        if not outside > bounds.best.value.high:
            return rate
    return Interval(arb(rate - NEAR), arb(rate + NEAR))


def _is_best_for_its_count(table: int, row: int) -> Any:
    least = sp.Rational(_best(table, row)[1].bounds[0])
    return relation(exact(printed_row(table, row)["TC"]), "<=", least + sp.Rational(1, 200))


def _add_row(table: int, row: int) -> None:
    label, cells, data = f"table-{table}/row-{row}", printed_row(table, row), PROBLEMS[row - 1]
    policy, count, rates = POLICIES[MODELS[table]](), int(cells["m"]), printed_rates(table, row)
    at_limit = {name: int(text) for name, text in rates.items() if text in (str(data["p_min"]), str(data["p_max"]))}
    rounded = {name: text for name, text in rates.items() if name not in at_limit}
    uses = [{2: "7", 3: "13", 4: "20", 5: "26"}[table]]

    def best(size: Any) -> Any:
        return model.written_out(size.xreplace({policy.scale: policy.best_scale}), count)

    paper.plan(
        label,
        partial(model.problem, policy, count),
        data,
        {"Q": cells["Q"], **rates, **at_limit},
        cells["TC"],
        best=lambda: optimum(MODELS[table], row).certificate,
        truncated=["objective"] if (table, row) == (2, 3) else [],
        uses=uses,
        inherits={f"{label}/m": follows(partial(_is_best_for_its_count, table, row))} if (table, row) == (4, 3) else {},
        note=_NOTES.get((table, row), ""),
    )
    says = "The best number of batches."
    paper.number(f"{label}/m", cells["m"], partial(_count, table, row), says=says, uses=uses, trusts=["paper-bound"])
    for name, size in {"q_1": policy.scale, Q.name: policy.lot}.items():
        if name in cells:
            says = f"The best {'lot' if name == 'Q' else 'first batch'} size for the printed m and rates."
            paper.number(
                f"{label}/{name}", cells[name], partial(best, size), data | at_limit, rounded=rounded, says=says
            )
    for place, (name, text) in enumerate(rates.items()):
        twice = (table, row, name) in _ROUNDED_TWICE
        paper.number(
            f"{label}/{name}",
            text,
            partial(_rate, table, row, place),
            says="The best rate for the printed number of batches.",
            trusts=["paper-bound"] if twice else [],
            note=_TWICE if twice else "",
        )


for _table in _PRINTED:
    for _row in range(1, len(PROBLEMS) + 1):
        _add_row(_table, _row)
