"""Estimates of series, and of integrals that Arb cannot enclose. An estimate guides a search, and proves nothing."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

from flint import arb, ctx, fmpq

from flexsym.kernel.arithmetic import Value, sign_of, sure_sign
from flexsym.kernel.balls import Evaluator
from flexsym.kernel.budget import Budget, GiveUp, Undefined
from flexsym.kernel.terms import BINDERS, INFINITY, Node, make, minus, num, sym

INFINITE_ENDS = {INFINITY: math.inf, -INFINITY: -math.inf}


class Estimator(Evaluator):
    """An evaluator that estimates rather than give up, and is then no longer `rigorous`.

    With `ties`, two sides that rounding cannot tell apart count as equal.
    """

    def __init__(self, budget: Budget | None = None, ties: bool = False) -> None:
        super().__init__(budget)
        self.ties, self.rigorous = ties, True
        self.guessed = False  # whether a tie has been assumed

    def compare(self, relation: Node, point: Mapping[str, Value]) -> int:
        gap = self.value(relation.args[0], point) - self.value(relation.args[1], point)
        if (sign := sign_of(gap)) is not None:
            return sign
        if self.ties and gap.is_finite():
            self.guessed = True
            return 0
        return sure_sign(gap)

    def operands(self, node: Node, point: Mapping[str, Value]) -> list[Value]:
        args = super().operands(node, point)
        if isinstance(args[0], arb) and node.op in ("floor", "ceil", "sign", "sqrt", "pow"):
            args[0] = self._settled(node, args, point)
        return args

    def _settled(self, node: Node, args: list[Value], point: Mapping[str, Value]) -> Value:
        """The operand, made exact if it lies just where the operation jumps or ends, which its ball cannot show."""
        ball = args[0]
        if node.op == "pow" and isinstance(args[1], fmpq) and args[1].q == 1 and args[1] > 0:
            return ball
        whole = ball.unique_fmpz() if ball.contains_integer() and abs(ball) < 2**64 else None
        if whole is None or (whole != 0 and node.op not in ("floor", "ceil")) or ball.is_exact():
            return ball
        if (
            ball.rad() < arb(2) ** (-ctx.prec // 2)
            and self.compare(make("=", node.args[0], num(int(whole))), point) == 0
        ):
            return fmpq(whole)
        return ball

    def series(self, node: Node, point: Mapping[str, Value]) -> Value:
        return _settled_total(self, node, point) if node.args[2] == INFINITY else super().series(node, point)

    def integral(self, node: Node, point: Mapping[str, Value]) -> Value:
        try:
            return super().integral(node, point)
        except Undefined:
            raise
        except GiveUp:
            return _estimated(self, node, point)


class Differences(Estimator):
    """Takes each derivative as a difference quotient, which needs no formula to hold at the point."""

    def value(self, node: Node, point: Mapping[str, Value]) -> Value:
        if node.op != "diff":
            return super().value(node, point)
        step = fmpq(1, 10**20)
        moved = ({**point, node.value: point[node.value] + k * step} for k in (-1, 1))
        left, right = (arb(self.value(node.args[0], place)) for place in moved)
        self.rigorous = False
        return (right - left) / (2 * step) * arb(1, 1e-6) + arb(0, 1e-6)


def _lines(node: Node, t: str) -> Iterator[Node]:
    """The sums and comparisons in t, outermost first, such as the t - 100 of exp(-(t - 100)^2)."""
    if t in node.free and not node.is_range:
        if node.op == "add" or node.is_relation:
            yield node if node.op == "add" else minus(*node.args)
        for arg in node.args:
            yield from _lines(arg, t)


def _cuts(evaluator: Estimator, node: Node, point: Mapping[str, Value], low: float, high: float) -> set[float]:
    """Where to cut a long range, so that no peak or step is overlooked: around the root of each linear part."""
    cuts = {0.0} if math.isinf(low) and math.isinf(high) else set()  # two tails must not cancel
    for line in list(dict.fromkeys(_lines(node.args[0], node.value)))[:8]:
        with suppress(GiveUp, KeyError):
            a, b, c = (float(arb(evaluator.value(line, {**point, node.value: arb(k)}))) for k in (1, 2, 5))
            if a != b and math.isclose(4 * (b - a), c - a):
                root, width = 1 - a / (b - a), 8 / abs(b - a)
                ends = [end for end in (low, high) if math.isfinite(end)] or [0.0]
                if max(abs(root - end) for end in ends) > 2 * width:
                    cuts.update((root - width, root, root + width))
    return {cut for cut in cuts if low < cut < high}


def _estimated(evaluator: Estimator, node: Node, point: Mapping[str, Value]) -> arb:
    from scipy.integrate import quad

    def integrand(t: float) -> float:
        evaluator.budget.spend("terms", 1 + node.args[0].size / 4)
        return float(arb(evaluator.value(node.args[0], {**point, node.value: arb(t)})))

    low, high = (INFINITE_ENDS.get(limit) or float(arb(evaluator.value(limit, point))) for limit in node.args[1:])
    if any(
        math.isinf(end) and limit not in INFINITE_ENDS for end, limit in zip((low, high), node.args[1:], strict=True)
    ):
        raise GiveUp("a limit is too large for an estimate")
    with warnings.catch_warnings(), ctx.workprec(80):
        warnings.simplefilter("ignore")
        cuts = _cuts(evaluator, node, point, min(low, high), max(low, high))
        ranges = pairwise([low, *sorted(cuts, reverse=high < low), high])
        results: Any = [quad(integrand, *ends, full_output=True, limit=100) for ends in ranges]
    if any(len(result) > 3 or not math.isfinite(result[0]) for result in results):
        raise GiveUp("the integral did not converge")
    evaluator.rigorous = False
    return sum(arb(value, 100 * error + 1e-7 * abs(value) + 1e-9) for value, error, _ in results)


def _with_rounded_bases(evaluator: Estimator, node: Node, point: dict[str, Value]) -> Node:
    """The series with a ball, which `point` gains, for the base of each r^k: exact powers would grow too long."""

    def rounded(part: Node) -> Node:
        if part.op != "pow" or node.value not in part.args[1].free or node.value in part.args[0].free:
            return part
        name = f"base {len(point)}"
        point[name] = arb(evaluator.value(part.args[0], point))
        return part.with_args((sym(name), part.args[1]))

    return node if node.args[0].has(*BINDERS, "diff", "cases") else node.rewrite(rounded)


def _extrapolated(totals: list[arb]) -> list[arb]:
    """Richardson's last two estimates, from totals of twice as many terms each, whose error is a series in 1/n."""
    for k in range(1, len(totals) - 1):
        totals = [(2**k * later - earlier) / (2**k - 1) for earlier, later in pairwise(totals)]
    return totals


def _settled_total(evaluator: Estimator, node: Node, point: Mapping[str, Value]) -> Value:
    """An estimate, for a series whose partial sums have plainly settled."""
    start, point = evaluator.value(node.args[1], point), dict(point)

    def partial(count: int) -> arb:
        finite = node.with_args((*node.args[:2], sym("the end")))
        return arb(evaluator.value(finite, {**point, "the end": start + count}))

    def is_small(count: int, total: arb) -> bool:
        """Whether the terms have died away by then, and do not merely cancel."""
        term = arb(evaluator.value(node.args[0], {**point, node.value: start + count}))
        return bool(abs(term - 1) <= 1e-9 if node.op == "product" else abs(term) <= 1e-9 * abs(total))

    half, whole = partial(100), partial(200)
    count: int | None = 200
    if not abs(whole - half) <= 1e-9 * abs(whole):  # a ratio near 1 needs more terms
        node = _with_rounded_bases(evaluator, node, point)
        count = next((n for n in (400, 800, 1600, 3200, 6400) if is_small(n // 2, whole / n)), None)
        if count is not None:
            half, whole = partial(count // 2), partial(count)
        elif node.op == "sum" and abs(whole - half) < 0.6 * abs(half - partial(50)):
            half, whole = _extrapolated([partial(12 * 2**k) for k in range(8)])
            count = 10**12
    if count is None or not abs(whole - half) <= 1e-9 * abs(whole) or not is_small(count, whole):
        raise GiveUp("the series has not settled")
    evaluator.rigorous = False
    return whole * arb(1, 1e-7)
