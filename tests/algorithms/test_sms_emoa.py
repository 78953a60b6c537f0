import pytest
from driving import generation, holding
from helpers import survivors

import moea


def test_sms_emoa_on_paper():
    F = [[0, 10], [2, 6], [3, 5], [6, 1], [10, 0]]  # The inner points contribute 4, 3 and 16.
    assert survivors(moea.SMSEMOA(), F, 4) == [0, 1, 3, 4]
    assert survivors(moea.SMSEMOA(), [*F, [7, 7]], 5) == [0, 1, 2, 3, 4]


def test_each_child_pushes_one_point_out_before_the_next_is_made():
    algorithm, held = holding(moea.SMSEMOA(pop_size=3), [[0, 10], [6, 6], [10, 0]]), []
    children = iter([[5, 5], [1, 9], [2, 3]])
    generation(algorithm, lambda X: held.append(sorted(algorithm.population.F.tolist())[1]) or [next(children)])
    assert held == [[6, 6], [5, 5], [5, 5]] and [2, 3] in algorithm.population.F.tolist()


def test_contributions_are_found_again_after_each_removal():
    # The twins at 4 and 4.1 contribute least, but once one has gone the other contributes most.
    F = [[0, 10], [1, 9], [4, 4], [4.1, 3.9], [10, 0]]
    assert survivors(moea.SMSEMOA(), F, 3) in ([0, 2, 4], [0, 3, 4])


@pytest.mark.parametrize(("margin", "is_kept"), [(0.1, True), (2, False)])
def test_the_margin_sets_what_the_corners_are_worth(margin, is_kept):
    F = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0.4, 0.4, 0.4]]
    assert (3 in survivors(moea.SMSEMOA(margin=margin), F, 3)) == is_kept
