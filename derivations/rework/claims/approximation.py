"""Section 2, last part: how good the approximation of the rework cost is. Equations (22) to (26)."""

import sympy as sp

from derivations.rework import model, paper, regimes
from derivations.rework.claims.shared import both, chain
from derivations.rework.model import C, Q, alpha, q
from flexsym import relation


def _within_five_percent() -> sp.Basic:
    error = model.approximation_error()
    return both(relation(100 * error, "<=", 5), relation(100 * error, ">=", -5))


chain.equation(
    "22/exact",
    r"1 - \frac{g(1 - g^Q)}{qQ}",
    lambda: model.defectives() / Q,
    says="The left side is the expected share of defectives",
    uses=["defectives"],
)
paper.equation(
    "22/approximate",
    r"\frac{1}{2} qQ",
    model.approximate_defectives / Q,
    says="The right side is that share to first order in q and to leading order in Q",
    note="To first order in q alone the share is q(Q + 1)/2. The approximation needs a small qQ, not only a small q.",
)
chain.equation(
    "23",
    r"\left[1 - \frac{q^2 Q^2}{2[qQ - g(1 - g^Q)]} \right] \times 100",
    lambda: 100 * model.approximation_error(),
    says="The error of (22), as a percentage of the exact share",
    uses=["22"],
)
chain.equation(
    "error-in-words",
    r"\frac{LHS - RHS}{RHS}",
    model.approximation_error,
    edits={"divisor": ("}{RHS}", "}{LHS}")},
    let={"LHS": lambda: model.defectives() / Q, "RHS": model.approximate_defectives / Q},
    says="The error in (23) is the difference between the sides of (22), divided by the right side",
    uses=["22", "23"],
    note="The paper says this in words. Formula (23), and the example that uses it, divide by the left side.",
)
paper.claim(
    "five-percent",
    _within_five_percent,
    given=[q <= sp.Rational(12, 10_000)],
    at={Q: 100},
    says="For a lot of 100, the approximation is within 5% for every q up to 0.0012",
    uses=["23"],
)
chain.equation(
    "24",
    r"C = 2 \left[1 - \frac{g(1-g^2)}{qQ} \right] / [qQ]",
    model.correction_factor,
    edits={"exponent": ("g^2", "g^Q")},
    uses=["23"],
    note="The example's C = 0.8799 follows the exponent Q.",
)
paper.equation(
    "25",
    r"TC = \frac{D}{Q}(S+A) + \frac{Q}{2}H + \frac{Q}{2}DpH + \frac{Q}{2}CDRq",
    model.corrected.cost,
    uses=["8", "24"],
)
paper.equation(
    "26",
    r"Q_2^* = \sqrt{\frac{2D(S+A)}{H(1+Dp)+CDRq}}",
    lambda: regimes.best_lot(model.corrected.cost),
    uses=["25"],
)
paper.claim(
    "corrected-alpha",
    relation(model.corrected.cost.subs(q, model.drift), "=", model.flexible.cost.subs(alpha, C * alpha)),
    says="When the speed is a decision, the correction amounts to multiplying alpha by C",
    uses=["12", "25"],
)
