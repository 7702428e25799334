"""A route is one way in which a printed relation may come from earlier ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, ClassVar, Self

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ZERO, Node, all_of, make, minus, sym
from flexsym.manuscripts.algebra.evaluation import dependents_in
from flexsym.manuscripts.algebra.insertion import Definition
from flexsym.manuscripts.algebra.quantities import (
    QUANTITIES,
    contains,
    derivatives_in,
    family,
    inverted,
    quantities,
    substituted,
)
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.inquiries import query
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.system import Step, System, with_value

Renaming = tuple[tuple[str, str], ...]  # marked names, each with the plain name that it is read as
_PIVOTS = 5  # quantities for which an equation is solved, to find one whose value is admissible


@dataclass(frozen=True, eq=False)
class Target:
    """One reading of a link, in its scope."""

    printed: Node
    scope: FormulaScope
    opening: bool = True  # the first link of its chain
    vanishing: bool = False  # its chain ends in `= 0`
    stands_alone: bool = True  # it may be an equation in its own right, and not only a step of a chain
    _renamed: dict[tuple[Renaming, Node | None], Node] = field(default_factory=dict)

    @cached_property
    def relation(self) -> Node:
        return self.scope.symbols.canonical(self.printed)

    @property
    def renamings(self) -> list[Renaming]:
        return _renamings(self)

    def renamed(self, renaming: Renaming, node: Node | None = None) -> Node:
        """The printed relation, or another formula, with marked names read as plain ones."""
        if (found := self._renamed.get((renaming, node))) is None:
            found = self._renamed[renaming, node] = self._with_plain_names(renaming, node)
        return found

    def _with_plain_names(self, renaming: Renaming, node: Node | None) -> Node:
        symbols, plain = self.scope.symbols, dict(renaming)

        def rename(part: Node) -> Node:
            if part.op == "apply" and part.value in plain and plain[part.value] not in symbols.signatures:
                chosen = is_starred(part.value) or "optimise" in self.scope.cues.operations
                decision = symbols.is_variable(plain[part.value]) or chosen
                usual = decision and all(arg.op == "sym" for arg in part.args)
                return sym(plain[part.value]) if usual else replace(part, value=plain[part.value])
            if part.op == "apply" and part.value in plain:
                signature = tuple(map(sym, symbols.signatures[plain[part.value]]))
                if set(part.args) < set(signature):  # as C^*(n) is C(Q, n) at the best Q
                    return Node("apply", signature, plain[part.value])
            if part.op in ("sym", "apply", "index", "diff") and part.value in plain:
                return replace(part, value=plain[part.value])
            return part

        canonical = self.relation if node is None else symbols.canonical(node)
        return symbols.canonical(canonical.rewrite(rename)) if renaming else canonical


@cache
def _cached_names(kind: Any) -> list[str]:
    return [name for name in dir(kind) if isinstance(getattr(kind, name), cached_property)]


@dataclass(frozen=True)
class Route:
    """The plainest route: the two sides are the same once earlier facts are put in.

    A kind of route says which two formulas must be matched (`camps`), and what then has to be proved (`claim`). The
    search adds the steps that match them.
    """

    cost: float = 0  # the lower, the likelier
    steps: tuple[Step, ...] = ()
    renaming: Renaming = ()
    extra: tuple[Fact, ...] = ()  # facts that only this route may use
    objection: str = field(default="", kw_only=True)  # how the words contradict it; a link that it gives is a suspect

    chooses_its_subject: ClassVar[bool] = False  # as an objective is chosen, so that it must be the one that is cited

    @property
    def starts(self) -> tuple[Fact, ...]:
        """The facts that it starts from, besides its steps."""
        return ()

    @cached_property
    def sources(self) -> list[Fact]:
        return list(dict.fromkeys([*self.starts, *(step.fact for step in self.steps if step.fact not in self.extra)]))

    def words(self, sources: str) -> str:
        """What a finding says of the formula, given its sources in words."""
        return f"follows from {sources}" if sources else "holds as an identity"

    def then(self, step: Step, cost: float) -> Self:
        longer = object.__new__(type(self))  # as `replace` gives it, which takes five times as long
        vars(longer).update(vars(self), steps=(*self.steps, step), cost=self.cost + cost)
        for name in _cached_names(type(self)):  # type: ignore[arg-type]
            vars(longer).pop(name, None)
        return longer

    def premises(self) -> tuple[Node, ...]:
        """The formulas that it starts from."""
        return ()

    def system(self, target: Target, *more: Definition) -> System:
        formulas = (self.read(target.printed, target), *self.premises(), *_laws_of_motion(target))
        dependents = dependents_in(target.scope.symbols, *formulas)
        return System(self.steps, target.scope, dependents, more)

    def read(self, relation: Node, target: Target) -> Node:
        """A relation in the place of the printed one, as this route understands it."""
        return target.renamed(self.renaming, make("=", *relation.bare.args))

    def camps(self, target: Target, system: System) -> tuple[Node, Node]:
        left, right = self.read(target.printed, target).args
        return system(left), system(right)

    def completions(self, target: Target, system: System) -> Iterator[Route]:
        """This route with its last choices made, in each way that is worth a test."""
        yield self

    def claim(self, relation: Node, target: Target, system: System) -> Node:
        """The equality that must hold for the relation to follow. Raises GiveUp if there is none."""
        left, right = (claim := system(self.read(relation, target))).args
        if left.op == right.op == "matrix" and left.value == right.value:
            return all_of(make("=", *entries) for entries in zip(left.args, right.args, strict=True))
        return claim

    def condition(self, relation: Node, target: Target, system: System) -> Node:
        """What a range says, in the quantities that are left in the claim."""
        return system(target.renamed(self.renaming, relation))


@dataclass(frozen=True)
class FromEquation(Route):
    """The printed equation holds wherever another one does.

    That one is solved for a `pivot`, which is put into the printed equation. Where it has several roots, the printed
    value is put into it instead. Where it cannot be solved, the two must `match`: their sides have the same difference,
    the opposite difference or the same ratio.
    """

    equation: Node = ZERO
    origin: tuple[Fact, ...] = ()
    pivot: Node | None = None
    match: str = ""

    @property
    def starts(self) -> tuple[Fact, ...]:
        return self.origin

    def words(self, sources: str) -> str:
        return f"follows from {sources}" if self.pivot is not None or self.match else f"is a solution of {sources}"

    def premises(self) -> tuple[Node, ...]:
        return (self.equation,)

    def camps(self, target: Target, system: System) -> tuple[Node, Node]:
        return system(self.read(target.printed, target)), system(self.equation)

    def completions(self, target: Target, system: System) -> Iterator[Route]:
        printed, equation = self.camps(target, system)
        symbols = target.scope.symbols
        if target.scope.points.fit(equation) != Fit.NONE:
            return  # it has become an identity, which every value solves
        if not quantities(equation):
            return  # it has become false, and anything would follow from it
        shared = [quantity for quantity in quantities(printed) if contains(equation, quantity)]
        shared.sort(key=lambda quantity: quantity.op == "sym" and quantity.value in symbols.integers)
        if inverted(printed.args[1]):
            shared = [quantity for quantity in shared if quantity == printed.args[0]]  # nothing else cancels the call
        solvable: list[tuple[int, int, Node]] = []
        for quantity in shared:
            value = target.scope.solved(equation, quantity)
            if value is not None:
                solvable.append((-min(target.scope.points.count_positive(value), 12), len(solvable), quantity))
            if len(solvable) == _PIVOTS or (solvable and solvable[-1][0] == -12):
                break
        if solvable and min(solvable)[0] == 0 and self.steps and _has_positive_solutions(target, self.renaming):
            return  # its facts force a positive quantity to be 0 or less, and from such a clash anything follows
        if solvable and self.steps and min(solvable)[2] != printed.args[0]:
            value = target.scope.solved(equation, min(solvable)[2])
            if value is not None and not target.scope.points.value(value).any():
                return  # a quantity that comes out as 0 erases whatever it stands in
        if solvable:
            yield replace(self, pivot=min(solvable)[2])
        head = printed.args[0]
        explicit = head in shared and not contains(printed.args[1], head)
        if explicit and (not solvable or min(solvable)[2] != head):
            yield replace(self, cost=self.cost + 0.05)
        if not solvable and not explicit and set(quantities(printed)) == set(quantities(equation)):
            yield from (replace(self, match=match) for match in ("same", "opposite"))
            if ZERO not in (*printed.args, *equation.args):
                yield replace(self, match="ratio")

    def claim(self, relation: Node, target: Target, system: System) -> Node:
        printed, equation = system(self.read(relation, target)), system(self.equation)
        if self.match == "ratio":
            return make("=", make("div", *printed.args), make("div", *equation.args))
        if self.match:
            return make("=", minus(*printed.args), minus(*equation.args[:: 1 if self.match == "same" else -1]))
        if self.pivot is None:
            head = printed.args[0]
            if head.op not in ("sym", "apply", "index") or (
                contains(printed.args[1], head) and not printed.has("variants")
            ):
                raise GiveUp("the printed equation gives no value")
            return with_value(equation, head, printed.args[1])
        return self._at_pivot(printed, target, system)

    def _at_pivot(self, node: Node, target: Target, system: System) -> Node:
        assert self.pivot is not None
        value = target.scope.solved(system(self.equation), self.pivot)
        if value is None:
            raise GiveUp("the equation is not solved")
        return with_value(node, self.pivot, value)

    def condition(self, relation: Node, target: Target, system: System) -> Node:
        found = super().condition(relation, target, system)
        if self.pivot is not None:
            return self._at_pivot(found, target, system)
        if self.match:
            return found
        return substituted(found, *system(self.read(target.printed, target)).args)


@query
def _laws_of_motion(target: Target) -> tuple[Node, ...]:
    """The earlier rates of the names in what the link differentiates in time. So L moves in the rate of k = K/L."""
    found: list[Node] = []
    for rate in (rate for rate in derivatives_in(target.relation) if rate.value == "t"):
        subject = differentiated_name(rate)
        for name in sorted(target.scope.reach(family(subject))) if subject is not None else ():
            earlier = (part for fact in target.scope.mentions(name) for part in derivatives_in(fact.relation))
            found += [part for part in earlier if (part.value, part.args[0]) == (rate.value, sym(name))][:1]
    return tuple(found)


def _has_positive_solutions(target: Target, renaming: Renaming) -> bool:
    """Whether the sides of the printed equation cross, or its left side is a name that it makes positive."""
    relation = target.renamed(renaming)
    if relation.has("diff"):  # a rate has either sign
        return False
    left, right = map(target.scope.points.value, relation.args)
    named = relation.args[0].op in QUANTITIES and bool((right > 0).any())
    return named or bool((left < right).any() and (left > right).any())


@query
def _renamings(target: Target) -> list[Renaming]:
    """None; then a marked name on the left read as its plain one, as Q* is a value of Q; then the others; then all."""
    scope, printed = target.scope, target.printed
    named = [part for part in printed.walk() if part.op in ("sym", "apply", "index")]
    bound = {part.value for part in printed.walk() if part.op == "at"} - printed.free  # the K of f_K(K^*, L^*)
    named = [part for part in named if part.op != "sym" or part.value not in bound]
    marked: dict[str, list[str]] = defaultdict(list)  # by plain name
    heads = set()
    for part in named:
        plain = scope.symbols.plain(part.value)
        alone = part is printed.args[0] or (part.op == "sym" and part in printed.args)
        if (
            plain is None
            or inverted(part)
            or any(other.value == plain for other in named)
            or part.value in marked[plain]
        ):
            continue
        if names.split(part.value)[1] in (names.split(arg.value)[0] for arg in part.args if arg.op == "sym"):
            continue  # F_L(K, L) may be a derivative
        if names.split(part.value)[1] in scope.symbols.signatures.get(plain, ()):
            continue  # and so may a bare F_L
        if part.value.endswith(("_sup_2", "_sup_3")) and not alone:
            continue  # it may be a power
        if scope.ledger.may_be_a_value(part.value) or (alone and not scope.definitions(part.value)):
            marked[plain].append(part.value)
            heads.update([part.value] if alone else [])
    pairs = tuple((found[0], plain) for plain, found in marked.items() if len(found) == 1)
    parts = (tuple(pair for pair in pairs if (pair[0] in heads) == wanted) for wanted in (True, False))
    return list(dict.fromkeys([(), *parts, pairs]))


def renaming_cost(renaming: Renaming, target: Target) -> float:
    """The mark of an optimum nearly always means a value of the plain name. Another often makes a name of its own."""
    return max((0.2 if target.scope.ledger.is_optimum(marked) else 0.6 for marked, _ in renaming), default=0)


def slope_is_zero(function: Node, variable: str) -> Node:
    return Node("=", (Node("diff", (function,), variable), ZERO))
