"""A term as Python code for SymPy, in the order in which the draft writes it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from flexsym.core.names import is_starred
from flexsym.generation.identifiers import Identifiers
from flexsym.kernel.budget import GiveUp
from flexsym.kernel.functions import FUNCTIONS
from flexsym.kernel.terms import INEQUALITIES, Node, fresh, sym
from flexsym.kernel.text import ATOM, POWER, PRODUCT, RELATION, SUM, decimal, repeated_derivative, signed_terms
from flexsym.manuscripts.context.symbols import plainer_names
from flexsym.syntax.symbolic import SYMPY_FUNCTIONS

_CALLS = {
    **{op: function.__name__ for op, function in SYMPY_FUNCTIONS.items()},
    **{"sqrt": "sqrt", "and": "And", "or": "Or", "not": "Not", "=": "Eq", "!=": "Ne"},
}
_RANGES = {"sum": "Sum", "product": "Product", "integral": "Integral"}
_CONSTANTS = {"e": "sp.E", "pi": "sp.pi", "inf": "oo"}
_LEVELS = {"add": SUM, "neg": SUM, "mul": PRODUCT, "div": PRODUCT, "pow": POWER} | dict.fromkeys(INEQUALITIES, RELATION)
_WIDTH = 100  # characters in a line


def _is_python_integer(node: Node) -> bool:
    """Whether Python, and not SymPy, would compute it. Python's division of two of these is not exact."""
    if node.op == "num":
        return bool(node.value.denominator == 1)
    if node.op == "pow":
        base, exponent = node.args
        return (
            exponent.op == "num" and exponent.value >= 0 and _is_python_integer(base) and _is_python_integer(exponent)
        )
    return node.op in ("add", "neg", "mul") and all(map(_is_python_integer, node.args))


def _level(node: Node) -> int:
    if node.op == "num" and node.value < 0:
        return SUM
    if node.op == "div" and all(map(_is_python_integer, node.args)):
        return ATOM
    return _LEVELS.get(node.op, ATOM)


def _differentiated(node: Node) -> Node:
    return _differentiated(node.args[0]) if node.op == "diff" else node


def _redifferentiated(node: Node, call: Node, old: str, new: str) -> Node:
    if node.op != "diff":
        return call
    return Node("diff", (_redifferentiated(node.args[0], call, old, new),), new if node.value == old else node.value)


class PythonPrinter:
    """Raises GiveUp at a term that SymPy has no form for. `signatures` gives the usual arguments of each function."""

    def __init__(self, identifiers: Identifiers, signatures: Mapping[str, Sequence[str]] | None = None) -> None:
        self.identifiers, self.signatures = identifiers, signatures or {}

    def _is_usual(self, function: str, argument: Node) -> bool:
        """Whether SymPy may differentiate the function in this argument itself.

        Z'(M) is not the derivative of Z(M) in M, since the formula for Z(T) may hold M too.
        """
        if argument.op != "sym":
            return False
        usual = self.signatures.get(function)
        unstarred = plainer_names(argument.value)[0] if is_starred(argument.value) else argument.value
        return not usual or argument.value in usual or unstarred in usual

    def _is_a_prime(self, node: Node) -> bool:
        """Whether the value of a derivative at a point is as plain as f'(x)."""
        call, point = _differentiated(node.args[0]), node.args[1]
        if call.op != "apply" or not self._is_usual(call.value, point):
            return False
        return point.value == node.value or point.value not in call.free

    def __call__(self, node: Node, level: int = RELATION) -> str:
        code = self._code(node)
        return f"({code})" if _level(node) < level else code

    def exact(self, node: Node) -> str:
        """Code for a SymPy object, even if the term is a whole number."""
        return f"Integer({self(node)})" if _is_python_integer(node) else self(node, ATOM)

    def listed(self, nodes: Iterable[Node]) -> str:
        return ", ".join(map(self, nodes))

    def _code(self, node: Node) -> str:
        op, args, value = node.op, node.args, node.value
        match op:
            case "num":
                return str(value) if value.denominator == 1 else f'Rational("{decimal(value) or value}")'
            case "sym":
                return self.identifiers.symbol(value)
            case "const":
                return _CONSTANTS[value]
            case "add":
                return signed_terms(node, self)
            case "neg":
                return "-" + self(args[0], PRODUCT)
            case "mul":
                return "*".join(self(arg, POWER if arg.op == "mul" else PRODUCT) for arg in args)
            case "div" if all(map(_is_python_integer, args)):
                return f"Rational({self.listed(args)})"
            case "div":
                return f"{self(args[0], PRODUCT)}/{self(args[1], POWER)}"
            case "pow" if args[0].op == "const" and args[0].value == "e":
                return f"exp({self(args[1])})"
            case "pow" if _is_python_integer(args[1]) and not _is_python_integer(node):
                return f"{self.exact(args[0])}**{self(args[1], ATOM)}"
            case "pow":
                return f"{self(args[0], ATOM)}**{self(args[1], ATOM)}"
        return self._call(node)

    def _call(self, node: Node) -> str:
        op, args, value = node.op, node.args, node.value
        match op:
            case "apply":
                return self._applied(node)
            case "index":
                return f"{self.identifiers.sequence(value)}[{self.listed(args)}]"
            case "diff":
                body, order = repeated_derivative(node)
                times = f", {order}" if order > 1 else ""
                return f"Derivative({self(body)}, {self(sym(value))}{times})"
            case "at" if self._is_a_prime(node):
                called = _differentiated(args[0]).put({value: args[1]})
                return self(_redifferentiated(args[0], called, value, args[1].value))
            case "at":
                return f"Subs({self(args[0])}, {self(sym(value))}, {self(args[1])})"
            case "sum" | "product" | "integral":
                return f"{_RANGES[op]}({self(args[0])}, ({self(sym(value))}, {self.listed(args[1:])}))"
            case "cases":
                pairs = zip(args[::2], args[1::2], strict=True)
                return f"Piecewise({', '.join(f'({self.listed(pair)})' for pair in pairs)})"
            case "matrix":
                rows = (args[start : start + value[1]] for start in range(0, len(args), value[1]))
                return f"Matrix([{', '.join(f'[{self.listed(row)}]' for row in rows)}])"
            case "det" | "abs" if args[0].op == "matrix":
                return f"{self(args[0])}.det()"
            case "opaque":
                return self.identifiers.symbol(str(node))
            case "<" | "<=" | ">" | ">=":
                return f"{self(args[0], SUM)} {op} {self(args[1], SUM)}"
        if op in _CALLS:
            return f"{_CALLS[op]}({self.listed(args)})"
        if op in FUNCTIONS and (expansion := FUNCTIONS[op].expansion):
            return self(expansion(*args), ATOM)
        raise GiveUp(f"{op} has no form in SymPy")

    def _applied(self, call: Node) -> str:
        """A call of `F`, or of its derivative `F'0` in the argument of that number."""
        stem, *marks = call.value.split("'")
        if not marks:
            return f"{self.identifiers.function(stem)}({self.listed(call.args)})"
        places = list(call.args)
        for k in dict.fromkeys(map(int, marks)):
            others = frozenset().union(*(arg.free for j, arg in enumerate(call.args) if j != k))
            if not self._is_usual(stem, places[k]) or places[k].value in others:
                places[k] = sym(fresh("xi", frozenset().union(*(place.free for place in places))))
        node = Node("apply", tuple(places), stem)
        for mark in marks:
            node = Node("diff", (node,), places[int(mark)].value)
        for place, arg in zip(places, call.args, strict=True):
            if place != arg:
                node = Node("at", (node, arg), place.value)
        return self(node)


def wrapped(line: str) -> str:
    """A long line, broken inside brackets: after a comma, or before a sign, and as far out as can be."""
    indent = " " * (len(line) - len(line.lstrip()) + 4)
    done, depth, breaks = [], 0, []  # each possible break has its depth and its place
    start = 0
    for token in re.finditer(r'"(?:[^"\\]|\\.)*"|#.*|[][(){}]|(?<=,) | (?=[-+] )', line):
        if token[0] == " " and depth:
            breaks.append((depth, token.start()))
        depth += (token[0] in "([{") - (token[0] in ")]}")
        late = [(level, -place) for level, place in breaks if _WIDTH / 3 < place - start < _WIDTH - len(indent)]
        late = late or [(0, -place) for _, place in breaks if place > start][-1:]
        if token.end() - start > _WIDTH - len(indent) and late:
            place = -min(late)[1]
            done.append(line[start:place])
            start = place + 1
    return f"\n{indent}".join([*done, line[start:]])
