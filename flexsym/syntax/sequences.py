"""`p_i` under a sum over i is a member of a sequence, and then so are `p_1` and `p_m`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from flexsym.core import names
from flexsym.core.errors import InputError, ReadError
from flexsym.kernel.terms import Node
from flexsym.syntax.grammar import build
from flexsym.syntax.plaintext import scan_text
from flexsym.syntax.tokens import Attempt, Families, Vocabulary

_MULTIPLE = re.compile(r"[2-9][A-Za-z](?:[-+][0-9A-Za-z]+)?")
_SUMS = ("sum", "product")


@lru_cache(maxsize=4096)
def _expression(part: str) -> Node | None:
    """One index, such as `t+1`, if it is made of whole numbers and single letters."""
    if not re.fullmatch(r"-?[A-Za-z0-9][-+A-Za-z0-9]*(?:(?<=[0-9])\([-+A-Za-z0-9]+\)[-+0-9]*)?", part):
        return None
    atoms = names.atoms(part)
    source = re.sub(r"(?<=[0-9]) (?=[0-9])", "", " ".join(atoms))
    if re.search(r"[A-Za-z] [A-Za-z0-9]", source):
        return None
    try:
        node = build(scan_text(source, Vocabulary()), Attempt(source, False, Vocabulary(frozenset({"e", "pi"}))))
    except ReadError:
        return None
    return node.bare


def _splits(subscript: str, indices: frozenset[str], multiple: bool) -> Iterator[list[str]]:
    """The ways to part a subscript: `it+1` is `i` and `t+1`, and `12` is `1` and `2`, or twelve."""
    if "," in subscript or "|" in subscript:  # y_{t+k|t} has two dates
        yield re.split("[,|]", subscript)
        return
    found = re.fullmatch(r"([A-Za-z0-9]+)([-+].+)?", subscript)
    if found and not (multiple and _MULTIPLE.fullmatch(subscript)):
        parts: list[str] = []
        for piece in re.findall(r"[0-9]|[A-Z]+|[a-z]+", found[1]):
            atoms = names.atoms(piece)
            parts += atoms if len(atoms) == 2 and piece.islower() or indices.issuperset(atoms) else [piece]
        if len(parts) > 1:
            yield [*parts[:-1], parts[-1] + (found[2] or "")]
    yield [subscript]


def _sorted_parts(parts: list[str], indices: frozenset[str]) -> tuple[list[str], list[Node]]:
    """The parts that are fixed labels, and those that are indices."""
    labels, args = [], []
    for part in parts:
        node = _expression(part)
        if node and node.free <= indices:
            args.append(node)
        else:
            labels.append(part)
    return labels, args


def _layout(parts: list[str], labels: list[str]) -> str:
    """With a dot for each label, and an i for each index."""
    layout, waiting = "", list(labels)
    for part in parts:
        if waiting[:1] == [part]:
            layout += "."
            del waiting[0]
        else:
            layout += "i"
    return layout


def _rival_layouts(base: str, layout: str, layouts: Iterable[tuple[str, str]]) -> set[str]:
    """The base's other layouts that would give the same sequence, as "i." and ".i" both give x_k."""
    return {other for key, other in layouts if key == base and other != layout and sorted(other) == sorted(layout)}


def running_letters(subscript: str, indices: frozenset[str]) -> set[str]:
    """Those of the indices that stand in a subscript, other than inside a word such as `min`."""
    found: set[str] = set()
    for piece in re.findall(r"[A-Z]+|[a-z]+", subscript):
        atoms = names.atoms(piece)
        if len(atoms) <= 2 or indices.issuperset(atoms):
            found |= indices.intersection(atoms)
    return found


def families_of(running: Iterable[tuple[str, str]], indices: frozenset[str]) -> Families:
    """The sequences, from the base and the subscript of each name whose subscript runs."""
    shapes: set[tuple[str, bool, int]] = set()
    multiples: set[tuple[str, str]] = set()
    layouts: set[tuple[str, str]] = set()
    for base, subscript in running:
        if _MULTIPLE.fullmatch(subscript):
            multiples.add((base, subscript))
            continue
        parts = next(_splits(subscript, indices, False))
        labels, args = _sorted_parts(parts, indices)
        if len(args) > 1 and parts[0].isdigit():  # h_{1i} is the sequence h_1
            labels, args = [parts[0], *labels], args[1:]
        if args:
            shapes.add((base, bool(labels), len(args)))
        if args and labels:
            layouts.add((base, _layout(parts, labels)))
    double = {base for base, labelled, count in shapes if labelled or count > 1}
    single = {base for base, _, _ in shapes} | {base for base, subscript in multiples if len(subscript) > 2}
    bases = {base for base, _ in multiples}
    twice, unsettled = (bases & single) - double, bases - single
    shapes |= {(base, base not in twice, 1) for base in bases}
    return Families(indices, frozenset(shapes), frozenset(layouts), frozenset(twice), frozenset(unsettled))


def _as_multiples(families: Families) -> Families:
    """The other reading of the unsettled subscripts."""
    shapes = {shape for shape in families.shapes if shape[0] not in families.unsettled}
    shapes |= {(base, False, 1) for base in families.unsettled}
    return replace(families, shapes=frozenset(shapes), multiples=families.multiples | families.unsettled)


def _with_labels_as_indices(sequence: str, parts: list[str]) -> Node | None:
    """Beside x_{ik}, the k of x_{kj} must keep its place."""
    args = [node for part in parts if (node := _expression(part)) is not None]
    return Node("index", tuple(args), sequence) if len(args) == len(parts) else None


def _member(name: str, families: Families, suffix: str = "") -> Node | None:
    """The name as a member of one of the families. A family of functions has its base with the suffix `(`."""
    base, subscript, marks = names.split(name)
    key = base + suffix
    if not subscript or key not in families.bases or (subscript.isdigit() and base in families.numbered):
        return None
    if name in families.defined:
        return None
    for parts in _splits(subscript, families.indices, key in families.multiples):
        labels, args = _sorted_parts(parts, families.indices)
        if (key, bool(labels), len(args)) not in families.shapes and parts[0].isdigit():
            labels, args = [parts[0], *labels], args[1:]
        if (key, bool(labels), len(args)) not in families.shapes:
            continue
        if labels and _rival_layouts(key, _layout(parts, labels), families.layouts):
            return _with_labels_as_indices(names.join(base, "", marks), parts)
        return Node("index", tuple(args), names.join(base, ",".join(labels), marks))
    return None


def _refuse_running_symbols(node: Node, indices: frozenset[str]) -> None:
    """A name whose subscript runs, and that is no member, would be taken for a constant."""
    for part in node.walk():
        if part.op not in _SUMS:
            continue
        for name in sorted(part.args[0].free):
            if part.value in running_letters(names.split(name)[1], indices | {part.value}):
                raise ReadError(f"the subscript of {name} runs with {part.value}, but is not made of whole numbers")


def with_members(node: Node, attempt: Attempt) -> Node:
    """A manuscript's formula, with the subscripted names of its families as members.

    A member of a family of functions takes its indices as its first arguments: `f_i(x)` is `f_{.}(i, x)`.
    """
    families = attempt.vocabulary.families
    if node.has(*_SUMS):
        families = replace(families, indices=families.indices | {p.value for p in node.walk() if p.op in _SUMS})
    for base in families.unsettled.intersection(names.split(name)[0] for name in node.free):
        if attempt.either("subscript", base):
            families = _as_multiples(families)

    def convert(part: Node, bound: frozenset[str]) -> Node:
        if part.op == "sym":
            member = None if part.value in bound else _member(part.value, families)
            return replace(member, span=part.span, bracketed=part.bracketed) if member else part
        variable = part.op in ("diff", "at", "integral") and part.value not in bound and _member(part.value, families)
        if variable and (part.op == "integral" or (part.op == "at" and part.args[0].has("apply"))):
            return part.with_args(
                [convert(part.args[0], bound | {part.value}), *(convert(a, bound) for a in part.args[1:])]
            )
        args = [convert(arg, bound) for arg in part.args]
        if variable:
            return replace(part, op="opaque", args=(args[0], variable, *args[1:]), value=part.op)
        if part.op == "apply" and (member := _member(part.value, families, "(")):
            base, subscript, marks = names.split(member.value)
            name = names.join(base, subscript + "." * len(member.args), marks)
            return replace(part, args=(*member.args, *args), value=name)
        return part.with_args(args) if args else part

    if families.shapes:
        node = convert(node, frozenset())
    if node.has(*_SUMS):
        _refuse_running_symbols(node, families.indices)
    return node


def sequence_readings(
    nodes: Iterable[Node], known: Iterable[str] = (), integers: Iterable[str] = ()
) -> list[list[Node]]:
    """The formulas of one claim, with subscripted symbols turned into members wherever a subscript runs.

    There is a second reading where `x_{2i}` may have one index or two.
    """
    nodes = list(nodes)
    parts = [part for node in nodes for part in node.walk()]
    ranges = [part for part in parts if part.op in _SUMS]
    sequences = {*known, *(part.value for part in parts if part.op == "index")}
    if not ranges and not sequences:
        return [nodes]
    bound = frozenset(part.value for part in ranges)
    indices = bound.union(integers, *(limit.free for part in ranges for limit in part.args[1:]))
    indices = indices.union(*(part.free for part in parts if part.op == "integer"))
    symbols = {part.value for part in parts if part.op in ("sym", "diff")}
    running = {name for name in symbols if running_letters(names.split(name)[1], indices) & bound}
    learnt = families_of((names.split(name)[:2] for name in running), indices)
    given = {(base, bool(own), count) for base, own, _ in map(names.split, sequences) for count in (1, 2)}
    given -= {(base, False, 2) for base, _, _ in given if not any("," in name for name in symbols)}
    learnt = replace(learnt, shapes=learnt.shapes | given)

    def reading(families: Families) -> list[Node]:
        members = {name: member for name in symbols if (member := _member(name, families))}
        wanted = sequences | {members[name].value for name in running & set(members)}

        def convert(node: Node) -> Node:
            member = members.get(node.value) if node.op in ("sym", "diff") else None
            if not member or member.value not in wanted:
                return node
            if node.op == "diff":
                raise ReadError(f"a derivative in {node.value}, a member of a sequence, is not read")
            return replace(member, span=node.span, bracketed=node.bracketed)

        converted = [node.rewrite(convert) for node in nodes]
        for node in converted:
            _refuse_running_symbols(node, indices)
        return converted

    return [reading(learnt), reading(_as_multiples(learnt))] if learnt.unsettled else [reading(learnt)]


def with_sequences(nodes: Iterable[Node], known: Iterable[str] = (), integers: Iterable[str] = ()) -> list[Node]:
    """The usual one of the `sequence_readings`."""
    return sequence_readings(nodes, known, integers)[0]


def refuse_loose_members(nodes: Iterable[Node]) -> None:
    """`p_i` beside a sum of `p_j` would be a symbol of its own, which is never what was meant."""
    parts = [part for node in nodes for part in node.walk()]
    members = [part for part in parts if part.op == "index"]
    shapes = {(names.split(part.value)[0], bool(names.split(part.value)[1]), len(part.args)) for part in members}
    families = Families(frozenset("ijk"), frozenset(shapes))
    for name in (part.value for part in parts if part.op == "sym"):
        member = _member(name, families)
        if member and any(member.value == other.value for other in members):
            raise InputError(
                f"{name} looks like a member of a sequence, but no sum runs over its subscript: use the index of a sum"
            )
