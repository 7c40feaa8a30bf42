import numpy as np
import pytest

from tests.oracle import random_instance
from tests.pricing.duals import all_columns, make_pricer, random_prices


@pytest.mark.parametrize("stage", range(3), ids=["lns", "narrow beam", "wide beam"])
def test_heuristics_find_real_routes_at_their_true_cost(stage, monkeypatch):
    monkeypatch.setattr("sarpd.pricing.pricer._TINY_STOPS", 0)
    found = 0
    for seed in range(60):
        instance = random_instance(seed)
        pricer, routes = make_pricer(instance, lazy_resources=False), all_columns(instance)
        true_cost = dict(zip(routes.identities(), routes.costs, strict=True))
        prices = random_prices(pricer.arcs, seed)
        columns = pricer.heuristics[stage](prices, routes[:5])
        columns = columns[pricer.arcs.elementary(columns)]
        assert columns.costs == pytest.approx([true_cost[key] for key in columns.identities()])
        assert np.isfinite(prices.reduced_costs(columns)).all()
        found += np.count_nonzero(prices.reduced_costs(columns) < 0)
    assert found > 20
