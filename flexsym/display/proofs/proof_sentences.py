"""Statements as sentences: words, with formulas among them."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from flexsym.kernel.logic import SIGNS, both, eq, gt, ne, negated, plain, same_sign
from flexsym.kernel.terms import APPROACHES, ENDLESS, FALSE, ONE, Node, conjuncts, sym

Words = list[str | Node]


def listing(items: Iterable[Words], last: str = "and") -> Words:
    """
    >>> "".join(listing([["a"], ["b"], ["c"]]))
    'a, b and c'
    """
    found, words = list(items), []
    for k, item in enumerate(found):
        if k:
            words.append(f" {last} " if k == len(found) - 1 else ", ")
        words += item  # type: ignore[arg-type]
    return list(words)


def without_the_obvious(statement: Node) -> Node:
    """Without the parts that only compare two numbers, such as the `1 = 0` in `1 = 0 or r > 0`."""
    if statement.op == "forall":
        return statement.with_args([without_the_obvious(statement.args[0])])
    if statement.op not in ("and", "or"):
        return statement

    def is_idle(part: Node) -> bool:
        if part.op not in SIGNS or any(side.op != "num" for side in part.args):
            return part == Node(statement.op)
        left, right = (side.value for side in part.args)
        return ((left > right) - (left < right) in SIGNS[part.op]) == (statement.op == "and")

    parts = [part for part in map(without_the_obvious, statement.args) if not is_idle(part)]
    return parts[0] if len(parts) == 1 else statement.with_args(parts)


def _idiom(statement: Node, write: Callable[[Node], Node]) -> Words:
    """Two disjunctions that the laws often state."""
    first = statement.args[0]
    if first.op != "and" or len(first.args) != 2 or not all(part.is_relation for part in first.args):
        return []
    u, v = (part.args[0] for part in first.args)
    if statement == same_sign(u, v):
        return [write(u), " has the sign of ", write(v)]
    if statement.args == (both(gt(u), ne(v)), both(eq(u), eq(v))):
        return [write(Node(">=", gt(u).args)), ", with equality just where ", write(eq(v))]
    return []


def _conditions(parts: Iterable[Node], write: Callable[[Node], Node]) -> Words:
    return listing(_part(condition, write) for part in parts for condition in conjuncts(negated(part)))


def _part(statement: Node, write: Callable[[Node], Node]) -> Words:
    words = sentence(statement, write)
    return words if len(words) == 1 or statement.op in ("integer", "converges", "tends") else ["(", *words, ")"]


def _alternatives(statement: Node) -> list[Node]:
    """With the premises of nested implications brought together."""
    if statement.op != "or" or not statement.args or _idiom(statement, plain):
        return [statement]
    return [*statement.args[:-1], *_alternatives(statement.args[-1])]


def _quantified(statement: Node) -> tuple[list[Words], Node]:
    """The variables of a run of quantifiers, and what is said of them."""
    names: list[Words] = []
    while statement.op == "forall":
        names.append([sym(statement.value)])
        statement = plain(statement.args[0])
    return names, statement


def sentence(statement: Node, write: Callable[[Node], Node], is_law: bool = False) -> Words:
    """`write` puts each formula in the form in which it is shown. In a law, a disjunction is an implication.

    >>> from flexsym.kernel.logic import for_all
    >>> x = sym("x")
    >>> "".join(map(str, sentence(for_all(x, [gt(x, 1)], gt(x**2, x)), plain)))
    'for every x such that x > 1: x^2 > x'
    """
    statement = plain(statement)
    op, args = statement.op, statement.args
    if op == "text":
        return [statement.value]
    if statement == FALSE:
        return ["this cannot happen"]
    if op in ("and", "or") and len(args) == 1:
        return sentence(args[0], write)
    if op == "integer":
        return [write(args[0]), " is whole"]
    if op in APPROACHES:
        side = [] if args[1] in ENDLESS else [" from above" if args[2] == ONE else " from below"]
        approach: Words = [" as ", sym(statement.value), " tends to ", write(args[1]), *side]
        if op == "tends":
            return [write(args[0]), " tends to ", write(args[3]), *approach]
        return [*sentence(without_the_obvious(args[0]), write), " in the end,", *approach]
    if op == "converges":
        return [write(args[0]), " converges"]
    if op == "not" and args[0].op == "converges":
        return [write(args[0].args[0]), " does not converge"]
    if op == "not" and args[0].op == "integer":
        return [write(args[0].args[0]), " is not whole"]
    if op == "not" and args[0].op == "forall":
        names, body = _quantified(args[0])
        return [
            "there are " if names[1:] else "there is some ",
            *listing(names),
            " such that ",
            *_conditions([body], write),
        ]
    if op == "forall":
        names, body = _quantified(statement)
        *escapes, conclusion = _alternatives(body)
        scope = [" such that ", *_conditions(escapes, write)] if escapes else []
        return ["for every ", *listing(names), *scope, ": ", *sentence(conclusion, write)]
    if op == "and" and args:
        return listing(_part(part, write) for part in conjuncts(statement) or [statement])
    if op != "or":
        return [write(statement)]
    if idiom := _idiom(statement, write):
        return idiom
    if (all(part.is_relation for part in args) and not is_law) or args[0].op == "and":
        return listing((_part(part, write) for part in args), "or")
    *escapes, conclusion = _alternatives(statement)
    return ["if ", *_conditions(escapes, write), ", then ", *sentence(conclusion, write)]
