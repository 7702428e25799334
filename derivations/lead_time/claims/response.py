"""A longer lead time lowers the best quantity, whichever of the five cases holds before and after."""

from typing import Any

import sympy as sp

from derivations.lead_time import model
from derivations.lead_time.cases import CASE_1, CASE_2, CASES, RANGES, RISING, Case, all_of
from derivations.lead_time.model import F, L, T, a, q, r1, r2
from flexsym import Exists, Lemma, relation

v, u, v1, u1, v2, u2 = sp.symbols("v u v_1 u_1 v_2 u_2", real=True)  # a stage's first rate, and how long it works
NEW = {x: sp.Symbol(f"{x.name}_new", **x.assumptions0) for x in (L, q, r1, r2, v, u, v1, u1, v2, u2)}
LONGER = [L < NEW[L], NEW[L] < T]
END_RATE, OUTPUT = (x.xreplace({model.v: v, model.e: u}) for x in (model.rate, model.output))
ON_TIME = all_of(v >= 0, u >= 0, u <= T - L, relation(v * (T - L - u), "="))  # it starts at once, or from rest
MAKES = all_of(ON_TIME, relation(OUTPUT, "=", q))
ENDS_FASTER = relation(END_RATE.xreplace(NEW), ">=", END_RATE)


def _is_best(case: Case) -> Any:
    """In its regime, the case's plan is optimal, and it makes q."""
    equation = relation(case.marginal.xreplace({F(case.quantity): F(q)}), "=")
    return all_of(*RANGES[case], equation, relation(q, "=", case.quantity))


def _cases(regime: Any, names: dict[Any, Any]) -> dict[Any, Case]:
    return {_is_best(case).xreplace(names): case for case in CASES.values() if case.regime == regime}


def _one_is_best(regime: Any, names: dict[Any, Any]) -> Any:
    return sp.Or(*_cases(regime, names), evaluate=False)


def _name_schedule(outline: Any, regime: Any, schedule: Any, names: dict[Any, Any]) -> None:
    """Give names to the stages' first rates and working times, whichever case holds."""
    best = _one_is_best(regime, names)
    with outline.have(Exists((v1, u1, v2, u2), schedule).xreplace(names), using=[regime, best]) as exists:
        for condition, part in zip(best.args, exists.cases(*best.args), strict=True):
            case = _cases(regime, names)[condition]
            stages = [{v: case.first_rate(n), u: T - case.starts[n - 1]} for n in (1, 2)]
            part.example(*(value.xreplace(names) for stage in stages for value in stage.values()))
    outline.choose(*(x.xreplace(names) for x in (v1, u1, v2, u2)))


def _makes_less(outline: Any, regime: Any, ends_faster: Lemma) -> None:
    case = next(iter(_cases(regime, {}).values()))  # all of a regime's cases bend alike
    stages = [{a: case.bend(1), v: v1, u: u1}, {a: case.bend(2), v: v2, u: u2}]
    rates = {name: END_RATE.xreplace(stage) for name, stage in zip(model.end_rates, stages, strict=True)}
    balanced = relation(model.marginal.xreplace({**rates, model.chance: F(q)}), "=")
    schedule = all_of(*(MAKES.xreplace(stage) for stage in stages), balanced)
    for names in ({}, NEW):
        _name_schedule(outline, regime, schedule, names)
    _, as_much = outline.have(NEW[q] < q, using=[schedule, schedule.xreplace(NEW)]).cases(NEW[q] < q, NEW[q] >= q)
    needed = [balanced, balanced.xreplace(NEW), NEW[q] >= q]
    for stage in stages:
        values = stage | {NEW[v]: NEW[stage[v]], NEW[u]: NEW[stage[u]]}
        as_much.cite(ends_faster, at=values)
        needed.append(ENDS_FASTER.xreplace(values))
    as_much.have(NEW[q] < q, using=needed)


def longer_lead_time() -> Lemma:
    """A stage that made as much in less time would end at a rate that is no lower, and transport costs more."""
    ends_faster = Lemma(ENDS_FASTER, given=[*LONGER, MAKES, MAKES.xreplace(NEW), NEW[q] >= q])
    lower = {
        regime: sp.Implies(all_of(regime, _one_is_best(regime, {}), _one_is_best(regime, NEW)), NEW[q] < q)
        for regime in (CASE_1, CASE_2)
    }
    lemma = Lemma(all_of(*lower.values()), given=[*LONGER, RISING])
    for regime, statement in lower.items():
        _makes_less(lemma.have(statement, using=[]), regime, ends_faster)
    return lemma
