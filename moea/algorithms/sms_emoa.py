import numpy as np

from moea.core import Generation, GeneticAlgorithm, Population, Selecting, SteadyState
from moea.operators import (
    Count,
    Ints,
    Positive,
    Replacement,
    Sorter,
    hv_contributions,
    hv_replacement,
    neighbourhood_mates,
    rank,
)


class SMSEMOA(Selecting, SteadyState, GeneticAlgorithm):
    """SMS-EMOA: each child pushes out the point of the worst front that alone contributes the least hypervolume.

    Contributions are exact at two and three objectives, as in the paper; PlatEMO samples them at three as well. The
    reference point lies beyond the front's own range, so objectives may have any sign.
    """

    citation = "Beume, Naujoks and Emmerich (2007), European Journal of Operational Research 181(3)"
    good_for = "The best hypervolume at two or three objectives; slow beyond"
    scale_free = can_overlap = True
    batch_variant = "a batch_size of at least the number of workers"
    compiled_hooks = ("step", "offspring", "select", "survive")

    batch_size: Count = 1
    """How many children are made and evaluated at once."""
    margin: Positive = 0.1
    """How far the reference point lies beyond the front, as a share of its range."""
    samples: Count = 10_000
    """The samples that estimate the contributions above three objectives."""
    sorter: Sorter = "auto"

    def step(self) -> Generation:
        nobody = np.empty((len(self.population), 0), dtype=np.int64)
        mates, _ = neighbourhood_mates(nobody, self.crossover.n_parents, 0.0, self.rng)
        for first in range(self.breed_compiled(mates, self.replacement), mates.shape[1], self.batch_size):
            children = yield self.offspring(mates[:, first : first + self.batch_size])  # q
            self.population = self.select(self.population + children)  # Reduce(P ∪ {q})

    def replacement(self) -> Replacement | None:
        """`survive` as a rule for compiled code, which covers one child with a full population and no constraints."""
        members = self.population = self.population.copy()  # The rule works in place.
        is_covered = self.batch_size == 1 and len(members) == self.pop_size and not members.G.shape[1]
        return hv_replacement(members.F, self.margin) if is_covered and self.sorter == "auto" else None

    def survive(self, pool: Population, n: int) -> Ints:
        fronts = rank(pool.F, self.sorter)
        for _ in range(len(pool) - n):
            worst = np.flatnonzero(fronts == fronts.max())  # R_v
            # r: the least Δ_S(s, R_v)
            least = (
                hv_contributions(pool.F.take(worst, 0), self.rng, self.margin, self.samples).argmin()
                if len(worst) > 1
                else 0
            )
            fronts[worst[least]] = -1
        return np.flatnonzero(fronts >= 0)
