"""A search that is stopped at random moments and resumed, against enumeration."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest

import sarpd
from sarpd.bp.settings import SearchSettings
from sarpd.bp.tuning import ScheduleTuning
from sarpd.core.files.checkpoint_file import read_checkpoint
from sarpd.core.result import ranked
from sarpd.core.running.limits import Limits
from sarpd.instances.readers.rule_file import read_rule
from sarpd.instances.result import Run
from sarpd.methods.heuristic.companion import Companion
from sarpd.pricing.graph.fleet import fleet_data
from tests.bp.solving import assert_proves, assert_sound, tuned
from tests.bp.test_tree import AS_IF_LARGE, BARE, DEEPEST_TREE, TECHNIQUES, fractional_cases
from tests.oracle import optimum, random_instance, seeds
from tests.pricing.duals import small_tuning
from tests.pricing.relaxations import short_day
from tests.random_fleets import random_fleet
from tests.random_times import salesman, timed_instance


def in_slices(instance, path, seed=0, share=0.25, **options):
    """The result of each slice. They grow, as one step may be longer than the first."""
    whole, chance = sarpd.solve(instance, work_limit=20, **options), random.Random(seed)
    results, work = [], share * whole.work
    while not results or results[-1].stopped_by != "finished":
        limit = chance.uniform(0.5, 1.5) * work
        results.append(sarpd.solve(instance, work_limit=limit, checkpoint=path, **options))
        work *= 1.15
        assert len(results) < 40
    for before, after in pairwise(results):
        if before.objective is not None:
            assert ranked(after.objective) <= ranked(before.objective)
        if before.lower_bound is not None and after.status != "infeasible":
            same_plan = after.objective == before.objective
            count = None if same_plan else 1
            pairs = zip(*(ranked(r.lower_bound)[:count] for r in (before, after)), strict=True)
            assert all(new >= old * (1 - 1e-12) for old, new in pairs)
    assert results[-1].status == whole.status
    assert results[-1].objective == pytest.approx(whole.objective)
    return results


def assert_sound_in_slices(instance, expected, path, seed, **options):
    *stopped, last = in_slices(instance, path, seed, **options)
    for result in stopped:
        assert_sound(result, expected)
    assert_proves(last, expected)


@pytest.mark.parametrize(
    ("technique", "holds"),
    [
        ("strong branching", "branches"),
        ("cuts in a pool", "pools"),
        pytest.param("cuts and fixing", "roots", marks=pytest.mark.slow),
        pytest.param("all but heuristics", "roots", marks=pytest.mark.slow),
    ],
)
def test_a_tree_without_heuristics(technique, holds, resumed, tmp_path):
    search = SearchSettings(**BARE | dict.fromkeys(TECHNIQUES[technique][0], True))
    settings = replace(AS_IF_LARGE, search=search)
    for number, (instance, expected) in enumerate(fractional_cases()[::4]):
        if instance.name != DEEPEST_TREE:
            assert_sound_in_slices(
                instance, expected, tmp_path / str(number), number, settings=settings
            )
    assert resumed[holds] > 0


@seeds(1, 3)
def test_every_relaxation_and_kind_of_rule(seed, resumed, tmp_path):
    no_plans = sarpd.Settings(search=SearchSettings(alns=False, like_requests=False))
    settings = tuned(no_plans, small_tuning(), schedule=ScheduleTuning(head_start=0))
    makers = (random_instance, short_day, random_fleet, timed_instance, salesman)
    for number, instance in enumerate(
        make(3 * seed + n) for make in makers for n in range(3 if seed else 1)
    ):
        path = tmp_path / str(number)
        assert_sound_in_slices(instance, optimum(instance), path, number, settings=settings)
    assert resumed["arcs"] > 0
    assert resumed["routes"] > 0


@pytest.mark.slow
def test_tours_keep_their_memory_and_legs(resumed, tmp_path):
    in_slices(salesman(1, stops=12), tmp_path / "saved", share=0.3)
    assert resumed["tours"] > 0


def test_a_root_goes_on_from_its_columns_and_duals(resumed, tmp_path):
    instance = sarpd.read("thesis/50_20_10_8-20")
    settings = sarpd.Settings(search=SearchSettings(alns=False, fragments=False))
    results = in_slices(instance, tmp_path / "saved", share=0.35, settings=settings)
    assert 2 < len(results) <= 6
    assert resumed["roots"] > 1
    assert results[-1].statistics["checkpoint"]["earlier_runs"] == len(results) - 1


def test_a_heuristic_that_has_not_run_yet_times_itself_first():
    run = Run(sarpd.read("sacramento/20.10.4"), Limits())
    fresh, timed = (
        Companion(run, fleet_data(run.instance, run.checkpoint), 0, sarpd.Settings()) for _ in "ab"
    )
    timed.first_routes(anneals=True)
    assert 0.2 < fresh.iterations_due(10**9) / timed.iterations_due(10**9) < 5


def test_around_fixed_routes(resumed, tmp_path):
    instance = sarpd.read("thesis/20_0_20_10-10")
    fixed = sarpd.solve(instance).routes[:1]
    settings = sarpd.Settings(search=SearchSettings(alns=False))
    results = in_slices(instance, tmp_path / "saved", fixed_routes=fixed, settings=settings)
    assert set(fixed) <= set(results[-1].routes)
    assert resumed["trees"] > 0


def test_under_a_rule_from_a_file(resumed, tmp_path):
    (tmp_path / "rule.py").write_text("def odd(report):\n    return len(report.route.stops) % 2\n")
    rule = read_rule(f"{tmp_path / 'rule.py'}:odd")
    for seed in range(4):
        in_slices(random_instance(seed, 6), tmp_path / str(seed), seed, route_rule=rule)
    assert resumed["trees"] > 0


def test_the_first_run_under_a_rule_is_not_lost(resumed, tmp_path):
    (tmp_path / "rule.py").write_text("def free(report):\n    return 0\n")
    options = {"route_rule": read_rule(f"{tmp_path / 'rule.py'}:free")}
    instance = sarpd.read("thesis/20_0_20_10-10")
    work = 0.9 * sarpd.solve(instance, **options).work
    for _ in range(2):
        sarpd.solve(instance, work_limit=work, checkpoint=tmp_path / "saved", **options)
    assert resumed["trees"] > 0


def test_a_better_plan_does_not_lose_the_tree_of_the_least_drive(tmp_path):
    settings = sarpd.Settings(search=SearchSettings(alns=False))
    path, instance = tmp_path / "saved", sarpd.read("rural-bus/a_10_20")
    results = in_slices(instance, path, share=0.45, settings=settings)
    assert len({result.objective for result in results}) > 1
    assert sum(key.startswith("routes") for key in read_checkpoint(path).searches) == 1


@pytest.mark.slow
def test_the_vans_of_crowdshipping(resumed, tmp_path):
    instance = sarpd.read("crowdshipping/sat-s1")
    in_slices(
        instance, tmp_path / "saved", settings=sarpd.Settings(search=SearchSettings(alns=False))
    )
    assert resumed["trees"] > 0


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rural-bus/a_10_20", {}),
        pytest.param("rural-bus/b_10_20", {"vary": {"scenario": "B"}}, marks=pytest.mark.slow),
        pytest.param("rural-bus/c_10_20", {"vary": {"scenario": "D"}}, marks=pytest.mark.slow),
        ("two-echelon/town-12", {}),
        ("bus-freight/row-1-fill-0.7", {"draw": 2}),
    ],
)
def test_the_trees_of_transit_models(name, options, resumed, tmp_path):
    results = in_slices(sarpd.read(name, **options), tmp_path / "saved", share=0.3)
    best = ranked(results[-1].objective)[0]
    assert all(ranked(r.lower_bound or -math.inf)[0] <= best * (1 + 1e-9) for r in results)
    assert resumed["trees"] > 0
