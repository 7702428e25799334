"""The smallest edits that make a refuted relation true.

Candidates are filtered at a few generic points. A survivor is written into the source, read back, and proved.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from flint import arb, ctx

from flexsym.core.claim import Claim
from flexsym.core.errors import InputError
from flexsym.core.finding import Repair
from flexsym.core.tree import BINDERS, Node
from flexsym.proving.deciding import is_proved
from flexsym.reading.claims import read_claim
from flexsym.reading.formulas import is_latex, read
from flexsym.repairing.edits import Path, node_at, places, replaced, simple_edits, swaps
from flexsym.repairing.marking import marked
from flexsym.repairing.samples import Sample, close, samples, value_at
from flexsym.repairing.solved import numeric_edits, symbolic_edits, wanted_of
from flexsym.repairing.splicing import splices

MAX_SIZE = 600  # nodes in a formula whose edits are searched
MOST = 4  # edits listed
WORK = 1_500_000  # nodes evaluated
Edit = tuple[int, Path, Node]
_TURNS = {"<": ["<=", ">", ">="], "<=": [">="], ">": [">=", "<", "<="], ">=": ["<="]}


@dataclass(frozen=True)
class Target:
    printed: Node  # a relation, a chain, or with `value` an expression
    facts: Sequence[Node]
    accept: Callable[[Node], bool]  # whether an edited tree is proved
    source: str | None = None
    latex: bool = False
    reread: Callable[[str], Node] | None = None
    meaning: Callable[[Node], Node] = lambda node: node  # resolves the names in a part of the printed tree
    value: Node | None = None  # what the printed expression should equal
    sides: tuple[int, ...] = (1, 0)  # which sides of an equality may be edited
    border: bool = False  # the facts hold on the border of an inequality, where its sides should be equal
    opaque: bool = False  # `meaning` applies to the whole expression only, and not to its parts


class _Side:
    """One side of a false equality, and the values that each of its parts would need to make it true."""

    def __init__(self, target: Target, side: Node, goal: Node, names: list[str]) -> None:
        self.side, self.goal, self.names, self.meaning, self.work = side, goal, names, target.meaning, WORK
        resolved, self.opaque = target.meaning(side), target.opaque
        points = (
            (point, value_at(goal, point))
            for point in samples(sorted({*names, *goal.free, *resolved.free}), target.facts)
        )
        usable = list(islice(((point, value) for point, value in points if value is not None), 12))
        usable = sorted(usable, key=lambda pair: value_at(resolved, pair[0]) is None)[:3]
        self.points: list[Sample] = [point for point, _ in usable]
        self.wanted: dict[Path, list[arb]] = {(): [value for _, value in usable]}
        for path, node, _ in places(side) if usable and not target.opaque else ():
            args = [self.values(arg) for arg in node.args] if path in self.wanted and node.op not in BINDERS else []
            for k in range(len(args)):
                known = [arg or [arb.nan()] * len(usable) for arg in args]
                inner = [
                    wanted_of(node, k, goal, column) for goal, *column in zip(self.wanted[path], *known, strict=True)
                ]
                if all(value is not None and value.is_finite() for value in inner):
                    self.wanted[(*path, k)] = inner

    def values(self, node: Node) -> list[arb] | None:
        found = [value_at(self.meaning(node), point) for point in self.points]
        return None if any(value is None for value in found) else found

    def fits(self, path: Path, new: Node) -> bool:
        """Checked at the nearest part whose needed value is known, and then on the whole side."""
        depth = max(depth for depth in range(len(path) + 1) if path[:depth] in self.wanted)
        for start in dict.fromkeys((depth, 0)):
            part = self.meaning(replaced(node_at(self.side, path[:start]), path[start:], new))
            self.work -= part.size * (300 if part.has("integral") else 10 if part.has("sum", "product", "diff") else 1)
            pairs = zip(self.points, self.wanted[path[:start]], strict=True)
            if self.work < 0 or not all(close(abs(found), abs(value)) if start else close(found, value) for point, value in pairs
                                        for found in [value_at(part, point) or arb.nan()]):  # fmt: skip
                return False
        return bool(self.points)

    def guessed(self) -> Iterator[Edit]:
        for path, node, parent in places(self.side) if self.points else ():
            bound = [
                part.value for depth in range(len(path)) if (part := node_at(self.side, path[:depth])).op in BINDERS
            ]
            edits = list(simple_edits(node, path, parent, [*self.names, *bound]))
            if path in self.wanted and not self.opaque and (values := self.values(node)):
                edits += numeric_edits(node, parent, values, self.wanted[path])
            yield from ((cost, path, new) for cost, new in edits if self.fits(path, new))
        yield from ((3, (), new) for new in swaps(self.side) if self.fits((), new))

    def solved(self) -> Iterator[Edit]:
        if self.points and not self.opaque and self.side.size + self.goal.size < MAX_SIZE:
            edits = symbolic_edits(
                self.side,
                self.goal,
                lambda node: node if node is self.goal else self.meaning(node),
                self.names,
                self.wanted.__contains__,
            )
            yield from (
                (cost, path, new) for cost, path, new in edits if self.fits(path, new) and cost < 4 + 2 * self.side.size
            )


def _edits(target: Target) -> Iterator[list[Edit]]:
    """Rounds of candidates, the likelier first."""
    printed, sides = target.printed, {}
    known = printed.free | (target.value.free if target.value else frozenset()).union(
        *(fact.free for fact in target.facts)
    )
    names = sorted(known)[:30]
    if target.value is not None:
        sides[()] = _Side(target, printed, target.value, names)
    links = [((k,), link) for k, link in enumerate(printed.args)] if printed.op == "and" else [((), printed)]
    for path, link in links if target.value is None else ():
        if link.op == "=" or (target.border and link.op in _TURNS):
            found = {
                (*path, k): _Side(target, link.args[k], target.meaning(link.args[1 - k]), names) for k in target.sides
            }
            sides |= {where: side for where, side in found.items() if not side.fits((), side.side)}
    for stage in (_Side.guessed, _Side.solved):
        yield [(cost, (*start, *path), new) for start, side in sides.items() for cost, path, new in stage(side)]
    yield [
        (k, path, replace(link, op=op, span=None))
        for path, link in links
        for k, op in enumerate(_TURNS.get(link.op, []))
    ]


def _flat(node: Node) -> object:
    """Equal for trees that differ only in grouping and in the order of terms and factors."""
    if node.op not in ("add", "mul"):
        return node.op, node.value, tuple(map(_flat, node.args))
    parts = [_flat(arg) for arg in node.args]
    return (
        node.op,
        None,
        tuple(sorted((p for part in parts for p in (part[2] if part[0] == node.op else [part])), key=str)),
    )  # type: ignore[index]


def _everywhere(whole: Node, path: Path, new: Node) -> Node:
    """The middle of a chain stands in two links."""
    edited = replaced(whole, path, new)
    if whole.op == "and" and len(path) > 1:
        old, side = node_at(whole, path[:2]), node_at(edited, path[:2])
        return Node(
            "and", tuple(link.with_args(side if arg is old else arg for arg in link.args) for link in edited.args)
        )
    return edited


def _written(target: Target, path: Path, new: Node) -> tuple[str, Node]:
    edited = _everywhere(target.printed, path, new)
    for text in splices(target.printed, path, new, target.source if target.reread else None, target.latex):
        with suppress(InputError):
            if target.reread and _flat(target.reread(text)) == _flat(edited):
                break
    return text, edited


def _is_left(target: Target, path: Path) -> bool:
    """A sign or a factor on the whole left side only mirrors one on the right."""
    return bool(path) and path[-1] == 0 and node_at(target.printed, path[:-1]).op == "="


def search(target: Target) -> list[Repair]:
    """The proved edits of the lowest cost that has any."""
    if target.printed.size > MAX_SIZE:
        return []
    with ctx.workprec(160):
        for stage, edits in enumerate(_edits(target)):
            found: dict[object, Repair] = {}
            lowest = None
            for cost, path, new in sorted(edits, key=lambda edit: edit[0])[: 4 * MOST]:
                if (lowest is not None and cost > lowest) or len(found) == MOST:
                    break
                text, edited = _written(target, path, new)
                trivial = (
                    found
                    and new.op in ("neg", "div", "mul")
                    and node_at(target.printed, path) in new.args
                    and _is_left(target, path)
                )
                with suppress(InputError):
                    if _flat(edited) not in found and not trivial and target.accept(edited):
                        found[_flat(edited)], lowest = Repair(text, *marked(target.printed, edited), guessed=stage != 1), cost
            if found:
                return list(found.values())
    return []


def repairs(claim: Claim, source: str | None, latex: bool | None, effort: float = 1) -> list[Repair]:
    """For a claim that `flexsym.check` has refuted."""
    latex = bool(source and is_latex(source)) if latex is None else latex
    reread = None
    with suppress(InputError):
        for reader in (
            lambda text: read(text, latex),
            lambda text: read_claim(text, [*map(str, claim.assume)], latex).claims[0].statement,
        ):
            if source and reader(source) == claim.statement:
                reread = reader
                break
    return search(
        Target(claim.statement, claim.assume, lambda node: is_proved(claim.about(node), effort), source, latex, reread)
    )
