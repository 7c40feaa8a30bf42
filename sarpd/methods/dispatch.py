"""From a method's name to its code."""

import math
from collections.abc import Sequence
from functools import partial

from sarpd.core.errors import InputError
from sarpd.core.problem import HEURISTICS
from sarpd.instances.fleet_keys import fleet_keys, time_keys
from sarpd.instances.model import Instance
from sarpd.instances.result import Run
from sarpd.instances.route import Route
from sarpd.methods.counting import why_too_few_buses, why_too_many_buses
from sarpd.methods.fixed_routes import solve_around
from sarpd.methods.settings import Settings


def require_method_for_rule(method: str) -> None:
    if method not in ("bp", "heuristic"):
        raise InputError(f"the method {method} does not take a route_rule; bp and heuristic do")


def apply_method(
    run: Run,
    method: str,
    seed: int,
    settings: Settings,
    known_routes: Sequence[Route],
) -> None:
    require_keys_taken(run.instance, method)
    if run.rule:
        require_method_for_rule(method)
    if run.fixed_routes:
        solve_around(
            run,
            known_routes,
            lambda rest, routes: apply_method(rest, method, seed, settings, routes),
        )
        return
    if reason := why_too_many_buses(run.instance):
        run.message = reason
        run.raise_bound(math.inf)
        return
    if not run.instance.num_requests:
        run.offer([])
        run.raise_bound(0.0)
        return
    if run.partial_plan:
        from sarpd.methods.heuristic.completion import complete

        complete(run, settings, seed)
    run.checkpoint()
    # The solvers load slowly, so commands that do not need them should not wait for them.
    from sarpd.methods import exact, explanation, thesis_alns
    from sarpd.methods.heuristic.alone import solve_heuristically
    from sarpd.methods.plugins.trust import search_with_care

    wants_reason = run.message is None
    run.checkpoint()
    # With one type and no budgets, the searches' own rows see a shortage at once.
    if fleet_keys(run.instance) and (reason := why_too_few_buses(run.instance)):
        run.message = run.message or reason
        run.raise_bound(math.inf)
    elif method == "milp":
        from sarpd.methods.milp import solve_milp

        solve_milp(run, seed)
    elif method == "alns":
        thesis_alns.solve_alns(run, settings, seed)
    elif method == "heuristic":
        solve_heuristically(run, settings, seed)
    elif method == "cg":
        search_with_care(run, partial(exact.solve_root, run, settings, seed, known_routes))
    else:
        search = partial(exact.solve_exactly, run, settings, seed, known_routes)
        search_with_care(run, search)
    if method in HEURISTICS and not run.best and run.lower_bound < math.inf:
        explanation.try_to_prove_infeasible(run)
    if run.lower_bound == math.inf and wants_reason:
        explanation.explain_infeasibility(run)


def require_keys_taken(instance: Instance, method: str) -> None:
    if method == "alns" and (keys := fleet_keys(instance) + time_keys(instance)):
        raise InputError(
            f"the method alns does not take the key {keys[0]!r}; the method heuristic does"
        )
