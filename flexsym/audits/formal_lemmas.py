"""A lemma with a formal conclusion, and the steps of its proof. They become one proof, which the kernel checks."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import sympy as sp

from flexsym.audits.arguments import as_check
from flexsym.audits.paper_scope import Argument, PaperScope, forced
from flexsym.core.claim import Claim
from flexsym.core.errors import InputError
from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.checker import Proof
from flexsym.kernel.context import Context
from flexsym.kernel.laws import LAWS
from flexsym.kernel.logic import eq, plain
from flexsym.kernel.opening import meaning, opened, whole_names, with_derivatives
from flexsym.kernel.rules import Goal
from flexsym.kernel.terms import FALSE, ZERO, Node, plus, sym
from flexsym.prover.attempts import Attempt, method_of
from flexsym.prover.conditions import describe, interior
from flexsym.prover.forward_proofs import Draft, Needs, Setting, Stuck
from flexsym.prover.plain_claims import points_of
from flexsym.prover.verdicts import proved
from flexsym.prover.witnesses.hunt import Search
from flexsym.syntax.quantifiers import formal, sentence, sentence_latex

MOST_CONDITIONS = 12  # that the steps of one lemma may need


def _written(item: Any, scope: PaperScope) -> Node:
    item = forced(item)
    return scope.statement(item if isinstance(item, str | bool | sp.logic.boolalg.BooleanAtom) else formal(item))


def _term(item: Any, scope: PaperScope) -> Node:
    return with_derivatives(_written(item, scope))


class _Misstep(Stuck):
    """A failure that already says which step it belongs to."""


class Outline:
    """The steps towards one goal. The prover closes whatever they leave, so an outline may have no steps at all."""

    def __init__(self, using: Iterable[Any] | None = None) -> None:
        self._steps: list[Callable[[Draft, PaperScope, str], Proof | None]] = []  # the last may finish the proof
        self._using = None if using is None else tuple(using)
        self._ended = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        """`with` only indents the steps of a part, as a proof on paper does."""

    def _add(self, step: Callable[[Draft, PaperScope, str], Proof | None]) -> None:
        if self._ended:
            raise InputError("a split into cases ends its outline: add further steps to each case")
        self._steps.append(step)

    def _each(self, step: Callable[[Draft, Node], None], items: tuple[Any, ...]) -> None:
        def run(draft: Draft, scope: PaperScope, number: str) -> None:
            for item in items:
                step(draft, _term(item, scope))

        self._add(run)

    def _proof(self, goal: Goal, setting: Setting, scope: PaperScope, within: str = "") -> Proof:
        number = within or "1"
        try:
            if not self._steps and goal.statement.op == "or" and goal.context.knows(goal.statement):
                return Proof("sign")
            using = None if self._using is None else [_fact(item, scope, setting) for item in self._using]
            draft = Draft(goal, setting, using)
            for count, step in enumerate(self._steps, start=1):
                number = f"{within}.{count}" if within else str(count)
                if proof := step(draft, scope, number):
                    return proof
            number = within or str(len(self._steps) + 1)
            return draft.finished()
        except _Misstep:
            raise
        except Stuck as error:
            raise _Misstep(f"step {number} of the proof is {error}") from error
        except GiveUp as error:
            raise _Misstep(f"step {number} of the proof is not allowed: {error}") from error

    def have(self, statement: Any, using: Iterable[Any] | None = None) -> Outline:
        """Prove a statement from the facts so far, and add it to them. The outline that is returned may hold steps.

        With `using`, the prover sees only those statements, the variables' signs and the lemma's own assumptions.
        """
        part = Outline(using)

        def run(draft: Draft, scope: PaperScope, number: str) -> None:
            fact = _fact(statement, scope, draft.setting)
            draft.have(fact, lambda goal: part._proof(goal, draft.setting, scope, number))

        self._add(run)
        return part

    def contradiction(self, using: Iterable[Any] | None = None) -> None:
        """Show that the facts cannot all hold, which proves any goal."""
        self.have(FALSE, using)

    def use(self, theorem: str, *terms: Any) -> Hypotheses:
        """Prove the hypotheses of a theorem schema at these terms, and add its conclusion to the facts."""
        if theorem not in LAWS:
            schemas = ", ".join(sorted(name for name, law in LAWS.items() if law.trust))
            raise InputError(f"there is no theorem {theorem!r}; the schemas are {schemas}")
        hypotheses = Hypotheses()

        def run(draft: Draft, scope: PaperScope, number: str) -> None:
            def prove(k: int, goal: Goal) -> Proof:
                return hypotheses[k]._proof(goal, draft.setting, scope, f"{number}.{k + 1}")

            try:
                citation = LAWS[theorem](*(_term(term, scope) for term in terms))
                LAWS[theorem].state(*citation.args)
            except (TypeError, ValueError) as error:
                raise Stuck(f"not allowed: {error}") from error
            draft.use(citation, prove)

        self._add(run)
        return hypotheses

    def cite(self, result: Any, at: Mapping[Any, Any] | None = None) -> None:
        """Add a result that is proved by itself, such as another `Lemma`. What it assumes must hold here.

        `at` gives values to its free symbols.
        """

        def run(draft: Draft, scope: PaperScope, number: str) -> None:
            values = {formal(name).value: _term(value, scope) for name, value in (at or {}).items()}
            draft.cite_finding(as_check(result).whole(scope), values)

        self._add(run)

    def grant(self, statement: Any, because: str) -> None:
        """Add a statement without proof. The finding then has the trust `prose:` with these words."""
        self._add(lambda draft, scope, number: draft.grant(_fact(statement, scope, draft.setting), because))

    def fix(self, *variables: sp.Symbol) -> None:
        """To prove that something holds for all values, take any, and suppose its premises."""
        self._each(Draft.fix, variables)

    def example(self, *values: Any) -> None:
        """To prove that something exists, name it."""
        self._each(Draft.example, values)

    def choose(self, *variables: sp.Symbol, such_that: Any = None) -> None:
        """Give new names to what exists by the fact `such_that`, or else by the latest such fact."""
        self._put_in(Draft.choose, variables, such_that)

    def apply(self, *values: Any, fact: Any = None) -> None:
        """Put values into a fact about all values: `fact`, or else the latest."""
        self._put_in(Draft.apply, values, fact)

    def _put_in(self, step: Callable[[Draft, Node, Node | None], None], items: tuple[Any, ...], fact: Any) -> None:
        def run(draft: Draft, scope: PaperScope, number: str) -> None:
            source = None if fact is None else _fact(fact, scope, draft.setting)
            for item in items:
                step(draft, _term(item, scope), source)
                source = None

        self._add(run)

    def let(self, variable: sp.Symbol, value: Any) -> None:
        """Give a new name to a value."""
        self._add(lambda draft, scope, number: draft.let(formal(variable), _term(value, scope)))

    def cases(self, *conditions: Any) -> list[Outline]:
        """Prove the goal under each condition in turn. Together they must cover every case."""
        parts = [Outline() for _ in conditions]

        def run(draft: Draft, scope: PaperScope, number: str) -> Proof:
            def prove(k: int, goal: Goal) -> Proof:
                return parts[k]._proof(goal, draft.setting, scope, f"{number}.{k + 1}")

            return draft.by_cases([_fact(condition, scope, draft.setting) for condition in conditions], prove)

        self._add(run)
        self._ended = True
        return parts


class Hypotheses(dict[int, Outline]):
    """The outline of the proof of each hypothesis of a theorem, counted from 0. Most need no steps."""

    def __missing__(self, place: int) -> Outline:
        return self.setdefault(place, Outline())


def _fact(item: Any, scope: PaperScope, setting: Setting) -> Node:
    return plain(meaning(_written(item, scope), whole_names(list(setting.standing.facts))))


class Lemma(Outline, Argument):
    """A formal statement, to which the steps of its proof are added. It is proved or undecided, and never refuted.

    The statement is built with `ForAll`, `Exists` and SymPy's `Implies`, `And` and `Or`. `given` adds assumptions.

    >>> from flexsym import Exists, ForAll, Paper, audit
    >>> a, x, y = sp.symbols("a x y", positive=True)
    >>> lemma = Lemma(ForAll(x, Exists(y, a / y < x)))
    >>> lemma.fix(x)
    >>> lemma.example(2 * a / x)
    >>> paper = Paper("draft")
    >>> paper.lemma("1", lemma)
    >>> finding = audit(paper)["lemma-1"]
    >>> finding.verdict, finding.reading
    ('proved', 'for all x: if x > 0 then for some y: y > 0 and a/y < x')
    """

    def __init__(self, statement: Any, given: Iterable[Any] = ()) -> None:
        super().__init__()
        self.statement, self.given = statement, tuple(given)
        self._judged: dict[object, Finding] = {}  # for a lemma that several entries cite

    def judge(self, scope: PaperScope) -> Finding:
        item, own = forced(self.statement), replace(scope, search=False).assuming(*self.given)
        claim = own.claim(_written(item, own), item)
        key = claim, scope.effort, len(self._steps), tuple(scope.at.items())
        if key not in self._judged:
            finding = self._judged[key] = self._decided(claim, replace(scope, search=False))
            finding.reading, finding.latex = sentence(claim.statement), sentence_latex(claim.statement)
            finding.assume = [str(fact) for fact in claim.assume]
        return replace(self._judged[key])

    def _decided(self, claim: Claim, scope: PaperScope) -> Finding:
        """A step that needs a condition makes the proof start again, with that condition assumed and shown."""
        conditions: list[Node] = []
        while len(conditions) <= MOST_CONDITIONS:
            try:
                finding = self._proved(claim.given(*conditions), scope, list(map(interior, conditions)))
            except Needs as need:
                conditions.append(need.condition)
            except GiveUp as error:
                return Finding(Verdict.UNDECIDED, str(error))
            else:
                finding.where += map(describe, conditions)
                return finding
        return Finding(Verdict.UNDECIDED, "the steps of the proof need too many conditions")

    def _proved(self, claim: Claim, scope: PaperScope, inner: list[Node]) -> Finding:
        budget, every_name = Budget(scope.effort), plus(*map(sym, claim.names))
        search = Search(claim.about(eq(ZERO * every_name)), budget)
        if not any(fact.has("apply", "index", "forall") for fact in claim.assume):
            search.among(search.sampler.simple(16))
        has_functions = any(fact.has("apply") for fact in claim.assume)
        attempt = Attempt(claim, budget, points_of(search.claim, scope.effort) if has_functions else search.agreed)
        inner = [*inner, *(interior(found.condition) for found in attempt.open if not found.condition.has("forall"))]
        in_doubt = inner or not search.agreed  # a lemma about no point at all would be true, and misleading
        if in_doubt and scope.decide(search.claim.given(*inner)).verdict != Verdict.PROVED:
            raise Stuck("no point was found that meets the lemma's assumptions")
        facts, statement = opened(claim.statement, claim.assume, attempt.where)
        standing = Context(Budget(20 * max(scope.effort, 1))).given(*facts)
        setting = Setting(standing, frozenset(claim.names), attempt.prover.samples, scope.effort, scope.decide)
        whole = Draft(Goal(standing, statement), setting)
        defined = [whole.searched(whole.goal.about(condition)) for condition in statement.args[:-1]]
        main = self._proof(whole.goal.about(statement.args[-1]), setting, scope)
        proof = Proof("split", (), (*defined, main))
        methods = dict.fromkeys(re.split("[:;] ", method_of(proof)))  # each once, however deep the steps are nested
        return proved(claim, attempt.checked(proof, setting.cited), "; ".join(methods))
