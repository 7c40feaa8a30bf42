"""Looks for a plan below an LP solution, by fixing its routes one after another."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sarpd.bp.arcs import BACK
from sarpd.bp.column_generation import ColumnGeneration
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.master import ZERO, Master
from sarpd.bp.node import Node
from sarpd.bp.solution import Solution

_ITERATIONS_PER_STEP = 12

# A step that costs more than this share of the gap is tried with other routes, so often in a dive.
_DEAR_STEP, _RETRIES = 0.3, 4


class _Depth(NamedTuple):
    fixed: Columns
    master: Master
    solution: Solution


def dive(context: Context, node: Node, master: Master, solution: Solution) -> Iterator[Solution]:
    """The solution after each step. Only heuristics price, so none is a bound."""
    context.statistics.dives += 1
    depth, retries = _Depth(Columns.of(), master, solution), _RETRIES
    while depth.solution.value < context.cutoff:
        value, tried = depth.solution.value, []
        for fixed in _choices(context, depth):
            tried.append(_fix(context, node, depth.master, fixed))
            is_dear = tried[-1].solution.value - value > _DEAR_STEP * (context.cutoff - value)
            if not (is_dear and retries):
                break
            retries -= 1
        if not tried:
            return
        depth = min(tried, key=lambda depth: depth.solution.value)
        yield depth.solution


def _choices(context: Context, depth: _Depth) -> Iterator[Columns]:
    """The whole routes and one more, the most used first."""
    columns, values = depth.solution.columns, depth.solution.values
    is_real, is_whole = context.pricer.real_routes(columns), values > 1 - ZERO
    is_free = is_real & ~_are_among(columns, depth.fixed)
    whole = Columns.join([depth.fixed, columns[is_free & is_whole]])
    for index in np.argsort(-values, kind="stable").tolist():
        if is_free[index] and not is_whole[index]:
            yield Columns.join([whole, columns[[index]]])


def _fix(context: Context, node: Node, master: Master, fixed: Columns) -> _Depth:
    arcs = context.arcs
    covered = np.append(arcs.visits(fixed).sum(axis=0) >= arcs.demand, False)[arcs.node_row]
    allowed = node.open_arcs().reshape(-1, arcs.num_nodes, arcs.num_nodes).copy()
    allowed[:BACK, :, covered] = False
    rest = replace(node, allowed=allowed.reshape(-1), banned=())
    master = Master(
        context, master.columns, master.rows, master.routes, master.penalty, master.basis
    )
    columns = master.columns
    master.keep(_are_among(columns, fixed) | ~columns.uses_other_than(rest.allowed))
    generation = ColumnGeneration(context, context.pricer, rest, master, lambda: None)
    return _Depth(fixed, master, generation.approach(_ITERATIONS_PER_STEP))


def _are_among(columns: Columns, others: Columns) -> np.ndarray:
    known = set(others.identities())
    return np.array([key in known for key in columns.identities()], dtype=bool)
