"""Change one term of a paper's assumptions, and see that its solver follows the change or refuses it.

A test run tries a seeded few of the changes. With FLEXSYM_ALL_CHANGES=1 it tries them all, which takes many minutes.
"""

import ast
import os
import random
import sys
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import NamedTuple

import pytest

import flexsym

ROOT = Path(__file__).parents[2] / "derivations"
KINDS = {"doubled": "(2 * ({}))", "dropped": "(0 * ({}))", "negated": "(-({}))", "squared": "(({}) ** 2)"}


class Change(NamedTuple):
    package: str
    name: str
    source: str  # of the changed model.py

    def __str__(self):
        return f"{self.package}: {self.name}"


def source_of(package):
    return (ROOT / package / "model.py").read_text("utf-8")


def edited(package, old, new):
    """A change that is written out. `old` stands once in model.py."""
    source = source_of(package)
    assert source.count(old) == 1, old
    return Change(package, f"{old} becomes {new}", source.replace(old, new))


def terms_in(node):
    """The terms of every sum in a formula, however deep. A formula with no sum is one term."""
    sums = [part for part in ast.walk(node) if is_sum(part)]
    return [side for part in sums for side in (part.left, part.right) if not is_sum(side)] or [node]


def is_sum(node):
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)


def formula_of(tree, name):
    """What is assigned to a name, or what the function of that name returns. `f.x` is the name x inside f."""
    outer, _, inner = name.partition(".")
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            return node.value
        if isinstance(node, ast.FunctionDef) and node.name == outer:
            return formula_of(node, inner) if inner else node.body[-1].value
    raise AssertionError(f"model.py does not define {name}")


def every_change(package, assumptions):
    """Each term of each named formula, doubled, dropped, negated and squared."""
    source = source_of(package)
    lines, tree = source.encode().splitlines(keepends=True), ast.parse(source)
    for name in assumptions:
        for term in terms_in(formula_of(tree, name)):
            before = b"".join(lines[: term.lineno - 1]) + lines[term.lineno - 1][: term.col_offset]
            after = lines[term.end_lineno - 1][term.end_col_offset :] + b"".join(lines[term.end_lineno :])
            for kind, form in KINDS.items():
                text = before.decode() + form.format(ast.unparse(term)) + after.decode()
                yield Change(package, f"{ast.unparse(term)} {kind} in {name}", text)


def some_changes(package, assumptions, count=1, seed=0):
    changes = list(every_change(package, assumptions))
    return changes if os.environ.get("FLEXSYM_ALL_CHANGES") else random.Random(seed).sample(changes, count)


@contextmanager
def loaded(change):
    """A fresh copy of the package, with the changed model.py. The true one is put back afterwards."""
    name = f"derivations.{change.package}"
    original = import_module(name)

    def take_out():
        return {key: sys.modules.pop(key) for key in list(sys.modules) if f"{key}.".startswith(f"{name}.")}

    saved = take_out()
    try:
        package = import_module(name)
        package.model = sys.modules[f"{name}.model"] = module_from_spec(find_spec(f"{name}.model"))
        exec(compile(change.source, f"<{change}>", "exec"), vars(package.model))
        yield package
    finally:
        take_out()
        sys.modules.update(saved)
        setattr(sys.modules["derivations"], change.package, original)


def compare(model, data, price, search, tolerance):
    """The plan costs what the solver says, brute force finds none better, and the bounds and the slopes agree."""
    found, way = flexsym.solve(model, data), -1 if model.maximise else 1
    assert found.status in ("optimal", "limit")
    margin = tolerance * abs(found.objective)
    assert price(found.plan) == pytest.approx(found.objective, abs=margin)
    rival = search()
    assert way * found.objective <= way * rival + margin
    low, high = found.bounds
    assert low - margin <= found.objective <= high + margin
    for name, slope in found.sensitivity.items():
        value = float(flexsym.exact(data[name]))
        step = 1e-5 * value
        below, above = flexsym.solve(model, {**data, name: [value - step, value + step]}).objective
        if step and found.status == "optimal":
            assert slope * step == pytest.approx((above - below) / 2, rel=1e-2, abs=1e-8 * abs(found.objective)), name


def follows_or_refuses(change, examples, price, search, tolerance=1e-6):
    """For each model, "followed", or else the words with which it refused.

    `examples` maps each model's name to its data. `price(module, name, data, plan)` is a plan's objective, and
    `search(module, name, data)` the best that brute force finds. Both work from `module`, the changed model.py.
    """
    outcomes = {}
    try:
        with loaded(change) as package:
            for name, data in examples.items():
                try:
                    compare(
                        package.paper.model(name),
                        data,
                        lambda plan, name=name, data=data: price(package.model, name, data, plan),
                        lambda name=name, data=data: search(package.model, name, data),
                        tolerance,
                    )
                    outcomes[name] = "followed"
                except flexsym.DerivationError as error:
                    outcomes[name] = str(error)
    except flexsym.FlexsymError as error:  # model.py itself could not be posed or derived
        outcomes = dict.fromkeys(examples, str(error))
    # These are the last lines of defence, against a solver that has relied on something without saying so.
    assert not [words for words in outcomes.values() if "does not follow" in words or "beats" in words]
    print(f"\n{change}", *(f"  {name}: {words[:150]}" for name, words in outcomes.items()), sep="\n")
    return outcomes
