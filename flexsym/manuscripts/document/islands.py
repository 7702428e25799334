"""What Markdown's own rules must not touch: maths, comments, references, code, and the edges of boxes.

Each is lifted out and leaves a numbered mark. Else a line of a display that starts with `+` would become a list item.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from markdown_it import MarkdownIt
from mdit_py_plugins.admon import admon_plugin
from mdit_py_plugins.deflist import deflist_plugin

from flexsym.manuscripts.document.bare_relations import BARE_RELATION, as_maths
from flexsym.manuscripts.document.markup import DISPLAYS
from flexsym.manuscripts.document.sources import Text

MARK = re.compile("\ue000(\\d+)\ue001")

_SENTENCE = r"\n[ \t]*\n[ \t]*[A-Z#][a-z #]+ [a-z]+ "  # after a blank line, it shows that a $$ was left open
_NUMBER_AFTER = (
    r"(?:[ \t]*+\n?[ \t]*+(?:\{#(?P<anchor>[^}\s]++)[^}]*\}|\((?P<number>[\w.:'/\-]{1,60})\)(?=[ \t.,]*$)))?"
)
_KEY = r"[\w:./\-]*\w"
_DOLLARS = rf"\$\$(?P<dollars>(?:(?!{_SENTENCE}).)*?)\$\$"
_SQUARE = r"\\?\\\[(?P<square>(?=\n|[^\]]{0,2000}?[=<>\\][^\]])(?:(?!(?<!\\)\\\[).){1,20000}?)\\?\\\]"
_MATHS = f"{DISPLAYS}|aligned|gathered"  # MathJax needs no dollar signs around these
_THEOREMS = "theorem|lemma|proposition|corollary|proof|definition|assumption|example|remark"


def _environment(group: str, names: str) -> str:
    """The pattern of a LaTeX environment with one of these names."""
    name = f"(?P={group}_name)"
    return rf"(?P<{group}>\\begin\{{(?P<{group}_name>{names})\}}(?:(?!\\begin\{{{name}\}}).)*?\\end\{{{name}\}})"


_ISLANDS = re.compile(
    "|".join(
        [
            r"<!--(?P<comment>.*?)(?:-->|\Z)",
            r"^%(?P<remark>[^\n]*)",
            r"\{\{< *include +(?P<include>[^<>\n]+)>\}\}",
            r"^[ \t]*+(?P<colons>:{3,}+)[ \t]*+(?P<fence>\{(?:math|code[\w-]*|raw)\}.*?)(?:^[ \t]*+(?P=colons)|\Z)",
            r"^[ \t]*+:{3,}+(?P<box>[^\n]*(?:\n[ \t]*:[\w-]+:[^\n]*)*)",
            r"\{(?:eq|ref|numref|prf:ref)\}`(?:[^`<\n]*<)?(?P<role>[^`>\n]+)>?`",
            rf"(?:\\@ref\(|\\(?:eq|c|C|auto)?ref\{{|\[[^\[\]\n]{{0,40}}\]\(#)(?P<link>{_KEY})[)}}]",
            rf"(?<![\w@])\[?-?@(?P<cited>(?i:eq|thm|lem|prp|cor|def|exm|exr|tbl|sec)[-:]{_KEY})\]?",
            r"\{math\}`(?P<role_maths>[^`]+)`|\$`(?P<quoted>[^`]+)`\$",
            rf"(?P<silent>\{{(?:cite|footcite|index)[\w:]*\}}`[^`]*`|\[\^[\w-]+\](?!:)|\[@[^\[\]]*\]|^\({_KEY}\)=$)",
            r"(?P<role_name>\{[a-z:]+\}(?=`))",
            r"(?P<plain>(?<!`)(?P<ticks>`++)[^`\n]+(?P=ticks)|\\\$)",
            rf"(?:{_DOLLARS}|{_environment('environment', _MATHS)}|{_SQUARE}){_NUMBER_AFTER}",
            _environment("latex", r"table\*?|tabular"),
            r"^(?P<latex_heading>\\(?:sub)*section\*?\{[^\n]*\})[ \t]*$",
            rf"(?P<unclosed>\$\$|\\begin\{{{DISPLAYS}\}})[^\n]*",
            rf"^\\(?:begin\{{(?P<opening>{_THEOREMS})\}}(?:\[[^\]\n]*\])?|end\{{(?:{_THEOREMS})\}}(?P<closing>))",
            r"\$(?P<inline>(?:\\.|[^$`\\\n]|\n(?![ \t]*\n))++)\$(?!\d)",
            r"\\?\\\((?P<round>(?:(?!\\\(|\n\n).)*?)\\?\\\)",
            r"(?P<definition>^\\(?:(?:re)?newcommand|def|DeclareMathOperator)\b[^\n]*)",
            rf"(?P<bare>{BARE_RELATION})",
        ]
    ),
    re.DOTALL | re.MULTILINE,
)
_KINDS = {
    **dict.fromkeys(["comment", "remark"], "comment"),
    **dict.fromkeys(["role", "link", "cited"], "reference"),
    **dict.fromkeys(["role_maths", "quoted", "inline", "round", "definition", "bare"], "inline"),
    "role_name": "silent",
    **dict.fromkeys(["latex", "latex_heading"], "latex"),  # as Mathpix and Nougat write tables and headings
    **dict.fromkeys(["opening", "closing"], "box"),
    **dict.fromkeys(["dollars", "environment", "square"], "display"),
    **{name: name for name in ("fence", "box", "include", "unclosed", "silent", "plain")},
}
_CODE_FINDER = MarkdownIt("commonmark", {"html": False}).use(admon_plugin).use(deflist_plugin).disable("inline")


@dataclass(frozen=True)
class Island:
    """The `text` of a fence starts with what follows its backticks, and that of a box with what follows its colons."""

    kind: str  # comment, reference, inline, display, unclosed, fence, box, include, latex or silent
    text: Text
    offset: int
    label: str = ""


def line_starts(string: str) -> list[int]:
    return [0, *(found.end() for found in re.finditer("\n", string)), len(string)]


def _unquoted(text: Text, string: str, start: int) -> Text:
    """Without the `>` that opens each line, if it starts in a quotation."""
    before = string[max(0, start - 200) : start].rpartition("\n")[2]
    return text.replaced(r"(?<=\n)(?: {0,3}> ?)+", lambda _: "") if before.lstrip().startswith(">") else text


def _code(text: Text) -> list[tuple[int, int, Island]]:
    """Each fenced or indented block, with where it starts and ends."""
    found, string, lines = [], text.string, line_starts(text.string)
    for token in _CODE_FINDER.parse(string):
        if token.type not in ("fence", "code_block") or not token.map:
            continue
        start, end = lines[token.map[0]], lines[token.map[1]]
        end = start + len(string[start:end].rstrip())
        if token.type == "code_block":
            found.append((start, end, Island("silent", Text(), text.starts[start])))
            continue
        start = string.index(token.markup, start)
        inside = _unquoted(text[start + len(token.markup) : end], string, start)
        inside = inside[: len(inside.string.rstrip(token.markup[0]))]
        found.append((start, end, Island("fence", inside, text.starts[start])))
    return found


def _is_prose(between_dollars: str) -> bool:
    """Whether two dollar signs are prices. Maths may have a space at its edge, but then it is not made of words."""
    if between_dollars == between_dollars.strip():
        return False
    is_price = re.match(r" ?[\d.,]+ [a-z]{2,} ", between_dollars)
    is_worded = re.search(r"[A-Za-z]{3}", between_dollars) and not re.search(r"[\\^_=]", between_dollars)
    return bool(is_price or is_worded)


def _island(found: re.Match[str], text: Text) -> Island:
    group = next(name for name in _KINDS if found[name] is not None)
    kind, inside = _KINDS[group], _unquoted(text[slice(*found.span(group))], text.string, found.start())
    label = found["anchor"] or found["number"] or ""
    if group == "dollars" and not label and not re.search(r"[=<>\n]|\\(?:[lg]eq?|approx|equiv)\b", inside.string):
        before, after = (
            text.string[max(0, found.start() - 3) : found.start()],
            text.string[found.end() : found.end() + 3],
        )
        if before.rpartition("\n")[2].strip() or after.partition("\n")[0].strip(" .,"):
            kind = "inline"  # as kramdown writes it
    return Island(kind, as_maths(inside) if group == "bare" else inside, text.starts[found.start()], label)


def lift_islands(text: Text) -> tuple[Text, list[Island]]:
    """The text with a mark in the place of each island, and the islands in the order of their numbers."""
    text = text.blanked("[\ue000\ue001]")
    code = _code(text)[::-1]
    parts, islands, copied = [], list[Island](), 0
    found = _ISLANDS.search(text.string)
    while found or code:
        if code and (not found or code[-1][0] <= found.start()):
            start, end, island = code.pop()
            if start < copied:  # it only looked like code, inside a display or a comment
                continue
        elif found and (found["plain"] or (found["inline"] and _is_prose(found["inline"]))):
            found = _ISLANDS.search(text.string, found.end() if found["plain"] else found.start() + 1)
            continue
        elif found:
            (start, end), island = found.span(), _island(found, text)
        parts += [text[copied:start], Text.at(f"\ue000{len(islands)}\ue001", text.starts[start], text.ends[end - 1])]
        islands.append(island)
        copied = end
        if found and found.start() < end:
            found = _ISLANDS.search(text.string, end)
    return Text.join([*parts, text[copied:]]), islands
