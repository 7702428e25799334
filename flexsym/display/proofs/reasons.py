"""The reason for one step, in words and formulas."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from inspect import signature

from flint import arb, fmpq

from flexsym.display.proofs.proof_sentences import Words, listing
from flexsym.display.proofs.tidying import in_factors, multiplied_out, simplest, tidy
from flexsym.kernel.balls import Evaluator
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.context import Context
from flexsym.kernel.derivatives import slope
from flexsym.kernel.laws import LAWS
from flexsym.kernel.logic import gap
from flexsym.kernel.polynomials import is_zero, monomials, quotient
from flexsym.kernel.rules import Goal
from flexsym.kernel.terms import ZERO, Node

Write = Callable[[Node], Node]  # puts a formula in the form in which it is shown
LARGEST = 120  # parts of a formula that is shown in a reason
BY_SIGNS = "by the signs of its terms and factors"
_SIGN_WORDS = {">": "positive", ">=": "never negative", "!=": "never 0"}


def common_form(goal: Goal) -> Words:
    """For an identity. A polynomial is shown multiplied out, and a fraction in factors."""
    context, (left, right) = goal.context, goal.statement.args
    if left == right:
        return ["the sides are the same"]
    with suppress(GiveUp):
        forms = [multiplied_out(context, left), in_factors(context, left)]
        if len(monomials(quotient(context.normal(left))[1])) > 1:
            forms.reverse()
        for form in forms:
            if form.size <= LARGEST:
                return ["both sides simplify to ", form]
    return ["multiplied out over one denominator, the sides are the same"]


def difference(goal: Goal, certificate: tuple[Node, ...], write: Write) -> Words:
    """For a relation that follows from signs: the rearrangement that shows it, if that is short and is new."""
    context, statement = goal
    way = -1 if "<" in statement.op else 1
    form = tidy(way * write(certificate[0])) if certificate else in_factors(context, way * gap(statement))
    shown = write(statement)
    sides = shown.args[::-1] if "<" in shown.op else shown.args
    if form == ZERO:
        return ["the sides are equal"]
    if statement.op == "=":
        return []
    if form.size > LARGEST or _letters(form) == _letters(tidy(sides[0] - sides[1])):
        return [BY_SIGNS]
    subject = "right minus left" if "<" in shown.op else "the left side" if sides[1] == ZERO else "left minus right"
    return [f"{subject} is ", form, f", which is {_SIGN_WORDS[statement.op.replace('<', '>')]}"]


def _letters(term: Node) -> list[str]:
    """The same for two terms that differ only in their order."""
    return sorted(str(term))


def terms_of(citation: Node) -> dict[str, Node]:
    """By the names of the law's parameters."""
    return dict(zip(signature(LAWS[citation.value].state).parameters, citation.args, strict=False))


def law(citation: Node, write: Write) -> Words:
    """A theorem about a function `f` says which function, and what its slope is."""
    cited, terms = LAWS[citation.value], terms_of(citation)
    if not cited.trust or "f" not in terms or terms["f"].size > LARGEST:
        return [cited.words]
    if "integral" in terms:
        return [f"{cited.words}, with the antiderivative ", write(terms["f"])]
    with suppress(GiveUp, KeyError):
        rate = simplest(Context(Budget()), slope(terms["f"], terms["x"].value))
        return [f"{cited.words}; the function is ", write(terms["f"]), ", whose slope in ", terms["x"], " is ", rate]
    return [cited.words]


def is_rearranged(goal: Goal, fact: Node) -> bool:
    """Whether the goal is this fact, with terms moved from one side to the other."""
    with suppress(GiveUp):
        if goal.statement.is_relation and fact.is_relation:
            return any(is_zero(goal.context.normal(gap(goal.statement) - way * gap(fact))) for way in (1, -1))
    return False


def values_of_sides(relation: Node) -> str:
    """To as many digits as it takes to tell them apart."""
    values = [Evaluator().value(side, {}) for side in relation.args]
    if all(isinstance(value, fmpq) and value.height_bits() < 30 for value in values):
        return f"both sides are {values[0]}" if values[0] == values[1] else f"the sides are {values[0]} and {values[1]}"
    for places in (6, 12, 30):
        left, right = (arb(value).mid().str(places, radius=False) for value in values)
        if left != right:
            return f"the sides are about {left} and {right}"
    return "by working out the numbers"


def rules_of_differentiation(term: Node, x: str) -> str:
    rules = set()
    for part in (part for part in term.walk() if x in part.free):
        moving = [arg for arg in part.args if x in arg.free]
        if part.op == "mul" and len(moving) > 1:
            rules.add("product")
        elif part.op == "div" and part.args[1] in moving:
            rules.add("quotient")
        elif part.op not in ("add", "mul", "neg", "div") and not part.is_range and any(arg.args for arg in moving):
            rules.add("chain")
        if part.op in ("pow", "sqrt") and moving == [part.args[0]]:
            rules.add("power")
    names = "".join(map(str, listing([name] for name in sorted(rules))))
    action = "differentiating, under the integral too" if term.has("integral") else "differentiating"
    return f"{action}, by the {names} rule{'s' if len(rules) > 1 else ''}" if rules else action
