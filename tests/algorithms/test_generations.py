import numpy as np

import moea


def batch_sizes(algorithm, generations):
    problem, sizes = moea.problems.ZDT1(), []
    run = moea.Run(problem, algorithm, generations=generations, seed=1)
    while not run.done:
        sizes.append(len(X := run.ask()))
        run.tell(problem.evaluate(X))
    return sizes


def test_what_a_generation_evaluates():
    assert batch_sizes(moea.NSGA2SDROLS(pop_size=5), 2) == [10, 10, 5, 5]
    assert batch_sizes(moea.NSGA2SDROLS(pop_size=5, opposition=False, local_search=False), 2) == [5, 5, 5]
    assert batch_sizes(moea.MOEAD(pop_size=3), 2) == batch_sizes(moea.SMSEMOA(pop_size=3), 2) == [3, 1, 1, 1]
    assert batch_sizes(moea.MOEADBatch(pop_size=3), 2) == [3, 3]
    X = moea.Run(moea.problems.ZDT1(), moea.NSGA2SDROLS(pop_size=5), generations=1).ask()
    assert np.allclose(X[:5] + X[5:], 1)
