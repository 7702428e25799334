"""Terms that come from a proof file. Nothing about them is taken for granted: not their shape, and not their size."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz_poly

from flexsym.core.errors import InputError
from flexsym.kernel.arithmetic import fraction
from flexsym.kernel.sorts import Sorts
from flexsym.kernel.terms import APPROACHES, ENDLESS, Node

MAX_DEPTH = 200
MAX_SIZE = 1_000_000  # parts, with each shared part counted as often as it stands
MAX_DIGITS = 20_000
MAX_ROOT_DEGREE, MAX_ROOT_BITS = 32, 512

NAMED = (
    "sym",
    "const",
    "text",
    "law",
    "apply",
    "index",
    "diff",
    "at",
    "sum",
    "product",
    "integral",
    "forall",
    *APPROACHES,
)


def stored_number(text: object) -> Fraction:
    """From `-3` or `-3/4`."""
    if not isinstance(text, str) or not re.fullmatch(r"-?[0-9]+(?:/[1-9][0-9]*)?", text):
        raise InputError('a number is written as text, such as "-3/4"')
    if len(text) > MAX_DIGITS:
        raise InputError(f"a number has more than {MAX_DIGITS:,} digits")
    return fraction(fmpq(text))  # Python's own `int` refuses a very long number


def stored_root(numbers: list[Fraction]) -> tuple[tuple[int, ...], int]:
    """The value of a `rootof`, from which real root it is and the coefficients."""
    if not 3 <= len(numbers) <= MAX_ROOT_DEGREE + 2 or any(number.denominator > 1 for number in numbers):
        raise InputError(f"a root needs its index and whole coefficients, of a degree from 1 to {MAX_ROOT_DEGREE}")
    index, *coefficients = map(int, numbers)
    if coefficients[-1] == 0 or fmpz_poly(coefficients).height_bits() > MAX_ROOT_BITS:
        raise InputError(f"a root's last coefficient is 0, or one has more than {MAX_ROOT_BITS:,} bits")
    return tuple(coefficients), index


class TermStore:
    """Makes terms from their parts, and keeps one copy of each.

    With `takes_forms`, a term need not be one of the kernel's. What a reduction makes of it must still be.
    """

    def __init__(self, takes_forms: bool = False) -> None:
        self.takes_forms = takes_forms
        self._terms: dict[Node, tuple[Node, int]] = {}  # each with its depth
        self._sorts = Sorts()

    def term(self, op: str, args: list[Node], value: Any = None) -> Node:
        if op in NAMED and (not isinstance(value, str) or not value):
            raise InputError(f"{op} needs a name")
        term = Node(op, tuple(args), value)
        depth = 1 + max((self._terms[arg][1] for arg in args), default=0)
        if depth > MAX_DEPTH:
            raise InputError(f"a term is more than {MAX_DEPTH} operations deep")
        if term.size > MAX_SIZE:
            raise InputError(f"a term has more than {MAX_SIZE:,} parts")
        if term not in self._terms:
            is_exempt = op in ("law", "text") or term in ENDLESS or self.takes_forms
            if not is_exempt and not self._sorts.of(term):
                raise InputError(f"{op[:40]!r} is not an operation, or has the wrong number or kind of arguments")
            self._terms[term] = term, depth
        return self._terms[term][0]
