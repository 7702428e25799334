"""A sweep of a draft's smooth model, beside a loop over SciPy: speed, and who finds the lower cost.

The model has a lot size Q and a production rate P > D. It is not convex, and its cost also has a limit as P falls to D.
"""

import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize

import flexsym
from benchmarks.solvers import timed

DRAFT = Path(__file__).parents[1] / "tests" / "manuscripts" / "cases" / "drafts" / "volume-clean.tex"
EXAMPLE = {"D": 1400, "A": 250, "i": 0.2, "r": 75, "g": 18000, "b": 0.002}
COUNT, TARGET = 10_000, 50
PEERS = ("L-BFGS-B", "Nelder-Mead")  # the first is what `minimize` takes for bounds


def by_scipy(method: str, D: float, A: float, i: float, r: float, g: float, b: float) -> float:
    """From the example's own optimum, rounded, with SciPy's default tolerances."""

    def cost(plan: Any) -> float:
        Q, P = plan
        return float(A * D / Q + (r + g / P + b * P) * (D + i * Q / 2 * (1 - D / P)))

    return float(
        minimize(cost, [280, max(2800, 1.5 * D)], method=method, bounds=[(1e-6, None), (D * (1 + 1e-9), None)]).fun
    )


def main() -> None:
    rng = np.random.default_rng(1)
    table = {name: value * 2 ** rng.uniform(-0.5, 0.5, COUNT) for name, value in EXAMPLE.items()}
    began = time.process_time()
    model = flexsym.draft_model(DRAFT)
    best = flexsym.sweep(model, table)
    first, own = time.process_time() - began, timed(lambda: flexsym.sweep(model, table).objective)
    statuses = ", ".join(
        f"{count:,} {word}" for word, count in zip(*np.unique(best.status, return_counts=True), strict=True)
    )
    print(f"{COUNT:,} scenarios in {own:.3f} s: {statuses}")
    print(f"{first:.2f} s with reading the draft and building the solver")
    print("peer | per scenario | speed | target | worse than the peer | better by over 1e-6")
    for method in PEERS:
        began = time.process_time()
        found = np.array([by_scipy(method, *row) for row in zip(*(c.tolist() for c in table.values()), strict=True)])
        ratio = (time.process_time() - began) / own
        worse, better = np.sum(~(best.objective <= found * (1 + 1e-12))), np.sum(best.objective < found * (1 - 1e-6))
        outcome = "met" if ratio >= TARGET and not worse else "missed"
        print(
            f"{method} | {1e6 * own / COUNT:.3g} µs | {ratio:.0f}× | {TARGET}×, {outcome} | {worse} | {better:,}",
            flush=True,
        )


if __name__ == "__main__":
    main()
