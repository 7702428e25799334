"""Sums, products, inverses and determinants of small matrices whose entries are written out."""

from __future__ import annotations

from collections.abc import Callable, Container
from functools import reduce

from flexsym.core import names
from flexsym.kernel.terms import ONE, Node, make
from flexsym.manuscripts.algebra.quantities import negative, over, plus, times

MAX_ROWS = 4  # of a matrix whose determinant is taken


def _matrix(rows: int, columns: int, entry: Callable[[int, int], Node]) -> Node:
    return Node("matrix", tuple(entry(i, j) for i in range(rows) for j in range(columns)), (rows, columns))


def _entry(matrix: Node, row: int, column: int) -> Node:
    return matrix.args[row * matrix.value[1] + column]


def _cofactor(entries: tuple[Node, ...], size: int, row: int, column: int) -> Node:
    kept = tuple(entry for k, entry in enumerate(entries) if k // size != row and k % size != column)
    minor = determinant(kept, size - 1)
    return negative(minor) if (row + column) % 2 else minor


def determinant(entries: tuple[Node, ...], size: int) -> Node:
    if size <= 1:
        return entries[0] if size else ONE
    return plus(*(times(entries[column], _cofactor(entries, size, 0, column)) for column in range(size)))


def is_small_and_square(node: Node) -> bool:
    return node.op == "matrix" and node.value[0] == node.value[1] <= MAX_ROWS


def _inverse(matrix: Node) -> Node:
    size, whole = matrix.value[0], determinant(matrix.args, matrix.value[0])
    return _matrix(size, size, lambda i, j: over(_cofactor(matrix.args, size, j, i), whole))


def _product(left: Node, right: Node) -> Node:
    def entry(i: int, j: int) -> Node:
        return plus(*(times(_entry(left, i, k), _entry(right, k, j)) for k in range(left.value[1])))

    return _matrix(left.value[0], right.value[1], entry)


def _has_capitals(node: Node) -> bool:
    """Whether its entries may be blocks, which need not commute."""
    return any(names.split(name)[0].isupper() for name in node.free)


def _multiplied(product: Node) -> Node:
    """Numbers may stand before the matrices. A name after one may be a vector, so that product stays as it is."""
    first = next(k for k, factor in enumerate(product.args) if factor.has("matrix"))
    scalars, matrices = product.args[:first], product.args[first:]
    if any(factor.op != "matrix" for factor in matrices) or sum(map(_has_capitals, product.args)) > 1:
        return product
    if any(left.value[1] != right.value[0] for left, right in zip(matrices, matrices[1:], strict=False)):
        return product
    whole = reduce(_product, matrices)
    return whole.with_args(times(*scalars, entry) for entry in whole.args)


def _worked_out(node: Node) -> Node:
    first = node.args[0]
    if node.op == "mul":
        return _multiplied(node)
    if first.op != "matrix":
        return node
    if node.op == "add" and all((term.op, term.value) == ("matrix", first.value) for term in node.args):
        return first.with_args(plus(*entries) for entries in zip(*(term.args for term in node.args), strict=True))
    if node.op == "neg":
        return first.with_args(map(negative, first.args))
    if node.op == "div" and not node.args[1].has("matrix"):
        return first.with_args(over(entry, node.args[1]) for entry in first.args)
    if node.op == "pow" and node.args[1] == make("neg", ONE) and is_small_and_square(first):
        return _inverse(first)
    if (node.op, node.value) == ("opaque", "vector transpose"):
        return _matrix(first.value[1], first.value[0], lambda i, j: _entry(first, j, i))
    return node


def multiplied_out(node: Node, matrices: Container[str]) -> Node:
    """`matrices` are the names that stand for matrices. A formula that has one of them stays as it is."""
    if not node.has("matrix") or any(name in matrices or "bold" in names.split(name)[2] for name in node.free):
        return node
    return node.rewrite(lambda part: _worked_out(part) if any(arg.op == "matrix" for arg in part.args) else part)
