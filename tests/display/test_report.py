from html.parser import HTMLParser
from pathlib import Path

import pytest

from flexsym import Finding, Verdict
from flexsym.core.registry import paper_names
from flexsym.display.markdown import audit_markdown
from flexsym.display.mathml import mathml
from flexsym.manuscripts.annotation import annotated
from flexsym.manuscripts.document.documents import read_document

ERRATA = Path(__file__).parents[2] / "docs" / "errata"
BUNDLED = ["short-season", "rework", "batch-sizing", "lead-time", "stock-dependent"]


def tags(page):
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(page)
    return found


def test_a_manuscripts_text_stays_text(run, tmp_path):
    (tmp_path / "d.tex").write_text(
        "\\[ y = \\text{<img src=x onerror=f()>} \\foo \x1b[2J \\label{<script>f()</script>} \\]"
    )
    _, out, _ = run("audit", tmp_path / "d.tex", "--html", tmp_path / "r.html", "--markdown", tmp_path / "r.md")
    found = tags((tmp_path / "r.html").read_text("utf-8"))
    assert [tag for tag, _ in found if tag in ("script", "img", "link")] == ["script"]
    assert not any("src" in attributes for _, attributes in found)
    assert "<script" not in (tmp_path / "r.md").read_text("utf-8")
    assert "\x1b" not in out
    assert "<img" not in mathml(r"\text{<img src=x>} \href{javascript:f()}{x}")


def test_a_number_of_a_markdown_table_is_marked_in_its_own_row(tmp_path):
    path = tmp_path / "d.md"
    path.write_text("| a | b |\n|---|---|\n| 1 | 2.5 |\n| 2 | 2.5 |\n| 3 | 2.5 |\n")
    document = read_document(path)
    number = Finding(Verdict.REFUTED, label="n", file=str(path), line=4, printed="2.5")
    (table,) = annotated(document.blocks, document.sources, [number])
    assert [any(piece.labels for piece in row[1]) for row in table.rows] == [False, False, True, False]


def test_brackets_grow_with_a_matrix_and_may_open_a_row():
    found = tags(mathml(r"H = \begin{pmatrix} [a] & b \\ [c] & d \end{pmatrix}"))
    assert [attributes["stretchy"] for tag, attributes in found if "fence" in attributes] == ["true", "true"]
    assert [tag for tag, _ in found].count("mtd") == 4


@pytest.mark.parametrize("name", BUNDLED)
def test_the_errata_are_current(audited, name):
    assert name in paper_names()
    assert (ERRATA / f"{name}.md").read_text("utf-8") == audit_markdown(audited(name), 1), "run: make errata"
