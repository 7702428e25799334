"""Each kind of argument gives only the verdicts that it can support."""

import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from flexsym import Paper, audit, by_bounds, by_example, by_steps, either, follows
from flexsym.audits.paper_scope import Check
from flexsym.core.finding import Finding, Verdict

x, a = sp.Symbol("x", real=True), sp.Symbol("a", positive=True)


def judged(*arguments, **options):
    paper = Paper("toy")
    paper.notation(x, a)
    paper.assume(a < 10)
    for number, argument in enumerate(arguments):
        paper.claim(str(number), argument, **options)
    return audit(paper)["0"]


def test_follows_proves_and_refutes_under_its_own_assumptions():
    assert judged(follows(x**2 > x, [x > 1])).verdict == "proved"
    assert judged(follows("x^2 > x", ["x > 0"])).verdict == "refuted"


def test_follows_takes_a_derivative_before_it_puts_a_value_in():
    assert judged(follows("diff(x^2, x) = 2*a", at={x: a})).verdict == "proved"


def test_an_argument_may_be_built_late():
    assert judged(lambda: by_steps("a reason", lambda: a < 11)).verdict == "proved"


def test_steps_show_their_reason_and_keep_their_side_conditions():
    finding = judged(by_steps("a textbook rule", "x/x = 1", a < 11))
    assert finding.verdict == "proved" and "a textbook rule (2 steps" in finding.method
    assert finding.where == ["x != 0"]


def test_a_false_step_never_refutes_the_claim():
    finding = judged(by_steps("a rule", a < 11, a < 9))
    assert finding.verdict == "undecided" and "step 2" in finding.method


def test_one_steps_assumptions_do_not_reach_the_next():
    assert judged(by_steps("a rule", follows(x > 0, [x > 1]), x > 0)).verdict == "undecided"


def test_a_shared_argument_is_judged_under_each_entrys_assumptions():
    shared = by_steps("a rule", x > 0)
    assert [judged(shared, given=[x > low]).verdict for low in (1, -1)] == ["proved", "undecided"]


def test_an_argument_needs_a_step():
    with pytest.raises(ValueError, match="at least one step"):
        by_steps("nothing")


def test_an_example_refutes_with_its_values_and_finds_the_rest():
    finding = judged(by_example(x < a, {a: "7/2"}, [sp.Eq(x, 2 * a)]))
    assert (finding.verdict, finding.witness) == ("refuted", {"a": "7/2", "x": "7"})
    assert "a = 7/2" not in finding.assume


@pytest.mark.parametrize("value", [1, 12, -1])
def test_an_example_that_agrees_or_breaks_an_assumption_decides_nothing(value):
    assert judged(by_example(abs(a - 2) < 2, {a: value})).verdict == "undecided"


def test_either_takes_the_first_route_that_decides():
    weak = by_example(a < 9, {a: 1})
    assert judged(either(weak, a < 9)).verdict == "refuted"
    assert judged(either(weak, by_steps("a rule", a < 9))).verdict == "undecided"


def test_a_step_that_is_only_reproduced_proves_nothing():
    rounded = Check(lambda _: Finding(Verdict.REPRODUCED, "within rounding"))
    paper = Paper("rounded")
    paper.claim("lemma", by_steps("two steps", "1 < 2", rounded))
    assert audit(paper)["lemma"].verdict == "undecided"


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.floats(-1e6, 1e6), st.floats(0, 10), st.floats(-1, 2))
def test_bounds_decide_only_what_holds_for_every_value_between_them(low, width, share):
    high, level = low + width, sp.Rational(low + share * width)
    finding = judged(by_bounds(x > level, {x: (low, high)}))
    assert finding.verdict != "proved" or sp.Rational(low) > level
    assert finding.verdict != "refuted" or sp.Rational(high) <= level
    assert ("paper-bound" in finding.trusts) == (finding.verdict != "undecided")


def test_bounds_that_are_sharp_enough_decide_and_those_of_other_symbols_are_ignored():
    bounds = {x: (6420.77, 6420.7701), a: (math.inf, math.inf)}
    verdicts = [judged(by_bounds(statement, bounds)).verdict for statement in (x < 6420.78, x < 6420.76, a > 1)]
    assert verdicts == ["proved", "refuted", "undecided"]
