from helpers import survivors

import moea


def test_sms_emoa_on_paper():
    F = [[0, 10], [2, 6], [3, 5], [6, 1], [10, 0]]  # The inner points contribute 4, 3 and 16.
    assert survivors(moea.SMSEMOA(), F, 4) == [0, 1, 3, 4]
    assert survivors(moea.SMSEMOA(), [*F, [7, 7]], 5) == [0, 1, 2, 3, 4]
