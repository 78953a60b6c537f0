"""An algorithm from one hook. one_hook.yaml runs it from a run file."""

import numpy as np

import moea


class LeastSum(moea.GeneticAlgorithm):
    """Keeps the members whose objectives have the least sum."""

    power: float = 1.0
    """Each objective is raised to it before summing."""

    def survive(self, pool: moea.Population, n: int) -> np.ndarray:
        return np.argsort((pool.F**self.power).sum(axis=1))[:n]


if __name__ == "__main__":
    result = moea.minimize(moea.problems.ZDT1(), LeastSum(), evaluations=20_000, seed=1)
    print("least sum:", result.F.sum(axis=1).min())  # The optimum is 0.75.
