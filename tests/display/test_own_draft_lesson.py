"""The lesson "Audit your own paper" runs to its last cell with any draft in place of its own."""

import os
import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
DRAFTS = {
    "named by its path": str(ROOT / "tests" / "data" / "peak-stock.tex"),
    "empty": "",
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("draft", DRAFTS.values(), ids=DRAFTS)
def test_it_ends_with_a_message_and_leaves_the_working_folder_alone(draft, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "chdir", None)  # monkeypatch puts the real one back before it returns to the old folder
    cells = nbformat.read(ROOT / "notebooks" / "audit-your-own-paper.ipynb", 4).cells
    _, *rest = (cell.source for cell in cells if cell.cell_type == "code")
    names = {"draft": draft}
    for source in rest:
        exec(source, names)
    printed = capsys.readouterr().out
    assert "--objective" in printed and os.listdir() == []
    unchecked = [f.label for f in names["first"].leaves if f.verdict in ("premise", "undecided", "unread")]
    assert re.findall(r"^line \d+, (\S+): ", printed, re.MULTILINE) == unchecked
