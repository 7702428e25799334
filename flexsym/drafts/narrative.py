"""The numbers of a sentence, each with the quantity that the sentence gives it to."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from flexsym.core.names import is_starred
from flexsym.drafts.entries import Entry
from flexsym.drafts.numerals import Numeral, Phrase
from flexsym.kernel.terms import Node

_HEDGE = r"(?:(?:about|approximately|roughly|around|nearly|exactly|only|just|then|now|still|therefore|thus|again) )*"
_VERB = (
    r"(?:is|are|be|being|equals?|of|at|to|as|becomes?|:|reaches|takes the value|(?:is |are |be )?(?:equal|set|fixed"
    r"|found|taken|estimated|raised|reduced|increased|decreased|lowered|cut|changed) (?:equal )?(?:to be|to|at|as)"
    r"|(?:rises|falls|drops|grows|increases|decreases|shrinks|climbs|moves|comes|amounts) to|(?:works|comes|turns) out"
    r" (?:at|as|to be|to))"
)
_AND = r"(?: ?, (?:and )?| and )"
_CHAIN = re.compile(rf"(?P<names>§\d+(?: = (?:§\d+|▫))*) (?:\([^()§#]*\) )?(?:=|{_HEDGE}{_VERB}) {_HEDGE}#(?P<k>\d+)")
_FROM_TO = re.compile(r"§(?P<name>\d+) (?:[a-z]+ ){0,3}from #(?P<old>\d+) (?:[a-z/]+ ){0,3}to #(?P<new>\d+)")
_LISTS = re.compile(
    rf"(?P<names>§\d+(?:{_AND}(?:[a-z'’-]+ ){{0,4}}§\d+)+) ?\)? (?:=|{_VERB})(?: ?,? respectively ?,?)? \(? ?"
    rf"(?P<numbers>#\d+(?:(?: [a-z/]+)?{_AND}#\d+)+)"
)
_SEVERAL_VALUES = re.compile(
    rf"§\d+ (?:= #\d+(?:{_AND}(?:§\d+ = )?#\d+)+|(?:[a-z]+ ){{1,3}}from #\d+ (?:[a-z/]+ ){{0,3}}to #\d+)"
)
_GOES_ON = re.compile(rf"(?: [a-z/]+)?{_AND}#\d+(?! [a-z]+ [a-z])| to #")
_IN_YEARS = re.compile(r" (?:minute|hour|day|week|month)s? (?:\( ?(?:or |= )?|, or |or |= )#(\d+) (?:of a )?y(?:ea)?r")
_YEAR = re.compile(r"19[5-9]\d|20[0-3]\d")
_RUN = r"\.? (?:#\d+ ?(?:[,–-]|and|to) ?)*"
_NOT_A_RESULT = re.compile(
    r"(?:\b(?:tables?|fig(?:ure)?s?|sections?|examples?|eq(?:n|uation)?s?|cases?|steps?|lemmas?|theorems?|propositions?"
    r"|corollary|problems?|chapters?|rows?|columns?|appendix|assumptions?|remarks?|version|algorithm|exercises?|page"
    rf"|pp?){_RUN}|(?:[<∈±\[^]|uniform\w*(?: [a-z]+){{0,4}} \(|~ [NU]) ?(?:\( ?)?(?:#\d+ ?, )*|^\W*)$",
    re.IGNORECASE,
)
_COUNTED = re.compile(  # these are numbered 1, 2, ..., so that "the retailer 333.93" gives a result
    rf"\b(?:model|firm|scenario|item|product|stage|type|period|player|retailer|supplier|regime)s?{_RUN}$", re.IGNORECASE
)
_CONTRAST = re.compile(
    r"\b(?:whereas|while|against|compared?|instead|versus|vs|than|but|however|contrast|otherwise)\b", re.IGNORECASE
)
_VARYING = re.compile(
    r"\b(?:if|when|suppos\w+|without|were|would|had|doubl\w+|halv\w+|tripl\w+|ignor\w+|neglect\w+|classical|traditional"
    r"|benchmark|textbook|alternativ\w+|round\w+|exact|heuristic|simulat\w+|iteration|initial guess|report\w+|previous"
    r"|restrict\w+|forc\w+|special case|no longer|wrong\w*|incorrect\w*|mistaken\w*|naive\w*)\b",
    re.IGNORECASE,
)
_CONDITIONAL = re.compile(
    r"\b(?:if|when|suppos\w+|were|had|doubl\w+|halv\w+|tripl\w+|round\w+)\b"
    r"|^(?:with|under|including|excluding) (?![^,]*\b(?:th[ie]se?|optim\w+|best|same|base\w*|data|values)\b)[^,§#@]+,",
    re.IGNORECASE,
)
_STATED_CONDITION = re.compile(rf"\b(?:if|when|suppose)\b[^,;#]{{0,60}}§\d+ (?:=|{_VERB}) #", re.IGNORECASE)
_SUPPOSING = re.compile(
    r"\b(?:if|when|let|take|taking|set|setting|with|for|given|suppose|assum\w+|fix\w*|consider|use|using|choos\w+"
    r"|data|values|parameters|at|keep\w*)\b",
    re.IGNORECASE,
)
_CONCLUDING = re.compile(
    r"\b(?:then|so|hence|thus|therefore|giv(?:es?|ing)|yields?|obtain\w*|get|find|found|have|optim\w+|equilibrium|best"
    r"|impl\w+|leads?|results?|solution|follows|policy"
    r"|(?:account\w*|responsible) for|(?:stands?|arriv\w+|settl\w+|peaks?|comes? (?:in|out)) at"
    r"|(?:left|ends?(?: up)?) with)\b",
    re.IGNORECASE,
)


def is_supposed(entry: Entry) -> bool:
    """Whether the last cue before a number is a word such as "let", and not one such as "gives"."""
    cues = [[found.end() for found in pattern.finditer(entry.words)] for pattern in (_SUPPOSING, _CONCLUDING)]
    return max(cues[0], default=-1) > max(cues[1], default=-1)


def is_prescribed(entry: Entry) -> bool:
    """Whether it is supposed, and by more than a preposition amid its sentence, as in "idle for a fraction ρ = 0.6"."""
    cues = [found for found in _SUPPOSING.finditer(entry.words) if found[0] not in ("for", "with", "at")]
    return is_supposed(entry) and (
        bool(cues) or bool(re.match(r"(?:(?!§\d+ = #).)*\b(?:for|with|at) §\d+ =", entry.words))
    )


def is_concluded(entry: Entry) -> bool:
    return bool(_CONCLUDING.search(entry.words)) and not is_supposed(entry)


def clause_of(entry: Entry) -> str:
    """The words since the number before it, or since the start of the list in which it stands."""
    return re.split(r"#\d+", re.sub(rf"(?:#\d+{_AND})+$", "", entry.words))[-1]


def _places(mark: str, words: str) -> list[int]:
    return [int(k) for k in re.findall(rf"{mark}(\d+)", words)]


def _named(phrase: Phrase) -> Iterator[tuple[int, Node | None]]:
    """Numerals with their quantities. One value in a list of several has none, and is no result."""
    words = phrase.words
    for found in _LISTS.finditer(words):
        quantities, numerals = _places("§", found["names"]), _places("#", found["numbers"])
        if len(quantities) >= len(numerals):
            yield from zip(numerals, [phrase.quantities[k] for k in quantities[-len(numerals) :]], strict=True)
            words = words.replace(found[0], " ")
    for found in _FROM_TO.finditer(words):
        yield int(found["new"]), phrase.quantities[int(found["name"])]
        if _parallel_values(phrase):
            yield int(found["old"]), phrase.quantities[int(found["name"])]
    for found in _CHAIN.finditer(words):
        named = [phrase.quantities[k] for k in _places("§", found["names"])]
        if _GOES_ON.match(words, found.end()) and named[0].op == "sym":
            listed = re.match(rf"#\d+(?:(?: [a-z/]+)?(?:{_AND}| to )#\d+)+", words[found.start("k") - 1 :])
            if listed and "star" not in named[0].value:
                yield from ((k, None) for k in _places("#", listed[0]))
                continue
        is_long = phrase.numerals[int(found["k"])].digits > 3  # so that Q = 679.41 > 600 gives a result
        if not re.match(r" ?[×/+] ?[#§]" if is_long else r" ?[<×/+] ?[#§]", words[found.end() :]):
            if named[0].op in ("add", "mul") and not phrase.numerals[int(found["k"])].value:
                yield int(found["k"]), None  # an equation, and no result
            alike = named if all(node.op == "sym" for node in named) else named[:1]
            yield from ((int(found["k"]), node) for node in alike)


def _parallel_values(phrase: Phrase) -> dict[int, Node]:
    """The numerals of "for h = 2, 4 and 5" or "as h rises from 2 to 5", if each has its share of the results."""
    found = _SEVERAL_VALUES.search(phrase.words)
    if found is None:
        return {}
    quantities = {phrase.quantities[k] for k in _places("§", found[0])}
    values, later = _places("#", found[0]), _places("#", phrase.words[found.end() :])
    if len(quantities) > 1 or not later or len(later) % len(values) or (" from " in found[0]) != _is_a_span(found):
        return {}
    quantity = quantities.pop()
    return dict.fromkeys(values, quantity) if quantity.op == "sym" and not is_starred(quantity.value) else {}


def _is_a_span(values: re.Match[str]) -> bool:
    return bool(re.search(r"\bfrom #", values.string[values.end() :]))


def _case_by_case(entries: list[Entry], values: Sequence[Numeral]) -> list[Entry]:
    """With each of a datum's several values followed by its own results."""
    listed = [entry for entry in entries if entry.numeral in values]
    if not listed:
        return entries
    earlier, later = entries[: entries.index(listed[0])], entries[entries.index(listed[-1]) + 1 :]
    for entry in later:
        entry.is_conditional = False
    return [*earlier, *(one for k, value in enumerate(listed) for one in (value, *later[k :: len(listed)]))]


def entries_in(phrase: Phrase) -> list[Entry]:
    """In order. `scene` counts the contrasts, such as "whereas", that stand before each."""
    named, found = list(_named(phrase)), []
    values = _parallel_values(phrase)
    named = [pair for pair in named if pair[0] not in values] + list(values.items())
    for mark in re.finditer(r"#(\d+)", phrase.words):
        k, before, after = int(mark[1]), phrase.words[: mark.start()][-600:], phrase.words[mark.end() :]
        quantities = [node for place, node in named if place == k]
        if None in quantities or not quantities and (_NOT_A_RESULT.search(before[-60:]) or after.startswith(" <")):
            continue
        if not quantities and phrase.numerals[k].digits < 3 and _COUNTED.search(before[-60:]):
            continue
        if not quantities and before.endswith("( ") and after.startswith(" )") and "." not in phrase.numerals[k].text:
            continue  # a year or an item's number
        if not quantities and re.search(r"[A-Z][a-z]+,? $", before) and _YEAR.fullmatch(phrase.numerals[k].text):
            continue  # as in "Porteus, 1986"
        contrasts = len(_CONTRAST.findall(before))
        doubtful = bool(contrasts or _VARYING.search(phrase.words))
        for quantity in quantities or [None]:
            unit = re.split(r"[#§,;.]", after)[0].strip()
            entry = Entry(phrase.numerals[k], phrase.sentence, quantity, before, unit, scene=contrasts)
            entry.doubtful, entry.guessed = doubtful, quantity is None
            entry.is_conditional = bool(_CONDITIONAL.search(_STATED_CONDITION.sub("", before)))
            entry.doubtful |= entry.is_conditional
            following = re.match(r"(?: [a-z]+){1,3} §\d+(?! =|\d)", after)  # as in "a 20% rise in D"
            entry.mentioned = tuple(
                phrase.quantities[x] for x in _places("§", before + (following[0] if following else ""))
            )
            if converted := _IN_YEARS.match(after):
                entry.in_years = phrase.numerals[int(converted[1])].value
            found.append(entry)
    return _case_by_case(found, [phrase.numerals[k] for k in values])
