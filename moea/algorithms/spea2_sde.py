import numpy as np

from moea.core import GeneticAlgorithm, Normalizing, Population
from moea.operators import Floats, Ints, kernel, strength_survival


class SPEA2SDE(Normalizing, GeneticAlgorithm):
    """SPEA2+SDE: SPEA2 with shift-based density, so that a poorly converged point counts as crowded.

    The ends of the front are not protected. Distances are in the objectives' own units.
    """

    citation = "Li, Yang and Liu (2014), IEEE Transactions on Evolutionary Computation 18(3)"
    good_for = "Many objectives with a front of any shape, when converging matters more than reaching its edges"
    best_first = True
    bytes_per_pair = 16

    def survive(self, pool: Population, n: int) -> Ints:
        F = self.normalized(pool)
        return strength_survival(F, n, distances=_shifted_distances(np.ascontiguousarray(F.T)))


@kernel
def _shifted_distances(columns: Floats) -> Floats:
    """d[p, q] = ‖max(0, f(q) − f(p))‖: where q is better than p, it is first shifted to p's value."""
    n = columns.shape[1]
    distances = np.zeros((n, n))
    for p in range(n):
        for m in range(len(columns)):
            own = columns[m, p]
            for q in range(n):
                distances[p, q] += max(columns[m, q] - own, 0.0) ** 2
        for q in range(n):
            distances[p, q] = np.sqrt(distances[p, q])
    return distances
