"""A manuscript's expectations, variances, chances and indicators."""

from __future__ import annotations

from dataclasses import replace

from flexsym.kernel.terms import sym
from flexsym.syntax.calls import unprimed
from flexsym.syntax.cursor import is_letter
from flexsym.syntax.glyphs import (
    BRACKETS,
    END,
    FONTS,
    OPENERS,
    Glyph,
    closing,
    divided,
    outermost,
    spelled,
    written,
)
from flexsym.syntax.operands import OperandScanner, is_event

STATISTICS = {"E": "E", "Var": "Var", "var": "Var", "V": "Var", "Cov": "Cov", "cov": "Cov", "Corr": "Corr",
               "corr": "Corr", "Pr": "Pr", "Prob": "Pr", "P": "Pr"}  # fmt: skip


class ChanceScanner(OperandScanner):
    def script_text(self, script: Glyph) -> str:
        text = written(script.parts)
        return text if len(text) == 1 else "{" + text + "}"

    def event_follows(self) -> bool:
        end = closing(self.items, self.at) if self.peek().text in BRACKETS else None
        return end is not None and is_event(self.items[self.at + 1 : end])

    def indicator(self, glyph: Glyph) -> bool:
        """A 1 or an I with its event, or else a bold vector of ones or zeros."""
        start = self.at
        length = 2 if glyph.text in (r"\mathbb", r"\bold", *FONTS) else 1
        sign = "".join(map(spelled, self.items[start : start + length]))
        if sign not in ("1", "mathbb1", "mathbbI", "bold1", "bold0"):
            return False
        self.at += length
        event = "_" in self.scripts() or self.event_follows()
        if sign == "1" and not event:
            self.at = start
            return False
        if self.event_follows():
            self.skip_brackets()
        self.verbatim("indicator" if event else "vector", start)
        return True

    def keywords(self, name: str) -> set[int]:
        """The places of `w =` and `r =` in `C(w = 9, r = 25, q)`, if those are the function's parameters."""
        end = closing(self.items, self.at) if self.peek().text == "(" else None
        if end is None or name not in self.vocabulary.parameters or name in (*STATISTICS, "p", "I"):
            return set()
        arguments, places, start = divided(self.items[self.at + 1 : end], ","), set[int](), self.at + 1
        signature = next((one for one in self.vocabulary.parameters[name] if len(one) == len(arguments)), ())
        for parameter, argument in zip(signature, arguments, strict=False):
            key, *values = divided(argument, "=")
            if any(map(is_event, [key, *values])) or len(values) > 1:
                return set()
            if values and self.parsed(key) != sym(parameter):
                return set()
            if values:
                places.update(range(start, start + len(key) + 1))
            start += len(argument) + 1
        return places

    def conditioned(self, base: str, start: int) -> bool:
        """A name with an event in its subscript or its brackets, such as `f(x|y)`. Its base has been taken."""
        script = self.peek(1).parts if self.peek().text == "_" else []
        subscripted = is_event(script[1:-1] if script and script[0].text in BRACKETS else script)
        self.at = start
        found = self.name()
        if found and unprimed(found[0]) in self.vocabulary.barred and self.event_follows():
            bars = {place for place in outermost(self.items, self.at + 1) if self.items[place].text == "|"}
            self.items = [replace(item, text=",") if k in bars else item for k, item in enumerate(self.items)]
        elif found and (places := self.keywords(found[0])):
            self.items = [item for k, item in enumerate(self.items) if k not in places]
        elif found and (subscripted or self.event_follows()):
            if self.event_follows():
                self.skip_brackets()
            self.verbatim("indicator" if base in ("I", "chi") else "given", start)
            return True
        self.at = start
        return False

    def statistic(self, base: str, marks: list[str], plain: bool, start: int) -> bool:
        """Take an expectation, a variance or a chance, if that is what the base just taken stands for."""
        after = self.at
        scripts = self.scripts()
        following = self.peek().parts[0] if self.peek().parts else END
        bracket = following.text in BRACKETS
        event = self.event_follows()
        if plain and len(base) == 1:
            timed = "_" not in scripts or "t" in spelled(scripts["_"]) or bracket or following.text == r"\sum"
            operator = (base in self.vocabulary.operators and timed) or (base != "V" and event)
        elif len(base) > 1:
            in_word = base == "Pr" and not scripts and following.text.islower() and is_letter(following)  # "Price"
            operator = base in self.vocabulary.operators and not (in_word and not following.gap)
        elif "mathbb" in marks or (base == "E" and not marks):
            operator = True
        else:  # a bold, curly or upright letter is often only a name
            operator = event or following.text in ("[", r"\{") or (base == "E" and bracket)
            operator = operator and (base != "P" or event or following.text == r"\{")
        if not operator or not (self.operand_follows() or self.peek().text in OPENERS):
            self.at = after
            return False
        power = scripts.pop("^") if "^" in scripts and spelled(scripts["^"]).isdigit() else None
        kind = STATISTICS[base]
        if kind != "Pr":
            kind += "".join(mark + self.script_text(scripts[mark]) for mark in "_^" if mark in scripts)
        self.applied(kind, start)
        if power:
            self.power(power, self.items[start])
        return True
