"""Section 4: the numerical examples. The paper often truncates a lot size, so each Q is allowed one unit."""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp

from derivations.rework import model, paper, regimes
from derivations.rework.claims.shared import balanced_time
from derivations.rework.model import C, Q, alpha, p, q
from flexsym import Problem, enclosed_root, exact, put_data, range_of, relation

HOURS = 250 * 8  # in a year
Data = dict[str, Any]


def number(label: str, says: str, printed: str, value: Any, data: Any, *uses: str, **options: Any) -> None:
    """The printed number goes where `says` has {}."""
    options.setdefault("truncated", label.endswith("/Q"))
    paper.number(label, printed, value, data, says=says.format(printed), uses=uses, **options)


def plan(label: str, problem: Problem, data: Data, printed: Data, cost: str, best: str | None, **options: Any) -> None:
    paper.plan(f"{label}/plan", problem, data, printed, cost, best=best, truncated=["Q"], **options)


def speed(label: str, data: Callable[[], Data], source: str, **printed: str) -> None:
    """The optimal p, in years and in hours, and the q that goes with it."""
    values = {"p": p, "hours": HOURS * p, "q": model.drift}
    says = {"p": "The optimal p is {} years", "hours": "The optimal p is {} hours", "q": "At the optimal p, q is {}"}
    for name, text in printed.items():
        number(f"{label}/{name}", says[name], text, values[name], data, source)


def with_root(equation: Callable[[], sp.Expr], data: Data) -> Callable[[], Data]:
    """The data, with an enclosure of the p below 1/D that solves the equation. The lemmas show that it is unique."""
    slowest = 1 / exact(data["D"])
    return cache(lambda: data | {"p": enclosed_root(equation(), p, slowest / 100, slowest, data)})


def lot_of(problem: Problem) -> Callable[[], sp.Expr]:
    return lambda: regimes.best_lot(problem.cost)


def along_lots(problem: Problem) -> sp.Expr:
    return problem.cost.diff(p).subs(Q, regimes.best_lot(problem.cost))


# A given speed.
def saving() -> sp.Expr:
    before, after = (model.fixed_quality.cost.subs(Q, lot_of(x)()) for x in (model.classical, model.fixed_quality))
    return 100 * (1 - after / before)


base = paper.model("fixed-quality").example(1)
number("example-base/setup", "A setup of two hours is {} years", "0.001", sp.Rational(2, HOURS), base)
number("example-base/hours", "A unit takes {} hours", "0.5", HOURS * p, base)
number("example-base/Q", "With rework ignored, the lot is {}", "258", lot_of(model.classical), base, "6")
plan("example-base", model.fixed_quality, base, {"Q": "258"}, "5678", None, uses=["8"])
number("case-1/Q", "With rework counted, the lot is {}", "158", lot_of(model.fixed_quality), base, "11")
plan("case-1", model.fixed_quality, base, {"Q": "158"}, "5060", "fixed-quality", uses=["8", "11"])
number("case-1/saving", "Counting rework saves {}%", "10.9", saving, base)

# Quality depends on speed.
roomy, busy, drifting = map(paper.model("flexible").example, (1, 2, 3))
roomy_best = with_root(lambda: p - balanced_time(), roomy)
speed("case-2/D-1000", roomy_best, "17", p="0.00055902", hours="1.118", q="0.00017889")
number("case-2/D-1000/Q", "The optimal lot is {}", "153", lot_of(model.flexible), roomy_best, "18")
plan("case-2/D-1000", model.flexible, roomy, {"Q": "153", "p": "0.00055902"}, "2603", "flexible", uses=["12"])

busy_best = with_root(lambda: regimes.quartic(model.flexible), busy)
paper.claim(
    "case-2/D-2000/binds",
    lambda: relation(put_data(regimes.spare.subs(regimes.slack(model.flexible).values), busy), "<"),
    says="At D = 2000, the plan from (17) and (18) is infeasible, so the constraint binds",
    uses=["17", "18"],
)
speed("case-2/D-2000", busy_best, "21", p="0.0004943", hours="0.989", q="0.0002023")
number("case-2/D-2000/Q", "The optimal lot is {}", "175", regimes.least_lot, busy_best, "20")
plan("case-2/D-2000", model.flexible, busy, {"Q": "175", "p": "0.0004943"}, "4563", "flexible", uses=["12"])


# The correction factor. The paper carries its rounded figures forward, so each is recomputed from those before it.
def carried(**printed: str) -> Data:
    return {"rounded": printed, "truncated": ["Q"]}


def corrected(value: sp.Expr) -> Callable[[], sp.Expr]:
    """At the plan from (17) and (18), with alpha multiplied by C."""
    return lambda: value.subs({x: regimes.slack(model.flexible).values[x].subs(alpha, C * alpha) for x in (Q, p)})


def excess(at: dict[sp.Symbol, Any]) -> Callable[[], sp.Expr]:
    """By how many percent the corrected approximation exceeds the exact number of defectives."""
    return lambda: 100 * (C * model.approximate_defectives / model.defectives() - 1).subs(at)


def actual_cost() -> sp.Expr:
    return model.exact_cost().subs(q, model.drift)


drifting_best, first = with_root(lambda: p - balanced_time(), drifting), carried(Q="97", q="0.00447")
speed("correction/before", drifting_best, "17", p="0.000894", q="0.00447")
number("correction/before/Q", "The first lot is {}", "97", lot_of(model.flexible), drifting_best, "18")
says = "At the first plan, the approximation is {}% too high"
number("correction/before/excess", says, "13.7", excess({C: 1}), {}, "23", **first)
says, at = "The first plan's actual cost is {} a year", carried(Q="97", p="0.000894")
note = "The actual cost is (7). The approximate cost (12) does not give the printed figure either."
number("correction/before/cost", says, "4,111", actual_cost, drifting, "7", note=note, **at)
number("correction/C", "The factor C is {}", "0.8799", model.correction_factor, {}, "24", **first)

for name, printed, value in (("Q", "99", Q), ("p", "0.000839", p), ("q", "0.00477", model.drift)):
    says, uses = f"With the correction, {name} is {{}}", ["17", "18", "corrected-alpha"]
    number(f"correction/after/{name}", says, printed, corrected(value), drifting, *uses, rounded={"C": "0.8799"})
says = "At the corrected plan, the corrected approximation is {}% too high"
at, note = carried(Q="99", p="0.000839", C="0.8799"), "The correction works better than the paper reports."
number("correction/after/excess", says, "3", excess({q: model.drift}), drifting, "23", note=note, **at)
says, at = "The corrected plan's actual cost is {} a year", carried(Q="99", p="0.000839")
note = "The printed figure is this plan's approximate cost (12). The actual cost (7) does fall with the correction."
number("correction/after/cost", says, "4,094", actual_cost, drifting, "7", note=note, **at)

# The unit cost depends on speed too.
abroad, rush = map(paper.model("unit-cost").example, (1, 2))
unit_cost, design = model.with_unit_cost, {"p": exact("0.00025")}
number("case-3/design/p", "p_m is {} years", "0.00025", regimes.design_time, abroad, "28")
says = "The least unit cost is {}"
number("case-3/design/cost", says, "40", lambda: model.unit_cost.subs(p, regimes.design_time()), abroad, "29")
for case, data, lot, cost in (("D-2000", abroad, "182", "104,100"), ("D-3500", rush, "184", "181,624")):
    number(f"case-3/{case}/rigid/Q", "At p_m, the lot is {}", lot, lot_of(unit_cost), data | design, "9")
    plan(f"case-3/{case}/rigid", unit_cost, data, {"Q": lot} | design, cost, None, uses=["30"])

note = (
    "The printed p and Q follow from each other, with Q cut to a whole number. Without that rounding, the iteration "
    "goes on to p = 0.0003283 and Q = 205.07."
)
says, time = "At Q = 204, (32) gives p = {}", lambda: regimes.best_time(unit_cost.cost)
number("case-3/D-2000/p", says, "0.0003280", time, abroad, "32", rounded={"Q": "204"}, note=note)
says = "At p = 0.0003280, the lot is {}"
number("case-3/D-2000/Q", says, "204", lot_of(unit_cost), abroad, "18", rounded={"p": "0.0003280"}, note=note)
note = (
    "No plan costs as little as 102,163 under (30). That figure is this plan's price with the exact rework cost "
    "of (7) and with H = 0.2 h(p), whereas the 104,100 beside it comes from (30). Like for like, flexibility saves "
    "about 1,450 a year, not 1,937."
)
plan("case-3/D-2000", unit_cost, abroad, {"Q": "204", "p": "0.0003280"}, "102,163", "unit-cost", uses=["30"], note=note)

paper.claim(
    "case-3/D-3500/binds",
    lambda: relation(put_data(along_lots(unit_cost).subs(p, 1 / model.D), rush), "<"),
    says="At D = 3500, (18) and (32) converge to a p above 1/D, which is infeasible",
    uses=["18", "32"],
)
speed("case-3/D-3500", with_root(lambda: regimes.quartic(unit_cost), rush), "33", p="0.000281")
says, at = "At p = 0.000281, (20) gives a lot of {}", {"p": "0.000281"}
number("case-3/D-3500/Q", says, "212", regimes.least_lot, rush, "20", rounded=at, truncated=False)
note = "The root was rounded to three digits before it went into (20), which divides by 1 - Dp, about 0.018 here."
plan("case-3/D-3500", unit_cost, rush, {"Q": "212"} | at, "180,030", "unit-cost", uses=["30", "33"], note=note)

# The holding cost is a fraction of the unit cost.
valued, valued_lot = paper.model("value-holding").example(1), lot_of(model.value_holding)
abroad_best = with_root(lambda: along_lots(unit_cost), abroad)
valued_best = with_root(lambda: along_lots(model.value_holding), valued)
RATE = "The paper gives no I. With I = 0.2, the holding cost at p_m is the H = 8 of the example before."


def with_factor() -> Data:
    """The data, with alpha multiplied by the C of (24) at the plan that is optimal without it."""
    factor = model.correction_factor().subs({Q: valued_lot(), q: model.drift})
    return valued | {"alpha": range_of(factor * alpha, valued_best())}


def time_for_printed_lot() -> sp.Expr:
    """One Newton step on the corrected (35), from the printed p. It stays there if that p solves the equation."""
    slope = model.value_holding.cost.diff(p)
    return (p - slope / slope.diff(p)).subs(p, exact("0.0003286"))


def prices() -> Data:
    """With H = I h(p), the cost of the optimum for a fixed H, and of the true optimum."""
    plans = {"fixed": (unit_cost, abroad_best()), "best": (model.value_holding, valued_best())}
    cost = model.value_holding.cost
    return {name: range_of(cost.subs(Q, lot_of(x)()), valued | data) for name, (x, data) in plans.items()}


note = (
    f"{RATE} The example names no correction factor, but one may explain this lot: (24) gives C = 0.945, and "
    "with that (34) gives 210 at the printed p. The printed p fits (35) without C."
)
says = "With I = 0.2 and no correction factor, the optimal lot is {}"
number("value-holding/Q", says, "210", valued_lot, valued_best, "34", note=note)
says, at = "With I = 0.2 and the correction factor, the lot at the printed p is {}", {"p": "0.0003286"}
number("value-holding/with-factor/Q", says, "210", valued_lot, with_factor, "24", "34", rounded=at)
says, source = "With I = 0.2, the optimal p is {}", {"value-holding/Q": time_for_printed_lot}
number("value-holding/p", says, "0.0003286", p, valued_best, "35", rounded={"Q": "210"}, inherits=source, note=RATE)
note = f"{RATE} The printed total is then this plan's price with the exact rework cost of (7)."
plan("value-holding", model.value_holding, valued, {"Q": "210"} | at, "102,140", None, uses=["30"], note=note)

fixed, best = sp.symbols("fixed best", positive=True)
note = "The true saving is smaller still, so the conclusion stands: a fixed H is a good approximation."
for name, printed, value, says in (
    ("saving", "23", fixed - best, "Treating H as a fraction of the unit cost saves {} a year"),
    ("share", "0.023", 100 * (1 - best / fixed), "That saving is {}%"),
):
    source = {"value-holding/plan/cost": value.subs({fixed: 102_163, best: 102_140})}
    number(f"value-holding/{name}", says, printed, value, prices, inherits=source, note=note)
