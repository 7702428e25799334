"""Examples of a law that is not named. A witness for one of them is a witness for a claim about every such law."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from flexsym.core.claim import Claim
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.functions import exp, log, sqrt
from flexsym.kernel.logic import gt, lt
from flexsym.kernel.terms import ENDLESS, ONE, TRUE, ZERO, Node, fresh, make, num, sym
from flexsym.reductions.distributions import Density
from flexsym.reductions.obligations import all_names
from flexsym.syntax.claim_forms import INVERSE
from flexsym.syntax.random_variables import STATISTICS

Instance = tuple[Claim, dict[str, str]]  # with the choices that made it


class Example(NamedTuple):
    """The variable is `value`, in terms of one that has the named law. The functions are for places in its range."""

    drawn: Node
    value: Node
    distribution: Callable[[Node], Node]
    quantile: Callable[[Node], Node] | None = None


def is_general(fact: Node) -> bool:
    return fact.op == "drawn" and fact.value in ("density", "random")


def _with_densities(law: Density) -> list[Example]:
    x, low, high = law.x, law.low, law.high
    centre, scale = (sym(fresh(f"{stem}_{x}", law.taken)) for stem in ("mu", "sigma"))

    def drawn(name: str, *parameters: Node) -> Node:
        return Node("drawn", (x, *parameters), name)

    if low in ENDLESS and high in ENDLESS:
        return [Example(drawn("normal", centre, scale), x, lambda t: make("normal_cdf", (t - centre) / scale))]
    if low in ENDLESS:
        return [
            Example(
                drawn("exponential", scale),
                high - x,
                lambda t: exp((t - high) / scale),
                lambda u: high + scale * log(u),
            )
        ]
    shifted = x if low == ZERO else low + x
    if high in ENDLESS:
        return [
            Example(
                drawn("exponential", scale),
                shifted,
                lambda t: 1 - exp((low - t) / scale),
                lambda u: low - scale * log(1 - u),
            ),
            Example(
                drawn("gamma", num(2), scale), shifted, lambda t: 1 - exp((low - t) / scale) * (1 + (t - low) / scale)
            ),
        ]
    width = high - low
    return [
        Example(drawn("uniform", low, high), x, lambda t: (t - low) / width, lambda u: low + width * u),
        Example(
            drawn("uniform", ZERO, ONE),
            low + width * sqrt(x),
            lambda t: ((t - low) / width) ** 2,
            lambda u: low + width * sqrt(u),
        ),
    ]


def _sharing(claim: Claim, fact: Node) -> list[Node]:
    """The laws that have this one's density or its distribution, and so need the same example."""
    laws = (other for other in claim.assume if other.op == "drawn" and other.value == "density")
    found = [other for other in laws if set(other.args[1:3]) & set(fact.args[1:3])]
    if any(other.args[1:] != fact.args[1:] for other in found):
        raise GiveUp("two laws share a function, and are written differently")
    return found


def _with_density(claim: Claim, fact: Node, law: Density, example: Example) -> Instance:
    t, sharing = law.t, _sharing(claim, fact)
    density = slope(example.distribution(t), t.value)

    def put(part: Node) -> Node:
        if part.op != "apply" or part.value not in (law.f, law.F, law.F + INVERSE):
            return part
        (place,) = part.args
        if part.value == law.F:
            return example.distribution(law.clamped(place))
        if part.value == law.f:
            value, on_range = density.put({t.value: place}), law.on_range(place)
            return make("cases", value, Node("and", tuple(on_range)), ZERO, TRUE) if on_range else value
        if example.quantile is None:
            raise GiveUp("this law's distribution has no known inverse")
        return example.quantile(place) + ZERO * log(place * (1 - place))

    variables = [other.args[0] for other in sharing]
    values = {x.value: example.value.put({law.x.value: x}) for x in variables}
    drawn = [example.drawn.put({law.x.value: x}) for x in variables]
    nodes = (claim.statement, *(other for other in claim.assume if other not in sharing))
    statement, *facts = (node.put(values).rewrite(put) for node in nodes)
    return Claim(statement).given(*facts, *drawn, *law.conditions), {f"{law.F}({t})": str(example.distribution(t))}


def _with_two_values(claim: Claim, fact: Node) -> Instance:
    """It takes its first value if a uniform variable is below a chance, and otherwise its second."""
    x, taken = fact.args[0], all_names(claim)
    first, second, chance = (sym(fresh(f"{stem}_{x}", taken)) for stem in ("first", "second", "chance"))

    def mean(operand: Node, others: bool) -> Node:
        one, other = (operand.put({x.value: value}) for value in (first, second))
        total = chance * one + (1 - chance) * other
        return make("E", total) if others else total

    def put(part: Node) -> Node:
        if part.op not in STATISTICS or x.value not in part.free:
            return part
        (operand,), others = (
            part.args,
            any(f.op == "drawn" and f != fact and f.args[0].value in part.free for f in claim.assume),
        )
        if part.op == "Var":
            return mean(operand**2, others) - mean(operand, others) ** 2
        return mean(operand if part.op == "E" else make("cases", ONE, operand, ZERO, TRUE), others)

    statement, *facts = (node.rewrite(put) for node in (claim.statement, *claim.assume) if node != fact)
    facts = [one.put({x.value: value}) for one in facts for value in (first, second)]
    return Claim(statement).given(*facts, gt(chance), lt(chance, 1)), {
        str(x): f"{first} with the chance {chance}, or else {second}"
    }


def examples(claim: Claim) -> Iterator[Instance]:
    """Claims in which every law is named."""
    fact = next(filter(is_general, claim.assume), None)
    if fact is None:
        yield claim, {}
        return
    instances = []
    if fact.value == "random":
        instances.append(_with_two_values(claim, fact))
    else:
        law = Density(fact.args[0], fact.args[1:], claim)
        for example in _with_densities(law):
            try:
                instances.append(_with_density(claim, fact, law, example))
            except GiveUp:
                continue
    for instance, chosen in instances:
        yield from ((inner, chosen | more) for inner, more in examples(instance))
