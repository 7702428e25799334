"""A derivation, one visible step at a time. SymPy carries out each step, and the prover verifies it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from typing import Any, NamedTuple

import sympy as sp

from flexsym.calculus.stationary import solution_with_proof
from flexsym.calculus.verifying import Given, claim_of, relation, tree, verification
from flexsym.core.errors import DerivationError
from flexsym.core.explanation import Explanation
from flexsym.kernel.checker import Theorem
from flexsym.kernel.terms import make


class Line(NamedTuple):
    left: sp.Expr
    right: sp.Expr
    reason: str


class Steps:
    """A chain of equations. A left side that is given as text is a name for the right side, such as `"TC"`.

    Each method returns a longer chain, and raises DerivationError if its step is not proved.

    >>> K, h, Q = sp.symbols("K h Q", positive=True)
    >>> Steps("TC", K / Q + h * Q / 2).differentiate(Q).equate(0).solve(Q).result ** 2
    2*K/h
    """

    def __init__(self, left: Any, right: Any, reason: str = "start", given: Given = ()) -> None:
        self._named, self.assumptions = isinstance(left, str), tuple(given)
        self.lines: tuple[Line, ...] = (Line(sp.Symbol(left) if self._named else sp.S(left), sp.S(right), reason),)
        self._theorems: tuple[tuple[Theorem, ...], ...] = ((),)  # those that verify each line

    @property
    def result(self) -> sp.Expr:
        """The last right side."""
        return self.lines[-1].right

    @property
    def symbols(self) -> list[sp.Symbol]:
        """Those that stand on the right side of some line."""
        found = {symbol for line in self.lines for symbol in line.right.free_symbols if symbol.is_Symbol}
        return sorted(found, key=str)

    def reveal(self) -> Any:
        """A `Walkthrough`: the chain, one line at a time. A student may type each next line, and have it checked."""
        from flexsym.display.walkthroughs import Walkthrough

        return Walkthrough(self)

    def explain(self) -> Explanation:
        """The proof of each line, as numbered steps."""
        from flexsym.display.proofs.explaining import explain_lines

        return explain_lines(self._theorems)

    def _then(self, line: Line, theorems: Iterable[Theorem] = (), named: bool | None = None) -> Steps:
        longer = copy(self)
        longer.lines, longer._theorems = (*self.lines, line), (*self._theorems, tuple(theorems))
        longer._named = self._named if named is None else named
        return longer

    def _both(
        self, change: Callable[[sp.Expr], sp.Expr], meaning: Callable[[sp.Expr], Any], reason: str, *more: Any
    ) -> Steps:
        """Change each side, and prove the outcome equal to what the operation means."""
        theorems: list[Theorem] = []

        def side(old: sp.Expr) -> sp.Expr:
            new = change(old)
            claim = claim_of(make("=", tree(meaning(old)), tree(new)), self.assumptions)
            signs = claim_of(sp.Ne(sp.Add(old, new, *more, evaluate=False), 0, evaluate=False)).assume
            finding = verification(new, claim.statement, [*claim.assume, *signs], reason)
            if claim.statement.args[0] != claim.statement.args[1]:
                theorems.extend(finding.theorems)
            return new

        left, right, _ = self.lines[-1]
        return self._then(Line(left if self._named else side(left), side(right), reason), theorems)

    def apply(self, change: Callable[[sp.Expr], sp.Expr], reason: str) -> Steps:
        """Rewrite both sides by any function that keeps their values."""
        return self._both(change, lambda side: side, reason)

    def both_sides(self, function: Callable[[sp.Expr], sp.Expr], reason: str) -> Steps:
        """Do the same to each side of an equation, such as dividing it or taking its logarithm.

        >>> x, c = sp.symbols("x c", positive=True)
        >>> Steps(sp.exp(x), c).both_sides(sp.log, "take logarithms").lines[-1]
        Line(left=x, right=log(c), reason='take logarithms')
        """
        if self._named:
            raise DerivationError("the left side is only a name: call equate() before both_sides()")
        slot = sp.Dummy("side", real=True)
        pattern = function(slot)
        others = pattern.free_symbols - {slot}
        return self._both(function, lambda side: tree(pattern).put({tree(slot).value: tree(side)}), reason, *others)

    def rewrite(self, right: Any, reason: str = "rearrange") -> Steps:
        """Put an expression of your own on the right."""
        old = self.result
        return self.apply(lambda side: sp.S(right) if side == old else side, reason)

    def tidy(self, change: Callable[[sp.Expr], sp.Expr] = sp.factor) -> Steps:
        """Rewrite the last right side where it stands, for a change that is too small to need a line of its own.

        >>> x, a, b = sp.symbols("x a b", positive=True)
        >>> Steps(b * x, a + 1).solve(x).tidy().lines[-1]
        Line(left=x, right=(a + 1)/b, reason='solve for $x$')
        """
        last, tidied = self.lines[-1], copy(self)
        rewritten = self.rewrite(change(last.right), "tidy up")
        tidied.lines = (*self.lines[:-1], last._replace(right=rewritten.result))
        tidied._theorems = (*self._theorems[:-1], self._theorems[-1] + rewritten._theorems[-1])
        return tidied

    def evaluate(self, reason: str = "evaluate") -> Steps:
        """Carry out the integrals, sums and derivatives."""
        return self.apply(lambda side: side.doit(conds="none"), reason)

    def expand(self, reason: str = "multiply out") -> Steps:
        return self.apply(sp.expand, reason)

    def factor(self, reason: str = "factor") -> Steps:
        return self.apply(sp.factor, reason)

    def simplify(self, reason: str = "simplify") -> Steps:
        return self.apply(sp.simplify, reason)

    def collect(self, term: sp.Expr, reason: str = "") -> Steps:
        return self.apply(
            lambda side: sp.collect(sp.expand(side), term, sp.factor),
            reason or f"collect the powers of ${sp.latex(term)}$",
        )

    def substitute(self, values: Mapping[sp.Symbol, Any], reason: str = "") -> Steps:
        exact = {symbol: sp.S(value) for symbol, value in values.items()}
        nodes = {symbol.name: tree(value) for symbol, value in exact.items()}
        reason = reason or "put " + ", ".join(
            f"${sp.latex(symbol)} = {sp.latex(value)}$" for symbol, value in exact.items()
        )
        return self._both(
            lambda side: side.subs(exact, simultaneous=True),
            lambda side: tree(side).put(nodes),
            reason,
            *exact.values(),
        )

    def differentiate(self, variable: sp.Symbol, reason: str = "") -> Steps:
        reason = reason or f"differentiate in ${sp.latex(variable)}$"
        longer = self._both(lambda side: side.diff(variable), lambda side: sp.Derivative(side, variable), reason)
        left, right, _ = longer.lines[-1]
        return self._then(
            Line(sp.Derivative(left, variable) if self._named else left, right, reason), longer._theorems[-1]
        )

    def equate(self, value: Any = 0, reason: str = "") -> Steps:
        """Impose a condition on the right side. The lines that follow hold where it does."""
        return self._then(Line(self.result, sp.S(value), reason or f"set it to ${sp.latex(value)}$"), named=False)

    def solve(self, unknown: sp.Expr, reason: str = "") -> Steps:
        if self._named:
            raise DerivationError("the left side is only a name: call equate() before solve()")
        root, finding = solution_with_proof(relation(self.lines[-1].left, "=", self.result), unknown, self.assumptions)
        return self._then(Line(unknown, root, reason or f"solve for ${sp.latex(unknown)}$"), finding.theorems)

    def __repr__(self) -> str:
        return "\n".join(f"{left} = {right}    [{reason}]" for left, right, reason in self.lines)

    def _repr_markdown_(self) -> str:
        from flexsym.display.typesetting import steps_markdown

        return steps_markdown(self.lines)
