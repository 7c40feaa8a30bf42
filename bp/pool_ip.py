"""Set partitioning in integers over a fixed list of routes."""

import math
import time
from collections.abc import Callable

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Expr, ExprCons
from pyscipopt.scip import Term

from bp.context import Context
from bp.scip import new_model, optimize
from pricing.columns import Columns


class PoolProblem:
    """The best plan below the present cutoff that is made of these feasible routes."""

    def __init__(
        self, context: Context, columns: Columns, routes: tuple[int, int], node_limit: int = -1
    ) -> None:
        context.statistics.pool_ips += 1
        self._context = context
        self._columns = columns
        self._cutoff, self._unit = context.cutoff, context.unit
        self._model = model = new_model()
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setParams({"propagating/probing/maxprerounds": 0, "limits/totalnodes": node_limit})
        self._variables = []
        for cost in (columns.costs / self._unit).tolist():
            context.client.checkpoint()
            self._variables.append(model.addVar(vtype="B", obj=cost))
        terms = [Term(variable) for variable in self._variables]
        for visits in context.arcs.visits(columns).T:
            context.client.checkpoint()
            covering = dict.fromkeys((terms[index] for index in np.flatnonzero(visits)), 1.0)
            model.addCons(ExprCons(Expr(covering), 1, 1))
        model.addCons(ExprCons(Expr(dict.fromkeys(terms, 1.0)), *routes))
        model.setObjlimit(self._cutoff / self._unit)

    def solve(self) -> float:
        """Offer the best plan, and return a bound on all: minus infinity if SCIP did not finish."""
        try:
            self.optimize(self._context.client.checkpoint)
        finally:
            self.offer_best()
        status = self._model.getStatus()
        if status == "optimal":
            return min(self._cutoff, self._model.getDualbound() * self._unit)
        # Under an objective limit, "infeasible" means that nothing is below the limit.
        return self._cutoff if status == "infeasible" else -math.inf

    def optimize(self, checkpoint: Callable[[], None]) -> None:
        start = time.perf_counter()
        try:
            optimize(self._model, checkpoint)
        finally:
            self._context.statistics.pool_ip_seconds += time.perf_counter() - start

    def offer_best(self) -> None:
        best = self._model.getBestSol() if self._model.getNSols() else None
        if best is not None:
            used = np.array([best[variable] > 0.5 for variable in self._variables], dtype=bool)
            self._context.client.offer(self._columns[used])
