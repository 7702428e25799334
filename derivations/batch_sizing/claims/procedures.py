"""The two flexible procedures, which follow each (21). They have the same two slips, and the tables have neither."""

import math
from typing import Any

import sympy as sp

from derivations.batch_sizing import PROBLEMS, model, paper
from derivations.batch_sizing.claims.notation import POLICIES, decisions, optimum, solver
from derivations.batch_sizing.claims.rigid import TWELVE
from flexsym import by_instance, put_data


def _first_rate_stays(name: str) -> Any:
    """In problem 1, the best rate for one batch is above `level`, and such a first rate is beaten in the best lot."""
    data, built, best = PROBLEMS[0], solver(name), optimum(name, 1).plan
    single, alone = built.certify_count(data, 1)
    level = math.floor(single["p"][0])

    def limit(*_: Any) -> Any:
        is_above = built.limit(data, 1, first_high=level) > alone.best.value.high
        return built.limit(data, best["m"], first_low=level) if is_above else alone.limit - math.inf

    posed = model.problem(POLICIES[name](), best["m"])
    return by_instance(posed, [model.rates(1)[0] >= level], data, decisions(best), limit)


def add(batches: str, formula: str, table: int) -> None:
    policy, second = POLICIES[f"flexible-{batches}"](), model.rates(2)[1]
    paper.claim(
        f"procedure-{batches}/step-2",
        lambda: _first_rate_stays(f"flexible-{batches}"),
        says="The first rate that step 1 finds for one batch can be kept for more batches.",
        step=True,
        note="Step 2 searches only the later rates, so problem 1 would keep p_1 = 369.48. It should search the first "
        f"again, as was done for Table {table}.",
    )
    first = model.written_out(policy.best_scale, 2) / (2 if batches == "equal" else 1)
    twelve = put_data(paper.printed(TWELVE), {"m": 2, "p": second})
    sizes = {"q_12": twelve, f"q_{formula}": first}
    paper.equation(
        f"procedure-{batches}/step-3",
        "q_1^* = q_{12}",
        first,
        edits={"reference": ("12", formula)},
        let=sizes,
        given=[sp.Gt(speed, model.d) for speed in model.rates(2)],
        says="Step 3 finds the first batch's size from (12).",
        uses=["12", formula],
        note=f"(12) is for one rate and growing batches, and step 3 should cite ({formula}). Here q_N is the size that "
        "(N) gives, for two batches, with the second one's rate for p.",
    )
