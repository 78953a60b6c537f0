from helpers import attached, pool_of

import moea


def test_rvea_turns_from_length_to_angle():
    F, algorithm = pool_of([[0, 2], [2, 0], [1, 1], [0.7, 1.1]]), attached(moea.RVEA(pop_size=3))
    assert algorithm.survive(F, 3).tolist() == [0, 3, 1]
    algorithm.progress = 1.0  # (1 + 2 × 12.5°/45°) × 1.30 = 2.03 is now more than 1.41.
    assert algorithm.survive(F, 3).tolist() == [0, 2, 1]
