"""Where a finding's formula stands in the source, and how it is printed there."""

from __future__ import annotations

from flexsym.core.facsimile import Excerpt, Region
from flexsym.manuscripts.diagnosis.corrections import edited_text
from flexsym.manuscripts.diagnosis.rulings import Ruling
from flexsym.manuscripts.document.mains import NOTEBOOK, WORD, suffix_of
from flexsym.manuscripts.document.sources import Sources, Text
from flexsym.manuscripts.statements.manuscript import Link
from flexsym.manuscripts.statements.notation import Reader


def stretch_of(text: Text) -> tuple[int, int] | None:
    """The offsets between which its visible characters stand."""
    solid = [k for k, character in enumerate(text.string) if not character.isspace()]
    if not solid:
        return None
    return min(text.starts[k] for k in solid), max(text.ends[k] for k in solid)


def region_of(start: int, end: int, sources: Sources) -> Region | None:
    file = sources.file_at(start)
    if suffix_of(file.path.name) in (NOTEBOOK, WORD) or end > file.offset + len(file.string):
        return None

    def column(offset: int) -> int:
        return offset - file.offset - file.string.rfind("\n", 0, offset - file.offset)

    return Region(sources.place(start)[1], column(start), sources.place(end)[1], column(end))


def excerpt_of(links: list[Link], ruling: Ruling, read: Reader, sources: Sources) -> Excerpt:
    """`ruling` is on the first of the links."""
    link = links[0]
    stretches = tuple(stretch_of(one.text) or (one.offset, one.offset + 1) for one in links)
    corrected = ""
    if ruling.is_flagged and ruling.mends and ruling.mends[0].link is link:
        corrected = edited_text(ruling.mends[0], read) or ""
    region = region_of(*stretches[0], sources)
    return Excerpt(link.offset, stretches, region, link.text.string, corrected, ruling.rival is not None)
