"""Run every check of the proofreading."""

from __future__ import annotations

from collections import defaultdict
from itertools import chain

from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.proofreading.bare_names import lost_marks
from flexsym.manuscripts.proofreading.brackets import unpaired_brackets
from flexsym.manuscripts.proofreading.concordance import Concordance
from flexsym.manuscripts.proofreading.counterparts import unchanged_labels
from flexsym.manuscripts.proofreading.echoes import miscopied_parts
from flexsym.manuscripts.proofreading.extents import odd_limits
from flexsym.manuscripts.proofreading.idle_variables import idle_variables
from flexsym.manuscripts.proofreading.levels import slipped_scripts
from flexsym.manuscripts.proofreading.parameters import mismatched_parameters
from flexsym.manuscripts.proofreading.punctuation import misplaced_signs
from flexsym.manuscripts.proofreading.repetitions import repetitions
from flexsym.manuscripts.proofreading.spelling import misspellings
from flexsym.manuscripts.proofreading.strays import stray_names
from flexsym.manuscripts.proofreading.typos import Typo, Written, written_in
from flexsym.manuscripts.statements.manuscript import Sentence


def typos_in(sentences: list[Sentence], symbols: Symbols) -> dict[Written, list[Typo]]:
    """For each formula that has any, the surest first."""
    formulas = written_in(sentences)
    owners = {link: formula for formula in formulas for link in formula.links}
    book = Concordance(formulas)
    found = defaultdict(list)
    for typo in chain(
        unpaired_brackets(formulas),
        misspellings(formulas),
        misplaced_signs(formulas),
        repetitions(formulas),
        slipped_scripts(book),
        idle_variables(formulas),
        mismatched_parameters(book),
        unchanged_labels(formulas),
        stray_names(book),
        lost_marks(book),
        odd_limits(formulas),
        miscopied_parts(formulas, symbols),
    ):
        found[owners[typo.link]].append(typo)
    return found
