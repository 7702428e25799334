"""The conditions of a Hamiltonian H: a costate λ changes at the rate -∂H/∂k, or at ρλ - ∂H/∂k in current values."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import ZERO, Node, make, minus, sym
from flexsym.manuscripts.algebra.quantities import derivatives_in, families, family, quantities, substituted
from flexsym.manuscripts.context.allusions import nouns_before
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.routes.route import FromEquation, Route, Target

_TIME = sym("t")
_MOVING = sym("the state")
_VARIABLES = 4


@dataclass(frozen=True)
class Pontryagin(FromEquation):
    variable: str = ""

    def words(self, sources: str) -> str:
        return f"is the condition for {self.variable} of the Hamiltonian, by {sources}"


def _slope_in(body: Node, variable: Node, scope: FormulaScope) -> Node:
    """The variable may be a call, such as k(t). Raises GiveUp if a name in the body has a formula in it."""
    if any(family(variable) in scope.reach(name) for name in sorted(families(body) - {family(variable)})):
        raise GiveUp("a name moves unseen")
    return slope(substituted(body, variable, _MOVING), _MOVING.value).put({_MOVING.value: variable})


def _discount_rate(hamiltonian: Fact, body: Node, target: Target) -> Node:
    """A present value has the discount factor in it. A current value has not, and its rate is the one new symbol."""
    words = nouns_before(hamiltonian.statement)
    if "present" in words or any(part.op == "exp" and _TIME.value in part.free for part in body.walk()):
        return ZERO
    new = sorted(target.relation.free - body.free - {_TIME.value})
    if len(new) > 1:
        raise GiveUp("the rate may be made of several symbols")
    if not new and "current" in words:
        new = [name for name in ("rho", "r") if name in target.scope.symbols.uses and name not in body.free]
    return sym(new[0]) if new else ZERO


def propose(target: Target) -> Iterator[Route]:
    scope = target.scope
    if not target.stands_alone or target.printed.op != "=":
        return
    defined = (fact for fact in reversed(scope.ledger.recent) if fact.definition is not None)
    named = (fact for fact in defined if "hamiltonian" in nouns_before(fact.statement))
    cited = scope.cited if "hamiltonian" in nouns_before(scope.statement) else []
    hamiltonian = next(chain(cited, named), None)
    if hamiltonian is None or hamiltonian.definition is None:
        return
    body = hamiltonian.definition.body
    paths = [q for q in quantities(body) if (q.op == "sym" and q != _TIME) or (q.op, q.args) == ("apply", (_TIME,))]
    rated = {family(name) for rate in derivatives_in(target.relation) if (name := differentiated_name(rate))}
    costates = [path for path in paths if family(path) in rated][:1]
    others = [path for path in paths if family(path) not in rated]
    states = [path for path in others if _TIME.value in scope.symbols.rates.get(family(path), ())]
    with suppress(GiveUp):
        for costate in costates:
            interest = make("mul", _discount_rate(hamiltonian, body, target), costate)
            for state in (states or others)[:_VARIABLES]:
                equation = make("=", Node("diff", (costate,), "t"), minus(interest, _slope_in(body, state, scope)))
                yield Pontryagin(0.5, equation=equation, origin=(hamiltonian,), variable=family(state))
        controls = [path for path in others if path.op == "apply" and path not in states]
        for control in controls[:_VARIABLES] if not costates else ():
            equation = make("=", _slope_in(body, control, scope), ZERO)
            yield Pontryagin(0.6, equation=equation, origin=(hamiltonian,), variable=family(control))
