"""The short relations that stand in Markdown with no dollar signs, as a converter leaves `0 &lt; θ &lt; 1`.

They are inequalities, and names with their numbers. One that may be only part of a formula stays words.
"""

from __future__ import annotations

from flexsym.manuscripts.document.sources import Text

_LETTER = "[A-Za-zΑ-Ωα-ωµϵϕ]"
_ENGLISH = r"(?i:a[mnst]|b[ey]|do|go|he|i[fnst]|m[ey]|no|o[fnr]|so|to|u[ps]|we|vs)\b"
_NAME = rf"(?:[A-Z]{{2,3}}|{_LETTER}|\*{_LETTER}\*)(?:_[A-Za-z0-9])?"
_NUMBER = r"[0-9]{1,12}(?:,[0-9]{3})*+(?:\.[0-9]{1,12})?+%?"
_TERM = rf"(?:(?:{_NUMBER})?(?!{_ENGLISH}){_LETTER}?{_NAME}|{_NUMBER})"
_SIDE = rf"{_TERM}(?: ?[-+−/] ?{_TERM}){{0,4}}"
_INEQUALITY = rf"{_SIDE}(?: ?(?:[<>≤≥]|&[lg][te];) ?{_SIDE}){{1,3}}"
_BEFORE = r"(?:(?<![^\s(])|(?<=<td>))(?<![-+−*/×^=<>≤≥$;] )(?<![0-9)] )"
_AFTER = r"(?=[.,;:)]*(?:$|</td>)|[.,;:)]+\s| (?:[a-z]{2}|a |\|))"
_P_VALUE = r"\*?p\*? ?(?:<|&lt;) ?0\.(?:0|1\b)"
_ONLY_NUMBERS = r"[0-9. ]{1,20}(?:[<>]|&[lg]t;) ?[0-9][0-9. ]*+(?![<>≤≥&])"

BARE_RELATION = rf"{_BEFORE}(?!{_P_VALUE}|{_ONLY_NUMBERS})(?>{_INEQUALITY}|{_NAME} ?= ?[-−]?{_NUMBER}){_AFTER}"


def as_maths(relation: Text) -> Text:
    """Without Markdown's italics, and with a per cent sign that opens no comment."""
    return relation.blanked(r"\*").replaced("%", lambda _: r"\%")
