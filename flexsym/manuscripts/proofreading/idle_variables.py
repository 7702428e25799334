"""A variable that a sum, an integral, a limit or a maximum names, while the formula under it has another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from flexsym.core import names
from flexsym.kernel.terms import INFINITY, Node
from flexsym.manuscripts.algebra.quantities import counts_to_itself, families, is_limit, is_optimal_value
from flexsym.manuscripts.proofreading.parameters import RUNNING
from flexsym.manuscripts.proofreading.typos import Typo, Written
from flexsym.manuscripts.statements.manuscript import Link
from flexsym.repairs.edits import Path, places, replaced

_COUNTERS = frozenset("ijkmnst")


def _is_named_in(variable: str, body: Node) -> bool:
    """Whether it stands there, if only in the label of a name."""
    labels = (names.split(name)[1] + names.label_of(name) for name in families(body))
    return variable in families(body) or any(variable in label for label in labels if label not in names.GREEK)


def _subscripts(body: Node) -> list[frozenset[str]]:
    """The counters in the subscript of each member, and of each name that has one."""
    members = [part.free for part in body.walk() if part.op == "index"]
    labels = [frozenset([names.split(name)[1]]) & _COUNTERS for name in sorted(body.free)]
    return [*members, *filter(None, labels)]


def _idle_counter(link: Link, path: Path, part: Node) -> Iterator[Typo]:
    """A sum over i whose terms have t, where t stands nowhere else in the formula."""
    body, printed = part.args[0], link.readings[0]
    if part.value not in _COUNTERS or _is_named_in(part.value, body) or not printed.is_statement:
        return
    subscripts = _subscripts(body)
    running = frozenset.intersection(*subscripts) if subscripts else frozenset()
    running |= body.free if part.args[2] == INFINITY else frozenset()
    outside = replaced(printed, path, Node("add", part.args[1:]))
    others = [name for name in sorted(running & _COUNTERS) if not _is_named_in(name, outside)]
    if len(others) == 1:
        reason = f"its {part.op} runs over {part.value}, but the terms have {others[0]}"
        yield Typo(link, reason, path, replace(part, value=others[0]) if others[0] in body.free else None)


def _idle_in_an_integral(link: Link, path: Path, part: Node) -> Iterator[Typo]:
    """An integral in t of f(x), where x stands nowhere else in the formula."""
    body, printed = part.args[0], link.readings[0]
    called = {arg.value for call in body.walk() if call.op == "apply" for arg in call.args if arg.op == "sym"}
    others = sorted(called & body.free - replaced(printed, path, Node("add", part.args[1:])).free)
    if not _is_named_in(part.value, body) and len(others) == 1 and printed.is_statement:
        reason = f"its integral is in {part.value}, but the integrand has {others[0]}"
        yield Typo(link, reason, path, replace(part, value=others[0]))


def _idle_in_an_operator(link: Link, part: Node) -> Iterator[Typo]:
    """A limit in x, or a maximum over x, of a function that is called at y alone."""
    body, variable = part.args[:2]
    if len(part.args) > 2 and not is_limit(part):
        return
    if body.op == "apply" and len(body.args) == 1 and body.args[0].op == variable.op in ("sym", "index"):
        alike = names.split(body.args[0].value)[0] == names.split(variable.value)[0]
        alike = alike or (is_limit(part) and {body.args[0].value, variable.value} <= RUNNING)
        if alike and not _is_named_in(variable.value, body):
            yield Typo(link, f"it varies {variable}, but what it varies in has {body.args[0]}")


def idle_variables(formulas: list[Written]) -> Iterator[Typo]:
    for formula in formulas:
        for link, printed in formula.readings():
            for path, part, _ in places(printed) if printed.has("sum", "product", "integral", "opaque") else ():
                if counts_to_itself(part):
                    yield Typo(link, f"its {part.op} runs over {part.value}, which also stands in its limits")
                elif part.op in ("sum", "product"):
                    yield from _idle_counter(link, path, part)
                elif part.op == "integral":
                    yield from _idle_in_an_integral(link, path, part)
                elif is_limit(part) or is_optimal_value(part):
                    yield from _idle_in_an_operator(link, part)
