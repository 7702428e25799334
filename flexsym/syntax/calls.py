"""A name before brackets: whether it is a call or a product, and where a function's derivative is taken."""

from collections.abc import Iterable

from flexsym.core import names
from flexsym.kernel.terms import ONE, Node, fresh, sym
from flexsym.syntax.tokens import Attempt, Vocabulary


def unprimed(name: str) -> str:
    if "prime" not in name:
        return name
    base, subscript, marks = names.split(name)
    return names.join(base, subscript, [mark for mark in marks if mark != "prime"])


def _bases(symbols: frozenset[str] | tuple[str, ...]) -> set[str]:
    return {names.split(name)[0] for name in symbols}


def _is_call_of_valued(name: str, argument: Node, attempt: Attempt) -> bool:
    """For a name that is both called, as in `c(P)`, and used as a number, as in `c(1 + r)`."""
    known = attempt.vocabulary.parameters.get(name, ())
    signatures = [one for one in known if len(one) == 1]
    if (known and not signatures) or name in argument.free:
        return False
    if argument.op in ("sym", "num", "apply"):
        return name not in attempt.vocabulary.doubtful or not attempt.either("call", name)
    own = any(_bases(one) & _bases(argument.free) for one in signatures)
    if own and names.split(name)[0] in attempt.vocabulary.words:
        return True
    share = argument.op == "add" and argument.args[0] == ONE  # as in m(1 - h)
    return attempt.either("call", name) != ((own and not share) or argument.op == "div")


def is_call(written: str, args: tuple[Node, ...], opener: str, attempt: Attempt) -> bool:
    vocabulary, name = attempt.vocabulary, unprimed(written)
    if opener != "(":
        return vocabulary.manuscript and name in vocabulary.functions and not attempt.either("call", name)
    if len(args) > 1 or name in vocabulary.functions or names.label_of(name) == "-1":
        return True
    if written != name:
        share = args[0].op == "add" and args[0].args[0] == ONE
        if vocabulary.manuscript and share and written in vocabulary.names:  # it stands bare too, as in P'(1 - Q) - PQ'
            return attempt.either("call", name)
        if vocabulary.manuscript and (name in vocabulary.valued or args[0].op in ("sym", "num")):
            return True
        if written not in vocabulary.names:
            return not attempt.either("call", name)
    elif name in vocabulary.valued:
        return _is_call_of_valued(name, args[0], attempt)
    if name in vocabulary.doubtful:
        return not attempt.either("call", name)
    return name in vocabulary.factors and attempt.either("call", name)


def called(written: str, args: tuple[Node, ...], vocabulary: Vocabulary) -> Node:
    """`f'(a)` is the derivative of f(u), at u = a. `f'^{-1}(a)` is a call of a function of its own."""
    primes, name = names.split(written)[2].count("prime"), unprimed(written)
    if primes and names.label_of(name) == "-1":
        base, subscript, marks = names.split(name)
        return Node("apply", args, "_".join([names.join(base, subscript, ["prime"] * primes), *marks]))
    return derivative_at(name, primes, args[0], vocabulary) if primes else Node("apply", args, name)


def differentiated(body: Node, variables: Iterable[str]) -> Node:
    """In each of the variables in turn."""
    for variable in variables:
        body = Node("diff", (body,), variable)
    return body


def derivative_at(name: str, order: int, point: Node, vocabulary: Vocabulary) -> Node:
    """A derivative of a function of one variable, at a point."""
    variable = fresh("u", {name, *point.free, *vocabulary.names})
    call = Node("apply", (sym(variable),), name)
    return Node("at", (differentiated(call, [variable] * order), point), variable)


def in_arguments(name: str, places: list[int], point: tuple[Node, ...], vocabulary: Vocabulary) -> Node:
    """A function's derivative in the arguments at these places, counted from 0, at a point."""
    known = [one for one in vocabulary.parameters.get(name, ()) if len(set(one)) == len(one) == len(point)]
    if known and (taken := taken_at(name, [known[0][k] for k in places], point, vocabulary)):
        return taken
    args, values = list(point), dict[str, Node]()
    for k in sorted(set(places)):
        if point[k].op != "sym" or sum(point[k].value in arg.free for arg in point) > 1:
            variable = fresh("u", {name, *values, *vocabulary.names}.union(*(arg.free for arg in point)))
            args[k], values[variable] = sym(variable), point[k]
    return differentiated(Node("apply", tuple(args), name), (args[k].value for k in places)).put(values)


def _operand(derivative: Node) -> tuple[Node, list[str]]:
    """What is differentiated, and in which variables, innermost first."""
    variables: list[str] = []
    while derivative.op == "diff":
        variables.insert(0, derivative.value)
        derivative = derivative.args[0]
    return derivative, variables


def _respelled(parameters: tuple[str, ...], variables: list[str]) -> tuple[str, ...]:
    """The parameter `s_t` may be written `s` in a derivative, or the other way round."""
    for variable in set(variables).difference(parameters):
        base = names.split(variable)[0]
        alike = [one for one in parameters if names.split(one)[0] == base]
        if len(alike) == 1 and {variable, *alike} == {base, f"{base}_t"}:
            parameters = tuple(variable if one in alike else one for one in parameters)
    return parameters


def taken_at(name: str, variables: list[str], point: tuple[Node, ...], vocabulary: Vocabulary) -> Node | None:
    """The derivative of a function at a point, if its parameters are known or the point's names show them."""
    signatures = [one for one in vocabulary.parameters.get(name, ()) if len(one) == len(point)]
    if len(point) == 1 and len(set(variables)) == 1 and not signatures:
        signatures.append((variables[0],))
    if all(arg.op == "sym" for arg in point):
        parts = [names.split(arg.value) for arg in point]
        signatures.append(tuple(names.join(base, subscript) for base, subscript, _ in parts))
        signatures.append(tuple(base for base, _, _ in parts))
    signatures += [_respelled(one, variables) for one in signatures]
    for parameters in signatures:
        if set(variables) <= set(parameters) and len(set(parameters)) == len(point):
            body = differentiated(Node("apply", tuple(map(sym, parameters)), name), variables)
            return body.put({key: value for key, value in zip(parameters, point, strict=True) if value != sym(key)})
    return None


def at_point(derivative: Node, point: tuple[Node, ...], vocabulary: Vocabulary) -> Node | None:
    r"""`\frac{\partial Y}{\partial a}(a_0, b_0)`, unless the brackets hold a factor."""
    function, variables = _operand(derivative)
    factor = len(point) == 1 and point[0].op not in ("sym", "num", "apply")
    if factor:
        return None
    taken = taken_at(function.value, variables, point, vocabulary) if function.op == "sym" else None
    return taken or Node("opaque", (derivative, *point), "point")


def where_taken(derivative: Node, vocabulary: Vocabulary) -> Node:
    r"""`\frac{dC(Q^*)}{dQ}` is the derivative of C(Q) at `Q^*`, and not that of a constant."""
    call, variables = _operand(derivative)
    if call.op != "apply" or set(variables) <= call.free:
        return derivative
    own = any(set(variables) <= set(one) for one in vocabulary.parameters.get(call.value, ()))
    if not own and not _bases(tuple(variables)) <= _bases(call.free):
        return derivative
    return taken_at(call.value, variables, call.args, vocabulary) or derivative
