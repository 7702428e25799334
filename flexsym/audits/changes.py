"""An exchange argument for plans that are sequences of any length."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from flexsym.audits.paper_scope import Check, PaperScope, forced
from flexsym.calculus.verifying import tree
from flexsym.core.errors import InputError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import TRUE, Node, all_of, fresh, make, sym


def changed(node: Node, changes: Mapping[Node, Node]) -> Node:
    """With some members of sequences given new values, all at once. If two name one member, the first counts."""
    cases = []
    held: dict[str, Node] = {}  # stand-ins keep a sum from capturing a name in a place or a value
    for number, (member, value) in enumerate(changes.items()):
        names = [f"#{number}.{k}" for k in range(len(member.args) + 1)]
        held |= dict(zip(names, (value, *member.args), strict=True))
        cases.append((member.value, [sym(name) for name in names]))

    def rule(part: Node) -> Node:
        rows: list[Node] = []
        for name, (value, *place) in cases:
            if part.op == "index" and part.value == name and len(part.args) == len(place):
                rows += [value, all_of(make("=", *pair) for pair in zip(part.args, place, strict=True))]
        return make("cases", *rows, part, TRUE) if rows else part

    return node.rewrite(rule).put(held)


def _at_any_place(fact: Node, taken: set[str]) -> Node:
    while fact.op == "forall":
        name = fresh("place", taken | fact.args[0].free)
        fact = fact.args[0].put({fact.value: sym(name)})
    return fact


def by_changing(
    cost: Any, changes: Mapping[sp.Indexed, Any], given: Iterable[Any] = (), limits: Iterable[Any] = ()
) -> Check:
    """Proves that no plan that meets `given` minimises `cost`: with the changes, it still meets the `limits` and all
    that the paper assumes of the sequences, and it costs strictly less. It never refutes.

    The finding rests on two theorems: that the changed plan is cheaper, and that it is still feasible.

    `{p[j]: p[k], p[k]: p[j]}` swaps two members.

    >>> from flexsym import Paper, audit
    >>> p, k = sp.IndexedBase("p", positive=True), sp.Symbol("k", integer=True)
    >>> paper = Paper("draft")
    >>> paper.claim("1", by_changing(p[k] + 1 / p[k], {p[k]: 1}, given=[p[k] > 1]), says="No best rate is above 1")
    >>> audit(paper)["1"].verdict
    'proved'
    """
    if not changes or not all(isinstance(member, sp.Indexed) for member in changes):
        raise InputError("a change maps members of sequences, such as p[k], to their new values")
    assumptions, rules = tuple(given), tuple(limits)

    def run(scope: PaperScope) -> Finding:
        objective, outside, feasible = forced(cost), scope.assuming(*assumptions), scope.assuming(*rules)
        new = {tree(member): tree(value) for member, value in changes.items()}
        sources, before = (objective, *changes, *changes.values()), scope.statement(objective)
        claim = outside.claim(make("<", changed(before, new), before), *sources)
        assumed = feasible.claim(claim.statement, *sources).assume
        whole = claim.given(*assumed)
        moved = (fact for fact in assumed if changed(fact, new) != fact)
        kept = all_of(changed(_at_any_place(fact, set(whole.names)), new) for fact in moved)
        whole = whole.given(*(make("integer", sym(name)) for name in sorted(kept.free - set(whole.names))))
        steps = []
        for goal in [claim] if kept == TRUE else [claim, whole.about(kept)]:
            steps.append(found := outside.decide(goal))
            if found.verdict != Verdict.PROVED or found.where:
                gap = f"it needs {', '.join(found.where)}" if found.verdict == Verdict.PROVED else found.witness
                return Finding(Verdict.UNDECIDED, f"the exchange argument was not proved: {gap or found.method}")
        methods = dict.fromkeys(part for step in steps for part in step.method.split("; "))
        finding = replace(steps[0], method=f"every such plan can be improved ({'; '.join(methods)})")
        finding.rest_on(steps)
        return finding

    return Check(run)
