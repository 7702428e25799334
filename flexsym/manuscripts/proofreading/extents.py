"""A sum or a list that starts or ends elsewhere than all the others over the same sequence."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from flexsym.manuscripts.proofreading.concordance import USUAL
from flexsym.manuscripts.proofreading.transcripts import RELATIONS, Token, is_letter, nesting
from flexsym.manuscripts.proofreading.typos import Typo, Written

_LONGEST = 40  # tokens in a term


class Limit(NamedTuple):
    kind: str  # "starts" or "ends"
    of: Hashable  # the stem of a sequence, or a whole term with its upper limit
    value: str
    at: int


def _term(tokens: tuple[Token, ...]) -> tuple[Token, ...]:
    """The one with which the tokens start."""
    depth = 0
    for k, token in enumerate(tokens):
        depth += nesting(token)
        if depth < 0 or (not depth and token.kind == "sign" and token.stem in (*RELATIONS, "+", "-", ",")):
            return tokens[:k]
    return tokens


def _of_a_sum(tokens: tuple[Token, ...], k: int) -> Iterator[Limit]:
    r"""Of one that is written as `\sum_{i=1}^n`."""
    _, opener, counter, equals, low, closer, high = tokens[k : k + 7]
    if (opener.stem, equals.stem, closer.stem, high.kind) != ("_{", "=", "}", "power"):
        return
    term = _term(tokens[k + 7 : k + 7 + _LONGEST])
    if low.stem in ("0", "1"):
        yield Limit("starts", (term, high), low.stem, k)
    for member in term if len(high.script) == 1 else ():
        if member.kind == "name" and member.script == (counter.stem,):
            yield Limit("ends", member.stem, high.script[0], k)


def _limits(tokens: tuple[Token, ...]) -> Iterator[Limit]:
    for k, token in enumerate(tokens):
        if token.stem in (r"\sum", r"\prod") and k + 7 < len(tokens):
            yield from _of_a_sum(tokens, k)
        elif token.stem == r"\dots" and 1 < k < len(tokens) - 2:
            first, last = tokens[k - 2], tokens[k + 2]
            if last.kind == "name" and first.stem == last.stem and len(last.script) == 1:
                yield Limit("ends", last.stem, last.script[0], k)


def _stands_once(limit: Limit, formula: Written) -> bool:
    """A last index that the formula has elsewhere too is its own, as t is in a sum up to the date t."""
    return is_letter(limit.value) and sum(limit.value in (token.stem, *token.script) for token in formula.tokens) == 1


def odd_limits(formulas: list[Written]) -> Iterator[Typo]:
    holders: dict[Hashable, dict[str, dict[Written, Limit]]] = defaultdict(lambda: defaultdict(dict))
    for formula in formulas:
        for limit in _limits(formula.tokens):
            holders[limit.kind, limit.of][limit.value][formula] = limit
    for by_value in (one for one in holders.values() if len(one) == 2):
        (_, odd), (value, usual) = sorted(by_value.items(), key=lambda pair: len(pair[1]))
        if len(odd) > 1 or len(usual) < USUAL:
            continue
        ((formula, limit),) = odd.items()
        if limit.kind == "starts" and formula not in usual:
            reason = f"its sum starts at {limit.value}, and {len(usual)} formulas start the same sum at {value}"
            yield Typo(formula.link_at(limit.at), reason)
        elif limit.kind == "ends" and is_letter(value) and _stands_once(limit, formula):
            reason = f"the index of {limit.of} ends at {limit.value}, and in {len(usual)} formulas it ends at {value}"
            yield Typo(formula.link_at(limit.at), reason)
