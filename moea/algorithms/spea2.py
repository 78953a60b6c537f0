from moea.core import GeneticAlgorithm, Normalizing, Population
from moea.operators import Ints, strength_survival


class SPEA2(Normalizing, GeneticAlgorithm):
    """SPEA2: fitness is the strength of a point's dominators, then density. A full front is thinned by distance.

    As in PlatEMO, the archive is the population. Without `normalize`, distances are in the objectives' units.
    """

    citation = "Zitzler, Laumanns and Thiele (2001), EUROGEN"
    good_for = "An even front at two or three objectives"
    best_first = True
    bytes_per_pair = 16

    def survive(self, pool: Population, n: int) -> Ints:
        return strength_survival(self.normalized(pool), n)  # F(i) = R(i) + D(i), and the truncation by σ^k
