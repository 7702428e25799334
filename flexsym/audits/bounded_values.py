"""A check for a claim about numbers that are only known to lie between bounds, such as certified optima."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor, log10
from typing import Any

import sympy as sp
from flint import arb

from flexsym.audits.paper_scope import Check, PaperScope, forced
from flexsym.bounds.exact import exact
from flexsym.calculus.verifying import relation
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.arithmetic import fraction
from flexsym.kernel.logic import negated

SHARPEST = Fraction(1, 10**6)  # a relative width. Narrower bounds are widened to a tenth of it, to keep them readable


def _shortened(low: Any, high: Any) -> tuple[sp.Rational, sp.Rational]:
    """Short decimals that are a little further apart.

    >>> _shortened(1.23456, 1.26789)
    (617/500, 317/250)
    """
    low, high = fraction(arb(low).lower()), fraction(arb(high).upper())
    width = max(high - low, SHARPEST * abs(high))
    unit = Fraction(10) ** (floor(log10(width)) - 1) if width else 1
    return exact(floor(low / unit) * unit), exact(ceil(high / unit) * unit)


def by_bounds(statement: Any, bounds: Mapping[sp.Symbol, Any]) -> Check:
    """Proved if the statement holds for all values within the bounds, and refuted if it holds for none.

    `bounds` gives each symbol a least and a greatest value, as an `Interval` or a pair. They are taken on trust, so the
    finding has the trust `paper-bound`. Those of symbols that the statement does not use are ignored.

    >>> from flexsym import Paper, audit
    >>> old, new = sp.symbols("old new", real=True)
    >>> paper, costs = Paper("draft"), {old: (99.5, 100.5), new: (89.5, 90.5)}
    >>> for saving in (5, 10, 20):
    ...     paper.claim(f"saves-{saving}", by_bounds(old - new > saving, costs))
    >>> [finding.verdict for finding in audit(paper)]
    ['proved', 'undecided', 'refuted']
    """

    def run(scope: PaperScope) -> Finding:
        item = forced(statement)
        used = {x: bounds[x] for x in sorted(bounds, key=str) if item.has(x)}
        if not all(arb(end).is_finite() for ends in used.values() for end in ends):
            return Finding(Verdict.UNDECIDED, "a bound is not finite")
        for x, ends in used.items():
            low, high = _shortened(*ends)
            scope = scope.assuming(relation(x, ">=", low), relation(x, "<=", high))
        claim = scope.claim(scope.statement(item), item)
        finding = scope.decide(claim)
        if finding.faulty:
            opposite = scope.decide(claim.about(negated(claim.statement)))
            if opposite.verdict != Verdict.PROVED or opposite.where:
                return Finding(Verdict.UNDECIDED, "the bounds are too far apart to tell", assume=finding.assume)
            finding = replace(finding, method="it fails for every value within the bounds")
            finding.rest_on([opposite])
        if finding.verdict != Verdict.UNDECIDED:
            finding.trusts = sorted({*finding.trusts, "paper-bound"})
        return finding

    return Check(run)
