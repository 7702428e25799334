"""From a scanner's tokens to a tree, by the grammar in `formula.lark`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from lark import Lark, Token, Tree
from lark.exceptions import UnexpectedToken
from lark.lexer import Lexer

from flexsym.core.errors import ReadError
from flexsym.kernel.terms import Node
from flexsym.syntax.building import Builder
from flexsym.syntax.claim_forms import with_conditions
from flexsym.syntax.tokens import MAX_DEPTH, MAX_NESTING, Attempt


class _Fed(Lexer):
    """The scanners feed the parser, so it needs no lexer of its own."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, *state: Any) -> Iterator[Token]:  # type: ignore[override]
        return iter(())


@cache
def _parser() -> Lark:
    return Lark.open_from_package(__package__, "formula.lark", parser="lalr", lexer=_Fed)


def _parse(source: str, tokens: list[Token]) -> Tree[Token]:
    parser, opened = _parser().parse_interactive(""), []
    for item in tokens:
        if item.type in ("OPEN", "BEGIN", "AT"):
            opened.append(item)
        if len(opened) > MAX_NESTING:
            raise ReadError(f"brackets nest more than {MAX_NESTING} deep", source, item.start_pos or 0)
        try:
            parser.feed_token(item)
        except UnexpectedToken as error:
            shown = source[item.start_pos : item.end_pos]
            reason = f"{shown} cannot stand here" if shown else "something is missing here"
            if item.type in ("RELATION", "END") and "DIFFERENTIAL" in error.expected:
                reason = "the integral needs its differential, as in dt"
            raise ReadError(reason, source, item.start_pos or 0) from None
        if item.type in ("CLOSE", "END") and opened:
            opened.pop()
    try:
        return parser.feed_eof()  # type: ignore[no-any-return]
    except UnexpectedToken:
        if opened:
            raise ReadError("this bracket is never closed", source, opened[-1].start_pos or 0) from None
        raise ReadError("the formula ends too soon", source, len(source.rstrip())) from None


def _well_formed(root: Node, source: str) -> Node:
    """Refuse what the grammar lets through: stray lists, relations used as numbers, and towers."""
    stack = [(root, 0, root.is_statement)]
    while stack:
        node, depth, wanted = stack.pop()
        position = node.span[0] if node.span else 0
        if depth > MAX_DEPTH:
            raise ReadError(f"the formula is more than {MAX_DEPTH} operations deep", source, position)
        if node.op == "given":
            raise ReadError("a lone bar stands only in Pr[A | B], E[X | B] or Var[X | B]", source, position)
        if node.op == "tuple":
            raise ReadError("a list cannot stand here", source, position)
        if node.is_statement != wanted:
            raise ReadError("a relation is needed here" if wanted else "a relation is not a number", source, position)
        logical = node.op in ("and", "or", "not", "forall", "Pr")
        stack += [(arg, depth + 1, logical or (node.op == "cases" and k % 2 == 1)) for k, arg in enumerate(node.args)]
    return root


def _built(tree: Tree[Token] | Token, builder: Builder) -> Any:
    """Each rule of the grammar is the builder's method of that name."""
    if isinstance(tree, Token):
        return tree
    return getattr(builder, tree.data)(*[_built(child, builder) for child in tree.children])


def build(tokens: list[Token], attempt: Attempt) -> Node:
    if not tokens:
        raise ReadError("the formula is empty")
    if attempt.vocabulary.random and not attempt.vocabulary.manuscript:
        tokens = with_conditions(tokens)
    node = _built(_parse(attempt.source, tokens), Builder(attempt))
    if attempt.vocabulary.manuscript and node.has("tuple"):
        node = node.rewrite(
            lambda part: replace(part, op="opaque", value="vector list") if part.op == "tuple" else part
        )
    return _well_formed(node, attempt.source)
