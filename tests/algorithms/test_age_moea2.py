import numpy as np
import pytest
from helpers import front, survivors

import moea
from moea import operators as ops
from moea.algorithms import age_moea2


def test_age_moea2_on_paper_and_against_the_plain_version(rng):
    for p in (0.5, 1, 2):
        assert age_moea2.curvature(np.array([[1, 0], [0, 1], [0.5 ** (1 / p)] * 2])) == pytest.approx(p, abs=1e-3)
    t = np.array([0, 1, 0.1, 0.45, 0.8])
    assert survivors(moea.AGEMOEA2(), np.column_stack([t, 1 - t]) * (1 - 0.01 * (t == 0.45))[:, None], 4) == [
        0,
        1,
        3,
        4,
    ]
    surface, distances = front(rng), np.empty(30)
    middles = ops.unit_rows(surface + surface[4])
    age_moea2._geodesics(surface.T.copy(), 4, 2.0, distances)
    assert distances == pytest.approx(
        np.linalg.norm(surface - middles, axis=1) + np.linalg.norm(surface[4] - middles, axis=1)
    )
