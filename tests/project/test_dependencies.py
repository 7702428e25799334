"""What the package imports, what pyproject.toml declares and what environment.yml installs are one list."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
DECLARED = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["notebooks"]]
CONDA_NAMES = {"matplotlib": "matplotlib-base"}


def name_of(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported_modules():
    for path in [*ROOT.glob("flexsym/**/*.py"), *ROOT.glob("derivations/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.split(".")[0]


def test_every_imported_package_is_declared():
    others = set(imported_modules()) - sys.stdlib_module_names - {"flexsym", "derivations"}
    providers, declared = packages_distributions(), set(map(name_of, DECLARED))
    assert [module for module in sorted(others) if declared.isdisjoint(map(name_of, providers[module]))] == []


def test_the_conda_environment_has_the_same_packages_and_bounds():
    *installed, by_pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    installed += by_pip["pip"]
    wanted = [item.replace(name_of(item), CONDA_NAMES.get(name_of(item), name_of(item))) for item in DECLARED]
    wanted.append("python" + PROJECT["requires-python"])
    assert [item for item in wanted if item not in installed] == []
    tools = {"pip", "pandoc", *map(name_of, PROJECT["optional-dependencies"]["test"])}
    assert [item for item in installed if item not in wanted and name_of(item) not in tools] == []
