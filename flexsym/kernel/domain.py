"""Where a formula is defined, taken from the tree before anything cancels."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from flexsym.kernel.balls import constant_value
from flexsym.kernel.derivatives import differentiated, slope
from flexsym.kernel.functions import FUNCTIONS
from flexsym.kernel.logic import any_of, gap, ge, integer, le, lt, ne
from flexsym.kernel.terms import APPROACHES, ENDLESS, INFINITY, ZERO, Node, all_of, fresh, make, minus, sym


@dataclass(frozen=True)
class Restriction:
    condition: Node
    kink: bool = False  # excludes a point at which a derivative may not exist


def is_count(node: Node) -> bool:
    value = constant_value(node)
    return value is not None and value >= 0 and value.denominator == 1


def degree(term: Node, t: str) -> int | None:
    """Of a polynomial as it is written, which may be too high. None for any other term."""
    if t not in term.free or term.op == "sym":
        return int(t in term.free)
    if term.op == "pow" and is_count(term.args[1]):
        inner = degree(term.args[0], t)
        return None if inner is None else inner * int(constant_value(term.args[1]) or 0)
    if term.op not in ("add", "mul", "neg") and (term.op != "div" or t in term.args[1].free):
        return None
    parts = [found for arg in term.args if (found := degree(arg, t)) is not None]
    return None if len(parts) < len(term.args) else max(parts) if term.op == "add" else sum(parts)


def _is_positive(node: Node) -> bool:
    return node.op == "const" or (constant_value(node) or 0) > 0


def is_whole(node: Node, integers: frozenset[str]) -> bool:
    if not node.free:
        value = constant_value(node)
        return value is not None and value.denominator == 1
    if node.op in ("add", "mul", "neg", "abs", "min", "max"):
        return all(is_whole(arg, integers) for arg in node.args)
    if node.op == "pow":
        return is_whole(node.args[0], integers) and is_count(node.args[1])
    return node.op in ("floor", "ceil") or (node.op == "sym" and node.value in integers)


def _own(node: Node, integers: frozenset[str]) -> Iterator[Node]:
    args = node.args
    if node.op == "div":
        yield make("!=", args[1], ZERO)
    elif node.op in FUNCTIONS:
        for condition in FUNCTIONS[node.op].domain(*args):
            if condition.op != "integer" or not is_whole(condition.args[0], integers):
                yield condition
    elif node.op == "pow":
        power, whole = constant_value(args[1]), is_whole(args[1], integers)
        if power is not None and power < 0:
            yield make("!=" if whole else ">", args[0], ZERO)
        elif not whole:
            base = make(">=", args[0], ZERO)
            yield make("or", make("integer", args[1]), base) if args[1].free else base
        if power is None:
            yield make("or", make("!=", args[0], ZERO), make(">=", args[1], ZERO))
    elif node.op in ("sum", "product"):
        yield from (make("integer", end) for end in args[1:] if end not in ENDLESS and not is_whole(end, integers))


def _kinks(body: Node, variable: str, integers: frozenset[str]) -> Iterator[Node]:
    if variable not in body.free:
        return
    args = body.args
    if body.op == "integral":
        yield from _integral_kinks(body, variable, integers)
        return
    if body.op in FUNCTIONS:
        yield from (condition for condition in FUNCTIONS[body.op].kinks(*args) if variable in condition.free)
    elif body.op == "pow" and not is_whole(args[1], integers):
        if not _is_positive(args[0]):
            yield make(">" if variable in args[1].free else "!=", args[0], ZERO)
    elif body.op == "integer":
        yield make("!=", args[0], make("floor", args[0]))
    elif body.op == "product":  # its derivative is taken through the logarithm
        yield make("!=", body, ZERO)
    elif body.is_statement and len(args) == 2 and not args[0].is_statement:
        yield make("!=", minus(*args), ZERO)
    for k, arg in enumerate(args):
        for condition in _kinks(arg, variable, integers):
            yield scoped(body, condition) if k == 0 and body.op in ("sum", "product") else guarded(body, k, condition)


def _integral_kinks(node: Node, variable: str, integers: frozenset[str]) -> Iterator[Node]:
    """A kink at one place in the range does no harm. One that fills the range, or a jump at a moving end, does."""
    t, (body, *ends) = node.value, node.args
    if t != variable:
        for condition in _kinks(body, variable, integers - {t}):
            if condition.op != "!=" or t not in condition.free:
                yield scoped(node, condition)
                continue
            rate = slope(gap(condition), t)  # the places where a gap is 0 and its rate is not have no length
            if t in rate.free or rate == ZERO:
                yield scoped(node, any_of(ne(rate), condition))
            elif not constant_value(rate):
                yield ne(rate)
    powers = (part for part in body.walk() if part.op == "pow" and not _is_positive(part.args[0]))  # 0^e jumps at e = 0
    jumps = body.has("sign", "floor", "ceil", "cases") or any(t in power.args[1].free for power in powers)
    for end in (end for end in ends if variable in end.free):
        yield from _kinks(end, variable, integers)
        if jumps:
            yield from (condition.put({t: end}) for condition in _kinks(body, t, integers - {t}))


def guarded(node: Node, k: int, condition: Node) -> Node:
    """A condition from the kth argument, which in a list of cases is needed only if it is reached."""
    if node.op != "cases":
        return condition
    escapes = list(node.args[1 : k - k % 2 : 2])  # the earlier tests
    if k % 2 == 0:
        escapes.append(make("not", node.args[k + 1]))
    return make("or", *escapes, condition) if escapes else condition


def scoped(node: Node, condition: Node) -> Node:
    """A condition from the body of a sum or an integral, which is needed only over its range."""
    low, high = node.args[1:]
    if node.value not in condition.free:
        return condition if node.op == "integral" or is_endless(node) else any_of(lt(high, low), condition)
    index, condition = apart(node, condition)
    finite = [(op, end) for op, end in (("<", low), (">", high)) if end not in ENDLESS]
    if node.op != "integral":
        outside = make("or", *(make(op, index, end) for op, end in finite), make("not", integer(index)))
    elif is_endless(node):
        outside = make("or", *(le(index, end) if INFINITY in (low, high) else ge(index, end) for _, end in finite))
    else:
        outside = any_of(le(index, make("min", low, high)), ge(index, make("max", low, high)))
    return Node("forall", (any_of(outside, condition),), index.value)


def apart(node: Node, condition: Node) -> tuple[Node, Node]:
    """A range's variable and a condition on it, renamed if the ends mention it, as in an integral of x up to x."""
    index = sym(fresh(node.value, node.free | (condition.free - {node.value})))
    return index, condition.put({node.value: index})


def is_endless(node: Node) -> bool:
    """Whether this is a sum, a product or an integral with an infinite limit."""
    return node.is_range and any(end in ENDLESS for end in node.args[1:])


def _inherited(node: Node, k: int, integers: frozenset[str]) -> Iterable[Restriction]:
    """Those of the kth argument, as they bear on the node."""
    inside = k == 0 and node.op in ("sum", "product", "integral", "at", "forall")
    if inside or node.op == "diff":
        integers = integers | {node.value} if node.op in ("sum", "product") else integers - {node.value}
    found = _restrictions(node.args[k], integers)
    if node.op == "cases":
        return [replace(one, condition=guarded(node, k, one.condition)) for one in found]
    if not inside:
        return found
    if node.op == "at":
        return [replace(one, condition=one.condition.put({node.value: node.args[1]})) for one in found]
    if node.op == "forall":
        return [replace(one, condition=node.with_args([one.condition])) for one in found]
    return [replace(one, condition=scoped(node, one.condition)) for one in found]


@lru_cache(maxsize=16384)
def _restrictions(node: Node, integers: frozenset[str]) -> tuple[Restriction, ...]:
    if node.op in APPROACHES:  # which speak of every value, and say themselves what must be defined
        return ()
    found = [one for k, arg in enumerate(node.args) if arg.args for one in _inherited(node, k, integers)]
    found += map(Restriction, _own(node, integers))
    if node.op == "cases" and node.args[-1] != all_of([]):
        found.append(Restriction(make("or", *node.args[1::2])))
    if node.op == "diff":
        body = differentiated(node.args[0])
        found += (Restriction(c, kink=True) for c in _kinks(body, node.value, integers - {node.value}))
    return tuple(dict.fromkeys(found))


def restrictions(node: Node, integers: frozenset[str] = frozenset()) -> list[Restriction]:
    """The conditions under which `node` is defined, innermost first.

    >>> [str(found.condition) for found in restrictions(read("x/x + sqrt(y - 1)"))]
    ['x != 0', 'y - 1 >= 0']
    """
    return list(_restrictions(node, integers))
