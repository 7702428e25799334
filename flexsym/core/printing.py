"""A term as LaTeX, which the reader takes back unchanged in meaning. Plain text is printed in `kernel/text.py`."""

import re
from itertools import repeat

from flexsym.core import names
from flexsym.core.names import name_latex
from flexsym.kernel.terms import ENDLESS, OPTIMA, RANGES, RELATIONS, Node, sym
from flexsym.kernel.text import (
    ATOM,
    POWER,
    PRODUCT,
    RELATION,
    SUM,
    decimal,
    precedence,
    repeated_derivative,
    signed_terms,
)

_LATEX_RELATION = {"!=": r"\ne", "<=": r"\le", ">=": r"\ge", "~": r"\approx"}
_FENCES = {"abs": ("|", "|"), "floor": (r"\lfloor ", r"\rfloor"), "ceil": (r"\lceil ", r"\rceil")}
_PREFIX_KIND = re.compile(r"max|min|sup|inf|arg|sum|prod|p?lim|int|diff|derivative")  # opaque kinds that reach on
_LATEX_FUNCTION = {
    **{
        op: "\\" + op
        for op in ("exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "Gamma")
    },
    **{"log": r"\ln", "asin": r"\arcsin", "acos": r"\arccos", "atan": r"\arctan"},
    **{"normal_pdf": r"\phi", "normal_cdf": r"\Phi"},
}


def _precedence(node: Node) -> int:
    """As in plain text, except where LaTeX writes a call as an operator or a power."""
    if node.op == "boxed":
        return _precedence(node.args[0])
    if node.op in (*RANGES, "diff", "derivative"):
        return SUM
    if node.op == "opaque":
        return SUM if _PREFIX_KIND.match(node.value) else POWER if node.value in ("vector transpose", "d") else ATOM
    if node.op == "at" and not _primed(node):
        return POWER
    return POWER if node.op in ("exp", "factorial") else precedence(node)


def _latex(node: Node, level: int) -> str:
    return rf"\left({to_latex(node)}\right)" if _precedence(node) < level else to_latex(node)


def _product(factors: tuple[Node, ...]) -> str:
    text = ""
    for factor in factors:
        part = _latex(factor, POWER if factor.op == "mul" else PRODUCT)
        clash = part[0].isdigit() or (text[-1:].isdigit() and part.startswith(r"\frac"))
        if text:
            text += r" \cdot " if clash else " "
        text += part
    return text


def _is_chain(links: tuple[Node, ...]) -> bool:
    joined = (one.args[1] == other.args[0] for one, other in zip(links, links[1:], strict=False))
    return bool(links) and all(link.op in RELATIONS for link in links) and all(joined)


def _call(node: Node) -> str:
    """Each dot that ends a function's subscript stands for an index, which is one of its first arguments."""
    base, subscript, marks = names.split(node.value)
    own = subscript.rstrip(".")
    count = len(subscript) - len(own)
    indices, args = (", ".join(map(to_latex, part)) for part in (node.args[:count], node.args[count:]))
    return rf"{name_latex(names.join(base, own, marks) if count else node.value, indices)}\left({args}\right)"


def _primed(node: Node) -> str:
    """`f'(a)`, if that is what this value of a derivative was read from."""
    if node.args[0].op != "diff" or node.value.rstrip("z") != "u":
        return ""
    call, order = repeated_derivative(node.args[0])
    if call.op != "apply" or call.args != (sym(node.value),) or node.args[0].value != node.value:
        return ""
    return _call(Node("apply", node.args[1:], "_".join([call.value, *repeat("prime", order)])))


def _opaque(node: Node) -> str:
    kind, _, source = node.value.partition(": ")
    if source or kind == "dots":
        return source or r"\cdots"
    body, *rest = node.args
    others, listed = list(map(to_latex, rest)), ", ".join(map(to_latex, node.args))
    match kind:
        case "vector":
            return listed
        case "vector list":
            return rf"\left({listed}\right)"
        case "vector transpose":
            return rf"{{{_latex(body, ATOM)}}}^{{\top}}"
        case "d":
            return rf"\mathrm{{d}}{_latex(body, ATOM)}"
        case "Delta":
            return rf"\Delta\left({listed}\right)"
        case "O":
            return rf"\mathcal{{O}}\left({listed}\right)"
        case "lim" | "lim+" | "lim-":
            side = f"^{kind[3:]}" if kind[3:] else ""
            return rf"\lim_{{{others[0]} \to {others[1]}{side}}} {_latex(body, PRODUCT)}"
        case "int":
            return rf"\int {_latex(body, PRODUCT)} \,\mathrm{{d}}{others[0]}"
        case "diff":
            return rf"\frac{{\partial}}{{\partial {others[0]}}}\left({to_latex(body)}\right)"
        case "at":
            return rf"\left.{to_latex(body)}\right|_{{{'='.join(others)}}}"
        case "point":
            return rf"{to_latex(body)}\left({', '.join(others)}\right)"
    if _PREFIX_KIND.match(kind):
        return f"{operator_latex(kind)} {_latex(body, PRODUCT)}"
    return rf"{operator_latex(kind)}\left[{listed}\right]"


def operator_latex(kind: str) -> str:
    """The operator of an opaque term, with its scripts."""
    word = re.split("[_^]", kind)[0]
    if word in ("max", "min", "sup", "inf", "sum", "prod", "Pr", "Delta"):
        return "\\" + kind
    return (r"\mathbb{E}" if word == "E" else rf"\operatorname{{{word}}}") + kind.removeprefix(word)


def _bound_form(node: Node) -> str:
    """A limit or an optimum."""
    body, x = node.args[0], name_latex(node.value)
    if node.op in OPTIMA:
        if body.op == "cases" and len(body.args) == 2:
            body, x = body.args[0], to_latex(body.args[1])
        operator = rf"\arg\{node.op[3:]}" if node.op.startswith("arg") else "\\" + node.op[:3]
        return f"{operator}_{{{x}}} {_latex(body, PRODUCT)}"
    place, side = node.args[1:3]
    mark = "" if place in ENDLESS else {1: "^{+}", -1: "^{-}"}.get(side.value, "")
    nearing = rf"{x} \to {_latex(place, ATOM) if mark else to_latex(place)}{mark}"
    if node.op == "limit":
        return rf"\lim_{{{nearing}}} {_latex(body, PRODUCT)}"
    claim = rf"{to_latex(body)} \to {to_latex(node.args[3])}" if node.op == "tends" else to_latex(body)
    return rf"{claim} \text{{ as }} {nearing}"


def to_latex(node: Node) -> str:
    op, args, value = node.op, node.args, node.value
    listed = ", ".join(map(to_latex, args)) if op in ("index", "min", "max") else ""
    match op:
        case "num":
            sign = "-" if value < 0 else ""
            return decimal(value) or sign + rf"\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"
        case "sym":
            return name_latex(value)
        case "rootof":
            return rf"\text{{{node}}}"
        case "boxed":
            return rf"\boxed{{{to_latex(args[0])}}}"
        case "const":
            return {"e": "e", "pi": r"\pi", "inf": r"\infty"}[value]
        case "add":
            return signed_terms(node, _latex)
        case "neg":
            return "-" + _latex(args[0], PRODUCT)
        case "mul":
            return _product(args)
        case "div" | "binomial":
            return rf"\{'frac' if op == 'div' else 'binom'}{{{to_latex(args[0])}}}{{{to_latex(args[1])}}}"
        case "pow":
            base = _latex(args[0], ATOM)
            return f"{{{base}}}^{{{to_latex(args[1])}}}" if "^" in base[-4:] else f"{base}^{{{to_latex(args[1])}}}"
        case "exp":
            return rf"\mathrm{{e}}^{{{to_latex(args[0])}}}"
        case "sqrt":
            return rf"\sqrt{{{to_latex(args[0])}}}"
        case "factorial":
            return _latex(args[0], ATOM) + "!"
        case "abs" | "floor" | "ceil":
            return rf"\left{_FENCES[op][0]}{to_latex(args[0])}\right{_FENCES[op][1]}"
        case "min" | "max":
            return rf"\{op}\left\{{{listed}\right\}}"
        case "sum" | "product":
            low, high = to_latex(args[1]), to_latex(args[2])
            term = _latex(args[0], SUM if args[0].op in RANGES else PRODUCT)
            return rf"\{op[:4]}_{{{name_latex(value)}={low}}}^{{{high}}} {term}"
        case "integral":
            low, high = to_latex(args[1]), to_latex(args[2])
            return rf"\int_{{{low}}}^{{{high}}} {_latex(args[0], PRODUCT)} \,\mathrm{{d}}{name_latex(value)}"
        case "diff":
            body, order = repeated_derivative(node)
            times = f"^{{{order}}}" if order > 1 else ""
            below = rf"\partial {name_latex(value)}{times}"
            if body.op == "sym":
                return rf"\frac{{\partial{times} {to_latex(body)}}}{{{below}}}"
            return rf"\frac{{\partial{times}}}{{{below}}}\left({to_latex(body)}\right)"
        case "at" if primed := _primed(node):
            return primed
        case "at":
            return rf"\left.{to_latex(args[0])}\right|_{{{name_latex(value)}={to_latex(args[1])}}}"
        case "apply":
            return _call(node)
        case "matrix":
            lines = (" & ".join(map(to_latex, args[k : k + value[1]])) for k in range(0, len(args), value[1]))
            return r"\begin{pmatrix} " + r" \\ ".join(lines) + r" \end{pmatrix}"
        case "opaque":
            return _opaque(node)
        case "limit" | "eventually" | "tends" | "argmin" | "argmax" | "minimum" | "maximum":
            return _bound_form(node)
        case "E" | "Var" | "Pr":
            return rf"{operator_latex(op)}\left[{to_latex(args[0])}\right]"
        case "derivative":
            function, x, count = map(to_latex, args)
            return rf"\frac{{\partial^{{{count}}}}}{{\partial {x}^{{{count}}}}}\left({function}\right)"
        case "drawn" if not args[1:]:
            return rf"{to_latex(args[0])} \text{{ {value}}}"
        case "drawn":
            return rf"{to_latex(args[0])} \sim \operatorname{{{value}}}({', '.join(map(to_latex, args[1:]))})"
        case "convex" | "concave" | "increasing" | "decreasing":
            return rf"{to_latex(args[0])} \text{{ is {op} in }} {', '.join(map(to_latex, args[1:]))}"
        case "index":
            return name_latex(value, listed)
        case "cases":
            rows = [
                to_latex(result) + " & " + (to_latex(when) if when.args else r"\text{otherwise}")
                for result, when in zip(args[::2], args[1::2], strict=True)
            ]
            return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"
        case "and" if _is_chain(args):
            return to_latex(args[0]) + "".join(to_latex(link).removeprefix(to_latex(link.args[0])) for link in args[1:])
        case "and" | "or":
            return rf" \text{{ {op} }} ".join(_latex(arg, RELATION) for arg in args) or str(node)
        case "not":
            return rf"\neg\left({to_latex(args[0])}\right)"
        case "integer":
            return to_latex(args[0]) + r" \in \mathbb{Z}"
        case "converges":
            return to_latex(args[0]) + r" \text{ converges}"
        case "forall":
            return rf"{to_latex(args[0])} \quad \forall {name_latex(value)}"
    if op in RELATIONS:
        return f"{to_latex(args[0])} {_LATEX_RELATION.get(op, op)} {to_latex(args[1])}"
    return _LATEX_FUNCTION.get(op, rf"\operatorname{{{op}}}") + rf"\left({to_latex(args[0])}\right)"
