"""Write a quantity in terms of the data alone, by a depth-first search over the options for each name.

A name may have several formulas, and a decision may be fixed by a formula, an equation or an optimum. Each of these is
an *option*. The search takes the likeliest option that works for each name, except where `picks` names another.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from flexsym.drafts.formulary import Formula, Tag
from flexsym.drafts.objectives import Objectives
from flexsym.drafts.recipes import Recipe, Solve
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import RANGES, Node, sym

_MAX_WORK = 5000  # terms that one search may expand
_MAX_SIZE = 40_000  # nodes in a term
_RETRIES = 6  # of a name that failed, as it may have only because it was needed for itself
_FAULTY, _SPECIAL = 20, 8  # what an option costs if it holds a slip, or is for a special case


class Unresolved(Exception):
    """A name has no value and no formula that works."""


class Scope(NamedTuple):
    held: frozenset[str] = frozenset()  # names that stay as they are: bound variables, arguments and unknowns
    tag: Tag = frozenset()
    active: frozenset[Hashable] = frozenset()  # the names that are being resolved
    solving: bool = False  # inside an equation or an objective, where nothing more is solved for

    def holding(self, *more: str) -> Scope:
        return self._replace(held=self.held.union(more))


class Option(NamedTuple):
    cost: float
    key: Hashable
    run: Callable[[], Node]


class Guess(NamedTuple):
    """In the trail of a search: one name was taken for another."""

    name: str


Trail = list[Formula | Solve | Guess]  # what a search has used so far


def key_of(quantity: Node) -> str:
    """The name under which the data hold a quantity: `Q`, or `E[p]`."""
    return str(quantity.value) if quantity.op == "sym" else str(quantity)


def name_of(quantity: Node) -> str:
    """A function's is without its arguments."""
    return str(quantity.value) if quantity.op == "apply" else key_of(quantity)


@lru_cache(maxsize=1024)
def slope_of(body: Node, variable: str) -> Node:
    try:
        return slope(body, variable)
    except GiveUp:
        raise Unresolved from None


@lru_cache(maxsize=4096)
def _with_values(body: Node, values: tuple[tuple[str, Node], ...]) -> Node:
    return body.put(dict(values))


class Expansion:
    """`known` holds the names of the data. A subclass says which options each name has."""

    def __init__(
        self,
        objectives: Objectives,
        known: frozenset[str],
        picks: Mapping[str, Hashable] | None = None,
        as_printed: bool = False,
    ) -> None:
        self.objectives, self.formulary, self.symbols = objectives, objectives.formulary, objectives.symbols
        self.known, self.picks, self.as_printed = known, picks or {}, as_printed
        self.untried: dict[str, list[Option]] = {}  # for each name that was met, the options after the one taken
        self.missing: set[str] = set()
        self.trail: Trail = []
        self._done: dict[Hashable, tuple[Node, Trail]] = {}
        self._failures: Counter[Hashable] = Counter()
        self._lacking: dict[Hashable, set[str]] = {}  # what was missing when a name last failed
        self.plan_uses = 0  # how often the plan at hand has had a say in a choice
        self.work = 0  # terms expanded

    def _options(self, node: Node, scope: Scope) -> Iterator[Option]:
        raise NotImplementedError

    def cost_of(self, formula: Formula) -> float:
        if formula.fault is not None:
            return (-1 if self.as_printed else _FAULTY) + _SPECIAL * len(formula.case)
        return _SPECIAL * len(formula.case)

    def recipe(self, quantity: Node, tag: Tag = frozenset(), held: frozenset[str] = frozenset()) -> Recipe:
        self.trail, self.work = [], 0
        self._failures.clear()
        term = self.expand(self.spelt(quantity), Scope(held, tag, solving=bool(held)))
        steps = list(dict.fromkeys(self.trail))
        solves, formulas = [s for s in steps if isinstance(s, Solve)], [s for s in steps if isinstance(s, Formula)]
        return Recipe(term, tuple(solves), tuple(formulas), tag, any(isinstance(step, Guess) for step in steps))

    def spelt(self, term: Node) -> Node:
        """A bare name stays bare, whatever arguments its function has."""
        return term if term.op == "sym" else self.symbols.canonical(term)

    def _is_as_usual(self, call: Node) -> bool:
        return call.args == tuple(map(sym, self.symbols.signatures.get(call.value, ())))

    def expand(self, node: Node, scope: Scope) -> Node:
        self.work += 1
        if node.op == "num":
            return node.bare
        if node.op == "apply" and node.value in self.objectives.decisions and self._is_as_usual(node):
            node = sym(node.value)  # a best response p(w) is still the decision p
        if node.op == "sym" and (node.value in scope.held or node.value in self.known):
            return sym(node.value)
        if node.op in ("apply", "opaque", "index") and key_of(node) in self.known:
            return sym(key_of(node))
        if node.op in ("sym", "apply", "opaque", "index"):
            return self._choose(node, scope)
        if node.op in ("diff", "at"):
            body = self.expand(node.args[0], scope.holding(node.value))
            point = node.args[1] if node.op == "at" else sym(node.value)
            return self.put_arguments(
                slope_of(body, node.value) if node.op == "diff" else body, {node.value: point}, scope
            )
        inner = scope.holding(node.value) if node.op in RANGES else scope
        return node.bare.with_args([self.expand(arg, scope if k else inner) for k, arg in enumerate(node.args)])

    def put_arguments(self, body: Node, arguments: Mapping[str, Node], scope: Scope) -> Node:
        values = [(name, self.expand(value, scope)) for name, value in arguments.items() if name in body.free]
        found = _with_values(body, tuple(values))
        if found.size > _MAX_SIZE:
            raise Unresolved
        return found

    def _choose(self, node: Node, scope: Scope) -> Node:
        name, memo = name_of(node), (node, scope.held, scope.solving)
        for tag in (None, scope.tag):  # None if the plan makes no difference
            if (memo, tag) in self._done:
                term, trail = self._done[memo, tag]
                self.trail += trail
                if tag is not None:
                    self.plan_uses += 1
                return term
        plan_uses = self.plan_uses
        if node in scope.active or len(scope.active) > 24:
            raise Unresolved
        if self._failures[memo] >= _RETRIES:
            self.missing |= self._lacking[memo]
            raise Unresolved
        inner = scope._replace(active=scope.active | {node})
        options = sorted(self._options(node, inner), key=lambda one: (one.key != self.picks.get(name), one.cost))
        start = len(self.trail)
        for k, option in enumerate(options):
            if self.work > _MAX_WORK:
                break
            try:
                term = option.run()
            except Unresolved:
                del self.trail[start:]
                continue
            self.untried.setdefault(name, options[k + 1 :])
            self._done[memo, scope.tag if self.plan_uses > plan_uses else None] = term, self.trail[start:]
            return term
        if not self.formulary.is_defined(name) and node.op == "sym":
            self.missing.add(name)
        self._failures[memo] += 1
        self._lacking[memo] = set(self.missing)
        raise Unresolved
