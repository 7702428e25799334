"""The check of units. The drafts and their labels are model-written and model-labelled."""

import subprocess
import sys
from fractions import Fraction

import pytest

from flexsym.manuscripts.lemmas.glossary import Glossary
from flexsym.manuscripts.statements.reader import read_manuscript
from flexsym.manuscripts.units import unit_clashes
from flexsym.manuscripts.units.dimensions import System, times, unknown
from flexsym.manuscripts.units.measures import stated_unit, unit_text

NOTATION = r"""
\begin{tabular}{ll}
$D$ & demand rate (units/year)\\
$K$ & fixed cost per order\\
$h$ & holding cost (\$/unit/year)\\
$Q$ & lot size\\
\end{tabular}

"""
MODEL = r"""
The cost is \begin{equation} C = \frac{K D}{Q} + \frac{h Q}{2}. \end{equation}
Its slope is \begin{equation} \frac{dC}{dQ} = -\frac{K D}{Q^2} + \frac{h}{2}. \end{equation}
Hence \begin{equation} Q^* = \sqrt{\frac{2 K D}{h}}. \end{equation}
Also \begin{equation} C = \frac{2 K D + h Q^2}{2 Q}. \end{equation}
The cycle is \begin{equation} T = Q/D. \end{equation}

"""


def clashes_in(sentences):
    return unit_clashes(sentences, Glossary(sentences))


@pytest.fixture
def sentences(tmp_path):
    def read(text):
        (tmp_path / "draft.tex").write_text(text, encoding="utf-8")
        return read_manuscript(tmp_path / "draft.tex", []).sentences

    return read


@pytest.fixture
def clashes(sentences):
    return lambda text: {link.label: reason for link, reason in clashes_in(sentences(text)).items()}


def step(formula, label="last", words="Therefore"):
    return rf"{words} \begin{{equation}}\label{{{label}}} {formula}. \end{{equation}} " + "\n\n"


SLIPS = [
    r"\frac{d^2 C}{dQ^2} = \frac{2 K D}{Q^2}",
    r"C^* = \sqrt{2 K h} + \frac{K D}{Q}",
    r"C = \frac{K D}{Q} + \frac{h Q^2}{2}",
    r"C = \frac{K}{T} + \frac{h T}{2}",
    r"C = \frac{K D}{Q} + \int_0^Q h x \, dx",
    r"C = \frac{K D}{Q} e^{h Q / K}",
]


@pytest.mark.parametrize("notation", ["", NOTATION], ids=["formulas alone", "stated units"])
@pytest.mark.parametrize("formula", SLIPS)
def test_a_lost_or_stray_factor_is_a_clash(clashes, notation, formula):
    assert list(clashes(notation + MODEL + step(formula))) == ["last"]


@pytest.mark.parametrize("notation", ["", NOTATION], ids=["formulas alone", "stated units"])
@pytest.mark.parametrize(
    "text",
    [
        step(r"C^* = \sqrt{2 K D h}"),
        step(r"C = \frac{K}{T} + \frac{h D T}{2}"),
        step(r"\mathbb{E}[C] = K D \, \mathbb{E}[1/Q] + h \, \mathbb{E}[Q]/2"),
        step(r"C = \frac{K D}{Q} + \frac{h Q}{2} b^{\mathbb{E}[2]}"),
        step(r"C = \frac{1400 K}{Q} + \frac{h Q}{2}"),
        step(r"C = \frac{K D}{Q} + 0.15 Q"),
        step(r"C = \frac{K D}{Q} + Q", words="With $h = 2$,"),
        r"We normalise $D = 1$. \section{Next}" + step(r"C = \frac{K}{Q} + \frac{h Q}{2}"),
        step(r"C = K + \frac{h Q^2}{2 D}", words="The cost per cycle is"),
        step(r"C = \frac{K D}{Q} + \frac{h Q}{2} + b Q^2"),
        step(r"C = \frac{K D}{Q} + \frac{h Q}{2} (1 + r)^n"),
        "$0 < h < 1$. " + step(r"\frac{dC}{dQ} = h Q^2 - 2 K D = 0"),
        "".join(step(rf"C = \frac{{{k} K}}{{Q}} + \frac{{h Q}}{{2}}", k) for k in range(2, 6)),
    ],
)
def test_what_papers_ordinarily_do_is_no_clash(clashes, notation, text):
    assert clashes(notation + MODEL + text) == {}


def test_an_assumption_may_say_something_new_about_the_units(clashes):
    assert clashes(MODEL + step(r"C = \frac{K}{Q} + \frac{h Q}{2}", words="Suppose instead that")) == {}


def test_a_distribution_may_fix_a_scale(clashes):
    assert clashes(MODEL + step(r"\mathbb{E}[C] = K D + h/4", words="As the lot is uniform,")) == {}


def test_a_reason_gives_the_units_or_the_factor(clashes):
    slip = step(r"C = \frac{K D}{Q} + h")
    assert clashes(NOTATION + MODEL + slip)["last"] == (
        "Its terms K*D/Q and h have different units: the first is in $/time, and the second is in $/unit/time."
    )
    assert "only if Q is a pure number, and earlier formulas such as" in clashes(MODEL + slip)["last"]


def test_only_the_first_formula_with_a_slip_is_blamed_and_the_check_goes_on(clashes):
    text = step(r"C = \frac{K D}{Q} + h", "first") + step(r"2 C = \frac{2 K D}{Q} + 2 h", "heir")
    assert list(clashes(MODEL + text + step(r"C = \frac{K}{Q} + \frac{h Q}{2}", "second"))) == ["first", "second"]


def test_stated_units_find_a_slip_before_the_formulas_that_support_them(clashes):
    assert list(clashes(NOTATION + step(r"B = \frac{K D}{Q} + h", "early") + MODEL)) == ["early"]


def test_a_unit_that_is_stated_loosely_blames_no_formula(clashes):
    assert clashes(NOTATION.replace("(units/year)", "(units)") + MODEL) == {}


def test_too_few_formulas_are_no_system(clashes):
    assert clashes(step(r"C = K D/Q + h Q/2", "first") + step(r"C = K D/Q + h")) == {}


@pytest.mark.parametrize(
    ("words", "unit"),
    [
        ("demand rate (units/year, decision variable)", "unit/time"),
        ("demand per unit time", "unit/time"),
        ("production rate in units per unit time", "unit/time"),
        ("holding cost per kg per year", "$/unit/time"),
        ("holding cost (/unit/year)", "$/unit/time"),
        ("holding cost ( per unit per unit time)", "$/unit/time"),
        ("carrying charge (//year)", "1/time"),
        ("Price | euros/item", "$/unit"),
        ("ordering cost per order", "$"),
        ("lead time (days)", "time"),
        ("holding cost per unit", None),
        ("holding cost per year", None),
        ("holding cost per unit per period", None),
        ("material cost of a unit ()", None),
        ("growth of demand (kg/year²)", None),
        ("demand rate (customers/year)", None),
    ],
)
def test_only_a_unit_that_is_stated_in_full_is_read(words, unit):
    found = stated_unit(words)
    assert (None if found is None else unit_text(found)) == unit


def test_a_long_chain_of_equations_needs_no_recursion():
    system = System()
    for number in reversed(range(5000)):
        system.make_pure(times(unknown(number + 1), unknown(number), -1))
    assert system.reduced({5000: Fraction(2)}) == {0: 2}


def test_the_work_grows_in_proportion_to_the_length(sentences, monkeypatch):
    calls, substituted = [], System._substituted
    monkeypatch.setattr(System, "_substituted", lambda self, one: calls.append(len(one)) or substituted(self, one))
    work = []
    for count in (40, 400):
        rows = (rf"\[ x_{{{k + 1}}} = x_{{{k}}} a_{{{k}}} + K D / Q + h Q \]" for k in range(count))
        assert clashes_in(sentences(MODEL + " and ".join(rows))) == {}
        work.append(sum(calls))
        calls.clear()
    assert work[1] < 12 * work[0]


def test_it_loads_no_sympy():
    code = "import sys, flexsym.manuscripts.units; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
