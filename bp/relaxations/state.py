"""What a checkpoint holds of the relaxations' searches."""

from dataclasses import dataclass, replace

import numpy as np

from sarpd.bp.master.layout import Row
from sarpd.bp.relaxations.contender import Contender
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.routing.search import ROUTE_TREE_PARTS
from sarpd.bp.search.tree import TreeState
from sarpd.core.running.pace import Pace
from sarpd.core.running.packing import digest


@dataclass(frozen=True)
class ContenderState:
    relaxation: str  # its mark
    tree: TreeState
    pace: Pace
    is_running: bool
    root_rows: tuple[list[Row], np.ndarray] | None


@dataclass(frozen=True, kw_only=True)
class ScheduleState:
    contenders: list[ContenderState]  # in the order of their starts, but the strongest last
    waiting: list[str] | None  # the marks of those yet to start; None during the head start
    pace: Pace


SCHEDULE_PARTS = (ContenderState, *ROUTE_TREE_PARTS)


def mark_of(relaxation: Relaxation) -> str:
    """Another release may number the arcs otherwise, and its nodes then mean something else."""
    arcs = relaxation.arcs
    return f"{relaxation.name} {digest(arcs.usable, arcs.node_row, len(arcs.types))}"


def state_of(contender: Contender, *, is_running: bool, is_left: bool) -> ContenderState:
    """Of one that is left for good, only the bound is of any use."""
    tree = contender.tree.state()
    if is_left:
        tree = replace(tree, nodes=[], least_leaf_bound=contender.tree.bound)
    return ContenderState(
        mark_of(contender.relaxation),
        tree,
        contender.pace(),
        is_running,
        contender.context.root_rows,
    )
