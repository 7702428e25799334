"""The appendix: equations (A.1) to (A.8), and the steps of the four proofs."""

from typing import Any

import sympy as sp

from derivations.rework import model, paper, regimes
from derivations.rework.claims.iteration import lot, time
from derivations.rework.claims.shared import SHORT_SETUP, balanced_time, both, g, stationary
from derivations.rework.claims.unit_cost import CHEAP_REWORK, DEAR_REWORK
from derivations.rework.model import A, D, Q, S, p
from flexsym import Paper, Shape, follows, impossible, relation, root_count

HALF, FULL = 1 / (2 * D), 1 / D
_EXAMPLE = paper.model("unit-cost").example(1)


def _h() -> sp.Expr:
    """The part of g that holds the setup and shipment costs."""
    return g() - g().subs({S: 0, A: 0})


def _optimum_is(op: str, other: sp.Expr) -> Any:
    return follows(relation(p, op, other), stationary(model.with_unit_cost)[1:])


def _between(lower: sp.Expr, upper: sp.Expr) -> Any:
    return follows(both(relation(lower, "<", p), relation(p, "<", upper)), stationary(model.with_unit_cost)[1:])


def _step(label: str, statement: Any, says: str, within: Paper = paper, **options: Any) -> None:
    within.claim(f"proof-{label}", statement, says=says, **options)


_step("1/four-roots", root_count(g, p, -sp.oo, sp.oo, most=4), "g has at most four real roots", uses=["21"])
_step("1/feasible-range", follows(p < FULL, [model.capacity]), "A feasible p is below 1/D", uses=["2"])
paper.equation("proof-1/at-zero", r"g(0) = -R\alpha", lambda: g().subs(p, 0), uses=["21"])
paper.equation("proof-1/at-limit", r"g(1/D) = 2H/D^2 + R\alpha", lambda: g().subs(p, FULL), uses=["21"])
_step("1/one-feasible", root_count(g, p, 0, FULL, least=1), "g has a root between 0 and 1/D")
_step("1/leading-term", lambda: relation(sp.LC(g(), p), "<"), "The term of g in p^4 is negative")
_step("1/one-infeasible", root_count(g, p, FULL, sp.oo, least=1), "g has a root above 1/D")
_step("1/three-feasible", root_count(g, p, 0, FULL, most=3), "g has at most three roots between 0 and 1/D")

paper.equation("A.1", r"g(p) = 2p^2H + R\alpha(2Dp - 1) - 2p^2 \frac{(1 - Dp)^2}{Ds^2} (S + A)", g, uses=["21"])
paper.premise("A.2", r"h(p) = -2p^2 \frac{(1 - Dp)^2}{Ds^2} (S + A)")
paper.equation(
    "A.3",
    r"h'(p) = -4p(1 - 3Dp + 2D^2p^2)",
    lambda: _h().diff(p),
    edits={"factor": ("-4p(", r"-4p\frac{S + A}{Ds^2}(")},
    uses=["A.2"],
    note="The missing factor is positive, and the proof uses only the sign.",
)
_step(
    "2/zeros",
    lambda: both(*(relation(_h().diff(p).subs(p, x), "=") for x in (0, HALF, FULL))),
    "h' is 0 at 0, 1/(2D) and 1/D",
    uses=["A.3"],
)
for _name, _shape, _inside, _says in (
    ("first", "decreasing", [p <= HALF], "h falls up to 1/(2D)"),
    ("second", "increasing", [p >= HALF, p <= FULL], "h rises from 1/(2D) to 1/D"),
    ("third", "decreasing", [p >= FULL], "h falls beyond 1/D"),
):
    _step(f"2/shape/{_name}", lambda shape=_shape: Shape(shape, _h(), p), _says, given=_inside, uses=["A.3"])
_step("2/rest-rises", lambda: Shape("increasing", g() - _h(), p), "The rest of g rises with p", uses=["A.1"])
_step("2/g-rises", lambda: Shape("increasing", g(), p), "g rises between 1/(2D) and 1/D", given=[p > HALF, p < FULL])
paper.equation(
    "A.4", r"g(1/2D) = \frac{1}{2D^2} \left[H - \frac{S + A}{4Ds^2} \right]", lambda: g().subs(p, HALF), uses=["21"]
)
_step("2/sign", lambda: relation(g().subs(p, HALF), "<="), "g is not positive at 1/(2D)", given=[SHORT_SETUP])
_step("2/one-root", root_count(g, p, HALF, FULL, 1, 1), "g has one root in (1/(2D), 1/D)", given=[SHORT_SETUP])
_step(
    "2/that-root",
    root_count(g, p, 0, HALF, most=0),
    "When the constraint binds, the optimum is that root and not one below 1/(2D)",
    given=[SHORT_SETUP],
    note="The paper's reason, that 1 - pD is near 0, need not hold. But there is no other root.",
)
paper.equation(
    "proof-2/idle-share",
    r"1 - p/D",
    regimes.spare.diff(Q),
    edits={"product": ("p/D", "pD")},
    says="The share of a cycle that production leaves free, which the proof takes to be near 0",
)

paper.equation(
    "A.5",
    r"\frac{\partial Q}{\partial p} = (R\alpha - p^2 H) \sqrt{\frac{D^3(S+A)}{2p(Hp + HDp^2 + DR\alpha)^3}}",
    lambda: lot().diff(p),
    uses=["18"],
)
paper.equation(
    "A.6",
    r"\frac{\partial^2 Q}{\partial p^2} = -\sqrt{\frac{2D^3(S+A)}{(Hp + HDp^2 + DR\alpha)^3}} \left[\sqrt{pH^2} + "
    r"\sqrt{\frac{4Hp + 7HDp^2 + DR\alpha}{8p^3(Hp + HDp^2 + DR\alpha)^2}} (R\alpha - p^2 H) \right]",
    lambda: lot().diff(p, 2),
    edits={
        "square": (r"{4Hp + 7HDp^2 + DR\alpha}", r"{(4Hp + 7HDp^2 + DR\alpha)^2}"),
        "constant": ("8p^3", "16p^3"),
    },
    uses=["A.5"],
    note="The proof of Lemma 3 uses only its sign below p_c, which is right. Lemma 4's condition is not needed.",
)
paper.equation(
    "A.7",
    r"\frac{\partial p}{\partial Q} = (aR\alpha - bH) \sqrt{\frac{1}{(2b + QR\alpha)(QH + 2a)^3}}",
    lambda: time().diff(Q),
    uses=["32"],
)
paper.equation(
    "A.8",
    r"\frac{\partial^2 p}{\partial Q^2} = -(aR\alpha - bH)(2QRH\alpha + Ra\alpha + 3Hb) "
    r"\sqrt{\frac{1}{(2b + QR\alpha)(QH + 2a)^3}}",
    lambda: time().diff(Q, 2),
    edits={"first-power": (r"(2b + QR\alpha)", r"(2b + QR\alpha)^3"), "second-power": ("2a)^3", "2a)^5")},
    uses=["A.7"],
    note="The root is the one of (A.7), unchanged. The proofs use only the sign, which is right.",
)


def _curve(function: Any, x: sp.Symbol, *shapes: str) -> Any:
    return lambda: both(*(Shape(shape, function(), x) for shape in shapes))


def _slower() -> Any:
    return _between(regimes.design_time(), balanced_time())


def _faster() -> Any:
    return _between(balanced_time(), regimes.design_time())


dear, cheap = paper.section(given=[DEAR_REWORK]), paper.section(given=[CHEAP_REWORK])
_step("3/order", r"aR\alpha > bH", "The lemma's condition gives aRα > bH", dear)
says = "(32) is increasing and concave in Q"
_step("3/time-curve", _curve(time, Q, "increasing", "concave"), says, dear, uses=["A.7", "A.8"])
says, below = "(18) is increasing and concave in p below p_c", [lambda: p < balanced_time()]
_step("3/lot-curve", _curve(lot, p, "increasing", "concave"), says, given=below, uses=["A.5", "A.6"])
_step("3/cases", _slower, "One of the three listed orders holds", dear, note="It is always the first, p_m < p* < p_c.")
dear.claim(
    "proof-3/later-cases",
    lambda: impossible(_optimum_is("<", balanced_time()), _EXAMPLE),
    says="The second and third orders, with p* above p_c, are possible",
    instead=("p* always lies between p_m and p_c", _slower),
    note="(32) makes p² a weighted mean of p_m² and p_c², so Figures 3 and 4 cannot arise. The lemma is not affected.",
)
_step("4/order", r"aR\alpha < bH", "The lemma's condition gives aRα < bH", cheap)
says = "(32) is decreasing and convex in Q"
_step("4/time-curve", _curve(time, Q, "decreasing", "convex"), says, cheap, uses=["A.7", "A.8"])
says = "p*, p_c and p_m stand in one of the two listed orders"
_step("4/cases", _faster, says, cheap, note="It is always the second, p_c < p* < p_m.")
cheap.claim(
    "proof-4/first-case",
    lambda: impossible(_optimum_is(">", balanced_time()), _EXAMPLE | {"R": 1}),
    says="The first order, with p* below p_c, may arise",
    instead=("p* always lies between p_c and p_m", _faster),
    note="Figure 5 cannot arise. The lemma is not affected.",
)
