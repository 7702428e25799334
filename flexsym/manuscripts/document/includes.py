"""Take in the files that a LaTeX manuscript includes, and the definitions of its own packages and class."""

from __future__ import annotations

import posixpath
import re
from dataclasses import dataclass

from flexsym.core.errors import InputError
from flexsym.manuscripts.document.conditionals import Choice
from flexsym.manuscripts.document.expander import Expander, Meaning
from flexsym.manuscripts.document.folders import Folder, joined
from flexsym.manuscripts.document.macros import Call
from flexsym.manuscripts.document.mains import LATEX, suffix_of
from flexsym.manuscripts.document.packages import load_package
from flexsym.manuscripts.document.sources import Text

MAX_DEPTH = 30  # of files within files
WORK_PER_FILE = 1_000
_PICTURES = (".pgf", ".tikz", ".pdf_tex", ".pdf_t", ".pstex_t", ".eps_tex", ".bbl")
_BEGIN_DOCUMENT = r"(?m)^[^%\n]*?\\begin\s*\{document\}"


@dataclass
class OpenFile:
    name: str
    base: str  # the folder in which the files that it names are sought first
    is_preamble_only: bool = False


def _version_choice(options: str) -> Choice:
    r"""The `\opt{long}{...}` of the package `optional`, which prints only in the versions that its options name."""
    versions = {option.strip() for option in options.split(",")}
    return Choice(lambda expander, _: bool(versions & set(expander.stream.word().split(","))), "T")


class Includer:
    """Its `commands` are those that open and end files."""

    def __init__(self, expander: Expander, folder: Folder) -> None:
        self.expander, self.folder = expander, folder
        self.open: list[OpenFile] = []
        self.packages: set[str] = set()
        self.written: dict[str, Text] = {}  # files that the manuscript writes for itself
        self.only: list[str] | None = None  # what \includeonly lists
        self.in_preamble = False
        self.document_depth = 0  # how many files were open at \begin{document}
        self.inner_documents: list[int] = []  # the same, for each included file that is a whole document

    @property
    def commands(self) -> dict[str, Meaning]:
        return {
            **dict.fromkeys(["input", "include", "subfile", "subfileinclude", "includestandalone"], self._input),
            **dict.fromkeys(["import", "inputfrom", "includefrom"], self._import),
            **dict.fromkeys(["subimport", "subinputfrom", "subincludefrom"], self._import),
            **dict.fromkeys(["usepackage", "RequirePackage", "LoadClass"], self._use_packages),
            **dict.fromkeys(["begin:filecontents", "begin:filecontents*", "begin:verbatimwrite"], self._write),
            **dict.fromkeys(["documentclass", "documentstyle"], self._document_class),
            "begin:document": self._begin_document,
            "end:document": self._end_document,
            "includeonly": self._include_only,
            "endinput": lambda expander, _: expander.stream.end_file(after_line=True),
            "IfFileExists": Choice(lambda expander, call: bool(self._find(expander.expanded_word(call), ".tex"))),
            "jobname": lambda expander, call: expander.push(call, posixpath.basename(self.open[0].name).split(".")[0]),
            "InputIfFileExists": self._input_if_there,
            "@ifpackageloaded": Choice(lambda expander, _: expander.stream.word() in self.packages),
        }

    def read(self, file: OpenFile, text: Text | None = None) -> None:
        if text is None:
            text = self.expander.sources.add(self.folder.path(file.name), self.folder.text(file.name))
        self.open.append(file)
        try:
            self.expander.run(text)
        finally:
            self.open.pop()

    def read_preamble(self, name: str) -> None:
        """That of a chapter's main file."""
        self.read(OpenFile(name, posixpath.dirname(name), is_preamble_only=True))
        self.expander.discard_since(0)
        self.in_preamble = False

    def _places(self, name: str, suffix: str) -> list[str]:
        bases = [file.base for file in reversed(self.open)] + [posixpath.dirname(self.open[-1].name), ""]
        spellings = [name + suffix, name] if suffix == ".tex" else [name + suffix]
        return [joined(base, spelling) for base in dict.fromkeys(bases) for spelling in spellings]

    def _find(self, name: str, suffix: str) -> str | None:
        return next(filter(None, map(self.folder.find, self._places(name, suffix))), None)

    def _is_before_the_document(self) -> bool:
        r"""The `\documentclass` may itself stand in a file that is not read."""
        if self.in_preamble or self.document_depth:
            return self.in_preamble
        return bool(re.search(_BEGIN_DOCUMENT, self.expander.sources.files[0].string))

    def _report(self, call: Call, fault: str) -> None:
        """Something that was not read may have held formulas, unless it is part of a preamble."""
        if self._is_before_the_document() or self.expander.in_style:
            self.expander.note(call, fault)
        else:
            self.expander.emit_setting(call.text(r"\@unread{" + re.sub(r"[{}%]", "", fault) + " }"))

    def _miss(self, call: Call, name: str) -> None:
        """A file outside the folder is never read, since a report may quote it and be passed on."""
        if self.folder.is_outside(self._places(name, ".tex")[0]):
            advice = "audit a folder that holds both"
            self._report(call, f"{name} lies outside the manuscript's folder, and is not read: {advice}")
        else:
            self._report(call, f"the included file {name} was not found")

    def _take_in(self, call: Call, name: str, base: str | None = None) -> None:
        expander, name = self.expander, name.strip('"')
        expander.spend(call, WORK_PER_FILE)
        found, written = self._find(name, ".tex"), self.written.get(joined(name).removesuffix(".tex"))
        if suffix_of(name) in _PICTURES:
            return
        if found is None and written is None:
            if not expander.in_style:
                self._miss(call, name)
            return
        found = found or name
        if any(file.name == found for file in self.open) or len(self.open) > MAX_DEPTH:
            raise expander.sources.refusal(call.start, f"{name} includes itself: recursive includes are refused")
        if call.name.startswith("subfile"):
            base = posixpath.dirname(found)
        self.read(OpenFile(found, self.open[-1].base if base is None else base), written)

    def _input(self, expander: Expander, call: Call) -> None:
        bare = expander.stream.take(r"[^\s{}%]+")
        name = expander.expanded(bare, call.depth + 1).string.strip() if bare else expander.expanded_word(call)
        if call.name != "include":
            self._take_in(call, name)
        elif self.only is None or name.lower() in self.only:
            expander.emit(call.text("\n\n"))
            self._take_in(call, name)
        else:
            expander.note(call, f"{name} was not read, since \\includeonly leaves it out")

    def _input_if_there(self, expander: Expander, call: Call) -> None:
        name = expander.expanded_word(call)
        yes, no = expander.stream.argument() or Text(), expander.stream.argument() or Text()
        if self._find(name, ".tex"):
            expander.push(call, r"#1\input{#2}", yes, call.text(name))
        else:
            expander.push(call, "#1", no)

    def _import(self, expander: Expander, call: Call) -> None:
        expander.stream.take(r"\*")
        place, name = expander.expanded_word(call), expander.expanded_word(call)
        base = joined(self.open[-1 if call.name.startswith("sub") else 0].base, place)
        self.open.append(OpenFile("", base))
        try:
            self._take_in(call, name, base)
        finally:
            self.open.pop()

    def _include_only(self, expander: Expander, call: Call) -> None:
        if not self.open[-1].is_preamble_only:
            self.only = [name.strip().lower() for name in expander.expanded_word(call).split(",")]

    def _write(self, expander: Expander, call: Call) -> None:
        expander.stream.bracketed()
        name = joined(expander.expanded_word(call)).removesuffix(".tex")
        self.written[name] = expander.stream.verbatim_until(rf"\\end\{{{re.escape(call.name)}\}}") or Text()

    def _use_packages(self, expander: Expander, call: Call) -> None:
        options = expander.stream.bracketed() or Text()
        for name in expander.expanded_word(call).split(","):
            if name == "optional":
                expander.define("opt", _version_choice(options.string))
            self._use_style(call, name.strip(), ".cls" if call.name == "LoadClass" else ".sty")

    def _use_style(self, call: Call, name: str, suffix: str) -> None:
        """Only its definitions count. One that cannot be read is passed over."""
        expander, key = self.expander, name if suffix == ".sty" else name + suffix
        if key in self.packages or len(self.open) > MAX_DEPTH:
            return
        self.packages.add(key)
        found, written = self._find(name, suffix), self.written.get(name + suffix)
        if load_package(expander, name):
            return
        if found is None and written is None:
            if self.folder.is_outside(self._places(name, suffix)[0]):
                self._report(call, f"{name}{suffix} lies outside the manuscript's folder, and was not read")
            return
        was_in_style, mark, scopes = expander.in_style, len(expander.output), len(expander.scopes)
        expander.in_style = True
        try:
            self.read(OpenFile(found or name, self.open[-1].base), written)
        except InputError as error:
            expander.notes.append(f"{error}; the rest of {name}{suffix} was not read")
        expander.in_style = was_in_style
        expander.close_scopes(scopes)
        expander.discard_since(mark)

    def _document_class(self, expander: Expander, call: Call) -> None:
        if self.document_depth:  # an included file that is a whole document: its preamble is passed over
            if expander.stream.verbatim_until(_BEGIN_DOCUMENT) is not None:
                self.inner_documents.append(len(self.open))
            return
        option, name = expander.stream.bracketed(), expander.expanded_word(call)
        if name == "subfiles" and option and not expander.sources.files[1:]:
            expander.note(call, f"the main file {option.string} was not found, so its macros are unknown")
        self.in_preamble = True
        expander.emit_setting(call.text(rf"\documentclass{{{name}}}"))
        if suffix_of(name) not in LATEX:
            self._use_style(call, name, ".cls")

    def _begin_document(self, expander: Expander, call: Call) -> None:
        if self.open[0].is_preamble_only:
            expander.stream.end_file()
        elif self.document_depth:
            self.inner_documents.append(len(self.open))
        elif not expander.in_style:
            expander.discard_since(0)
            del expander.scopes[1:]  # any that the preamble left open
            self.in_preamble, self.document_depth = False, len(self.open)

    def _end_document(self, expander: Expander, call: Call) -> None:
        """It ends an included document's file, or else the whole manuscript."""
        expander.stream.end_file()
        if self.inner_documents:
            self.inner_documents.pop()
        elif not expander.in_style:
            expander.has_ended = True
