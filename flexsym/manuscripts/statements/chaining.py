"""Join the pieces of a display's rows into chains, with their side conditions set apart."""

from __future__ import annotations

import re

from flexsym.manuscripts.document.blocks import Comment
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.chains import Chain, Mark
from flexsym.manuscripts.statements.formula_conditions import (
    DERIVATIVE,
    qualifies_in_row,
    qualifies_row_above,
    restricts,
)
from flexsym.manuscripts.statements.lexemes import inline_maths, relations, stripped
from flexsym.manuscripts.statements.problems import sense_of
from flexsym.manuscripts.statements.remarks import CONCLUDES, CONDITIONAL, EXPLAINS, RESTRICTS, joins
from flexsym.manuscripts.statements.row_pieces import Cut, Piece, cut_row
from flexsym.manuscripts.statements.rows import Row

_HANGING = ("=>", "subject to", "and", "or", "where", "with", "so", "if", "for")  # a row may end with these


class Joiner:
    """Takes the rows of one display. The first may carry on one of the chains `above`, from the display before."""

    def __init__(self, display: int | None, above: list[Chain], lead: str = "") -> None:
        self.display = display
        self.above = above  # the chains on the row before
        self.lead = lead  # what that row left hanging
        self.chains: list[Chain] = []
        self.begun = False  # a row of this display has been placed
        self.comments: list[Comment] = []  # that wait for the next chain
        self.words: list[Text] = []  # the same
        self.factors: list[tuple[Chain, Chain]] = []  # a chain, and a row below that may be a factor of its last side

    def add(self, row: Row) -> None:
        self.comments += row.comments
        self.words += row.intertext
        if not stripped(row.lexemes):
            return
        asides = [text for words in self.words for text in inline_maths(words)]
        cut = cut_row(row.text, row.lexemes, self.lead)
        self.lead = cut.lead if cut.lead in _HANGING else ""
        here = self.place(cut, row)
        if here:
            here[-1].words_after += [*cut.words, *row.annotations]
            here[-1].braces += row.braces
            self.above, self.begun = here, True
        else:
            self.words += cut.words
        if not self.begun:
            return
        for chain in self.above:
            chain.asides += [*asides, *cut.asides]
            chain.unsure |= row.doubtful or cut.unsure
            if here:
                chain.remarked |= cut.remarked
                chain.closed = row.closed

    def finish(self) -> None:
        if self.begun:
            self.above[-1].words_after += self.words
        for chain, below in self.factors:
            chain.unsure |= not below.signs

    def place(self, cut: Cut, row: Row) -> list[Chain]:
        """The chains that the row starts, carries on or qualifies."""
        here: list[Chain] = []
        supposed: list[Text] = []  # by `if ... then`
        for k, piece in enumerate(cut.pieces):
            if chain := self.carried(piece, row, here):
                chain = self.carry_on(chain, piece, row, not here and (cut.unsure or any(map(restricts, cut.pieces))))
            elif here and qualifies_in_row(cut.pieces, k, here[-1]):
                self.restrict(piece, self.chains if piece.start > row.beside and self.chains else here)
                continue
            elif not k and self.above and qualifies_row_above(cut.pieces, self.above[-1], self.is_numbered(row)):
                here = list(self.above)
                self.restrict(piece, here)
                continue
            elif not here and CONDITIONAL.match(piece.lead) and piece.signs and cut.pieces[k + 1 :]:
                supposed.append(piece.text)
                self.words += piece.before
                continue
            else:
                chain = self.start(piece, row, here)
                chain.conditions += supposed
            chain.comments += self.comments
            chain.words_after += piece.after
            self.comments, self.words = [], []
            if chain not in here:
                here.append(chain)
        return here

    def is_numbered(self, row: Row) -> bool:
        return not self.begun or row.number not in ("", self.above[-1].marks[-1].number)

    def carried(self, piece: Piece, row: Row, here: list[Chain]) -> Chain | None:
        """The chain that the piece carries on, if any."""
        if piece.opens == "relation":
            aligned = [chain for chain in self.above if chain.column == piece.column and chain not in here]
            if len(aligned) == 1 and len(self.above) > 1:
                return aligned[0]
        if here:
            return here[-1] if piece.opens == "relation" else None
        if not self.above or (joins(piece.lead) and piece.lead and piece.opens != "relation"):
            return None
        main = [chain for chain in self.above if not EXPLAINS.match(chain.joint)] or self.above
        last = self.above[-1] if self.above[-1].unfinished else main[-1]
        if not self.continues(piece, row, last):
            return None
        last.unsure |= len(main) > 1 and piece.opens == "relation"
        return last

    def continues(self, piece: Piece, row: Row, last: Chain) -> bool:
        """Whether a row's first piece carries on the chain before it. A leading minus sign leaves that in doubt."""
        if last.unfinished or row.lexemes[0].depth or piece.opens == "relation":
            return True
        if not piece.text.string.startswith(("-", "−")):
            return piece.opens == "operator"
        if piece.before or (last.goal and piece.signs):
            return False
        whole = bool(last.signs and piece.signs)  # each could stand by itself
        if last.closed and (whole or not self.begun):
            return False
        if not whole or (self.begun and row.indented and not last.indented):
            return True
        last.unsure |= row.indented or not piece.column or piece.column != last.column
        return False

    def carry_on(self, chain: Chain, piece: Piece, row: Row, restricted: bool) -> Chain:
        """Rows `= a if ...` and `= b if ...` are no chain, but cases with one left side."""
        if restricted and chain.restricted and piece.opens == "relation":
            chain.unsure = True
            if self.begun and len(chain.signs) == 1:
                left = chain.text[: relations(chain.text.string)[0].start]
                case = self.start(Piece("", Text.join([left, piece.text]), piece.signs, column=piece.column), row, [])
                case.unsure = True
                return case
        mark = Mark(0, self.display, row.label, row.number)
        chain.unsure |= bool(piece.before) and chain.marks[-1][1:] == mark[1:] and not joins(piece.lead)  # a unit
        chain.extend(piece, mark)
        chain.words_after += [*self.words, *piece.before]
        chain.restricted = False
        return chain

    def start(self, piece: Piece, row: Row, here: list[Chain]) -> Chain:
        chain = Chain(piece.text, [Mark(0, self.display, row.label, row.number)], piece.signs, column=piece.column)
        chain.indented, chain.unfinished = row.indented, piece.ends in ("relation", "operator")
        chain.words_before, chain.given = [*self.words, *piece.before], bool(RESTRICTS.match(piece.lead))
        chain.tabular = piece.tabular
        chain.joint, chain.goal = self.joint(piece.lead, bool(here)), self.goal(piece)
        if here and EXPLAINS.match(piece.lead):
            here[-1].asides.append(piece.text)
        if here and piece.doubtful:
            here[-1].unsure = chain.unsure = True
        if (
            not here
            and self.begun
            and not (piece.lead or piece.tabular or self.above[-1].closed or self.above[-1].goal)
        ):
            self.factors.append((self.above[-1], chain))
        self.chains.append(chain)
        return chain

    def joint(self, lead: str, in_row: bool) -> str:
        if lead == "=>":
            return lead
        if not self.chains:
            return ""
        if lead not in ("", "subject to") and joins(lead):
            return lead
        return "," if in_row else "row"

    def goal(self, piece: Piece) -> str:
        """What follows an objective is a constraint, until something is explained or derived."""
        if piece.lead == "subject to":
            return piece.lead
        if sense := sense_of(piece.text.string):
            return sense
        goes_on = not (
            EXPLAINS.match(piece.lead) or CONCLUDES.match(piece.lead) or DERIVATIVE.search(piece.text.string)
        )
        last = self.chains[-1].goal if self.chains else ""
        if last == "subject to" and r"\partial" not in piece.text.string and piece.lead in ("", ",", "and"):
            return last
        return "subject to" if last and piece.signs and goes_on and not piece.before else ""

    def restrict(self, piece: Piece, chains: list[Chain]) -> None:
        """Give a condition to the last of the chains, and to those listed with it that have no others."""
        last = chains[-1]
        last.words_after += [*piece.before, *piece.after]
        if not piece.signs:  # `x = a, b` may list two values
            last.unsure |= not last.restricted
            return
        shared = list(last.conditions)
        for chain in reversed(chains):
            if chain.conditions != shared:
                break
            if piece.lead == "or" and shared:
                chain.conditions[-1] = Text.join([shared[-1], piece.text[:1].standing_for(r" \lor "), piece.text])
            else:
                chain.conditions.append(piece.text)
            chain.restricted = not re.match("since|because|as", piece.lead)
            chain.unsure |= piece.lead == "or" and len(shared) != 1
            if chain.joint not in (",", "and", "row") or chain.goal:
                break
