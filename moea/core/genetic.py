"""`GeneticAlgorithm`: mate, vary, survive, with each of them a hook."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

import numpy as np

from moea.base.arrays import INT, Ints
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.base.offers import is_written_beside, keeps, offer_of, stands_in_for
from moea.core.algorithm import Algorithm, Generation
from moea.core.population import Population
from moea.operators.selection.mating import BY_PLACE, BY_VIOLATION
from moea.operators.selection.stages import NO_NUMBERS, Selection, selected
from moea.operators.survival.feasibility import feasibility_first

_Algorithm = TypeVar("_Algorithm", bound=Algorithm)
Choose = Callable[[Population, int], Ints]


def compiled(method: Callable[[_Algorithm], Selection | Choose]) -> Callable[[_Algorithm, Population, int], Ints]:
    """Make `survive` or `mate` from a method that returns a `Selection`, so that whole generations can be compiled.

    The result is called and overridden like any other `survive(self, pool, n)` or `mate(self, population, n)`.

    Args:
        method: Takes only `self`, and changes nothing. Many generations may pass before it is called again. Where its
            settings have no `Selection`, it returns a function of the pool and n.

    Examples:
        >>> class Elitist(moea.GeneticAlgorithm):
        ...     @moea.compiled
        ...     def survive(self):
        ...         return moea.operators.by_crowding("ens-ss")
        >>> len(moea.minimize(moea.problems.ZDT1(), Elitist(pop_size=20), generations=3).population)
        20
    """

    def survive(self: Any, pool: Population, n: int) -> Ints:
        return _choose(self, method(self), pool, n)

    def mate(self: Any, population: Population, n: int) -> Ints:
        return _choose(self, method(self), population, n)

    hook: Any = mate if method.__name__ == "mate" else survive
    hook.__qualname__, hook.__module__, hook.__doc__ = method.__qualname__, method.__module__, method.__doc__
    stands_in_for(hook)(method)
    return hook


def _choose(algorithm: Algorithm, choice: Selection | Choose, pool: Population, n: int) -> Ints:
    if not isinstance(choice, Selection):
        return choice(pool, n)
    own = vars(algorithm)  # A hook may be tried on an algorithm that no run has attached.
    ideal, progress = own.get("ideal", NO_NUMBERS), float(own.get("progress", 0))
    return selected(choice, pool.F, n, pool.violation, ideal, progress, own.get("rng"))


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
        return _choose(self, self._tournament_selection(), population, n)

    @stands_in_for(mate)
    def _tournament_selection(self) -> Selection:
        return BY_PLACE if self.best_first else BY_VIOLATION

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

    def _plain_until(self) -> float:
        """The progress below which this class's `step` does only what the one above does. Each `step` has its own."""
        return np.inf

    def _offered_until(self) -> float:
        """For the compiled loop: the progress below which it may stand in for `step`."""
        until = np.inf
        for own in (vars(owner) for owner in (self, *type(self).__mro__) if "step" in vars(owner)):
            if "_plain_until" not in own or not is_written_beside(own["step"], own["_plain_until"]):
                return 0.0
            until = min(until, own["_plain_until"](self))
            if own["_plain_until"] is GeneticAlgorithm._plain_until:
                break
        return until

    def _offered_mating(self) -> Selection | None:
        """For the compiled loop: the kernel of `mate`, if the children are then made as `vary` makes them."""
        mating = offer_of(self.mate)
        return mating if type(mating) is Selection and mating.sorter is None and keeps(self, _VARY) else None

    def _offered_survival(self) -> Selection | None:
        """For the compiled loop: the kernel of `survive`, if `select` uses it as usual."""
        survival = offer_of(self.survive)
        return survival if type(survival) is Selection and keeps(self, _SELECT) else None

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


# As they are now, since a test or a user may patch the class.
_VARY, _SELECT = (Algorithm.vary,), (GeneticAlgorithm.select, GeneticAlgorithm._survivors)


@kernel
def _count_distinct(indices: Ints, size: int) -> int:
    """−1 if an index is out of range."""
    seen, count = np.empty(size, np.int64), 0
    for index in range(size):
        seen[index] = 0
    for index in indices:
        if not -size <= index < size:
            return -1
        count += 1 - seen[index]
        seen[index] = 1
    return count
