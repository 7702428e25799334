"""Statements as a question to z3: polynomials over the reals, in the atoms of their normal forms.

The script allows every point at which the statements are true, and perhaps more. So `unsat` shows that there is none,
while a model is only a candidate. z3's own division is never used: a/b > 0 is sent as a*b > 0. A root is tied to its
base, and a kink or a floor to its definition. Any other atom is a free variable, and so is any other statement.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpz

from flexsym.kernel.arithmetic import fraction, rational
from flexsym.kernel.balls import value_of
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.context import Context
from flexsym.kernel.functions import floor
from flexsym.kernel.logic import SIGNS, any_of, both, eq, gap, gt, le, lt, plain
from flexsym.kernel.normal import branches, is_kink
from flexsym.kernel.polynomials import Poly, Ring, is_atom, monomials, quotient
from flexsym.kernel.terms import ONE, ZERO, Node, make, num, plus

MAX_DEGREE = 64
MAX_SPARSE_DEGREE = 256  # of a polynomial with very few terms
_RELATIONS = {signs: op.replace("!=", "distinct") for op, signs in SIGNS.items()}

# Whether z3 says `unsat` to a script, with its variables shuffled by a seed.
Unsatisfiable = Callable[[str, int], bool]


class Script(NamedTuple):
    text: str
    ring: Ring  # its generators are x0, x1, ...
    degree: int


def _number(value: fmpq) -> str:
    text = f"(/ {abs(value.p)!s}.0 {value.q!s}.0)" if value.q != 1 else f"{abs(value.p)!s}.0"
    return f"(- {text})" if value < 0 else text


@lru_cache(maxsize=16384)
def _variables(powers: tuple[fmpz, ...]) -> str:
    return "".join([f" x{k}" * int(n) for k, n in enumerate(powers)])


def _enclosure(constant: Node) -> Iterator[Node]:
    with suppress(GiveUp), ctx.workprec(128):
        ball = arb(value_of(constant))
        if 1e-40 < abs(ball) < 1e40:
            scale = Fraction(10) ** (12 - math.floor(math.log10(abs(fraction(ball)))))
            near = math.floor(fraction(ball) * scale)
            low, high = (near - 1) / scale, (near + 2) / scale
            if rational(low) < ball < rational(high):
                yield both(gt(constant, low), lt(constant, high))


def _definition(context: Context, atom: Node) -> Iterator[Node]:
    if is_kink(atom):
        yield any_of(*(both(condition, eq(atom, value)) for value, condition in branches(atom)))
    elif atom.op == "pow" and atom.args[1] == num(-1):
        yield any_of(both(eq(atom.args[0]), eq(atom)), eq(atom * atom.args[0], 1))
    elif atom.op == "floor":
        u = atom.args[0]
        yield both(le(atom, u), lt(u, atom + 1))
        top, bottom = quotient(u)
        if bottom == ONE and all(context.is_whole(m) for _, m in monomials(top)):  # u is a multiple of 1/parts
            parts = math.lcm(*(c.denominator for c, _ in monomials(top)))
            yield le(u, atom + 1 - Fraction(1, parts))
    elif not atom.free and not atom.has("integral"):
        yield from _enclosure(atom)
        if atom.op == "rootof":
            yield eq(plus(*(c * atom**k for k, c in enumerate(atom.value[0]))))


class _Encoder:
    def __init__(self, context: Context) -> None:
        self.context, self.degree = context, 0
        self.gaps: dict[Node, None] = {}
        self.switches: dict[Node, str] = {}

    def normalised(self, statement: Node) -> Node:
        """With each relation as a normal form against 0."""
        statement = plain(statement)
        if statement.op in ("and", "or"):
            return make(statement.op, *map(self.normalised, statement.args))
        inner = statement.args[0] if statement.op == "not" else statement
        if inner.op == "integer":
            statement = make("=" if inner is statement else "!=", inner.args[0], floor(inner.args[0]))
        if statement.op not in SIGNS:
            self.switches.setdefault(inner, f"p{len(self.switches)}")
            return statement
        op, term = statement.op, self.context.normal(gap(statement))
        if op in (">", "<") and self.context.is_whole(term):
            op, term = (">=", term - 1) if op == ">" else ("<=", term + 1)
        self.gaps[term] = None
        return make(op, term, ZERO)

    def polynomial(self, poly: Poly) -> str:
        if poly.total_degree() > (MAX_DEGREE if len(poly) > 3 else MAX_SPARSE_DEGREE) or len(poly) > 1_500:
            raise GiveUp("a polynomial is too large for z3")
        self.degree = max(self.degree, int(poly.total_degree()))
        pairs = zip(poly.coeffs(), poly.monoms(), strict=True)
        terms = [f"(* {_number(c)} 1.0{_variables(powers)})" for c, powers in pairs]
        return f"(+ 0.0 0.0 {' '.join(terms)})"

    def text(self, ring: Ring, statement: Node) -> str:
        if statement.op in ("and", "or"):
            parts = " ".join(self.text(ring, part) for part in statement.args)
            return f"({'and true' if statement.op == 'and' else 'or false'} {parts})"
        if statement.op == "not":
            return f"(not {self.switches[statement.args[0]]})"
        if statement.op not in SIGNS:
            return self.switches[statement]
        top, bottom = ring.fraction(statement.args[0])
        text = self.polynomial(top)
        if statement.op not in ("=", "!=") and not bottom.is_one():
            signs = self.context.signs(ring.term(bottom))
            if 1 not in signs:
                text = f"(- {text})"
            elif -1 in signs:
                text = f"(* {text} {self.polynomial(bottom)})"
        return f"({_RELATIONS[SIGNS[statement.op]]} {text} 0.0)"

    def about_generator(self, ring: Ring, k: int, base: Node) -> Iterator[str]:
        signs = self.context.signs(base)
        if ring.steps[base].denominator > 1:
            signs -= {-1}
        if signs in _RELATIONS:
            yield f"({_RELATIONS[signs]} x{k} 0.0)"
        elif not signs:
            yield "false"
        if not is_atom(base):
            top, bottom = ring.fraction(base)
            yield f"(= {self.polynomial(ring.generators[base] ** ring.steps[base].denominator * bottom - top)} 0.0)"


def whole_generators(context: Context, ring: Ring) -> list[int]:
    return [k for k, base in enumerate(ring.bases) if ring.steps[base] == 1 and context.table.is_whole(base)]


def encode(context: Context, statements: Iterable[Node], whole: bool = False) -> Script:
    """The statements, which must hold wherever the context's facts do. With `whole`, z3 is told what is whole."""
    encoder, asserted, defined = _Encoder(context), [], set()
    waiting = list(statements)
    while True:
        for statement in waiting:
            with suppress(GiveUp):  # to forget a statement is safe
                asserted.append(encoder.normalised(statement))
        ring = Ring(encoder.gaps)
        new = [base for base in ring.bases if base not in defined and is_atom(base)]
        defined.update(new)
        if not (waiting := [statement for atom in new for statement in _definition(context, atom)]):
            break
    assertions = [line for k, base in enumerate(ring.bases) for line in encoder.about_generator(ring, k, base)]
    for statement in dict.fromkeys(asserted):
        with suppress(GiveUp):
            assertions.append(encoder.text(ring, statement))
    if whole:
        assertions += [f"(is_int x{k})" for k in whole_generators(context, ring)]
    lines = [f"(declare-const x{k} Real)" for k in range(len(ring.bases))]
    lines += [f"(declare-const {name} Bool)" for name in encoder.switches.values()]
    return Script("\n".join(lines + [f"(assert {line})" for line in dict.fromkeys(assertions)]), ring, encoder.degree)
