"""A link that fails in general, and holds in a special case that the text may have taken in words.

"There is no salvage value" sets a symbol to 0 without naming it. So the case is found from the formula, and the words
only say how likely it is that the author took one.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import product

from flexsym.kernel.terms import ONE, ZERO, Node, make, minus, num
from flexsym.manuscripts.algebra.quantities import contains, family, quantities, substituted
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.route import Route

_HUGE = num(10**15)  # stands for infinity at the filter's precision
_MAX_LOST, _MAX_KEPT, _MAX_SIZE = 3, 10, 400

Case = tuple[tuple[Node, Node], ...]  # quantities, each with its value


def _lost(trial: Trial) -> list[Node]:
    """The quantities that the route has, and that the printed result no longer shows."""
    result = trial.route.read(trial.target.printed, trial.target).args[1]
    plain = (q for q in quantities(trial.claim) if q.op == "sym" or (q.op == "index" and q.args))
    return [quantity for quantity in plain if not contains(trial.system(result), quantity)]


def _cases(lost: list[Node], kept: list[Node]) -> Iterator[Case]:
    for quantity in lost:
        counts = [num(2)] if family(quantity) in ("n", "N") else []
        for value in (ZERO, ONE, *counts, _HUGE, *kept, *(minus(ONE, other) for other in kept)):
            yield ((quantity, value),)
    for values in product((ZERO, ONE), repeat=len(lost)) if len(lost) > 1 else ():
        yield tuple(zip(lost, values, strict=True))


def special_case(trial: Trial) -> str:
    """The values of the lost quantities for which the link fits, in words; or ""."""
    if trial.claim.op != "=" or trial.claim.size > _MAX_SIZE or len(lost := _lost(trial)) > _MAX_LOST:
        return ""
    kept = [q for q in quantities(trial.claim) if q.op in ("sym", "index") and q not in lost][:_MAX_KEPT]
    points = trial.target.scope.points
    for case in _cases(lost, kept):
        claim = reduce(lambda node, pair: substituted(node, *pair), case, trial.claim)
        if points.fit(claim) == Fit.WHOLLY and points.value(claim.args[0]).any():
            return " and ".join(f"{name} is {'infinite' if value == _HUGE else value}" for name, value in case)
    return ""


def has_data_put_in(trial: Trial) -> bool:
    """Whether the result has lost several parameters, and has numbers of its own, as a worked example does."""
    if trial.claim.op != "=" or type(trial.route) is not Route:
        return False
    worked_out, printed = ({part.value for part in side.walk() if part.op == "num"} for side in trial.claim.args)
    lost = [quantity for quantity in _lost(trial) if not trial.target.scope.is_defined(family(quantity))]
    return len(lost) > 1 and any(number > 4 or number.denominator > 1 for number in printed - worked_out)


def unit_total(trial: Trial) -> str:
    """A sum of one sequence, such as of shares or chances, for whose value 1 the link fits; or ""."""
    sums = [part for part in trial.claim.walk() if part.op == "sum"] if trial.claim.size <= _MAX_SIZE else []
    totals = {
        part.with_args((member, *part.args[1:]))
        for part in sums
        for member in part.args[0].walk()
        if member.op == "index" and member.free == {part.value}
    }
    for total in sorted(totals, key=str):
        name = total.args[0].value

        def scaled(part: Node, name: str = name, total: Node = total) -> Node:
            return make("div", part, total) if part.op == "index" and part.value == name else part

        if trial.target.scope.points.fit(trial.claim.rewrite(scaled)) == Fit.WHOLLY:
            return str(name)
    return ""
