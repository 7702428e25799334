"""Near misses: the small edits after which a route fits at the random points."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import RANGES, Node, make, num
from flexsym.manuscripts.algebra.quantities import families, times
from flexsym.manuscripts.filtering.probes import COUNT, Array, Fit, Points
from flexsym.manuscripts.filtering.variants import Edit, Offsets, Slips, is_leaf, leaves
from flexsym.repairs.edits import is_term, replaced, scaled

ClaimFor = Callable[[Node], Node]  # what a route asks of a side in the place of the printed one
_COLUMNS = 8  # points at which every edit is tried
_SURVIVORS = 24  # edits that are then tested in full
_SECANT_STEPS = 7


def _parts(claim: Node) -> tuple[Node, ...]:
    return claim.args if claim.op == "and" else (claim,)


def _telling_columns(points: Points, claim: Node) -> tuple[int, ...]:
    """The points at which the printed claim is defined, or failing that one of its sides."""
    defined = sum(np.isfinite(points.value(side)[0]).astype(int) for part in _parts(claim) for side in part.args)
    return tuple(np.argsort(-defined, kind="stable")[:_COLUMNS].tolist())


def _confirmed(edits: Sequence[Edit], side: Node, claim_for: ClaimFor, points: Points) -> list[Edit]:
    found = []
    for edit in sorted(edits, key=lambda edit: (edit.cost, -len(edit.path)))[:_SURVIVORS]:
        with suppress(GiveUp):
            if points.fit(claim_for(replaced(side, edit.path, edit.new))) >= Fit.PARTLY:
                found.append(edit)
    return found


def _fitting_rows(claim: Node, count: int, few: Points) -> list[int]:
    fitting = np.ones(count, bool)
    for part in _parts(claim):
        defined, agreed = few.agreement(part, 1e-4 if part.has("diff", "integral", "limit") else 1e-7)
        share = 0.3 if part.has("abs", "min", "max", "sqrt", "cases") else 0.7
        fitting &= (agreed.sum(axis=1) >= 2) & (agreed.sum(axis=1) >= share * defined.sum(axis=1))
    return np.flatnonzero(fitting)[:200].tolist()


def guessed_edits(slips: Slips, claim_for: ClaimFor, points: Points) -> list[Edit]:
    """The slips of known kinds whose undoing makes the claim fit, the likeliest first."""
    columns, claim = _telling_columns(points, claim_for(slips.side)), claim_for(slips.node)
    key = claim, slips, columns
    if key not in points.fitting_rows:
        points.fitting_rows[key] = _fitting_rows(claim, len(slips), points.subset(columns))
    return _confirmed([slips.edit(row) for row in points.fitting_rows[key]], slips.side, claim_for, points)


def _missing_amounts(offsets: Offsets, claim_for: ClaimFor, points: Points) -> Array:
    """For each place and point, what must be added there for the claim to hold, by the secant method."""
    claim = claim_for(offsets.node)
    if (
        claim.op == "and"
        or claim.has("diff", "at")
        or any(p.op in (*RANGES, "limit") and p.has("variants") for p in claim.walk())
    ):
        raise GiveUp("the amount would have to be a function")

    def gap(amounts: Array) -> Array:
        offsets.amounts = amounts
        return points.value(claim.args[0]) - points.value(claim.args[1])  # type: ignore[no-any-return]

    with np.errstate(all="ignore"):
        old, new = np.zeros((len(offsets), COUNT)), np.full((len(offsets), COUNT), 0.01)
        old_gap, new_gap = gap(old), gap(new)
        first = np.abs(old_gap)
        for _ in range(_SECANT_STEPS):
            step = new_gap * (new - old) / (new_gap - old_gap)
            step = np.where(np.isfinite(step), step, 0)
            old, old_gap, new = new, new_gap, new - step
            new_gap = gap(new)
        return np.where(np.abs(new_gap) < 1e-9 * first, new, np.nan)


def _monomial(values: Array, bases: Sequence[Node], table: Array) -> tuple[list[Node], list[Node], int] | None:
    """The factors above and below the line, and the sign, of a short product of bases that has these values.

    The table has a row of values for each base, with NaN for 0.
    """
    usable = np.isfinite(values) & (values != 0) & np.isfinite(table).all(axis=0)
    if np.count_nonzero(usable) < len(bases) + 4:
        return None
    design = np.vstack([np.log(np.abs(table[:, usable])), np.ones(usable.sum())]).T
    powers = np.round(np.linalg.lstsq(design, np.log(np.abs(values[usable])), rcond=None)[0][:-1])
    if np.abs(powers).sum() > 7:
        return None
    scales = values[usable] / np.prod(table[:, usable] ** powers[:, None], axis=0)
    if not abs(scales[-1] - scales[0]) <= 3e-6 * abs(scales[0]):
        return None
    number = Fraction(float(scales[0])).limit_denominator(100)
    if not number or abs(number.numerator) > 1000 or not np.allclose(scales, float(number), rtol=1e-6, atol=0):
        return None
    above, below = ([] if part == 1 else [num(part)] for part in (abs(number.numerator), number.denominator))
    for base, power in zip(bases, map(int, powers), strict=True):
        if power:
            (above if power > 0 else below).append(base if abs(power) == 1 else make("pow", base, num(abs(power))))
    return above, below, 1 if number > 0 else -1


def _product(above: list[Node], below: list[Node], sign: int) -> Node:
    size = make("div", times(*above), times(*below)) if below else times(*above)
    return size if sign > 0 else make("neg", size)


def _factors(node: Node, above: bool) -> list[Node]:
    """What a formula is multiplied by, or divided by, whatever the powers."""
    if node.op in ("mul", "neg"):
        return [factor for arg in node.args for factor in _factors(arg, above)]
    if node.op == "div":
        return [*_factors(node.args[0], above), *_factors(node.args[1], not above)]
    return [node.args[0] if node.op == "pow" else node] if above else []


def _is_a_small_factor(node: Node, above: list[Node], below: list[Node]) -> bool:
    """One that cancels what is there, to put something else in its place, is no slip."""
    new = [[base for part in parts for base in _factors(part, True) if base.op != "num"] for parts in (above, below)]
    cancels = set(new[0]) & set(_factors(node, False)) or set(new[1]) & set(_factors(node, True))
    count = len(new[0]) + len(new[1])
    if count and not families(node) and not all(map(is_leaf, [*new[0], *new[1]])):
        return False
    return bool(above or below) and count <= min(3, len(list(leaves(node))) / 2 + 1) and not (cancels and count > 1)


def _solved(side: Node, claim_for: ClaimFor, bases: Sequence[Node], points: Points) -> Iterator[Edit]:
    offsets = Offsets(side, bases)
    amounts = _missing_amounts(offsets, claim_for, points)
    table = np.array([np.broadcast_to(offsets.value_of(base), (1, COUNT)) for base in bases]).reshape(len(bases), COUNT)
    table = np.where(table == 0, np.nan, table)
    for (path, node, parent), amount in zip(offsets.places, amounts, strict=True):
        own = offsets.value_of(node)[0]
        with np.errstate(all="ignore"):
            factor = _monomial((own + amount) / own, bases, table)
        if factor is not None and factor[2] > 0 and _is_a_small_factor(node, factor[0], factor[1]):
            if node.op == "num" and all(part.op == "num" for part in (*factor[0], *factor[1])):
                yield Edit(2, path, num(node.value * times(*factor[0]).value / times(*factor[1]).value))
            elif is_term(parent):
                yield Edit(2 + 0.3 * len([*factor[0], *factor[1]]), path, scaled(node, factor[0], factor[1]))
        whole = _monomial(own + amount, bases, table) if parent is not None and parent.op == "add" else None
        if whole is not None and 1 < len(whole[0]) + len(whole[1]) <= 4 and node.size <= 9:
            new = _product(*whole)
            if set(leaves(new)) & set(leaves(node)) - {num(2)}:  # a term that is partly right
                yield Edit(3.2, path, new)
        term = _monomial(amount, bases, table) if parent is None or parent.op not in ("add", "neg") else None
        if term is not None and node.op != "num" and len(term[0]) + len(term[1]) <= 5:
            terms = node.args if node.op == "add" else (node,)
            yield Edit(2.6 + 0.15 * (len(path) + len([*term[0], *term[1]])), path, make("add", *terms, _product(*term)))


def solved_edits(side: Node, claim_for: ClaimFor, bases: Sequence[Node], points: Points) -> list[Edit]:
    """A factor or a term that was dropped: what is missing is solved for, and recognised as a product of `bases`."""
    bases = [base for base in dict.fromkeys([*leaves(side), *bases]) if base.op != "num"][:20]
    return _confirmed(list(_solved(side, claim_for, bases, points)), side, claim_for, points)
