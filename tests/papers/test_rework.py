"""The rework paper: its findings, and its solvers against searches that share no code with them."""

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

from derivations.rework import figures, model, paper, solver
from flexsym import InputError, proves, put_data, relation, solve

MODELS = ["classical", "fixed-quality", "flexible", "unit-cost", "value-holding"]
FREE_SPEED = MODELS[2:]
QUICK = settings(max_examples=25, derandomize=True, deadline=None)


def example(name, number=1, **changes):
    return paper.model(name).example(number) | changes


def best(name, data):
    return solve(f"rework.{name}", data)


def cost(Q, p, D, S, A, H=None, I=None, R=0, q=0, alpha=0, r=0, a=0, b=0, s=None, exact=False):
    unit, q = r + a * p + b / p, q + alpha / p
    share = 1 - (1 - q) * (1 - (1 - q) ** Q) / (q * Q) if exact else q * Q / 2
    return D * (S + A) / Q + Q * (I * unit if H is None else H) * (1 + D * p) / 2 + D * R * share + D * unit


def zoomed(function, low, high):
    """The least value on finer and finer grids."""
    for _ in range(9):
        grid = np.linspace(low, high, 41)
        values = function(grid)
        k = np.argmin(values, axis=0)
        low, high = (np.take_along_axis(grid, np.clip(k + step, 0, 40)[None], 0)[0] for step in (-1, 1))
    return values.min(axis=0)


def brute_force(data):
    data = dict(data)
    D, s, given_p = data["D"], data["s"], data.pop("p", None)

    def over_lots(p, idle):
        least = np.log(np.maximum(D * s / idle, 1e-20))
        return zoomed(lambda log: cost(np.exp(log), p, **data), least, least + 100)

    if given_p is not None:
        return float(over_lots(given_p, 1 - D * given_p))
    return float(zoomed(lambda odds: over_lots(1 / (1 + np.exp(-odds)) / D, 1 / (1 + np.exp(odds))), -60.0, 60.0))


def scenario(name, seed, decades=3, zeros=0.0):
    rng, data = np.random.default_rng(seed), example(name)
    for key in data:
        vanishes = key in ("S", "s", "R", "q", "alpha", "a", "b") and rng.random() < zeros
        scaled = float(data[key] * 10 ** rng.uniform(-decades, decades))
        data[key] = 0.0 if vanishes else scaled
    if "q" in data:
        data["q"] = min(data["q"], 1.0)
    return data | ({"p": (1 - 10 ** -rng.uniform(0.01, 4)) / data["D"]} if "p" in data else {})


def test_the_check_value():
    assert round(best("unit-cost", example("unit-cost")).objective) == 102_652


@pytest.mark.parametrize("name", MODELS)
@QUICK
@given(seed=st.integers(0, 10**6))
def test_the_optimum_against_brute_force(name, seed):
    data = scenario(name, seed, zeros=0.15)
    found, low = best(name, data), brute_force(data)
    Q, p = found.plan["Q"], found.plan.get("p", data.get("p"))
    assert found.objective == pytest.approx(low, rel=1e-9)
    assert data["D"] * (data["s"] + Q * p) <= Q * (1 + 1e-14)
    assert found.objective == pytest.approx(cost(Q, **data | {"p": p or 1e-100}), rel=1e-12)
    assert found.status == ("optimal" if p else "limit") and found.gap >= -1e-12 * low


@pytest.mark.parametrize("name", MODELS)
@settings(QUICK, max_examples=10)
@given(seed=st.integers(0, 10**6))
def test_certificates_are_tight_and_hold_the_brute_force_optimum(name, seed):
    data = scenario(name, seed, zeros=0.15)
    found, value = best(name, data).certificate, brute_force(data)
    assert found.tight and found.bounds[0] * (1 - 1e-11) <= value <= found.bounds[1] * (1 + 1e-9)


@pytest.mark.parametrize("name", [*MODELS, "exact", "corrected"])
def test_sensitivities_against_finite_differences(name):
    drawn = [scenario(name, seed, decades=1) for seed in range(30)]
    data = {key: np.array([one[key] for one in drawn]) for key in drawn[0]}
    found = best(name, data)
    for key, value in data.items():
        up, down = (best(name, data | {key: value * (1 + step)}).objective for step in (1e-7, -1e-7))
        shares = found.sensitivity[key] * value / found.objective
        assert_allclose(shares, (up - down) / 2e-7 / found.objective, rtol=1e-5, atol=1e-7)
    assert 0 < np.count_nonzero(found.sensitivity["s"]) < len(drawn)  # both regimes were met


def test_a_supplier_that_cannot_keep_up():
    data = example("classical", D=3125, p=np.array([0.00032, 0.00032, 0.0004]), s=np.array([0.001, 0, 0]))
    assert best("classical", data).status.tolist() == ["infeasible", "optimal", "infeasible"]


def test_with_no_price_on_speed_the_optimum_is_a_limit():
    found = best("flexible", example("flexible", R=0))
    assert (found.status, found.plan["p"], found.sensitivity["R"], found.sensitivity["alpha"]) == (
        "limit",
        0,
        np.inf,
        0,
    )
    assert found.objective == pytest.approx(np.sqrt(2 * 1000 * 200 * 8))


def test_lots_need_a_reason():
    with pytest.raises(InputError, match="S \\+ A \\+ s > 0"):
        best("flexible", example("flexible", S=0, A=0, s=0))


@pytest.mark.parametrize(
    ("name", "number", "lot", "time", "total"),
    [
        ("fixed-quality", 1, 158, None, 5060),
        ("flexible", 1, 153, 0.00055902, 2603),
        ("flexible", 2, 175, 0.0004943, 4563),
        ("flexible", 3, 97, 0.000894, 4091),
        ("unit-cost", 1, 205, 0.000328, 102_652),
        ("unit-cost", 2, 195, 0.000281, 179_906),
    ],
)
def test_the_papers_procedure_on_its_examples(name, number, lot, time, total):
    found = best(name, example(name, number)).paper
    assert (int(found.plan["Q"]), round(found.objective)) == (lot, total)
    assert time is None or found.plan["p"] == pytest.approx(time, rel=1.5e-3)


def test_the_papers_search_misses_a_root_below_half_load():
    data = example("unit-cost", s=0.25)
    found = best("unit-cost", data)
    assert found.paper.plan["p"] * data["D"] == pytest.approx(0.5) and found.plan["p"] * data["D"] < 0.5
    assert found.gap > 1


def test_the_papers_fixed_holding_cost_loses_a_little_at_capacity():
    assert 0 < best("value-holding", example("value-holding", D=3500)).gap < 1


def test_the_solvers_brackets_hold_the_root():
    low, high = solver.run_bracket
    for end, op in ((low, "<="), (high, ">=")):
        assert proves(relation(solver.run_balance.args[0].subs(model.t, end), op, 1))


def test_the_expected_defectives_against_the_chain_run_step_by_step():
    in_control, expected = 1.0, 0.0
    for _ in range(40):
        in_control *= 1 - 0.03
        expected += 1 - in_control
    assert float(put_data(model.defectives(), {"Q": 40, "q": 0.03})) == pytest.approx(expected)


def share(Q, q):
    """Of defectives, in 50 digits."""
    with mpmath.workdps(50):
        Q, q = mpmath.mpf(Q), mpmath.mpf(q)
        return float(1 - (1 - q) * (1 - (1 - q) ** Q) / (q * Q))


def fixed_speed_cost(Q, defective, D, S, A, H, R, p, **_):
    return D * (S + A) / Q + Q * H * (1 + D * p) / 2 + D * R * defective


def least_cost(defective, data):
    """The lot and its cost, when `defective(Q)` is the share that needs rework."""

    def total(log):
        return fixed_speed_cost(np.exp(log), defective(np.exp(log)), **data)

    least = np.log(max(data["D"] * data["s"] / (1 - data["D"] * data["p"]), 1e-9))
    found = minimize_scalar(total, bounds=(least, least + 40), method="bounded", options={"xatol": 1e-10})
    return np.exp(log := min(found.x, least, key=total)), total(log)


def risky_scenarios():
    drawn = [scenario("fixed-quality", seed, decades=1.5) for seed in range(16)]
    changes = [{"q": 1e-13}, {"q": 0.999}, {"s": 0}, {"S": 0, "A": 0}, {"R": 0}, {"p": 0}]
    return drawn + [example("exact", **change) for change in changes]


def test_the_exact_cost_against_a_search_in_many_digits():
    for data in risky_scenarios():
        found, (lot, low) = best("exact", data), least_cost(lambda Q, q=data["q"]: share(Q, q), data)
        assert (found.objective, found.plan["Q"]) == (pytest.approx(low, rel=1e-11), pytest.approx(lot, rel=1e-4))
        approximate = best("fixed-quality", data).plan["Q"]
        priced = fixed_speed_cost(approximate, share(approximate, data["q"]), **data)
        assert found.paper.objective == pytest.approx(priced, rel=1e-11) and found.status == "optimal"


def test_the_corrected_cost_against_the_papers_steps():
    for data in risky_scenarios():
        found, q, first = best("corrected", data), data["q"], best("fixed-quality", data).plan["Q"]
        factor, lot = share(first, q) / (q * first / 2), found.plan["Q"]
        assert found.plan["C"] == pytest.approx(factor, rel=1e-10)
        assert found.objective == pytest.approx(least_cost(lambda Q, c=factor * q: c * Q / 2, data)[1], rel=1e-10)
        assert found.plan["actual"] == pytest.approx(fixed_speed_cost(lot, share(lot, q), **data), rel=1e-11)


@pytest.mark.parametrize("name", ["exact", "corrected"])
def test_the_bounds_and_the_plot_with_exact_rework(name):
    for data in (example(name), example(name, s=0), example(name, s=0.1)):
        found = best(name, data)
        assert found.certificate.tight and found.bounds[0] <= found.objective * (1 + 1e-14)
        assert found.objective <= found.bounds[1] * (1 + 1e-14)
    assert len(found.plot().axes[0].lines) >= 3


def test_the_correction_recovers_most_of_what_the_approximation_loses():
    data = example("corrected")
    exact, corrected = best("exact", data), best("corrected", data)
    assert corrected.plan["C"] == pytest.approx(0.8799, abs=0.0015)  # the paper cuts the first lot to 97
    assert 0 < corrected.plan["actual"] - exact.objective < exact.gap / 2


def test_the_factor_that_may_explain_the_lot_of_210():
    data = example("value-holding")
    Q, p = best("value-holding", data).plan.values()
    assert round(share(Q, data["alpha"] / p) / (data["alpha"] / p * Q / 2), 3) == 0.945


def test_where_the_printed_totals_come_from():
    """What the findings' notes say."""
    valued, fixed, drifting = example("value-holding"), example("unit-cost"), example("flexible", 3)
    assert round(cost(204, 0.000328, **valued, exact=True)) == 102_163
    assert round(cost(210, 0.0003286, **valued, exact=True)) == 102_140
    assert round(cost(99, 0.000839, **drifting)) == 4094
    assert round(cost(182, 0.00025, **fixed) - best("unit-cost", fixed).objective, -1) == 1450
    assert cost(99, 0.000839, **drifting, exact=True) < cost(97, 0.000894, **drifting, exact=True)


@pytest.mark.parametrize("name", ["flexible", "unit-cost"])
def test_dearer_rework_speeds_up_the_papers_examples_at_capacity(name):
    def time(data):
        def on_capacity(load):
            return cost(data["D"] * data["s"] / (1 - load), load / data["D"], **data)

        return minimize_scalar(on_capacity, bounds=(0.5, 0.9999), method="bounded", options={"xatol": 1e-9}).x

    data = example(name, 2)
    assert time(data | {"R": 1.1 * data["R"]}) < time(data)


@pytest.mark.parametrize("name", MODELS)
def test_plots(name):
    for data in (example(name), example(name, s=0, **({"alpha": 0} if name in FREE_SPEED else {}))):
        (axes,) = best(name, data).plot().axes
        assert axes.get_title() and axes.get_xlabel() and axes.get_ylabel()


def test_the_optimum_is_drawn_moving_onto_the_constraint():
    picture = figures.moving_optimum("flexible", example("flexible"), "D", np.array([1000.0, 2000.0]), "demand")
    assert [np.isnan(line.get_ydata()).tolist() for line in picture.axes[0].lines] == [[False, True], [True, False]]


FAULTS = {
    "threshold": ("refuted", "misprint", "4DHs^2"),
    "lemma-2": ("conditional", "substantive", ""),
    "error-in-words": ("refuted", "misprint", "{LHS}"),
    "24": ("refuted", "misprint", "g^Q"),
    "concavity-in-words": ("refuted", "misprint", "< 0"),
    "several-solutions": ("refuted", "substantive", "Exactly one"),
    "search-interval": ("refuted", "substantive", "(0, 1/D)"),
    "34": ("refuted", "misprint", "2Dp"),
    "35": ("refuted", "misprint", "+ Db"),
    "fifth-degree": ("refuted", "substantive", "4"),
    "correction/before/cost": ("refuted", "substantive", "4013"),
    "correction/after/excess": ("refuted", "substantive", "1"),
    "correction/after/cost": ("refuted", "substantive", "4001"),
    "case-3/D-2000/plan/cost": ("refuted", "substantive", "102652"),
    "case-3/D-3500/plan/optimal": ("refuted", "substantive", "179906"),
    "value-holding/Q": ("refuted", "substantive", "205"),
    "value-holding/p": ("refuted", "inherited", "0.0003270"),
    "value-holding/plan/cost": ("refuted", "substantive", "102679"),
    "value-holding/saving": ("refuted", "inherited", "0"),
    "value-holding/share": ("refuted", "inherited", "0.000"),
    "conclusion-deviation": ("conditional", "substantive", ""),
    "conclusion-rework/flexible/binding": ("refuted", "substantive", "smaller p"),
    "conclusion-rework/unit-cost/binding": ("refuted", "substantive", "smaller p"),
    "proof-2/idle-share": ("refuted", "misprint", "pD"),
    "A.3": ("refuted", "misprint", "S + A"),
    "A.6/square": ("refuted", "misprint", "16p^3"),
    "A.6/constant": ("refuted", "misprint", "16p^3"),
    "A.8/first-power": ("refuted", "misprint", "^5"),
    "A.8/second-power": ("refuted", "misprint", "^5"),
    "proof-3/later-cases": ("refuted", "substantive", "between"),
    "proof-4/first-case": ("refuted", "substantive", "between"),
}


@pytest.mark.parametrize("label", FAULTS)
def test_a_fault(audited, label):
    finding, (verdict, cause, correction) = audited("rework")[label], FAULTS[label]
    assert (finding.verdict, finding.cause) == (verdict, cause)
    assert correction in finding.corrections[0] if correction else finding.needs


def test_everything_else_holds(audited):
    findings = [finding for finding in audited("rework").findings if not finding.parts]
    assert {f.label for f in findings if not f.verdict.sound and f.verdict != "premise"} == set(FAULTS)


def test_the_root_faults_that_change_a_conclusion(audited):
    roots = {fault.label for fault in audited("rework").root_faults if fault.severity == "conclusion"}
    assert roots == {"lemma-2", "search-interval", *(f"conclusion-rework/{name}/binding" for name in FREE_SPEED[:2])}


def test_a_rule_that_is_only_restated_is_a_premise(audited):
    parts = [f"{number}/{part}" for number in (6, 11) for part in ("lot", "interval", "optimal")]
    assert [audited("rework")[label].verdict for label in parts] == ["premise", "premise", "proved"] * 2


def test_every_numbered_result_has_a_finding(audited):
    wanted = [*map(str, range(1, 36)), *(f"A.{k}" for k in range(1, 9)), *(f"lemma-{k}" for k in range(1, 5))]
    assert set(wanted) <= {finding.label for finding in audited("rework").findings}


def test_every_proof_verifies_from_a_file(audited, unverified):
    assert unverified(audited("rework")) == {}


def test_no_proof_rests_on_words(audited):
    assert not [found.label for found in audited("rework") if any(trust.startswith("prose:") for trust in found.trusts)]
