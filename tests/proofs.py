"""Small instances of every family, with their proofs."""

import json
import tempfile
from functools import cache
from pathlib import Path

import sarpd
from sarpd.core.files.writing import to_json
from sarpd.instances.readers.json_format import instance_to_dict
from tests import edge_cases
from tests.oracle import random_instance, without_windows
from tests.random_fleets import random_fleet
from tests.random_times import timed_instance

FAMILIES = (
    random_instance,
    random_fleet,
    edge_cases.at_the_limits,
    lambda seed: without_windows(random_instance(seed)),
    lambda seed: random_fleet(seed + 1000),
    timed_instance,
    edge_cases.with_missing_roads,
    edge_cases.opening_late,
    edge_cases.with_a_least_fleet,
    edge_cases.with_missing_arcs,
)


def any_instance(seed):
    return FAMILIES[seed % len(FAMILIES)](seed // len(FAMILIES))


def text_of(instance):
    return to_json(instance_to_dict(instance))


@cache
def _solved(instance):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        return sarpd.solve(instance, proof=path), path.read_text()


def proven(instance):
    """The result, and a copy of its proof."""
    result, text = _solved(instance)
    return result, json.loads(text)
