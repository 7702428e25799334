"""Open a manuscript in any of its formats, and find its blocks."""

from __future__ import annotations

import posixpath
from pathlib import Path

from flexsym.core.errors import InputError
from flexsym.manuscripts.document import jupyter
from flexsym.manuscripts.document.archives import MAX_UNPACKED, Archive, is_archive
from flexsym.manuscripts.document.blocks import Document
from flexsym.manuscripts.document.commonmark import markdown_blocks
from flexsym.manuscripts.document.conditionals import CONDITIONALS, guess_meaning
from flexsym.manuscripts.document.conversions import is_spaced, unspaced, with_numbers_restored
from flexsym.manuscripts.document.declarations import DECLARATIONS
from flexsym.manuscripts.document.decorations import DECORATIONS
from flexsym.manuscripts.document.environments import ENVIRONMENTS
from flexsym.manuscripts.document.expander import Expander
from flexsym.manuscripts.document.folders import Folder, joined
from flexsym.manuscripts.document.includes import Includer, OpenFile
from flexsym.manuscripts.document.macros import Call
from flexsym.manuscripts.document.mains import LATEX, MARKDOWN, NOTEBOOK, PDF, WORD, home_of, main_files, suffix_of
from flexsym.manuscripts.document.mathjax import after_front_matter, read_book_macros
from flexsym.manuscripts.document.packages import USUAL, load_package
from flexsym.manuscripts.document.pandoc import word_as_markdown
from flexsym.manuscripts.document.sources import MAX_BYTES, Sources, Text
from flexsym.manuscripts.document.tex import tex_blocks
from flexsym.syntax.files import decoded, read_text

ARCHIVES = (".zip", ".gz", ".tgz", ".tar")
SUFFIXES = (*LATEX, *MARKDOWN, ".txt", NOTEBOOK, WORD, *ARCHIVES)


def _new_expander() -> Expander:
    meanings = DECLARATIONS | CONDITIONALS | ENVIRONMENTS | DECORATIONS
    return Expander(Sources(), meanings, lambda name: USUAL.get(name) or guess_meaning(name))


def _latex(folder: Folder, name: str, main: str | None = None, path: Path | None = None) -> Document:
    """A chapter is read with the preamble of its `main` file. `path` is how the user named the file."""
    expander = _new_expander()
    includer = Includer(expander, folder)
    expander.meanings |= includer.commands
    text = expander.sources.add(path or folder.path(name), read_text(path, MAX_BYTES) if path else folder.text(name))
    if main:
        expander.notes.append(f"the preamble of {folder.path(main)} was read for its macros")
        includer.read_preamble(main)
    includer.read(OpenFile(name, posixpath.dirname(name)), text)
    return Document(expander.sources, tex_blocks(Text.join_tex(expander.output)), notes=expander.notes)


def _require(expander: Expander, call: Call) -> None:
    for name in expander.stream.word().split(","):
        load_package(expander, name.strip())


def _markdown(folder: Folder, name: str) -> Document:
    expander, path = _new_expander(), folder.path(name)
    expander.in_markdown = True
    expander.meanings |= {"require": _require, "usepackage": _require}
    sources = expander.sources
    if suffix_of(name) == NOTEBOOK:
        parts = jupyter.markdown_cells(path, decoded(folder.data(name, jupyter.MAX_BYTES), path), sources)
    elif suffix_of(name) == WORD:
        parts = [sources.add(path, word_as_markdown(path, folder.data(name, MAX_UNPACKED)), is_latex=False)]
        expander.notes.append(f"{path} was converted by pandoc, and lines are counted in that conversion")
    else:
        parts = [sources.add(path, folder.text(name), is_latex=False)]
    read_book_macros(expander, folder, name)
    parts[:1] = [after_front_matter(expander, part) for part in parts[:1]]
    converted = is_spaced(sources.files[0].string)

    def expand(maths: Text) -> Text:
        return expander.expanded(unspaced(maths) if converted else maths, in_maths=True)

    def include(other: str) -> Text | None:
        found = folder.find(joined(posixpath.dirname(name), other))
        if found is None or folder.path(found) in sources.paths:
            return None
        return after_front_matter(expander, sources.add(folder.path(found), folder.text(found), is_latex=False))

    blocks = with_numbers_restored(markdown_blocks(parts, expand, include))
    return Document(sources, blocks, converted, expander.notes)


def _pdf_refusal(path: Path) -> InputError:
    return InputError(
        f"{path}: a PDF does not hold its formulas as text. Audit its LaTeX source, or convert it to Markdown with "
        "marker (marker_single paper.pdf), MinerU, Nougat or Mathpix, and audit that"
    )


def _main_of(folder: Folder) -> Document:
    found = main_files(folder)
    if not found:
        raise InputError(f"{folder.root} holds no LaTeX, Markdown, notebook or Word file")
    main, *others = found
    if suffix_of(main) == PDF:
        raise _pdf_refusal(folder.path(main))
    document = _latex(folder, main) if suffix_of(main) in LATEX else _markdown(folder, main)
    note = f"the main file is {main}"
    if others:
        note += f"; not read: {', '.join(others[:5])}"
    if others[5:]:
        note += f" and {len(others) - 5} more"
    document.notes.insert(0, note)
    return document


def _opened(path: Path) -> Document:
    if path.is_dir():
        return _main_of(Folder(path))
    try:
        with path.open("rb") as file:
            start = file.read(512)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    suffix = suffix_of(path.name)
    if suffix == PDF or start.startswith(b"%PDF-"):
        raise _pdf_refusal(path)
    if suffix in ARCHIVES or (suffix != WORD and is_archive(start)):
        return _main_of(Archive(path))
    if suffix in LATEX:
        return _latex(*home_of(path, read_text(path, MAX_BYTES)), path)
    if suffix in SUFFIXES:
        return _markdown(Folder(path.parent), path.name)
    raise InputError(
        f"{path}: a manuscript is LaTeX (.tex), Markdown (.md, .qmd, .Rmd), a notebook (.ipynb), Word (.docx), "
        "or a folder or an archive (.zip, .tar.gz) that holds one"
    )


def read_document(path: Path) -> Document:
    try:
        return _opened(path)
    except RecursionError:
        raise InputError(f"{path}: its macros or its groups nest too deeply") from None
