"""Whether a number that the prose gives to a symbol is a datum or a result."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice

from flexsym.core import names
from flexsym.core.names import is_starred
from flexsym.drafts.entries import Entry
from flexsym.drafts.examples import ExampleLog
from flexsym.drafts.expansion import key_of
from flexsym.drafts.narrative import is_concluded, is_prescribed, is_supposed
from flexsym.drafts.objectives import Evidence
from flexsym.manuscripts.algebra.quantities import QUANTITIES
from flexsym.manuscripts.context.symbols import plainer_names


def _is_of_a_plan(log: ExampleLog, name: str) -> bool:
    """Whether it has a formula of its own, as the p^C of one plan has."""
    is_a_variant = bool(plainer_names(name)) and name not in log.objectives.decisions
    return (is_a_variant or bool(names.split(name)[2])) and log.formulary.is_given(name)


def is_given(log: ExampleLog, entry: Entry) -> bool:
    """Before anything is computed."""
    quantity = entry.quantity
    assert quantity is not None
    if quantity.op not in QUANTITIES or any(map(is_starred, quantity.free)) or is_starred(str(quantity.value)):
        return False
    if log.is_parameter(quantity) or not entry.numeral.text:
        return True
    if key_of(quantity) in log.guesser.parameters and not plainer_names(key_of(quantity)):
        return not is_concluded(entry)
    if log.formulary.is_defined(key_of(quantity)) or quantity.op == "apply":
        return key_of(quantity) in log.current and is_supposed(entry)
    name = key_of(quantity)
    if _is_of_a_plan(log, name):
        return False
    return is_supposed(entry) or (bool(log.examples) and name in log.example.data)


def is_listed_with(log: ExampleLog, entry: Entry, given: Sequence[Entry], is_alone: bool) -> bool:
    """Whether it stands amid a list of data, or is all that follows one, whatever formulas its name has."""
    assert entry.quantity is not None
    offsets = [one.numeral.offset for one in given]
    is_amid = len(given) > 2 and entry.numeral.offset < max(offsets) and not is_concluded(entry)
    is_aside = not is_concluded(entry) or bool(re.search(r"\( §\d+ = $", entry.words))
    is_last = len(given) > 2 and is_alone and is_aside and key_of(entry.quantity) in log.guesser.parameters
    if not (is_amid or is_last) or entry.quantity.op != "sym" or is_starred(entry.quantity.value):
        return False
    data = {**log.current, **{key_of(one.quantity): one.numeral.value for one in given if one.quantity}}
    recipes = islice(log.matcher.search.recipes(entry.quantity, frozenset(data)), 1)
    return not any(not recipe.solves and not any(one.solved for one in recipe.formulas) for recipe in recipes)


def stays_a_result(log: ExampleLog, entry: Entry) -> bool:
    """Of one that is not reproduced."""
    quantity = entry.quantity
    assert quantity is not None
    name = key_of(quantity)
    if quantity.op not in ("sym", "opaque") or is_starred(name) or name in log.objectives.multipliers:
        return True
    if any(name == one.name and one.evidence > Evidence.NAMED for one in log.objectives.found):
        return True
    used = any(name in one.body.free for one in log.formulary.formulas)
    if not entry.values:
        return name not in log.guesser.parameters and (is_concluded(entry) or not used and log.formulary.is_given(name))
    if log.formulary.is_defined(name):
        return not is_prescribed(entry) or not used
    is_a_variant = bool(plainer_names(name)) and name not in log.objectives.decisions
    return is_concluded(entry) or is_a_variant or _is_of_a_plan(log, name)
