"""Each step of the verifier's argument, against brute force over the checker's routes."""

import ast
import math
import random
import sys
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest

from sarpd import verifier
from sarpd.cython_ext.verifier import compiled
from sarpd.instances.checker import check_plan, check_route
from sarpd.instances.route import Route
from sarpd.methods.proofs.checkable import as_verifier_reads, without_ignored_keys
from sarpd.verifier import BUS, LANDING, LAUNCH, ONE, UNSERVED, Keys, Network, Prices
from tests import hairs
from tests.oracle import best_plan, feasible_routes, seeds, well_formed_routes
from tests.proofs import any_instance, text_of

UNIT = 10**12
pytestmark = pytest.mark.filterwarnings("ignore::sarpd.InputWarning")


class Case:
    def __init__(self, instance, seed):
        self.instance, self.chance = instance, random.Random(seed)
        self.read = as_verifier_reads(instance)
        self.networks = [Network(self.read, bus, UNIT) for bus in self.read.buses]
        self.routes = feasible_routes(instance)
        self.stops = list(range(1, self.read.size))

    def prices(self):
        return Prices(self.read, self.networks, UNIT)

    def some(self, items, least=1):
        return self.chance.sample(items, self.chance.randint(min(least, len(items)), len(items)))

    def type_of(self, route):
        return [bus.id for bus in self.instance.fleet].index(route.vehicle)

    def earned(self, prices, route):
        """By the route, in all rows, with the most that it can be charged."""
        index, path = self.type_of(route), (0, *route.stops, 0)
        arcs = [(BUS, *ends) for ends in pairwise(path)]
        for launch, parcel, recovery in route.sorties:
            arcs += [(LAUNCH, launch, parcel), (LANDING, parcel, recovery)]
        cost, price = self.networks[index].cost, prices.by_type[index]
        return sum(cost[k][tail][head] - price[k][tail][head] for k, tail, head in arcs)

    def subset_charges(self, prices, route):
        total, launched = 0, {each.launch: each.parcel for each in route.sorties}
        for members, memory, dual in prices.subsets:
            count = 0
            for tail, head in pairwise((0, *route.stops, 0)):
                count += launched.get(tail) in members
                total, count = total + dual * (count // 2), count % 2
                count = count * (tail * self.read.size + head in memory) + (head in members)
                total, count = total + dual * (count // 2), count % 2
        return total

    def straddle_charges(self, prices, route):
        return sum(
            dual
            for launch, parcel, recovery in route.sorties
            for inside, dual in prices.straddles[parcel]
            if launch not in inside and recovery in inside
        )

    def random_cut(self, rule):
        chance, size = self.chance, self.read.size
        firsts = self.some(self.read.requests, 3 if rule == "subset" else 1)
        cut = {
            "most_routes": {"type": chance.randrange(-1, len(self.networks))},
            "least_routes": {},
            "connectivity": {"stops": self.some(self.stops), "stop": chance.choice(self.stops)},
            "capacity": {"stops": firsts, "by_landing": chance.random() < 0.5},
            "minutes": {"stops": self.some([0, *self.stops])},
            "subset": {"stops": firsts, "memory": self.some(range(size**2), size**2 // 2)},
        }[rule]
        return Keys(cut, rule, " ".join(cut))

    def random_prices(self, rules):
        """Duals under which long routes, with sorties and delays, have the least reduced cost."""
        prices, chance = self.prices(), self.chance
        scale = chance.choice([1, 3, 10]) * UNIT
        for stop in prices.every:
            prices.equations(stop, chance.randint(0, scale), chance.randint(-UNIT, UNIT))
        for _ in range(chance.choice([0, 10, 40])):
            kind, ends = chance.randrange(3), [[chance.choice(prices.every)] for _ in range(2)]
            prices.earn(chance.randint(-scale, scale), kind, *ends)
        for rule in chance.choices(rules, k=chance.choice([0, 2, 5])):
            getattr(prices, rule)(self.random_cut(rule), chance.randint(0, scale // 2))
        return prices

    def random_hint(self, is_exact):
        memory = [self.some(self.read.requests, 0) for _ in range(self.read.size)]
        relaxed = {key: is_exact or self.chance.random() < 0.5 for key in ("load", "clock")}
        return Keys({"memory": memory, **relaxed}, "", "memory load clock")

    def least_over_plans(self, by_route, by_request):
        """The oracle adds the penalties of what is left out, so routes earn the difference."""
        penalties = self.instance.network.unserved_penalty
        shift = {n: by_request[n] - penalties[self.instance.network.request[n]] for n in by_request}
        costs = {r: cost - sum(shift.get(n, 0) for n in r.served) for r, cost in by_route.items()}
        return best_plan(self.instance, costs)[0] + sum(shift.values())


def assert_labeling_finds_the_least(instance, seed, *, is_tight):
    case = Case(instance, seed)
    for turn in range(6):
        prices = case.random_prices(["subset", "subset", "capacity"])
        for index, network in enumerate(case.networks):
            reduced = [
                cost + (case.subset_charges(prices, route) - case.earned(prices, route)) / UNIT
                for route, cost in case.routes.items()
                if case.type_of(route) == index
            ]
            hint, least = case.random_hint(turn < 4), min([0, *reduced])
            search = verifier.RouteSearch(network, prices.by_type[index], prices, hint)
            found = search.least() / UNIT
            assert found <= least + 1e-12 * (1 + abs(least))
            if is_tight and turn < 4:
                assert found >= least - 1e-4


@seeds(3, 12)
def test_labeling_finds_the_least_reduced_cost_of_all_routes(seed):
    instance = any_instance(seed)
    is_tight = not (
        as_verifier_reads(instance).ignored() or instance.name.startswith("at-the-limits")
    )
    assert_labeling_finds_the_least(instance, seed, is_tight=is_tight)


@pytest.mark.parametrize(
    "instance",
    [*(hair(1e6) for hair in hairs.HAIRS), hairs.a_sortie_at_two_limits()],
)
def test_labeling_loses_no_route_that_passes_a_limit_by_a_hair(instance):
    assert_labeling_finds_the_least(instance, 0, is_tight=False)


def long_sortie(seed):
    """The drone waits for a stop that opens late, so that its launch delays the stops before."""
    chance = random.Random(seed)
    pick, uniform, is_hard = chance.choice, chance.uniform, seed % 4 == 3
    windows = [(pick([0, 0, 8]), uniform(8, 20 + 15 * is_hard)) for _ in range(3)]
    parcels = [{"window": each, "delay_penalty": pick([0.02, 0.1, 0.3])} for each in windows]
    parcels.append({"window": (uniform(25, 40), 60)})
    parcels.append({"window": (pick([0, 15]), uniform(15, 40)), "drone": "only"})
    parcels[-1]["delay_penalty"] = 0.05
    distances, times, flights = (
        [[uniform(1, 7) for _ in range(6)] for _ in range(6)] for _ in "abc"
    )
    drone = {"endurance": uniform(14, 24), "launch_time": 1, "recovery_time": pick([0, 1])}
    drone |= {"distances": hairs.matrix(6, 0.1), "times": flights}
    kind = "hard" if is_hard else "soft"
    return hairs.on_matrices(parcels, np.divide(distances, 10), times, drone, time_windows=kind)


def assert_dominance_in_flight_is_exact(module, seed):
    """With one landing site at a time, the best route often has the whole bus path in flight."""
    case = Case(long_sortie(seed), seed)
    read = module.Instance(module.parsed(text_of(case.instance), "the instance"))
    network = module.Network(read, read.buses[0], UNIT)
    hint = module.Keys({"memory": [read.requests] * read.size}, "", "memory")
    for _ in range(40):
        prices = module.Prices(read, [network], UNIT)
        for stop in read.requests:
            prices.equations(stop, 3 * UNIT, 0)
        prices.earn(9 * UNIT, LANDING, [5], [case.chance.choice([4, 4, 0, 1])])
        prices.earn(9 * UNIT, LAUNCH, [case.chance.choice([0, 0, 1])], [5])
        for kind, tail, head in product((BUS, LAUNCH, LANDING), prices.every, prices.every):
            prices.earn(case.chance.randrange(UNIT // 2), kind, [tail], [head])
        least = min(cost - case.earned(prices, route) / UNIT for route, cost in case.routes.items())
        found = module.RouteSearch(network, prices.by_type[0], prices, hint).least() / UNIT
        assert least - 1e-5 <= found <= least + 1e-9


@seeds(2, 8)
def test_dominance_in_flight_loses_no_postponed_launch(seed):
    assert_dominance_in_flight_is_exact(compiled, seed)


@seeds(3, 10)
def test_pricing_arcs_is_below_the_reduced_cost_of_every_plan(seed):
    case = Case(any_instance(seed), seed)
    for _ in range(4):
        prices = case.random_prices(["connectivity", "connectivity", "minutes", "capacity"])
        reduced = {
            route: cost + (case.straddle_charges(prices, route) - case.earned(prices, route)) / UNIT
            for route, cost in case.routes.items()
        }
        least = case.least_over_plans(reduced, dict.fromkeys(prices.unserved, 0))
        assert verifier.least_by_arcs(prices) / UNIT <= least + 1e-9 * (1 + abs(least))


@seeds(3, 10)
def test_the_search_for_sorties_loses_none_that_a_route_has(seed):
    case = Case(any_instance(seed), seed)
    prices = case.random_prices(["connectivity"])
    for index, (network, price) in enumerate(zip(case.networks, prices.by_type, strict=True)):
        shift = [min(0, *column) for column in zip(*price[BUS], strict=True)]
        search = verifier.SortieSearch(network, price, shift)
        least = [search.least(n, prices.straddles[n], 10**30) for n in prices.every]
        for route in (route for route in case.routes if case.type_of(route) == index):
            path = (0, *route.stops, 0)
            for launch, parcel, recovery in route.sorties:
                beneath = pairwise(path[path.index(launch) : path.index(recovery, 1) + 1])
                paid = price[LAUNCH][launch][parcel] + price[LANDING][parcel][recovery]
                paid += sum(price[BUS][tail][head] - shift[head] for tail, head in beneath)
                alone = Route((), [(launch, parcel, recovery)])
                assert least[parcel] <= paid + case.straddle_charges(prices, alone)


@seeds(3, 10)
def test_every_plan_keeps_every_row(seed):
    case = Case(any_instance(seed), seed)
    before = case.prices().unserved
    for rule in [*verifier.CUTS, *["capacity", "connectivity", "minutes"] * 2, "equations"]:
        prices = case.prices()
        if rule == "equations":
            for stop in prices.every:
                prices.equations(stop, *(case.chance.randint(-UNIT, UNIT) for _ in range(2)))
        else:
            getattr(prices, rule)(case.random_cut(rule), UNIT)
        sums = {
            route: case.earned(prices, route)
            - case.subset_charges(prices, route)
            - case.straddle_charges(prices, route)
            for route in case.routes
        }
        left_out = {stop: (before[stop] - prices.unserved[stop]) / UNIT for stop in before}
        least = case.least_over_plans({r: each / UNIT for r, each in sums.items()}, left_out)
        assert least >= prices.total / UNIT - 1e-9, rule


@seeds(3, 10)
def test_every_plan_is_on_one_side_of_a_branch(seed):
    case = Case(any_instance(seed), seed)
    blocks = [
        {"kind": kind, "tails": case.some([0, *case.stops]), "heads": case.some([0, *case.stops])}
        for kind in case.chance.choices([BUS, LAUNCH, LANDING, UNSERVED], k=2)
    ]
    branch = Keys({"branch": blocks, "at_most": case.chance.randrange(3)}, "", "branch at_most")
    low, high = case.prices(), case.prices()
    low.branch(branch, False, 1)
    high.branch(branch, True, 1)
    assert low.total + high.total == 1
    assert all(case.earned(low, route) == -case.earned(high, route) for route in case.routes)
    assert all(
        low.unserved[n] + high.unserved[n] == 2 * p for n, p in case.prices().unserved.items()
    )


def cost_by_verifier(read, routes):
    try:
        plan = [Keys(route.to_dict(), "", "vehicle stops sorties") for route in routes]
        return verifier.plan_cost(read, plan) / ONE**2
    except verifier.Refusal:
        return math.inf


@seeds(3, 10)
def test_a_route_is_judged_as_by_the_checker(seed):
    instance, chance = any_instance(seed), random.Random(seed)
    read, routes = as_verifier_reads(instance), list(well_formed_routes(instance))
    routes = chance.sample(routes, min(len(routes), 100)) + list(feasible_routes(instance))[-40:]
    stops = range(instance.num_stops + 1)
    for route in routes[:40]:  # and some that are not well formed
        order = chance.sample(route.stops, len(route.stops))
        routes.append(Route(order, [*route.sorties, chance.choices(stops, k=3)], route.vehicle))
        routes.append(Route(order[1:] or order, route.sorties, route.vehicle))
    for route in (route for route in routes if len(set(route.served)) == len(route.served)):
        report, index = (
            check_route(instance, route),
            [bus.id for bus in instance.fleet].index(route.vehicle),
        )
        try:
            sorties = [list(sortie) for sortie in route.sorties]
            cost = verifier.route_cost(read, read.buses[index], list(route.stops), sorties) / ONE**2
        except verifier.Refusal:
            is_absent = 0 in (instance.fleet[index].count, instance.vehicle.count)
            assert not report.feasible or is_absent or instance.name.startswith("at-the-limits")
        else:
            assert report.feasible, route
            assert cost == pytest.approx(report.objective, rel=1e-9, abs=1e-7)


@seeds(2, 10)
def test_a_plan_is_judged_as_by_the_checker(seed):
    instance, chance = any_instance(seed), random.Random(seed)
    read, routes = (
        as_verifier_reads(instance),
        list(feasible_routes(without_ignored_keys(instance))),
    )
    for _ in range(30):
        plan, served = [], set()
        for route in chance.sample(routes, min(len(routes), 60)):
            if served.isdisjoint(route.served) or chance.random() < 0.002:
                plan.append(route)
                served.update(route.served)
        report, cost = check_plan(instance, plan), cost_by_verifier(read, plan)
        if cost < math.inf or not instance.name.startswith("at-the-limits"):
            assert cost == pytest.approx(report.objective if report.feasible else math.inf)


def test_the_verifier_is_short_and_stands_alone():
    source = Path(verifier.__file__).read_text()
    assert len(source.splitlines()) <= 1000
    nodes = list(ast.walk(ast.parse(source)))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names
