"""From a proof, which works backwards from its goal, to lines that work forwards from the assumptions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from flexsym.display.proofs import reasons
from flexsym.display.proofs.grounds import grounds_of
from flexsym.display.proofs.proof_sentences import Words, listing, sentence, without_the_obvious
from flexsym.display.proofs.tidying import simplest, tidy, with_squares
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.checker import Proof, Theorem, check
from flexsym.kernel.context import Context, parts_of
from flexsym.kernel.laws import stated
from flexsym.kernel.logic import SIGNS, both, eq, gap, negated
from flexsym.kernel.opening import with_derivatives
from flexsym.kernel.rules import RULES, Goal, sign
from flexsym.kernel.terms import BINDERS, TRUE, ZERO, Node, sym
from flexsym.prover.goals import ASIDE

LARGEST_FACT, MOST_FACTS = 40, 8  # that a reason quotes
_ROUTINE = ("plain_limit", "limit_of_parts")  # laws
SLIGHT = 7  # parts of a hypothesis that needs no line if it is plain


@dataclass(eq=False)
class Line:
    says: Words
    because: Words = field(default_factory=list)
    cites: list[Line] = field(default_factory=list)
    quotes: list[Node] = field(default_factory=list)  # facts that it uses, and that have no line
    needs: list[Line] = field(default_factory=list)  # lines that must be shown with it, and that it does not cite
    depth: int = 0
    routine: bool = False  # a run of such lines is shown as its last
    folded: bool = False  # it is not shown, and what uses it takes over its quotes and what it cites


class Move(NamedTuple):
    """One rule at work on one goal."""

    goal: Goal
    proof: Proof
    then: list[Move]


class Scope(NamedTuple):
    lines: dict[Node, Line]  # of the facts that have one
    depth: int = 0

    def line_of(self, fact: Node) -> Line:
        return self.lines.get(fact) or Line([], quotes=[fact], folded=True)

    def knowing(self, statement: Node, line: Line | None) -> Scope:
        return self._replace(lines=self.lines | dict.fromkeys(parts_of(statement), line)) if line else self


def _replayed(theorem: Theorem) -> Move:
    """The kernel has accepted this proof already, so z3 is not asked again."""
    root: list[Move] = []
    places = [root]

    def watch(goal: Goal, proof: Proof, remaining: list[Goal]) -> None:
        move = Move(goal, proof, [])
        places.pop().append(move)
        places.extend(move.then for _ in remaining)

    check(theorem.statement, theorem.assumptions, theorem.where, theorem.proof, lambda *_: True, Budget(1000), watch)
    return root[0]


def _is_plain(proof: Proof) -> bool:
    return proof.rule in ("sign", "evaluate", "split", "fix", "suppose") and all(map(_is_plain, proof.premises))


def _is_about_being_defined(statement: Node) -> bool:
    if statement.op == "eventually":
        return any(map(_is_about_being_defined, parts_of(statement.args[0])))
    if statement.op in ("forall", "or") and statement.args:
        return _is_about_being_defined(statement.args[-1])
    return (
        all(map(_is_about_being_defined, statement.args))
        if statement.op == "and"
        else statement.op in ("!=", "integer")
    )


def _is_same(one: Words, other: Words) -> bool:
    """Up to the names of bound variables."""

    def anonymous(part: Node) -> Node:
        name = f"#{part.size}"
        if not part.is_range:
            return part
        return Node(part.op, (part.args[0].put({part.value: sym(name)}), *part.args[1:]), name)

    first, second = ([item if isinstance(item, str) else item.rewrite(anonymous) for item in w] for w in (one, other))
    return first == second


class Narration:
    """`lines` are those that the conclusion needs, in order.

    With `verbatim`, the theorem is in its author's own terms, which are kept as they are. With `last_part`, it is a
    conjunction, and the parts before the last are side conditions.
    """

    def __init__(self, theorem: Theorem, budget: Budget, verbatim: bool, last_part: bool = False) -> None:
        self.budget, self.lines, self.folded = budget, list[Line](), False
        own = (theorem.statement, *theorem.assumptions) if verbatim else ()
        self.written = {part: part for node in own for part in node.walk()}
        claim = root = _replayed(theorem)
        statement, self.assumed = theorem.statement, root.goal.context.facts
        if root.proof.rule == "split":  # into the conditions for being defined, and the statement itself
            *conditions, claim = root.then
            self.folded = any(condition.goal.statement.free for condition in conditions)
        if last_part and claim.proof.rule == "split":
            statement, claim = statement.args[-1], claim.then[-1]
        says = sentence(statement, self.write)
        derivatives = list(self._differentiated(statement, root.goal.context))
        last = self.show(claim, Scope({}))
        if last is None or last.folded or last.depth or not _is_same(last.says, self.words(claim.goal.statement)):
            last = self._add(Scope({}), says, [] if last else ["it is assumed"], [last])
        last.says, last.cites = says, [*derivatives, *last.cites]
        if derivatives and derivatives[-1].says == says:
            *earlier, last = derivatives
            last.cites = earlier
        self.lines = self._needed(last)

    def _needed(self, last: Line) -> list[Line]:
        kept = {last}
        for line in reversed(self.lines):
            if line in kept:
                kept.update(line.cites, line.needs)
        return [line for line in self.lines if line in kept]

    def _add(self, scope: Scope, says: Words, because: Words, cites: Iterable[Line | None] = ()) -> Line:
        line = Line(says, because, depth=scope.depth)
        for cited in filter(None, cites):
            line.cites += cited.cites if cited.folded else [cited]
            line.quotes += cited.quotes if cited.folded else []
        self.lines.append(line)
        return line

    def quoted(self, line: Line) -> list[Words]:
        """The facts that a reason names. Those for which there is no room are summed up."""
        facts = [without_the_obvious(fact) for fact in dict.fromkeys(line.quotes) if fact.free or fact.has("forall")]
        facts = [fact for fact in facts if fact != TRUE and not self._is_trivial(fact)]
        if len(facts) > MOST_FACTS // 2:
            facts = [fact for fact in facts if fact.op != "!=" or fact in self.written]
        small = [fact for fact in facts if tidy(fact).size <= LARGEST_FACT][:MOST_FACTS]
        quotes = list(map(self.words, small))
        if others := set(facts) - set(small):
            quotes.append(["further assumptions" if others <= self.assumed.keys() else "side conditions"])
        return quotes

    def _differentiated(self, term: Node, context: Context) -> Iterator[Line]:
        """A line for each derivative that the kernel took. From then on it is shown as in that line."""
        for arg in term.args:
            if arg.has("diff"):
                yield from self._differentiated(arg, Context(self.budget) if term.op in BINDERS else context)
        if term.op == "diff" and not (taken := with_derivatives(term)).has("diff"):
            as_taken, simple = tidy(taken), simplest(context, taken)
            shown = self.written.setdefault(taken, as_taken if as_taken.size <= 1.5 * simple.size else simple)
            says: Words = [eq(self.write(term), shown)]
            if all(line.says != says for line in self.lines):
                because = reasons.rules_of_differentiation(with_derivatives(term.args[0]), term.value)
                yield self._add(Scope({}), says, [because])

    def write(self, term: Node) -> Node:
        """What the author wrote stays as it is, and what the search made is tidied."""

        def inside(part: Node) -> Node:
            return self.written.get(part) or part.with_args(map(inside, part.args))

        if term in self.written:
            return self.written[term]
        if not term.is_relation:
            return tidy(inside(term))
        left, right = map(self.write, term.args)
        if term.op in ("<", "<=") and right == ZERO and left.op == "add" and term.args[0] not in self.written:
            opposite = tidy(Node("add", tuple(-part for part in left.args)))
            if opposite.size < left.size:
                return Node(term.op.replace("<", ">"), (opposite, ZERO))
        return term.with_args((left, right))

    def words(self, statement: Node, is_law: bool = False) -> Words:
        return sentence(without_the_obvious(statement), self.write, is_law)

    def _is_trivial(self, statement: Node) -> bool:
        """Whether it only says that a term is itself, or compares two numbers."""
        if statement.is_relation and all(side.op == "num" for side in statement.args):
            return without_the_obvious(Node("and", (statement,))) == TRUE
        if statement.op in ("forall", "or") and statement.args:
            return self._is_trivial(statement.args[-1])
        if statement.op == "and":
            return all(map(self._is_trivial, statement.args))
        return statement.op == "=" and len({tidy(self.write(side)) for side in statement.args}) == 1

    def show(self, move: Move, scope: Scope) -> Line | None:
        """The line that states the move's goal, or None if that is assumed."""
        statement = move.goal.statement
        if statement in move.goal.context.facts:
            return scope.lines.get(statement)
        return _TELLERS.get(move.proof.rule, Narration._any_rule)(self, move, scope)

    def _aside(self, move: Move, scope: Scope, is_aside: bool = False) -> Line | None:
        """As `show`, but a side condition is folded away."""
        statement, start = move.goal.statement, len(self.lines)
        if statement in scope.lines:
            return scope.lines[statement]
        if self._is_trivial(statement):
            return Line([], folded=True)
        if _is_about_being_defined(statement) and statement not in move.goal.context.facts:
            self.folded = True
            return Line([], quotes=[statement] if statement.op in ("!=", "integer") else [], folded=True)
        line = self.show(move, scope)
        is_slight = is_aside or move.proof.note == ASIDE or (statement.free and statement.size <= SLIGHT)
        is_restated = line is not None and move.proof.rule == "sign" and not line.because
        if line is not None and not (is_restated or (is_slight and _is_plain(move.proof))):
            return line
        hidden, self.lines = self.lines[start:], self.lines[:start]
        cites = [cited for one in hidden for cited in one.cites if cited not in hidden]
        if line is not None and line not in hidden:  # an earlier line says it already
            return line
        return Line([], cites=cites, quotes=[] if is_restated and cites else [statement], folded=True)

    def _closing(self, move: Move, scope: Scope, because: Words) -> Line:
        cites, grounds = [], grounds_of(move.goal, move.proof, self.budget)
        for ground in grounds:
            if ground.law:
                says = self.words(ground.statement, is_law=True)
                cites.append(self._add(scope, says, [ground.law], map(scope.line_of, ground.given)))
            else:
                cites.append(scope.line_of(ground.statement))
        says = self.words(move.goal.statement)
        if same := [line for line in cites if _is_same(line.says, says)]:
            return same[0]
        if move.proof.rule == "sign" and len(grounds) == 1 and reasons.is_rearranged(move.goal, grounds[0].statement):
            because = []
        return self._add(scope, says, because, cites)

    def _ring(self, move: Move, scope: Scope) -> Line:
        return self._closing(move, scope, reasons.common_form(move.goal))

    def _sign(self, move: Move, scope: Scope) -> Line:
        because: Words = []
        with suppress(GiveUp):
            because = (
                reasons.difference(move.goal, move.proof.certificate, self.write)
                if move.goal.statement.op in SIGNS
                else []
            )
        line = self._closing(move, scope, because)
        if line is self.lines[-1] and not (line.because or line.cites or line.quotes):
            line.because = [reasons.BY_SIGNS]
        return line

    def _evaluate(self, move: Move, scope: Scope) -> Line:
        statement, because = move.goal.statement, "by working out the numbers"
        if statement.is_relation and any(side.op != "num" for side in statement.args):
            with suppress(GiveUp):
                because = reasons.values_of_sides(statement)
        return self._add(scope, self.words(statement), [because])

    def _z3(self, move: Move, scope: Scope) -> Line:
        """Where a completed square shows it too, that tells a reader more."""
        context, statement = move.goal
        if statement.op in ("<", "<=", ">", ">=") and statement.size <= reasons.LARGEST:
            way = -1 if "<" in statement.op else 1
            with suppress(GiveUp):
                if squares := with_squares(context, way * gap(statement)):
                    sign(move.goal, way * squares)
                    return self._sign(Move(move.goal, Proof("sign", (way * squares,)), []), scope)
        return self._closing(move, scope, ["the solver z3 shows that no real values break it"])

    def _orderings(self, move: Move, scope: Scope) -> Line:
        because = "in each order of their sizes, write the variables as a, a + b, a + b + c and so on, with a, b, c ≥ 0"
        return self._closing(move, scope, [f"{because}: no coefficient stays negative"])

    def _trust(self, move: Move, scope: Scope) -> Line:
        return self._add(scope, self.words(move.goal.statement), [f"taken on trust ({move.proof.certificate[0]})"])

    def _split(self, move: Move, scope: Scope) -> Line:
        """Plain parts that the search put before the last one are mostly conditions for that one to be defined."""
        lines, statements = [], []
        for part in move.then:
            statement = part.goal.statement
            is_condition = part is not move.then[-1] and statement not in self.written
            if self._is_trivial(statement):
                continue
            is_near = statement.op == "eventually" and _is_about_being_defined(statement)
            if is_near or (is_condition and _is_plain(part.proof)):
                self.folded = True
                if line := self._aside(part, scope, is_aside=True):
                    lines += line.cites if line.folded else [line]
                continue
            if line := self._aside(part, scope) if statement in self.assumed else self.show(part, scope):
                lines.append(line)
            statements.append(statement)
        if len(lines) == len(statements) == 1:
            return lines[0]
        return self._add(scope, self.words(both(*statements or [move.goal.statement])), [], lines)

    def _learn(self, lemma: Move, scope: Scope, is_aside: bool) -> Scope:
        """Each part of a conjunction gets its own line."""
        if lemma.proof.rule == "split":
            for part in lemma.then:
                scope = self._learn(part, scope, is_aside or part.proof.note == ASIDE)
            return scope
        line = self._aside(lemma, scope, is_aside) if is_aside else self.show(lemma, scope)
        return scope.knowing(lemma.goal.statement, line)

    def _have(self, move: Move, scope: Scope) -> Line | None:
        lemma, rest = move.then
        return self.show(rest, self._learn(lemma, scope, lemma.proof.note == ASIDE))

    def _use(self, move: Move, scope: Scope) -> Line | None:
        (citation,), (*hypotheses, rest) = move.proof.certificate, move.then
        conclusion = stated(citation).conclusion
        general = [hypothesis.goal.statement for hypothesis in hypotheses if hypothesis.goal.statement.op == "forall"]
        smoothness = general[:-1] if {"f", "x"} <= reasons.terms_of(citation).keys() else []  # the last is on its slope
        self.folded |= bool(smoothness)
        cites = [
            self._aside(hypothesis, scope) for hypothesis in hypotheses if hypothesis.goal.statement not in smoothness
        ]
        is_routine = citation.value in _ROUTINE
        if is_routine:
            cites = [replace(line, folded=True) if line and line.routine else line for line in cites]
        for part in parts_of(conclusion):
            line = self._add(scope, self.words(part, is_law=True), reasons.law(citation, self.write), cites)
            line.routine = is_routine
            scope = scope.knowing(part, line)
        return self.show(rest, scope)

    def _substitute(self, move: Move, scope: Scope) -> Line | None:
        equation, rest = move.then
        return self.show(rest, scope.knowing(equation.goal.statement, self.show(equation, scope)))

    def _after(self, opening: Line, move: Move, outer: Goal, scope: Scope) -> Line:
        """The move, with the facts that are new to it given by `opening`."""
        new = [fact for fact in move.goal.context.facts if fact not in outer.context.facts]
        line = self.show(move, scope.knowing(both(*new), opening))
        if line is None or line.folded or self.lines.index(line) < self.lines.index(opening):
            line = self._add(scope, self.words(move.goal.statement), [] if line else ["it is assumed"], [line])
        if line is not opening:
            line.needs.append(opening)
        return line

    def _supposing(self, says: Words, move: Move, outer: Goal, scope: Scope) -> Line:
        return self._after(self._add(scope, says, []), move, outer, scope._replace(depth=scope.depth + 1))

    def _name(self, move: Move, scope: Scope) -> Line:
        opening = self._add(scope, ["Let ", self.write(eq(*move.proof.certificate))], [])
        return self._after(opening, move.then[0], move.goal, scope)

    def _choose(self, move: Move, scope: Scope) -> Line:
        existence, rest = move.then
        new = [fact for fact in rest.goal.context.facts if fact not in move.goal.context.facts]
        says = ["Take ", move.proof.certificate[1], " such that ", *self.words(both(*new))]
        return self._after(self._add(scope, says, [], [self.show(existence, scope)]), rest, move.goal, scope)

    def _suppose(self, move: Move, scope: Scope) -> Line:
        others = [negated(part) for part in move.goal.statement.args if part != move.proof.certificate[0]]
        line = self._supposing(["Suppose that ", *self.words(both(*others))], move.then[0], move.goal, scope)
        return self._add(scope, self.words(move.goal.statement), [], [line])

    def _fix(self, move: Move, scope: Scope) -> Line:
        (body,), says = move.then, list[str | Node](["Take any ", move.proof.certificate[0]])
        while body.proof.rule == "suppose":
            body = body.then[0]
        if new := [fact for fact in body.goal.context.facts if fact not in move.goal.context.facts]:
            says += [" such that ", *self.words(both(*new))]
        return self._add(scope, self.words(move.goal.statement), [], [self._supposing(says, body, move.goal, scope)])

    def _cases(self, move: Move, scope: Scope) -> Line | None:
        if move.proof.rule == "cases" and len(move.proof.certificate) == 1:
            return self._have(move, scope)
        conditions, cites = list(move.proof.certificate), []
        if move.proof.rule == "either_way":
            conditions.append(negated(conditions[0]))
        else:
            cites.append(self._aside(move.then[0], scope))
        for condition, case in zip(conditions, move.then[-len(conditions) :], strict=True):
            cites.append(self._supposing(["Case ", *self.words(condition)], case, move.goal, scope))
        return self._add(scope, self.words(move.goal.statement), ["it holds in each case"], cites)

    def _example(self, move: Move, scope: Scope) -> Line:
        values, inner = [], move
        while inner.proof.rule == "example":
            values.append(self.write(inner.proof.certificate[0]))
            inner = inner.then[0]
        because = ["take ", *listing([value] for value in values)]
        return self._add(scope, self.words(move.goal.statement), because, [self.show(inner, scope)])

    def _special_case(self, move: Move, scope: Scope) -> Line | None:
        (general,), (_, facts, *pairs) = move.then, move.proof.certificate
        if not pairs:
            return self.show(general, scope)
        names, values = pairs[::2], pairs[1::2]
        says = ["Take any ", *listing([name] for name in names), " such that ", *self.words(facts)]
        line = self._supposing(says, general, Goal(Context(self.budget), facts), Scope({}, scope.depth))
        met = move.goal.about(facts.put({name.value: value for name, value in zip(names, values, strict=True)}))
        grounds = grounds_of(met, Proof("sign"), self.budget)
        because = ["putting in ", *listing([self.write(eq(x, value))] for x, value in zip(names, values, strict=True))]
        cites = [line, *(scope.lines.get(ground.statement) for ground in grounds)]
        return self._add(scope, self.words(move.goal.statement), because, cites)

    def _covering(self, move: Move, scope: Scope) -> Line:
        region, *cuts = move.proof.certificate
        count = sum(cut.op == "num" for cut in cuts)
        method = {"boxes": "interval arithmetic", "descartes": "Descartes' rule of signs", "taylor": "a Taylor model"}[
            move.proof.rule
        ]
        place = f"on each of {count} boxes that cover the range" if count > 1 else "on the whole range"
        cites = [self._aside(move.then[0], scope)] if region.args else []
        return self._add(scope, self.words(move.goal.statement), [f"by {method}, {place}"], cites)

    def _any_rule(self, move: Move, scope: Scope) -> Line:
        """A rule that has no wording here is explained by its own first sentence."""
        cites: list[Line | None] = []
        for premise in move.then:
            if new := [fact for fact in premise.goal.context.facts if fact not in move.goal.context.facts]:
                cites.append(self._supposing(["Suppose that ", *self.words(both(*new))], premise, move.goal, scope))
            else:
                cites.append(self._aside(premise, scope))
        reason = " ".join((RULES[move.proof.rule].__doc__ or move.proof.rule).split()).partition(". ")[0].rstrip(".")
        return self._add(scope, self.words(move.goal.statement), [reason[:1].lower() + reason[1:]], cites)


_TELLERS: dict[str, Callable[[Narration, Move, Scope], Line | None]] = {
    "ring": Narration._ring,
    "sign": Narration._sign,
    "evaluate": Narration._evaluate,
    "z3": Narration._z3,
    "orderings": Narration._orderings,
    "boxes": Narration._covering,
    "descartes": Narration._covering,
    "taylor": Narration._covering,
    "trust": Narration._trust,
    "split": Narration._split,
    "have": Narration._have,
    "use": Narration._use,
    "substitute": Narration._substitute,
    "name": Narration._name,
    "choose": Narration._choose,
    "suppose": Narration._suppose,
    "fix": Narration._fix,
    "cases": Narration._cases,
    "either_way": Narration._cases,
    "example": Narration._example,
    "special_case": Narration._special_case,
}
