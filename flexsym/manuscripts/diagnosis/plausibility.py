"""Whether the author plausibly took a route, so that a link may be blamed for missing it."""

from __future__ import annotations

from contextlib import suppress

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import NEGATION, Node
from flexsym.manuscripts.algebra.quantities import families, family, quantities
from flexsym.manuscripts.context.allusions import is_no_private_optimum
from flexsym.manuscripts.context.cues import Derived
from flexsym.manuscripts.context.facts import Fact, Standing
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.context.symbols import differentiated_name
from flexsym.manuscripts.diagnosis.edit_kinds import is_a_restatement
from flexsym.manuscripts.diagnosis.roles import Role
from flexsym.manuscripts.routes.exploration import Trial
from flexsym.manuscripts.routes.kinds.hessians import Hessian
from flexsym.manuscripts.routes.kinds.stationarity import Stationary
from flexsym.manuscripts.routes.route import FromEquation, Route, Target
from flexsym.manuscripts.statements.manuscript import DISPLAY

_NEAR = 3  # statements
_SHORT = 1.3  # the cost of a route
_TELLING = 4  # quantities, with which two formulas seldom agree by chance


def is_superseded(fact: Fact, scope: FormulaScope) -> bool:
    """Whether the open sections have since given its name another meaning."""
    if fact.definition is None or fact in scope.cited or fact in scope.local:
        return False
    later = (
        f for f in scope.definitions(family(fact.definition.head)) if f.position > fact.position and not f.is_value
    )
    return any(
        f.standing == Standing.GIVEN
        and (f.is_displayed or f.position < scope.ledger.position)
        and scope.ledger.is_open(f.path)
        and f.definition is not None
        and (f.definition.head, f.definition.ends) == (fact.definition.head, fact.definition.ends)
        and f.relation != fact.relation
        and f.statement is not fact.statement
        for f in later
    )


def _bounds(conditions: tuple[Node, ...]) -> frozenset[Node]:
    """The ends and the variable of a range such as 0 <= t <= T; nothing for any other conditions."""
    sides = frozenset(side for condition in conditions for side in condition.args)
    return sides if len(conditions) == 2 and len(sides) == 3 else frozenset()


def _orders(conditions: tuple[Node, ...]) -> set[tuple[Node, ...]]:
    """The smaller side and the greater one of each inequality."""
    return {one.args if "<" in one.op else one.args[::-1] for one in conditions if one.op in ("<", "<=", ">", ">=")}


def _was_given_for(fact: Fact, name: Node, value: Node, scope: FormulaScope) -> bool:
    """Whether the clause that leads to it gives a name this value."""
    near = (case for case in scope.definitions(name.value) if case.position == fact.position)
    cases = (case.statement for case in near if case.relation.args == (name, value))
    words = fact.statement.before if fact.statement is not None else ""
    leads = (case.before for case in cases if case is not None and case.display is None and case.before)
    return any(words.startswith(lead) and DISPLAY not in words.removeprefix(lead) for lead in leads)


def is_of_the_other_case(fact: Fact, scope: FormulaScope) -> bool:
    """Whether it was given for T > M alone, and the formula stands under T < M; or for γ = 1, and under γ ≠ 1."""
    for name, value in (one.args for one in scope.conditions if one.op == "!=" and one.args[0].op == "sym"):
        if fact.definition is not None and _was_given_for(fact, name, value, scope):
            return True
    stated = _orders(fact.conditions)
    if fact.definition is None or len(stated) != 1 or not stated.isdisjoint(own := _orders(scope.conditions)):
        return False
    return stated.pop()[::-1] in own


def is_of_another_range(fact: Fact, scope: FormulaScope) -> bool:
    """Whether it was given for i ≤ n, and the formula's sentence speaks of i > n, even after the formula."""
    spoken = tuple(scope.symbols.canonical(node) for item in scope.sentence.maths for node in item.nodes)
    own = _orders((*scope.conditions, *spoken))
    return any(order[::-1] in own and order not in own for order in _orders(fact.conditions))


def _is_another_piece(fact: Fact, target: Target) -> bool:
    """Whether it holds on one range, and the formula names another, or does not say which of several it means."""
    scope, own = target.scope, _bounds(fact.conditions)
    opposed = {Node(NEGATION[one.op], one.args) for one in fact.conditions if one.op in NEGATION}
    if not opposed.isdisjoint(scope.conditions) or is_of_the_other_case(fact, scope):
        return True
    if not own or fact in scope.cited:
        return False
    if fact.definition is None:
        return _bounds(scope.conditions) not in (own, frozenset())
    others = {_bounds(other.conditions) for other in scope.definitions(family(fact.definition.head))}
    named = {part for node in (target.relation, *scope.conditions) for part in node.walk()}
    return bool((others | {_bounds(scope.conditions)}) - {own, frozenset()}) and not own <= named


def _passes_over_a_derivative(trial: Trial) -> bool:
    """Whether the route works out a derivative that the text has stated, perhaps under a constraint, in its own way."""
    target, used = trial.target, trial.route.sources
    rates = [quantity for quantity in quantities(target.relation) if differentiated_name(quantity) is not None]
    if target.opening:
        return False
    for rate in rates:
        facts = target.scope.definitions(family(rate))
        stated = [fact for fact in facts if fact.definition and fact.definition.head == rate and not fact.is_value]
        stated = [fact for fact in stated if fact.statement is not target.scope.statement]
        if stated and any(fact in used for fact in facts) and not any(fact in used for fact in stated):
            return True
    return False


def _leaves_its_display(trial: Trial) -> bool:
    """Whether a row in one unknown is set against another example's equation, and not against the rows above it."""
    statement = trial.target.scope.statement
    if statement.joint != "row" or len(families(trial.target.relation)) != 1 or type(trial.route) is not FromEquation:
        return False
    return all(fact.statement is None or fact.statement.display != statement.display for fact in trial.route.sources)


def _has_no_interior_optimum(trial: Trial) -> bool:
    """Whether an optimum is sought in a variable in which the objective is linear, as a margin is in a cost."""
    route = trial.route
    slopes = [step.equation.args[0] for step in route.steps if step.fact in route.extra and step.equation is not None]
    if not isinstance(route, Stationary) or route.origin:
        return False
    if not slopes and route.read(trial.target.printed, trial.target).args[0].value != route.variable:
        return False
    unsolved = Route(steps=tuple(step for step in route.steps if not step.held))
    with suppress(GiveUp):
        system = unsolved.system(trial.target)
        for slope in (slope for slope in (*slopes, route.equation.args[0]) if slope.op == "diff"):
            bend = system(Node("diff", (slope,), slope.value))
            if not slope.value.startswith(("lambda", "mu")) and not trial.target.scope.points.value(bend).any():
                return True
    return False


def is_from_another_example(fact: Fact, scope: FormulaScope) -> bool:
    """Whether it belongs to an example, from which the text has since moved on.

    An example gives a symbol a number. In the prose it may also give it another symbol, or give a function a formula
    with no parameters, as in "let U(x, y) = xy".
    """
    example = fact.definition
    if example is None or fact in scope.cited or fact in scope.local or scope.ledger.is_open(fact.path):
        return False
    if fact.is_value:
        return example.head.op == "sym"
    if fact.is_displayed or scope.ledger.position - fact.position <= _NEAR:
        return False
    if example.head.op == "apply" or fact.unwritten:
        return families(example.body) <= set(example.parameters) | (scope.symbols.variables - {family(example.head)})
    return example.head.op == example.body.op == "sym"


def is_the_row_above(fact: Fact, trial: Trial) -> bool:
    """Whether the link has the left side of the row above it, and so goes on with that row's calculation."""
    scope, above = trial.target.scope, fact.statement
    if above is None or scope.statement.joint != "row" or above.display != scope.statement.display:
        return False
    plain = not (above.conditions or above.remarked or scope.statement.conditions or scope.statement.remarked)
    next_to = scope.ledger.position - fact.position == 1 and fact.relation.args[0] == trial.target.relation.args[0]
    return plain and next_to


def _unsigned(node: Node) -> Node:
    return node.rewrite(lambda part: part.args[0] if part.op == "neg" else part)


def _is_a_row_of_a_list(trial: Trial) -> bool:
    """Whether it differs from the row above in its signs alone, as a second root does. No calculation does that."""
    above = (fact for fact in trial.route.sources if is_the_row_above(fact, trial))
    return any(_unsigned(fact.relation) == _unsigned(trial.target.relation) for fact in above)


def _takes_another_optimum(trial: Trial) -> bool:
    """Whether the words optimise anew, and the route merely puts in the decision's value at an earlier optimum."""
    head, cues = trial.target.relation.args[0], trial.target.scope.cues
    taken = any(
        step.unknown == head and step.fact.relation.args[0] != head and step.definition for step in trial.route.steps
    )
    return taken and "optimise" in cues.operations


def _optimises_another_decision(trial: Trial) -> bool:
    """Whether a formula for q^* is set against the condition in some other decision, with none in q itself."""
    route, head = trial.route, trial.target.relation.args[0]
    if not isinstance(route, Stationary) or head.op not in ("sym", "index") or not is_starred(head.value):
        return False
    decision = names.split(head.value)[0]
    varied = [route.variable, *(step.fact.place for step in route.steps if step.fact in route.extra)]
    is_the_value = decision == names.split(route.objective)[0]
    return not is_the_value and not any(name.startswith(decision) for name in varied)


def is_recast(trial: Trial) -> bool:
    """Whether the words bring in a new circumstance, and the route merely says one earlier formula again."""
    route, target = trial.route, trial.target
    if not target.scope.cues.recasting or target.scope.cited or not target.opening:
        return False
    subject = differentiated_name(target.relation.args[0])
    if subject is not None and target.scope.general(family(subject)) is not None:
        return False  # the derivative of a formula is worked out
    if len(route.sources) != 1 or type(route) not in (Route, FromEquation):
        return False
    return is_a_restatement(trial) or bool(trial.odd)


def may_accuse(trial: Trial) -> bool:
    """Whether the author plausibly took this route. Facts from far apart can be combined to come near anything."""
    scope, route = trial.target.scope, trial.route

    def is_at_hand(fact: Fact) -> bool:
        near = scope.ledger.position - fact.position <= _NEAR and scope.ledger.is_open(fact.path)
        return near or fact in scope.cited or fact in scope.local or fact in route.extra

    solved = [step.fact for step in route.steps if step.equation is not None]
    remote = [fact for fact in solved if not is_at_hand(fact)]
    if len(remote) > 1 or any(fact.standing != Standing.GIVEN or fact.passing for fact in remote):
        return False
    if any(
        not fact.is_displayed and not scope.ledger.is_open(fact.path) and fact.definition is None for fact in remote
    ):
        return False  # an equation in the prose of another section is seldom a law
    conventional = any(f.unwritten and not f.is_value and not f.relation.args[1].has("diff") for f in route.sources)
    if trial.target.opening and scope.cues.derived < Derived.SURELY and conventional:
        return False
    if isinstance(route, Stationary) and route.steps and is_no_private_optimum(scope.statement, route.steps[0].fact):
        return False
    if _takes_another_optimum(trial) or _optimises_another_decision(trial) or is_recast(trial):
        return False
    if route.objection or _leaves_its_display(trial) or _is_a_row_of_a_list(trial) or _has_no_interior_optimum(trial):
        return False
    if len(route.sources) > 1 and any(
        is_at_hand(fact) and fact.statement is not scope.statement for fact in trial.faults
    ):
        return False  # the slip just before may have another correction, from which this follows
    if any((fact.passing and not is_at_hand(fact)) or is_from_another_example(fact, scope) for fact in route.sources):
        return False
    if any(is_superseded(step.fact, scope) for step in route.steps if step.definition is not None):
        return False
    if any(_is_another_piece(fact, trial.target) for fact in route.sources) or _passes_over_a_derivative(trial):
        return False
    named = scope.cues.names_a_step and scope.cited and not route.chooses_its_subject
    if named and not set(scope.cited) & set(route.sources):
        return False  # the sentence says that it comes from elsewhere
    closed = [fact for fact in route.starts if not scope.ledger.is_open(fact.path) and fact not in scope.cited]
    recalled = "boundary" in scope.cues.operations
    return not trial.fixed and not (closed and type(route) is FromEquation and not recalled)


def is_a_free_parameter(name: str, scope: FormulaScope) -> bool:
    """Whether no formula gives the name a value, or ties it to others in an equation."""
    equations = [fact for fact in scope.mentions(name) if fact.relation.op == "="]
    return not scope.definitions(name) and all(fact.definition is not None for fact in equations)


def is_a_plain_rearrangement(trial: Trial, role: Role) -> bool:
    """Whether the text derives the link from the one equation just before it or cited, and both have the same names."""
    scope, route = trial.target.scope, trial.route
    if type(route) is not FromEquation or route.steps or trial.target.printed.op != "=" or not may_accuse(trial):
        return False
    (source,), cues = route.origin, scope.cues
    shown, known = (set(quantities(camp)) for camp in route.camps(trial.target, trial.system))
    solved = "solve" in cues.operations or scope.statement.joint == "=>"
    if not (shown == known or (solved and len(shown) > 1 and shown < known and len(known - shown) == 1)):
        return False
    if cues.varying or cues.simplifying or cues.operations - {"solve"} or any(q.op != "sym" for q in known):
        return False
    at_hand = scope.cited == [source] or (not scope.cited and scope.ledger.position - source.position == 1)
    return at_hand and role.derived == Derived.SURELY and source.standing != Standing.FAULTY


def is_a_plain_derivation(trial: Trial, role: Role) -> bool:
    """Whether the text derives the link, and a short route from sound formulas has the very same quantities.

    A formula with two slips is no small edit from its route. But a right one that its route does not give nearly
    always has a quantity more or less than the route has. An optimum or a determinant may also have lost a parameter.
    """
    scope, route, cues = trial.target.scope, trial.route, trial.target.scope.cues
    if trial.target.printed.op != "=" or route.cost > _SHORT or not route.sources or not may_accuse(trial):
        return False
    supposed = cues.conditional and "optimise" not in cues.operations
    if cues.varying or cues.simplifying or supposed or "approximate" in cues.operations:
        return False
    optimum = route.chooses_its_subject and "optimise" in cues.operations and role.derived > Derived.NOT
    if role.derived < Derived.SURELY and not optimum:
        return False
    if any(step.equation is not None for step in route.steps) or not set(scope.cues.cited) <= _statements(
        route.sources
    ):
        return False
    sound = all(fact.standing in (Standing.GIVEN, Standing.PROVED) and not fact.approximate for fact in route.sources)
    near = any(scope.ledger.position - fact.position <= _NEAR or fact in scope.cited for fact in route.sources)
    sound = sound and sum(not fact.is_displayed for fact in route.sources) <= 1
    shown = quantities(trial.target.relation)
    if not sound or not near or trial.claim.has("opaque", "sum", "integral"):
        return False
    solved = isinstance(route, Stationary) and scope.ledger.values.get(route.variable)  # so this is another optimum
    starred = optimum and any(map(is_starred, families(trial.target.printed.args[0])))
    if (starred or isinstance(route, Hessian)) and not solved and _has_only_lost_parameters(trial):
        return len(shown) > 1
    return not trial.odd and len(shown) >= _TELLING


def _has_only_lost_parameters(trial: Trial) -> bool:
    """Whether the route's result has free parameters that the formula lacks, and the formula has none of its own."""
    scope, shown = trial.target.scope, families(trial.route.read(trial.target.printed, trial.target).args[1])
    lost = [q.value for q in trial.odd if q.op == "sym" and q.value not in shown | scope.symbols.decisions]
    return bool(shown) and 0 < len(lost) == len(trial.odd) <= 2 and all(is_a_free_parameter(n, scope) for n in lost)


def _statements(facts: list[Fact]) -> set[object]:
    return {fact.statement for fact in facts}
