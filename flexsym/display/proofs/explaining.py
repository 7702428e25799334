"""A finding's explanation, as plain text and as Markdown."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterable

from flint import ctx

from flexsym.core.claim import Claim
from flexsym.core.explanation import Explanation, Step
from flexsym.core.finding import Finding, Verdict
from flexsym.core.printing import to_latex
from flexsym.display.markdown import escaped
from flexsym.display.maths import inline
from flexsym.display.proofs.naming import abbreviated, with_plain_names
from flexsym.display.proofs.narration import Line, Narration
from flexsym.display.proofs.proof_sentences import Words, listing, sentence
from flexsym.display.proofs.tidying import tidy
from flexsym.display.terminal import WIDTH, printable
from flexsym.kernel.budget import Budget, GiveUp
from flexsym.kernel.checker import Theorem
from flexsym.kernel.terms import Node

LARGEST = 600  # parts of a formula that is shown
DEEPEST = 6  # levels of indentation
_GLUE = "\N{NO-BREAK SPACE}"
FOLDED = "Side conditions, such as that no divisor is 0, were checked too and are not shown."


def _joined(words: Words, word: Callable[[str], str], formula: Callable[[Node], str]) -> str:
    def shown(item: str | Node) -> str:
        if isinstance(item, str):
            return word(item)
        return formula(item) if item.size <= LARGEST else word(f"(a formula of {item.size:,} parts)")

    return "".join(map(shown, words))


def _text(words: Words) -> str:
    return " ".join(printable(_joined(words, str, str)).split())


def _wrapped(lead: str, words: Words) -> str:
    """A short formula is kept on one line."""

    def formula(term: Node) -> str:
        return str(term).replace(" ", _GLUE) if len(str(term)) < 45 else str(term)

    text = re.sub(r"\s+", " ", printable(_joined(words, str, formula)), flags=re.ASCII)
    text = re.sub(r"\b(steps?) (?=[0-9])", rf"\1{_GLUE}", text)
    lines = textwrap.wrap(text, WIDTH - len(lead), break_long_words=False, break_on_hyphens=False)
    return (lead + ("\n" + re.sub(r"[0-9.]", " ", lead)).join(lines)).replace(_GLUE, " ")


def _markdown(words: Words) -> str:
    def word(text: str) -> str:
        return escaped(f"a{text}a")[1:-1]  # so that the blanks at its ends are kept

    return _joined(words, word, lambda formula: inline(to_latex(formula)))


def _capitalised(words: Words) -> Words:
    first = words[0]
    return [first[:1].upper() + first[1:], *words[1:]] if isinstance(first, str) else words


def _formulas(sentences: Iterable[Words]) -> list[Node]:
    return [item for words in sentences for item in words if isinstance(item, Node)]


def _with_formulas(sentences: Iterable[Words], formulas: list[Node]) -> list[Words]:
    """The same words, with these formulas in place of their own."""
    waiting = iter(formulas)
    return [[item if isinstance(item, str) else next(waiting) for item in words] for words in sentences]


class _Page:
    """With `verbatim`, claims are in their author's own terms, and are not tidied."""

    def __init__(self, verbatim: bool = True) -> None:
        self.steps: list[Step] = []
        self.text: list[str] = []
        self.markdown: list[str] = []
        self.numbers: dict[Line, int] = {}
        self.verbatim, self.budget, self.folded = verbatim, Budget(3), False

    def stated(self, statements: Iterable[Node]) -> Words:
        return listing(sentence(one, (lambda same: same) if self.verbatim else tidy) for one in statements)

    def paragraph(self, words: Words, apart: bool = True) -> None:
        if self.text and apart:
            self.text.append("")
        self.text.append(_wrapped("", words))
        self.markdown.append(_markdown(words))

    def _reason(self, line: Line, quotes: list[Words]) -> Words:
        numbers = sorted({self.numbers[cited] for cited in line.cites})
        steps = ["step " if len(numbers) == 1 else "steps ", *listing([str(number)] for number in numbers)]
        grounds = listing([*quotes, steps] if numbers else quotes)
        if line.because and grounds:
            return [*line.because, ", given ", *grounds]
        return ["from ", *grounds] if grounds else line.because

    def step(self, line: Line, says: Words, reason: Words) -> None:
        number, says, depth = self.numbers[line], _capitalised(says), min(line.depth, DEEPEST)
        self.steps.append(Step(number, _text(says), _text(reason), line.depth))
        lead = f"{number:>3}. {'|  ' * depth}"
        self.text.append(_wrapped(lead, says))
        self.markdown.append(f"**{number}.** {'&emsp;&emsp;' * depth}{_markdown(says)}")
        if reason:
            self.text.append(_wrapped(f"     {'|  ' * depth}    ", [*_capitalised(reason), "."]))
            self.markdown[-1] += f"<br>{'&emsp;&emsp;' * (depth + 1)}{_markdown(_capitalised(reason))}."

    def proof(self, theorem: Theorem, last_part: bool = False) -> None:
        try:
            with ctx.workprec(128):
                told = Narration(theorem, self.budget, self.verbatim, last_part)
        except (GiveUp, RecursionError):
            self.paragraph(["Its proof is too large to be set out."])
            return
        self.folded |= told.folded
        self.numbers |= {line: number for number, line in enumerate(told.lines, start=len(self.steps) + 1)}
        sentences = [words for line in told.lines for words in (line.says, self._reason(line, told.quoted(line)))]
        own = [theorem.statement, *theorem.assumptions]
        formulas, meanings = abbreviated(with_plain_names(_formulas(sentences), own), own)
        for name, term in meanings.items():
            self.paragraph(["Write ", name, " for ", term, "."], apart=False)
        sentences = _with_formulas(sentences, formulas)
        for line, says, reason in zip(told.lines, sentences[::2], sentences[1::2], strict=True):
            self.step(line, says, reason)

    def proofs(self, headed: list[tuple[str, Theorem]]) -> None:
        """What all of several theorems assume is said once."""
        formal = [theorem for _, theorem in headed if theorem.statement.op != "text"]
        shared = [f for f in formal[0].assumptions if all(f in t.assumptions for t in formal)] if formal[1:] else []
        if shared:
            self.paragraph(["Assume throughout that ", *self.stated(shared), "."])
        for heading, theorem in headed:
            words = [f"{heading}: ", *self.stated([theorem.statement])]
            if own := [fact for fact in theorem.assumptions if fact not in shared]:
                words += [", assuming ", *self.stated(own)]
            if theorem.where:
                words += [", wherever ", *self.stated(theorem.where)]
            self.paragraph([*words, "."])
            self.proof(theorem)

    def finished(self, trusts: Iterable[str]) -> Explanation:
        closing = [FOLDED] if self.folded else []
        if trusted := "; ".join(trusts):
            closing.append(f"The proof that the kernel checked trusts {trusted}.")
        if closing:
            self.paragraph([" ".join(closing)])
        return Explanation(self.steps, "\n".join(self.text), "\n\n".join(self.markdown))


def _failure(finding: Finding) -> Words:
    point = listing([f"{name} = {value}"] for name, value in finding.witness.items())
    words: Words = ["It fails at ", *point] if point else [f"It fails: {finding.method}"]
    if len(finding.sides) == 2:
        words.append(", where its sides are {} and {}".format(*finding.sides))
    if point and finding.method != "an exact witness":
        words.append(f": {finding.method}")
    return [*words, f". It holds if {', '.join(finding.needs)}." if finding.needs else "."]


def _open_goal(page: _Page, goal: Claim) -> None:
    words = ["This goal stayed open: ", *sentence(goal.statement, tidy)]
    if known := [fact for fact in goal.assume if fact.free]:
        words += [". Besides the assumptions, the search had ", *listing(sentence(fact, tidy) for fact in known)]
    page.paragraph([*_with_formulas([words], with_plain_names(_formulas([words]), []))[0], "."])


def _is_refutation(theorem: Theorem) -> bool:
    return not theorem.statement.free and not theorem.assumptions and theorem.statement.op != "text"


def explain(finding: Finding) -> Explanation:
    page, theorems = _Page(verbatim=not finding.file), list(finding.theorems)
    if finding.faulty:
        page.paragraph(_failure(finding))
        if finding.witness and theorems and _is_refutation(theorems[0]):
            page.paragraph(
                [
                    "There the assumptions hold, and so does the opposite of the claim."
                    if finding.assume
                    else "There the opposite of the claim holds."
                ]
            )
            page.proof(theorems.pop(0), last_part=bool(finding.assume))
    elif finding.verdict != Verdict.PROVED:
        page.paragraph([f"There is no proof: {finding.method}."])
    if finding.verdict == Verdict.UNDECIDED and finding.open_goal is not None:
        _open_goal(page, finding.open_goal)
    heading = "Claim" if finding.verdict == Verdict.PROVED else "What can be proved"
    page.proofs([(heading, theorem) for theorem in theorems])
    return page.finished(finding.trusts)


def explain_lines(lines: Iterable[Iterable[Theorem]]) -> Explanation:
    """For a chain of equations, from the theorems that verify each of its lines."""
    page, headed = _Page(), [(f"Line {k}", theorem) for k, line in enumerate(lines, start=1) for theorem in line]
    page.proofs(headed)
    if not page.steps:
        page.paragraph(["No line needs a proof yet."])
    return page.finished(sorted({trust for _, theorem in headed for trust in theorem.trusts}))
