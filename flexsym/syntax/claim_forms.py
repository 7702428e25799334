"""Limits, optima, shapes and expectations, as plain text writes them."""

from lark import Token

from flexsym.core import names
from flexsym.kernel.terms import OPTIMA, SHAPES, TRUE, ZERO, Node, all_of, make, num
from flexsym.syntax.tokens import Vocabulary, token

INVERSE = "_inverse"  # ends the name of the inverse of a distribution
GIVEN = Node("given")  # stands for the bar of a condition, until its brackets are read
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


def with_conditions(tokens: list[Token]) -> list[Token]:
    """A bar that nothing closes inside its brackets is that of a condition."""
    opened, lone = list[int](), set[int]()
    for place, item in enumerate(tokens):
        if item.type == "OPEN":
            opened.append(place)
        elif item.type == "CLOSE" and opened:
            if item.value != "|" and len(opened) > 1 and tokens[opened[-1]].value == "|":
                lone.add(opened.pop())
            opened.pop()
    found = []
    for place, item in enumerate(tokens):
        if place in lone:
            start, end = item.start_pos or 0, item.end_pos or 0
            comma = token("_COMMA", ",", start, end)
            found += [comma, token("NODE", GIVEN, start, end), comma]
        else:
            found.append(item)
    return found


def _operator(name: str, operand: Node, vocabulary: Vocabulary) -> str | None:
    base, subscript, marks = names.split(name)
    if not vocabulary.random or subscript or set(marks) - {"mathbb", "bold", "cal"}:
        return None
    if base in ("Pr", "P", "Prob") and operand.is_statement:
        return "Pr"
    if name in vocabulary.names or vocabulary.is_function(name):
        return None
    return "Var" if base == "V" and marks else base if base in ("E", "Var", "Cov") else None


def statistic(name: str, args: tuple[Node, ...], vocabulary: Vocabulary) -> Node | None:
    """What `E`, `Var`, `Cov` or `Pr` before these brackets means. A comma between events is `and`."""
    cut = args.index(GIVEN) if GIVEN in args else len(args)
    operands, conditions = args[:cut], args[cut + 1 :]
    operator = _operator(name, args[0], vocabulary)
    if operator == "Cov":
        return covariance(*args) if len(args) == 2 else None
    if operator is None or (operator != "Pr" and len(operands) != 1):
        return None
    found = make(operator, all_of(operands))
    return given_that(found, all_of(conditions)) if conditions else found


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
