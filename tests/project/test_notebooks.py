import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_executed_and_small(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert all(cell.outputs for cell in cells[1:])
    assert not any(
        output.output_type == "error" or output.get("name") == "stderr" for cell in cells for output in cell.outputs
    )
    assert path.stat().st_size < 500_000


def test_nbval_fails_when_one_stored_digit_changes(tmp_path):
    notebook = nbformat.read(ROOT / "notebooks" / "tour.ipynb", 4)
    last = next(k for k, cell in enumerate(notebook.cells) if "5,289,972.93" in str(cell.get("outputs")))
    notebook.cells = [
        notebook.cells[k] for k in (next(k for k, c in enumerate(notebook.cells) if c.cell_type == "code"), last)
    ]
    text = nbformat.writes(notebook)
    (tmp_path / "same.ipynb").write_text(text, "utf-8")
    (tmp_path / "changed.ipynb").write_text(text.replace("5,289,972.93", "5,289,972.94"), "utf-8")
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml", "--rootdir", tmp_path, "-rf", tmp_path]
    out = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path).stdout
    assert re.findall(r"FAILED (\w+)", out) == ["changed"], out
    assert "1 failed, 3 passed" in out
