"""A formula for one firm, good or period that was copied from that for another, with one label left unchanged."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from flexsym.manuscripts.proofreading.transcripts import Token
from flexsym.manuscripts.proofreading.typos import Typo, Written

_NEAR = 3  # sentences
_FEWEST = 3  # names in a formula
_CONTRASTING = re.compile(r"\b(?:instead|contrast|conversely|unlike|however|alternativ)", re.IGNORECASE)


class Change(NamedTuple):
    at: int
    role: str
    old: str
    new: str


def _skeleton(tokens: tuple[Token, ...]) -> tuple[str, ...]:
    return tuple(token.kind if token.kind in ("name", "power") else token.stem for token in tokens)


def _changes(first: tuple[Token, ...], second: tuple[Token, ...]) -> Iterator[Change]:
    """What becomes of each piece of a script."""
    for k, (old, new) in enumerate(zip(first, second, strict=True)):
        for one, other in zip(old.script, new.script, strict=False):
            if re.fullmatch(r"\\?\w+", one, re.ASCII) and not (old.kind == "power" and one == other and one.isdigit()):
                yield Change(k, old.kind, one, other)


def _left_over(first: tuple[Token, ...], second: tuple[Token, ...]) -> tuple[int, str, str] | None:
    """The one place that keeps a label which is exchanged everywhere else, with that label and its partner."""
    if any(len(old.script) != len(new.script) for old, new in zip(first, second, strict=True)):
        return None
    changes = list(_changes(first, second))
    made = Counter((one.role, one.old, one.new) for one in changes if one.old != one.new)
    for (role, old, new), count in made.items():
        kept = [one for one in changes if one.role == role and one.old == one.new in (old, new)]
        if count + made[role, new, old] >= 2 and len(kept) == 1 and sum(key[:2] == (role, old) for key in made) == 1:
            return kept[0].at, old, new
    return None


def unchanged_labels(formulas: list[Written]) -> Iterator[Typo]:
    alike: dict[tuple[str, ...], list[Written]] = defaultdict(list)
    for formula in formulas:
        if sum(token.kind == "name" for token in formula.tokens) < _FEWEST:
            continue
        earlier = alike[_skeleton(formula.tokens)]
        for model in earlier[-1:] if not _CONTRASTING.search(formula.statement.before) else ():
            if formula.place - model.place <= _NEAR and (found := _left_over(model.tokens, formula.tokens)):
                k, old, new = found
                reason = f"it repeats an earlier formula with {new} for {old}, except in {formula.tokens[k]}"
                yield Typo(formula.link_at(k), reason)
        earlier.append(formula)
