import numpy as np

from moea.core import Generation, GeneticAlgorithm, Population, ReferenceDirections
from moea.operators import Ints, NonNegative, Positive, angle_penalty_survival, smallest_angles


class RVEA(ReferenceDirections, GeneticAlgorithm):
    """RVEA: each reference vector keeps its point of least angle-penalised distance. An empty one keeps none.

    As in PlatEMO, progress is the spent share of the budget, and SBX has eta = 20 where the paper has 30.
    """

    citation = "Cheng, Jin, Olhofer and Sendhoff (2016), IEEE Transactions on Evolutionary Computation 20(5)"
    good_for = "Many objectives with a regular front"
    handles_constraints = needs_budget = True
    exact_survivors = False

    alpha: NonNegative = 2.0
    """The power of the progress in the penalty: the larger, the later spread comes to matter."""
    adaptation: Positive = 0.1
    """The share of the run after which the vectors are fitted to the objectives' ranges again. Above 1, never."""

    def setup(self) -> None:
        super().setup()
        self.vectors, self.gaps, self.n_adaptations = self.weights, smallest_angles(self.weights), 0

    def step(self) -> Generation:
        yield from super().step()
        if (n_due := int(self.progress / self.adaptation + 1e-9)) > self.n_adaptations:
            ranges = np.ptp(self.population.F, axis=0)
            self.vectors = self.weights * np.maximum(ranges / (ranges.max() or 1), 1e-12)
            self.gaps, self.n_adaptations = smallest_angles(self.vectors), n_due

    def mate(self, population: Population, n: int) -> Ints:
        return (self.rng.random(n) * len(population)).astype(np.int64)

    def survive(self, pool: Population, n: int) -> Ints:
        return angle_penalty_survival(pool.F, pool.violation, self.vectors, self.gaps, self.progress**self.alpha)
