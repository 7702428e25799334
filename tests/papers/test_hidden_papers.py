"""A user's own `derivations` hides no bundled paper, and stays the user's."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SCRIPT = """
import flexsym
from flexsym.core.registry import load_paper, paper_names
print(len([load_paper(name) for name in paper_names()]))
print(round(flexsym.solve("rework.classical", D=2, S=1, A=0, s=0, H=1, p=0).objective, 6))
import derivations
print(derivations.MINE)
"""


def python(folder, *args):
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    command, environment = [sys.executable, *args], {**os.environ, "PYTHONPATH": path}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(("file", "first"), [("derivations.py", "import derivations"), ("derivations/__init__.py", "")])
def test_a_script_beside_it(tmp_path, file, first):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("MINE = 'mine'")
    (tmp_path / "script.py").write_text(first + SCRIPT)
    papers, cost, mine = python(tmp_path, "script.py").split()
    assert int(papers) >= 5 and (cost, mine) == ("2.0", "mine")


def test_an_audit_from_the_command_line_never_runs_it(tmp_path):
    (tmp_path / "derivations.py").write_text("raise SystemExit('it was run')")
    assert '"proved"' in python(tmp_path, "-m", "flexsym", "audit", "short-season", "--only", "2.1", "--json")
