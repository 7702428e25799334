"""The marks that LaTeX and Markdown share: what opens and closes maths, and `flexsym:` comments."""

from __future__ import annotations

import re

from flexsym.manuscripts.document.blocks import Comment

DISPLAYS = (
    r"(?:equation|align|x{0,2}alignat|flalign|gather|multline|(?:sub)?eqnarray|displaymath|dmath|IEEEeqnarray|empheq"
    r"|(?:sub)?numcases)\*?"
)
DISPLAY_OPENER = re.compile(rf"(?<!\\)\\\[|\$\$|\\begin\{{{DISPLAYS}\}}")
MATHS_CLOSERS = {"$": "$", "$$": "$$", r"\(": r"\)", r"\[": r"\]"}
BRACED = r"(?:[^{}]|\{" * 9 + r"[^{}]*+" + r"\})*+" * 9  # what may stand between a pair of braces
INTERTEXT_COMMAND = re.compile(r"\\(?:short)?intertext(?![A-Za-z])")
INTERTEXT = re.compile(rf"{INTERTEXT_COMMAND.pattern}\s*\{{({BRACED})\}}")  # words between the rows of a display


def comment_in(words: str, offset: int) -> list[Comment]:
    """The comment, if it is addressed to flexsym."""
    found = re.fullmatch(r"[%\s]*flexsym\s*:(.*)", words, re.DOTALL | re.IGNORECASE)
    return [Comment(found[1].strip(), offset)] if found else []
