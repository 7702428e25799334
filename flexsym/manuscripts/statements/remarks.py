"""Tell the words that stand beside a formula from the words that are names inside it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile

from flexsym.manuscripts.statements.lexemes import BLANK, JUNK, UNMARKED, Lexeme, stripped
from flexsym.manuscripts.statements.problems import GOAL

_RESTRICTING = r"for|if|iff|only|when|whenever|at|on|provided|given|assuming"
RESTRICTS = re.compile(rf"(?:{_RESTRICTING})\b")
CONDITIONAL = re.compile(rf"(?:{_RESTRICTING}|since|as|because)\b")
QUALIFIES = re.compile(  # restricts a formula, so that a relation has to say how
    rf"(?!for (?:all|each|every|any)\b)(?:{_RESTRICTING}|in|unless|under|otherwise|else|mod|case)\b"
)
SUBJECT_TO = re.compile(r"s ?\. ?t\b|st$|subject to|subj?\.? to|such that")
EXPLAINS = re.compile(r"(?:where|with)\b")
JUSTIFIES = re.compile(r"(?:by|us(?:e|ing)|from|recall\w*|not(?:e|ing)|substitut\w+|insert\w*|plug\w*|set(?:ting)?)\b")
NARRATES = re.compile(  # says what was done to get the row
    r"(?:multipl|divid|add|subtract|differentiat|integrat|simplif|rearrang|solv|factori?[sz]?|expand|tak|cancell?"
    r"|collect|combin|rais|squar|appl|distribut|rewrit|mov|isolat|plugg?|substitut|us)(?:e|y|y?ing)?\b"
)
CONCLUDES = re.compile(r"=>|(?:and )?(?:or|so|then|thus|hence|i\.e|that is|therefore|which|implies|gives|yields)\b")
_JOINING = re.compile(r"(?:and|e\.g|otherwise|else)\b|mod$|$")
_UNMARKED = re.compile(rf"{UNMARKED}|s\.\s?t\.")
_UNITS = re.compile(
    r"(?:unit|item|order|year|month|week|day|hour|minute|second|dollar|euro|cent|pound|tonne|worker|customer|percent"
    r"|million|billion|thousand)s?|tons|people|per|kg|km|cm|lbs|hrs?|yrs?|USD|EUR"
)
_OPERATORS = re.compile(r"(?:var|cov|corr|sd|det|sign|sgn|rank|tr|trace|diag|pr|prob|log|ln|exp|sup|inf|arg ?\w*)$")
_IN_TEXT = (r"\text", r"\mbox", r"\hbox", r"\emph")  # in these a typed space shows
_SPACING = ("thin", "wide", "gap", "column")
_BINDING = ("relation", "operator")


def joins(said: str) -> bool:
    """Whether the words tie what follows them to what came before, and are no unit or caption."""
    return any(kind.match(said) for kind in (CONDITIONAL, SUBJECT_TO, EXPLAINS, JUSTIFIES, CONCLUDES, _JOINING))


def body_of(word: str) -> tuple[int, int]:
    r"""Where the words stand in `\text{words}` or `{\rm words}`."""
    opening = re.match(r"\{\s*\\(?:rm|it)\s*|[^{]*\{", word)
    return (opening.end(), len(word) - 1) if opening else (0, len(word))


def _typeset(word: str) -> str:
    """The words with the spaces that show. A converter may have put one between all the letters."""
    body = word[slice(*body_of(word))]
    in_maths = not word.startswith(_IN_TEXT)
    if re.search(r"[a-z]{2} [a-z]{2}", body):
        body = body.strip() if in_maths else body
    elif in_maths or re.fullmatch(r"(?:\s+\S){2,}\s+", body):
        body = re.sub(r"(?<!\\) ", "", body)
    return re.sub(r"\\[,;: ]|~|\\q?quad|\s", " ", body)


def _neighbour(lexemes: Sequence[Lexeme], k: int, step: int) -> tuple[Lexeme | None, bool]:
    """The nearest lexeme on one side that is no space, and whether a typeset space stands between."""
    spaced = False
    for j in range(k + step, len(lexemes) if step > 0 else -1, step):
        if lexemes[j].kind in _SPACING:
            spaced = True
        elif lexemes[j].kind != "space":
            return lexemes[j], spaced
    return None, spaced


def _ends_side(lexemes: Sequence[Lexeme], k: int) -> bool:
    """Whether only words, perhaps divided or raised, stand from here to the end of the side."""
    for one in lexemes[k : k + 12]:
        if one.kind in ("relation", "comma", "gap", "stop", "column"):
            break
        if one.kind not in ("words", "space", "thin") and one.word not in ("/", "^", "2", "3", r"\cdot"):
            return False
    return True


def _names_in_words(lexemes: Sequence[Lexeme], k: int) -> bool:
    """Whether a term of the side before lexeme k is in words, as in `5 kg + 2 kg`."""
    for j in range(k - 1, 0, -1):
        if not lexemes[j].depth and lexemes[j].kind in ("relation", "comma", "gap", "column"):
            break
        if lexemes[j].kind == "words" and not lexemes[j].depth and " " in _typeset(lexemes[j].word):
            following = _neighbour(lexemes, j, 1)[0]
            return following is not None and following.word in ("+", "-")
    return False


def _is_caption(typeset: str, following: Lexeme | None, spaced: bool) -> bool:
    """Whether words that nothing stands before only introduce a formula, and are no name in it."""
    bare = typeset.strip()
    if bare.endswith(":") or bare.startswith(("(", "[")):
        return True
    if re.search(r"\b(?:of|in|per)$", bare):
        return False
    apart = following is None or following.kind in JUNK or spaced or typeset.endswith(" ")
    return apart and (" " in typeset or len(bare) > 3)


def _is_unit(lexemes: Sequence[Lexeme], k: int) -> bool:
    """Whether a word that is typed as maths is the unit of a result, as in `= 200 units per year`."""
    while (last := _neighbour(lexemes, k, -1)[0]) and (_UNITS.fullmatch(last.word) or last.word == "/"):
        k = lexemes.index(last)
    if last is None or last.kind != "other" or not last.word[-1].isdigit():
        return False
    rest = takewhile(lambda one: one.kind not in ("comma", "gap", "stop", "column"), lexemes[k:])
    return all(one.kind in BLANK or one.word == "/" or _UNITS.fullmatch(one.word) for one in rest)


def said_at(lexemes: Sequence[Lexeme], k: int, related: bool) -> str | None:
    """The words of a remark, in small letters, or None if lexeme k is part of the mathematics.

    `related` says that the formula before it already has its relation.
    """
    one = lexemes[k]
    if one.word == r"\st":  # a usual macro, whose definition may not be at hand
        return "subject to"
    if one.kind == "other" and _UNITS.fullmatch(one.word):
        return one.word.lower() if _is_unit(lexemes, k) else None
    if one.kind != "words" and not _UNMARKED.fullmatch(one.word):
        return None
    (last, spaced), (following, spaced_after) = _neighbour(lexemes, k, -1), _neighbour(lexemes, k, 1)
    awaited = last is not None and last.kind in _BINDING
    operand = following is not None and (following.kind in _BINDING or following.word in ("_", "^"))
    if one.kind != "words":
        apart = (spaced or last is None or last.kind == "comma") and (spaced_after or len(one.word) > 2)
        return one.word.rstrip(".") if apart and not awaited and (not operand or len(one.word) > 2) else None
    if GOAL.fullmatch(one.word) or (last and last.word in ("_", "^")):
        return None
    typeset = _typeset(one.word)
    said = " ".join(typeset.strip(" ,.;:()[]").lower().split())
    if _OPERATORS.match(said):
        return None
    if SUBJECT_TO.match(said) and said != "st":
        return said
    if joins(said) and not typeset.isupper() and not (operand and (awaited or last is None) and " " in said):
        return said
    if last is None or last.kind in JUNK:
        beside = last is not None and (following is None or following.kind in JUNK)
        captions = _is_caption(typeset, following, spaced_after and one.word.startswith(_IN_TEXT)) and (
            not operand or ":" in typeset
        )
        return said if beside or captions else None
    if awaited or said in ("d", "e", "i"):
        return None
    number = last.word[-1].isdigit() and last.kind == "other"
    unit = typeset.startswith(" ") or (spaced and number and (not typeset.strip().isupper() or len(said) > 2))
    if _names_in_words(lexemes, k) and not typeset.strip().startswith("("):
        return None
    if unit and (related or number) and _ends_side(lexemes, k):
        return said
    worded = " " in typeset or (spaced and len(said) > 1 and one.word.startswith(_IN_TEXT))
    applied = following is not None and following.kind == "open" and " " not in typeset and not spaced_after
    return said if worded and not operand and not applied else None


def is_bracketed_remark(lexemes: Sequence[Lexeme]) -> bool:
    """Whether one pair of brackets holds them all, with a relation or with words in it."""
    if len(lexemes) < 3 or lexemes[0].kind != "open" or lexemes[-1].kind != "close" or "{" in lexemes[0].word:
        return False
    inside = stripped(lexemes[1:-1])
    if not inside or not all(one.depth for one in inside):
        return False
    if len(inside) == 1 or inside[1].kind == "thin":
        return inside[0].kind == "words" or any(one.kind == "relation" for one in inside)
    outermost = [one for one in inside if one.depth == 1]
    worded = any(one.kind == "words" and " " in _typeset(one.word) for one in outermost)
    related = any(one.kind == "relation" or one.word == r"\forall" for one in outermost)
    return related or (worded and not any(one.kind == "operator" for one in outermost))
