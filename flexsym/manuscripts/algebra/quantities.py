"""The quantities of a formula: its symbols, its calls, its members of sequences, and what cannot be opened."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache

from flexsym.core import names
from flexsym.kernel.terms import BINDERS, ONE, ZERO, Node, make, num, sym

QUANTITIES = ("sym", "apply", "index", "opaque")
_STATISTIC = re.compile(r"(?:E|Var|Cov|Corr)(?:[_^][^:]*)?")
_RUNNING = ("i", "j", "k", "n", "s", "t", "T", "z", "tau", "iota", "omega")
_INVERSE = "_sup_{-1}"
INFINITY = Node("const", (), "inf")


def family(quantity: Node) -> str:
    """The name under which facts about a quantity are filed. A derivative `F'0` belongs to `F`."""
    if quantity.op == "sym" and "'" not in quantity.value:
        return str(quantity.value)
    if quantity.op == "opaque":
        return str(quantity)
    return (inverted(quantity) or str(quantity.value)).partition("'")[0]


def is_statistic(node: Node) -> bool:
    """Whether it is an expectation, a variance or the like, of formulas that were read."""
    return node.op == "opaque" and bool(_STATISTIC.fullmatch(node.value))


def is_limit(node: Node) -> bool:
    """Whether it is a limit that is not opened, whose arguments are the formula, the variable and the place."""
    return node.op == "opaque" and node.value in ("lim", "lim+", "lim-") and len(node.args) == 3


def inverted(call: Node) -> str:
    """The function whose inverse is called, as F is in `F^{-1}(p)`; or ""."""
    if call.op != "apply" or len(call.args) != 1 or not call.value.endswith(_INVERSE):
        return ""
    return str(call.value).removesuffix(_INVERSE).replace("_prime", "'0")


def is_optimal_value(node: Node) -> bool:
    """Whether it is a maximum or a minimum, whose arguments are the objective and the decisions."""
    return node.op == "opaque" and node.value.startswith(("max_", "min_", "sup_", "inf_")) and len(node.args) > 1


def is_optimal_place(node: Node) -> bool:
    """Whether it is an arg max or an arg min, whose arguments are the objective and the decisions."""
    return node.op == "opaque" and node.value.startswith(("argmax_", "argmin_")) and len(node.args) > 1


def is_member_derivative(node: Node) -> bool:
    """Whether it is a derivative in a member of a sequence, whose arguments are the formula and the member."""
    return node.op == "opaque" and node.value == "diff"


def is_sum_over_others(node: Node) -> bool:
    """Whether it is a sum over j ≠ i, whose arguments are the term, j and i."""
    if node.op != "opaque" or len(node.args) != 3:
        return False
    return bool(re.fullmatch(r"sum_\{\w ?\\neq? ?\w\}", node.value)) and node.args[1].op == node.args[2].op == "sym"


def runs_with(name: str, variable: str) -> bool:
    """Whether a name's label makes it move with the variable. Other letters are mere labels, as in the price p_x.

    >>> runs_with("c_t", "t"), runs_with("c_1t", "t"), runs_with("c_tot", "t"), runs_with("p_x", "x")
    (True, True, False, False)
    """
    labels = (*names.split(name)[1].split(","), names.label_of(name))
    return variable in _RUNNING and any(re.fullmatch(rf"\w?{variable}(?:[-+]\w)?", label) for label in labels)


def names_under_kinks(node: Node) -> frozenset[str]:
    """The symbols whose sign matters, since they stand under |x|, min, max or the root of a power."""
    kinks = (p for p in node.walk() if p.op in ("abs", "min", "max") or (p.op == "sqrt" and p.args[0].op == "pow"))
    return frozenset().union(*(kink.free for kink in kinks))


def counts_to_itself(node: Node) -> bool:
    """Whether it is a sum or a product whose counter also stands in its limits."""
    return node.op in ("sum", "product") and any(node.value in limit.free for limit in node.args[1:])


def _quantities(node: Node, bound: frozenset[str]) -> Iterator[Node]:
    if node.op == "sym":
        if node.value not in bound:
            yield node
        return
    if node.op in QUANTITIES:
        running = node.op != "opaque" and bool(node.free & bound)
        yield Node(node.op, (), node.value) if running else node
        if node.op != "apply":
            return
    for k, arg in enumerate(node.args):
        if k == 0 and node.op in BINDERS:
            yield from _quantities(arg, bound | {node.value})
        elif bound or arg.size < 8:
            yield from _quantities(arg, bound)
        else:
            yield from quantities(arg)


@lru_cache(maxsize=20_000)
def quantities(node: Node) -> tuple[Node, ...]:
    """In the order in which they stand. A call or a member that runs under a sum or an integral has no arguments.

    >>> from flexsym.syntax.readings import read
    >>> [str(quantity) for quantity in quantities(read("a*x[1] + sum(b*x[i], (i, 1, n))"))]
    ['a', 'x[1]', 'b', 'x[]', 'n']
    """
    return tuple(dict.fromkeys(_quantities(node, frozenset())))


def enclosed(found: Iterable[Node]) -> list[Node]:
    """The quantities inside those that are expectations, limits or unopened derivatives."""
    opaque = [quantity for quantity in found if quantity.op == "opaque"]
    operators = (q for q in opaque if is_statistic(q) or is_limit(q) or (q.op, q.value) == ("opaque", "derivative"))
    return [inner for operator in operators for inner in quantities(operator.args[0])]


@lru_cache(maxsize=20_000)
def families(node: Node) -> frozenset[str]:
    """The family of everything that is named anywhere in a formula."""
    found = frozenset().union(*map(families, node.args))
    return found | {family(node)} if node.op in QUANTITIES else found


def derivatives_in(node: Node) -> Iterator[Node]:
    if node.op == "diff":
        yield node
    for arg in node.args:
        if "diff" in arg.ops:
            yield from derivatives_in(arg)


def contains(node: Node, part: Node) -> bool:
    if part.op == "sym":
        return part.value in node.free
    if node.size <= part.size:
        return node == part
    return part.op in node.ops and any(contains(arg, part) for arg in node.args)


def substituted(node: Node, part: Node, new: Node) -> Node:
    """`node` with `new` wherever `part` stands free."""
    if part.op == "sym":
        return node.put({part.value: new})
    if node.size <= part.size or part.op not in node.ops or not part.free <= node.free:
        return new if node == part else node
    bound = node.op in BINDERS and node.value in part.free | new.free
    args = [arg if bound and k == 0 else substituted(arg, part, new) for k, arg in enumerate(node.args)]
    return node if all(new is old for new, old in zip(args, node.args, strict=True)) else node.with_args(args)


def plus(*terms: Node) -> Node:
    kept = [term for term in terms if term != ZERO]
    if len(kept) < 2:
        return ZERO if not kept else kept[0].bare if kept[0].op == "num" else kept[0]
    if kept[0].op == "num" and all(term.op == "num" for term in kept):
        return num(sum(term.value for term in kept))
    return make("add", *kept)


def times(*factors: Node) -> Node:
    kept = [factor for factor in factors if factor != ONE]
    if ZERO in kept:
        return ZERO
    if not kept:
        return ONE
    if len(kept) == 2 and kept[0].op == kept[1].op == "num":
        return num(kept[0].value * kept[1].value)
    return kept[0] if len(kept) == 1 else make("mul", *kept)


def negative(node: Node) -> Node:
    if node.op == "num":
        return num(-node.value)
    return node.args[0] if node.op == "neg" else make("neg", node)


def over(above: Node, below: Node) -> Node:
    return above if below == ONE or above == ZERO else make("div", above, below)


def _affine(node: Node) -> dict[str, Fraction] | None:
    """The coefficient of each symbol, with the constant under ""; or None if the formula is not affine."""
    if node.op == "num":
        return {"": node.value}
    if node.op == "sym":
        return {node.value: Fraction(1)}
    if node.op not in ("add", "neg", "mul"):
        return None
    parts = [part for part in map(_affine, node.args) if part is not None]
    if len(parts) < len(node.args):
        return None
    if node.op == "add":
        return {name: sum((part.get(name, Fraction(0)) for part in parts), Fraction(0)) for p in parts for name in p}
    scale = Fraction(-1 if node.op == "neg" else 1)
    varying = [part for part in parts if set(part) != {""}]
    for part in parts:
        if set(part) == {""}:
            scale *= part[""]
    if len(varying) > 1:
        return None
    return {name: scale * value for name, value in (varying[0] if varying else {"": Fraction(1)}).items()}


def tidy_index(node: Node) -> Node:
    """One spelling for each subscript, so that `x[t + 1 - 1]` and `x[t]` are the same member."""
    coefficients = _affine(node) if node.args else None
    if coefficients is None:
        return node
    terms = []
    for name in sorted(coefficients, key=lambda name: (not name, coefficients[name] < 0, name)):
        size = times(num(abs(coefficients[name])), sym(name) if name else ONE)
        terms.append(make("neg", size) if coefficients[name] < 0 else size)
    return plus(*terms)


@lru_cache(maxsize=1024)
def running_index(subscript: Node) -> tuple[str, Fraction] | None:
    """The letter and the offset of a subscript such as `t` or `t + 1`."""
    coefficients = _affine(subscript) or {}
    letters = [name for name in coefficients if name]
    if len(letters) != 1 or coefficients[letters[0]] != 1:
        return None
    return letters[0], coefficients.get("", Fraction(0))
