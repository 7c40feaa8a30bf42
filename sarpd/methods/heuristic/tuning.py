"""What the heuristic's quality and speed depend on. No value in range affects a bound's validity.

A heat is a temperature, as a share of what a request costs on average.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class CoolingTuning:
    """One run of the annealing, from hot to cold."""

    # Above 0. The heat falls to this by a constant factor, and then in a straight line to 0.
    cold: float = 0.02
    # Above 0. Limits on rides make a plan freeze early.
    cold_with_timed_rides: float = 0.12
    # Between 0 and 1. The share of a cooling that this last, straight part takes.
    quench_share: float = 0.15
    # From 0. The routes of plans within this share of the best are kept for recombination. Windows
    # keep routes short, and then parts of worse plans recombine well. With limits on rides, the
    # wider margin only slows the solve.
    archive_margin: float = 0.015
    archive_margin_with_windows: float = 0.04
    # Above 1, and below 1. The price of lateness moves by these factors, so that about a fifth of
    # the slices of work are mostly late.
    price_rise: float = 1.5
    price_fall: float = 0.9
    # From 0 to 1. The price of overload rises if more than this share of a slice is overloaded.
    overloaded_share: float = 0.3
    # Above 0. While minutes are charged, the heat is so many times as high, to match the penalties.
    charged_heat: float = 3.0
    # Above 0. Plans are checked only so often that this share is added to the search's work.
    check_share: float = 0.03


@dataclass(frozen=True, kw_only=True)
class StrategyTuning:
    """How a budget is divided among coolings, and how hot they start."""

    # From 0 to 1. Where buses cost more than their driving, this share goes to saving buses.
    fleet_share: float = 0.4
    # Above 0. With e iterations for each of n requests, it makes min(√(e / this), e / n) coolings.
    cooling_length: float = 10
    # Each from 1. With passengers, that grows as routes pass so many stops, by this factor at twice
    # as many.
    short_route: float = 10
    long_route_factor: float = 30
    # Each above 0. With limits on rides, few and long coolings gain most, and from little heat.
    cooling_length_with_timed_rides: float = 1000
    heat_with_timed_rides: float = 0.33
    # Above 0. The usual starting heat.
    heat: float = 1.2
    # From 0. Long routes need more heat to change their shape: so much for each of their stops.
    heat_per_route_stop: float = 1 / 30
    # Above 0. One iteration a request can repair the damage of only so much heat.
    heat_per_iteration: float = 1 / 150
    # Each above 0. Coolings take these shares of the heat in turn. Hot ones all tend to one shape,
    # so a fresh start gains from some that are too cool to leave the shape that it was built with.
    heat_shares: tuple[float, ...] = (1.0, 0.5)
    fresh_heat_shares: tuple[float, ...] = (1.0, 0.4, 0.15)
    # Each from 0 to 1. This share of the coolings, the last, start from the best plan, and with
    # this share of their heat, so that they refine it.
    refining_share: float = 0.4
    refining_heat_share: float = 0.35
    # From 0. Where buses run out, a minute's drive costs at least this share of what it could earn.
    charge_share: float = 0.13
    # From 1. At most so many set-partitioning problems are solved over the routes that were kept.
    recombinations: int = 5


@dataclass(frozen=True, kw_only=True)
class TurnTuning:
    """The heuristic's turns during an exact search, whose work is counted in steps."""

    # From 0. Iterations for each request before the exact search starts. Few requests get fewer.
    first_iterations: int = 25
    # From 0. The exact search gets so many steps to itself, so easy instances are not held up.
    head_start: int = 10_000_000
    # From 0. At its full share, the heuristic does this much work for each step.
    work_per_step: float = 0.6
    # Above 0. It gets its full share if the gap is this wide, and less in proportion if it is not.
    wide_gap: float = 0.02
    # From 0. The share also falls once so many iterations for each pair of requests gained nothing.
    patience: float = 10
    # From 1. With workers to take its turns, it gets this many times that share.
    spare_factor: float = 2
    # From 0 to 1. It never falls below this, as a small gap may still hide a better plan.
    least_share: float = 0.05
    # From 0 to 1, and from 0. Nor below this after so many steps: the plan may be what is missing.
    late_share: float = 0.25
    late_steps: int = 60_000_000
    # From 1, and from 0. A turn lasts at least so many iterations a request, and this share of all
    # turns before it, since one long cooling finds more than many short ones.
    least_iterations: int = 100
    growth: float = 0.5
