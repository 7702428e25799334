"""The appendices: equations (A-1) to (A-8), and the steps of the proofs."""

import sympy as sp

from derivations.batch_sizing import model, paper
from derivations.batch_sizing.claims import shapes, slower_batch
from derivations.batch_sizing.claims.flexible import LATER
from derivations.batch_sizing.claims.notation import EACH_FASTER, FASTER, flexible, k, other, p_0, rigid, x
from derivations.batch_sizing.claims.rigid import POWERS, equal, unequal
from derivations.batch_sizing.claims.shapes import u
from derivations.batch_sizing.model import D, d, i, j, m, p, rate, unit_cost
from flexsym import Shape, by_changing, concave, convex, relation


def change(stock: sp.Expr) -> sp.Expr:
    return stock - stock.subs(p, other)


_root = equal.least_cost - D * unit_cost(p)
rigid.equation(
    "A-1",
    r"TC = D \sqrt{2 \left( \frac{1}{d} + \frac{1}{p} \right) h (c_S + c_T)} + D c_p (p)",
    equal.least_cost.subs(m, 1),
    uses=["7"],
)
rigid.claim("proof-1/stock", Shape("decreasing", _root.subs(m, 1), p), says="The first term of (A-1) falls as p rises.")
paper.claim(
    "proof-1/unit-cost",
    relation(sp.Derivative(unit_cost(p), p) * (p - p_0), ">"),
    given=[relation(p, "!=", p_0)],
    says="The unit cost rises on both sides of the design rate.",
)
rigid.equation("A-2", r"TC = D\sqrt{\frac{2}{d}h(c_s + 2c_T)} + Dc_p(p)", equal.least_cost.subs(m, 2), uses=["7"])

# The proofs of Theorems 2 and 3 compare the stock at two rates, p and p'.
two_rates = rigid.section(given=[other > d])
slower = two_rates.section(given=[other < p], uses=["A-5"])
_INVERSES = r"\left( \frac{1}{p} - \frac{1}{p'} \right)"
for label, latex, stock, uses in (
    ("A-3", rf"\Delta I^{{reg}} = \frac{{Q^2}}{{2m}} {_INVERSES}", equal.regular, ["1"]),
    ("A-4", r"\Delta I^{wait} = \frac{Q^2}{2m} (m-1) \left( \frac{1}{p'} - \frac{1}{p} \right)", equal.waiting, ["2"]),
    (
        "A-5",
        rf"\Delta I = \frac{{Q^2}}{{2}} \left( \frac{{2}}{{m}} - 1 \right) {_INVERSES}",
        equal.stock,
        ["A-3", "A-4"],
    ),
):
    two_rates.equation(label, latex, change(stock), uses=uses)
says = "With two batches, a change of rate moves the regular and the waiting stock by opposite amounts."
two_rates.claim("proof-2/balance", relation(change(equal.stock).subs(m, 2), "="), says=says, uses=["A-5"])
rigid.claim("proof-3/regular", Shape("decreasing", equal.regular, p), says="A higher rate lowers the regular stock.")
says = "A higher rate adds waiting stock."
rigid.claim("proof-3/waiting", Shape("increasing", equal.waiting, p), given=[m > 2], says=says)
says = "With more than two batches, a lower rate lowers the stock."
slower.claim("proof-3/saving", relation(change(equal.stock), ">"), given=[m > 2], says=says)
_saving, says = change(equal.stock).subs(m, x), "That saving grows with the number of batches, but ever more slowly."
slower.claim("proof-3/many-batches", Shape("increasing", _saving, x) & concave(_saving, x, strictly=True), says=says)

_A6 = rf"\left( \frac{{1}}{{d}} - \frac{{1}}{{p}} \right) {POWERS}"
rigid.equation(
    "A-6",
    rf"\alpha\beta = {_A6}",
    unequal.carrying_per_unit,
    uses=["13"],
    says="The carrying cost at the best lot size rises and falls with this function.",
)
_alpha, _beta = 1 / d - 1 / p, shapes.printed_beta(x, p)
_rises_to = sp.And(Shape("increasing", _alpha, p), sp.Eq(sp.Limit(_alpha.subs(p, x), x, sp.oo), 1 / d))
rigid.claim("appendix-4/alpha", _rises_to, says="The factor alpha rises with p, towards 1/d.")
rigid.claim("appendix-4/beta", Shape("decreasing", _beta, p), says="The factor beta falls as p rises.")
for part, beta, growing, given, limit, says in (
    ("rate", _beta, p, [FASTER], 1, "As p grows, beta tends to 1."),
    ("fast", shapes.beta(x, u), x, [], 1, "For u = log(p/d) > 0, beta tends to 1 as m grows."),
    ("slow", _beta, x, [p < d], -1, "For p < d, beta tends to -1 as m grows."),
):
    paper.claim(f"appendix-4/beta-limits/{part}", sp.Eq(sp.Limit(beta, growing, sp.oo), limit), given=given, says=says)
paper.claim(
    "appendix-4/beta-falls-more",
    shapes.beta_falls_more,
    says="A rise in p lowers beta more if there are fewer batches.",
)
_two = sp.factor(unequal.carrying_per_unit.subs(m, 2))
rigid.claim(
    "appendix-4/convex",
    convex(_two, p),
    instead=(
        "For two batches it falls until d(1 + sqrt(2)) and then rises, so it is quasi-convex.",
        lambda: relation(sp.Derivative(_two, p) * (p - model.leanest_rate()), ">="),
    ),
    says="For two batches, the function (A-6) is convex in p.",
    uses=["A-6"],
    note="It levels off towards 1/d, and is concave from about 3.85 d on. The minimum (A-7) is not affected.",
    step=True,
)
paper.equation("A-7", r"\hat{p} = d(1 + \sqrt{2})", model.leanest_rate, uses=["A-6"])
for part, lemma, says in (
    (
        "quasi-convex",
        shapes.stock_has_one_valley,
        "For m > 2, (A-6) is quasi-convex in p, as the paper found numerically.",
    ),
    ("minimum-falls", shapes.minimum_falls, "The rate that minimises (A-6) falls as m grows."),
    ("minimum-limit", shapes.minimum_limit, "The rate that minimises (A-6) tends to d as m grows."),
):
    paper.claim(f"appendix-4/{part}", lemma, says=says, uses=["A-6"])

flexible.claim(
    "A-8",
    rf"IC = \frac{{DQh}}{{2m^2}} \left( \frac{{m^2}}{{d}} + \frac{{1}}{{p_1}} - {LATER} \right)",
    let={"IC": model.flexible_equal().carrying},
    says="The carrying cost is a positive multiple of (A-8), and a term that no rate changes.",
    uses=["17"],
)
_weights = sp.Sum((2 * (m - i) + 1) / rate[i], (i, 2, m))
flexible.claim(
    "proof-5/weights",
    rf"{LATER} = w",
    let={"w": _weights},
    says="In (A-8), batch i has the weight 2(m - i) + 1, so an earlier batch weighs more.",
    uses=["A-8"],
)
paper.claim(
    "proof-7/first",
    by_changing(model.flexible_unequal().carrying, {rate[1]: p}, [p > rate[1]], [EACH_FASTER]),
    says="A higher rate for the first batch lowers the carrying cost.",
    uses=["23"],
)
_size = model.size(rate.__getitem__)
paper.claim(
    "proof-7/sizes",
    relation(_size.xreplace({rate[j]: sp.Piecewise((p, sp.Eq(j, k)), (rate[j], True))}), ">", _size),
    given=[EACH_FASTER, k >= 2, i >= k, p > rate[k]],
    says="A higher rate for a later batch enlarges it and all that follow.",
    uses=["22"],
    note="True, but it does not give Theorem 7: larger batches also mean fewer lots.",
)
paper.claim(
    "proof-7/later",
    slower_batch.lowers_the_carrying_cost,
    says="For a given first batch, a lower rate for a later batch lowers the carrying cost.",
    uses=["23"],
    note="The rates r are the rates p, but for batch k. The paper says so for k > 2, and it holds from k = 2 on.",
)
