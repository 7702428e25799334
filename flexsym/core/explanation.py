"""A proof as a reader sees it."""

from dataclasses import dataclass
from typing import Any, NamedTuple


class Step(NamedTuple):
    number: int
    statement: str
    reason: str  # empty for a step that only supposes or names something
    depth: int  # how many suppositions are open


@dataclass(repr=False)
class Explanation:
    """Numbered steps, each with its reason. It is typeset in a notebook, and is plain text elsewhere.

    >>> from flexsym import check
    >>> explanation = check("x^2 + 1 > 0").explain()
    >>> explanation.steps[-1].statement
    'x^2 + 1 > 0'
    """

    steps: list[Step]
    text: str
    markdown: str

    def to_json(self) -> dict[str, Any]:
        return {"explanation": self.text, "steps": [step._asdict() for step in self.steps]}

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.markdown
