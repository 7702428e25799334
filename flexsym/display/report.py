"""Audits as one self-contained page."""

from __future__ import annotations

from collections import Counter
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from flexsym.core.finding import Audit, Finding, Verdict
from flexsym.display import wording
from flexsym.display.mathml import mathml

_ROW = 34  # pixels, in the graph


def _tables(audit: Audit) -> list[dict[str, Any]]:
    """From the labels `table-N/ROW/COLUMN`."""
    tables: dict[str, dict[str, dict[str, Finding]]] = {}
    for finding in audit.leaves:
        table, row, column = [*finding.label.split("/", 2), "", ""][:3]
        if table.startswith("table-") and column and (finding.printed or column == "feasible"):
            tables.setdefault(table, {}).setdefault(row, {})[column] = finding
    return [
        {
            "label": label,
            "rows": rows,
            "columns": list(dict.fromkeys(column for row in rows.values() for column in row)),
        }
        for label, rows in tables.items()
    ]


def _graph(audit: Audit) -> dict[str, Any]:
    """Faults on the left; on the right, the results that inherit them or rest on them. Parts count as their whole."""
    faulty = [finding for finding in audit.leaves if finding.faulty]
    edges: dict[tuple[str, str], bool] = {}
    for fault in faulty:
        whole = fault.label.split("/")[0]
        users = [other.label for other in audit.leaves if whole in other.uses or fault.label in other.uses]
        for label in (*users, *fault.affects):
            pair = whole, label.split("/")[0] if label.split("/")[0] != whole else label.partition("/")[2]
            edges[pair] = edges.get(pair, False) or label in fault.affects
    edges = {pair: changes for pair, changes in edges.items() if pair[1]}
    groups, top = [], 0
    for source, count in Counter(source for source, _ in edges).items():
        targets = [(target, changes) for (other, target), changes in edges.items() if other == source]
        rows = [
            {"label": label, "changes": changes, "y": (top + k + 0.5) * _ROW}
            for k, (label, changes) in enumerate(targets)
        ]
        groups.append({"label": source, "y": (top + count / 2) * _ROW, "targets": rows})
        top += count
    return {"groups": groups, "height": top * _ROW}


def _paper(audit: Audit) -> dict[str, Any]:
    sections = wording.sections(audit)
    shown = {finding.label for findings in sections.values() for finding in findings}
    inherited = [finding for finding in audit.leaves if finding.faulty and finding.label not in shown]
    rest = [finding for finding in audit.leaves if not finding.faulty and finding.label not in shown]
    folded = {wording.SLIGHT: sections.pop(wording.SLIGHT, []), "Inherited faults": inherited, "Everything else": rest}
    return {"audit": audit, "sections": sections, "folded": folded, "tables": _tables(audit), "graph": _graph(audit)}


def report_html(audits: list[Audit]) -> str:
    pages = Environment(
        loader=PackageLoader("flexsym.display", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.globals.update(mathml=mathml, wording=wording)
    counts = {verdict: count for verdict in Verdict if (count := sum(audit.counts.get(verdict, 0) for audit in audits))}
    return pages.get_template("report.html").render(papers=[*map(_paper, audits)], counts=counts)
