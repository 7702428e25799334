"""The flexible case: equations (15) to (26) and Theorems 5 to 7."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import sympy as sp

from derivations.batch_sizing import PROBLEMS, model, paper
from derivations.batch_sizing.claims import notation, procedures
from derivations.batch_sizing.claims.notation import DESIGN, LIMITS, flexible, k, p_0, theorems
from derivations.batch_sizing.model import Q, i, j, m, p, p_max, p_min, q_1, rate
from flexsym import ForAll, Lemma, Shape, by_changing, by_instance, cited, either, put_data, relation

equal, unequal = model.flexible_equal(), model.flexible_unequal()
LATER = r"\sum_{i=2}^m \left( \sum_{j=2}^{i-1} \frac{1}{p_j} + \sum_{j=2}^i \frac{1}{p_j} \right)"
_WEIGHT = rf"\left( \frac{{m^2}}{{d}} + \frac{{1}}{{p_1}} - {LATER} \right)"

flexible.equation(
    "15", r"I^{reg} = \frac{Q^2}{2m^2} \left( \frac{m}{d} + \sum_{i=1}^m \frac{1}{p_i} \right)", equal.regular
)
flexible.equation(
    "16/sum",
    r"I^{wait} = \frac{Q}{m} \left( \sum_{i=2}^m \left( (i-1) \frac{Q}{d} - \sum_{j=2}^i \frac{Q}{p_j} \right) \right)",
    equal.waiting,
    edits={"size": (r"\frac{Q}{m}", r"\frac{Q}{m^2}")},
    note="The times in the sum are those of a batch, Q/m, not of the lot. The second sum is read as inside the first, "
    "since it depends on i. The form beside it is right.",
)
flexible.equation(
    "16/closed",
    r"I^{wait} = \frac{Q^2}{2m^2} \left( m(m-1) \frac{1}{d} - 2 \sum_{i=2}^m \sum_{j=2}^i \frac{1}{p_j} \right)",
    equal.waiting,
)
for part, weight in (
    ("first", r"\left( \frac{m^2}{d} + \sum_{i=1}^m \frac{1}{p_i} - 2 \sum_{i=2}^m \sum_{j=2}^i \frac{1}{p_j} \right)"),
    ("second", _WEIGHT),
):
    flexible.equation(
        f"17/{part}",
        rf"IC = \frac{{Q^2}}{{2m^2}} {weight} h",
        equal.carrying,
        edits={"lots": ("Q^2", "DQ")},
        uses=["15", "16"],
        note="This is the cost of one lot. The planning period has D/Q of them, as (18) has it.",
    )
flexible.equation(
    "18",
    rf"TC = \frac{{DQ}}{{2m^2}} {_WEIGHT} h + (c_s + mc_T) \frac{{D}}{{Q}} + \frac{{D}}{{m}} \sum_{{i=1}}^m c_p(p_i)",
    equal.cost,
    uses=["17"],
)
flexible.claim("18-convex", Shape("convex", equal.cost, Q), says="The cost (18) is convex in Q.", uses=["18"])
flexible.equation("19", rf"Q^* = \sqrt{{\frac{{2m^2(c_s + mc_T)}}{{{_WEIGHT} h}}}}", equal.best_scale, uses=["18"])
flexible.equation(
    "20",
    rf"TC = \frac{{D}}{{m}} \left( \sqrt{{2(c_s + mc_T) {_WEIGHT} h}} + \sum_{{i=1}}^m c_p(p_i) \right)",
    equal.least_cost,
    uses=["18", "19"],
)
_RATES = dict.fromkeys(model.rates(2), 9)
notation.not_convex("20", model.written_out(equal.least_cost, 2), model.rates(2)[1], dict.fromkeys(_RATES, 2))


@cache
def first_not_slower(policy: model.Policy) -> Any:
    return cited(by_changing(policy.cost, {rate[1]: p_0}, [*DESIGN, rate[1] < p_0], LIMITS))


def beaten(name: str, number: int, allowed: Callable[[list[sp.Symbol]], list[Any]], *cases: list[str]) -> Any:
    """The optimum of a problem of Table 1, against all allowed plans, with any number of batches.

    Each case names ends of the rates' ranges to be moved to the design rate. Between them they cover what is allowed.
    """
    data, best = PROBLEMS[number - 1], notation.optimum(name, number).plan

    def limit(*_: Any) -> Any:
        return min(notation.solver(name).limit(data, **dict.fromkeys(ends, put_data(p_0, data))) for ends in cases)

    posed = model.problem(notation.POLICIES[name](), best["m"])
    return by_instance(posed, allowed(model.rates(best["m"])), data, notation.decisions(best), limit)


theorems.claim(
    "theorem-5/first",
    first_not_slower(equal),
    says="With equal batches, it is never optimal to make the first below the design rate.",
    uses=["18"],
)
theorems.claim(
    "theorem-5/later",
    by_changing(equal.cost, {rate[k]: p_0}, [k >= 2, k <= m, rate[k] > p_0], LIMITS),
    says="With equal batches, it is never optimal to make a later one above the design rate.",
    uses=["18"],
)


def rising_rates() -> Any:
    falling = [k >= 1, j > k, j <= m, rate[j] < rate[k]]
    return by_changing(equal.cost, {rate[j]: rate[k], rate[k]: rate[j]}, falling, LIMITS)


def _ordered(rates: list[sp.Symbol]) -> list[Any]:
    return [slower <= faster for slower, faster in zip(rates, rates[1:], strict=False)]


paper.claim(
    "theorem-6",
    # If the rates never fall, the first is at most the design rate, or else all the later ones are above it.
    lambda: either(beaten("flexible-equal", 1, _ordered, ["first_high"], ["low"]), rising_rates()),
    under=[k >= 2],
    says="With equal batches, batch j is never made more slowly than an earlier batch k.",
    uses=["18"],
    note="It fails for k = 1, against Theorem 5 and every row of Table 4. Appendix 5 argues only from k = 2 on.",
)
paper.premise("21", r"TC(m^*-1) \geq TC(m^*) \leq TC(m^*+1)")
procedures.add("equal", "19", table=4)

_size = model.size(rate.__getitem__).xreplace({i: j, j: i})
flexible.equation("22/batch", r"q_j = q_1 \prod_{i=2}^j \frac{p_i}{d}", _size, uses=["no-waiting"])
_LOT = r"\sum_{j=1}^m \prod_{i=2}^j \frac{p_i}{d}"
_STOCK = r"\sum_{i=1}^m \left( \prod_{j=2}^i \frac{p_j}{d} \right)^2 \left( \frac{1}{p_i} + \frac{1}{d} \right)"
_MAKING = r"\sum_{i=1}^m c_p(p_i) \prod_{j=2}^i \frac{p_j}{d}"
flexible.equation("22/lot", rf"Q = q_1 {_LOT}", unequal.lot)
flexible.equation("23", rf"TWI = \frac{{q_1^2}}{{2}} {_STOCK}", unequal.stock, uses=["22"])
flexible.equation(
    "24",
    rf"TC = \frac{{D}}{{{_LOT}}} \left( \frac{{q_1 h}}{{2}} {_STOCK} + c_s + mc_T + {_MAKING} \right)",
    unequal.cost,
    edits={"lot": ("c_s + mc_T", r"\frac{c_s + mc_T}{q_1}")},
    uses=["23"],
    note="As printed, the cost would be least at q_1 = 0. Equations (25) and (26) follow from the repaired form.",
)
flexible.claim("24-convex", Shape("convex", unequal.cost, q_1), says="The cost (24) is convex in q_1.", uses=["24"])
flexible.equation("25", rf"q_1^* = \sqrt{{\frac{{2(c_s + mc_T)}}{{{_STOCK} h}}}}", unequal.best_scale, uses=["24"])
flexible.equation(
    "26",
    rf"TC = \frac{{D}}{{{_LOT}}} \left( \sqrt{{2(c_s + mc_T)h {_STOCK}}} + {_MAKING} \right)",
    unequal.least_cost,
    uses=["24", "25"],
)
notation.not_convex("26", model.written_out(unequal.least_cost, 2), model.rates(2)[1], _RATES)


theorems.claim(
    "theorem-7/first",
    first_not_slower(unequal),
    says="With unequal batches, it is never optimal to make the first below the design rate.",
    uses=["24"],
)
theorems.claim(
    "theorem-7/later",
    lambda: beaten("flexible-unequal", 4, lambda rates: [later <= p_0 for later in rates[1:]], ["high"]),
    instead=("The other half holds: the first batch's rate is at least the design rate.", first_not_slower(unequal)),
    says="With unequal batches, it is never optimal to make a later one above the design rate.",
    uses=["24"],
    note="A faster batch is also a larger one, which spreads the setup and the shipments over more units. Row 4 of "
    "Table 5 has p_5 = 360.29, above the design rate of 360.",
)
paper.premise("21", r"TC(m^*-1) \geq TC(m^*) \leq TC(m^*+1)", note="The paper prints this number twice.")
procedures.add("unequal", "25", table=5)


def includes(general: model.Policy, rigid: model.Policy) -> Lemma:
    """What no flexible plan undercuts, no rigid plan does. Only the plans whose rates are all equal are needed."""
    least, plan = sp.Symbol("TC_min", real=True), (m, rigid.scale, p)
    uniform = general.cost.replace(sp.Indexed, lambda *_: p)

    def floor_of(cost: sp.Expr) -> ForAll:
        return ForAll(plan, sp.Implies(sp.And(p > model.d, p >= p_min, p <= p_max), relation(least, "<=", cost)))

    lemma = Lemma(sp.Implies(floor_of(uniform), floor_of(rigid.cost)))
    lemma.fix(*plan)
    lemma.apply(*plan, fact=floor_of(uniform))
    return lemma


says = "A rate for each batch never costs more than one rate for the lot."
paper.claim("flexible-includes-rigid/equal", partial(includes, equal, model.rigid_equal()), says=says)
paper.claim("flexible-includes-rigid/unequal", partial(includes, unequal, model.rigid_unequal()), says=says)
