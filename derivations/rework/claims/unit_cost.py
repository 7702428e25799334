"""Section 3: the unit production cost depends on the speed. Equations (27) to (35), and Lemmas 3 and 4."""

from typing import Any

import sympy as sp

from derivations.rework import model, paper, regimes
from derivations.rework.claims.iteration import converges, lot, time
from derivations.rework.claims.shared import (
    SHORT_SETUP,
    binding_optimum,
    both,
    one_crossing,
    only_solution,
    stationary,
    x,
    y,
)
from derivations.rework.model import A, D, H, I, R, S, a, alpha, b, p, r, s
from flexsym import KKT, Exists, ForAll, Lemma, Shape, cited, follows, impossible, relation, root_count

problem = model.with_unit_cost
DEAR_REWORK = relation(sp.sqrt(R * alpha / H), ">", sp.sqrt(b / a))
CHEAP_REWORK = relation(sp.sqrt(R * alpha / H), "<", sp.sqrt(b / a))
_DEAR_OPERATION = ["D = 1", "s = 1", "H = 1", "S = 3", "A = 3", "R = 4", "alpha = 1", "b = 1", "p = 1/4"]


def _bend(op: str) -> Any:
    """The sign of (18)'s second derivative at the design time."""
    return relation(lot().diff(p, 2).subs(p, regimes.design_time()), op)


def _search_everywhere() -> Lemma:
    """The quartic has one root below 1/D, and under one more condition that root is above 1/(2D)."""
    quartic = regimes.quartic(problem)
    dear_setup = S + A + 4 * D**2 * b * s > 4 * D * H * s**2 + a * s
    no_other = ForAll(x, sp.Implies(both(x < 1 / D, relation(quartic.subs(p, x), "=")), sp.Eq(x, p)))
    above_half = sp.Implies(dear_setup, p > 1 / (2 * D))
    lemma = Lemma(Exists(p, both(p < 1 / D, relation(quartic, "="), no_other, above_half)))
    lemma.cite(cited(root_count(quartic, p, 0, 1 / D, least=1)))
    lemma.choose(p)
    lemma.example(p)
    lemma.fix(x)
    _, distinct = lemma.cases(sp.Eq(x, p), sp.Ne(x, p))
    distinct.cite(one_crossing(problem), at={y: p})
    return lemma


def _at_design_time(op: str) -> Any:
    rework = model.flexible.cost - model.base_cost
    return follows(relation(rework, op, model.supplier_holding), at={p: regimes.design_time()})


def _coefficient(power: int) -> Any:
    return lambda: s * regimes.quartic(problem).coeff(p, power)


paper.premise("27", r"h(p) = r + ap + b / p")
paper.claim("unit-cost-convex", Shape("convex", model.unit_cost, p), says="The unit cost is convex in p", uses=["27"])
paper.equation(
    "28",
    r"p_m = \sqrt{\frac{b}{a}}",
    regimes.design_time,
    uses=["27"],
    note="It needs a > 0 and b > 0, which the paper implies by giving h a minimum.",
)
paper.equation("29", r"C_m = r + 2\sqrt{ab}", lambda: model.unit_cost.subs(p, regimes.design_time()), uses=["28"])
paper.equation(
    "30",
    r"TC = \frac{D}{Q}(S + A) + \frac{Q}{2}H + \frac{Q}{2}DpH + \frac{Q}{2}DR\frac{\alpha}{p} + D(r + ap + b / p)",
    problem.cost,
    uses=["12", "27"],
)

_FIXED = 40 * sp.Rational(15, 100)
_MOVED = _FIXED + 40 * sp.Rational(5, 100) * sp.Rational(8, 100)
paper.number("holding-example/fixed", "6", _FIXED, says="Holding a $40 unit at 15% costs $6 a year")
paper.number("holding-example/moved", "6.16", _MOVED, says="A unit cost 5% higher, at 8% for capital, makes it $6.16")
paper.number("holding-example/share", "3", 100 * (1 - _FIXED / _MOVED), says="The fixed figure is 3% too low")

paper.claim(
    "same-condition-in-lot",
    relation(KKT(problem).stationarity[0].lhs, "=", KKT(model.flexible).stationarity[0].lhs),
    says="The production cost leaves (14) as it is",
    uses=["14", "30"],
)
paper.condition(
    "31",
    r"\frac{Q}{2}DH - \frac{1}{p^2} \frac{Q}{2}DR\alpha + Da - \frac{Db}{p^2} + \lambda DQ = 0",
    KKT(problem).stationarity[1],
    uses=["30"],
)
paper.equation("32", r"p = \sqrt{\frac{2b + QR\alpha}{QH + 2a}}", time, uses=["31"])

for _name, _case, _op, _word in (("3", DEAR_REWORK, ">", "more"), ("4", CHEAP_REWORK, "<", "less")):
    paper.claim(
        f"rework-against-holding/lemma-{_name}",
        lambda op=_op: _at_design_time(op),
        given=[_case],
        says=f"Where Lemma {_name} applies, rework at p_m costs {_word} than holding",
        note="Holding is read as the supplier's stock alone, the part that depends on p.",
    )
paper.lemma(
    "3",
    lambda: converges(">"),
    given=[DEAR_REWORK],
    says="With spare capacity and sqrt(R alpha/H) > p_m, p* > p_m, and (18) and (32) converge to the only KKT point",
    uses=["18", "32"],
    note="The iteration converges from any start. The paper argues from figures.",
)
paper.lemma(
    "4",
    lambda: converges("<"),
    given=[CHEAP_REWORK],
    says="With spare capacity, sqrt(R alpha/H) < p_m and (18) concave at p_m, p* < p_m, and the iteration converges",
    uses=["18", "32"],
    note="It is proved without the condition on the second derivative.",
)
paper.condition(
    "concavity-in-words",
    r"\frac{\partial^2 Q}{\partial p^2} > 0",
    lambda: _bend("<"),
    edits={"sign": (">", "<")},
    let={"Q": lot},
    at={p: regimes.design_time},
    given=[CHEAP_REWORK],
    says="The condition of Lemma 4 is that the second derivative of (18) at p_m is positive",
    note='The text after (32) says "positive", and should say "negative", as Lemma 4 and its proof have it.',
)
paper.claim(
    "several-solutions",
    impossible(only_solution(problem), paper.model("unit-cost").example(1) | {"R": 1, "alpha": 1e-8}),
    given=[CHEAP_REWORK, lambda: _bend(">")],
    says="Where Lemma 4's condition on the second derivative fails, several plans may meet the KKT conditions",
    instead=("Exactly one plan meets the KKT conditions, whatever the parameters", only_solution(problem)),
    uses=["lemma-4"],
    step=True,
    note="The caveat is not needed, so the paper's procedure is safer than it claims.",
)

_GARBLED = "Our copy shows H as II, and a stray prime on a."
for _index, _printed, _note in (
    (1, r"2D[a - (A + S)/s]", ""),
    (2, r"4(A + S)/s + DHs - 2Ds\left(\frac{H}{2} + \frac{a}{Ds}\right) - 2a", _GARBLED),
    (3, r"Hs + 2s\left(\frac{H}{2} + \frac{a}{Ds}\right) - 2(A + S)/Ds - 2Db", "Our copy shows H as II."),
    (4, r"DRs\alpha + 2\left(\frac{\alpha R}{2} + \frac{b}{Ds}\right)Ds + 2b", ""),
    (5, r"-2s\left(\frac{\alpha R}{2} + \frac{b}{Ds}\right)", ""),
):
    paper.equation(
        f"33/c_{_index}", f"c_{_index} = {_printed}", _coefficient(5 - _index), uses=["14", "20", "31"], note=_note
    )
paper.number("33/degree", "4", lambda: sp.degree(regimes.quartic(problem), p), says="The binding case is a quartic")
paper.claim(
    "search-interval",
    lambda: follows(p > 1 / (2 * D), binding_optimum(problem), trying=[SHORT_SETUP, *_DEAR_OPERATION]),
    says="When the constraint binds, the optimal p is a root of (33) between 1/(2D) and 1/D",
    instead=(
        "Search all of (0, 1/D), which holds exactly one root. It is above 1/(2D) if S + A + 4D²bs > 4DHs² + as",
        _search_everywhere,
    ),
    uses=["33"],
    note="A binding constraint need not mean that Dp is near 1: a long setup can fill the cycle. Even the condition "
    "of Lemma 2 is not enough here. The paper's example is not affected. Our copy shows 1/2D as 1/2I.",
)

paper.equation(
    "34",
    r"Q_3^* = \sqrt{\frac{2Ip(S + A)}{Ip(r + ap + b/p)(1 + Dp) + DR\alpha}}",
    lambda: regimes.best_lot(model.value_holding.cost),
    uses=["30"],
    note="Our copy shows D as I elsewhere too, so this may be a slip of transcription.",
)
paper.condition(
    "35",
    r"B_4 Q p^3 + (Da + QIB_2/2)p^2 - (QB_3/2 - Db) = 0",
    stationary(model.value_holding)[1],
    let={"B_2": a + r * D, "B_3": I * b + D * R * alpha, "B_4": I * D * a},
    uses=["30"],
    note="B_1 is defined beside it and never used. The example's p lies near the root of the corrected equation.",
)
paper.number(
    "fifth-degree",
    "5",
    lambda: sp.degree(regimes.binding(model.value_holding).equations[0], p),
    says="With H = I h(p) and a binding constraint, the KKT conditions need a polynomial of degree 5",
    step=True,
    note="In lowest terms it is a quartic, like (33), so the exact optimum is no harder to find than the "
    "approximation that the paper suggests.",
)
