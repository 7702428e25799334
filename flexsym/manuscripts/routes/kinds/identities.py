"""Both sides are the same once definitions, special values or an optimum are put in.

This covers algebra, derivatives of defined names, closed sums and integrals, special cases, and a value at an optimum.
"""

from __future__ import annotations

from collections.abc import Iterator

from flexsym.manuscripts.routes.route import Route, Target, renaming_cost


def propose(target: Target) -> Iterator[Route]:
    for renaming in target.renamings:
        yield Route(renaming_cost(renaming, target), renaming=renaming)
