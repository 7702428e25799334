"""What a model declares, and what its solver must provide. Nothing here imports SymPy."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from flexsym.core.errors import InputError
from flexsym.core.values import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from flexsym.bounds.certificates import Certificate

Values = Mapping[str, Any]
"""The type of a model's data or of its plan: a number or an array under each name.

>>> def cycle(values: Values, plan: Values) -> float:
...     return plan["Q"] / values["D"]
>>> cycle({"D": 1200}, {"Q": 300})
0.25
"""


class Status(IntEnum):
    """How far a solver got with one scenario. A `Solution` gives the name in small letters.

    >>> Plans({"Q": np.array([np.nan])}, np.array([np.nan]), Status.INFEASIBLE).status.name
    'INFEASIBLE'
    """

    OPTIMAL = 0  # global
    LOCAL = 1
    LIMIT = 2  # the best value is approached but never attained
    UNBOUNDED = 3
    INFEASIBLE = 4
    INVALID = 5
    UNSOLVED = 6  # no feasible plan was found, and none is proved impossible


@dataclass(frozen=True)
class Parameter:
    """One datum of a model, with its meaning and the values that it may take.

    `range` is a relation in the parameter alone, or `real`. It is `name > 0` unless given.

    A parameter that is not a number has a `reader`, and `range` describes it in words. The reader takes what the
    user gave and returns named arrays that broadcast, with an array of messages that are "" where the value is good.

    >>> Parameter("h", "holding cost").condition, Parameter("q", "defect rate", "0 <= q < 1").condition
    ('h > 0', '0 <= q < 1')
    """

    name: str
    meaning: str
    range: str = ""
    reader: Callable[[Any], tuple[dict[str, Array], Array]] | None = None

    @property
    def condition(self) -> str:
        return self.range or f"{self.name} > 0"


@dataclass
class Plans:
    """One plan for each scenario. A name in `plan` that starts with `_` is kept for the solver, and never shown.

    >>> plans = Plans({"Q": np.array([2.0, 3.0])}, objective=np.array([4.0, 6.0]))
    >>> plans.status.name
    'OPTIMAL'
    """

    plan: dict[str, Any]
    objective: Any
    status: Any = Status.OPTIMAL

    @staticmethod
    def blank(size: int) -> Plans:
        return Plans({}, np.full(size, np.nan), np.full(size, Status.INVALID, dtype=np.int8))


class Solver:
    """A model's numerical side. `values` maps each parameter to a flat array; all are valid and of one length.

    >>> class LotSize(Solver):
    ...     def optimum(self, values):  # of the cost K/Q + Q
    ...         return Plans({"Q": np.sqrt(values["K"])}, 2 * np.sqrt(values["K"]))
    >>> LotSize().optimum({"K": np.array([4.0, 9.0])}).objective.tolist()
    [4.0, 6.0]
    """

    reasons: Mapping[Status, str] = {}  # why a scenario gets a status such as INFEASIBLE, in words
    chunk = 8192  # scenarios in one call

    def optimum(self, values: Values) -> Plans:
        raise NotImplementedError

    def paper(self, values: Values) -> Plans | None:
        """What the paper's own procedure yields, priced by the true objective."""
        return None

    def sensitivity(self, values: Values, plan: Values) -> dict[str, Array]:
        """The derivative of the optimal objective in each parameter."""
        raise InputError("this model gives no sensitivities")

    def nearby(self, values: Values, plan: Values) -> Plans:
        """The optimum for data that differ only slightly from those that gave `plan`."""
        return self.optimum(values)

    def certify(self, data: Values, plan: Values) -> Certificate:
        """Bounds on the global optimum of one scenario. `data` holds Fractions; `plan` is from `optimum`."""
        raise InputError("this model gives no certificates")

    def plot(self, data: Values, plan: Values) -> Figure:
        """A figure of one scenario's plan."""
        raise InputError("this model draws no plot")

    def paths(self, values: Values, plan: Values) -> dict[str, Callable[..., Any]]:
        """Parts of the plan that are functions, and so exist in Python only. The arrays have the user's shape."""
        return {}


@dataclass
class Model:
    """An optimisation model that `solve` and `sweep` take: its parameters, its decisions and its solver.

    `solver` is a Solver, or `module:name` of a class or function that makes one when it is first needed.

    >>> from flexsym import solve
    >>> class LotSize(Solver):
    ...     def optimum(self, values):
    ...         return Plans({"Q": np.sqrt(values["K"])}, 2 * np.sqrt(values["K"]))
    >>> model = Model("lot", "the cost K/Q + Q", [Parameter("K", "order cost")], {"Q": "lot size"}, LotSize())
    >>> solve(model, K=9).plan
    {'Q': 3.0}
    """

    name: str
    summary: str
    parameters: Sequence[Parameter]
    plan: Mapping[str, str]  # each decision and its meaning
    solver: str | Solver
    requires: Sequence[str] = ()  # relations between parameters
    examples: Sequence[Values] = field(default_factory=list)  # numbers, or exact text such as "1/6000"
    objective: str = "cost"
    maximise: bool = False
    optimises: bool = True  # False for a paper's procedure that seeks no optimum
    notes: Sequence[str] = ()  # of a draft's model: what was taken from its text

    @cached_property
    def built(self) -> Solver:
        if isinstance(self.solver, Solver):
            return self.solver
        module, name = self.solver.split(":")
        return getattr(import_module(module), name)()  # type: ignore[no-any-return]

    def example(self, number: int) -> dict[str, Any]:
        if not self.examples:
            raise InputError(f"{self.name} has no example: give each parameter as NAME=VALUE")
        if not 1 <= number <= len(self.examples):
            raise InputError(f"{self.name} has no example {number}: they are numbered 1 to {len(self.examples)}")
        return dict(self.examples[number - 1])

    def to_json(self) -> dict[str, Any]:
        parameters = [{"name": p.name, "meaning": p.meaning, "range": p.condition} for p in self.parameters]
        fixed = {"model": self.name, "summary": self.summary, "objective": self.objective, "maximise": self.maximise}
        lists = {"requires": list(self.requires), "plan": dict(self.plan), "examples": [*map(dict, self.examples)]}
        return {**fixed, "parameters": parameters, **lists} | ({"notes": list(self.notes)} if self.notes else {})
