"""The report, in a real browser."""

from flexsym.display.report import report_html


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
