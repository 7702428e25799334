"""A function or a sequence whose two sides disagree about the name of its variable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from flexsym.manuscripts.proofreading.concordance import COUNTERS, Concordance, twins
from flexsym.manuscripts.proofreading.transcripts import RELATIONS, Token, calls, is_letter, sides
from flexsym.manuscripts.proofreading.typos import Typo, Written

RUNNING = frozenset("stuvxyz")  # the usual letters for a function's variable
_INDICES = frozenset("ijk")
_BINDING = ("d", r"\d", r"\partial", r"\Delta", r"\forall", "_{", r"\{", r"\over")
_EQUATING = ("=", ":=", r"\equiv", r"\approx")
_OPENING_A_CONDITION = ("&", "if", "for", "when")

Side = tuple[Token, ...]


def _free_names(side: Side) -> list[Token]:
    """Those in its superscripts too, less its functions and all that a differential or an operator may bind."""
    bound = {second.stem for first, second in zip(side, side[1:], strict=False) if first.stem in _BINDING}
    for name, arguments, start, _ in calls(side):
        bound.add(name.stem)
        if start and side[start - 1].stem in _BINDING:  # as in dF(x)
            bound.update(token.stem for argument in arguments for token in argument)
    found = [token for token in side if token.kind == "name"]
    found += [Token("name", piece) for token in side if token.kind == "power" for piece in token.script]
    return [name for name in dict.fromkeys(found) if is_letter(name.stem) and name.stem not in bound]


def _is_bare(name: Token) -> bool:
    return name == Token("name", name.stem)


class _Definition:
    """A formula that starts with one name, perhaps called, and an equals sign."""

    def __init__(self, formula: Written, head: Side, parameters: list[Token]) -> None:
        self.formula, self.head, self.parameters = formula, head, parameters
        self.conditioned = {name for fact in formula.statement.conditions for name in fact.free}

    def others(self, side: Side) -> list[Token]:
        named = {piece for token in self.head for piece in token.script}
        return [
            name for name in _free_names(side) if name not in self.head and name.stem not in named | self.conditioned
        ]

    def replaced(self, side: Side, book: Concordance, variables: Counter[Token]) -> Iterator[str]:
        """A side that lacks a parameter, and has a lookalike of it or another function's variable."""
        present = {piece for token in side for piece in token.script} | {t.stem for t in side if _is_bare(t)}
        arguments = {token for call in calls(side) for argument in call.arguments for token in argument}
        for parameter in self.parameters:
            if parameter in side or parameter.stem in present or any(t.stem in ("d", r"\partial") for t in side[:2]):
                continue
            found = []
            for name in self.others(side):
                if name.stem == parameter.stem:
                    lookalike = book.uses[name] == 1 and name not in arguments and not parameter.marks
                    lookalike = lookalike and not COUNTERS.intersection(name.script)  # else it is a member of a vector
                else:
                    lookalike = name._replace(stem=parameter.stem) == parameter and name.stem in twins(parameter.stem)
                    lookalike = lookalike and variables[name] > 1 and name not in arguments
                running = _is_bare(name) and _is_bare(parameter) and {name.stem, parameter.stem} <= RUNNING
                unexplained = name not in book.introduced and (name not in book.mentioned or variables[name])
                if lookalike or (running and unexplained):
                    found.append(name)
            if len(found) == 1:
                yield f"it is a function of {parameter}, but has {found[0]} instead"

    def half_evaluated(self, side: Side) -> Iterator[str]:
        """As in f(Q^*) = A/Q^* + hQ."""
        for parameter in self.parameters:
            bare = Token("name", parameter.stem)
            marked = parameter._replace(marks="", accents=()) == bare and "'" not in parameter.marks
            if marked and parameter in side and bare in self.others(side) and not list(calls(side)):
                yield f"it is evaluated at {parameter}, but still has {bare}"

    def conditions(self, side: Side) -> Iterator[str]:
        """A case of a_i whose condition is on j, where j stands nowhere else."""
        own = {piece for piece in self.head[0].script if piece in _INDICES}
        triples = zip(side, side[1:], side[2:], strict=False)
        subjects = [b for a, b, c in triples if a.stem in _OPENING_A_CONDITION and _is_bare(b) and c.stem in RELATIONS]
        pieces = Counter(piece for token in (*self.head, *side) for piece in (token.stem, *token.script))
        for subject in subjects:
            if own and subject.stem in _INDICES and pieces[subject.stem] == 1:
                yield f"one case has a condition on {subject}, which is no index of {self.head[0]}"
            elif subject.stem in RUNNING and subject in self.others(side) and not set(subjects) & set(self.parameters):
                for parameter in (name for name in self.parameters if _is_bare(name) and name.stem in RUNNING):
                    yield f"it is a function of {parameter}, but its cases are those of {subject}"


def _definition(formula: Written, head: Side) -> _Definition | None:
    if not head or head[0].kind != "name" or len(head) == len(formula.tokens):
        return None
    if formula.tokens[len(head)].stem not in _EQUATING:
        return None
    if len(head) == 1:
        return _Definition(formula, head, [])
    for call in calls(head):
        if (call.start, call.end) == (0, len(head)):
            names = [argument[0] for argument in call.arguments if len(argument) == 1 and argument[0].kind == "name"]
            return _Definition(formula, head, names)
    return None


def mismatched_parameters(book: Concordance) -> Iterator[Typo]:
    every_call = (call for formula in book.formulas for call in calls(formula.tokens))
    variables = Counter(argument[0] for call in every_call for argument in call.arguments if len(argument) == 1)
    for formula in book.formulas:
        head, *bodies = sides(formula.tokens)
        if (definition := _definition(formula, head)) is None:
            continue
        start = len(head)
        for side in bodies:
            if formula.tokens[start].stem not in _EQUATING:
                break
            if len(side) > 1 and not any((call.start, call.end) == (0, len(side)) for call in calls(side)):
                reasons = definition.replaced(side, book, variables), definition.half_evaluated(side)
                for reason in (*reasons[0], *reasons[1], *definition.conditions(side)):
                    yield Typo(formula.link_at(start), reason)
            start += len(side) + 1
