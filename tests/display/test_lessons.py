import pytest
import sympy as sp

import flexsym
from derivations.batch_sizing import PROBLEMS
from derivations.batch_sizing import figures as batch_figures
from flexsym.display.maths import pieces

K, h, Q, t = sp.symbols("K h Q t", positive=True)
COST = K / Q + h * Q / 2


def test_a_chain_of_steps():
    steps = (
        flexsym.Steps("TC", K / Q + sp.Integral(h * t, (t, 0, Q)) / Q)
        .evaluate()
        .differentiate(Q)
        .collect(Q)
        .equate(0)
        .solve(Q)
    )
    assert steps.substitute({K: 8, h: 1}).result == 4
    assert steps._repr_markdown_().count("<br>") == len(steps.lines) == 6


def test_a_wrong_step_is_refused():
    with pytest.raises(flexsym.DerivationError):
        flexsym.Steps("TC", COST).rewrite(K / Q + h * Q)
    with pytest.raises(flexsym.DerivationError):
        flexsym.Steps(sp.Symbol("x", real=True) ** 2, K).solve(sp.Symbol("x", real=True))


def test_a_worked_formula_shows_its_numbers():
    assert r"\frac{50}{10}" in flexsym.worked("TC", COST, {"K": 50, "h": 4, "Q": 10}).markdown
    assert flexsym.worked("TC", COST, {"K": 50, "h": 4, "Q": 10}).text.endswith("= 25")


@pytest.mark.parametrize(
    ("answer", "start"),
    [
        ("h/2 - K/Q^2", "✓"),
        (r"\frac{hQ^2 - 2K}{2Q^2}", "✓"),
        ("h - K/Q^2", "✗"),
        ("...", "Write"),
        ("h/(", "That could not"),
    ],
)
def test_answers(answer, start):
    assert flexsym.check_answer(answer, sp.Derivative(COST, Q)).text.startswith(start)


def test_a_long_formula_is_cut_only_where_each_piece_stands_alone():
    parts = pieces(sp.latex(K * sp.expand((COST + t + 1) ** 4)))
    assert len(parts) > 3
    assert all(part.count("{") == part.count("}") and part.count(r"\left") == part.count(r"\right") for part in parts)


def test_an_answer_may_sum_over_a_sequence():
    p, j, m = (
        sp.IndexedBase("p", positive=True),
        sp.Symbol("j", integer=True),
        sp.Symbol("m", integer=True, positive=True),
    )
    solution = sp.Sum(j / p[j], (j, 1, m))
    assert flexsym.check_answer(r"\sum_{k=1}^m \frac{k}{p_k}", solution).text.startswith("✓")
    assert flexsym.check_answer(r"\sum_{k=1}^m \frac{1}{p_k}", solution).text.startswith("✗")


@pytest.mark.parametrize("changes", [{"h": 50, "c_T": 8000}, {"h": 0.5, "c_T": 20, "p_min": 360}], ids=["one", "many"])
def test_the_batch_plot_shows_half_its_curve_and_whole_batches(changes):
    left, right = batch_figures.cost_by_count("rigid-equal", PROBLEMS[0] | changes).axes
    costs, (low, high) = left.lines[0].get_ydata(), left.get_ylim()
    assert 2 * sum(low <= cost <= high for cost in costs) >= len(costs)
    assert all(tick == round(tick) for tick in right.get_xticks())
