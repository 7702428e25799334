"""Cut a display into statements: rows are joined into chains, and side conditions and numbers are set apart."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from flexsym.reading.manuscripts.documents import DISPLAYS, Comment, Display, comment_in
from flexsym.reading.manuscripts.sources import Text

_TEXT = r"\\(?:text|textrm|textit|textbf|mbox|hbox|mathrm|textnormal|operatorname)\s*"
_NUMBER = rf"\(\s*(?:{_TEXT}\{{)?((?:[A-Z][.-]?)?[0-9]+(?:[.-][0-9]+)*[a-z]?'*|\*+)\}}?\s*\)"
_GAP = r"(?:\\q?quad|\\eqno|\\hfill|\\[lc]?dots|\\hspace\*?\{[^{}]*\})"
_LABELS = re.compile(
    rf"\\label\s*\{{(?P<label>[^{{}}]*)\}}|\\tag\*?\s*\{{\$?\(?((?:[^{{}}]|\{{[^{{}}]*\}})*?)\)?\$?\}}"
    rf"|^\s*{_NUMBER}\s*(?:{_GAP}|(?=\\text\{{ ))"
    rf"|(?:{_GAP}|[.,;]\s)\s*{_NUMBER}(?=[\s.,]*(?:$|\\\\|\\end))"
)
_COMMENT = re.compile(r"(?<!\\)(?:\\\\)*(%[^\n]*)")
_LAYOUT = re.compile(
    rf"\\(?:begin|end)\s*\{{(?:{DISPLAYS}|split|aligned|gathered|multlined|subequations)\}}(?:\[[tbc]\])?|\\(?:begin\{{alignedat\}}\{{\d\}}|end\{{alignedat\}})"
    r"|\\(?:nonumber|notag|displaystyle|qedhere|allowdisplaybreaks|lefteqn|MoveEqLeft)\b|\\(?:short)?intertext\s*\{(?:[^{}]|\{[^{}]*\})*\}"
)
_GROUP = r"(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*"
_RESPELLED = {  # a pattern, and what stands before and after its one group
    rf"\\(?:stackrel|overset|underset)\s*\{{{_GROUP}\}}\s*\{{\s*(=|\\[lg]eq?|<|>|\\approx)\s*\}}": (" ", " "),
    rf"\\(?:under|over)brace\s*\{{({_GROUP})\}}(?:\s*[_^]\s*(?:\{{{_GROUP}\}}|\w))?": (" ", " "),
    r"\\begin\{array\}\{\w\}((?:(?!\\\\|&).)*?)\\end\{array\}": (" ", " "),
    r"(?s)(?<==)\s*\\left\s*\\\{\s*\\begin\{array\}\{\w+\}(.*?)\\end\{array\}\s*\\right\s*\.": (
        r"\begin{cases}",
        r"\end{cases}",
    ),
    r":(=)": (" ", ""),
}
_SYSTEM = re.compile(
    r"\s*(?:\\left\s*(?:\\\{|\.)\s*)?\\begin\{(?:array\}\s*\{[^{}]*|d?cases)\}(.*)\\end\{(?:array|d?cases)\}\s*(?:\\right\s*(?:\.|\\\}))?[\s.,]*(?:\\q?quad\s*)*",
    re.DOTALL,
)
_TOKEN = re.compile(
    rf"<=|>=|{_TEXT}\{{[^{{}}]*\}}|\\(?:begin|end)\s*\{{[^{{}}]*\}}|\\(?:left|right)\s*\.|\\\\(?:\[[^\]]*\])?|\\[A-Za-z]+|\\.|.",
    re.DOTALL,
)
RELATION = re.compile(
    r"<=|>=|[=<>≤≥≠≈]|\\(?:[lg]eq?(?:slant|q)?|neq?|[lg]t|approx|simeq|cong|equiv|coloneqq|triangleq|doteq|in|forall|sim|propto)(?![A-Za-z])"
)
_OPERATOR = re.compile(rf"{RELATION.pattern}|[-+*/−]|\\(?:times|cdot|pm|mp|div)(?![A-Za-z])")
JUNK = r"\s|&|\{\}|\\\\(?:\[[^\]]*\])?|\\[,;:! \n]|~|\\q?quad\b|[,;]|\.(?![0-9])"
_ARROW = re.compile(r"\\(?:Rightarrow|Longrightarrow|implies|iff|Leftrightarrow|Longleftrightarrow|therefore)\b|[⇒⇔]")
_IF = re.compile(r"(?:for|if|when|whenever|at|on|provided|given|since|as|because)\b.*")
_JOINING = re.compile(r"(?:and|or|where|with|so|then|thus|hence|i\.e|that is|so that|therefore|which gives)\b.*|[.,;]*")
PROBLEM = re.compile(rf"(?:{_TEXT}\{{\s*|\\)(?:[Mm](?:in|ax)(?:imi[sz]e)?|s\.\s*t\.|[Ss]ubject\s+to)(?![A-Za-z])")
_FUNCTION = re.compile(r"\\m(?:in|ax)\s*(?:\\left|\\[bB]igg?l?)?\s*(?:\\\{|[(\[])")


@dataclass
class Statement:
    """One formula. `labels` holds, for each row that it spans, where the row starts in `text` and its label."""

    text: Text
    labels: list[tuple[int, str]]
    conditions: list[Text] = field(default_factory=list)
    comments: list[Comment] = field(default_factory=list)
    given: bool = False  # part of a `min ... s.t.` block
    fault: str = ""
    unsure: bool = False  # whether the next row belongs to it
    starts: list[int] = field(default_factory=lambda: [0])  # where each of its displays starts in `text`

    def extend(self, other: Statement, new_display: bool = False) -> None:
        lead = other.text[:1].standing_for(r" \\ " if _repeats(self.text, other.text) else " ")
        offset = len(self.text) + len(lead)
        self.labels += [(offset + start, label) for start, label in other.labels]
        self.starts += [offset] * new_display
        self.text, self.conditions = Text.join([self.text, lead, other.text]), self.conditions + other.conditions
        self.comments += other.comments


def _repeats(first: Text, second: Text) -> bool:
    """A line may end with the operator that starts the next."""
    return bool(_OPERATOR.match(second.string)) and _unfinished(first)


def _level(string: str, brackets: bool = True) -> Iterator[tuple[re.Match[str], int]]:
    """Each token, with how deep it stands."""
    depth = 0
    for token in _TOKEN.finditer(string):
        word = token[0]
        depth -= word == "}" or word.startswith(r"\end") or (brackets and word in (")", "]", r"\}"))
        yield token, depth
        depth += word == "{" or word.startswith(r"\begin") or (brackets and word in ("(", "[", r"\{"))


def relations(string: str) -> list[re.Match[str]]:
    """The relation signs that stand outside every brace and bracket."""
    return [token for token, depth in _level(string) if depth <= 0 and RELATION.fullmatch(token[0])]


def _unfinished(text: Text) -> bool:
    tokens = list(_level(text.string + " "))
    last = tokens[-2][0][0] if len(tokens) > 1 else ""
    return tokens[-1][1] > 0 or (bool(_OPERATOR.fullmatch(last)) and not text.string.endswith(("^*", "^+", "^-")))


def _pieces(row: Text) -> Iterator[tuple[str, Text]]:
    """The parts of a row, each with what came before it: a word, `=>`, `,`, or "" for space alone."""
    start, lead, seen = 0, "", bool(_OPERATOR.match(row.string))
    for token, depth in _level(row.string):
        word, rest = token[0], row.string[token.end() :]
        prose = re.fullmatch(rf"{_TEXT}\{{([^{{}}]*)\}}", word)
        said = prose[1].strip(" ,.()").lower() if prose else None
        before = row.string[start : token.start()]
        remark = (
            prose
            and (
                " " in prose[1]
                or (word.startswith((r"\text", r"\mbox")) and len(prose[1]) > 1 and re.search(r"\\[ ,;]\s*$", before))
            )
            and not _unfinished(row[start : token.start()].trimmed(JUNK))
        )
        remark = remark and not _OPERATOR.match(rest.lstrip())
        worded = said is not None and bool(
            _IF.fullmatch(said) or _JOINING.fullmatch(said) or ((seen or start) and remark)
        )
        digits = word == "," and row.string[token.start() - 1 : token.start()].isdigit() and re.match(r"\d", rest)
        spaced = word in (r"\quad", r"\qquad", ";", "&") or (word == "," and not digits)
        spaced = (
            spaced
            and seen
            and not _OPERATOR.match(Text(rest, (), ()).trimmed(JUNK).string.replace("-", "x", word in ",;"))
        )
        spaced = (
            spaced
            and not _unfinished(row[start : token.start()].trimmed(JUNK))
            and bool(word != "&" or relations(rest))
        )
        if depth <= 0 and (worded or spaced or _ARROW.fullmatch(word) or word == r"\forall"):
            if (piece := row[start : token.start()].trimmed(JUNK)).string:
                yield lead, piece
                lead = ""
            lead = (
                (said or lead)
                if worded
                else "=>"
                if _ARROW.fullmatch(word)
                else "for"
                if word == r"\forall"
                else lead or ","
            )
            start, seen = token.end(), False
        seen = seen or (depth <= 0 and bool(RELATION.fullmatch(word)))
    if (piece := row[start:].trimmed(JUNK)).string:
        yield lead, piece


def _rows(text: Text) -> Iterator[tuple[Text, str, list[Comment], bool]]:
    """Each row without its layout, with its label, the comments that stand before it, and whether it is indented."""
    comments = [
        c for found in _COMMENT.finditer(text.string) for c in comment_in(found[1], text.starts[found.start(1)])
    ]
    text = Text(_COMMENT.sub(lambda m: m[0][: -len(m[1])] + " " * len(m[1]), text.string), text.starts, text.ends)
    marks = [
        (found.start(), found["label"] is None, next(filter(None, found.groups()), "").strip())
        for found in _LABELS.finditer(text.string)
    ]
    text = text.blanked(_LABELS).blanked(_LAYOUT)
    for pattern, new in _RESPELLED.items():
        text = text.substituted(pattern, new)
    if (system := _SYSTEM.fullmatch(text.string)) and not re.search(r"\\end\{(?:array|d?cases)", system[1]):
        text = Text(" " * system.start(1) + system[1] + " " * (len(text) - system.end(1)), text.starts, text.ends)
    cuts = [token.span() for token, depth in _level(text.string, False) if depth <= 0 and token[0].startswith("\\\\")]
    for (_, start), (end, _) in zip([(0, 0), *cuts], [*cuts, (len(text), 0)], strict=True):
        row = text[start:end].trimmed(JUNK)
        named = sorted((printed, label) for at, printed, label in marks if start <= at <= end)
        due = [comment for comment in comments if row.string and comment.offset < row.starts[0]]
        comments = [comment for comment in comments if comment not in due]
        yield row, named[0][1] if named else "", due, bool(re.match(r"\s*(?:&|\\q?quad)", text.string[start:end]))
    yield Text(), "", comments, False


def _is_condition(lead: str, piece: Text, first: Statement) -> bool:
    signs = [token[0] for token in relations(piece.string)]
    if _IF.fullmatch(lead) or not signs:
        return True
    listed = re.search(r"\\[lc]?dots|\.\.\.", piece.string) and re.match(r"\w\s*=\s*\d", piece.string)
    return lead != "=>" and (
        bool(listed) or ("=" not in signs and "=" in [token[0] for token in relations(first.text.string)])
    )


def _continues(piece: Text, last: Statement, own: bool, indented: bool, adjacent: bool) -> bool:
    """Whether a row or a display carries on the statement before it. A leading minus sign leaves that in doubt."""
    if own and (_unfinished(last.text) or not relations(piece.string) or not relations(last.text.string)):
        return True
    if piece.string[0] not in "-−":
        return bool(_OPERATOR.match(piece.string))
    if own and indented:
        return True
    whole = bool(relations(last.text.string) and relations(piece.string.split(",")[0]))
    last.unsure = last.unsure or (whole and (own or adjacent))
    return adjacent and not own and not whole


def statements_of(display: Display, earlier: list[Statement], adjacent: bool) -> list[Comment]:
    """Add the display's statements to `earlier`, and return the comments that are left for the next display.

    `adjacent` says that no prose stands between this display and the last.
    """
    if display.fault:
        earlier.append(Statement(display.text, [(0, display.label)], fault=display.fault))
        return []
    count, given, stray = len(earlier), False, display.label
    waiting: list[Comment] = []
    for row, label, comments, indented in _rows(display.text):
        waiting += comments
        given = given or bool(PROBLEM.match(row.string) and not _FUNCTION.match(row.string))
        stray = stray or ("" if row.string else label)
        for k, (lead, piece) in enumerate([("", row)] * bool(row.string) if given else _pieces(row)):
            new, last = Statement(piece, [(0, label)], comments=waiting, given=given), earlier[-1] if earlier else None
            own, waiting = len(earlier) > count, []
            ranged = not label and len(relations(piece.string)) == 2
            if last and own and given and last.given:
                last.extend(new)
            elif last and not (lead or k or given or last.fault) and _continues(piece, last, own, indented, adjacent):
                last.extend(new, new_display=not own)
            elif last and own and (k or ranged or _IF.fullmatch(lead)) and _is_condition(lead, piece, last):
                last.conditions.append(piece)
            else:
                earlier.append(new)
    _spread(earlier[max(count - 1, 0) if len(earlier) == count else count :], stray, display)
    return waiting


def _spread(statements: list[Statement], label: str, display: Display) -> None:
    """A number that belongs to the whole display goes to each row that has none."""
    found = {name for statement in statements for _, name in statement.labels if name}
    separate = not re.search(r"\\begin\{(?:split|aligned|gathered|array|cases)", display.text.string)
    label = label or ("" if separate or len(found) != 1 else found.pop())
    for statement in statements:
        statement.labels = [
            (start, name or label * (start >= statement.starts[-1])) for start, name in statement.labels
        ]
