"""A document's structure: its displays, its paragraphs with their inline maths, and its `flexsym:` comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pylatexenc.latexwalker import LatexWalker, LatexWalkerError

from flexsym.core.errors import InputError
from flexsym.reading.manuscripts.macros import Expander
from flexsym.reading.manuscripts.sources import Sources, Text

DISPLAYS = r"(?:equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|dmath|IEEEeqnarray)\*?"
_TEX, _MARKDOWN = (".tex", ".ltx", ".latex"), (".md", ".markdown", ".qmd", ".rmd", ".myst", ".txt")
_SPECIAL = re.compile(r"[\\$%]")
_BLANK_LINE = re.compile(r"\n[ \t]*\n")
_CLOSERS = {"$": "$", "$$": "$$", r"\(": r"\)", r"\[": r"\]"}
_MARKDOWN_PARTS = re.compile(
    r"<!--(?P<comment>.*?)(?:-->|\Z)"
    r"|^[ \t>]*(?P<fence>`{3,}|~{3,}|:{3,}(?=\s*\{math\}))[ \t]*(?P<kind>[^\n`]*)\n"
    r"(?P<block>.*?)(?:^[ \t>]*(?P=fence)[ \t]*$|\Z)"
    r"|\$`(?P<quoted>[^`]+)`\$|(?P<ticks>`+)[^`\n]+(?P=ticks)|\\\$"
    r"|\$\$(?P<dollars>(?:(?!\n[ \t]*\n[ \t]*[A-Z#][a-z #]+ [a-z]+ ).)*?)\$\$"
    r"(?P<after>[ \t]*\n?[ \t]*(?:\{#[^}\s]+[^}]*\}|\([\w.:'\-]{1,40}\)(?=[ \t.,]*$)))?"
    r"|(?P<open>\$\$[^\n]*)"
    rf"|\\begin\{{(?P<name>{DISPLAYS})\}}(?P<body>.*?)\\end\{{(?P=name)\}}|(?<!\\)\\\[(?P<square>(?=[^\]]*[=<>\\][^\]]).*?)\\\]"
    r"|\$(?P<inline>(?!\s)(?:\\.|[^$`\\\n]|\n(?!\s*\n))+?)(?<!\s)\$(?!\d)|\\\((?P<round>.*?)\\\)",
    re.DOTALL | re.MULTILINE,
)


@dataclass
class Display:
    text: Text
    label: str = ""  # one that stands outside the maths
    fault: str = ""  # why it cannot be read at all


@dataclass
class Paragraph:
    maths: list[Text] = field(default_factory=list)


@dataclass
class Comment:
    words: str
    offset: int


Block = Display | Paragraph | Comment


def comment_in(words: str, offset: int) -> list[Comment]:
    found = re.fullmatch(r"[%\s]*flexsym\s*:(.*)", words, re.DOTALL | re.IGNORECASE)
    return [Comment(found[1].strip(), offset)] if found else []


class _Blocks:
    def __init__(self) -> None:
        self.found: list[Block] = []
        self.current: Paragraph | None = None

    def prose(self, words: str, maths: Text | None = None) -> None:
        for k, piece in enumerate(_BLANK_LINE.split(words)):
            self.current = None if k else self.current
            if self.current is None and (maths or re.search(r"\w", piece)):
                self.current = Paragraph()
                self.found.append(self.current)
        if maths and self.current:
            self.current.maths.append(maths)

    def display(self, display: Display) -> None:
        self.found.append(display)
        self.current = None


def _tokens(string: str) -> Iterator[tuple[str, str, int, int]]:
    """The kind, the name, the start and the end of each token that is not a plain character."""
    walker, at = LatexWalker(string, tolerant_parsing=True), 0
    while found := _SPECIAL.search(string, at):
        try:
            token = walker.get_token(found.start())
        except (LatexWalkerError, IndexError):
            at = found.end()
            continue
        at = max(token.pos + token.len - len(token.post_space or ""), found.end())
        yield token.tok, str(token.arg), token.pos, at


def _tex(text: Text) -> list[Block]:
    blocks, prose, tokens = _Blocks(), 0, list(_tokens(text.string))
    k = 0
    while k < len(tokens):
        kind, name, start, end = tokens[k]
        blocks.prose(text.string[prose:start])
        prose, k = end, k + 1
        if kind == "comment":
            blocks.found += comment_in(name, text.starts[start])
        elif (kind, name) == ("end_environment", "document"):
            return blocks.found
        elif (kind == "begin_environment" and re.fullmatch(DISPLAYS, name)) or (
            kind.startswith("mathmode") and name in _CLOSERS
        ):
            closer = ("end_environment", name) if kind == "begin_environment" else (kind, _CLOSERS[name])
            gap = (
                None if kind == "begin_environment" else _BLANK_LINE.search(text.string, end)
            )  # which maths cannot hold
            limit = (
                next((t[2] for t in tokens[k:] if t[:2] == (kind, name) != closer), len(text))
                if gap is None
                else gap.start()
            )
            last = next(
                (
                    j
                    for j in range(k, len(tokens))
                    if tokens[j][2] > limit or tokens[j][:2] == closer or (name, tokens[j][1]) == ("$", "$$")
                ),
                None,
            )
            if last is None or tokens[last][2] > limit:
                if kind != "mathmode_inline":
                    blocks.display(Display(text[start:end], fault=f"{text.string[start:end]} is never closed"))
                continue
            body, prose, k = text[end : tokens[last][2]], tokens[last][3], last + 1
            if kind != "mathmode_inline":
                blocks.display(Display(body.blanked(r"^\{[^{}]*\}") if re.match("alignat|IEEE", name) else body))
                continue
            blocks.prose("", body)
            if tokens[last][1] == "$$":  # two inline formulas that touch
                k, tokens[last] = last, (kind, "$", tokens[last][2] + 1, tokens[last][3])
    blocks.prose(text.string[prose:])
    return blocks.found


def _markdown(text: Text, expander: Expander) -> list[Block]:
    blocks, prose = _Blocks(), 0
    for found in _MARKDOWN_PARTS.finditer(text.string):
        blocks.prose(text.string[prose : found.start()])
        prose = found.end()
        inline, shown = (
            next((n for n in names if found[n]), "")
            for names in (("inline", "quoted", "round"), ("dollars", "body", "square"))
        )
        if found["comment"]:
            blocks.found += comment_in(found["comment"], text.starts[found.start()])
        elif inline:
            blocks.prose("", expander.expand(text[slice(*found.span(inline))]))
        elif found["open"]:
            blocks.display(Display(text[found.start() : found.end()], fault="$$ is never closed"))
        elif shown or (found["fence"] and re.match(r"\{?math\b", found["kind"])):
            body = text[slice(*found.span(shown or "block"))].blanked(
                r"(?m)(?<=\n)[ \t]*(?:> ?)+"
                if found.string[: found.start()].rpartition("\n")[2].lstrip()[:1] == ">"
                else "$^"
            )
            named = re.search(r"(?m)^\s*:?(?:label|name):\s*(\S+)", body.string) or re.search(
                r"[(#]([^\s)}]+)", found["after"] or ""
            )
            body = body.blanked(r"(?m)^\s*(?::\w+:.*|---|(?:label|name):.*)$") if found["fence"] else body
            blocks.display(Display(expander.expand(body), named[1] if named else ""))
    blocks.prose(text.string[prose:])
    return blocks.found


def read_document(path: Path) -> tuple[Sources, list[Block]]:
    if path.suffix.lower() not in (*_TEX, *_MARKDOWN) and not path.is_dir():
        raise InputError(f"{path}: a manuscript is a LaTeX (.tex) or a Markdown (.md) file")
    sources = Sources()
    text, expander = sources.load(path), Expander(sources, path)
    try:
        blocks = _tex(expander.expand(text)) if path.suffix.lower() in _TEX else _markdown(text, expander)
    except RecursionError:
        raise InputError(f"{path}: its macros nest too deeply") from None
    lost = [Display(Text(" ", (offset,), (offset,)), fault=fault) for offset, fault in expander.missing]
    return sources, [*lost, *blocks]
