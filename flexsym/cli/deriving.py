"""`flexsym derive` and `flexsym new --from`."""

from __future__ import annotations

from pathlib import Path

from flexsym.cli.console import assignments, progress_bars, say
from flexsym.cli.starting import check_new_paper, template_files, write_paper
from flexsym.display.terminal import printable
from flexsym.generation.generating import Choices, generated, write_notebook
from flexsym.generation.package_files import PackageFiles


def choices_of(
    values: list[str], objective: str | None, over: str | None, maximise: bool | None, assume: list[str]
) -> Choices:
    decisions = tuple(name.strip() for name in over.split(",")) if over else ()
    return Choices(assignments(values), objective, decisions, maximise, tuple(assume))


def derive_notebook(draft: Path, output: Path | None, choices: Choices, force: bool) -> None:
    output = output or Path(f"{draft.resolve().name.partition('.')[0] or 'draft'}.ipynb")
    with progress_bars() as progress:
        summary = write_notebook(draft, output, choices, force, progress)
    say(f"Wrote {printable(str(output))}. {summary}")


def derive_package(name: str, draft: Path, choices: Choices) -> None:
    folder = Path(name)
    check_new_paper(folder)
    with progress_bars() as progress, generated(draft, choices, progress) as found:
        files = PackageFiles(folder.name, found).files()
    say(found.work.summary)
    write_paper(folder, {"pyproject.toml": template_files(folder.name)["pyproject.toml"], **files})
