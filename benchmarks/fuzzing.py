"""Feed damaged formulas, manuscripts, archives, proof files and tables to their readers.

A reader must take its input or refuse it with an InputError. Each input comes from its own seed, by a few random edits
of a sound one, so `python -m benchmarks.fuzzing COUNT FIRST_SEED` repeats any failure. The caps need Linux or macOS.
"""

import gzip
import io
import json
import random
import re
import signal
import sys
import tarfile
import tempfile
import traceback
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from flexsym.core.errors import InputError
from flexsym.manuscripts.statements.reader import read_manuscript
from flexsym.solvers.tables import Table
from flexsym.syntax.claims import read_claim
from flexsym.syntax.proof_files import read_entries, read_entry

TESTS = Path(__file__).parents[1] / "tests"
SECONDS, MEMORY = 10, 2 * 2**30  # of processor time for one input; bytes for the whole run
_TOKEN = re.compile(r"\\[A-Za-z]+|[A-Za-z]+|[0-9]+|.", re.DOTALL)
_AWKWARD = r"""{ } ( ) [ ] ^ _ \ \\ & $ $$ % # ' | , . = < ! ~ " 0 1e999 9^9^9 \frac \left( \right. \sqrt[ \int \sum_
\lim \dots \pm \text{ \begin{cases} \end{align} \def\a{\a\a}\a \input{main} \iffalse \fi \tag{ ``` <!-- oo E[ diff("""
_AWKWARD += " ² ∑ √ \u202e \ufeff \0"
_VALUES: list[Any] = [None, True, -1, 0, 10**30, 1.5, "", "x", "1/0", [], [[]], {}, {"format": 1}, [0] * 3]


@cache
def _claims() -> list[dict[str, Any]]:
    lines = [line for path in sorted(TESTS.glob("data/*.jsonl")) for line in path.read_text("utf-8").splitlines()]
    return [json.loads(line) for line in lines if line.strip()]


@cache
def _drafts() -> list[tuple[str, str]]:
    paths = [path for path in sorted(TESTS.glob("manuscripts/**/*")) if path.suffix in (".tex", ".md")]
    return [(path.suffix, path.read_text("utf-8")) for path in paths if path.stat().st_size < 1500]


def damaged_text(text: str, rng: random.Random) -> str:
    tokens = _TOKEN.findall(text) or [""]
    for _ in range(rng.randint(1, 4)):
        k = rng.randrange(len(tokens))
        run = "".join(tokens[k : k + rng.randint(1, 6)])
        choices = ["", rng.choice(tokens), rng.choice(_AWKWARD.split()) + tokens[k], run * rng.choice([2, 3, 150])]
        tokens[k] = rng.choices(choices, [3, 3, 5, 1])[0]
    return "".join(tokens[: rng.randint(1, len(tokens))] if rng.random() < 0.1 else tokens)


def damaged_bytes(data: bytes, rng: random.Random) -> bytes:
    edited = bytearray(data)
    for _ in range(rng.randint(0, 4)):
        k = rng.randrange(len(edited))
        edited[k : k + rng.choice([0, 1, 1, 1, 4])] = rng.choice([b"\0", b"\xff" * 4, rng.randbytes(1)])
    return bytes(edited[: rng.randint(1, len(edited))] if rng.random() < 0.1 else edited)


def _damaged_json(item: Any, rng: random.Random) -> Any:
    if not isinstance(item, list | dict) or not item or rng.random() < 0.08:
        if isinstance(item, str) and rng.random() < 0.6:
            return damaged_text(item, rng)
        return item + rng.choice([-1, 1]) if isinstance(item, int) and rng.random() < 0.6 else rng.choice(_VALUES)
    key = rng.choice(list(item)) if isinstance(item, dict) else rng.randrange(len(item))
    changed = item.copy()
    if rng.random() < 0.08:
        del changed[key]
    else:
        changed[key] = _damaged_json(item[key], rng)
    return changed


def _formula(rng: random.Random, folder: Path) -> None:
    case = rng.choice(_claims())
    texts = [case["claim"], *case.get("assume", [])]
    k = rng.randrange(len(texts)) if rng.random() < 0.3 else 0
    texts[k] = damaged_text(texts[k], rng)
    read_claim(texts[0], texts[1:], None)


def _manuscript(rng: random.Random, folder: Path) -> None:
    suffix, text = rng.choice(_drafts())
    data = damaged_text(text, rng).encode()
    (path := folder / f"main{suffix}").write_bytes(damaged_bytes(data, rng) if data and rng.random() < 0.1 else data)
    read_manuscript(path, [])


def _archive(rng: random.Random, folder: Path) -> None:
    suffix, text = rng.choice(_drafts())
    names = [rng.choice([f"main{suffix}", f"a/b{suffix}", damaged_text(f"a/../b{suffix}", rng)[:90]]), "other.tex"]
    packed, kind = io.BytesIO(), rng.choice([".zip", ".tar", ".tar.gz", ".gz"])
    if kind == ".zip":
        with zipfile.ZipFile(packed, "w") as bundle:
            for name in names[: rng.randint(1, 2)]:
                bundle.writestr(zipfile.ZipInfo(name or "x"), text, rng.choice([0, zipfile.ZIP_DEFLATED]))
    elif kind != ".gz":
        with tarfile.open(fileobj=packed, mode="w") as tar:
            member = tarfile.TarInfo(names[0])
            member.size = len(text.encode())
            tar.addfile(member, io.BytesIO(text.encode()))
    data = packed.getvalue().rstrip(b"\0") + bytes(1024 if "tar" in kind else 22) if kind != ".gz" else text.encode()
    if kind.endswith(".gz"):
        data = gzip.compress(damaged_bytes(data, rng) if rng.random() < 0.5 else data, mtime=0)
    (path := folder / f"draft{kind}").write_bytes(damaged_bytes(data, rng))
    read_manuscript(path, [])


@cache
def _proofs() -> list[Any]:
    saved = json.loads((TESTS / "data" / "proofs-format-1.json").read_text("utf-8"))["proofs"]
    return [entry for entry in saved if len(json.dumps(entry)) < 8000]


def _proof_file(rng: random.Random, folder: Path) -> None:
    content = {"format": 1, "proofs": [_damaged_json(rng.choice(_proofs()), rng)]}
    data = json.dumps(_damaged_json(content, rng) if rng.random() < 0.1 else content).encode()
    (path := folder / "proofs.json").write_bytes(damaged_bytes(data, rng) if rng.random() < 0.1 else data)
    for entry in read_entries(path):
        read_entry(entry)


def _table(rng: random.Random, folder: Path) -> None:
    data = (TESTS / "data" / rng.choice(["plants.csv", "plants-from-spreadsheet.csv"])).read_bytes()
    (path := folder / "table.csv").write_bytes(damaged_bytes(damaged_text(data.decode("latin-1"), rng).encode(), rng))
    Table(path, ["D", "S", "s", "A", "H", "R", "alpha"]).read()


READERS: dict[str, Callable[[random.Random, Path], None]] = {
    "formula": _formula,
    "manuscript": _manuscript,
    "archive": _archive,
    "proof file": _proof_file,
    "table": _table,
}
_SHARES = [10, 3, 2, 4, 1]


def outcome(seed: int, folder: Path) -> tuple[str, str]:
    """The reader, and "read" or "refused". Any other error passes through."""
    rng = random.Random(seed)
    (kind,) = rng.choices(list(READERS), _SHARES)
    try:
        READERS[kind](rng, folder)
    except InputError:
        return kind, "refused"
    return kind, "read"


class Hang(BaseException):
    """No reader catches it."""


def _stop(*_: object) -> None:
    raise Hang


def main(count: int = 100_000, first: int = 0) -> int:
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    signal.signal(signal.SIGVTALRM, _stop)
    warnings.simplefilter("ignore")
    counts: Counter[tuple[str, str]] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + count):
            signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
            try:
                counts[outcome(seed, Path(folder))] += 1
            except (Exception, Hang) as error:
                place = traceback.extract_tb(error.__traceback__)[-1]
                failure = ("FAILED", f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}")
                if not counts[failure]:
                    print(f"seed {seed}: {failure[1]}: {str(error)[:100]}", flush=True)
                counts[failure] += 1
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    for (kind, result), number in sorted(counts.items()):
        print(f"{kind}: {number} {result}")
    return int(any(kind == "FAILED" for kind, _ in counts))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
