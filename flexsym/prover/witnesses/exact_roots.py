"""The roots of an assumed equation in one variable, by SymPy, where that is sure to be quick."""

from collections.abc import Iterator

import sympy as sp

from flexsym.kernel.budget import Budget
from flexsym.kernel.context import Context
from flexsym.kernel.opening import with_derivatives
from flexsym.kernel.polynomials import Ring
from flexsym.kernel.terms import Node
from flexsym.prover.declining import unless_declined
from flexsym.syntax.expressions import to_sympy
from flexsym.syntax.symbolic import from_sympy

_INVERTED = (sp.exp, sp.log, sp.Abs, sp.sin, sp.cos, sp.atan)


def _is_small(term: Node) -> bool:
    """Whether it is small enough, once expanded, for SymPy's own polynomials and numbers."""
    normal = Context(Budget()).normal(term)
    huge = (part.op in ("factorial", "binomial") and not part.free for part in normal.walk())
    return not any(huge) and all(len(p) <= 500 and p.total_degree() <= 200 for p in Ring([normal]).fraction(normal))


def _is_easy(expr: sp.Expr, x: sp.Symbol) -> bool:
    """Whether SymPy solves it at once. Its work cannot be counted, so it gets nothing else."""
    if any(abs(n.p) + n.q > 10**40 for n in expr.atoms(sp.Rational)):
        return False
    if any(call.has(x) and not isinstance(call, _INVERTED) for call in expr.atoms(sp.Function)):
        return False
    powers = [power.exp for power in expr.atoms(sp.Pow) if power.base.has(x)]
    calls = [call for call in expr.atoms(sp.Function, sp.Pow) if (call.exp if call.is_Pow else call).has(x)]
    if expr.count(x) == 1:
        return all(power.is_Rational and abs(power.p) <= 4 for power in powers)
    return not calls and all(power in (2, sp.S.Half) for power in powers) and len(powers) <= 2


def _roots(expr: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """An exponential is undone first, since SymPy would take exp(10^8*x) for a power of exp(x), and write that out."""
    growth = max((call for call in expr.atoms(sp.exp) if call.has(x)), key=sp.count_ops, default=None)
    if growth is None:
        return [found[x] for found in sp.solve(expr, x, check=False, simplify=False, dict=True) if x in found]
    level = sp.Dummy(positive=True)
    levels = _roots(expr.xreplace({growth: level}), level)
    return [root for value in levels if value.is_positive for root in _roots(growth.args[0] - sp.log(value), x)]


def exact_roots(gap: Node, name: str) -> Iterator[Node]:
    """Candidates for the values of `name` at which `gap` is 0."""
    x = sp.Symbol(name, real=True)
    with unless_declined():
        gap = with_derivatives(gap)
        if not _is_small(gap):
            return
        top = sp.numer(sp.together(to_sympy(gap, {name: x})))
        plain = top.is_polynomial(x) and sp.Poly(top, x).domain in (sp.ZZ, sp.QQ)
        if plain and sp.degree(top, x) <= 30:
            yield from map(from_sympy, reversed(sp.Poly(top, x).real_roots()))
        elif not plain and sp.count_ops(top) < 16 and _is_easy(top, x):
            yield from map(from_sympy, _roots(top, x))
