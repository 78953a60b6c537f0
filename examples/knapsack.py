"""A knapsack with two profits to maximise, and a repair that drops the poorest items until the rest fit."""

import numpy as np

import moea

rng = np.random.default_rng(0)
WEIGHTS, PROFITS = rng.integers(10, 100, 16), rng.integers(10, 100, (16, 2))
CAPACITY = WEIGHTS.sum() // 2


class Knapsack(moea.Problem):
    def __init__(self):
        super().__init__(n_obj=2, variables={f"item{i}": moea.Binary() for i in range(len(WEIGHTS))}, maximize=True)

    def evaluate(self, X):
        return X @ PROFITS

    def repair(self, X):
        best_first = np.argsort(WEIGHTS / PROFITS.max(axis=1))
        X[:, best_first] *= np.cumsum(X[:, best_first] * WEIGHTS[best_first], axis=1) <= CAPACITY
        return X


if __name__ == "__main__":
    result = moea.minimize(Knapsack(), moea.NSGA2(), evaluations=3000, seed=1, skip_repeats=True)
    print("best total profit:", result.F.sum(axis=1).max())
