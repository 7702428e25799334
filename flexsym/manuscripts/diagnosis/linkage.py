"""Rule on the links of one statement in turn, so that one slip in a chain is one fault."""

from __future__ import annotations

from dataclasses import replace

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import RELATIONS, ZERO, Node
from flexsym.manuscripts.algebra.quantities import QUANTITIES, family
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.inquiries import query
from flexsym.manuscripts.context.ledger import LEMMAS
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.diagnosis.bare_expressions import restated
from flexsym.manuscripts.diagnosis.equalities import Equality
from flexsym.manuscripts.diagnosis.following import follow
from flexsym.manuscripts.diagnosis.inequalities import Inequality
from flexsym.manuscripts.diagnosis.operands import by_their_objectives
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.roles import is_new_name, role_of
from flexsym.manuscripts.diagnosis.rulings import Mend, Ruling, given, not_followed
from flexsym.manuscripts.routes.route import Target
from flexsym.manuscripts.statements.manuscript import Link
from flexsym.repairs.edits import changed, replaced, unplaced

_READINGS = 3


def _targets(scope: FormulaScope, k: int, readings: list[Node]) -> list[Target]:
    links = scope.statement.links
    later = [link.readings[0] for link in links[k + 1 :] if link.readings]
    vanishing = bool(later) and all(node.op == "=" for node in later) and later[-1].args[1] == ZERO
    right = readings[0].args[1]
    named = right.op in QUANTITIES or readings[0].args[0].op in ("sym", "index")
    alone = k == 0 or right == ZERO or named or readings[0].op not in ("=", "~")
    return [Target(reading, scope, k == 0, vanishing, alone) for reading in readings[:_READINGS]]


@query
def _repeated(scope: FormulaScope, relation: Node) -> Fact | None:
    """The latest displayed formula that is this very relation, under the same conditions."""
    names = [family(part) for part in relation.walk() if part.op in QUANTITIES][:1]
    for fact in (fact for name in names for fact in scope.mentions(name)):
        same = fact.relation == relation and (fact.conditions == scope.conditions or not scope.conditions)
        if same and fact.statement is not scope.statement and fact.is_displayed:
            return fact
    return None


def _repeats(scope: FormulaScope, link: Link, prover: Prover) -> Ruling | None:
    relation = scope.symbols.canonical(link.readings[0])
    fact = _repeated(scope, relation)
    if fact is None:
        return None
    ruling = given(f"repeats {fact.place}")
    if fact.standing == Standing.FAULTY:
        ruling.inherits = fact.fault
    elif fact.standing == Standing.OPEN and scope.cues.derived and relation.op == "=":
        found = follow(_targets(scope, 0, link.readings), link.text.string, prover, 50).ruling
        return found or not_followed(f"it repeats {fact.place}, and no other route gives it")
    elif fact.standing in (Standing.PROVED, Standing.CORRECTED) or scope.cues.derived:
        return None
    return replace(ruling, sources=[fact])


def _editable_sides(relation: Node, k: int, before: Ruling | None) -> tuple[int, ...]:
    """A name on the left is not the slip, and nor is a side that the link before has confirmed."""
    left = relation.args[0]
    if (k == 0 and (left.op in QUANTITIES or differentiated_name(left) is not None)) or left == ZERO:
        return (1,)
    return (1,) if before is not None and before.finding.verdict.sound else (1, 0)


def _mended_side(previous: Link, before: Ruling | None) -> Node | None:
    """What the side between two links should have been, if the slip of the first lies there."""
    if before is None or not before.is_flagged or previous.readings[0].op not in ("=", "~"):
        return None
    if before.corrected is None:
        return previous.readings[0].args[0] if before.finding.faulty else None
    return before.corrected.args[1] if before.mends[0].path[:1] == (1,) else None


def _after_a_slip(scope: FormulaScope, k: int, before: Ruling, prover: Prover) -> Ruling | None:
    """A row that follows from the corrected form of the row before shows that slip to be a misprint."""
    link, side = scope.statement.links[k], _mended_side(scope.statement.links[k - 1], before)
    if side is None:
        return None
    readings = [changed(reading, 0, side) for reading in link.readings]
    ruling = follow(_targets(scope, k, readings), link.text.string, prover, 30).ruling
    if ruling is not None:
        ruling.finding.method = f"{ruling.finding.method}, once the side before it is corrected"
        ruling.resumes = True
    return ruling


def _moved_back(ruling: Ruling, previous: Link) -> Ruling:
    """The same fault, as one of the link before, whose right side is this link's left."""
    printed = previous.readings[0]
    paths = [(mend, (1, *mend.path[1:])) for mend in ruling.mends]
    mends = [
        Mend(previous, printed, path, unplaced(m.new), replaced(printed, path, m.new), m.cost) for m, path in paths
    ]
    return replace(ruling, mends=mends, corrected=mends[0].edited)


def _across_a_name(scope: FormulaScope, k: int, prover: Prover) -> Ruling | None:
    """In `dY/dK = MPK = aY/K` the new name in the middle says nothing, and the step is from the side before it."""
    link, previous = scope.statement.links[k], scope.statement.links[k - 1]
    if k == 0 or not previous.readings or previous.readings[0].op != "=" or link.readings[0].op != "=":
        return None
    (earlier, _), (name, later) = (scope.symbols.canonical(one.readings[0]).args for one in (previous, link))
    if earlier.op in QUANTITIES or later.op in (*QUANTITIES, "num") or not is_new_name(name, later, scope):
        return None
    if scope.mentions(family(name)):
        return None
    targets = _targets(scope, k - 1, [changed(one, 0, unplaced(previous.readings[0].args[0])) for one in link.readings])
    ruling = Equality(link, targets, role_of(targets[0], k - 1), prover, (1,)).ruling()
    own = link.readings[0].args[0]
    mends = [replace(m, printed=changed(m.printed, 0, own), edited=changed(m.edited, 0, own)) for m in ruling.mends]
    return replace(ruling, mends=mends, corrected=mends[0].edited if mends else None)


def _link_ruling(scope: FormulaScope, k: int, before: Ruling | None, prover: Prover) -> Ruling:
    statement = scope.statement
    link, theorem = statement.links[k], scope.sentence.theorem
    if statement.directive.word == "premise":
        return given("given, by a comment")
    if link.fault or (not link.readings and not statement.given):
        return Ruling(Finding(Verdict.UNREAD, link.fault, hint="skip"))
    if statement.given or link.readings[0].op not in RELATIONS:
        found = restated(link, scope, prover) if link.readings and statement.goal != "subject to" else None
        return found or given("a problem, a condition or a bare expression")
    targets = _targets(scope, k, link.readings)
    if k == 0 and not statement.directive.word and (repeated := _repeats(scope, link, prover)) is not None:
        return repeated
    if link.readings[0].op not in ("=", "~"):
        final = k > 0 and any(other.readings and other.readings[0].op == "=" for other in statement.links[:k])
        in_lemma = theorem is not None and theorem.kind in LEMMAS and not (scope.cues.conditional or scope.cues.giving)
        if k and (side := _mended_side(statement.links[k - 1], before)) is not None:
            targets = _targets(scope, k, [changed(link.readings[0], 0, side)])
        ruling = Inequality(link, targets[0], prover, final, in_lemma or statement.directive.word == "claim").ruling()
        return ruling if targets[0].printed is link.readings[0] else replace(ruling, mends=[])
    if (found := _across_a_name(scope, k, prover) or by_their_objectives(link, scope, prover)) is not None:
        return found
    role = role_of(targets[0], k)
    if before is not None and role.given and before.standing == Standing.FAULTY:
        return given(role.given)
    if before is not None and role.asserted and (mended := _after_a_slip(scope, k, before, prover)) is not None:
        return mended
    return Equality(link, targets, role, prover, _editable_sides(link.readings[0], k, before)).ruling()


def rulings_on(scope: FormulaScope, prover: Prover) -> list[Ruling]:
    """One for each link."""
    links = scope.statement.links
    rulings: list[Ruling] = []
    for k in range(len(links)):
        before = rulings[-1] if rulings else None
        ruling = _link_ruling(scope, k, before, prover)
        leftward = ruling.is_flagged and ruling.mends and all(mend.path[:1] == (0,) for mend in ruling.mends)
        if before is not None and leftward and not before.is_flagged and links[k - 1].readings:
            if links[k - 1].readings[0].args[1] == ruling.mends[0].printed.args[0]:
                moved = _moved_back(ruling, links[k - 1])
                if (mended := _after_a_slip(scope, k, moved, prover)) is not None:
                    rulings[-1], ruling = moved, mended
        elif before is not None and ruling.finding.verdict.sound and not ruling.resumes:
            equates = links[k].readings[0].op in ("=", "~")
            if equates and (before.inherits or _mended_side(links[k - 1], before)):
                ruling.inherits = ruling.inherits or before.inherits or links[k - 1]
        rulings.append(ruling)
    return rulings
