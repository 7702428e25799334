"""Where a formula is defined, taken from the tree before anything cancels."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from flexsym.core.tree import ZERO, Node, all_of, make, minus, sym
from flexsym.proving.derivatives import differentiated
from flexsym.proving.numerics.balls import constant_value


@dataclass(frozen=True)
class Restriction:
    condition: Node
    kink: bool = False  # excludes a point at which a derivative may not exist

    @property
    def strict(self) -> Node:
        """The condition without its boundary."""
        node = self.condition
        return make(node.op[0], *node.args) if node.op in ("<=", ">=") else node


def is_whole(node: Node, integers: frozenset[str]) -> bool:
    if not node.free:
        value = constant_value(node)
        return value is not None and value.denominator == 1
    if node.op in ("add", "mul", "neg", "abs", "min", "max"):
        return all(is_whole(arg, integers) for arg in node.args)
    if node.op == "pow":
        return is_whole(node.args[0], integers) and node.args[1].op == "num" and is_whole(node.args[1], integers)
    return node.op in ("floor", "ceil") or (node.op == "sym" and node.value in integers)


def _own(node: Node, integers: frozenset[str]) -> Iterator[Node]:
    args = node.args
    if node.op == "div":
        yield make("!=", args[1], ZERO)
    elif node.op in ("sqrt", "log"):
        yield make(">=" if node.op == "sqrt" else ">", args[0], ZERO)
    elif node.op == "tan":
        yield make("!=", make("cos", args[0]), ZERO)
    elif node.op == "pow":
        power, whole = constant_value(args[1]), is_whole(args[1], integers)
        if power is not None and power < 0:
            yield make("!=" if whole else ">", args[0], ZERO)
        elif not whole:
            yield make(">=", args[0], ZERO)
        if power is None:
            yield make("or", make("!=", args[0], ZERO), make(">=", args[1], ZERO))
    elif node.op in ("factorial", "binomial"):
        yield from (make(">=", arg, ZERO) for arg in args)
        yield from (make("integer", arg) for arg in args if not is_whole(arg, integers))
    elif node.op in ("sum", "product"):
        yield from (make("integer", limit) for limit in args[1:] if not is_whole(limit, integers))


def _kinks(body: Node, variable: str, integers: frozenset[str]) -> Iterator[Node]:
    if variable not in body.free or body.op == "integral":
        return
    args = body.args
    if body.op in ("abs", "sign", "sqrt") or (body.op == "pow" and not is_whole(args[1], integers)):
        yield from [make("!=", args[0], ZERO)] * (variable in args[0].free)
    elif body.op in ("min", "max"):
        pairs = [(u, v) for k, u in enumerate(args) for v in args[:k]]
        yield from (make("!=", v, u) for u, v in pairs if variable in u.free | v.free)
    elif body.op in ("floor", "ceil"):
        yield make("!=", args[0], body)
    elif body.is_statement and len(args) == 2 and not args[0].is_statement:
        yield make("!=", minus(*args), ZERO)
    for k, arg in enumerate(args):
        for condition in _kinks(arg, variable, integers):
            yield _scoped(body, condition) if k == 0 and body.op in ("sum", "product") else condition


def _scoped(node: Node, condition: Node) -> Node:
    """A condition from the body of a sum or an integral, which is needed only over its range."""
    index, (_, low, high) = sym(node.value), node.args
    if node.value not in condition.free:
        return condition if node.op == "integral" else make("or", make("<", high, low), condition)
    if node.op == "integral":
        outside = make("or", make("<=", index, make("min", low, high)), make(">=", index, make("max", low, high)))
    else:
        outside = make("or", make("<", index, low), make(">", index, high), make("not", make("integer", index)))
    return Node("forall", (make("or", outside, condition),), node.value)


def _restrictions(node: Node, integers: frozenset[str]) -> Iterator[Restriction]:
    for k, arg in enumerate(node.args):
        inside = k == 0 and node.op in ("sum", "product", "integral", "at", "forall")
        known = integers | {node.value} if node.op in ("sum", "product") else integers - {node.value}
        for found in _restrictions(arg, known if inside or node.op == "diff" else integers):
            condition = found.condition
            if inside and node.op == "at":
                condition = condition.put({node.value: node.args[1]})
            elif inside:
                condition = node.with_args([condition]) if node.op == "forall" else _scoped(node, condition)
            elif node.op == "cases":
                earlier = node.args[1 : k - k % 2 : 2]
                condition = make("or", *earlier, *[make("not", node.args[k | 1])] * (k % 2 == 0), condition)
            yield replace(found, condition=condition)
    yield from map(Restriction, _own(node, integers))
    if node.op == "cases" and node.args[-1] != all_of([]):
        yield Restriction(make("or", *node.args[1::2]))
    if node.op == "diff":
        body = differentiated(node.args[0])
        yield from (Restriction(c, kink=True) for c in _kinks(body, node.value, integers - {node.value}))


def restrictions(node: Node, integers: frozenset[str] = frozenset()) -> list[Restriction]:
    """The conditions under which `node` is defined, innermost first.

    >>> from flexsym.reading.formulas import read
    >>> [str(found.condition) for found in restrictions(read("x/x + sqrt(y - 1)"))]
    ['x != 0', 'y - 1 >= 0']
    """
    return list(dict.fromkeys(_restrictions(node, integers)))


def describe(condition: Node) -> str:
    """A restriction as a reader would say it."""
    if condition.op == "forall" and condition.args[0].op == "or":
        return f"{describe(condition.args[0].args[-1])} over the range of {condition.value}"
    return str(condition)
