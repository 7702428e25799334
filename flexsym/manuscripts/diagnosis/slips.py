"""The slip in a link that no route gives: a small edit to it, or to one of its sources, after which a route fits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ONE, ZERO, Node, make, num, sym
from flexsym.manuscripts.algebra.quantities import QUANTITIES, contains, families, negative, quantities, substituted
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.diagnosis.rulings import Mend
from flexsym.manuscripts.filtering.misses import ClaimFor, guessed_edits, solved_edits
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.filtering.variants import Edit, Slips, is_leaf, leaves
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.route import FromEquation, Route, Target
from flexsym.manuscripts.routes.system import Step
from flexsym.manuscripts.statements.manuscript import Link
from flexsym.repairs.edits import changed, flattened, node_at, replaced, unplaced

MAX_SIZE = 400  # nodes in a side whose edits are searched
_POOL = 18  # leaves that may have been meant


def _written(trials: Iterable[Trial]) -> Iterator[Node]:
    for trial in trials:
        yield from trial.target.printed.args
        for fact in trial.route.sources:
            yield from (fact.link.readings[0] if fact.link and fact.link.readings else fact.relation).args


def leaf_pool(trials: Iterable[Trial]) -> list[Node]:
    """The symbols, calls and derivatives that stand in a link or in its sources."""
    found = [leaf for node in _written(trials) for leaf in leaves(node)]
    found += [part for leaf in found if leaf.args for part in quantities(leaf) if part.op == "sym"]
    found += [sym(leaf.value) for leaf in found if leaf.op == "diff"]
    usable = [leaf for leaf in found if leaf.op in QUANTITIES or differentiated_name(leaf) is not None]
    return [unplaced(leaf) for leaf in dict.fromkeys(usable)][:_POOL]


def _brackets(trial: Trial) -> list[Node]:
    """The short sums of a link and its sources, any of which may have been dropped as a factor."""
    sums = [part for node in _written([trial]) for part in node.walk() if part.op == "add" and part.size < 9]
    return [
        unplaced(part) for part in dict.fromkeys(sums) if part.free <= families(trial.claim) | trial.target.printed.free
    ][:5]


def is_flat(node: Node, trial: Trial) -> bool:
    """Whether a part that names quantities has the same value everywhere, as x - x and x/x have."""
    if not families(node) or node.has("diff", "at", "matrix"):
        return False
    values = trial.target.scope.points.value(trial.target.scope.symbols.canonical(node))
    values = values[np.isfinite(values)]
    return bool(values.size and np.ptp(values) < 1e-12)


def _cancels(old: Node, new: Node) -> bool:
    """Whether an edit takes a term away by adding its opposite. Another edit simply drops it."""
    if new.op == "add" and new.size > old.size:
        return negative(new.args[-1]) in new.args[:-1]
    if new.op == "div" and new.size > old.size:
        above, below = ({part, *part.args} if part.op == "mul" else {part} for part in new.args)
        return any(factor.op != "num" for factor in above & below)
    return False


def _opposites(relation: Node) -> int:
    """How many terms stand in a sum beside their own opposite."""
    sums = (part.args for part in relation.walk() if part.op == "add")
    return sum(term.op == "neg" and term.args[0] in terms for terms in sums for term in terms)


def _is_hollow(mend: Mend, trial: Trial) -> bool:
    """Whether an edit copies or cancels what is there."""
    left, right = mend.edited.args
    side, other = mend.edited.args[mend.path[0]], mend.edited.args[1 - mend.path[0]]
    if flattened(left) == flattened(right) or side == ZERO or mend.new == ZERO:
        return True
    for head in {other, trial.target.renamed((), other), trial.target.renamed(trial.route.renaming, other)}:
        if head.op != "num" and contains(side, head) and not contains(mend.printed.args[mend.path[0]], head):
            return True
    if (
        other != ZERO
        and side.op == "add"
        and side.args[-1] == other
        and side.size > mend.printed.args[mend.path[0]].size
    ):
        return True  # it adds the other side
    if any(part.op == "log" and part.args[0] == ONE for part in mend.new.walk()):
        return True
    if _cancels(node_at(mend.printed, mend.path), mend.new) or _opposites(mend.edited) > _opposites(mend.printed):
        return True
    return any(is_flat(node_at(mend.edited, mend.path[:depth]), trial) for depth in range(1, len(mend.path) + 1))


def _is_empty(mend: Mend, trial: Trial) -> bool:
    """Whether an edit explains nothing: it is hollow, or makes a formula that needs no route."""
    points = trial.target.scope.points
    side, other = mend.edited.args[mend.path[0]], mend.edited.args[1 - mend.path[0]]
    if _is_hollow(mend, trial):
        return True
    with suppress(GiveUp):
        if trial.route.sources:
            bare = Route()
            if points.fit(bare.claim(mend.edited, trial.target, bare.system(trial.target))) == Fit.WHOLLY:
                return True
        spoilt = replaced(mend.edited, mend.path, make("mul", num(3), mend.new))
        whole = len(mend.path) == 1 and other == ZERO
        if (
            whole
            and mend.new.op in ("mul", "div", "pow", "sqrt", "neg")
            and contains(mend.new, node_at(mend.printed, mend.path))
        ):
            return True
        return not whole and not side.has("matrix") and points.fit(trial.claim_for(spoilt)) == Fit.WHOLLY
    return False


def _mends(link: Link, printed: Node, side: int, edits: list[Edit]) -> list[Mend]:
    return [
        Mend(link, printed, (side, *edit.path), edit.new, replaced(printed, (side, *edit.path), edit.new), edit.cost)
        for edit in edits
    ]


def _with_side(trial: Trial, side: int, new: Node) -> Node:
    return trial.claim_for(changed(trial.target.printed, side, new))


class SlipSearch:
    """The edits to one reading of a link. They are built once, and tried on each route."""

    def __init__(self, link: Link, target: Target, trials: list[Trial]) -> None:
        self.link, self.target, self._pool = link, target, leaf_pool(trials)
        self._slips: dict[int, Slips] = {}

    def _editable(self, side: int) -> bool:
        node = self.target.printed.args[side]
        return node != ZERO and node.size <= MAX_SIZE

    def mends(self, trial: Trial, sides: tuple[int, ...], solving: bool) -> list[Mend]:
        """With `solving`, a dropped factor or term is sought; without, a slip of a known kind."""
        printed, points, found = self.target.printed, self.target.scope.points, []
        for side in filter(self._editable, sides):
            claim_for = partial(_with_side, trial, side)
            with suppress(GiveUp, RecursionError):
                if solving:
                    edits = solved_edits(printed.args[side], claim_for, [*self._pool, *_brackets(trial)], points)
                elif printed.args[side].op == "matrix":
                    edits = self._entry_edits(printed.args[side], claim_for)
                elif printed.args[side].op == "mul" and printed.args[side].args[-1].op == "matrix":
                    edits = self._last_factor_edits(printed.args[side], claim_for)
                else:
                    if side not in self._slips:
                        self._slips[side] = Slips(printed.args[side], self._pool)
                    edits = guessed_edits(self._slips[side], claim_for, points)
                found += _mends(self.link, printed, side, edits)
        return [mend for mend in found if not _is_empty(mend, trial)]

    def _last_factor_edits(self, product: Node, claim_for: ClaimFor) -> list[Edit]:
        """A slip in one entry of a matrix that has a factor before it, as an inverse has."""
        last = len(product.args) - 1
        edits = self._entry_edits(product.args[last], lambda new: claim_for(changed(product, last, new)))
        return [replace(edit, path=(last,)) for edit in edits]

    def _entry_edits(self, matrix: Node, claim_for: ClaimFor) -> list[Edit]:
        """A slip in one entry, or the same slip in two that mirror each other."""
        found = []
        for entry in dict.fromkeys(matrix.args):
            places = [k for k, other in enumerate(matrix.args) if other == entry]

            def with_entry(new: Node, places: list[int] = places) -> Node:
                return Node(
                    "matrix", tuple(new if k in places else old for k, old in enumerate(matrix.args)), matrix.value
                )

            edits = guessed_edits(
                Slips(entry, self._pool), lambda new: claim_for(with_entry(new)), self.target.scope.points
            )
            found += [Edit(edit.cost, (), with_entry(replaced(entry, edit.path, edit.new))) for edit in edits]
        return found


def with_source(trial: Trial, fact: Fact, relation: Node) -> Trial:
    """The same route, with another form of one source: the equation that it starts from, or a definition."""
    route, relation = trial.route, trial.target.scope.symbols.canonical(relation)
    if isinstance(route, FromEquation) and route.origin == (fact,) and route.equation == fact.relation:
        route = replace(route, equation=make("=", *relation.args))
    elif fact.definition is not None and any(step.fact is fact and step.definition for step in route.steps):
        body, steps = relation.args[1], list(route.steps)
        for k, step in enumerate(steps):
            if step.fact is fact and step.definition:
                member = fact.definition.at(step.unknown) if step.unknown.op == "index" else None
                steps[k] = step.with_body(body.put(member or {}))
        route = replace(route, steps=tuple(steps))
    else:
        raise GiveUp("the route uses that source in another way")
    system = route.system(trial.target)
    claim = route.claim(trial.target.printed, trial.target, system)
    return replace(trial, route=route, system=system, claim=claim)


def _equation_edits(trial: Trial, printed: Node, side: int) -> list[Edit]:
    """The link is solved, and its solution is put into each edited form of the equation that the route starts from."""
    target, system, scope = trial.target, trial.system, trial.target.scope
    later, equation = trial.route.camps(target, system)
    values = (
        (quantity, scope.solved(later, quantity)) for quantity in quantities(later) if contains(equation, quantity)
    )
    unknown, value = next(((quantity, value) for quantity, value in values if value is not None), (ZERO, None))
    if value is None:
        return []

    def claim_for(new: Node) -> Node:
        return substituted(
            system(scope.symbols.canonical(make("=", *changed(printed, side, new).args))), unknown, value
        )

    return guessed_edits(Slips(printed.args[side], leaf_pool([trial])), claim_for, scope.points)


def _definition_edits(trial: Trial, fact: Fact, printed: Node) -> list[Edit]:
    def claim_for(new: Node) -> Node:
        return with_source(trial, fact, changed(printed, 1, new)).claim

    return guessed_edits(Slips(printed.args[1], leaf_pool([trial])), claim_for, trial.target.scope.points)


def _is_put_in(step: Step) -> bool:
    """Whether a step uses its fact's definition as it stands, or for one member of a sequence."""
    return step.definition is not None and (step.definition is step.fact.definition or step.unknown.op == "index")


def source_mends(trial: Trial, fact: Fact) -> list[Mend]:
    """The edits to one of the route's sources after which the link, as printed, would follow."""
    link, route, symbols = fact.link, trial.route, trial.target.scope.symbols
    if link is None or link.readings[0].size > MAX_SIZE:
        return []
    printed, steps, found = link.readings[0], [step for step in route.steps if step.fact is fact], []
    with suppress(GiveUp, RecursionError):
        if type(route) is FromEquation and route.origin == (fact,) and route.equation == symbols.canonical(printed):
            for side in (side for side in (1, 0) if not is_leaf(printed.args[side])):
                found += _mends(link, printed, side, _equation_edits(trial, printed, side))
        elif fact.definition is not None and len(steps) == 1 and _is_put_in(steps[0]):
            whole = symbols.canonical(printed.args[1]) == fact.definition.body
            found += _mends(link, printed, 1, _definition_edits(trial, fact, printed) if whole else [])
    slight = (mend for mend in found if mend.path[1:] or not is_leaf(printed.args[1]) or not is_leaf(mend.new))
    return sorted((mend for mend in slight if not _is_hollow(mend, trial)), key=lambda mend: mend.cost)
