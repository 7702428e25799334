"""The rigid case: equations (1) to (14), Theorems 1 to 4 and Proposition 1."""

from functools import cache
from typing import Any

import sympy as sp

from derivations.batch_sizing import PROBLEMS, model, paper
from derivations.batch_sizing.claims import notation, valleys
from derivations.batch_sizing.claims.notation import FASTER, not_convex, p_0, rigid, theorems
from derivations.batch_sizing.model import D, Policy, Q, d, i, j, m, p, p_max, p_min, q_1
from flexsym import Problem, Shape, by_exchange, by_instance, either, put_data, relation, solve

equal, unequal = model.rigid_equal(), model.rigid_unequal()


def choice(policy: Policy) -> Problem:
    """Of the rate, at the best lot size for it."""
    return Problem(policy.least_cost, [p], [FASTER, p >= p_min, p <= p_max])


rigid.equation("1", r"I^{reg} = \frac{Q^2}{2m} \left( \frac{1}{p} + \frac{1}{d} \right)", equal.regular)
rigid.equation(
    "2/sum",
    r"I^{wait} = \frac{Q^2}{m^2} \sum_{i=2}^m i \left( \frac{1}{d} - \frac{1}{p} \right)",
    equal.waiting,
    edits={"weight": (r"\sum_{i=2}^m i ", r"\sum_{i=2}^m (i-1) ")},
    note="Batch i waits for i - 1 leads. The closed form beside the sum is right.",
)
rigid.equation("2/closed", r"I^{wait} = \frac{Q^2}{2m} (m-1) \left( \frac{1}{d} - \frac{1}{p} \right)", equal.waiting)
rigid.claim(
    "first-wait",
    relation(model.wait(lambda _: p).subs(i, 2), ">"),
    says="The second batch is finished before the first is used up.",
)
rigid.equation(
    "3", r"IC = \frac{DQ}{2m} \left( \frac{1}{p} (2-m) + \frac{m}{d} \right) h", equal.carrying, uses=["1", "2"]
)
rigid.equation("4", r"PC = D(a_0p^2 - a_1p + a_2)", D / equal.lot * equal.production)
rigid.equation(
    "5",
    r"TC = \frac{DQ}{2m} \left( \frac{m}{d} + \frac{2-m}{p} \right) h + (c_s + mc_T) \frac{D}{Q} + Dc_p(p)",
    equal.cost,
    uses=["3", "4"],
)
rigid.claim("5-convex", Shape("convex", equal.cost, Q), says="The cost (5) is convex in Q.", uses=["5"])
rigid.equation(
    "6",
    r"Q^* = \sqrt{\frac{2m(c_s + mc_T)}{\left( \frac{m}{d} + \frac{2-m}{p} \right) h}}",
    equal.best_scale,
    uses=["5"],
)
rigid.equation(
    "7",
    r"TC = D \sqrt{\frac{2}{m} \left( \frac{m}{d} + \frac{2-m}{p} \right) h (c_s + mc_T)} + Dc_p(p)",
    equal.least_cost,
    uses=["5", "6"],
)
rigid.claim("7-quasi-convex", valleys.quasi_convex, says="At a given rate, (7) is quasi-convex in m.", uses=["7"])
paper.premise("8", r"TC(m^*-1) \geq TC(m^*) \leq TC(m^*+1)", uses=["7-quasi-convex"])
not_convex("7", equal.least_cost.subs(m, 9), p, {p: 2})
for number, policy, count, allowed, says in (
    (1, equal, 1, ">=", "With one batch, no rate below the design rate is optimal."),
    (2, equal, 2, "=", "With two equal batches, the design rate is optimal."),
    (3, equal, None, "<=", "With more than two equal batches, no rate above the design rate is optimal."),
):
    proof = by_exchange(choice(policy).at({m: count} if count else {}), relation(p, allowed, p_0), {p: p_0})
    theorems.claim(f"theorem-{number}", proof, given=[] if count else [m > 2], says=says, uses=["7"])


def _stops_early() -> Any:
    """Problem 1 with p_min = 301. The least cost falls until four batches, rises at five, and is lower still later."""
    data, built = {**PROBLEMS[0], "p_min": 301}, notation.solver("rigid-equal")
    TC = {k: notation.least_cost(f"TC_{k}", built.certify_count(data, k)[1].bounds) for k in (1, 2, 3, 4, 5, 27)}
    return notation.each_is_less((TC[2], TC[1]), (TC[3], TC[2]), (TC[4], TC[3]), (TC[4], TC[5]), (TC[27], TC[4]))


paper.claim(
    "first-rise",
    _stops_early,
    says="The procedure is a heuristic: in problem 1 with p_min = 301 it stops at 4 batches, and 27 cost less.",
    uses=["8"],
    note="This is a remark and no fault, since the paper promises only a good solution. Condition (8) holds at a fixed "
    "rate, but the procedure changes the rate with m, and the cost can then have two valleys.",
)

rigid.equation("9/batch", r"q_j = q_1 \lambda^{j-1}", model.size(lambda _: p).xreplace({i: j, j: i}), given=[j >= 1])
rigid.equation("9/ratio", r"q_1 \lambda^{j-1} = q_1 (p/d)^{j-1}", given=[j >= 1])
rigid.equation("9/lot", r"Q = q_1 \sum_{i=1}^m \lambda^{i-1}", unequal.lot)
rigid.claim(
    "no-waiting",
    relation(model.lead(q_1, model.lam * q_1, p), "="),
    at={model.lam: p / d},
    says="If each batch is p/d times the one before, none waits.",
    uses=["9"],
)
_EACH = r"\frac{q_1^2}{2} \left( \frac{1}{p} + \frac{1}{d} \right)"
rigid.equation("10/sum", rf"TWI = {_EACH} \sum_{{i=1}}^m (\lambda^{{i-1}})^2", unequal.stock, uses=["9"])
rigid.equation("10/closed", rf"TWI = {_EACH} \frac{{\lambda^{{2m}} - 1}}{{\lambda^2 - 1}}", unequal.stock, uses=["9"])
rigid.equation(
    "11",
    r"TC = \frac{Dq_1}{2} \left( \frac{1}{p} + \frac{1}{d} \right) \frac{\lambda^m + 1}{\lambda + 1} h"
    r" + (c_s + mc_T) \frac{D(\lambda - 1)}{q_1(\lambda^m - 1)} + Dc_p(p)",
    unequal.cost,
    uses=["10"],
)
_rate = sp.Symbol("r", positive=True)  # free of the standing assumption that p > d
paper.claim(
    "11-equal-batches",
    relation(
        model.flexible_unequal().cost.replace(sp.Indexed, lambda *_: _rate).xreplace({d: _rate, q_1: Q / m}),
        "=",
        equal.cost.xreplace({p: _rate, d: _rate}),
    ),
    says="With lambda = 1 and q_1 = Q/m, the cost (11) is the cost (5).",
    uses=["5", "11"],
    note="At lambda = 1 the printed form is 0/0, so the sums from which it comes are compared.",
)
TWELVE = (
    r"q_1^* = \sqrt{\frac{2(\lambda - 1)(\lambda + 1)(c_s + mc_T)}"
    r"{(\lambda^m - 1)(\lambda^m + 1) \left( \frac{1}{p} + \frac{1}{d} \right) h}}"
)
rigid.claim("11-convex", Shape("convex", unequal.cost, q_1), says="The cost (11) is convex in q_1.", uses=["11"])
rigid.equation("12", TWELVE, unequal.best_scale, uses=["11"])
POWERS = r"\frac{\left( \frac{p}{d} \right)^m + 1}{\left( \frac{p}{d} \right)^m - 1}"
rigid.equation(
    "13",
    rf"TC = D \sqrt{{2h(c_s + mc_T) \left( \frac{{1}}{{d}} - \frac{{1}}{{p}} \right) {POWERS}}} + Dc_p(p)",
    unequal.least_cost,
    uses=["11", "12"],
)

rigid.claim(
    "13-one-minimum",
    valleys.one_minimum,
    says="At a given rate, the cost (13) has a single minimum in m.",
    uses=["13"],
    note="Two neighbouring whole numbers may tie.",
)
paper.premise("14", r"TC(m^*-1) \geq TC(m^*) \leq TC(m^*+1)", uses=["13-one-minimum"])
not_convex("13", unequal.least_cost.subs(m, 3), p, {p: 4})
rigid.claim(
    "unequal-is-leaner",
    relation(unequal.carrying_per_unit, "<=", equal.carrying_per_unit),
    says="For the same lot, rate and number of batches, growing batches hold no more stock than equal ones.",
    uses=["3", "10"],
)
theorems.claim(
    "theorem-4",
    by_exchange(choice(unequal).at({m: 1}), p >= p_0, {p: p_0}),
    says="With one batch, no rate below the design rate is optimal.",
    uses=["13", "theorem-1"],
)


@cache
def _single_batch() -> Any:
    """With no setup cost one batch is best. The design rate is above d(1 + sqrt(2)), and the best rate is above it."""
    data = {**PROBLEMS[0], "d": 100, "c_S": 0}
    best = solve(paper.model("rigid-unequal"), data).plan
    design = put_data(p_0, data)
    return by_instance(
        model.problem(unequal, best["m"]),
        [p <= sp.Max(p_0, model.leanest_rate())],
        data,
        notation.decisions(best),
        lambda *_: notation.solver("rigid-unequal").limit(data, high=design, first_high=design),
    )


theorems.claim(
    "proposition-1",
    lambda: either(_single_batch(), valleys.no_faster()),
    under=[m >= 2],
    says="With unequal batches, the best rate is at most the larger of the design rate and d(1 + sqrt(2)).",
    uses=["13", "A-7"],
    note="It is stated for any m, but the paper's procedure uses it only from two batches on, where it holds.",
)
