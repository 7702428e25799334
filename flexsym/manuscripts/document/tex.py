"""The blocks of a LaTeX document whose macros are expanded."""

from __future__ import annotations

import re
from collections.abc import Iterator

from flexsym.manuscripts.document import typography
from flexsym.manuscripts.document.blocks import Block, Display, Heading, Paragraph, Span, Table, Theorem
from flexsym.manuscripts.document.displays import display_of, is_formula
from flexsym.manuscripts.document.groups import Groups, Stretch
from flexsym.manuscripts.document.markup import DISPLAY_OPENER, DISPLAYS, MATHS_CLOSERS, comment_in
from flexsym.manuscripts.document.numbering import NUMBERING, Numbering, TheoremStyle
from flexsym.manuscripts.document.outline import RUN_IN_LEVEL, Outline, tidied
from flexsym.manuscripts.document.sources import Text

_TOKEN = re.compile(
    r"(?P<blank>\n[ \t]*\n)|(?P<comment>%[^\n]*)|(?P<maths>\$\$?|\\[(\[])"
    r"|\\(?P<edge>begin|end)\s*\{(?P<environment>[^{}]*)\}|\\(?P<command>@?[A-Za-z]+|.)|[{}&]",
    re.DOTALL,
)
_SECTIONS = ["chapter", "section", "subsection", "subsubsection"]
_RUN_IN_HEADINGS = ("paragraph", "subparagraph", "frametitle")
_REFERENCE = re.compile(r"(?:eq|[cC]|v|[aA]uto|labelc|sub)?ref|refeq")
_CITATION = re.compile(r"(?:[pP]aren|[tT]ext|[aA]uto|foot)?[cC]ite[A-Za-z]*")
_TABULARS = {"tabular": 1, "tabular*": 2, "tabularx": 2, "tabulary": 2, "longtable": 1, "tblr": 1, "supertabular": 1}
_FLOATING_TABLE = re.compile(r"(?:sideways|margin)?table\*?")
_LISTS = ("itemize", "enumerate", "description", "list", "compactitem", "compactenum")
_SET_APART = (*_LISTS, "abstract", "frame", "center")
_EMPHASIS = re.compile(r"\\(?:text(?P<short>bf|sc|it)|emph|underline)\s*\{|\{\s*\\(?P<switch>bf|sc|it|em)")
_CAPTION = re.compile(r"\\caption\s*[\[{]")
_OWN_LABEL = re.compile(r"\\label\s*\{([^{}]*)\}|\\(?:begin|end|item|\[)")


class TexReader:
    """Reads a stretch of the text at a time. A method that reads something returns where the reading goes on."""

    def __init__(self, text: Text) -> None:
        self.text, self.string, self.groups = text, text.string, Groups(text.string)
        self.outline, self.numbering = Outline(), Numbering()
        self.label = ""  # of the subequations that the next display opens
        self.caption: list[Span] = []  # of the floating table that is being read
        self.footnotes: list[Stretch] = []  # those that hold a display wait for the end of their paragraph

    def read(self, at: int, end: int) -> None:
        while at < end:
            token = _TOKEN.search(self.string, at, end)
            stop = token.start() if token else end
            if stop > at:
                self._add_words(at, stop)
            at = self._take(token, end) if token else end

    def end_paragraph(self) -> None:
        self.outline.end_paragraph()
        footnotes, self.footnotes = self.footnotes, []
        for footnote in footnotes:
            self.read(*footnote)
            self.outline.end_paragraph()

    def _add_words(self, start: int, end: int) -> None:
        words = self.string[start:end]
        first = min(end - len(words.lstrip()), end - 1)
        self.outline.add_words(typography.printed_words(words), self.text.starts[first])

    def _take(self, token: re.Match[str], end: int) -> int:
        if token["blank"] or token["command"] == "par":
            self.end_paragraph()
        elif token["comment"]:
            self.outline.blocks += comment_in(token["comment"], self.text.starts[token.start()])
        elif token["maths"]:
            return self._maths(token, end)
        elif token["edge"] == "begin":
            return self._begin(token)
        elif token["edge"] == "end":
            self._end(token["environment"])
        elif not self.outline.spans and (after := self._lead(token.start())):
            return after
        elif token["command"]:
            return self._command(token["command"], token.end(), self.text.starts[token.start()])
        return token.end()

    def _lead(self, at: int) -> int | None:
        """Emphasised words at the start of a paragraph may be a title."""
        found = _EMPHASIS.match(self.string, at)
        inside = found and self.groups.argument(at if found["switch"] else found.end() - 1)
        if not found or not inside:
            return None
        self.read(*inside)
        self.outline.mark_lead(bold=(found["short"] or found["switch"]) in ("bf", "sc"))
        return inside[1] + 1

    def _spans(self, stretch: Stretch) -> list[Span]:
        """The prose of a title or a cell. Any display in it joins the document."""
        outer, self.outline = self.outline, Outline()
        self.read(*stretch)
        inner, self.outline = self.outline, outer
        spans = []
        for block in inner.blocks:
            if isinstance(block, Paragraph | Heading):
                spans += block.spans
            elif isinstance(block, Table):
                spans += [span for row in block.rows for cell in row for span in cell]
            else:
                outer.blocks.append(block)
        return tidied(spans + inner.spans)

    # Mathematics

    def _closer(self, opener: str, at: int, end: int) -> int | None:
        """Where maths is closed. It holds no blank line and no other display."""
        closer = MATHS_CLOSERS[opener]
        while (token := _TOKEN.search(self.string, at, end)) and not token["blank"]:
            opens_a_line = token[0] == "$$" != closer and self.string[token.start() - 1] == "\n"
            if token[0].startswith(closer) and not opens_a_line:  # two inline formulas may touch, as in $a$$b$
                return token.start()
            if token[0] == opener or DISPLAY_OPENER.match(token[0]):
                return None
            at = token.end()
            if token["command"] in ("text", "mbox", "textrm") and (words := self.groups.argument(at)):
                at = words[1]
        return None

    def _maths(self, token: re.Match[str], end: int) -> int:
        if token[0] == "$$" and self.text.starts[token.end() - 1] > self.text.ends[token.start()]:
            return token.end()  # an inline formula of which nothing prints
        close = self._closer(token[0], token.end(), end)
        is_inline = token[0] in ("$", r"\(")
        if close is None:
            return token.end() if is_inline else self._unclosed(token)
        if is_inline:
            self.outline.add_maths(self.text[token.end() : close])
        else:
            self._add_display("", self.text[token.end() : close])
        return close + len(token[0])

    def _add_display(self, name: str, body: Text) -> None:
        display = display_of(name, body, self.numbering.counters)
        display.label, self.label = self.label, ""
        if is_formula(display):
            self.outline.add_display(display)

    def _unclosed(self, token: re.Match[str]) -> int:
        self.outline.add_display(Display(self.text[token.start() : token.end()], fault=f"{token[0]} is never closed"))
        return token.end()

    # Environments

    def _begin(self, token: re.Match[str]) -> int:
        name, at, offset = token["environment"], token.end(), self.text.starts[token.start()]
        close, after = self.groups.environments.get(token.start(), (at, at))
        if re.fullmatch(DISPLAYS, name):
            if after == at:
                return self._unclosed(token)
            self._add_display(name, self.text[at:close])
        elif name == "math":
            self.outline.add_maths(self.text[at:close])
        elif name in _TABULARS and after > at:
            self._tabular((self.groups.arguments(at, _TABULARS[name])[1], close), offset)
        elif _FLOATING_TABLE.fullmatch(name):
            self._floating_table((at, close))
        elif typography.FIGURES.fullmatch(name):
            self._spans((at, close))
        elif not typography.PICTURES.fullmatch(name):
            return self._enter(name, at, offset)
        return after

    def _enter(self, name: str, at: int, offset: int) -> int:
        """An environment whose body is read as it comes."""
        option = self.groups.option(at)
        if option:
            at = option[1] + 1
        if style := self.numbering.style_of(name):
            self.outline.open_theorem(self._theorem(style, at, offset))
        elif name == "subequations":
            self.numbering.counters.begin_subequations()
            self.label = self._own_label(at)
        elif name in ("appendix", "appendices"):
            self.numbering.counters.begin_appendix()
        elif name in _SET_APART:
            self.outline.end_paragraph()
        if name == "frame" and (title := self.groups.argument(at)):
            return self._heading("frametitle", title[0] - 1, offset)
        return self.groups.arguments(at, typography.ENVIRONMENT_ARGUMENTS.get(name, 0))[1]

    def _end(self, name: str) -> None:
        if self.numbering.style_of(name):
            self.outline.close_theorem()
        elif name == "subequations":
            self.numbering.counters.end_subequations()
        elif name in _SET_APART:
            self.outline.end_paragraph()

    def _own_label(self, at: int) -> str:
        found = _OWN_LABEL.search(self.string, at, at + 1000)
        return (found[1] or "").strip() if found else ""

    def _theorem(self, style: TheoremStyle, at: int, offset: int) -> Theorem:
        number = self.numbering.counters.step(style.counter) if style.counter else ""
        return Theorem(style.kind, offset, number, self._own_label(at))

    # Tables

    def _floating_table(self, body: Stretch) -> None:
        """It stands apart from the sentence around it, and so do its notes."""
        outer, self.outline, self.caption = self.outline, Outline(), []
        option = self.groups.option(body[0])
        self.read(option[1] + 1 if option else body[0], body[1])
        self.outline.end_paragraph()
        tables = [block for block in self.outline.blocks if isinstance(block, Table)]
        for table in tables:
            table.caption = table.caption or self.caption
        for caption in _CAPTION.finditer(self.string, *body):
            number = self.numbering.counters.step("table")
            if tables and not tables[0].number:
                tables[0].number, tables[0].label = number, self._own_label(caption.end())
        outer.blocks += self.outline.blocks
        self.outline, self.caption = outer, []

    def _cells(self, at: int, end: int) -> Iterator[tuple[Stretch, bool]]:
        """Each cell, and whether it ends its row."""
        start = at
        while token := _TOKEN.search(self.string, at, end):
            at = token.end()
            if token[0] in ("&", r"\\", r"\tabularnewline"):
                yield (start, token.start()), token[0] != "&"
                if token[0] != "&" and (gap := self.groups.option(at)) and typography.LENGTH.match(self.string, gap[0]):
                    at = gap[1] + 1
                start = at
            elif token[0] == "{":
                at = self.groups.braces.get(token.start(), at)
            elif token["edge"] == "begin":
                at = self.groups.environments.get(token.start(), (at, at))[1]
        yield (start, end), True

    def _tabular(self, body: Stretch, offset: int) -> None:
        self.outline.end_paragraph()
        rows: list[list[list[Span]]] = [[]]
        for (start, end), ends_row in self._cells(*body):
            rows[-1].append(self._spans((start, end)))
            if wide := re.search(r"\\multicolumn\s*\{?(\d\d?)", self.string[start:end]):
                rows[-1] += [[] for _ in range(int(wide[1]) - 1)]
            if ends_row:
                rows.append([])
        self.outline.add_table(Table([row for row in rows if any(row)], self.caption, offset))
        self.caption = []

    # Commands

    def _command(self, name: str, at: int, offset: int) -> int:
        if name in NUMBERING and (found := NUMBERING[name].match(self.string, at)):
            self.numbering.obey(name, found.groups(""))
            return found.end()
        if name in _SECTIONS or name in _RUN_IN_HEADINGS:
            return self._heading(name, at, offset)
        if name == "@unread" and (fault := self.groups.argument(at)):  # what an include that failed has left
            self.outline.add_display(Display(self.text[at : at + 1], fault=self.string[slice(*fault)].strip()))
            return fault[1] + 1
        if self.string.startswith("*", at):
            at += 1
        if name in ("item", "\\"):
            return self._line(name, at, offset)
        if _REFERENCE.fullmatch(name) or name.lower() == "crefrange":
            return self._references(name, at, offset)
        if name in ("caption", "footnote") or _CITATION.fullmatch(name):
            return self._aside(name, at)
        if name == "hyperref" and (key := self.groups.option(at)):
            self.outline.add_references([self.string[slice(*key)]], offset)
            return self.groups.arguments(at, 1)[1]
        if name in typography.ACCENTS and (letter := re.match(r"\{(\w)\}|(\w)", self.string[at : at + 3])):
            self.outline.add_words(typography.accented(letter[1] or letter[2], name), offset)
            return at + letter.end()
        if name in typography.SYMBOLS:
            self.outline.add_words(typography.SYMBOLS[name], offset)
        elif length := typography.LENGTH.match(self.string, at):
            return length.end()
        elif name == "cmidrule" and (trim := re.match(r"\(\w*\)", self.string[at : at + 6])):
            at += trim.end()
        return self.groups.arguments(at, typography.SILENT_ARGUMENTS.get(name, 0))[1]

    def _heading(self, name: str, at: int, offset: int) -> int:
        counters, is_starred = self.numbering.counters, self.string.startswith("*", at)
        (title,), after = self.groups.arguments(at + 1 if is_starred else at, 1)
        self.end_paragraph()
        if name in _RUN_IN_HEADINGS:
            self.outline.add_title(self._spans(title), RUN_IN_LEVEL, offset)
            return after
        if name == "chapter" and not is_starred:
            counters.use_chapters()
        number = "" if is_starred else counters.step(name)
        level = _SECTIONS.index(name) + 1 if counters.has_chapters else max(_SECTIONS.index(name), 1)
        self.outline.add_title(self._spans(title), level, offset, number, self._own_label(after))
        return after

    def _line(self, name: str, at: int, offset: int) -> int:
        """A new item, whose label opens it, or a line break, whose height is passed over."""
        option = self.groups.option(at)
        if name == "item":
            self.outline.begin_item()
            if option:
                self.read(*option)
        self.outline.add_words(" ", offset)
        return option[1] + 1 if option else at

    def _references(self, name: str, at: int, offset: int) -> int:
        found, after = self.groups.arguments(at, 2 if name.endswith("range") else 1)
        for k, keys in enumerate(self.string[start:end] for start, end in found):
            if k:
                self.outline.add_words("–", offset)
            self.outline.add_references(keys.split(",") if name.lower().endswith("cref") else [keys], offset)
        return after

    def _aside(self, name: str, at: int) -> int:
        """What is no part of the sentence: a caption, a footnote or a citation."""
        (inside,), after = self.groups.arguments(at, 1)
        if name == "caption":
            self.caption = self._spans(inside)
        elif name == "footnote" and DISPLAY_OPENER.search(self.string, *inside):
            self.footnotes.append(inside)
        return after


def tex_blocks(text: Text) -> list[Block]:
    reader = TexReader(text)
    reader.read(0, len(text))
    reader.end_paragraph()
    return reader.outline.blocks
