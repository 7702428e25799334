"""The sign of a formula under the stated ranges, with the definitions that are in force put in."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

from flexsym.core import names
from flexsym.core.finding import Finding, Verdict
from flexsym.core.worker import Stopped
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import NEGATION, ZERO, Node, make, sym
from flexsym.manuscripts.algebra.quantities import QUANTITIES, contains, families, family, quantities
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.ledger import SIGNED
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis.plausibility import is_from_another_example
from flexsym.manuscripts.diagnosis.proofs import Prover, Ranges, conditions_of
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.eliminations import steps_for
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.routes.system import Step

_ROUNDS = 8  # definitions within definitions

_OFTEN_SIGNED = ("epsilon", "varepsilon", "eta", "Delta")


def _in_force(quantity: Node, scope: FormulaScope, printed: Node, chosen: list[Fact]) -> Step | None:
    """A name's latest sound definition. A variable stays free, unless a hypothesis or a special case fixes it."""
    general = scope.general(family(quantity))
    options = steps_for(quantity, printed, scope, False)
    for step, _ in sorted(
        options,
        key=lambda pair: (
            not pair[0].fact.opens_scope and pair[0].fact not in scope.local,
            pair[0].fact is not general,
            pair[1],
        ),
    ):
        fact = step.fact
        own = fact.definition is not None and family(fact.definition.head) == family(quantity)
        if step.definition is None or not own or fact.standing == Standing.FAULTY or fact in chosen:
            continue
        if fact.statement is scope.statement and fact.link is not None:
            continue
        special = fact in scope.local or (fact.opens_scope and scope.ledger.is_open(fact.path))
        if fact.opens_scope and any(quantity in quantities(condition) for condition in scope.statement.conditions):
            continue  # the hypotheses give it a range again
        if special and any(part.op == "diff" and part.value == quantity.value for part in printed.walk()):
            continue
        subject = any(part.op == "diff" and part.args[0] == quantity for part in printed.walk())
        free = family(quantity) in scope.symbols.variables or fact.particular
        if special or (not fact.is_value and (subject or not free)):
            return step
    return None


def opened(relation: Node, scope: FormulaScope, first: tuple[Step, ...] = ()) -> list[Trial]:
    """The relation with more and more definitions put in. The last is in the model's own parameters."""
    target, route, found = Target(relation, scope), Route(steps=first), []
    for _ in range(_ROUNDS):
        try:
            system = route.system(target)
            claim = make(relation.op, *route.claim(relation, target, system).args)
        except GiveUp:
            break
        fixed = tuple(system.held_fixed(route.read(relation, target)))
        if not fixed:
            found.append(Trial(route, target, system, claim, Fit.NONE, (), ()))
        steps: list[Step] = []
        subjects = [p.args[0] for p in relation.walk() if p.op == "diff" and p.args[0].op == "sym" and not route.steps]
        for quantity in dict.fromkeys((*subjects, *fixed, *quantities(claim))):
            step = _in_force(quantity, scope, relation, [*route.sources, *(other.fact for other in steps)])
            if step is not None and all(other.unknown != step.unknown for other in (*route.steps, *steps)):
                steps.append(replace(step, held=step.held and quantity not in subjects))
        if not steps:
            break
        route = replace(route, steps=(*route.steps, *steps))
    return found


@dataclass
class Sign:
    """`outcome` is `proved`; `refuted` if the reverse is proved; `conditional` if it holds in part; or `undecided`."""

    outcome: Verdict
    finding: Finding
    trial: Trial | None = None


def _bounds_what_words_define(trial: Trial, root: str) -> bool:
    """Whether it is about a name or an expectation that no formula gives, so that any bound on it would fail."""
    (left, right), sources = trial.claim.args, trial.route.sources
    if not sources and trial.claim.has("opaque"):
        return True
    if trial.claim.op == "=" and not sources and not families(right) <= families(left):
        return True
    sides = [(left, right)] if sources else [(left, right), (right, left)]
    alone = (side for side, other in sides if side.op in QUANTITIES and families(other) and not contains(other, side))
    return any(side in trial.target.relation.args and side != sym(root) for side in alone)


def _is_a_model(trial: Trial, root: str) -> bool:
    """Whether the signs of all its quantities are known, as that of f_KK or u'(c) is not."""
    scope = trial.target.scope
    if _bounds_what_words_define(trial, root) or any(is_from_another_example(f, scope) for f in trial.route.sources):
        return False
    if not root and trial.system.tied_symbol(trial.target.printed):
        return False
    for quantity in quantities(trial.claim):
        if quantity == sym(root):
            continue
        if quantity.op == "apply" and family(quantity) not in scope.symbols.densities.values():
            return False
        if quantity.op == "opaque" and not quantity.value.startswith("E"):
            return False
        name = family(quantity)
        stated = any(fact.is_displayed and not fact.is_value for fact in scope.definitions(name))
        unopened = stated and quantity.op == "sym" and name not in scope.symbols.decisions
        outcome = "_sup_" in name and any("_sup_" in other and other != name for other in scope.symbols.uses)
        if scope.ledger.is_optimum(name) or unopened or (outcome and name in families(trial.target.relation)):
            return False  # its value is not free, although no formula gives it
        base, subscript, marks = names.split(family(quantity))
        arguments = scope.symbols.signatures.get(base, ())
        partial = bool(arguments) and (
            not subscript or set(subscript.lower()) <= set("".join(arguments).lower() + "123")
        )
        if quantity.op == "sym" and ((partial and base != quantity.value) or "prime" in marks):
            return base in scope.symbols.variables
    named = families(trial.claim)
    facts = (fact for name in sorted(named) for fact in scope.mentions(name))
    tied = any(
        f.relation.op == "="
        and f.definition is None
        and f.standing == Standing.GIVEN
        and f not in scope.cited
        and families(f.relation) <= named
        for f in facts
    )
    return not tied and not named & scope.ledger.unread.keys()


def may_be_negative(trial: Trial) -> str:
    """A symbol that is positive only by default, though it may well be negative, and then mends the sign; or ""."""
    scope, claim = trial.target.scope, trial.claim
    spoken = bool(SIGNED.search(scope.sentence.words))
    sides = [side.args[0] if side.op == "neg" else side for side in claim.args]
    bare = ZERO in sides and any(side.op == "sym" for side in sides)
    for name in sorted(claim.free):
        stated = any(families(item.relation) == {name} for item in scope.ranges([name]))
        if stated or any(name in node.free for node in scope.statement.assumed):
            continue
        if spoken or bare or name in scope.ledger.signed or names.split(name)[0] in _OFTEN_SIGNED:
            left, right = map(scope.points.value, claim.put({name: make("neg", sym(name))}).args)
            if (left < right if "<" in claim.op else left > right).any():
                return name
    return ""


def _expectations_are_positive(trial: Trial, prover: Prover, conditions: list[Node]) -> list[Node]:
    """The expectation of what is proved positive is positive."""
    found = []
    for quantity in quantities(trial.claim):
        if quantity.op == "opaque" and quantity.value.startswith("E") and len(quantity.args) == 1:
            inside = make(">", quantity.args[0], ZERO)
            answer = prover.decide(
                prover.claim(trial, inside, conditions_of(trial, inside, Ranges.ASSUMED), True, False)
            )
            if answer is not None and answer.verdict == Verdict.PROVED:
                found.append(make(">", quantity, inside.args[1]))
    return [*conditions, *found]


def sign_of(trials: list[Trial], prover: Prover, hypotheses: list[Node], root: str = "") -> Sign:
    """`trials` are the forms of one inequality. It is proved if any is, and judged false only in the last.

    `root` names an optimum that may have any positive value here.
    """
    found = Sign(Verdict.UNDECIDED, Finding(Verdict.UNDECIDED, "its derivatives could not be taken"))
    claim = None
    for trial in trials:
        left_over = [q for q in quantities(trial.claim) if trial.target.scope.general(family(q)) and q.op != "sym"]
        if trial is not trials[-1] and (
            left_over or trial.claim.has("opaque") and not trial.route.steps and len(trials) > 1
        ):
            continue
        conditions = conditions_of(trial, trial.claim, Ranges.ASSUMED, hypotheses)
        conditions = _expectations_are_positive(trial, prover, conditions)
        claim = prover.claim(trial, trial.claim, conditions, freely=False, signed=False)
        answer = prover.decide(claim, thorough=trial is trials[-1], share=1 if trial is trials[-1] else 0.2)
        if answer is None:
            return Sign(Verdict.UNDECIDED, Finding(Verdict.UNDECIDED, "the stated ranges contradict each other"), trial)
        found = Sign(answer.verdict, answer, trial)
        if answer.verdict == Verdict.PROVED:
            return found
    if claim is None or found.trial is not trials[-1] or found.outcome != Verdict.REFUTED:
        return replace(found, outcome=Verdict.UNDECIDED)
    if not _is_a_model(trials[-1], root):
        return Sign(
            Verdict.UNDECIDED, Finding(Verdict.UNDECIDED, "the signs of its functions are not known"), found.trial
        )
    conditions = conditions_of(trials[-1], trials[-1].claim, Ranges.ADMISSIBLE, hypotheses)
    conditions = _expectations_are_positive(trials[-1], prover, conditions)
    narrow = prover.claim(trials[-1], trials[-1].claim, conditions, freely=False, signed=False)
    answer = found.finding if narrow == claim else prover.decide(narrow, thorough=True)
    if answer is not None and answer.verdict != Verdict.REFUTED:
        reason = "it may rest on a range that the text mentions without assuming it, or takes for granted"
        return Sign(Verdict.UNDECIDED, Finding(Verdict.UNDECIDED, reason), found.trial)
    if answer is not None:
        claim, found.finding = narrow, answer
    reverse = prover.decide(claim.about(make(NEGATION[claim.statement.op], *claim.statement.args)))
    weakly = {"<=": ">=", ">=": "<="}.get(claim.statement.op)
    if weakly and reverse is not None and reverse.verdict != Verdict.PROVED:
        reverse = prover.decide(claim.about(make(weakly, *claim.statement.args)))
    if reverse is not None and reverse.verdict == Verdict.PROVED:
        found.finding.rest_on([reverse])
        return found
    with suppress(Stopped):
        found.finding.needs = prover.call("flexsym.repairs.assumptions:needs", claim, prover.effort)
    return replace(found, outcome=Verdict.CONDITIONAL)
