"""What a claim may abbreviate: a series with dots, a sign that stands for both, and a small determinant."""

from itertools import combinations, permutations

from flexsym.core.errors import ReadError
from flexsym.kernel.terms import Node, make
from flexsym.syntax.ellipses import with_series

MAX_ROWS = 4


def determinant(rows: list[list[Node]]) -> Node:
    """By Leibniz's formula."""
    terms = []
    for order in permutations(range(len(rows))):
        term = make("mul", *(row[k] for row, k in zip(rows, order, strict=True)))
        terms.append(-term if sum(a > b for a, b in combinations(order, 2)) % 2 else term)
    return make("add", *terms)


def _with_sign(node: Node, upper: bool) -> Node:
    def chosen(part: Node) -> Node:
        if part.op != "branch":
            return part
        return part.args[0] if upper == (part.value == "±") else -part.args[0]

    return node.rewrite(chosen)


def _each_sign(node: Node) -> Node:
    """`x = ±1` holds with one of its signs. With ± on both sides, or in an inequality, it must hold with each."""
    if not node.is_relation or not node.has("branch"):
        return node
    either = node.op == "=" and not all(side.has("branch") for side in node.args)
    return make("or" if either else "and", _with_sign(node, True), _with_sign(node, False))


def with_notation(node: Node, source: str) -> Node:
    if node.has("branch"):
        node = node.rewrite(_each_sign)
    node = with_series(node)
    reasons = {
        "opaque": "the terms beside these dots have no single simple pattern: write a sum or a product",
        "branch": "± stands for two formulas, so it needs a relation",
        "side": "a lone sign stands only at the end of limit(f, x, a, +)",
    }
    for part in node.walk() if node.has(*reasons) else ():
        if part.op in reasons:
            raise ReadError(reasons[part.op], source, part.span[0] if part.span else 0)
    return node
