"""The report as a referee uses it, in a real browser."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import flexsym
from flexsym import Finding, Verdict
from flexsym.display.report import report_html
from flexsym.manuscripts.annotation import annotated
from flexsym.manuscripts.document.documents import read_document

LONG = " + ".join(rf"{k} a_{{{k}}} x^{{{k}}}" for k in range(2, 30))
DRAFT = rf"""\documentclass{{article}}
\newtheorem{{lemma}}{{Lemma}}
\newcommand{{\half}}[1]{{\frac{{#1}}{{2}}}}
\begin{{document}}
\section{{The <b>model</b>}}
Write <img src=x onerror=alert(1)> and $\text{{</math><script>alert(1)</script>}}$. The cost is
\begin{{equation}}\label{{eq:cost}} C(Q) = \frac{{KD}}{{Q}} + \half{{hQ}} . \end{{equation}}
Differentiating \eqref{{eq:cost}} gives
\begin{{equation}}\label{{eq:slope}} C'(Q) = -\frac{{KD}}{{Q^2}} + \half{{h}} . \end{{equation}}
The stock that is held is
\begin{{equation}}\label{{eq:area}} A = \int_0^T (Q - Dt)\,dt = QT + \half{{DT^2}} . \end{{equation}}
Dividing \eqref{{eq:area}} by $T$ gives
\begin{{equation}}\label{{eq:mean}} \frac{{A}}{{T}} = Q + \half{{DT}} . \end{{equation}}
\begin{{lemma}} $C(Q)$ is concave in $Q$. \end{{lemma}}
Let \[ y = \sqrt{{\frac{{{LONG}}}{{1 + x}}}} + \left[ {LONG} \right] . \]
The lot is 25 units, and
it costs 1,250.50 a year, or $c = 2{{,}}501$ in two.
\begin{{tabular}}{{ll}} 7 & 7 \\ \end{{tabular}}
\end{{document}}
"""
CUT_OFF = """() => [...document.querySelectorAll("main math")].filter(math => {
    if (!math.checkVisibility() || math.closest(".wide")) return false;
    const box = math.closest(".formula, p, dd, li, h4, h5").getBoundingClientRect();
    return [math, ...math.children].some(part => part.getBoundingClientRect().right > box.right + 1);
}).map(math => math.textContent)"""
SMALLEST = """() => Math.min(...[...document.querySelectorAll(".formula math")]
    .filter(math => math.checkVisibility()).map(math => parseFloat(getComputedStyle(math).fontSize)))"""


@pytest.fixture(scope="module")
def draft(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "draft.tex"
    path.write_text(DRAFT, "utf-8")
    return flexsym.audit(path)


@pytest.fixture(scope="module")
def rework():
    return flexsym.audit("rework", only=["lemma-2", "34", "A.8"])


@pytest.fixture
def opened(browser, tmp_path):
    """Opens an audit's report. No page may make a request, or meet an error."""
    pages, events = [], []

    def open_report(audit, width=1200, **options):
        path = tmp_path / f"{len(pages)}.html"
        path.write_text(report_html([audit]), "utf-8")
        page = browser.new_page(viewport={"width": width, "height": 800}, **options)
        page.on("request", lambda request: request.url.startswith((path.as_uri(), "data:")) or events.append(request))
        for name in ("pageerror", "console", "dialog"):
            page.on(name, lambda event: events.append(event))
        page.goto(path.as_uri())
        page.evaluate("document.fonts.ready.then(() => 0)")
        pages.append(page)
        return page

    yield open_report
    for page in pages:
        page.close()
    assert events == []


def mark(page, name):
    return page.locator(f'.draft a[aria-label^="{name}"]').last


def symbols(locator):
    return "".join(locator.locator("math").all_text_contents())


def test_it_opens_with_what_was_checked_and_the_worst_error(opened, draft, rework):
    page = opened(draft)
    text = page.locator(".opening").inner_text()
    assert re.match(r"Of \d+ statements, \d+ were checked: .* Of those not checked, ", text)
    assert page.locator(".opening li a").all_inner_texts() == ["Lemma 1", "Equation (3)"]
    assert page.locator("h3").first.inner_text() == "Faults that change a conclusion"
    assert str(draft.paper) not in page.content()
    page = opened(rework)
    assert page.locator(".opening li a").all_inner_texts() == ["Lemma 2"]
    assert page.locator("article h4 b").last.inner_text() == "Equation (A.8), second power"


def test_the_draft_is_typeset_with_a_mark_for_every_finding(opened, draft):
    page = opened(draft)
    assert "Differentiating (1) gives" in page.locator(".draft").inner_text()
    assert page.locator(".draft .number").all_inner_texts()[:4] == ["(1)", "(2)", "(3)", "(4)"]
    assert len(set(page.locator(".draft a").evaluate_all("links => links.map(link => link.hash)"))) == len(draft.leaves)
    kinds = [mark(page, f"Equation ({k})").get_attribute("title") for k in range(1, 5)]
    assert kinds == ["premise", "proved", "refuted", "carries a slip on"]
    assert mark(page, "Equation (2)").locator("mfrac").count() == 2


def test_a_number_is_marked_in_its_sentence_or_its_cell(opened, draft):
    def number(label, line, printed, verdict):
        return Finding(verdict, "recomputed", label=label, file=draft.paper, line=line, printed=printed, computed="8")

    numbers = [number("cost", 17, "1250.50", Verdict.REFUTED), number("lot", 16, "25", Verdict.REPRODUCED)]
    numbers += [number("left", 18, "7", Verdict.REPRODUCED), number("right", 18, "7", Verdict.REFUTED)]
    numbers.append(number("twice", 17, "2501", Verdict.REPRODUCED))
    document = read_document(Path(draft.paper))
    page = opened(replace(draft, findings=numbers, text=annotated(document.blocks, document.sources, numbers)))
    assert page.locator(".draft a").all_text_contents() == ["25≈", "1,250.50✗", "c=2,501≈", "7≈", "7✗"]


def test_a_mark_shows_its_sources_its_proof_or_witness_and_what_it_affects(opened, draft):
    page = opened(draft)
    panel = page.locator("#panel")
    mark(page, "Equation (2)").click()
    panel.get_by_text("The proof, step by step").click()
    assert panel.locator(".proof math").first.is_visible()
    panel.get_by_role("link", name="Equation (1)").first.click()
    assert panel.locator("b").first.inner_text() == "Equation (1)"
    mark(page, "Equation (3)").click()
    assert panel.locator(".value math").count() >= len(draft["eq:area"].witness) > 0
    assert "Equation (4)" in panel.inner_text().partition("AFFECTS")[2]


def test_the_graph_links_to_the_findings(opened, draft):
    page = opened(draft)
    page.locator(".graph").get_by_role("link", name="Equation (4)").click()
    assert page.locator("#panel b").first.inner_text() == "Equation (4)"
    assert page.locator(".graph path.carries.selected").count() == 1
    assert page.evaluate("[...document.querySelectorAll('a')].every(link => document.querySelector(link.hash))")


def test_printed_is_what_is_printed_and_a_correction_copies_clean(opened, draft, rework):
    for card in opened(rework).locator("article", has_text="(A.8)").all():
        assert symbols(card.locator(".printed")).endswith("1(2b+QRα)(QH+2a)3")
        assert symbols(card.locator(".corrected")).endswith("1(2b+QRα)3(QH+2a)5")
    page = opened(draft, permissions=["clipboard-read", "clipboard-write"])
    card = page.locator("article", has_text="eq:area")
    assert card.locator(".change").all_text_contents() == ["+", "−"]
    card.get_by_role("button", name="Copy LaTeX").first.click()
    card.get_by_text("Copied").wait_for()
    assert page.evaluate("navigator.clipboard.readText()") == r"\int_0^T (Q - Dt)\,dt = QT - \half{DT^2}"


def test_a_witness_has_plain_numbers_inside_the_region(opened, rework):
    page = opened(rework)
    values = page.locator("article", has_text="Equation (34)").locator(".value").all_text_contents()
    at = {name: Fraction(value) for name, value in (text.split("=") for text in values)}
    assert at["D"] * at["p"] < 1 and all(0 < value <= 10 and value.denominator <= 10 for value in at.values())
    lemma = page.locator("article").first
    assert "p >= 1/(2*D) does better" in lemma.inner_text()
    assert all(len(text) < 12 for text in lemma.locator(".value").all_text_contents())


@pytest.mark.parametrize(("width", "media"), [(340, "screen"), (660, "print")])
def test_no_formula_is_cut_off_or_too_small_to_read(opened, draft, rework, width, media):
    for audit in (draft, rework):
        page = opened(audit, width)
        page.emulate_media(media=media)
        assert page.evaluate(CUT_OFF) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(SMALLEST) >= 9


def test_it_has_its_own_maths_font_and_a_dark_and_a_print_style(opened, draft):
    def brightness(name):
        colour = page.evaluate(f"getComputedStyle(document.body).{name}")
        return sum(map(int, re.findall(r"\d+", colour)[:3])) / 3

    page = opened(draft, color_scheme="dark")
    assert page.evaluate("[...document.fonts].map(font => font.status)") == ["loaded"]
    assert page.evaluate("getComputedStyle(document.querySelector('math')).fontFamily").startswith('"Report Maths"')
    assert brightness("backgroundColor") < 50 and brightness("color") > 200
    mark(page, "Equation (3)").click()
    page.emulate_media(media="print")
    assert brightness("backgroundColor") > 240 and brightness("color") < 50
    assert page.locator("button:visible, #panel:visible").count() == 0 and page.locator(".draft").is_visible()


def test_it_works_by_keyboard_on_a_phone(opened, draft):
    page = opened(draft, 360)
    mark(page, "Equation (2)").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    panel, formula = page.locator("#panel"), page.locator(".draft a.selected")
    assert panel.locator("b").first.inner_text() == "Equation (3)"
    assert 0 <= formula.bounding_box()["y"] <= panel.bounding_box()["y"] - formula.bounding_box()["height"]
    page.keyboard.press("Tab")
    assert panel.locator(":focus").count() == 1
    page.keyboard.press("Escape")
    assert panel.is_hidden() and page.locator(":focus").get_attribute("aria-label") == "Equation (3): refuted"


def test_a_drafts_text_stays_text(opened, draft):
    page = opened(draft)
    assert page.locator("img, .draft h4 b").count() == 0 and page.locator("script").count() == 1
    text = page.locator(".draft").text_content()
    assert "<img src=x onerror=alert(1)>" in text and "The <b>model</b>" in text and "<script>alert(1)" in text


def test_it_has_the_drafts_title_and_its_numbers_of_sections_and_tables(opened, tmp_path):
    (tmp_path / "titled.tex").write_text(
        r"""\documentclass{article}
\title{Lots \\ and <i>speed</i>\thanks{For nothing.}}
\begin{document}
\section*{Preface} \section{Model} \subsection{Data}\label{data}
Section \ref{data} has Table \ref{second}.
\begin{table}\caption{A picture.}\end{table}
\begin{table}\begin{tabular}{l} demand \end{tabular}\caption{Notation.}\label{second}\end{table}
\end{document}""",
        "utf-8",
    )
    page = opened(flexsym.audit(tmp_path / "titled.tex"))
    assert page.locator("h2").inner_text() == "Lots and <i>speed</i>"
    shown = [line for line in page.locator(".draft").inner_text().splitlines() if line.strip()]
    assert shown == ["Preface", "1 Model", "1.1 Data", "Section 1.1 has Table 2.", "Table 2. Notation.", "demand"]
