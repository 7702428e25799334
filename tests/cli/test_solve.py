import json

import numpy as np
import pytest

import flexsym
from flexsym.core.registry import load_paper, paper_names

MODELS = [model for name in paper_names() for model in load_paper(name).models]
PLANT = {"D": 1000, "S": 100, "s": 0.001, "A": 100, "H": 8, "R": 25, "alpha": 1e-7}


def test_the_check_value(run):
    assert "5,289,972.93" in run("solve", "short-season.linear", "--example", 1)[1]


def test_list_gives_each_meaning_and_range(run):
    out = run("list")[1]
    assert len(MODELS) >= 13
    assert all(
        model.name in out and p.meaning in out and p.condition in out for model in MODELS for p in model.parameters
    )
    assert len(json.loads(run("list", "rework", "--json")[1])["papers"][0]["models"]) == 7


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_every_model_gives_all_that_solve_offers(run, model, tmp_path):
    code, out, _ = run(
        "solve", model.name, "--example", 1, "--certify", "--sensitivity", "--json", "--plot", tmp_path / "p.png"
    )
    found, way = json.loads(out), -1 if model.maximise else 1
    slack = 1e-12 * abs(found["objective"])
    assert code == 0
    assert list(found["plan"]) == [name for name in model.plan if name in found["plan"]] != []
    assert found["bounds"][0] - slack <= found["objective"] <= found["bounds"][1] + slack
    assert way * (found["paper"]["objective"] - found["objective"]) >= -1e3 * slack
    assert set(found["sensitivity"]) >= {p.name for p in model.parameters if not p.reader}
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["rework.flexibel"], "did you mean rework.flexible"),
        (["rework.flexible", "D=1"], "needs a value for S"),
        (["rework.flexible", "--example", "1", "d=1"], "did you mean D"),
        (["rework.flexible", "--example", "1", "D=-1"], "D = -1 is out of range"),
        (["rework.flexible", "--example", "1", "D=1,000"], "D: '1,000' is not a number"),
        (["rework.flexible", "--example", "1", "D=nan"], "D: 'nan' is not a number"),
        (["rework.flexible", "--example", "1", "D=1e999"], "D is too large"),
        (["rework.flexible", "--example", "1", "D"], "NAME=VALUE"),
        (["rework.flexible", "--example", "1", "D=1", "D=2"], "twice"),
        (["rework.flexible", "--example", "0"], "no example 0"),
        (["rework.flexible", "--example", "1", "--plot", "p.doc"], "must end in"),
    ],
)
def test_bad_input_is_named(run, args, words):
    code, out, err = run("solve", *args)
    assert (code, out) == (2, "")
    assert words in err


def test_arrays_broadcast_and_each_bad_scenario_gets_a_status():
    best = flexsym.solve("rework.flexible", PLANT, D=[[1000], [-1], [np.nan]], H=[8, 15])
    assert best.status.tolist() == [["optimal"] * 2, ["invalid"] * 2, ["invalid"] * 2]
    assert best.objective[0, 0] == flexsym.solve("rework.flexible", PLANT).objective
    assert "D = -1" in best.reason[1, 0]
    assert best.paper.plan["Q"].shape == best.sensitivity["H"].shape == (3, 2)
    with pytest.raises(flexsym.InputError, match="do not broadcast"):
        flexsym.solve("rework.flexible", PLANT, D=[1, 2], H=[1, 2, 3])


def test_chunks_do_not_change_the_answer():
    demand = np.linspace(500, 3000, 70_001)
    whole = flexsym.solve("rework.flexible", PLANT, D=demand).objective
    np.testing.assert_allclose(
        whole[::7000], flexsym.solve("rework.flexible", PLANT, D=demand[::7000]).objective, rtol=1e-13
    )
    assert flexsym.solve("rework.flexible", PLANT, D=[]).objective.shape == (0,)
