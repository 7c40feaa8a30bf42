from collections import Counter

import pytest

from sarpd.bp.search.tree import Tree


@pytest.fixture
def resumed(monkeypatch):
    """Counts what the trees that were resumed held."""
    held, resume = Counter(), Tree.resume

    def counting(tree, state):
        held["trees"] += 1
        held[tree.context.name] += bool(state.nodes)
        held["roots"] += any(not node.depth and node.pace is not None for node in state.nodes)
        held["branches"] += any(node.depth for node in state.nodes)
        held["pools"] += any(node.pool is not None for node in state.nodes)
        resume(tree, state)

    monkeypatch.setattr(Tree, "resume", counting)
    return held
