"""SCIP's LP solver, behind arrays and with checkpoints."""

import time
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from sarpd.bp.settings import SearchStatistics
from sarpd.core.limits import Stopped

Basis = tuple[list[int], list[int]]

AT_LOWER, BASIC = 0, 1

# `solve` holds the interpreter, so it runs in slices with a checkpoint between them.
_PIVOTS_PER_SLICE = 300
_MOST_SLICES = 2000

# The work around a solve counts as so many pivots, and around a pivot as so many columns.
_OVERHEAD_PIVOTS, _OVERHEAD_SIZE = 50, 200

# SoPlex's pricing rules that were fastest after adding columns and after adding rows.
_PRIMAL_PRICING, _DUAL_PRICING = 3, 4


class LinearProgram:
    """Minimises over non-negative columns. Matrices are dense, and columns by rows."""

    def __init__(self, checkpoint: Callable[[], None], statistics: SearchStatistics) -> None:
        self._checkpoint = checkpoint
        self._statistics = statistics
        self._lp = LP()
        self._lp.setRealParam(SCIP_LPPARAM.FEASTOL, 1e-8)
        self._lp.setRealParam(SCIP_LPPARAM.DUALFEASTOL, 1e-7)
        self._lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        self._lp.setIntParam(SCIP_LPPARAM.SCALING, 0)
        self._lp.setIntParam(SCIP_LPPARAM.TIMING, 0)  # its clock costs system calls
        self._lp.setIntParam(SCIP_LPPARAM.LPITLIM, _PIVOTS_PER_SLICE)
        self._needs_dual_simplex = True

    def add_columns(self, matrix: np.ndarray, costs: np.ndarray) -> None:
        if len(costs):
            self._lp.addCols(_entries(matrix), objs=costs.tolist())

    def add_rows(self, matrix: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        infinity = self._lp.infinity()
        sides = (side.clip(-infinity, infinity).tolist() for side in (lower, upper))
        self._lp.addRows(_entries(matrix.T), *sides)
        self._needs_dual_simplex = True

    def drop_last_row(self) -> None:
        last = self._lp.nrows() - 1
        self._lp.delRows(last, last)
        self._needs_dual_simplex = True

    def set_cost(self, column: int, cost: float) -> None:
        self._lp.chgObj(column, cost)

    @property
    def basis(self) -> Basis:
        """The status of each column, and of each row."""
        columns, rows = self._lp.getBase()
        return columns, rows

    @basis.setter
    def basis(self, basis: Basis) -> None:
        self._lp.setBase(*basis)

    def solve(self) -> float:
        """The optimal value. The LP must have one: any other outcome stops the run."""
        start = time.perf_counter()
        self._statistics.lp_solves += 1
        try:
            value = self._solve(self._needs_dual_simplex)
            if value is None:
                self._lp.setIntParam(SCIP_LPPARAM.SCALING, 1)
                value = self._solve(not self._needs_dual_simplex, from_scratch=True)
        finally:
            self._statistics.lp_seconds += time.perf_counter() - start
        if value is None:
            raise Stopped("lp_failure")
        self._needs_dual_simplex = False
        return value

    def estimate(self, pivots: int) -> float:
        """The value that the dual simplex reaches in so many pivots. It proves nothing."""
        start, lp = time.perf_counter(), self._lp
        self._checkpoint()
        lp.setIntParam(SCIP_LPPARAM.PRICING, _DUAL_PRICING)
        lp.setIntParam(SCIP_LPPARAM.LPITLIM, pivots)
        try:
            value: float = lp.solve(dual=True)
        except Exception:  # PySCIPOpt has no narrower class for SCIP's errors.
            value = -np.inf
        lp.setIntParam(SCIP_LPPARAM.LPITLIM, _PIVOTS_PER_SLICE)
        self._statistics.lp_seconds += time.perf_counter() - start
        return value

    def primal(self) -> np.ndarray:
        return np.array(self._lp.getPrimal())

    def dual(self) -> np.ndarray:
        return np.array(self._lp.getDual())

    def _solve(self, dual: bool, from_scratch: bool = False) -> float | None:
        lp = self._lp
        lp.setIntParam(SCIP_LPPARAM.PRICING, _DUAL_PRICING if dual else _PRIMAL_PRICING)
        for done in range(_MOST_SLICES):
            self._checkpoint()
            lp.setIntParam(SCIP_LPPARAM.FROMSCRATCH, from_scratch and not done)
            try:
                value: float = lp.solve(dual=dual)
            except Exception:  # PySCIPOpt has no narrower class for SCIP's errors.
                return None
            size = lp.nrows() + lp.ncols() + _OVERHEAD_SIZE
            self._statistics.lp_steps += (lp.getNIterations() + _OVERHEAD_PIVOTS) * size // 4
            if lp.isOptimal():
                return value
            if lp.getNIterations() < _PIVOTS_PER_SLICE:
                break
        return None


def _entries(matrix: np.ndarray) -> list[list[tuple[int, float]]]:
    """The non-zeros of each row of `matrix`, as (index, value)."""
    lines, indices = np.nonzero(matrix)
    pairs = list(zip(indices.tolist(), matrix[lines, indices].tolist(), strict=True))
    ends = np.searchsorted(lines, np.arange(len(matrix) + 1)).tolist()
    return [pairs[start:end] for start, end in pairwise(ends)]
