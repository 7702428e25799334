"""How long a special case that the text supposes in passing, as in "if r = 0, there is no rework", stays in force."""

from __future__ import annotations

import re

from flexsym.manuscripts.algebra.quantities import families
from flexsym.manuscripts.context.facts import Fact
from flexsym.manuscripts.statements.manuscript import DISPLAY, Sentence

_IN_PASSING = re.compile(r"\b(?:if|when|whenever|special case|for (?:example|instance)|e\.g)\b", re.IGNORECASE)
_LASTING = re.compile(r"\b(?:suppos|assum|consider|let\b|now\b|case \w+[:.)]|what\b)", re.IGNORECASE)
_GENERAL = re.compile(
    r"\b(?:in general|more generally|otherwise|general (?:case|formula|model|expression|form\b|problem))", re.IGNORECASE
)
_OTHERWISE = re.compile(r"\W*(?:Otherwise|If not|Else|In the (?:opposite|other|contrary|remaining) case)\b")
_DROPPING = re.compile(
    r"\b(?:[Dd]rop|[Rr]elax|[Rr]emov|[Ww]ithout)\w* (?:this|that) (?:assumption|condition|restriction)"
)
_FOR_ANY = re.compile(r"\b(?:any|all|every|arbitrary|general|other)(?: \w+){0,2} \$(\d+)", re.IGNORECASE)
_TAKING_UP = re.compile(
    r"\b(?:then|this|these|that case|here|so|hence|thus|therefore|consequently|now|becomes?|reduces?|simplif\w+"
    r"|collapses?|only|substitut\w+|plug\w*|follows|indeed|in particular|specifically|that is|special)\b",
    re.IGNORECASE,
)


def is_supposed_in_passing(fact: Fact, sentence: Sentence) -> bool:
    """Whether a sentence brings up a value of a name as a case or an example, and does not settle on it."""
    if fact.statement is None or fact.definition is None or fact.opens_scope or sentence.kind == "heading":
        return False
    simple = fact.is_value or fact.definition.body.op == "sym"
    clause = fact.statement.before.rpartition(DISPLAY)[2]
    supposed = _IN_PASSING.search(clause) and not _LASTING.search(sentence.words)
    return simple and fact.definition.head.op == "sym" and sentence.theorem is None and bool(supposed)


def freed_names(sentence: Sentence) -> frozenset[str]:
    """Those for any value of which the sentence speaks."""
    named = (node for k in _FOR_ANY.findall(sentence.words) for node in sentence.maths[int(k)].nodes)
    return frozenset().union(*map(families, named))


def returns_to_the_general_case(sentence: Sentence, fact: Fact) -> bool:
    return bool(families(fact.relation.args[0]) & freed_names(sentence) or _GENERAL.search(sentence.words))


def takes_up_the_case(sentence: Sentence) -> bool:
    """Whether it goes on from the sentence before it. A display with no words of its own does."""
    words = sentence.words.partition(DISPLAY)[0]
    return not re.search(r"[A-Za-z]{2}", words) or bool(_TAKING_UP.search(words))


def turns_to_the_other_case(sentence: Sentence) -> bool:
    return bool(_OTHERWISE.match(sentence.words))


def drops_the_case(sentence: Sentence) -> bool:
    return bool(_DROPPING.search(sentence.words))
