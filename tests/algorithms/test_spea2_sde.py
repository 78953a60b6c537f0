import pytest
from helpers import survivors
from survival_cases import cases, copying, halves, numbered, numbers, started, stepped, times_mated

import moea


@cases("spea2-sde")
def test_it_keeps_platemos_survivors(pool, kept):
    assert numbers(stepped(*halves(moea.SPEA2SDE, pool)).population) == kept


def test_a_barely_non_dominated_point_goes_though_it_is_far_from_the_others():
    F = [[0, 100], [0.01, 5], [2, 4], [5, 1]]
    assert sorted(survivors(moea.SPEA2SDE(), F, 3)) == [1, 2, 3] and 0 in survivors(moea.SPEA2(), F, 3)


def test_the_point_that_is_sparser_after_the_shift_mates_more_often():
    algorithm = started(copying(moea.SPEA2SDE, pop_size=2), numbered([[0, 9], [1, 0]]))
    assert times_mated(algorithm, 2) == pytest.approx([0.25, 0.75], abs=0.06)
