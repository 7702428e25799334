"""A manuscript's operators that range over a variable: sums, integrals, limits and extrema."""

from __future__ import annotations

from dataclasses import replace

from flexsym.kernel.functions import FUNCTIONS
from flexsym.kernel.terms import RELATIONS, Node, sym
from flexsym.syntax.cursor import Cursor
from flexsym.syntax.glyphs import (
    END,
    Glyph,
    closing,
    divided,
    group,
    holds,
    made,
    outermost,
    spelled,
    written,
)
from flexsym.syntax.operands import EXTREMA, OperandScanner, nearing


class RangeScanner(OperandScanner):
    def over(self, word: str, scripts: dict[str, Glyph], start: int) -> None:
        """Take the operand of an operator whose range the prover does not know, and emit both as opaque."""
        first = self.at
        variables = self.bound(scripts["_"]) if "_" in scripts else set()
        if not variables and word in EXTREMA:
            variables = {name for name, _ in self.names_in(self.items[self.at :])}
        self.at = self.reach(variables)
        body = self.parsed(self.since(first))
        if body is None or "lim" in word:
            self.verbatim(word, start)
            return
        kind = word + "".join(mark + "{" + written(scripts[mark].parts) + "}" for mark in "_^" if mark in scripts)
        symbols = self.symbols([scripts[mark] for mark in "_^" if mark in scripts])
        self.emit("NODE", Node("opaque", (body, *symbols), kind), self.items[start])

    def extremum(self, glyph: Glyph) -> bool:
        r"""`\max_x f`, `\arg\min`, `\sup` and `\lim`. `\max(a, b)` is a function."""
        start = self.at
        word, length = self.operator_word()
        word = word.lower() if word in ("Max", "Min") else word
        if word not in EXTREMA:
            self.at = start
            return False
        self.at += length
        scripts = self.scripts()
        held = self.peek().inside or self.items[self.at :]
        if word in FUNCTIONS and not scripts and (holds(held[1:], ",") or holds(self.peek().inside, ",")):
            self.at = start
            return False
        if not (word == "lim" and "_" in scripts and self.limit(scripts["_"], start)):
            self.over(word, scripts, start)
        return True

    def limit(self, script: Glyph, start: int) -> bool:
        if not (found := nearing(script)):
            return False
        variable, value, side = self.parsed(found[0]), self.parsed(found[1]), found[2]
        if variable is None or value is None or variable.op != "sym":
            return False
        end = self.reach({variable.value})
        body = self.parsed(self.items[self.at : end])
        if body is None:
            return False
        self.at = end
        kind = "lim" if value.has("const") and not value.free and "infty" in spelled(script) else "lim" + side
        self.emit("NODE", Node("opaque", (body, variable, value), kind), self.items[start])
        return True

    def sum_limits(self, scripts: dict[str, Glyph]) -> tuple[list[Glyph], list[Glyph]] | None:
        """A sum's `i = 1` and its `n`, where its scripts are plain."""
        items = divided(scripts["_"].parts, ",") if "_" in scripts and "^" not in scripts else []
        if len(items) == 3 and holds(items[0], "=") and holds(items[1], r"\dots") and len(items[1]) == 1 and items[2]:
            scripts = {"_": group(items[0]), "^": group(items[2])}  # t = 1, ..., T
        if "_" not in scripts or holds(scripts["_"].parts, ",", "!=", r"\in"):
            return None
        low, high = scripts["_"], scripts["^"].parts if "^" in scripts else []
        sides = divided(low.parts, *RELATIONS)
        signs = [item.text for item in low.parts if item.text in RELATIONS]
        index = self.parsed(sides[1] if len(sides) == 3 else sides[0])
        if index is None or index.op != "sym":
            return None
        if len(upper := divided(high, "=")) == 2 and self.parsed(upper[0]) == index:  # from t = 0 to t = n
            high = upper[1]
        if signs == ["="] and high:
            return low.parts, high
        if not signs and high:
            return [*low.parts, *made("= 0" if self.attempt.either("start") else "= 1", low)], high
        if signs == [">="] and (high or spelled(group(sides[1] or [END])).isdigit()):
            return [*sides[0], *made("=", low), *sides[1]], high or made(r"\infty", low)
        if signs == ["<=", "<="] and not high:
            return [*sides[1], *made("=", low), *sides[0]], sides[2]
        return None

    def ranged(self, glyph: Glyph) -> None:
        start = self.at - 1
        scripts = self.scripts()
        if glyph.text == r"\int":
            self.integral(scripts, start)
            return
        limits = self.sum_limits(scripts)
        if limits is None:
            self.over(glyph.text[1:], scripts, start)
            return
        self.emit("RANGE", "sum" if glyph.text == r"\sum" else "product", glyph)
        self.block(scripts["_"], limits[0])
        self.block(scripts.get("^", scripts["_"]), limits[1])
        end = self.reach(self.bound(group(limits[0])))
        if end > self.reach(set()) and not self.attempt.either("reach"):  # its index stands in a later term too
            body, self.at = self.items[self.at : end], end
            self.block(group(body))

    def integral(self, scripts: dict[str, Glyph], start: int) -> None:
        """An integral is opaque unless it has both limits, and a differential of a name."""
        first = self.at
        ending = self.last_differential()
        low = scripts["_"].inside if "_" in scripts else []
        if ending and low[2:] and (spelled(low[0]), low[1].text) == (ending[1], "="):  # from i = 0 to 1, in i
            self.items = [replace(item, inside=low[2:]) if item is scripts["_"] else item for item in self.items]
        if len(scripts) == 2 and (ending is None or ending[1]) and self.has_differential():
            self.at = start + 1
            super().ranged(self.items[start])
            return
        self.at = ending[2] if ending else self.reach(set())
        body = self.parsed(self.items[first : ending[0]]) if ending and ending[1] and not scripts else None
        if body and ending:
            self.emit("NODE", Node("opaque", (body, sym(ending[1])), "int"), self.items[start])
        else:
            self.verbatim("int", start)

    def has_differential(self) -> bool:
        rest = divided(self.items[self.at :], *RELATIONS)[0]
        return any("d" in spelled(item) for item in rest if item.text in ("d", "{}"))

    def last_differential(self) -> tuple[int, str, int] | None:
        """Where the differential of the integral that starts here starts, its name if it has one, and its end."""
        cursor, depth, found = Cursor(self.attempt, self.items), 0, None
        for place in outermost(self.items, self.at):
            item, cursor.at = self.items[place], place
            if item.text in RELATIONS or (found and item.text in ("+", "-", r"\int")):
                break
            if item.text == r"\int":
                depth += 1
            elif self.items[place - 1].text not in (r"\mathrm", r"\text") and (kind := cursor.dee()):
                name = cursor.name() or (cursor.held(0, []) if cursor.peek().text == "{}" else None)
                bracket = cursor.peek().text in ("(", "[") and (kind == "sure" or "d" not in self.vocabulary.names)
                if depth and name:
                    depth -= 1
                elif name or bracket:
                    end = closing(self.items, cursor.at) if bracket else None
                    measure = name and end and self.vocabulary.is_function(name[0])
                    plain = name[0] if name and (measure or not end or name[0].islower()) else ""
                    found = place, plain, end + 1 if end and (measure or not plain) else cursor.at
        return found

    def stieltjes(self) -> bool:
        """Whether an integral ends here with `dF(x)`. It is put back as `F'(x) dx`."""
        if self.integrals[-1:] != [len(self.bars)]:
            return False
        start = self.at
        name = self.name() if self.dee() else None
        opener, self.at = self.at, start
        if not name or not self.vocabulary.is_function(name[0]) or self.peek(opener - start).text != "(":
            return False
        end = closing(self.items, opener) or opener
        variable = self.parsed(self.items[opener + 1 : end])
        if variable is None or variable.op != "sym":
            self.refuse("this differential is not of one variable", self.peek())
        self.dee()
        function, last = self.items[self.at : opener], self.items[end]
        self.at = start
        differential = [Glyph(r"\partial", last.end, last.end), *self.items[opener + 1 : end]]
        self.put(
            end + 1 - start, [*function, *made("'", self.items[opener]), *self.items[opener : end + 1], *differential]
        )
        return True
