import numpy as np
import pytest
from helpers import survivors

import moea
from moea import operators as ops


def test_ibea_on_paper_and_against_the_plain_version(rng):
    # Point 1 needs to move 0.05 to cover point 2, which needs 0.1 to cover it.
    assert sorted(survivors(moea.IBEA(), [[0, 1], [0.4, 0.45], [0.5, 0.4], [1, 0]], 3)) == [0, 1, 3]
    F = ops.normalize(rng.random((30, 3)))
    indicator, kept = (F[:, None] - F).max(axis=2), list(range(30))
    while len(kept) > 10:
        del kept[np.exp(-indicator[np.ix_(kept, kept)] / 0.05).sum(axis=0).argmax()]
    assert sorted(survivors(moea.IBEA(), F, 10)) == kept


@pytest.mark.parametrize("kappa", [0.05, 1])
def test_survivors_come_fittest_first_by_the_given_kappa(kappa, rng):
    F = ops.normalize(rng.random((20, 3)))
    losses = np.exp(-(F[:, None] - F).max(axis=2) / kappa).sum(axis=0)
    assert survivors(moea.IBEA(kappa=kappa), F * [1, 10, 100], 20) == losses.argsort().tolist()
