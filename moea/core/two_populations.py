"""`TwoPopulations`: a base for constrained methods in which a second population helps the first."""

from collections.abc import Generator

import numpy as np

from moea.base.arrays import Bools, Floats
from moea.base.errors import InputError
from moea.core.algorithm import Generation
from moea.core.normalizing import Normalizing
from moea.core.population import Population
from moea.operators.sorting.ordering import first_occurrences
from moea.operators.survival.crowding import crowding_survival
from moea.operators.survival.strength import strength_survival


class TwoPopulations(Normalizing):
    """`population` obeys the constraints and is the result. `helpers` survive by another rule, which may ignore them.

    A subclass defines `breed`, and each population then selects from its own members and all children. For another
    exchange between them, define `step` on `evaluate_both`. Both survive as in SPEA2, best first, unless `fittest` or
    `fittest_helpers` is overridden.

    Attributes:
        helpers: The second population. It starts from a sample of its own.

    Examples:
        >>> import moea
        >>> class Pair(moea.TwoPopulations):
        ...     def breed(self, members):
        ...         return self.vary(members[self.rng.integers(len(members), size=50)])
        >>> moea.minimize(moea.problems.TNK(), Pair(), evaluations=500, seed=1).feasible
        True
    """

    handles_constraints = True
    bytes_per_pair = 24

    def start(self) -> Generation:
        yield from super().start()
        self.population = self.helpers = self.fittest(self.population)
        if len(born := (yield self.sample(self.pop_size))):
            self.helpers = self.fittest_helpers(born)

    def step(self) -> Generation:
        children, _ = yield from self.evaluate_both(self.breed(self.population), self.breed(self.helpers))
        self.population = self.fittest(self.population + children)
        self.helpers = self.fittest_helpers(self.helpers + children)

    def absorb(self, population: Population) -> None:
        """Each of the two takes the solutions of `population` that are best by its own rule."""
        self.population = self.fittest(self.population + self.best_newcomers(population))
        pool = self.helpers + population[crowding_survival(population.F, 2 * self.pop_size)]
        self.helpers = self.fittest_helpers(pool[first_occurrences(pool.X)])

    def breed(self, members: Population) -> Floats:
        """The children of one population, whose `members` are listed best first. Both must have equally many."""
        raise InputError(f"{type(self).__name__} must define breed(self, members), or a step of its own")

    def evaluate_both(self, X: Floats, helpers_X: Floats) -> Generator[Floats, Population, tuple[Population, Bools]]:
        """Have the children of both populations evaluated in one batch. Call it with `yield from`.

        Their rows alternate, so that a batch that the budget cuts short holds children of both.

        Args:
            X: The children of `population`.
            helpers_X: As many children of `helpers`.

        Returns:
            The evaluated children, and for each whether it is one of the helpers'.
        """
        if len(X) != len(helpers_X):
            raise InputError(f"both populations must have equally many children, got {len(X)} and {len(helpers_X)}")
        children = yield np.stack([X, helpers_X], axis=1).reshape(-1, self.problem.n_var)
        return children, children.rows % 2 == 1

    def fittest(self, pool: Population) -> Population:
        """The next `population` from `pool`: SPEA2's survivors, where the smaller violation dominates."""
        return pool[strength_survival(self.normalized(pool), self.pop_size, pool.violation)]

    def fittest_helpers(self, pool: Population) -> Population:
        """The next `helpers` from `pool`: SPEA2's survivors, whatever they violate."""
        return pool[strength_survival(self.scaled(pool.F), self.pop_size)]
