"""One solver for each of the four policies. docs/models/batch-sizing.md gives the arguments behind their bounds."""

from derivations.batch_sizing.solver.equal import FlexibleEqual
from derivations.batch_sizing.solver.rigid import RigidEqual, RigidUnequal
from derivations.batch_sizing.solver.unequal import FlexibleUnequal

__all__ = ["FlexibleEqual", "FlexibleUnequal", "RigidEqual", "RigidUnequal"]
