"""Formulas for Markdown, in pieces, so that a long one wraps instead of running off the page."""

from __future__ import annotations

import re
from dataclasses import dataclass

_TOKEN = re.compile(r"\\left|\\right|\\begin|\\end|\\[A-Za-z]+|\\.|.", re.DOTALL)
_DEPTH = {"{": 1, "}": -1, r"\left": 1, r"\right": -1, r"\begin": 1, r"\end": -1}
_BREAKS = ("+", "-", "=", "<", ">", r"\le", r"\ge", r"\leq", r"\geq", r"\lt", r"\gt")
_PIECE = 40  # characters of LaTeX
_WIDE = 55  # characters on the page


def _group_end(latex: str, start: int) -> int:
    """Just past the brace that closes the one at `start`."""
    depth = 0
    for token in _TOKEN.finditer(latex, start):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if depth == 0:
            return token.end()
    return len(latex)


def _flattened(latex: str) -> str:
    """A long fraction or root cannot be broken, so it is written with a slash or an exponent."""
    for found in re.finditer(r"\\frac\{|\\sqrt\{", latex):
        middle = _group_end(latex, found.end() - 1)
        end = _group_end(latex, middle) if "frac" in found[0] else middle
        first, second = latex[found.end() : middle - 1], latex[middle + 1 : end - 1]
        in_group = latex.count("{", 0, found.start()) != latex.count("}", 0, found.start())
        if in_group or max(_width(first), _width(second)) <= _WIDE:
            continue
        below = second if re.fullmatch(r"[^\W_][0-9]?", second) else rf"\Big({second}\Big)"
        flat = rf"\Big[\Big({first}\Big) \Big/ {below}\Big]" if second else rf"\Big({first}\Big)^{{1/2}}"
        return latex[: found.start()] + _flattened(flat + latex[end:])
    return latex


def _width(latex: str) -> int:
    """Roughly, in characters."""
    return len(re.sub(r"\\(?:left|right|frac|boxed|mathit|mathrm)|[\s{}_^]|(?<=\\)[A-Za-z]+", "", latex))


def _opened(latex: str) -> str:
    """Stretchy brackets cannot be broken, so a long formula's outer ones get a fixed size."""
    tokens, stack, braces = _TOKEN.findall(latex), [], 0
    for k, token in enumerate(tokens):
        braces += {"{": 1, "}": -1, r"\begin": 1, r"\end": -1}.get(token, 0)
        if token == r"\left":
            stack.append(k)
        elif token == r"\right" and stack:
            start = stack.pop()
            if len("".join(tokens[start:k])) > 2 * _PIECE and not braces and r"\begin" not in tokens[start:k]:
                tokens[start], tokens[k] = r"\Big", r"\Big"
    return "".join(tokens)


def pieces(latex: str) -> list[str]:
    """Parts of a formula that each stand alone, cut before a sign outside all braces."""
    found, depth = [""], 0
    for token in _TOKEN.findall(_opened(_flattened(" ".join(latex.split())))):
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
