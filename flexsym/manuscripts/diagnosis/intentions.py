"""The routes that the text rules out. By one of them, a link would be right for being what it is not said to be."""

from __future__ import annotations

import re

from flexsym.core import names
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family
from flexsym.manuscripts.context.allusions import aims_at_another, alludes_to, nouns_before
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.inquiries import query
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.suppositions import freed_names
from flexsym.manuscripts.diagnosis.plausibility import is_of_another_range, is_of_the_other_case, is_superseded
from flexsym.manuscripts.filtering.probes import Fit
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.games import Game
from flexsym.manuscripts.routes.kinds.identities import density_formulas
from flexsym.manuscripts.routes.kinds.namings import Naming
from flexsym.manuscripts.routes.kinds.replacements import Replaced, ReplacedEquation, replacements_in
from flexsym.manuscripts.routes.kinds.stationarity import Stationary, objectives_in
from flexsym.manuscripts.routes.route import Route
from flexsym.manuscripts.statements.manuscript import DISPLAY

_OPTIMISED = re.compile(r"imi[sz](?:e|es|ing) (?:[a-z]+ ){0,3}\$(\d+)")
_LOOKING_BACK = re.compile(
    r"classic|benchmark|without|compar|previous|earlier|recall|original|basic|same as|before", re.I
)


def ignores_a_citation(trial: Trial) -> bool:
    """Whether the formula would be shown as right for being something that the text does not say it is."""
    scope, route = trial.target.scope, trial.route
    cited, used = {fact.statement for fact in scope.cited}, {fact.statement for fact in route.sources}
    if scope.statement.directive.word == "from":
        return not cited <= used
    if isinstance(route, Game):  # it works out the best responses for itself
        cited -= {fact.statement for fact in scope.cited if fact.optimal and fact.standing == Standing.PROVED}
    substituting = route.chooses_its_subject and scope.cues.names_a_step and "substitute" in scope.cues.operations
    if substituting or (isinstance(route, Naming) and scope.cues.names_a_step):
        return not cited <= used
    if not route.chooses_its_subject or not route.steps or route.steps[0].fact.statement in cited:
        return False
    objective = family(route.steps[0].unknown)
    said = any(objective in families(node) for inline in scope.sentence.maths for node in inline.nodes)
    if said or scope.statement.joint not in ("", "=>"):
        return False  # the words name this one, or the citation may be for the formula beside it
    general = [fact for fact in scope.cited if not fact.particular and not fact.optimal]
    named = {family(fact.definition.head) for fact in general if fact.definition is not None}
    parts = families(route.steps[0].fact.relation)
    return bool(named) and not named & scope.with_reach(parts)


def _passes_over_the_row_before(trial: Trial) -> bool:
    """In the rows that solve an equation in one unknown, any other route that fits does so by chance."""
    scope, unknowns = trial.target.scope, families(trial.target.relation)
    before = scope.latest()
    if before is None or before.statement is None or before.statement.display != scope.statement.display:
        return False
    if len(unknowns) != 1 or families(before.relation) != unknowns or before.relation.args[0].op in QUANTITIES:
        return False
    return not any(fact.statement and fact.statement.display == scope.statement.display for fact in trial.route.sources)


def _is_circular(trial: Trial) -> bool:
    """Whether a definition would follow from the formula just before it, which it was stated to explain."""
    statement = trial.target.scope.statement
    explained = (fact.statement for fact in trial.route.sources if fact.statement is not None and fact.is_displayed)
    return statement.joint in ("where", "with") and any(other.display == statement.display for other in explained)


def _only_drops_marks(trial: Trial) -> bool:
    """Whether an equation such as L + M = L^* + M^* would hold for no other reason than that its marks are ignored."""
    route = trial.route
    bare = type(route) is Route and bool(route.renaming or route.steps) and not any(f.place for f in route.sources)
    return bare and trial.target.opening and trial.fit != Fit.NONE


def _is_spoken_of(part: Fact, whole: Fact, scope: FormulaScope) -> bool:
    """Whether the sentence has the part's name, a word that described it alone, or a word with its initial."""
    name = family(part.relation.args[0])
    if any(name in families(node) for inline in scope.sentence.maths for node in inline.nodes):
        return True
    said = set(re.findall("[a-z]{5,}", scope.statement.before.lower()))
    initial = names.split(name)[0][-1].lower()
    own = said - nouns_before(whole.statement)
    return bool(own & nouns_before(part.statement)) or any(word[0] == initial for word in own)


@query
def _is_not_the_objective(own: Fact, variable: str, scope: FormulaScope) -> bool:
    """Whether the words optimise another function by name, or this one is only a part of a later function."""
    name = family(own.relation.args[0])
    others = [fact for fact, _ in objectives_in(scope, variable) if family(fact.relation.args[0]) != name]
    said = _OPTIMISED.findall(scope.statement.before.rpartition(DISPLAY)[2])
    named = {family(node) for k in said for node in scope.sentence.maths[int(k)].nodes if node.op in QUANTITIES}
    if name in named or own in scope.cited:
        return False
    if any(family(fact.relation.args[0]) in named for fact in others):
        return True
    if not scope.cited and aims_at_another(scope.statement, own, others):
        return True
    for whole in (fact for fact in others if fact.position > own.position and fact.standing == Standing.GIVEN):
        terms = whole.relation.args[1].args if whole.relation.args[1].op == "add" else ()
        letters = [names.split(family(term))[0] for term in terms if term.op in ("sym", "apply")]
        is_a_term = any(term.op in ("sym", "apply") and family(term) == name for term in terms)
        players = letters.count(names.split(name)[0]) > 1  # as π_r and π_m, each of whom has an aim of their own
        if is_a_term and not players and not _is_spoken_of(own, whole, scope):
            return True
    return False


def _optimises_another_function(trial: Trial) -> bool:
    route, scope = trial.route, trial.target.scope
    if type(route) is not Stationary or not route.steps or route.steps[0].definition is None:
        return False
    own = route.steps[0].fact
    if _is_not_the_objective(own, route.variable, scope) or _optimises_a_sibling(own, trial):
        return True
    return not scope.ledger.is_open(own.path) and is_superseded(own, scope) and not _looks_back(trial)


def _looks_back(trial: Trial) -> bool:
    """Whether the words, or a label such as that of Q_0, may speak of an earlier model."""
    head = trial.target.printed.args[0]
    labelled = head.op != "sym" or trial.target.scope.symbols.plain(head.value) != head.value.removesuffix("_star")
    return labelled or bool(_LOOKING_BACK.search(trial.target.scope.sentence.words))


def _repeats_an_old_optimum(trial: Trial) -> bool:
    """Whether the words optimise a function that has changed, and the route only restates the earlier result."""
    route, scope, head = trial.route, trial.target.scope, trial.target.relation.args[0]
    source = next((fact for fact in route.sources if fact.place and fact.relation.args[0] == head), None)
    if route.chooses_its_subject or source is None or head.op != "sym":
        return False
    decision = scope.symbols.plain(head.value)
    if decision is None or "optimise" not in scope.cues.operations or scope.ledger.is_open(source.path):
        return False
    newer = (fact for fact, _ in objectives_in(scope, decision) if fact.position > source.position)
    changed = (fact for fact in newer if len(scope.definitions(family(fact.relation.args[0]))) > 1)
    return source not in scope.cited and not _looks_back(trial) and any(f.standing == Standing.GIVEN for f in changed)


def outdated_by(trial: Trial) -> Fact | None:
    """The formula just before the link, if that gives a name anew and the route still takes its earlier formula."""
    scope, latest = trial.target.scope, trial.target.scope.latest()
    if latest is None or latest.definition is None or latest.standing != Standing.GIVEN or latest.particular:
        return None
    alone = sum(other.display is not None for other in scope.sentence.statements) == 1 and not scope.statement.joint
    if not alone or scope.cited or latest in trial.route.sources or _LOOKING_BACK.search(scope.sentence.words):
        return None
    for old in (step.fact for step in trial.route.steps if step.definition is not None):
        rival = old.is_displayed and old.relation.args[0] == latest.relation.args[0] and is_superseded(old, scope)
        new_names = families(latest.relation) - families(old.relation)
        if rival and new_names and not any(map(scope.is_defined, new_names)) and old.conditions == latest.conditions:
            return None if alludes_to(scope.statement, old, latest) else latest
    return None


def _ignores_a_replacement(trial: Trial) -> bool:
    """Whether the route keeps a name that the words replace."""
    route, replaced = trial.route, replacements_in(trial.target.scope)
    if isinstance(route, Replaced | ReplacedEquation):  # a formula that is put in afterwards would keep it
        return any(step.fact.relation.free & replaced.keys() for step in route.steps)
    shown = families(trial.target.relation)
    return any(old in shown and not families(new) <= shown for old, new in replaced.items())


def _takes_a_total_for_granted(trial: Trial) -> bool:
    """Whether the link integrates a density that has a formula, and would be right for any density whatever."""
    unused = [fact for fact in density_formulas(trial.target) if fact not in trial.route.sources]
    return type(trial.route) is Route and bool(unused) and not families(trial.claim)


def _takes_the_other_case(trial: Trial) -> bool:
    scope = trial.target.scope
    return any(is_of_the_other_case(fact, scope) for fact in trial.route.sources if fact not in scope.cited)


def _labels(name: str) -> set[str]:
    _, subscript, marks = names.split(name)
    return {subscript, *(mark for mark in marks if mark.startswith("sup_"))} - {""}


def _optimises_a_sibling(own: Fact, trial: Trial) -> bool:
    """Whether T_2^* would be the optimum of C_1, although the text has a C_2."""
    scope, route, head = trial.target.scope, trial.route, trial.target.printed.args[0]
    if head.op != "sym" or not isinstance(route, Stationary) or own in scope.cited:
        return False
    wanted, objective = _labels(head.value) - _labels(route.variable), family(own.relation.args[0])
    others = (family(fact.relation.args[0]) for fact, _ in objectives_in(scope, route.variable))
    siblings = (name for name in others if names.split(name)[0] == names.split(objective)[0])
    return not wanted & _labels(objective) and any(wanted & _labels(name) for name in siblings)


def _fixes_what_is_free(trial: Trial) -> bool:
    """Whether the words claim it "for any Q", and the route puts in one value of Q."""
    freed = freed_names(trial.target.scope.sentence)
    fixed = (step.unknown for step in trial.route.steps if step.held and step.unknown.op == "sym")
    return any(symbol.value in freed and symbol.value in trial.target.printed.free for symbol in fixed)


def _proves_itself(trial: Trial) -> bool:
    """A formula does not prove its own repeat if it was not followed, or was given for another range."""
    same = (fact for fact in trial.route.sources if fact.relation == trial.target.relation)
    return any(fact.standing == Standing.OPEN or is_of_another_range(fact, trial.target.scope) for fact in same)


def mistakes_its_subject(trial: Trial) -> bool:
    """Whether the route is about another function, or another case, than the words or the labels speak of."""
    return _optimises_another_function(trial) or _takes_the_other_case(trial)


def is_ruled_out(trial: Trial) -> bool:
    if trial.route.premises() and _passes_over_the_row_before(trial):
        return True
    rules = (
        ignores_a_citation, _proves_itself, _is_circular, _only_drops_marks, mistakes_its_subject,
        _repeats_an_old_optimum, _ignores_a_replacement, _takes_a_total_for_granted, _fixes_what_is_free,
    )  # fmt: skip
    return any(rule(trial) for rule in rules)
