"""Many edited forms of one side of a formula, evaluated together in one pass.

The forms stand in a tree as one `variants` node, whose arguments are the side's leaves. A route puts its facts into
those leaves as into any others, so every kind of route can test every edit at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ONE, RANGES, Node, make, num, sym
from flexsym.manuscripts.algebra.quantities import inverted, is_statistic, plus, tidy_index, times
from flexsym.manuscripts.algebra.set_sums import set_sum
from flexsym.manuscripts.filtering.probes import OPERATIONS, Array
from flexsym.repairs.edits import Path, added, is_term, places, replaced, scaled, simple_edits

_MAX_INNER = 160  # edits inside sums, integrals and calls, each of which is evaluated by itself


@dataclass(frozen=True)
class Edit:
    cost: float  # the lower, the likelier the slip
    path: Path
    new: Node


def is_leaf(node: Node) -> bool:
    return node.op not in OPERATIONS


def leaves(node: Node) -> Iterator[Node]:
    """The parts that are not plain arithmetic: symbols, numbers, calls, derivatives, sums and integrals."""
    if is_leaf(node):
        yield node
    else:
        for arg in node.args:
            yield from leaves(arg)


def _places(node: Node, path: Path = (), parent: Node | None = None) -> Iterator[tuple[Path, Node, Node | None]]:
    yield path, node, parent
    for k, arg in enumerate(() if is_leaf(node) else node.args):
        yield from _places(arg, (*path, k), node)


def _inner_places(leaf: Node) -> list[tuple[Path, Node, Node | None]]:
    """The index and the set of a sum with no limits are no part of its term."""
    inside = list(places(leaf))[1:]
    return [(path, node, parent) for path, node, parent in inside if not (path[-1] and parent and set_sum(parent))]


def _inner_edits(leaf: Node, pool: Sequence[Node]) -> Iterator[tuple[float, Node]]:
    """A wrong subscript, argument, order of derivative or limit, or a slip inside a sum or an integral."""
    names = [node.value for node in pool if node.op == "sym"]
    if leaf.op == "index":
        for k, arg in enumerate(leaf.args):
            yield from ((1, replaced(leaf, (k,), tidy_index(plus(arg, num(step))))) for step in (1, -1))
        if len(leaf.args) == 1 and leaf.value in names:
            yield 1, make("pow", sym(leaf.value), leaf.args[0])
    elif leaf.op == "at" and leaf.args[0].op == "diff":
        inner = leaf.args[0]
        yield 1, replace(leaf, args=(Node("diff", (inner,), inner.value), leaf.args[1]), span=None)
        lower = inner.args[0]
        yield 1, replaced(leaf, (0,), lower) if lower.op == "diff" else lower.put({leaf.value: leaf.args[1]})
    elif leaf.op == "diff":
        yield from ((1.5, Node("diff", leaf.args, name)) for name in names if name != leaf.value)
    if leaf.op == "apply":
        yield from ((1.5, Node("apply", leaf.args, other.value)) for other in pool if other.op == "apply")
    if leaf.op in (*RANGES, "apply", "cases", "det") or is_statistic(leaf) or set_sum(leaf):
        bound = [part.value for part in leaf.walk() if part.op in RANGES]
        for path, node, parent in _inner_places(leaf):
            if node.op == "matrix":
                continue
            if node.op == "index":
                yield from (
                    (cost + 0.2, replaced(leaf, path, new)) for cost, new in _inner_edits(node, pool) if new.op == "pow"
                )
            if parent is not None and parent.op == "index":
                yield from ((1.2, replaced(leaf, path, tidy_index(plus(node, num(step))))) for step in (1, -1))
                yield from ((1.2, replaced(leaf, path, sym(name))) for name in bound if sym(name) != node)
                continue
            others = [*bound, *names[:6]] if node.op in ("sym", "num") else []
            for cost, new in simple_edits(node, path, parent, others):
                yield cost + 0.2, replaced(leaf, path, new)
            if inverted(leaf) and node.op == "sym":  # a term that was lost
                terms = (term for name in names[:6] for term in (sym(name), make("neg", sym(name))))
                yield from ((2.5, replaced(leaf, path, added(node, term))) for term in terms)


def _inversions(node: Node, parent: Node | None) -> Iterator[tuple[float, Node]]:
    """A factor or a fraction upside down, a product for a sum, a lost 1, or a share written for its complement."""
    if parent is not None and parent.op == "pow" and node is parent.args[1] and node.free:
        yield 1.5, make("div", *node.args[::-1]) if node.op == "div" else make("div", ONE, node)
    if node.op == "add":  # a lost 1
        yield from ((2.5, added(node, one)) for one in (ONE, make("neg", ONE)))
    if node.op in RANGES:
        yield 2, make("pow", node, make("neg", num(1)))
    elif node.op == "mul":
        for k, factor in enumerate(node.args):
            yield 1.5, make("div", times(*node.args[:k], *node.args[k + 1 :]), factor)
        for k in range(1, len(node.args)):  # a lost plus sign
            yield 2, make("add", times(*node.args[:k]), times(*node.args[k:]))
    elif node.op == "div" and node.args[0] != ONE:
        yield 1.5, make("mul", *node.args)
        yield 1.5, make("div", *node.args[::-1])
    elif node.op == "sym" and parent is not None and parent.op not in ("add", "neg"):
        yield 2, make("add", ONE, make("neg", node))
    elif node.op == "add" and len(node.args) == 2 and node.args[0] == ONE and node.args[1].op == "neg":
        yield 1.5, node.args[1].args[0]


def _pool_edits(node: Node, parent: Node | None) -> list[tuple[float, str]]:
    """The ways in which another leaf may have been lost here, or written wrongly."""
    found = []
    if is_leaf(node):
        found.append((2.0 if node.op == "num" else 1.0, "for"))
    if is_term(parent):
        found += [(2.0, "times"), (2.0, "over")]
    if node.op == "add" or (parent is not None and parent.op not in ("add", "neg") and is_leaf(node)) or parent is None:
        found += [(2.5, "plus"), (2.5, "minus")]
    return found


_POOL_VALUES: dict[str, Callable[[Array, Array], Array]] = {
    "for": lambda own, other: other + 0 * own, "times": np.multiply, "over": np.divide, "plus": np.add,
    "minus": np.subtract,
}  # fmt: skip
_POOL_NODES = {
    "for": lambda own, other: other,
    "times": lambda own, other: scaled(own, [other], []),
    "over": lambda own, other: scaled(own, [], [other]),
    "plus": added,
    "minus": lambda own, other: added(own, make("neg", other)),
}


def _stacked(rows: Sequence[Array]) -> Array:
    if len(rows) == 1:
        return rows[0]
    shapes = {row.shape[:-2] + row.shape[-1:] for row in rows}
    *around, columns = np.broadcast_shapes(*shapes) if len(shapes) > 1 else shapes.pop()
    stack, start = np.empty((*around, sum([row.shape[-2] for row in rows]), columns)), 0
    for row in rows:
        stack[..., start : (start := start + row.shape[-2]), :] = row
    return stack


class Forms:
    """The forms of a side that each differ from it at one place. A subclass says what may stand at a place."""

    def __init__(self, side: Node, parts: Sequence[Node], count: int) -> None:
        self.side, self.count = side, count
        self.leaves = tuple(dict.fromkeys(leaf for part in (side, *parts) for leaf in leaves(part.bare)))
        self._known: dict[Node, Array] = {}

    def __len__(self) -> int:
        return self.count

    @property
    def node(self) -> Node:
        return Node("variants", self.leaves, self)

    def _plain(self, node: Node, known: dict[Node, Array]) -> Array:
        node = node.bare
        if (found := known.get(node)) is None:
            found = known[node] = OPERATIONS[node.op](*[self._plain(arg, known) for arg in node.args])
        return found

    def _own(self, node: Node, path: Path, known: dict[Node, Array]) -> list[Array]:
        raise NotImplementedError

    def _rows(self, node: Node, path: Path, known: dict[Node, Array]) -> Array | None:
        rows = self._own(node, path, known)
        for k, arg in enumerate(() if is_leaf(node) else node.args):
            inner = self._rows(arg, (*path, k), known)
            if inner is not None:
                args = (inner if j == k else self._plain(other, known) for j, other in enumerate(node.args))
                rows.append(OPERATIONS[node.op](*args))
        return _stacked(rows) if rows else None

    def values(self, leaf_values: Sequence[Array]) -> Array:
        """One row for each form, in the order of the places, parents first."""
        plain = [value if value.shape[-2] == 1 else np.full((1, 1), np.nan) for value in leaf_values]  # not itself
        self._known = dict(zip(self.leaves, plain, strict=True))
        rows = self._rows(self.side, (), self._known)
        assert rows is not None
        return rows

    def value_of(self, part: Node) -> Array:
        """The value that a part had when the forms were last evaluated, with the route's facts put in."""
        if not self._known:
            raise GiveUp("the side plays no part in the claim")
        with np.errstate(all="ignore"):
            return self._plain(part, self._known)


class Slips(Forms):
    """Every slip of a known kind, undone. `pool` holds the leaves that may have been meant."""

    def __init__(self, side: Node, pool: Sequence[Node]) -> None:
        self.pool = list(pool)
        self._explicit: dict[Path, list[tuple[float, Node]]] = {}
        self._pooled: dict[Path, list[tuple[float, str]]] = {}
        self._nodes: dict[Path, Node] = {}
        inner = 0
        for path, node, parent in _places(side):
            found: list[tuple[float, Node]] = list(simple_edits(node, path, parent, []))
            found += _inversions(node, parent)
            if is_leaf(node) and node.args and inner < _MAX_INNER:
                more = sorted(_inner_edits(node, pool), key=lambda edit: edit[0])[: _MAX_INNER - inner]
                found, inner = found + more, inner + len(more)
            self._nodes[path], self._explicit[path] = node, found
            self._pooled[path] = _pool_edits(node, parent) if pool else []
        self._explicit[()] += [(1.5, new) for new in self._renamed(side)]
        count = sum(len(self._explicit[path]) + len(self._pooled[path]) * len(pool) for path in self._nodes)
        super().__init__(side, [*pool, *(new for found in self._explicit.values() for _, new in found)], count)

    def __eq__(self, other: object) -> bool:
        """Two that are equal have the same rows, so what is found for one is remembered for the other."""
        return isinstance(other, Slips) and (self.side, self.pool, self._explicit) == (
            other.side,
            other.pool,
            other._explicit,
        )

    def __hash__(self) -> int:
        return hash(self.side)

    def _renamed(self, side: Node) -> Iterator[Node]:
        """One symbol written for another throughout, or two exchanged."""
        present = [leaf.value for leaf in leaves(side) if leaf.op == "sym"]
        names = sorted(set(present))
        for name in names[:8]:
            if present.count(name) > 1:
                absent = [node for node in self.pool if node.op == "sym" and node.value not in names]
                yield from (side.put({name: node}) for node in absent[:3])
            if side.size < 40:
                yield from (side.put({name: sym(other), other: sym(name)}) for other in names[:8] if name < other)

    def _own(self, node: Node, path: Path, known: dict[Node, Array]) -> list[Array]:
        rows = [self._plain(new, known) for _, new in self._explicit[path]]
        if self._pooled[path]:
            if _POOL not in known:
                known[_POOL] = _stacked([self._plain(other, known) for other in self.pool])
            rows += [_POOL_VALUES[way](self._plain(node, known), known[_POOL]) for _, way in self._pooled[path]]
        return rows

    def edit(self, row: int) -> Edit:
        for path, node in self._nodes.items():
            if row < len(self._explicit[path]):
                cost, new = self._explicit[path][row]
                return Edit(cost, path, new)
            row -= len(self._explicit[path])
            if row < len(self._pooled[path]) * len(self.pool):
                cost, way = self._pooled[path][row // len(self.pool)]
                return Edit(cost, path, _POOL_NODES[way](node, self.pool[row % len(self.pool)]))
            row -= len(self._pooled[path]) * len(self.pool)
        raise IndexError(row)


_POOL = Node("pool")


class Offsets(Forms):
    """The side with a given amount added at one place at a time, so that the missing amount can be solved for."""

    def __init__(self, side: Node, bases: Sequence[Node]) -> None:
        self.places = [(path, node, parent) for path, node, parent in _places(side) if self._is_open(node, parent)]
        self._rows_by_path = {path: k for k, (path, _, _) in enumerate(self.places)}
        self.amounts = np.zeros((len(self.places), 1))
        super().__init__(side, bases, len(self.places))

    @staticmethod
    def _is_open(node: Node, parent: Node | None) -> bool:
        return is_term(parent) or node.op in ("add", "num", "neg")

    def _own(self, node: Node, path: Path, known: dict[Node, Array]) -> list[Array]:
        k = self._rows_by_path.get(path)
        return [] if k is None else [self._plain(node, known) + self.amounts[k : k + 1]]
