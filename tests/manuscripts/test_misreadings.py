"""Readings that would make a false formula an identity, each beside a true one that must stay proved."""

import pytest

import flexsym


@pytest.mark.parametrize("name", ["x_{SUB}", "f_{SUB}(y)"])
@pytest.mark.parametrize(("other", "proved"), [("jk", True), ("kj", False)])
def test_a_label_keeps_its_place_among_the_indices(displays, name, other, proved):
    audit = displays(rf"\sum_{{i=1}}^n {name.replace('SUB', 'ik')} = \sum_{{j=1}}^n {name.replace('SUB', other)}")
    assert (audit.leaves[0].verdict == "proved") == proved


def test_a_row_sum_is_no_column_sum_in_a_claim():
    assert flexsym.check(r"\sum_{i=1}^n x_{ik} = \sum_{j=1}^n x_{kj}").verdict != "proved"


@pytest.mark.parametrize(
    ("words", "proved"),
    [
        ("The price $p$ and demand $D$ are random.", False),
        ("Let $p, D$ be random variables.", False),
        ("The random variables $D$ and $p$ are observed.", False),
        ("Demand $D$ is random, and so is the price $p$.", False),
        ("The price is $p$, and demand $D$ is random.", True),
    ],
)
def test_each_name_in_a_list_of_random_variables_is_random(displays, words, proved):
    assert (displays(f"#{words}", "E[pD] = p E[D]").leaves[0].verdict == "proved") == proved
