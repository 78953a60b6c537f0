from moea.core import GeneticAlgorithm, Normalizing, Population
from moea.operators import Ints, strength_survival


class SPEA2(Normalizing, GeneticAlgorithm):
    """SPEA2: fitness is the strength of a point's dominators, then density. A full front is thinned by distance.

    As in PlatEMO, the archive is the population. Distances are in the objectives' own units.
    """

    citation = "Zitzler, Laumanns and Thiele (2001), EUROGEN"
    good_for = "An even front at two or three objectives on one scale"
    best_first = True

    def survive(self, pool: Population, n: int) -> Ints:
        return strength_survival(self.normalized(pool), n)
