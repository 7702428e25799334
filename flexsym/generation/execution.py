"""Run generated cells in a worker, and record their outputs as a notebook's kernel would."""

from __future__ import annotations

import ast
import base64
from collections.abc import Sequence
from typing import Any, NamedTuple

from flexsym.core.worker import Stopped, Worker

_NAMESPACE: dict[str, Any] = {}  # of the cells, in the worker


class Outcome(NamedTuple):
    shown: dict[str, str]  # the value of the cell's last line, by media type
    verdict: str = ""  # if that value is a comparison
    error: str = ""


def _value(source: str) -> Any:
    *body, last = ast.parse(source).body
    if not isinstance(last, ast.Expr):
        exec(compile(ast.Module([*body, last], []), "<cell>", "exec"), _NAMESPACE)
        return None
    exec(compile(ast.Module(body, []), "<cell>", "exec"), _NAMESPACE)
    return eval(compile(ast.Expression(last.value), "<cell>", "eval"), _NAMESPACE)


def run_here(source: str) -> Outcome:
    """The source is always flexsym's own: `identifiers.py` says how a draft's text is kept out of it."""
    try:
        value = _value(source)
        shown = {} if value is None else {"text/plain": repr(value)}
        if hasattr(value, "_repr_markdown_"):
            shown["text/markdown"] = value._repr_markdown_()
        if hasattr(value, "savefig"):
            shown["image/png"] = base64.b64encode(value._repr_png_()).decode()
    except Exception as error:  # SymPy declines in many ways, and another script is then tried
        return Outcome({}, error=f"{type(error).__name__}: {error}")
    return Outcome(shown, value.finding.verdict if hasattr(value, "finding") else "")


def forget_here() -> None:
    _NAMESPACE.clear()


class Session:
    """Cells that share their names. A cell that must be stopped takes the worker with it, so `kept` is run again."""

    def __init__(self, worker: Worker, limit: float) -> None:
        self.worker, self.limit = worker, limit
        self.kept: list[str] = []
        self._lost = False

    def _call(self, source: str, limit: float | None) -> Outcome:
        outcome: Outcome = self.worker.call(f"{__name__}:run_here", source, limit=limit)
        return outcome

    def run(self, lines: Sequence[str], keep: bool = False, patience: float = 1) -> Outcome:
        """With `keep`, later cells may rely on what this one defines."""
        source = "\n".join(lines)
        try:
            if self._lost:
                self._call("\n".join(self.kept), None)
                self._lost = False
            outcome = self._call(source, self.limit * patience)
        except Stopped as error:
            self._lost = True
            return Outcome({}, error=str(error))
        if keep and not outcome.error:
            self.kept.append(source)
        return outcome

    def restart(self) -> None:
        """Forget every name."""
        self.kept, self._lost = [], False
        self.worker.call(f"{__name__}:forget_here")

    def tidied(self, node: Any) -> Any:
        try:
            return self.worker.call("flexsym.manuscripts.diagnosis.results:tidied", node, limit=self.limit)
        except Stopped:
            self._lost = True
            return node
