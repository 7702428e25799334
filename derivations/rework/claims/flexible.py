"""Section 2, case 2: the speed is a decision too. Equations (12) to (21), and Lemmas 1 and 2."""

from typing import Any

import sympy as sp

from derivations.rework import model, paper, regimes
from derivations.rework.claims.shared import SHORT_SETUP, balanced_time, both, g, only_solution, price, x
from derivations.rework.model import D, H, Q, R, p, s
from flexsym import KKT, ForAll, Lemma, Shape, by_instance, convex, either, relation, solve

system = KKT(model.flexible)
SPARE_CAPACITY = paper.model("flexible").example(1)


def _lot() -> sp.Expr:
    return regimes.best_lot(model.flexible.cost)


def _full_lot() -> sp.Expr:
    return regimes.binding(model.flexible).values[Q]


def _optimum_is_the_root() -> Lemma:
    cost, half = model.flexible.cost, 1 / (2 * D)
    lot, time = sp.symbols("Q_other p_other", positive=True)
    other = {Q: lot, p: time}
    unbeaten = ForAll((lot, time), sp.Implies(model.capacity.subs(other), relation(cost, "<=", cost.subs(other))))
    is_root = relation(g(), "=")
    no_other = ForAll(x, sp.Implies(both(x < 1 / D, relation(g().subs(p, x), "=")), sp.Eq(x, p)))
    lemma = Lemma(sp.Implies(both(model.capacity, unbeaten), both(is_root, p >= half, p < 1 / D, no_other)))

    # By Lemma 1, some plan meets the KKT conditions and beats every other. So it is the optimal plan.
    with lemma.have(is_root) as step:
        step.cite(only_solution(model.flexible))
        step.choose(lot, time, price)
        same = both(sp.Eq(lot, Q), sp.Eq(time, p))
        _, distinct = step.cases(same, ~same)
        distinct.apply(lot, time, Q, p, price)
        distinct.apply(lot, time, fact=unbeaten)
        distinct.contradiction(using=[relation(cost, op, cost.subs(other)) for op in ("<=", ">")])
    lemma.fix(x)
    return lemma


def _lemma_2() -> Any:
    """The paper's own first example decides the lemma as stated. The proof decides it once the constraint binds."""
    best = solve(paper.model("flexible"), SPARE_CAPACITY).plan
    allowed = [relation(g(), "="), p >= 1 / (2 * D)]
    return either(by_instance(model.flexible, allowed, SPARE_CAPACITY, best), _optimum_is_the_root)


paper.claim(
    "quality-and-speed",
    both(Shape("decreasing", model.drift, p), convex(model.drift, p, strictly=True)),
    says="With q = alpha/p, quality worsens ever faster as p falls",
)
paper.equation(
    "12",
    r"TC = \frac{D}{Q}(S+A) + \frac{Q}{2}H + \frac{Q}{2}DpH + \frac{Q}{2}DR\frac{\alpha}{p}",
    model.flexible.cost,
    uses=["8"],
)
paper.condition("13", r"Ds + DQp - Q \leq 0", model.capacity, uses=["2"])
paper.condition(
    "14",
    r"-\frac{D}{Q^2}(S+A) + \frac{H}{2} + \frac{DpH}{2} + \frac{DR\alpha}{2p} + \lambda(Dp-1) = 0",
    system.stationarity[0],
    uses=["12", "13"],
)
paper.condition(
    "15",
    r"\frac{Q}{2}DH - \frac{1}{p^2} \frac{Q}{2}DR\alpha + \lambda DQ = 0",
    system.stationarity[1],
    uses=["12", "13"],
)
paper.condition("16", r"\lambda(Ds + DQp - Q) = 0", system.complementarity[0], uses=["13"])
paper.equation("17", r"p = \sqrt{\frac{R\alpha}{H}}", balanced_time, uses=["15"])
paper.claim(
    "slack-speed",
    lambda: both(Shape("increasing", balanced_time(), R), Shape("decreasing", balanced_time(), H)),
    says="By (17), dearer rework slows production, and dearer stock speeds it up",
    uses=["17"],
)
paper.equation(
    "18",
    r"Q_3^* = \sqrt{\frac{2Dp(S+A)}{Hp(1+Dp)+DR\alpha}}",
    _lot,
    uses=["14"],
    note="Our copy shows the subscript as s, here and in (19).",
)
paper.equation("19", r"T_3^* = \sqrt{\frac{2p(S+A)}{D(Hp(1+Dp)+DR\alpha)}}", lambda: _lot() / D, uses=["18"])
paper.equation("20/lot", r"Q = \frac{Ds}{(1-Dp)}", _full_lot, given=[D * p < 1], uses=["16"])
paper.equation("20/interval", r"T = \frac{s}{(1-Dp)}", lambda: _full_lot() / D, given=[D * p < 1], uses=["16"])
paper.equation(
    "21",
    r"g(p) = 2p^2 \left[H - \frac{(1-Dp)^2}{Ds^2} (S+A) \right] + \alpha R(2Dp-1)",
    g,
    uses=["14", "15", "20"],
    says=f"When the constraint binds, eliminating {price} and Q leaves g(p) = 0",
    note="The text says that it comes from (13) and (15). It takes (14) as well.",
)
paper.number("degree-of-g", "4", lambda: sp.degree(g(), p), says="g is a polynomial of degree 4", uses=["21"])

paper.condition(
    "threshold",
    r"(S+A) > 4DHS^2",
    lambda: relation(g().subs(p, 1 / (2 * D)), "<"),
    says="The condition of Lemma 2 is the one that makes g negative at 1/(2D)",
    edits={"letter": ("HS^2", "Hs^2")},
    uses=["A.4"],
    note="Our copy has the setup cost S on the right. The text beside it and its numbers use the setup time s, so "
    "this may be a slip of transcription. Lemma 2 is judged with s.",
)
_TWO_HOURS = {"s": sp.Rational(2, 250 * 8)}
for _name, _printed, _data in (("first", "2", {"D": 100_000, "H": 5}), ("second", "40", {"D": 1_000_000, "H": 10})):
    paper.number(
        f"threshold-examples/{_name}",
        _printed,
        4 * D * H * s**2,
        _TWO_HOURS | _data,
        says=f"At D = {_data['D']:,}, H = {_data['H']} and a setup of two hours, 4DHs² is {_printed}",
    )

paper.lemma(
    "1",
    only_solution(model.flexible),
    says="From one to three feasible plans meet the KKT conditions",
    uses=["14", "15", "16"],
    note="With λ ≥ 0 there is always exactly one, and it is the global optimum. The paper's proof counts "
    "the roots of g, which covers only the case in which the constraint binds.",
)
paper.lemma(
    "2",
    _lemma_2,
    given=[SHORT_SETUP],
    under=[relation(regimes.spare, "=")],
    says="If S + A > 4DHs², the optimal p is the one root of g in [1/(2D), 1/D)",
    uses=["21", "A.4"],
    note="This judges the lemma's own words. The text before it takes for granted that the capacity constraint binds, "
    "and read that way it is true. The witness is the paper's example with D = 1000, where (17) is the optimum.",
)
