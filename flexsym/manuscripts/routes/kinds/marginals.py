"""A name is given to a derivative, as in "the marginal cost is MC = ...", or to an average."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations

from flexsym.core import names
from flexsym.kernel.terms import Node, make, minus, sym
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family, quantities
from flexsym.manuscripts.context.allusions import kinds_of, nouns_before
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.routes.kinds.namings import Naming
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.routes.system import Step
from flexsym.manuscripts.statements.manuscript import DISPLAY

_FUNCTIONS = 3
_VARIABLES = 5
_MARGINAL = re.compile(r"M(?:C|R|U|B|P|PK|PL|PN)(?:_\w+)?")  # names that say so themselves
_AVERAGE = re.compile(r"A(?:C|TC|R|P|PK|PL)(?:_\w+)?")
_SUBSTITUTION = re.compile(r"^(?:MRT?S|TRS)(?![A-Z])|rate of (?:technical )?substitution")
_KINDS = {"MC": "cost", "AC": "cost", "MR": "revenue", "AR": "revenue", "MU": "utility"}
_DEPRECIATION = sym("delta")
_FACTORS = {  # the words or the name of a marginal product, and the letters that its factor usually has
    re.compile(r"\b(?:MP_?[LN]|wages?|product(?:ivity)? of labou?r)\b", re.IGNORECASE): "LlNn",
    re.compile(r"\b(?:MP_?K|rental|(?:product(?:ivity)? of|return (?:to|on)) capital)\b", re.IGNORECASE): "Kk",
}


@dataclass(frozen=True)
class Marginal(Naming):
    function: str = ""
    variable: str = ""
    net: bool = False  # of depreciation

    def words(self, sources: str) -> str:
        return (
            f"is the derivative of {self.function} in {self.variable}{', less delta' if self.net else ''}, by {sources}"
        )


@dataclass(frozen=True)
class Elasticity(Marginal):
    def words(self, sources: str) -> str:
        opposite = "minus " if self.earlier.op == "neg" else ""
        return f"is {opposite}the elasticity of {self.function} in {self.variable}, by {sources}"


@dataclass(frozen=True)
class Substitution(Marginal):
    def words(self, sources: str) -> str:
        opposite = "minus " if self.earlier.op == "neg" else ""
        return f"is {opposite}the ratio of the slopes of {self.function} in {self.variable}, by {sources}"


@dataclass(frozen=True)
class Average(Naming):
    def words(self, sources: str) -> str:
        return f"is {self.earlier}, by {sources}"


def _rival_letters(target: Target) -> set[str]:
    """Those of the other factor, if the name or else the words say whose marginal product this is."""
    for words in (family(target.relation.args[0]), target.scope.statement.before):
        rivals = [letters for pattern, letters in _FACTORS.items() if not pattern.search(words)]
        if len(rivals) == 1:
            return set(rivals[0])
    return set()


def _is_of_another_kind(function: Fact, target: Target) -> bool:
    """Whether a marginal cost would be taken from what the text calls a revenue, or the like."""
    wanted = _KINDS.get(names.split(family(target.relation.args[0]))[0])
    return wanted is not None and bool(kinds := kinds_of(function)) and wanted not in kinds


def _named_among(variables: list[Node], head: Node) -> list[Node]:
    """The x of MU_x, or the output of a marginal cost or revenue."""
    base, subscript, _ = names.split(family(head))
    outputs = ("q", "Q", "y", "Y") if base in ("MC", "MR") else ()
    return [variable for variable in variables if variable.value in (subscript, *outputs)]


def _subscripted(target: Target) -> Iterator[Route]:
    """F_K may be the derivative of F(K, L) in K."""
    scope, head = target.scope, target.relation.args[0]
    base, variable, marks = names.split(family(head)) if head.op == "sym" else ("", "", [])
    fact = scope.general(base) if variable in scope.symbols.signatures.get(base, ()) and not marks else None
    if fact is not None and fact.definition is not None:
        function = fact.definition.head
        steps, slope = (Step(fact, function, fact.definition),), Node("diff", (function,), variable)
        yield Marginal(0.6, steps, earlier=slope, function=base, variable=variable)


def _elasticities(target: Target) -> Iterator[Route]:
    """Of a function that is cited, or is among the latest that have one of its names. It may be given as a size."""
    scope, (head, body) = target.scope, target.relation.args
    if "elasticity" not in nouns_before(scope.statement) or scope.mentions(family(head)) or scope.cues.giving:
        return
    known = dict.fromkeys([*scope.cited, *(fact for name in sorted(families(body)) for fact in scope.mentions(name))])
    facts = [fact for fact in known if fact.definition and not fact.particular and not fact.optimal]
    for rank, fact in enumerate(sorted(facts, key=lambda fact: (fact not in scope.cited, -fact.position))[:_FUNCTIONS]):
        assert fact.definition is not None
        function, steps = fact.definition.head, (Step(fact, fact.definition.head, fact.definition),)
        usual = fact.definition.parameters or [name for name in ("p", "P") if name in fact.definition.body.free]
        for variable in usual:
            ratio = make("div", make("mul", Node("diff", (function,), variable), sym(variable)), function)
            for signed in (ratio, make("neg", ratio)):
                yield Elasticity(0.6 + 0.2 * rank, steps, earlier=signed, function=family(function), variable=variable)


def _rates_of_substitution(target: Target) -> Iterator[Route]:
    """The ratio of a function's two slopes. Texts differ in which stands above, and in its sign."""
    scope, (head, body) = target.scope, target.relation.args
    known = dict.fromkeys([*scope.cited, *(fact for name in sorted(families(body)) for fact in scope.mentions(name))])
    functions = [fact for fact in known if fact.definition and len(fact.definition.parameters) == 2]
    if scope.definitions(family(head)):
        return
    for rank, fact in enumerate(sorted(functions, key=lambda fact: (fact not in scope.cited, -fact.position))[:2]):
        assert fact.definition is not None
        function, steps = fact.definition.head, (Step(fact, fact.definition.head, fact.definition),)
        for k, pair in enumerate(permutations(fact.definition.parameters)):
            ratio = make("div", *(Node("diff", (function,), name) for name in pair))
            for signed in (ratio, make("neg", ratio)):
                cost = 0.5 + 0.2 * rank + 0.1 * k
                yield Substitution(cost, steps, earlier=signed, function=family(function), variable=" and ".join(pair))


def propose(target: Target) -> Iterator[Route]:
    scope, (head, body) = target.scope, target.relation.args
    if target.printed.op != "=" or head.op not in QUANTITIES:
        return
    yield from _subscripted(target)
    yield from _elasticities(target)
    if _SUBSTITUTION.search(f"{family(head)} {scope.statement.before.rpartition(DISPLAY)[2]}"):
        yield from _rates_of_substitution(target)
        return
    average = bool(_AVERAGE.fullmatch(family(head)))
    if not (average or "marginal" in scope.cues.operations or _MARGINAL.fullmatch(family(head))):
        return
    if head.op == "opaque" or "'" in head.value:
        return  # it is written as a derivative, and needs no guess
    shown = families(body)
    known = dict.fromkeys([*scope.cited, *(fact for name in sorted(shown) for fact in scope.mentions(name))])
    facts = [fact for fact in known if fact.definition and not fact.particular and not fact.optimal]
    facts = [fact for fact in facts if fact.definition and family(fact.definition.head) not in {*shown, family(head)}]
    facts = [fact for fact in facts if not _is_of_another_kind(fact, target)]
    facts.sort(key=lambda fact: (fact not in scope.cited, -len(shown & families(fact.relation)), -fact.position))
    for rank, fact in enumerate(facts[:_FUNCTIONS]):
        assert fact.definition is not None
        function, steps = fact.definition.head, (Step(fact, fact.definition.head, fact.definition),)
        found = [q for q in quantities(fact.definition.body) if q.op == "sym" or (q.op == "index" and q.args)]
        decisions = [q for q in found if q.value in scope.symbols.decisions or q.op == "index"]
        exponents = {name for part in fact.definition.body.walk() if part.op == "pow" for name in part.args[1].free}
        variables = decisions or [q for q in found if q.value not in exponents]
        variables = _named_among(variables, head) or variables
        has_both = all(any(q.value[0] in letters for q in variables) for letters in _FACTORS.values())
        for variable in variables[:_VARIABLES]:
            if average:
                yield Average(0.6 + 0.2 * rank, steps, earlier=make("div", function, variable))
                continue
            if variable.op == "sym":
                slope = Node("diff", (function,), variable.value)
            else:
                slope = Node("opaque", (function, variable), "diff")
            route = Marginal(0.6 + 0.2 * rank, steps, earlier=slope, function=family(function), variable=str(variable))
            if has_both and variable.value[0] in _rival_letters(target):
                route = replace(route, cost=route.cost + 0.5, objection="it is named after the other factor")
            yield route
            if _DEPRECIATION.value in shown - families(fact.relation):
                yield replace(route, earlier=minus(slope, _DEPRECIATION), net=True)
