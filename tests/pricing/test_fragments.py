from dataclasses import replace

import numpy as np
import pytest

import sarpd
from sarpd.pricing.fragments import FragmentPricer, suits_fragments
from sarpd.pricing.graph import Graph
from tests.oracle import no_checkpoint, random_instance, without_windows
from tests.pricing.duals import all_columns, random_prices


def roomy(seed):
    """Fragments relax the load and the horizon, so brute force must not feel them either."""
    instance = without_windows(random_instance(seed))
    return replace(instance, horizon=999, vehicle=replace(instance.vehicle, parcel_capacity=99))


@pytest.mark.parametrize("seed", range(20))
def test_the_least_price_of_a_sortie_equals_brute_force(seed):
    instance = roomy(seed)
    graph = Graph(instance, no_checkpoint)
    pricer = FragmentPricer(graph, no_checkpoint)
    fragments = pricer.split(all_columns(instance))
    for draw in range(8):
        prices = random_prices(graph.arcs, (seed, draw))
        # As at the end of column generation, no bus arc prices out by itself.
        reward = np.where(
            graph.arcs.node >= 0, np.minimum(prices.reward, graph.arcs.cost), prices.reward
        )
        prices = replace(prices, reward=reward, cut_charge=np.zeros(0))
        priced = pricer.price(prices)
        assert priced.least == pytest.approx(
            prices.reduced_costs(fragments).min(initial=0), abs=1e-7
        )
        assert set(priced.columns.identities()) <= set(fragments.identities())


def test_a_negative_bus_arc_gives_columns_but_no_bound():
    graph = Graph(roomy(0), no_checkpoint)
    prices = replace(random_prices(graph.arcs, 0), reward=np.full(len(graph.arcs), 50.0))
    priced = FragmentPricer(graph, no_checkpoint).price(prices)
    assert len(priced.columns) > 0
    assert priced.least == -np.inf


def test_bus_arcs_just_below_zero_add_up_in_the_least_price():
    instance = roomy(1)
    graph = Graph(instance, no_checkpoint)
    pricer, arcs = FragmentPricer(graph, no_checkpoint), graph.arcs
    reward = np.where(np.isfinite(arcs.cost), arcs.cost, 0) + 0.009 * (arcs.node >= 0)
    prices = replace(random_prices(arcs, 0), reward=reward, cut_charge=np.zeros(0), tolerance=0.01)
    least = prices.reduced_costs(pricer.split(all_columns(instance))).min()
    assert -np.inf < pricer.price(prices).least <= least < -prices.tolerance


def test_a_bus_for_each_parcel_takes_the_most_fragments():
    graph = Graph(roomy(1), no_checkpoint)
    pricer, plan = FragmentPricer(graph, no_checkpoint), graph.solo_columns()
    assert pricer.most_columns(len(plan)) == len(pricer.split(plan)) == 10


def test_chaining_undoes_splitting():
    instance = roomy(1)
    pricer = FragmentPricer(Graph(instance, no_checkpoint), no_checkpoint)
    routes = all_columns(instance)
    for index in range(0, len(routes), 37):
        chained = pricer.chain(pricer.split(routes[[index]]))
        assert chained.identities() == routes[[index]].identities()
        assert chained.costs == pytest.approx(routes.costs[[index]])


def test_fragments_are_chosen_by_the_features_of_an_instance():
    def suits(instance, minutes):
        return suits_fragments(Graph(instance, no_checkpoint), minutes)

    instance = sarpd.read("sacramento/20.10.1")
    assert suits(instance, 200)
    assert not suits(instance, 2000)
    assert not suits(replace(instance, vehicle=replace(instance.vehicle, parcel_capacity=20)), 200)
    assert not suits(sarpd.read("thesis/20_0_20_5-5"), 200)
