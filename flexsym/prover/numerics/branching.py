"""Branch and bound: the search for the cuts that the kernel's rules `boxes` and `descartes` take."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeVar

from flint import arb, ctx

from flexsym.kernel.arithmetic import rational, sign_of
from flexsym.kernel.boxes import PRECISION, Bounder, Box, exceeds, narrowed
from flexsym.kernel.budget import Budget
from flexsym.kernel.descartes import RationalRelation
from flexsym.kernel.intervals import INF, Enclosure, Interval, enclose
from flexsym.kernel.logic import le, negated
from flexsym.kernel.terms import Node, num, sym

T = TypeVar("T")
_MOST_BITS = 1100  # of a cut, which is then beyond the range of floats


def branch_and_bound(whole: T, bound: Callable[[T], Any], split: Callable[[T], Sequence[T]], boxes: int) -> list[T]:
    """Split the part with the lowest bound, at most `boxes` times. Returns the parts that are left, which cover the
    whole. A part stays as it is if `split` returns nothing for it.

    >>> def halves(part):
    ...     low, high = part
    ...     return [(low, (low + high) / 2), ((low + high) / 2, high)] if low < 1 else []
    >>> sorted(branch_and_bound((0, 8), min, halves, 3))
    [(0, 1.0), (1.0, 2.0), (2.0, 4.0), (4.0, 8)]
    """
    order = itertools.count()
    waiting, kept = [(bound(whole), next(order), whole)], []
    while waiting and boxes > 0:
        part = heapq.heappop(waiting)[2]
        if halves := split(part):
            boxes -= 1
            for half in halves:
                heapq.heappush(waiting, (bound(half), next(order), half))
        else:
            kept.append(part)
    return kept + [part for _, _, part in waiting]


@dataclass
class Piece:
    """A box in a tree of cuts. `low` is a bound on it, which the alternative with this `index` gives."""

    box: Box
    low: Any
    index: int = 0
    cut: Node | None = None
    halves: list[Piece] = field(default_factory=list)

    def cuts(self, is_enough: Callable[[Any], bool]) -> Iterator[Node]:
        """The tree as a rule takes it. A branch ends as soon as its bound is enough."""
        waiting = [self]
        while waiting:
            piece = waiting.pop()
            if piece.cut is None or not piece.halves or is_enough(piece.low):
                yield num(piece.index)
            else:
                yield piece.cut
                waiting += reversed(piece.halves)


def _halves(box: Box, cut: Node) -> list[Box]:
    return [narrowed(box, cut), narrowed(box, negated(cut))]


def _through_middle(box: Box, name: str) -> Node:
    return le(sym(name), box[name].middle)


def _is_extreme(cut: Node) -> bool:
    """Whether a search has closed in on a pole or an endless side, where each further cut is slower and no better."""
    place = cut.args[1].value
    return bool(max(place.numerator.bit_length(), place.denominator.bit_length()) > _MOST_BITS)


def _first_inside(box: Box, cuts: Sequence[Node]) -> Node | None:
    """The first of these cuts that leaves some of the box on each side."""
    for cut in cuts:
        sides = [half[cut.args[0].value] for half in _halves(box, cut)]
        if all(s.low < s.high or (s.low == s.high and s.low_closed and s.high_closed) for s in sides):
            return cut
    return None


def _steepest(box: Box, slopes: Sequence[Interval]) -> str | None:
    """The variable along which the term can change most, or else the widest. Endless ones take turns."""
    weights = {}
    for (name, side), slope in zip(box.items(), slopes, strict=True):
        if side.low < side.high:
            whole = enclose(side.low, side.high)
            width, steep = float(whole.high - whole.low), float(max(abs(slope.low), abs(slope.high)))
            size = 1e-300 + abs(float(enclose(side.middle).low))
            weights[name] = width * steep if width and steep else 0.0, width / size, -size
    return max(weights, key=weights.__getitem__, default=None)


class Minimiser:
    """The search for a lower bound on a term, by intervals, at the points of a box where no `excluded` one holds.

    Those are inequalities `term > number` or `term >= number`. A minorant is a term that is never above the first at
    such a point. A Lagrangian is one, and is much the tighter near an active constraint. The tree's alternatives are
    the term, the minorants, and then the excluded.
    """

    def __init__(
        self,
        terms: Sequence[Node],
        box: Box,
        excluded: Sequence[Node] = (),
        functions: Mapping[str, Enclosure] | None = None,
    ) -> None:
        self.high = INF  # the least value that was met, rounded up
        self.point: dict[str, Fraction] = {}  # where that was
        self.boxes = 0
        with ctx.workprec(PRECISION):
            self._bounders = [Bounder(term, list(box), functions) for term in terms]
            self._excluded = [(item, Bounder(item.args[0], list(box), functions)) for item in excluded]
            self.tree = self._examined(box)

    def _in_doubt(self, box: Box) -> list[int]:
        """The exclusions that may hold somewhere in the box."""
        sides = [enclose(side.low, side.high) for side in box.values()] if self._excluded else []
        return [k for k, (item, term) in enumerate(self._excluded) if exceeds(term.value(sides)[0].high, item)]

    def _examined(self, box: Box) -> Piece:
        doubts = self._in_doubt(box)
        for k in doubts:
            item, bounder = self._excluded[k]
            if exceeds(bounder(box).low, item):
                return Piece(box, INF, len(self._bounders) + k)
        bounds = [bounder(box) for bounder in self._bounders]
        index = max(range(len(bounds)), key=lambda k: bounds[k].low)
        if doubts:  # the lowest face may be excluded
            _, *slopes = self._bounders[0].with_slopes([enclose(side.low, side.high) for side in box.values()])
            face, slopes = box, slopes or bounds[0].slopes
        else:
            _, face, slopes = bounds[0]
        if bounds[index].low < self.high:
            self._try({name: side.middle for name, side in face.items()}, doubts)
        name = _steepest(face, slopes)
        return Piece(box, bounds[index].low, index, _through_middle(box, name) if name else None)

    def _try(self, point: dict[str, Fraction], doubts: list[int]) -> None:
        spot = [enclose(value) for value in point.values()]
        value, tests = self._bounders[0].value(spot)[0].high, (self._excluded[k] for k in doubts)
        if value < self.high and not any(exceeds(term.value(spot)[0].high, item) for item, term in tests):
            self.high, self.point = value, point

    def search(self, boxes: int, is_enough: Callable[[arb], bool], target: arb = -INF) -> arb:
        """The bound, once it is enough, or a value is below `target`, or after so many boxes. It holds in each case."""
        finished = False

        def split(part: tuple[arb, Piece]) -> list[tuple[arb, Piece]]:
            nonlocal finished
            low, piece = part
            if finished or piece.cut is None or _is_extreme(piece.cut) or is_enough(low) or self.high < target:
                finished = True  # this part is the lowest, so no other cut would raise the bound
                return []
            self.boxes += 1
            piece.halves = [self._examined(half) for half in _halves(piece.box, piece.cut)]
            return [(max(low, half.low), half) for half in piece.halves]

        with ctx.workprec(PRECISION):
            parts = branch_and_bound((self.tree.low, self.tree), lambda part: part[0], split, boxes)
        return min(low for low, _ in parts)


def _fails_at(relation: RationalRelation, point: Mapping[str, Fraction]) -> bool:
    weights = [weight for name in relation.top.names for weight in (rational(point[name]), 1)]
    above, below = (part.poly(*weights) for part in (relation.top, relation.bottom))
    return below != 0 and sign_of(above / below) not in relation.wanted


def _has_a_counterexample(relations: Sequence[RationalRelation], box: Box) -> bool:
    """Whether every relation fails at the middle of the box, or at its first or its last corner."""
    points = [
        {name: side.middle for name, side in box.items()},
        {name: side.low if side.low_closed else side.middle for name, side in box.items()},
        {name: side.high if side.high_closed else side.middle for name, side in box.items()},
    ]
    return any(all(_fails_at(relation, point) for relation in relations) for point in points)


def descartes_cuts(
    relations: Sequence[RationalRelation], box: Box, budget: Budget, boxes: int, first: Sequence[Node] = ()
) -> list[Node] | None:
    """Cuts after which one of the relations holds on each piece. Those in `first` are tried before any other."""
    failed = False

    def examined(part: Box) -> Piece:
        budget.spend("steps", sum(relation.cost for relation in relations))
        index = next((k for k, relation in enumerate(relations) if relation.holds_on(part)), None)
        return Piece(part, -math.inf) if index is None else Piece(part, math.inf, index)

    def split(part: tuple[tuple[int, ...], Piece]) -> list[tuple[tuple[int, ...], Piece]]:
        """Along the variable that leaves the fewest halves open, and then the one that was cut least."""
        nonlocal failed
        depths, piece = part
        if piece.low > 0 or failed:
            return []
        cuts = {k: _through_middle(piece.box, name) for k, (name, s) in enumerate(piece.box.items()) if s.low < s.high}
        if given := _first_inside(piece.box, first):
            cuts = {list(box).index(given.args[0].value): given}
        if not cuts or _has_a_counterexample(relations, piece.box):
            failed = True
            return []
        options = {k: [examined(half) for half in _halves(piece.box, cut)] for k, cut in cuts.items()}
        axis = min(options, key=lambda k: (sum(half.low < 0 for half in options[k]), depths[k]))
        piece.cut, piece.halves = cuts[axis], options[axis]
        return [((*depths[:axis], depths[axis] + 1, *depths[axis + 1 :]), half) for half in piece.halves]

    tree = examined(box)
    parts = branch_and_bound(((0,) * len(box), tree), lambda part: sum(part[0]), split, boxes)
    return list(tree.cuts(lambda low: low > 0)) if all(piece.low > 0 for _, piece in parts) else None
