"""`Selecting`: a base for algorithms whose newcomers compete as their children do."""

from typing import TYPE_CHECKING

from moea.core.algorithm import Algorithm
from moea.core.population import Population


class Selecting(Algorithm):
    """A base for an algorithm with its own `step`, whose next population is `self.select(pool)`.

    Solutions that it did not ask for then go through `select` too, and do not just replace the worst members. Define
    `select`, or put this base before one that has it, such as `GeneticAlgorithm`.

    Examples:
        >>> import moea
        >>> class LeastSum(moea.Selecting):
        ...     def step(self):
        ...         self.population = self.select(self.population + (yield self.vary(self.population)))
        ...
        ...     def select(self, pool):
        ...         return pool[pool.F.sum(axis=1).argsort()[: self.pop_size]]
        >>> moea.minimize(moea.problems.ZDT1(), LeastSum(), evaluations=500).evaluations
        500
    """

    def absorb(self, population: Population) -> None:
        """The best newcomers in `population` compete with the members, as children do."""
        self.population = self.select(self.population + self.best_newcomers(population))

    if TYPE_CHECKING:  # At run time it would hide that of a later base.

        def select(self, pool: Population) -> Population: ...
