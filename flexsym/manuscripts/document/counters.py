"""LaTeX's counters, which number sections, equations and theorems."""

from __future__ import annotations

import re
from collections import defaultdict

MAX_LENGTH = 40  # of a printed number
_STYLE = r"\\@?(?P<style>arabic|[aA]lph|[rR]oman)\s*(?:\{\s*(?P<braced>\w+)\s*\}|\\c@(?P<bare>[A-Za-z]+)\s*)"
_PART = re.compile(rf"{_STYLE}|\\the(?P<other>[A-Za-z]+)\s*|\\[A-Za-z@]+\s*|\\.|[{{}}$~]")
_NUMERALS = {"c": 100, "xc": 90, "l": 50, "xl": 40, "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1}


def _styled(value: int, style: str) -> str:
    if style == "arabic" or not 0 < value < 400:
        return str(value)
    if style.lower() == "alph":
        letters = chr(ord("a") + (value - 1) % 26)
    else:
        letters = ""
        for numeral, worth in _NUMERALS.items():
            count, value = divmod(value, worth)
            letters += numeral * count
    return letters.upper() if style[0].isupper() else letters


class Counters:
    r"""Each counter has a value, a format such as `\thesection.\arabic{equation}`, and perhaps one that resets it.

    >>> counters = Counters()
    >>> counters.number_within("equation", "section")
    >>> counters.step("section"), counters.step("equation"), counters.step("section"), counters.step("equation")
    ('1', '1.1', '2', '2.1')
    """

    def __init__(self) -> None:
        self.values: dict[str, int] = defaultdict(int)
        self.formats: dict[str, str] = {}
        self.parents: dict[str, str] = {}
        self.has_chapters = False
        self.outer_equation: tuple[int, str] | None = None  # the value and the format that subequations set aside
        self.number_within("subsection", "section")
        self.number_within("subsubsection", "subsection")

    def number_within(self, name: str, parent: str) -> None:
        self.parents[name] = parent
        self.formats[name] = rf"\the{parent}.\arabic{{{name}}}"

    def number_without(self, name: str) -> None:
        self.parents.pop(name, None)
        self.formats.pop(name, None)

    def use_chapters(self) -> None:
        if not self.has_chapters:
            self.has_chapters = True
            for name in ("section", "equation", "table"):
                if name not in self.formats:
                    self.number_within(name, "chapter")

    def begin_appendix(self) -> None:
        name = "chapter" if self.has_chapters else "section"
        self.values[name] = 0
        self.formats[name] = rf"\Alph{{{name}}}"

    def begin_subequations(self) -> None:
        if self.outer_equation is None:
            number = self.step("equation")
            self.outer_equation = self.values["equation"], self.formats.get("equation", r"\arabic{equation}")
            self.values["equation"] = 0
            self.formats["parentequation"] = number
            self.formats["equation"] = r"\theparentequation\alph{equation}"

    def end_subequations(self) -> None:
        if self.outer_equation is not None:
            self.values["equation"], self.formats["equation"] = self.outer_equation
            self.outer_equation = None

    def step(self, name: str) -> str:
        """Count one more, and give its number."""
        self.values[name] += 1
        reset = [name]
        for parent in reset:
            reset += [child for child, above in self.parents.items() if above == parent and child not in reset]
        for child in reset[1:]:
            self.values[child] = 0
        number = self.printed(rf"\the{name}") if name.isalpha() else str(self.values[name])
        if name == "equation" and self.parents.get(name) == "chapter":
            return number.removeprefix("0.")  # before a book's first chapter
        return number

    def printed(self, form: str) -> str:
        """What a format prints now. Commands that only choose a font print nothing."""

        def part(found: re.Match[str]) -> str:
            if found["style"]:
                return _styled(self.values[found["braced"] or found["bare"]], found["style"])
            if found["other"]:
                return "{" + self.formats.get(found["other"], rf"\arabic{{{found['other']}}}") + "}"
            return ""

        for _ in range(8):  # one format names another, but only a few deep
            form = _PART.sub(part, form[: 10 * MAX_LENGTH])
            if "\\" not in form and "{" not in form:
                break
        return form.replace(" ", "")[:MAX_LENGTH]
