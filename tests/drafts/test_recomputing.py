"""A draft's examples and tables, against numbers that were computed without flexsym."""

from contextlib import closing
from pathlib import Path

import pytest

from benchmarks.recomputing import EXPECTED, optimum, reproduced, with_slips
from flexsym.core.worker import Worker
from flexsym.drafts.draft import read_draft

EOQ = (Path(__file__).parents[1] / "data" / "eoq.tex").read_text("utf-8")
MODEL = EOQ.partition(r"\section{Example}")[0].replace(r"\frac{KD}{Q},", r"\frac{KD}{Q^2},") + "\\section{Example}\n"
DATA = "Let $D = 1200$, $K = 50$ and $h = 3$. "
QUICK = [
    "backlog.tex",  # a table of percentage changes
    "carbon.md",  # examples that a table names
    "cooling.tex",  # changes in brackets, and no closed form
    "discount.tex",
    "dock.tex",  # data in words, and a two-way table
    "florist.tex",  # an expectation under the normal law
    "returns.tex",  # rows such as "h halved"
    "rotation.tex",  # a sum over items
    "sharing.tex",  # pairs in a column, and integrals of a density
    "shipments.md",  # a whole number, and two examples
    "spares.md",  # the Poisson law
    "storeroom.tex",  # decimal commas, and a constraint
]


@pytest.fixture(scope="module")
def worker():
    with closing(Worker()) as started:
        yield started


@pytest.fixture
def numbers(worker, tmp_path):
    """The verdict on each printed number of a text, by its digits."""

    def audit(text):
        (tmp_path / "draft.tex").write_text(text, "utf-8")
        draft = read_draft(tmp_path / "draft.tex", worker=worker)
        return {one.printed: "suspect" if one.finding.suspect else one.finding.verdict for one in draft.results}

    return audit


@pytest.mark.parametrize("name", QUICK)
def test_just_the_wrong_numbers_are_flagged_and_the_model_has_the_known_optimum(name, worker, tmp_path):
    expected, draft = EXPECTED[name], read_draft(with_slips(name, tmp_path), worker=worker)
    flagged = {finding.line for finding in draft.audit.leaves if finding.faulty or finding.suspect}
    assert flagged == {slip[0] for slip in expected["slips"]}
    assert reproduced(draft) == expected["numbers"] - len(expected["slips"])
    assert optimum(draft, expected["objective"]) == pytest.approx(expected["optimum"], rel=1e-6)


@pytest.mark.parametrize(
    "data",
    [
        r"Let $D=1{,}200$ units, $K$ = Rs. 50 and $h=300\%$.",
        r"Let $D=1\,200$, $K=\$50$ and $h=\text{\texteuro}3$.",
        r"Let $D=1.2\times10^3$, $K=\num{50}$ and $h=3.00$.",
        r"Let $D=1200$, $K=50$, $h=.3\times10^{1}$.",
        r"Let $(D,K,h)=(1200,50,3)$.",
        r"Let $D$, $K$ and $h$ be 1,200, 50 and 3, respectively.",
    ],
)
def test_data_as_authors_type_them(numbers, data):
    assert numbers(f"{MODEL}{data} Then $Q^*=200$ and $TC^*=600$.") == {"200": "reproduced", "600": "reproduced"}


def test_data_inside_a_formula(numbers):
    text = MODEL.replace("a year. An", "a year, where $D = a - bp$. An")
    example = "Let $D = 2000 - 40p$, $p = 20$, $K = 50$ and $h = 3$. Then $Q^*=200$. If $b=10$, then $Q^*=244.95$."
    assert numbers(text + example) == {"200": "reproduced", "244.95": "reproduced"}


def test_a_right_number_under_data_that_were_not_understood_is_not_accused(numbers):
    found = numbers(f"{MODEL}{DATA}Then $Q^*=200$.\n\nIf the supplier charged for freight, we would have $Q^*=268.33$.")
    assert found["200"] == "reproduced" and found.get("268.33", "undecided") == "undecided"


def test_a_number_that_comes_from_a_faulty_formula_inherits_its_slip(worker, tmp_path):
    (tmp_path / "d.tex").write_text(MODEL.replace(r"\frac{2KD}{h}", r"\frac{KD}{h}") + DATA + "Then $Q^*=141.42$.")
    (result,) = read_draft(tmp_path / "d.tex", worker=worker).results
    assert (result.finding.inherits, result.value) == ("lot", pytest.approx(200))


def test_the_plans_of_a_rough_search_are_priced_and_the_poor_one_is_named(worker, tmp_path):
    rows = [(2, 245.5), (4, 172.6), (5, 190.3), (6, 141.9)]
    table = "".join(f"{h} & {Q} & {60000 / Q + h * Q / 2:.4f} \\\\\n" for h, Q in rows)
    text = MODEL.partition("Differentiating")[0] + "\\section{Example}\n" + DATA
    (tmp_path / "d.tex").write_text(
        text + "\n\n\\begin{tabular}{rrr}$h$ & $Q^*$ & $TC^*$\\\\\n" + table + "\\end{tabular}"
    )
    plans = [one for one in read_draft(tmp_path / "d.tex", worker=worker).audit.leaves if "/optimal" in one.label]
    assert [one.label for one in plans if one.suspect] == ["table-1/row-3/optimal"]
    assert sum("nearly optimal" in one.method for one in plans) == 3


def test_a_number_that_was_not_placed_is_reported(worker, tmp_path):
    (tmp_path / "d.tex").write_text(MODEL + DATA + "Then $Q^*=200$ and the fill rate is $\\beta^*=0.9731$.")
    audit = read_draft(tmp_path / "d.tex", worker=worker).audit
    assert "0.9731" in audit["example-1/unplaced"].statement
    assert "1 could not be placed" in audit.notes[-1]


def test_a_failure_among_the_numbers_keeps_the_findings_on_the_formulas(worker, tmp_path, monkeypatch):
    monkeypatch.setattr("flexsym.drafts.recomputation.recompute", lambda *_: 1 / 0)
    (tmp_path / "d.tex").write_text(EOQ)
    audit = read_draft(tmp_path / "d.tex", worker=worker).audit
    assert audit["slope"].faulty and "could not be checked" in audit["numbers"].method
