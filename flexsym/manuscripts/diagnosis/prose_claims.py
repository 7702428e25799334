"""What the running text says of a shape, a direction or a derivative's sign, outside any lemma.

Prose is loose, so such words are reported only as a suspect, and only if their very reverse is proved.
"""

from __future__ import annotations

import re

from flexsym.core.finding import Finding, Verdict
from flexsym.kernel.terms import INEQUALITIES
from flexsym.manuscripts.context.scope import FormulaScope
from flexsym.manuscripts.diagnosis.proofs import Prover
from flexsym.manuscripts.diagnosis.propositions import ruling_on
from flexsym.manuscripts.diagnosis.rulings import Ruling
from flexsym.manuscripts.lemmas.assertions import Assertion
from flexsym.manuscripts.statements.manuscript import Sentence

_STOCK = re.compile(r"convex|concave|creas|rises|falls|declines", re.IGNORECASE)
_CONCLUDING = re.compile(
    r"(?:(?:see|show|shown|verify|follows|note|clear|obvious) that|hence|thus|therefore|clearly|obviously),? \$(\d+)",
    re.IGNORECASE,
)
_UNASSERTED = re.compile(r"\b(?:assum|suppos|requir|whether|not true|false|exercise|^show that)|\?", re.IGNORECASE)


def _has_a_signed_derivative(sentence: Sentence) -> bool:
    chains = (inline.nodes for inline in sentence.maths if inline.nodes)
    return any(nodes[-1].op in INEQUALITIES and nodes[0].args[0].has("diff") for nodes in chains)


def _concludes_a_comparison(sentence: Sentence) -> bool:
    """Whether the words lead to an inequality between two marked names, as in "hence $p^D < p^C$"."""
    nodes = (sentence.maths[int(found[1])].nodes for found in _CONCLUDING.finditer(sentence.words))
    relations = (node for chain in nodes for node in chain if node.op in INEQUALITIES)
    return any(all(side.op == "sym" and "_" in side.value for side in node.args) for node in relations)


def _has_a_signed_formula(sentence: Sentence) -> bool:
    return _has_a_signed_derivative(sentence) or _concludes_a_comparison(sentence)


def may_hold_a_claim(sentence: Sentence) -> bool:
    if sentence.kind not in ("prose", "item") or not sentence.maths or _UNASSERTED.search(sentence.words):
        return False
    if sentence.theorem is not None and sentence.theorem.kind in ("assumption", "definition"):
        return False
    return bool(_STOCK.search(sentence.words)) or _has_a_signed_formula(sentence)


def contradicted(assertion: Assertion, scope: FormulaScope, prover: Prover) -> Ruling | None:
    """A suspect, if the formulas before these words give the opposite of what they say."""
    if assertion.kind in ("unknown", "iff", "independent") or assertion.guessed or assertion.provisos:
        return None
    if assertion.statement is not None and assertion.statement.display is not None:
        return None  # it is ruled on as a display
    if assertion.relation is not None and not (
        assertion.relation.op in INEQUALITIES and _has_a_signed_formula(assertion.sentence)
    ):
        return None
    ruling = ruling_on(assertion, scope, prover, in_part=False)
    found = ruling.finding
    at_hand = all(scope.ledger.is_open(fact.path) or fact.optimal for fact in ruling.sources)
    if found.verdict != Verdict.REFUTED or not at_hand:
        return None
    ruling.finding = Finding(Verdict.UNDECIDED, found.method, suspect=True, reading=found.reading, latex=found.latex)
    return ruling
