import logging
from typing import Literal

import numpy as np

from moea.core import Generation, Normalizing, Population
from moea.operators import (
    Count,
    Floats,
    Ints,
    Probability,
    Sorter,
    best_in_groups,
    crowding_distance,
    decompose,
    lattice_within,
    rank,
)


class MOEADM2M(Normalizing):
    """MOEA/D-M2M: NSGA-II's survival within each of a few cones of objective space.

    The default variation is SBX and polynomial mutation, which gives the figures that Li et al. (2018) publish for it;
    `shrinking` is that of the M2M paper and of PlatEMO. As in PlatEMO, most mates come from the whole population.
    The cones start at the origin, which moves to the ideal point only in objectives that go negative. With
    `normalize`, they always start at the ideal point.
    """

    citation = "Liu, Gu and Zhang (2014), IEEE Transactions on Evolutionary Computation 18(3)"
    good_for = "Fronts with parts that are much harder to reach than others"
    handles_constraints = needs_budget = True

    subpopulations: Count = 10
    """The number of cones, rounded to a lattice. `pop_size` is rounded up to a multiple of it."""
    global_mating: Probability = 0.7
    """The probability that a mate comes from the whole population and not the member's own cone. The paper has 0."""
    variation: Literal["genetic", "shrinking"] = "genetic"
    """`genetic` uses `crossover` and `mutation`. `shrinking` moves numbers by steps that vanish as the run ends."""
    sorter: Sorter = "auto"

    def setup(self) -> None:
        self.weights = lattice_within(self.subpopulations, self.problem.n_obj)  # v^1, ..., v^K
        self.size = -(-self.pop_size // len(self.weights))  # S
        if (total := self.size * len(self.weights)) != self.pop_size:
            message = f"MOEADM2M has {len(self.weights)} subpopulations, so its population size is {total}"
            logging.getLogger("moea").warning(f"{message}, not {self.pop_size}.")
        self.pop_size = total

    def start(self) -> Generation:
        born = yield self.sample(self.pop_size)
        self.population = born[self.allocate(born)]

    def step(self) -> Generation:
        n, rng = self.pop_size, self.rng
        shape = (self.crossover.n_parents - 1, n)
        in_own_cone = np.arange(n) // self.size * self.size + rng.integers(self.size, size=shape)
        mates = np.where(rng.random(n) < self.global_mating, rng.integers(n, size=shape), in_own_cone)
        X = self.offspring(np.vstack([np.arange(n), mates]))
        if self.variation == "shrinking" and len(numeric := self.problem.domain.numeric):
            X[:, numeric] = self.shrinking_variation(mates[0])
        pool = self.population + (yield X)
        self.population = pool[self.allocate(pool)]

    def absorb(self, population: Population) -> None:
        """The newcomers compete with the members of their own cones."""
        if len(newcomers := self.best_newcomers(population)):
            pool = self.population + newcomers
            self.population = pool[self.allocate(pool)]

    def allocate(self, pool: Population) -> Ints:
        """Each cone's members in turn: its best by front and crowding, and random others where it has too few."""
        n_cones = len(self.weights)
        F = self.normalized(pool)
        origin = self.scaled(self.ideal) if self.is_normalizing else np.minimum(self.ideal, 0)
        cones = decompose(F - origin, self.weights).subspace  # Ω_k: the nearest v^k by angle
        # Two opposed columns make points of different cones incomparable, so that one sort ranks every cone.
        rivals = cones + n_cones * ~pool.feasible
        fronts = rank(np.column_stack([pool.F, rivals, -rivals]), self.sorter)
        crowding = crowding_distance(pool.F, np.unique(rivals * len(pool) + fronts, return_inverse=True)[1])
        members = best_in_groups(cones, n_cones, self.size, pool.violation, fronts, -crowding).ravel()
        return np.where(members < 0, self.rng.integers(len(pool), size=len(members)), members)

    def shrinking_variation(self, mates: Ints) -> Floats:
        """The paper's crossover x + r_c (x − y) and mutation x_k + r_m (u_k − l_k), where y is the mate of x."""
        domain = self.problem.domain
        lower, upper, X = domain.search_lower, domain.search_upper, domain.to_search(self.population.X)
        moved = X + self.shrinking_steps(len(X))[:, None] * (X - X[mates])
        rows, columns = np.nonzero(self.rng.random(X.shape) < 1 / X.shape[1])
        moved[rows, columns] += 0.25 * self.shrinking_steps(len(rows)) * (upper - lower)[columns]
        bound = moved.clip(lower, upper)
        outside = bound != moved
        moved[outside] = bound[outside] + 0.5 * self.rng.random(outside.sum()) * (X - bound)[outside]
        return domain.from_search(moved)

    def shrinking_steps(self, n: int) -> Floats:
        """n draws of r = (2 U − 1)(1 − U^−(1 − progress)^0.7)."""
        signed, tail = self.rng.random((2, n))
        return (2 * signed - 1) * (1 - (1 - tail) ** -((1 - self.progress) ** 0.7))
