"""The shape of the engine: which folder may import which, and what its modules may be called."""

import ast
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

import pytest

import flexsym

ROOT = Path(__file__).parents[2]
FOLDERS = [
    "kernel",
    "core",
    "syntax",
    "reductions",
    "prover",
    "repairs",
    "calculus",
    "bounds",
    "solvers",
    "audits",
    "manuscripts",
    "drafts",
    "display",
    "generation",
    "cli",
]


class Import(NamedTuple):
    parts: list[str]
    lazy: bool  # inside a function
    for_types: bool  # under `if TYPE_CHECKING`


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in sorted((ROOT / "flexsym").rglob("*.py"))}


def imports_in(node, lazy=False, for_types=False):
    if isinstance(node, ast.Import):
        yield from (Import(alias.name.split("."), lazy, for_types) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0, "imports are absolute"
        for alias in node.names:
            module = f"{node.module}.{alias.name}"
            yield Import((module if module in MODULES else node.module).split("."), lazy, for_types)
    for child in ast.iter_child_nodes(node):
        guarded = isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING") and child in node.body
        yield from imports_in(child, lazy or isinstance(node, ast.FunctionDef), for_types or guarded)


def imports(path):
    return list(imports_in(ast.parse(path.read_text("utf-8"))))


def own_imports(path):
    return [found for found in imports(path) if found.parts[0] in ("flexsym", "derivations")]


def files(folder):
    paths = sorted((ROOT / "flexsym" / folder).rglob("*.py"))
    assert paths
    return paths


def is_a_result_showing_itself(path, found):
    return found.lazy and found.parts[:2] == ["flexsym", "display"] and path.relative_to(ROOT).parts[1] != "display"


def test_imports_are_found_wherever_they_stand():
    source = (
        "import a.b\nif TYPE_CHECKING:\n from c import d\nelse:\n import e\ndef f():\n from flexsym.core import names"
    )
    assert list(imports_in(ast.parse(source))) == [
        (["a", "b"], False, False),
        (["c"], False, True),
        (["e"], False, False),
        (["flexsym", "core", "names"], True, False),
    ]


def test_every_folder_has_a_place_in_the_order():
    assert {name.split(".")[1] for name in MODULES if name.count(".") > 1} == set(FOLDERS)


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_from_those_above_it(folder):
    allowed = [["flexsym", name] for name in FOLDERS[: FOLDERS.index(folder) + 1]]
    if folder == "cli":
        allowed.append(["flexsym"])  # for the version
    upwards = [
        (module_name(path), ".".join(found.parts))
        for path in files(folder)
        for found in own_imports(path)
        if found.parts[:2] not in allowed and (folder == "kernel" or not is_a_result_showing_itself(path, found))
    ]
    assert upwards == []


def test_no_files_import_each_other():
    graph = {
        name: {
            ".".join(found.parts)
            for found in own_imports(path)
            if not found.for_types and not is_a_result_showing_itself(path, found)
        }
        for name, path in MODULES.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail("a cycle of imports: " + " <- ".join(error.args[1]))


def test_the_kernel_imports_no_computer_algebra_and_no_floating_point_library():
    used = {found.parts[0] for path in files("kernel") for found in imports(path)}
    assert used - set(sys.stdlib_module_names) <= {"flexsym", "flint", "z3"}


def test_importing_the_kernel_loads_nothing_slow():
    code = f"import sys, {', '.join(map(module_name, files('kernel')))}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "flexsym.kernel.balls" in loaded
    assert {"sympy", "scipy", "numpy", "z3"}.isdisjoint(loaded)


def names_proved(node):
    return isinstance(node, ast.Attribute) and ast.unparse(node).endswith("Verdict.PROVED")


def makes_proved(source):
    """Whether `proved` stands anywhere but in a comparison or as the key of a table."""
    nodes = list(ast.walk(ast.parse(source)))
    harmless = [key for node in nodes if isinstance(node, ast.Dict) for key in node.keys]
    harmless += [part for node in nodes if isinstance(node, ast.Compare) for part in ast.walk(node)]
    return any(names_proved(node) and node not in harmless for node in nodes) or 'Verdict("proved")' in source


def test_only_one_file_makes_a_verdict_proved():
    assert makes_proved("found.verdict = Verdict.PROVED if sure else Verdict.UNDECIDED")
    makers = [name for name, path in MODULES.items() if makes_proved(path.read_text("utf-8"))]
    assert makers == ["flexsym.prover.verdicts"]


def test_no_folder_takes_a_public_name():
    """Importing `flexsym.audit` would replace the function of that name."""
    assert {name.split(".")[1] for name in MODULES if "." in name}.isdisjoint(flexsym.__all__)


def test_a_paper_uses_only_public_names_and_states_no_verdict():
    for path in (ROOT / "derivations").rglob("*.py"):
        own = ["derivations", path.relative_to(ROOT).parts[1]]
        assert all(found.parts == ["flexsym"] or found.parts[:2] == own for found in own_imports(path)), path
        assert not re.search(r"\b(Finding|Verdict)\b", path.read_text("utf-8")), path
