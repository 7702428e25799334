"""What the text gives in words: a rate of growth, a ratio or a sum, a fixed value, a quantity per head, a limit."""

from __future__ import annotations

import re
from collections.abc import Iterator

from flexsym.kernel.terms import INFINITY, ONE, ZERO, Node, make, minus, sym
from flexsym.manuscripts.algebra.quantities import QUANTITIES, families, family, plus
from flexsym.manuscripts.context.symbols import Symbols
from flexsym.manuscripts.statements.manuscript import Sentence

_NAME = r"\$(\d+)"
_IS = r"(?:is|be|denotes?|represents?|equals)"
_GROWS = re.compile(rf"{_NAME},? (?:\w+ ){{0,3}}grow(?:s|ing)? (?:\w+ ){{0,5}}rate(?: of)? {_NAME}")
_RATE_OF = re.compile(rf"{_NAME} {_IS} the (?:\w+ )?(?:growth rate|rate of growth) of (?:\w+ ){{0,3}}{_NAME}")
_COMBINED = re.compile(
    rf"{_NAME} {_IS} the (ratio|sum|product|difference) (?:of|between) (?:the )?(?:\w+ ){{0,3}}{_NAME},?"
    rf" (?:to|and) (?:the )?(?:\w+ ){{0,3}}{_NAME}(?=[.,;:]|$)"
)
_EQUAL = re.compile(
    rf"{_NAME},? (?:equals|is (?:equal to|(?:held |kept )?(?:fixed|constant) at)) (?:(?:some|a|the) )?"
    rf"(?:(?:constant|fixed) )?(?:(?:value|level) )?{_NAME}(?=[.,;:]|$| and| for| in)"
)
_NORMALISED = re.compile(
    rf"(?:[Nn]ormali[sz]\w+ (?:\w+ ){{0,4}}{_NAME}|{_NAME},? (?:is|are|be) (?:normali[sz]ed|set)(?: equal)?)"
    r" to (one|unity|1|zero|0)\b(?![.,]\d)"
)
_PLACES = {"zero": ZERO, "0": ZERO, "one": ONE, "1": ONE, "unity": ONE, "infinity": INFINITY}
_TENDS = re.compile(
    r"\$(?P<variable>\d+),? (?:(?:(?:tends?|go(?:es)?|converges?|shrinks?|falls?|grows?) to(?:wards?)?|approach(?:es)?)"
    rf" (?:\$(?P<mark>\d+)|(?P<place>{'|'.join(_PLACES)})\b(?![.,]\d))|vanishes"
    r"|(?P<growing>(?:grows|increases) without (?:bound|limit)|(?:becomes|gets|is|grows) (?:arbitrarily |very )large"
    r"|(?:becomes|is) infinite))"
)
_WORDS = r"(?:[a-z'’-]+ ){0,6}"
_AIM = re.compile(rf"\b(?P<sense>[Mm](?:ax|in))imi[sz](?:es?|ing) {_WORDS}{_NAME}(?! subject| s\.t)")
_SIDE = r"(?:the )?(?P<side>(?:left|right)(?:[- ]hand)? side|LHS|RHS) of (?:(?:[Ee]qs?\.?|[Ee]quation) )?@(?P<cite>\d+)"
_NAMED_SIDES = (
    re.compile(rf"{_SIDE},? (?:by|as|be|is denoted by) \$(?P<name>\d+)"),
    re.compile(rf"\$(?P<name>\d+),? (?:{_IS}|for|as|to be|stands? for) {_SIDE}(?=[.,;:]|$| and)"),
)
_PER_HEAD = re.compile(r"per[- ](?:capita|worker|head|person|effective|efficiency)|intensive form", re.IGNORECASE)
_SUPPOSING = re.compile(r"\b(?:if|when|whenever|where|until|unless|whether|case|point|optim\w+)\b", re.IGNORECASE)
_TIME = sym("t")


def _formula(sentence: Sentence, mark: str) -> Node | None:
    nodes = sentence.maths[int(mark)].nodes
    if not nodes:
        return None
    return nodes[0].args[0] if nodes[0].is_relation else None if nodes[0].is_statement else nodes[0]


def _growing(name: str, rate: Node, symbols: Symbols) -> Iterator[Node]:
    """In continuous time if the manuscript differentiates it, and from date to date if it is a sequence."""
    if "t" in symbols.rates.get(name, ()):
        yield make("=", Node("diff", (sym(name),), "t"), make("mul", rate, sym(name)))
    elif name in symbols.dated:
        now, then = (Node("index", (date,), name) for date in (_TIME, plus(_TIME, ONE)))
        yield make("=", then, make("mul", make("add", ONE, rate), now))


def _combined(kind: str, first: Node, second: Node) -> Node:
    if kind == "difference":
        return minus(first, second)
    return make({"ratio": "div", "sum": "add", "product": "mul"}[kind], first, second)


def defined_in_words(sentence: Sentence, symbols: Symbols) -> Iterator[Node]:
    """A sentence that speaks of growth also defines each g_X that it names, as the growth rate of X."""
    pairs = [(found[1], found[2]) for found in _GROWS.finditer(sentence.words)]
    pairs += [(found[2], found[1]) for found in _RATE_OF.finditer(sentence.words)]
    for marks in pairs:
        subject, rate = (_formula(sentence, mark) for mark in marks)
        if subject is not None and rate is not None and subject.op in QUANTITIES:
            yield from _growing(subject.value, rate, symbols)
    if "grow" in sentence.words:
        shown = [node for inline in sentence.maths for node in inline.nodes]
        for rate_name in sorted({name for node in shown for name in node.free if name.startswith("g_")}):
            yield from _growing(rate_name.removeprefix("g_"), sym(rate_name), symbols)
    for found in _EQUAL.finditer(sentence.words):
        head, value = _formula(sentence, found[1]), _formula(sentence, found[2])
        supposed = _SUPPOSING.search(sentence.words[: found.start()])
        if head is not None and value is not None and head.op in QUANTITIES and head != value and not supposed:
            yield make("=", head, value)
    for found in _NORMALISED.finditer(sentence.words):
        head = _formula(sentence, found[1] or found[2])
        if head is not None and head.op in QUANTITIES and not _SUPPOSING.search(sentence.words[: found.start()]):
            yield make("=", head, ZERO if found[3] in ("zero", "0") else ONE)
    for found in _COMBINED.finditer(sentence.words):
        head, first, second = (_formula(sentence, found[k]) for k in (1, 3, 4))
        if head is not None and first is not None and second is not None and head.op in QUANTITIES:
            yield make("=", head, _combined(found[2], first, second))


def named_sides(sentence: Sentence) -> Iterator[Node]:
    """The definitions that words such as "let f(T) be the left side of (10)" give."""
    for found in (found for pattern in _NAMED_SIDES for found in pattern.finditer(sentence.words)):
        names, cited = sentence.maths[int(found["name"])].nodes, sentence.cites[int(found["cite"])]
        if len(names) != 1 or names[0].op not in ("sym", "apply") or len(cited) != 1 or len(cited[0].links) != 1:
            continue
        for relation in cited[0].links[0].readings[:1]:
            if relation.is_relation and family(names[0]) not in families(relation):
                yield make("=", names[0], relation.args[0 if found["side"][0] in "lL" else 1])


def aims_in_words(sentence: Sentence) -> Iterator[tuple[str, Node]]:
    """Each objective that the prose spells out, as "maximises $(p - c) D(p)$" does, after its "max" or "min"."""
    for found in _AIM.finditer(sentence.words):
        for objective in sentence.maths[int(found[2])].nodes[:1]:
            if not objective.is_statement and objective.op not in (*QUANTITIES, "to") and len(objective.free) > 1:
                yield found["sense"].lower(), objective


def tending_in_words(sentence: Sentence) -> Iterator[Node]:
    """The limits that words announce, as "as $θ$ tends to zero" does."""
    for found in _TENDS.finditer(sentence.words):
        variable, named = _formula(sentence, found["variable"]), "infinity" if found["growing"] else found["place"]
        place = _formula(sentence, found["mark"]) if found["mark"] else _PLACES[named or "zero"]
        if variable is not None and variable.op == "sym" and place is not None:
            yield Node("to", (variable, place))


def marginal_utilities(relation: Node, symbols: Symbols) -> Iterator[Node]:
    """Where the text defines a utility, MU_x is its derivative in x."""
    head, body = relation.args
    if head.op in ("sym", "apply") and head.value in ("U", "u"):
        for good in sorted(name for name in body.free if f"MU_{name}" in symbols.uses):
            yield make("=", sym(f"MU_{good}"), Node("diff", (body,), good))


def likewise_per_head(relation: Node, sentence: Sentence, symbols: Symbols) -> Iterator[Node]:
    """Where the text puts y = Y/L "per worker", any other small letter is its capital over the same L."""
    head, body = relation.args
    if head.op not in ("sym", "index", "apply") or body.op != "div" or not _PER_HEAD.search(sentence.words):
        return
    total, divisor = body.args
    if not head.value.islower() or total.value != head.value.upper() or total.args != head.args:
        return
    for small in sorted(symbols.uses):
        capital = small.upper()
        paired = len(small) == 1 and small.islower() and capital in symbols.uses and small != head.value
        alike = head.op != "index" or {small, capital} <= symbols.dated
        if paired and alike and small not in symbols.indices and families(divisor).isdisjoint({small, capital}):
            yield make("=", Node(head.op, head.args, small), make("div", Node(head.op, head.args, capital), divisor))
