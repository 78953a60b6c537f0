import numpy as np

import moea
from moea.algorithms import s3_cma_es


def test_s3_finds_the_variables_structure_and_converges(caplog):
    def function(X):
        a, b, t, c, d, e, f = X.T - 0.3
        g = (a + b) ** 2 + a**2 + (b * c) ** 2 + c**2 + (d - e) ** 2 + e**2 + f**2
        return np.column_stack([t + 0.3 + g, 0.7 - t + g])

    problem = moea.Problem.from_function(function, 2, [0] * 7, [1] * 7, vectorized=True)
    run = moea.Run(problem, moea.S3CMAES(pop_size=20), evaluations=60_000, seed=1)
    while not run.done:
        run.tell(problem.evaluate(run.ask()))
    assert run._algorithm.position.tolist() == [2]
    assert [group.tolist() for group in run._algorithm.groups] == [[0, 1, 3], [4, 5], [6]]
    F = run.result().F
    assert abs(F.sum(axis=1) - 1).max() < 1e-6 and moea.indicators.igd(F, moea.reference_directions(2, 99)) < 0.03
    assert "set-up" not in caplog.text
    assert len(moea.minimize(moea.problems.LSMOP1(), moea.S3CMAES(), evaluations=500).F) == 1
    assert "needs 59552 evaluations for its set-up" in caplog.text
    assert s3_cma_es.farthest_points(np.array([[0.0, 4], [0.1, 3.9], [2, 2], [4, 0]]), 3).tolist() == [0, 3, 2]
