"""Text that remembers where each of its characters came from, through macros and included files."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from flexsym.core.errors import InputError

MAX_BYTES = 4 * 2**20  # of a manuscript with all that it includes
_ODD_SPACE = re.compile("[\xa0\u2000-\u200b\u202f\u2060\u3000\ufeff]")  # as a word processor or a web page leaves
_COMMAND_AT_END = re.compile(r"(?<!\\)(?:\\\\)*\\[A-Za-z]+\Z")


@dataclass(frozen=True, eq=False, slots=True)
class Text:
    """Character k stands for the source from `starts[k]` to `ends[k]`: itself, or the call of a macro."""

    string: str = ""
    starts: Sequence[int] = ()
    ends: Sequence[int] = ()

    def __getitem__(self, span: slice) -> Text:
        return Text(self.string[span], self.starts[span], self.ends[span])

    def __len__(self) -> int:
        return len(self.string)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and self.string == other.string and list(self.starts) == list(other.starts)

    def __hash__(self) -> int:
        return hash(self.string)

    @staticmethod
    def at(string: str, start: int, end: int) -> Text:
        """Characters that all stand for one stretch of the source."""
        return Text(string, array("i", [start]) * len(string), array("i", [end]) * len(string))

    @staticmethod
    def join(parts: Iterable[Text]) -> Text:
        strings, starts, ends = [], array("i"), array("i")
        for part in parts:
            strings.append(part.string)
            starts.extend(part.starts)
            ends.extend(part.ends)
        return Text("".join(strings), starts, ends)

    @staticmethod
    def join_tex(parts: Iterable[Text]) -> Text:
        r"""Joined, with a space wherever a command would run into a letter, as `\alpha` into `x`."""
        spaced: list[Text] = []
        for part in parts:
            if part.string[:1].isalpha() and spaced and _COMMAND_AT_END.search(spaced[-1].string[-40:]):
                spaced.append(spaced[-1][-1:].spelled(" "))
            if part.string:
                spaced.append(part)
        return spaced[0] if len(spaced) == 1 else Text.join(spaced)

    def standing_for(self, string: str) -> Text:
        """Other characters in the place of these."""
        return Text.at(string, min(self.starts), max(self.ends))

    def without(self, spans: Iterable[tuple[int, int]]) -> Text:
        kept, reached = [], 0
        for start, end in sorted(spans):
            kept.append(self[reached:start])
            reached = max(reached, end)
        return Text.join_tex([*kept, self[reached:]]) if kept else self

    def replaced(self, pattern: str | re.Pattern[str], new: Callable[[re.Match[str]], str]) -> Text:
        """With other characters, of any number, in the place of each match."""
        parts, reached = [], 0
        for found in re.finditer(pattern, self.string):
            parts += [self[reached : found.start()], self[found.start() : found.end()].standing_for(new(found))]
            reached = found.end()
        return Text.join_tex([*parts, self[reached:]]) if parts else self

    def spelled(self, string: str) -> Text:
        """As many other characters, one for one."""
        return Text(string, self.starts, self.ends)

    def blanked(self, pattern: str | re.Pattern[str]) -> Text:
        return self.spelled(re.sub(pattern, lambda found: " " * len(found[0]), self.string))


@dataclass(frozen=True)
class SourceFile:
    path: Path
    string: str
    offset: int  # of its first character
    line_ends: Sequence[int]
    is_latex: bool


def _stretches(text: Text) -> Iterator[tuple[int, int]]:
    """The unbroken stretches of the source for which the text stands, in order. Its spaces are left aside."""
    characters = zip(text.starts, text.ends, text.string, strict=True)
    spans = sorted([(start, end) for start, end, character in characters if not character.isspace()])
    if not spans:
        return
    first, last = spans[0]
    for start, end in spans:
        if start > last:
            yield first, last
            first = start
        if end > last:
            last = end
    yield first, last


class Sources:
    """The files of one manuscript, laid end to end."""

    def __init__(self) -> None:
        self.files: list[SourceFile] = []
        self.size = 0

    @property
    def paths(self) -> list[Path]:
        return [file.path for file in self.files]

    def add(self, path: Path, string: str, is_latex: bool = True, line_ends: Sequence[int] | None = None) -> Text:
        """Take in a file. `line_ends` says where its lines end in `string`, if that is not at each newline."""
        start, end = self.size, self.size + len(string)
        if end > MAX_BYTES:
            raise InputError(f"{path}: with this file the manuscript passes the limit of {MAX_BYTES // 2**20} MiB")
        string = _ODD_SPACE.sub(" ", string)
        if line_ends is None:
            line_ends = array("i", (found.start() for found in re.finditer("\n", string)))
        self.files.append(SourceFile(path, string, start, line_ends, is_latex))
        self.size = end + 1
        return Text(string, range(start, end), range(start + 1, end + 1))

    def file_at(self, offset: int) -> SourceFile:
        return self.files[bisect_right(self.files, offset, key=lambda file: file.offset) - 1]

    def place(self, offset: int) -> tuple[str, int]:
        """The file and the line."""
        file = self.file_at(offset)
        return str(file.path), bisect_left(file.line_ends, offset - file.offset) + 1

    def is_latex(self, offset: int) -> bool:
        """Whether a comment there is written with `%`, rather than with `<!-- -->`."""
        return self.file_at(offset).is_latex

    def refusal(self, offset: int, reason: str) -> InputError:
        return InputError("{}:{}: ".format(*self.place(offset)) + reason)

    def _between(self, start: int, end: int) -> str:
        file = self.file_at(start)
        return file.string[start - file.offset : end - file.offset]

    def original(self, text: Text) -> str:
        """As the author typed it, with its macros. What was taken out, such as a label, stays out."""
        typed = " ".join(self._between(start, end) for start, end in _stretches(text))
        return " ".join(typed.split())

    def rewritten(self, text: Text, new: str) -> str:
        """An edit of the expanded text, carried back into the author's own. Inside a macro's body it stays expanded."""
        old = text.string
        head = next((k for k, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), min(len(old), len(new)))
        tail = next(
            (k for k, (a, b) in enumerate(zip(old[head:][::-1], new[head:][::-1], strict=False)) if a != b),
            min(len(old), len(new)) - head,
        )
        before, after = text[:head], text[len(old) - tail :]
        middle = text[head : len(old) - tail]
        parts = [part for part in (before, middle, after) if part.string.strip()]
        if any(max(one.ends) > min(other.starts) for one, other in zip(parts, parts[1:], strict=False)):
            return " ".join(new.split())
        edit = new[head : len(new) - tail]
        if before.string[-1:].isspace():
            edit = " " + edit
        if after.string[:1].isspace():
            edit += " "
        return " ".join((self.original(before) + edit + self.original(after)).split())
