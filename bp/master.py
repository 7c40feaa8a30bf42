"""The restricted master: set partitioning over the columns found so far.

Its rows are one for each request, one for the number of routes, then cuts and branching rows.
Artificial columns keep it feasible. They only relax it, and no bound is read from its value:
`dual_value` and pricing give one that holds for any duals.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.context import SCALE_DRIFT, Context
from sarpd.bp.lp import AT_LOWER, BASIC, Basis, LinearProgram
from sarpd.bp.prices import Prices
from sarpd.bp.rows import ArcRow, Row, coefficients
from sarpd.core.rounding import rounding_error

ZERO = 1e-7  # a column's value counts as 0 up to here

# In the LP's units: ten times its dual tolerance, so that a column it holds never prices out.
_PRICING_TOLERANCE = 1e-6

# Artificial columns may cost this many plans, and other columns that many times more. A dearer one
# in the basis, even at 0, would give duals whose rounding error swallows the gap.
_USUAL_PENALTY = 16
_DEAREST_COLUMN = 100


class Solution(NamedTuple):
    value: float
    duals: np.ndarray
    columns: Columns  # those in use
    values: np.ndarray
    is_artificial: bool


class Master:
    def __init__(
        self,
        context: Context,
        columns: Columns,
        rows: Sequence[Row],
        routes: tuple[int, int],
        penalty: float,
        basis: Basis | None = None,
    ) -> None:
        """`routes` bounds the number of routes, and `penalty` prices the artificial columns.

        `basis` is that of a master with the same columns, and the same rows or fewer.
        """
        self._context = context
        self._arcs = context.arcs
        self._first_row = self._arcs.num_rows + 1
        self.columns = columns
        self.rows = list(rows)
        self.routes = routes
        self.penalty = penalty
        dropped_columns = self._fit_to_cutoff()
        self._load()
        if basis and not dropped_columns:
            self._lp.basis = basis[0], basis[1] + [BASIC] * (len(self._lower) - len(basis[1]))

    @property
    def basis(self) -> Basis:
        return self._lp.basis

    @property
    def is_out_of_scale(self) -> bool:
        """Whether the incumbent or the penalty has changed too much for the LP's units."""
        return not 1 / SCALE_DRIFT < self._fitting_unit() / self._unit < SCALE_DRIFT

    def solve(self) -> Solution:
        if self.is_out_of_scale:
            self._fit_to_cutoff()
            self._load()
        value = self._lp.solve() * self._unit
        duals = self._lp.dual() * self._unit
        # A dual with the wrong sign, however small, would make the bound invalid.
        duals[(duals > 0) & np.isinf(self._lower) | (duals < 0) & np.isinf(self._upper)] = 0
        artificial, values = np.split(self._lp.primal(), [self._first_row])
        used = np.flatnonzero(values > ZERO)
        return Solution(value, duals, self.columns[used], values[used], artificial.max() > ZERO)

    def prices(self, duals: np.ndarray, allowed: np.ndarray) -> Prices:
        arcs = self._arcs
        reward = np.append(duals[: arcs.num_rows], 0)[arcs.row]
        reward[arcs.begins_route] += duals[arcs.num_rows]
        subsets, charges = [], []
        for index in np.flatnonzero(duals[self._first_row :]).tolist():
            row, dual = self.rows[index], duals[self._first_row + index]
            if isinstance(row, ArcRow):
                reward[row.indices] += dual * row.arcs[row.indices]
            else:
                subsets.append(row)
                charges.append(-dual)
        reward[~allowed] = -np.inf
        is_plain = not self.rows and np.array_equal(allowed, np.isfinite(arcs.cost))
        return Prices(
            arcs=arcs,
            reward=reward,
            row_reward=duals[: arcs.num_rows],
            only_route_reward=duals[arcs.num_rows] if is_plain else None,
            cut_members=np.array([s.members for s in subsets], bool).reshape(-1, arcs.num_rows),
            cut_memory=np.array([s.memory for s in subsets], bool).reshape(-1, arcs.num_nodes),
            cut_charge=np.array(charges, dtype=float),
            tolerance=self.tolerance(duals),
        )

    def tolerance(self, duals: np.ndarray) -> float:
        """It covers the rounding error of `dual_value`, and of a reduced cost near or below 0."""
        size = np.abs(duals) @ np.maximum(1, np.abs(self.binding_sides(duals)))
        error = rounding_error(size, self._arcs.num_nodes + len(duals))
        return max(_PRICING_TOLERANCE * self._unit, error)

    def dual_value(self, duals: np.ndarray) -> float:
        """Every plan that meets the rows costs at least this plus its routes' reduced costs."""
        return float(duals @ self.binding_sides(duals))

    def binding_sides(self, duals: np.ndarray) -> np.ndarray:
        sides = np.where(duals > 0, self._lower, self._upper)
        return np.where(np.isinf(sides), np.where(duals > 0, self._upper, self._lower), sides)

    def matrix(self, columns: Columns) -> np.ndarray:
        """Columns by rows."""
        routes = columns.total(self._arcs.begins_route)[:, None]
        extra = coefficients(self.rows, columns, self._arcs)
        return np.hstack(
            [self._arcs.visits(columns), routes, extra], dtype=np.int32, casting="unsafe"
        )

    def add_columns(self, columns: Columns) -> int:
        """Add those that are new, and return how many they are."""
        fresh = {
            key: index for index, key in enumerate(columns.identities()) if key not in self._known
        }
        if fresh:
            columns = columns[list(fresh.values())]
            self._known.update(fresh)
            self._lp.add_columns(self.matrix(columns), columns.costs / self._unit)
            self.columns = Columns.join([self.columns, columns])
            self._context.statistics.columns += len(columns)
        return len(fresh)

    def add_rows(self, rows: Sequence[Row]) -> None:
        self._append_rows(rows)
        self.rows += rows
        self._set_sides()

    def keep(self, columns: np.ndarray | None = None, rows: np.ndarray | None = None) -> None:
        """Drop all but the flagged columns and added rows. What remains of the basis is kept."""
        if all(flags is None or flags.all() for flags in (columns, rows)):
            return
        column_status, row_status = map(np.array, self._lp.basis)
        always = np.ones(self._first_row, dtype=bool)
        if columns is not None:
            self._context.statistics.columns_dropped += int(np.count_nonzero(~columns))
            self.columns = self.columns[columns]
            column_status = column_status[np.append(always, columns)]
        if rows is not None:
            self.rows = [row for row, kept in zip(self.rows, rows, strict=True) if kept]
            row_status = row_status[np.append(always, rows)]
        self._load()
        self._lp.basis = _square_basis(column_status, row_status)

    def slack_cuts(self) -> np.ndarray:
        return self.basic()[1] & np.array([row.is_cut for row in self.rows], dtype=bool)

    def promising(self, duals: np.ndarray, allowed: np.ndarray, count: int) -> np.ndarray:
        """The basic columns, and the `count` others with the least reduced cost."""
        reduced_costs = self.prices(duals, allowed).reduced_costs(self.columns)
        basic = self.basic()[0]
        reduced_costs[basic] = np.inf
        best = np.argsort(reduced_costs, kind="stable")[:count]
        basic[best[np.isfinite(reduced_costs[best])]] = True
        return basic

    def basic(self) -> tuple[np.ndarray, np.ndarray]:
        """Which columns, and which added rows, are in the basis. A basic row is slack."""
        columns, rows = (np.array(status[self._first_row :]) == BASIC for status in self._lp.basis)
        return columns, rows

    def raise_penalty(self) -> None:
        self.penalty *= 4
        for column in range(self._first_row):
            self._lp.set_cost(column, self.penalty / self._unit)

    def value_with(self, row: ArcRow, pivots: int) -> float:
        """The LP's value with one more row and no more columns. It is an estimate, not a bound."""
        basis = self._lp.basis
        self._append_rows([row])
        value = self._lp.estimate(pivots) * self._unit
        self._lp.drop_last_row()
        self._lp.basis = basis
        return value

    def _fitting_unit(self) -> float:
        return self._context.unit(at_least=min(self.penalty / _USUAL_PENALTY, self._context.cutoff))

    def _fit_to_cutoff(self) -> bool:
        """Lower the penalty, and drop columns that are far too dear. True if there were any.

        Pricing finds such a column again if it is needed.
        """
        context = self._context
        self.penalty = min(self.penalty, _USUAL_PENALTY * max(context.cutoff, 0)) or 1.0
        objective = context.client.objective
        plan = self._arcs.typical_cost if objective == np.inf else objective
        usable = self.columns.costs <= _DEAREST_COLUMN * max(self.penalty, plan)
        if usable.all():
            return False
        self.columns = self.columns[usable]
        return True

    def _load(self) -> None:
        self._unit = self._fitting_unit()
        self._known = set(self.columns.identities())
        self._set_sides()
        self._lp = LinearProgram(self._context.client.checkpoint, self._context.statistics)
        self._lp.add_rows(np.zeros((0, len(self._lower))), self._lower, self._upper)
        # One artificial column for each request, and one that meets all other lower sides.
        artificial = np.eye(self._first_row, len(self._lower))
        artificial[-1, self._first_row - 1 :] = self._lower[self._first_row - 1 :].clip(min=0)
        self._lp.add_columns(artificial, np.full(self._first_row, self.penalty / self._unit))
        self._lp.add_columns(self.matrix(self.columns), self.columns.costs / self._unit)

    def _append_rows(self, rows: Sequence[Row]) -> None:
        lower, upper = np.array([(row.lower, row.upper) for row in rows]).T
        artificial = np.zeros((self._first_row, len(rows)))
        artificial[-1] = lower.clip(min=0)
        matrix = np.vstack([artificial, coefficients(rows, self.columns, self._arcs)])
        self._lp.add_rows(matrix, lower, upper)

    def _set_sides(self) -> None:
        sides: list[tuple[float, float]] = [(1.0, 1.0)] * self._arcs.num_rows + [self.routes]
        sides += [(row.lower, row.upper) for row in self.rows]
        self._lower, self._upper = np.array(sides, dtype=float).T


def _square_basis(columns: np.ndarray, rows: np.ndarray) -> Basis:
    """Restore the count of basic variables. The LP solver repairs a singular choice."""
    missing = len(rows) - np.count_nonzero(columns == BASIC) - np.count_nonzero(rows == BASIC)
    if missing > 0:
        rows[np.flatnonzero(rows != BASIC)[-missing:]] = BASIC
    elif missing < 0:
        columns[np.flatnonzero(columns == BASIC)[missing:]] = AT_LOWER
    return columns.tolist(), rows.tolist()
