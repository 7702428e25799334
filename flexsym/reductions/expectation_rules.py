"""An expectation or a chance is an integral or a sum over the laws of its random variables, which are independent."""

from __future__ import annotations

from collections.abc import Mapping, Set

from flexsym.core.claim import Claim
from flexsym.kernel.balls import constant_value
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.domain import degree
from flexsym.kernel.laws import require
from flexsym.kernel.logic import SIGNS, eq, gap, related
from flexsym.kernel.opening import domain_of, whole_names
from flexsym.kernel.terms import BINDERS, INEQUALITIES, ONE, SHAPES, TRUE, ZERO, Node, fresh, make, plus, sym, times
from flexsym.reductions.distributions import LAWS, Density, Law, laws_of
from flexsym.reductions.obligations import VALUED, Domain, Obligation, Outcome, all_names, reduction, require_ranges
from flexsym.reductions.piecewise_expectations import by_terms, separated
from flexsym.syntax.random_variables import STATISTICS

_SLOW = ("sym", "add", "mul", "neg", "abs", "min", "max", "sqrt", "floor", "ceil", "cases")
_WAVES = ("sin", "cos", "tan", "cot", "sec", "csc", "floor", "ceil")


def _grows_slowly(term: Node, variables: Set[str]) -> bool:
    """Whether a polynomial in the variables bounds its size."""
    if term.is_statement or term.op in ("sin", "cos", "sign") or not term.free & variables:
        return True
    if term.op == "pow":
        return (constant_value(term.args[1]) or 0) > 0 and _grows_slowly(term.args[0], variables)
    if term.op == "div":
        return not term.args[1].free & variables and _grows_slowly(term.args[0], variables)
    return term.op in _SLOW and all(_grows_slowly(arg, variables) for arg in term.args)


def _may_cancel(body: Node, laws: Mapping[str, Law]) -> bool:
    """Whether the iterated integral may converge only because infinite parts of opposite signs cancel."""
    if all(law.has_moments for law in laws.values()) and _grows_slowly(body, laws.keys()):
        return False
    if len(laws) > 1:
        return True
    counts = any(law.op == "sum" for law in laws.values())
    waves = (*_WAVES, "pow") if counts else _WAVES
    moving = (part for part in body.walk() if part.op in waves and part.args[-1].free & laws.keys())
    return any(part.op != "pow" or (constant_value(part.args[0]) or 0) <= 0 for part in moving)


def _indicator(event: Node) -> Node:
    return make("cases", ONE, event, ZERO, TRUE)


class Opener:
    """Writes out the expectations of one claim. `trusts` gains those of the formulas that it uses."""

    def __init__(self, claim: Claim, kinds: dict[str, type[Law]] = LAWS) -> None:
        self.laws, self.taken = laws_of(claim, kinds), frozenset(all_names(claim))
        self.trusts = {law.trust for law in self.laws.values() if law.facts()}
        self._unknown: dict[Node, str] = {}

    def _over(self, body: Node, laws: Mapping[str, Law]) -> Node:
        """The iterated integral or sum."""
        for x, law in laws.items():
            t = sym(fresh("t", self.taken | body.free))
            body = Node(law.op, (body.put({x: law.value(t)}) * law.weight(t), law.low, law.high), t.value)
        return body

    def _named(self, body: Node, laws: Mapping[str, Law]) -> Node:
        """An expectation of which nothing is known, but for the symbols on which it may depend."""
        name = self._unknown.setdefault(body, fresh(f"expectation_{len(self._unknown) + 1}", self.taken))
        parameters = body.free.union(*(p.free for law in laws.values() for p in law.parameters)) - laws.keys()
        return Node("index", tuple(map(sym, sorted(parameters))) or (ZERO,), name)

    def _by_moments(self, body: Node, laws: Mapping[str, Law]) -> Node | None:
        for x, law in laws.items():
            if (terms := by_terms(body, law, frozenset(laws) - {x})) is not None:
                self.trusts.add(law.trust)
                return plus(*(times(self.expected(factor), moment) for factor, moment in terms))
        return None

    def expected(self, body: Node) -> Node:
        """It is defined only where the expectation of the body's size is finite."""
        laws = {x: law for x, law in self.laws.items() if x in body.free}
        if not laws:
            return body
        if (found := self._by_moments(body, laws)) is not None:
            return found
        if any(law.op == "unknown" for law in laws.values()):
            terms = [(factor, times(*parts)) for factor, parts in separated(body, frozenset(laws)) or [(ONE, (body,))]]
            return plus(*(factor * (self._by_moments(part, laws) or self._named(part, laws)) for factor, part in terms))
        if _may_cancel(body, laws):
            return self._over(body, laws) + ZERO * self._over(make("abs", body), laws)
        return self._over(body, laws)

    def _parameters(self, term: Node) -> set[str]:
        """Those of the laws of its random variables."""
        return {name for x in term.free & self.laws.keys() for p in self.laws[x].parameters for name in p.free}

    def _refuse_capture(self, binder: Node) -> None:
        if binder.value in self._parameters(binder.args[0]):
            raise GiveUp(f"{binder.value} is a parameter of a law, and is also bound in {binder}: rename one")

    def _own(self, part: Node) -> Node:
        if part.op == "Var":
            return self.expected(part.args[0] ** 2) - self.expected(part.args[0]) ** 2
        if part.op in STATISTICS:
            return self.expected(part.args[0] if part.op == "E" else _indicator(part.args[0]))
        if part.op == "apply":
            return next((new for law in self.laws.values() if (new := law.opened(part)) is not part), part)
        return part

    def opened(self, node: Node) -> Node:
        """A law moves with a limit or an optimum outside its expectation. Any other binder leaves that unclear."""
        for part in node.walk():
            if part.op in STATISTICS:
                for inner in part.walk():
                    if inner.op in VALUED:
                        self._refuse_capture(inner)
            elif part.is_range and part.args[0].has(*STATISTICS):
                self._refuse_capture(part)
        return node.rewrite(self._own)

    def outcome(self, claim: Claim) -> Outcome:
        """An assumption that has a random variable outside an expectation is left out."""
        statement, facts = self.opened(claim.statement), {}
        require(not statement.free & self.laws.keys(), "a random variable stands outside an expectation")
        for fact in claim.assume:
            if fact.op != "drawn" and not (opened := self.opened(fact)).free & self.laws.keys():
                facts[fact] = opened
        require_ranges(claim, list(facts))
        brought = [fact for law in self.laws.values() for fact in (*law.conditions, *law.facts())]
        rest = Claim(statement).given(*facts.values(), *brought)
        return Outcome([Obligation(rest, Domain.KEPT)], trusts=sorted(self.trusts - {""}))


@reduction
def as_integrals(claim: Claim) -> Outcome:
    """Each `X ~ law` gives way to the conditions that its parameters must meet.

    >>> from flexsym.syntax.claims import read_claim
    >>> print(as_integrals(read_claim("E[1/X] > 0", "X ~ uniform(1, 3)").claims[0]).obligations[0].claim.statement)
    integrate((1/t)*(1/(3 - 1)), (t, 1, 3)) > 0
    """
    return Opener(claim).outcome(claim)


@reduction
def as_integrals_of_densities(claim: Claim) -> Outcome:
    """The same, with each unknown distribution written as the integral of its density."""
    return Opener(claim, LAWS | {"density": Density}).outcome(claim)


class Means:
    """The claim with a variable for each expectation. `operands` says, for each, what it is the expectation of."""

    def __init__(self, claim: Claim) -> None:
        self.taken, self._variables = all_names(claim), dict[Node, Node]()
        binding = (part for part in claim.statement.walk() if part.op in (*BINDERS, *SHAPES, "diff", "derivative"))
        require(not any(part.has(*STATISTICS) for part in binding), "an expectation stands under a binder")
        self.statement = claim.statement.rewrite(self._named)
        usable = [fact for fact in claim.assume if not fact.has("drawn", *BINDERS, "diff", "derivative")]
        require_ranges(claim, usable)
        self.facts = [fact.rewrite(self._named) for fact in usable]
        self.operands = {variable: operand for operand, variable in self._variables.items()}

    def _mean(self, operand: Node) -> Node:
        return self._variables.setdefault(operand, sym(fresh(f"mean_{len(self._variables) + 1}", self.taken)))

    def _named(self, part: Node) -> Node:
        if part.op == "Var":
            return self._mean((part.args[0] - self._mean(part.args[0])) ** 2)
        if part.op == "Pr":
            return self._mean(_indicator(part.args[0]))
        return self._mean(part.args[0]) if part.op == "E" else part


@reduction
def at_each_outcome(claim: Claim, *weights: Node) -> Outcome:
    """A relation that holds at each outcome holds between expectations. There is a weight for each of `Means`.

    A weight times an operand less its mean has the expectation 0. With the slopes of the claim's sides as weights, this
    is Jensen's argument from a tangent.
    """
    means, laws = Means(claim), laws_of(claim)
    relation = means.statement
    require(relation.op in SIGNS and relation.op != "!=", "the claim is not an equation or an inequality")
    require(not any(node.free & laws.keys() for node in (relation, *weights)), "a weight or a side is random")
    pairs = list(zip(weights, means.operands.items(), strict=True))
    total = plus(gap(relation), *(times(weight, operand - mean) for weight, (mean, operand) in pairs))
    facts = [*means.facts, *(fact for law in laws.values() for fact in (*law.conditions, *law.support()))]
    for mean, x in means.operands.items():  # a linear bound on a variable is one on its mean
        own = [fact for fact in facts if fact.op in INEQUALITIES and {x} == set(map(sym, fact.free & laws.keys()))]
        facts += [fact.put({x.value: mean}) for fact in own if degree(gap(fact), x.value) == 1]
    domain = [found.condition for found in domain_of(relation, whole_names(claim.assume))]
    defined = [eq(operand, operand) for operand in means.operands.values() if domain_of(operand, frozenset())]
    pointwise = Claim(related(total, relation.op)).given(*facts, *domain, *defined)
    return Outcome([Obligation(pointwise)], where=domain)
