import numpy as np
import pytest

import moea


@pytest.mark.parametrize("n_var", [5, 10, 30])
@pytest.mark.parametrize("number", range(1, 11))
def test_values_match_pygmo(number, n_var, rng):
    pygmo = pytest.importorskip("pygmo")
    problem, peer = moea.get_problem(f"uf{number}", n_var=n_var), pygmo.problem(pygmo.cec2009(number, False, n_var))
    X = rng.uniform(problem.lower, problem.upper, (50, n_var))
    assert np.array_equal([problem.lower, problem.upper], peer.get_bounds())
    assert np.allclose(problem.evaluate(X), [peer.fitness(x) for x in X], rtol=1e-9, atol=1e-9)


def test_the_pareto_set_of_uf1_gives_its_front():
    t = np.linspace(0, 1, 20)[:, None]
    X = np.hstack([t, np.sin(6 * np.pi * t + np.arange(2, 31) * np.pi / 30)])
    assert np.allclose(moea.problems.UF1().evaluate(X), moea.problems.UF1().pareto_front(20))
