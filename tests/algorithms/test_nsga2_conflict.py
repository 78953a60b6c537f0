import numpy as np
import pytest
from driving import generation, numbered
from helpers import attached, pool_of, survivors

import moea
from moea.algorithms import nsga2_conflict


def test_conflict_partitions_on_paper():
    F = np.array([[0.0, 3, 0, 3], [1, 2, 1, 1], [2, 1, 2, 2], [3, 0, 3, 0]])
    conflict = nsga2_conflict.conflicts(F)
    assert conflict == pytest.approx(1 - np.corrcoef(F.T))
    assert nsga2_conflict.partition(conflict, 2, "published") == [[0, 2], [1, 3]]
    # The largest conflicts are 2, 2, 2 and 1.8, so the order is 3, 0, ...; and 0 is below 3 as a number.
    assert nsga2_conflict.partition(conflict.round(9), 2, "platemo") == [[0, 3], [1, 2]]
    algorithm = attached(moea.NSGA2Conflict())
    algorithm.blocks = [[0], [1]]
    assert algorithm.survive(pool_of([[0, 0], [1, 9], [9, 1], [2, 2]]), 4).tolist() == [0, 0, 1, 2]


def test_the_partition_is_made_after_three_tenths_of_each_cycle_and_lasts_until_its_end():
    steps, blocks = np.arange(8.0), []
    algorithm = attached(moea.NSGA2Conflict(pop_size=8, cycles=2, partition="published"), 4)
    for progress, signs in ((0.1, "+-+-"), (0.2, "+-+-"), (0.4, "++--"), (0.55, "++--"), (0.7, "++--")):
        algorithm.progress = progress
        algorithm.population = numbered(np.outer(steps, [1 if sign == "+" else -1 for sign in signs]))
        generation(algorithm, lambda X: np.full((len(X), 4), np.nan))
        blocks.append(sorted(algorithm.blocks))
    whole, by_parity, by_halves = [[0, 1, 2, 3]], [[0, 2], [1, 3]], [[0, 1], [2, 3]]
    assert blocks == [whole, by_parity, by_parity, whole, by_halves]


def test_a_block_cuts_its_front_by_crowding():
    assert survivors(moea.NSGA2Conflict(), [[1, 9], [2, 8], [5, 5], [9, 1]], 3) == [0, 3, 2]
