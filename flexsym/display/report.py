"""Audits as one self-contained page. Its templates, its style and its script are in the folder `page`."""

from __future__ import annotations

from base64 import b64encode
from collections import Counter, defaultdict
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from flexsym.core.finding import Audit, Finding, Verdict
from flexsym.display import cards, overview, wording
from flexsym.display.dependencies import MARGIN, graph_of, leaves_by_label, result_of
from flexsym.display.mathml import mathml
from flexsym.display.maths_font import embedded_font
from flexsym.display.sections import NOT_FOLLOWED, REST, SLIGHT, UNREAD, abridged, sections_of


class Chapter:
    """One audit's share of the page. `key` starts the id of each of its elements."""

    def __init__(self, audit: Audit, key: str, verbose: bool, explain: bool) -> None:
        self.audit, self.key, self.is_manuscript = audit, key, audit.coverage is not None
        own_title = next((part.pieces[0].text for part in audit.text if part.kind == "title"), "")
        self.title = audit.title or own_title or Path(audit.paper).name or audit.paper
        self.stages = audit.stages if verbose else {}
        self.shows_proofs = explain or self.is_manuscript  # a paper has hundreds of long ones
        self.leaves, self.headings, self.graph = leaves_by_label(audit), overview.headings(audit), graph_of(audit)
        self._numbers = {finding.label: k for k, finding in enumerate(audit.leaves, start=1)}
        self._users: dict[str, list[str]] = defaultdict(list)
        for finding in audit.leaves:
            for label in finding.uses:
                self._users[label].append(finding.label)
        found = sections_of(audit)
        self.sections, self.heirs = found.titled, found.heirs
        listed = (NOT_FOLLOWED, UNREAD) if self.is_manuscript else (SLIGHT,)
        self.folded = {heading: self.sections.pop(heading, []) for heading in listed}
        self.folded["Inherited faults"] = [finding for finding in found.rest if finding.faulty]
        self.folded[REST] = [finding for finding in found.rest if not finding.faulty]

    def anchor(self, label: str) -> str:
        return f"{self.key}-{self._numbers[self.leaves[label].label]}"

    def heading(self, label: str) -> str:
        """Its number in the document, or else what it says."""
        finding = self.leaves[label]
        return self.headings.get(label) or finding.says or finding.statement or label

    def known(self, labels: list[str]) -> list[str]:
        """Those that have a finding, in the document's order."""
        known = [label for label in labels if label in self.leaves]
        return sorted(known, key=lambda label: self._numbers[self.leaves[label].label])

    def users(self, finding: Finding) -> list[str]:
        """What rests on it, and does not inherit a fault from it."""
        users = (label for label in self._users[finding.label] if label not in finding.affects)
        return list(dict.fromkeys(result_of(self.leaves[label]) for label in users))

    def worst(self, labels: list[str]) -> list[Finding]:
        return sorted((self.leaves[label] for label in self.known(labels)), key=lambda finding: finding.verdict.rank)

    def tables(self) -> list[dict[str, Any]]:
        """A paper's, from the labels `table-N/ROW/COLUMN`. A manuscript's are marked in its own text."""
        tables: dict[str, dict[str, dict[str, Finding]]] = {}
        for finding in self.audit.leaves:
            table, _, cell = finding.label.partition("/")
            row, _, column = cell.partition("/")
            if table.startswith("table-") and column and (finding.printed or column == "feasible") and not finding.file:
                tables.setdefault(table, {}).setdefault(row, {})[column] = finding
        columns = {
            label: dict.fromkeys(name for row in rows.values() for name in row) for label, rows in tables.items()
        }
        return [{"label": label, "rows": rows, "columns": list(columns[label])} for label, rows in tables.items()]


def _filters(chapters: list[Chapter]) -> list[tuple[Verdict, str, int]]:
    """Each kind of finding that the reader can hide, the gravest first, with its verdict and its count."""
    groups = [group for chapter in chapters for group in (*chapter.sections.values(), *chapter.folded.values())]
    counts = Counter((finding.verdict, wording.kind(finding)) for findings in groups for finding in findings)
    return [(verdict, kind, counts[verdict, kind]) for verdict, kind in sorted(counts, key=lambda key: key[0].rank)]


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("flexsym.display", "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(mathml=mathml, wording=wording, overview=overview, cards=cards, MARGIN=MARGIN, REST=REST)
    templates.globals.update(abridged=abridged)
    return templates


def report_html(audits: list[Audit], verbose: bool = False, explain: bool = False) -> str:
    """The page allows its own script and no other, and no request at all."""
    chapters = [Chapter(audit, f"a{k}", verbose, explain) for k, audit in enumerate(audits, start=1)]
    body = _templates().get_template("body.html").render(chapters=chapters, filters=_filters(chapters))
    style, script = ((files("flexsym.display") / "page" / name).read_text("utf-8") for name in ("page.css", "page.js"))
    parts = {"body": Markup(body), "style": Markup(style), "script": Markup(script), "font": embedded_font(body)}
    digest = b64encode(sha256(script.encode()).digest()).decode()
    return _templates().get_template("report.html").render(chapters=chapters, digest=digest, **parts)
