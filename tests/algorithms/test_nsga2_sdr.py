import numpy as np
import pytest
from helpers import attached, front, pool_of, survivors

import moea
from moea import operators as ops


def test_survival_follows_sdr_from_the_ideal_point(rng):
    points = front(rng, 40) * rng.uniform(1, 1.2, (40, 1))
    algorithm = attached(moea.NSGA2SDR(normalize="never"), 3)
    algorithm.ideal = np.array([1.0, 2, 3])
    fronts = ops.sdr_rank(points)
    expected = np.lexsort((-ops.crowding_distance(points, fronts), fronts))[:20]
    assert algorithm.survive(pool_of(points + algorithm.ideal), 20).tolist() == expected.tolist()
    assert set(expected) != set(ops.crowding_survival(points, 20))


@pytest.mark.parametrize(
    ("normalize", "factor", "is_scaled"),
    [
        ("auto", 10, True),
        ("auto", 30, False),
        ("always", 30, True),
        (True, 30, True),
        ("never", 10, False),
        (False, 10, False),
    ],
)
def test_when_it_scales(normalize, factor, is_scaled, rng):
    points = ops.normalize(front(rng, 40, 2))
    kept = survivors(moea.NSGA2SDR(normalize=normalize), points * [1, factor], 20)
    assert (kept == survivors(moea.NSGA2SDR(normalize="never"), points, 20)) == is_scaled


def test_the_nadir_is_that_of_the_last_first_front(rng):
    points = front(rng, 40, 2)
    algorithm, outlier = attached(moea.NSGA2SDR()), np.vstack([points, [1, 100]])
    algorithm.survive(pool_of(points), 40)
    nadir = points[ops.sdr_rank(points / points.max(axis=0)) == 0].max(axis=0)
    assert algorithm.nadir.tolist() == nadir.tolist()
    stretched = outlier * [1, 5]
    algorithm.nadir = nadir * [1, 5]
    expected = ops.sdr_survival(outlier, 20, np.zeros(2), nadir, "always")[0]
    assert algorithm.survive(pool_of(stretched), 20).tolist() == expected.tolist()
