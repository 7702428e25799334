"""The one place where a proof becomes a theorem."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from flexsym.kernel import (  # noqa: F401  # each of these registers its laws
    analysis,
    approaches,
    decay,
    differentiation,
    elementary,
    existence,
    integration,
    optimality,
    orderings,
    summation,
    taylor,
    uniqueness,
)
from flexsym.kernel.budget import Budget, GiveUp, Rejected
from flexsym.kernel.context import Context, parts_of
from flexsym.kernel.laws import LAWS, require, stated
from flexsym.kernel.opening import opened
from flexsym.kernel.rules import RULES, Goal, z3_script
from flexsym.kernel.smt import Unsatisfiable
from flexsym.kernel.sorts import STATEMENT, Sorts
from flexsym.kernel.terms import ENDLESS, ONE, Node

# What a proof may take on trust in a `trust` step. z3 and theorem schemas are recorded by their own rules.
TRUSTS = ("sympy:", "prose:", "float", "paper-bound")
_KEY = object()


@dataclass(frozen=True)
class Proof:
    """Plain data: a rule, its certificate, and a proof of each goal that the rule leaves."""

    rule: str
    certificate: tuple[Node, ...] = ()
    premises: tuple[Proof, ...] = ()
    note: str = ""  # names the method for a reader, and is not checked


@dataclass(frozen=True)
class Theorem:
    """The statement holds under the assumptions, where these conditions for being defined do."""

    statement: Node
    assumptions: tuple[Node, ...]
    where: tuple[Node, ...]
    trusts: tuple[str, ...]
    proof: Proof = field(repr=False)
    key: object = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.key is not _KEY:
            raise TypeError("only flexsym.kernel.checker.check makes a theorem")
        object.__setattr__(self, "key", None)  # so that a changed copy cannot be made


def _check_certificate(proof: Proof, sorts: Sorts, trusts: set[str]) -> None:
    for part in proof.certificate:
        if part.op == "law":
            finite = (arg for arg in part.args if arg not in ENDLESS or not LAWS[part.value].endless)
            require(all(map(sorts.of, finite)), "a law is given what is neither a term nor a statement")
            hypotheses, conclusion = stated(part)
            require(sorts.of(Node("and", (*hypotheses, conclusion))), "a law's terms are of the wrong sort")
            trusts.add(LAWS[part.value].trust)
        elif proof.rule != "trust":
            require(sorts.of(part), "the certificate holds what is neither a term nor a statement")


def _step(goal: Goal, proof: Proof, unsatisfiable: Unsatisfiable, trusts: set[str]) -> list[Goal]:
    remaining: list[Goal] = []
    if proof.rule == "z3":
        seed, whole, *citations = proof.certificate
        script = z3_script(goal, tuple(citations), whole == ONE)
        require(unsatisfiable(script.text, int(seed.value)), "z3 did not show it")
        trusts.add("z3")
    elif proof.rule == "trust":
        (reason,) = proof.certificate
        require(reason.op == "text" and reason.value.startswith(TRUSTS), "that is nothing that may be trusted")
        trusts.add(reason.value)
    else:
        require(proof.rule in RULES, "there is no such rule")
        remaining = RULES[proof.rule](goal, *proof.certificate)
    return remaining


def _settles(theorem: Theorem, goal: Goal) -> bool:
    facts, statement = opened(theorem.statement, theorem.assumptions, theorem.where)
    return statement == goal.statement and all(part in goal.context.facts for fact in facts for part in parts_of(fact))


def check(
    statement: Node,
    assumptions: Sequence[Node],
    where: Sequence[Node],
    proof: Proof,
    unsatisfiable: Unsatisfiable,
    budget: Budget | None = None,
    watch: Callable[[Goal, Proof, list[Goal]], None] | None = None,
    cited: Sequence[Theorem] = (),
) -> Theorem:
    """Raises Rejected unless every step is right. `watch` sees each goal, its proof and the goals that it leaves.

    Where the proof holds that of a `cited` theorem, for the same goal, that part is not checked again.
    """
    trusts: set[str] = set()
    rule, sorts = "the claim", Sorts()
    try:
        usable = [assumption for assumption in assumptions if sorts.of(assumption) == STATEMENT]
        in_words = statement.op == "text" and proof.rule == "trust"  # which nothing else can prove
        require(in_words or sorts.of(statement) == STATEMENT, "it is not a statement about real numbers")
        require(all(sorts.of(condition) == STATEMENT for condition in where), "a condition is not a statement")
        facts, first = opened(statement, usable, where)
        waiting = [(Goal(Context(budget or Budget(20)).given(*facts), first), proof)]
        while waiting:
            goal, step = waiting.pop()
            rule = step.rule
            if earlier := next((one for one in cited if one.proof is step and _settles(one, goal)), None):
                trusts.update(earlier.trusts)
                continue
            _check_certificate(step, sorts, trusts)
            remaining = _step(goal, step, unsatisfiable, trusts)
            said = (
                new for left in remaining for new in (left.statement, *left.context.facts.keys() - goal.context.facts)
            )
            require(all(sorts.of(new) == STATEMENT for new in said), "it takes a term for a statement, or the reverse")
            require(len(remaining) == len(step.premises), f"it leaves {len(remaining)} goals")
            if watch:
                watch(goal, step, remaining)
            waiting += reversed(list(zip(remaining, step.premises, strict=True)))
    except (GiveUp, ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise Rejected(f"{rule}: {error}") from error
    return Theorem(statement, tuple(assumptions), tuple(where), tuple(sorted(trusts - {""})), proof, _KEY)
