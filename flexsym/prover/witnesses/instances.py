"""Concrete cases of a claim about sequences or unknown functions. A witness for one is a witness for the claim."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice, product

from flint import fmpq

from flexsym.core import names
from flexsym.core.claim import Claim
from flexsym.kernel.balls import constant_value
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.interchange import is_endless
from flexsym.kernel.terms import ONE, ZERO, Node, make, num, sym
from flexsym.prover.numerics.estimates import Estimator
from flexsym.prover.witnesses.points import integers_of

_SHAPES = ["u^2 + u + 1", "(1 + u/sqrt(1 + u^2))/2", "u", "u^3 - 2*u", "exp(u)", "exp(-u)", "u^2/(1 + u^2)",
           "min(max(u/4, 0), 1)", "-u^2", "1", "1/2"]  # fmt: skip
_DECAYING = ["exp(-u)", "exp(-u^2)/sqrt(pi)"]  # densities, on a half-line and on the whole line


def _unrolled(node: Node, members: dict[str, set[tuple[int, ...]]]) -> Node:
    if not node.has("index"):
        return node
    if node.op in ("sum", "product"):
        low, high = (constant_value(limit) for limit in node.args[1:])
        if low is None or high is None or low.denominator * high.denominator != 1 or high - low > 40:
            raise GiveUp("a range that is not known")
        terms = [_unrolled(node.args[0].put({node.value: num(k)}), members) for k in range(int(low), int(high) + 1)]
        return make("add", ZERO, ZERO, *terms) if node.op == "sum" else make("mul", ONE, ONE, *terms)
    if node.op == "index":
        values = [constant_value(arg) for arg in node.args]
        place = tuple(int(value) for value in values if value is not None and value.denominator == 1)
        if len(place) < len(values):
            raise GiveUp("an index that is not known")
        members.setdefault(node.value, set()).add(place)
        base, subscript, marks = names.split(node.value)
        return sym(names.join(base, ",".join([*filter(None, [subscript]), *map(str, place)]), marks))
    return node.with_args(_unrolled(arg, members) for arg in node.args)


def _opened(fact: Node) -> tuple[list[str], Node]:
    bound: list[str] = []
    while fact.op == "forall":
        bound, fact = [*bound, fact.value], fact.args[0]
    return bound, fact


def _small_values(claim: Claim) -> Iterator[dict[str, Node]]:
    """For the whole numbers, the plainest first, and only those that the facts about them alone allow."""
    whole = sorted(integers_of(claim))[:4]
    own = [fact for fact in claim.assume if fact.free <= set(whole) and not fact.has("index", "apply", "forall")]
    lows = [int(node.value) for fact in own for node in fact.walk() if node.op == "num" and 4 < node.value < 38]
    pool = dict.fromkeys((1, 2, 3, 4, 0, 5, *(max(lows) + k for k in range(2) if lows)))
    for values in sorted(product(pool, repeat=len(whole)), key=lambda v: sum(k or 4.5 for k in v)):
        with suppress(GiveUp):
            point = {name: fmpq(value) for name, value in zip(whole, values, strict=True)}
            if all(Estimator().truth(fact, point) for fact in own):
                yield {name: num(value) for name, value in zip(whole, values, strict=True)}


def _with_sequences(claim: Claim) -> Iterator[tuple[Claim, dict[str, str]]]:
    """With small values for the whole numbers, each member of a sequence is a plain symbol.

    A fact about every member is applied at every index from the lowest that occurs to the highest.
    """
    for fixed in islice(_small_values(claim), 60):
        members: dict[str, set[tuple[int, ...]]] = {}
        with suppress(GiveUp):
            facts = [fact.put(fixed) for fact in claim.assume]
            statement, *plain = (
                _unrolled(n, members) for n in (claim.statement.put(fixed), *(f for f in facts if not _opened(f)[0]))
            )
            places = [k for found in members.values() for place in found for k in place] or [1]
            for bound, body in (_opened(fact) for fact in facts if fact.op == "forall"):
                if not body.has("index"):
                    plain.append(next(fact for fact in facts if _opened(fact)[1] == body))
                    continue
                for chosen in product(range(min(places), max(places) + 1), repeat=len(bound)):
                    plain.append(_unrolled(body.put(dict(zip(bound, map(num, chosen), strict=True))), {}))
            yield Claim(statement).given(*plain), {name: str(node) for name, node in fixed.items()}


def endless_calls(claim: Claim) -> set[str]:
    """The unknown functions that are integrated or summed up to infinity."""
    ranges = [part for node in (claim.statement, *claim.assume) for part in node.walk() if is_endless(part)]
    return {call.value for part in ranges for call in part.walk() if call.op == "apply" and part.value in call.free}


def _decaying_choices(claim: Claim, functions: list[str]) -> Iterator[list[str]]:
    """A shape for each function, so that integrals up to infinity converge: all such functions decay, or one does."""
    endless = sorted(endless_calls(claim))
    groups = [endless, *([name] for name in endless)] if len(endless) > 1 else [endless]
    for group, shape in product(filter(None, groups), _DECAYING):
        shapes = {name: f"{k + 1}*{shape}" if k else shape for k, name in enumerate(group)}
        yield [shapes.get(name, "u") for name in functions]


@cache
def _function(shape: str, arity: int) -> tuple[tuple[str, ...], Node]:
    """Its parameters and its body: the shape, at a sum of the parameters with different weights."""
    from flexsym.syntax.readings import read

    parameters = ("u", *(f"u_{j}" for j in range(2, arity + 1)))
    mixed = read(" + ".join(f"{j + 1}*{p}" if j else p for j, p in enumerate(parameters)))
    return parameters, read(shape).put({"u": mixed}).bare


def _with_functions(claim: Claim, proved: Callable[[Claim], bool]) -> Iterator[tuple[Claim, dict[str, str]]]:
    """Each unknown function becomes a plain one, for which the facts about every argument are first proved."""
    from flexsym.syntax.claims import expand_calls

    arities = {
        n.value: len(n.args) for node in (claim.statement, *claim.assume) for n in node.walk() if n.op == "apply"
    }
    choices = [[_SHAPES[(shift + k) % len(_SHAPES)] for k in range(len(arities))] for shift in range(len(_SHAPES))]
    for shapes in [*_decaying_choices(claim, sorted(arities)), *choices]:
        functions = {}
        for shape, (name, arity) in zip(shapes, sorted(arities.items()), strict=True):
            functions[name] = _function(shape, arity)
        statement, *facts = (expand_calls(node, functions) for node in (claim.statement, *claim.assume))
        plain = [fact for fact in facts if fact.op != "forall" or fact.has("index")]
        general = [_opened(fact) for fact in facts if fact not in plain]
        general = [(bound, body.put({name: sym(name + "_any") for name in bound})) for bound, body in general]
        if all(proved(Claim(body, tuple(fact for fact in plain if fact.op != "forall"))) for _, body in general):
            shown = {f"{name}({', '.join(parameters)})": str(body) for name, (parameters, body) in functions.items()}
            yield Claim(statement, tuple(plain)), shown


def instances(claim: Claim, proved: Callable[[Claim], bool]) -> Iterator[tuple[Claim, dict[str, str]]]:
    """Claims with nothing unknown but numbers, each with the choices that led to it."""
    nodes = (claim.statement, *claim.assume)
    if any(node.has("apply") for node in nodes):
        for concrete, chosen in _with_functions(claim, proved):
            yield from ((inner, chosen | more) for inner, more in islice(instances(concrete, proved), 6))
    elif any(node.has("index") for node in nodes):
        yield from _with_sequences(claim)
    else:
        yield claim, {}
