from moea.core import GeneticAlgorithm, Population, ReferenceDirections
from moea.operators import Ints, Sorter, direction_survival


class NSGA3(ReferenceDirections, GeneticAlgorithm):
    """NSGA-III: survival by front, then by niches around reference directions.

    As in PlatEMO, the extreme points are found afresh in each generation, and SBX has eta = 20 where the paper has 30.
    With `divisions` or directions of your own, `pop_size` may differ from their number.
    """

    citation = "Deb and Jain (2014), IEEE Transactions on Evolutionary Computation 18(4)"
    good_for = "Many objectives with a regular front, on any scales"

    sorter: Sorter = "auto"
    negative_intercepts: bool = False
    """Normalise by a negative intercept as it is, as PlatEMO does, instead of falling back to the maxima."""

    def size_for(self, n_directions: int) -> int:
        is_free = self.divisions is not None or not isinstance(self.directions, str)
        return self.pop_size if is_free and self.pop_size else super().size_for(n_directions)

    def survive(self, pool: Population, n: int) -> Ints:
        return direction_survival(pool.F, n, self.weights, self.ideal, self.rng, self.sorter, self.negative_intercepts)
