"""The same thing twice, where a copy was to be changed and was not."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from flexsym.core import names
from flexsym.kernel.terms import Node
from flexsym.manuscripts.algebra.quantities import QUANTITIES
from flexsym.manuscripts.proofreading.concordance import COUNTERS, USUAL
from flexsym.manuscripts.proofreading.transcripts import Token, calls, sides, spelled, split_at
from flexsym.manuscripts.proofreading.typos import Typo, Written

_SHORTEST = 6  # tokens in a side with three terms


def _is_labelled(side: Node) -> bool:
    return side.op in ("sym", "apply") and bool(names.split(side.value)[1])


def _is_a_step(left: Node, right: Node) -> bool:
    """Whether the right side is the left one and a number. Only the items of an algorithm may say so."""
    return right.op == "add" and right.args[0] == left and not any(term.free for term in right.args[1:])


def _sides(formula: Written) -> Iterator[Typo]:
    """An inequality such as k_0 < k_0, a chain that opens with U_1 = U_1, or N_1 = N_1 + 1."""
    for link, printed in formula.readings():
        if printed.op not in ("=", "<", ">") or "contradict" in formula.sentence.words:
            continue
        left, right = printed.args
        alone = len(formula.links) == 1
        if printed.op != "=":
            if left == right and left.op in QUANTITIES and alone:
                yield Typo(link, "it compares a name with itself, where another label may be meant", blatant=True)
        elif left == right and _is_labelled(left) and not alone and link is formula.links[0]:
            yield Typo(link, "it sets a name equal to itself, where another label may be meant", blatant=True)
        elif alone and _is_labelled(left) and _is_a_step(left, right) and formula.sentence.kind != "item":
            yield Typo(link, "it cannot hold, so one of its sides may have lost a mark or an index", blatant=True)


def _coefficients(formula: Written) -> Iterator[Typo]:
    """As in b_0 + b_1 x + b_1 z, where each variable was to have a coefficient of its own."""
    for side in sides(formula.tokens):
        terms = split_at(side, ("+", "-")) if len(side) > _SHORTEST else []
        products = [term for term in terms if len(term) == 2 and term[0].kind == term[1].kind == "name"]
        for factor, count in Counter(term[0] for term in products).items():
            variables = {term[1].stem for term in products if term[0] == factor}
            labelled = factor.stem[0] == "\\" and factor.script and not COUNTERS.intersection(factor.script)
            if labelled and count == len(variables) == 2 and len(terms) > 2:
                yield Typo(formula.links[0], f"two of its variables have the coefficient {factor}")


def _arguments(formulas: list[Written]) -> Iterator[Typo]:
    """The call f'(x)(x); or P(x_n, x_n), where every other call of P has two different arguments."""
    counts: Counter[tuple[str, int]] = Counter()
    doubled: dict[tuple[str, int], list[tuple[Written, int, tuple[Token, ...]]]] = defaultdict(list)
    for formula in formulas:
        for name, arguments, start, end in calls(formula.tokens):
            counts[name.stem, len(arguments)] += 1
            bracket = formula.tokens[start + 1 : end]
            if len(bracket) == 3 and "'" in name.marks and formula.tokens[end : end + 3] == bracket:
                yield Typo(formula.link_at(start), f"{name} has its argument {spelled(bracket)} twice")
            for argument, count in Counter(arguments).items():
                if count > 1 and len(argument) == 1 and COUNTERS.intersection(argument[0].script):
                    doubled[name.stem, len(arguments)].append((formula, start, argument))
    for key, ((formula, start, argument), *others) in doubled.items():
        if not others and counts[key] > USUAL:
            reason = f"{formula.tokens[start]} has the argument {spelled(argument)} twice, as no other call of it does"
            yield Typo(formula.link_at(start), reason)


def repetitions(formulas: list[Written]) -> Iterator[Typo]:
    for formula in formulas:
        yield from _sides(formula)
        yield from _coefficients(formula)
    yield from _arguments(formulas)
