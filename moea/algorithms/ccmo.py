import numpy as np

from moea.core import Population, TwoPopulations
from moea.operators import Floats, tournament, vary


class CCMO(TwoPopulations):
    """CCMO: two populations that share children but not parents. One obeys the constraints, and its helper does not.

    Both survive as in SPEA2, as in PlatEMO. With `crossover: de`, which suits linked variables, each member is a base
    once, and a generation costs twice as many evaluations.
    """

    citation = "Tian, Zhang, Xiao, Zhang and Jin (2021), IEEE Transactions on Evolutionary Computation 25(1)"
    good_for = "Hard constraints at two or three objectives: small, separate or blocked feasible regions"

    def breed(self, members: Population) -> Floats:
        """Children of one population, whose members are listed best first."""
        n_parents, is_differential = self.crossover.n_parents, self.crossover.n_children == 1
        n = self.pop_size if is_differential else self.pop_size // 2
        mates = tournament(n_parents * n, self.rng, np.arange(len(members))).reshape(n_parents, n)
        if is_differential:
            mates[0] = np.arange(n) % len(members)
        return vary(members.X[mates], n, self.problem.domain, self.crossover, self.mutation, self.rng)
