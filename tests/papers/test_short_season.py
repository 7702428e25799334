"""Khouja and Mehrez: the findings, and the solvers against a brute force that shares no code with them."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flexsym
from derivations.short_season import (
    COSTLY_STOCK,
    COSTLY_SWITCH,
    EXAMPLE_2_3,
    EXAMPLE_2_4,
    EXAMPLE_3_1,
    FORECASTS,
    paper,
)
from derivations.short_season.forecasts import revise, schedule

LINEAR, QUADRATIC = "short-season.linear", "short-season.quadratic"
POWER = {LINEAR: 1, QUADRATIC: 2}


def true_cost(name, P1, T1, D, P0, C0, R, K, a):
    T2 = 1 - T1
    P2 = (D - P1 * T1) / T2
    C1, C2 = (C0 + a * abs(P - P0) ** POWER[name] for P in (P1, P2))
    holding = R * (C1 * T1**2 * P1 / 2 + C1 * T1 * T2 * P1 + C2 * T2**2 * P2 / 2)
    return holding + C1 * T1 * P1 + C2 * T2 * P2 + K * (P1 + abs(P2 - P1))


def brute_force(name, data):
    """A shrinking grid over every plan, falling rates included: T1, and the share of D that is made by then."""
    best = np.inf
    for centre in [(0.5, 0.5), (0.0, 0.5)]:
        reach = np.array([0.5 if centre[0] else 0.0, 0.5])
        for _ in range(12):
            share, T1 = (np.linspace(c - r, c + r, 81) for c, r in zip(centre, reach, strict=True))
            share, T1 = np.meshgrid(np.clip(share, 0, 1), np.clip(T1, 1e-12, 1 - 1e-9))
            costs = true_cost(name, share * data["D"] / T1, T1, **data)
            centre, reach = (share.flat[costs.argmin()], T1.flat[costs.argmin()]), reach / 5
            best = min(best, costs.min())
    return best


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@st.composite
def scenarios(draw):
    name, D, C0 = draw(st.sampled_from(list(POWER))), draw(powers(-2, 8)), draw(powers(-2, 4))
    R, K = draw(st.just(0.0) | powers(-2, 1)), draw(st.just(0.0) | powers(-4, 0.5))
    P0, a = D * draw(st.just(1.0) | powers(-0.5, 0.5)), draw(powers(-3, 1.5))
    return name, {"D": D, "P0": P0, "C0": C0, "R": R, "K": K * C0, "a": a * C0 / D ** POWER[name]}


def test_the_check_value():
    assert flexsym.solve(LINEAR, EXAMPLE_2_3).objective == pytest.approx(5_289_972.93, abs=0.005)


@settings(derandomize=True, deadline=None, max_examples=120)
@given(scenarios())
def test_no_plan_beats_the_optimum(scenario):
    name, data = scenario
    best = flexsym.solve(name, data)
    P1, T1, P2 = best.plan.values()
    assert best.status == "optimal"
    assert P1 >= 0 and 0 <= T1 < 1 and pytest.approx(data["D"], rel=1e-12) == P1 * T1 + P2 * (1 - T1)
    assert best.objective == pytest.approx(true_cost(name, P1, T1, **data), rel=1e-11)
    assert best.objective <= min(brute_force(name, data), best.paper.objective) * (1 + 1e-11)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(scenarios())
def test_certificates_are_tight_and_hold_the_brute_force_optimum(scenario):
    name, data = scenario
    best = flexsym.solve(name, data)
    low, high = best.bounds
    assert best.certificate.tight
    assert low <= brute_force(name, data) <= high * (1 + 1e-4)


BUSY = {"D": 130_000, "a": 1e-3}
REGIMES = {
    "faster than P0": (LINEAR, EXAMPLE_2_3, lambda P1, P2: P1 == 0 and P2 > 110_000),
    "at P0": (LINEAR, COSTLY_SWITCH, lambda P1, P2: P1 == 0 and P2 == 110_000),
    "slower than P0": (LINEAR, EXAMPLE_2_3 | {"K": 4.5}, lambda P1, P2: P1 == 0 and 100_000 < P2 < 110_000),
    "constant": (LINEAR, EXAMPLE_2_3 | {"K": 9}, lambda P1, P2: P1 == P2 == 100_000),
    "start at P0": (LINEAR, EXAMPLE_2_3 | BUSY | {"D": 112_000}, lambda P1, P2: P1 == 110_000 < P2),
    "inside": (LINEAR, EXAMPLE_2_3 | BUSY, lambda P1, P2: 110_000 < P1 < 130_000 < P2),
    "quadratic idle": (QUADRATIC, EXAMPLE_2_4, lambda P1, P2: P1 == 0),
    "quadratic inside": (QUADRATIC, EXAMPLE_2_4 | {"D": 200_000}, lambda P1, P2: 0 < P1 < 200_000 < P2),
}


@pytest.mark.parametrize(("name", "data", "expected"), REGIMES.values(), ids=REGIMES)
def test_sensitivities_match_finite_differences_in_each_regime(name, data, expected):
    best = flexsym.solve(name, data)
    assert expected(best.plan["P1"], best.plan["P2"])
    for parameter, value in data.items():
        down, up = flexsym.solve(name, data, **{parameter: value * np.array([1 - 1e-5, 1 + 1e-5])}).objective
        assert best.sensitivity[parameter] * value == pytest.approx((up - down) / 2e-5, rel=1e-5, abs=1e-2)


@pytest.mark.parametrize("name", POWER)
def test_free_speed_is_a_limit(name):
    best = flexsym.solve(name, EXAMPLE_2_3, a=0, K=0)
    assert (best.status, best.plan["P2"], best.objective) == ("limit", np.inf, 5_000_000)
    assert best.certificate.tight and best.bounds[0] <= 5_000_000 <= best.bounds[1]
    assert best.sensitivity == {"D": 50, "P0": 0, "C0": 100_000, "R": 0, "K": np.inf, "a": np.inf}
    assert list(flexsym.solve(name, EXAMPLE_2_3, a=0, K=[0, 1], R=[0, 0.15]).status) == ["optimal"] * 2


def test_an_array_gives_what_its_scenarios_give_alone():
    for name, base in [(LINEAR, EXAMPLE_2_3 | BUSY), (QUADRATIC, EXAMPLE_2_4)]:
        demands = [50_000, 200_000, 110_000, 112_000, 130_000]
        alone = [flexsym.solve(name, base, D=demand).objective for demand in demands]
        assert flexsym.solve(name, base, D=demands).objective == pytest.approx(alone, rel=1e-13)


def test_a_kink_that_no_float_holds_is_certified():
    assert flexsym.solve(LINEAR, D="1/4", P0="1/3", C0=1, R=0.1, K=0.01, a=1e12).certificate.tight


@pytest.mark.parametrize(("data", "T1", "P2"), [(EXAMPLE_2_3, 0.4649, 186_892), (COSTLY_STOCK, 0.6216, 264_305)])
def test_the_linear_procedure_gives_example_2_3(data, T1, P2):
    plan = flexsym.solve(LINEAR, data).paper.plan
    assert (plan["P1"], round(plan["T1"], 4), round(plan["P2"])) == (0, T1, P2)


def test_the_linear_procedure_misses_a_run_at_the_design_rate():
    best = flexsym.solve(LINEAR, COSTLY_SWITCH)
    assert best.paper.plan["P1"] == best.paper.plan["P2"] == 100_000
    assert best.gap == pytest.approx(13_227.27, abs=0.01)


def test_example_2_4_is_optimal_but_its_procedure_does_not_find_it():
    best = flexsym.solve(QUADRATIC, EXAMPLE_2_4)
    assert (best.plan["P1"], round(best.plan["T1"], 5), round(best.plan["P2"])) == (0, 0.14085, 116_394)
    assert (best.paper.plan["P1"], best.gap) == pytest.approx((94_786, 60_659), abs=1)
    assert flexsym.solve(QUADRATIC, EXAMPLE_2_4, K=10).paper.objective == pytest.approx(6_396_500)


@pytest.mark.parametrize(("wait", "cost"), [(True, 5_180_226), (False, 5_252_324)])
def test_forecast_revision_gives_example_3_1(wait, cost):
    revisions = revise(EXAMPLE_3_1, FORECASTS, wait=wait)
    assert revisions[-1].final_stock == 97_000
    assert float(sum(run.cost for run in schedule(EXAMPLE_3_1, revisions))) == pytest.approx(cost, abs=1)


def test_one_sure_forecast_is_the_linear_procedure():
    runs = schedule(EXAMPLE_2_3, revise(EXAMPLE_2_3, [(0, 100_000, 100_000)]))
    assert float(sum(run.cost for run in runs)) == pytest.approx(5_289_972.93, abs=0.005)


def test_the_line_stops_when_the_stock_covers_a_lowered_forecast():
    revisions = revise(EXAMPLE_3_1, [(0, 90_000, 100_000), (0.9, 10_000, 20_000)])
    assert revisions[1].rate == 0 and revisions[1].final_stock == revisions[1].stock


@pytest.mark.parametrize("forecasts", [[], [(0.1, 1, 2)], [(0, 2, 1)], [(0, 1, 2), (1, 1, 2)], [(0, 1, 2), (0, 1, 2)]])
def test_bad_forecasts_are_refused(forecasts):
    with pytest.raises(flexsym.InputError):
        revise(EXAMPLE_3_1, forecasts)


REVISION = "short-season.forecast-revision"


def revised_cost(forecasts, P0, C0, R, K, a):
    """The paper's steps 0 to 5, with its chance and its formulas (3.1) and (3.2) as printed."""
    stock = rate = total = 0.0
    for (time, low, high), until in zip(forecasts, [*(row[0] for row in forecasts[1:]), 1], strict=True):
        left, need = 1 - time, max((low + high) / 2 - stock, 0)
        limit = (-2 * K + (C0 - a * P0) * R * left**2) / (2 * a)
        chance = np.clip((limit - (low - stock)) / (high - low), 0, 1)
        idle = left - np.sqrt(2 * (K + a * need) / (R * (C0 - a * P0))) if chance > 0.5 and need and limit > need else 0
        for start, end, new in ((time, min(time + idle, until), 0), (time + idle, until, need / (left - idle))):
            if end > start:
                made = new * (end - start)
                total += K * abs(new - rate) + made * (C0 + a * abs(new - P0)) * (1 + R * (1 - (start + end) / 2))
                stock, rate = stock + made, new
    return total


def random_seasons(count):
    rng = np.random.default_rng(3)
    data = {name: EXAMPLE_3_1[name] * 2 ** rng.uniform(-2, 2, count) for name in ("P0", "C0", "R", "K", "a")}
    times = [[0.0, *np.sort(rng.uniform(0, 1, k % 5)).tolist()] for k in range(count)]
    forecasts = [[(time, *np.sort(rng.uniform(0, 2e5, 2)).tolist()) for time in row] for row in times]
    return data, forecasts, [" ".join(":".join(map(str, one)) for one in row) for row in forecasts]


def test_the_revision_model_gives_example_3_1():
    found = flexsym.solve(REVISION, paper.model("forecast-revision").example(1))
    assert (found.status, round(found.objective), round(found.plan["output"])) == ("local", 5_180_226, 97_000)
    assert found.plan["P2"] == pytest.approx([120_262, 123_254, 120_753, 123_253, 120_753], abs=1)
    assert found.bounds == pytest.approx((found.objective,) * 2, rel=1e-14)
    assert "optimum" not in repr(found)
    assert found.plot().axes[1].lines[0].get_ydata()[-1] == pytest.approx(97_000)


def test_the_revision_model_and_its_slopes_against_the_procedure_step_by_step():
    data, forecasts, texts = random_seasons(60)
    found = flexsym.sweep(REVISION, {**data, "forecasts": texts})
    assert 0 < sum(waits[0] > 0 for waits in found.plan["T1"]) < len(texts)
    for k, known in enumerate(forecasts):
        one = {name: column[k] for name, column in data.items()}
        assert found.objective[k] == pytest.approx(revised_cost(known, **one), rel=1e-11)
        assert len(found.plan["P2"][k]) == len(known)
        for name, value in one.items():
            down, up = (revised_cost(known, **one | {name: value * (1 + step)}) for step in (-1e-6, 1e-6))
            assert found.sensitivity[name][k] * value == pytest.approx((up - down) / 2e-6, rel=1e-5, abs=0.1)


@pytest.mark.parametrize("text", ["", "0:1", "0:2:1", "0.1:1:2", "0:1:inf", "0:1:2 nan:1:2", "0:1:2 1:1:2", "x", 3])
def test_bad_forecast_text_is_refused_alone_and_marked_in_an_array(text):
    data = paper.model("forecast-revision").example(1)
    with pytest.raises(flexsym.InputError, match="forecasts: "):
        flexsym.solve(REVISION, data, forecasts=text)
    assert flexsym.solve(REVISION, data, forecasts=["0:1:2", text]).status.tolist() == ["local", "invalid"]


def test_the_readings_of_the_root_2_14_that_a_note_gives():
    D, P0, C0, R, K, a = EXAMPLE_2_4.values()
    T1, T2 = 0.14085, 0.85915
    x = 2 * a * T1 * (3 * D * T1 * (2 + R * T2) - 4 * P0 * (1 + R * T2) * T2)
    y = 3 * a * T1 * (2 - 4 * T1 - R * T2) * (3 * T1 - 2)
    printed, repaired = (
        factor * a * ((sign * 4 * D * P0 * T2 - 3 * D**2) * (2 + R * T2) + R * P0**2 * T2**2)
        - (2 * K - C0 * R * T2) * T2 * T1
        for factor, sign in ((1, -1), (T1, 1))
    )
    assert x**2 < 4 * y * printed
    assert round((np.sqrt(x**2 - 4 * y * repaired) - x) / (2 * y)) == -133_809


@pytest.mark.parametrize("changes", [{}, {"a": 0, "K": 0}])
def test_the_plot_ends_at_the_demand(changes):
    stock = flexsym.solve(LINEAR, EXAMPLE_2_3 | changes).plot().axes[1].lines[0]
    assert stock.get_ydata()[-1] == pytest.approx(100_000)


FAULTS = {
    "rates-around-design": ("refuted", "substantive", "P2 may lie below P0"),
    "start-up": ("refuted", "substantive", "+ K P_1"),
    "2.8/algebra": ("refuted", "misprint", "(K - a P_1)"),
    "2.8/absolute-values": ("conditional", "substantive", ""),
    "lemma-2.2": ("conditional", "inherited", ""),
    "first-rate-at-an-end": ("refuted", "inherited", "If T1 is chosen too"),
    "convex-in-T1": ("conditional", "inherited", ""),
    "T1r/local-minimum": ("conditional", "inherited", ""),
    "T1r/constant-rate": ("refuted", "inherited", "K ≥ aD + R(C0 + aP0)/2"),
    "insight-1/start-at-once": ("refuted", "inherited", "K ≥"),
    "2.16": ("refuted", "substantive", "(3T_1 - 2))"),
    "2.17": ("refuted", "misprint", "+ 4DP_0"),
    "positive-root": ("refuted", "substantive", "convex"),
    "example-2.3/base/constant-cost": ("refuted", "inherited", "5390750"),
    "example-2.3/base/saving": ("refuted", "inherited", "100777"),
    "example-2.3/costly-stock/constant-cost": ("refuted", "inherited", "5766500"),
    "example-2.3/costly-stock/saving": ("refuted", "inherited", "306459"),
    "example-2.3/costly-switch": ("refuted", "inherited", "P0"),
    "quadratic-procedure": ("refuted", "inherited", "P1 = 0"),
    "D_N/above": ("refuted", "inherited", "K ≥"),
    "step-5/time": ("refuted", "misprint", "1 - T_i"),
    "example-3.1/D_N-second": ("refuted", "substantive", "99265"),
    "example-3.1/chance-second": ("refuted", "inherited", "0.5633"),
    "example-3.1/P2": ("refuted", "misprint", "123254"),
    "table-3.1/row-2/D_N": ("refuted", "inherited", "99265"),
    "table-3.1/row-2/chance": ("refuted", "inherited", "0.5633"),
    "4.1/bracket": ("refuted", "misprint", "C_0 R T_1"),
    "4.1/start-up": ("refuted", "inherited", "K + "),
    "proof-2.2/convex": ("refuted", "misprint", "> 0"),
}


@pytest.mark.parametrize("label", FAULTS)
def test_each_fault_has_its_verdict_cause_and_correction(audited, label):
    finding, (verdict, cause, correction) = audited("short-season")[label], FAULTS[label]
    assert (finding.verdict, finding.cause) == (verdict, cause)
    assert correction in (finding.correction or "") and (finding.correction or finding.needs)


def test_everything_else_holds(audited):
    audit = audited("short-season")
    others = [f for f in audit.leaves if not any(f"{f.label}/".startswith(f"{fault}/") for fault in FAULTS)]
    assert [(f.label, f.method) for f in others if f.verdict not in ("proved", "reproduced", "premise")] == []
    numbered = [f"{section}.{k}" for section, last in [(2, 17), (3, 2), (4, 2)] for k in range(1, last + 1)]
    assert all(label in audit for label in numbered)
    assert audit["lemma-2.1"].verdict == audit["idle-start"].verdict == "proved"


def test_what_rests_on_a_reading_names_it(audited):
    audit = audited("short-season")
    assert all(words in audit["example-2.3/costly-switch"].note for words in ("start-up", "5,460,500", "5,260,500"))
    assert audit["quadratic-procedure"].inherits == "2.16" and "repaired" in audit["quadratic-procedure"].says


def test_the_worst_fault_comes_first(audited):
    audit = audited("short-season")
    assert (audit.root_faults[0].label, audit.root_faults[0].severity) == ("2.8/absolute-values", "conclusion")
    assert [audit[label].severity for label in ("example-3.1/D_N-second", "positive-root")] == ["number", "none"]


def test_the_dropped_absolute_values_reach_the_examples(audited):
    affected = audited("short-season")["2.8/absolute-values"].affects
    assert {"lemma-2.2/convex", "example-2.3/base/saving", "example-2.3/costly-switch", "D_N/above"} <= set(affected)


@pytest.mark.parametrize(("shape", "way"), [("concave", 1), ("convex", -1)])
def test_the_witnesses_against_lemma_2_2_hold_independently(audited, shape, way):
    witness = audited("short-season")[f"lemma-2.2/{shape}"].witness
    data = {name.replace("_", ""): Fraction(value) for name, value in witness.items()}
    low, high = data.pop("P1"), data.pop("Px")
    left, middle, right = (true_cost(LINEAR, rate, **data) for rate in (low, (low + high) / 2, high))
    assert way * (left + right - 2 * middle) > 0


def test_every_proof_verifies_from_a_file(audited, unverified):
    assert unverified(audited("short-season")) == {}


def test_no_proof_rests_on_words(audited):
    findings = audited("short-season")
    assert not [found.label for found in findings if any(trust.startswith("prose:") for trust in found.trusts)]
