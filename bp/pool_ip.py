"""Set partitioning in integers over a fixed list of routes."""

import math
import time
from collections.abc import Sequence

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Expr, ExprCons, Model, Variable
from pyscipopt.scip import Term

from bp.context import Context
from bp.rows import Row, coefficients
from bp.scip import new_model, optimize
from pricing.columns import Columns


def solve_pool(
    context: Context,
    columns: Columns,
    routes: tuple[int, int],
    cuts: Sequence[Row] = (),
    node_limit: int = -1,
) -> float:
    """Offer the best plan made of these feasible routes, and return a bound on all such plans.

    The bound is minus infinity if SCIP did not finish.
    """
    context.statistics.pool_ips += 1
    start = time.perf_counter()
    cutoff, unit = context.cutoff, context.unit
    visits = context.arcs.visits(columns)
    if not visits.any(axis=0).all():
        return math.inf

    model = new_model()
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParams({"propagating/probing/maxprerounds": 0, "limits/totalnodes": node_limit})
    variables = [model.addVar(vtype="B", obj=cost) for cost in (columns.costs / unit).tolist()]
    terms = [Term(variable) for variable in variables]
    sides = [(1.0, 1.0)] * visits.shape[1] + [routes] + [(cut.lower, cut.upper) for cut in cuts]
    matrix = [*visits.T, np.ones(len(columns)), *coefficients(cuts, columns, context.arcs).T]
    for entries, (lower, upper) in zip(matrix, sides, strict=True):
        context.client.checkpoint()
        used = np.flatnonzero(entries)
        activity = Expr(dict(zip([terms[i] for i in used], entries[used].tolist(), strict=True)))
        model.addCons(
            ExprCons(activity, max(lower, -model.infinity()), min(upper, model.infinity()))
        )
    model.setObjlimit(cutoff / unit)
    try:
        optimize(model, context.client.checkpoint)
    finally:
        _offer_best(context, model, variables, columns)
        context.statistics.pool_ip_seconds += time.perf_counter() - start

    # Under an objective limit, "infeasible" means that nothing is below the limit.
    if model.getStatus() == "infeasible":
        return cutoff
    return min(cutoff, model.getDualbound() * unit) if model.getStatus() == "optimal" else -math.inf


def _offer_best(
    context: Context, model: Model, variables: list[Variable], columns: Columns
) -> None:
    if model.getNSols():
        best = model.getBestSol()
        context.client.offer(columns[np.array([best[variable] > 0.5 for variable in variables])])
