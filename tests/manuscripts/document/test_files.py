"""Included files, folders, archives, Word and PDF."""

import gzip
import io
import subprocess
import tarfile
import zipfile
from pathlib import Path

import pytest

from flexsym.core.errors import InputError
from flexsym.manuscripts.document import archives


def whole(body, preamble="", kind="{article}"):
    return f"\\documentclass{kind}{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


def tarred(files, mode="w:gz", kind=tarfile.REGTYPE):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode=mode) as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size, member.type = len(text), kind
            archive.addfile(member, io.BytesIO(text.encode()))
    return data.getvalue()


PROJECT = {
    "paper/cover_letter.tex": whole(r"\[ no \] Dear editor, " * 9),
    "paper/figure.tex": whole(r"\[ no \]" * 50, kind="{standalone}"),
    "paper/v2.tex": whole(r"\input{Parts/One}", r"\usepackage{mine}"),
    "paper/parts/one.TEX": "\r\n\\[ \\y \\]",
    "paper/mine.sty": r"\def\y{yes}",
    "__MACOSX/paper/._v2.tex": "\0",
}


def test_import_and_subfiles(read):
    files = {
        "a/one.tex": r"\[ 1 \] \input{two} \subimport{b/}{three}",
        "a/two.tex": r"\[ 2 \]",
        "a/b/three.tex": r"\[ 3 \]",
        "c/four.tex": whole(r"\[ 4 \] \input{five}", r"\def\n{no}", "[../draft]{subfiles}") + r"\[ no \]",
        "c/five.tex": r"\[ 5 \]",
    }
    reading = read(whole(r"\import{a/}{one} \subfile{c/four} \[ \n \]", r"\def\n{6}"), files=files)
    assert reading.maths == list("123456")
    assert [Path(file).stem for file, _ in reading.places] == ["one", "two", "three", "four", "five", "draft"]


@pytest.mark.parametrize(
    ("chapter", "body"),
    [
        (whole(r"\[ \y \]", kind="[../main.tex]{subfiles}"), ""),
        ("% !TEX root = ../main.tex\n\\[ \\y \\]", ""),
        (r"\[ \y \]", r"\include{parts/one}"),
    ],
)
def test_a_chapter_alone_has_its_main_files_macros(read, chapter, body):
    files = {"main.tex": whole(rf"\[ no \] {body}", r"\input{macros}"), "macros.tex": r"\def\y{yes}"}
    reading = read(chapter, "parts/one.tex", files)
    assert reading.maths == ["yes"]
    assert "main.tex was read for its macros" in reading.notes[0]


def test_only_the_definitions_of_a_class_count(read):
    style = r"""\def\section{\@startsection{section}} \renewenvironment{equation}{$$}{$$} \[ no \] \def\loop{\loop}
        \DeclareOption{a}{\def\y{no}} \newtheorem{satz}{Theorem} \providecommand\y{yes} \def\odd{\m@th} \ifodd"""
    body = r"\section{A} \begin{satz} \begin{equation} \y \odd \loop \end{equation} \end{satz}"
    reading = read(whole(body, kind="{journal}"), files={"journal.cls": style})
    assert (reading.headings, reading.maths, reading.kinds) == ([(1, "A")], [r"yes\odd\loop"], ["theorem"])


def test_files_that_are_missing_left_out_or_written_by_the_manuscript(read):
    body = r"\include{a} \include{b} \def\name{c}\input \name.tex \input{gone} \input{plot.pgf}"
    preamble = r"\includeonly{b} \input{glyphs} \begin{filecontents}{c.tex} \[ c \] \end{filecontents}"
    reading = read(whole(body, preamble), files={"a.tex": r"\[ a \]", "b.tex": r"\[ b \]"})
    assert (reading.maths, reading.faults) == (["b", "c"], ["the included file gone was not found"])
    assert "glyphs was not found" in reading.notes[0]
    assert "a was not read" in reading.notes[1]


def test_a_preamble_that_holds_the_class_may_lie_outside_the_folder(read, tmp_path):
    (tmp_path / "in").mkdir()
    reading = read("\\input{../preamble}\n\\begin{document}\\[ a = b \\]\\end{document}", "in/draft.tex")
    assert reading.maths == ["a=b"] and "outside the manuscript's folder" in reading.notes[0]


def test_a_preamble_outside_the_folder_is_noted_and_not_read(read, tmp_path):
    (tmp_path / "in").mkdir()
    reading = read(whole(r"\[ \y \]", r"\input{../macros}"), "in/draft.tex", {"macros.tex": r"\def\y{secret}"})
    assert reading.maths == [r"\y"]
    assert "outside the manuscript's folder" in reading.notes[0]


def test_a_file_that_includes_itself_is_refused(read):
    with pytest.raises(InputError, match="draft.tex:1: .*recursive"):
        read(r"\input{draft}")


@pytest.mark.parametrize("name", ["../other", "link"])
def test_a_chapter_outside_the_folder_is_unread_and_the_rest_is_read(read, tmp_path, name):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/link.tex").symlink_to(tmp_path / "other.tex")
    reading = read(whole(rf"\[ a \] \input{{{name}}} \[ b \]"), "in/draft.tex", {"other.tex": r"\[ secret \]"})
    assert reading.maths == ["a", "b"] and len(reading.faults) == 1
    assert reading.faults[0].startswith(f"{name} lies outside the manuscript's folder")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
@pytest.mark.parametrize("name", ["draft.TEX", "draft.Rmd", "draft.qmd"])
def test_encodings_and_line_ends(read, encoding, end, name):
    reading = read(f"Größe{end}{end}$$ x $${end}".encode(encoding), name)
    assert (reading.prose, reading.lines) == (["Größe"], [3])


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (None, ""),
        (zipped(PROJECT), "overleaf.ZIP"),
        (tarred(PROJECT), "paper.tar.gz"),
        (tarred(PROJECT, "w"), "paper.tar"),
        (tarred(PROJECT), "2401.01234v2"),
    ],
    ids=["folder", "zip", "tar.gz", "tar", "no suffix"],
)
def test_the_main_file_is_found(read, tmp_path, data, name):
    reading = read(data, name, None if data else PROJECT)
    assert (reading.maths, reading.places) == (["yes"], [(str(tmp_path / name / "paper/parts/one.TEX"), 2)])
    assert reading.notes == ["the main file is paper/v2.tex; not read: paper/cover_letter.tex"]
    assert not data or [path.name for path in tmp_path.iterdir()] == [name]


def test_arxivs_single_file_and_its_readme(read):
    assert read(gzip.compress(rb"\[ x \]"), "2401.01234v1.gz").maths == ["x"]
    readme = '{"sources": [{"usage": "ignore", "filename": "main.tex"}, {"usage": "toplevel", "filename": "b.tex"}]}'
    files = {"main.tex": whole(r"\[ a \]"), "b.tex": whole(r"\[ b \]"), "00README.json": readme}
    assert read(tarred(files), "a.tgz").maths == ["b"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (zipped({"a.tex": " " * 2**21}), "unpacks to more than the limit of 1 MiB"),
        (tarred({"a.tex": " " * 2**21}), "unpacks to more than"),
        (zipped({f"{k}.tex": "" for k in range(11)}), "more files than the limit of 10"),
        (tarred({f"{k}.tex": "" for k in range(11)}), "more files than"),
        (zipped({"../a.tex": ""}), "outside the archive"),
        (tarred({"/a.tex": ""}), "outside the archive"),
        (tarred({"a.tex": ""}, kind=tarfile.SYMTYPE), "is a link"),
        (zipped(PROJECT)[:200], "damaged"),
        (tarred(PROJECT)[:200], "damaged"),
        (b"words", "damaged, or is no archive"),
        (zipped({"a.png": ""}), "holds no LaTeX"),
        (zipped({"a.pdf": ""}), "convert it to Markdown with marker"),
    ],
    ids=lambda item: item if isinstance(item, str) else "",
)
def test_archives_that_are_refused(read, monkeypatch, data, words):
    monkeypatch.setattr(archives, "MAX_UNPACKED", 2**20)
    monkeypatch.setattr(archives, "MAX_FILES", 10)
    with pytest.raises(InputError, match=words):
        read(data, "paper.zip")


@pytest.mark.parametrize(("name", "words"), [("a.pdf", "marker .*MinerU"), ("a.odt", "a manuscript is LaTeX")])
def test_other_formats_say_what_to_do(read, name, words):
    with pytest.raises(InputError, match=words):
        read("x", name)


def test_word(read):
    source = "# Model\n\n**Lemma 1.** For $h > 0$ [1] it costs \\$5 and\n\n$$C = \\frac{K}{Q}$$\n\n$T = 2Q$ (2)"
    data = subprocess.run(["pandoc", "--to=docx", "--output=-"], input=source.encode(), capture_output=True).stdout
    reading = read(data, "draft.docx")
    assert (reading.headings, reading.prose) == ([(1, "Model")], ["For $h > 0$ [1] it costs $5 and"])
    assert (reading.maths, reading.displays[1].label) == ([r"C=\frac{K}{Q}", "T=2Q"], "2")
    with pytest.raises(InputError, match="pandoc could not read it"):
        read(zipped({"a": ""}), "draft.docx")


def test_word_without_pandoc(read, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="needs pandoc"):
        read(zipped({"a": ""}), "draft.docx")
