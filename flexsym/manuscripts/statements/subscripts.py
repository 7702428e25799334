"""Which subscripts run, so that their names are members of a sequence throughout the manuscript."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from flexsym.manuscripts.statements.usage import LEFT, VARIABLE, Sample, Use
from flexsym.syntax.calls import unprimed
from flexsym.syntax.sequences import families_of, running_letters
from flexsym.syntax.tokens import Families, Vocabulary

_COUNTERS = frozenset("ijknt")
_SHIFTED = re.compile(
    r"(?:^|,|^[0-9A-Za-z])(?:(tau|[A-Za-z])[-+][0-9]+|(tau|[ijkmnstNT])[-+](tau|[A-Za-z]))(?![A-Za-z])"
)


def _running(sample: Sample) -> Iterator[tuple[Use, set[str]]]:
    """The uses whose subscripts run in this formula, each with its indices."""
    subscripts = {(use.base, use.subscript) for use in sample.uses if sample.dots}
    counts = Counter(base for base, subscript in subscripts if subscript)
    numbered = {base for base, one in subscripts if counts[base] > 1 and (one.isdigit() or _SHIFTED.search(one))}
    numbers = {use.name for use in sample.uses if use.role != LEFT} & _COUNTERS
    for use in sample.uses:
        subscript = use.subscript
        if not subscript:
            continue
        letters = running_letters(subscript, frozenset(sample.bound))
        for shift in _SHIFTED.finditer(subscript):
            letters.update(filter(None, shift.groups()))
        if use.role == LEFT and subscript in numbers:  # y_j = y_0 g^j
            letters.add(subscript)
        if use.base in numbered and len(subscript) == 1 and subscript.isalpha():  # x_1 + ... + x_n
            letters.add(subscript)
        if letters or (use.base in numbered and subscript.isdigit() and len(subscript) == 1):
            yield use, letters


def _companions(sample: Sample, running: set[tuple[str, str]]) -> Iterator[Use]:
    """`c_t` is a member if it stands beside one with the same index, as in `c_t = b y_{t-1}`."""
    subscripts = [(use, use.subscript) for use in sample.uses if "_" in use.name]
    letters = {letter for use, subscript in subscripts if (use.base, subscript) in running for letter in subscript}
    for use, subscript in subscripts:
        plain = re.fullmatch(r"[ijknt]|[0-9ijk][ijkt]|\w(?:,\w)+", subscript)
        if plain and letters & _COUNTERS & set(subscript):
            yield use


def _numbered(samples: list[Sample]) -> set[str]:
    """The bases whose numbered members are mostly variables of their own, as `c_1` and `c_2` in two periods."""
    votes: Counter[str] = Counter()
    variables: set[str] = set()
    for sample in samples:
        uses = [use for use in sample.uses if use.subscript.isdigit()]
        variables.update(use.base for use in uses if use.role == VARIABLE)
        for base, count in Counter(base for base, _ in {(use.base, use.name) for use in uses}).items():
            if sample.bound or sample.dots:
                votes[base] -= 1
            elif count > 1:
                votes[base] += 1
    return {base for base in variables if votes[base] > 0}


def families_in(samples: list[Sample], vocabulary: Vocabulary) -> Families:
    """A derivative in a member is opaque, so a family that is never summed then stays plain symbols."""

    def key(use: Use) -> tuple[str, str]:
        called = use.opener == "(" and vocabulary.is_function(unprimed(use.name))
        return use.base + "(" if called else use.base, use.subscript

    indices = {"i", "j"}
    running: set[tuple[str, str]] = set()
    summed: set[str] = set()
    for sample in samples:
        indices |= sample.bound | sample.limits
        for use, letters in _running(sample):
            indices |= letters
            running.add(key(use))
            if sample.dots or letters & sample.bound:
                summed.add(use.base)
    for _ in range(2):
        running |= {key(use) for sample in samples for use in _companions(sample, running)}
    plain = {use.base for sample in samples for use in sample.uses if use.role == VARIABLE and use.subscript} - summed
    families = families_of(sorted(pair for pair in running if pair[0] not in plain), frozenset(indices))
    heads = (use for sample in samples for use in sample.uses[:1] if use.role == LEFT and use.is_plain_call)
    defined = {use.name for use in heads if use.subscript.isdigit() and "(" in key(use)[0]}
    general = {use.base for sample in samples for use in sample.uses if use.opener and _SHIFTED.search(use.subscript)}
    defined = {name for name in defined if name.partition("_")[0] not in general}  # v_0(x) starts a recursion
    return replace(families, numbered=frozenset(_numbered(samples)), defined=frozenset(defined))
