"""Checks for a claim about every optimal plan. An exchange argument proves one; a certified instance refutes one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from flint import arb

from flexsym.audits.arguments import follows
from flexsym.audits.formal_lemmas import Lemma, Outline
from flexsym.audits.paper_scope import Check, PaperScope, forced
from flexsym.bounds.certificates import Candidate, feasible_plan, holds, point_near
from flexsym.bounds.exact import bound, exact, range_of
from flexsym.bounds.guarantees import limit_theorem, rest_on
from flexsym.bounds.subdivision import best_possible
from flexsym.calculus.problem import Problem
from flexsym.calculus.verifying import tree
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.logic import any_of, both, exists, lt, negated
from flexsym.kernel.terms import Node, fresh, make, mentioned, sym
from flexsym.prover.witnesses.confirming import digits, holds_at
from flexsym.syntax.symbolic import carried_assumptions, symbol_name

Move = Mapping[sp.Symbol, Any]
_LONG = 400  # characters of a constraint that is quoted


def _exchange(problem: Problem, allowed: Node, guarded: list[tuple[Node, Move]], others: list[Move]) -> Lemma:
    """That a feasible plan which is not allowed has a feasible rival that is strictly better."""
    cost, names = tree(problem.cost), [symbol_name(x) for x in problem.decisions]
    feasible = list(dict.fromkeys([*map(tree, problem.feasible), *carried_assumptions(*problem.decisions)]))
    given = [*feasible, negated(allowed), *carried_assumptions(problem.objective, *problem.feasible)]

    def improves(plan: Mapping[str, Node]) -> Node:
        kept = [item.put(plan) for item in feasible if item.free & set(plan)]
        return both(*kept, lt(cost.put(plan), cost))

    def moved(move: Move) -> dict[str, Node]:
        return {symbol_name(x): tree(value) for x, value in move.items()}

    def finish(outline: Outline, move: Move) -> None:
        outline.example(*(moved(move).get(name, sym(name)) for name in names))

    rival: dict[str, Node] = {}
    for name in names:
        rival[name] = sym(fresh(f"{name}_new", both(cost, *given, *rival.values()).free))
    statement = improves(rival)
    for variable in reversed(rival.values()):
        statement = exists(variable, statement)
    lemma = Lemma(statement, given)
    outline: Outline = lemma
    for condition, move in guarded:
        inside, outline = outline.cases(condition, negated(condition))
        inside.cite(follows(improves(moved(move)), [*given, condition]))
        finish(inside, move)
        given = [*given, negated(condition)]
    options = [improves(moved(move)) for move in others]
    outline.cite(follows(any_of(*options), given))
    for case, move in zip(outline.cases(*options), others, strict=True):
        finish(case, move)
    return lemma


def by_exchange(problem: Any, allowed: Any, *moves: Move | tuple[Any, Move]) -> Check:
    """Proves that every optimal plan meets `allowed`: for any feasible plan that does not, one of the moves gives a
    feasible plan that is strictly better. A move maps decisions to their new values. It never refutes.

    A pair `(condition, move)` says where a move is meant to work, which spares the prover the search. Each pair takes
    the plans that earlier pairs have left, and the plain moves must improve whatever remains.

    >>> from flexsym import Paper, audit
    >>> K, Q = sp.symbols("K Q", positive=True)
    >>> paper = Paper("draft")
    >>> paper.claim("1", by_exchange(Problem(Q + K**2 / Q, [Q]), Q <= K, {Q: K}), says="No best lot is above K")
    >>> audit(paper)["1"].verdict
    'proved'
    """

    def run(scope: PaperScope) -> Finding:
        posed: Problem = forced(problem)
        guarded = [(scope.statement(move[0]), move[1]) for move in moves if isinstance(move, tuple)]
        others = [move for move in moves if not isinstance(move, tuple)]
        if not others:
            return Finding(Verdict.UNDECIDED, "the exchange argument needs a move without a condition")
        changed = {symbol_name(x) for move in (*others, *(move for _, move in guarded)) for x in move}
        if fixed := sorted(changed - set(map(symbol_name, posed.decisions))):
            return Finding(Verdict.UNDECIDED, f"a move may change only decisions, and {fixed[0]} is not one")
        found = _exchange(posed, scope.statement(allowed), guarded, others).judge(scope)
        if found.verdict != Verdict.PROVED or found.where:
            gap = f"it needs {', '.join(found.where)}" if found.where else found.method
            return Finding(Verdict.UNDECIDED, f"the exchange argument was not proved: {gap}")
        return replace(found, method=f"every other plan can be improved ({found.method})")

    return Check(run)


def admitted(scope: PaperScope, data: Mapping[Any, Any], *sources: Any) -> bool:
    """Whether the data certainly meet every assumption about them alone, and no own assumption is left open."""
    exprs = [item for item in (*sources, *scope.symbols.values()) if isinstance(item, sp.Basic)]
    values = bound({symbol for expr in exprs for symbol in expr.free_symbols}, _numeric(data))
    point = {symbol_name(symbol): tree(value) for symbol, value in values.items()}
    about = Node("and", tuple(make("=", Node("sym", (), name), value) for name, value in point.items()))
    assumptions = [fact for fact in scope.claim(about, *sources).assume if mentioned(fact) <= set(point)]
    return (
        set(scope.read_assumptions(scope.own_assumptions)) <= set(assumptions) and holds_at(assumptions, point) is True
    )


def _numeric(data: Mapping[Any, Any]) -> dict[Any, Any]:
    return {key: value for key, value in data.items() if not (isinstance(value, str) and value[:1].isalpha())}


def _worst(candidate: Candidate, problem: Problem) -> arb:
    return candidate.value.low if problem.maximise else candidate.value.high


def _rounded(rival: Candidate, problem: Problem, data: Mapping[Any, Any], edge: arb) -> Candidate:
    """The plan in the fewest digits with which it stays feasible, and keeps nine tenths of its lead over `edge`."""
    fixed, value = problem.at(bound(problem.parameters, data)), _worst(rival, problem)
    room = abs(edge - value) / 10 if edge.is_finite() else abs(value) / 100
    point = point_near(rival, problem.decisions)
    for count in range(2, 10):
        plan = {x: exact(f"{float(number):.{count}g}") for x, number in point.items()}
        if not all(holds(item, plan) for item in fixed.feasible):
            continue
        if all(abs(end - value) < room for end in range_of(fixed.objective, plan)):
            return feasible_plan(problem, data, plan)
    return rival


def _in_words(constraints: Iterable[Any]) -> str:
    """A very long formula is left to the claim, which names it."""
    texts = [str(tree(item)) for item in constraints if item is not True and item is not sp.true]
    short = [text for text in texts if len(text) <= _LONG]
    if len(short) < len(texts):
        short.append("the rest of what the claim says of it" if short else "the property that the claim states")
    return " and ".join(short)


def by_instance(
    problem: Any,
    allowed: Iterable[Any],
    data: Mapping[Any, Any],
    plan: Any,
    limit: Callable[[Problem, Candidate], arb] | None = None,
) -> Check:
    """Refutes that an optimal plan meets the constraints `allowed`: at these data, `plan` is feasible and beats every
    plan that does. It never proves.

    `limit(restricted, rival)` may supply a proved bound on the restricted problem, in place of branch and bound.

    >>> from flexsym import Paper, audit
    >>> K, Q = sp.symbols("K Q", positive=True)
    >>> paper = Paper("draft")
    >>> paper.claim("1", by_instance(Problem(Q + K / Q, [Q]), [Q <= 1], {"K": 4}, {Q: 2}), says="Q <= 1 is best")
    >>> finding = audit(paper)["1"]
    >>> finding.verdict, finding.witness
    ('refuted', {'K': '4', 'Q': '2'})
    """

    def run(scope: PaperScope) -> Finding:
        posed: Problem = forced(problem)
        if not admitted(scope, data, posed.objective, *posed.constraints):
            return Finding(Verdict.UNDECIDED, "the instance does not meet the assumptions")
        rival, restricted = feasible_plan(posed, data, forced(plan)), posed.restricted(*forced(allowed))
        value = _worst(rival, posed)
        edge = limit(restricted, rival) if limit else best_possible(restricted, data, beyond=value)
        if not (edge < value if posed.maximise else edge > value):
            return Finding(Verdict.UNDECIDED, "the instance's plan was not shown to beat every plan that is allowed")
        rival = _rounded(rival, posed, data, edge)
        others = f"no plan with {_in_words(forced(allowed))}"
        method = f"a certified instance: this feasible plan reaches {digits(_worst(rival, posed))}, and {others} "
        method += f"does better than {digits(edge)}" if edge.is_finite() else "is feasible"
        witness = {str(name): str(item) for name, item in data.items()} | rival.plan
        finding = Finding(Verdict.REFUTED, method, witness=witness)
        rest_on(finding, rival.theorem, limit_theorem(edge, restricted.at(bound(restricted.parameters, data))))
        return finding

    return Check(run)
