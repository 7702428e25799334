"""Assumptions such as `X ~ uniform(a, b)`."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from flexsym.core.errors import InputError, ReadError
from flexsym.kernel.terms import BINDERS, INEQUALITIES, INFINITY, Node
from flexsym.syntax.tokens import MAX_LENGTH, Vocabulary

STATISTICS = ("E", "Var", "Pr")
PARAMETERS = {
    "uniform": "a, b",
    "normal": "mean, sd",
    "exponential": "mean",
    "gamma": "shape, scale",
    "poisson": "mean",
    "density": "f, F, low, high",
}
_SIGN = r"(?:~|∼|\\sim(?![A-Za-z]))"
_LAW = re.compile(rf"(.+?){_SIGN}\s*(?:\\[a-z]+\s*\{{|\\)?\s*([A-Za-z]+)\}}?\s*(?:\\left)?[(\[](.*?)(?:\\right)?[)\]]")
_UNNAMED = re.compile(r"(.+?)\s+(?:is |are )?(?:an? )?(?:independent )?random(?: variables?)?")
_SHORT = {"U": "uniform", "Unif": "uniform", "Pois": "poisson"}  # not N or Exp, whose parameters authors differ on


def _fit(law: str, parameters: Sequence[Node]) -> bool:
    """A density may come alone, with its distribution, or with that and its range."""
    if law != "density":
        return len(parameters) == PARAMETERS[law].count(",") + 1 and not any(INFINITY in p.walk() for p in parameters)
    functions, ends = parameters[:2], parameters[2:]
    named = all(name.op == "sym" for name in functions) and len(set(functions)) == len(functions)
    return named and (not ends or (len(ends) == 2 and ends[0] != INFINITY and ends[1] != -INFINITY))


def _drawn(variables: list[Node], law: str, parameters: Sequence[Node], text: str) -> list[Node]:
    if any(variable.op != "sym" for variable in variables):
        raise ReadError("only a name can have a law", text, 0)
    return [Node("drawn", (variable, *parameters), law) for variable in variables]


def read_law(text: str, earlier: list[Node], read: Callable[[str], Node]) -> list[Node]:
    """One fact for the variable and one for each that was listed before it, or none if the text gives no law."""
    if unnamed := _UNNAMED.fullmatch(text.strip(" $")):
        return _drawn([*earlier, read(unnamed[1])], "random", (), text)
    found = _LAW.fullmatch(text.strip(" $"))
    if not found:
        return []
    name, variables = _SHORT.get(found[2], found[2].lower()), [*earlier, read(found[1])]
    if name not in PARAMETERS:
        known = ", ".join(f"{law}({parameters})" for law, parameters in PARAMETERS.items())
        reason = f"{found[2]} is not a law: write one of {known}, or `{variables[-1]} random`"
        raise ReadError(reason, text, text.index(found[2], len(found[1])))
    parameters = read(f"max(0, {found[3]})" if "\\" not in text else rf"\max(0, {found[3]})").args[1:]
    if not _fit(name, parameters):
        raise ReadError(f"write {name}({PARAMETERS[name]})", text, text.index(found[2], len(found[1])))
    if name == "normal" and parameters[1].op == "pow":
        place = text.rindex(",") + 1
        raise ReadError("normal takes the standard deviation, and this looks like a variance", text, place)
    return _drawn(variables, name, parameters, text)


def with_random_variables(vocabulary: Vocabulary, texts: list[str], read: Callable[[str], list[Node]]) -> Vocabulary:
    drawn = []
    for text in texts:
        if re.search(f"{_SIGN}|random", text):
            try:
                drawn += [fact for fact in read(text) if fact.op == "drawn"]
            except ReadError:  # it is reported when all are read, with its number
                continue
    named = [[name.value for name in fact.args[1:3]] for fact in drawn if fact.value == "density"]
    return replace(
        vocabulary.including(functions=[name for names in named for name in names]),
        random=frozenset(fact.args[0].value for fact in drawn),
        distributions=frozenset(name for names in named for name in names[1:]),
    )


def refuse_hidden_arguments(functions: Mapping[str, tuple[tuple[str, ...], Node]], facts: Iterable[Node]) -> None:
    """In `L(m) = E[X]`, a call would not reach the `m` of `X ~ exponential(m)`."""
    parameters = {name for fact in facts if fact.op == "drawn" for name in fact.free}
    for function, (arguments, body) in functions.items():
        if body.has(*STATISTICS) and (shared := parameters.intersection(arguments)):
            raise InputError(f"{min(shared)} belongs to a law, so it cannot be an argument of {function}")


def _outside_statistics(node: Node) -> frozenset[str]:
    return node.rewrite(lambda part: part.with_args(()) if part.op in STATISTICS else part).free


def _moving_with(node: Node, name: Node, value: Node) -> Node:
    """Unlike `put`, this lets a derivative or an optimum vary the symbols of the value."""
    return node.rewrite(lambda part: value if part == name else part)


def without_random_names(nodes: list[Node]) -> list[Node]:
    """The claim and then its assumptions, with a name such as the Y of `Y = 2*X` replaced by its formula."""
    variables = {node.args[0].value for node in nodes if node.op == "drawn"}
    bound = {part.value for node in nodes for part in node.walk() if part.op in (*BINDERS, "diff")}
    for fact in nodes[1:] if variables else ():
        name, value = fact.args if fact.op == "=" else (fact, fact)
        is_new = name.op == "sym" and name.value not in {*variables, *bound, *value.free}
        if is_new and _outside_statistics(value) & variables:
            return without_random_names([_moving_with(node, name, value) for node in nodes if node is not fact])
    return nodes


def refuse_loose_random_variables(nodes: Iterable[Node]) -> None:
    """A random variable has one law, and stands only inside an expectation or a chance, or in a bound that it meets."""
    nodes = list(dict.fromkeys(nodes))
    variables = [node.args[0].value for node in nodes if node.op == "drawn"]
    for name in variables:
        if variables.count(name) > 1:
            raise InputError(f"{name} has two laws")
    unnamed = {node.args[0].value for node in nodes if node.op == "drawn" and node.value == "random"}
    for node in nodes:
        own = node.free.intersection(variables)
        is_bound = node is not nodes[0] and node.op in INEQUALITIES and not node.has(*STATISTICS)
        if is_bound and len(own) == 1 and own <= unnamed:
            continue
        outside = node.with_args(node.args[1:]) if node.op == "drawn" else node
        bound = {part.value for part in node.walk() if part.op not in ("sym", "drawn") and part.value in variables}
        for name in sorted((_outside_statistics(outside) | bound) & set(variables)):
            raise InputError(f"{name} is random, so in {node} it must stand inside E[...], Var[...] or Pr[...]")


def refuse_lawless_expectations(source: str, latex: bool, vocabulary: Vocabulary) -> None:
    """With no random variable, `E(X^2)` would be a product. It stays one if `E` is a number anywhere else."""
    if vocabulary.random or "E" in vocabulary.names | vocabulary.functions:
        return
    uses = list(
        re.finditer(r"(?<![A-Za-z\\_0-9])E(?![a-z0-9_])(\s*(?:\\left)?[(\[][^()\[\]]*[A-Z])?", source[:MAX_LENGTH])
    )
    if uses and all(use[1] and (latex or "[" not in use[1]) for use in uses):
        reason = (
            "this looks like an expectation: assume `X random` or a law such as X ~ uniform(a, b), or write E*(...)"
        )
        raise ReadError(reason, source, uses[0].start())


def lawless_members(statement: Node) -> list[str]:
    """Warnings for each `E[X]` that is read as a member of a sequence."""
    members = (part for part in statement.walk() if part.op == "index" and part.value in STATISTICS)
    suspects = [part for part in members if any(name[0].isupper() for name in part.free)]
    return [
        f"{part} is read as a member of a sequence; for an expectation, assume `X random` or a law"
        for part in suspects[:1]
    ]
