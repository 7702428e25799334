"""The Python names of a draft's symbols, and the lines that declare them.

No text of the draft reaches the code but through `Identifiers`, which keeps only ASCII letters, digits and underscores.
"""

from __future__ import annotations

import builtins
import keyword
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from flexsym.drafts.draft_laws import DRAWN
from flexsym.syntax.symbolic import SYMPY_FUNCTIONS

FROM_SYMPY = frozenset(
    {
        *(function.__name__ for function in SYMPY_FUNCTIONS.values()),
        *("Derivative", "Function", "IndexedBase", "Integer", "Integral", "Matrix", "Piecewise", "Product", "Rational"),
        *("Subs", "Sum", "And", "Or", "Not", "Eq", "Ne", "dsolve", "hessian", "idiff", "lambdify", "limit", "nsolve"),
        *("oo", "series", "solve", "sqrt", "symbols"),
    }
)
FROM_FLEXSYM = frozenset({"compare", "optimise", "relation", "unchecked", "substitute", "table", "typeset"})
_OWN = """sp Decimal paper model derived printed condition small value cost profit cost_of profit_of solver data best
plan rows symbol lower higher changes numbers key at_optimum at_root evaluated beside"""
_RESERVED = FROM_SYMPY | FROM_FLEXSYM | {*keyword.kwlist, *keyword.softkwlist, *dir(builtins), *_OWN.split()}
_NUMBERED = re.compile(r"(?:values|base)[0-9]*|.*_value")  # further names that the code makes for itself
_SIGNS = {"+": "_plus_", "-": "_minus_", "*": "_star", "'": "_prime"}
_LONGEST = 40  # characters in a name


class Declared(NamedTuple):
    name: str  # as SymPy prints it
    options: str  # the keywords of `symbols`


def _cleaned(text: str) -> str:
    words = re.findall("[A-Za-z0-9]+", "".join(_SIGNS.get(letter, letter) for letter in text))
    name = "_".join(words)[:_LONGEST]
    return name if name[:1].isalpha() else f"x{name}"


def words_in(code: str) -> set[str]:
    """The names that some code uses, apart from attributes and what stands in strings and comments."""
    bare = re.sub(r'""".*?"""|"(?:[^"\\\n]|\\.)*"|#.*', "", code)
    return set(re.findall(r"(?<![\w.])[A-Za-z_]\w*", bare))


class Identifiers:
    """`options` gives the assumptions of a symbol, by its name in the draft."""

    def __init__(self, options: Callable[[str], str]) -> None:
        self._options = options
        self._taken = set(_RESERVED)
        self._of: dict[tuple[str, str], str] = {}
        self._declared: dict[str, Declared] = {}

    def fresh(self, stem: str) -> str:
        """A name that nothing else has."""
        name = _cleaned(stem)
        while name in self._taken or _NUMBERED.fullmatch(name):
            name += "_"
        self._taken.add(name)
        return name

    def _identifier(self, kind: str, name: str, options: str) -> str:
        if (kind, name) not in self._of:
            identifier = self._of[kind, name] = self.fresh(name)
            shown = identifier.rstrip("_")
            if any(other.name == shown for other in self._declared.values()):
                shown = identifier
            self._declared[identifier] = Declared(shown, options)
        return self._of[kind, name]

    def symbol(self, name: str) -> str:
        return self._identifier("symbol", name, "real=True" if name.endswith(DRAWN) else self._options(name))

    def function(self, name: str) -> str:
        return self._identifier("function", name, "cls=Function, real=True")

    def sequence(self, name: str) -> str:
        sign = "positive" if "positive" in self._options(name) else "real"
        return self._identifier("sequence", name, f"cls=IndexedBase, {sign}=True")

    def shown(self, identifier: str) -> str:
        """The name under which SymPy and the solver know a declared identifier."""
        return self._declared[identifier].name

    def declarations(self, used: Iterable[str]) -> list[str]:
        """One line for each kind of symbol among these identifiers."""
        wanted, groups = set(used), defaultdict(list)
        for identifier, declared in self._declared.items():
            if identifier in wanted:
                groups[declared.options].append(identifier)
        lines = []
        for options in sorted(groups, key=lambda text: ("cls" in text, text)):
            for start in range(0, len(groups[options]), 8):
                group = groups[options][start : start + 8]
                lines.append(f'{", ".join(group)} = symbols("{" ".join(map(self.shown, group))}", {options})')
        return lines


def imports(code: str) -> list[str]:
    """The lines that import what some code uses."""
    used = words_in(code)
    whole = {"Decimal": "from decimal import Decimal", "sp": "import sympy as sp"}
    lines = [line for name, line in whole.items() if name in used]
    for module, offered in (("sympy", FROM_SYMPY), ("flexsym", FROM_FLEXSYM)):
        if wanted := sorted(used & offered):
            listed = ", ".join(wanted)
            lines.append(f"from {module} import " + (listed if len(listed) < 80 else f"({listed})"))
    return lines
