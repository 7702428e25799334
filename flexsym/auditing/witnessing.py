"""A check that tries one point of the author's choice, such as the paper's own example, before any search."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy as sp

from flexsym.auditing.arguments import follows
from flexsym.auditing.trial import Check, Trial, forced
from flexsym.calculus.verifying import tree
from flexsym.core.finding import Finding, Verdict
from flexsym.core.printing import to_latex
from flexsym.proving.witnesses.confirming import both_sides, is_witness, shown
from flexsym.solving.exact import bound


def tried_at(statement: Any, point: Mapping[Any, Any]) -> Check:
    """Refuted by `point`, if that meets every assumption and breaks the statement. Otherwise the prover decides."""

    def run(trial: Trial) -> Finding:
        item = forced(statement)
        claim = trial.claim(trial.statement(item), item)
        given = bound(map(sp.Symbol, claim.names), {str(name): value for name, value in point.items()})
        witness = {symbol.name: tree(value) for symbol, value in given.items()}
        if list(witness) != claim.names or not is_witness(claim, witness):
            return follows(item).whole(trial)
        finding = Finding(Verdict.REFUTED, "an exact witness", str(claim.statement), latex=to_latex(claim.statement))
        finding.witness = {name: shown(value) for name, value in witness.items()}
        finding.sides, finding.assume = both_sides(claim.statement, witness), [str(fact) for fact in claim.assume]
        return finding

    return Check(run)
