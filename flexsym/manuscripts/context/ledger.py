"""The facts and the ranges that a manuscript has stated so far, filed so that a look-up does not grow with it."""

from __future__ import annotations

import re
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass, replace

from flexsym.core.names import is_starred
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ONE, ZERO, Node, sym
from flexsym.manuscripts.algebra.evaluation import carried_out, dependents_in
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family
from flexsym.manuscripts.context.facts import Fact, Path, Standing, definition_in
from flexsym.manuscripts.context.suppositions import (
    drops_the_case,
    is_supposed_in_passing,
    returns_to_the_general_case,
    takes_up_the_case,
    turns_to_the_other_case,
)
from flexsym.manuscripts.context.symbols import Symbols, differentiated_name
from flexsym.manuscripts.context.verbal import aims_in_words, defined_in_words, named_sides, tending_in_words
from flexsym.manuscripts.document.blocks import Theorem
from flexsym.manuscripts.statements.manuscript import DISPLAY, Sentence, Statement

LEMMAS = ("lemma", "proposition", "theorem", "corollary", "claim", "result", "observation", "property", "fact")
BOUNDS = ("<", "<=", ">", ">=", "!=", "integer", "or")
OBJECTIVE = sym("the objective")  # the name of one that the text leaves unnamed
_TIME = sym("t")
_KEPT = 12  # facts about one name
_LIFETIME = 30  # displayed statements for which a special value stays in force, if no heading ends it
_ASSUMING = re.compile(
    r"\b(?:assum|suppos|where|with\b|let\b|take|for\b|given|throughout|requir|since|because|parameter|constant|satisf"
    r"|denot|impos|restrict|recall|here\b)",
    re.IGNORECASE,
)
_SUPPOSING = re.compile(r"\b(?:if|when|whenever|unless|case|whether|either)\b", re.IGNORECASE)
_TAKING_A_CASE = re.compile(r"\b(?:if|when|case|suppos\w+|assum\w+)\b", re.IGNORECASE)
_EVERYWHERE = re.compile(r"throughout|loss of generality|w\.?l\.?o\.?g|normali[sz]|from now on|henceforth", re.I)
SIGNED = re.compile(
    r"(?<!non)(?<!non-)negative(?![- ](?:semi|def))"
    r"|elasticit|covarian|correlat|eigenvalue|(?:any|either|opposite) sign|inferior|complement"
    r"|left of (?:the origin|zero)|below zero"
)
_CASE = re.compile(r"\W*(?:Sub-?case|Case|Scenario|Regime)\W+([0-9IVA-Dia-d]+(?:\.[0-9]+)*)\b")
_DEEPEST = 20  # the level of a sentence that opens a case
_NEAR = 4  # displayed statements for which a supposition in passing stays in force
_FURTHER = re.compile(r"in addition|\balso\b|further|moreover|as well|\bstill\b", re.IGNORECASE)


@dataclass(frozen=True)
class Range:
    """An inequality, or the like, that the text states."""

    relation: Node
    assumed: bool  # and not only mentioned, as it is after "if"
    path: Path
    sentence: Sentence


def _names_a_function(call: Node, formula: Node) -> bool:
    """Whether a call such as C(Q) can be a name for the formula, which has its variables and calls nothing."""
    plain = call.op == "apply" and all(arg.op == "sym" for arg in call.args) and call.free <= formula.free
    return plain and not formula.has("apply", "diff")


class Ledger:
    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.position = 0
        self.path: Path = ()
        self.recent: deque[Fact] = deque(maxlen=_KEPT)  # the displayed ones
        self.goals: deque[Statement] = deque(maxlen=4)  # objectives of optimisation problems
        self.constraints: deque[Fact] = deque(maxlen=4)
        self.of_statement: dict[Statement, list[Fact]] = defaultdict(list)
        self.mentions: dict[str, deque[Fact]] = defaultdict(lambda: deque(maxlen=_KEPT))
        self.definitions: dict[str, deque[Fact]] = defaultdict(lambda: deque(maxlen=_KEPT))
        self.values: dict[str, deque[Fact]] = defaultdict(lambda: deque(maxlen=6))  # such as Q^* = ..., under Q
        self.ranges: dict[str, deque[Range]] = defaultdict(lambda: deque(maxlen=8))
        self.telling: deque[Range] = deque(maxlen=30)  # the latest ranges that say more than a sign
        self.posed = -_LIFETIME  # the position of the latest objective or constraint
        self.last_expression: Node | None = None  # the last side of the latest display
        self.optimal_marks: set[str] = set()
        self.unread: dict[str, int] = {}  # names whose latest definition was skipped or unread, with its position
        self.signed: set[str] = set()  # names that the words allow to be negative
        self._laws: dict[str, list[tuple[Node, Path]]] = defaultdict(list)  # each with where it is in force
        self._unwritten: set[Node] = set()
        self._headings: list[tuple[int, int]] = []  # the level and the first sentence of each open section
        self._since_heading = 2  # sentences
        self._sentences = 0  # so far
        self._theorem: Theorem | None = None  # the latest that is no proof
        self._block: int | None = None  # minus its first sentence, while what it states holds in it alone
        self._case: list[Range] = []  # of the latest sentence that supposes any
        self._suspended: list[Range] = []
        self._tending: deque[Fact] = deque(maxlen=3)  # such as θ → 0
        self._special: deque[Fact] = deque(maxlen=_KEPT)  # the latest special values
        self._supposed: deque[Fact] = deque(maxlen=_KEPT)  # those that the text supposes in passing

    def enter(self, sentence: Sentence) -> None:
        """Move to a sentence: open and close its sections, and take in the ranges that it states."""
        self._sentences += 1
        self._since_heading += 1
        case = _CASE.match(sentence.words)
        if sentence.kind == "heading" or case:
            depth = sentence.level if sentence.kind == "heading" else _DEEPEST + (case[1].count(".") if case else 0)
            self._since_heading = 0
            self._headings = [(level, at) for level, at in self._headings if level < depth]
            self._headings.append((depth, self._sentences))
        if sentence.theorem is None or sentence.theorem.kind not in ("proof", "solution", "hint"):
            local = sentence.theorem is not None and sentence.theorem.kind not in ("assumption", "definition")
            if sentence.theorem != self._theorem:
                self._theorem, self._block = sentence.theorem, -self._sentences if local else None
        self.path = tuple(at for _, at in self._headings)
        if self._block is not None:
            self.path += (self._block,)
        self._carry_on(sentence)
        self._leave_the_case(sentence)
        for fact in self._supposed:
            fact.withdrawn |= returns_to_the_general_case(sentence, fact)
            fact.set_aside |= not fact.is_displayed and not takes_up_the_case(sentence)
        self._take_laws(sentence)
        for relation in defined_in_words(sentence, self.symbols):
            self.add_unwritten(relation, sentence)
        for relation in named_sides(sentence):
            self.add(self.fact(relation, f"the words that define {relation.args[0]}"), sentence)
        for sense, objective in aims_in_words(sentence):
            self.pose(sense, objective, f"the aim to {sense}imise {objective}", sentence)
        self._tending.extend(Fact(node, "", self.position, self.path) for node in tending_in_words(sentence))
        if SIGNED.search(sentence.words):
            self.signed.update(name for inline in sentence.maths for node in inline.nodes for name in node.free)
        concluding = sentence.theorem is not None and sentence.theorem.kind in LEMMAS
        for k, inline in enumerate(sentence.maths):
            clause = re.split(rf"\${k}(?!\d)", sentence.words)[0].rpartition(DISPLAY)[2]
            listed = sentence.kind in ("row", "item") or (sentence.theorem and sentence.theorem.kind == "assumption")
            assumed = bool(listed or _ASSUMING.search(clause))
            assumed = (assumed or len(inline.nodes) > 1) and not _SUPPOSING.search(clause)
            if len(inline.nodes) > 1 and inline.nodes[0].op == "=" and inline.nodes[0].args[0].has("diff"):
                assumed = False  # the sign of a derivative that it works out is a claim
            assumed = assumed or bool(re.search(r"\bassum", sentence.words[len(clause) :]))
            for node in inline.nodes:
                if node.op in BOUNDS and not concluding:
                    self.add_range(node, assumed, sentence)
                elif node.op == "to":
                    self._tending.append(Fact(node, "", self.position, self.path))

    def add_unwritten(self, relation: Node, sentence: Sentence) -> None:
        """An equation that the text gives in words, or by a convention. It is filed once."""
        if relation not in self._unwritten:
            self._unwritten.add(relation)
            fact = self.fact(relation, f"the words that mean {relation}")
            fact.unwritten = True
            self.add(fact, sentence)

    def pose(self, sense: str, objective: Node, place: str, sentence: Sentence) -> None:
        """A problem that the prose states."""
        fact = self.fact(Node("=", (OBJECTIVE, objective)), place)
        self.goals.append(Statement([], lambda _: [], goal=sense))
        self.of_statement[self.goals[-1]].append(fact)
        self.posed = self.position - 1
        self.add(fact, sentence)

    def _take_laws(self, sentence: Sentence) -> None:
        """The first law of a variable lasts throughout, unless it is only supposed. A later one is a special case."""
        for law in sentence.laws:
            if law.op == "=":
                self.add_unwritten(law, sentence)
            else:
                earlier = self._laws[law.args[0].value]
                general = any(support.variable == law.args[0] for support in self.symbols.supports.values())
                special = general or any(one.value for one, _ in earlier) or _SUPPOSING.search(sentence.words)
                earlier.append((law, self.path if special else ()))

    def law_of(self, name: str) -> Node | None:
        """The named law that a random variable has here."""
        in_force = [law for law, path in self._laws.get(name, ()) if self.is_open(path) and law.value]
        return in_force[-1] if in_force else None

    def _carry_on(self, sentence: Sentence) -> None:
        """A case that holds "in addition" keeps the special values of the case before it."""
        states_a_case = any(node.op in ("=", "to") for inline in sentence.maths for node in inline.nodes)
        if states_a_case and _FURTHER.search(sentence.words) and self._special:
            latest = self._special[-1].path
            for fact in self._special:
                if fact.path == latest and self.position - fact.position < _LIFETIME:
                    fact.path = latest if self.path[: len(latest)] == latest else self.path

    def _leave_the_case(self, sentence: Sentence) -> None:
        """The ranges that the text last supposed end if it drops them, and do not hold in a sentence on the rest."""
        for item in self._suspended:
            self._file_range(item)
        self._suspended = self._case if turns_to_the_other_case(sentence) else []
        for item in self._case if drops_the_case(sentence) else self._suspended:
            for filed in (self.telling, *(self.ranges[name] for name in sorted(families(item.relation)))):
                if item in filed:
                    filed.remove(item)

    def add_range(self, relation: Node, assumed: bool, sentence: Sentence) -> None:
        item = Range(self.symbols.canonical(relation), assumed, self.path, sentence)
        if _TAKING_A_CASE.search(sentence.words):
            self._case = [*(other for other in self._case if other.sentence is sentence), item]
        if (relation.op, relation.args[-1]) == ("<", ZERO) and relation.args[0].op == "sym":
            self.signed.add(relation.args[0].value)
        self._file_range(item)

    def _file_range(self, item: Range) -> None:
        relation = item.relation
        if len(families(relation)) > 1 or not (ZERO in relation.args and relation.op in ("<", ">")):
            self.telling.append(item)
        for name in sorted(families(relation)):
            if item.assumed or len(self.ranges[name]) < 6:
                self.ranges[name].append(item)

    def fact(self, relation: Node, place: str, conditions: tuple[Node, ...] = ()) -> Fact:
        """A fact that is not yet filed. An approximation counts as an equation, and says so."""
        approximate, written = relation.op == "~", relation.args[0] if relation.args else ZERO
        relation = self.symbols.canonical(Node("=" if approximate else relation.op, relation.args))
        made = Fact(relation, place, self.position, self.path, approximate=approximate, conditions=conditions)
        with suppress(GiveUp):
            made.closed = carried_out(relation, self.symbols, dependents_in(self.symbols, relation))
        if relation.op != "=":
            return made
        left, right = relation.args
        level = False
        if written.op == "apply" and written.args == (_TIME,) and "t" in right.free and left == sym(written.value):
            left = written  # a path stays one, although the text also uses its name as a variable
        if differentiated_name(left) is not None and made.closed is not None:
            left = made.closed.args[0]
        elif left.op not in QUANTITIES and right.op == "sym" and right.value not in self.mentions:
            left, right = right, left  # a name for what stands before it, or a constant that it is held at
            level = left.value not in self.symbols.rates
        elif left.op not in QUANTITIES and _names_a_function(right, left) and family(right) not in self.mentions:
            left, right = right, left
        elif (
            left.op == "sym"
            and right.has("diff")
            and left.value in self.mentions
            and not self.definitions.get(left.value)
        ):
            return made  # a differential equation, with one of its parameters on the left
        made.definition = definition_in(Node("=", (left, right)), self.symbols, conditions)
        if made.definition is not None:
            if written.op == "sym" and not families(right):  # λ = 3 is a datum, even where the text also has λ(n)
                made.definition = replace(made.definition, parameters=())
            head = made.definition.head
            made.particular = made.is_value or level or (head.op == "sym" and head.value in self.symbols.variables)
        return made

    def add(self, fact: Fact, sentence: Sentence, value_of: str | None = None) -> None:
        """`value_of` is the variable whose optimum the fact has been shown to give."""
        if fact.statement is not None:
            self.of_statement[fact.statement].append(fact)
        if fact.statement is not None and fact.statement.goal == "subject to":
            self.constraints.append(fact)
        if fact.is_displayed:
            self.recent.append(fact)
        for name in sorted(families(fact.relation)):
            self.mentions[name].append(fact)
        if fact.definition is None:
            return
        name = family(fact.definition.head)
        self.definitions[name].append(fact)
        if fact.standing != Standing.FAULTY:
            self.unread.pop(name, None)
        if fact.definition.head.op == "sym" and not fact.is_displayed and self._since_heading <= 1:
            simple = fact.definition.body in (ZERO, ONE) or fact.definition.body.op == "sym"
            fact.opens_scope = simple and len(self.mentions[name]) > 1
            fact.particular |= fact.opens_scope
        if fact.statement is not None and not fact.is_displayed and not fact.opens_scope:
            fact.passing = bool(_SUPPOSING.search(fact.statement.before)) and not _EVERYWHERE.search(sentence.words)
        if fact.is_value and not fact.is_displayed:
            fact.path = () if _EVERYWHERE.search(sentence.words) else fact.path
            fact.position = 10**9 if _EVERYWHERE.search(sentence.words) else fact.position
            self._special.append(fact)
        if is_supposed_in_passing(fact, sentence) and not _EVERYWHERE.search(sentence.words):
            self._supposed.append(fact)
        plain = value_of or self.symbols.plain(name)
        if value_of is not None:
            self.symbols.decisions.add(value_of)
            self.optimal_marks.add(name.removeprefix(value_of))
        if plain and (value_of or (fact.definition.head.op == "sym" and self.may_be_a_value(name))):
            self.values[plain].append(fact)

    def is_optimum(self, name: str) -> bool:
        """Whether it has a star, or a mark that the text has given to an optimum."""
        plain = self.symbols.plain(name)
        return is_starred(name) or (plain is not None and name.removeprefix(plain) in self.optimal_marks)

    def may_be_a_value(self, name: str) -> bool:
        """Of its plain name, as Q^* and Q_0 may be of Q."""
        plain = self.symbols.plain(name)
        return plain is not None and (self.is_optimum(name) or plain in self.symbols.variables)

    def tendencies(self) -> list[Node]:
        """The limits that the text has lately announced in this section."""
        return [f.relation for f in self._tending if self.is_open(f.path) and self.position - f.position < 6]

    def is_open(self, path: Path) -> bool:
        """Whether the present sentence stands in that section."""
        return self.path[: len(path)] == path

    def is_special_case(self, fact: Fact) -> bool:
        """Whether a value may be put into a formula that keeps other symbols, as the data of an example may not."""
        if (
            fact.is_displayed
            or fact.opens_scope
            or fact.relation.args[0].op != "sym"
            or not fact.path
            and fact.position > self.position
        ):
            return True
        body = fact.relation.args[1]
        plain = body.op == "num" and body.value.denominator == 1 and body.value <= 3
        return self.position - fact.position <= (2 * _NEAR if plain else 1)

    def in_force(self, fact: Fact) -> bool:
        """A special value lasts to the end of its section. Any other fact stays."""
        if fact.withdrawn:
            return False
        if fact.opens_scope:
            return self.is_open(fact.path)
        if fact.passing and not fact.is_value:
            return self.is_open(fact.path) and self.position - fact.position <= 2 * _NEAR
        if not fact.is_value or fact.is_displayed:
            return True
        return self.is_open(fact.path) and self.position - fact.position < _LIFETIME
