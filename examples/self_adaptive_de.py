"""Differential evolution whose members carry their own F and CR, as in jDE (Brest et al., 2006)."""

import numpy as np

import moea
from moea.operators import Probability, crowding_survival, de_children


class SelfAdaptiveDE(moea.Algorithm):
    variable_types = frozenset({"real"})

    renewal: Probability = 0.1
    """The probability that a child draws a new F, and that it draws a new CR."""

    def start(self):
        yield from super().start()
        self.population.data.update(F=0.5, CR=0.1)

    def step(self):
        parents, rng = self.population, self.rng
        n = len(parents)
        F = np.where(rng.random(n) < self.renewal, rng.uniform(0.1, 1, n), parents.data["F"])
        CR = np.where(rng.random(n) < self.renewal, rng.random(n), parents.data["CR"])
        a, b, c = parents.X[rng.integers(n, size=(3, n))]

        children = yield moea.Batch(de_children(parents.X, a, b - c, F, CR, rng), F=F, CR=CR)

        # A child that its own parent dominates is dropped. The others bring along the F and CR that made them.
        pool = parents + children[~parents.dominates(children)]
        self.population = pool[crowding_survival(pool.F, self.pop_size)]


if __name__ == "__main__":
    problem = moea.problems.ZDT1()
    result = moea.minimize(problem, SelfAdaptiveDE(), evaluations=25_000, seed=1)
    print("Mean CR:", result.population.data["CR"].mean())
    print("IGD:", moea.indicators.igd(result.F, problem.pareto_front()))
