"""Guesses at the closed forms of finite sums and integrals. Whoever uses one must prove it."""

import sympy as sp
from sympy.concrete.gosper import gosper_sum

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ENDLESS, RANGES, Node, sym
from flexsym.prover.antiderivatives import antiderivative_of, known_signs
from flexsym.prover.declining import unless_declined
from flexsym.prover.goals import Prover
from flexsym.syntax.expressions import to_sympy
from flexsym.syntax.symbolic import from_sympy

# SymPy's work cannot be counted. It grows with a term's size and degree, and with the distances between its roots.
MAX_SIZE, MAX_DEGREE, MAX_NUMBER = 30, 12, 12


def _is_easy(body: sp.Expr, k: sp.Symbol) -> bool:
    """Whether it has small numbers and a low degree wherever k stands, and its exponents are linear in k."""
    powers = [power.as_base_exp() for power in body.atoms(sp.Pow, sp.exp) if power.has(k)]
    if any(exponent.diff(k).has(k) for _, exponent in powers):
        return False
    if sum(abs(exponent) for _, exponent in powers if exponent.is_Rational) > MAX_DEGREE:
        return False
    lines = [part for part in body.atoms(sp.Add, sp.factorial, sp.binomial, sp.gamma) if part.has(k)]
    return all(abs(number) <= MAX_NUMBER for line in lines for number in line.atoms(sp.Rational))


def _by_gosper(body: sp.Expr, limits: sp.Tuple) -> sp.Expr | None:
    """Gosper's algorithm, on the whole term or else on each of its parts. It needs exp(r*k) as a power of a symbol."""
    k = limits[0]
    ratios = {growth: sp.Dummy(positive=True) for growth in body.atoms(sp.exp) if growth.has(k)}
    body = body.xreplace({growth: growth.subs(k, 0) * ratio**k for growth, ratio in ratios.items()})
    for parts in dict.fromkeys([(body,), sp.Add.make_args(sp.expand_mul(body))]):
        totals = [gosper_sum(part, limits) for part in parts]
        if None not in totals:
            return sp.Add(*totals).subs({ratio: sp.exp(growth.args[0].diff(k)) for growth, ratio in ratios.items()})
    return None


def _closed_sum(ranged: Node) -> Node | None:
    """Of a sum or a product. SymPy sees symbols for the limits, so that it never writes the terms out."""
    if ranged.size > MAX_SIZE or ranged.args[0].has("apply", "index", "cases", *RANGES):
        return None
    k, low, high = (sp.Symbol(name, integer=True) for name in (ranged.value, "#low", "#high"))
    with unless_declined():
        body = to_sympy(ranged.args[0], {ranged.value: k})
        if _is_easy(body, k):
            limits = sp.Tuple(k, low, high)
            total = _by_gosper(body, limits) if ranged.op == "sum" else sp.product(body, limits)
            if total is not None and not total.has(sp.Sum, sp.Product):
                return from_sympy(total).put({"#low": ranged.args[1], "#high": ranged.args[2]})
    return None


def with_closed_ranges(term: Node, prover: Prover) -> Node:
    """Raises GiveUp if one of them has no guess."""

    def closed(part: Node) -> Node:
        if not part.is_range or any(end in ENDLESS for end in part.args[1:]):
            return part
        body, low, high = part.args
        if part.op != "integral":
            guess = _closed_sum(part)
        elif found := antiderivative_of(body, sym(part.value), known_signs(prover.context, body)):
            guess = found.put({part.value: high}) - found.put({part.value: low})
        else:
            guess = None
        if guess is None:
            raise GiveUp(f"{part} has no closed form")
        return guess

    return term.rewrite(closed)
