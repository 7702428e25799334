"""A statement as text that has one reading only, and reads back to the very same term. Proof files store claims so.

It is the text that flexsym prints, with no guess left to the reader: `f(x)` is always a call, and a product always has
its `*`. Later releases must read it as this one does, so it shares nothing with the reader of users' formulas.

>>> from fractions import Fraction
>>> from flexsym.kernel.logic import gt
>>> statement = gt(Fraction(1, 3) * sym("e") + Node("const", (), "e") / 3)
>>> exact_text(statement)
'{1/3}*`e` + e/3 > 0'
>>> read_exact(exact_text(statement)) == statement
True
"""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NoReturn

from flexsym.core.errors import InputError, ReadError
from flexsym.core.names import GREEK
from flexsym.kernel.arithmetic import rational
from flexsym.kernel.functions import FUNCTIONS
from flexsym.kernel.logic import SIGNS
from flexsym.kernel.terms import APPROACHES, OPTIMA, SHAPES, Node, num, sym
from flexsym.kernel.text import decimal
from flexsym.syntax.stored_terms import MAX_DEPTH, NAMED, TermStore, stored_number, stored_root

_NAME = r"[A-Za-z][A-Za-z0-9_']*"
_TOKEN = re.compile(rf"[0-9]+(?:\.[0-9]+)?|{_NAME}|`(?:[^`]|``)++`|\{{-?[0-9/]+\}}|[<>!]=|\S")
_RANGES = {"sum": "sum", "product": "product", "integrate": "integral"}
_LISTS = ("add", "mul", "and", "or")  # with one argument, these are written as calls
_CONSTANTS = ("e", "pi", "inf")
_RESERVED = {*FUNCTIONS, *_RANGES, *_LISTS, *_CONSTANTS, "diff", "at", "cases", "rootof", "converges", *APPROACHES}
_RESERVED |= {"true", "false", "not", "integer", "for", "oo", "infinity"}
# Words for what the kernel does not take. Only the claim of a reduction, and its certificates, may have them.
_STATISTICS = {"E": "expectation", "Var": "variance", "Pr": "chance"}
_FORMS = {**{op: op for op in ("limit", "derivative", "drawn", *OPTIMA, *SHAPES)}, **_STATISTICS}
_OPS_OF_FORMS = {word: op for op, word in _FORMS.items()}

# How tightly each sign that follows an operand binds.
FOR_ALL, OR, AND, RELATION, SUM, PRODUCT, POWER = range(1, 8)
_BINDING = {"for": FOR_ALL, "or": OR, "and": AND, "integer": RELATION, **dict.fromkeys(SIGNS, RELATION)}
_BINDING |= {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "^": POWER}


def _literal(value: Fraction) -> str:
    return (decimal(value) if value >= 0 else None) or f"{{{rational(value)}}}"


def _needs_quotes(named: Node) -> bool:
    """A word of three letters or more may be reserved in a later release, unless it is a Greek letter."""
    stem = re.split("[_']", named.value)[0]
    may_be_reserved = len(stem) > 2 and (stem not in GREEK or named.op == "apply")
    return may_be_reserved or named.value in _RESERVED or not re.fullmatch(_NAME, named.value)


def _spelled_out(node: Node) -> Node:
    """A stand-in for a part whose usual text has another reading too."""
    if node.op == "num":
        return sym(_literal(node.value))
    if node.op == "rootof":
        return Node("apply", tuple(sym(_literal(Fraction(n))) for n in (node.value[1], *node.value[0])), "rootof")
    if node.op in ("and", "or") and not node.args:
        return sym("true" if node.op == "and" else "false")
    if node.op in _LISTS and len(node.args) == 1:
        return Node("apply", node.args, node.op)
    if node.op in _FORMS:  # its variable, or the name of its law, comes after the first argument
        named = [_spelled_out(sym(node.value))] if node.value else []
        return Node("apply", (node.args[0], *named, *node.args[1:]), _FORMS[node.op])
    if node.op in NAMED and node.op != "const" and _needs_quotes(node):
        return Node(node.op, node.args, "`" + node.value.replace("`", "``") + "`")
    return node


def exact_text(statement: Node) -> str:
    if statement.op == "text":  # a claim in words, which only a step on trust can prove
        return f'"{statement.value}"'
    return str(statement.rewrite(_spelled_out))


class _Parser:
    def __init__(self, source: str, store: TermStore) -> None:
        self.source, self.term, self.forms = source, store.term, _OPS_OF_FORMS if store.takes_forms else {}
        self.tokens, self.open = _TOKEN.finditer(source), 0
        self.next, self.place = "", 0
        self.take()

    def refuse(self, reason: str) -> NoReturn:
        raise InputError(reason if self.next else "the formula ends too soon")

    def take(self) -> str:
        taken, found = self.next, next(self.tokens, None)
        self.next, self.place = (found[0], found.start()) if found else ("", len(self.source))
        return taken

    def skips(self, word: str) -> bool:
        return self.next == word and self.take() == word

    def expect(self, *words: str) -> None:
        for word in words:
            if not self.skips(word):
                self.refuse(f"{word} is missing here")

    def name(self) -> str:
        if len(self.next) > 2 and self.next[0] == "`":
            return self.take()[1:-1].replace("``", "`")
        if self.next in _RESERVED or not re.fullmatch(_NAME, self.next):
            self.refuse(f"{self.next[:20]} cannot stand here")
        return self.take()

    def formula(self, level: int = 0) -> Node:
        """As much as binds more tightly than `level`."""
        self.open += 1
        if self.open > MAX_DEPTH * 3 // 2:
            self.refuse("the brackets nest too deeply")
        if self.skips("-"):
            left = self.term("neg", [self.formula(max(level, SUM))])
        elif self.skips("not"):
            left = self.term("not", [self.formula(max(level, AND))])
        else:
            left = self.atom()
        while _BINDING.get(self.next, 0) > level:
            left = self.joined(left)
        self.open -= 1
        return left

    def joined(self, left: Node) -> Node:
        sign, parts = self.next, [left]
        level = _BINDING[sign]
        if level == SUM:
            while self.next in ("+", "-"):
                minus = self.take() == "-"
                parts.append(self.term("neg", [self.formula(SUM)]) if minus else self.formula(SUM))
            return self.term("add", parts)
        if sign in ("*", "and", "or"):
            while self.skips(sign):
                parts.append(self.formula(level))
            return self.term("mul" if sign == "*" else sign, parts)
        self.take()
        if sign == "for":
            self.expect("all")
            return self.term("forall", parts, self.name())
        if sign != "integer":
            parts.append(self.formula(PRODUCT if sign == "^" else level))
        return self.term({"/": "div", "^": "pow"}.get(sign, sign), parts)

    def atom(self) -> Node:
        word = self.next
        if self.skips("("):
            inner = self.formula()
            self.expect(")")
            return inner
        if re.match(r"[0-9]|\{.", word):
            whole, _, places = word.strip("{}").partition(".")
            value = stored_number(whole + places) / 10 ** len(places)
            self.take()
            return self.term("num", [], value)
        if word in _CONSTANTS:
            return self.term("const", [], self.take())
        if word in ("true", "false"):
            return self.term("and" if self.take() == "true" else "or", [])
        if word in _RESERVED or word in self.forms:
            self.expect(word, "(")
            call = self.form(self.forms[word]) if word in self.forms else self.call(word)
            self.expect(")")
            return call
        name = self.name()
        for opener, closer, op in (("(", ")", "apply"), ("[", "]", "index")):
            if self.skips(opener):
                args = self.arguments()
                self.expect(closer)
                return self.term(op, args, name)
        return self.term("sym", [], name)

    def arguments(self) -> list[Node]:
        found = [self.formula()]
        while self.skips(","):
            found.append(self.formula())
        return found

    def form(self, op: str) -> Node:
        if op not in ("limit", "drawn", *OPTIMA):
            return self.term(op, self.arguments())
        first = self.formula()
        self.expect(",")
        name = self.name()
        return self.term(op, [first, *(self.arguments() if self.skips(",") else [])], name)

    def call(self, word: str) -> Node:
        """What stands between the brackets of a reserved word."""
        if word == "rootof":
            numbers = self.arguments()
            if any(number.op != "num" for number in numbers):
                self.refuse("rootof takes only numbers")
            return self.term(word, [], stored_root([number.value for number in numbers]))
        if word not in (*_RANGES, "diff", "at", *APPROACHES):
            return self.term(word, self.arguments())
        body = self.formula()
        self.expect(",")
        if word in _RANGES:
            self.expect("(")
        variable = self.name()
        rest = self.arguments() if self.skips(",") else []
        if word in _RANGES:
            self.expect(")")
        if word != "diff":
            return self.term(_RANGES.get(word, word), [body, *rest], variable)
        order = rest[0] if rest else num(1)
        if len(rest) > 1 or order.op != "num" or order.value not in range(1, MAX_DEPTH):
            self.refuse("diff takes a term, a variable and an order")
        for _ in range(int(order.value)):
            body = self.term("diff", [body], variable)
        return body


def read_exact(source: str, store: TermStore | None = None, any_sort: bool = False) -> Node:
    if len(source) > 2 and source[0] == source[-1] == '"':
        return Node("text", (), source[1:-1])
    parser = _Parser(source, store or TermStore())
    try:
        statement = parser.formula()
        if parser.next:
            parser.refuse(f"{parser.next[:20]} cannot stand here")
        if not statement.is_statement and not any_sort:
            raise InputError("this is an expression, and a relation is needed")
    except InputError as error:
        raise ReadError(str(error), source, parser.place) from None
    except RecursionError:
        raise ReadError("the brackets nest too deeply", source, parser.place) from None
    return statement
