"""Carry out the operations that a formula names: derivatives, values at points, determinants, a density's integrals."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import ZERO, Node, minus, num, sym
from flexsym.manuscripts.algebra.matrix_arithmetic import determinant, is_small_and_square, multiplied_out
from flexsym.manuscripts.algebra.partial_moments import in_partial_moments
from flexsym.manuscripts.algebra.quantities import (
    derivatives_in,
    families,
    is_member_derivative,
    plus,
    running_index,
    runs_with,
    substituted,
)
from flexsym.manuscripts.context.symbols import Symbols, differentiated_name

Dependents = tuple[tuple[str, tuple[str, ...]], ...]  # names that are functions here, each with its variables
_WRITTEN_OUT = 8  # terms of a short sum of members


@lru_cache(maxsize=1024)
def dependents_in(symbols: Symbols, *formulas: Node) -> Dependents:
    """A symbol whose derivative a formula mentions is a function throughout that formula."""
    found: dict[str, tuple[str, ...]] = {}
    for part in (part for formula in formulas for part in derivatives_in(formula)):
        subject = differentiated_name(part)
        if subject is not None and subject.op == "sym" and subject.value != part.value:
            known = found.get(subject.value) or symbols.arguments(subject.value)
            found[subject.value] = known if part.value in known else (*known, part.value)
    return tuple(sorted(found.items()))


def _as_calls(node: Node, variable: str, dependents: Mapping[str, tuple[str, ...]]) -> tuple[Node, dict[Node, Node]]:
    """With all that moves with the variable written as a call, and what each such call stood for."""
    meanings: dict[Node, Node] = {}

    def convert(part: Node) -> Node:
        if part.op == "sym" and part.value != variable and variable in dependents.get(part.value, ()):
            call = Node("apply", tuple(map(sym, dependents[part.value])), part.value)
        elif part.op == "opaque" and (variable in part.free or not part.free.isdisjoint(dependents)):
            call = Node("apply", (sym(variable),), str(part).replace("'", "′"))
        elif part.op in ("opaque", "index") or not part.args:
            return part
        else:
            return part.with_args(map(convert, part.args))
        meanings[call] = part
        return call

    return (convert(node), meanings) if dependents or node.has("opaque") else (node, meanings)


def _derivative(node: Node, body: Node, dependents: Mapping[str, tuple[str, ...]]) -> Node:
    if node.value == "t":
        dependents = {name: ("t",) for name in body.free if runs_with(name, "t")} | dict(dependents)
    called, meanings = _as_calls(body, node.value, dependents)
    if called.has("variants"):  # the filter differentiates these numerically
        return node.with_args([called])
    if node.value not in called.free and node.args[0].op != "diff" and called.free:
        return Node("opaque", (body, sym(node.value)), "derivative")  # the dependence is not shown, so it is not 0
    if any(part.op == "index" and node.value in part.free for part in called.walk()):
        raise GiveUp("a derivative in a subscript")
    found = slope(called, node.value)
    return found.rewrite(lambda part: meanings.get(part, part)) if meanings else found


def _in_a_member(body: Node, member: Node, symbols: Symbols) -> Node:
    """The derivative in one member of a sequence, whose subscript is taken to lie inside the range of each sum."""
    if member.value not in families(body):
        return Node("opaque", (body, member), "derivative")
    moving = sym("member")

    def isolate(part: Node) -> Node:
        if part.op != "sum" or member.value not in families(part):
            return part
        uses = [use for use in part.args[0].walk() if use.op == "index" and use.value == member.value]
        running = [running_index(use.args[0]) for use in uses if part.value in use.free]
        if len(member.args) != 1 or None in running or part.args[0].has("sum") or not running:
            raise GiveUp("a derivative in a member that a sum holds in many terms")
        places = [plus(member.args[0], num(-offset)) for offset in sorted({found[1] for found in running if found})]
        terms = plus(*(symbols.canonical(part.args[0].put({part.value: place})) for place in places))
        held = Node("apply", (), f"rest {len(rests)}")  # the sum at the member's own value, less those terms
        rests[held] = minus(part, terms)
        return plus(held, terms)

    rests: dict[Node, Node] = {}
    found = slope(substituted(symbols.canonical(body).rewrite(isolate), member, moving), moving.value)
    return found.put({moving.value: member}).rewrite(lambda part: rests.get(part, part))


def _with_labels_running(part: Node) -> Node:
    """In an integral in t, a name such as c_t is a function of t."""
    if part.op != "integral":
        return part
    body, variable = part.args[0], sym(part.value)
    calls = {name: Node("apply", (variable,), name) for name in body.free if runs_with(name, part.value)}
    return part.with_args((body.put(calls), *part.args[1:])) if calls else part


def _without_idle_slopes(integrand: Node, variable: str) -> Node:
    """A formula in the variable of integration alone moves with nothing else."""

    def rule(part: Node) -> Node:
        compound = part.op == "diff" and part.value != variable and part.args[0].op not in ("apply", "diff")
        return ZERO if compound and part.args[0].free == {variable} else part

    return integrand.rewrite(rule)


def _carried_out(node: Node, symbols: Symbols, dependents: Mapping[str, tuple[str, ...]]) -> Node:
    if is_member_derivative(node):
        return _in_a_member(_carried_out(node.args[0], symbols, dependents), symbols.canonical(node.args[1]), symbols)
    if not node.has("diff", "at", "matrix", "sum", "opaque") or node.op == "opaque":
        return node
    if node.op == "integral":
        node = node.with_args((_without_idle_slopes(node.args[0], node.value), *node.args[1:]))
    args = [_carried_out(arg, symbols, dependents) for arg in node.args]
    if node.op == "diff":
        return _derivative(node, args[0], dependents)
    if node.op == "at":
        called, _ = _as_calls(args[0], node.value, dependents) if not args[0].has("opaque") else (args[0], {})
        return called.put({node.value: args[1]})
    if node.op in ("det", "abs") and is_small_and_square(args[0]):
        return determinant(args[0].args, args[0].value[0])
    if node.op == "sum" and args[0].has("index") and args[1].op == args[2].op == "num":
        low, high = args[1].value, args[2].value
        if low.denominator == high.denominator == 1 and 0 <= high - low < _WRITTEN_OUT:
            terms = (args[0].put({node.value: num(k)}) for k in range(int(low), int(high) + 1))
            return plus(*(_carried_out(term, symbols, dependents) for term in terms))
    return node.with_args(args)


@lru_cache(maxsize=4096)
def carried_out(node: Node, symbols: Symbols, dependents: Dependents = ()) -> Node:
    """Raises GiveUp at a derivative that cannot be taken."""
    result = _carried_out(multiplied_out(node, symbols.matrices), symbols, dict(dependents))
    if result.has("integral"):
        result = result.rewrite(_with_labels_running)
    if symbols.densities and result.has("integral"):
        result = symbols.canonical(result).rewrite(
            lambda part: in_partial_moments(part, symbols.supports) if part.op == "integral" else part
        )
    return symbols.canonical(result) if result.has("apply", "index") else result
