"""A part that stands once, and is one slip away from a part that the manuscript writes again and again.

Authors copy a denominator or a bracket from formula to formula. So a lone 1 - β^(1/ρ) among many 1 + β^(1/ρ) is
likely to be miscopied, whether or not any route reaches the formula.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from enum import Enum
from functools import lru_cache

from flexsym.core import names
from flexsym.kernel.terms import ONE, RANGES, ZERO, Node, make, num, sym
from flexsym.manuscripts.algebra.quantities import is_limit
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.proofreading.typos import Typo, Written
from flexsym.repairs.edits import Path, joined, negated, node_at, replaced, unplaced
from flexsym.syntax.tokens import MAX_REMEMBERED

_ARITHMETIC = ("add", "mul", "div", "pow", "sqrt")
_LARGEST = 80  # nodes in a part
_LONG = 8  # names and numbers
_SOME_NAME, _SOME_NUMBER = sym("some name"), sym("some number")


class Slip(Enum):
    """Each with its words, and the fewest names and numbers, and the fewest formulas, that the usual part must have."""

    COMPLEMENT = "a sign", 2, 5  # in 1 - x
    SIGN = "a sign", 4, 3
    LOST_POWER = "a power", 3, 3
    SQUARE = "a square", 4, 2
    LOST_TERM = "a term", 4, 4
    LOST_FACTOR = "a factor", 4, 3
    NUMBER = "a number", 6, 3
    NAME = "a name that stands nowhere else", 4, 2

    def __init__(self, words: str, shortest: int, fewest_formulas: int) -> None:
        self.words, self.shortest, self.fewest_formulas = words, shortest, fewest_formulas


@lru_cache(maxsize=MAX_REMEMBERED)
def _shape(node: Node) -> Hashable:
    """The same for parts that differ only in the order and the grouping of their terms and factors."""
    if node.op not in ("add", "mul"):
        return node.op, node.value, tuple(map(_shape, node.args))
    return node.op, frozenset(Counter(map(_shape, _operands(node))).items())


def _operands(node: Node) -> Iterator[Node]:
    for arg in node.args:
        yield from _operands(arg) if arg.op == node.op else [arg]


def _length(node: Node) -> int:
    """Its names and numbers."""
    return 1 if node.op in ("index", "opaque") or not node.args else sum(map(_length, node.args))


def _places(node: Node, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    """Less those in subscripts and limits, where t + 1 and t - 1 both belong."""
    yield path, node
    inside = () if node.op in ("index", "opaque") else node.args[:1] if node.op in RANGES else node.args
    for k, arg in enumerate(inside):
        yield from _places(arg, (*path, k))


@lru_cache(maxsize=MAX_REMEMBERED)
def _parts(printed: Node) -> tuple[tuple[Path, Node], ...]:
    """The smallest first."""
    found = [(path, part.bare) for path, part in _places(printed) if part.op in _ARITHMETIC and part.size <= _LARGEST]
    return tuple(sorted(found, key=lambda pair: pair[1].size))


def _is_a_count(node: Node) -> bool:
    """Whether it is a name and a number, in that order, as n - 1 is."""
    return len(node.args) == 2 and node.args[0].op != "num" and not node.args[1].free


def _slips_at(node: Node, outer: list[str]) -> Iterator[tuple[Slip, Node]]:
    """`outer` has the operations around the node. A whole part with a term or a factor less is only another part."""
    if node.op == "add" and not _is_a_count(node):
        for k, term in enumerate(node.args[1:], start=1):
            slip = Slip.COMPLEMENT if not outer and node.size == 4 and node.args[0] == ONE else Slip.SIGN
            yield slip, replaced(node, (k,), negated(term))
    if (node.op == "add" and outer) or (node.op == "mul" and "add" in outer):
        for k, arg in enumerate(node.args):
            if _length(arg) == 1 and arg.free:
                rest = joined(node.op, node.args[:k] + node.args[k + 1 :])
                yield Slip.LOST_TERM if node.op == "add" else Slip.LOST_FACTOR, rest
    if outer and node.op == "pow":
        yield Slip.LOST_POWER, node.args[0]
    if outer and node.free and node.op != "neg":
        yield Slip.SQUARE, make("pow", node, num(2))
    if node.op in ("sym", "num"):
        yield (Slip.NAME, _SOME_NAME) if node.op == "sym" else (Slip.NUMBER, _SOME_NUMBER)


@lru_cache(maxsize=MAX_REMEMBERED)
def _miscopies(usual: Node) -> tuple[tuple[Slip, Hashable], ...]:
    found = []
    for path, node in _places(usual):
        outer = [node_at(usual, path[:depth]).op for depth in range(len(path))]
        for slip, new in _slips_at(node, outer):
            if _length(usual) >= slip.shortest:
                found.append((slip, _shape(replaced(usual, path, new))))
    return tuple(found)


def _guises(part: Node, symbols: Symbols) -> Iterator[Hashable]:
    """Its shape; and that with any one number, or a plain name that stands nowhere else, left open.

    A name with a label or a mark is a value or a variant of another, and is seldom typed by mistake.
    """
    yield _shape(part)
    for path, node in _places(part) if _length(part) >= Slip.NAME.shortest else ():
        if node.op == "sym" and symbols.uses[node.value] == 1 and (len(node.value) == 1 or node.value in names.GREEK):
            yield _shape(replaced(part, path, _SOME_NAME))
        elif node.op == "num" and _length(part) >= Slip.NUMBER.shortest:
            yield _shape(replaced(part, path, _SOME_NUMBER))


def _difference(part: Node, usual: Node) -> tuple[Path, Node]:
    """The smallest place in a part at which it differs from the usual one, and what that has there."""
    if (part.op, part.value, len(part.args)) == (usual.op, usual.value, len(usual.args)):
        differing = [k for k, arg in enumerate(part.args) if _shape(arg) != _shape(usual.args[k])]
        if len(differing) == 1:
            inner, new = _difference(part.args[differing[0]], usual.args[differing[0]])
            return (differing[0], *inner), new
    return (), negated(part) if _shape(negated(part)) == _shape(usual) else unplaced(usual)


def _may_differ_on_purpose(slip: Slip, usual: Node, formula: Written, beside: bool) -> bool:
    """A derivative or a limit changes powers and numbers, and one formula may set two short parts side by side."""
    readings = [printed for _, printed in formula.readings() if printed.args]
    sloping = any(printed.has("diff") or ZERO in printed.args or is_limit(printed.args[0]) for printed in readings)
    return (sloping and slip in (Slip.SQUARE, Slip.LOST_POWER, Slip.NUMBER)) or (beside and _length(usual) < _LONG)


class Echoes:
    def __init__(self, formulas: list[Written], symbols: Symbols) -> None:
        self.symbols = symbols
        self.holders: dict[Hashable, set[Written]] = defaultdict(set)  # the formulas that have each shape
        self.first_use: dict[str, int] = {}  # the place of each name
        spellings: dict[Hashable, Node] = {}
        for formula in formulas:
            for name in (name for _, printed in formula.readings() for name in printed.free):
                self.first_use.setdefault(name, formula.place)
            for part in (part for _, printed in formula.readings() for _, part in _parts(printed)):
                self.holders[_shape(part)].add(formula)
                spellings.setdefault(_shape(part), part)
        self.meant: dict[Hashable, tuple[Slip, Node]] = {}  # the usual part of which a shape may be a miscopy
        counts = Counter({shape: len(holders) for shape, holders in self.holders.items() if len(holders) > 1})
        for shape, count in counts.most_common():
            for slip, miscopy in _miscopies(spellings[shape]):
                if count >= slip.fewest_formulas:
                    self.meant.setdefault(miscopy, (slip, spellings[shape]))

    def _usual_forms(self, part: Node) -> Iterator[tuple[Slip, Node]]:
        if len(self.holders[_shape(part)]) == 1:
            yield from (self.meant[guise] for guise in _guises(part, self.symbols) if guise in self.meant)

    def miscopies_in(self, formula: Written) -> Iterator[Typo]:
        for link, printed in formula.readings():
            for path, part in _parts(printed):
                for slip, usual in self._usual_forms(part):
                    holders = self.holders[_shape(usual)]
                    generalised_later = any(self.first_use.get(name, 0) > formula.place for name in usual.free)
                    if not (generalised_later or _may_differ_on_purpose(slip, usual, formula, formula in holders)):
                        reason = f"{part} differs in {slip.words} from {usual}, which {len(holders)} formulas have"
                        inner, new = _difference(node_at(printed, path), usual)
                        yield Typo(link, reason, (*path, *inner), new)


def miscopied_parts(formulas: list[Written], symbols: Symbols) -> Iterator[Typo]:
    echoes = Echoes(formulas, symbols)
    for formula in formulas if echoes.meant else ():
        yield from echoes.miscopies_in(formula)
