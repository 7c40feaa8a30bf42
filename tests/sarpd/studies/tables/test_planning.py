from types import SimpleNamespace

import pytest

from sarpd.studies.runner.jobs import Case, Job
from sarpd.studies.tables.planning import Scope


@pytest.mark.parametrize(
    ("options", "drops_rows", "start"),
    [
        ({}, False, "Full version."),
        ({"max_stops": 200}, False, "Full version."),
        ({"max_stops": 6}, True, "QUICK VERSION: only instances of at most 6 stops."),
        ({"runs": 9}, False, "QUICK VERSION: 9 of the 10 ALNS runs."),
        ({"time_limit": 5}, False, "QUICK VERSION: runs cut off at 5 s."),
    ],
)
def test_each_cut_alone_makes_a_quick_version(options, drops_rows, start):
    finished = [(Job(Case("sacramento/6.5.1"), "alns"), SimpleNamespace(stopped_by="finished"))]
    assert Scope(**options).conditions(finished, drops_rows).startswith(start)
