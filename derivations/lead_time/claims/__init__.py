"""What the paper prints, in its own order, set against model.py and cases.py."""

from importlib import import_module

import sympy as sp

from derivations.lead_time import paper
from derivations.lead_time.model import F, L, T, b, c1, c2, f, h1, h2, h11, p, q, r1, r2, s, t, y1, y2

paper.notation(
    *(T, L, c1, c2, h1, h2, h11, b, p, t, s, q, r1, r2, y1, y2, f, F),
    let={"r_1_bar": r1, "r_2_bar": r2, "y_1_bar": sp.Lambda(t, y1(t)), "y_2_bar": sp.Lambda(t, y2(t))},
)
paper.assume(L < T, h2 > h1)

for section in ("problem", "first_case", "second_case", "summary", "conclusions"):
    import_module(f"{__name__}.{section}")
