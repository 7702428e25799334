"""Cut a document's displays into chains. A chain may run on from one display into the next."""

from __future__ import annotations

import re

from flexsym.manuscripts.document.blocks import Block, Comment, Display, Paragraph, Words
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.chaining import Joiner
from flexsym.manuscripts.statements.chains import Chain, Mark
from flexsym.manuscripts.statements.lexemes import BLANK, NAME, lex, stripped
from flexsym.manuscripts.statements.problems import chosen, objective
from flexsym.manuscripts.statements.rows import Row, rows_of
from flexsym.manuscripts.statements.splitting import split

MAX_DISPLAY = 20_000  # characters
MAX_JOINTS = 500
_JOINTS = ("relation", "column", "comma", "gap", "break", "arrow", "implies", "words")
_ONLY_LINKS = re.compile(r"\W*(?:which(?: in turn)?(?: is| equals)?|that is|i\.e\.|or)\W*")
_LEADS_ON = re.compile(r"(?:\b(?:gives?|gets?|obtains?|yields?|becomes?|have|find|to|as|or|and|so|thus|hence)|[,:])$")
_GLOSSED = re.compile(
    rf"{NAME}\s*:?=\s*\\text\s*\{{\s*(?:[^\s{{}}$]+\s+){{3,}}[^\s{{}}$]+\s*\}}"
)  # in four words or more
_CONSTRAINS = re.compile(r"\b(?:subject to|s\.\s?t\.)(?: (?:the|an?|his|her|their|its)\b[\w -]{0,50})?[\s:,]*$", re.I)


def _excess(display: str) -> str:
    if len(display) > MAX_DISPLAY:
        return f"the display has more than {MAX_DISPLAY:,} characters"
    if len(display) > MAX_JOINTS and sum(one.kind in _JOINTS for one in lex(display)) > MAX_JOINTS:
        return f"the display has more than {MAX_JOINTS} relations, columns and commas"
    return ""


def _states_nothing(chain: Chain) -> bool:
    """Whether it is only a list, a row of a table, words, a name with its meaning, or a name or number among words."""
    if _GLOSSED.fullmatch(chain.text.string):
        return True
    if chain.signs or chain.goal or chain.fault:
        return False
    if chain.tabular or all(one.kind == "words" or one.kind in BLANK for one in lex(chain.text.string)):
        return True
    return bool(chain.words_before or chain.words_after) and bool(re.fullmatch(rf"{NAME}|[0-9.]+", chain.text.string))


def _finish(joiner: Joiner) -> None:
    """Settle its chains, once no later display can add to them."""
    kept: list[Chain] = []
    comments: list[Comment] = []
    for chain in joiner.chains:
        if chain.goal in ("min", "max"):
            if text := objective(chain.text):
                chain.chosen = chosen(chain.text)
                chain.shorten(text)
            else:
                chain.goal = ""
        comments += chain.comments
        if not _states_nothing(chain):
            chain.comments, comments = comments, []
            if not kept and chain.joint != "=>":
                chain.joint = ""
            kept += split(chain)
    joiner.chains, joiner.comments = kept, comments + joiner.comments


def _last_words(prose: list[Block]) -> str:
    spans = prose[-1].spans if isinstance(prose[-1], Paragraph) else []
    return "".join(span.string if isinstance(span, Words) else "x" for span in spans)[-120:].strip()


def _opens_with_relation(rows: list[Row]) -> bool:
    return next((solid[0].kind for row in rows if (solid := stripped(row.lexemes))), "") == "relation"


class Cutter:
    """The chains of a document, each under the display in which it starts."""

    def __init__(self, blocks: list[Block]) -> None:
        self.joiners: dict[int, Joiner] = {}  # by the identity of the display
        last = Joiner(None, [])
        prose: list[Block] = []
        for block in blocks:
            if isinstance(block, Display):
                last = self.joiners[id(block)] = self.cut(block, prose, last)
                prose = []
            elif not isinstance(block, Comment):
                prose.append(block)
        for joiner in self.joiners.values():
            _finish(joiner)

    def cut(self, display: Display, prose: list[Block], last: Joiner) -> Joiner:
        joiner = Joiner(len(self.joiners), [])
        if fault := display.fault or _excess(display.text.string):
            mark = Mark(0, joiner.display, display.label, next((number for _, number in display.numbers), ""))
            joiner.chains.append(Chain(display.text[:200], [mark], fault=fault))
            return joiner
        rows = rows_of(display)
        if not prose:
            joiner.above, joiner.lead = last.above, last.lead
        elif len(prose) == 1 and _opens_with_relation(rows) and _ONLY_LINKS.fullmatch(_last_words(prose)):
            joiner.above = last.above
        elif len(prose) == 1 and _opens_with_relation(rows) and _LEADS_ON.search(_last_words(prose)):
            joiner.above = last.above  # "The cost is" would give it a left side of its own
            for chain in joiner.above:
                chain.unsure = True
        elif _CONSTRAINS.search(_last_words(prose)):
            joiner.lead = "subject to"
        for row in rows:
            joiner.add(row)
        joiner.finish()
        return joiner

    def chains_of(self, display: Display) -> list[Chain]:
        return self.joiners[id(display)].chains

    def carries_on(self, display: Display) -> bool:
        """Whether it only adds to a chain of an earlier display."""
        joiner = self.joiners[id(display)]
        return joiner.begun and not joiner.chains and joiner.above[-1].display != joiner.display

    def comments_after(self, display: Display) -> list[Comment]:
        """Those that stand in the display after its last formula."""
        return self.joiners[id(display)].comments


def inline_chains(text: Text) -> list[Chain]:
    """The formulas in inline maths. One that starts or ends with a relation goes on in the prose, and is left out."""
    if _excess(text.string):
        return []
    if text.string.endswith(")") and text.string.count(")") == text.string.count("(") + 1 and "[" not in text.string:
        text = text[:-1]  # it closes a bracket of the prose
    joiner = Joiner(None, [])
    for row in rows_of(Display(text)):
        joiner.add(row)
    joiner.finish()
    _finish(joiner)
    return [chain for chain in joiner.chains if not chain.unfinished and lex(chain.text.string)[0].kind != "relation"]
