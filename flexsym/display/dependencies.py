"""The report's graph: findings one beneath the other, with an arc from each source to what rests on it."""

from __future__ import annotations

from typing import NamedTuple

from flexsym.core.finding import Audit, Finding

ROW, MARGIN = 28, 100  # pixels: the height of a row, and the width that the arcs share


class Arc(NamedTuple):
    source: str
    target: str
    carries_a_fault: bool
    path: str


class Graph(NamedTuple):
    rows: dict[str, int]  # each label, and the height of its middle
    arcs: list[Arc]
    height: int


def leaves_by_label(audit: Audit) -> dict[str, Finding]:
    """The finding that shows each label. That of a whole is its worst part."""
    found: dict[str, Finding] = {}
    for leaf in sorted(audit.leaves, key=lambda leaf: leaf.verdict.rank):
        steps = leaf.label.split("/")
        for depth in range(1, len(steps) + 1):
            found.setdefault("/".join(steps[:depth]), leaf)
    return found | {leaf.label: leaf for leaf in audit.leaves}


def result_of(finding: Finding) -> str:
    """The label under which it is drawn. A table counts as one result, and so does a manuscript's example."""
    is_one_of_many = finding.label.startswith("table-") or (finding.file and finding.printed is not None)
    return finding.label.partition("/")[0] if is_one_of_many else finding.label


def _edges(audit: Audit) -> dict[tuple[str, str], bool]:
    """From each source to what uses it, and whether a fault passes that way."""
    leaves, edges = leaves_by_label(audit), {}

    def node(label: str) -> str:
        return result_of(leaves[label])

    for finding in audit.leaves:
        for label in (label for label in finding.uses if label in leaves):
            edges[node(label), node(finding.label)] = False
    for finding in audit.leaves:
        for label in (label for label in finding.affects if label in leaves):
            edges[node(finding.label), node(label)] = True
    return {(source, target): carries for (source, target), carries in edges.items() if source != target}


def graph_of(audit: Audit) -> Graph:
    """A manuscript's is whole, and in its own order. A paper's shows what depends on each fault, worst first."""
    edges = _edges(audit)
    order = [finding.label for finding in audit]
    if audit.coverage is None:
        roots = [fault.label for fault in audit.root_faults]
        edges = {pair: carries for pair, carries in edges.items() if pair[0] in roots}
        order = [label for root in roots for pair in edges if pair[0] == root for label in pair]
    linked = {label for pair in edges for label in pair}
    rows = {label: k * ROW + ROW // 2 for k, label in enumerate(dict.fromkeys(x for x in order if x in linked))}
    arcs = []
    for (source, target), carries in sorted(edges.items(), key=lambda edge: edge[1]):
        if source in rows and target in rows:
            top, bottom = rows[source], rows[target]
            bend = round(MARGIN - 1.3 * MARGIN * abs(bottom - top) / (abs(bottom - top) + 5 * ROW))
            arcs.append(Arc(source, target, carries, f"M{MARGIN} {top}C{bend} {top} {bend} {bottom} {MARGIN} {bottom}"))
    return Graph(rows, arcs, len(rows) * ROW)
