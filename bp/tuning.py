"""The constants that decide how fast the search is. No value in its range can change an optimum.

Work is counted in steps, so that a run repeats exactly. A step takes about as long as extending one
label. The gap is the distance from a bound to the cost of the best plan.
"""

import math
from dataclasses import dataclass, field, fields
from typing import TypeVar

from sarpd.bp.settings import LpSolver

NumberT = TypeVar("NumberT", int, float)


def within(least: float, most: float, default: NumberT) -> NumberT:
    return field(default=default, metadata={"range": (least, most)})


def at_least(least: float, default: NumberT) -> NumberT:
    return within(least, math.inf, default)


@dataclass(frozen=True, kw_only=True)
class Ranged:
    def __post_init__(self) -> None:
        for each in fields(self):
            (least, most), value = each.metadata["range"], getattr(self, each.name)
            if not least <= value <= most:
                raise ValueError(f"{each.name} must be from {least} to {most}, not {value}")


@dataclass(frozen=True, kw_only=True)
class MasterTuning(Ranged):
    """For one kind of master. The defaults are for whole routes."""

    # A column's value counts as 0 up to here. It must stay below the tolerance for whole flows.
    zero: float = within(1e-9, 1e-7, 1e-7)
    # Artificial columns may cost this many plans. Beyond that, the LP loses accuracy.
    highest_penalty: float = within(1e3, 1e6, 1e5)
    # Up to so many rows, the simplex is quicker with a dense inverse than with sparse factors.
    most_dense_rows: int = at_least(0, 1300)
    # Each column slows the LP, so past so many the less promising half is dropped.
    columns_per_request: int = at_least(0, 12)
    columns_per_added_row: int = at_least(0, 2)
    least_column_limit: int = at_least(2, 600)
    # Open nodes take memory, so a child inherits only so many columns beside the basis.
    inherited_per_request: int = at_least(0, 8)
    inherited_per_added_row: int = at_least(0, 0)
    # Strong branching tries so many candidates, each side for so many dual pivots.
    strong_candidates: int = at_least(1, 10)
    strong_pivots: int = at_least(1, 40)
    # After a long node it tries more, up to so many, for this share of the node's work. It then
    # spends as much again on the best of them, with a pivot for each row.
    most_strong_candidates: int = at_least(1, 100)
    strong_share: float = at_least(0, 0.08)
    # The number of one type's routes is branched on before any further cut, if the geometric mean
    # of its two gains is this share of the gap.
    decisive_gain: float = within(0, 1, 0.15)
    # Where a node's LP lies more than so many gaps above its parent's, pricing first tries duals
    # that go only so far.
    closing_step: float = at_least(1, math.inf)
    # While the gap is above this share of the best plan, scaled duals may give a better bound.
    wide_gap: float = at_least(0, 0.03)


@dataclass(frozen=True, kw_only=True)
class GenerationTuning(Ranged):
    # Exact pricing may take as many steps as all work before it, and at least these.
    least_pricing_limit: int = at_least(1, 5_000_000)
    # It counts as dear above so many steps for each pair of nodes, and as cheap up to the work of
    # so many solves of the master.
    dear_pricing: int = at_least(0, 2500)
    cheap_pricing: int = at_least(0, 6)
    # While heuristics still find columns, pricing for a bound gets this share of the work.
    bounding_share: float = within(0, 1, 0.25)
    # It gets so many times more while they find fewer than `enough_columns`.
    tail_factor: float = at_least(1, 3.0)
    least_bounding_steps: int = at_least(1, 1_000_000)
    # Scaled duals are priced only if they may leave less than this share of the gap.
    worthwhile_gap: float = at_least(0, 0.8)
    # If exact pricing first gives up after so many steps, and riders are many, duals pay for only
    # `first_paying` requests. Once the bound is within `near_share` of that LP, this many times
    # more pay, which takes about four times the work. They do at once if pricing took less than
    # `easy_share` of those steps.
    thinning_steps: int = at_least(0, 10_000_000)
    first_paying: int = at_least(1, 30)
    near_share: float = within(0, 1, 0.04)
    easy_share: float = at_least(0, 0.5)
    paying_growth: float = at_least(1, 1.25)
    # The LP is near convergence once its value has stood still for so many iterations.
    still_iterations: int = at_least(1, 3)
    # A dearer heuristic runs only if the cheaper ones found fewer columns than this.
    enough_columns: int = at_least(1, 10)
    # A heuristic is skipped if a stronger search takes less than this many times as long.
    little_longer: float = at_least(0, 2.5)


@dataclass(frozen=True, kw_only=True)
class StabilisationTuning(Ranged):
    # A smaller LP converges too quickly for stabilisation to pay.
    least_requests: int = at_least(0, 12)
    # Smoothing gives the centre at most this weight. At 1 the duals would never move.
    heaviest: float = within(0, 0.99, 0.9)
    # Each dual may first move by this share of one request's part of the gap.
    radius: float = at_least(1e-3, 1.0)
    # The box grows by this factor whenever it alone holds the LP back.
    widening: float = at_least(1.1, 3.0)
    # The first duals are this share of each request's part of the best plan's cost. Those of one
    # route may together move by so many times their mean.
    guess_share: float = within(0, 1, 0.9)
    guess_radius: float = at_least(1e-3, 1.3)


@dataclass(frozen=True, kw_only=True)
class CuttingTuning(Ranged):
    # Cutting stops after so many rounds that each close less than this share of the gap. In a pool
    # branching is cheap, so rounds must gain more.
    slow_rounds: int = at_least(1, 3)
    slow_share: float = within(1e-4, 1, 0.02)
    slow_share_in_pool: float = within(1e-4, 1, 0.06)
    # The last iterations before convergence take most of the time, and hardly change the solution.
    # So up to this many rounds follow each convergence without one, each once the LP's value moves
    # by less than this share of the gap. They end when that share of the gap is closed.
    early_rounds: int = at_least(0, 8)
    still_share: float = within(1e-6, 1, 0.01)
    early_share: float = within(0, 1, 0.5)
    # They are fewer if, at its last pace, exact pricing would slow by more than this factor.
    early_slowdown: float = at_least(1, 2.5)
    # Rows over features are dense, so below the root one slow round ends the cutting.
    slow_feature_rounds_at_root: int = at_least(1, 4)
    slow_feature_rounds: int = at_least(1, 1)
    # Subset rows slow pricing. They wait while a round has so many capacity cuts, and stop when
    # exact pricing takes so many steps.
    subset_rows_per_round: int = at_least(1, 60)
    many_capacity_cuts: int = at_least(1, 15)
    most_pricing_steps: int = at_least(0, 20_000_000)
    most_pricing_share: float = within(0, 1, 0.07)  # of all work so far, if that is more
    # Their memory is generous until exact pricing takes this many times its least steps so far.
    generous_slowdown: float = at_least(0, 1.8)
    # Never with more requests for each route than this, since it would then forget nothing.
    generous_length: float = at_least(0, 15.0)
    # Multipliers other than a half take long to find, so they wait for so many steps. They also
    # slow pricing, so they wait for a slow round, unless it takes less than so many solves of the
    # LP. Memory is then generous too, since it is the LP's rows that cost.
    long_search: int = at_least(0, 40_000_000)
    cheap_pricing: float = at_least(0, 5.0)
    # Fragments get cuts once the LP's value is within this share of the gap from the bound.
    near_share: float = within(0, 1, 0.06)
    # Their slack cuts often bind again, so this many stay, and this share of all rows.
    slack_cuts: int = at_least(0, 30)
    slack_share: float = within(0, 1, 0.125)


@dataclass(frozen=True, kw_only=True)
class FixingTuning(Ranged):
    # Arcs are fixed again once the gap has shrunk by this share.
    shrink_at_root: float = within(0, 1, 0.05)
    shrink: float = within(0, 1, 0.15)
    # Fixing must also be likely to pay: the shrink, times the work since the last fixing, must
    # reach this share of what that one took. A shrink above `sure_shrink` always pays.
    worth_fixing: float = at_least(0, 0.6)
    sure_shrink: float = within(0, 1, 0.5)
    # Fixing may take this share of the work since, or these steps, or so many exact pricings.
    share: float = at_least(0, 0.5)
    least_steps: int = at_least(1, 3_000_000)
    pricings: int = at_least(0, 10)
    # After it gave up, the next try gets so many times as long.
    retry_factor: int = at_least(1, 3)


@dataclass(frozen=True, kw_only=True)
class EnumerationTuning(Ranged):
    # It may take this share of all work so far, and at most these steps. Success at the root ends
    # all pricing, so it gets more there.
    share_at_root: float = at_least(0, 1.5)
    most_steps_at_root: int = at_least(1, 120_000_000)
    share: float = at_least(0, 0.2)
    most_steps: int = at_least(1, 20_000_000)
    # Slow nodes may pass that, up to the root's limit, with this share of the work since last time.
    share_since: float = at_least(0, 0.5)
    # So many steps are always granted, and need no trial on a part of the gap.
    least_steps: int = at_least(2, 3_000_000)
    # Nodes nearer to the root than this never enumerate. Tests raise it to reach the deeper ones.
    least_depth: int = at_least(0, 0)


@dataclass(frozen=True, kw_only=True)
class CheckingTuning(Ranged):
    """Where only the checker knows what a route costs."""

    # The cap on what the checker adds rises by at least this share of a route's usual cost.
    least_step: float = at_least(1e-9, 0.02)
    # Each rise aims to make pricing's list of routes so many times as long, or as long as the next.
    list_growth: float = at_least(1.1, 3.0)
    few_routes: int = at_least(1, 10_000)
    # The cap grows by a factor between these.
    least_growth: float = at_least(1.001, 1.1)
    most_growth: float = at_least(1.001, 2.0)
    # A list is made in parts, to save memory. Each takes at most these steps, or so many times
    # those of its completion bounds.
    part_steps: int = at_least(1, 4_000_000)
    part_share: float = at_least(0, 3.0)
    # The checker sees so many routes at a time, until so many have stayed negative.
    checks_per_batch: int = at_least(1, 200)
    enough_columns: int = at_least(1, 20)


@dataclass(frozen=True, kw_only=True)
class PrimalTuning(Ranged):
    # The first dive comes after so many steps, and each further one after so many times its own.
    work_before_dive: int = at_least(0, 15_000_000)
    rest_after_dive: int = at_least(0, 12)
    # A dive rarely gains unless the solution has fewer columns than this share of the requests.
    nearly_whole: float = at_least(0, 0.35)
    # It prices so many times after each route that it fixes.
    dive_iterations: int = at_least(1, 12)
    # For each request: the heuristic's iterations on a rounded solution, and the steps between two
    # such polishes. The latter is several times what one takes.
    polish_iterations: int = at_least(0, 5)
    work_between_polishes: int = at_least(0, 50_000)
    # A long polish takes these steps for each request, and gets this share of the work. The share
    # falls by this factor after each one that finds nothing, down to the least.
    long_polish_steps: int = at_least(1, 100_000)
    long_polish_share: float = within(1e-3, 1e3, 0.2)
    least_polish_share: float = within(1e-3, 1e3, 0.05)
    polish_fatigue: float = within(0, 1, 0.88)
    # If more are due, at most so many start from one solution.
    most_long_polishes: int = at_least(1, 4)
    # The search of a pool for plans gets this share of the work, once that comes to these steps.
    # The share falls by this factor after each search that finds nothing.
    pool_share: float = within(0, 1, 0.12)
    least_pool_steps: int = at_least(8, 4_000_000)
    pool_fatigue: float = within(0, 1, 0.6)


@dataclass(frozen=True, kw_only=True)
class ScheduleTuning(Ranged):
    """How relaxations share the time. The strongest is the one that prices real routes."""

    # The strongest closes easy instances before another would be of use, so it first gets these
    # steps for each hundred nodes, up to a size where it closes none.
    head_start: int = at_least(0, 15_000_000)
    most_nodes_for_head_start: int = at_least(0, 300)
    # It later goes on from where it was, unless it trails another root by this share of the gap.
    tolerable_lag: float = at_least(0, 0.2)
    # A relaxation hopes to gain so many times what its last doubling did, once it has these steps.
    doublings: float = at_least(0, 4.0)
    least_trial: int = at_least(0, 10_000_000)
    least_nodes: int = at_least(0, 8)  # and, if it branches, these nodes
    # Branching will not close a gap of this share of the best plan.
    hopeless_gap: float = within(0, 1, 0.15)
    # The most promise that a root has before it converges, if it suits the instance and if not.
    suited_promise: float = within(0, 1, 0.25)
    unsuited_promise: float = within(0, 1, 0.1)
    # That of a root of whole routes that has the best bound, until it converges.
    converging_promise: float = within(0, 8, 0.6)
    # One that trails gets at least this share of the promise that it would have in the lead.
    trailing_share: float = within(0, 1, 0.25)
    # Each has at least this much, and the one with the best bound a little more.
    least_promise: float = within(1e-4, 1, 0.005)
    leaders_promise: float = within(1e-4, 1, 0.03)
    most_promise: float = at_least(1, 8.0)
    # Promise fades if exact pricing has not once ended in so many steps. A relaxation that suits
    # the instance gets more, times the square of the hundreds of nodes.
    patience: int = at_least(0, 25_000_000)
    suited_patience: int = at_least(0, 100_000_000)
    # The heuristic gets only these shares of its usual time: while the first bound is awaited,
    # and once the strongest LP has converged and searches its own routes for plans.
    heuristic_share_at_first: float = within(0, 1, 0.15)
    heuristic_share_at_last: float = within(0, 1, 0.5)
    # It gets more while a cheaper relaxation branches and none has promise.
    heuristic_share_when_slow: float = at_least(0, 4.0)

    def first_promise(self, is_suited: bool) -> float:
        return self.suited_promise if is_suited else self.unsuited_promise


@dataclass(frozen=True, kw_only=True)
class WorkerTuning(Ranged):
    """With more than one process, runs differ anyway, so some of these are in seconds."""

    # Workers start only for a search that lasts so long, as each takes most of a second to load.
    start_seconds: float = at_least(0, 0.3)
    # A worker begins new nodes for so long, or only for the first time while few nodes are open.
    spell_seconds: float = at_least(0, 0.4)
    first_spell_seconds: float = at_least(0, 0.02)
    # It then hands back even an unfinished node, so that the bound and the checkpoint keep up.
    longest_spell_seconds: float = at_least(0, 10.0)
    # From so many workers on, spells grow with their number, and the main process solves no nodes.
    many_workers: int = at_least(1, 8)
    # So many searches for plans may wait for a worker. Further ones are done at once.
    most_waiting_errands: int = at_least(0, 2)
    # Exact pricing, fixing and strong branching go to workers if one call takes these steps.
    least_pricing_steps: int = at_least(0, 700_000)
    least_fixing_steps: int = at_least(0, 1_000_000)
    least_branching_steps: int = at_least(0, 5_000_000)
    # While workers lack nodes and the LP takes most of the time, a round of cuts that closes less
    # than this share of the gap is the last.
    slow_share: float = within(0, 1, 0.1)
    # With a worker to spare, searches for plans come this many times as often.
    plan_factor: float = at_least(1, 3.0)


@dataclass(frozen=True, kw_only=True)
class SearchTuning:
    routes: MasterTuning = field(default_factory=MasterTuning)
    # Fragments are short, so their LP is sparse and holds more of them.
    fragments: MasterTuning = field(
        default_factory=lambda: MasterTuning(
            columns_per_request=16, most_dense_rows=70, closing_step=2
        )
    )
    # All their rows count as added. Their pricing is not so uneven that scaled duals would pay.
    # Each program has its own `most_dense_rows`.
    features: MasterTuning = field(
        default_factory=lambda: MasterTuning(
            zero=1e-8,
            highest_penalty=1e6,
            columns_per_added_row=6,
            inherited_per_added_row=2,
            strong_candidates=6,
            wide_gap=math.inf,
        )
    )
    # For the masters that the setting `search.lp` leaves alone: the one that is faster on them.
    other_lp: LpSolver = "simplex"
    generation: GenerationTuning = field(default_factory=GenerationTuning)
    stabilisation: StabilisationTuning = field(default_factory=StabilisationTuning)
    cutting: CuttingTuning = field(default_factory=CuttingTuning)
    fixing: FixingTuning = field(default_factory=FixingTuning)
    enumeration: EnumerationTuning = field(default_factory=EnumerationTuning)
    checking: CheckingTuning = field(default_factory=CheckingTuning)
    primal: PrimalTuning = field(default_factory=PrimalTuning)
    schedule: ScheduleTuning = field(default_factory=ScheduleTuning)
    workers: WorkerTuning = field(default_factory=WorkerTuning)


DEFAULT_SEARCH_TUNING = SearchTuning()
