"""The report and a notebook, in a real browser."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from flexsym.display.report import report_html

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def test_the_report_filters_works_offline_and_fits_a_phone(browser, audited, tmp_path):
    audit, page, requests = audited("short-season"), browser.new_page(viewport={"width": 380, "height": 800}), []
    (tmp_path / "r.html").write_text(report_html([audit]), "utf-8")
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "r.html").as_uri())
    shown = page.locator("[data-verdict]:visible")
    assert shown.count() == len(audit.leaves)
    assert (
        page.locator("math .change").count() and page.locator("svg path").count() and page.locator("td.refuted").count()
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.uncheck("input[value=refuted]")
    assert shown.count() == len(audit.leaves) - audit.counts["refuted"]
    assert requests == [page.url]


@pytest.fixture
def lab(tmp_path):
    shutil.copy(NOTEBOOKS / "tour.ipynb", tmp_path)
    homes = {
        f"JUPYTER{name}_DIR": str(tmp_path / name) for name in ("_RUNTIME", "_CONFIG", "LAB_SETTINGS", "LAB_WORKSPACES")
    }
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        "--port=18888",
        "--expose-app-in-browser",
        f"--IdentityProvider.token={secrets.token_hex()}",
    ]
    options += [
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    server = psutil.Popen(
        [sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=os.environ | homes, stderr=subprocess.DEVNULL
    )
    try:
        while not (found := [path for path in (tmp_path / "_RUNTIME").glob("jpserver-*.json") if path.stat().st_size]):
            assert server.poll() is None, "JupyterLab did not start"
            time.sleep(0.2)
        yield "{url}lab/tree/tour.ipynb?token={token}".format(**json.loads(found[0].read_text()))
    finally:
        server.terminate()
        server.wait(60)


def test_a_slider_moves_the_optimum(browser, lab):
    from playwright.sync_api import expect

    page = browser.new_page()
    page.set_default_timeout(240_000)
    page.goto(lab)
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
    page.evaluate("""() => { const book = jupyterapp.shell.currentWidget.content;
        const place = book.widgets.findIndex(cell => cell.model.sharedModel.source.includes('explore('));
        return book.scrollToItem(place); }""")
    result = page.locator(".flexsym-result").first
    before = result.inner_text()
    page.locator(".noUi-handle").first.scroll_into_view_if_needed()
    track = page.locator(".noUi-base").first.bounding_box()
    page.mouse.click(track["x"] + 0.95 * track["width"], track["y"] + track["height"] / 2)
    expect(result).not_to_have_text(before, timeout=120_000)
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
