import ast
import re
from pathlib import Path

import pytest

import flexsym

ROOT = Path(__file__).parents[2]
LAYERS = ["core", "reading", "proving", "repairing", "calculus", "solving", "auditing", "display", "commands", "cli"]


def imports(path):
    """Each module of this project that a file imports, and whether that happens only inside a function."""
    tree = ast.parse(path.read_text("utf-8"))
    lazy = {id(node) for scope in ast.walk(tree) if isinstance(scope, ast.FunctionDef) for node in ast.walk(scope)}
    for node in ast.walk(tree):
        names = (
            [node.module or ""]
            if isinstance(node, ast.ImportFrom)
            else [a.name for a in node.names]
            if isinstance(node, ast.Import)
            else []
        )
        yield from ((name.split("."), id(node) in lazy) for name in names if re.match(r"(flexsym|derivations)\b", name))


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_the_engine_imports_downwards(layer):
    paths = list((ROOT / "flexsym" / layer).rglob("*.py"))
    assert paths
    for path in paths:
        for parts, lazy in imports(path):
            assert parts[0] == "flexsym" and len(parts) > 1, path
            assert LAYERS.index(parts[1]) <= LAYERS.index(layer) or (lazy and parts[1] == "display"), (path, parts)


def test_a_paper_uses_only_public_names_and_states_no_verdict():
    for path in (ROOT / "derivations").rglob("*.py"):
        own = ["derivations", path.relative_to(ROOT).parts[1]]
        assert all(parts == ["flexsym"] or parts[:2] == own for parts, _ in imports(path)), path
        assert not re.search(r"\b(Finding|Verdict)\b", path.read_text("utf-8")), path


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert all(getattr(flexsym, name) is not None for name in flexsym.__all__)
    assert [name for name in flexsym.__all__ if not re.search(rf"`{name}\b", page)] == []
