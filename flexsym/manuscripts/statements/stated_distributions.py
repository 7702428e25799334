r"""What a sentence says of a random variable: its law, as in `X \sim U(0, b)`, its mean, or the range of its values."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from flexsym.kernel.terms import ONE, ZERO, Node, make, num
from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.lexemes import lex
from flexsym.manuscripts.statements.manuscript import Sentence

Read = Callable[[Text], list[Node]]

_BRACKETS = r"\s*(?:\\left|\\big)?[(\[](?P<inside>.*?)(?:\\right|\\big)?[)\]][\s.,]*"
_DRAWN = re.compile(
    rf"(?P<subject>.+?)\\sim(?![A-Za-z])[\s~{{]*(?:\\[a-z]+[\s{{]+)?(?P<law>[A-Za-z]+)[\s}}]*{_BRACKETS}", re.DOTALL
)
_INTERVAL = re.compile(_BRACKETS, re.DOTALL)
_SPELLINGS = {
    "uniform": ("u", "unif", "uniform"),
    "normal": ("n", "normal"),
    "exponential": ("exp", "expon", "exponential"),
    "poisson": ("poi", "pois", "poisson"),
}
_NAMED = re.compile(
    r"\b(?:(uniform|exponential|normal)(?:ly distributed| distribut| random| law|(?= (?:with|on|over)\b))"
    r"|(?:distributed|drawn) (uniform|exponential|normal)ly|(poisson)\b(?! (?:process|arrival)))",
    re.IGNORECASE,
)
_RANDOM = re.compile(r"\b(?:random|stochastic|uncertain|densit|distribut|p\.?d\.?f|c\.?d\.?f)", re.IGNORECASE)
_PARAMETERS = {
    "mean": r"\b(?:mean|expectation|expected value)(?: of| is| value)? \$(\d+)",
    "variance": r"\bvariance(?: of| is)? \$(\d+)",
    "deviation": r"\bstandard deviation(?: of| is)? \$(\d+)",
    "rate": r"\b(?:rate|parameter)(?: of| is)? \$(\d+)",
}
_RANGE = re.compile(r"\b(?:on|over|in|from|support|interval|range) \$(\d+)|\bbetween \$(\d+) and \$(\d+)")
_LIST = r"\$\d+(?:(?:,? and|,) (?:[a-z]+ ){0,3}\$\d+)"
_LISTED_BEFORE = re.compile(rf"{_LIST}+,? (?:are|be|have|follow|denote)\b[^$]*$")
_LISTED_AFTER = re.compile(rf"variable \$\d+|variables {_LIST}*")
_LIKEWISE = re.compile(r"\b(?:so|as) (?:is|are) (?:[a-z]+ ){0,3}\$(\d+)")
_SEVERAL_LAWS = re.compile(r"respectively|\bjoint|variate|correlat|covarian|\$\d+ and \$\d+\W*$")
_REACH = 300  # characters in which a list of subjects is sought


def _items(text: Text, read: Read) -> list[Node]:
    """The formulas in a list with commas; none if one cannot be read."""
    commas = [one for one in lex(text.string) if one.word == "," and not one.depth]
    starts, ends = [0, *(one.end for one in commas)], [*(one.start for one in commas), len(text)]
    found = [read(text[start:end]) for start, end in zip(starts, ends, strict=True)]
    return [nodes[0] for nodes in found] if all(len(nodes) == 1 for nodes in found) else []


def _deviation(variance: Node) -> Node:
    squared = variance.op == "pow" and variance.args[1] == num(2)
    return variance.args[0] if squared else make("sqrt", variance)


def _parameters(law: str, written: list[Node]) -> list[Node]:
    """In the prover's order. There are none where conventions differ, as they do for N(m, s) and Exp(m)."""
    if law == "uniform" and len(written) == 2 or law == "poisson" and len(written) == 1:
        return written
    if law == "normal" and len(written) == 2 and (written[1].op == "pow" or written[1] == ONE):
        return [written[0], ONE if written[1] == ONE else _deviation(written[1])]
    if law == "exponential" and len(written) == 1 and written[0].op == "sym" and written[0].value.startswith("lambda"):
        return [make("div", ONE, written[0])]
    return []


def _in_symbols(text: Text, read: Read) -> Iterator[Node]:
    if not (found := _DRAWN.fullmatch(text.string)):
        return
    law = next((name for name, spellings in _SPELLINGS.items() if found["law"].lower() in spellings), "")
    parameters = _parameters(law, _items(text[slice(*found.span("inside"))], read))
    for subject in _items(text[slice(*found.span("subject"))], read):
        if subject.op == "sym":
            yield Node("drawn", (subject, *parameters), law) if parameters else Node("drawn", (subject,), "")


def _value(sentence: Sentence, mark: str) -> Node | None:
    """Of an inline formula. In `m = 5` it is the name."""
    nodes = sentence.maths[int(mark)].nodes
    if not nodes:
        return None
    return nodes[0].args[0] if nodes[0].is_statement and nodes[0].args else nodes[0]


def _ends(words: str, sentence: Sentence, read: Read) -> list[Node]:
    for found in _RANGE.finditer(words):
        if found[2]:
            ends = list(filter(None, (_value(sentence, found[2]), _value(sentence, found[3]))))
        else:
            text = sentence.maths[int(found[1])].text
            interval = _INTERVAL.fullmatch(text.string)
            ends = _items(text[slice(*interval.span("inside"))], read) if interval else []
        if len(ends) == 2:
            return ends
    return []


def _named_law(law: str, said: dict[str, Node], ends: list[Node], standard: bool) -> list[Node]:
    if law == "uniform":
        return ends
    if law == "normal" and standard:
        return [ZERO, ONE]
    if law == "normal":
        spread = said.get("deviation") or (_deviation(said["variance"]) if "variance" in said else None)
        return [said["mean"], spread] if spread and "mean" in said else []
    if "mean" in said:
        return [said["mean"]]
    if "rate" not in said:
        return []
    return [said["rate"] if law == "poisson" else make("div", ONE, said["rate"])]


def _subjects(sentence: Sentence, start: int, read: Read) -> list[Node]:
    """The last name before the words on chance, with those listed with it; or else the names after "variables"."""
    before = sentence.words[:start]
    after = None if "$" in before else _LISTED_AFTER.search(sentence.words)
    listed = _LISTED_BEFORE.search(before[-_REACH:]) or after
    subjects: list[Node] = []
    for mark in re.findall(r"\$(\d+)", listed[0]) if listed else re.findall(r"\$(\d+)", before)[-1:]:
        items = _items(sentence.maths[int(mark)].text, read)
        names = items if len(items) > 1 else [_value(sentence, mark)]
        subjects += [name for name in names if name is not None and name.op == "sym"]
    return subjects


def _in_words(sentence: Sentence, read: Read) -> Iterator[Node]:
    words = sentence.words
    named, vague = _NAMED.search(words), _RANDOM.search(words)
    start = min((found.start() for found in (named, vague) if found), default=None)
    if start is None:
        return
    subjects = _subjects(sentence, start, read)
    if len(subjects) > 1 and _SEVERAL_LAWS.search(words):  # which law or mean is whose is left open
        yield from (Node("drawn", (subject,), "") for subject in subjects)
        return
    rest = re.split(r"(?:,|;| and| while) (?:\w+ ){0,4}\$\d+ (?:is|has|follows)\b", words[start:])[0]
    said = {
        name: value
        for name, pattern in _PARAMETERS.items()
        if (found := re.search(pattern, rest)) and (value := _value(sentence, found[1])) is not None
    }
    law, ends = (named[named.lastindex or 0].lower() if named else ""), _ends(rest, sentence, read)
    distorted = re.search(r"\b(?:log|truncated|approximately|not)\W*$", words[: named.start()]) if named else None
    parameters = _named_law(law, said, ends, "standard normal" in words) if law and not distorted else []
    variance = said.get("variance") or (said["deviation"] ** 2 if "deviation" in said else None)
    for subject in subjects:
        yield Node("drawn", (subject, *parameters), law) if parameters else Node("drawn", (subject, *ends), "")
        if not parameters and "mean" in said:
            yield make("=", Node("opaque", (subject,), "E"), said["mean"])
        if not parameters and variance:
            yield make("=", Node("opaque", (subject,), "Var"), variance)
    for mark in _LIKEWISE.findall(words, start):
        if (other := _value(sentence, mark)) is not None and other.op == "sym":
            yield Node("drawn", (other,), "")


def laws_in(sentence: Sentence, read: Read) -> list[Node]:
    """Each is `drawn`, or an equation for a mean or a variance. A law with no name may have the ends of a range."""
    texts = [inline.text for inline in sentence.maths]
    texts += [one.links[0].text for one in sentence.statements if one.display is not None]
    drawn = [law for text in texts if r"\sim" in text.string for law in _in_symbols(text, read)]
    return drawn or list(_in_words(sentence, read))
