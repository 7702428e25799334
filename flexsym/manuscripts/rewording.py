"""Carry the correction of a formula or a number back into the characters that its author typed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

from flexsym.manuscripts.document.sources import SourceFile, Sources, Text

NUMERAL = re.compile(r"\d+(?:(?P<comma>,|\{,\}|\\,)\d{3}(?!\d))*(?:\.\d+)?|\.\d+")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S", re.DOTALL)
_COMMAND_AT_END = re.compile(r"\\[A-Za-z]+\Z")
_PAIRS = [("{", "}"), (r"\left", r"\right")]


class Change(NamedTuple):
    """New characters for a stretch of the source."""

    start: int
    end: int
    new: str


@dataclass
class _Token:
    """A token of the old formula, and what the edit makes of it."""

    start: int
    end: int
    old: str
    new: str
    before: str = ""
    after: str = ""


def _joined(texts: list[str]) -> str:
    r"""With a space wherever a command would run into a letter.

    >>> _joined(["2", r"\alpha", "x"])
    '2\\alpha x'
    """
    joined = ""
    for text in texts:
        joined += f" {text}" if text[:1].isalpha() and _COMMAND_AT_END.search(joined) else text
    return joined


def _edited_tokens(text: Text, new: str) -> list[_Token]:
    olds, news = list(_TOKEN.finditer(text.string)), list(_TOKEN.finditer(new))
    tokens = [
        _Token(min(text.starts[slice(*one.span())]), max(text.ends[slice(*one.span())]), one[0], one[0]) for one in olds
    ]
    matcher = SequenceMatcher(None, [one[0] for one in olds], [one[0] for one in news], autojunk=False)
    for kind, a, b, c, d in matcher.get_opcodes():
        if kind == "equal":
            continue
        put = " ".join(new[news[c].start() : news[d - 1].end()].split()) if c < d else ""
        if kind != "insert":
            for token in tokens[a:b]:
                token.new = ""
            tokens[a].new = put
        elif a == len(tokens) or (a and put[0] in "}^_)+-"):
            tokens[a - 1].after = f" {put}" if put[0] in "+-" and new[news[c].start() - 1] == " " else put
        else:
            tokens[a].before = put
    return tokens


def _calls(tokens: list[_Token]) -> list[list[_Token]]:
    """The tokens in groups: all that one call of a macro gives, or else one token."""
    groups: list[list[_Token]] = []
    for token in tokens:
        group = [token]
        while groups and max(one.end for one in groups[-1]) > min(one.start for one in group):
            group = groups.pop() + group
        groups.append(group)
    return groups


def _changes_to(group: list[_Token]) -> Iterator[Change]:
    """A macro's call stays if the edit only adds to its ends. Otherwise it is written out."""
    start, end = min(token.start for token in group), max(token.end for token in group)
    texts = [text for token in group for text in (token.before, token.new, token.after)]
    if "".join(texts[1:-1]) != "".join(token.old for token in group):
        yield Change(start, end, _joined(texts))
        return
    if texts[0]:
        yield Change(start, start, texts[0])
    if texts[-1]:
        yield Change(end, end, texts[-1])


def _source(start: int, end: int, sources: Sources) -> str:
    file = sources.file_at(end)
    return file.string[max(start - file.offset, 0) : end - file.offset]


def _tidied(changes: list[Change], sources: Sources) -> list[Change]:
    """With neighbours joined, and a space wherever a command would run into a letter."""
    joined: list[Change] = []
    for change in sorted(changes, key=lambda change: change[:2]):
        if joined and not _source(joined[-1].end, change.start, sources).strip():
            last = joined.pop()
            change = Change(last.start, max(last.end, change.end), _joined([last.new, change.new]))
        joined.append(change)
    spaced = []
    for start, end, new in joined:
        file = sources.file_at(start)
        before, after = _source(start - 40, start, sources), file.string[end - file.offset :][:1]
        whole = _joined([before, new, after])
        spaced.append(Change(start, end, whole[len(before) : len(whole) - len(after)]))
    return spaced


def _is_balanced(latex: str) -> bool:
    tokens = _TOKEN.findall(latex)
    for opener, closer in _PAIRS:
        depth = 0
        for token in tokens:
            depth += (token == opener) - (token == closer)
            if depth < 0:
                return False
        if depth:
            return False
    return True


def _still_typesets(changes: list[Change], sources: Sources) -> bool:
    r"""LaTeX allows no group across `&` or `\\`, and no empty line in a formula."""
    start, end = changes[0].start, changes[-1].end
    if sources.file_at(start) is not sources.file_at(end):
        return False
    file = sources.file_at(start)
    ends = file.string[: start - file.offset].rpartition("\n")[2], file.string[end - file.offset :].partition("\n")[0]
    kept = [_source(one.end, other.start, sources) for one, other in zip(changes, changes[1:], strict=False)]
    new = "".join(change.new + rest for change, rest in zip(changes, [*kept, ""], strict=True))
    if not all(line.strip() for line in new.join(ends).split("\n")):
        return False
    return not re.search(r"&|\\\\", "".join(kept)) or all(_is_balanced(change.new) for change in changes)


def rewordings(text: Text, new: str, sources: Sources) -> Iterator[list[Change]]:
    """Changes to the source after which `text` may read as `new`, the smallest first. The caller must read each back.

    The first goes into the arguments of macros, and the second writes out each macro that the edit touches.
    """
    tokens = _edited_tokens(text, new)
    touched = [token for token in tokens if token.before or token.after or token.new != token.old]
    groupings = [_calls(tokens)]
    if all(_source(token.start, token.end, sources) == token.old for token in touched):
        groupings.insert(0, [[token] for token in tokens])
    for groups in groupings:
        changes = _tidied([change for group in groups for change in _changes_to(group)], sources)
        if changes and _still_typesets(changes, sources):
            yield changes


def digits_of(numeral: str) -> str:
    """The same for each way to type a number."""
    return re.sub(r"[^\d.]", "", numeral).lstrip("0")


def renumbering(file: SourceFile, line: int, printed: str, right: str) -> list[Change]:
    """The change of a plain decimal that stands just once on its line. Its digits are grouped as they were."""
    decimals = [re.fullmatch(r"(-?)([\d,]*\.?\d+)", text) for text in (printed, right)]
    if not decimals[0] or not decimals[1] or decimals[0][1] != decimals[1][1]:
        return []
    ends = [-1, *file.line_ends, len(file.string)]
    numerals = NUMERAL.finditer(file.string, ends[line - 1] + 1, ends[line])
    found = [numeral for numeral in numerals if digits_of(numeral[0]) == digits_of(printed)]
    if len(found) != 1:
        return []
    whole, point, places = decimals[1][2].replace(",", "").partition(".")
    grouped = f"{int(whole or 0):,}".replace(",", found[0]["comma"] or "")
    return [Change(file.offset + found[0].start(), file.offset + found[0].end(), grouped + point + places)]
