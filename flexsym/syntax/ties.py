"""A name that an assumption ties to the variable of a derivative, an integral, a limit, an optimum or a shape."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import partial

from flexsym.core import names
from flexsym.core.claim import Claim, variables_of, varied
from flexsym.core.errors import InputError
from flexsym.kernel.logic import eq
from flexsym.kernel.opening import domain_of, whole_names
from flexsym.kernel.terms import BINDERS, RANGES, Node, make, sym
from flexsym.syntax.random_variables import STATISTICS


def _ties(claim: Claim, variables: Collection[str]) -> tuple[dict[str, Node], list[Node]]:
    """The names that assumptions define, with other definitions put in, and the equalities that define nothing."""
    equalities = [fact for fact in claim.assume if fact.op == "=" and not fact.has("diff")]
    defined: dict[str, Node] = {}
    others = []
    for fact in sorted(equalities, key=lambda fact: not all(side.free for side in fact.args)):  # y = 2*x before y = 4
        name, value = fact.args if fact.args[0].op == "sym" else fact.args[::-1]
        value = value.put(defined)
        if name.op == "sym" and name.value not in {*variables, *defined, *value.free}:
            defined = {key: body.put({name.value: value}) for key, body in defined.items()} | {name.value: value}
        else:
            others.append(fact)
    return defined, others


def _refuse_implicit(body: Node, variable: str, equalities: list[Node], defined: Mapping[str, Node]) -> None:
    """An equality holds at one point, so unless it is a definition it cannot say how a name moves with `variable`."""
    tied, size = {variable}, 0
    while size < len(tied):
        size = len(tied)
        for fact in equalities:
            names = fact.put(defined).free
            if names & tied and (moving := sorted((names & body.put(defined).free) - {variable})):
                raise InputError(
                    f"the assumption {fact} ties {moving[0]} to {variable}: solve it for {moving[0]} first, "
                    f"or for {variable} if it only gives a point"
                )
            if names & tied:
                tied |= names


def _dependent_readings(claim: Claim) -> list[Claim]:
    """A name that is defined in terms of x moves with x. A derivative that shows x may also hold it fixed."""
    unknown: dict[str, Node] = {}

    def moving(node: Node, always: bool) -> Node:
        if variables := variables_of(node):
            defined = _ties(claim, varied(claim.statement))[0]
            tied = {name: value for name, value in defined.items() if value.free & variables}
            return node.with_args([node.args[0].put(tied), *node.args[1:]])
        if node.op == "derivative":
            once = moving(Node("diff", node.args[:1], node.args[1].value), always)
            return node.with_args([once.args[0], *node.args[1:]])
        if node.op not in ("diff", "integral"):
            return node
        body, variable = node.args[0], node.value
        defined, equalities = _ties(claim, [variable])
        moved = body.put({name: value for name, value in defined.items() if variable in value.free})
        in_sight = variable in (body if node.op == "diff" else claim.statement).free
        if variable in moved.free if node.op == "diff" else in_sight:  # then `x = ...` only says where x is
            equalities = [fact for fact in equalities if sym(variable) not in fact.args]
        _refuse_implicit(body, variable, equalities, defined)
        if node.op == "diff" and body.op == "sym" and body.value not in {variable, *defined}:
            unknown[body.value] = Node("apply", (sym(variable),), body.value)
        return node.with_args([moved, *node.args[1:]]) if always or not in_sight else node

    held, moved = (claim.statement.rewrite(partial(moving, always=always)) for always in (False, True))
    if not unknown:
        return [claim.about(held), claim.about(moved)]

    def swap(node: Node) -> Node:
        return unknown.get(node.value, node) if node.op == "sym" else node

    return [Claim(held.rewrite(swap), tuple(fact.rewrite(swap) for fact in claim.assume))]


def _being_defined(value: Node, claim: Claim) -> Iterator[Node]:
    """What a definition still says once its name is gone."""
    if value.has(*RANGES, *STATISTICS):
        yield eq(value, value)
    else:
        yield from (found.condition for found in domain_of(value, whole_names(claim.assume)))


def _without_definitions(claim: Claim) -> Claim:
    """A definition that stayed an assumption would pin the variable that it depends on, or hide a law's parameter."""
    parts = list(claim.statement.walk())
    variables = varied(claim.statement)
    parameters = make("add", *(arg for fact in claim.assume if fact.op == "drawn" for arg in fact.args[1:]))
    bound = {part.value for part in parts if part.op in (*BINDERS, "diff")} if parameters.args else set()
    bound |= {part.args[1].value for part in parts if part.op == "derivative" and parameters.args}
    defined, others = _ties(claim, variables | bound)
    moves = any(value.free & variables for value in defined.values())
    hides = any(name in parameters.free or value.has(*STATISTICS) for name, value in defined.items())
    if moves or (hides and (variables or bound)):
        kept = [fact for fact in claim.assume if fact.op != "=" or fact.has("diff") or fact in others]
        conditions = [condition for value in defined.values() for condition in _being_defined(value, claim)]
        claim = Claim(claim.statement.put(defined)).given(*(fact.put(defined) for fact in kept), *conditions)
    for part in claim.statement.walk():
        if part.op == "derivative" and part.has(*STATISTICS):
            _refuse_implicit(parameters, part.args[1].value, others, defined)
        if part.op in ("diff", "integral") and part.has(*STATISTICS):
            _refuse_implicit(parameters, part.value, others, defined)
    return claim


def _refuse_pinned(form: Node, claim: Claim) -> None:
    """An equality in just one of the variables leaves it nothing to range over, while the rest is held fixed."""
    variables = variables_of(form)
    for fact in claim.assume:
        if fact.op == "=" and fact.args[0] != fact.args[1] and len(pinned := fact.free & variables) == 1:
            raise InputError(
                f"the assumption {fact} pins {min(pinned)}, which {form} must vary: "
                "solve it for another name, or leave it out"
            )
    for name in sorted(form.args[0].free):
        if indices := variables.intersection(re.findall("[A-Za-z]+", names.split(name)[1])):
            raise InputError(f"{name} may depend on {min(indices)} in {form}: define it, or rename it")


def tied_readings(claim: Claim) -> list[Claim]:
    """The claim's readings, with each defined name moving as its definition says."""
    if any(map(varied, claim.assume)):  # such a claim is not decided
        return [claim]
    moves = claim.statement.has("diff", "derivative", "integral") or varied(claim.statement)
    found = _dependent_readings(claim) if moves else [claim]
    if claim.is_plain:
        return found
    found = list(map(_without_definitions, found))
    for one in found:
        for form in filter(variables_of, one.statement.walk()):
            _refuse_pinned(form, one)
    return found
