"""Limits, optima, shapes and expectations, as plain text writes them."""

from flexsym.core import names
from flexsym.kernel.terms import OPTIMA, SHAPES, TRUE, ZERO, Node, make, num
from flexsym.syntax.tokens import Vocabulary

INVERSE = "_inverse"  # ends the name of the inverse of a distribution
# With the arguments that each takes.
CALLED_FORMS = {
    "limit": "f, x, a",
    **dict.fromkeys([*OPTIMA, "increasing", "decreasing"], "f, x"),
    **dict.fromkeys(["convex", "concave"], "f, x, ..."),
}


def called_form(name: str, args: list[Node]) -> Node | None:
    """None if the arguments do not fit."""
    body, *rest = args
    if not rest or rest[0].op != "sym":
        return None
    if name == "limit" and len(rest) == 2:
        return Node(name, (body, rest[1], ZERO), rest[0].value)
    if name == "limit" and len(rest) == 3 and rest[2].op == "side":
        return Node(name, (body, rest[1], num(1 if rest[2].value else -1)), rest[0].value)
    if name in OPTIMA and len(rest) == 1:
        return Node(name, (body,), rest[0].value)
    distinct = all(x.op == "sym" for x in rest) and len(set(rest)) == len(rest)
    if name in SHAPES and distinct and (len(rest) == 1 or name in ("convex", "concave")):
        return Node(name, tuple(args))
    return None


def statistic(name: str, operand: Node, vocabulary: Vocabulary) -> str | None:
    """`E`, `Var` or `Pr`, if this name before brackets is one."""
    base, subscript, marks = names.split(name)
    if not vocabulary.random or subscript or set(marks) - {"mathbb", "bold", "cal"}:
        return None
    if base in ("Pr", "P", "Prob") and operand.is_statement:
        return "Pr"
    if name in vocabulary.names or vocabulary.is_function(name):
        return None
    return "Var" if base == "Var" or (base == "V" and marks) else "E" if base == "E" else None


def chance(event: Node) -> Node:
    return make("Pr", event)


def covariance(u: Node, v: Node) -> Node:
    return make("E", u * v) - make("E", u) * make("E", v)


def given_that(statistic: Node, event: Node) -> Node:
    """A conditional chance, expectation or variance. It is defined where the event has a positive chance."""
    (operand,) = statistic.args
    if statistic.op == "Var":
        return given_that(make("E", operand**2), event) - given_that(make("E", operand), event) ** 2
    if statistic.op == "Pr":
        return chance(make("and", operand, event)) / chance(event)
    return make("E", make("cases", operand, event, ZERO, TRUE)) / chance(event)
