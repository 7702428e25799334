"""An asserted link that fails: the route that its author meant, why it may still be right, and that route's result."""

from __future__ import annotations

from contextlib import suppress

from flexsym.core import names
from flexsym.core.finding import Verdict
from flexsym.core.worker import Stopped
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import Node, make
from flexsym.manuscripts.algebra.averages import with_averages
from flexsym.manuscripts.algebra.quantities import QUANTITIES, contains, families, family, is_statistic, quantities
from flexsym.manuscripts.context.allusions import nouns_before
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.inquiries import query
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis.corrections import unmarked
from flexsym.manuscripts.diagnosis.edit_kinds import brings_its_own
from flexsym.manuscripts.diagnosis.plausibility import is_a_free_parameter, may_accuse
from flexsym.manuscripts.diagnosis.proofs import Abstraction, Prover
from flexsym.manuscripts.diagnosis.roles import AVERAGE, CHAIN, COMMENT, DERIVATIVE, LEMMA, LIMIT, SENTENCE, Role
from flexsym.manuscripts.diagnosis.rounding import is_in_another_unit, result_of
from flexsym.manuscripts.diagnosis.rulings import OWN_RESULT, Mend
from flexsym.manuscripts.diagnosis.slips import is_flat
from flexsym.manuscripts.diagnosis.specialisations import special_case
from flexsym.manuscripts.diagnosis.suspicion import is_too_slight
from flexsym.manuscripts.diagnosis.unspoken import fits_with_a_longer_sum, lone_calls, may_be_solved, moving_unseen
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.stationarity import Stationary, objectives_in
from flexsym.manuscripts.routes.route import FromEquation, Route
from flexsym.manuscripts.statements.manuscript import Link

_MAX_RESULT = 300  # nodes in a result that is still worth showing
_MANY = 3  # sources of a route
_LOOSE_SYMBOL = "it has a symbol that the text may relate to the others"


def _differs_in_parameters(trial: Trial) -> bool:
    """Whether all that the printed derivative has, and the true one lacks, are free parameters of its function."""
    scope, true = trial.target.scope, quantities(trial.claim.args[0])
    known = frozenset().union(*(families(fact.relation) for fact in trial.route.sources))
    extra = [quantity for quantity in trial.odd if quantity not in true]
    return all(q.op == "sym" and q.value in known and is_a_free_parameter(q.value, scope) for q in extra)


def _is_meant(trial: Trial, asserted: str) -> bool:
    scope, plain = trial.target.scope, type(trial.route) is Route
    cited, used = set(scope.cues.cited), {fact.statement for fact in trial.route.sources}
    if asserted == COMMENT:
        return cited <= used and (scope.statement.directive.word != "stationary" or isinstance(trial.route, Stationary))
    if asserted == LEMMA or not may_accuse(trial):
        return False
    if asserted == SENTENCE:
        stated = {statement for statement in cited if scope.ledger.of_statement.get(statement)}
        return plain and not trial.odd and len(cited & used) > 1 and stated <= used
    if asserted == LIMIT and not trial.claim.has("limit"):
        return False
    if not trial.odd:
        return plain or asserted == DERIVATIVE
    if not plain:
        return False
    left, right = trial.claim.args[:2]
    if asserted in (LIMIT, AVERAGE):
        return set(trial.odd) <= set(quantities(left)) and not left.has("opaque")
    if asserted == DERIVATIVE:  # what the derivative has lost need not stand on the right
        return bool(trial.route.sources and families(right)) and _differs_in_parameters(trial)
    return asserted == CHAIN and not trial.route.sources and not families(right) and is_flat(left, trial)


def meant_route(trials: list[Trial], role: Role) -> Trial | None:
    """The route that an asserted link means: it leaves no quantity over, and uses all that the sentence cites."""
    return next((trial for trial in trials if _is_meant(trial, role.asserted)), None)


def _is_restated(fact: Fact, trial: Trial) -> bool:
    """Whether a later row of the same display gives its name another formula, which was not shown to be the same."""
    own, head = fact.statement, fact.relation.args[0]
    later = (f for f in trial.target.scope.ledger.definitions.get(str(head.value), ()) if f.position > fact.position)
    return own is not None and any(
        other.statement is not None
        and other.statement.display == own.display
        and (other.relation.args[0], other.conditions) == (head, fact.conditions)
        and other.standing in (Standing.GIVEN, Standing.OPEN)
        for other in later
    )


def _is_one_of_many(fact: Fact, trial: Trial) -> bool:
    """Whether its name has had several formulas, as in a list of exercises, and may have yet another in words."""
    scope = trial.target.scope
    if fact.definition is None or fact in scope.cited or scope.ledger.is_open(fact.path):
        return False
    given = (other for other in scope.definitions(family(fact.definition.head)) if other.standing == Standing.GIVEN)
    return (
        len({other.path for other in given if other.definition and other.definition.head == fact.definition.head}) > 1
    )


def _has_a_rival_objective(route: Stationary, trial: Trial) -> bool:
    """Whether the words cite no objective, and the decision also stands in another function that they may mean."""
    scope = trial.target.scope
    used = families(route.equation).union(*(families(fact.relation) for fact in route.sources))
    rivals = [fact for fact, _ in objectives_in(scope, route.variable) if family(fact.relation.args[0]) not in used]
    letter = names.split(route.objective)[0]
    for fact in (fact for name in sorted(used) for fact in scope.mentions(name)):
        siblings = {name for name in families(fact.relation) if names.split(name)[0] == letter} - {route.objective}
        if siblings and (fact.definition is None or fact.particular):
            rivals.append(fact)  # another player's profit, in an equation that does not begin with it
    return bool(rivals) and not any(fact in scope.cited for fact in route.sources)


@query
def _has_several_values(name: str, scope: FormulaScope) -> bool:
    marked = [
        other for other in scope.symbols.uses if names.split(other)[:2] == names.split(name)[:2] and other != name
    ]
    return sum(bool(scope.definitions(other)) for other in marked) > 1


def _guessed_value(trial: Trial) -> str:
    """A plain name for which the route puts in a marked value that is not cited, where the text has several; or ""."""
    scope = trial.target.scope
    for step in trial.route.steps:
        if step.unknown.op != "sym" or step.fact in scope.cited:
            continue
        name = step.unknown.value
        if step.fact in scope.ledger.values.get(name, ()) and _has_several_values(name, scope):
            return str(name)
    return ""


def _restates_a_distant_formula(trial: Trial) -> bool:
    """Whether its only source is a formula for the same name, which was not proved and which the words do not cite."""
    scope, sources = trial.target.scope, trial.route.sources
    if len(sources) != 1 or sources[0].definition is None or sources[0] in scope.cited:
        return False
    same = family(sources[0].definition.head) == family(trial.target.relation.args[0])
    return same and sources[0].standing != Standing.PROVED and not sources[0].confirmed


def _brings_a_function(trial: Trial) -> bool:
    """Whether one side calls a function that no source has, as u'(c) may stand for the slope of a term ln c."""
    known = frozenset().union(*(families(fact.relation) for fact in trial.route.sources))
    return bool(known) and any(quantity.op == "apply" and family(quantity) not in known for quantity in trial.odd)


def _doubt_about_the_words(trial: Trial, role: Role) -> str:
    """They may take a step that the route does not."""
    route = trial.route
    if trial.target.scope.cues.simplifying and role.asserted == CHAIN:
        return "its words speak of a simplification"
    opened = [trial.target.printed, *(fact.relation for fact in route.sources)]
    if any(families(with_averages(node, trial.target.scope)) != families(node) for node in opened):
        return "it rests on what the words say of its random variables"
    cited = {fact.statement for fact in trial.target.scope.cited}
    if "substitute" in trial.target.scope.cues.operations and not cited <= {fact.statement for fact in route.sources}:
        return "its sentence puts in a formula that this route does not use"
    if role.asserted == LEMMA and _restates_a_distant_formula(trial):
        return "the formula that it restates may belong to another model"
    if name := _guessed_value(trial):
        return f"{name} may stand for another of its values"
    if isinstance(route, Stationary) and _has_a_rival_objective(route, trial):
        return "the text may optimise another function"
    if trial.odd and trial.target.scope.cues.varying:
        return "its words may speak of another case"
    cues = trial.target.scope.cues
    if (cues.reasoning or cues.extreme or cues.varying) and (case := special_case(trial)):
        return f"it holds if {case}, as its words may say"
    return ""


def _doubt_about_the_route(trial: Trial, role: Role) -> str:
    """It may hold fixed what moves, or rest on a source that does not apply."""
    route = trial.route
    if role.asserted == DERIVATIVE and any(step.equation and step.held for step in route.steps):
        return "an equation may make more than one of its quantities vary"
    if role.asserted == DERIVATIVE and (name := moving_unseen(trial) or trial.system.tied_symbol(trial.target.printed)):
        return f"{name} may move with the variable"
    scope = trial.target.scope
    if not scope.points.is_testable(trial.claim) and any(map(scope.is_defined, sorted(families(trial.claim)))):
        return "the routes through its definitions could not be tested"
    if any(part.op == "opaque" and not is_statistic(part) and part.value != "diff" for part in trial.claim.walk()):
        return "it holds a term that cannot be opened"
    if (role.asserted == CHAIN and lone_calls(trial)) or _brings_a_function(trial):
        return "the text may know the value of one of its functions"
    if any(step.equation is not None and step.fact.standing == Standing.OPEN for step in route.steps):
        return "the slip may lie in a source that was not followed"
    if any(_is_restated(step.fact, trial) for step in route.steps if step.definition is not None):
        return "a later formula gives one of its sources differently"
    if sum(fact.standing == Standing.CORRECTED for fact in route.sources) > 1:
        return "its sources may need other corrections"
    if any(_is_one_of_many(fact, trial) for fact in route.sources):
        return "one of its sources stands in an earlier section, for a name that the text defines in several ways"
    if any(fact.is_qualified and not fact.is_value for fact in route.sources):
        return "one of its sources holds only for the values that the words name"
    return ""


def _is_led_by_other_words(trial: Trial) -> bool:
    """Whether words lead to a derivative, and none of them says that it is being worked out."""
    scope = trial.target.scope
    worked_out = scope.cues.derived or scope.cues.operations & {"differentiate", "marginal"}
    return bool(nouns_before(scope.statement)) and not worked_out


def _doubt_without_an_edit(trial: Trial, role: Role) -> str:
    """No small edit shows that the author was on this route."""
    route = trial.route
    if role.asserted == DERIVATIVE and not set(trial.odd) <= set(quantities(trial.claim.args[0])):
        return _LOOSE_SYMBOL
    if any(fact.standing == Standing.CORRECTED for fact in route.sources):
        return "one of its sources may need another correction"
    bare_chain = role.asserted == CHAIN and not route.sources
    if (bare_chain or (role.asserted == DERIVATIVE and _is_led_by_other_words(trial))) and may_be_solved(trial):
        return "it may be an equation that is to be solved"
    if route.renaming or any(step.equation or (step.held and not step.fact.is_value) for step in route.steps):
        return "it may have been reached in another way"
    if any(fact.standing == Standing.OPEN for fact in route.sources):
        return "the slip may lie in a source that was not followed"
    if any(q.op in ("apply", "opaque") or (q.op == "index" and not q.args) for q in quantities(trial.claim)):
        return "the text may know more of its functions, sequences or expectations than any route does"
    if result_of(trial.target.printed.args[1]) is not None and not all(fact.is_displayed for fact in route.sources):
        return "its data may be other than those in the text before it"
    return ""


def _may_put_in_a_value(mend: Mend, trial: Trial) -> bool:
    """For a name that only the earlier side has, and that the edit drops or that no other formula has."""
    lost = (trial.target.printed.args[0].free & trial.claim.args[0].free) - families(trial.claim.args[1])
    dropped, uses = families(mend.printed) - families(mend.edited), trial.target.scope.symbols.uses
    return bool(trial.route.sources) and any(name in dropped or uses[name] == 1 for name in sorted(lost))


def doubt_about(trial: Trial, mends: list[Mend], role: Role, source: str, usual_reading: bool) -> str:
    """Why an asserted link that fails on this route may be right all the same; or ""."""
    if not usual_reading:
        return "it can be read in more than one way"
    if is_in_another_unit(trial, source):
        return "its number matches in another unit"
    if fits_with_a_longer_sum(trial, source):
        return "its sum may be meant to take in the terms after it"
    if doubt := _doubt_about_the_words(trial, role) or _doubt_about_the_route(trial, role):
        return doubt
    if not mends:
        return _doubt_without_an_edit(trial, role)
    loose = brings_its_own(mends[0], trial) or _may_put_in_a_value(mends[0], trial)
    return _LOOSE_SYMBOL if loose or is_too_slight(mends[0], trial, role) else ""


def is_suspect_without_an_edit(trial: Trial, role: Role) -> bool:
    """A step in which both sides have the very same quantities leaves little room for an unspoken relation."""
    if "approximate" in trial.target.scope.cues.operations:
        return False
    lost = bool(trial.odd) and role.asserted not in (LIMIT, AVERAGE)
    if role.asserted == DERIVATIVE and not set(trial.odd) <= set(quantities(trial.claim.args[0])):
        cues = trial.target.scope.cues
        lost = cues.varying or cues.equating or "optimise" in cues.operations or bool(moving_unseen(trial))
    if len(trial.route.sources) > _MANY and any(fact.standing == Standing.OPEN for fact in trial.route.sources):
        return False  # another route is likelier than a slip
    if lost or trial.route.renaming or any(step.equation is not None for step in trial.route.steps):
        return False
    called = any(step.definition and step.definition.parameters for step in trial.route.steps)
    if called and role.asserted == CHAIN and families(trial.claim) - families(trial.target.relation):
        return False  # the function's formula may be that of another model
    compound = [quantity for quantity in quantities(trial.claim) if quantity.op != "sym"]
    if any(not q.args or (q.op == "opaque" and not is_statistic(q)) for q in compound):
        return False
    one_of_each = len({family(quantity) for quantity in compound}) == len(compound)
    return one_of_each and bool(families(trial.target.printed.args[1])) and role.asserted != LEMMA


def _value_by(trial: Trial) -> Node | None:
    """What the route makes of the link's left side."""
    if isinstance(trial.route, FromEquation):
        head = trial.system(trial.route.read(trial.target.printed, trial.target)).args[0]
        equation = trial.system(trial.route.equation)
        solvable = head.op in QUANTITIES and contains(equation, head)
        return trial.target.scope.solved(equation, head) if solvable else None
    return trial.claim.args[0] if type(trial.route) is Route and trial.claim.op == "=" else None


def own_result(link: Link, trial: Trial, prover: Prover) -> list[Mend]:
    """Where no small edit works: the right side that the route itself gives, if that is proved."""
    printed = trial.target.printed
    with suppress(GiveUp, Stopped):
        if (value := _value_by(trial)) is None:
            return []
        abstract = Abstraction([value], freely=True)
        tidy = prover.call("flexsym.manuscripts.diagnosis.results:tidied", abstract(value))
        for form in (tidy.put(abstract.meanings), value):
            edited = make(printed.op, printed.args[0], unmarked(form))
            if form.size >= _MAX_RESULT or edited.args[0] == edited.args[1]:
                continue
            if prover.prove(trial, trial.claim_for(edited)).verdict == Verdict.PROVED:
                return [Mend(link, printed, (1,), edited.args[1], edited, OWN_RESULT)]
    return []
