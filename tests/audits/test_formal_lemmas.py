"""A `Lemma` is proved only if its steps give its formal statement."""

import pytest
import sympy as sp

from flexsym import Exists, ForAll, InputError, Lemma, Paper, audit, by_steps, cited, follows, relation

x, y, z = sp.symbols("x y z", real=True)
a, u = sp.symbols("a u", positive=True)


def judged(argument, **options):
    paper = Paper("toy")
    paper.notation(a)
    paper.assume(a < 10)
    paper.claim("c", argument, **options)
    return audit(paper)["c"]


def square_root(value):
    lemma = Lemma(Exists(u, relation(u**2, "=", value)))
    lemma.example(sp.sqrt(a))
    return lemma


def test_the_reading_is_the_formal_statement():
    finding = judged(square_root(a))
    assert finding.verdict == "proved" and finding.reading == "for some u: u > 0 and u^2 = a"
    assert len(finding.theorems) == 1 and finding.trusts == []


def test_a_wrong_example_proves_nothing():
    assert judged(square_root(-a)).verdict == "undecided"


def test_true_steps_do_not_prove_a_false_conclusion():
    lemma = Lemma(a < 9)
    lemma.have(a < 11)
    finding = judged(lemma)
    assert finding.verdict == "undecided" and "step 2 of the proof is refuted at" in finding.method


def test_a_false_step_never_refutes_the_lemma():
    lemma = Lemma(a < 12)
    lemma.have(a < 11).have(a < 9)
    finding = judged(lemma)
    assert finding.verdict == "undecided" and "step 1.1 of the proof is refuted at" in finding.method


@pytest.mark.parametrize("step", ["have", "cite"])
def test_a_step_keeps_its_side_condition(step):
    lemma = Lemma(relation(x**2, ">"))
    getattr(lemma, step)("x/x = 1")
    finding = judged(lemma)
    assert finding.verdict == "proved" and finding.where == ["x != 0"]


def test_a_condition_on_a_bound_variable_is_not_assumed():
    lemma = Lemma(ForAll(x, relation(x**2, ">")))
    lemma.fix(x)
    lemma.cite("x/x = 1")
    assert judged(lemma).verdict == "undecided"


def test_a_cited_lemma_is_used_at_other_values():
    lemma = Lemma(Exists(x, relation(x**4, "=", a**2 / 4)))
    lemma.cite(square_root(a), at={a: a / 2})
    lemma.choose(y)
    lemma.example(y)
    assert judged(lemma).verdict == "proved"


def test_what_a_cited_result_assumes_must_hold():
    lemma = Lemma(a**2 > a)
    lemma.cite(follows(a**2 > a, [a > 1]))
    assert judged(lemma).verdict == "undecided"
    assert judged(lemma, given=[a > 2]).verdict == "proved"


def test_a_cited_result_is_judged_again_where_a_name_means_something_else():
    paper, result = Paper("draft"), cited("w >= 0")
    paper.claim("1", result, let={"w": "z^2"})
    paper.claim("2", result, let={"w": "z^3"})
    assert [finding.verdict for finding in audit(paper)] == ["proved", "refuted"]


def test_a_fixed_variable_is_new():
    lemma = Lemma(ForAll(x, x < 10))
    lemma.fix(a)
    assert "not a new name" in judged(lemma, given=[a > 1]).method


def test_general_facts_cases_and_uniqueness():
    cube = ForAll((x, y), sp.Implies(x < y, x**3 < y**3))
    lemma = Lemma(Exists(x, sp.And(relation(x**3, "=", a**3), ForAll(z, sp.Implies(sp.Eq(z**3, a**3), sp.Eq(z, x))))))
    with lemma.have(cube, using=[]) as part:
        part.fix(x, y)
    lemma.example(a)
    lemma.fix(z)
    below, above, _ = lemma.cases(z < a, z > a, sp.Eq(z, a))
    below.apply(z, a, fact=cube)
    above.apply(a, z, fact=cube)
    assert judged(lemma).verdict == "proved"
    with pytest.raises(InputError, match="ends its outline"):
        lemma.have(a < 11)


def test_cases_must_cover_every_point():
    lemma = Lemma(a > 1)
    lemma.cases(a > 2, a > 3)
    assert judged(lemma).verdict == "undecided"


@pytest.mark.parametrize(("high", "verdict"), [(10, "proved"), (1, "undecided")])
def test_a_schema_has_its_hypotheses_proved(high, verdict):
    lemma = Lemma(Exists(x, relation(x**3 + x, "=", a)))
    lemma.use("intermediate_value", x**3 + x - a, x, 0, high)
    lemma.choose(y)
    lemma.example(y)
    finding = judged(lemma)
    assert finding.verdict == verdict
    assert ("theorem:intermediate-value" in finding.trusts) == (verdict == "proved")


def test_an_unknown_schema_is_refused():
    with pytest.raises(InputError, match="intermediate_value"):
        Lemma(a > 1).use("fermat", a)


def test_words_are_trusted_openly():
    lemma = Lemma(a < 9)
    lemma.grant(a < 8, "a survey")
    assert "prose:a survey" in judged(lemma).trusts
    assert judged(by_steps("a rule", by_steps("another", a < 11))).trusts[:2] == ["prose:a rule", "prose:another"]


def test_an_argument_in_words_cannot_be_cited():
    lemma = Lemma(a < 11)
    lemma.cite(by_steps("a rule", a < 11))
    assert "no formal statement" in judged(lemma).method


def test_contradictory_assumptions_prove_nothing():
    assert judged(Lemma(ForAll(x, x < a), given=[a > 11])).verdict == "undecided"


def test_a_case_ends_when_a_step_contradicts_it():
    def either_way(conclusion):
        lemma = Lemma(conclusion)
        below, _ = lemma.cases(relation(sp.exp(a), "<=", 1), relation(sp.exp(a), ">", 1))
        below.cite(relation(sp.exp(u), ">", 1), at={u: a})
        return judged(lemma).verdict

    assert either_way(relation(sp.exp(a), ">", 1)) == "proved"
    assert either_way(sp.exp(a) > 2) == "undecided"


def test_a_power_of_a_ratio_above_one_needs_no_condition():
    d, p = sp.symbols("d p", positive=True)
    finding = judged(Lemma(relation(1 / ((p / d) ** u - 1), ">"), given=[p > d]))
    assert finding.verdict == "proved" and finding.where == []


def test_a_chain_of_inequalities_needs_only_its_shape():
    low, middle, high = (sp.exp(x * k) * sp.log(a + k) + y**k for k in (1, 2, 3))
    assert judged(Lemma(sp.Implies(sp.And(low < middle, middle <= high), low < high))).verdict == "proved"
    assert judged(Lemma(sp.Implies(sp.And(low < middle, high <= middle), low < high))).verdict == "undecided"


@pytest.mark.parametrize(("premise", "verdict"), [(a > 11, "proved"), (a > 9, "undecided")])
def test_a_contradiction_proves_anything(premise, verdict):
    lemma = Lemma(sp.Implies(premise, x > 0))
    lemma.contradiction()
    assert judged(lemma).verdict == verdict
