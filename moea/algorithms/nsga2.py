from moea.core import GeneticAlgorithm, compiled
from moea.operators import Selection, Sorter, by_crowding


class NSGA2(GeneticAlgorithm):
    """NSGA-II: survival and tournaments by non-dominated front, then by crowding distance."""

    citation = "Deb, Pratap, Agarwal and Meyarivan (2002), IEEE Transactions on Evolutionary Computation 6(2)"
    good_for = "Two or three objectives; the usual baseline"
    best_first = scale_free = True

    sorter: Sorter = "auto"

    @compiled
    def survive(self) -> Selection:
        return by_crowding(self.sorter)  # R_t = P_t ∪ Q_t, in the crowded order ≺_n
