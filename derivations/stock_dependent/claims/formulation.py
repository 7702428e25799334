"""The formulation of the model: equations (1) to (13), and the stock integrals between them."""

import sympy as sp

from derivations.stock_dependent import model as m
from derivations.stock_dependent import paper
from derivations.stock_dependent.model import S0, D, I, P, T, cycle, gamma, peak, t, t1, t2, t3, theta
from flexsym import Shape, relation

first, second, third, fourth = cycle
s = sp.Symbol("s", real=True)
decay = theta + gamma
stocks = {f"Inv_{k}": leg.area for k, leg in enumerate(cycle, start=1)}

paper.notation(
    *(D, gamma, theta, S0, m.C_s, m.C_h, m.S_p, m.r, m.g, m.alpha, P, t, t1, t2, t3, T, s),
    words=["Inv"],
    let={"I": sp.Lambda(t, peak)},  # only I(t_2) stands on the right of a formula
)
paper.assume(D < P, theta < 1)

FAST, ABOVE = [m.least_rate < P], [peak > S0]
# In these statements, the time at which a phase ends stands for its formula.
at_t1 = paper.section(let={"t_1": cycle.names[t1]}, given=FAST)
at_t3 = paper.section(let={"t_3": cycle.names[t3]}, given=ABOVE, uses=["9"])
at_T = paper.section(let={"T": cycle.names[T]}, uses=["11"])


def scaled(leg_number: int, rate: sp.Expr) -> sp.Expr:
    """The change in I·exp(rate·t) since a phase began."""
    leg = cycle[leg_number - 1]
    product = leg.path * sp.exp(rate * t)
    return product - product.subs(t, leg.start)


paper.premise("demand/above", r"R(I) = D + \gamma I(t), \ I > S_0", says="Above S_0, demand grows with the stock.")
paper.premise("demand/below", r"R(I) = D + \gamma S_0, \ 0 \le I \le S_0", says="Up to S_0, demand is constant.")
paper.premise("unit-cost/definition", r"\eta(P) = r + \frac{g}{P} + \alpha P")
paper.claim("unit-cost/labour", Shape("decreasing", m.g / P, P), says="A unit's labour cost falls as P rises.")

for number, latex, leg, rate in [
    (1, r"\frac{dI(t)}{dt} + \theta I(t) = P - (D + \gamma S_0)", first, theta),
    (2, r"\frac{dI(t)}{dt} + (\theta + \gamma)I(t) = P - D", second, decay),
    (3, r"\frac{dI(t)}{dt} + (\theta + \gamma) I(t) = -D", third, decay),
    (4, r"\frac{dI(t)}{dt} + \theta I(t) = -(D + \gamma S_0)", fourth, theta),
]:
    says = f"The stock's equation in phase {number} follows from the demand and the decay."
    paper.equation(str(number), latex, sp.expand(leg.rate + rate * I), says=says, uses=["demand"])

paper.equation(
    "steps-to-5",
    r"\int_0^t d(I e^{\theta s}) = (P - D - \gamma S_0) \int_0^t e^{\theta s} \, ds",
    scaled(1, theta),
    uses=["1"],
)
paper.equation(
    "5", r"I(t) = \left(\frac{P - D - \gamma S_0}{\theta}\right) (1 - e^{-\theta t})", first.path, uses=["1"]
)
at_t1.equation(
    "steps-to-6/level", r"\frac{P - D - \gamma S_0}{\theta} \left(1 - e^{-\theta t_1}\right) = S_0", uses=["5"]
)
at_t1.equation("steps-to-6/exponential", r"e^{-\theta t_1} = 1 - \frac{\theta S_0}{P - D - \gamma S_0}")
paper.equation(
    "6",
    r"t_1 = -\frac{1}{\theta} \ln \left[1 - \frac{\theta S_0}{P - D - \gamma S_0} \right]",
    cycle.names[t1],
    given=[r"P > D + (\theta + \gamma)S_0"],
    uses=["5"],
)

paper.equation(
    "steps-to-7",
    r"\int_{t_1}^t d[I e^{(\theta + \gamma)s}] = (P - D) \int_{t_1}^t e^{(\theta + \gamma)s} \, ds",
    scaled(2, decay),
    uses=["2"],
)
paper.equation(
    "7",
    r"I(t) = \left(S_0 - \frac{P-D}{\theta+\gamma}\right) e^{(\theta+\gamma)(t_1-t)}"
    r" + \left(\frac{P-D}{\theta+\gamma}\right)",
    second.path,
    uses=["2"],
)
paper.equation(
    "8",
    r"I(t_2) = \left(S_0 - \frac{P-D}{\theta+\gamma}\right) e^{(\theta+\gamma)(t_1-t_2)}"
    r" + \left(\frac{P-D}{\theta+\gamma}\right)",
    second.last,
    uses=["7"],
)

paper.equation(
    "steps-to-9/integral",
    r"\int_{t_2}^t d[Ie^{(\theta+\gamma)s}] = -D \int_{t_2}^t e^{(\theta+\gamma)s} \, ds",
    scaled(3, decay),
    uses=["3"],
)
paper.equation(
    "steps-to-9/integrated",
    r"I(t)e^{(\theta+\gamma)t} - I(t_2)e^{(\theta+\gamma)t_2}"
    r" = -\frac{D}{\theta+\gamma}[e^{(\theta+\gamma)t} - e^{(\theta+\gamma)t_2}]",
    scaled(3, decay),
)
paper.equation(
    "steps-to-9/solved",
    r"I(t) = I(t_2)e^{(\theta+\gamma)(t_2-t)} - \frac{D}{\theta+\gamma}[1 - e^{(\theta+\gamma)(t_2-t)}]",
    third.path,
)
paper.equation(
    "9",
    r"I(t) = \left(I(t_2) + \frac{D}{\theta + \gamma}\right) e^{(\theta + \gamma)(t_2 - t)}"
    r" - \frac{D}{\theta + \gamma}",
    third.path,
    uses=["3"],
)

RATIO = r"\frac{S_0 + D/(\theta + \gamma)}{I(t_2) + D/(\theta + \gamma)}"
for part, latex in {
    "level": r"S_0 = [I(t_2) + \frac{D}{\theta + \gamma}] e^{(\theta + \gamma)(t_2 - t_3)} - \frac{D}{\theta + \gamma}",
    "exponential": rf"e^{{(\theta + \gamma)(t_2 - t_3)}} = [{RATIO}]",
    "logarithm": rf"t_2 - t_3 = \frac{{1}}{{\theta + \gamma}} \ln [{RATIO}]",
}.items():
    at_t3.equation(f"steps-to-10/{part}", latex)
paper.equation(
    "10",
    rf"t_3 = t_2 - \frac{{1}}{{\theta + \gamma}} \ln \left[{RATIO}\right]",
    cycle.names[t3],
    given=ABOVE,
    uses=["9"],
)

paper.equation(
    "steps-to-11/integral",
    r"\int_{t_3}^t d(Ie^{\theta s}) = - (D + \gamma S_0) \int_{t_3}^t e^{\theta s} \, ds",
    scaled(4, theta),
    uses=["4"],
    note="Our copy has dI(…) for d(…) on the left. It is read as the other three phases write it.",
)
paper.equation(
    "steps-to-11/integrated",
    r"I(t) e^{\theta t} - S_0 e^{\theta t_3} = - (\frac{D + \gamma S_0}{\theta}) (e^{\theta t} - e^{\theta t_3})",
    scaled(4, theta),
)
paper.equation(
    "steps-to-11/solved",
    r"I(t) = S_0 e^{\theta (t_3 - t)} - \frac{D + \gamma S_0}{\theta} \left\{ 1 - e^{\theta (t_3 - t)} \right\}",
    fourth.path,
)
paper.equation(
    "11",
    r"I(t) = \left(S_0 + \frac{D + \gamma S_0}{\theta} \right) e^{\theta(t_3 - t)}"
    r" - \left(\frac{D + \gamma S_0}{\theta} \right)",
    fourth.path,
    uses=["4"],
)
for part, latex in {
    "level": r"\left(S_0 + \frac{D + \gamma S_0}{\theta}\right) e^{\theta(t_3 - T)}"
    r" - \frac{D + \gamma S_0}{\theta} = 0",
    "exponential": r"e^{\theta(t_3 - T)} = \frac{D + \gamma S_0}{D + (\gamma + \theta) S_0}",
}.items():
    at_T.equation(f"steps-to-12/{part}", latex)
paper.equation(
    "12",
    r"T = t_3 - \frac{1}{\theta} \ln \left[\frac{D + \gamma S_0}{D + (\gamma + \theta) S_0} \right]",
    cycle.names[T],
    uses=["11"],
)

at_t1.equation(
    "inventory-1/integral",
    r"Inv_1 = \int_0^{t_1} \left(\frac{P - D - \gamma S_0}{\theta}\right) \left(1 - e^{-\theta t}\right) dt",
    first.area,
    uses=["5"],
)
at_t1.equation(
    "inventory-1/value",
    r"Inv_1 = \left(\frac{P - D - \gamma S_0}{\theta^2}\right) \left(\theta t_1 + e^{-\theta t_1} - 1\right)",
    first.area,
    uses=["5", "6"],
)
paper.equation(
    "inventory-2/integral",
    r"Inv_2 = \{ S_0 - \frac{P-D}{\theta+\gamma} \} e^{(\theta+\gamma)t_1} \int_{t_1}^{t_2} e^{-(\theta+\gamma)t} dt"
    r" + (\frac{P-D}{\theta+\gamma}) \int_{t_1}^{t_2} dt",
    second.area,
    uses=["7"],
)
paper.equation(
    "inventory-2/value",
    r"Inv_2 = \frac{1}{(\theta+\gamma)} \{ S_0 - \frac{P-D}{\theta+\gamma} \} \{ 1 - e^{-(\theta+\gamma)(t_2-t_1)} \}"
    r" + (\frac{P-D}{\theta+\gamma})(t_2-t_1)",
    second.area,
    uses=["7"],
)
at_t3.equation(
    "inventory-3/integral",
    r"Inv_3 = [I(t_2) + \frac{D}{\theta + \gamma}] e^{(\theta + \gamma)t_2} \int_{t_2}^{t_3} e^{-(\theta + \gamma)t} dt"
    r" - (\frac{D}{\theta + \gamma}) \int_{t_2}^{t_3} dt",
    third.area,
)
at_t3.equation(
    "inventory-3/value",
    r"Inv_3 = \frac{1}{(\theta + \gamma)} \{I(t_2) + \frac{D}{\theta + \gamma}\}"
    r" \{1 - e^{(\theta + \gamma)(t_2 - t_3)}\} - (\frac{D}{\theta + \gamma})(t_3 - t_2)",
    third.area,
    uses=["10"],
)
for part, latex in {
    "integral": r"(S_0 + \frac{D + \gamma S_0}{\theta})e^{\theta t_3} \int_{t_3}^{T} e^{-\theta t} dt"
    r" - (\frac{D + \gamma S_0}{\theta})\int_{t_3}^{T} dt",
    "integrated": r"\frac{1}{\theta^2}(\theta S_0 + D + \gamma S_0)(1 - e^{\theta(t_3 - T)})"
    r" - (\frac{D + \gamma S_0}{\theta})(T - t_3)",
    "value": r"\frac{S_0}{\theta} + \frac{D + \gamma S_0}{\theta^2}"
    r" \ln \left[\frac{D + \gamma S_0}{D + (\gamma + \theta) S_0} \right]",
}.items():
    at_T.equation(f"inventory-4/{part}", "Inv_4 = " + latex, fourth.area, uses=["12"])
paper.claim(
    "inventory-4/positive",
    relation(fourth.area, ">"),
    given=[m.demand_below > 0],
    says="The last phase's stock integral is positive.",
    note="The paper asks this of the parameters. It holds whenever there is any demand, so it restricts nothing.",
)

HELD = "(Inv_1 + Inv_2 + Inv_3 + Inv_4)"
INVENTORIES = [f"inventory-{k}" for k in range(1, 5)]
paper.premise("deteriorated", rf"I_d = \theta {HELD}", uses=INVENTORIES)
paper.equation(
    "total-demand",
    r"D_T = (Pt_2 - I_d)",
    cycle.written_out(m.sold),
    let={"I_d": cycle.written_out(m.deteriorated)},
    given=[*FAST, m.demand_below > 0, cycle.written_out(peak) > S0],
    uses=["deteriorated"],
    says="The demand rate, integrated over a cycle, is what is made less what decays.",
)
paper.equation(
    "13",
    rf"\pi(P, t_2) = \frac{{1}}{{T}} [(Pt_2 - I_d)S_p - \{{C_s + C_h{HELD} + (r + \frac{{g}}{{P}} + \alpha P)Pt_2\}}]",
    m.profit,
    let={**stocks, "I_d": m.deteriorated},
    given=FAST,
    uses=["total-demand", *INVENTORIES],
)
