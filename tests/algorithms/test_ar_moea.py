import numpy as np
import pytest
from survival_cases import cases, copying, halves, numbered, numbers, started, stepped, times_mated

import moea
from moea.algorithms.ar_moea import _remove_least


@cases("ar-moea")
def test_it_keeps_platemos_survivors(pool, kept):
    assert numbers(stepped(*halves(moea.ARMOEA, pool)).population) == kept


def test_the_losses_are_the_changes_of_the_indicator(rng):
    def igd_ns(d):
        return d.min(axis=1).sum() + np.delete(d.min(axis=0), d.argmin(axis=1)).sum()

    d, left = rng.random((12, 20)), list(range(20))
    while len(left) > 1:
        losses = [igd_ns(d[:, [q for q in left if q != p]]) - igd_ns(d[:, left]) for p in left]
        found = _remove_least(d, len(left))
        assert np.flatnonzero(np.isfinite(found)).tolist() == left and found[left] == pytest.approx(losses)
        del left[np.argmin(losses)]


def test_the_reference_points_move_to_where_the_front_is():
    t = np.concatenate([np.linspace(0, 0.1, 30), np.linspace(0.9, 1, 30)])
    algorithm = started(moea.ARMOEA(pop_size=10), numbered(np.column_stack([t, 1 - t])[:10]))
    stepped(algorithm, numbered(np.column_stack([t, 1 - t])[10:][::-5]))
    for _ in range(2):
        stepped(algorithm, numbered(np.column_stack([t, 1 - t])[3::6]))
        stepped(algorithm, numbered(np.column_stack([t, 1 - t])[::6]))
    shares = algorithm.references[:, 0] / algorithm.references.sum(axis=1)
    assert len(shares) == 10 and (abs(shares - 0.5) > 0.38).all() and len(algorithm.archive) == 30
    assert np.allclose(algorithm.nadir, algorithm.population.F.max(axis=0))


def test_the_point_of_larger_loss_mates_more_often_and_an_infeasible_one_least():
    members = numbered([[0, 1], [1, 0], [5, 5], [0, 0]], [[0], [0], [0], [1]])
    shares = times_mated(started(copying(moea.ARMOEA, pop_size=4), members), 4)
    assert [shares[:2].sum(), *shares[2:]] == pytest.approx([12 / 16, 3 / 16, 1 / 16], abs=0.04)


def test_it_absorbs_into_the_archive_too():
    algorithm = started(moea.ARMOEA(pop_size=3), numbered([[0, 9], [6, 6], [9, 0]]))
    algorithm.absorb(numbered([[3, 3], [8, 8]], first=3))
    assert numbers(algorithm.population) == [0, 2, 3] and [3, 3] in algorithm.archive.tolist()
