"""Checks for a lemma or a claim in prose: directly, by steps, or by whichever of several routes succeeds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

import sympy as sp

from flexsym.audits.paper_scope import Argument, Check, PaperScope, forced, is_lazy
from flexsym.bounds.exact import bound
from flexsym.calculus.verifying import tree
from flexsym.core.claim import Claim
from flexsym.core.errors import ContradictionError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import make
from flexsym.prover.verdicts import argued

Example = Mapping[Any, Any] | Sequence[Any]


def as_check(item: Any) -> Check:
    if is_lazy(item):
        return Check(lambda scope: as_check(item()).run(scope))
    if isinstance(item, Argument):
        return Check(item.judge)
    return item if isinstance(item, Check) else follows(item)


def follows(
    statement: Any, given: Iterable[Any] = (), at: Mapping[Any, Any] | None = None, trying: Example | None = None
) -> Check:
    """The prover's own verdict on a statement, in text, LaTeX or SymPy. It can prove and it can refute.

    With `trying`, a witness is first sought there, as by `by_example`: the paper's own data make a telling one.

    >>> from flexsym import Paper, audit
    >>> paper = Paper("draft")
    >>> paper.claim("1", follows("x^2 > x", given=["x > 1"]))
    >>> audit(paper)["1"].verdict
    'proved'
    """
    assumptions = tuple(given)

    def run(scope: PaperScope) -> Finding:
        item, scope = forced(statement), replace(scope.assuming(*assumptions), at={**scope.at, **(at or {})})
        finding = None if trying is None else by_example(item, trying).whole(scope)
        if finding is None or not finding.faulty:
            finding = scope.decide(scope.claim(scope.statement(item), item))
        if isinstance(item, str):
            finding.statement = item
        return finding

    return Check(run)


def unchecked(reason: str) -> Check:
    """A statement that nothing checks yet. It is `undecided`, so that the audit does not pass over it in silence.

    >>> import flexsym
    >>> paper = flexsym.Paper("mine")
    >>> paper.claim("7", unchecked("it is still to be derived"))
    >>> flexsym.audit(paper)["7"].verdict
    'undecided'
    """
    return Check(lambda _: Finding(Verdict.UNDECIDED, f"not checked: {reason}"))


def by_example(statement: Any, example: Example, given: Iterable[Any] = ()) -> Check:
    """Looks for a witness with these values, or under these relations, and finds the rest itself. It never proves.

    >>> from flexsym import Paper, audit
    >>> paper = Paper("draft")
    >>> paper.claim("1", by_example("x^2 >= x", {"x": "1/2"}))
    >>> audit(paper)["1"].witness
    {'x': '1/2'}
    """
    assumptions = tuple(given)

    def run(scope: PaperScope) -> Finding:
        item, scope = forced(statement), scope.assuming(*assumptions)
        general = scope.claim(scope.statement(item), item)
        if isinstance(example, Mapping):
            values = bound(map(sp.Symbol, general.names), {str(name): value for name, value in example.items()})
            narrow = Claim(general.statement).given(
                *(make("=", tree(x), tree(value)) for x, value in values.items()), *general.assume
            )
        else:
            narrow = scope.assuming(*example).claim(general.statement, item)
        try:
            finding = scope.decide(narrow)
        except ContradictionError:
            return Finding(Verdict.UNDECIDED, "the example does not meet the assumptions")
        if finding.verdict != Verdict.REFUTED:
            return Finding(Verdict.UNDECIDED, "the example gives no witness")
        return replace(finding, assume=[str(fact) for fact in general.assume])

    return Check(run)


def by_steps(because: str, *steps: Any) -> Check:
    """Proved when every step is, and never refuted: a failed step speaks against the argument, not the claim.

    `because` names the textbook reason by which the steps give the claim. It is not checked, so the finding has
    the trust `prose:` with those words. A `Lemma` needs no such trust.

    >>> from flexsym import Paper, audit
    >>> paper = Paper("draft")
    >>> paper.claim("1", by_steps("adding them", "x^2 >= 0", "exp(x) > 0"), says="x^2 + exp(x) is positive")
    >>> finding = audit(paper)["1"]
    >>> finding.verdict, finding.trusts
    ('proved', ['prose:adding them'])
    """
    if not steps:
        raise ValueError("an argument needs at least one step")
    decided: dict[float, dict[Claim, Finding]] = {}  # by effort, for an argument that several entries share

    def run(scope: PaperScope) -> Finding:
        done, scope = [], replace(scope, search=False, decided=decided.setdefault(scope.effort, {}))
        for number, step in enumerate(steps, start=1):
            found = as_check(step).whole(scope)
            if found.verdict != Verdict.PROVED:
                outcome = f"{found.verdict}{f' at {found.witness}' if found.witness else ''}: {found.method}"
                return Finding(Verdict.UNDECIDED, f"step {number} of an argument by {because} is {outcome}")
            done.append(found)
        methods = dict.fromkeys(part for found in done for part in found.method.split("; "))
        count = f"{len(done)} steps" if len(done) > 1 else f"{len(done)} step"
        finding = argued(because, done, f"{because} ({count}: {'; '.join(methods)})")
        finding.assume = [
            str(fact) for fact in scope.read_assumptions((*scope.own_assumptions, *scope.paper_assumptions))
        ]
        return finding

    return Check(run)


def either(*routes: Any) -> Check:
    """The verdict of the first route that decides. Each route must be about the same claim.

    >>> from flexsym import Paper, audit
    >>> paper = Paper("draft")
    >>> paper.claim("1", either(by_example("x^2 >= 0", {"x": 1}), follows("x^2 >= 0")))
    >>> audit(paper)["1"].verdict
    'proved'
    """

    def run(scope: PaperScope) -> Finding:
        tried = []
        for route in routes:
            found = as_check(route).whole(scope)
            if found.verdict != Verdict.UNDECIDED:
                return found
            tried.append(found.method)
        return Finding(Verdict.UNDECIDED, "; ".join(tried))

    return Check(run)


def cited(statement: Any) -> Check:
    """`statement`, judged under the paper's standing assumptions alone, whatever the entry that cites it assumes.

    A proof therefore holds in every entry. A witness may break an entry's own assumptions, so it refutes only in an
    entry that has none.

    >>> from flexsym import Paper, audit
    >>> paper, square = Paper("draft"), cited("x^2 + 1 >= 2*x")
    >>> paper.claim("1", square)
    >>> paper.claim("2", square, given=["x > 3"])
    >>> [finding.verdict for finding in audit(paper)]
    ['proved', 'proved']
    """
    known: dict[tuple[Any, ...], Finding] = {}

    def run(scope: PaperScope) -> Finding:
        key = scope.effort, scope.paper_assumptions, tuple(scope.symbols.items()), tuple(scope.let.items())
        if key not in known:
            known[key] = as_check(statement).whole(replace(scope, own_assumptions=(), at={}))
        if known[key].faulty and (scope.own_assumptions or scope.at):
            return Finding(Verdict.UNDECIDED, f"the cited result fails in general, at {known[key].witness}")
        return replace(deepcopy(replace(known[key], theorems=[])), theorems=list(known[key].theorems))

    return Check(run)
