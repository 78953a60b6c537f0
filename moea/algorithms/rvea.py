from typing import Any

import numpy as np

from moea.core import Generation, GeneticAlgorithm, Normalizing, Population, ReferenceDirections, Selecting, compiled
from moea.operators import Ints, NonNegative, Positive, Selection, at_random, by_angle_penalty, smallest_angles


class RVEA(Normalizing, Selecting, ReferenceDirections, GeneticAlgorithm):
    """RVEA: each reference vector keeps its point of least angle-penalised distance. An empty one keeps none.

    As in PlatEMO, progress is the spent share of the budget, and SBX has eta = 20 where the paper has 30.
    Unlike in PlatEMO, only feasible solutions set the origin and the ranges, once there are any.

    With `normalize`, the front's ranges scale the objectives in each generation, and the vectors stay as they are.
    Dominated solutions, which those ranges do not cover, then take no vector.
    """

    citation = "Cheng, Jin, Olhofer and Sendhoff (2016), IEEE Transactions on Evolutionary Computation 20(5)"
    good_for = "Many objectives with a regular front"
    can_overlap = True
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
        if (n_due := int(self.progress / self.adaptation + 1e-9)) > self.n_adaptations and not self.is_normalizing:
            members = self.population
            ranges = np.ptp(members.F[members.feasible] if members.feasible.sum() > 1 else members.F, axis=0)
            self.vectors = self.weights * np.maximum(ranges / (ranges.max() or 1), 1e-12)  # v_0 ∘ (z^max − z^min)
            self.gaps, self.n_adaptations = smallest_angles(self.vectors), n_due  # γ

    def _plain_until(self) -> float:
        return np.inf if self.is_normalizing else (self.n_adaptations + 1 - 1e-6) * self.adaptation

    @compiled
    def mate(self) -> Selection:
        return at_random()

    @compiled
    def survive(self) -> Any:
        # d = (1 + M (t/t_max)^α θ/γ) ‖f − z^min‖
        return self._on_scaled(by_angle_penalty(self.vectors, self.gaps, self.alpha), among=_undominated)


def _undominated(pool: Population) -> Ints:
    """The best of the feasible members, and all that are not feasible."""
    return np.concatenate([pool.best(), np.flatnonzero(pool.violation)])
