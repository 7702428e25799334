"""The laws that are worth telling z3 about the terms of one problem."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import combinations, islice

from flexsym.kernel import elementary
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.functions import FUNCTIONS, exp
from flexsym.kernel.logic import SIGNS, gap, plain
from flexsym.kernel.polynomials import cancelled
from flexsym.kernel.terms import ONE, Node
from flexsym.prover.expansions import subterms
from flexsym.prover.goals import Prover, relations

MOST_TERMS, MOST_PLACES, MOST_INSTANCES = 16, 12, 150


@lru_cache(maxsize=4096)
def _beyond_arithmetic(term: Node) -> list[Node]:
    return [part for part in subterms(term) if part.op not in ("num", "add", "mul", "neg", "div")]


def terms_of(prover: Prover, statements: Sequence[Node]) -> list[Node]:
    """The variables, powers and calls of the statements as they are written, and then those of their normal forms."""
    written = [gap(r) if r.op in SIGNS else r.args[0] for statement in statements for r in relations(statement)]
    forms = []
    for term in written:
        with suppress(GiveUp):
            forms.append(prover.normal(term))
    return list(dict.fromkeys(part for term in (*written, *forms) for part in _beyond_arithmetic(term)))


def _distinct(prover: Prover, terms: list[Node]) -> list[Node]:
    """One of each value, as far as normal forms tell."""
    found: dict[object, Node] = {}
    for term in terms:
        with suppress(GiveUp):
            key = term.op, term.value, *(cancelled(prover.normal(arg)) for arg in term.args)
            found.setdefault(key, term)
    return list(found.values())


def _general_parts(statement: Node) -> Iterator[Node]:
    statement = plain(statement)
    if statement.op == "forall":
        yield statement
    elif statement.op in ("and", "or"):
        for part in statement.args:
            yield from _general_parts(part)


def _instances(statement: Node, places: list[Node]) -> Iterator[Node]:
    for fact in _general_parts(statement):
        for place in places:
            yield elementary.instance(fact, place)
            yield from _instances(fact.args[0].put({fact.value: place}), places)


def instances(prover: Prover, facts: Sequence[Node], terms: list[Node]) -> list[Node]:
    """The facts about every value, at the arguments that their unknown functions have, or else at the variables."""
    citations: list[Node] = []
    for fact in (fact for fact in facts if fact.has("forall")):
        stems = {part.value.split("'")[0] for part in fact.walk() if part.op in ("apply", "index")}
        calls = [term for term in terms if term.op in ("apply", "index") and term.value.split("'")[0] in stems]
        places = [cancelled(prover.normal(arg)) for call in calls for arg in call.args]
        if not stems:
            places = [term for term in terms if term.op == "sym" and term.value not in fact.free]
            places += [r.args[1] for r in relations(fact.args[0]) if r.op == "<" and r.args[1].op == "num"]  # a start
        citations += islice(_instances(fact, list(dict.fromkeys(places))[:MOST_PLACES]), MOST_INSTANCES)
    return citations


def _is_general_power(term: Node) -> bool:
    return term.op == "pow" and bool(term.args[1].free)


@lru_cache(maxsize=4096)
def _is_special(term: Node) -> bool:
    if term.op in ("apply", "index") or _is_general_power(term):
        return True
    return term.op in FUNCTIONS and bool(FUNCTIONS[term.op].bounds(*term.args))


def _alone(term: Node, finer: bool) -> Iterator[Node]:
    if _is_general_power(term):
        yield elementary.power_signs(*term.args)
        if finer:
            yield elementary.bernoulli(*term.args)
    elif term.op in FUNCTIONS and (term.free or term.op in ("sin", "cos")):
        yield elementary.bounds(term)
        if term.op == "lambertw":
            yield elementary.bounds(exp(term))
        if finer:
            yield elementary.finer_bounds(term)


def _together(prover: Prover, a: Node, b: Node, tangents: bool) -> Iterator[Node]:
    if a.op in ("apply", "index"):
        if (a.op, a.value, len(a.args)) == (b.op, b.value, len(b.args)):
            yield elementary.congruence(a, b)
    elif not a.free and not b.free:
        return
    elif {a.op, b.op} == {"exp", "log"}:
        growth, log = (a, b) if a.op == "exp" else (b, a)
        yield elementary.exp_against_log(growth.args[0], log.args[0])
    elif {a.op, b.op} == {"exp", "lambertw"}:
        growth, root = (a, b) if a.op == "exp" else (b, a)
        yield elementary.lambert_order(root.args[0], growth.args[0])
    elif a.op == b.op == "pow":
        if any(cancelled(prover.normal(u - v)).value == 0 for u, v in zip(a.args, b.args, strict=True)):
            yield elementary.power_order(a, b)
    elif a.op == b.op == "factorial":
        for small, big in ((a, b), (b, a)):
            if cancelled(prover.normal(big.args[0] - small.args[0])) == ONE:
                yield elementary.next_factorial(small.args[0])
    elif a.op == b.op and FUNCTIONS[a.op].rising:
        yield elementary.rising(a, b)
        if tangents and a.op == "log":
            yield elementary.log_tangent(a.args[0], b.args[0])
            yield elementary.log_tangent(b.args[0], a.args[0])


def known_bounds(prover: Prover, terms: list[Node], finer: bool) -> list[Node]:
    special = _distinct(prover, [term for term in terms if _is_special(term)])[:MOST_TERMS]
    citations = [citation for term in special for citation in _alone(term, finer)]
    for a, b in combinations(special, 2):
        citations += _together(prover, a, b, tangents=finer and len(special) <= 4)
    return citations
