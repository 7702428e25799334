"""Each public name exists, is in the manual, and has a docstring with an example that a user can paste."""

import ast
import builtins
import doctest
import re
from pathlib import Path

import pytest

import flexsym
from flexsym.api import EXPORTS

ROOT = Path(__file__).parents[2]
USERS_NAMES = {*flexsym.__all__, *vars(builtins), "sp", "np"}  # those that docs/python.md tells a user to import


def definition(name):
    """The statement that defines a public name, and its docstring. That of a type alias is the string after it."""
    body = ast.parse((ROOT / f"{EXPORTS[name].replace('.', '/')}.py").read_text("utf-8")).body
    for node, following in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name == name:
            return node, ast.get_docstring(node) or ""
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            return node, following.value.value if isinstance(following, ast.Expr) else ""
    pytest.fail(f"{EXPORTS[name]} does not define {name}")


def undefined_names(source):
    used, defined = set(), set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Name):
            (used if isinstance(node.ctx, ast.Load) else defined).add(node.id)
        elif isinstance(node, ast.alias):
            defined.add(node.asname or node.name)
        elif isinstance(node, ast.arg):
            defined.add(node.arg)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler):
            defined.add(node.name)
    return used - defined


def test_undefined_names_are_found():
    assert undefined_names("import a as b\nc = [d for d in e]\ndef f(g): return b + c + g + h") == {"e", "h"}


def test_every_public_name_exists_and_is_in_the_manual():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert all(getattr(flexsym, name) is not None for name in flexsym.__all__)
    assert [name for name in flexsym.__all__ if not re.search(rf"`{name}\b", page)] == []


@pytest.mark.parametrize("name", flexsym.__all__)
def test_a_public_name_has_an_example_that_a_user_can_paste(name):
    """pytest runs the examples of functions and classes as doctests. Those of aliases are run here."""
    node, docstring = definition(name)
    examples = doctest.DocTestParser().get_examples(docstring)
    assert docstring and not docstring.startswith(">>>"), "say first what it is"
    assert any(example.want for example in examples), "add an example that shows a result"
    assert "+SKIP" not in docstring
    assert undefined_names("".join(example.source for example in examples)) - USERS_NAMES == set()
    if isinstance(node, ast.Assign):
        test = doctest.DocTestParser().get_doctest(docstring, {name: getattr(flexsym, name)}, name, None, 0)
        assert doctest.DocTestRunner().run(test).failed == 0
