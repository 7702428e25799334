"""Section 3, and section 4 up to (*): the costs, the change of clock, and when the stages run together."""

from typing import Any

import sympy as sp

from derivations.lead_time import model, paper
from derivations.lead_time.cases import CASE_1, CASE_2, all_of, case23, second_start
from derivations.lead_time.claims.optimality import throughout
from derivations.lead_time.model import L, T, c1, c2, h1, h2, making, q, r1, r2, t, y1, y2
from flexsym import ForAll, Lemma, along, follows, relation

t1, t2 = sp.symbols("t_1 t_2", real=True)
x1, x2 = (sp.Function(name, real=True) for name in ("x_1", "x_2"))
paper.notation(t1, t2, x1, x2)

finishing = sp.Integral(making(c2, x2(t)) + h2 * x2(t), (t, t2, T))
ahead = sp.Integral(making(c1, x1(t)) + h1 * x1(t), (t, t1, t2 - L))
alongside = sp.Integral(making(c1, x1(t)) + h1 * (x1(t) - x2(t + L)), (t, t2 - L, T - L))
ORDER = [t1 >= 0, t1 <= t2 - L, t2 <= T]
AHEAD = r"\int_{t_1}^{t_2-L} [c_1 x_1^2(t) + h_1 x_1(t)] dt"
ALONGSIDE = r"\int_{t_2-L}^{T-L} [c_1 x_1^2(t) + h_1(x_1(t) - x_2(t+L))] dt"
PRIME = "The rate's prime may have been lost in transcription: (1) has it."

for label, latex, derived, stage, goods in (
    ("finished", r"\int_{t_2}^T [c_2 x_2^2(t) + h_2 x_2(t)] dt", finishing, 2, "finished goods"),
    ("semi-finished/before-stage-2", AHEAD, ahead, 1, "semi-finished goods, before stage 2 draws on them"),
    ("semi-finished/with-stage-2", ALONGSIDE, alongside, 1, "semi-finished goods, while stage 2 draws on them"),
):
    edits, says = {"prime": (f"x_{stage}^2", f"x_{stage}'^2")}, f"The cost of making and holding {goods}."
    paper.equation(f"cost-{label}", latex, derived, edits=edits, says=says, given=ORDER, note=PRIME)
paper.premise("cost-transport", r"h_{11} L x_2(T)", says="Each unit is in transit for L.")
paper.premise("cost-surplus", r"\int_0^{x_2(T)} b(x_2(T) - s) f(s) ds", says="The expected cost of a surplus.")
paper.premise("cost-shortage", r"\int_{x_2(T)}^{\infty} p(s - x_2(T)) f(s) ds", says="The expected cost of a shortage.")

SELLING = r"\int_0^{y_2(T)} b(y_2(T) - s)f(s)ds + \int_{y_2(T)}^{\infty} p(s - y_2(T))f(s)ds + h_{11}Ly_2(T)"
paper.premise("1/selling", SELLING.replace("y_2", "x_2"), says="Surplus, shortage and transport.")
paper.equation(
    "1/operating",
    r"\int_{t_1}^{T-L} [c_1x_1'^2(t) + h_1x_1(t)]dt + \int_{t_2}^T [c_2x_2'^2(t) + h_2x_2(t)]dt"
    r" - \int_{t_2-L}^{T-L} h_1x_2(t+L)dt",
    finishing + ahead + alongside,
    says="The three costs of production and holding add up to this.",
    given=ORDER,
)
paper.premise(
    "1/constraints",
    r"x_1(t_1) = x_2(t_2) = 0 \land x_1(T-L) = x_2(T) \land x_1'(t) \geq 0 \land x_2'(t) \geq 0"
    r" \land 0 \leq t_1 \leq t_2 - L \land x_1(t-L) \geq x_2(t)",
)
paper.equation(
    "1'/operating",
    r"\int_{r_1}^T [c_1y_1'^2(t) + h_1y_1(t)]dt + \int_{r_2}^T [c_2y_2'^2(t) + (h_2 - h_1)y_2(t)]dt",
    along(finishing + ahead + alongside, {x1(t): y1(t + L), x2(t): y2(t)}).subs({t1: r1 - L, t2: r2}),
    says="On stage 2's clock, production and holding cost this.",
    given=[r1 >= L, r1 <= r2, r2 <= T],
    uses=["1"],
)
paper.equation(
    "1'/integrand",
    r"c_1y_1'^2(t) + h_1y_1(t) + c_2y_2'^2(t) + (h_2 - h_1)y_2(t)",
    model.running,
    says="The cost per unit of time while both stages work.",
)
paper.premise(
    "1'/constraints",
    r"y_1(r_1) = y_2(r_2) = 0 \land y_1(T) = y_2(T) \land y_1'(t) \geq 0 \land y_2'(t) \geq 0"
    r" \land L \leq r_1 \leq r_2 \land y_1(t) \geq y_2(t)",
)
paper.premise(
    "2",
    SELLING + r" + \int_{r_2}^T [c_1 y_1'^2(t) + h_1 y_1(t) + c_2 y_2'^2(t) + (h_2 - h_1)y_2(t)]dt",
    says="Problem (1') with one start for both stages, with rates that may be negative, and with h2 > h1.",
    uses=["1'"],
)
_stage2 = sp.Integral(model.stage2, (t, r1, T))
_idle = ForAll(t, sp.Implies(t <= r2, all_of(relation(y2(t), "="), relation(y2(t).diff(t), "="))))
_extended = Lemma(sp.Implies(_idle, relation(_stage2, "=", sp.Integral(model.stage2, (t, r2, T)))), [r1 <= r2, r2 <= T])
_extended.use("split_integral", _stage2, r2)
paper.claim(
    "2-one-start",
    follows(relation(case23.put(y1(second_start)), "="), trying={T: 3, L: 1, c1: 1, c2: 1, h1: 1, h2: 5, r1: 2}),
    says="Problem (2) only drops the limits on the rates, so the plan (46) meets its y1(r2) = 0.",
    given=[CASE_2, r1 > L, r1 < T],
    instead=("(2) also sets r1 = r2. That loses nothing, since stage 2 may start at r1 and idle until r2.", _extended),
    step=True,
    uses=["1'", "2"],
    note="(2) also adds h2 > h1, as the audit does throughout. With h2 ≤ h1 the stages run together, as in Case 1.",
)


def operating(one: sp.Expr, two: sp.Expr) -> sp.Expr:
    """The part of (2)'s objective that differs between plans with the same output at T."""
    return sp.Integral(along(model.stage1, {y1(t): one}) + along(model.stage2, {y2(t): two}), (t, r2, T))


def feasible(one: Any, two: Any) -> Any:
    """The constraints of (2)."""
    ends = [relation(one(r2), "="), relation(two(r2), "="), relation(one(T), "=", two(T))]
    return all_of(*ends, throughout(r2, relation(one(t), ">=", two(t))))


def no_dearer(kept: Any) -> Any:
    return relation(operating(y1(t), y2(t)), "<=", operating(kept(t), kept(t)))


def against_a_copy(kept: Any) -> Lemma:
    """An optimum is feasible, and costs no more than a rival that is feasible too and ends with the same output."""
    rival = all_of(feasible(kept, kept), relation(kept(T), "=", y2(T)))
    lemma = Lemma(sp.Implies(all_of(feasible(y1, y2), sp.Implies(rival, no_dearer(kept))), no_dearer(kept)))
    lemma.have(rival)
    return lemma


def stages_together() -> Lemma:
    """The stock between the stages is never negative, and by (*) its integral is not positive."""
    same = throughout(r2, relation(y1(t), "=", y2(t)))
    lemma = Lemma(sp.Implies(feasible(y1, y2), same), given=[r2 < T, CASE_1, *exchanges])
    stock = sp.Integral(y1(t) - y2(t), (t, r2, T))
    lemma.cite(follows(relation(stock, "<="), [r2 < T, CASE_1, *exchanges]))
    lemma.use("vanishing_integrand", stock)
    return lemma


for label, kept in (("3", y2), ("4", y1)):
    says = f"The optimum of (2) costs no more than the plan in which both stages follow its {kept.name}."
    paper.claim(label, against_a_copy(kept), says=says, uses=["2"])
exchanges = [no_dearer(y2), no_dearer(y1)]
BARE = {f"y_{n}_bar{mark}": y(t).diff(t, k) for n, y in ((1, y1), (2, y2)) for k, mark in enumerate(("", "_prime"))}
FIVE = r"\frac{h_1}{c_1} \int_{r_2}^T (\bar{y}_1 - \bar{y}_2)dt \leq \int_{r_2}^T (\bar{y}_2'^2 - \bar{y}_1'^2)dt"
SIX = (
    r"\int_{r_2}^T (\bar{y}_2'^2 - \bar{y}_1'^2) dt \leq \frac{h_2 - h_1}{c_2} \int_{r_2}^T (\bar{y}_1 - \bar{y}_2) dt"
)
paper.condition("5", FIVE, exchanges[0], let=BARE, given=[r2 < T], uses=["3"])
paper.condition("6", SIX, exchanges[1], let=BARE, given=[r2 < T], uses=["4"])
STAR = r"\left(\frac{h_1}{c_1} - \frac{h_2 - h_1}{c_2} \right) \int_{r_2}^T (\bar{y}_1 - \bar{y}_2) dt \leq 0"
paper.equation("star", STAR, let=BARE, given=[r2 < T, *exchanges], says="The inequality marked (*).", uses=["5", "6"])
paper.claim(
    "stages-together",
    stages_together,
    says="If h1/c1 > (h2 − h1)/c2, the optimum of (2) has y1 = y2 throughout.",
    uses=["star"],
)
paper.claim(
    "surplus-slope",
    "diff(E[max(q - S, 0)], q) = F(q)",
    says="One more unit adds F(q) to the expected surplus.",
    given=["S ~ density(f, F, 0, oo)", q > 0],
    note="The paper integrates from 0, so its demand S is never negative and F(0) = 0. The audit assumes so too.",
)
