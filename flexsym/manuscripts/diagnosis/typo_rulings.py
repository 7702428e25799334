"""Make suspects of what the proofreading finds, in the formulas that the routes have not accounted for."""

from __future__ import annotations

from bisect import insort
from dataclasses import replace

from flexsym.core.finding import Finding, Verdict
from flexsym.manuscripts.context.ledger import Ledger
from flexsym.manuscripts.diagnosis.corrections import written
from flexsym.manuscripts.diagnosis.rulings import Mend, Ruling, given, not_followed
from flexsym.manuscripts.diagnosis.walk import Diagnosis
from flexsym.manuscripts.document.sources import Sources
from flexsym.manuscripts.lemmas.assertions import Assertion
from flexsym.manuscripts.proofreading.proofreader import typos_in
from flexsym.manuscripts.proofreading.typos import Typo
from flexsym.manuscripts.statements.manuscript import Link, Manuscript, Statement
from flexsym.repairs.edits import replaced


def _is_accounted_for(typo: Typo, statement: Statement, rulings: list[Ruling], ledger: Ledger) -> bool:
    """Whether the side that holds it is in a proved link, or a later formula has followed from it."""
    k = statement.links.index(typo.link)
    neighbour = k - 1 if typo.path[:1] == (0,) else k + 1
    proved = any(ruling.finding.verdict.sound for j, ruling in enumerate(rulings) if j in (k, neighbour))
    return proved or any(fact.confirmed for fact in ledger.of_statement.get(statement, ()) if fact.link is typo.link)


def _suspect(typo: Typo, statement: Statement, sources: Sources) -> Ruling:
    """What may have been meant is not proved, and so it stands in the note and is no correction."""
    finding = Finding(Verdict.UNDECIDED, typo.reason, suspect=True)
    if typo.new is not None:
        printed = typo.link.readings[0]
        guess = Mend(typo.link, printed, typo.path, typo.new, replaced(printed, typo.path, typo.new), 1)
        finding.note = f"It may be meant to read {written(guess, statement.read, sources).text}"
    return Ruling(finding)


def _spare_what_rests_on(suspect: Link, diagnosis: Diagnosis) -> None:
    """A later link that fails on this source, and that no single small edit mends, is no slip of its own."""

    def spared(ruling: Ruling) -> Ruling:
        source = next((fact for fact in ruling.sources if fact.link is suspect), None)
        if source is None or not ruling.is_flagged or (ruling.mends and ruling.mends[0].cost <= 1):
            return ruling
        return not_followed(f"it does not follow from {source.place}, which is itself a suspect")

    for statement, rulings in diagnosis.statements.items():
        diagnosis.statements[statement] = list(map(spared, rulings))


def add_typos(diagnosis: Diagnosis, manuscript: Manuscript, ledger: Ledger) -> None:
    """A statement gets at most one such suspect, and none if it has a slip already or carries one on."""
    places = {id(sentence): k for k, sentence in enumerate(manuscript.sentences)}
    places |= {id(one): k for k, sentence in enumerate(manuscript.sentences) for one in sentence.statements}

    def place(item: Statement | tuple[Assertion, Ruling]) -> tuple[int, int]:
        if isinstance(item, Statement):
            return places[id(item)], item.links[0].offset
        return places[id(item[0].sentence)], item[0].sentence.offset

    for formula, typos in typos_in(manuscript.sentences, ledger.symbols).items():
        statement = formula.statement
        rulings = diagnosis.statements.get(statement) or [given("stated in the text") for _ in statement.links]
        if any(ruling.is_flagged for ruling in rulings) or statement.directive.word == "premise":
            continue
        heir = any(ruling.inherits is not None for ruling in rulings)
        open_ones = (t for t in typos if t.blatant or not (heir or _is_accounted_for(t, statement, rulings, ledger)))
        if (typo := next(open_ones, None)) is None:
            continue
        if not typo.link.label:
            typo.link.label = f"line-{manuscript.sources.place(typo.link.offset)[1]}"
        suspect = _suspect(typo, statement, manuscript.sources)
        if statement in diagnosis.statements:
            pairs = zip(statement.links, rulings, strict=True)
            diagnosis.statements[statement] = [suspect if link is typo.link else old for link, old in pairs]
            _spare_what_rests_on(typo.link, diagnosis)
        else:  # inline maths is reported only for its slip
            alone = replace(statement, links=[typo.link])
            diagnosis.statements[alone], places[id(alone)] = [suspect], formula.place
            insort(diagnosis.order, alone, key=place)
