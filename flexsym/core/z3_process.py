"""One question to z3, asked where a crash can do no harm.

z3 is native code, and some polynomials make it die of a segmentation fault. A worker is there to be lost, so it asks
z3 directly. Any other process is the user's own: it asks a small child, which loads z3 and nothing else.
"""

from __future__ import annotations

import atexit
import sys
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from flexsym.core.worker import _START, Stopped, Worker
from flexsym.kernel.budget import Budget, GiveUp

SECONDS = 30  # z3 can overrun its own limit on work
IN_WORKER = _START in sys.orig_argv
_CHILD = Worker()
atexit.register(_CHILD.close)

_REFUTED: dict[str, None] = {}  # the latest scripts to which z3 said `unsat`
MOST_REMEMBERED = 2_000


@dataclass(frozen=True)
class Question:
    script: str  # in SMT-LIB
    limit: int  # on z3's count of its work
    seed: int = 0  # any but 0 shuffles the variables
    whole: bool = False  # whether the script has whole numbers
    wanted: tuple[str, ...] = ()  # the variables whose values are asked for
    bare: bool = False  # whether to leave out z3's simplifier, which is mostly quicker


@dataclass(frozen=True)
class Root:
    """The `index`th real root of a polynomial, counted from 1. The coefficients are rationals, lowest first."""

    coefficients: tuple[str, ...]
    index: int


Answer = list[str | Root] | bool | None  # the wanted values at a model; False if there is none; None if z3 cannot tell


def _value(number: Any) -> str | Root:
    import z3

    if z3.is_algebraic_value(number):
        if len(coefficients := number.poly()) <= 9:
            return Root(tuple(c.as_string() for c in coefficients), number.index())
        number = number.approx(30)
    return str(number.as_string())


@cache
def _shared_context() -> Any:
    import z3

    return z3.Context()


@lru_cache(maxsize=16)
def _bare_nlsat(seed: int) -> Any:
    import z3

    return z3.With(z3.Tactic("nlsat", _shared_context()), shuffle_vars=bool(seed), seed=seed)


def _solver(question: Question) -> Any:
    """z3's simplifier depends on what its context has seen before, so it gets a new one. Bare nlsat does not."""
    import z3

    if question.whole:
        return z3.SimpleSolver(z3.Context())
    if question.bare:
        return _bare_nlsat(question.seed).solver()
    nlsat = z3.Tactic("qfnra-nlsat", z3.Context())
    return z3.With(nlsat, shuffle_vars=bool(question.seed), seed=question.seed).solver()


@lru_cache(maxsize=MOST_REMEMBERED)
def answer_here(question: Question) -> Answer:
    import z3

    try:
        solver = _solver(question)
        solver.set("rlimit", question.limit)
        solver.set("ctrl_c", False)  # or z3 takes an interrupt for itself, and merely answers "unknown"
        solver.from_string(question.script)
        outcome = solver.check()
        if outcome != z3.sat:
            return False if outcome == z3.unsat else None
        model = solver.model()
        return [_value(model.eval(z3.Real(name, solver.ctx), True)) for name in question.wanted]
    except z3.Z3Exception as error:
        raise GiveUp(f"z3 declined: {error}") from None


def _asked(question: Question, budget: Budget) -> Answer:
    if IN_WORKER:
        return answer_here(question)
    try:
        answer: Answer = _CHILD.call(f"{__name__}:answer_here", question, limit=SECONDS * max(budget.effort, 1))
    except Stopped:
        return None
    return answer


def ask(question: Question, budget: Budget) -> Answer:
    answer = _asked(question, budget)
    if answer is False:
        _REFUTED[question.script] = None
        if len(_REFUTED) > MOST_REMEMBERED:
            del _REFUTED[next(iter(_REFUTED))]
    return answer


def is_unsatisfiable(script: str, seed: int, budget: Budget) -> bool:
    """For the kernel. Another version of z3 may need more work, so it gets more room and more seeds than a search."""
    if script in _REFUTED:
        return True
    whole = "(is_int " in script
    for limit in (300_000, 5_000_000):
        bare = [] if whole else [Question(script, limit, seed, bare=True)]
        for question in (*bare, *(Question(script, limit, seed + shift, whole) for shift in range(5))):
            if (answer := ask(question, budget)) is not None:
                return answer is False
    return False
