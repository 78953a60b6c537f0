"""`GeneticAlgorithm`: mate, vary, survive, with each of them a hook."""

from functools import lru_cache
from typing import ClassVar

import numpy as np

from moea.base.arrays import INT, Floats, Ints
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.core.algorithm import Algorithm, Generation
from moea.core.population import Population
from moea.operators.selection.mating import tournament
from moea.operators.survival.feasibility import feasibility_first


class GeneticAlgorithm(Algorithm):
    """A generational algorithm. Most subclasses define only `survive`.

    Unless the class sets `handles_constraints`, `survive` sees feasible solutions alone, and the least violating fill
    any places that are left.
    """

    can_overlap = True
    best_first: ClassVar[bool] = False
    """Whether `survive` lists the best first. Parents are then chosen by tournament on that order, and `survive` is
    also called when the pool holds no more than it may keep."""

    @classmethod
    def supports_constraints(cls) -> bool:
        return True

    def start(self) -> Generation:
        born = yield self.sample(self.pop_size)
        self.population = self.select(born) if self.best_first or len(born) > self.pop_size else born

    def step(self) -> Generation:
        # The parents get no name: held through the generation, large ones make the heap grow and shrink each time.
        children = yield self.vary(self.population[self.mate(self.population, self.pop_size)])
        self.population = self.select(self.population + children)

    def absorb(self, population: Population) -> None:
        """The newcomers compete with the members by `survive`, as children do."""
        if type(self).survive is GeneticAlgorithm.survive or type(self).step is not GeneticAlgorithm.step:
            super().absorb(population)  # A step of the subclass's own may keep arrays in line with the members.
        elif len(newcomers := self.best_newcomers(population)):
            self.population = self.select(self.population + newcomers)

    def mate(self, population: Population, n: int) -> Ints:
        """Choose parents by binary tournament. The earlier member wins if `best_first`, and else the less violating.

        Args:
            population: The members to choose from.
            n: The number of parents.

        Returns:
            Their indices.
        """
        return tournament(n, self.rng, _places(len(population.X)) if self.best_first else population.violation)

    def survive(self, pool: Population, n: int) -> Ints:
        """Choose the members that live on.

        Args:
            pool: The parents and their children.
            n: How many to keep.

        Returns:
            Their indices in the pool.
        """
        raise InputError(f"{type(self).__name__} must define survive(self, pool, n)")

    def select(self, pool: Population) -> Population:
        """The next population from `pool`: by `survive`, with feasibility first."""
        if self.handles_constraints or not pool.G.shape[1] or not pool.violation.any():
            return pool[self._survivors(pool)]
        return pool[feasibility_first(pool.violation, self.pop_size, lambda feasible: self._survivors(pool[feasible]))]

    def _survivors(self, pool: Population) -> Ints:
        size = len(pool.X)
        if not size or (size <= self.pop_size and self.exact_survivors and not self.best_first):
            return np.arange(size)
        n = min(size, self.pop_size)
        chosen = self.survive(pool, n)
        if type(chosen) is not np.ndarray or chosen.dtype != INT or chosen.ndim != 1 or not len(chosen):
            chosen = np.asarray(chosen)
            if chosen.ndim != 1 or chosen.dtype.kind not in "iu" or not len(chosen):
                raise self._misuse(
                    f"must return a vector of indices, got {chosen.dtype} values of shape {chosen.shape}"
                )
        chosen = np.ascontiguousarray(chosen, INT)
        n_distinct = _count_distinct(chosen, size)
        if n_distinct < 0:
            raise self._misuse(f"returned an index outside its pool of {size}")
        if self.exact_survivors and not n == len(chosen) == n_distinct:
            raise self._misuse(f"must return exactly {n} distinct survivors, got {len(chosen)} ({n_distinct} distinct)")
        return chosen

    def _misuse(self, fault: str) -> InputError:
        return InputError(f"{type(self).__name__}.survive {fault}")


@lru_cache(maxsize=4)
def _places(n: int) -> Floats:
    return np.arange(n, dtype=float)


@kernel
def _count_distinct(indices: Ints, size: int) -> int:
    """−1 if an index is out of range."""
    seen, count = np.zeros(size, np.bool_), 0
    for index in indices:
        if not -size <= index < size:
            return -1
        count += not seen[index]
        seen[index] = True
    return count
