"""Write a quantity in terms of the data alone, by putting in a draft's formulas.

A name may have several formulas, and a decision may be fixed by a formula, an equation or an optimum. Each of these is
an *option*. One `Resolution` takes the likeliest option that works for each name, except where `picks` names another.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from flexsym.core import names
from flexsym.drafts.draft_laws import DRAWN, Law, expectation
from flexsym.drafts.formulary import Formula, Tag, tag_of
from flexsym.drafts.members import MOST_TERMS
from flexsym.drafts.objectives import Evidence, Objective, Objectives
from flexsym.drafts.recipes import Recipe, Solve
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.derivatives import slope
from flexsym.kernel.terms import ENDLESS, INEQUALITIES, ONE, RANGES, ZERO, Node, fresh, make, minus, sym
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.context.symbols import is_starred, plainer_names
from flexsym.manuscripts.diagnosis.rulings import in_words

_MAX_WORK = 5000  # terms that one resolution may expand
_MAX_SIZE = 40_000  # nodes in a term
_RETRIES = 6  # of a name that failed, as it may have only because it was needed for itself
_KEPT = 6  # formulas of one name, and equations for one unknown
_INVERSE = "_sup_{-1}"
_FAULTY, _SPECIAL = 20, 8  # what an option costs if it holds a slip, or is for a special case


class Unresolved(Exception):
    """A name has no value and no formula that works."""


@dataclass(frozen=True)
class Scope:
    held: frozenset[str] = frozenset()  # names that stay as they are: bound variables, arguments and unknowns
    tag: Tag = frozenset()
    active: frozenset[Hashable] = frozenset()  # the names that are being resolved
    solving: bool = False  # inside an equation or an objective, where nothing more is solved for

    def holding(self, *more: str) -> Scope:
        return replace(self, held=self.held | set(more))


class Option(NamedTuple):
    cost: float
    key: Hashable
    run: Callable[[], Node]


class Guess(NamedTuple):
    """In the trail of a resolution: one name was taken for another."""

    name: str


def key_of(quantity: Node) -> str:
    """The name under which the data hold a quantity: `Q`, or `E[p]`."""
    return str(quantity.value) if quantity.op == "sym" else str(quantity)


def _name_of(quantity: Node) -> str:
    """A function's is without its arguments."""
    return str(quantity.value) if quantity.op == "apply" else key_of(quantity)


class Resolution:
    def __init__(
        self,
        objectives: Objectives,
        laws: list[Law],
        known: frozenset[str],
        unknowns: dict[Hashable, tuple[str, ...]],
        picks: Mapping[str, Hashable] | None = None,
        as_printed: bool = False,
        earliest: bool = False,
    ) -> None:
        """`unknowns` names the unknowns of each solve. Resolutions that share it give equal solves equal names.

        A name takes its latest formula, or with `earliest` its first, since the later ones may be for a variant.
        """
        self.objectives, self.formulary, self.symbols = objectives, objectives.formulary, objectives.symbols
        self.laws, self.known, self.unknowns = laws, known, unknowns
        self.picks, self.as_printed, self.earliest = picks or {}, as_printed, earliest
        self.untried: dict[str, list[Option]] = {}  # for each name that was met, the options after the one taken
        self.missing: set[str] = set()
        self.trail: list[Formula | Solve | Guess] = []
        self._done: dict[Hashable, tuple[Node, list[Formula | Solve | Guess]]] = {}
        self._optima: dict[Hashable, tuple[Solve, list[Formula | Solve | Guess]]] = {}
        self._failures: Counter[Hashable] = Counter()
        self._lacking: dict[Hashable, set[str]] = {}  # what was missing when a name last failed
        self._plan_uses = 0  # how often the plan at hand has had a say in a choice
        self.work = 0  # terms expanded

    def recipe(self, quantity: Node, tag: Tag = frozenset(), held: frozenset[str] = frozenset()) -> Recipe:
        self.trail, self.work = [], 0
        self._failures.clear()
        term = self.expand(self._spelt(quantity), Scope(held, tag, solving=bool(held)))
        steps = list(dict.fromkeys(self.trail))
        solves, formulas = [s for s in steps if isinstance(s, Solve)], [s for s in steps if isinstance(s, Formula)]
        return Recipe(term, tuple(solves), tuple(formulas), tag, any(isinstance(step, Guess) for step in steps))

    # Terms

    def _spelt(self, term: Node) -> Node:
        """A bare name stays bare, whatever arguments its function has."""
        return term if term.op == "sym" else self.symbols.canonical(term)

    def _is_as_usual(self, call: Node) -> bool:
        return call.args == tuple(map(sym, self.symbols.signatures.get(call.value, ())))

    def expand(self, node: Node, scope: Scope) -> Node:
        self.work += 1
        if node.op == "apply" and node.value in self.objectives.decisions and self._is_as_usual(node):
            node = sym(node.value)  # a best response p(w) is still the decision p
        if node.op == "sym" and (node.value in scope.held or node.value in self.known):
            return sym(node.value)
        if node.op in ("apply", "opaque", "index") and key_of(node) in self.known:
            return sym(key_of(node))
        if node.op in ("sym", "apply", "opaque", "index"):
            return self._choose(node, scope)
        if node.op in ("diff", "at"):
            body = self.expand(node.args[0], scope.holding(node.value))
            point = node.args[1] if node.op == "at" else sym(node.value)
            return self._at(_slope(body, node.value) if node.op == "diff" else body, {node.value: point}, scope)
        inner = scope.holding(node.value) if node.op in RANGES else scope
        return Node(node.op, tuple(self.expand(x, scope if k else inner) for k, x in enumerate(node.args)), node.value)

    def _at(self, body: Node, arguments: Mapping[str, Node], scope: Scope) -> Node:
        found = body.put({name: self.expand(value, scope) for name, value in arguments.items() if name in body.free})
        if found.size > _MAX_SIZE:
            raise Unresolved
        return found

    def _choose(self, node: Node, scope: Scope) -> Node:
        name, memo = _name_of(node), (node, scope.held, scope.solving)
        for tag in (None, scope.tag):  # None if the plan makes no difference
            if (memo, tag) in self._done:
                term, trail = self._done[memo, tag]
                self.trail += trail
                self._plan_uses += tag is not None
                return term
        plan_uses = self._plan_uses
        if node in scope.active or len(scope.active) > 24:
            raise Unresolved
        if self._failures[memo] >= _RETRIES:
            self.missing |= self._lacking[memo]
            raise Unresolved
        inner = replace(scope, active=scope.active | {node})
        options = sorted(self._options(node, inner), key=lambda one: (one.key != self.picks.get(name), one.cost))
        start = len(self.trail)
        for k, option in enumerate(options):
            if self.work > _MAX_WORK:
                break
            try:
                term = option.run()
            except Unresolved:
                del self.trail[start:]
                continue
            self.untried.setdefault(name, options[k + 1 :])
            self._done[memo, scope.tag if self._plan_uses > plan_uses else None] = term, self.trail[start:]
            return term
        if not self.formulary.is_defined(name) and node.op == "sym":
            self.missing.add(name)
        self._failures[memo] += 1
        self._lacking[memo] = set(self.missing)
        raise Unresolved

    # Options

    def _options(self, node: Node, scope: Scope) -> Iterator[Option]:
        name = _name_of(node)
        formulas = self.formulary.definitions.get(name) or self.formulary.definitions.get(str(node.value), [])
        usable = [one for one in formulas if one.head == node or one.parameters or one.head.op == "sym"]
        usable.sort(key=lambda one: one.head == node and not one.parameters and node.op == "apply")  # I(t_2), not I(t)
        kept = [*usable[:1], *usable[1:][-_KEPT:]][::-1]
        if self.earliest:  # the last link of the first chain, which is its closed form
            kept.sort(key=lambda one: one.statement is not formulas[0].statement)
        for k, formula in enumerate(kept):
            yield Option(self._cost(formula) + k / 10, formula, partial(self._put_in, formula, node, scope))
        if node.op == "opaque":
            for law in self.laws:
                if (integral := expectation(node, law)) is not None:
                    yield Option(2, law, partial(self._mean, integral, scope))
        elif node.op == "index":
            yield Option(2, "member", partial(self._member, node, scope))
        elif node.op == "apply":
            yield from self._call_options(node, scope)
        else:
            yield from self._name_options(name, scope)

    def _cost(self, formula: Formula) -> float:
        if formula.fault is not None:
            return (-1 if self.as_printed else _FAULTY) + _SPECIAL * len(formula.case)
        return _SPECIAL * len(formula.case)

    def _put_in(self, formula: Formula, use: Node, scope: Scope) -> Node:
        self.trail.append(formula)
        marks = [tag_of(name) for name in (formula.name, *use.free) if name not in self.known]
        scope = replace(scope, tag=scope.tag.union(*marks))
        if use.op == "sym" or (use == formula.head and not formula.parameters):
            return self.expand(formula.body, scope)
        parameters = formula.parameters or self.symbols.signatures.get(formula.name, ())
        if len(parameters) != len(use.args):
            raise Unresolved
        body = self.expand(formula.body, scope.holding(*parameters))
        outside = replace(scope, active=scope.active - {use})
        return self._at(body, dict(zip(parameters, use.args, strict=True)), outside)

    def _mean(self, integral: Node, scope: Scope) -> Node:
        """The random variable may stand in a formula that is put in, as it does in E[TP(y)]."""
        body = integral.args[0].args[0]  # without its weight
        if integral.value not in self.expand(body, scope.holding(integral.value)).free:
            raise Unresolved
        found = self.expand(integral, scope)
        if found.args[1] not in ENDLESS:
            return found
        drawn = found.value + DRAWN
        return Node(found.op, (found.args[0].put({found.value: sym(drawn)}), *found.args[1:]), drawn)

    def _member(self, node: Node, scope: Scope) -> Node:
        """c_i, where the data or the formulas give c_1, c_2 and so on."""
        if len(node.args) != 1:
            raise Unresolved
        place, parts = self.expand(node.args[0], scope), []
        for k in range(MOST_TERMS + 1):
            with suppress(Unresolved):
                parts += [self.expand(sym(names.join(node.value, str(k))), scope), make("=", place, ONE * k)]
            if k > 1 and len(parts) < 2 * k:
                break
        if not parts:
            raise Unresolved
        return make("cases", *parts)

    def _call_options(self, call: Node, scope: Scope) -> Iterator[Option]:
        name, _, order = str(call.value).rpartition("'")
        if name and order.isdigit():
            if name in self.symbols.densities.values() and name not in self.formulary.definitions:
                for law in self.laws if len(call.args) == 1 else ():
                    yield Option(0.9, law, partial(self.expand, law.density(call.args[0]), scope))
            yield Option(1, "slope", partial(self._derivative, Node("apply", call.args, name), int(order), scope))
            return
        name = str(call.value)
        if len(call.args) == 1 and name in self.known:  # D(T - t), where D is a number
            yield Option(0.5, "product", partial(self.expand, sym(name) * call.args[0], scope))
        if len(call.args) == 1:
            yield from self._distribution_options(call, scope)
        if name.endswith(_INVERSE) or name in self.symbols.densities.values():
            return
        for plain in plainer_names(name) if is_starred(name) else ():
            yield Option(2, plain, partial(self._instead, Node("apply", call.args, plain), frozenset("*"), scope))
        if name not in self.formulary.definitions:
            yield Option(3, "bare", partial(self._bare, call, scope))
            for other in self.formulary.variants.get(name, ()):
                yield Option(4, other, partial(self._guess, Node("apply", call.args, other), scope))

    def _bare(self, call: Node, scope: Scope) -> Node:
        """Q^*(n) as Q^*, where that is found by solving."""
        if not all(arg.op == "sym" and arg.value not in scope.held for arg in call.args):
            raise Unresolved
        return self._instead(sym(call.value), frozenset().union(*map(tag_of, call.free - self.known)), scope)

    def _distribution_options(self, call: Node, scope: Scope) -> Iterator[Option]:
        name, point = str(call.value), call.args[0]
        if name.endswith(_INVERSE):
            yield Option(1, "inverse", partial(self._inverse, name.removesuffix(_INVERSE), point, scope))
        elif name in ("Phi", "phi", "varphi"):
            standard = make("normal_cdf" if name == "Phi" else "normal_pdf", point)
            yield Option(2, "normal", partial(self.expand, standard, scope))
        elif name.endswith("_bar"):
            tail = minus(ONE, Node("apply", call.args, name.removesuffix("_bar")))
            yield Option(2, "tail", partial(self.expand, tail, scope))
        elif name in self.symbols.densities.values() or name in ("F", "G", "f", "g"):
            if name + "_bar" in self.formulary.definitions:
                yield Option(2, "tail", partial(self.expand, 1 - Node("apply", call.args, name + "_bar"), scope))
            for law in self.laws:
                value = law.density(point) if name.islower() else law.distribution(point)
                yield Option(2, law, partial(self.expand, value, scope))

    def _derivative(self, call: Node, position: int, scope: Scope) -> Node:
        usual = self.symbols.signatures.get(str(call.value).partition("'")[0], ())
        parameters = usual if len(usual) == len(call.args) else tuple(f"argument{k}" for k in range(len(call.args)))
        body = self.expand(call.with_args(map(sym, parameters)), scope.holding(*parameters))
        return self._at(_slope(body, parameters[position]), dict(zip(parameters, call.args, strict=True)), scope)

    def _instead(self, other: Node, tag: Tag, scope: Scope) -> Node:
        return self.expand(self._spelt(other), replace(scope, tag=scope.tag | tag))

    def _guess(self, other: Node, scope: Scope) -> Node:
        self.trail.append(Guess(str(other.value)))
        return self._instead(other, tag_of(other.value), scope)

    def _name_options(self, name: str, scope: Scope) -> Iterator[Option]:
        """Without a formula of its own: Q^* as Q at the optimum, Q as Q^*, the root of an equation, or an optimum."""
        tag, plainer = tag_of(name), [one for one in plainer_names(name) if one not in self.known]
        decision = next((one for one in (name, *plainer) if one in self.objectives.decisions), "")
        if is_starred(name) and plainer_names(name)[0] in self.known:  # it is printed without its star
            yield Option(6, "unstarred", partial(self._guess, sym(plainer_names(name)[0]), scope))
        for k, plain in enumerate(plainer):
            exactly = k == 0 and is_starred(name)
            if exactly or self.formulary.is_defined(plain) or (plain == decision and _is_marked(name)):
                run = partial(self._instead, sym(plain), tag) if exactly else partial(self._taken_as, plain, tag)
                yield Option(2 if exactly else 10 + k, plain, partial(run, scope))
        yield from self._variant_options(name, decision == name, scope)
        if name in self.objectives.decisions:
            yield from self._rearranging_options(name, scope)
        if scope.solving:
            return
        scope = replace(scope, tag=scope.tag | tag)
        if decision and (decision == name or is_starred(name) or not self.formulary.definitions.get(name)):
            yield from self._optimum_options(decision, scope)
        unknowns = {name, decision} - {""}
        found = [one for one in self.formulary.equations if unknowns & families(one.body)]
        found = [one for one in found if one.variable in ("", name, decision)]
        if name in self.objectives.multipliers:  # it may stand only in the formulas that go into an equation
            found, decision = [one for one in self.formulary.equations if not one.variable], name
        for k, equation in enumerate(found[::-1][:_KEPT]):
            unknown = name if name in families(equation.body) else decision
            if decision or (name not in self.formulary.definitions and self._is_only_implied(name)):
                cost = (2.5 if unknown != decision else 5) + self._cost(equation) * 4 / 3 + k / 10
                cost = -1 if self.as_printed and equation.fault and not equation.case else cost
                yield Option(cost, equation, partial(self._root, equation, unknown, scope))

    def _rearranging_options(self, name: str, scope: Scope) -> Iterator[Option]:
        """A decision from a definition of another, as T from Q = DT, or Q from z = Q - y(p)."""
        for other in sorted(self.objectives.decisions - {name}):
            for formula in self.formulary.definitions.get(other, ()):
                if name in formula.body.free and not (formula.solved or formula.case or formula.parameters):
                    yield Option(7, (formula, "rearranged"), partial(self._rearranged, formula, name, scope))

    def _rearranged(self, formula: Formula, name: str, scope: Scope) -> Node:
        if formula.body.has("apply") and any(name in part.free for part in formula.body.walk() if part.op == "apply"):
            raise Unresolved
        calls = {part: sym(f"call{k}") for k, part in enumerate(formula.body.walk()) if part.op == "apply"}
        rate = _slope(formula.body.rewrite(lambda part: calls.get(part, part)), name)
        if name in rate.free:
            raise Unresolved
        self.trail.append(formula)
        rate = rate.put({symbol.value: call for call, symbol in calls.items()})
        return self.expand(minus(formula.head, formula.body.put({name: ZERO})) / rate, scope)

    def _is_only_implied(self, name: str) -> bool:
        """Whether it is marked, or stands in no definition, so that it is no datum that is merely missing."""
        formulas = (one for group in self.formulary.definitions.values() for one in group if not one.solved)
        return _is_marked(name) or not any(name in one.body.free for one in formulas)

    def _taken_as(self, plain: str, tag: Tag, scope: Scope) -> Node:
        self.trail.append(Guess(plain))
        return self._instead(sym(plain), tag, scope)

    def _variant_options(self, name: str, is_decision: bool, scope: Scope) -> Iterator[Option]:
        """The marked forms of a name, first those of the plan at hand."""
        printed = [one for one in sorted(self.known) if name in plainer_names(one)[:2] and _is_marked(one)]
        used = [one for one in sorted(self.formulary.names) if is_decision and plainer_names(one)[:1] == [name]]
        others = dict.fromkeys([*printed, *self.formulary.variants.get(name, ()), *filter(_is_marked, used)])
        self._plan_uses += bool(others)
        for k, other in enumerate(others):
            marks = tag_of(other) - tag_of(name)
            labels, wanted = marks - {"*"}, scope.tag - {"*"}
            if self.formulary.is_defined(name) and not (other in printed or labels & wanted and _is_marked(other)):
                continue
            if not (is_decision or _is_marked(other) or scope.tag):
                continue
            if labels and labels <= wanted:
                yield Option(-0.6, other, partial(self._instead, sym(other), marks, scope))
            elif not labels:
                yield Option(-0.5 if other in printed else 0.5, other, partial(self._instead, sym(other), marks, scope))
            elif not self._is_its_own_decision(other):
                is_only_a_step = name in self._objective_pieces() or self.objectives.is_whole(name)
                cost = 1.5 if _is_marked(other) and not is_only_a_step else 4.5
                yield Option(cost + k / 100, other, partial(self._guess, sym(other), scope))

    def _is_its_own_decision(self, name: str) -> bool:
        return name in self.objectives.declared

    def _objective_pieces(self) -> set[str]:
        """The decisions of an objective that is joined from cases."""
        joined = (one for one in self.objectives.found if self.formulary.definitions[one.name][0].link is None)
        return {name for objective in joined for name in objective.own}

    # Solves

    def _optimum_options(self, decision: str, scope: Scope) -> Iterator[Option]:
        found = [one for one in self.objectives.found if decision in one.own or not one.own]
        attested = [one for one in found if one.evidence > Evidence.NAMED]
        found = attested or (self.objectives.wholes(found) or found)[::-1]
        self._plan_uses += 1
        for k, objective in enumerate(found[:4]):
            is_a_piece = objective.name in self.objectives.pieces
            cost = 3 + k / 10 + (0.5 if is_a_piece else 0) - (1 if tag_of(objective.name) & scope.tag else 0)
            yield Option(cost, objective, partial(self._optimum, objective, decision, True, scope))
            yield Option(cost + 3, (objective, "free"), partial(self._optimum, objective, decision, False, scope))

    def decisions_of(self, objective: Objective) -> tuple[str, ...]:
        """Those that the objective's owner chooses, and that the data do not fix."""
        roles = self.objectives
        free = [name for name in (*roles.declared, *sorted(roles.marked)) if not self.formulary.is_defined(name)]
        own = [name for name in (*objective.own, *free) if not roles.belongs_to_another(name, objective)]
        if objective.evidence == Evidence.ORDERED and objective.own:
            own = list(objective.own)
        return tuple(dict.fromkeys(name for name in own if name not in self.known))

    def constraints_on(self, unknowns: tuple[str, ...], scope: Scope) -> list[Node]:
        found, start = [], len(self.trail)
        for bound in self.formulary.bounds:
            with suppress(Unresolved):
                if bound.op in (*INEQUALITIES, "=") and not any(map(is_starred, families(bound))):
                    found.append(self.expand(bound, scope))
        del self.trail[start:]
        return list(dict.fromkeys(bound for bound in found if bound.free & set(unknowns)))

    def _optimum(self, objective: Objective, decision: str, constrained: bool, scope: Scope) -> Node:
        """All the decisions of one plan come from one solve, whichever formula asks for them."""
        key = (objective, constrained, scope.tag & self.formulary.labels)
        if key not in self._optima:
            start = len(self.trail)
            self._optima[key] = self._problem(objective, constrained, key[2]), self.trail[start:]
        solve, trail = self._optima[key]
        if decision not in solve.unknowns:
            raise Unresolved
        self.trail += trail
        return self._solved(solve, decision)

    def _problem(self, objective: Objective, constrained: bool, tag: Tag) -> Solve:
        decisions = self.decisions_of(objective)
        inside = Scope(frozenset(decisions), tag, solving=True)
        term = self.expand(sym(objective.name), inside)
        decisions = tuple(name for name in decisions if name in term.free)
        if len(decisions) > 4 or objective.maximise is None:
            raise Unresolved
        bounds = self.constraints_on(decisions, replace(inside, held=frozenset(decisions))) if constrained else []
        whole = tuple(filter(self.objectives.is_whole, decisions))
        words = f"{'maximising' if objective.maximise else 'minimising'} {objective.name} over {in_words([*decisions])}"
        return Solve(decisions, (), term, objective.maximise, tuple(bounds), whole, words=words)

    def _root(self, equation: Formula, unknown: str, scope: Scope) -> Node:
        """With a further equation for each further decision that no formula gives."""
        unknowns, equations = [unknown], [equation]
        while True:
            inside, self.missing = Scope(frozenset(unknowns), scope.tag, solving=True), set()
            try:
                gaps = tuple(self.expand(one.body, inside) for one in equations)
                break
            except Unresolved:
                more = sorted(self.missing & self.objectives.decisions - set(unknowns))[:1]
                partner = self._partner(equations, more[0]) if more and len(unknowns) < 3 else None
                if partner is None:
                    raise
                unknowns, equations = [*unknowns, *more], [*equations, partner]
        if not all(gap.free & set(unknowns) for gap in gaps):
            raise Unresolved
        self.trail += equations
        bounds = tuple(bound for bound in self.constraints_on(tuple(unknowns), inside) if bound.op != "=")
        words = f"solving {in_words([one.place for one in equations])} for {in_words(unknowns)}"
        return self._solved(Solve(tuple(unknowns), gaps, constraints=bounds, words=words), unknown)

    def _partner(self, equations: list[Formula], unknown: str) -> Formula | None:
        """The equation in this unknown that stands nearest to the first."""
        listed, taken = self.formulary.equations, {one.statement for one in equations}
        found = [one for one in listed if one.statement not in taken and unknown in families(one.body)]
        found = [one for one in found if one.variable in ("", unknown)]
        place = listed.index(equations[0])
        return min(found, key=lambda one: (self._cost(one), abs(listed.index(one) - place)), default=None)

    def _inverse(self, function: str, level: Node, scope: Scope) -> Node:
        value = self.expand(Node("apply", (sym("quantile"),), function), scope.holding("quantile"))
        gap = minus(value, self.expand(level, scope))
        if gap.free & scope.held:
            raise Unresolved
        return self._solved(Solve(("quantile",), (gap,), words=f"inverting {function}"), "quantile")

    def _solved(self, solve: Solve, wanted: str) -> Node:
        """File a solve under names that nothing else has, and give one of its unknowns."""
        if solve not in self.unknowns:
            taken = {*self.symbols.uses, *(name for group in self.unknowns.values() for name in group)}
            self.unknowns[solve] = tuple(fresh(f"{name}_opt", taken) for name in solve.unknowns)
        new = dict(zip(solve.unknowns, self.unknowns[solve], strict=True))
        renaming = {old: sym(name) for old, name in new.items()}
        self.trail.append(
            replace(
                solve,
                unknowns=self.unknowns[solve],
                equations=tuple(term.put(renaming) for term in solve.equations),
                objective=None if solve.objective is None else solve.objective.put(renaming),
                constraints=tuple(term.put(renaming) for term in solve.constraints),
                integers=tuple(new[name] for name in solve.integers),
                decisions=solve.unknowns,
            )
        )
        return renaming[wanted]


def _is_marked(name: str) -> bool:
    """With a star, a label or an accent, and not only a subscript."""
    return bool(names.split(name)[2])


def _slope(body: Node, variable: str) -> Node:
    try:
        return slope(body, variable)
    except GiveUp:
        raise Unresolved from None
