import numpy as np
import pytest

import moea
from moea.algorithms import dea_gng


def test_dea_gng_penalties_on_paper():
    nodes, edges = np.array([[1.0, 0], [0, 1], [2, 2]]), np.array([[0, 1], [1, 0]])
    assert dea_gng.penalties(nodes, edges, np.pi / 12) == pytest.approx([3**0.5, 3**0.5, np.inf])
    assert np.isinf(dea_gng.penalties(nodes, edges, 1.0)).all()


def test_dea_gng_beats_fixed_directions_on_a_degenerate_front():
    problem = moea.problems.DTLZ5()
    learnt, fixed = (
        moea.indicators.igd(moea.minimize(problem, a, evaluations=20_000, seed=1).F, problem.pareto_front())
        for a in (moea.DEAGNG(), moea.NSGA3())
    )
    assert learnt < 0.5 * fixed
