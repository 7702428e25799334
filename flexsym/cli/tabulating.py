"""The options of `flexsym solve` that ask for a sensitivity table."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from flexsym.core.errors import InputError
from flexsym.core.output import atomically, check_output
from flexsym.solvers.sensitivity_tables import CHANGES, SensitivityTable, checked_name, percentages
from flexsym.solvers.solution import Solution

_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_picture(path: Path) -> None:
    check_output(path)
    if path.suffix.lower() not in _PICTURES:
        raise InputError(f"{path}: a plot's name must end in one of {', '.join(_PICTURES)}")


@dataclass(frozen=True)
class TableRequest:
    """Any one of these asks for the table."""

    file: Path | None
    picture: Path | None
    changes: str | None
    parameters: str | None

    def check(self, other_picture: Path | None, inputs: tuple[Path, ...] = ()) -> None:
        """Refuse before the work starts."""
        if self.file:
            check_output(checked_name(self.file), inputs)
        if self.picture:
            check_picture(self.picture)
            if other_picture and self.picture.resolve() == other_picture.resolve():
                raise InputError(f"--plot and --table-plot both name {self.picture}")
        if self.changes is not None:
            percentages(self.changes)

    def table_of(self, best: Solution) -> SensitivityTable | None:
        if all(option is None for option in (self.file, self.picture, self.changes, self.parameters)):
            return None
        return best.table(self.changes or CHANGES, self.parameters)

    def save(self, table: SensitivityTable | None) -> None:
        if table and self.file:
            table.save(self.file)
        if table and self.picture:
            with atomically(self.picture) as draft:
                table.plot().savefig(draft, dpi=150)
