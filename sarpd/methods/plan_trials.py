"""A short exact search that asks only whether an instance has a plan."""

import math
from typing import NamedTuple

from sarpd.bp.settings import SearchSettings
from sarpd.core.running.trials import Trials
from sarpd.instances.model import Instance
from sarpd.instances.result import Run
from sarpd.instances.route import Route
from sarpd.instances.route_rule import RouteRule
from sarpd.methods.exact import solve_exactly
from sarpd.methods.lifted_rules import lifted
from sarpd.methods.settings import Settings


class Trial(NamedTuple):
    """`routes` is None if no plan was found. A plan that serves nothing has no routes."""

    routes: tuple[Route, ...] | None = None
    is_infeasible: bool = False  # proven


def try_for_plan(trials: Trials, instance: Instance, rule: RouteRule | None = None) -> Trial:
    if trials.are_spent:
        return Trial()
    run = Run(instance if rule else lifted(instance, ()), trials)  # A rule may read the costs.
    run.rule = rule
    if run.offer([]).feasible:
        return Trial(())
    # Under a rule the heuristic has failed already, and would use up the trial.
    settings = Settings(search=SearchSettings(alns=not rule))
    trials.attempt(run, lambda run: solve_exactly(run, settings, 0, ()))
    return Trial(tuple(run.routes)) if run.best else Trial(None, run.lower_bound == math.inf)
