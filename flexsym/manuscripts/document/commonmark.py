"""The blocks of a Markdown document, in its GitHub, MyST, Quarto and bookdown dialects."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator

from markdown_it import MarkdownIt
from markdown_it.token import Token

from flexsym.manuscripts.document.blocks import Block, Display, Span, Table, Theorem
from flexsym.manuscripts.document.conversions import stray_number
from flexsym.manuscripts.document.counters import Counters
from flexsym.manuscripts.document.directives import Directive, directive_in
from flexsym.manuscripts.document.displays import display_of, is_formula
from flexsym.manuscripts.document.islands import MARK, Island, lift_islands, line_starts
from flexsym.manuscripts.document.markup import comment_in
from flexsym.manuscripts.document.outline import Outline, tidied
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.document.tex import tex_blocks

MAX_NESTING = 12  # of directives

_PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"]).disable(["code", "fence"])
_ENTITY = re.compile(r"&(?:lt|gt|amp|nbsp|minus|times|le|ge|quot|#\d{1,6}|#x[0-9A-Fa-f]{1,5});")
_HIDING = re.compile(r"<(/?)(?:del|s|strike|script|style|pre|code)\b", re.IGNORECASE)
_HTML_TAG = re.compile(r"<(/?)([A-Za-z][A-Za-z0-9]*)([^<>]*)>")

Expand = Callable[[Text], Text]
Include = Callable[[str], Text | None]  # the text of a file, unless it is missing or was read before


def _dedented(text: Text) -> Text:
    first = next((line for line in text.string.split("\n") if line.strip()), "")
    indent = len(first) - len(textwrap.dedent(first))
    return text.replaced(rf"(?m)^[ \t]{{1,{indent}}}", lambda _: "") if indent else text


def _tabbed_rows(paragraph: str) -> list[list[str]]:
    """The cells of a table that was pasted with tabs between them. A short header lacks the first cells."""
    lines = paragraph.split("\n")
    if len(lines) < 2 or not all("\t" in line.strip() for line in lines):
        return []
    head, *body = (line.split("\t") for line in lines)
    width = max(map(len, [head, *body]))
    return [[""] * (width - len(head)) + head, *(row + [""] * (width - len(row)) for row in body)]


class MarkdownReader:
    def __init__(self, expand: Expand, include: Include) -> None:
        self.expand, self.include = expand, include
        self.outline, self.counters = Outline(), Counters()
        self.islands: list[Island] = []  # of the text that is being read
        self.offset = 0  # of the next words
        self.depth = 0
        self.hidden = False  # the next words are struck out, or are code

    def read(self, text: Text) -> None:
        outer = self.islands
        marked, self.islands = lift_islands(text)
        tokens = self._tokens(marked)
        for token in tokens:
            self._block(token, tokens)
        self.outline.end_paragraph()
        self.islands = outer

    def _tokens(self, marked: Text) -> Iterator[Token]:
        """As each is taken, `offset` moves to its line."""
        lines = line_starts(marked.string)
        for token in _PARSER.parse(marked.string):
            if token.map:
                self.offset = marked.starts[min(lines[token.map[0]], len(marked) - 1)]
            yield token

    def _block(self, token: Token, following: Iterator[Token]) -> None:
        offset = self.offset
        if token.type == "heading_open":
            self.outline.add_title(self._spans(next(following).content), int(token.tag[1]), offset)
        elif token.type == "table_open":
            self._add_table(self._rows(following), offset)
        elif token.type == "list_item_open":
            self.outline.begin_item()
        elif token.type == "inline" and (rows := _tabbed_rows(token.content)):
            self._add_table(rows, offset)
        elif token.type == "inline":
            self._inline(token.children or [])
            self.outline.end_paragraph()
        elif token.type == "html_block":
            self._html(token.content)
            self.outline.end_paragraph()

    def _rows(self, tokens: Iterator[Token]) -> Iterator[list[str]]:
        """The source of each cell, a row at a time, so that each row is read at its own offset."""
        cells: list[str] = []
        while (token := next(tokens)).type != "table_close":
            if token.type == "inline":
                cells.append(token.content)
            elif token.type == "tr_close":
                yield cells
                cells = []

    def _add_table(self, sources: Iterable[list[str]], offset: int) -> None:
        """A row that is only a formula and its number is a display, as Word's users lay one out."""
        rows = []
        for cells in sources:
            filled = [cell.strip() for cell in cells if cell.strip()]
            mark = MARK.fullmatch(filled[0]) if len(filled) == 2 and stray_number(filled[1]) else None
            if mark and int(mark[1]) < len(self.islands) and self.islands[int(mark[1])].kind in ("inline", "display"):
                self._add_display(self.islands[int(mark[1])].text, stray_number(filled[1]))
            elif any(row := [self._spans(cell) for cell in cells]):
                rows.append(row)
        if rows:
            self.outline.add_table(Table(rows, [], offset))

    def _spans(self, source: str) -> list[Span]:
        """The prose of a title or a cell. Any display in it joins the document."""
        outer, self.outline = self.outline, Outline()
        self._inline(_PARSER.parseInline(re.sub(r"\{[#.-][^{}]*\}\s*$", "", source))[0].children or [])
        inner, self.outline = self.outline, outer
        outer.blocks += [block for block in inner.blocks if isinstance(block, Display)]
        return tidied(inner.spans)

    def _inline(self, tokens: list[Token]) -> None:
        lead_level = None  # of the emphasis that opens the paragraph
        for token in tokens:
            if token.type in ("text", "code_inline"):
                self._add_words(token.content)
            elif token.type in ("softbreak", "hardbreak") or token.content.startswith("<br"):
                self._add_words(" ")
            elif token.type in ("s_open", "s_close"):
                self.hidden = token.type == "s_open"
            elif token.type == "html_inline" and (tag := _HIDING.match(token.content)):
                self.hidden = not tag[1]
            elif token.type in ("strong_open", "em_open") and not self.outline.spans:
                lead_level = token.level if lead_level is None else lead_level
            elif token.type in ("strong_close", "em_close") and token.level == lead_level:
                self.outline.mark_lead(bold=token.type == "strong_close")
                lead_level = None
        self.hidden = False

    def _html(self, source: str) -> None:
        """A block of HTML is read for its tables and its words."""
        rows: list[list[str]] = []
        offset, reached, cell = self.offset, 0, None
        for tag in _HTML_TAG.finditer(source):
            name = tag[1] + tag[2].lower()
            if name in ("td", "th", "/td", "/th", "tr", "/tr", "/table") and cell and rows:
                rows[-1].append(source[cell.end() : tag.start()])
                if wide := re.search(r"colspan\W*(\d\d?)", cell[3]):
                    rows[-1] += ["" for _ in range(int(wide[1]) - 1)]
                cell = None
            elif not cell:
                self._add_words(html.unescape(source[reached : tag.start()]))
                if _HIDING.match(tag[0]):
                    self.hidden = not tag[1]
            if name == "tr":
                rows.append([])
            elif name in ("td", "th"):
                cell = tag
            elif name == "/table":
                self._add_table(rows, offset)
                rows = []
            reached = tag.end()
        self._add_words(html.unescape(source[reached:]))
        self.hidden = False

    def _add_words(self, string: str) -> None:
        if self.hidden:
            return
        for k, part in enumerate(MARK.split(string)):
            if k % 2 == 0:
                self.outline.add_words(re.sub("---?|—", "–", part), self.offset)
            elif int(part) < len(self.islands):
                self._add_island(self.islands[int(part)])

    def _add_island(self, island: Island) -> None:
        text, self.offset = island.text, island.offset
        if island.kind == "comment":
            self.outline.blocks += comment_in(text.string, island.offset)
        elif island.kind == "reference":
            self.outline.add_references([text.string], island.offset)
        elif island.kind == "inline":
            self.outline.add_maths(self._maths(text))
        elif island.kind == "display":
            self._add_display(text, island.label)
        elif island.kind == "unclosed":
            self.outline.add_display(Display(text, fault=f"{text.string} is never closed"))
        elif island.kind == "latex":
            self.outline.add_blocks(tex_blocks(self.expand(text)))
        elif island.kind == "include":
            self._read_file(text)
        elif island.kind == "fence":
            self._fence(directive_in(text))
        elif island.kind == "box" and text.string.strip():
            self.outline.open_theorem(self._theorem(directive_in(text)))
        elif island.kind == "box":
            self.outline.close_theorem()
        if text:
            self.offset = text.ends[-1]

    def _maths(self, text: Text) -> Text:
        """Without the escapes that only Markdown needs, and with macros expanded."""
        text = text.replaced(_ENTITY, lambda found: html.unescape(found[0]))
        text = text.replaced(r"\(\\#([\w:.-]+)\)", lambda found: rf"\label{{{found[1]}}}")
        return self.expand(text.replaced(r"(?<!\\)\\(?=\*|_\{)", lambda _: ""))

    def _add_display(self, text: Text, label: str) -> None:
        display = display_of("", self._maths(text), self.counters)
        display.label = label
        if label[:1].isalpha() and not display.numbers and r"\tag" not in display.text.string:
            display.numbers = [(len(display.text), self.counters.step("equation"))]
        if is_formula(display):
            self.outline.add_display(display)

    def _theorem(self, directive: Directive) -> Theorem | None:
        if not directive.kind:
            return None
        number = "" if directive.kind in ("proof", "solution", "hint") else self.counters.step(directive.kind)
        return Theorem(directive.kind, self.offset, number, directive.label)

    def _read_file(self, name: Text) -> None:
        text = self.include(name.string.strip("\"' "))
        if text is None:
            fault = f"the included file {name.string.strip()} was not found, or was read before"
            self.outline.add_display(Display(name, fault=fault))
        else:
            self.read(text)

    def _fence(self, directive: Directive) -> None:
        if directive.name == "math":
            body = directive.body if directive.body.string.strip() else directive.argument
            self._add_display(body.replaced(r"(?<=\S)\n\n(?=\s*\S)", lambda _: r"\\"), directive.label)  # as MyST does
        elif directive.name == "include" and directive.argument:
            self._read_file(directive.argument)
        elif directive.name.endswith("-end"):
            self.outline.close_theorem()
        elif directive.holds_prose and self.depth < MAX_NESTING:
            self.outline.open_theorem(self._theorem(directive))
            self.depth += 1
            self.read(_dedented(directive.body))
            self.depth -= 1
            if not directive.name.endswith("-start"):
                self.outline.close_theorem()
        elif directive.holds_prose and directive.body:
            fault = f"directives nest more than {MAX_NESTING} deep"
            self.outline.add_display(Display(directive.body[:1], fault=fault))


def markdown_blocks(parts: list[Text], expand: Expand, include: Include) -> list[Block]:
    """The parts are a notebook's cells, or one whole file."""
    reader = MarkdownReader(expand, include)
    for part in parts:
        reader.read(part)
    return reader.outline.blocks
