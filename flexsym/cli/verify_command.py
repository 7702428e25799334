"""`flexsym verify`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from flexsym.audits.checking import time_limit
from flexsym.audits.rechecking import TIMEOUT, flaw, joined
from flexsym.cli.console import DONE, REFUTED, say, say_json
from flexsym.display.terminal import printable, rows_text
from flexsym.display.wording import counted, trust_summary
from flexsym.kernel.checker import TRUSTS
from flexsym.syntax.proof_files import Entry, read_entries


def _text(entry: Entry, unnamed: str, reason: str, kind: str = "") -> str:
    name = unnamed if entry["id"] is None else " ".join(str(entry["id"]).split()) + kind
    rows = [("claim", entry["claim"]), ("assuming", ", ".join(entry["assume"])), ("where", ", ".join(entry["where"]))]
    if reason:
        return rows_text(f"{name}: failed", [*rows, ("because", reason)])
    unchecked = any(trust.startswith(TRUSTS) for trust in entry["trusts"])
    head = f"{name}: verified, but for what it takes on trust" if unchecked else f"{name}: verified"
    return rows_text(head, [*rows, ("trusts", "; ".join(entry["trusts"]) or "the kernel alone")])


def verify_file(path: Path, as_json: bool, effort: float, timeout: float | None) -> int:
    limit = time_limit(effort, timeout, TIMEOUT)
    results: list[dict[str, Any]] = []
    wholes: list[dict[str, Any]] = []
    parts: list[Entry] = []  # the verified entries that the next joins may use
    for number, entry in enumerate(read_entries(path), start=1):
        reason = flaw(entry, effort, limit)
        said = {key: value for key, value in entry.items() if key not in ("proof", "joins")}
        results.append(said | {"verified": not reason, "reason": reason})
        parts = [part for part in parts if part["id"] == entry["id"]]
        if not reason:
            parts.append(entry)
        if not as_json:
            say(_text(entry, f"proof {number}", reason) + "\n")
        for join in entry.get("joins", ()):
            whole = {"id": entry["id"], "claim": join["claim"], "assume": join["assume"], "where": [], "trusts": []}
            whole |= joined(join, parts, effort, limit)
            wholes.append(whole | {"verified": not whole["reason"]})
            if not as_json:
                say(_text(whole, "the whole claim", whole["reason"], ", as a whole") + "\n")
        if "joins" in entry:
            parts = []
    verified = [result["trusts"] for result in results if result["verified"]]
    if as_json:
        say_json({"proofs": results, "joins": wholes} if wholes else {"proofs": results})
    elif not results:
        say(printable(f"{path} holds no proofs."))
    else:
        say(f"{counted(len(results), 'proof')}: {len(verified)} verified, {len(results) - len(verified)} failed.")
        if wholes:
            failed = sum(not whole["verified"] for whole in wholes)
            say(f"{counted(len(wholes), 'whole claim')}: {len(wholes) - failed} verified, {failed} failed.")
        if len(verified) > 1:
            say(trust_summary(verified))
    return DONE if all(result["verified"] for result in (*results, *wholes)) else REFUTED
