"""Format 1 of a proof file, which docs/proofs.md describes. It is stored data: every later release must read it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from flexsym.core.claim import Claim, Reduction
from flexsym.core.errors import InputError
from flexsym.core.finding import Finding, Verdict
from flexsym.core.output import atomically, check_output
from flexsym.kernel.arithmetic import rational
from flexsym.kernel.checker import Proof, Theorem
from flexsym.kernel.sorts import Sorts
from flexsym.kernel.terms import Node, num
from flexsym.syntax.exact_text import exact_text, read_exact
from flexsym.syntax.files import decoded, read_text
from flexsym.syntax.stored_terms import NAMED, TermStore, stored_number, stored_root

FORMAT = 1
MAX_BYTES = 32 * 2**20
MAX_LENGTH = 500_000  # characters of one statement
MAX_ROWS = 200_000  # terms of one proof, and its steps with each shared one counted as often as it is used
MAX_RULES = 1_000  # of one join
Entry = dict[str, Any]  # one proof, as the JSON has it


class SavedProof(NamedTuple):
    """What an entry says. None of it has been checked, but for its shape."""

    claim: Node
    assume: list[Node]
    where: list[Node]
    trusts: list[str]
    proof: Proof


class _Tables:
    """Rows that name earlier rows by their numbers, so that nothing is written twice and nothing nests."""

    def __init__(self) -> None:
        self.terms: list[list[Any]] = []
        self.steps: dict[tuple[str, tuple[int, ...], tuple[int, ...]], int] = {}
        self._numbers: dict[Node, int] = {}

    def term(self, term: Node) -> int:
        if term not in self._numbers:
            if term.op == "num":
                head = [str(rational(term.value))]
            elif term.op == "rootof":
                head = [str(rational(num(n).value)) for n in (term.value[1], *term.value[0])]
            else:
                head = [term.value] if term.op in NAMED else []
            row = [term.op, *head, *map(self.term, term.args)]
            self._numbers[term] = len(self.terms)
            self.terms.append(row)
        return self._numbers[term]

    def step(self, proof: Proof) -> int:
        row = proof.rule, tuple(map(self.term, proof.certificate)), tuple(map(self.step, proof.premises))
        return self.steps.setdefault(row, len(self.steps))


def entry_of(theorem: Theorem, name: Any = None) -> Entry:
    tables = _Tables()
    tables.step(theorem.proof)
    return {
        "id": json.dumps(name) if isinstance(name, list | dict) else name,
        "claim": exact_text(theorem.statement),
        "assume": [exact_text(fact) for fact in theorem.assumptions if Sorts().of(fact)],  # the kernel used no other
        "where": list(map(exact_text, theorem.where)),
        "trusts": list(theorem.trusts),
        "proof": {"terms": tables.terms, "steps": [[rule, list(a), list(b)] for rule, a, b in tables.steps]},
    }


def _rules_of(proof: Theorem | Reduction) -> Iterator[list[Any] | None]:
    """Each before its premises. None stands for a theorem, which has an entry of its own."""
    if isinstance(proof, Theorem):
        yield None
        return
    yield [proof.rule, *map(exact_text, proof.certificate)]
    for premise in proof.premises:
        yield from _rules_of(premise)


def _join_of(reduction: Reduction) -> Entry:
    claim = reduction.claim
    assume = list(map(exact_text, claim.assume))
    return {"claim": exact_text(claim.statement), "assume": assume, "rules": list(_rules_of(reduction))}


def entries_of(findings: Iterable[Finding]) -> list[Entry]:
    """One for each theorem of each proved finding. The last has its `joins`. A whole is left to its parts."""
    entries: list[Entry] = []
    for finding in findings:
        if finding.verdict == Verdict.PROVED and not finding.parts and finding.theorems:
            entries += [entry_of(theorem, finding.id) for theorem in finding.theorems]
            if finding.reductions:
                entries[-1]["joins"] = list(map(_join_of, finding.reductions))
    return entries


def check_destination(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Proofs may replace older proofs, and nothing else."""
    check_output(path, inputs)
    if not path.is_file() or not path.stat().st_size:
        return
    try:
        with path.open("rb") as file:
            start = file.read(4096)
        is_ours = re.match(r'\s*\{\s*"format"\s*:\s*[0-9]+\s*,\s*"proofs"\s*:', decoded(start, path))
    except (OSError, InputError):
        is_ours = None
    if not is_ours:
        raise InputError(f"{path} exists and is not a proof file: remove it, or choose another name")


def write_entries(path: Path, entries: list[Entry]) -> None:
    """One proof to a line."""
    lines = ",\n".join(json.dumps(entry, separators=(",", ":")) for entry in entries)
    with atomically(path) as draft:
        draft.write_text(f'{{"format": {FORMAT}, "proofs": [\n{lines}\n]}}\n', encoding="utf-8", newline="\n")


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _earlier(numbers: Any, rows: list[Any]) -> list[Any]:
    if not isinstance(numbers, list) or not all(type(k) is int and 0 <= k < len(rows) for k in numbers):
        raise InputError("it must name rows that come before it, by their numbers")
    return [rows[k] for k in numbers]


def _rows(proof: Any, key: str) -> list[list[Any]]:
    rows = proof.get(key) if isinstance(proof, dict) else None
    if not isinstance(rows, list) or not all(isinstance(row, list) and row and type(row[0]) is str for row in rows):
        raise InputError(f'"proof" needs "{key}": a list of rows, each of which starts with a name')
    if len(rows) > MAX_ROWS:
        raise InputError(f"it has more than {MAX_ROWS:,} {key}")
    return rows


def _term(row: list[Any], terms: list[Node], store: TermStore) -> Node:
    op, *rest = row
    if op == "rootof":
        return store.term(op, [], stored_root(list(map(stored_number, rest))))
    value = rest.pop(0) if rest and (op == "num" or op in NAMED) else None
    return store.term(op, _earlier(rest, terms), stored_number(value) if op == "num" else value)


def _proof(tables: Any, store: TermStore) -> Proof:
    terms: list[Node] = []
    for row in _rows(tables, "terms"):
        with _at(f"term {len(terms)}"):
            terms.append(_term(row, terms, store))
    steps: list[Proof] = []
    sizes: list[int] = []
    for row in _rows(tables, "steps"):
        with _at(f"step {len(steps)}"):
            if len(row) != 3:
                raise InputError("a step is a rule, a list of terms and a list of steps")
            steps.append(Proof(row[0], tuple(_earlier(row[1], terms)), tuple(_earlier(row[2], steps))))
            sizes.append(1 + sum(sizes[k] for k in row[2]))
            if sizes[-1] > MAX_ROWS:
                raise InputError(f"written out, it has more than {MAX_ROWS:,} steps")
    if not steps:
        raise InputError("it has no steps")
    return steps[-1]


def _texts(entry: Entry, key: str) -> list[str]:
    texts = entry.get(key, [])
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise InputError(f'"{key}" must be a list of texts')
    return texts


def _statement(text: Any, key: str, store: TermStore, any_sort: bool = False) -> Node:
    with _at(f'"{key}"'):
        if not isinstance(text, str):
            raise InputError("it is missing, or is not text")
        if len(text) > MAX_LENGTH:
            raise InputError(f"it has {len(text):,} characters, and the limit is {MAX_LENGTH:,}")
        return read_exact(text, store, any_sort)


def read_entry(entry: Entry) -> SavedProof:
    store = TermStore()
    claim = _statement(entry.get("claim"), "claim", store)
    assume, where = ([_statement(text, key, store) for text in _texts(entry, key)] for key in ("assume", "where"))
    return SavedProof(claim, assume, where, _texts(entry, "trusts"), _proof(entry.get("proof"), store))


def read_join(join: Any) -> tuple[Claim, list[tuple[str, list[Node]] | None]]:
    """The claim as its author wrote it, and the rules with their certificates."""
    rows = join.get("rules") if isinstance(join, dict) else None
    if not isinstance(rows, list) or not 0 < len(rows) <= MAX_RULES:
        raise InputError(f'it needs "claim", "assume", and a list of 1 to {MAX_RULES:,} "rules"')
    store, rules = TermStore(takes_forms=True), list[tuple[str, list[Node]] | None]()
    for row in rows:
        if row is not None and not (isinstance(row, list) and row and isinstance(row[0], str)):
            raise InputError("a rule is null, or a list that starts with a name")
        rules.append(row and (row[0], [_statement(text, "rules", store, any_sort=True) for text in row[1:]]))
    assume = tuple(_statement(text, "assume", store) for text in _texts(join, "assume"))
    return Claim(_statement(join.get("claim"), "claim", store), assume), rules


def _joins(entry: Entry) -> list[Entry]:
    joins = entry["joins"]
    if not isinstance(joins, list):
        raise InputError('"joins" must be a list')
    for number, join in enumerate(joins, start=1):
        with _at(f"join {number}"):
            read_join(join)
    return [{"claim": join["claim"], "assume": _texts(join, "assume"), "rules": join["rules"]} for join in joins]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of two claims in one entry, a person might read the first and a program the second."""
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("an object has the same key twice")
    return found


def _not_a_number(word: str) -> None:
    raise ValueError(f"{word} is not a number")


def _json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_constant=_not_a_number)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: this is not JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("its brackets nest too deeply for a proof file") from None
    except ValueError as error:
        raise InputError(str(error).partition(";")[0]) from None


def _well_formed(entry: Any) -> Entry:
    """With only the fields of format 1, since a later release may add others."""
    if not isinstance(entry, dict):
        raise InputError('it must be an object, with "claim", "assume", "trusts" and "proof"')
    if isinstance(name := entry.get("id"), list | dict) or name in (float("inf"), float("-inf")):
        raise InputError('"id" must be a text, a number or null')
    read_entry(entry)
    lists = {key: _texts(entry, key) for key in ("assume", "where", "trusts")}
    tables = {key: entry["proof"][key] for key in ("terms", "steps")}
    joins = {"joins": _joins(entry)} if "joins" in entry else {}
    return {"id": name, "claim": entry["claim"], **lists, "proof": tables, **joins}


def read_entries(path: Path) -> list[Entry]:
    """Raises InputError unless the whole file is well formed."""
    text, entries = read_text(path, MAX_BYTES), []
    with _at(str(path)):
        content = _json(text)
        if not isinstance(content, dict) or "format" not in content:
            raise InputError('this is not a proof file, which starts with {"format": 1, "proofs": [')
        if type(content["format"]) is not int:
            raise InputError('"format" must be a whole number, with no quotes and no point')
        if content["format"] != FORMAT:
            raise InputError(f"it has format {content['format']}, and this release reads format {FORMAT}")
        if not isinstance(content.get("proofs"), list):
            raise InputError('"proofs" is missing, or is not a list')
        for number, entry in enumerate(content["proofs"], start=1):
            with _at(f"proof {number}"):
                entries.append(_well_formed(entry))
    return entries
