"""Generated code means what the term means, and `substitute` what a paper means by putting a definition in."""

import ast
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from flexsym import InputError, compare, relation, substitute
from flexsym.generation.identifiers import Identifiers, imports, words_in
from flexsym.generation.python_code import PythonPrinter, wrapped
from flexsym.kernel.terms import make, num, sym
from flexsym.syntax.expressions import to_sympy

LEAVES = [sym("x"), sym("lambda"), sym("sqrt"), num(1), num(3), num(-2), num(Fraction(1, 5))]


@st.composite
def terms(draw, depth=4):
    op = draw(st.sampled_from(["add", "mul", "div", "neg", "pow", "leaf"])) if depth else "leaf"
    if op == "leaf":
        return draw(st.sampled_from(LEAVES))
    if op == "pow":
        return make(op, draw(terms(depth - 1)), draw(st.sampled_from([num(2), num(-1), make("neg", num(2))])))
    count = {"neg": 1, "div": 2}.get(op) or draw(st.integers(2, 3))
    return make(op, *(draw(terms(depth - 1)) for _ in range(count)))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(terms())
def test_the_code_builds_the_same_exact_expression(term):
    identifiers = Identifiers(lambda _: "real=True")
    line = wrapped(f"result = sp.S({PythonPrinter(identifiers)(term)})")
    source = "\n".join([*identifiers.declarations(words_in(line)), line])
    names = {}
    exec("\n".join([*imports(source), source]), names)
    point = {sp.Symbol(name, real=True): sp.Rational(p, 7) for name, p in (("x", 3), ("lambda", 11), ("sqrt", 29))}
    expected = to_sympy(term).subs(point)
    assert not expected.is_finite or names["result"].subs(point) == expected
    assert not names["result"].has(sp.Float)


def test_a_long_line_is_broken_only_between_tokens():
    line = 'paper.claim("1", f(' + " + ".join(["alpha*beta"] * 30) + '), says="' + "a, b - c " * 20 + '")'
    assert wrapped(line).count("\n") > 2
    assert ast.dump(ast.parse(wrapped(line))) == ast.dump(ast.parse(line))


x, y, h, H = sp.symbols("x y h H", positive=True)
f, g = sp.symbols("f g", cls=sp.Function)
s = sp.IndexedBase("s")


@pytest.mark.parametrize(
    ("expr", "definitions", "expected"),
    [
        (sp.Derivative(H, x), [(H, h * x**2)], 2 * h * x),
        (f(y, x), [(f(x, y), x - y)], y - x),
        (f(2 * y), [(H, h * x), (f(x), H + g(x)), (g(x), x**2)], 2 * h * y + 4 * y**2),
        (sp.Derivative(f(y), y, 2), [(sp.Derivative(f(x), x), x**3)], 3 * y**2),
        (sp.Subs(sp.Derivative(f(x), x), x, 3), [(sp.Derivative(f(x), x), x**2)], 9),
        (f(0) + f(1), [(f(0), h)], h + f(1)),
        (s[2] + s[y], [(s[x], h**x)], h**2 + h**y),
        (x, [(x, y + 1), (y, x + 1)], x + 2),
    ],
)
def test_substitute(expr, definitions, expected):
    assert substitute(expr, *(relation(left, "=", right) for left, right in definitions)).doit() == expected


def test_compare_decides_matrices_entry_by_entry_and_reads_no_text():
    hessian = sp.hessian(x**2 * y, [x, y])
    assert compare(hessian, "=", sp.Matrix([[2 * y, 2 * x], [2 * x, 0]])).finding.verdict == "proved"
    assert compare(hessian, "=", sp.Matrix([[2 * y, 2 * x], [x, 0]])).finding.verdict == "refuted"
    assert compare(x, "<", y, assume=[x + 1 < y]).finding.verdict == "proved"
    with pytest.raises(InputError):
        compare("__import__('os')", "=", x)
