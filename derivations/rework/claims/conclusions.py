"""Section 5: how the optimal speed moves. Each claim is judged with spare capacity, and with none."""

from typing import Any

import sympy as sp

from derivations.rework import model, paper, regimes
from derivations.rework.claims.shared import binding_optimum, stationary
from derivations.rework.model import D, H, R, a, alpha, b, p
from flexsym import Problem, by_steps, follows, relation

PROBLEMS = {"flexible": model.flexible, "unit-cost": model.with_unit_cost}
HALF = 1 / (2 * D)


def _optimum(problem: Problem, binds: bool) -> list[Any]:
    return binding_optimum(problem) if binds else stationary(problem)


def _by_slope(problem: Problem, binds: bool, *steps: Any) -> Any:
    """The steps speak of the derivative's numerator, since its denominator is positive."""
    regular = follows(relation(regimes.response(problem, R, binds)[1], ">"), _optimum(problem, binds))
    return by_steps("the implicit function theorem", regular, *steps)


def _push(problem: Problem, parameter: sp.Symbol, op: str, binds: bool, *given: Any) -> Any:
    return follows(relation(regimes.response(problem, parameter, binds)[0], op), [*_optimum(problem, binds), *given])


def _moves(problem: Problem, parameter: sp.Symbol, op: str, binds: bool) -> Any:
    return _by_slope(problem, binds, _push(problem, parameter, op, binds))


def _slows_at_capacity(problem: Problem) -> Any:
    top, bottom = regimes.response(problem, R, True)
    return follows(relation(top / bottom, ">"), binding_optimum(problem), trying=[p > HALF])


def _turns_at_half_load(problem: Problem) -> Any:
    return _by_slope(problem, True, _push(problem, R, "<", True, p > HALF), _push(problem, R, ">", True, p < HALF))


def _drawn_to_design_time(binds: bool) -> Any:
    """A steeper unit cost with the same p_m has a and b larger in proportion."""
    problem = model.with_unit_cost
    pull = sum(x * regimes.response(problem, x, binds)[0] for x in (a, b))
    return _by_slope(problem, binds, follows(relation(pull * model.unit_cost.diff(p), "<="), _optimum(problem, binds)))


paper.claim(
    "conclusion-deviation",
    lambda: follows(relation(p, "!=", regimes.design_time()), [*stationary(model.with_unit_cost), regimes.spare > 0]),
    under=[relation(a * R * alpha, "!=", b * H)],
    says="With rework counted and capacity to spare, the optimal p differs from p_m",
    uses=["lemma-3", "lemma-4"],
    note="The exception is only the border between Lemmas 3 and 4.",
)
for _model, _problem in PROBLEMS.items():
    paper.claim(
        f"conclusion-rework/{_model}/slack",
        lambda problem=_problem: _moves(problem, R, ">", False),
        says=f"In the {_model} model with spare capacity, dearer rework means a larger p",
    )
    paper.claim(
        f"conclusion-rework/{_model}/binding",
        lambda problem=_problem: _slows_at_capacity(problem),
        says=f"In the {_model} model at full capacity, dearer rework means a larger p",
        instead=(
            "At full capacity, dearer rework means a smaller p whenever p > 1/(2D), and a larger p only below that",
            lambda problem=_problem: _turns_at_half_load(problem),
        ),
        uses=["21" if _problem is model.flexible else "33"],
        note="Dearer rework calls for smaller lots, so more setups, and only faster production leaves time for them. "
        "Both of the paper's examples at full capacity go this way.",
    )
for _model, _problem in PROBLEMS.items():
    for _regime, _binds in (("slack", False), ("binding", True)):
        paper.claim(
            f"conclusion-holding/{_model}/{_regime}",
            lambda problem=_problem, binds=_binds: _moves(problem, H, "<", binds),
            says=f"In the {_model} model, with the constraint {_regime}, dearer stock means a smaller p",
        )
for _regime, _binds in (("slack", False), ("binding", True)):
    paper.claim(
        f"conclusion-flexibility/{_regime}",
        lambda binds=_binds: _drawn_to_design_time(binds),
        says=f"With the constraint {_regime}, a less flexible system keeps p nearer to p_m",
        note="Less flexible is read as a steeper unit cost with the same p_m.",
    )
