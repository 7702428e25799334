"""The options for each name of a draft: its formulas, its marked forms, its law, an equation or an optimum.

An option's cost says how unlikely it is. The name's own latest formula costs 0, and a guess costs several units.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from functools import partial

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.drafts.draft_laws import DRAWN, Law, expectation
from flexsym.drafts.expansion import Expansion, Guess, Option, Scope, Unresolved, name_of, slope_of
from flexsym.drafts.formulary import Formula, Tag, tag_of
from flexsym.drafts.members import MOST_TERMS
from flexsym.drafts.objectives import Objectives
from flexsym.drafts.solves import Solves
from flexsym.kernel.terms import ENDLESS, ONE, ZERO, Node, make, minus, sym
from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.context.symbols import plainer_names

_MOST_KEPT = 6  # formulas of one name, and equations for one unknown
_INVERSE = "_sup_{-1}"


class Resolution(Expansion):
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
        """A name takes its latest formula, or with `earliest` its first, since the later ones may be for a variant."""
        super().__init__(objectives, known, picks, as_printed)
        self.laws, self.earliest, self.solves = laws, earliest, Solves(self, unknowns)

    def _options(self, node: Node, scope: Scope) -> Iterator[Option]:
        name = name_of(node)
        formulas = self.formulary.definitions.get(name) or self.formulary.definitions.get(str(node.value), [])
        usable = [one for one in formulas if one.head == node or one.parameters or one.head.op == "sym"]
        usable.sort(key=lambda one: one.head == node and not one.parameters and node.op == "apply")  # I(t_2), not I(t)
        kept = [*usable[:1], *usable[1:][-_MOST_KEPT:]][::-1]
        if self.earliest:  # the last link of the first chain, which is its closed form
            kept.sort(key=lambda one: one.statement is not formulas[0].statement)
        for k, formula in enumerate(kept):
            yield Option(self.cost_of(formula) + k / 10, formula, partial(self._put_in, formula, node, scope))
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

    def _put_in(self, formula: Formula, use: Node, scope: Scope) -> Node:
        self.trail.append(formula)
        marks = [tag_of(name) for name in (formula.name, *use.free) if name not in self.known]
        scope = scope._replace(tag=scope.tag.union(*marks))
        if use.op == "sym" or (use == formula.head and not formula.parameters):
            return self.expand(formula.body, scope)
        parameters = formula.parameters or self.symbols.signatures.get(formula.name, ())
        if len(parameters) != len(use.args):
            raise Unresolved
        body = self.expand(formula.body, scope.holding(*parameters))
        outside = scope._replace(active=scope.active - {use})
        return self.put_arguments(body, dict(zip(parameters, use.args, strict=True)), outside)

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
            member = names.join(node.value, str(k))
            if member in self.known or member in self.formulary.names:  # else c_7 would be taken for c
                with suppress(Unresolved):
                    parts += [self.expand(sym(member), scope), make("=", place, ONE * k)]
            if k > 1 and len(parts) < 2 * k:
                break
        if not parts:
            raise Unresolved
        return make("cases", *parts)

    def _call_options(self, call: Node, scope: Scope) -> Iterator[Option]:
        name, _, order = str(call.value).rpartition("'")
        if name and order.isdigit():
            is_a_distribution = name in self.symbols.densities.values() and name not in self.formulary.definitions
            if is_a_distribution and len(call.args) == 1:
                for law in self.laws:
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
        if is_starred(name):
            for plain in plainer_names(name):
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
            yield Option(1, "inverse", partial(self.solves.inverse, name.removesuffix(_INVERSE), point, scope))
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
        return self.put_arguments(
            slope_of(body, parameters[position]), dict(zip(parameters, call.args, strict=True)), scope
        )

    def _instead(self, other: Node, tag: Tag, scope: Scope) -> Node:
        return self.expand(self.spelt(other), scope._replace(tag=scope.tag | tag))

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
            if k == 0 and is_starred(name):
                yield Option(2, plain, partial(self._instead, sym(plain), tag, scope))
            elif self.formulary.is_defined(plain) or (plain == decision and _is_marked(name)):
                yield Option(10 + k, plain, partial(self._taken_as, plain, tag, scope))
        yield from self._variant_options(name, decision == name, scope)
        if name in self.objectives.decisions:
            yield from self._rearranging_options(name, scope)
        if scope.solving:
            return
        scope = scope._replace(tag=scope.tag | tag)
        if decision and (decision == name or is_starred(name) or not self.formulary.definitions.get(name)):
            yield from self.solves.optimum_options(decision, scope)
        yield from self._equation_options(name, decision, scope)

    def _equation_options(self, name: str, decision: str, scope: Scope) -> Iterator[Option]:
        """`decision` is the one of which the name is a form, or ""."""
        unknowns = {name, decision} - {""}
        found = [one for one in self.formulary.equations if unknowns & families(one.body)]
        found = [one for one in found if one.variable in ("", name, decision)]
        if name in self.objectives.multipliers:  # it may stand only in the formulas that go into an equation
            found, decision = [one for one in self.formulary.equations if not one.variable], name
        for k, equation in enumerate(found[::-1][:_MOST_KEPT]):
            unknown = name if name in families(equation.body) else decision
            if decision or (name not in self.formulary.definitions and self._is_only_implied(name)):
                cost = (2.5 if unknown != decision else 5) + self.cost_of(equation) * 4 / 3 + k / 10
                cost = -1 if self.as_printed and equation.fault and not equation.case else cost
                yield Option(cost, equation, partial(self.solves.root, equation, unknown, scope))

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
        rate = slope_of(formula.body.rewrite(lambda part: calls.get(part, part)), name)
        if name in rate.free:
            raise Unresolved
        self.trail.append(formula)
        rate = rate.put({symbol.value: call for call, symbol in calls.items()})
        return self.expand(minus(formula.head, formula.body.put({name: ZERO})) / rate, scope)

    def _is_only_implied(self, name: str) -> bool:
        """Whether it is marked, or stands in no definition, so that it is no datum that is merely missing."""
        formulas = (one for one in self.formulary.formulas if not one.solved)
        return _is_marked(name) or not any(name in one.body.free for one in formulas)

    def _taken_as(self, plain: str, tag: Tag, scope: Scope) -> Node:
        self.trail.append(Guess(plain))
        return self._instead(sym(plain), tag, scope)

    def _variant_options(self, name: str, is_decision: bool, scope: Scope) -> Iterator[Option]:
        """The marked forms of a name, first those of the plan at hand."""
        printed = [one for one in sorted(self.known) if name in plainer_names(one)[:2] and _is_marked(one)]
        used = [one for one in sorted(self.formulary.names) if is_decision and plainer_names(one)[:1] == [name]]
        others = dict.fromkeys([*printed, *self.formulary.variants.get(name, ()), *filter(_is_marked, used)])
        if others:
            self.plan_uses += 1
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
            elif other not in self.objectives.declared:
                is_only_a_step = name in self._objective_pieces() or self.objectives.is_whole(name)
                cost = 1.5 if _is_marked(other) and not is_only_a_step else 4.5
                yield Option(cost + k / 100, other, partial(self._guess, sym(other), scope))

    def _objective_pieces(self) -> set[str]:
        """The decisions of an objective that is joined from cases."""
        joined = (one for one in self.objectives.found if self.formulary.definitions[one.name][0].link is None)
        return {name for objective in joined for name in objective.own}


def _is_marked(name: str) -> bool:
    """With a star, a label or an accent, and not only a subscript."""
    return bool(names.split(name)[2])
