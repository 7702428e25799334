"""Bad input is refused with a message, never with a traceback; doubtful input is read both ways."""

import random
from contextlib import suppress

import pytest

from flexsym.core.errors import InputError, ReadError
from flexsym.core.printing import to_latex
from flexsym.syntax.claims import read_claim
from flexsym.syntax.readings import read

PIECES = r"""\frac \sqrt [ ] ( ) { } ^ _ | \left \right . , ' * + - = < / ! & \\ \, \text \mathrm d \partial \int \sum
\begin{cases} \end{cases} \log \min \hat \over \infty \% x f e 1 0 .5 1e3 \{ \} \lfloor diff( sum( cases( at( and not
integer in ² ⁻ ₁ θ ς ½ √ ∞ ٣ é ~ {} ^+ ^* |_ $ % ≈ := f(x) x[1] real"""
TOO_MUCH = {
    "length": "x + " * 6000 + "x = 1",
    "brackets": "(" * 5000 + "x" + ")" * 5000 + " = 1",
    "braces": "$" + "{" * 5000 + "x" + "}" * 5000 + " = 1",
    "signs": "-" * 9000 + "x = 1",
    "tower": "x^" * 500 + "x = 1",
    "accents": r"\hat" * 3000 + " x = 1",
    "logarithms": r"\ln" * 500 + " x = 1",
    "digits": "1" * 1001 + " = 1",
    "power of ten": "1e1001 = 1",
    "derivatives": "diff(" * 50 + "x" + ", x, 20)" * 50 + " = 1",
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_long_or_deep_is_refused_at_once(name, within_calls):
    with within_calls(2_000_000), pytest.raises(InputError):
        read_claim(TOO_MUCH[name])


def test_too_many_assumptions_are_refused():
    with pytest.raises(InputError, match="limit is 200"):
        read_claim("x = 1", ["x > 0"] * 201)


@pytest.mark.parametrize(
    ("source", "column"),
    [("x + * 2", 5), ("(x + 1", 1), ("x = 1 @ 2", 7), (r"x \pm 1", 3), (r"$x^23", 4), (r"a \over b \over c", 3)],
)
def test_a_refusal_points_at_its_column(source, column):
    with pytest.raises(ReadError) as caught:
        read(source)
    assert caught.value.column == column


def test_noise_is_read_or_refused():
    chance, pieces = random.Random(0), PIECES.split()
    for _ in range(1500):
        source = "".join(chance.choice(pieces) + chance.choice(["", " "]) for _ in range(chance.randint(1, 7)))
        for claim, assume, latex in (
            (source + " = 1", [], True),
            (source + " = 1", [], False),
            ("x = 1", source, None),
        ):
            with suppress(InputError):
                statement = read_claim(claim, assume, latex).claims[0].statement
                assert str(statement) and to_latex(statement)


@pytest.mark.parametrize(
    ("claim", "assume", "count"),
    [
        ("1/2x = y", [], 2),
        ("f(x) = 1", [], 2),
        (r"2\frac12 = x", [], 2),
        ("log(x) > 1", "e < x", 2),
        ("log(x) > 1", "x > e", 1),
        ("e*x > 0", "0 < e < x", 1),
    ],
)
def test_doubtful_notation_has_every_reading(claim, assume, count):
    assert len(read_claim(claim, assume).claims) == count


@pytest.mark.parametrize(
    ("source", "integrand"),
    [(r"\int_0^1 d\,dt", "d"), (r"\int_0^1 d\,\mathrm{d}t", "d"), (r"\int_0^1 d x\,\mathrm{d}t", "d*x")],
)
def test_a_variable_named_d_is_no_differential(source, integrand):
    assert str(read(source)) == f"integrate({integrand}, (t, 0, 1))"


@pytest.mark.parametrize(
    ("claim", "assume", "cause"),
    [
        ("sum(p_j, (j, 1, n)) > 0", ["n integer", "n >= 1", "p_i > 0"], "p_i looks like a member"),
        ("integrate(f(t), (t, 0, 1)) > 0", ["f(t) > 0"], "call or a product"),
        ("g(y) > 0", ["g(x) > 0"], "call or a product"),
    ],
)
def test_an_assumption_that_would_miss_its_subject_is_refused(claim, assume, cause):
    with pytest.raises(InputError, match=cause):
        read_claim(claim, assume)


@pytest.mark.parametrize(
    ("claim", "assume", "cause"),
    [
        ("n!=n*(n-1)!", [], "factorial"),
        (r"\operatorname{foo} x = x", [], "foo is not a known function"),
        ("erfi x = 1", [], "erfi is not a known function"),
        ("limsup(t, t, 0) = 0", [], "limsup is not a known function"),
        (r"\mathbb{E}[2] = 2", [], "an expectation needs"),
        (r"\mathsf{E}[2] = 2", [], "an expectation needs"),
        (r"a + b + \dots + n = 1", [], "no single simple pattern"),
        ("f^{-1}(f(x)) = x", ["f(x) = 2x"], "its inverse"),
        ("diff(y, x) = 2", ["y - 2*x = 0"], "ties y to x"),
    ],
)
def test_what_would_be_misread_is_refused(claim, assume, cause):
    with pytest.raises(InputError, match=cause):
        read_claim(claim, assume)


@pytest.mark.parametrize(
    ("claim", "assume", "expected"),
    [
        ("x!=0", [], ["x != 0"]),
        (r"a {\color{red} + b} = c", [], ["a + b = c"]),
        (r"2{a + b} = c\,", [], ["2*(a + b) = c", "2*a + b = c"]),
        (r"\frac{d}{dx} x^2|_{x=1} = 2", [], ["at(diff(x^2, x), x, 1) = 2"]),
        (r"\sum_{i=1}^2 T_{iC} = T_{1C}", [], ["sum(T_C[i], (i, 1, 2)) = T_C[1]"]),
        (r"\sum_{j=1}^2 x_{1j} = x_{11}", [], ["sum(x_1[j], (j, 1, 2)) = x_1[1]"]),
        (r"\sum_{i=1}^2 p_{2i} = p_2", [], ["sum(p_2[i], (i, 1, 2)) = p_2", "sum(p[2*i], (i, 1, 2)) = p[2]"]),
        (r"\int_0^1 y\,dx = 1", ["y = x^2"], ["integrate(x^2, (x, 0, 1)) = 1"]),
    ],
)
def test_traps_have_their_right_readings(claim, assume, expected):
    assert [str(one.statement) for one in read_claim(claim, assume).claims] == expected
