"""The formulas of a draft from which numbers can be computed, each with what its audit found about it."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache

from flexsym.core import names
from flexsym.core.finding import Verdict
from flexsym.core.names import is_starred
from flexsym.drafts.instances import values_in
from flexsym.drafts.members import subscripts_in, with_plain_members
from flexsym.kernel.terms import INEQUALITIES, ONE, ZERO, Node, all_of, make, minus, num, sym
from flexsym.manuscripts.algebra.insertion import Definition
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.ledger import Ledger, Range
from flexsym.manuscripts.context.symbols import differentiated_name, plainer_names
from flexsym.manuscripts.diagnosis.rulings import Ruling
from flexsym.manuscripts.diagnosis.walk import Diagnosis
from flexsym.manuscripts.lemmas.glossary import Glossary
from flexsym.manuscripts.statements.manuscript import Link, Manuscript, Sentence, Statement

Tag = frozenset[str]  # what marks a name as belonging to one plan: `p_r^{C*}` has r, c and *
_CASE = re.compile(r"\W*(?:[\d.]+ )?(?:Sub-?case|Case|Scenario|Regime|Situation)\b")
_LONG_USED = 8  # formulas that hold a name
_APPENDIX = re.compile(r"\W*(?:[\d.]+ )?(?:Appendi|Proof of|Conclu)", re.IGNORECASE)
_DEMAND = re.compile(r"\bdemands?\b", re.IGNORECASE)
_SUPPOSED = re.compile(r"\b(?:if|when|for|case)\W+(?:[a-z]+ ){0,2}\$(\d+)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Formula:
    """`head = body`. An equation that defines nothing has the head 0."""

    head: Node
    body: Node
    parameters: tuple[str, ...] = ()
    place: str = ""  # "(3)" or "line 12"
    link: Link | None = None
    statement: Statement | None = None
    fault: Link | None = None  # the slip that it holds as it is printed, or that it carries on
    corrected: bool = False  # it is the correction of the printed formula
    case: frozenset[Node] = frozenset()  # the special values under which it was derived, such as b = 0
    when: tuple[Node, ...] = ()  # the inequalities of the case in which it is stated
    approximate: bool = False
    proved: bool = False  # from formulas that are given or proved
    variable: str = ""  # of the derivative that an equation sets to zero
    solved: bool = False  # it gives an optimum or a best response, and is no definition

    @property
    def name(self) -> str:
        return family(self.head)


@lru_cache(maxsize=4096)
def tag_of(name: str) -> Tag:
    """
    >>> sorted(tag_of("p_r_sup_C_star"))
    ['*', 'c', 'r']
    """
    _, subscript, marks = names.split(name)
    parts = [subscript, *("*" if mark == "star" else mark.removeprefix("sup_") for mark in marks)]
    return frozenset(part.strip("{}").lower() for part in parts if part)


def _inequalities(sentence: Sentence, places: list[int] | range) -> tuple[Node, ...]:
    return tuple(node for k in places for node in sentence.maths[k].nodes if node.op in INEQUALITIES)


def _is_in_passing(sentence: Sentence) -> bool:
    """Whether what it assumes holds only for one case, or within a proof."""
    return bool(_CASE.match(sentence.words)) or (sentence.theorem is not None and sentence.theorem.kind == "proof")


def _is_special_value(fact: Fact) -> bool:
    """Such as b = 0 or P = P_0 in the prose. A time t = 0 makes no special case."""
    head = fact.relation.args[0]
    if fact.is_displayed or fact.definition is None or head.op != "sym" or head.value == "t":
        return False
    return fact.is_value or fact.opens_scope or fact.passing


def _is_a_constraint(fact: Fact) -> bool:
    """Such as "subject to rK + wL = B", which does not define B."""
    if fact.statement is None or fact.statement.goal != "subject to":
        return False
    return any(one.op == "=" and one.args[0].op not in QUANTITIES for one in fact.statement.links[0].readings[:1])


def _within_its_ends(fact: Fact) -> Node:
    """The body. A distribution function is 0 below the range on which it is stated, and 1 above."""
    assert fact.definition is not None
    if fact.definition.distribution:
        return make("min", make("max", fact.definition.body, ZERO), ONE)
    return fact.definition.body


class Formulary:
    def __init__(self, manuscript: Manuscript, diagnosis: Diagnosis, ledger: Ledger) -> None:
        self.manuscript, self.symbols, self.ledger = manuscript, ledger.symbols, ledger
        self.glossary = Glossary(manuscript.sentences)
        self.definitions: dict[str, list[Formula]] = defaultdict(list)  # by name, in the draft's order
        self.equations: list[Formula] = []
        self.slopes: dict[str, set[str]] = defaultdict(set)  # the variables in which each name is differentiated
        self.sentence_of: dict[Statement, Sentence] = {}
        self.written_in: dict[Sentence, dict[str, Fraction]] = defaultdict(dict)  # data that stand inside a formula
        self.instantiated: dict[Sentence, set[str]] = defaultdict(set)  # the names that those formulas give
        self._rulings: dict[Link, Ruling] = {
            link: ruling
            for statement, rulings in diagnosis.statements.items()
            for link, ruling in zip(statement.links, rulings, strict=True)
        }
        self._origins: dict[Link | None, Formula] = {}  # the fault and the case of each link, as it is printed
        self._open: set[Link | None] = set()  # not followed, or resting on what was not
        self._scopes: list[Fact] = []  # the special values that sections announce
        self._announced: list[Fact] = []  # those of them since the last heading
        self._read(manuscript.sentences)
        self._write_out_members()
        self.definitions = dict(self.definitions)
        mentioned = (node for sentence in manuscript.sentences for inline in sentence.maths for node in inline.nodes)
        members = (with_plain_members(node).free for node in mentioned if node.has("index"))
        self.names = {*self.symbols.uses, *self.definitions}.union(*members)
        self._join_cases()
        self.bounds = [with_plain_members(bound) for bound in self._bounds()]
        self.variants: dict[str, list[str]] = defaultdict(list)  # the marked forms of a name that have a formula
        for name in self.definitions:
            if name.isidentifier() or "{" in name:
                for plain in plainer_names(name):
                    self.variants[plain].append(name)

    @cached_property
    def labels(self) -> Tag:
        """The marks that tell one plan from another, as C and D do in p^C and p^D."""
        pairs = ((name, plain) for name in self.names if name.isidentifier() for plain in plainer_names(name))
        return frozenset().union(*(tag_of(name) - tag_of(plain) for name, plain in pairs if plain in self.names))

    @property
    def formulas(self) -> list[Formula]:
        """Those that define a name."""
        return [formula for group in self.definitions.values() for formula in group]

    def ruling_on(self, link: Link) -> Ruling | None:
        return self._rulings.get(link)

    def _read(self, sentences: list[Sentence]) -> None:
        case: tuple[Node, ...] = ()
        for sentence in sentences:
            if sentence.kind == "heading" or _CASE.match(sentence.words):
                self._announced = []
            if _CASE.match(sentence.words):
                case = _inequalities(sentence, range(len(sentence.maths)))
            elif sentence.kind == "heading":
                case = ()
            for statement in sentence.statements:
                self.sentence_of[statement] = sentence
                supposed = _inequalities(sentence, [int(k) for k in _SUPPOSED.findall(statement.before)[-1:]])
                beside = tuple(node for node in statement.conditions if node.op in INEQUALITIES)
                for fact in self.ledger.of_statement.get(statement, ()):
                    if fact.statement is statement and fact.relation.op == "=":
                        self._file(fact, beside or supposed or case)

    def _origin(self, fact: Fact, when: tuple[Node, ...]) -> Formula:
        """The fact as an equation, with the slip and the special values that it rests on."""
        ruling = self._rulings.get(fact.link) if fact.link else None
        sources = list(ruling.sources) if ruling else []
        if ruling and ruling.trial:
            sources += getattr(ruling.trial.route, "origin", ())
        scopes = [scope for scope in self._scopes if scope.path and fact.path[: len(scope.path)] == scope.path]
        case = {source.relation for source in (*sources, *scopes, *self._announced, fact) if _is_special_value(source)}
        fault = (fact.fault or fact.link) if fact.standing == Standing.FAULTY else None
        for source in sources:
            earlier = self._origins.get(source.link) if source.link is not fact.link else None
            case |= earlier.case if earlier else set()
            if earlier and Standing.CORRECTED not in (fact.standing, source.standing):
                fault = fault or earlier.fault
        if not fact.is_displayed and fact.optimal and fact.relation.args[1].size == 1:
            case.add(fact.relation)  # a corner, such as T^* = M
        case |= self._limits_before(fact.statement)
        corrected = fact.standing == Standing.CORRECTED
        gap = minus(*fact.relation.args)
        earlier_ones = [self._origins[source.link] for source in sources if source.link in self._origins]
        rough = fact.approximate or any(one.approximate for one in earlier_ones)
        proved = fact.standing == Standing.PROVED or corrected
        if fact.standing == Standing.OPEN or any(source.link in self._open for source in sources):
            self._open.add(fact.link)
        place = re.sub(r"^.* on (?=line \d+$)", "", fact.place)  # without the formula's own text
        origin = Formula(ZERO, gap, (), place, fact.link, fact.statement, fault, corrected, frozenset(case), when)
        return replace(origin, approximate=rough, proved=proved and fact.link not in self._open)

    def _limits_before(self, statement: Statement | None) -> set[Node]:
        """Those that its sentence takes, as "letting θ → 0" does."""
        if statement is None:
            return set()
        maths = [self.sentence_of[statement].maths[int(k)] for k in re.findall(r"\$(\d+)", statement.before)]
        limits = (node for inline in maths for node in inline.nodes if node.op == "to")
        return {make("=", *node.args) for node in limits if node.args[0].op == "sym" and node.args[0].value != "t"}

    def _is_solved(self, fact: Fact, formula: Formula) -> bool:
        """A variable that is only given in terms of others, as z = (Q - μ)/σ is, has a definition."""
        ruling = self._rulings.get(fact.link) if fact.link else None
        derived = ruling is not None and ruling.finding.verdict != Verdict.PREMISE
        chosen = formula.name in self.glossary.decisions or formula.body.size == 1 or bool(formula.case)
        return fact.optimal or (fact.particular and (derived or chosen))

    def _file(self, fact: Fact, when: tuple[Node, ...]) -> None:
        origin, definition = self._origin(fact, when), fact.definition
        if not origin.corrected:
            self._origins[fact.link] = origin
        if fact.opens_scope:
            self._scopes.append(fact)
            self._announced.append(fact)
        left, right = fact.relation.args
        opening = fact.statement.links[0].readings[:1] if fact.statement else []
        if opening and opening[0].args and opening[0].args[0].op == "diff":
            origin = replace(origin, variable=opening[0].args[0].value)
        if differentiated_name(left) is not None or "'" in str(left.value):
            if (subject := differentiated_name(left)) is not None:
                self.slopes[family(subject)] |= subject.free if left.op == "at" else {left.value}
            self._file_derivative(origin, left, right)
            return
        if (root := self._defined_by_its_square(left, right)) is not None:
            self.definitions[root.value].append(replace(origin, head=root, body=make("sqrt", right)))
            return
        if definition is None or definition.head.op not in QUANTITIES or _is_a_constraint(fact):
            if fact.is_displayed and not fact.is_a_failed_step:
                self.equations.append(origin)
            return
        head = definition.head
        is_a_fractile = (
            head.op == "apply" and self._is_a_distribution(head.value) and head.free.isdisjoint(definition.body.free)
        )
        if is_a_fractile or (head.op == "apply" and not definition.parameters and head.free):
            is_a_result = not is_a_fractile and not families(definition.body) and definition.body not in (ZERO, ONE)
            if (fact.is_displayed and not is_a_result) or (is_a_fractile and families(definition.body)):
                self.equations.append(origin)  # as F(q^*) = c/p is for q^*
            if is_a_fractile:
                return
        if not families(definition.body) and (not fact.is_displayed or definition.body != ZERO):
            return  # a datum or a result
        formula = replace(
            origin, head=definition.head, body=_within_its_ends(fact), parameters=self._parameters(definition)
        )
        if self._is_a_passing_value(fact):
            formula = replace(formula, case=formula.case | {make("=", formula.head, formula.body)})
        if not self._gives_data(formula):
            self.definitions[formula.name].append(replace(formula, solved=self._is_solved(fact, formula)))

    def _defined_by_its_square(self, left: Node, right: Node) -> Node | None:
        """As a standard deviation is by its variance. Its first mention must be here."""
        root = left.args[0] if left.op == "pow" and left.args[1] == num(2) else ZERO
        if root.op != "sym" or is_starred(root.value) or root.value in right.free or not families(right):
            return None
        is_used = any(root.value in one.body.free for one in self.formulas)
        return None if is_used else root

    def _is_a_passing_value(self, fact: Fact) -> bool:
        """Such as T = M in the prose, or p = 1/D in a proof, for a name that earlier formulas use as it is."""
        head = fact.relation.args[0]
        if fact.is_displayed or fact.statement is None or head.op != "sym" or is_starred(head.value):
            return False
        theorem = self.sentence_of[fact.statement].theorem
        is_a_point = fact.relation.args[1].op == "sym" or (theorem is not None and theorem.kind == "proof")
        users = {one.statement for one in self.formulas if head.value in one.body.free}
        return len(users) > (0 if is_a_point else _LONG_USED)

    def _gives_data(self, formula: Formula) -> bool:
        """Whether it is an earlier formula with numbers for its parameters. Those are then noted as data."""
        if formula.statement is None or not formula.body.free:
            return False
        for general in self.definitions.get(formula.name, ()):
            if values := values_in(formula.body, general.body):
                self.written_in[self.sentence_of[formula.statement]] |= values
                self.instantiated[self.sentence_of[formula.statement]].add(formula.name)
                return True
        return False

    def _is_a_distribution(self, name: str) -> bool:
        return name.removesuffix("_bar") in ("Phi", "F", *self.symbols.densities.values())

    def _parameters(self, definition: Definition) -> tuple[str, ...]:
        """A function's first formula is for any arguments, if they are plain names."""
        head = definition.head
        plain = all(arg.op == "sym" and not names.split(arg.value)[2] for arg in head.args)
        if definition.parameters or head.op != "apply" or not plain or head.value in self.definitions:
            return definition.parameters
        return tuple(arg.value for arg in head.args)

    def _file_derivative(self, origin: Formula, left: Node, right: Node) -> None:
        """A first derivative vanishes at an optimum. A density is the derivative of its distribution."""
        if left.op == "apply" and family(left) in self.symbols.densities.values():
            if all(arg.op == "sym" for arg in left.args):
                parameters = tuple(arg.value for arg in left.args)
                self.definitions[left.value].append(replace(origin, head=left, body=right, parameters=parameters))
        elif right == ZERO:
            self.equations.append(origin)
        elif left.op == "diff" and left.args[0].op != "diff":
            self.equations.append(replace(origin, body=right))

    def _write_out_members(self) -> None:
        """A formula for each Q_i stands for one for Q_1, one for Q_2, and so on."""
        inline = (node for sentence in self.manuscript.sentences for one in sentence.maths for node in one.nodes)
        numbers = sorted(set().union(*(subscripts_in(node) for node in inline if node.has("index"))))[:8]
        formulas, self.definitions = self.formulas, defaultdict(list)
        for formula in formulas:
            forms = [formula]
            if formula.head.op == "index" and len(formula.parameters) == 1:
                places = [{formula.parameters[0]: num(k)} for k in numbers]
                forms += [
                    replace(formula, head=formula.head.put(k), body=formula.body.put(k), parameters=()) for k in places
                ]
            for form in forms:
                plain = replace(form, head=with_plain_members(form.head), body=with_plain_members(form.body))
                self.definitions[str(plain.head.value) if plain.head.op == "apply" else plain.name].append(plain)
        self.equations = [replace(one, body=with_plain_members(one.body)) for one in self.equations]

    def _join_cases(self) -> None:
        """TC is TC_1 where the conditions of the first case hold, TC_2 where those of the second do, and so on."""
        pieces: dict[str, list[Formula]] = defaultdict(list)
        for name, formulas in self.definitions.items():
            base, subscript, marks = names.split(name)
            stated = [formula for formula in formulas if formula.when and not formula.solved]
            if subscript.isdigit() and not marks and stated and base not in self.definitions:
                pieces[base].append(stated[0])
        for base, found in pieces.items():
            if len({piece.when for piece in found}) == len(found) > 1:
                parts = [part for piece in found for part in (piece.head, all_of(piece.when))]
                head = Node("apply", found[0].head.args, base) if found[0].parameters else sym(base)
                self.definitions[base] = [Formula(head, make("cases", *parts), found[0].parameters)]

    def _bounds(self) -> list[Node]:
        """The ranges that the text assumes and the constraints that it states, without those of one case."""
        ranges = sorted((r for items in self.ledger.ranges.values() for r in items), key=lambda r: r.sentence.offset)
        sentences = self.manuscript.sentences
        ends = (one.offset for one in sentences if one.kind == "heading" and _APPENDIX.match(one.words))
        end = next(ends, math.inf)
        ranges = [item for item in ranges if item.sentence.offset < end and not _is_in_passing(item.sentence)]
        found = [item.relation for item in ranges if item.assumed or self._introduces(item)]
        sides = [_ordered(relation) for relation in found if relation.op in INEQUALITIES]
        found = [one for one in found if one.op not in INEQUALITIES or _ordered(one)[::-1] not in sides]
        for statement, facts in self.ledger.of_statement.items():
            if statement.goal == "subject to":
                found += [fact.relation for fact in facts if fact.definition is None or _is_a_constraint(fact)]
        assumed = (node for statement in list(self.sentence_of)[-1:] for node in statement.assumed)
        return list(dict.fromkeys([*found, *(node for node in assumed if node.is_statement), *self._demands()]))

    def _demands(self) -> Iterator[Node]:
        """A demand such as a - bp is not negative. Few drafts say so, but without it a profit may have no maximum."""
        for name, (formula, *_) in self.definitions.items():
            sentence = self.sentence_of.get(formula.statement) if formula.statement else None
            usual = names.split(name)[0] in ("D", "d", "q") and sentence is not None and _DEMAND.search(sentence.words)
            called = re.search(r"demand(?: rate| function)?$", self.glossary.meaning(name), re.IGNORECASE)
            if (usual or called) and not formula.solved and formula.body.has("neg"):
                yield make(">=", formula.head, ZERO)

    def _introduces(self, item: Range) -> bool:
        """Whether a range comes with the first mention of a name, as in "they serve at the rate μ > λ"."""
        first = item.relation.args[0] if item.relation.op in INEQUALITIES else ZERO
        if first.op != "sym" or item.sentence.theorem is not None or _SUPPOSED.search(item.sentence.words):
            return False
        shown = (one for one in self.sentence_of if one.display is not None and one.links[0].readings)
        uses = (one.links[0].offset for one in shown if first.value in one.links[0].readings[0].free)
        return item.sentence.offset < next(uses, 0)

    def is_defined(self, name: str) -> bool:
        """Whether a formula says what it is in general, and not only at an optimum or in a special case."""
        return any(not formula.solved and not formula.case for formula in self.definitions.get(name, ()))

    def is_given(self, name: str) -> bool:
        """Whether a formula gives it, other than as a special case such as b = v."""
        return any(make("=", one.head, one.body) not in one.case for one in self.definitions.get(name, ()))

    def is_derived(self, name: str) -> bool:
        """Whether even its first formula is one that follows from others."""
        link = self.definitions[name][0].link
        return link in self._rulings and self._rulings[link].finding.verdict.sound


def _ordered(inequality: Node) -> tuple[Node, ...]:
    """The smaller side, and the larger."""
    return inequality.args if "<" in inequality.op else inequality.args[::-1]
