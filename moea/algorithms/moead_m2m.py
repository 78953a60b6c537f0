import logging

import numpy as np

from moea.core import Algorithm, Generation, Population
from moea.operators import (
    Count,
    Floats,
    Ints,
    Probability,
    Sorter,
    crowding_survival,
    decompose,
    feasibility_first,
    lattice_within,
)


class MOEADM2M(Algorithm):
    """MOEA/D-M2M: NSGA-II's survival within each of a few cones, with steps that shrink as the budget is spent.

    As in PlatEMO, most mates come from the whole population; the paper has `global_mating` 0. The cones start at the
    origin, which moves to the ideal point only in objectives that go negative.
    """

    citation = "Liu, Gu and Zhang (2014), IEEE Transactions on Evolutionary Computation 18(3)"
    good_for = "Fronts with parts that are much harder to reach than others"
    handles_constraints = needs_budget = True
    variable_types = frozenset({"real", "integer"})
    withheld = ("crossover", "mutation")

    subpopulations: Count = 10
    """The number of cones, rounded to a lattice. `pop_size` is rounded up to a multiple of it."""
    global_mating: Probability = 0.7
    """The probability that a mate comes from the whole population rather than the member's own cone."""
    sorter: Sorter = "auto"

    def setup(self) -> None:
        self.weights = lattice_within(self.subpopulations, self.problem.n_obj)
        self.size = -(-self.pop_size // len(self.weights))
        if (total := self.size * len(self.weights)) != self.pop_size:
            message = f"MOEADM2M has {len(self.weights)} subpopulations, so its population size is {total}"
            logging.getLogger("moea").warning(f"{message}, not {self.pop_size}.")
        self.pop_size = total

    def start(self) -> Generation:
        born = yield self.sample(self.pop_size)
        self.population = born[self.allocate(born)]

    def step(self) -> Generation:
        domain, n, rng = self.problem.domain, self.pop_size, self.rng
        lower, upper, X = domain.search_lower, domain.search_upper, domain.to_search(self.population.X)
        in_own_cone = np.arange(n) // self.size * self.size + rng.integers(self.size, size=n)
        mates = np.where(rng.random(n) < self.global_mating, rng.integers(n, size=n), in_own_cone)
        moved = X + self.shrinking_steps(n)[:, None] * (X - X[mates])
        rows, columns = np.nonzero(rng.random(X.shape) < 1 / X.shape[1])
        moved[rows, columns] += 0.25 * self.shrinking_steps(len(rows)) * (upper - lower)[columns]
        bound = moved.clip(lower, upper)
        outside = bound != moved
        moved[outside] = bound[outside] + 0.5 * rng.random(outside.sum()) * (X - bound)[outside]
        pool = self.population + (yield domain.from_search(moved))
        self.population = pool[self.allocate(pool)]

    def shrinking_steps(self, n: int) -> Floats:
        signed, tail = self.rng.random((2, n))
        return (2 * signed - 1) * (1 - (1 - tail) ** -((1 - self.progress) ** 0.7))

    def allocate(self, pool: Population) -> Ints:
        """Each cone's members in turn: its best points, and random others where it has too few."""
        cones = decompose(pool.F - np.minimum(self.ideal, 0), self.weights).subspace
        members = self.rng.integers(len(pool), size=(len(self.weights), self.size))
        for cone, slots in enumerate(members):
            own = np.flatnonzero(cones == cone)
            slots[: len(own)] = own if len(own) <= self.size else own[self.best_of(pool.F[own], pool.violation[own])]
        return members.ravel()

    def best_of(self, F: Floats, violation: Floats) -> Ints:
        return feasibility_first(violation, self.size, lambda rows: crowding_survival(F[rows], self.size, self.sorter))
