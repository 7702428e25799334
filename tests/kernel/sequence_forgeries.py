"""More cases for the lists of `forgeries.py`: the ratio test, the exponential series, the definition of a limit."""

from .forgeries import BROKEN_HYPOTHESES, MALFORMED_USES, MISUSED_LAWS, NEAR, SPARE_HYPOTHESES, WHOLE, Use, tends


def in_a_sequence(f, value):
    return tends(f, value, "oo", 0)


MISUSED_LAWS += [Use("ratio_test", "1/(x + 1)", tends("(x + 1)/(x + 2)", "1/2"))]
MALFORMED_USES += [Use("exponential_series", "sum(1/k!, (k, 0, 1))", 1, 0, 1)]
BROKEN_HYPOTHESES += [
    Use("ratio_test", 1, in_a_sequence(1, 0)),
    Use("ratio_test", 1, in_a_sequence(1, 1)),
    Use("ratio_test", 1, in_a_sequence(0, 0)),
    Use("exponential_series", "sum(1/2^k, (k, 0, oo))", "1/2", 0, 1, grids=WHOLE),
]
SPARE_HYPOTHESES += [Use("exponential_series", "sum((1/2)^k/k!, (k, -1, oo))", "1/2", 0, 1, spare=0)]  # no oracle
MALFORMED_USES += [Use("limit_spelled_out", in_a_sequence("sin(pi*x)", 0))]
BROKEN_HYPOTHESES += [Use("limit_spelled_out", tends("x", 1), grids=NEAR)]
