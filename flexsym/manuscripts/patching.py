"""The corrections that are safe to make in a manuscript's own files. A formula's is read back from a copy."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from flexsym.core.errors import InputError
from flexsym.core.facsimile import Region
from flexsym.core.finding import Audit, Finding
from flexsym.manuscripts.diagnosis.excerpts import region_of
from flexsym.manuscripts.document.mains import NOTEBOOK, WORD, suffix_of
from flexsym.manuscripts.document.sources import SourceFile
from flexsym.manuscripts.rewording import Change, renumbering, rewordings
from flexsym.manuscripts.statements.manuscript import Link, Manuscript, Statement
from flexsym.manuscripts.statements.reader import read_manuscript
from flexsym.repairs.edits import flattened
from flexsym.syntax.files import encoding_of

_LINE_END = re.compile(r"\r+\n|\r|\n")


@dataclass
class Patch:
    files: dict[Path, tuple[bytes, bytes]] = field(default_factory=dict)  # each file that changes, before and after
    made: dict[str, list[tuple[Region | None, str]]] = field(default_factory=dict)  # by label: what is put where
    left_out: dict[str, str] = field(default_factory=dict)  # by label: why a fault or a suspect stays as it is


def _objection(finding: Finding, audit: Audit) -> str:
    """Why its correction is for the author to decide; or ""."""
    if not finding.faulty:
        return "it is only a suspect"
    if finding.excerpt is None and finding.printed is None:
        return "it is a claim in words"
    if not finding.corrections:
        return "no correction is known"
    if len(finding.corrections) > 1:
        return f"it has {len(finding.corrections)} corrections"
    if finding.excerpt and finding.excerpt.has_rival:
        return "the slip may instead lie in one of its sources"
    sources = [audit[label] for label in finding.uses if label in audit]
    if finding.excerpt is None and any(source.faulty or source.suspect or source.inherits for source in sources):
        return "it rests on a formula that must be mended first"
    path = Path(finding.file or "")
    if not path.is_file() or suffix_of(path.name) == WORD:
        return "it stands in an archive or a Word file"
    if encoding_of(path.read_bytes()).startswith(("utf-16", "utf-32")):
        return "its file is in UTF-16 or UTF-32, which a diff cannot hold"
    return ""


def _raw_offset(raw: str, file: SourceFile, offset: int) -> int:
    """Where an offset stands in the file's own text, which has its byte order mark and its own line ends."""
    starts = [len(raw) - len(raw.lstrip("\ufeff")), *(found.end() for found in _LINE_END.finditer(raw))]
    before = file.string[: offset - file.offset]
    return starts[before.count("\n")] + len(before.rpartition("\n")[2])


def _in_json(raw: str, file: SourceFile, change: Change, line: int) -> Change:
    """The same change in a notebook's raw text, where each line of a cell stands in a JSON string."""
    start, end = change.start - file.offset, change.end - file.offset
    line_start = sum(len(text) + 1 for text in raw.split("\n")[: line - 1])
    first = file.line_ends[line - 2] + 1 if line > 1 else 0
    for ascii_only in (False, True):
        before, old, new = (
            json.dumps(text, ensure_ascii=ascii_only)[1:-1]
            for text in (file.string[first:start], file.string[start:end], change.new)
        )
        if (found := raw.find(f'"{before}{old}', line_start)) >= 0:
            return Change(found + 1 + len(before), found + 1 + len(before) + len(old), new)
    raise InputError(f"{file.path}:{line}: the formula was not found in the notebook's text")


def _links(manuscript: Manuscript) -> list[tuple[Link, Statement]]:
    statements = [statement for sentence in manuscript.sentences for statement in sentence.statements]
    return [(link, statement) for statement in statements for link in statement.links]


class _Patcher:
    """`scratch` holds a copy of the manuscript's files. The author's own are only read."""

    def __init__(self, path: Path, assumptions: list[str], scratch: Path) -> None:
        manuscript = read_manuscript(path, assumptions)
        self.sources, self.assumptions, self.scratch = manuscript.sources, assumptions, scratch
        self.links = _links(manuscript)
        self.readings = [link.readings for link, _ in self.links]  # after the changes so far
        self.originals = {path: path.read_bytes() for path in self.sources.paths}
        self.root = os.path.commonpath([os.path.dirname(os.path.abspath(path)) for path in self.originals])
        self.changes: list[Change] = []

    def _copy_of(self, path: Path) -> Path:
        return self.scratch / os.path.relpath(path, self.root)

    def _changed(self, file: SourceFile, changes: list[Change]) -> bytes:
        """Every byte outside the changes stays as it is."""
        data = self.originals[file.path]
        encoding = encoding_of(data).removesuffix("-sig")
        raw = data.decode(encoding)
        for change in sorted(changes, reverse=True):
            if suffix_of(file.path.name) == NOTEBOOK:
                start, end, new = _in_json(raw, file, change, self.sources.place(change.start)[1])
            else:
                start, end = (_raw_offset(raw, file, offset) for offset in change[:2])
                new = change.new
            head, tail = (len(raw[:offset].encode(encoding)) for offset in (start, end))
            data = data[:head] + new.encode(encoding) + data[tail:]
        return data

    def files(self, changes: list[Change]) -> dict[Path, bytes]:
        changed = {}
        for file in self.sources.files:
            if own := [change for change in changes if self.sources.file_at(change.start) is file]:
                changed[file.path] = self._changed(file, own)
        return changed

    def _read_back(self, changes: list[Change]) -> list[tuple[Link, Statement]]:
        for path, data in (self.originals | self.files(changes)).items():
            self._copy_of(path).parent.mkdir(parents=True, exist_ok=True)
            self._copy_of(path).write_bytes(data)
        return _links(read_manuscript(self._copy_of(self.sources.paths[0]), self.assumptions))

    def _is_taken(self, changes: list[Change]) -> bool:
        return any(one.start <= other.end and other.start <= one.end for one in changes for other in self.changes)

    def _accept(self, k: int, corrected: str, changes: list[Change]) -> bool:
        """Take the changes if link k then reads as its correction, and no other formula reads otherwise.

        The next link of its chain shares a side with it, and may change too.
        """
        statement = self.links[k][1]
        if self._is_taken(changes):
            return False
        readings = [link.readings for link, _ in self._read_back(self.changes + changes)]
        if len(readings) != len(self.links):
            return False
        if list(map(flattened, readings[k])) != list(map(flattened, statement.read(corrected))):
            return False
        for j, (old, new) in enumerate(zip(self.readings, readings, strict=True)):
            if old != new and j != k and not (j == k + 1 and self.links[j][1] is statement):
                return False
        self.changes, self.readings = self.changes + changes, readings
        return True

    def _attempts(self, finding: Finding) -> Iterator[tuple[int, str, list[Change]]]:
        excerpt = finding.excerpt
        for k, (link, _) in enumerate(self.links):
            if excerpt and excerpt.corrected and (link.offset, link.text.string) == (excerpt.offset, excerpt.latex):
                for changes in rewordings(link.text, excerpt.corrected, self.sources):
                    yield k, excerpt.corrected, changes

    def correct_number(self, finding: Finding) -> list[Change]:
        file = next(file for file in self.sources.files if str(file.path) == finding.file)
        changes = renumbering(file, finding.line or 1, finding.printed or "", finding.corrections[0])
        if self._is_taken(changes):
            return []
        self.changes += changes
        return changes

    def correct_formula(self, finding: Finding) -> list[Change]:
        for k, corrected, changes in self._attempts(finding):
            with suppress(InputError, UnicodeError):
                if self._accept(k, corrected, changes):
                    return changes
        return []


def patch_of(audit: Audit, assumptions: list[str]) -> Patch:
    """For each refuted formula or number of a manuscript that has just one proved correction."""
    flagged = [finding for finding in audit.leaves if finding.file and (finding.faulty or finding.suspect)]
    patch = Patch(left_out={finding.label: why for finding in flagged if (why := _objection(finding, audit))})
    wanted = [finding for finding in flagged if finding.label not in patch.left_out]
    if not wanted:
        return patch
    with TemporaryDirectory() as scratch:
        patcher = _Patcher(Path(audit.paper), assumptions, Path(scratch))
        for finding in sorted(wanted, key=lambda finding: finding.excerpt is None):  # a number changes a reading too
            if changes := patcher.correct_formula(finding) if finding.excerpt else patcher.correct_number(finding):
                patch.made[finding.label] = [(region_of(*one[:2], patcher.sources), one.new) for one in changes]
            else:
                patch.left_out[finding.label] = "its correction could not be fitted into the source as it is typed"
    patch.files = {path: (patcher.originals[path], data) for path, data in patcher.files(patcher.changes).items()}
    return patch
