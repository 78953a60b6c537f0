import numpy as np

from moea.core import Generation, Population, TwoPopulations
from moea.operators import Floats, Probability, strength_survival, tournament


class EMCMO(TwoPopulations):
    """EMCMO: CCMO's two populations, which later send each other parents or children, whichever pass a trial better.

    The steps are PlatEMO's.
    """

    citation = "Qiao, Yu, Qu, Liang, Song and Yue (2022), IEEE Transactions on Evolutionary Computation 26(2)"
    good_for = "Hard constraints at two or three objectives: small, separate or blocked feasible regions"
    needs_budget = True

    early_stage: Probability = 0.2
    """β, the share of the run in which parents are drawn at random and all children are shared."""

    is_early = True

    def step(self) -> Generation:
        children, of_helpers = yield from self.evaluate_both(self.breed(self.population), self.breed(self.helpers))
        own, helpers_own = children[~of_helpers], children[of_helpers]  # O1, O2
        takes_parents = not self.is_early and self.parents_do_better(self.helpers, helpers_own, constrained=True)
        gives_parents = not self.is_early and self.parents_do_better(self.population, own, constrained=False)
        taken = self.random_half(self.helpers) if takes_parents else helpers_own
        self.population = self.fittest(self.population + own + taken)  # P1
        given = self.random_half(self.population) if gives_parents else own
        self.helpers = self.fittest_helpers(self.helpers + helpers_own + given)  # P2
        self.is_early &= self.progress < self.early_stage

    def breed(self, members: Population) -> Floats:
        n, size = self.pop_size // 2, 1 if self.is_early else 2
        mates = tournament(self.crossover.n_parents * n, self.rng, np.arange(len(members)), size=size)
        return self.offspring(mates.reshape(-1, n), among=members)

    def parents_do_better(self, parents: Population, children: Population, constrained: bool) -> bool:
        """Whether a larger share of the parents than of the children pass the other population's rule: α_p > α_o."""
        pool = parents + children
        kept = strength_survival(self.scaled(pool.F), self.pop_size, pool.violation if constrained else None)
        return not len(children) or bool((kept < len(parents)).mean() > len(parents) / len(pool))

    def random_half(self, members: Population) -> Population:
        """⌊N/2⌋ distinct members."""
        return members[self.rng.permutation(len(members))[: self.pop_size // 2]]
