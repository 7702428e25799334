"""The installed papers, found through the entry-point group `flexsym.papers`."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from flexsym.core.bundled import reach
from flexsym.core.errors import InputError


@cache
def _entries() -> dict[str, EntryPoint]:
    found = {entry.name: entry for entry in entry_points(group="flexsym.papers")}
    return dict(sorted(found.items()))


def paper_names() -> list[str]:
    return list(_entries())


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    known = list(known)
    near = [item for item in known if item.lower() == name.lower()] or get_close_matches(name, known, 1)
    hint = f"did you mean {near[0]}? " if near else ""
    return InputError(f"there is no {kind} {name!r}: {hint}The choices are {', '.join(known)}")


def load_paper(name: str) -> Any:
    if name not in _entries():
        raise unknown("paper", name, _entries())
    try:
        reach(_entries()[name].module)
        return _entries()[name].load()
    except (ImportError, AttributeError, SyntaxError) as error:
        raise InputError(f"the paper {name} is registered as {_entries()[name].value}, which fails: {error}") from error


def load_model(name: str) -> Any:
    paper = name.rpartition(".")[0] or name
    owners = [paper] if paper in _entries() else _entries()
    models = {model.name: model for owner in owners for model in load_paper(owner).models}
    if name not in models:
        raise unknown("model", name, models)
    return models[name]
