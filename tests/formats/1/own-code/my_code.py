"""A user's own problems and algorithms."""

import numpy as np

import moea

WEIGHTS = np.linspace(1, 2, 400)


class Bowls(moea.Problem):
    def __init__(self, gap: float = 2.0, weights=WEIGHTS):
        super().__init__(n_obj=2, lower=[-5, -5], upper=[5, 5])
        self.gap, self.weights = gap, weights

    def evaluate(self, X):
        return np.column_stack([(X**2).sum(axis=1), self.weights.mean() * ((X - self.gap) ** 2).sum(axis=1)])


def beam(x):
    return [x["width"] * x["ribs"], 1 / x["width"] + len(x["steel"])], [1 - x["ribs"] * x["width"]]


class Wide(moea.MOEAD):
    spare: float = 1.0  # A parameter of its own.


class LeastSum(moea.GeneticAlgorithm):
    normalize: bool = False

    def survive(self, pool, n):
        return np.argsort(pool.F.sum(axis=1))[:n]
