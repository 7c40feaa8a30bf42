"""No cut may remove a feasible plan."""

from itertools import combinations

import numpy as np
import pytest

from sarpd.bp.cuts import capacity_cuts, subset_row_cuts
from sarpd.bp.master import Solution
from sarpd.bp.pool import Pool
from sarpd.bp.rows import coefficients
from sarpd.pricing.connectivity import balance_rows, connectivity_cuts
from tests.oracle import no_checkpoint, random_instance
from tests.pricing.duals import all_columns, make_pricer


def some_plans(columns, arcs, chance):
    """Random partitions into feasible routes, as flags by column."""
    visits = arcs.visits(columns)
    for _ in range(150):
        chosen, fits = np.zeros(len(columns), dtype=bool), np.ones(len(columns), dtype=bool)
        while fits.any():
            chosen[chance.choice(np.flatnonzero(fits))] = True
            fits = visits @ visits[chosen].sum(axis=0) == 0
        if visits[chosen].sum() == arcs.num_rows:
            yield chosen


@pytest.mark.parametrize("separate", ["capacity", "subset rows", "connectivity"])
def test_cuts_from_arbitrary_points_hold_for_every_plan(separate):
    checked = 0
    for seed in range(40):
        instance, chance = random_instance(seed), np.random.default_rng(seed)
        arcs, columns = make_pricer(instance).arcs, all_columns(instance)
        if len(columns) < 6:
            continue
        picked = chance.choice(len(columns), 6, replace=False)
        point = Solution(0.0, np.zeros(0), columns[picked], chance.uniform(0.1, 0.7, 6), False)
        if separate == "capacity":
            cuts = capacity_cuts(point, arcs)
        elif separate == "subset rows":
            cuts = subset_row_cuts(point, arcs, 10, False, no_checkpoint)
            activity = point.values @ coefficients(cuts, point.columns, arcs)
            assert (activity > [cut.upper for cut in cuts]).all()
        else:
            flows = point.columns.flows(point.values / 3, len(arcs))
            cuts = connectivity_cuts(flows, arcs, 0.05) + balance_rows(arcs)
        matrix = coefficients(cuts, columns, arcs)
        for plan in some_plans(columns, arcs, chance):
            activity = matrix[plan].sum(axis=0)
            assert (activity >= [cut.lower for cut in cuts]).all()
            assert (activity <= [cut.upper for cut in cuts]).all()
            checked += len(cuts)
    assert checked > 100


def test_three_overlapping_pairs_violate_their_subset_row():
    instance = next(
        instance
        for instance in map(random_instance, range(99))
        if not instance.passengers and instance.vehicle.parcel_capacity == 99
    )
    arcs = make_pricer(instance).arcs
    columns = Pool.of_cheapest(all_columns(instance), arcs).columns
    served = [tuple(np.flatnonzero(row)) for row in arcs.visits(columns)]
    pairs = columns[[served.index(pair) for pair in combinations(range(3), 2)]]
    (cut,) = subset_row_cuts(
        Solution(0.0, np.zeros(0), pairs, np.full(3, 0.5), False), arcs, 9, False, no_checkpoint
    )
    assert np.flatnonzero(cut.members).tolist() == [0, 1, 2]
    assert cut.upper == 1
