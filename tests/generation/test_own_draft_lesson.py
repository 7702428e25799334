"""The lesson "Audit your own paper" runs to its last cell with any draft in place of its own."""

import os
import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
DRAFTS = {
    "named by its path": str(ROOT / "tests" / "data" / "peak-stock.tex"),
    "pasted, with no model": "Let\n$$y = (x + 1)^2.$$\nExpanding gives\n$$y = x^2 + 1.$$\nHence\n$$z = y^y.$$\n",
    "pasted, with no formula": "Only words.\n",
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("draft", DRAFTS.values(), ids=DRAFTS)
def test_it_ends_with_a_message_and_leaves_the_working_folder_alone(draft, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = nbformat.read(ROOT / "notebooks" / "audit-your-own-paper.ipynb", 4).cells
    first, *rest = (cell.source for cell in cells if cell.cell_type == "code")
    names = {}
    exec(first, names)
    names["draft"] = draft
    for source in rest:
        exec(source, names)
    printed = capsys.readouterr().out
    assert "--objective" in printed and (Path.cwd(), os.listdir()) == (tmp_path, [])
    unchecked = [f.label for f in names["second"].leaves if f.verdict in ("premise", "undecided", "unread")]
    assert re.findall(r"^line \d+, (\S+): ", printed, re.MULTILINE) == unchecked
