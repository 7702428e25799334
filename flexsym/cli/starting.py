"""`flexsym new` and `flexsym notebooks`: files to start from. Neither overwrites anything."""

from __future__ import annotations

import keyword
import re
import sys
from importlib.util import find_spec
from pathlib import Path

from flexsym.cli.console import say, warn
from flexsym.core.errors import InputError
from flexsym.core.registry import paper_names

_PACKAGE = Path(__file__).parents[1]


def _create(path: Path, content: bytes) -> bool:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() or path.is_symlink():
            return False
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None
    return True


def check_new_paper(folder: Path) -> None:
    name, package = folder.name, folder.name.replace("-", "_")
    if not re.fullmatch(r"[a-z][a-z0-9]*(?:[-_][a-z0-9]+)*", name) or keyword.iskeyword(package):
        raise InputError(f"{name!r} cannot name a paper: use small letters, digits and hyphens, as in my-paper")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already exists: choose another name, or remove it")
    installed = find_spec(package)
    if name in paper_names() or package in sys.stdlib_module_names or (installed and installed.origin):
        raise InputError(f"{name} is already the name of a paper or a Python package")


def template_files(name: str) -> dict[str, str]:
    """The text of each file of the example package, by its place in the package's folder."""

    def renamed(text: str) -> str:
        return re.sub("my[-_]paper", lambda found: name if "-" in found[0] else name.replace("-", "_"), text)

    template = _PACKAGE / "template"
    return {
        renamed(source.relative_to(template).as_posix().removesuffix(".in")): renamed(source.read_text("utf-8"))
        for source in sorted(template.rglob("*.in"))
    }


def write_paper(folder: Path, files: dict[str, str]) -> None:
    for place, text in files.items():
        _create(folder / place, text.encode())
    steps = f"  pip install -e ./{folder.as_posix()}\n  flexsym audit {folder.name}".replace(".//", "/")
    say(f"Wrote {folder}. Next:\n{steps}")


def new_paper(name: str) -> None:
    folder = Path(name)
    check_new_paper(folder)
    write_paper(folder, template_files(folder.name))


def copy_notebooks(folder: Path) -> None:
    home = next((place for place in (_PACKAGE / "notebooks", _PACKAGE.parent / "notebooks") if place.is_dir()), None)
    if home is None:
        raise InputError("this installation holds no notebooks")
    for source in sorted(home.glob("*.ipynb")):
        if _create(folder / source.name, source.read_bytes()):
            say(str(folder / source.name))
        else:
            warn(f"{folder / source.name} exists, and was left as it is", "note")
