"""The lead-time paper: its findings, and its solver against a direct discretisation of problem (1)."""

import dataclasses

import numpy as np
import pytest
from flint import arb
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import flexsym
from derivations.lead_time import laws, paper

MODEL = "lead-time.two-stage"
EXAMPLES = paper.models[0].examples
LAWS = [
    stats.uniform(50, 100),
    stats.uniform(10, 20),
    stats.norm(200, 30),
    stats.gamma(9, scale=6),
    stats.expon(scale=10),
    stats.uniform(50, 100),
]
STANDARD_LAWS = [stats.uniform(), stats.norm(), stats.expon(), stats.gamma(2.5)]
COSTS = ["T", "L", "c1", "c2", "h1", "h2", "h11", "b", "p"]


def solve(example=0, **changes):
    return flexsym.solve(MODEL, EXAMPLES[example], **changes)


def mismatch(data, law, q):
    """b·E(q − S)⁺ + p·E(S − q)⁺, by quadrature over the law's quantiles."""
    share = law.cdf(q)
    surplus = integrate.tanhsinh(lambda u: q - law.ppf(u), 0, share).integral if share > 0 else 0
    shortage = integrate.tanhsinh(lambda u: law.isf(u) - q, 0, law.sf(q)).integral if law.sf(q) > 0 else 0
    return data["b"] * surplus + data["p"] * shortage


def operating(data, first, second):
    """The cost of outputs that are straight between even steps of [0, T − L] and of [L, T]."""
    step = (data["T"] - data["L"]) / (len(first) - 1)
    making = (data["c1"] * np.sum(np.diff(first) ** 2) + data["c2"] * np.sum(np.diff(second) ** 2)) / step
    holding = np.trapezoid(data["h1"] * (first - second) + data["h2"] * second, dx=step)
    return making + holding + data["h11"] * data["L"] * second[-1]


def discretised(data, law, steps=30):
    """Problem (1) with every constraint, and with a rate for each step. It knows nothing of the cases.

    For each quantity this is a quadratic programme, which Lawson and Hanson's least-distance method solves exactly.
    """
    sums, step = np.tril(np.ones((steps + 1, steps)), -1), (data["T"] - data["L"]) / steps
    area = np.trapezoid(sums, dx=step, axis=0)
    linear = np.concatenate([data["h1"] * area, (data["h2"] - data["h1"]) * area])
    square = np.repeat([max(data["c1"], data["c2"] / 1000), data["c2"]], steps) / step
    limits = np.vstack([np.repeat([0, 1], steps), np.eye(2 * steps), np.hstack([sums, -sums])[1:]])
    centre, levels = -linear / (2 * square), np.eye(len(limits))[0]
    grid = np.linspace(0, law.isf(1e-9), 20_001)
    surplus = integrate.cumulative_trapezoid(law.cdf(grid), grid, initial=0)

    def outputs(q):
        gaps = q * levels - limits @ centre
        size = max(np.abs(gaps).max(), 1)
        system, target = np.vstack([(limits / np.sqrt(square)).T, gaps / size]), np.eye(2 * steps + 1)[-1]
        residual = system @ optimize.nnls(system, target, maxiter=5000)[0] - target
        rates = centre - size * residual[:-1] / residual[-1] / np.sqrt(square)
        return sums @ rates[:steps], sums @ rates[steps:]

    def cost(q):
        return operating(data, *outputs(q)) + (data["p"] + data["b"]) * np.interp(q, grid, surplus) - data["p"] * q

    first, second = outputs(optimize.minimize_scalar(cost, bounds=(0, grid[-1])).x)
    return operating(data, first, second) + mismatch(data, law, second[-1]), first, second


def test_check_value():
    best = solve()
    assert (best.plan["quantity"], best.plan["case"]) == (pytest.approx(114), "1.1")
    assert round(best.objective, 2) == 1897.33


def test_the_examples_cover_every_case():
    assert [solve(k).plan["case"] for k in range(6)] == ["1.1", "1.2", "2.1", "2.2", "2.3", "none"]


@pytest.mark.parametrize("example", range(6))
def test_paths_match_the_discretisation(example):
    data, best = EXAMPLES[example], solve(example)
    cost, first, second = discretised(data, LAWS[example])
    times, near = np.linspace(0, data["T"] - data["L"], 31), 0.01 * best.plan["quantity"] + 1e-4
    assert best.objective * (1 - 1e-8) <= cost <= best.objective * 1.001
    assert best.plan["x1"](times) == pytest.approx(first, abs=near)
    assert best.plan["x2"](times + data["L"]) == pytest.approx(second, abs=near)


def _around(middle, zero=False):
    sizes = st.integers(-8, 8).map(lambda k: middle * 10 ** (k / 10))
    return st.one_of(sizes, sizes, sizes, st.just(0.0)) if zero else sizes


@settings(max_examples=30, derandomize=True, deadline=None, phases=[Phase.generate])
@given(
    st.fixed_dictionaries(
        {"T": st.just(12), "L": _around(1.5, True), "c2": _around(0.2), "p": _around(30)}
        | {name: _around(size, True) for name, size in {"c1": 0.2, "h1": 0.3, "h2": 1, "h11": 1, "b": 5}.items()}
    ),
    st.sampled_from([*LAWS[:5], stats.lognorm(0.4, scale=40)]),
)
def test_the_plan_is_feasible_rightly_priced_and_beats_the_discretisation(data, law):
    best = flexsym.solve(MODEL, data, demand=law)
    times = np.linspace(0, data["T"] - data["L"], 20_001)
    first, second, q = best.plan["x1"](times), best.plan["x2"](times + data["L"]), best.plan["quantity"]
    assert [first[0], second[0], first[-1], second[-1]] == pytest.approx([0, 0, q, q])
    assert min(np.diff(first).min(), np.diff(second).min(), (first - second).min()) >= -1e-9
    assert operating(data, first, second) + mismatch(data, law, q) == pytest.approx(best.objective, rel=1e-6)
    assert best.objective * (1 - 1e-7) <= discretised(data, law)[0] <= best.objective * 1.02


def test_certificates_hold_the_optimum_over_many_orders_of_magnitude():
    rng = np.random.default_rng(5)
    for k in range(60):
        data = {name: 10 ** rng.uniform(-4, 4) * (rng.random() > 0.1 or name in ("T", "c2")) for name in COSTS}
        x, y = 10 ** rng.uniform(-3, 6), 10 ** rng.uniform(-3, 1)
        texts = [f"uniform({x}, {x * (1 + y)})", f"normal({x}, {x * y})", f"exponential({x})", f"gamma({1 / y}, {x})"]
        data |= {"L": data["T"] * rng.choice([0, 1e-4, 0.3, 0.999]), "p": data["p"] * 1e3, "demand": texts[k % 4]}
        best = flexsym.solve(MODEL, data)
        assert best.certificate.tight, data
        assert best.bounds == pytest.approx([best.objective] * 2, rel=1e-9), data


def test_the_certificate_holds_the_exact_check_value():
    low, high = solve().bounds
    assert low <= 5692 / 3 <= high <= low * (1 + 1e-12)


@pytest.mark.parametrize("demand", ["gamma(1e6, 1e-4)", "gamma(0.001, 1e5)", "normal(100, 1e-9)", "uniform(-10, 50)"])
def test_extreme_laws_are_certified(demand):
    best = solve(demand=demand)
    assert best.bounds == pytest.approx([best.objective] * 2, rel=1e-9)


def test_a_poor_plan_cannot_raise_the_certified_lower_bound():
    from derivations.lead_time.certificate import certify

    proof = certify(solve()._scenarios.exact(0), 100.0)
    assert proof.bounds[0] <= 5692 / 3 < proof.bounds[1] and not proof.tight


@pytest.mark.parametrize("example", range(6))
def test_sensitivities_match_finite_differences(example):
    slopes = solve(example).sensitivity
    for name in COSTS:
        down, up = solve(example, **{name: EXAMPLES[example][name] + np.array([-1e-5, 1e-5])}).objective
        assert slopes[name] == pytest.approx((up - down) / 2e-5, rel=1e-6, abs=1e-6)


def test_the_papers_procedure_is_optimal_unless_nothing_should_be_made():
    best = solve(3, demand="gamma(9, 14)", h1=np.linspace(0, 1.2, 25), p=np.linspace(0.1, 100, 41)[:, None])
    idle = best.plan["case"] == "none"
    assert len(set(best.plan["case"].flat)) == 6
    assert ((best.paper.status == "infeasible") == idle).all()
    assert (best.paper.plan["case"] == best.plan["case"])[~idle].all()
    assert best.paper.objective[~idle] == pytest.approx(best.objective[~idle], rel=1e-12)


def test_making_nothing_pays_the_penalty_on_all_demand():
    best = solve(5)
    assert [best.plan[name] for name in ("quantity", "t1", "t2")] + [best.objective] == [0, 10, 12, 600]
    assert solve(p=[1.999, 2, 2.001]).plan["case"].tolist() == ["none", "none", "1.2"]


def test_a_border_belongs_to_the_case_that_the_paper_gives_it():
    assert solve(p=12).plan["case"] == solve(p=12).paper.plan["case"] == "1.1"
    assert solve(c1=0.1, c2=0.2, h1=0.1, h2=0.3).plan["case"] == "2.1"


def test_a_normal_demand_keeps_its_negative_tail():
    law, best = stats.norm(10, 20), solve(demand="normal(10, 20)")
    times = np.linspace(0, 10, 20_001)
    rest = operating(EXAMPLES[0], best.plan["x1"](times), best.plan["x2"](times + 2))
    assert best.objective == pytest.approx(rest + mismatch(EXAMPLES[0], law, best.plan["quantity"]), rel=1e-7)
    assert solve(demand="normal(-50, 20)").plan["case"] == "none"


@pytest.mark.parametrize(
    ("other", "same"),
    [
        (stats.beta(1, 1, 50, 100), "uniform(50, 150)"),
        (stats.trapezoid(0, 1, loc=50, scale=100), " Uniform( high = 1.5e2, low = 100/2 ) "),
        (stats.skewnorm(0, 10, 20), "normal(10, 20)"),
        (stats.weibull_min(1, scale=70), "exponential(70)"),
        (stats.chi2(1, scale=20), "gamma(0.5, 40)"),
        (stats.gamma(a=9, scale=6), "gamma(9, 6)"),
    ],
)
def test_one_law_in_two_forms_gives_one_plan(other, same):
    one, two = solve(demand=other), solve(demand=same)
    assert (one.objective, one.plan["quantity"]) == pytest.approx((two.objective, two.plan["quantity"]), rel=1e-10)


@pytest.mark.parametrize(
    "law", [stats.pareto(1.5, scale=30), stats.t(3, 80, 10), stats.expon(40, 9), stats.gamma(2, 90)]
)
def test_heavy_tails_and_shifts_are_priced(law):
    best, data = solve(demand=law), EXAMPLES[0]
    slopes = best.sensitivity
    expected = mismatch(data, law, best.plan["quantity"])
    assert data["b"] * slopes["b"] + data["p"] * slopes["p"] == pytest.approx(expected, rel=1e-8)


def test_a_kinked_law_is_integrated_closely():
    best = solve(demand=stats.triang(0.3, 50, 100))
    z = (best.plan["quantity"] - 50) / 100
    assert z > 0.3 and best.sensitivity["p"] == pytest.approx(100 * (1 - z) ** 3 / 2.1, rel=1e-10)


def test_demands_broadcast():
    items = ["uniform(50, 150)", "gamma(9, 6)", stats.lognorm(0.4, scale=40), stats.triang(0.5, 0, 90), "normal(90, 9)"]
    both = solve(demand=items, p=np.array([[20], [60]]))
    each = [[solve(demand=item, p=p).objective for item in items] for p in (20, 60)]
    assert both.objective == pytest.approx(np.array(each), rel=1e-12)
    assert both.plan["x2"](12) == pytest.approx(both.plan["quantity"])
    spread = solve(demand=stats.lognorm(np.array([0.4, -1, 0.8]), scale=40))
    assert spread.status.tolist() == ["optimal", "invalid", "optimal"]
    assert spread.objective[0] == pytest.approx(each[1][2])


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ("uniform(150, 50)", "low < high"),
        ("normal(100, 0)", "sd > 0"),
        ("gamma(2)", "takes 2 numbers"),
        ("normal(mean=1, mean=2)", "needs mean and sd"),
        ("poisson(3)", "is not one of uniform"),
        ("exponential(2**3)", "plain numbers"),
        ("exponential(1/0)", "plain numbers"),
        ("exponential(1e999)", "ordinary size"),
        ("uniform(50, 150) + 1", "is not one of"),
        (100, "give text"),
        (stats.norm, "give text"),
        (stats.poisson(3), "discrete"),
        (stats.cauchy(100), "no finite mean"),
        (stats.norm(100, -1), "not valid"),
    ],
)
def test_a_bad_demand_is_named(demand, message):
    with pytest.raises(flexsym.InputError, match=f"demand: .*{message}"):
        solve(demand=demand)
    best = solve(demand=["uniform(50, 150)", demand])
    assert best.status.tolist() == ["optimal", "invalid"] and message in best.reason[1]


def test_only_the_named_laws_are_certified():
    assert solve(demand=stats.uniform(50, 100)).bounds == solve().bounds
    with pytest.raises(flexsym.InputError, match="ball arithmetic"):
        _ = solve(demand=stats.lognorm(1)).bounds


def test_the_plot_draws_both_stages():
    first, second, _ = solve(3).plot().axes[0].lines
    assert (first.get_xdata()[-1], second.get_xdata()[-1]) == (10, 12)
    assert first.get_ydata()[-1] == pytest.approx(second.get_ydata()[-1]) == solve(3).plan["quantity"]


def judged_alone(lemma):
    """With L < T, but without the paper's h2 > h1."""
    from derivations.lead_time import model

    paper = flexsym.Paper("alone")
    paper.assume(model.L < model.T)
    paper.claim("lemma", lemma)
    return flexsym.audit(paper)["lemma"]


def test_case_1_is_proved_optimal_without_h2_above_h1():
    from derivations.lead_time import cases
    from derivations.lead_time.claims.optimality import optimal

    for case in (cases.case11, cases.case12, cases.nothing):
        found = judged_alone(optimal(case))
        assert found.verdict == "proved" and "h_2 > h_1" not in found.assume


def test_the_sufficiency_argument_fails_outside_its_case(monkeypatch):
    from derivations.lead_time import cases
    from derivations.lead_time.claims.optimality import optimal

    misplaced = dataclasses.replace(cases.case12, regime=cases.CASE_2)
    for table in (cases.RANGES, cases.TESTS):
        monkeypatch.setitem(table, misplaced, table[cases.case12])
    found = judged_alone(optimal(misplaced))
    assert found.verdict == "undecided" and "is refuted at" in found.method


def test_no_finding_rests_on_words(audited):
    audit = audited("lead-time")
    assert not [f.label for f in audit if any(trust.startswith(("prose:", "sympy:")) for trust in f.trusts)]
    assert audit["14/root"].reading.startswith("for some q: ") and "for all other" in audit["14/root"].reading
    assert "for all s_1, s_2" in audit["40/optimal"].reading and not audit["40/optimal"].where


def test_the_faults_are_these_and_nothing_is_undecided(audited):
    findings = audited("lead-time").leaves
    assert {f.label: (f.verdict, f.cause) for f in findings if f.verdict not in ("proved", "premise")} == {
        **dict.fromkeys(["cost-finished", "41", "42", "proof-21/positive", "case-2.3/t1"], ("refuted", "misprint")),
        "55-names": ("refuted", "misprint"),
        **{f"cost-semi-finished/{part}-stage-2": ("refuted", "misprint") for part in ("before", "with")},
        **{f"proof-{n}/relaxation": ("refuted", "substantive") for n in (21, 40, 50)},
        **dict.fromkeys(["21/root", "50/root", "proof-40/ahead"], ("conditional", "substantive")),
        **dict.fromkeys(["case-1.2/root", "case-2.3/root"], ("conditional", "inherited")),
        **dict.fromkeys(["2-one-start", "conclusion-2/proportional"], ("refuted", "substantive")),
    }
    assert all(f.witness and (f.correction or f.needs) for f in findings if f.faulty)
    assert not any("could not be checked" in f.method for f in findings)


def test_every_numbered_equation_has_a_finding(audited):
    assert [n for n in range(1, 56) if str(n) not in audited("lead-time")] == [53]  # our copy has no (53)


def test_corrections_and_consequences(audited):
    audit = audited("lead-time")
    assert "''" in audit["41"].correction
    assert audit["21"].needs == ["p >= h_11*L"] and audit["21"].affects == ["case-1.2/root"]
    assert audit["conclusion-3"].verdict == "proved" and audit["cost-transport"].verdict == "premise"
    grave = [fault.label for fault in audit.root_faults if fault.severity != "none"]
    assert sorted(grave) == ["21/root", "50/root", "conclusion-2/proportional"]
    assert all(any("diff(F(" in fact for fact in audit[f"{n}/root"].assume) for n in (14, 30, 40))


def test_the_quantity_leaves_the_parabola_when_only_the_lead_time_moves(audited):
    witness = audited("lead-time")["conclusion-2/proportional"].witness
    assert witness["F(u)"] == "min(max(u/4, 0), 1)"
    data = {name.replace("_", ""): value for name, value in witness.items() if name not in ("F(u)", "q", "L_old")}
    leads = [witness["L_old"], witness["L"]]
    assert flexsym.solve(MODEL, data, demand="uniform(0, 4)", L=leads).plan["quantity"] == pytest.approx([2, 5 / 3])
    noted = solve(p=29, demand="uniform(0, 100)", L=[2, 3]).plan["quantity"]
    assert noted == pytest.approx([50, 47.66], abs=0.005)


@pytest.mark.parametrize("place", [-1.0, 0.3, 2.5])
@pytest.mark.parametrize(("name", "law"), list(zip(laws.STANDARD, STANDARD_LAWS, strict=True)))
def test_a_law_s_surplus_and_shortage_are_the_model_s_integrals(name, law, place):
    low, high = law.support()
    split = np.clip(place, low, high)
    wanted = [law.expect(lambda s: place - s, lb=low, ub=split), law.expect(lambda s: s - place, lb=split, ub=high)]
    assert laws.STANDARD[name].losses({"shape0": 2.5}, place) == pytest.approx(wanted, abs=1e-7)
    enclosed = laws.STANDARD[name].enclosed(arb(place), arb(2.5))
    assert list(map(float, enclosed)) == pytest.approx([law.cdf(place), *wanted], abs=1e-7)


def test_every_proof_verifies_from_a_file(audited, unverified):
    assert unverified(audited("lead-time")) == {}
