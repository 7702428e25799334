"""Formulas for Markdown, in pieces, so that a long one wraps instead of running off the page."""

from __future__ import annotations

import re
from dataclasses import dataclass

_TOKEN = re.compile(r"\\left|\\right|\\begin|\\end|\\[A-Za-z]+|\\.|.", re.DOTALL)
_DEPTH = {"{": 1, "}": -1, r"\left": 1, r"\right": -1, r"\begin": 1, r"\end": -1}
_BREAKS = ("+", "-", "=", "<", ">", r"\le", r"\ge", r"\leq", r"\geq", r"\lt", r"\gt")
_PIECE = 60  # characters of LaTeX


def _opened(latex: str) -> str:
    """Stretchy brackets cannot be broken, so a long formula's outer ones get a fixed size."""
    tokens, stack, braces = _TOKEN.findall(latex), [], 0
    for k, token in enumerate(tokens):
        braces += {"{": 1, "}": -1, r"\begin": 1, r"\end": -1}.get(token, 0)
        if token == r"\left":
            stack.append(k)
        elif (
            token == r"\right"
            and stack
            and len("".join(tokens[(start := stack.pop()) : k])) > 2 * _PIECE
            and not braces
        ):
            tokens[start], tokens[k] = r"\Big", r"\Big"
    return "".join(tokens)


def pieces(latex: str) -> list[str]:
    """Parts of a formula that each stand alone, cut before a sign outside all braces."""
    found, depth = [""], 0
    for token in _TOKEN.findall(_opened(" ".join(latex.split()))):
        if depth == 0 and token in _BREAKS and len(found[-1]) > _PIECE and not found[-1].endswith(("^", "_", r"\Big")):
            found.append("{}")
        depth += _DEPTH.get(token, 0)
        found[-1] += token
    return [piece.strip() for piece in found]


def inline(latex: str) -> str:
    safe = latex.replace("$", "").replace("<", r"\lt ").replace(">", r"\gt ")
    return " ".join(rf"$\displaystyle {piece}$" for piece in pieces(safe))


@dataclass(repr=False)
class Shown:
    """Something to look at: Markdown in a notebook, and plain text elsewhere."""

    text: str
    markdown: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.markdown
