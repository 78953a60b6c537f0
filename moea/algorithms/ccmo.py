import numpy as np

from moea.core import Generation, Normalizing, Population
from moea.operators import (
    Floats,
    crowding_survival,
    first_occurrences,
    strength_survival,
    tournament,
    vary,
)


class CCMO(Normalizing):
    """CCMO: two populations that share children but not parents. One obeys the constraints, and its helper does not.

    Both survive as in SPEA2, as in PlatEMO. With `crossover: de`, which suits linked variables, each member is a base
    once, and a generation costs twice as many evaluations.
    """

    citation = "Tian, Zhang, Xiao, Zhang and Jin (2021), IEEE Transactions on Evolutionary Computation 25(1)"
    good_for = "Hard constraints at two or three objectives: small, separate or blocked feasible regions"
    handles_constraints = True
    bytes_per_pair = 24

    def start(self) -> Generation:
        yield from super().start()
        self.population = self.helpers = self.fittest(self.population)
        if len(born := (yield self.sample(self.pop_size))):
            self.helpers = self.fittest_helpers(born)

    def step(self) -> Generation:
        # The rows alternate, so that a batch that the budget cuts short holds children of both populations.
        X = np.stack([self.breed(self.population), self.breed(self.helpers)], axis=1)
        children = yield X.reshape(-1, self.problem.n_var)
        self.population = self.fittest(self.population + children)  # P1
        self.helpers = self.fittest_helpers(self.helpers + children)  # P2

    def absorb(self, population: Population) -> None:
        """Each population takes the solutions that are best by its own rule."""
        self.population = self.fittest(self.population + self.best_newcomers(population))
        pool = self.helpers + population[crowding_survival(population.F, 2 * self.pop_size)]
        self.helpers = self.fittest_helpers(pool[first_occurrences(pool.X)])

    def breed(self, members: Population) -> Floats:
        """Children of one population, whose members are listed best first."""
        n_parents, is_differential = self.crossover.n_parents, self.crossover.n_children == 1
        n = self.pop_size if is_differential else self.pop_size // 2
        mates = tournament(n_parents * n, self.rng, np.arange(len(members))).reshape(n_parents, n)
        if is_differential:
            mates[0] = np.arange(n) % len(members)
        return vary(members.X[mates], n, self.problem.domain, self.crossover, self.mutation, self.rng)

    def fittest(self, pool: Population) -> Population:
        """SPEA2's survivors, where the smaller violation dominates."""
        return pool[strength_survival(self.normalized(pool), self.pop_size, pool.violation)]

    def fittest_helpers(self, pool: Population) -> Population:
        """SPEA2's survivors, whatever they violate."""
        return pool[strength_survival(self.scaled(pool.F), self.pop_size)]
