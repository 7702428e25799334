from fractions import Fraction

import pytest

from flexsym.drafts.members import MOST_TERMS, with_sums_written_out
from flexsym.kernel.balls import constant_value
from flexsym.kernel.terms import num
from flexsym.syntax.readings import read


@pytest.mark.parametrize("count", [3, MOST_TERMS, MOST_TERMS + 1])
def test_a_sum_keeps_every_term(count):
    total = with_sums_written_out(read("sum(cases(100, i = 1, 1, i > 1), (i, 1, n))"), {"n": Fraction(count)})
    assert constant_value(total.put({"n": num(count)})) == 99 + count
