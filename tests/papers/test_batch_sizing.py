"""Glock's four models, against a brute force that follows each batch through time and shares no formula with them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import flexsym
from derivations.batch_sizing import PROBLEMS, paper
from derivations.batch_sizing.claims.tables import MODELS, printed_row
from derivations.batch_sizing.figures import stock_paths

NAMES = list(MODELS.values())
FIRST = {name: float(flexsym.exact(value)) for name, value in PROBLEMS[0].items()}
COMMON = {"derandomize": True, "deadline": None}


def solved(name, data=FIRST, **changes):
    return flexsym.solve(f"batch-sizing.{name}", data, **changes)


def timeline(name, data, rates):
    """For a lot of one unit: its time-weighted stock and its production cost. The last axis runs over the batches."""
    sizes = np.cumprod(rates / data["d"], axis=-1) if "unequal" in name else np.ones_like(rates)
    sizes = sizes / sizes.sum(axis=-1, keepdims=True)
    making, using = sizes / rates, sizes / data["d"]
    made, used = np.cumsum(making, axis=-1) - making / 2, making[..., :1] + np.cumsum(using, axis=-1) - using / 2
    unit = data["a0"] * rates**2 - data["a1"] * rates + data["a2"]
    return (sizes * (used - made)).sum(axis=-1), (sizes * unit).sum(axis=-1)


def price(name, data, plan):
    stock, production = timeline(name, data, np.broadcast_to(plan["p"], plan["m"]))
    return data["D"] * (
        data["h"] * stock * plan["Q"] + (data["c_S"] + plan["m"] * data["c_T"]) / plan["Q"] + production
    )


def brute_force(name, data, counts):
    """A grid of rates for each m. For the flexible models, its best points are then polished."""
    low, high, found = data["p_min"], data["p_max"], []

    def cost(shares):
        stock, production = timeline(name, data, low * (high / low) ** shares)
        return 2 * np.sqrt((data["c_S"] + shares.shape[-1] * data["c_T"]) * data["h"] * stock) + production

    def with_slope(shares):
        steps = 1e-6 * np.eye(shares.size)
        values = cost(np.vstack([shares, shares + steps, shares - steps])) / scale
        return values[0], (values[1 : shares.size + 1] - values[shares.size + 1 :]) / 2e-6

    for m in counts:
        grid = np.repeat(np.linspace(0, 1, 2001 if "rigid" in name else 41)[:, None] ** 2, m, axis=1)
        if "flexible" in name:
            grid = np.vstack([grid, np.random.default_rng(m).integers(0, 4, (200, m)) / 3])
        costs = cost(grid)
        found.append(costs.min())
        scale = np.ptp(costs) or 1
        for start in grid[[costs.argmin(), -1]] if "flexible" in name else []:
            best = minimize(with_slope, start, jac=True, method="SLSQP", bounds=[(0, 1)] * m, tol=1e-12)
            found.append(cost(np.clip(best.x, 0, 1)))
    return data["D"] * min(found)


def scenario(seed):
    """Over many orders of magnitude, and often on a border: no setup cost, a linear unit cost, a single rate."""
    rng = np.random.default_rng(seed)

    def between(low, high, zero=0.0):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))) * (rng.random() >= zero))

    d, h, c_T = between(1e-2, 1e5), between(1e-2, 1e2), between(0.1, 1e3)
    p_min, usual = d * (1 + between(0.02, 3)), np.sqrt(h * c_T / d)
    design = p_min * between(0.7, 6)
    a0 = usual / design**2 * between(1e-2, 1e3, zero=0.1)
    unit = {
        "a0": a0,
        "a1": 2 * a0 * design or usual / design * between(0.01, 1, zero=0.3),
        "a2": a0 * design**2 + 9 * usual,
    }
    costs = {"D": between(1, 1e5), "d": d, "h": h, "c_S": c_T * between(0.03, 8, zero=0.1), "c_T": c_T}
    return {**costs, **unit, "p_min": p_min, "p_max": p_min * (1 + between(0.01, 8, zero=0.1))}


def test_check_value():
    best = solved("rigid-equal", PROBLEMS[0])
    assert [best.plan["m"], *np.round([best.plan["Q"], best.plan["p"], best.objective], 2)] == [
        4,
        472.07,
        345.14,
        6885.26,
    ]


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=15, **COMMON)
@given(seed=st.integers(0, 10**6))
def test_the_optimum_and_its_certificate_against_brute_force(name, seed):
    data = scenario(seed)
    best = solved(name, data)
    rates, (low, high) = np.asarray(best.plan["p"]), best.bounds
    assert best.status == "optimal"
    assert (data["p_min"] <= rates).all() and (rates <= data["p_max"]).all()
    assert price(name, data, best.plan) == pytest.approx(best.objective, rel=1e-11)
    seen = brute_force(name, data, range(1, best.plan["m"] + (40 if "rigid" in name else 4)))
    assert best.objective <= seen + 2e-9 * abs(seen)
    assert low <= seen + 1e-13 * abs(seen) and seen == pytest.approx(high, rel=1e-4)
    assert best.certificate.tight
    assert best.paper.objective == pytest.approx(price(name, data, best.paper.plan), rel=1e-11)
    assert best.gap >= -2e-9 * abs(seen)


@pytest.mark.parametrize("name", NAMES)
def test_an_array_of_scenarios_matches_its_members(name):
    rows = [scenario(seed) for seed in range(8)]
    together = solved(name, {key: np.array([row[key] for row in rows]) for key in FIRST})
    for k, row in enumerate(rows):
        plan = {key: column[k] for key, column in together.plan.items()}
        assert isinstance(plan["p"], list) == ("flexible" in name)
        assert price(name, row, plan) == pytest.approx(solved(name, row).objective, rel=2e-9)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("changes", [{"h": 15}, {"p_max": 355.0}, {"a0": 1e-6, "a1": 2e-3, "p_min": 400.0}])
def test_sensitivities_against_finite_differences(name, changes):
    data, steps = FIRST | changes, 1 + 1e-6 * np.vstack([np.eye(10), -np.eye(10)])
    best, moved = solved(name, data), solved(name, dict(zip(data, (steps * list(data.values())).T, strict=True)))
    seen = (moved.objective[:10] - moved.objective[10:]) / 2e-6
    assert [best.sensitivity[key] * value for key, value in data.items()] == pytest.approx(seen, rel=1e-5, abs=1e-2)


@pytest.mark.parametrize("table", MODELS)
def test_the_papers_procedure_gives_its_tables(table):
    wrong = {(4, 1): (5, 6818.43), (4, 3): (6, 9944.47), (5, 3): (9, 9289.22)}
    found = solved(MODELS[table], {key: [problem[key] for problem in PROBLEMS] for key in FIRST}).paper
    for row in range(1, 9):
        cells = printed_row(table, row)
        count, cost = wrong.get((table, row), (int(cells["m"]), float(cells["TC"])))
        assert (found.plan["m"][row - 1], found.objective[row - 1]) == (count, pytest.approx(cost, abs=0.01))


def test_the_first_rise_is_not_the_last():
    best = solved("rigid-equal", p_min=301)
    assert (best.plan["m"], best.paper.plan["m"]) == (27, 4)
    assert best.objective == pytest.approx(brute_force("rigid-equal", FIRST | {"p_min": 301}, range(1, 60)))


@pytest.mark.parametrize("name", NAMES)
def test_a_rate_just_above_demand(name):
    data = FIRST | {"p_min": 300.001}
    best = solved(name, data)
    assert best.status == "optimal" and best.certificate.tight
    assert best.objective == pytest.approx(price(name, data, best.plan), rel=1e-10)
    assert best.objective <= brute_force(name.replace("flexible", "rigid"), data, [4, 7, 200, 866]) * (1 + 1e-10)


@pytest.mark.parametrize("name", NAMES)
def test_the_units_do_not_matter(name):
    item, time, money = np.array([[1, 1e9, 1e-9, 1], [1, 1e-6, 1e9, 1], [1, 1e12, 1, 1e-15]])
    speed, unit = item / time, money / item
    scales = {"D": item, "h": unit / time, "c_S": money, "c_T": money, "a0": unit / speed**2, "a1": unit / speed}
    scales |= {"a2": unit} | dict.fromkeys(("d", "p_min", "p_max"), speed)
    found = solved(name, {key: value * scales[key] for key, value in FIRST.items()})
    assert set(found.status) == {"optimal"}
    assert found.objective / money == pytest.approx(found.objective[0], rel=1e-10)


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(paper.model("flexible-unequal").built, "most", 3)
    best = solved("flexible-unequal")
    assert (best.status, best.plan["m"], best.certificate.tight) == ("local", 7, False)  # the rigid optimum
    assert best.bounds[0] < 6401.01 < best.objective


@pytest.mark.parametrize("name", NAMES)
def test_bad_scenarios_do_not_spoil_good_ones(name):
    found = solved(name, p_min=np.array([320, 300, 600, 320]), D=np.array([1, 1, 1, 1e308]))
    assert found.status.tolist() == ["optimal", "invalid", "invalid", "invalid"]


@pytest.mark.parametrize("name", NAMES)
def test_the_drawn_stock_is_the_stock_that_is_paid_for(name):
    best = solved(name)
    rates = np.broadcast_to(best.plan["p"], best.plan["m"])
    paths = stock_paths(300, paper.model(name).built.sizes(FIRST, best.plan), rates)
    area = sum(np.trapezoid(stock, times) for times, stock in paths)
    assert area == pytest.approx(timeline(name, FIRST, rates)[0] * best.plan["Q"] ** 2)
    assert len(best.plot().axes) == 2


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=4, **COMMON)
@given(seed=st.integers(0, 10**6))
def test_the_bounds_on_ranges_of_m_hold(name, seed):
    solver, data = paper.model(name).built, scenario(seed)
    counts = np.arange(1.0, 25)
    with np.errstate(all="ignore"):
        known = solver.prepared({key: np.full(24, value) for key, value in data.items()})
        points = np.array([counts, *solver.probe(known, counts, np.full(24, np.inf))])
        costs, noise = points[1], 10 * known["slack"][0]
        for a in range(22):
            bounds = solver.between(
                flexsym.rows(known, slice(a + 2, None)), points[:, [a] * (22 - a)], points[:, a + 2 :]
            )
            assert (bounds <= np.minimum.accumulate(costs[a + 1 : -1]) + noise).all()
        so_far = np.minimum.accumulate(costs)
        assert (np.minimum(solver.beyond(known, counts, so_far), so_far) <= costs.min() + noise).all()


FAULTS = {
    **dict.fromkeys(["2/sum", "16/sum", "17/first", "17/second", "24"], "misprint"),
    **dict.fromkeys(["table-4/row-1/cost", "table-4/row-4/Q"], "misprint"),
    **dict.fromkeys(["theorem-6", "proposition-1", "theorem-7/later", "appendix-4/convex"], "substantive"),
    **dict.fromkeys(["table-5/row-3/cost", "table-4/row-3/m"], "substantive"),
    **dict.fromkeys(["table-5/row-1/p_2", "table-5/row-3/p_1", "table-5/row-7/p_2"], "misprint"),
    **dict.fromkeys(["procedure-equal/step-2", "procedure-unequal/step-2"], "substantive"),
    **dict.fromkeys(["procedure-equal/step-3", "procedure-unequal/step-3"], "misprint"),
    "table-4/row-3/optimal": "inherited",
}


def test_the_audit_finds_these_faults_and_no_others(audited):
    leaves = [found for found in audited("batch-sizing").findings if not found.parts]
    assert {found.label: found.cause for found in leaves if found.faulty} == FAULTS
    assert not [found.label for found in leaves if "could not be checked" in found.method]
    assert [found.label for found in leaves if found.verdict == "undecided"] == []


def test_a_heuristic_s_miss_and_a_pattern_of_problem_1_are_no_faults(audited):
    audit = audited("batch-sizing")
    assert [audit[label].verdict for label in ("first-rise", "unequal-pattern", "proof-7")] == ["proved"] * 3
    assert audit["proof-7/later"].where == []
    grave = [fault.label for fault in audit.root_faults if fault.severity == "conclusion"]
    assert sorted(grave) == ["proposition-1", "theorem-6", "theorem-7/later"]


def test_the_first_rate_for_one_batch_is_not_that_of_the_tables():
    single = paper.model("flexible-equal").built.with_count(FIRST, 1).plan["p"][0]
    assert single == pytest.approx([369.48], abs=0.005)
    assert solved("flexible-equal").plan["p"][0] == pytest.approx(366.51, abs=0.005)


@pytest.mark.parametrize("ends", [(320, 340), (350, 355), (355, 500)])
def test_a_bound_with_one_rate_confined_is_sharp_and_below_brute_force(ends):
    def cost(rates):
        stock, production = timeline("flexible-unequal", FIRST, 100 * rates)
        return 1000 * (2 * np.sqrt((250 + 7 * 200) * 5 * stock) + production)

    ranges = [np.divide(ends if k == 1 else (320, 500), 100) for k in range(7)]
    seen = minimize(cost, np.mean(ranges, axis=1), bounds=ranges, tol=1e-14).fun
    assert seen - 1e-4 < float(paper.model("flexible-unequal").built.limit(PROBLEMS[0], 7, (1, *ends))) <= seen


def test_the_theorems(audited):
    audit = audited("batch-sizing")
    assert [audit[f"theorem-{k}"].verdict for k in range(1, 8)] == ["proved"] * 5 + ["conditional", "refuted"]
    assert (audit["theorem-6"].needs, audit["proposition-1"].needs) == (["k >= 2"], ["m >= 2"])
    assert flexsym.exact(audit["theorem-7"].witness["p_5"]) > 360
    assert audit["theorem-7/first"].verdict == "proved"


def test_no_lemma_rests_on_words(audited):
    findings = audited("batch-sizing")
    assert not [found.label for found in findings if any(t.startswith(("prose:", "sympy:")) for t in found.trusts)]
    assert "theorem:extreme-value" in findings["13-one-minimum"].trusts
    assert "paper-bound" in findings["flexible-is-cheaper"].trusts


def test_the_corrections(audited):
    audit = audited("batch-sizing")
    assert "(i-1)" in audit["2"].corrections[0]
    assert r"\frac{c_s + mc_T}{q_1}" in audit["24"].corrections[0]
    assert "quasi-convex" in audit["appendix-4/convex"].corrections[0]
    cells = ("table-4/row-1/cost", "table-4/row-4/Q", "table-5/row-3/cost", "table-4/row-3/m")
    assert [audit[label].corrections for label in cells] == [["6818.43"], ["503.50"], ["9289.22"], ["6"]]
    assert audit["21"].verdict == audit["21#2"].verdict == "premise"


def test_every_proof_verifies_from_a_file(audited, unverified):
    assert unverified(audited("batch-sizing")) == {}
