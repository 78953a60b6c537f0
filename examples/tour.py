"""A tour of towns that should be short on two different maps. On the first, the towns lie on a circle."""

import numpy as np

import moea

TOWNS = 14
ANGLES = 2 * np.pi * np.arange(TOWNS) / TOWNS
MAPS = np.array([np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]), np.random.default_rng(0).random((TOWNS, 2))])


def lengths(x):
    stops = MAPS[:, x["order"]]
    return np.linalg.norm(stops - np.roll(stops, 1, axis=1), axis=2).sum(axis=1)


if __name__ == "__main__":
    problem = moea.Problem.from_function(lengths, n_obj=2, variables={"order": moea.Permutation(TOWNS)})
    result = moea.minimize(problem, moea.NSGA2(), evaluations=15_000, seed=1, skip_repeats=True)
    print("shortest on the circle:", result.F[:, 0].min())  # The optimum is 6.23.
