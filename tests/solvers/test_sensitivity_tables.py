import csv
import json

import numpy as np
import openpyxl
import pytest
import sympy as sp
from click.testing import CliRunner

import flexsym
from flexsym.cli.app import app
from flexsym.core.registry import load_model

LOT = flexsym.optimise("K*D/Q + h*Q/2", "Q", "Q <= W")
DATA = {"K": 50, "D": 32, "h": 2, "W": 44}


def test_the_decisions_derivatives():
    best = LOT.solve(DATA, W=[100, 20, 40])
    np.testing.assert_allclose(best.plan_sensitivity["Q"]["K"], [40 / 100, 0, np.nan], atol=1e-8)
    np.testing.assert_allclose(best.plan_sensitivity["Q"]["W"], [0, 1, np.nan], atol=1e-8)


def test_sensitivities_at_a_price_break_and_with_a_whole_number():
    cost = "1000/Q + Q/10 + cases(1000, Q < b, 900, Q >= b) + n + a/n"
    best = flexsym.optimise(cost, ["Q", "n"], integers="n").solve(a=5, b=200)
    assert best.sensitivity == pytest.approx({"a": 1 / 2, "b": 0.1 - 1000 / 200**2})
    assert best.plan_sensitivity == {"Q": {"a": 0, "b": pytest.approx(1)}, "n": {"a": 0, "b": 0}}


def test_the_table_of_a_draft():
    """Four rows of a printed table."""
    study = flexsym.optimise("A*D/Q + (r + g/P + b*P)*(D + i*Q/2*(1 - D/P))", ["Q", "P"], "P > D", prove=False)
    table = study.solve(D=1400, A=250, i=0.2, r=75, g=18000, b=0.002).table([-20, 20], ["D", "b"])
    assert [line.split()[:6] for line in repr(table).splitlines()[2:]] == [
        ["D", "-20%", "1,120", "230.76", "2,829.9", "99,889.62"],
        ["D", "+20%", "1,680", "353.81", "2,733.6", "148,621.41"],
        ["b", "-20%", "0.0016", "271.66", "3,132.0", "122,638.37"],
        ["b", "+20%", "0.0024", "297.88", "2,532.9", "125,809.51"],
    ]


def test_every_format_holds_the_same_numbers(tmp_path):
    table = LOT.solve(DATA).table([-100, 44], "K")
    assert [(row["status"], row["plan"]) for row in table.rows] == [("invalid", {}), ("optimal", {"Q": 44})]
    for name in ("t.csv", "t.xlsx", "t.tex"):
        table.save(tmp_path / name)
    text = list(csv.reader((tmp_path / "t.csv").read_text("utf-8").splitlines()))
    sheet = list(openpyxl.load_workbook(tmp_path / "t.xlsx")["sensitivity"].values)
    assert [*map(float, text[3][1:5])] == pytest.approx(sheet[3][1:5]) == [44, 72, 44, 72 * 32 / 44 + 44]
    assert r" & $+44\%$ & $72$ & $44.000$ & $96.364$ & $+20.45\%$ & optimal \\" in (tmp_path / "t.tex").read_text(
        "utf-8"
    )
    assert [axes.get_title() for axes in table.plot().axes] == ["objective", "Q"]


def test_an_awkward_name_stays_text(tmp_path):
    Q, odd = sp.Symbol("Q", positive=True), sp.Symbol(r"=1$\input&$", real=True)
    table = flexsym.optimise(odd**2 / Q + Q, Q, prove=False).solve({odd: 4}).table([10])
    assert r"=1\$\textbackslash{}input\&\$" in table.latex()
    table.save(tmp_path / "t.csv")
    assert "\n'=1" in (tmp_path / "t.csv").read_text("utf-8")
    table.plot().savefig(tmp_path / "t.png")


@pytest.mark.parametrize("name", ["lead-time.two-stage", "stock-dependent.cycle"])
def test_a_bundled_model(name):
    data = load_model(name).example(1)
    moved = next(iter(data))
    table = flexsym.solve(name, data).table([1], [moved])
    again = flexsym.solve(name, data | {moved: table.rows[0]["value"]})
    assert table.rows[0]["objective"] == again.objective != table.base["objective"]
    assert table.latex().count(r"\\") == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [({"changes": "ten"}, "percentage"), ({"changes": []}, "at least"), ({"parameters": "Z"}, "Z")],
)
def test_a_bad_request_is_named(options, message):
    with pytest.raises(flexsym.InputError, match=message):
        LOT.solve(DATA).table(**options)


def test_from_the_command_line(tmp_path):
    files = ["--table", str(tmp_path / "t.tex"), "--table-plot", str(tmp_path / "t.svg")]
    options = ["--example", "1", "--changes", "-19", "--vary", "H", "--sensitivity", "--json", *files]
    found = json.loads(CliRunner().invoke(app, ["solve", "rework.flexible", *options]).stdout)
    assert found["table"][0]["plan"]["p"] == pytest.approx(found["plan"]["p"] / 0.9)  # p goes as 1 / sqrt(H)
    assert found["plan_sensitivity"]["p"]["H"] == pytest.approx(-found["plan"]["p"] / 16)
    assert {path.name for path in tmp_path.iterdir()} == {"t.tex", "t.svg"}


@pytest.mark.parametrize(
    ("cost", "decisions", "labels"),
    [
        ("1/Q", "Q", ["Q"]),
        ("x + y + 1/(x*y)", "xy", ["x", "x", "y"]),
        ("x + n/x + 9/n + z + 1/z", "xnz", ["x", "n", "z"]),
    ],
)
def test_the_plot_has_a_panel_for_each_decision(cost, decisions, labels):
    study = flexsym.optimise(cost, list(decisions), integers=["n"] if "n" in decisions else [], prove=False)
    assert [axes.get_xlabel() for axes in study.solve().plot().axes] == labels
