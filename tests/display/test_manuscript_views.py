"""The three views of a manuscript's audit. The findings are written out, so that only the views are tested."""

import re
from html import unescape

import pytest
from markdown_it import MarkdownIt

from flexsym import Audit, Finding, Verdict
from flexsym.core.finding import Severity
from flexsym.display.markdown import audit_markdown
from flexsym.display.report import report_html
from flexsym.display.terminal import audit_text
from flexsym.display.wording import coverage

NONE = dict.fromkeys(["given", "follow", "wrong", "suspect", "inherited", "not_followed", "unread"], 0)


def finding(line, verdict, label, method, **fields):
    return Finding(Verdict(verdict), method, label=label, statement="x = y", file="draft.tex", line=line, **fields)


def audit_of(*findings, **fields):
    return Audit("draft.tex", list(findings), coverage=NONE | {"given": 1, "follow": 1, "wrong": 2}, **fields)


def carried(line, label, source, **fields):
    method = f"it carries on the slip in {source}: as printed, it follows from (9)"
    return finding(line, "undecided", label, method, inherits=source, cause="inherited", **fields)


AUDIT = audit_of(
    finding(10, "premise", "3", "defines T", number="3"),
    finding(20, "proved", "7", "follows from (3) and (5)", number="7"),
    finding(30, "undecided", "eq:units", "its units clash", suspect=True, affects=["eq:doubted"]),
    carried(35, "eq:doubted", "eq:units"),
    finding(79, "refuted", "eq:dq", "a witness refutes it", number="9", affects=["eq:child"], corrections=["x = 2y"]),
    carried(80, "eq:child", "eq:dq", affects=["eq:grandchild"]),
    carried(81, "eq:grandchild", "eq:child"),
    finding(90, "undecided", "eq:leap", "not followed: no route gives it", hint="put a comment before it"),
    finding(95, "unread", "eq:odd", "it has no end"),
    stages={"Routes": "what this stage gave"},
)


def words_of(page):
    """What a reader sees in HTML."""
    body = page.partition("</style>")[2] or page
    return unescape("".join(piece.partition(">")[2] for piece in body.split("<")))


VIEWS = {
    "terminal": audit_text,
    "markdown": lambda audit, verbose: words_of(MarkdownIt().render(audit_markdown(audit, 1, verbose))),
    "html": lambda audit, verbose: words_of(report_html([audit], verbose)),
}
each_view = pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)
LISTINGS = ["terminal", "markdown"]  # the page links to a finding from several places, and is tested in a browser
each_listing = pytest.mark.parametrize("view", [VIEWS[name] for name in LISTINGS], ids=LISTINGS)


def test_coverage_is_a_sentence():
    assert coverage(NONE | {"given": 2, "follow": 1, "wrong": 3, "inherited": 1, "not_followed": 1}) == (
        "Of 8 statements, 2 are given, 1 follows, 3 are wrong, 0 are suspect, 1 carries a slip on, "
        "1 was not followed and 0 are unread."
    )
    assert "nothing was checked" in coverage(NONE)
    assert "nothing was checked" in coverage(NONE | {"given": 4})


@each_listing
@pytest.mark.parametrize("verbose", [False, True])
def test_coverage_comes_first_and_each_heir_stands_once_beneath_its_slip(view, verbose):
    text = view(AUDIT, verbose)
    names = ["draft.tex:79: (9) eq:dq", "eq:child", "eq:grandchild", "eq:units", "eq:doubted", "eq:leap", "eq:odd"]
    order = ["Of 4 statements", "Faults", *names[:3], "Suspects", *names[3:5], "Not followed", names[5], "Unread"]
    places = [text.index(words) for words in [*order, names[6]]]
    assert places == sorted(places)
    assert [text.count(name) for name in names] == [1] * len(names)
    assert "draft.tex:90: eq:leap: no route gives it; to check it, put a comment before it" in text
    assert "x = 2y" in text


@each_view
def test_verbose_shows_every_finding_and_each_stage(view):
    text = view(AUDIT, True)
    assert re.search(r"draft.tex:20(: \(7\))?\s+follows from \(3\) and \(5\)", text)
    assert re.search(r"draft.tex:10(: \(3\))?\s+is given: it defines T", text)
    assert text.index("Routes") < text.index("what this stage gave")
    assert "what this stage gave" not in view(AUDIT, False)


@each_view
def test_faults_stand_in_the_order_of_their_severity_and_heirs_are_counted_apart(view):
    audit = audit_of(
        finding(1, "refuted", "eq:harmless", "why", severity=Severity.NONE),
        finding(2, "refuted", "eq:figure", "why", severity=Severity.NUMBER),
        finding(3, "refuted", "eq:grave", "why", severity=Severity.CONCLUSION, affects=["eq:heir"]),
        carried(4, "eq:heir", "eq:grave"),
    )
    text = " ".join(view(audit, False).split())
    counts = "3 root faults: 1 changes a conclusion, 1 changes a number and 1 changes nothing. Another finding inherits"
    order = [counts, "that change a conclusion", "eq:grave", "eq:heir", "that change a number", "eq:figure"]
    places = [text.index(words) for words in [*order, "that change nothing", "eq:harmless"]]
    assert places == sorted(places)


def test_a_slip_that_reaches_a_whole_table_gets_a_short_list():
    cells = [carried(9, f"table-1/row-{k}/Q", "eq:slip", printed="1.5") for k in range(30)]
    audit = audit_of(finding(1, "refuted", "eq:slip", "why", affects=[cell.label for cell in cells]), *cells)
    assert audit_text(audit).count("table-1/") == 4 and "and 26 more numbers" in audit_text(audit)
    assert audit_text(audit, verbose=True).count("table-1/") == 30


def test_a_finding_shows_its_number_and_its_kind():
    assert repr(AUDIT["eq:dq"]).startswith("draft.tex:79: (9) eq:dq: refuted\n")
    assert repr(AUDIT["eq:units"]).startswith("draft.tex:30: eq:units: suspect\n")


@each_view
def test_an_heir_whose_slip_is_not_reported_is_still_shown(view):
    assert "eq:orphan" in view(audit_of(carried(5, "eq:orphan", "eq:gone")), False)


@each_view
def test_a_drafts_text_stays_text(view):
    text = "<img src=x> *a* [b](c) ``` $d$"
    audit = audit_of(
        finding(1, "refuted", f"1{text}", f"2{text}", number=f"3{text}", corrections=[f"4{text}"], note=f"5{text}"),
        carried(2, f"6{text}", f"1{text}"),
        finding(3, "unread", f"7{text}", f"8{text}", hint=f"9{text}"),
        notes=[f"10{text}", "another note"],
        stages={"Document": f"```\n11{text}"},
    )
    shown = " ".join(view(audit, True).split())
    assert [k for k in range(1, 12) if f"{k}{text}" not in shown] == []
