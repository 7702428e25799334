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


def _with_root(equation: Callable[[], sp.Expr], data: Data) -> Callable[[], Data]:
    """The data, with an enclosure of the p below 1/D that solves the equation. The lemmas show that it is unique."""
    slowest = 1 / exact(data["D"])
    return cache(lambda: data | {"p": enclosed_root(equation(), p, slowest / 100, slowest, data)})


def _along_lots(problem: Problem) -> sp.Expr:
    return problem.cost.diff(p).subs(Q, regimes.best_lot(problem.cost))


def _lot(label: str, printed: str, value: Any, data: Any, says: str, **options: Any) -> None:
    paper.number(f"{label}/Q", printed, value, data, truncated=True, says=f"{says} is {printed}", **options)


def _speed(label: str, data: Callable[[], Data], uses: list[str], **printed: str) -> None:
    """The optimal p, in years and in hours, and the q that goes with it."""
    meanings = {
        "p": (p, "The optimal p is {} years"),
        "hours": (HOURS * p, "The optimal p is {} hours"),
        "q": (model.drift, "At the optimal p, q is {}"),
    }
    for name, number in printed.items():
        value, says = meanings[name]
        paper.number(f"{label}/{name}", number, value, data, says=says.format(number), uses=uses)


def _plan(label: str, problem: Problem, data: Data, plan: Data, cost: str, best: str | None, **options: Any) -> None:
    paper.plan(f"{label}/plan", problem, data, plan, cost, best=best, truncated=["Q"], **options)


def _lot_of(problem: Problem) -> Callable[[], sp.Expr]:
    return lambda: regimes.best_lot(problem.cost)


# A given speed.
base = paper.model("fixed-quality").example(1)
paper.number("example-base/setup", "0.001", sp.Rational(2, HOURS), says="A setup of two hours is 0.001 years")
paper.number("example-base/hours", "0.5", HOURS * p, base, says="A unit takes half an hour")
_lot("example-base", "258", _lot_of(model.classical), base, "With rework ignored, the lot", uses=["6"])
_plan("example-base", model.fixed_quality, base, {"Q": "258"}, "5678", None, uses=["8"])
_lot("case-1", "158", _lot_of(model.fixed_quality), base, "With rework counted, the lot", uses=["11"])
_plan("case-1", model.fixed_quality, base, {"Q": "158"}, "5060", "fixed-quality", uses=["8", "11"])


def _saving() -> sp.Expr:
    before, after = (model.fixed_quality.cost.subs(Q, _lot_of(x)()) for x in (model.classical, model.fixed_quality))
    return 100 * (1 - after / before)


paper.number("case-1/saving", "10.9", _saving, base, says="Counting rework saves 10.9%")

# Quality depends on speed.
roomy, busy, drifting = (paper.model("flexible").example(number) for number in (1, 2, 3))
roomy_best = _with_root(lambda: p - balanced_time(), roomy)
_speed("case-2/D-1000", roomy_best, ["17"], p="0.00055902", hours="1.118", q="0.00017889")
_lot("case-2/D-1000", "153", _lot_of(model.flexible), roomy_best, "The optimal lot", uses=["18"])
_plan("case-2/D-1000", model.flexible, roomy, {"Q": "153", "p": "0.00055902"}, "2603", "flexible", uses=["12"])

busy_best = _with_root(lambda: regimes.quartic(model.flexible), busy)
paper.claim(
    "case-2/D-2000/binds",
    lambda: relation(put_data(regimes.spare.subs(regimes.slack(model.flexible).values), busy), "<"),
    says="At D = 2000, the plan from (17) and (18) is infeasible, so the constraint binds",
    uses=["17", "18"],
)
_speed("case-2/D-2000", busy_best, ["21"], p="0.0004943", hours="0.989", q="0.0002023")
_lot("case-2/D-2000", "175", regimes.least_lot, busy_best, "The optimal lot", uses=["20"])
_plan("case-2/D-2000", model.flexible, busy, {"Q": "175", "p": "0.0004943"}, "4563", "flexible", uses=["12"])


# The correction factor. The paper carries its rounded figures forward, so each is recomputed from those before it.
FIRST: Data = {"rounded": {"Q": "97", "q": "0.00447"}, "truncated": ["Q"]}


def _corrected(value: sp.Expr) -> Callable[[], sp.Expr]:
    """At the plan from (17) and (18), with alpha multiplied by C."""
    return lambda: value.subs({x: regimes.slack(model.flexible).values[x].subs(alpha, C * alpha) for x in (Q, p)})


def _excess() -> sp.Expr:
    """By how many percent the corrected approximation exceeds the exact number of defectives."""
    return 100 * (C * model.approximate_defectives / model.defectives() - 1)


def _actual_cost() -> sp.Expr:
    return model.exact_cost().subs(q, model.drift)


drifting_best = _with_root(lambda: p - balanced_time(), drifting)
_speed("correction/before", drifting_best, ["17"], p="0.000894", q="0.00447")
_lot("correction/before", "97", _lot_of(model.flexible), drifting_best, "The first lot", uses=["18"])
paper.number(
    "correction/before/excess",
    "13.7",
    lambda: _excess().subs(C, 1),
    says="At the first plan, the approximation is 13.7% too high",
    uses=["23"],
    **FIRST,
)
paper.number(
    "correction/before/cost",
    "4,111",
    _actual_cost,
    drifting,
    rounded={"Q": "97", "p": "0.000894"},
    truncated=["Q"],
    says="The first plan's actual cost is 4,111 a year",
    uses=["7"],
    note="The actual cost is (7). The approximate cost (12) does not give the printed figure either.",
)
paper.number("correction/C", "0.8799", model.correction_factor, says="The factor C is 0.8799", uses=["24"], **FIRST)
for _name, _printed, _value in (("Q", "99", Q), ("p", "0.000839", p), ("q", "0.00477", model.drift)):
    paper.number(
        f"correction/after/{_name}",
        _printed,
        _corrected(_value),
        drifting,
        rounded={"C": "0.8799"},
        truncated=_value == Q,
        says=f"With the correction, {_name} is {_printed}",
        uses=["17", "18", "corrected-alpha"],
    )
paper.number(
    "correction/after/excess",
    "3",
    lambda: _excess().subs(q, model.drift),
    drifting,
    rounded={"Q": "99", "p": "0.000839", "C": "0.8799"},
    truncated=["Q"],
    says="At the corrected plan, the corrected approximation is 3% too high",
    uses=["23"],
    note="The correction works better than the paper reports.",
)
paper.number(
    "correction/after/cost",
    "4,094",
    _actual_cost,
    drifting,
    rounded={"Q": "99", "p": "0.000839"},
    truncated=["Q"],
    says="The corrected plan's actual cost is 4,094 a year",
    uses=["7"],
    note="The printed figure is what the uncorrected approximation (12) gives for this plan. The actual cost (7) "
    "does fall with the correction.",
)

# The unit cost depends on speed too.
abroad, rush = (paper.model("unit-cost").example(number) for number in (1, 2))
DESIGN = exact("0.00025")
unit_cost = model.with_unit_cost
paper.number("case-3/design/p", "0.00025", regimes.design_time, abroad, uses=["28"], says="p_m is 0.00025 years")
paper.number(
    "case-3/design/cost",
    "40",
    lambda: model.unit_cost.subs(p, regimes.design_time()),
    abroad,
    uses=["29"],
    says="The least unit cost is 40",
)
for _label, _data, _size, _cost in (("D-2000", abroad, "182", "104,100"), ("D-3500", rush, "184", "181,624")):
    _lot(f"case-3/{_label}/rigid", _size, _lot_of(unit_cost), _data | {"p": DESIGN}, "At p_m, the lot", uses=["9"])
    _plan(f"case-3/{_label}/rigid", unit_cost, _data, {"Q": _size, "p": DESIGN}, _cost, None, uses=["30"])

abroad_best = _with_root(lambda: _along_lots(unit_cost), abroad)
_RESTS = (
    "The printed p and Q follow from each other, with Q cut to a whole number. Without that rounding, the iteration "
    "goes on to p = 0.0003283 and Q = 205.07."
)
paper.number(
    "case-3/D-2000/p",
    "0.0003280",
    lambda: regimes.best_time(unit_cost.cost),
    abroad,
    rounded={"Q": "204"},
    says="At Q = 204, (32) gives p = 0.0003280",
    uses=["32"],
    note=_RESTS,
)
_lot(
    "case-3/D-2000",
    "204",
    _lot_of(unit_cost),
    abroad,
    "At p = 0.0003280, the lot",
    rounded={"p": "0.0003280"},
    uses=["18"],
    note=_RESTS,
)
_plan(
    "case-3/D-2000",
    unit_cost,
    abroad,
    {"Q": "204", "p": "0.0003280"},
    "102,163",
    "unit-cost",
    uses=["30"],
    note="No plan costs as little as 102,163 under (30). That figure is this plan's price with the exact rework cost "
    "of (7) and with H = 0.2 h(p), whereas the 104,100 beside it comes from (30). Like for like, flexibility saves "
    "about 1,450 a year, not 1,937.",
)

rush_best = _with_root(lambda: regimes.quartic(unit_cost), rush)
paper.claim(
    "case-3/D-3500/binds",
    lambda: relation(put_data(_along_lots(unit_cost).subs(p, 1 / model.D), rush), "<"),
    says="At D = 3500, (18) and (32) converge to a p above 1/D, which is infeasible",
    uses=["18", "32"],
)
_speed("case-3/D-3500", rush_best, ["33"], p="0.000281")
paper.number(
    "case-3/D-3500/Q",
    "212",
    regimes.least_lot,
    rush,
    rounded={"p": "0.000281"},
    uses=["20"],
    says="At p = 0.000281, (20) gives a lot of 212",
)
_plan(
    "case-3/D-3500",
    unit_cost,
    rush,
    {"Q": "212", "p": "0.000281"},
    "180,030",
    "unit-cost",
    uses=["30", "33"],
    note="The root was rounded to three digits before it went into (20), which divides by 1 - Dp, about 0.018 here.",
)

# The holding cost is a fraction of the unit cost.
valued = paper.model("value-holding").example(1)
valued_best = _with_root(lambda: _along_lots(model.value_holding), valued)
_valued_lot = _lot_of(model.value_holding)
_RATE = "The paper gives no I. With I = 0.2, the holding cost at p_m is the H = 8 of the example before."


def _time_for_printed_lot() -> sp.Expr:
    """One Newton step on the corrected (35), from the printed p. It stays there if that p solves the equation."""
    slope = model.value_holding.cost.diff(p)
    return (p - slope / slope.diff(p)).subs(p, exact("0.0003286"))


def _with_factor() -> Data:
    """The data, with alpha multiplied by the C of (24) at the plan that is optimal without it."""
    factor = model.correction_factor().subs({Q: _valued_lot(), q: model.drift})
    return valued | {"alpha": range_of(factor * alpha, valued_best())}


_lot(
    "value-holding",
    "210",
    _valued_lot,
    valued_best,
    "With I = 0.2 and no correction factor, the optimal lot",
    uses=["34"],
    note=f"{_RATE} The example names no correction factor, but one may explain this lot: (24) gives C = 0.945, and "
    "with that (34) gives 210 at the printed p. The printed p fits (35) without C.",
)
_says = "With I = 0.2 and the correction factor, the lot at the printed p"
_lot(
    "value-holding/with-factor", "210", _valued_lot, _with_factor, _says, rounded={"p": "0.0003286"}, uses=["24", "34"]
)
paper.number(
    "value-holding/p",
    "0.0003286",
    p,
    valued_best,
    rounded={"Q": "210"},
    says="With I = 0.2, the optimal p is 0.0003286",
    inherits={"value-holding/Q": _time_for_printed_lot},
    uses=["35"],
    note=_RATE,
)
_plan(
    "value-holding",
    model.value_holding,
    valued,
    {"Q": "210", "p": "0.0003286"},
    "102,140",
    None,
    uses=["30"],
    note=f"{_RATE} The printed total is then this plan's price with the exact rework cost of (7).",
)


def _prices() -> Data:
    """With H = I h(p), the cost of the optimum for a fixed H, and of the true optimum."""
    plans = {"fixed": (unit_cost, abroad_best()), "best": (model.value_holding, valued_best())}
    cost = model.value_holding.cost
    return {name: range_of(cost.subs(Q, _lot_of(x)()), valued | data) for name, (x, data) in plans.items()}


_fixed, _best = sp.symbols("fixed best", positive=True)
for _name, _printed, _value, _says in (
    ("saving", "23", _fixed - _best, "Treating H as a fraction of the unit cost saves 23 a year"),
    ("share", "0.023", 100 * (1 - _best / _fixed), "That saving is 0.023%"),
):
    paper.number(
        f"value-holding/{_name}",
        _printed,
        _value,
        _prices,
        says=_says,
        inherits={"value-holding/plan/cost": _value.subs({_fixed: 102_163, _best: 102_140})},
        note="The true saving is smaller still, so the conclusion stands: a fixed H is a good approximation.",
    )
