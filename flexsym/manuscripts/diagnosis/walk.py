"""Go through a manuscript from its first sentence to its last, ruling on each statement from what came before."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from flexsym.core.errors import FlexsymError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import INEQUALITIES, ZERO, Node
from flexsym.manuscripts.algebra.quantities import QUANTITIES, family
from flexsym.manuscripts.context.cues import Cues, Derived, may_change_the_model
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.ledger import LEMMAS
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.diagnosis.aids import Aid
from flexsym.manuscripts.diagnosis.blame import Blame
from flexsym.manuscripts.diagnosis.filing import file_statement, note_unread, place_of
from flexsym.manuscripts.diagnosis.linkage import rulings_on
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.propositions import ruling_on
from flexsym.manuscripts.diagnosis.prose_claims import contradicted, may_hold_a_claim
from flexsym.manuscripts.diagnosis.rulings import OWN_RESULT, Ruling, given, not_followed, route_words
from flexsym.manuscripts.lemmas.assertions import Assertion
from flexsym.manuscripts.lemmas.glossary import Glossary
from flexsym.manuscripts.lemmas.phrases import read_lemma
from flexsym.manuscripts.statements.manuscript import DISPLAY, Manuscript, Sentence, Statement
from flexsym.manuscripts.units import unit_clashes

_EXPLAINING = re.compile(r"\W*(?:[Ww]here|with|[Hh]ere|in which)\b")
_LIKEWISE = re.compile(r"\b(?:similar|likewise|analog|by symmetry|same (?:way|steps)|repeating)", re.IGNORECASE)
_INLINE_SIZE = 7  # nodes in an inline equation that is worth a search
_AHEAD = 8  # statements in which a name may still be defined, after "where"


@dataclass
class Diagnosis:
    """The rulings on a manuscript's statements and on its lemmas' words, in its own order."""

    statements: dict[Statement, list[Ruling]] = field(default_factory=dict)
    order: list[Statement | tuple[Assertion, Ruling]] = field(default_factory=list)


def count_displayed(manuscript: Manuscript) -> int:
    return sum(one.display is not None for sentence in manuscript.sentences for one in sentence.statements)


def _is_lemma(sentence: Sentence) -> bool:
    return sentence.theorem is not None and sentence.theorem.kind in LEMMAS


def _is_an_inline_step(scope: FormulaScope, concluded: bool) -> bool:
    """Whether inline maths works something out: it is a derivative or a chain, or the words derive it."""
    statement, cues = scope.statement, scope.cues
    relations = [link.readings[0] for link in statement.links]
    equations = [relation for relation in relations if relation.op == "="]
    if statement.given or statement.unsure or relations[0].op != "=":
        return False
    if concluded:
        return not cues.giving and equations == relations and any(one.size >= _INLINE_SIZE for one in equations)
    left, right = relations[0].args
    if (left.has("diff") and right != ZERO) or any(one.args[0].op not in (*QUANTITIES, "num") for one in equations[1:]):
        return True
    if len(relations) == 1 and not right.free and (right != ZERO or left.op in QUANTITIES):
        return False  # a number in an example
    worked = len(relations) > 1 and left.op not in QUANTITIES
    return (worked or bool(cues.derived)) and not cues.giving and relations[0].size >= _INLINE_SIZE


class Walk:
    def __init__(self, manuscript: Manuscript, prover: Prover, aid: Aid | None = None) -> None:
        self.sentences, self.sources, self.prover = manuscript.sentences, manuscript.sources, prover
        self.aid = aid or Aid()
        self._symbols = Symbols(self.sentences)
        self._decisions = frozenset(self._symbols.decisions)  # to which the rulings add
        self.glossary = Glossary(self.sentences)
        self._clashes = unit_clashes(self.sentences, self.glossary)
        self._worded: dict[Statement, Cues] = {}  # the cues that the words alone give

    def _begin(self) -> None:
        self._symbols.decisions = set(self._decisions)
        self.ledger, self.points = self.aid.begin(self.sentences, self._symbols, self.prover)
        self.diagnosis = Diagnosis()
        self.blame = Blame(self.diagnosis.statements, self.ledger, self.prover, self.sources)
        self._assumed: list[Node] = []  # by the comments so far

    def _explaining(self, k: int, statement: Statement) -> Iterator[Statement]:
        """The statements after this one that say what its names mean."""
        own = self.sentences[k].statements
        explaining = False
        for other in own[own.index(statement) + 1 :]:
            clause = other.before[len(statement.before) :].rpartition("■")[2]
            explaining = explaining or bool(
                _EXPLAINING.search(other.joint) or re.search(r"\b(where|with|for)\b", clause)
            )
            if explaining and not re.search(r"\b(?:gives?|yields?|so|hence|then|get|obtain|have)\b", clause):
                yield other
            else:
                explaining = False
        for sentence in self.sentences[k + 1 : k + 3]:
            if not _EXPLAINING.match(sentence.words):
                break
            yield from sentence.statements

    def _local(self, k: int, statement: Statement) -> list[Fact]:
        """What is stated beside a formula, and the definitions just after it of the names that it uses."""
        beside = [node for node in (*statement.conditions, *statement.asides) if node.op == "="]
        found = [self.ledger.fact(node, f"{node} beside it") for node in beside]
        found += [self.ledger.fact(node, f"the assumption {node}") for node in statement.assumed[-8:] if node.op == "="]
        own = [link.readings[0] for link in statement.links if link.readings]
        head = family(own[0].args[0]) if own and own[0].args and own[0].args[0].op in QUANTITIES else ""
        for other in list(self._explaining(k, statement))[:_AHEAD]:
            if other.directive.word == "skip":
                continue
            for link in other.links[:1]:
                if not link.readings or link.readings[0].op != "=" or link.readings[0].args[0].has("diff"):
                    continue
                fact = self.ledger.fact(link.readings[0], place_of(link, other, self.sources))
                fact.link, fact.statement = link, other
                if fact.definition is not None and (family(fact.definition.head) != head or fact.is_value):
                    found.append(fact)
        return found

    def _look_ahead(self, k: int, scope: FormulaScope) -> None:
        own = self.sentences[k].statements
        later = [(k, other) for other in own[own.index(scope.statement) + 1 :]]
        later += [
            (j, other) for j in range(k + 1, min(k + 3, len(self.sentences))) for other in self.sentences[j].statements
        ]
        for j, other in [pair for pair in later if pair[1].display is not None][:2]:
            readings = other.links[0].readings
            if readings and readings[0].op == "=" and readings[0].args[0].op in QUANTITIES:
                fact = self.ledger.fact(readings[0], place_of(other.links[0], other, self.sources))
                fact.statement = other
                scope.ahead.append(fact)
                if other.display == scope.statement.display or self._cues(j, other).derived:
                    scope.solving.add(other)

    def _cues(self, k: int, statement: Statement) -> Cues:
        if statement not in self._worded:
            self._worded[statement] = self.aid.cues(statement, self.sentences[k], self.sentences[k - 1] if k else None)
        cues = self._worded[statement]
        if not statement.goal and self.ledger.position - self.ledger.posed <= 1:  # it comes straight after a problem
            said = "optimise" in cues.operations and not cues.giving
            derived = max(cues.derived, Derived.PERHAPS) if said else cues.derived
            cues = replace(cues, operations=cues.operations | {"optimise"}, derived=derived)
        if _LIKEWISE.search(statement.before) and any(fact.optimal for fact in list(self.ledger.recent)[-4:]):
            cues = replace(cues, operations=cues.operations | {"optimise"})
        if statement.directive.word != "from":
            return cues
        wanted = set(statement.directive.arguments)
        cited = [s for s in self.diagnosis.statements if any({link.label, link.number} & wanted for link in s.links)]
        return replace(cues, cited=tuple(cited), derived=Derived.SURELY, giving=False)

    def _statement(self, k: int, statement: Statement) -> None:
        ledger, sentence = self.ledger, self.sentences[k]
        note_unread(ledger, statement)
        if statement.directive.word == "skip":
            return
        scope = FormulaScope(
            ledger, self.points, statement, sentence, self._cues(k, statement), self._local(k, statement)
        )
        if statement.display is None:
            rulings = [given("stated in the text") for _ in statement.links]
            supposed = (
                scope.cues.giving
                or scope.cues.conditional
                or re.search(r"\b(?:[Ww]hen|[Ff]or|with)\W*$", statement.before)
            )
            concluded = _is_lemma(sentence) and not (supposed and "then" not in statement.before)
            settled = self._inline(k, scope, concluded)
            if concluded and settled is None:
                return  # it is read with the lemma's words
            rulings = settled or rulings
        else:
            self._look_ahead(k, scope)
            rulings = self.diagnosis.statements[statement] = self._rulings(scope)
            self._note_clashes(statement, rulings)
            self._merge_with_twin(statement, rulings)
            self.diagnosis.order.append(statement)
            self.blame.settle(scope, rulings)
        file_statement(scope, rulings, self.sources)
        if statement.display is not None:
            ledger.position += 1

    def _rulings(self, scope: FormulaScope) -> list[Ruling]:
        """An error of ours in one statement is reported there, and the audit goes on."""
        try:
            return self.aid.rulings(scope, lambda: rulings_on(scope, self.prover))
        except (ArithmeticError, AssertionError, LookupError, RecursionError, TypeError, ValueError) as error:
            if isinstance(error, FlexsymError):
                raise
            reason = f"could not be checked: an internal error, {type(error).__name__}: {error}"
            return [not_followed(reason) for _ in scope.statement.links]

    def _inline(self, k: int, scope: FormulaScope, concluded: bool) -> list[Ruling] | None:
        """The rulings on an inline formula that has a slip, or that a lemma concludes and a route gives.

        Prose is loose, so a slip in it is never more than a suspect.
        """
        statement = scope.statement
        if not _is_an_inline_step(scope, concluded):
            return None
        self._look_ahead(k, scope)
        rulings = self._rulings(scope)
        slips = [ruling for ruling in rulings if ruling.is_flagged]
        follows = (
            concluded and rulings[-1].finding.verdict.sound and all(one.standing != Standing.OPEN for one in rulings)
        )
        if not (slips or follows) or not all(ruling.mends and ruling.mends[0].cost < OWN_RESULT for ruling in slips):
            return None
        for ruling in slips:
            if ruling.finding.faulty:
                note = "It is not refuted, since it stands in the prose."
                method = f"it is false that it {route_words(ruling.trial)}" if ruling.trial else ruling.finding.method
                ruling.finding = Finding(Verdict.UNDECIDED, method, suspect=True, note=note)
        self.diagnosis.statements[statement] = rulings
        self.diagnosis.order.append(statement)
        self.blame.own(statement)
        return rulings

    def _merge_with_twin(self, statement: Statement, rulings: list[Ruling]) -> None:
        """A slip in a formula with ± is one slip, and not one for each sign."""
        twin = statement.twin
        if twin is None or twin not in self.diagnosis.statements:
            return
        for ruling, other, link in zip(rulings, self.diagnosis.statements[twin], twin.links, strict=False):
            if ruling.is_flagged and other.is_flagged:
                ruling.finding = Finding(Verdict.UNDECIDED, "is the same formula, with the other sign of its ±")
                ruling.inherits, ruling.mends = link, []

    def _note_clashes(self, statement: Statement, rulings: list[Ruling]) -> None:
        """A clash of units makes a suspect of a link that nothing else accounts for."""
        for link, ruling in zip(statement.links, rulings, strict=True):
            reason = self._clashes.get(link)
            if reason is None or ruling.inherits is not None:
                continue
            if ruling.is_flagged:
                ruling.finding.note = f"{ruling.finding.note} {reason}".strip()
            elif not ruling.finding.verdict.sound and not any(other.is_flagged for other in rulings):
                ruling.finding = Finding(Verdict.UNDECIDED, "has units that clash", suspect=True, note=reason)

    def _scope_of(self, assertion: Assertion) -> FormulaScope:
        ranges = [node for node in assertion.hypotheses if node.op in INEQUALITIES]
        statement = Statement([], lambda _: [], conditions=ranges, assumed=self._assumed)
        return FormulaScope(self.ledger, self.points, statement, assertion.sentence, Cues())

    def _prose(self, k: int) -> None:
        """Rule on the words of a sentence, unless one of its formulas is flagged, which they may only say again."""
        sentence, previous = self.sentences[k], self.sentences[max(k - 1, 0)]
        if previous.paragraph == sentence.paragraph and may_change_the_model(previous.words.rpartition(DISPLAY)[2]):
            return
        if any(ruling.is_flagged for one in sentence.statements for ruling in self.diagnosis.statements.get(one, ())):
            return
        for assertion in read_lemma([sentence], self.glossary):
            if (ruling := contradicted(assertion, self._scope_of(assertion), self.prover)) is not None:
                self.diagnosis.order.append((assertion, ruling))

    def _lemma(self, last: int) -> None:
        """Rule on the words of the lemma that ends with this sentence. Its displays have been ruled on already."""
        first = last
        while first and self.sentences[first - 1].theorem == self.sentences[last].theorem:
            first -= 1
        shown = [statement for sentence in self.sentences[first : last + 1] for statement in sentence.statements]
        ruled = [pair for s in shown for pair in zip(s.links, self.diagnosis.statements.get(s, ()), strict=False)]
        faults = [link for link, ruling in ruled if ruling.finding.faulty and link.readings[0].op != "="]
        for assertion in read_lemma(self.sentences[first : last + 1], self.glossary):
            own = assertion.statement
            if own is not None and (own.display is not None or own in self.diagnosis.statements):
                continue
            ruling = ruling_on(assertion, self._scope_of(assertion), self.prover)
            if ruling.is_flagged and faults:  # the words say again what a display of the lemma says
                ruling.inherits, ruling.finding.suspect = faults[0], False
            self.diagnosis.order.append((assertion, ruling))

    def steps(self) -> Iterator[int]:
        """Fill in a new diagnosis. After each statement, it tells how many displayed ones are done."""
        self._begin()
        for k, sentence in enumerate(self.sentences):
            self.ledger.enter(sentence)
            for statement in sentence.statements:
                self._assumed = statement.assumed
                self._statement(k, statement)
                yield self.ledger.position
            following = self.sentences[k + 1].theorem if k + 1 < len(self.sentences) else None
            if _is_lemma(sentence) and following != sentence.theorem:
                self.aid.words(sentence, partial(self._lemma, k))
            elif not _is_lemma(sentence) and may_hold_a_claim(sentence):
                self.aid.words(sentence, partial(self._prose, k))
