"""A derivation that is revealed one line at a time, and whose next line a student may try first."""

from __future__ import annotations

from typing import Any

from flexsym.calculus.steps import Steps
from flexsym.calculus.verifying import tree
from flexsym.display.answers import Feedback, feedback
from flexsym.display.controls import Interactive, Passage, answer_row, button, framed
from flexsym.display.maths import Shown
from flexsym.display.typesetting import steps_markdown
from flexsym.kernel.terms import Node
from flexsym.syntax.expressions import to_sympy


def _is_copy(answer: Node, line: Node) -> bool:
    """Whether two formulas differ only in the order of their terms and factors."""
    return bool(to_sympy(answer) == to_sympy(line))


class Walkthrough(Interactive):
    """What `Steps.reveal()` gives. `shown` counts the lines that are revealed. A stored notebook shows them all.

    >>> import sympy as sp
    >>> K, h, Q = sp.symbols("K h Q", positive=True)
    >>> walk = Steps("TC", K / Q + h * Q).differentiate(Q).equate(0).solve(Q).reveal()
    >>> walk.check("h + K/Q^2").text[:9], walk.shown
    ('✗ Not yet', 1)
    >>> walk.check("h - K/Q^2").text[:7], walk.shown
    ('✓ Right', 3)
    >>> walk.advance()
    >>> walk.finished
    True
    """

    def __init__(self, steps: Steps) -> None:
        self.steps, self.shown = steps, 0
        self.advance()

    @property
    def finished(self) -> bool:
        return self.shown == len(self.steps.lines)

    def advance(self) -> None:
        """Reveal the next line. A condition that is imposed on it leaves nothing to work out, and comes with it."""
        lines = self.steps.lines
        self.shown = min(self.shown + 1, len(lines))
        while not self.finished and lines[self.shown].left == lines[self.shown - 1].right:
            self.shown += 1

    def check(self, answer: Any) -> Shown:
        """Judge an answer for the right side of the next line, and reveal that line if the answer is right."""
        if self.finished:
            return Shown("Every line is shown.", "Every line is shown.")
        last, wanted = (line.right for line in self.steps.lines[self.shown - 1 : self.shown + 1])
        reply = feedback(answer, wanted, self.steps.assumptions, self.steps.symbols)
        if not reply.right or reply.understood is None:
            return reply
        if _is_copy(reply.understood, tree(last)) and not _is_copy(reply.understood, tree(wanted)):
            words = "That is the line above. It is true, but the step is still to be made."
            return Feedback(words, words)
        self.advance()
        return reply

    def _so_far(self) -> str:
        lines = list(self.steps.lines[: self.shown])
        if not self.finished:
            lines.append(self.steps.lines[self.shown]._replace(right=r"\;?"))
        return steps_markdown(lines, paper_style=True)

    def __repr__(self) -> str:
        return repr(self.steps)

    def _repr_markdown_(self) -> str:
        return steps_markdown(self.steps.lines, paper_style=True)

    def _panel(self) -> Any:
        lines, reply = Passage("flexsym-lines"), Passage("flexsym-feedback")

        def redraw(remark: str = "") -> None:
            lines.write(self._so_far())
            reply.write(remark)
            row.layout.display = "none" if self.finished else None
            again.layout.display = None if self.finished else "none"

        def submit(answer: str) -> None:
            before = self.shown
            redraw(self.check(answer).markdown)
            if self.shown > before:
                row.children[0].value = ""

        def reveal_after(count: int) -> None:
            self.shown = count
            self.advance()
            row.children[0].value = ""
            redraw()

        one = button("Show this line", lambda: reveal_after(self.shown))
        every = button("Show all", lambda: reveal_after(len(self.steps.lines)))
        again = button("Start again", lambda: reveal_after(0))
        again.layout.align_self = "flex-start"
        row = answer_row(reply, submit, one, every)
        redraw()
        return framed("flexsym-walkthrough", lines.widget, row, reply.widget, again)
