"""Random duals and branching decisions, and reduced costs worked out the slow way."""

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.prices import Prices
from sarpd.pricing.graph import Graph
from sarpd.pricing.pricer import RoutePricer
from sarpd.pricing.settings import PricingSettings, PricingStatistics
from tests.oracle import feasible_routes, no_checkpoint


def make_pricer(instance, **switches):
    settings = PricingSettings(**switches)
    graph = Graph(instance, no_checkpoint, removes_arcs=settings.arc_removal, sets_deadlines=False)
    return RoutePricer(graph, settings, PricingStatistics(), no_checkpoint)


def all_columns(instance):
    """Every feasible route, at the checker's cost."""
    routes = feasible_routes(instance)
    graph = Graph(instance, no_checkpoint, removes_arcs=False, sets_deadlines=False)
    columns = graph.columns(routes)
    return Columns(columns.arcs, columns.starts, np.array(list(routes.values())))


def random_prices(arcs, seed):
    chance = np.random.default_rng(seed)
    row_reward = chance.uniform(-0.2, chance.choice([1, 2, 4]), arcs.num_rows)
    reward = np.append(row_reward, 0)[arcs.row] + arcs.begins_route * chance.uniform(-1, 1)
    if chance.random() < 0.6:  # branching: some arcs are rewarded or charged, and some forbidden
        reward += (chance.random(len(arcs)) < 0.1) * chance.uniform(-1, 1, len(arcs))
        reward[chance.random(len(arcs)) < 0.1] = -np.inf
    cuts = chance.choice([0, 0, 3, 70]) if arcs.num_rows >= 3 else 0
    members = np.zeros((cuts, arcs.num_rows), dtype=bool)
    memory = chance.random((cuts, arcs.num_nodes)) < 0.5
    for cut in range(cuts):
        rows = chance.choice(arcs.num_rows, 3, replace=False)
        members[cut, rows] = memory[cut, arcs.row_node[rows]] = True
    return Prices(
        arcs=arcs,
        reward=reward,
        row_reward=row_reward,
        cut_members=members,
        cut_memory=memory,
        cut_charge=chance.uniform(0, 2 / max(cuts, 1), cuts),
        tolerance=1e-9,
    )


def reduced_costs(prices, columns):
    arcs, values = prices.arcs, []
    for walk, cost in zip(columns, columns.costs, strict=True):
        odd = np.zeros(len(prices.cut_charge), dtype=bool)
        for arc in walk if len(odd) else ():
            if arcs.node[arc] >= 0:
                odd &= prices.cut_memory[:, arcs.node[arc]]
            if arcs.row[arc] >= 0:
                cost += prices.cut_charge @ (odd & prices.cut_members[:, arcs.row[arc]])
                odd ^= prices.cut_members[:, arcs.row[arc]]
        values.append(cost - prices.reward[walk].sum())
    return np.array(values)


def least_over_real_routes(pricer, prices):
    """Price and tighten until the best column is a real route. Returns every bound on the way."""
    bounds = []
    while True:
        priced = pricer.price(prices)
        bounds.append(priced.least - prices.tolerance)
        if not len(priced.columns) or pricer.real_routes(priced.columns[:1])[0]:
            return bounds, priced.columns
        assert pricer.tighten(priced.columns[:1], "full")
        assert not pricer.admits(priced.columns[:1])[0]
