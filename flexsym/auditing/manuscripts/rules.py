"""Which links of a manuscript's formula may be refuted, and what becomes of one that fails."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, islice

from flexsym.auditing.formulas import equivalence
from flexsym.auditing.manuscripts.attempts import Attempt, Judge, Outcome, attempts, outcome_of, proof_of, sparing
from flexsym.auditing.manuscripts.definitions import Definition, Scene, named, plainly
from flexsym.auditing.manuscripts.rounding import result_of, within_rounding
from flexsym.auditing.manuscripts.stationary import stationary
from flexsym.auditing.manuscripts.suspects import definition_edits, link_edits
from flexsym.auditing.trial import Trial
from flexsym.core import names
from flexsym.core.claim import Claim
from flexsym.core.finding import Finding, Verdict
from flexsym.core.tree import ZERO, Node, make
from flexsym.proving.deciding import decide
from flexsym.proving.derivatives import differentiated
from flexsym.reading.manuscripts.formulas import Link
from flexsym.repairing.sides import WORK

_LARGE = 60  # nodes in a relation that is not tried as a rescue
_RESCUERS = 24  # earlier relations that are tried, the latest first


def _premise(reason: str, hint: str = "") -> Finding:
    return Finding(Verdict.PREMISE, reason, hint=hint)


def _proved_or_given(scene: Scene, readings: list[Node], reason: str, hint: str = "") -> Finding:
    """What is not asserted is proved only on its usual reading, and only from what came before it."""
    proof = proof_of(replace(scene, later=(), effort=scene.effort / 10), readings[:1], most=4)
    return _premise(reason, hint) if proof is None else proof


def _is_derivative(scene: Scene, side: Node) -> bool:
    """Of a name that is already defined."""
    side = plainly(side, scene)
    while side.op == "at":
        side = side.args[0]
    inner = side
    while inner.op == "diff":
        inner = inner.args[0]
    return inner is not side and inner.op in ("sym", "apply") and any(d.name == inner.value for d in scene.definitions)


def _proof_given(scene: Scene, link: Link, facts: tuple[Node, ...], judge: Judge | None) -> Finding | None:
    """An equality with a name on its left is tried as that name's definition, and then as a plain assumption."""
    given = [
        Definition(f.args[0].value, (), f.args[1], label="the text")
        for f in facts
        if f.op == "=" and f.args[0].op == "sym"
    ]
    given, scene = [d for d in given if d.name not in d.body.free], replace(scene, effort=scene.effort / 5)
    if given:
        kept = tuple(d for d in scene.definitions if d.name not in {new.name for new in given})
        rest = tuple(fact for fact in facts if not any(fact.args[1] is d.body for d in given))
        if (
            proof := proof_of(replace(scene, definitions=(*kept, *given)), link.readings, rest, judge, most=3)
        ) is not None:
            return proof
    return proof_of(scene, link.readings, facts, judge, most=3)


def _rescue(
    scene: Scene, link: Link, outcome: Outcome, relations: list[Node], judge: Judge | None, together: bool
) -> tuple[Node, ...]:
    involved = {
        name
        for attempt in outcome.failed
        for node in (attempt.printed, attempt.claim().statement)
        for name in named(node)
    }
    relations = [fact for fact in relations if fact.size < _LARGE and (fact.op == "=" or not fact.has("apply"))]
    facts = [fact for fact in dict.fromkeys(relations) if involved & set(named(fact)) and fact not in link.readings][
        :_RESCUERS
    ]
    equalities = [fact for fact in facts if fact.op == "="][:5] * together
    groups = [*combinations(facts, 1), *combinations(equalities, 2), *[tuple(equalities)] * (len(equalities) > 2)]
    vanishing = replace(
        link, readings=[make("=", link.readings[0].args[1], ZERO)]
    )  # where both sides are 0, any factor fits
    for group in groups:
        if _proof_given(scene, link, group, judge) is None:
            continue
        if not link.readings[0].args[1].free or _proof_given(scene, vanishing, group, None) is None:
            return group
    return ()


def _doubt(scene: Scene, outcome: Outcome, finding: Finding, sure: bool) -> str:
    """Why a failing link is not refuted, or ""."""
    sides = outcome.failed[0].claim().statement.args
    if any(attempt.claim().statement.has("apply") for attempt in outcome.failed):
        return "it holds an undefined function"
    left, right = (
        {part.value for part in side.walk() if part.op == "index"} | side.free for side in map(differentiated, sides)
    )
    if scene.formula.unsure:
        return "it is unclear where the formula ends, or under what condition it stands"
    if left != right and sides[0].free != sides[1].free and not (sure and finding.corrections):
        return f"its sides have different symbols ({', '.join(sorted(left ^ right))}), which the text may relate"
    return ""


def _failing(
    scene: Scene, link: Link, outcome: Outcome, sides: tuple[int, ...], sure: bool, judge: Judge | None
) -> Finding:
    finding, formula, claimed = outcome.finding, scene.formula, scene.formula.directive[0] == "claim"
    for attempt in outcome.failed if link.readings[0].op == "=" and not judge else ():
        if (
            rounded := within_rounding(attempt.printed, link.source, attempt.claim(), attempt.meaning, scene.rounded)
        ) is not None:
            return rounded
    inequalities = [
        fact for fact in (*formula.nearby, *reversed(scene.premises), *reversed(formula.inline)) if fact.op != "="
    ]
    if needed := _rescue(
        scene, link, outcome, [fact for fact in formula.nearby if fact.op == "="] + inequalities, judge, True
    ):
        return replace(
            finding,
            verdict=Verdict.CONDITIONAL,
            needs=[*map(str, needed)],
            hint=f"assume {', '.join(map(str, needed))}",
        )
    repairs = link_edits(outcome.failed, link.source, sides)
    first = outcome.failed[0].claim().statement.args
    nested = first[0].free <= first[1].free if sides == (0,) else bool(first[1].free) and first[1].free <= first[0].free
    finding.suggest(repairs if claimed or nested else [repair for repair in repairs if repair.guessed])
    if claimed:
        return finding
    undecided = replace(finding, verdict=Verdict.UNDECIDED, witness={}, sides=[], hint="claim")
    label, edits = definition_edits(outcome.failed) if not judge else ("", [])
    if edits:
        undecided.suggest(edits)
        return replace(
            undecided,
            method=f"it fails, but holds after one small edit to {label}, which restates a definition",
            uses=[label],
        )
    if doubt := _doubt(scene, outcome, finding, sure):
        return replace(undecided, method=f"it was not shown, and is not refuted, since {doubt}")
    equalities = [fact for fact in reversed(scene.premises) if fact.op == "=" and not fact.has("diff", "apply")][:6]
    if needed := _rescue(scene, link, outcome, equalities, judge, False):
        return replace(
            undecided,
            method=f"it holds only given {needed[0]}, an earlier premise",
            hint=f"assume {needed[0]}",
            corrections=[],
            marked=[],
        )
    return finding


def _asserted(
    scene: Scene, link: Link, sides: tuple[int, ...] = (1,), sure: bool = True, judge: Judge | None = None
) -> Finding:
    """`sure` is off where the chain began with a condition, so that its later links may be conditions too."""
    outcome = outcome_of(scene, link.readings, judge)
    return _failing(scene, link, outcome, sides, sure, judge) if outcome.finding.faulty else outcome.finding


def _up_to_a_factor(scene: Scene) -> Judge:
    def judge(claim: Claim) -> Finding:
        found = decide(claim, scene.effort)
        if found.verdict == Verdict.PROVED:
            return found
        left, right = (make("=", side, ZERO) for side in claim.statement.args)
        return equivalence(Trial(given=claim.assume, effort=scene.effort), right, left)

    return judge


def _restated(scene: Scene, link: Link, name: str) -> Finding:
    scene = replace(scene, later=())
    if (proof := proof_of(scene, link.readings)) is not None:
        return proof
    plain = plainly(link.readings[0], scene)
    failed = [Attempt(scene, link.readings[0], choice) for choice in islice(sparing(plain, scene), 2)]
    failed += [attempt for attempt in attempts(scene, link.readings[:1]) if attempt not in failed][:1]
    printed, repairs = link.readings[0], []
    new = printed.args[1].free - {d.name for d in scene.definitions}
    new -= {symbol for attempt in failed for symbol in named(attempt.meaning(printed.args[0]))}
    for repair in link_edits([attempt for attempt in failed if _alike(attempt)], link.source, (1,), WORK // 8):
        edited = scene.formula.reread(repair.text)[0]
        removes = bool(new - edited.free) and edited.size < printed.size
        repairs += [repair] * (not removes and (repair.guessed or (not new and edited.size < printed.size + 10)))
    labels = ", ".join(dict.fromkeys(d.label for d in scene.of(name)))
    if not repairs:
        return _premise(f"redefines {name}, and does not follow from {labels}", "claim")
    finding = Finding(
        Verdict.UNDECIDED, f"it restates {name}, and one small edit would make it follow from {labels}", hint="claim"
    )
    finding.suggest(repairs)
    return finding


def _alike(attempt: Attempt) -> bool:
    """Whether one small edit could possibly join the two sides."""
    sides = attempt.meaning(attempt.printed).args
    return len(sides[0].free ^ sides[1].free) <= 3 and sides[0].has("index") == sides[1].has("index")


def _approximation(scene: Scene, link: Link) -> Finding:
    exact = [replace(reading, op="=") for reading in link.readings]
    for attempt in attempts(scene, exact) if result_of(exact[0].args[1]) is not None else ():
        claim = attempt.claim()
        found = (
            None
            if claim.statement.free
            else within_rounding(attempt.printed, link.source, claim, attempt.meaning, scene.rounded)
        )
        if found is not None and found.verdict.sound:
            return found
    return _proved_or_given(scene, exact, "an approximation, which is never refuted")


def _first(scene: Scene, link: Link) -> Finding | None:
    """The rules for a first link that has a name, or the derivative of one, alone on its left."""
    formula, (left, right) = scene.formula, link.readings[0].args
    name, parameters = formula.head or ("", ())
    if name and name in named(right):
        return _proved_or_given(scene, link.readings, f"an equation for {name}, and not a definition", "claim")
    if name and "star" in names.split(name)[2] and not parameters and right.free:
        known = any(d.name == name for d in scene.definitions)
        proof = proof_of(scene, link.readings) if known else None
        return stationary(scene, link, name, "") if proof is None else proof
    if _is_derivative(scene, left) and (right != ZERO or len(formula.links) > 1):
        following = formula.links[1].readings if len(formula.links) == 2 else []
        set_to_zero = bool(following) and following[0].op == "=" and following[0].args[1] == ZERO
        return _asserted(scene, link, judge=_up_to_a_factor(scene) if set_to_zero else None)
    if name and any(d.name == name for d in scene.definitions):
        ranges = [d.conditions for d in scene.of(name)]
        if formula.conditions and all(ranges) and tuple(formula.conditions) not in ranges:
            return _premise(f"defines {name} on another range")
        return _restated(scene, link, name)
    return _premise(f"defines {name}") if name else None


def judge_link(scene: Scene, k: int, before: Verdict | None) -> Finding:
    """The verdict on link k of the scene's formula. `before` is that on the link before it."""
    formula, link = scene.formula, scene.formula.links[k]
    relation, (kind, argument) = link.readings[0], formula.directive
    if relation.op == "~":
        return _approximation(scene, link)
    if kind == "stationary" and k == 0:
        if relation.op != "=" or relation.args[0].op != "sym":
            return Finding(Verdict.UNDECIDED, "a stationary point is written as a name, = and its value")
        return stationary(scene, link, relation.args[0].value, argument)
    defining = (
        k == 0
        and formula.head
        and not any(d.name == formula.head[0] for d in scene.definitions)
        and not _is_derivative(scene, relation.args[0])
    )
    if kind == "claim" and not (defining and len(formula.links) > 1):
        return _asserted(scene, link, (1, 0) if k or not formula.head else (1,))
    if relation.op == "=" and k == 0 and (found := _first(scene, link)) is not None:
        return found
    chained = relation.op == "=" and any(other.readings and other.readings[0].op == "=" for other in formula.links[:k])
    final_zero = k == len(formula.links) - 1 and relation.args[-1] == ZERO
    naming = (
        any(
            side.op == "sym" and not scene.of(side.value) and side.value not in other.free
            for side, other in (relation.args, relation.args[::-1])
        )
        if chained
        else False
    )
    if chained and not final_zero and not naming:
        sure = bool(formula.head or (before and before.sound))
        return _asserted(scene, link, (1,) if before and before.sound else (1, 0), sure)
    return _proved_or_given(scene, link.readings, "taken as given, since it does not hold identically", "claim")
