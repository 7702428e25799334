"""Claims that need a last resort, each with the method that proves it and a false twin that is nearly the same."""

import pytest
from flint import ctx, fmpq, fmpq_mpoly_ctx
from hypothesis import given, settings
from hypothesis import strategies as st

from flexsym.kernel.budget import Budget
from flexsym.prover.attempts import Attempt, method_of
from flexsym.prover.last_resorts import by_last_resorts
from flexsym.prover.numerics.semidefinite import Block, decomposed
from flexsym.syntax.claims import read_claim

POSITIVE = "a, b, c > 0"
# The claim has a gap for a number. Then come the number that makes it true, one that makes it false, and the method.
TWINS = [
    ("tan(x) >= x + x^3/3 + {}*x^5", "0 <= x, x < 1.5", "2/15", "0.1334", "Taylor"),
    ("cos(x) <= exp(-{}*x^2)", "abs(x) <= pi/2", "1/2", "0.5001", "Taylor"),
    ("sin(x) <= {}*x*(pi - x)/pi^2", "0 <= x, x <= pi", "4", "3.9999", "Taylor"),
    ("x*log(x) >= -{}", "x > 0", "1/e", "0.3678", "Taylor"),
    ("exp(x) >= {}*x^5", "x > 0", "(e/5)^5", "0.0475", "Taylor"),
    ("x*atan(1/x) < {}", "x != 0", "1", "0.999999", "Taylor"),
    ("abs(exp(x) - (1 + x/2 + x^2/12)/(1 - x/2 + x^2/12)) < {}", "x^2 <= 1/16", "1.75e-6", "1.74e-6", "Taylor"),
    ("y*sin(x) <= {}*x", "x > 0, y > 0, y^2 = 3", "sqrt(3)", "1.732", "Taylor"),
    ("x^4*y^2 + x^2*y^4 + z^6 >= {}*x^2*y^2*z^2", "", "3", "3.001", "ordering"),
    (
        "x^4 + 49*y^4 + 25*z^2 + {} >= 14*x^2*y^2 + 10*z*(w - 1) - (w - 1)^2 - (x*w - 3)^2 + 1",
        "",
        "1",
        "0.999",
        "squares",
    ),
    ("x*y + 7*y*z <= {}", "x^2 + y^2 + 49*z^2 + w^2 + x*w = 1, x*w >= 0", "0.7072", "0.707", "squares"),
    ("x*y + y*z + z*w <= {}", "x^2 + 2*y^2 + 2*z^2 + w^2 = 1", "1/2", "0.499", "homogen"),
    ("a/sqrt(a^2 + 15*b*c) + b/sqrt(b^2 + 15*c*a) + c/sqrt(c^2 + 15*a*b) >= {}", POSITIVE, "3/4", "0.7501", "Hölder"),
    ("(a + 7)^(1/3) + (b + 7)^(1/3) + (c + 7)^(1/3) <= {}", f"{POSITIVE}, a + b + c = 3", "6", "5.999", "means"),
    ("a^3/(b + c) + b^3/(c + a) + c^3/(a + b) >= {}", f"{POSITIVE}, a*b + b*c + c*a >= 3", "3/2", "1.501", "homogen"),
    ("p*q = {}", "2^p = 15, 15^q = 32", "5", "5.001", "algebra"),
    ("x = {}", "log(log(x)/log(3)) = 2*log(2)", "81", "82", "algebra"),
]


def by_last_resorts_alone(claim):
    """With no sample, so that only the tactics and the kernel stand between a false claim and a proof."""
    with ctx.workprec(128):
        attempt = Attempt(claim, Budget()).afresh(0.5, by_last_resorts)
        proof = attempt.search()
        return proof and attempt.checked(proof)


@pytest.mark.parametrize(("text", "assume", "true", "false", "method"), TWINS, ids=[row[0] for row in TWINS])
def test_the_claim_is_proved_and_its_false_twin_is_not(text, assume, true, false, method):
    right, wrong = (read_claim(text.format(f"({number})"), assume or []).claims[0] for number in (true, false))
    theorem = by_last_resorts_alone(right)
    assert theorem and method in method_of(theorem.proof)
    assert by_last_resorts_alone(wrong) is None


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("(sin(x)/x)^3 > cos(x)", "0 < x, x < 2"),
        ("sqrt(a/(a + 3*b)) + sqrt(b/(b + 3*c)) + sqrt(c/(c + 3*a)) > 0.99", POSITIVE),
        ("u*v = 2", "3^u = 5, 5^v = 9"),
        ("pi > 3 and a^3 + b^3 + c^3 + 3*a*b*c >= a*b*(a + b) + b*c*(b + c) + c*a*(c + a)", POSITIVE),
    ],
)
def test_the_whole_decision_reaches_them(finding, claim, assume):
    assert finding(claim, assume).verdict == "proved"


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("u*v = 2", "3^u = 5, 5^v = 10"),
        ("x = y", "x > 1, y > 1, log(x)*log(y) = 3, x*y = e^4"),
    ],
)
def test_a_system_of_exponentials_gives_a_witness(finding, breaks, claim, assume):
    found = finding(claim, assume)
    assert found.verdict == "refuted" and breaks(read_claim(claim, assume).claims[0], found.witness)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.integers(-3, 3), min_size=6, max_size=6), min_size=6, max_size=8))
def test_a_decomposition_adds_up_to_its_polynomial(rows):
    x, y, z = fmpq_mpoly_ctx.get(("x", 3), "lex").gens()
    basis = [x * x, x * y, x * z, y * y, y * z, z * z]
    lines = [sum(c * monomial for c, monomial in zip(row, basis, strict=True)) for row in rows]
    target = sum(line**2 for line in [*lines, *basis])
    found = decomposed(target, [Block(0, x**0, basis)], [], Budget())
    assert all(weight > 0 for _, weight, _ in found.squares)
    assert sum(weight * line**2 for _, weight, line in found.squares) == target
    assert decomposed(target - (target(1, 1, 1) + fmpq(1, 10)) * x**4, [Block(0, x**0, basis)], [], Budget()) is None
