"""What the commands share: results on standard output, and everything else on standard error."""

from __future__ import annotations

import io
import json
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from flexsym.core.errors import InputError
from flexsym.display.terminal import printable

DONE, REFUTED, BAD_INPUT, UNDECIDED = 0, 1, 2, 3
_COLOURS = {
    "refuted": 31,
    "conditional": 33,
    "suspect": 33,
    "undecided": 35,
    "unread": 35,
    "proved": 32,
    "reproduced": 32,
    "verified": 32,
    "failed": 31,
}


def _shows_colours() -> bool:
    """By the usual conventions. rich knows them too, but takes a tenth of a quick check's time to load."""
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    if os.name == "nt":
        from rich.console import detect_legacy_windows

        if detect_legacy_windows():
            return False
    return bool(os.environ.get("FORCE_COLOR")) or sys.stdout.isatty()


def say(text: str) -> None:
    if _shows_colours():
        heading = rf"^((?:\S.*: )?)({'|'.join(_COLOURS)})\b"
        text = re.sub(heading, lambda m: f"{m[1]}\x1b[1;{_COLOURS[m[2]]}m{m[2]}\x1b[0m", text, flags=re.MULTILINE)
    print(text)


def say_json(item: Any) -> None:
    print(json.dumps(item, allow_nan=False))


def warn(text: str, kind: str = "warning") -> None:
    print(f"{kind}: {printable(text)}", file=sys.stderr)


class VisibleControls(io.StringIO):
    """A terminal, to which each control character of a user's text is written as an escape, such as \\x1b."""

    def __init__(self, terminal: IO[str]) -> None:
        super().__init__()
        self._terminal = terminal

    def write(self, text: str) -> int:
        return self._terminal.write(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda m: f"\\x{ord(m[0]):02x}", text))


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each name, on a terminal only. A total of 0 is one that is not known yet."""
    if not sys.stderr.isatty():  # FORCE_COLOR alone would make rich take a log for a terminal
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    console, tasks = Console(stderr=True), {}
    parts = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*parts, console=console, transient=True, redirect_stdout=False) as bars:

        def update(name: str, done: int, total: int) -> None:
            if name not in tasks:
                tasks[name] = bars.add_task(printable(name), total=None)
            bars.update(tasks[name], completed=done, total=total or None)

        yield update


def assignments(items: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items:
        name, sign, value = (part.strip() for part in item.partition("="))
        if not (name and sign and value):
            raise InputError(f"{item!r} is not of the form NAME=VALUE")
        if name in found:
            raise InputError(f"{name} is given twice")
        found[name] = value
    return found
