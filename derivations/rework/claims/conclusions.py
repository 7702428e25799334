"""Section 5: how the optimal speed moves. Each claim is judged with spare capacity, and with none."""

from functools import partial
from typing import Any

import sympy as sp

from derivations.rework import model, paper, regimes
from derivations.rework.claims.shared import binding_optimum, both, one_crossing, stationary, x, y
from derivations.rework.model import D, H, Q, R, a, alpha, b, p
from flexsym import Lemma, Problem, follows, relation

PROBLEMS = {"flexible": model.flexible, "unit-cost": model.with_unit_cost}
REGIMES = {"slack": False, "binding": True}
HALF = 1 / (2 * D)

# A change of the parameters moves the optimum from (Q, p) to (Q_new, p_new).
new_Q, new_p, new_R, new_H, factor = sp.symbols("Q_new p_new R_new H_new kappa", positive=True)
DEARER = {R: new_R, H: new_H}


def _compared(problem: Problem, binds: bool, change: dict[Any, Any], premise: Any, conclusion: Any) -> Lemma:
    """The conclusion, for the optima before and after a change of the parameters, with both in one regime."""
    old = [relation(regimes.quartic(problem), "="), p < 1 / D] if binds else stationary(problem)
    new = [item.xreplace({Q: new_Q, p: new_p, **change}) for item in old]
    lemma = Lemma(sp.Implies(both(premise, *old, *new), conclusion))
    if binds:  # the old quartic's sign at the new p tells on which side of the old p that lies
        quartic = regimes.quartic(problem).subs(p, new_p)
        shift = sp.factor(sp.expand(quartic - quartic.xreplace(change)))
        lemma.have(relation(quartic, "=", shift), using=new[:1])
        level, moved = lemma.cases(sp.Eq(new_p, p), sp.Ne(new_p, p))
        level.have(relation(shift, "="), using=[old[0], relation(quartic, "=", shift)])
        level.have(conclusion, using=[relation(shift, "="), premise, old[1]])
        moved.cite(one_crossing(problem), at={x: new_p, y: p})
        sides = relation(shift * (new_p - p), ">")
        moved.have(sides, using=[relation(quartic * (new_p - p), ">"), relation(quartic, "=", shift)])
        moved.have(conclusion, using=[sides, premise, new[1]])
    return lemma


def _moves(problem: Problem, parameter: sp.Symbol, op: str, binds: bool) -> Lemma:
    dearer = DEARER[parameter]
    return _compared(problem, binds, {parameter: dearer}, dearer > parameter, relation(new_p, op, p))


def _slows_at_capacity(problem: Problem) -> Any:
    quartic = regimes.quartic(problem)
    response = -quartic.diff(R) / quartic.diff(p)  # dp/dR, by the implicit function theorem
    return follows(relation(response, ">"), binding_optimum(problem), trying=[p > HALF])


def _turns_at_half_load(problem: Problem) -> Lemma:
    turns = both(sp.Implies(p > HALF, new_p < p), sp.Implies(p < HALF, new_p > p))
    return _compared(problem, True, {R: new_R}, new_R > R, turns)


def _drawn_to_design_time(binds: bool) -> Lemma:
    """A steeper unit cost with the same p_m has a and b larger in proportion."""
    design = regimes.design_time()
    nearer = sp.Or(
        both(relation(p, "<", new_p), relation(new_p, "<", design)),
        both(relation(p, ">", new_p), relation(new_p, ">", design)),
        both(relation(p, "=", new_p), relation(new_p, "=", design)),
    )
    return _compared(model.with_unit_cost, binds, {a: factor * a, b: factor * b}, factor > 1, nearer)


paper.claim(
    "conclusion-deviation",
    lambda: follows(relation(p, "!=", regimes.design_time()), [*stationary(model.with_unit_cost), regimes.spare > 0]),
    under=[relation(a * R * alpha, "!=", b * H)],
    says="With rework counted and capacity to spare, the optimal p differs from p_m",
    uses=["lemma-3", "lemma-4"],
    note="The exception is only the border between Lemmas 3 and 4.",
)
for name, problem in PROBLEMS.items():
    says = f"In the {name} model with spare capacity, dearer rework means a larger p"
    paper.claim(f"conclusion-rework/{name}/slack", partial(_moves, problem, R, ">", False), says=says)
    reverse = "At full capacity, dearer rework means a smaller p whenever p > 1/(2D), and a larger p only below that"
    paper.claim(
        f"conclusion-rework/{name}/binding",
        partial(_slows_at_capacity, problem),
        says=f"In the {name} model at full capacity, dearer rework means a larger p",
        instead=(reverse, partial(_turns_at_half_load, problem)),
        uses=["21" if problem is model.flexible else "33"],
        note="Dearer rework calls for smaller lots, so more setups, and only faster production leaves time for them. "
        "Both of the paper's examples at full capacity go this way.",
    )
for name, problem in PROBLEMS.items():
    for regime, binds in REGIMES.items():
        says = f"In the {name} model, with the constraint {regime}, dearer stock means a smaller p"
        paper.claim(f"conclusion-holding/{name}/{regime}", partial(_moves, problem, H, "<", binds), says=says)
for regime, binds in REGIMES.items():
    says = f"With the constraint {regime}, a less flexible system keeps p nearer to p_m"
    note = "Less flexible is read as a steeper unit cost with the same p_m."
    paper.claim(f"conclusion-flexibility/{regime}", partial(_drawn_to_design_time, binds), says=says, note=note)
