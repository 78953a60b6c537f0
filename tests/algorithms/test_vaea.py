import numpy as np
import pytest
from helpers import survivors
from survival_cases import cases, halves, numbers, stepped

import moea


@cases("vaea")
def test_it_keeps_platemos_survivors(pool, kept):
    assert numbers(stepped(*halves(moea.VaEA, pool)).population) == kept


def plain_survivors(F, n):
    Y = moea.operators.normalize(F)
    units, fitness = moea.operators.unit_rows(Y), Y.sum(axis=1)
    angles = np.arccos((units @ units.T).clip(-1, 1))
    accepted = {*moea.operators.unit_rows(F).argmax(axis=0), *fitness.argsort()[: F.shape[1]]}
    while len(accepted) < n:
        accepted.add(max(set(range(len(F))) - accepted, key=lambda p: angles[p, list(accepted)].min()))
        angle, p, q = min((angles[p, q], p, q) for p in set(range(len(F))) - accepted for q in accepted)
        if angle < np.pi / 2 / (n + 1) and fitness[p] < fitness[q]:
            accepted ^= {p, q}
    return sorted(accepted)


@pytest.mark.parametrize("n_obj", [2, 3])
def test_it_equals_the_plain_version(rng, n_obj):
    for _ in range(10):
        F = moea.operators.unit_rows(rng.random((40, n_obj)))
        assert survivors(moea.VaEA(), F, 12) == plain_survivors(F, 12)


def test_with_few_places_the_points_on_the_axes_go_first():
    assert survivors(moea.VaEA(), [[1, 1, 1], [9, 0, 0], [0, 9, 0], [0, 0, 9]], 2) == [1, 2]
