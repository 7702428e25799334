"""A student's answer, checked by the prover: any equivalent form passes, and a wrong one gets a counterexample."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from flexsym.audits.checking import check
from flexsym.calculus.verifying import claim_of, tree
from flexsym.core.errors import InputError
from flexsym.core.finding import Finding, Verdict
from flexsym.core.printing import to_latex
from flexsym.display.markdown import escaped
from flexsym.display.maths import Shown, inline
from flexsym.kernel.terms import Node, mentioned
from flexsym.syntax.readings import read
from flexsym.syntax.sequences import with_sequences
from flexsym.syntax.tokens import Vocabulary

# In a string with no r before it, Python reads the start of \alpha, \beta, \frac and \varphi as one control character.
_CONTROLS = str.maketrans({"\a": r"\a", "\b": r"\b", "\f": r"\f", "\v": r"\v"})
# It does the same to \theta, \rho and \nu. A tab or a line break may be meant, so only a known command is restored.
_COMMANDS = re.compile(
    "(?:\t(?:heta|au|imes|frac|ext|extrm|extstyle|an|anh|ilde)|\r(?:ho|ight|floor|ceil|vert|brace|brack|m)|\n(?:u|eq))"
    "(?![A-Za-z])"
)
_BLANKS = str.maketrans({"\t": r"\t", "\r": r"\r", "\n": r"\n"})


@dataclass(repr=False)
class Feedback(Shown):
    right: bool = False  # proved equal to the solution
    understood: Node | None = None


def with_backslashes(text: str) -> str:
    r"""LaTeX as it was typed, before Python read its backslashes as escapes.

    >>> print(with_backslashes("\frac{\alpha}{\theta}"))
    \frac{\alpha}{\theta}
    """
    return _COMMANDS.sub(lambda found: found[0].translate(_BLANKS), text.translate(_CONTROLS))


def _remark(text: str) -> Feedback:
    return Feedback(text, escaped(text))


def _meant(name: str, allowed: list[str]) -> str | None:
    """The allowed name, or the product of allowed names, for which `name` was most likely mistyped."""
    spellings = {spelling: known for known in allowed for spelling in (known.replace("_", ""), known)}
    if name in spellings:
        return spellings[name]
    factors = re.findall("|".join(map(re.escape, sorted(spellings, key=len, reverse=True))), name)
    if "".join(factors) == name:
        return "*".join(spellings[factor] for factor in factors)
    lowered = {spelling.lower(): known for spelling, known in spellings.items()}
    return next((lowered[near] for near in get_close_matches(name.lower(), lowered, cutoff=0.75)), None)


def _unknown(strangers: list[str], allowed: list[str]) -> str:
    words = f"Unknown name{'s' if strangers[1:] else ''}: {', '.join(strangers)}."
    if not allowed:
        return f"{words} The answer is a number."
    guesses = [guess for name in strangers if (guess := _meant(name, allowed))]
    if guesses:
        words += f" Did you mean {' and '.join(guesses)}?"
    return f"{words} The names allowed are {', '.join(allowed)}."


def _counterexample(finding: Finding) -> str:
    point = ", ".join(f"{name} = {value}" for name, value in finding.witness.items())
    sides = ", yours gives {} and the solution gives {}".format(*finding.sides) if finding.sides else ", it fails"
    return f"✗ Not yet: {f'at {point}' if point else 'as numbers'}{sides}."


def _as_text(fact: Node, solution: Node) -> list[str]:
    """An assumption as `check` reads it. One about every member of a sequence is written with a sum's own index."""
    if fact.op != "forall":
        return [str(fact)]
    indices = sorted({part.value for part in solution.walk() if part.op in ("sum", "product")})
    return [str(fact.args[0].put({fact.value: Node("sym", (), index)})) for index in indices]


def _judged(answer: Any, expected: Any, assume: list[Any], symbols: list[Any]) -> Feedback:
    claim = claim_of(expected, [fact for fact in assume if not isinstance(fact, str)])
    others = [claim_of(symbol) for symbol in symbols]
    variables = frozenset(claim.names).union(*(other.names for other in others))
    functions = frozenset(mentioned(claim.statement)) - variables
    vocabulary = Vocabulary(variables, functions)
    given = read(with_backslashes(answer), None, vocabulary) if isinstance(answer, str) else tree(answer)
    if given.is_statement:
        return _remark("Give an expression alone, with no = sign.")
    given = with_sequences([given, claim.statement])[0]
    signs = [fact for other in others for fact in other.assume if fact.free <= given.free]
    facts = [text for fact in dict.fromkeys([*claim.assume, *signs]) for text in _as_text(fact, claim.statement)]
    facts += [fact for fact in assume if isinstance(fact, str)]
    finding = check(f"{given} = {claim.statement}", facts, latex=False, repair=False)
    strangers = sorted(mentioned(given) - variables - functions)
    right = finding.verdict == Verdict.PROVED
    if right:
        text = f"✓ Right: {given} is proved equal to the solution."
    elif strangers:
        text = _unknown(strangers, sorted(variables | functions, key=lambda name: (name.lower(), name)))
    elif finding.verdict == Verdict.REFUTED:
        text = _counterexample(finding)
    else:
        text = f"? Neither proved nor refuted: try a simpler form of {given}."
    return Feedback(text, f"Your answer was read as {inline(to_latex(given))}\n\n{escaped(text)}", right, given)


def feedback(answer: Any, expected: Any, assume: Iterable[Any] = (), symbols: Iterable[Any] = ()) -> Feedback:
    """`symbols` may stand in the answer, besides those of the solution and the assumptions."""
    if answer is ... or (isinstance(answer, str) and not answer.strip(" .")):
        return _remark("Write your answer above, and run the cell again.")
    try:
        return _judged(answer, expected, list(assume), list(symbols))
    except InputError as error:
        return _remark(f"That could not be read: {str(error).splitlines()[0]}.")


def check_answer(answer: Any, expected: Any, assume: Iterable[Any] = ()) -> Shown:
    """Compare an answer, in text, LaTeX or SymPy, with a SymPy expression, which stays hidden.

    A notebook also shows the answer typeset, as it was understood.

    >>> import sympy as sp
    >>> Q = sp.Symbol("Q", positive=True)
    >>> check_answer("Q", sp.Derivative(Q**2, Q))
    ✗ Not yet: at Q = 1, yours gives 1 and the solution gives 2.
    >>> check_answer("2*q", sp.Derivative(Q**2, Q))
    Unknown name: q. Did you mean Q? The names allowed are Q.
    """
    return feedback(answer, expected, assume)
