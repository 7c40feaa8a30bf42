"""Proves that no route at all can serve a request."""

from collections.abc import Callable

import numpy as np

from sarpd.bp.prices import Prices
from sarpd.pricing.graph import Graph
from sarpd.pricing.pricer import RoutePricer
from sarpd.pricing.settings import PricingSettings, PricingStatistics

_LABEL_LIMIT = 200_000


def is_unservable(graph: Graph, row: int, checkpoint: Callable[[], None]) -> bool:
    """Reward the request with more than any route costs: then every route with it prices out."""
    arcs = graph.arcs
    prize = 2 * arcs.cost_ceiling + 1
    prices = Prices(
        arcs=arcs,
        reward=np.where(arcs.row == row, prize, 0.0),
        row_reward=np.where(np.arange(arcs.num_rows) == row, prize, 0.0),
        cut_members=np.zeros((0, arcs.num_rows), dtype=bool),
        cut_memory=np.zeros((0, arcs.num_nodes), dtype=bool),
        cut_charge=np.zeros(0),
        tolerance=1e-9 * prize,
    )
    settings = PricingSettings(lazy_resources=False)
    pricer = RoutePricer(graph, settings, PricingStatistics(), checkpoint)
    pricer.relaxation.remember_everywhere(row)
    return pricer.price(prices, _LABEL_LIMIT).least > -prize / 4
