import numpy as np
import pytest
from survival_cases import checksums, constrained_pool, drive, numbered, numbers, ready, stepped

import moea


@pytest.mark.parametrize(
    ("epsilon", "depth", "kept"), [(0.1, 0.05, (8214, 378697)), (0.3, 0.05, (8165, 390994)), (0.3, 9, (8147, 379505))]
)
def test_it_keeps_platemos_helpers(epsilon, depth, kept):
    pool = constrained_pool(0.5, depth)
    algorithm = ready(moea.IMTCMO(pop_size=91), pool)
    algorithm.epsilon = epsilon
    assert checksums(algorithm.fittest_helpers(pool)) == kept


def test_too_many_helpers_within_epsilon_are_thinned_by_their_objectives_alone():
    """1 and 2 are closest in f, but far apart in (f, CV)."""
    pool = numbered([[0, 10], [5, 5], [5.1, 4.9], [9, 1]], [[0], [0], [50], [0]])
    assert numbers(ready(moea.IMTCMO(pop_size=3), pool).fittest_helpers(pool)) == [0, 1, 3]


def begun(members, helpers):
    algorithm = ready(moea.IMTCMO(pop_size=len(members), mutation={"prob": 0}), members)
    drive(algorithm.start(), members, helpers)
    return algorithm


def test_epsilon_falls_from_the_largest_first_violation_to_exp_minus_6():
    algorithm = begun(numbered(np.eye(2), [[0], [3]]), numbered(np.eye(2), [[8], [1]], first=2))
    assert algorithm.helpers.violation.tolist() == [1, 8]
    levels = [stepped(algorithm, algorithm.population[:0]).epsilon for algorithm.progress in (0, 1)]
    assert levels == pytest.approx([8, np.exp(-6)])


def test_each_origin_follows_its_own_children_feasible_or_not():
    algorithm = begun(numbered(5 + np.eye(2), [[0], [0]]), numbered(7 + np.eye(2), [[0], [0]], first=2))
    stepped(algorithm, numbered([[1, 9], [9, 2], [9, 9], [9, 9]], [[4]] * 4, first=4))
    assert algorithm.origins.tolist() == [[1, 5], [7, 2]]


def test_local_donors_are_two_of_the_ten_nearest_by_angle(rng):
    angles, algorithm = np.linspace(0, 1.5, 41), ready(moea.IMTCMO(), numbered(np.eye(2)))
    Y = np.c_[np.cos(angles), np.sin(angles)] * rng.uniform(1, 100, (41, 1))
    targets, a, b = algorithm.local_mates(Y, np.full(300, 20))
    assert set(targets) == {20} and set(a) == set(b) == set(range(15, 26)) - {20} and (a != b).all()


def test_global_children_are_pulled_to_the_leaders_and_each_has_its_own_f_and_cr():
    """The two leaders of 20 are at 0.5, and the others at 0.4. Most children then have a = b."""
    members = moea.Population(np.repeat([0.5, 0.4], [2, 18])[:, None] * np.ones(400), np.arange(20)[:, None] * [1, 1])
    algorithm = begun(members, members)
    X = np.array([next(algorithm.step())[::2] for _ in range(30)]).round(9)
    pulled, local = X[:, ::2].reshape(-1, 400), X[:, 1::2].reshape(-1, 400)
    ends, counts = np.unique(pulled.max(axis=1), return_counts=True)
    assert sorted(ends[counts.argsort()[-3:]]) == [0.46, 0.48, 0.5] and (local == 0.4).all(axis=1).mean() > 0.5
    shares = (pulled != 0.4).mean(axis=1)[np.isin(pulled.max(axis=1), [0.46, 0.48])]
    assert np.histogram(shares, [0.04, 0.15, 0.3, 0.99, 1])[0] / len(shares) == pytest.approx(
        [1 / 3, 1 / 3, 0, 1 / 3], abs=0.12
    )
