import numpy as np
import pytest
from helpers import attached, pool_of

import moea


@pytest.mark.parametrize(
    ("algorithm", "n_replaced"),
    [(moea.MOEAD(pop_size=9, neighbours=5), 5), (moea.MOEADDE(pop_size=9, neighbours=5), 2)],
)
def test_moead_replaces_within_the_neighbourhood(algorithm, n_replaced):
    attached(algorithm).population = pool_of(np.ones((9, 2)))
    algorithm.replace(pool_of([[0, 0]]), np.array([4]), np.ones(9, dtype=bool))
    replaced = np.flatnonzero(algorithm.population.F[:, 0] == 0)
    assert len(replaced) == n_replaced and set(replaced) <= {2, 3, 4, 5, 6}
