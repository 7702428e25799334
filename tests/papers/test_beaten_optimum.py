"""A solver whose "optimum" is beaten by the paper's plan is wrong, and says so."""

import numpy as np
import pytest

import flexsym
from flexsym import Model, Parameter, Plans, Solver


class Careless(Solver):
    """The cost is x, and the paper's plan is 2."""

    def optimum(self, values):
        return Plans({"x": values["guess"]}, values["guess"])

    def paper(self, values):
        return Plans({"x": np.full_like(values["guess"], 2.0)}, 2.0)


def careless(maximise=False):
    return Model("careless", "", [Parameter("guess", "")], {"x": ""}, Careless(), maximise=maximise)


@pytest.mark.parametrize(("maximise", "statuses"), [(False, "optimal optimal local"), (True, "local optimal optimal")])
def test_a_beaten_plan_is_not_optimal(maximise, statuses):
    found = flexsym.solve(careless(maximise), guess=[1, 2 + 1e-12, 3])
    assert set(found.status) == {"optimal"} and found.gap.min() == -1
    assert found.status.tolist() == statuses.split()
    assert ["beats this one by 1," in reason for reason in found.reason] == [s == "local" for s in statuses.split()]


def test_a_sweep_names_the_row():
    rows = list(flexsym.sweep(careless(), {"guess": [1.0, 3.0]}, paper=True))
    assert [(row["status"], "error" in row) for row in rows] == [("optimal", False), ("local", True)]


def test_the_command_line_reports_an_error(run, monkeypatch):
    monkeypatch.setattr("flexsym.cli.solving.model_of", lambda *_, **options: careless())
    code, out, errors = run("solve", "careless", "guess=3")
    assert code == 2 and "the solver is wrong" in errors
    assert out.startswith("careless: local") and "as good" not in out
