"""The verifier drops a label only for one that can end in each of its ways, at no greater cost.

The least reduced cost seldom shows a wrong dominance, since the lost route must be the best. So
these tests list all labels with all their endings, and try pairs of them at the critical cost.
"""

import math
import random
from collections import defaultdict
from itertools import permutations, product

import pytest

from sarpd import verifier
from sarpd.methods.proofs.checkable import as_verifier_reads
from tests import hairs
from tests.oracle import feasible_routes, seeds

UNIT = 10**9
HUGE = 10**6 * UNIT
pytestmark = pytest.mark.filterwarnings("ignore::sarpd.InputWarning")


def crowded_day(seed):
    """Small whole times tie often, so that labels differ in one field. Some are 0 or missing."""
    chance = random.Random(seed)
    pick, is_hard = chance.choice, seed % 2

    def legs(*values):
        return [[pick(values) for _ in range(6)] for _ in range(6)]

    def parcel(opens, width, **keys):
        own = {"delay_penalty": pick([0, 1, 3]), "service_time": pick([0, 0, 1, 5])}
        return {"window": (opens, opens + width), "weight": pick([1, 2, 3]), **own, **keys}

    parcels = [parcel(pick([0, 0, 6]), chance.randint(6, 14)) for _ in range(2)]
    parcels.append(parcel(chance.randint(10, 16), pick([2, 20])))
    parcels.append(parcel(chance.randint(16, 26), 20, drone=True))
    parcels.append(parcel(pick([0, 12]), chance.randint(8, 20), drone="only"))
    drone = {"endurance": chance.randint(10, 18), "launch_time": pick([0, 1, 3])}
    drone |= {"distances": legs(0, 1, 2), "times": legs(0, 2, 4, 7), "recovery_time": pick([0, 1])}
    drone |= {key: chance.random() < 0.3 for key in ("lands_alone_at_depot", "ready_at_depot")}
    times, kind = legs(*[0, 1, 2, 3, 5] * 4, math.inf), "hard" if is_hard else "soft"
    return hairs.on_matrices(parcels, legs(0, 1, 2), times, drone, time_windows=kind, horizon=45)


class Listing(verifier.RouteSearch):
    """It drops no label. An ending is a tuple of steps: (stop, requests served, drone's state)."""

    def is_hopeless(self, *_):
        return False

    def store(self, label):
        if label.time <= self.net.home_by:
            self.children.append(label)

    def leave(self, label, time, delivered):
        super().leave(label, time, delivered)
        if not label.stop:
            self.store(label)

    def endings(self, label):
        """With what each adds to the cost."""
        self.children = children = []
        self.extend(label)
        found = {}
        for child in children:
            step = child.stop, child.served & ~label.served, child.parcel
            is_home = label.stop and not child.stop
            for rest, cost in ({(): 0} if is_home else self.endings(child)).items():
                found[step, *rest] = child.cost - label.cost + cost
        self.listed.append((label, found))
        return found


def without_the_flight(ending, parcel):
    """The same ending for a bus whose drone is aboard."""
    landing = next(at for at, step in enumerate(ending) if step[2] != parcel)
    return (*((*step[:2], verifier.ABOARD) for step in ending[:landing]), *ending[landing:])


def listed_labels(instance, chance=None):
    """A search, and each label with its endings. With a `chance`, the prices are random."""
    read = as_verifier_reads(instance)
    network = verifier.Network(read, read.buses[0], UNIT)
    prices = verifier.Prices(read, [network], UNIT)
    if chance:
        for parcel, stop in product(read.requests, prices.every):
            prices.earn(chance.randrange(3) * UNIT, verifier.LANDING, [parcel], [stop])
        memory = chance.sample(range(read.size**2), 30)
        prices.subsets.append((chance.sample(read.requests, 3), memory, UNIT))
    hint = verifier.Keys({"memory": [read.requests] * read.size}, "", "memory")
    given = network, prices.by_type[0], prices, hint
    listing = Listing(*given)
    listing.listed, listing.best = [], verifier.Label(0, 0)
    listing.endings(verifier.Label(network.ready, network.first_launch))
    return verifier.RouteSearch(*given), listing.listed


def is_dropped(search, label, rival):
    search.buckets = {(rival.stop, rival.parcel, rival.riders): [rival]}
    search.queue, search.labels = [], 0
    search.store(label.copy())
    return not search.queue


@seeds(2, 6)
def test_the_labels_without_dominance_are_the_routes_that_the_checker_accepts(seed):
    instance = crowded_day(seed)
    routes = listed_labels(instance)[1][-1][1]
    costs = sorted(cost / UNIT for cost in routes.values())
    assert costs == pytest.approx(sorted(feasible_routes(instance).values()), abs=1e-6)


@seeds(13, 30)
def test_no_label_is_dropped_for_one_that_ends_worse(seed):
    search, listed = listed_labels(crowded_day(seed), random.Random(seed))
    by_stop, tried = defaultdict(list), 0
    for label, endings in listed:
        by_stop[label.stop].append((label, endings))
    pairs = (pair for labels in by_stop.values() for pair in permutations(labels, 2))
    for (rival, rivals), (label, endings) in pairs:
        is_idle = rival.parcel == verifier.ABOARD < label.parcel
        if not (is_idle or rival.parcel == label.parcel):
            continue
        gaps = [
            rivals.get(without_the_flight(each, label.parcel) if is_idle else each, HUGE) - cost
            for each, cost in endings.items()
            if not any(served & rival.served for _, served, _ in each)
        ]
        changed = rival.copy()
        if len(gaps) < len(endings):  # It has served a request that some ending needs.
            changed.cost = -HUGE
            assert not is_dropped(search, label, changed)
        if gaps:  # It forgets its requests, and is just dearer in one of the other endings.
            changed.memory, changed.cost = 0, label.cost - max(gaps) + UNIT // 1000
            assert not is_dropped(search, label, changed)
            tried += 1
    assert tried
