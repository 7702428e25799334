"""`flexsym audit`."""

from __future__ import annotations

import json
import os
import sys
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Any

from flexsym.cli.console import DONE, REFUTED, UNDECIDED, progress_bars, say, say_json
from flexsym.core.errors import InputError
from flexsym.core.finding import Audit, Finding, Verdict
from flexsym.core.output import atomically, check_output
from flexsym.core.registry import paper_names
from flexsym.display.terminal import audit_text, printable
from flexsym.display.wording import standing, title
from flexsym.drafts.subjects import Run
from flexsym.syntax.proof_files import check_destination, entries_of, write_entries


def _manuscripts(subjects: list[str]) -> list[Path]:
    return [Path(subject) for subject in subjects if subject not in paper_names() and os.path.exists(subject)]


def check_outputs(files: dict[str, Path | None], manuscripts: list[Path]) -> None:
    """No report may replace another, a manuscript, or a file that a manuscript includes."""
    named = {flag: path for flag, path in files.items() if path}
    for (flag, path), (other_flag, other) in combinations(named.items(), 2):
        if path.resolve() == other.resolve():
            raise InputError(f"{flag} and {other_flag} both name {path}: choose another name for one")
    outputs = list(named.values())
    if "--proof" in named:
        check_destination(named["--proof"], manuscripts)
    for path in outputs:
        check_output(path, manuscripts)
    if manuscripts and any(path.is_file() for path in outputs):
        from flexsym.manuscripts.document.documents import read_document

        included = [path for manuscript in manuscripts for path in read_document(manuscript).sources.paths]
        for path in outputs:
            check_output(path, included)


def run_audits(
    subjects: list[str],
    assume: list[str],
    only: list[str],
    effort: float,
    timeout: float | None,
    outputs: dict[str, Path | None],
) -> list[Audit]:
    manuscripts = _manuscripts(subjects)
    if outputs.get("--patch") and not manuscripts and set(subjects) <= set(paper_names()):
        raise InputError("--patch corrects a manuscript's own files: name a manuscript, such as draft.tex")
    check_outputs(outputs, manuscripts)
    with progress_bars() as progress:
        for manuscript in manuscripts:
            progress(manuscript.name, 0, 0)  # its length is not known until it has been read
        return Run(assume, effort, timeout, progress).several(list(dict.fromkeys(subjects)) or paper_names(), only)


def _is_explained(finding: Finding) -> bool:
    return not finding.parts and (bool(finding.theorems) or finding.open_goal is not None)


def _json(audit: Audit, explain: bool) -> dict[str, Any]:
    content = audit.to_json()
    for finding, fields in zip(audit, content["findings"], strict=True):
        if explain and _is_explained(finding):
            fields |= finding.explain().to_json()
    return content


def report(audits: list[Audit], as_json: bool, verbose: bool, explain: bool) -> None:
    if as_json:
        say_json({"papers": [_json(audit, explain) for audit in audits]})
    else:
        say("\n\n\n".join(audit_text(audit, verbose) for audit in audits))
        for finding in (finding for audit in audits for finding in audit if explain and _is_explained(finding)):
            say(f"\n\n{printable(title(finding))}: {standing(finding)}\n")
            print(finding.explain())


def write_files(
    audits: list[Audit], outputs: dict[str, Path | None], assume: list[str], verbose: bool, explain: bool
) -> None:
    """`outputs` holds the file that each flag names."""
    html, markdown, patch, sarif = (outputs[flag] for flag in ("--html", "--markdown", "--patch", "--sarif"))
    if html:
        from flexsym.display.report import report_html

        with atomically(html) as draft:
            draft.write_text(report_html(audits, verbose, explain), encoding="utf-8")
    if markdown:
        from flexsym.display.markdown import audit_markdown

        text = "\n".join(audit_markdown(audit, 1, verbose) for audit in audits)
        with atomically(markdown) as draft:
            draft.write_text(text, encoding="utf-8", newline="\n")
    if proof := outputs["--proof"]:
        _save_proofs(audits, proof)
    if patch or sarif:
        _write_for_tools(audits, assume, patch, sarif)


def _save_proofs(audits: list[Audit], path: Path) -> None:
    """Among several audits, a proof's id starts with the name of its own."""
    findings = [finding for audit in audits for finding in audit]
    if len(audits) > 1:
        findings = [replace(finding, id=f"{audit.paper}:{finding.id}") for audit in audits for finding in audit]
    write_entries(path, entries_of(findings))


def _write_for_tools(audits: list[Audit], assume: list[str], patch: Path | None, sarif: Path | None) -> None:
    """The diff and the SARIF file, which offer the same corrections."""
    from flexsym.display.diffs import diff_of, patch_summary
    from flexsym.display.sarif import sarif_of
    from flexsym.manuscripts.patching import patch_of

    patches = [patch_of(audit, assume) for audit in audits]
    if patch:
        with atomically(patch) as draft:
            draft.write_bytes(diff_of(patches))
        print(printable(patch_summary(audits, patches, patch)), file=sys.stderr)
    if sarif:
        with atomically(sarif) as draft:
            draft.write_text(json.dumps(sarif_of(audits, patches), indent=1) + "\n", encoding="utf-8")


def _is_open(audit: Audit) -> bool:
    """Whether a step is unsettled, or a manuscript has nothing to check. A suspect's verdict is `undecided`."""
    verdicts = {finding.verdict for finding in audit}
    if audit.coverage is not None and verdicts <= {Verdict.PREMISE}:
        return True
    return Verdict.UNDECIDED in verdicts or Verdict.UNREAD in verdicts


def exit_code(audits: list[Audit], strict: bool, fail_on_fault: bool) -> int:
    if (strict or fail_on_fault) and any(finding.faulty for audit in audits for finding in audit):
        return REFUTED
    return UNDECIDED if strict and any(map(_is_open, audits)) else DONE
