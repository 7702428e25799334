"""The stock-dependent paper, against references that share no code with it: mpmath, a grid and an ODE solver."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import flexsym
from derivations.stock_dependent import EXAMPLE, certificates, figures, model, procedure
from derivations.stock_dependent import structure as s
from derivations.stock_dependent.printed import BASE, ROWS

NAME, MODEL = "stock-dependent", "stock-dependent.cycle"
ENDLESS = [4, 5, 21, 22, 32, 36]


def reference(data, x, overrun, maths=np):
    """Equations (6) to (13) as printed: the profit, P, t1, t2, t3 and T."""
    D, theta, gamma, S0, C_s, C_h, S_p, r, g, alpha = (data[name] for name in EXAMPLE)
    k, base = theta + gamma, D + gamma * S0
    P = D + k * S0 + x
    t1 = maths.log((x + theta * S0) / x) / theta
    top = (S0 - (P - D) / k) * maths.exp(-k * overrun) + (P - D) / k
    third, fourth = maths.log((top + D / k) / (S0 + D / k)) / k, maths.log((base + theta * S0) / base) / theta
    held = (P - base) / theta**2 * (theta * t1 + maths.exp(-theta * t1) - 1)
    held = held + (S0 - (P - D) / k) * (1 - maths.exp(-k * overrun)) / k + (P - D) / k * overrun
    held = held + (top + D / k) * (1 - maths.exp(-k * third)) / k - D / k * third + (S0 - base * fourth) / theta
    t2 = t1 + overrun
    earned = (P * t2 - theta * held) * S_p - C_s - C_h * held - (r + g / P + alpha * P) * P * t2
    return earned / (t2 + third + fourth), P, t1, t2, t2 + third, t2 + third + fourth


def on_a_grid(data):
    x, overrun = np.geomspace(1e-6, 1e5, 221)[:, None], np.geomspace(1e-7, 1e9, 161)
    for _ in range(5):
        profits = reference(data, x, overrun)[0]
        i, j = np.unravel_index(np.argmax(profits), profits.shape)
        x = np.geomspace(*x[[max(i - 3, 0), min(i + 3, len(x) - 1)], 0], 41)[:, None]
        overrun = np.geomspace(*overrun[[max(j - 3, 0), min(j + 3, len(overrun) - 1)]], 41)
    return profits.max()


def priced(data, plan):
    """The profit of a plan, or of a feasible one right beside a limit."""
    x = max(plan["P"] - data["D"] - (data["theta"] + data["gamma"]) * data["S0"], 1e-12)
    return reference(data, x, 1e15 if np.isinf(plan["t2"]) else plan["t2"] - plan["t1"])[0]


def precise(data):
    return {name: mp.mpf(str(float(value))) for name, value in data.items()}


def scaled(powers):
    return {name: value * 10**power for (name, value), power in zip(EXAMPLE.items(), powers, strict=True)}


scenarios = st.lists(st.floats(-0.8, 0.8), min_size=10, max_size=10).map(scaled)


def test_the_example_earns_the_check_value():
    best = flexsym.solve(MODEL, EXAMPLE)
    assert (best.status, round(best.objective, 5)) == ("optimal", 41.93613)
    assert list(best.plan) == ["P", "t2", "t1", "t3", "T"]


def test_the_plan_survives_a_simulation_of_the_assumptions():
    best, d = flexsym.solve(MODEL, EXAMPLE), EXAMPLE
    P = best.plan["P"]

    def flow(_, state, made):
        demand = d["D"] + d["gamma"] * max(state[0], d["S0"])
        costs = d["C_h"] * state[0] + made * (d["r"] + d["g"] / P + d["alpha"] * P)
        return [made - demand - d["theta"] * state[0], d["S_p"] * demand - costs]

    run = solve_ivp(flow, (0, best.plan["t2"]), [0, -d["C_s"]], args=(P,), rtol=1e-11, atol=1e-9)
    rest = solve_ivp(flow, (best.plan["t2"], best.plan["T"]), run.y[:, -1], args=(0,), rtol=1e-11, atol=1e-9)
    assert rest.y[:, -1] == pytest.approx([0, best.objective * best.plan["T"]], abs=1e-4)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(scenarios)
def test_the_optimum_is_earned_by_its_plan_and_no_grid_beats_it(data):
    best, grid = flexsym.solve(MODEL, data), on_a_grid(data)
    assert best.objective == pytest.approx(priced(data, best.plan), rel=1e-8, abs=1e-8)
    assert best.objective >= grid - 1e-8 * abs(grid)


@settings(derandomize=True, deadline=None, max_examples=15)
@given(scenarios)
def test_a_certificate_is_tight_and_holds_the_grid_optimum(data):
    best = flexsym.solve(MODEL, data)
    (low, high), grid = best.bounds, on_a_grid(data)
    assert best.certificate.tight
    assert low <= max(grid, priced(data, best.plan)) + 1e-8 * (1 + abs(low)) and grid <= high + 1e-8 * abs(high)


@pytest.mark.parametrize(("x", "overrun"), [(70.0, 5.4), (77.0, 1e-9), (66.7, np.inf)])
def test_a_poor_plan_gets_no_tight_certificate(x, overrun):
    found = certificates.certify(BASE.data, x, overrun)
    assert not found.tight and found.bounds[1] > 41.93613


@pytest.mark.parametrize("theta", [0.1, 1e-2, 1e-4, 1e-7, 1e-10])
@pytest.mark.parametrize("gamma", [0, 0.01])
def test_nine_digits_as_decay_vanishes(theta, gamma):
    data = {**EXAMPLE, "theta": theta, "gamma": gamma, "S0": 20, "C_h": 0.3}
    best = flexsym.solve(MODEL, data)
    with mp.workdps(90):
        exact = precise(data)

        def slopes(x, overrun):
            return [mp.diff(lambda *at: reference(exact, *at, mp)[0], (x, overrun), way) for way in ((1, 0), (0, 1))]

        start = best.plan["P"] - 50 - 20 * (theta + gamma), best.plan["t2"] - best.plan["t1"]
        wanted = reference(exact, *mp.findroot(slopes, start, tol=1e-40), mp)
    found = [best.objective, *(best.plan[name] for name in ("P", "t1", "t2", "t3", "T"))]
    assert found == pytest.approx([float(value) for value in wanted], rel=1e-10)


def test_with_no_decay_and_no_display_the_lot_is_the_classic_one():
    best = flexsym.solve(MODEL, EXAMPLE, theta=0, gamma=0, S0=0)
    P, lot = best.plan["P"], best.plan["P"] * best.plan["t2"]
    assert lot == pytest.approx(np.sqrt(2 * 300 * 50 / (0.1 * (1 - 50 / P))), rel=1e-10)


@pytest.mark.parametrize(
    ("change", "plan", "profit"),
    [
        ({"S_p": 9}, {"P": 650 / 3, "t2": np.inf, "T": np.inf}, 3625 / 9),  # never stop
        ({"g": 0, "S_p": 1, "C_s": 1e5}, {"P": 65, "t1": np.inf, "t2": np.inf}, -57.25),  # hold the stock at S0
        ({"g": 0, "S_p": 1, "C_s": 1e5, "theta": 0}, {"P": 60, "t1": np.inf, "t2": np.inf}, -41),  # creep up to S0
        ({"g": 0, "S0": 0, "theta": 0, "gamma": 0}, {"P": 50, "t1": 0, "t2": np.inf}, 225),  # match the demand
    ],
)
def test_a_best_value_that_is_only_approached_is_a_limit(change, plan, profit):
    best = flexsym.solve(MODEL, EXAMPLE | change)
    assert (best.status, best.objective) == ("limit", pytest.approx(profit))
    assert {name: best.plan[name] for name in plan} == pytest.approx(plan)
    assert best.certificate.tight and best.bounds[0] <= profit <= best.bounds[1]
    assert best.plot().axes[0].get_title()


def test_stopping_at_t1_is_a_limit_too():
    data = EXAMPLE | {"C_s": 0, "S_p": 3}
    best = flexsym.solve(MODEL, data)
    assert (best.status, best.plan["t2"]) == ("limit", best.plan["t1"])
    assert best.objective == pytest.approx(on_a_grid(data), rel=1e-6)
    assert best.certificate.tight


def test_a_bad_row_does_not_spoil_the_others():
    best = flexsym.solve(MODEL, EXAMPLE, D=[50, 0, -1], gamma=[0.1, 0, 0.1])
    assert best.status.tolist() == ["optimal", "invalid", "invalid"]


@pytest.mark.parametrize("change", [{}, {"S_p": 9}, {"C_s": 5, "S_p": 3}, {"g": 1, "S_p": 1, "C_s": 1e5}])
def test_sensitivities_match_finite_differences(change):
    data = EXAMPLE | change
    steps = 1 + 1e-6 * np.vstack([np.eye(10), -np.eye(10)])
    moved = flexsym.solve(MODEL, {name: data[name] * steps[:, k] for k, name in enumerate(data)}).objective
    slopes = flexsym.solve(MODEL, data).sensitivity
    assert [slopes[name] * data[name] for name in data] == pytest.approx((moved[:10] - moved[10:]) / 2e-6, abs=1e-5)


def test_the_repaired_search_reaches_the_printed_example():
    found = flexsym.solve(MODEL, EXAMPLE).paper
    assert found.objective == pytest.approx(41.93613, abs=1e-4)
    assert [found.plan["P"], found.plan["t2"], found.plan["T"]] == pytest.approx([141.9617, 6.696204, 11.67682], 5e-3)


def test_the_search_as_printed_never_leaves_its_start():
    data = {name: np.array([float(value)]) for name, value in EXAMPLE.items()}
    assert np.ravel(procedure.gradient_search(data, procedure.AS_PRINTED, (130, 3))[:2]).tolist() == [130, 3]


@pytest.mark.parametrize(("x", "goal"), [(77, 42), (30, 35)])
def test_the_best_overrun_is_where_the_gain_turns(x, goal):
    point = {**EXAMPLE, "x": x, "goal": goal}
    overrun = flexsym.Kernel(s.best_overrun, let={s.reach: s.best_reach})(point)
    profits, *_, lengths = reference(EXAMPLE, x, overrun * np.array([1 - 1e-5, 1, 1 + 1e-5]))
    assert np.argmax((profits - goal) * lengths) == 1


@settings(derandomize=True, deadline=None, max_examples=25)
@given(scenarios, st.floats(-2, 3), st.floats(-2, 2), st.floats(-3, 3))
def test_the_gain_bends_down_no_more_than_a_certificate_allows(data, x, overrun, above):
    x, overrun, goal = 10**x, 10**overrun, flexsym.solve(MODEL, data).objective + 10**above
    with mp.workdps(50):
        exact = precise(data)
        bend = -mp.diff(lambda u: ((v := reference(exact, u, mp.mpf(overrun), mp))[0] - goal) * v[-1], x, 2)
    allowed = flexsym.range_of(certificates.BEND, {**data, "x": x, "tau": overrun, "goal": goal})
    assert float(bend) <= float(allowed.high)


@pytest.mark.parametrize("row", [BASE, ROWS[2], ROWS[27]], ids=lambda row: row.label)
def test_the_located_plan_holds_the_optimum(row):
    best = flexsym.solve(MODEL, row.data)
    x = best.plan["P"] - float(flexsym.put_data(model.least_rate, row.data))
    found = certificates.locate(row.data, x * 1.0001, best.plan["t2"] - best.plan["t1"])
    for name, value in best.plan.items():
        assert value * 0.99 < found[name].low < value < found[name].high < value * 1.01


def test_every_figure_has_labelled_axes():
    for picture in (figures.overview(EXAMPLE), figures.sensitivities("t2")):
        assert any(axes.get_title() and axes.get_xlabel() and axes.get_ylabel() for axes in picture.axes)


def test_every_equation_is_proved_and_nothing_is_left_open(audited):
    audit = audited(NAME)
    assert [audit[str(number)].verdict for number in range(1, 14)] == ["proved"] * 13
    assert [finding.label for finding in audit if finding.verdict == "undecided"] == []
    assert not any("could not be checked" in finding.method for finding in audit)


def test_step_2_has_the_wrong_sign(audited):
    found = audited(NAME)["algorithm/step-2"]
    assert (found.verdict, found.cause) == ("refuted", "misprint") and "-" not in found.correction


def test_six_rows_have_no_finite_optimum(audited):
    audit = audited(NAME)
    assert [k for k, row in enumerate(ROWS, 1) if flexsym.solve(MODEL, row.data).status == "limit"] == ENDLESS
    assert {audit[f"table-1/row-{k}/attained"].verdict for k in ENDLESS} == {"refuted"}
    assert not any(trust.startswith("prose:") for finding in audit for trust in finding.trusts)
    assert "approaches 402.7778" in audit["table-1/row-21/attained"].correction
    assert audit["table-1/row-22/attained"].affects == ["conclusions/moderate"]


@pytest.mark.parametrize("row", [BASE, *ROWS], ids=lambda row: row.label)
def test_a_row_s_verdicts_agree_with_the_reference(audited, row):
    audit, data = audited(NAME), {name: float(value) for name, value in row.data.items()}
    printed = {name: float(text) for name, text in row.cells.items()}
    x = printed["P"] - data["D"] - (data["theta"] + data["gamma"]) * data["S0"]
    own = reference(data, x, printed["t2"] - reference(data, x, 0)[2])[0]
    cost, optimal = audit[f"{row.label}/cost"], audit[f"{row.label}/optimal"]
    unit = 5e-6 if row is BASE else 1e-4
    assert float(cost.computed) == pytest.approx(own, abs=1e-6)
    assert cost.faulty == (abs(own - printed["profit"]) > float(cost.allowance))
    tolerance = 0 if row is BASE else 0.005 * abs(printed["profit"])
    assert optimal.faulty == (on_a_grid(data) - printed["profit"] > unit + tolerance)
    assert float(optimal.computed) == pytest.approx(on_a_grid(data), abs=1e-4)


def test_slips_and_their_consequences(audited):
    audit = audited(NAME)
    assert audit["table-1/row-17/t3"].inherits == "table-1/row-17/P"
    assert audit["table-1/row-34/cost"].correction == "20.8749"
    slip = audit["sensitivity/S_p+50/percent"]
    assert (slip.cause, slip.correction) == ("misprint", "52.99")
    assert audit["table-1/row-3/optimal"].affects == ["sensitivity/theta-20/size"]
    near = audit["table-1/row-1/optimal"]
    assert near.verdict == "reproduced" and "within 0.5%" in near.statement and "(0.0018%)" in near.method
    slips = [audit[f"{label}/cost"] for label in ("example", *(f"table-1/row-{k}" for k in (5, 8, 16, 30, 36)))]
    assert {(slip.cause, slip.severity) for slip in slips} == {("misprint", "none")}
    assert [audit[f"sensitivity/{change}/size"].verdict for change in ("S0-20", "S_p-50")] == ["proved"] * 2
    assert audit["conclusions/insensitive-to-S0"].verdict == "proved"
    assert audit["conclusions/insensitive-to-S0"].trusts == ["paper-bound"]


def test_every_proof_verifies_from_a_file(audited, unverified):
    assert unverified(audited("stock-dependent")) == {}
