import pytest
from pyscipopt import Model

import sarpd
from tests.sarpd.transit.rural_bus.brute_force import random_instance
from tests.sarpd.transit.rural_bus.examples import assert_proves, village


@pytest.mark.parametrize(
    ("seeds", "size"),
    [(range(25), 3), pytest.param(range(25, 65), 4, marks=pytest.mark.slow)],
    ids=str,
)
def test_it_agrees_with_bp(seeds, size):
    for seed in seeds:
        instance = sarpd.read(random_instance(seed, size))
        assert_proves(sarpd.solve(instance, "milp"), sarpd.solve(instance).objective)


@pytest.mark.parametrize(("changes", "value"), [({}, 6), ({"scenario": "D"}, 36.98)])
def test_the_exported_model_counts_minutes_of_the_first_objective(changes, value, tmp_path):
    sarpd.write_model(village(**changes), tmp_path / "village.lp")
    model = Model()
    model.hideOutput()
    model.readProblem(str(tmp_path / "village.lp"))
    model.optimize()
    assert model.getObjVal() == pytest.approx(value)


def test_a_model_that_is_too_large_is_refused(tmp_path):
    instance = sarpd.read("rural-bus/a_20_40")
    result = sarpd.solve(instance, "milp")
    assert (result.status, result.stopped_by) == ("unknown", "model_size")
    with pytest.raises(sarpd.InputError, match="more than the limit"):
        sarpd.write_model(instance, tmp_path / "large.lp")
