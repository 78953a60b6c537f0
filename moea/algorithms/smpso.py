from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from moea.core import Algorithm, Batch, Generation, Population
from moea.operators import Floats, Probability, Sorter, crowded_front, tournament


class SMPSO(Algorithm):
    """SMPSO: a particle swarm with a speed limit, led by an archive of non-dominated points. The result is the archive.

    The default constriction has the sign of the paper and of jMetal. As there, a particle's best position is replaced
    unless it dominates the new one. As in PlatEMO, the inertia is random, and the leaders are cut once a generation.
    A full-speed step from a bound lands in the middle of the range, which flatters it on ZDT4, DTLZ1 and DTLZ3.
    """

    citation = "Nebro, Durillo, García-Nieto, Coello Coello, Luna and Alba (2009), IEEE Symposium on MCDM"
    good_for = "Two objectives of real variables, with many local fronts"
    handles_constraints = scale_free = True
    exact_survivors = False
    variable_types = frozenset({"real", "integer"})
    withheld = ("crossover",)

    constriction: Literal["signed", "absolute"] = "signed"
    """`signed` lets the constriction factor be negative, as the paper does. `absolute` is PlatEMO's."""
    bound_factor: Annotated[float, Field(ge=-1, le=1)] = 0.001
    """What a velocity is multiplied by where its particle hits a bound. jMetal has −1."""
    turbulence: Probability = 0.15
    """The probability that a particle is mutated."""
    sorter: Sorter = "auto"

    def start(self) -> Generation:
        X = self.sample(self.pop_size)
        born = yield Batch(X, velocity=np.zeros(X.shape))
        self.population = self.leaders(born)
        self.swarm = born[np.resize(np.arange(len(born)), self.pop_size)]
        self.bests = self.swarm.copy()

    def step(self) -> Generation:
        domain = self.problem.domain
        lower, upper = domain.search_lower, domain.search_upper
        guides = self.population[tournament(self.pop_size, self.rng, np.arange(len(self.population)))]
        x, b, a = (domain.to_search(members.X) for members in (self.swarm, self.bests, guides))
        v = self.accelerate(self.swarm.data["velocity"], b - x, a - x).clip((lower - upper) / 2, (upper - lower) / 2)
        X = (x + v).clip(lower, upper)
        v[x + v != X] *= self.bound_factor
        is_mutated = self.rng.random(len(X)) < self.turbulence
        X[is_mutated] = self.mutation(X[is_mutated], lower, upper, self.rng)
        moved = yield Batch(domain.from_search(X), velocity=v)
        self.swarm = self.swarm.updated(moved)
        self.bests = self.bests.updated(moved[~self.bests.dominates(moved)])
        self.population = self.leaders(self.population + moved)

    def absorb(self, population: Population) -> None:
        """The newcomers compete to be leaders."""
        self.population = self.leaders(self.population + self.best_newcomers(population))

    def accelerate(self, v: Floats, to_best: Floats, to_leader: Floats) -> Floats:
        """χ (w v + c1 r1 (b − x) + c2 r2 (a − x)), with one draw of each factor for a particle."""
        w, c1, c2, r1, r2 = self.rng.random((5, len(v), 1))
        w, c1, c2 = 0.1 + 0.4 * w, 1.5 + c1, 1.5 + c2
        phi = np.maximum(c1 + c2, 4)
        chi = np.where(phi > 4, 2 / (2 - phi - np.sqrt(phi * (phi - 4))), 1)
        return (chi if self.constriction == "signed" else abs(chi)) * (w * v + c1 * r1 * to_best + c2 * r2 * to_leader)

    def leaders(self, pool: Population) -> Population:
        """The least crowded non-dominated members of `pool`, best first."""
        return pool[crowded_front(pool.F, self.pop_size, pool.violation, self.sorter)]
