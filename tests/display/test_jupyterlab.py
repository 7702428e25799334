"""The lessons, as a student uses them: in JupyterLab, in a real browser, after Run All."""

import json
import os
import re
import secrets
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest

expect = pytest.importorskip("playwright.sync_api").expect
NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
PATIENCE = 120_000  # milliseconds
BOOK = "jupyterapp.shell.currentWidget"


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """A function that saves a notebook, opens it, runs all its cells and gives the page."""
    folder = tmp_path_factory.mktemp("lab")
    homes = ("_RUNTIME", "_CONFIG", "LAB_SETTINGS", "LAB_WORKSPACES")
    environment = os.environ | {f"JUPYTER{name}_DIR": str(folder / name) for name in homes}
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--expose-app-in-browser"),
        f"--IdentityProvider.token={secrets.token_hex()}",
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    server = subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)

    def run_all(name, notebook):
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = [], None
        nbformat.write(notebook, folder / f"{name}.ipynb")
        page = browser.new_page(viewport={"width": 1200, "height": 1000})
        page.set_default_timeout(PATIENCE)
        page.goto(f"{address['url']}lab/workspaces/{name}/tree/{name}.ipynb?token={address['token']}")
        page.wait_for_function(f"window.jupyterapp && {BOOK}?.sessionContext?.session?.kernel?.status === 'idle'")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
        return page

    try:
        while not (found := [path for path in (folder / "_RUNTIME").glob("jpserver-*.json") if path.stat().st_size]):
            assert server.poll() is None, "JupyterLab did not start"
            time.sleep(0.2)
        address = json.loads(found[0].read_text())
        expect.set_options(timeout=PATIENCE)
        yield run_all
    finally:
        server.terminate()
        server.wait(60)


@pytest.fixture(scope="module")
def lesson(lab):
    notebook = nbformat.read(NOTEBOOKS / "lead-time.ipynb", 4)
    in_a_string = 'answer = "\\frac{p - h_{11} L}{p + b}"\nlesson.newsvendor().check(answer)'
    notebook.cells.append(nbformat.v4.new_code_cell(in_a_string))
    return lab("lead-time", notebook)


def cell_with(page, source):
    """JupyterLab draws only the cells that are in view, so this one is scrolled to first."""
    place = page.evaluate(
        f"""async source => {{
            const book = {BOOK}.content;
            const place = book.widgets.findIndex(cell => cell.model.sharedModel.source.includes(source));
            await book.scrollToItem(place, "center");
            return place;
        }}""",
        source,
    )
    return page.locator(f".jp-Cell[data-windowed-list-index='{place}']")


def outputs(page):
    """Of each code cell that ran."""
    cells = page.evaluate(f"{BOOK}.content.model.toJSON().cells")
    return [cell["outputs"] for cell in cells if cell.get("execution_count")]


def answer(cell, text):
    cell.locator("input[type=text]").fill(text)
    cell.locator("input[type=text]").press("Enter")
    return cell.locator(".flexsym-feedback")


def test_run_all_ends_with_no_error_and_no_solution(lesson):
    found = outputs(lesson)
    assert len(found) == sum(
        cell["cell_type"] == "code" for cell in lesson.evaluate(f"{BOOK}.content.model.toJSON().cells")
    )
    assert not [one for cell in found for one in cell if one["output_type"] == "error" or one.get("name") == "stderr"]
    assert not re.search("Solution|Hint", json.dumps(found))


def test_a_solution_comes_only_when_asked_for_and_after_a_hint(lesson):
    cell = cell_with(lesson, "lesson.late_duration()")
    expect(cell.locator(".flexsym-question")).to_contain_text("Exercise 2")
    assert cell.locator(".cm-content").inner_text().strip() == "lesson.late_duration()"
    shown = cell.locator(".flexsym-help")
    assert shown.inner_text() == "" and cell.get_by_role("button", name="Show the solution").count() == 0
    cell.get_by_role("button", name="Show a hint").click()
    expect(shown).to_contain_text("Hint.")
    assert "Solution." not in shown.inner_text()
    cell.get_by_role("button", name="Show the solution").click()
    expect(shown).to_contain_text("Solution.")
    cell.get_by_role("button", name="Hide the solution").click()
    expect(shown).to_have_text("")


def test_latex_in_the_box_is_read_and_shown_typeset(lesson):
    reply = answer(cell_with(lesson, "lesson.late_cost()"), r"\frac{h_2^2 u^3}{6 (c_1 + c_2)}")
    expect(reply).to_contain_text("✓ Right")
    expect(reply.locator("mjx-container mjx-mfrac")).to_have_count(1)


def test_latex_in_a_plain_string_is_read_and_shown_typeset(lesson):
    reply = cell_with(lesson, ".check(answer)").locator(".jp-OutputArea-output")
    expect(reply).to_contain_text("✓ Right")
    expect(reply.locator("mjx-container mjx-mfrac")).to_have_count(1)


def test_each_exercise_has_its_own_solution(lesson):
    first = cell_with(lesson, "lesson.newsvendor()")
    expect(first.locator(".flexsym-question")).to_contain_text("Exercise 1")
    expect(answer(first, "(p - h_11*L)/(p + b)")).to_contain_text("✓ Right")
    expect(answer(first, "p/(p + b)")).to_contain_text("✗ Not yet")


def test_a_mistyped_name_is_no_counterexample(lesson):
    reply = answer(cell_with(lesson, "lesson.late_duration()"), "2*sqrt((c_1 + c_2)*Q/h_2)")
    expect(reply).to_contain_text("Unknown name: Q. Did you mean q? The names allowed are c_1, c_2, h_2, q.")
    assert "Not yet" not in reply.inner_text()


def test_a_derivation_is_revealed_line_by_line_and_checks_the_next(lesson):
    cell = cell_with(lesson, "early_unit = Steps")
    lines = cell.locator(".flexsym-lines li")
    expect(lines).to_have_count(2)  # the first, and the one that is asked for
    expect(answer(cell, "2*c*q/w")).to_contain_text("✗ Not yet")
    assert lines.count() == 2
    expect(answer(cell, "2*c*(q/w + h*w/(4*c))")).to_contain_text("✓ Right")
    expect(lines).to_have_count(3)
    cell.get_by_role("button", name="Show this line").click()
    expect(cell.locator("input[type=text]")).to_be_hidden()
    cell.get_by_role("button", name="Start again").click()
    expect(lines).to_have_count(2)


def test_a_slider_has_words_and_a_unit_and_moves_the_optimum(lesson):
    cell = cell_with(lesson, "flexsym.explore(")
    labels = cell.locator(".widget-slider label")
    expect(labels.last).to_have_text("lead time L (days)")
    assert labels.evaluate_all("labels => labels.every(label => label.scrollWidth <= label.clientWidth)")
    result = cell.locator(".flexsym-result")
    before = result.inner_text()
    track = cell.locator(".noUi-base").first
    track.click(position={"x": 0.95 * track.bounding_box()["width"], "y": 1})
    expect(result).not_to_have_text(before)


def test_your_own_draft_runs_to_the_last_cell(lab):
    notebook = nbformat.read(NOTEBOOKS / "audit-your-own-paper.ipynb", 4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    cells[0].source = 'draft = r"""Let $$y = (x + 1)^2.$$ Expanding gives $$y = x^2 + 1.$$"""'
    found = outputs(lab("own", notebook))
    assert len(found) == len(cells) and "error" not in [one["output_type"] for cell in found for one in cell]
    assert "defines y" in json.dumps(found) and "--objective" in json.dumps(found)
