"""A search with unreliable workers, against enumeration.

They live in this process, but get and return only pickled data, and answer late or never.
"""

import math
import pickle
import random
from collections import Counter
from concurrent.futures import Future
from dataclasses import replace
from itertools import repeat
from types import SimpleNamespace

import pytest

import sarpd
from sarpd import staffing
from sarpd.bp.settings import SearchSettings
from sarpd.bp.tuning import ScheduleTuning, WorkerTuning
from sarpd.bp.workers import dispatcher, shared_tree, site
from sarpd.core.result import ranked
from sarpd.core.running.means import WorkerStatistics
from sarpd.core.workers.calls import Failed
from sarpd.methods.heuristic.tuning import TurnTuning
from sarpd.methods.settings import TunedSettings
from sarpd.transit.bus_freight.search.tuning import FreightTuning
from sarpd.transit.rural_bus.exact.tuning import RuralTuning
from sarpd.transit.two_echelon.exact.tuning import EchelonTuning
from tests.bp.solving import assert_proves, assert_sound, tuned
from tests.bp.test_tree import BARE, DEEPEST_TREE, EAGER, TECHNIQUES, fractional_cases
from tests.oracle import optimum, random_instance, seeds
from tests.pricing.duals import small_tuning
from tests.pricing.relaxations import short_day
from tests.random_fleets import random_fleet
from tests.random_times import salesman, timed_instance

AT_ONCE = WorkerTuning(
    start_seconds=0,
    spell_seconds=0,
    first_spell_seconds=0,
    least_pricing_steps=0,
    least_fixing_steps=0,
    least_branching_steps=0,
)


class Unreliable:
    megabytes, crowding = 0.0, 0

    def __init__(self, run, size, chance, asked, monkeypatch):
        self.statistics, self.size = WorkerStatistics(), size
        self._chance, self._asked, self._monkeypatch = chance, asked, monkeypatch
        self._waiting, self._kept = {}, [{} for _ in range(size)]
        run.limits.means.chores.append(self._work)

    @property
    def num_busy(self):
        return len(self._waiting)

    def submit(self, request):
        self._waiting[future := Future()] = request
        return future

    def recall(self, future):
        self._waiting.pop(future, None)
        future.cancel()

    def close(self):
        self._waiting.clear()

    def _work(self):
        chance = self._chance
        if not self._waiting or chance.random() < 0.7:
            return
        future, kept = chance.choice(list(self._waiting)), chance.choice(self._kept)
        errand = pickle.loads(self._waiting.pop(future))
        self._monkeypatch.setattr(site, "KEPT", kept)
        polls = iter([False] * chance.randrange(4) if chance.random() < 0.3 else repeat(False))
        self._monkeypatch.setattr(
            site, "RECALLED", SimpleNamespace(is_set=lambda: next(polls, True))
        )
        reply = pickle.dumps(errand(math.inf))
        if chance.random() < 0.1:
            kept.clear()
        if chance.random() < 0.15:
            future.set_exception(Failed("it was killed"))
        else:
            self._asked[_name_of(errand.action)] += 1
            future.set_result(reply)


def _name_of(action):
    if getattr(action, "func", None) is shared_tree._answer:
        action = action.args[-1]
    return getattr(action, "func", action).__name__


@pytest.fixture
def asked(monkeypatch):
    """Puts such workers behind `threads`, and counts the errands that came back, by function."""
    counts, chance = Counter(), random.Random(0)

    def crew(run, threads, scheduler):
        return Unreliable(run, threads - 1, chance, counts, monkeypatch)

    monkeypatch.setattr(staffing, "_crew", crew)
    monkeypatch.setattr(dispatcher, "_WAIT_SECONDS", 0)
    return counts


def some_cases(step):
    return [case for case in fractional_cases()[::step] if case[0].name != DEEPEST_TREE]


@pytest.mark.parametrize(
    ("technique", "errand", "threads", "workers"),
    [
        ("branching", "search_part", 3, replace(AT_ONCE, many_workers=1, longest_spell_seconds=0)),
        ("cuts and fixing", "_price_apart", 3, AT_ONCE),
        pytest.param("cuts and fixing", "_fix_apart", 2, AT_ONCE, marks=pytest.mark.slow),
        ("cuts in a pool", "_fix_apart", 3, AT_ONCE),
        pytest.param("plans from a pool", "_search_apart", 3, AT_ONCE, marks=pytest.mark.slow),
        pytest.param("diving", "_dive_apart", 3, AT_ONCE, marks=pytest.mark.slow),
    ],
)
def test_each_kind_of_errand(technique, errand, threads, workers, asked):
    search = SearchSettings(**BARE | dict.fromkeys(TECHNIQUES[technique][0], True))
    settings = tuned(sarpd.Settings(search=search), small_tuning(), primal=EAGER, workers=workers)
    for instance, expected in some_cases(5):
        assert_proves(sarpd.solve(instance, threads=threads, settings=settings), expected)
    assert asked[errand] > 0


@seeds(1, 4)
def test_every_relaxation_and_kind_of_rule(seed, asked):
    no_plans = sarpd.Settings(search=SearchSettings(alns=False, like_requests=False))
    schedule = ScheduleTuning(head_start=0)
    settings = tuned(no_plans, small_tuning(), schedule=schedule, workers=AT_ONCE)
    for make in (random_instance, short_day, random_fleet, timed_instance, salesman):
        for instance in (make(seed * 3 + number) for number in range(3 if seed else 1)):
            assert_proves(sarpd.solve(instance, threads=3, settings=settings), optimum(instance))
    assert asked["_price_apart"] > 0


def test_strong_branching_is_shared(asked):
    search = SearchSettings(**BARE | {"strong_branching": True})
    settings = tuned(
        sarpd.Settings(search=search), workers=replace(AT_ONCE, least_pricing_steps=10**9)
    )
    instance, expected = next(each for each in fractional_cases() if each[0].name == DEEPEST_TREE)
    assert_sound(sarpd.solve(instance, threads=8, time_limit=0.5, settings=settings), expected)
    assert asked["_scores"] > 0


def test_the_heuristic_takes_its_turns_on_a_worker(asked):
    settings = tuned(
        sarpd.Settings(), TurnTuning(head_start=0, least_iterations=1), workers=AT_ONCE
    )
    instance = sarpd.read("thesis/20_0_20_10-10")
    result = sarpd.solve(instance, threads=2, settings=settings)
    assert_proves(result, sarpd.solve(instance).objective)
    assert asked["_anneal"] > 0


def test_a_checkpoint_holds_the_nodes_that_are_out(asked, tmp_path):
    workers = replace(AT_ONCE, many_workers=1)
    settings = tuned(sarpd.Settings(search=SearchSettings(**BARE)), workers=workers)
    stops = 0

    def stop_after_a_node(progress):
        if asked["search_part"] > before:
            raise KeyError

    for number, (instance, expected) in enumerate(some_cases(5)):
        options = {"settings": settings, "checkpoint": tmp_path / str(number)}
        before = asked["search_part"]
        try:
            sarpd.solve(instance, threads=4, on_progress=stop_after_a_node, **options)
        except KeyError as stop:
            assert_sound(stop.partial_result, expected)
            stops += 1
        assert_proves(sarpd.solve(instance, **options), expected)
    assert stops > 0


@pytest.mark.parametrize(
    ("name", "options", "tuning"),
    [
        ("rural-bus/a_10_20", {}, RuralTuning()),
        ("two-echelon/town-24", {}, EchelonTuning()),
        ("bus-freight/row-1-fill-0.7", {"draw": 2}, FreightTuning()),
    ],
)
def test_the_trees_of_transit_models(name, options, tuning, asked):
    instance = sarpd.read(name, **options)
    tuning = replace(tuning, search=replace(tuning.search, workers=AT_ONCE))
    result = sarpd.solve(instance, threads=3, settings=TunedSettings(tuning=(tuning,)))
    assert result.status == "optimal"
    assert ranked(result.objective) == pytest.approx(ranked(sarpd.solve(instance).objective))
    assert asked.keys() - {"_nothing"}
