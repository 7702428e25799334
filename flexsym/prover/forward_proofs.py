"""A proof that is written forwards, as a paper's is: each step adds a fact, and the search fills in the details.

Nothing here is trusted. The steps only put together one `Proof`, which the kernel then checks.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from flexsym.core.claim import Claim
from flexsym.core.errors import ContradictionError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel import elementary, rules
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.checker import Proof, Theorem
from flexsym.kernel.context import Context, parts_of
from flexsym.kernel.laws import LAWS
from flexsym.kernel.logic import any_of, is_existence, negated, plain
from flexsym.kernel.opening import opened
from flexsym.kernel.rules import Goal
from flexsym.kernel.terms import BINDERS, Node, fresh, sym
from flexsym.prover.goals import ASIDE, DECLINED, Prover, Tactic, relations
from flexsym.prover.sample_points import Sample
from flexsym.prover.strategy import new_prover

Rule = Callable[..., list[Goal]]
SMALL, LARGE = 3, 24  # nodes: in a fact such as x < y, and in one that is too large to be a link of a chain


class Stuck(GiveUp):
    """A step could not be carried out. This speaks against the argument, and not against its conclusion."""


class Needs(Exception):
    """A step holds only under this condition on the claim's own variables."""

    def __init__(self, condition: Node) -> None:
        self.condition = condition


@dataclass(frozen=True)
class Setting:
    """What all the steps of one proof share."""

    standing: Context  # the facts that the claim itself gives
    names: frozenset[str]  # the claim's own variables
    samples: Sequence[Sample]
    effort: float
    decide: Callable[[Claim], Finding]
    cited: list[Theorem] = field(default_factory=list)  # which the kernel need not check again


def _conclusion(statement: Node) -> Node:
    while statement.op == "or" and statement.args:
        statement = plain(statement.args[-1])
    return statement


def _is_known(goal: Goal) -> bool:
    with suppress(*DECLINED):
        return goal.context.knows(goal.statement)
    return False


def _may_help(fact: Node, goal: Goal) -> bool:
    """An implication whose conclusion is known would only slow z3 down, and so would most facts with a quantifier."""
    if fact.op == "or" and fact.args:
        return not all(part in goal.context.facts for part in parts_of(fact.args[-1]))
    if fact.op == "forall" or is_existence(fact):
        return fact.has("apply", "index") or goal.statement.has("forall")
    return True


def _hidden(node: Node, names: Mapping[Node, Node]) -> Node:
    if node in names:
        return names[node]
    if node.op in (*BINDERS, "diff"):
        return node
    return node.with_args(_hidden(part, names) for part in node.args)


def _by_shape(goal: Goal, effort: float) -> Proof | None:
    """With a variable for each large side that recurs, so that a chain of inequalities is plain whatever they hold."""
    context, statement = goal
    facts = [fact for fact in context.facts if not fact.has("forall")]
    sides = [side for fact in (statement, *facts) for relation in relations(fact) for side in relation.args]
    terms = Counter(term for side in sides for term in set(side.walk()))
    taken, names = context.names | statement.free, dict[Node, Node]()
    for side in dict.fromkeys(sides):
        if terms[side] > 1 and side.size > SMALL + 1:
            names[side] = sym(fresh(f"term_{len(names) + 1}", taken))
    general = _hidden(statement, names)
    kept = [new for fact in facts if (new := _hidden(fact, names)) != fact and new.size < LARGE]
    if not kept or general.size >= LARGE or (general == statement and statement.args):
        return None
    left = general.free.union(*(fact.free for fact in kept))
    kept += [fact for fact in facts if fact.size <= SMALL and fact.free <= left]
    with suppress(*DECLINED):
        if proof := new_prover(Budget(effort), kept).plainly(general):
            pairs = [part for side, name in names.items() for part in (name, side)]
            return Proof("special_case", (general, Node("and", tuple(kept)), *pairs), (proof,))
    return None


def _by_small_facts(goal: Goal, effort: float) -> Proof | None:
    """A small statement mostly follows from the small facts in its own variables, and the others can stall z3."""
    context, statement = goal
    own = [fact for fact in context.facts if fact.size <= SMALL and fact.free <= statement.free]
    with suppress(*DECLINED):
        if statement.size < LARGE and (proof := new_prover(Budget(effort), own).holds(statement)):
            return Proof("special_case", (statement, Node("and", tuple(own))), (proof,))
    return None


def _cheapest_first(prover: Prover, statement: Node) -> Proof | None:
    return prover.holds(statement) or prover.prove(statement)


class Draft:
    """A goal, and the steps that have led to it. With `using`, the search sees only these and the standing facts."""

    def __init__(self, goal: Goal, setting: Setting, using: Sequence[Node] | None = None) -> None:
        self.goal, self.setting = goal, setting
        self._steps: list[tuple[Proof, int]] = []  # each lacks the premise at this place, which the next one gives
        self.last: list[Node] = []  # the facts that the steps gave, in order and with repeats
        if using is not None:
            self._narrow(using)
        self._suppose()

    def _step(self, rule: Rule, *certificate: Node, others: Callable[[int, Goal], Proof], place: int = -1) -> None:
        """Go on with one of the goals that the rule leaves. `others` proves the rest."""
        goals = rule(self.goal, *certificate)
        place %= len(goals)
        premises = tuple(others(k, goal) for k, goal in enumerate(goals) if k != place)
        self._steps.append((Proof(rule.__name__, certificate, premises), place))
        self.goal = goals[place]

    def _plain_step(self, rule: Rule, *certificate: Node, place: int = -1) -> None:
        self._step(rule, *certificate, others=lambda k, goal: self.searched(goal), place=place)

    def _add(self, fact: Node, proof: Proof) -> None:
        self._step(rules.have, fact, others=lambda k, goal: proof)

    def _make_known(self, statements: Iterable[Node]) -> None:
        parts = [part for statement in statements for part in parts_of(statement)]
        while unknown := next((part for part in parts if not _is_known(self.goal.about(part))), None):
            goal = self.goal.about(unknown)
            self._add(unknown, replace(_by_small_facts(goal, self.setting.effort) or self.searched(goal), note=ASIDE))

    def _narrow(self, using: Sequence[Node]) -> None:
        """Keep the standing facts, the signs and the order of the variables, and `using`."""
        self._make_known(using)
        known = self.goal.context.facts
        signs = [fact for fact in known if fact.size <= SMALL]
        kept = [fact for fact in self.setting.standing.facts if fact in known]
        self._plain_step(rules.special_case, self.goal.statement, Node("and", (*kept, *signs, *using)))

    def _suppose(self) -> None:
        """To prove an implication, suppose its premises."""
        while self.goal.statement.op == "or" and self.goal.statement.args:
            self._plain_step(rules.suppose, self.goal.statement.args[-1])

    def _focus(self, is_wanted: Callable[[Node], bool], kind: str) -> None:
        """Go on with the first part of the goal that is of the kind and is not known. The search proves the others."""
        while not is_wanted(statement := self.goal.statement):
            parts = statement.args if statement.op == "and" else ()
            places = [
                k
                for k, part in enumerate(parts)
                if any(is_wanted(_conclusion(p)) and p not in self.goal.context.facts for p in parts_of(part))
            ]
            if not places:
                raise Stuck(f"what is left to prove does not say {kind}")
            self._plain_step(rules.split, place=places[0])
            self._suppose()

    def _latest(self, is_wanted: Callable[[Node], bool], kind: str) -> Node:
        for fact in reversed([*self.goal.context.facts, *self.last]):
            for part in reversed(parts_of(_conclusion(fact))):
                if is_wanted(part):
                    return part
        raise Stuck(f"no fact says {kind}")

    def _detach(self, wanted: Node) -> None:
        """If the statement is known only as the conclusion of an implication, prove that one's premises."""
        for fact in reversed(self.goal.context.facts):
            if wanted not in self.goal.context.facts and wanted in parts_of(_conclusion(fact)):
                while fact.op == "or":
                    self._plain_step(rules.use, elementary.modus_ponens(fact))
                    fact = plain(fact.args[-1])

    def _search(self, goal: Goal, tactic: Tactic) -> Proof | None:
        """With a budget of its own."""
        context, statement = goal
        facts = [fact for fact in context.facts if _may_help(fact, goal)]
        local = [fact for fact in facts if fact not in self.setting.standing.facts]
        samples = (sample.extended(local, turn) for turn, sample in enumerate(self.setting.samples))
        with suppress(*DECLINED):
            if proof := tactic(new_prover(Budget(self.setting.effort), facts, filter(None, samples)), statement):
                return Proof("special_case", (statement, Node("and", tuple(facts))), (proof,))
        return None

    def _briefly(self, goal: Goal) -> Proof | None:
        return Proof("sign", note=ASIDE) if _is_known(goal) else self._search(goal, Prover.holds)

    def searched(self, goal: Goal) -> Proof:
        """A proof by the search, and failing that by the whole of `decide`, which can also say what is wrong."""
        context, statement = goal
        if _is_known(goal):
            return Proof("sign", note=ASIDE if statement in context.facts else "signs of the terms")
        if statement.op == "and":
            return Proof("split", (), tuple(self.searched(part) for part in rules.split(goal)))
        if proof := _by_shape(goal, self.setting.effort) or self._search(goal, _cheapest_first):
            return proof
        if statement.has("forall"):
            raise Stuck(f"undecided: no proof was found of {statement}")
        facts = [fact for fact in context.facts if not fact.has("forall") or fact in self.setting.standing.facts]
        try:
            finding = self.setting.decide(Claim(statement, tuple(facts)))
        except ContradictionError as error:
            raise Stuck(f"undecided: {error}") from None
        rest = Draft(Goal(context, Node("and", (statement,))), self.setting)
        rest.cite_finding(finding, {})
        return rest._wrapped(Proof("sign", note=ASIDE))

    def _wrapped(self, proof: Proof) -> Proof:
        for step, place in reversed(self._steps):
            proof = replace(step, premises=(*step.premises[:place], proof, *step.premises[place:]))
        return proof

    def finished(self) -> Proof:
        """Anything follows once the last step has contradicted what is known."""
        for fact in self.last[-1:]:
            with suppress(*DECLINED):
                if fact in self.goal.context.facts and self.goal.context.knows(negated(fact)):
                    self._plain_step(rules.use, elementary.modus_ponens(any_of(negated(fact), self.goal.statement)))
        return self._wrapped(self.searched(self.goal))

    def finished_by(self, tactic: Tactic) -> Proof:
        if (proof := self._search(self.goal, tactic)) is None:
            raise Stuck("undecided: a theorem's hypotheses were not all proved")
        return self._wrapped(proof)

    def by_cases(self, conditions: Sequence[Node], prove_case: Callable[[int, Goal], Proof]) -> Proof:
        if len(conditions) == 2 and conditions[1] == negated(conditions[0]):
            ways = (prove_case(k, goal) for k, goal in enumerate(rules.either_way(self.goal, conditions[0])))
            return self._wrapped(Proof("either_way", (conditions[0],), tuple(ways)))
        cover, *cases = rules.cases(self.goal, *conditions)
        premises = (self.searched(cover), *(prove_case(k, goal) for k, goal in enumerate(cases)))
        return self._wrapped(Proof("cases", tuple(conditions), premises))

    def have(self, statement: Node, prove: Callable[[Goal], Proof]) -> None:
        self._add(statement, prove(self.goal.about(statement)))
        self.last += parts_of(statement)

    def grant(self, statement: Node, because: str) -> None:
        self.have(statement, lambda goal: Proof("trust", (Node("text", (), f"prose:{because}"),), note=because))

    def use(self, citation: Node, prove_hypothesis: Callable[[int, Goal], Proof]) -> None:
        self._step(rules.use, citation, others=prove_hypothesis)
        step, place = self._steps.pop()
        self._steps.append((replace(step, note=f"{LAWS[citation.value].words}: ..."), place))
        self.last += parts_of(LAWS[citation.value].state(*citation.args).conclusion)

    def fix(self, variable: Node) -> None:
        self._focus(lambda statement: statement.op == "forall", "that something holds for every value")
        self._plain_step(rules.fix, variable)
        self._suppose()

    def example(self, value: Node) -> None:
        self._focus(is_existence, "that something exists")
        self._plain_step(rules.example, value)

    def let(self, variable: Node, term: Node) -> None:
        self._plain_step(rules.name, variable, term)

    def choose(self, variable: Node, existence: Node | None = None) -> None:
        existence = existence or self._latest(is_existence, "that something exists")
        self._detach(existence)
        self._plain_step(rules.choose, existence, variable)
        general = existence.args[0]
        self.last += parts_of(negated(general.args[0].put({general.value: variable})))

    def apply(self, place: Node, general: Node | None = None) -> None:
        """Put a value into a fact about every value, and drop those of its premises that are easy to prove."""
        general = general or self._latest(lambda fact: fact.op == "forall", "that something holds for every value")
        self._detach(general)
        self._plain_step(rules.use, elementary.instance(general, place))
        fact = plain(general.args[0].put({general.value: place}))
        while fact.op == "or" and fact.args:
            for premise in map(negated, fact.args[:-1]):
                if not _is_known(self.goal.about(premise)):
                    if (proof := self._briefly(self.goal.about(premise))) is None:
                        self.last.append(fact)
                        return
                    self._add(premise, replace(proof, note=ASIDE))
            self._plain_step(rules.use, elementary.modus_ponens(fact))
            fact = plain(fact.args[-1])
        self.last += parts_of(fact)

    def cite(self, theorem: Theorem, values: Mapping[str, Node]) -> None:
        """Use a theorem that was proved by itself, with these values for its variables."""
        facts, general = opened(theorem.statement, theorem.assumptions, theorem.where)
        assumed = opened(theorem.statement, theorem.assumptions, ())[0]
        self._make_known(fact.put(values) for fact in assumed)
        for condition in (fact.put(values) for fact in facts[len(assumed) :]):
            if (proof := self._briefly(self.goal.about(condition))) is None:
                if condition.free <= self.setting.names:
                    raise Needs(condition)
                raise Stuck(f"proved only where {condition}")
            self._add(condition, proof)
        self.setting.cited.append(theorem)
        pairs = [part for name, value in values.items() for part in (sym(name), value)]
        proof = Proof("special_case", (general, Node("and", tuple(facts)), *pairs), (theorem.proof,))
        self.have(general.put(values), lambda goal: proof)
        fact = plain(general.args[-1].put(values))
        if fact.op == "or" and all(_is_known(self.goal.about(negated(part))) for part in fact.args[:-1]):
            self._plain_step(rules.use, elementary.modus_ponens(fact))
            self.last += parts_of(fact.args[-1])

    def cite_finding(self, finding: Finding, values: Mapping[str, Node]) -> None:
        if finding.verdict != Verdict.PROVED:
            place = f" at {finding.witness}" if finding.witness else ""
            raise Stuck(f"{finding.verdict}{place}: {finding.method}")
        if not finding.theorems or any(theorem.statement.op == "text" for theorem in finding.theorems):
            raise Stuck("undecided: what it cites has no formal statement")
        for theorem in finding.theorems:
            self.cite(theorem, values)
