from collections.abc import Callable

from sarpd.cython_ext.subproblem import Subproblem

class Labeling:
    backward: bool
    complete: bool
    extensions: int
    pruned: int
    def __init__(self, *, backward: bool) -> None: ...
    @property
    def threshold(self) -> float:
        """Where the last run left it: no route that it passed over has a lower reduced cost."""
    @property
    def num_labels(self) -> int: ...
    @property
    def steps(self) -> int:
        """The work of the last run, in units of about one extension."""
    @property
    def num_dominated(self) -> int: ...
    @property
    def num_dominated_by_idle_drone(self) -> int: ...
    def run(
        self,
        subproblem: Subproblem,
        checkpoint: Callable[[], None],
        *,
        threshold: float,
        opposite: Labeling | None = None,
        reach: float = ...,
        route_limit: int = 0,
        label_limit: int = 0,
        dominance: bool = True,
        bucket_limit: int = 0,
        same_stops_only: bool = False,
        idle_margin: float = ...,
        drops_useless_sorties: bool = False,
        step_limit: int = 0,
        in_pieces: bool = False,
        most_riders: int = ...,
        join_limit: int = 0,
        decisive_lead: float = ...,
    ) -> None:
        """
        Search for routes with a reduced cost below `threshold`, and keep the best `route_limit`.

        `opposite` is an earlier run in the other direction, for completion bounds. Labels whose
        progress is past `reach` are dropped. The run gives up at `label_limit` labels or
        `step_limit` steps, unless that is 0. For the dominance options, see `Dominance` in
        label_store.pxd. `in_pieces` searches forward for the pieces of routes between moments
        when the bus is empty and its drone aboard, and keeps the best that ends at each stop.
        With `join_limit`, the threshold falls once so many labels have met cheap opposite ones.
        """
