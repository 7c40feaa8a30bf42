import pytest

import sarpd
from sarpd.registry import builtin_names
from tests.sarpd.transit.rural_bus.examples import assert_proves


@pytest.mark.parametrize(
    ("name", "changes", "optimum"),
    [
        ("a_5_5", {}, (30.89, 30.87)),
        ("a_5_5", {"scenario": "B"}, (30.89, 45.54)),
        ("a_5_5", {"scenario": "C"}, (30.89, 53.69)),
        ("a_5_5", {"scenario": "D"}, 78.52),
        ("a_10_20", {}, (60.51, 70.2)),
        ("a_10_20", {"ride_weight": 0.1}, 64.824),
        ("b_10_20", {}, (58.71, 70.84)),
        ("k_10_20", {}, (52.86, 56.94)),
        ("a_0_20", {}, (0, 39.29)),
    ],
)
def test_the_draws_have_the_optima_that_another_solver_found(name, changes, optimum):
    assert_proves(sarpd.solve(sarpd.read(f"rural-bus/{name}", vary=changes)), optimum)


def test_the_design_has_208_instances():
    assert len(set(builtin_names("rural-bus/*"))) == 208


def test_any_size_and_fleet_can_be_drawn():
    instance = sarpd.read("rural-bus/z_21_0", vary={"vehicles": 3})
    assert (len(instance.passengers), instance.fleet.starts) == (21, ("s3", "s9", "s15"))


@pytest.mark.parametrize(
    ("name", "message"), [("a_10", "a draw from a to z"), ("a_1_999", "limit")]
)
def test_a_bad_name_is_explained(name, message):
    with pytest.raises(sarpd.InputError, match=message):
        sarpd.read(f"rural-bus/{name}")
