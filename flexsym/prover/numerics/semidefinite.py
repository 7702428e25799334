"""Write a polynomial exactly as a sum of weighted squares, and of multiples of polynomials that are 0.

A sum of squares in a basis b is b'Qb for a positive semidefinite matrix Q, so a semidefinite programme finds it in
floating point. If Q is positive definite, it stays so when it is rounded and the identity is made exact again. But
where the polynomial has a root, every square vanishes and every Q is singular. The programme's dual shows those
directions. The basis is cut down to the rest, and the programme is solved again. That is facial reduction.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpq, fmpq_mat

from flexsym.kernel.arithmetic import rational
from flexsym.kernel.budget import Budget
from flexsym.kernel.polynomials import Poly

MOST_ROUNDS = 6
DEFINITE = 1e-7  # the least eigenvalue that survives the solver's error
SCALES = (1, 12, 10**3, 10**6, 10**10)  # of the rounding, the coarsest first so that the proof is short


class Block(NamedTuple):
    """`weight`, which is not negative, times a sum of squares of combinations of the basis."""

    number: int
    weight: Poly
    basis: list[Poly]

    @property
    def places(self) -> list[tuple[int, int]]:
        """Those of the matrix's upper triangle, column by column."""
        return [(i, j) for j in range(len(self.basis)) for i in range(j + 1)]

    def orthogonal_to(self, rows: Sequence[Sequence[fmpq]]) -> Block:
        """With the combinations of the basis whose coefficients give 0 with each row."""
        if not rows:
            return self
        echelon, rank = fmpq_mat(rows).rref()
        size = len(self.basis)
        pivots = [next(j for j in range(size) if echelon[i, j]) for i in range(rank)]
        free = (j for j in range(size) if j not in pivots)
        basis = [self.basis[j] - sum(echelon[i, j] * self.basis[p] for i, p in enumerate(pivots)) for j in free]
        return self._replace(basis=basis)


class Decomposition(NamedTuple):
    squares: list[tuple[int, fmpq, Poly]]  # a block's number, a positive coefficient, and what is squared
    multiples: list[fmpq]  # of the polynomials that are 0


def _independent(matrix: Any, tolerance: float = 0) -> list[int]:
    """A largest set of independent columns. With no tolerance, the rows are known to be independent."""
    from scipy.linalg import qr

    triangle, order = qr(matrix, mode="r", pivoting=True)
    sizes = np.abs(np.diag(triangle))
    return [int(k) for k in order[: np.count_nonzero(sizes >= tolerance * sizes[0])]]


class _Programme:
    """The unknowns are the entries of each block's matrix, and then the multiples. Each monomial gives an equation."""

    def __init__(self, target: Poly, blocks: Sequence[Block], zeros: Sequence[Poly]) -> None:
        self.target, self.blocks = target, blocks
        self.columns = [b.weight * b.basis[i] * b.basis[j] * (1 + (i != j)) for b in blocks for i, j in b.places]
        self.entries = len(self.columns)
        self.columns += zeros
        monomials = sorted({powers for poly in (*self.columns, target) for powers in poly.monoms()})
        rows = {powers: k for k, powers in enumerate(monomials)}
        table = np.zeros((len(rows), len(self.columns) + 1))
        for k, poly in enumerate((*self.columns, target)):
            for powers, coefficient in poly.terms():
                table[rows[powers], k] = float(arb(coefficient))
        table /= np.abs(table).max(axis=1, keepdims=True)
        kept = _independent(table[:, :-1].T, 1e-10)
        self.monomials = [monomials[k] for k in kept]
        self.matrix, self.right = table[kept, :-1], table[kept, -1]
        some_solution = np.linalg.lstsq(self.matrix, self.right)[0]
        self.is_consistent = np.allclose(table[:, :-1] @ some_solution, table[:, -1], atol=1e-7)

    def solve(self) -> tuple[float, Any, list[Any]] | None:
        """The largest least eigenvalue of the matrices, the unknowns that give it, and the dual's matrices."""
        import clarabel
        from scipy import sparse

        count = len(self.columns)
        diagonal = np.array([i == j for block in self.blocks for i, j in block.places])
        stretch = np.where(diagonal, 1, math.sqrt(2))
        equations = np.hstack([self.matrix, np.zeros((len(self.right), 1))])
        cap = sparse.eye(1, count + 1, count)
        cones = sparse.hstack([-sparse.diags(stretch, shape=(self.entries, count)), diagonal[:, None].astype(float)])
        kinds = [clarabel.ZeroConeT(len(self.right)), clarabel.NonnegativeConeT(1)]
        kinds += [clarabel.PSDTriangleConeT(len(block.basis)) for block in self.blocks]
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_iter, settings.max_threads = False, 60, 1
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
        solver = clarabel.DefaultSolver(
            sparse.csc_matrix((count + 1, count + 1)),
            -cap.toarray()[0],
            sparse.vstack([sparse.csc_matrix(equations), cap, cones], format="csc"),
            np.concatenate([self.right, [1], np.zeros(self.entries)]),
            kinds,
            settings,
        )
        try:
            solution = solver.solve()
        except BaseException as error:
            if type(error).__name__ != "PanicException":  # how Clarabel fails when its eigenvalues do not converge
                raise
            return None
        unknowns, dual = np.array(solution.x), np.array(solution.z)[len(self.right) + 1 :] / stretch
        if "Infeasible" in str(solution.status) or not np.isfinite([*unknowns, *dual]).all():
            return None
        return unknowns[-1], unknowns[:-1], [np.array(matrix) for matrix in self.matrices(dual)]

    def matrices(self, unknowns: Any) -> Iterator[list[list[Any]]]:
        values = iter(unknowns)
        for block in self.blocks:
            matrix = [[0] * len(block.basis) for _ in block.basis]
            for i, j in block.places:
                matrix[i][j] = matrix[j][i] = next(values)
            yield matrix

    def rounded(self, unknowns: Any) -> Iterator[list[fmpq]]:
        """Exact solutions of the equations near these unknowns. Some are solved for, and the rest are rounded."""
        solved = _independent(self.matrix)
        square = fmpq_mat([[self.columns[k][powers] for k in solved] for powers in self.monomials])
        for scale in SCALES:
            exact = [fmpq(0 if k in solved else round(value * scale), scale) for k, value in enumerate(unknowns)]
            rest = self.target - sum(value * column for value, column in zip(exact, self.columns, strict=True) if value)
            values = square.solve(fmpq_mat([[rest[powers]] for powers in self.monomials]))
            for k, value in zip(solved, values.entries(), strict=True):
                exact[k] = value
            if rest == sum(exact[k] * self.columns[k] for k in solved):
                yield exact


def _squares(block: Block, matrix: list[list[fmpq]]) -> list[tuple[int, fmpq, Poly]] | None:
    """By completing one square after another. None unless the matrix is positive semidefinite."""
    squares = []
    for k, row in enumerate(matrix):
        if row[k] < 0 or (row[k] == 0 and any(row[k:])):
            return None
        if row[k]:
            line = sum(c / row[k] * poly for c, poly in zip(row[k:], block.basis[k:], strict=True))
            squares.append((block.number, row[k], line))
            for other in matrix[k + 1 :]:
                share = other[k] / row[k]
                other[k:] = [a - share * b for a, b in zip(other[k:], row[k:], strict=True)]
    return squares


def _exact(programme: _Programme, unknowns: Any) -> Decomposition | None:
    for exact in programme.rounded(unknowns):
        found = []
        for block, matrix in zip(programme.blocks, programme.matrices(exact), strict=True):
            if (squares := _squares(block, matrix)) is None:
                break
            found += squares
        else:
            return Decomposition(found, exact[programme.entries :])
    return None


def _simple(value: float) -> fmpq | None:
    """A fraction that is much nearer than chance would make one with so small a denominator."""
    for most in (1, 4, 12, 40, 200):
        guess = Fraction(value).limit_denominator(most)
        if abs(guess - value) < min(2e-3, 0.05 / guess.denominator**2):
            return rational(guess)
    return None


def _reduced(block: Block, dual: Any, least: float) -> Block:
    """Without the range of the dual's matrix. If that is not rational, the whole block is given up."""
    sizes, vectors = np.linalg.eigh(dual)
    rows = vectors[:, sizes > least].T
    if not len(rows):
        return block
    echelon = [[_simple(value) for value in row] for row in np.linalg.solve(rows[:, _independent(rows)], rows)]
    if any(value is None for row in echelon for value in row):
        return block._replace(basis=[])
    return block.orthogonal_to(echelon)


def decomposed(target: Poly, blocks: Sequence[Block], zeros: Sequence[Poly], budget: Budget) -> Decomposition | None:
    """`target` as the blocks' weighted squares plus multiples of `zeros`, or None if no way is found."""
    for _ in range(MOST_ROUNDS):
        if not (blocks := [block for block in blocks if block.basis]):
            return None
        sizes = [len(block.places) for block in blocks]
        budget.spend("steps", 10 + sum(sizes) / 4 + sum(size**3 for size in sizes) / 3e5)
        programme = _Programme(target, blocks, zeros)
        if not programme.is_consistent or (solution := programme.solve()) is None:
            return None
        margin, unknowns, duals = solution
        if margin < -1e-5:
            return None
        if margin > DEFINITE:
            return _exact(programme, unknowns)
        least = 1e-4 * max(np.abs(dual).max() for dual in duals)
        blocks = [_reduced(block, dual, least) for block, dual in zip(blocks, duals, strict=True)]
    return None
