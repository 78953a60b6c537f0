import numpy as np

from moea.algorithms.moead import MOEAD
from moea.operators import DE, Bools, Count, Crossover, Ints, Scalarizing, neighbourhood_mates


class MOEADDE(MOEAD):
    """MOEA/D-DE: differential evolution from each member, with few replacements, in the scope that gave the donors.

    As in the paper, the order of replacement is drawn apart from the donors. As in PlatEMO, children are clipped.
    """

    citation = "Li and Zhang (2009), IEEE Transactions on Evolutionary Computation 13(2)"
    good_for = "Pareto sets along which the variables are linked"
    batch_variant = "'moead-batch' with the crossover 'de'"

    crossover: Crossover = DE()
    scalarizing: Scalarizing = "tchebycheff"
    max_replacements: Count | None = 2

    def mate(self) -> tuple[Ints, Bools]:
        neighbours, n_donors = self.subproblems.neighbours, self.crossover.n_parents - 1
        donors, is_local = neighbourhood_mates(neighbours, n_donors, self.neighbour_mating, self.rng)  # P, by δ
        return np.concatenate([np.arange(self.pop_size)[None], donors]), is_local  # r1 = i, and r2 and r3 are from P

    def _mate_settings(self) -> tuple[float, int, bool]:
        return self.neighbour_mating, 1, False
