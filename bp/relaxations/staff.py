"""The workers' side of the schedule: what they build, and whose nodes they get."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

from sarpd.bp.relaxations.contender import Contender
from sarpd.bp.relaxations.state import mark_of
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.node_solver import RouteNodeSolver
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.routing.search import RouteSolvers
from sarpd.bp.workers.dispatcher import Dispatcher
from sarpd.bp.workers.shared_tree import SharedTree
from sarpd.bp.workers.site import Site
from sarpd.core.running.run import AnyRun


def route_site(
    run: AnyRun, context: RouteContext, cheaper: Callable[[], list[Relaxation]] = list
) -> Site:
    """For a worker, from the same arguments as the main process gives `branch_and_price`."""
    others = cache(cheaper)

    def solvers_for(mark: str) -> RouteSolvers:
        own = [context.relaxation]
        (relaxation,) = [each for each in own if mark_of(each) == mark] or [
            each for each in others() if mark_of(each) == mark
        ]
        return RouteSolvers(replace(context, relaxation=relaxation))

    return Site(run, solvers_for)


class Staff:
    """The contenders that run have the workers' help, and are charged for it."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._shared: dict[Contender, SharedTree[RouteNodeSolver]] = {}

    def serve(self, running: Sequence[Contender]) -> int:
        """Returns the steps that workers have taken since the last call."""
        total = 0
        for contender, shared in list(self._shared.items()):
            if steps := shared.new_steps():
                contender.note(steps)
                total += steps
            if contender not in running:
                self._shared.pop(contender).close()
        for contender in running:
            if contender not in self._shared:
                shared = SharedTree(contender.tree, self._dispatcher, mark_of(contender.relaxation))
                shared.charged = partial(getattr, contender, "charged")
                shared.is_due = partial(self._is_due, contender)
                self._shared[contender] = shared
        return total

    def _is_due(self, contender: Contender) -> bool:
        """It has the most promise, or else has not had more than its share."""
        is_first = all(contender.promise >= other.promise for other in self._shared)
        return is_first or all(contender.charged <= other.charged for other in self._shared)
