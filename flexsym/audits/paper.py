"""A paper: its models, and what it prints, set against what they derive. Importing this does not import SymPy."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, cast

from flexsym.core.errors import InputError
from flexsym.solvers.model import Model

if TYPE_CHECKING:
    import sympy as sp

    from flexsym.audits.paper_scope import Check, PaperScope
    from flexsym.bounds.certificates import Candidate, Certificate


class Options(TypedDict, total=False):
    """The keywords that every statement takes. docs/papers.md describes them."""

    says: str
    given: Sequence[Any]
    let: Mapping[str, Any]
    at: Mapping[Any, Any]
    under: Sequence[Any]
    instead: tuple[str, Any] | None
    inherits: Mapping[str, Any]
    uses: Sequence[str]
    trusts: Sequence[str]
    note: str
    step: bool


def _joined(shared: Options, own: Options) -> Options:
    """Lists and mappings are added to. Any other option of a statement's own replaces the shared one."""
    first: dict[str, Any] = dict(shared)
    second: dict[str, Any] = dict(own)
    for name in first.keys() & second.keys():
        if name in ("given", "uses", "trusts", "under"):
            second[name] = [*first[name], *second[name]]
        elif name in ("let", "at", "inherits"):
            second[name] = {**first[name], **second[name]}
    return cast(Options, first | second)


@dataclass
class Entry:
    """One statement of a paper, with its options."""

    label: str
    check: Check
    says: str = ""
    given: Sequence[Any] = ()
    let: Mapping[str, Any] = field(default_factory=dict)
    at: Mapping[Any, Any] = field(default_factory=dict)
    under: Sequence[Any] = ()
    instead: tuple[str, Any] | None = None
    inherits: Mapping[str, Any] = field(default_factory=dict)
    uses: Sequence[str] = ()
    trusts: Sequence[str] = ()
    note: str = ""
    step: bool = False
    is_claim: bool = False  # a lemma or a claim in words, and not a formula or a number


class Paper:
    """What a paper prints, statement by statement, and its models. docs/papers.md shows how to write one.

    `claims` names the module that adds the paper's statements. It is imported by an audit, never by a solver.

    >>> from flexsym import audit
    >>> paper = Paper("draft")
    >>> paper.claim("1", "(a + b)^2 = a^2 + 2*a*b + b^2")
    >>> paper.claim("2", "(a - b)^2 = a^2 - b^2")
    >>> [(finding.label, finding.verdict) for finding in audit(paper)]
    [('1', 'proved'), ('2', 'refuted')]
    """

    def __init__(
        self,
        name: str,
        *,
        title: str = "",
        authors: str = "",
        source: str = "",
        claims: str = "",
        models: Iterable[Model] = (),
    ) -> None:
        self.name, self.title, self.authors, self.source, self._claims = name, title, authors, source, claims
        self.models = [replace(model, name=f"{name}.{model.name}") for model in models]
        self._entries: dict[str, Entry] = {}
        self._symbols: dict[str, Any] = {}
        self._plans: set[str] = set()  # labels whose findings are all parts, so that more may stand beside them
        self._words: set[str] = set()
        self._let: dict[str, Any] = {}
        self._assumptions: list[Any] = []
        self._region: list[Any] = []
        self._shared: Options = {}  # the options of a section

    def __repr__(self) -> str:
        return f"Paper({self.name!r})"

    def model(self, name: str) -> Model:
        from flexsym.core.registry import unknown

        found = {model.name.rpartition(".")[2]: model for model in self.models}
        if name not in found:
            raise unknown("model", name, found)
        return found[name]

    def _loaded(self) -> dict[str, Entry]:
        if self._claims:
            import_module(self._claims)
        return self._entries

    def _scope(self) -> PaperScope:
        from flexsym.audits.paper_scope import PaperScope

        assumptions, region = tuple(self._assumptions), tuple(self._region)
        return PaperScope(self._symbols, frozenset(self._words), assumptions, let=self._let, region=region)

    def notation(self, *symbols: Any, words: Iterable[str] = (), let: Mapping[str, Any] | None = None) -> None:
        """Declare SymPy symbols, sequences and functions; runs of letters that are one name; and standing meanings."""
        for item in symbols:
            is_sequence = type(item).__name__ == "IndexedBase"
            self._symbols[f"{item.name}[]" if is_sequence else item.name] = item
        self._words |= set(words)
        self._let |= let or {}

    def assume(self, *facts: Any) -> None:
        """What the paper assumes throughout, beyond the signs that its symbols carry."""
        self._assumptions += facts

    def region(self, *facts: Any) -> None:
        """Where the model makes sense, such as its constraints. Witnesses are sought there first; it is not assumed."""
        self._region += facts

    def section(self, **options: Unpack[Options]) -> Paper:
        """The same paper, in which every further statement takes these options as well as its own.

        >>> from flexsym import audit
        >>> paper = Paper("draft")
        >>> large = paper.section(given=["x > 1"])
        >>> large.claim("1", "x^2 > x")
        >>> paper.claim("2", "x^2 > x")
        >>> [finding.verdict for finding in audit(paper)]
        ['proved', 'refuted']
        """
        section = copy(self)  # shallow, so that the statements and the notation stay the paper's
        section._shared = _joined(self._shared, options)
        return section

    def printed(self, latex: str, **let: Any) -> sp.Expr:
        """A printed formula's right side as a SymPy expression, to trace what later results inherit from it."""
        from flexsym.audits.formulas import split_equation
        from flexsym.syntax.expressions import to_sympy

        scope = replace(self._scope(), let={**self._let, **let})
        return to_sympy(scope.meaning(scope.readings(split_equation(latex)[1], True)[0]), self._symbols)

    def _add(self, label: str, make: Callable[[Any], Check], subject: Any, options: Options) -> Entry:
        from flexsym.audits.paper_scope import Check
        from flexsym.kernel.checker import TRUSTS

        options = _joined(self._shared, options)
        whole, repeat = label, 1
        while label in self._entries:
            label = f"{whole}#{(repeat := repeat + 1)}"
        wholes = {*(label.rsplit("/", k + 1)[0] for k in range(label.count("/")))} & set(self._entries)
        wholes |= {label for other in self._entries if other.startswith(label + "/")}
        if wholes - self._plans:
            raise InputError(f"{label}: a whole takes its verdict from its parts, and cannot be a statement itself")
        for trust in options.get("trusts", ()):
            if not trust.startswith(TRUSTS):
                raise InputError(f"{label}: `trusts` is a list of float, paper-bound, sympy:WHAT or prose:TEXT")
        earlier = options.get("inherits", {})
        options["inherits"] = {name: item if isinstance(item, Check) else make(item) for name, item in earlier.items()}
        self._entries[label] = Entry(label, make(subject), **options)
        return self._entries[label]

    def premise(self, label: str, latex: str, **options: Unpack[Options]) -> None:
        """A definition, an assumption or a condition: nothing to prove."""
        from flexsym.audits.formulas import premise

        self._add(label, premise, latex, options)

    def equation(
        self,
        label: str,
        latex: str,
        derived: Any = None,
        *,
        edits: Mapping[str, tuple[str, str]] | None = None,
        **options: Unpack[Options],
    ) -> None:
        """What stands after the first `=` must equal `derived`. With no `derived`, the whole relation must hold."""
        from flexsym.audits.formulas import formula

        self._add(label, lambda item: formula(latex, item, edits if item is derived else None), derived, options)

    def condition(
        self,
        label: str,
        latex: str,
        derived: Any,
        *,
        edits: Mapping[str, tuple[str, str]] | None = None,
        **options: Unpack[Options],
    ) -> None:
        """The printed relation must hold exactly when the derived relation does."""
        from flexsym.audits.formulas import formula

        self._add(label, lambda item: formula(latex, item, edits if item is derived else None, True), derived, options)

    def claim(self, label: str, statement: Any, **options: Unpack[Options]) -> None:
        """A theorem, a step of a proof or a claim in prose: a statement, or an argument such as `by_steps`."""
        from flexsym.audits.arguments import as_check

        self._add(label, as_check, statement, options).is_claim = True

    def lemma(self, number: str, statement: Any, **options: Unpack[Options]) -> None:
        self.claim(f"lemma-{number}", statement, **options)

    def number(
        self,
        label: str,
        printed: str,
        value: Any,
        data: Any = None,
        *,
        rounded: Mapping[Any, str] | None = None,
        truncated: bool | Iterable[str] = False,
        **options: Unpack[Options],
    ) -> None:
        """A number that the paper computed, against `value` at the exact `data` and the printed `rounded` inputs."""
        from flexsym.audits.numbers import number

        self._add(label, lambda item: number(printed, item, data, rounded, truncated), value, options)

    def plan(
        self,
        label: str,
        problem: Any,
        data: Mapping[Any, Any],
        plan: Mapping[Any, Any],
        objective: str,
        *,
        best: str | Callable[[], Certificate] | None,
        rival: Callable[[], Candidate] | None = None,
        near: float = 0,
        truncated: bool | Iterable[str] = False,
        **options: Unpack[Options],
    ) -> None:
        """A printed plan, as the parts `feasible`, `cost` and `optimal`. In `plan`, text is a rounded number.

        `best` is the model whose solver certifies the optimum, or a function that gives a Certificate, or None for a
        plan that is not called optimal. `rival` may give a feasible Candidate that is cheaper to find.
        For a plan that is only called near optimal, `near` is the share of the objective by which it may fall short.
        """
        from flexsym.audits.plans import printed_plan
        from flexsym.solvers.solution import solve

        def certified() -> Certificate:
            model = self.model(str(best))
            return solve(model, {p.name: data[p.name] for p in model.parameters}).certificate

        self._plans.add(label)
        source = certified if isinstance(best, str) else best
        self._add(
            label,
            lambda item: printed_plan(item, data, plan, objective, source, rival, truncated, near),
            problem,
            options,
        )
