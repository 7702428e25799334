"""File what a statement establishes, as it is printed and as it is corrected, for the formulas that come later."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from flexsym.core.finding import Verdict
from flexsym.core.names import is_starred
from flexsym.kernel.terms import RELATIONS, ZERO, Node, make, sym
from flexsym.manuscripts.algebra.insertion import Definition
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.inquiries import inquiring
from flexsym.manuscripts.context.labels import instances
from flexsym.manuscripts.context.ledger import LEMMAS, Ledger
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.context.verbal import likewise_per_head, marginal_utilities
from flexsym.manuscripts.diagnosis.aims import file_problem
from flexsym.manuscripts.diagnosis.reservations import unfollowed_among
from flexsym.manuscripts.diagnosis.rulings import Ruling
from flexsym.manuscripts.document.sources import Sources
from flexsym.manuscripts.routes.kinds.games import Game
from flexsym.manuscripts.routes.kinds.stationarity import ZeroSlope
from flexsym.manuscripts.routes.route import FromEquation
from flexsym.manuscripts.statements.manuscript import Link, Statement

_TAKEN_POSITIVE = re.compile(r"which (?:we (?:take|assume|suppose)|is (?:taken|assumed))(?: to be| is)? positive")
# After these words, "x = a" says where a series is taken.
_CENTRING = re.compile(r"\b(?:about|around|near|close to)(?: the point)?\W*$")


def place_of(link: Link, statement: Statement, sources: Sources) -> str:
    """How a finding refers to a formula: by its printed number, its label, or its line."""
    line = sources.place(link.offset)[1]
    if statement.display is None:
        return f"{sources.original(link.text)} on line {line}"
    if link.number:
        return f"({link.number})"
    return f"line {line}" if link.label.startswith("line-") else link.label


def _is_identity(ruling: Ruling) -> bool:
    return (
        ruling.finding.verdict == Verdict.PROVED
        and not ruling.sources
        and ruling.trial is not None
        and not ruling.trial.route.premises()
    )


def _relations(statement: Statement, rulings: list[Ruling]) -> Iterator[tuple[int, Node, Node | None]]:
    """By link: what the statement says, and that as corrected. A chain equates its head with each later side."""
    links = statement.links
    head = links[0].readings[0].args[0] if links[0].readings and links[0].readings[0].op in ("=", "~") else None
    approximate = False
    for k, (link, ruling) in enumerate(zip(links, rulings, strict=True)):
        if not link.readings or link.readings[0].op not in RELATIONS:
            continue
        printed = link.readings[0]
        if ruling.trial is not None and any(reading is ruling.trial.target.printed for reading in link.readings):
            printed = ruling.trial.target.printed
        if printed.op not in ("=", "~"):
            head = None
        approximate |= printed.op == "~"
        condition = k > 0 and ruling.finding.verdict == Verdict.PREMISE
        following = links[k + 1].readings[0] if k + 1 < len(links) and links[k + 1].readings else None
        passed = (
            0 < k < len(links) - 1 and following is not None and following.op == "=" and _is_identity(rulings[k + 1])
        )
        if (
            k > 0
            and head is not None
            and not (condition and printed.args[1] == ZERO)
            and not (passed and not ruling.is_flagged)
        ):
            op = "~" if approximate else "="
            yield k, make(op, head, printed.args[1]), ruling.corrected and make(op, head, ruling.corrected.args[1])
        if (
            (k == 0 or head is None or not ruling.finding.verdict.sound)
            and not _is_identity(ruling)
            or printed.op == "~"
            and k == 0
        ):
            yield k, printed, ruling.corrected
        elif k > 0 and printed.args[0].op in QUANTITIES:
            yield k, printed, None


def _is_optimal(ruling: Ruling) -> bool:
    """Whether it comes from setting a derivative to zero, or from what does."""
    route = ruling.trial.route if ruling.trial else None
    if not isinstance(route, FromEquation):
        return isinstance(route, Game)
    stationary = differentiated_name(route.equation.args[0]) is not None and route.equation.args[1] == ZERO
    stationary = stationary or isinstance(route, ZeroSlope)
    return stationary or any(fact.optimal or _is_a_condition_of_optimum(fact) for fact in route.origin)


def _is_a_condition_of_optimum(fact: Fact) -> bool:
    opening = fact.statement.links[0].readings if fact.statement else []
    return fact.relation.args[1] == ZERO and bool(opening) and differentiated_name(opening[0].args[0]) is not None


def _is_solved_for(name: str, scope: FormulaScope) -> bool:
    """Whether a symbol that earlier formulas left free is now derived, and so not defined."""
    used = any(fact.is_displayed for fact in scope.ledger.mentions.get(name, ()))
    return used and scope.cues.derived == Derived.SURELY and scope.general(name) is None


def _holds_at_one_point(definition: Definition, ruling: Ruling, scope: FormulaScope) -> bool:
    """Whether it is a condition such as u'(c) = p or F(Q) = 1/2, which says nothing of the function elsewhere."""
    named = families(definition.body)
    constant = scope.with_reach(named).isdisjoint(definition.parameters)
    if "'" in str(definition.head.value):
        return _is_optimal(ruling) or (constant and definition.body.has("apply"))
    return (
        constant
        and definition.head.op == "apply"
        and ((definition.distribution and definition.ends == (None, None)) or ruling.standing != Standing.GIVEN)
    )


def _is_a_constant_piece(fact: Fact) -> bool:
    """Whether it gives a function one value on a range that only the words name, as "g(i) = 0 otherwise" does."""
    piece = fact.definition
    return piece is not None and bool(piece.parameters) and not families(piece.body) and fact.is_qualified


def _equates_two_results(fact: Fact, scope: FormulaScope) -> bool:
    """Whether the text sets equal two names that have formulas, as in "at which K^* = Q^*". That defines neither."""
    stated = not fact.is_displayed or fact.standing in (Standing.GIVEN, Standing.OPEN)
    named = stated and all(side.op == "sym" for side in fact.relation.args)
    return named and all(
        any(f.is_displayed and not f.is_value for f in scope.definitions(s.value)) for s in fact.relation.args
    )


def _entries_of(fact: Fact, ledger: Ledger) -> list[Fact]:
    """The equations that one between two columns of the same length amounts to."""
    if fact.closed is None or fact.relation.op != "=":
        return []
    left, right = fact.closed.args
    if not (left.op == right.op == "matrix" and left.value == right.value and left.value[1] == 1):
        return []
    found = []
    for k, sides in enumerate(zip(left.args, right.args, strict=True)):
        row = ledger.fact(make("=", *sides), fact.place)
        found.append(
            replace(fact, relation=row.relation, closed=row.closed, definition=row.definition, instance=(str(k),))
        )
    return found


def facts_of(scope: FormulaScope, rulings: list[Ruling], sources: Sources) -> list[Fact]:
    statement, found = scope.statement, []
    for k, printed, corrected in _relations(statement, rulings):
        link, ruling = statement.links[k], rulings[k]
        standing = ruling.standing
        if standing == Standing.PROVED and k > 0:
            standing = rulings[0].standing if rulings[0].standing != Standing.FAULTY else standing
        fault = link if ruling.is_flagged else ruling.inherits
        if k and standing == Standing.GIVEN and rulings[k - 1].standing == Standing.FAULTY:  # as in f' = slip = 0
            before = rulings[k - 1]
            standing, fault = Standing.FAULTY, before.inherits or statement.links[k - 1]
            if before.corrected is not None and printed.args[0] == statement.links[k - 1].readings[0].args[1]:
                corrected = make(printed.op, before.corrected.args[1], printed.args[1])
        for relation, kind in ((printed, standing), (corrected, Standing.CORRECTED)):
            if relation is not None and relation.args[0] != relation.args[1]:
                fact = scope.ledger.fact(relation, place_of(link, statement, sources), scope.conditions)
                fact.link, fact.statement, fact.standing = link, statement, kind
                fact.fault = fault
                fact.unfollowed = tuple(
                    unfollowed_among([source for one in rulings[: k + 1] for source in one.sources])
                )
                if _is_a_constant_piece(fact):
                    continue
                if _equates_two_results(fact, scope):
                    fact.definition = None
                supposed = [source for source in ruling.sources if source.is_value and not source.opens_scope]
                restated = fact.definition is not None and scope.general(family(fact.definition.head)) is not None
                fact.special = restated and any(not source.is_displayed for source in supposed)
                if fact.definition is not None and _holds_at_one_point(fact.definition, rulings[0], scope):
                    fact.definition = replace(fact.definition, parameters=())
                if fact.definition is not None:
                    name = family(fact.definition.head)
                    fact.optimal = _is_optimal(rulings[0]) or is_starred(name)
                    solved = _is_optimal(rulings[0]) or _is_solved_for(name, scope)
                    fact.particular |= solved and scope.symbols.plain(name) is None and fact.definition.head.op == "sym"
                found += [fact, *_entries_of(fact, scope.ledger)]
    return found


def _as_response(fact: Fact, decision: str, ledger: Ledger) -> Fact:
    """What a reaction function R(y) = ... says of the decision that it was shown to give: x = ..."""
    plain = ledger.fact(make("=", sym(decision), fact.relation.args[1]), fact.place)
    return replace(fact, relation=plain.relation, closed=plain.closed, definition=plain.definition, particular=True)


def _last_side(statement: Statement, ruling: Ruling) -> Node | None:
    readings = statement.links[-1].readings
    if not readings or ruling.standing == Standing.FAULTY:
        return None
    if not readings[0].is_statement:
        return readings[0]
    return readings[0].args[1] if readings[0].op == "=" and readings[0].args[1] != ZERO else None


def file_statement(scope: FormulaScope, rulings: list[Ruling], sources: Sources) -> None:
    ledger, statement, sentence = scope.ledger, scope.statement, scope.sentence
    if statement.display is not None and statement.goal != "subject to":
        ledger.last_expression = _last_side(statement, rulings[-1])
    if statement.tending or (statement.display is None and _CENTRING.search(statement.before)):
        return
    trial = rulings[0].trial
    renaming = dict(trial.route.renaming) if trial and rulings[0].standing != Standing.OPEN else {}
    with inquiring():
        facts = facts_of(scope, rulings, sources)
    for fact in facts:
        value_of = renaming.get(family(fact.definition.head)) if fact.definition and fact.optimal else None
        ledger.add(fact, sentence, value_of)
        if value_of is not None and fact.definition is not None and fact.definition.head.op == "apply":
            ledger.add(_as_response(fact, value_of, ledger), sentence)
        for instance in instances(fact, ledger):
            ledger.add(instance, sentence)
        if fact.relation.op == "=" and fact.standing == Standing.GIVEN:
            conventions = likewise_per_head(fact.relation, sentence, ledger.symbols)
            for relation in (*conventions, *marginal_utilities(fact.relation, ledger.symbols)):
                if not ledger.definitions.get(family(relation.args[0])):
                    ledger.add_unwritten(relation, sentence)
        if (
            fact.definition is not None
            and fact.is_displayed
            and _TAKEN_POSITIVE.search(statement.before + statement.after)
        ):
            ledger.add_range(make(">", fact.definition.head, ZERO), True, sentence)
        concluded = sentence.theorem is not None and sentence.theorem.kind in LEMMAS
        if fact.relation.op != "=" and fact.is_displayed and fact.standing == Standing.GIVEN and not concluded:
            ledger.add_range(fact.relation, not scope.cues.conditional or scope.cues.giving, sentence)
    file_problem(scope, facts, place_of(statement.links[0], statement, sources))
    for ruling in rulings:
        if ruling.finding.verdict.sound:
            for fact in ruling.sources:
                fact.confirmed = True


def note_unread(ledger: Ledger, statement: Statement) -> None:
    """A name whose latest definition is skipped or unread may no longer mean what its earlier definition says."""
    link = statement.links[0]
    if link.readings and statement.directive.word != "skip":
        return
    left = link.text.string.partition("=")[0]
    try:
        head = statement.read(left)[0] if "=" in link.text.string else ZERO
    except ValueError:
        return
    if head.op in QUANTITIES and differentiated_name(head) is None:
        ledger.unread.update(dict.fromkeys(families(head) - head.free | {family(head)}, ledger.position))
