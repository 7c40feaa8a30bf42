from itertools import product

import numpy as np
import pytest

from sarpd.cython_ext.min_cut import thin_cut


@pytest.mark.parametrize("seed", range(30))
def test_the_cut_is_the_least_of_all(seed):
    chance = np.random.default_rng(seed)
    capacities = chance.random((7, 7)) * (chance.random((7, 7)) < 0.5)
    sides = [np.array([False, *middle, True]) for middle in product([False, True], repeat=5)]
    least = min(capacities[~side][:, side].sum() for side in sides)
    side = thin_cut(capacities, 6, least + 1e-6)
    assert capacities[~side][:, side].sum() == pytest.approx(least)
    assert thin_cut(capacities, 6, least - 1e-6) is None


def test_an_array_of_the_wrong_type_is_refused():
    with pytest.raises(ValueError, match="float64"):
        thin_cut(np.ones((3, 3), dtype=int), 2, 1.0)
