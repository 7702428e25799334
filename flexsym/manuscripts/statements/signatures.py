"""Which names are functions, and with which parameters."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import replace

from flexsym.core import names
from flexsym.manuscripts.statements.usage import ALONE, DIFFERENTIATED, EXPONENT, LEFT, Sample, Use
from flexsym.syntax.calls import unprimed
from flexsym.syntax.tokens import Vocabulary

_USUAL_FUNCTIONS = frozenset(["f", "g", "F", "G", "u", "U", "V", "phi", "varphi", "Phi", "Gamma"])
_CHANCES = ("E", "P", "Pr", "Prob", "Var", "var", "Cov", "cov")
_FUNCTION_WORD = re.compile(
    r"(?:functions?|density|distribution|c\.?d\.?f\.?|p\.?d\.?f\.?|map|mapping)\W*$", re.IGNORECASE
)


def _parameters(uses: list[Use]) -> tuple[tuple[str, ...], ...]:
    """For each number of arguments, the plain names with which the function is most often called."""
    counts: Counter[tuple[str, ...]] = Counter()
    for use in uses:
        if use.opener == "(" and not set(use.args) & set("#+1*") and len(set(use.args)) == len(use.args):
            marked = any(names.split(arg)[2] for arg in use.args)
            counts[use.args] += 1 if marked else 30 if use.role in (LEFT, ALONE) else 10
    best: dict[int, tuple[str, ...]] = {}
    for args, _ in counts.most_common():
        best.setdefault(len(args), args)
    return tuple(best.values())


def _is_bare(use: Use) -> bool:
    return not use.opener and use.role not in (ALONE, DIFFERENTIATED, EXPONENT)


def _is_shown(use: Use) -> bool:
    """Whether this can hardly be a product."""
    if use.opener != "(":
        return False
    simple = use.args[0] not in "+1*"
    prominent = use.role in (LEFT, ALONE, DIFFERENTIATED) or use.name != unprimed(use.name)
    return len(use.args) > 1 or (simple and prominent)


def _barred(samples: list[Sample]) -> frozenset[str]:
    """The names that a formula defines as in `L(x | n) = ...`, and that are always called in that shape.

    One letter often stands for several densities, as in `p(x | y) p(y)`, and is then no one function.
    """
    calls: dict[str, list[Use]] = defaultdict(list)
    defined = set()
    for sample in samples:
        for use in sample.uses:
            if use.opener:
                calls[unprimed(use.name)].append(use)
            if use.barred and use.role == LEFT and sum(other.name == use.name for other in sample.uses) == 1:
                defined.add(use.name)
    found = set()
    for name in defined & calls.keys():
        shapes = {tuple(map(len, use.barred)) for use in calls[name] if use.opener == "("}
        if len(shapes) != 1 or not all(use.barred for use in calls[name]) or calls[name][0].base in _CHANCES:
            continue
        before, after = ({arg for use in calls[name] for arg in use.barred[side]} - set("#+1*") for side in (0, 1))
        several = len({use.barred[0] for use in calls[name] if use.role == LEFT and set(use.barred[0]) <= before}) > 1
        if not several and before.isdisjoint(after):
            found.add(name)
    return frozenset(found)


def _unbarred(use: Use) -> Use:
    return replace(use, args=use.barred[0] + use.barred[1]) if use.barred else use


def with_functions(vocabulary: Vocabulary, samples: list[Sample]) -> Vocabulary:
    barred = _barred(samples)
    uses: dict[str, list[Use]] = defaultdict(list)
    described, primed = set(), set()
    for sample in samples:
        if barred:
            sample.uses = [_unbarred(use) if unprimed(use.name) in barred else use for use in sample.uses]
        for use in sample.uses:
            if "prime" in use.name and not use.opener:
                primed.add(use.name)
            else:
                uses[unprimed(use.name)].append(use)
            if use.role == ALONE and any(_FUNCTION_WORD.search(before[-30:]) for before, _ in sample.sentences):
                described.add(use.name)
    functions: set[str] = set()
    valued: set[str] = set()
    doubtful, factors = set(), set()
    unsettled = []
    for name, found in uses.items():
        bare, shown = any(map(_is_bare, found)), name in described or any(map(_is_shown, found))
        if shown or any(use.is_plain_call for use in found):
            (valued if bare else functions).add(name)
            if not shown and not names.split(name)[2] and any(_is_bare(use) and use.role != LEFT for use in found):
                doubtful.add(name)
        elif not bare and any(use.opener == "(" for use in found):
            unsettled.append(name)
    relatives = {name.partition("_")[0] for name in functions}
    for name in unsettled:  # always before brackets, and never in a plain call
        found, base = uses[name], name.partition("_")[0]
        mentioned = any(use.role == ALONE and not use.opener for use in found)
        sums = any(use.args[0] in "+1" for use in found if use.args)
        raised_calls = all(use.args[0] not in "#+1*" for use in found if use.args)  # as F(b)^n is
        if (name in _USUAL_FUNCTIONS and not mentioned and not sums) or (raised_calls and base in _USUAL_FUNCTIONS):
            functions.add(name)
            continue
        if name in _USUAL_FUNCTIONS or (base in relatives and not mentioned) or not (mentioned or sums):
            doubtful.add(name)
        elif not mentioned and not any("1" in use.args for use in found):
            factors.add(name)
    return replace(
        vocabulary,
        names=vocabulary.names | primed,
        functions=frozenset(functions),
        valued=frozenset(valued),
        doubtful=frozenset(doubtful),
        factors=frozenset(factors),
        barred=barred,
        parameters={name: _parameters(uses[name]) for name in functions | valued},
    )
