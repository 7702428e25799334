"""What a paper's finding quotes, and the witness that it gives."""

from fractions import Fraction

import sympy as sp

import flexsym
from flexsym import Paper, Problem, by_instance

D, Q, p, r = *sp.symbols("D Q p", positive=True), sp.Symbol("r", nonnegative=True)


def paper_with(*region):
    paper = Paper("toy")
    paper.notation(D, Q, p, r)
    paper.region(*region)
    return paper


def test_a_witness_lies_strictly_inside_the_region_and_its_proof_is_about_it():
    paper = paper_with(D * p <= 1)
    paper.equation("1", "C = r + D p^2 + 1", r + D * p)
    finding = flexsym.audit(paper)["1"]
    at = {name: Fraction(value) for name, value in finding.witness.items()}
    assert at["D"] * at["p"] < 1 and at["r"] > 0
    assert list(map(Fraction, finding.sides)) == [at["r"] + at["D"] * at["p"], at["r"] + at["D"] * at["p"] ** 2 + 1]
    assert f"p = {finding.witness['p']}" in finding.explain().text and len(finding.theorems) == 1


def test_the_region_is_not_assumed():
    paper = paper_with(D * p <= 1)
    paper.claim("short", D * p <= 1)
    assert flexsym.audit(paper)["short"].verdict == "refuted"


def test_each_of_two_slips_quotes_the_formula_as_printed():
    paper, printed = paper_with(), r"C = \frac{D}{Q^2} + 3pQ"
    paper.equation("1", printed, D / Q + 2 * p * Q, edits={"power": ("Q^2", "Q"), "factor": ("3p", "2p")})
    power, factor = flexsym.audit(paper).leaves
    assert power.statement == factor.statement == printed
    assert "3 p" in power.marked[0] and "Q^{2}" in factor.marked[0]


def test_an_instance_names_the_plans_that_it_beats_and_has_few_digits():
    paper = paper_with()
    paper.claim("small", by_instance(Problem(D / Q + Q, [Q], [Q >= 1, Q <= 99]), [Q <= 2], {D: 50}, {Q: 50**0.5}))
    finding = flexsym.audit(paper)["small"]
    assert "no plan with Q <= 2 does better" in finding.method
    assert Fraction(finding.witness["Q"]) in (Fraction("7.1"), Fraction("7.07"))
