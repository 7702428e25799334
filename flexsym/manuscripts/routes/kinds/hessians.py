"""A printed matrix is the Hessian of an objective, or a printed expression is its determinant."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

from flexsym.kernel.budget import GiveUp
from flexsym.kernel.terms import ZERO, Node, all_of, make
from flexsym.manuscripts.algebra.matrix_arithmetic import determinant
from flexsym.manuscripts.algebra.quantities import families, family
from flexsym.manuscripts.routes.route import Route, Target
from flexsym.manuscripts.routes.system import Step, System

_OBJECTIVES = 3
_CUE = re.compile("hessian|determinant|minor", re.IGNORECASE)


@dataclass(frozen=True)
class Hessian(Route):
    chooses_its_subject = True
    objective: Node = ZERO
    variables: tuple[str, ...] = ()

    def words(self, sources: str) -> str:
        return f"comes from the Hessian of {family(self.objective)} in {', '.join(self.variables)}, by {sources}"

    def premises(self) -> tuple[Node, ...]:
        return tuple(
            Node("diff", (Node("diff", (self.objective,), x),), y) for x in self.variables for y in self.variables
        )

    def camps(self, target: Target, system: System) -> tuple[Node, Node]:
        return system(make("add", *self.premises())), system(self.read(target.printed, target).args[1])

    def claim(self, relation: Node, target: Target, system: System) -> Node:
        printed, entries = self.read(relation, target).args[1], tuple(map(system, self.premises()))
        if printed.op != "matrix":
            return make("=", determinant(entries, len(self.variables)), system(printed))
        if len(printed.args) != len(entries):
            raise GiveUp("the matrix has another size")
        return all_of(make("=", entry, system(shown)) for entry, shown in zip(entries, printed.args, strict=True))


def propose(target: Target) -> Iterator[Route]:
    scope, (left, right) = target.scope, target.relation.args
    named = left.op in ("sym", "apply") or (left.op in ("abs", "det") and left.args[0].op in ("sym", "apply"))
    if not (target.opening and named and target.printed.op == "=" and _CUE.search(scope.statement.before)):
        return
    if right.op == "matrix" and right.value[0] != right.value[1]:
        return
    names = dict.fromkeys(name for fact in reversed(scope.ledger.recent) for name in sorted(families(fact.relation)))
    objectives = [fact for name in names if name in scope.symbols.rates and (fact := scope.general(name))]
    objectives += scope.cited
    objectives += [f for f in reversed(scope.ledger.recent) if f.definition and not (f.particular or f.optimal)]
    objectives = [f for f in objectives if f.definition and "'" not in str(f.definition.head.value)]
    objectives.sort(key=lambda fact: (fact not in scope.cited, -fact.position))
    said = [
        name
        for inline in scope.sentence.maths
        for name in re.findall(r"[A-Za-z]\w*", re.sub(r"[\\{}]", "", inline.text.string))
    ]
    for rank, fact in enumerate(list(dict.fromkeys(objectives))[:_OBJECTIVES]):
        assert fact.definition is not None
        head = fact.definition.head
        reach = families(fact.definition.body) | scope.reach(family(head))
        known = [
            *said,
            *scope.symbols.rates.get(family(head), ()),
            *fact.definition.parameters,
            *sorted(scope.symbols.decisions),
        ]
        variables = [name for name in dict.fromkeys(known) if name in reach][:3]
        for size in [right.value[0]] if right.op == "matrix" else (2, 3):
            for k, order in enumerate(permutations(variables, size)):
                in_turn = list(order) == sorted(order, key=variables.index)
                if in_turn or (right.op == "matrix" and not set(order) <= set(said)):
                    steps = (Step(fact, head, fact.definition),)
                    yield Hessian(0.3 + 0.3 * rank + 0.05 * k, steps, objective=head, variables=order)
