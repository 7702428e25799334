"""Split a chain that says several things at once: a `±`, pairs, worked cases, or a definition at its end."""

from __future__ import annotations

import re
from dataclasses import replace

from flexsym.manuscripts.document.sources import Text
from flexsym.manuscripts.statements.chains import Chain
from flexsym.manuscripts.statements.lexemes import DEFINING, DOTS, TEXT, lex, relations, sides_of, trimmed

_PLUS_OR_MINUS = re.compile(r"\\(?:pm|mp)(?![A-Za-z])|[±∓]")
_CASES = re.compile(r"\\begin\{cases\}(.*)\\end\{cases\}$", re.DOTALL)
_IF = re.compile(rf"^{TEXT}\{{\s*(?:if|for|when)\s*\}}")


def _further(chain: Chain, joint: str) -> Chain:
    """A copy, to stand after the chain."""
    return replace(chain, joint=joint, words_before=[], comments=[], split_off=True)


def _items(side: Text) -> list[Text]:
    """Those of `(a, b)`, or none."""
    lexemes = lex(side.string)
    if not lexemes[0].word.endswith("(") or not all(one.depth for one in lexemes[1:-1]) or re.search(DOTS, side.string):
        return []
    cuts = [lexemes[0], *(one for one in lexemes if one.word == "," and one.depth == 1), lexemes[-1]]
    items = [trimmed(side[one.end : other.start]) for one, other in zip(cuts, cuts[1:], strict=False)]
    return items if len(items) > 1 and all(items) and lexemes[-1].word.endswith(")") else []


def components(text: Text) -> list[Text]:
    """`x = 1` and `y = 2` for `(x, y) = (1, 2)`. Any other text stays whole."""
    sides = sides_of(text.string) if "," in text.string else []
    if len(sides) != 2 or relations(text.string)[0].word not in ("=", *DEFINING):
        return [text]
    left, right = (_items(text[start:end]) for start, end in sides)
    if not left or len(left) != len(right):
        return [text]
    sign = text[sides[0][1] : sides[1][0]]
    return [Text.join([name, sign, value]) for name, value in zip(left, right, strict=True)]


def _by_components(chain: Chain) -> list[Chain]:
    first, *others = components(chain.text)
    if not others:
        return [chain]
    whole = replace(chain, marks=[chain.mark_at(0)])
    return [replace(whole, text=first), *(replace(_further(whole, ","), text=text) for text in others)]


def _parted(text: Text, kind: str) -> list[Text]:
    cuts = [one for one in lex(text.string) if one.kind == kind and not one.braces]
    starts, ends = [0, *(one.end for one in cuts)], [*(one.start for one in cuts), len(text)]
    return [trimmed(text[start:end]) for start, end in zip(starts, ends, strict=True)]


def _worked_cases(chain: Chain) -> list[Chain]:
    """The rows of a piecewise formula that are equations themselves, each under its condition."""
    cases = _CASES.search(chain.text.string)
    found = []
    for row in _parted(chain.text[slice(*cases.span(1))], "break") if cases else []:
        value, *conditions = _parted(row, "column")
        signs = [one.word for one in relations(value.string)]
        is_one_formula = not any(one.kind in ("comma", "gap", "words") and not one.depth for one in lex(value.string))
        if set(signs) == {"="} and len(sides_of(value.string)) > len(signs) and is_one_formula and len(conditions) == 1:
            condition = trimmed(conditions[0].replaced(_IF, lambda _: ""))
            worked = replace(_further(chain, ","), text=value, signs=signs, marks=[chain.mark_at(0)], goal="")
            found.append(replace(worked, conditions=[*chain.conditions, condition]))
    return found


def _at_definition(chain: Chain) -> list[Chain]:
    """In `a = b =: c` the last link defines c, and is no step."""
    k = next((k for k, sign in enumerate(chain.signs) if k and sign in DEFINING), 0)
    sides = sides_of(chain.text.string) if k else []
    if not k or len(sides) != len(chain.signs) + 1:
        return [chain]
    definition = replace(_further(chain, ","), signs=chain.signs[k:], goal="")
    definition.shorten(chain.text[sides[k][0] :])
    return [replace(chain, text=chain.text[: sides[k][1]], signs=chain.signs[:k]), definition]


def _with_signs(text: Text, plus_minus: str, minus_plus: str) -> Text:
    parts, start = [], 0
    for found in _PLUS_OR_MINUS.finditer(text.string):
        sign = plus_minus if found[0] in (r"\pm", "±") else minus_plus
        parts.append(text[start : found.start()])
        parts.append(text[found.start() : found.end()].standing_for(sign.ljust(len(found[0]))))
        start = found.end()
    return Text.join([*parts, text[start:]])


def _by_signs(chain: Chain) -> list[Chain]:
    """One formula for each sign."""
    if not _PLUS_OR_MINUS.search(chain.text.string):
        return [chain]
    upper, lower = _with_signs(chain.text, "+", "-"), _with_signs(chain.text, "-", "+")
    return [replace(chain, text=upper, branch="upper"), replace(_further(chain, "or"), text=lower, branch="lower")]


def split(chain: Chain) -> list[Chain]:
    if chain.fault:
        return [chain]
    parts = [*_at_definition(chain), *_worked_cases(chain)]
    return [last for part in parts for one in _by_components(part) for last in _by_signs(one)]
