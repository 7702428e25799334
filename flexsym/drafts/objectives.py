"""What a draft optimises: the quantities that may be objectives, their senses, and the decisions."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.drafts.choices import chosen_in, players_in
from flexsym.drafts.formulary import Formula, Formulary
from flexsym.drafts.members import with_plain_members
from flexsym.kernel.terms import Node, sym
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family
from flexsym.manuscripts.context.symbols import plainer_names
from flexsym.manuscripts.lemmas.descriptions import symbol_of
from flexsym.manuscripts.statements.manuscript import DISPLAY, Sentence

UNNAMED = "objective"
_AIM = re.compile(r"\b(min|max)imi[sz](?:e[sd]?|ing|ation)\b", re.IGNORECASE)
_LOSS = re.compile(r"\b(?:costs?|loss|expenditure|expenses?)\b", re.IGNORECASE)
_GAIN = re.compile(r"\b(?:profits?|revenues?|welfare|utility|payoff|surplus|earn\w*)\b", re.IGNORECASE)
_LOSS_NAME = re.compile(r"[A-Z]{0,2}T[A-Z]?C[A-Z]?|[AEJ]?C")
_GAIN_NAME = re.compile(r"[Pp]i|[A-Z]{0,2}T[A-Z]?P[A-Z]?|[AEN]P|NPV")
_WHOLE = re.compile(
    r"integer|whole number|number of (?:\w+ )?(?:shipments|deliveries|batches|cycles|orders|lots|replenishments"
    r"|servers|setups|runs|instal+ments|trips|machines|trucks)",
    re.IGNORECASE,
)


class Evidence(IntEnum):
    NAMED = 0  # it is called a cost or a profit
    DIFFERENTIATED = 1  # in a decision; or its player is said to choose one
    STATED = 2  # the text minimises or maximises it
    ORDERED = 3  # by a comment


@dataclass(frozen=True)
class Objective:
    name: str
    maximise: bool | None  # None if the text does not say
    evidence: Evidence
    own: tuple[str, ...]  # the decisions in which the text optimises it, if it shows them


class Objectives:
    """`found` holds the best attested first."""

    def __init__(self, formulary: Formulary) -> None:
        self.formulary, self.symbols, self.glossary = formulary, formulary.symbols, formulary.glossary
        self._senses: dict[str, bool] = {}
        self._chosen: dict[str, tuple[str, ...]] = {}
        self._worded: dict[str, list[str]] = {}  # the decisions of an objective, as the prose gives them
        self._players: dict[str, list[str]] = {}
        for sentence in formulary.manuscript.sentences:
            self._note_aims(sentence)
            for player, chosen_by in players_in(sentence):
                self._players.setdefault(player, []).extend(filter(self._is_free, chosen_by))
        self._ordered = {aim.objective: aim for aim in formulary.manuscript.aims}
        chosen = [*self._chosen.values(), *(aim.decisions for aim in self._ordered.values())]
        self.declared = list(dict.fromkeys([*self.glossary.decisions, *(name for group in chosen for name in group)]))
        marked = (name for name in formulary.names if is_starred(name))
        self._starred = {plain for name in marked for plain in self._plains(name)}
        solved = set(formulary.ledger.values)
        self.marked = {name for name in self._starred | solved if name in formulary.names and self._is_free(name)}
        self.multipliers = {name for sentence in formulary.manuscript.sentences for name in _multipliers_in(sentence)}
        found = list(filter(None, map(self._objective, formulary.definitions)))
        self.found = sorted((self._as_a_rival(one, found) for one in found), key=lambda one: -one.evidence)
        self.pieces = {name for one in self.found for name in pieces_of(formulary.definitions[one.name][0])}
        self.is_whole = cache(self._is_whole)
        self.decisions = {*self.declared, *self.marked, *(name for one in self.found for name in one.own)}

    def _as_a_rival(self, objective: Objective, found: list[Objective]) -> Objective:
        """A profit is an objective too if it has decisions that no other has, and is no part of another."""
        attested = [one for one in found if one.evidence > Evidence.NAMED]
        if objective.evidence > Evidence.NAMED or not objective.own or not attested:
            return objective
        for other in attested:
            parts = families(self.formulary.definitions[other.name][0].body)
            if not other.own or set(other.own) & set(objective.own) or objective.name in parts:
                return objective
        if objective.maximise != attested[0].maximise or not set(objective.own) <= {*self.declared, *self.marked}:
            return objective
        return replace(objective, evidence=Evidence.DIFFERENTIATED)

    def _of_its_player(self, name: str) -> list[str]:
        """The decisions of the player whom its description names, or whose initial is its subscript or its label."""
        marks = {names.split(name)[1].lower(), names.label_of(name).lower()}
        named = [player for player in self._players if player in self.glossary.meaning(name).lower()]
        players = named or [player for player in self._players if player[0] in marks]
        return self._players[players[0]] if len(players) == 1 and len(self._players) > 1 else []

    def _plains(self, name: str) -> list[str]:
        """What a starred name may be the optimum of. T_1^* may be of T, unless T_1 stands in a formula itself."""
        found = list(plainer_names(name))
        bodies = (one.body for one in self.formulary.formulas if not one.solved)
        return found[:1] if any(found[0] in body.free for body in bodies) else found

    def _is_free(self, name: str) -> bool:
        return not self.formulary.is_defined(name)

    def _note_aims(self, sentence: Sentence) -> None:
        for statement in sentence.statements:
            readings = statement.links[0].readings
            if statement.goal in ("min", "max") and readings:
                side = readings[0].args[0] if readings[0].is_statement else readings[0]
                if side.op not in QUANTITIES or side.op == "opaque":
                    body = with_plain_members(self.symbols.canonical(side))
                    formula = Formula(sym(UNNAMED), body, place="the stated problem", statement=statement)
                    self.formulary.definitions.setdefault(UNNAMED, []).append(formula)
                    side = sym(UNNAMED)
                self._senses[family(side)] = statement.goal == "max"
                self._chosen[family(side)] = tuple(statement.decisions)
        for aim in _AIM.finditer(sentence.words):
            if name := self._object_of(aim, sentence):
                self._senses.setdefault(name, aim[1].lower() == "max")
                for decision in chosen_in(sentence, aim):
                    self._note_responses(decision, sentence)
                    if self._is_free(decision) and not is_starred(decision):
                        self._worded.setdefault(name, []).append(decision)

    def _note_responses(self, decision: str, sentence: Sentence) -> None:
        """Once the text has said that a name is chosen, a formula for it is a best response, and no definition."""
        formulas = self.formulary.definitions.get(decision, [])
        formulas[:] = [
            replace(one, solved=True) if one.link and one.link.offset > sentence.offset else one for one in formulas
        ]

    def _object_of(self, aim: re.Match[str], sentence: Sentence) -> str:
        """The name in "minimise the total cost TC", or the one that the cited or the next formula defines."""
        passive = aim[0].lower().endswith("ed") and not re.match(r",? (?:is|are)\b", sentence.words[aim.end() :])
        words = sentence.words[: aim.start()] if passive else sentence.words[aim.end() :]
        if not passive and re.match(r" (?:this |it )?(?:over|with respect to|w\.r\.t\.|in) \$", words):
            return self._latest_in(chosen_in(sentence, aim), sentence)
        marks = list(re.finditer(rf"\$(\d+)|@(\d+)|{DISPLAY}", words))
        for mark in reversed(marks) if passive else marks[:1]:
            if mark[1]:
                nodes = sentence.maths[int(mark[1])].nodes[:1]
            else:
                earlier = sentence.words.count(DISPLAY, 0, mark.start() + (0 if passive else aim.end()))
                shown = list(dict.fromkeys(s.display for s in sentence.statements if s.display is not None))
                displayed = [s for s in sentence.statements if s.display in shown[earlier : earlier + 1]]
                statements = sentence.cites[int(mark[2])] if mark[2] else displayed
                nodes = [reading for statement in statements[:1] for reading in statement.links[0].readings[:1]]
            heads = [node.args[0] if node.is_statement else node for node in nodes]
            if heads and heads[0].op in QUANTITIES and self.formulary.is_defined(family(heads[0])):
                return family(heads[0])
        phrase = re.split(r"[,.;:$@■]| (?:over|with|by|subject|in|and) ", words)[0]
        return next((name for name in self.glossary.names(phrase) if self.formulary.is_defined(name)), "")

    def _latest_in(self, decisions: list[str], sentence: Sentence) -> str:
        """The last quantity before a sentence whose formula holds these decisions, as "maximising over q" means."""
        formulas = self.formulary.formulas
        earlier = {one.link.offset: one for one in formulas if one.link and one.link.offset < sentence.offset}
        fitting = [one for _, one in sorted(earlier.items()) if decisions and families(one.body) >= {*decisions}]
        return next((one.name for one in reversed(fitting) if not one.solved), "")

    def words_for(self, name: str) -> str:
        """What the text calls a name, or else the words that lead to its first formula."""
        if meaning := self.glossary.meaning(name):
            return meaning
        statements = [formula.statement for formula in self.formulary.definitions.get(name, ()) if formula.statement]
        return re.split(rf"{DISPLAY}(?=.*\w)", statements[0].before)[-1][-120:] if statements else ""

    def sense_of(self, name: str) -> bool | None:
        """Whether more of it is better."""
        if name in self._senses:
            return self._senses[name]
        words, base = self.words_for(name), names.split(name)[0]
        if _GAIN.search(words) or _LOSS.search(words):
            return bool(_GAIN.search(words))
        if re.search("present (?:value|worth)", words, re.IGNORECASE):
            return True
        if _GAIN_NAME.fullmatch(base):
            return True
        return False if _LOSS_NAME.fullmatch(base) else None

    def _own(self, name: str, pieces: list[str]) -> tuple[tuple[str, ...], bool]:
        """Its decisions, and whether it is differentiated in one or its player chooses them."""
        rates = [
            x
            for piece in (name, *pieces)
            for x in (*self.symbols.rates.get(piece, ()), *sorted(self.formulary.slopes[piece]))
        ]
        formulas = [one for piece in (name, *pieces) for one in self.formulary.definitions.get(piece, ())]
        arguments = [x for formula in formulas[:1] for x in formula.parameters]
        shown = list(dict.fromkeys([*self._chosen.get(name, ()), *arguments, *rates]))
        sure = [x for x in shown if x in self.declared or x in self.marked or x in self._starred]
        if not sure and not self.declared and not self.marked:
            sure = [x for x in shown if x != "t"]
        sure = list(dict.fromkeys([*sure, *self._worded.get(name, ())]))
        played = [] if sure else self._of_its_player(name)
        is_attested = bool(played) or any(x in rates for x in sure)
        return tuple(self._chosen.get(name) or sure or dict.fromkeys(played)), is_attested

    def _objective(self, name: str) -> Objective | None:
        formulas = self.formulary.definitions[name]
        if is_starred(name) or "'" in name or formulas[0].head.op == "opaque":
            return None
        pieces = pieces_of(formulas[0])
        own, differentiated = self._own(name, pieces)
        if aim := self._ordered.get(name):
            return Objective(name, aim.maximise, Evidence.ORDERED, aim.decisions or own)
        senses = [sense for sense in map(self.sense_of, (*pieces, name)) if sense is not None]
        sense = senses[0] if senses else None
        if any(piece in self._senses for piece in (name, *pieces)):
            return Objective(name, self._senses.get(name, sense), Evidence.STATED, own)
        if all(formula.solved for formula in formulas) or sense is None:
            return None
        return Objective(name, sense, Evidence.DIFFERENTIATED if differentiated else Evidence.NAMED, own)

    def wholes(self, objectives: list[Objective]) -> list[Objective]:
        """Without the costs that are only terms of another."""
        bodies = [one.body for objective in self.found for one in self.formulary.definitions[objective.name]]
        terms = frozenset().union(*map(families, bodies))
        return [one for one in objectives if one.evidence > Evidence.NAMED or one.name not in terms]

    def named(self, name: str) -> Objective:
        """Any defined name as an objective."""
        found = (objective for objective in self.found if objective.name == name)
        return next(found, Objective(name, None, Evidence.NAMED, self._own(name, [])[0]))

    def _is_whole(self, name: str) -> bool:
        if name in self.symbols.integers or Node("integer", (sym(name),)) in self.formulary.bounds:
            return True
        if any(_WHOLE.search(described.words) for described in self.glossary.descriptions.get(name, ())):
            return True
        for sentence in self.formulary.manuscript.sentences:
            for k, inline in enumerate(sentence.maths):
                if any(node.free == {name} for node in inline.nodes) and re.search(
                    rf"\${k} (?:(?:is|be|must be|as) an? (?:\w+ )?(?:integer|whole)|(?:equal\S* )?(?:shipments"
                    rf"|deliveries|batches|instal+ments|lots)\b)|integer \${k}\b",
                    sentence.words,
                ):
                    return True
        return False

    def belongs_to_another(self, decision: str, objective: Objective) -> bool:
        """Whether it is another player's to choose."""
        if not objective.own or decision in objective.own:
            return False
        base, player = names.split(decision)[0], names.split(objective.name)[1]
        if player and names.join(base, player) in objective.own:  # as q_2 is not for pi_1 to choose
            return True
        rivals = (one for one in self.found if one.evidence > Evidence.NAMED and one is not objective)
        return any(decision in one.own and not set(objective.own) <= set(one.own) for one in rivals)


def _multipliers_in(sentence: Sentence) -> list[str]:
    found = re.findall(r"multiplier,? \$(\d+)|\$(\d+) (?:is|be|denotes?) the (?:\w+ )?multiplier", sentence.words)
    return [symbol.value for pair in found if (symbol := symbol_of(sentence.maths[int("".join(pair))])) is not None]


def pieces_of(formula: Formula) -> list[str]:
    """The names of the cases from which a formula was joined."""
    if formula.body.op != "cases":
        return []
    return [family(part) for part in formula.body.args[::2] if part.op in ("sym", "apply")]
