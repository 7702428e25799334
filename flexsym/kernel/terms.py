"""A formula exactly as it was written: nothing is cancelled, merged or reordered.

SymPy turns `x/x` into 1 on sight, so a claim is kept as a `Node` tree. Domains, witnesses,
cross-checks and edits all work on this tree.

| op | value | args |
|---|---|---|
| `num`, `sym`, `const` | a Fraction; a name; `e`, `pi` or `inf` | |
| `rootof` | a polynomial's coefficients, lowest first, and which real root | |
| `add mul neg div pow`, and those in `functions.py` | | operands |
| `apply`, `index` | the name of an unknown function or sequence | arguments |
| `sum product integral` | the bound name | body, low, high |
| `diff` | the variable | body |
| `at` | a bound name | body, the value put in for it |
| `cases` | | value, condition, value, condition, ... |
| `RELATIONS`, `and or not integer` | | operands; `and` of nothing is true |
| `forall` | the bound name | body |
| `converges` | | an integral or a series, or a derivative of one |
| `eventually`, `tends` | the bound name | as `approaches.py` says |
| `limit` | the bound name | body, place, side: 1 from above, -1 from below, or 0 |
| `derivative` | | body, variable, an order that may be a formula |
| `OPTIMA`; `SHAPES` | the bound name; nothing | body; body, then the variables |
| `E`, `Var`, `Pr`; `drawn` | nothing; the name of a law | operand; the random variable, then the law's parameters |
| `law`, `text` | the name of a law; some words | the law's terms; nothing |
| `matrix`, `det` | the numbers of rows and columns; nothing | the entries, row by row; a matrix |
| `opaque` | its kind, as listed in `syntax/operands.py` | what it depends on |

The kernel accepts no limit, `derivative`, optimum, shape or expectation: `flexsym/reductions` says what they stand for.
Only a proof has `converges`, `eventually`, `tends`, a `law` or a `text`, and only a manuscript has the last two rows.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from threading import RLock
from typing import Any, Final, Generic, TypeVar
from weakref import WeakValueDictionary

from flexsym.kernel.text import to_text

RELATIONS = ("=", "!=", "<", "<=", ">", ">=", "~")
INEQUALITIES = ("<", "<=", ">", ">=")
NEGATION = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
APPROACHES = ("eventually", "tends")
OPTIMA = ("argmin", "argmax", "minimum", "maximum")
SHAPES = ("convex", "concave", "increasing", "decreasing")
CONNECTIVES = ("and", "or", "not", "integer", "converges", "forall", "drawn", *APPROACHES, *SHAPES)
RANGES = ("sum", "product", "integral")
BINDERS = (*RANGES, "at", "forall", "limit", *APPROACHES, *OPTIMA)


T = TypeVar("T")
_NOTHING: frozenset[str] = frozenset()


def _union(one: frozenset[str], other: frozenset[str]) -> frozenset[str]:
    """Most terms share a set with one of their parts, which saves memory and makes tables of such sets quick."""
    return one if other <= one else other if one <= other else one | other


class _computed_once(Generic[T]):
    """As `functools.cached_property`, without the lock that makes it several times slower in Python 3.11."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute, self.name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, node: Any, owner: Any = None) -> T:
        if node is None:
            return self  # type: ignore[return-value]
        value = self.compute(node)
        setattr(node, self.name, value)
        return value


@dataclass(eq=False, init=False)
class Node:
    """Equal terms are one object, so they compare at once and share what is worked out about them.

    A node that knows its place in a source is an object of its own, and equals its `bare` term. The order of a set
    of nodes differs from run to run, so no result may depend on it.

    A node never changes. `Final` sees to that, since a frozen dataclass is three times as slow to make.
    """

    op: Final[str]
    args: Final[tuple[Node, ...]] = ()
    value: Final[Any] = None
    span: Final[tuple[int, int] | None] = field(default=None, repr=False)  # in the source, brackets included
    bracketed: Final[bool] = field(default=False, repr=False)

    def __new__(
        cls,
        op: str,
        args: tuple[Node, ...] = (),
        value: Any = None,
        span: tuple[int, int] | None = None,
        bracketed: bool = False,
    ) -> Node:
        node: Any
        if span is not None or bracketed or _Located in map(type, args):
            node = object.__new__(_Located)
            node.op, node.args, node.value, node.span, node.bracketed = op, args, value, span, bracketed
            node._bare = Node(op, tuple([arg.bare for arg in args]), value)
        elif (node := _TERMS.get(key := (op, args, value, type(value)))) is None:
            node = object.__new__(Node)
            node.op, node.args, node.value = op, args, value
            with _ADDING:
                node = _TERMS.setdefault(key, node)
            _RECENT.append(node)
        return node  # type: ignore[no-any-return]

    def __reduce__(self) -> tuple[Any, ...]:
        return Node, (self.op, self.args, self.value, self.span, self.bracketed)

    @property
    def bare(self) -> Node:
        """The same term, with no place in a source."""
        return self

    @_computed_once
    def free(self) -> frozenset[str]:
        """The names of the symbols that no sum or integral binds."""
        if self.op == "sym":
            return frozenset([self.value])
        if not self.args:
            return _NOTHING
        names = self.args[0].free
        if self.op in BINDERS:
            names -= {self.value}
        elif self.op == "diff":
            names |= {self.value}
        for arg in self.args[1:]:
            names = _union(names, arg.free)
        return names

    @_computed_once
    def ops(self) -> frozenset[str]:
        ops = frozenset([self.op])
        for arg in self.args:
            ops = _union(arg.ops, ops)
        return ops

    @_computed_once
    def size(self) -> int:
        return 1 + sum([arg.size for arg in self.args])

    @_computed_once
    def rational(self) -> Any:
        """A number's value as FLINT holds it."""
        from flint import fmpq

        return fmpq(self.value.numerator, self.value.denominator)

    @_computed_once
    def text(self) -> str:
        return to_text(self)

    @property
    def is_statement(self) -> bool:
        return self.op in RELATIONS or self.op in CONNECTIVES

    @property
    def is_relation(self) -> bool:
        return self.op in RELATIONS

    @property
    def is_range(self) -> bool:
        return self.op in RANGES

    def has(self, *ops: str) -> bool:
        return not self.ops.isdisjoint(ops)

    def walk(self) -> Iterator[Node]:
        """Every node, parents first, left to right."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.args))

    def with_args(self, args: Iterable[Node]) -> Node:
        return Node(self.op, tuple(args), self.value, self.span, self.bracketed)

    def rewrite(self, rule: Callable[[Node], Node]) -> Node:
        """Apply `rule` to every node, children first."""
        return rule(self.with_args([arg.rewrite(rule) for arg in self.args]) if self.args else self)

    def put(self, values: Mapping[str, Node]) -> Node:
        """Substitute for free symbols. A derivative is taken first, and a bound name captures nothing."""
        if self.op == "sym":
            return values.get(self.value, self)
        if self.free.isdisjoint(values):
            return self
        if self.op not in BINDERS and self.op != "diff":
            return self.with_args([arg.put(values) for arg in self.args])
        values = {name: value for name, value in values.items() if name in self.free}
        name, body = self.value, self.args[0]
        inner = {key: value for key, value in values.items() if key != name}
        rest = [arg.put(values) for arg in self.args[1:]]
        arriving = frozenset().union(*(value.free for key, value in inner.items() if key in body.free))
        local = fresh(name, arriving | body.free | set(values)) if name in arriving else name
        body = body.put({**inner, name: sym(local)} if local != name else inner)
        result = Node(self.op, (body, *rest), local, self.span, self.bracketed)
        if self.op == "diff" and (name in values or local != name):
            return Node("at", (result, values.get(name, sym(name))), local)
        return result

    def __str__(self) -> str:
        return self.text

    def __add__(self, other: Operand) -> Node:
        return Node("add", (self, as_term(other)))

    def __radd__(self, other: Operand) -> Node:
        return as_term(other) + self

    def __neg__(self) -> Node:
        return Node("neg", (self,))

    def __sub__(self, other: Operand) -> Node:
        return self + -as_term(other)

    def __rsub__(self, other: Operand) -> Node:
        return as_term(other) - self

    def __mul__(self, other: Operand) -> Node:
        return Node("mul", (self, as_term(other)))

    def __rmul__(self, other: Operand) -> Node:
        return as_term(other) * self

    def __truediv__(self, other: Operand) -> Node:
        return Node("div", (self, as_term(other)))

    def __rtruediv__(self, other: Operand) -> Node:
        return as_term(other) / self

    def __pow__(self, other: Operand) -> Node:
        return Node("pow", (self, as_term(other)))


class _Located(Node):
    """It has a place in a source, or one of its parts has."""

    _bare: Node

    @property
    def bare(self) -> Node:
        return self._bare

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self._bare is other.bare

    def __hash__(self) -> int:
        return hash(self._bare)

    def __repr__(self) -> str:
        return repr(self._bare)


_TERMS: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()
_RECENT: deque[Node] = deque(maxlen=100_000)  # kept alive, since a term that was just dropped is often made again
_ADDING = RLock()

Operand = Node | int | Fraction


def as_term(operand: Operand) -> Node:
    return operand if isinstance(operand, Node) else num(operand)


def num(value: int | Fraction) -> Node:
    exact = value if isinstance(value, (int, Fraction)) else Fraction(value)
    return _ratio(*exact.as_integer_ratio())


@lru_cache(maxsize=8192)  # a Fraction is slow to make and to hash
def _ratio(numerator: int, denominator: int) -> Node:
    return Node("num", (), Fraction(numerator, denominator))


@lru_cache(maxsize=8192)
def sym(name: str) -> Node:
    return Node("sym", (), name)


def make(op: str, *args: Node) -> Node:
    return Node(op, args)


def minus(left: Node, right: Node) -> Node:
    return make("add", left, make("neg", right))


def plus(*terms: Node) -> Node:
    """A sum without its zeros."""
    kept = tuple([term for term in terms if term != ZERO]) or (ZERO,)
    return kept[0] if len(kept) == 1 else Node("add", kept)


def times(*factors: Node) -> Node:
    """A product without its ones."""
    if ZERO in factors:
        return ZERO
    kept = tuple([factor for factor in factors if factor != ONE]) or (ONE,)
    return kept[0] if len(kept) == 1 else Node("mul", kept)


def all_of(parts: Iterable[Node]) -> Node:
    parts = tuple(parts)
    return parts[0] if len(parts) == 1 else Node("and", parts)


def conjuncts(node: Node) -> list[Node]:
    return [part for arg in node.args for part in conjuncts(arg)] if node.op == "and" else [node]


def fresh(stem: str, taken: Iterable[str]) -> str:
    taken = set(taken)
    return next(name for k in range(len(taken) + 1) if (name := stem + "z" * k) not in taken)


ZERO, ONE, TRUE, FALSE = num(0), num(1), Node("and"), Node("or")
PI, INFINITY = Node("const", (), "pi"), Node("const", (), "inf")
ENDLESS = (INFINITY, -INFINITY)  # which stand only at the ends of a range


def mentioned(node: Node) -> frozenset[str]:
    """The names of its free symbols, its sequences and its unknown functions."""
    if not node.has("index", "apply"):
        return node.free
    return node.free.union(part.value for part in node.walk() if part.op in ("index", "apply"))
