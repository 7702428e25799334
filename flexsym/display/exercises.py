"""A question that keeps its own solution, and shows it only when it is asked to."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from flexsym.calculus.steps import Steps
from flexsym.display.answers import feedback
from flexsym.display.comparisons import typeset
from flexsym.display.controls import Interactive, Passage, answer_row, button, framed
from flexsym.display.maths import Shown


class Exercise(Interactive):
    r"""A question with a box for the answer, and a button that gives a hint and then the solution.

    `question` and `hint` are Markdown. `solution` is a SymPy expression, or `Steps` whose result is the answer and
    whose lines are the worked solution. An answer is right if it is proved equal to that, given `assume`.

    >>> import sympy as sp
    >>> K, h, Q = sp.symbols("K h Q", positive=True)
    >>> worked = Steps("TC", K / Q + h * Q).differentiate(Q)
    >>> slope = Exercise("What is the slope of $K/Q + hQ$?", worked, hint="Write $K/Q$ as a power of $Q$.")
    >>> slope.check(r"h - \frac{K}{Q^2}")
    ✓ Right: h - K/Q^2 is proved equal to the solution.
    >>> slope.hint()
    Hint: Write $K/Q$ as a power of $Q$.
    """

    def __init__(self, question: str, solution: Any, hint: str, assume: Iterable[Any] = ()) -> None:
        self.question, self._solution, self._hint = question, solution, hint
        self._expected, self._assumptions = solution, list(assume)
        self._symbols: list[Any] = []
        if isinstance(solution, Steps):
            self._expected, sought = solution.result, solution.lines[-1].left
            self._symbols = [symbol for symbol in solution.symbols if symbol != sought]
            self._assumptions += solution.assumptions

    def check(self, answer: Any) -> Shown:
        """Judge an answer in text, LaTeX or SymPy, as `check_answer` does."""
        return feedback(answer, self._expected, self._assumptions, self._symbols)

    def hint(self) -> Shown:
        return Shown(f"Hint: {self._hint}", f"**Hint.** {self._hint}")

    def solution(self) -> Shown:
        worked = self._solution.reveal() if isinstance(self._solution, Steps) else typeset(self._solution)
        return Shown(f"Solution:\n{worked!r}", f"**Solution.**\n\n{worked._repr_markdown_()}")

    def __repr__(self) -> str:
        return self.question

    def _repr_markdown_(self) -> str:
        return f"{self.question}\n\n*Run this notebook to answer, and for a hint and the solution.*"

    def _panel(self) -> Any:
        reply, help_given = Passage("flexsym-feedback"), Passage("flexsym-help")
        stages = ["Show a hint", "Show the solution", "Hide the solution"]

        def help_more() -> None:
            shown = (stages.index(helper.description) + 1) % len(stages)
            help_given.write("\n\n".join(part().markdown for part in (self.hint, self.solution)[:shown]))
            helper.description = stages[shown]

        helper = button(stages[0], help_more)
        row = answer_row(reply, lambda answer: reply.write(self.check(answer).markdown), helper)
        question = Passage("flexsym-question", self.question)
        return framed("flexsym-exercise", question.widget, row, reply.widget, help_given.widget)
