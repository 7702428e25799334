"""A statement together with what may be assumed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flexsym.kernel.terms import OPTIMA, SHAPES, Node, conjuncts

if TYPE_CHECKING:
    from flexsym.kernel.checker import Theorem


def variables_of(node: Node) -> set[str]:
    """The names that a limit, an optimum or a shape varies. Any other node has none."""
    if node.op in SHAPES:
        return {variable.value for variable in node.args[1:]}
    return {node.value} if node.op in ("limit", *OPTIMA) else set()


def varied(node: Node) -> set[str]:
    """The names that any limit, optimum or shape in it varies."""
    if not node.has("limit", *OPTIMA, *SHAPES):
        return set()
    return {name for part in node.walk() for name in variables_of(part)}


@dataclass(frozen=True)
class Claim:
    statement: Node
    assume: tuple[Node, ...] = ()

    def given(self, *more: Node) -> Claim:
        parts = [part for node in (*self.assume, *more) for part in conjuncts(node)]
        return Claim(self.statement, tuple(dict.fromkeys(parts)))

    def about(self, statement: Node) -> Claim:
        """Another statement under the same assumptions."""
        return Claim(statement, self.assume)

    @property
    def bare(self) -> Claim:
        """With no places in a source, which only slow the prover down."""
        return Claim(self.statement.bare, tuple([fact.bare for fact in self.assume]))

    @property
    def is_plain(self) -> bool:
        """Whether it has no limit, optimum, shape, random variable or derivative of unknown order."""
        forms = ("limit", "drawn", "derivative", *OPTIMA, *SHAPES)
        return not any(node.has(*forms) for node in (self.statement, *self.assume))

    @property
    def names(self) -> list[str]:
        return sorted(self.statement.free.union(*(node.free for node in self.assume)))


@dataclass(frozen=True)
class Reduction:
    """The proof of a claim that is not plain: a rule of `flexsym/reductions`, and a proof of each claim left."""

    claim: Claim
    rule: str
    certificate: tuple[Node, ...]
    premises: tuple[Theorem | Reduction, ...]
    where: tuple[Node, ...]
    trusts: tuple[str, ...]
