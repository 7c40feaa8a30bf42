"""A node is plain data: pickled, it can be solved by a search that has never seen its tree."""

import math
import pickle
import pickletools
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from sarpd.bp.features.context import FeatureContext
from sarpd.bp.features.search import FeatureSolvers
from sarpd.bp.master.columns import Columns
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.routing.rows import SubsetRow
from sarpd.bp.routing.search import RouteSolvers
from sarpd.bp.search.client import Client
from sarpd.bp.search.tree import Tree, TreeState
from sarpd.bp.settings import SearchStatistics
from tests.bp.solving import context_on
from tests.bp.test_features import Location
from tests.bp.test_tree import DEEPEST_TREE, fractional_cases
from tests.oracle import optimum
from tests.pricing.duals import make_pricer, small_tuning
from tests.pricing.relaxations import short_day

# A record may refer to these modules, and to no pricer, LP or run.
DATA_MODULES = {
    "sarpd.bp.search.node",
    "sarpd.bp.master.columns",
    "sarpd.bp.master.subproblems",
    "sarpd.bp.routing.rows",
    "sarpd.bp.features.rows",
    "sarpd.cython_ext.cuts.kernels",
}


def solve_node(context, solvers, record, objective=math.inf):
    """As a worker does: the bound on the plans that are in no child, and the children."""
    tree = Tree(context, record, solvers, may_begin=lambda: False)
    state = {
        "least_leaf_bound": math.inf,
        "objective": min(objective, record.objective),
        "pace": {},
    }
    tree.resume(TreeState(nodes=[replace(record)], root=record, **state))
    while tree.step():
        pass
    return SimpleNamespace(bound=tree.bound, children=tree.frontier.open_nodes())


def solve_apart(new_context, solvers, root):
    """Each node in a new context. The best plan's cost, the bound, and the records solved."""
    waiting, records, objective, bound = [pickle.dumps(root)], [], math.inf, math.inf
    while waiting:
        data, context = waiting.pop(), new_context()
        names = {text for _, text, _ in pickletools.genops(data) if isinstance(text, str)}
        assert {name for name in names if name.startswith("sarpd.")} <= DATA_MODULES
        records.append(record := pickle.loads(data))
        before = record.bound
        solved = solve_node(context, solvers(context), record, objective)
        assert record.bound == before
        assert context.client.lower_bound == -math.inf
        objective = context.client.objective
        bound = bound if solved.children else min(bound, solved.bound)
        waiting += map(pickle.dumps, solved.children)
    return objective, bound, records


@pytest.mark.parametrize("enumerates", [False, True])
def test_routes_solved_node_by_node_give_the_optimum(enumerates):
    held = Counter()
    for instance, expected in fractional_cases()[::3]:
        if instance.name == DEEPEST_TREE:
            continue

        def new_context(instance=instance):
            switches = {"enumeration": enumerates, "subset_row_cuts": len(instance.parcels) > 8}
            context, _ = context_on("arcs", instance, **switches)
            return replace(context, relaxation=Relaxation(make_pricer(instance, small_tuning())))

        root = new_context().root(Columns.of())
        objective, bound, records = solve_apart(new_context, RouteSolvers, root)
        assert (objective, bound) == pytest.approx((expected, expected), rel=2e-6)
        held["pool"] += sum(record.pool is not None for record in records)
        held["memory"] += sum(bool(record.memory) for record in records)
    assert held["memory"] > 0
    assert (held["pool"] > 0) == enumerates


def test_a_record_that_was_fixed_under_a_cutoff_gives_no_bound_above_it():
    children = 0
    for instance, expected in fractional_cases()[::3]:
        relaxation = Relaxation(make_pricer(instance))
        context, _ = context_on("arcs", instance, subset_row_cuts=False)
        context = replace(context, relaxation=relaxation)
        root = context.root(Columns.of())
        for child in solve_node(context, RouteSolvers(context), root, expected).children:
            fresh = replace(context, client=context_on("arcs", instance)[0].client)
            assert solve_node(fresh, RouteSolvers(fresh), child).bound <= expected
            children += 1
    assert children > 0


def test_arcs_solved_node_by_node_give_the_optimum():
    nodes = 0
    for instance in map(short_day, range(8)):

        def new_context(instance=instance):
            return context_on("arcs", instance)[0]

        root = new_context().root(Columns.of())
        objective, bound, records = solve_apart(new_context, RouteSolvers, root)
        assert objective == pytest.approx(optimum(instance))
        assert bound <= objective
        nodes += len(records) - 1
    assert nodes > 0


@pytest.mark.parametrize("seed", range(6))
def test_features_solved_node_by_node_give_the_optimum(seed):
    def new_context():
        toy = Location(seed)
        return FeatureContext(program=toy, client=Client(toy.run, SearchStatistics()))

    objective, _, _ = solve_apart(new_context, FeatureSolvers, new_context().root())
    assert objective == pytest.approx(Location(seed).optimum())


@pytest.mark.parametrize("memory", [None, np.arange(0), np.arange(0, 49, 3), np.array([5, 10**6])])
def test_a_subset_row_is_the_same_after_pickling(memory):
    row = SubsetRow((1, 2, 4), memory, (2, 1, 1), 3)
    back = pickle.loads(pickle.dumps(row))
    assert back.key == row.key
    assert np.array_equal(back.memory, memory)


def test_a_pricer_catches_up_with_the_memory_in_a_record():
    instance = fractional_cases()[-1][0]
    ahead, behind = (make_pricer(instance, small_tuning()) for _ in range(2))
    earlier = ahead.tightener.memory()
    ahead.ng_routes.remember_everywhere(3)
    assert not (behind.ng_routes.remembers == ahead.ng_routes.remembers).all()
    for memory in (ahead.tightener.memory(), earlier):
        behind.tightener.catch_up(memory)
        assert (behind.ng_routes.memory_bits == ahead.ng_routes.memory_bits).all()
