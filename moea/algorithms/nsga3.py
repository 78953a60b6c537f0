from typing import Any

from moea.core import GeneticAlgorithm, Normalizing, ReferenceDirections, compiled
from moea.operators import Sorter, by_directions


class NSGA3(Normalizing, ReferenceDirections, GeneticAlgorithm):
    """NSGA-III: survival by front, then by niches around reference directions.

    As in PlatEMO, the extreme points are found afresh in each generation, and SBX has eta = 20 where the paper has 30.
    With `divisions` or directions of your own, `pop_size` may differ from their number. It divides by the
    intercepts in any case; `normalize` also scales the objectives before it looks for the extreme points.
    """

    citation = "Deb and Jain (2014), IEEE Transactions on Evolutionary Computation 18(4)"
    good_for = "Many objectives with a regular front, on any scales"
    tolerated_ratio = 100  # Only the choice of the extreme points depends on the units.

    sorter: Sorter = "auto"
    negative_intercepts: bool = False
    """Normalise by a negative intercept as it is, as PlatEMO does, instead of falling back to the maxima."""

    def size_for(self, n_directions: int) -> int:
        is_free = self.divisions is not None or not isinstance(self.directions, str)
        return self.pop_size if is_free and self.pop_size else super().size_for(n_directions)

    @compiled
    def survive(self) -> Any:
        # S_t, the leading fronts, is divided by the intercepts a_i; then Associate gives π and d, and Niching uses ρ_j.
        return self._on_scaled(by_directions(self.weights, self.sorter, self.negative_intercepts))
