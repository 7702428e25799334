"""Section 2, up to (11): the lot size at a given speed, without rework and with it."""

import sympy as sp

from derivations.rework import model, paper, regimes
from derivations.rework.claims.shared import both, chain
from derivations.rework.model import D, Q, T, p, q
from flexsym import Optimum, Problem, Shape, convex, relation

KEEPS_UP = [D * p < 1]


def _first() -> sp.Expr:
    return regimes.best_lot(model.classical.cost)


def _second() -> sp.Expr:
    return regimes.best_lot(model.fixed_quality.cost)


def _rule(label: str, index: int, problem: Problem, uses: list[str], note: str = "") -> None:
    """The paper's two rules of the form max{stationary, least feasible}."""

    def is_optimal() -> sp.Basic:
        larger = sp.Max(regimes.best_lot(problem.cost), regimes.least_lot(), evaluate=False)
        return relation(Optimum("argmin", problem.cost, Q), "=", larger)

    paper.premise(f"{label}/lot", rf"Q^* = \max\{{Q_{index}^*, \omega\}}", note=note)
    paper.premise(f"{label}/interval", rf"T^* = \max\{{T_{index}^*, \tau\}}", note=note)
    says = "The larger of the stationary lot and the least feasible lot is the one optimum"
    paper.claim(f"{label}/optimal", is_optimal, says=says, given=[*KEEPS_UP, model.capacity], uses=uses)


_PER_CYCLE = "The supplier's stock costs (Q/2)QpH in each cycle"
paper.equation("supplier-stock/cycle", r"\frac{Q}{2} Q p H", model.supplier_holding * model.cycle, says=_PER_CYCLE)
paper.equation("supplier-stock/rate", r"(Q/2)QpH(D/Q) = (Q/2)DpH", says="That is (Q/2)DpH per unit time")
paper.equation("1", r"TC = \frac{D}{Q}(S + A) + \frac{Q}{2}H + \frac{Q}{2}DpH", model.classical.cost)
paper.condition("2/interval", r"s + DTp \leq T", model.capacity.subs(Q, D * T))
paper.condition("2/lot", r"Ds + DQp \leq Q", model.capacity)
paper.equation("3/tau", r"\tau = s / (1 - pD)", lambda: regimes.least_lot() / D, given=KEEPS_UP, uses=["2"])
paper.equation("3/omega", r"\omega = Ds / (1 - Dp)", regimes.least_lot, given=KEEPS_UP, uses=["2"])
paper.equation("4", r"Q_1^* = \sqrt{\frac{2D(S+A)}{H(1+Dp)}}", _first, uses=["1"])
paper.equation("5", r"T_1^* = \sqrt{\frac{2(S+A)}{DH(1+Dp)}}", lambda: _first() / D, uses=["4"])
paper.claim(
    "smaller-than-eoq",
    lambda: relation(_first(), "<", regimes.best_lot(model.ordering + model.assembler_holding)),
    says="The supplier's stock makes the unconstrained lot smaller than the classic economic order quantity",
    uses=["4"],
)
_rule("6", 1, model.classical, ["3", "4", "5"])

chain.equation(
    "defectives/formula",
    r"Q - g(1 - g^Q)/q",
    model.defectives,
    says="The expected number of defectives in a lot is Q - g(1 - g^Q)/q, with g = 1 - q",
    note="It is exact for every q, not only for small q.",
)
chain.claim(
    "defectives/shape",
    lambda: both(Shape("increasing", model.defectives(), Q), convex(model.defectives(), Q, strictly=True)),
    says="The expected number of defectives is strictly increasing and strictly convex in Q",
)
for _lot, _printed in ((100, "9.5"), (200, "35.4")):
    _says = f"At q = 0.002, a lot of {_lot} holds {_printed} defectives on average"
    paper.number(f"defectives/lot-{_lot}", _printed, model.defectives, {"q": 0.002, "Q": _lot}, says=_says)
chain.equation(
    "defectives/cost",
    r"DR[(Q - g(1 - g^Q)/q)/Q]",
    lambda: model.rework(model.defectives()),
    says="Rework costs DR times the share of defectives per unit time",
)
chain.equation(
    "7",
    r"TC = \frac{D}{Q}(S + A) + \frac{Q}{2}H + \frac{Q}{2}DpH + DR - \frac{DRg(1 - g^Q)}{qQ}",
    model.exact_cost,
    uses=["1", "defectives"],
)
paper.equation(
    "8",
    r"TC = \frac{D}{Q}(S + A) + \frac{Q}{2}H + \frac{Q}{2}DpH + \frac{Q}{2}DRq",
    model.fixed_quality.cost,
    uses=["7", "22"],
    note="The rework term is that of (7) to first order in q and to leading order in Q.",
)
paper.equation("9", r"Q_2^* = \sqrt{\frac{2D(S + A)}{H(1 + Dp) + DRq}}", _second, uses=["8"])
paper.equation("10", r"T_2^* = \sqrt{\frac{2(S + A)}{D[H(1 + Dp) + DRq]}}", lambda: _second() / D, uses=["9"])
_rule("11", 2, model.fixed_quality, ["3", "9", "10"], "Our copy shows the subscript 2 as z.")
paper.claim(
    "rework-shrinks-lot",
    lambda: both(relation(_second(), "<", _first()), Shape("decreasing", _second(), q)),
    says="Counting rework makes the unconstrained lot smaller",
    uses=["4", "9"],
)
