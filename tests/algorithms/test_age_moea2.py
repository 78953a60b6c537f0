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


def test_survivors_spread_along_the_fitted_surface(rng):
    """On a circle, p is 2, and the distance by way of the midpoint's projection is 4 sin(angle/4)."""
    angles = np.concatenate([[0, np.pi / 2], rng.uniform(0, np.pi / 2, 30)])
    distances, chosen = 4 * np.sin(abs(angles[:, None] - angles) / 4), [0, 1]
    distances[0, 1] = distances[1, 0] = np.inf
    F = np.column_stack([np.cos(angles), np.sin(angles)])
    lengths = 1 + rng.uniform(0, 1e-4, 32)  # They settle the ties.
    F[2:] *= lengths[2:, None]
    while len(chosen) < 8:
        scores = np.sort(distances[:, chosen], axis=1)[:, :2].sum(axis=1) / lengths
        scores[chosen] = -1
        chosen.append(int(scores.argmax()))
    assert survivors(moea.AGEMOEA2(), F * [1e-3, 1e3], 8) == chosen


def test_a_later_front_is_cut_by_its_scaled_distance_from_the_ideal_point():
    F = np.array([[0, 1], [1, 0], [3, 1.1], [1.1, 1.5]]) * [1, 1000]
    assert survivors(moea.AGEMOEA2(), F, 3) == [0, 1, 3]
