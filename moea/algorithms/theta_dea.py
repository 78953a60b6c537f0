import numpy as np

from moea.core import GeneticAlgorithm, Population, ReferenceDirections
from moea.operators import Floats, Ints, NonNegative, Sorter, decompose, intercepts, leading_fronts

_THETA_ON_AXES = 1e6


class ThetaDEA(ReferenceDirections, GeneticAlgorithm):
    """θ-DEA: the points cluster around reference directions, and each cluster gives up its best by PBI in turn.

    As in PlatEMO, SBX has eta = 20 where the paper has 30.
    """

    citation = "Yuan, Xu, Wang and Yao (2016), IEEE Transactions on Evolutionary Computation 20(1)"
    good_for = "Many objectives with a regular front, where NSGA-III converges too slowly"
    scale_free = True

    theta: NonNegative = 5.0
    """PBI's penalty on the distance from the direction. On the axes it is 1e6, which holds the extreme points."""
    sorter: Sorter = "auto"

    def setup(self) -> None:
        super().setup()
        self.thetas = np.where((self.weights > 1e-4).sum(axis=1) == 1, _THETA_ON_AXES, self.theta)
        self.nadir: Floats | None = None

    def survive(self, pool: Population, n: int) -> Ints:
        rows, _ = leading_fronts(pool.F, n, self.sorter)  # S
        nadir = pool.F.max(axis=0) if self.nadir is None else self.nadir
        Y = pool.F[rows] - self.ideal
        # The extreme points are found on the scale of the old nadir point z′, and their plane gives the new one.
        old = _positive(nadir - self.ideal, Y)
        ranges = old * intercepts(Y / old)
        self.nadir = self.ideal + ranges
        clusters, d1, d2 = decompose(Y / _positive(ranges, Y), self.weights)
        order = np.lexsort((d1 + self.thetas[clusters] * d2, clusters))
        levels = np.empty(len(rows), dtype=np.int64)
        levels[order] = np.arange(len(rows)) - np.searchsorted(clusters[order], clusters[order])
        return rows[np.sort((levels + self.rng.random(len(rows))).argsort()[:n])]


def _positive(ranges: Floats, Y: Floats) -> Floats:
    """The ranges, with the maxima of Y in the place of negligible ones, and 1 for a constant objective."""
    largest = Y.max(axis=0)
    return np.where(ranges > 1e-12 * largest, ranges, np.where(largest > 0, largest, 1))
