"""A steady-state NSGA-II: each child joins the population before the next one is made."""

import moea
from moea.operators import crowding_survival


class OneChild(moea.GeneticAlgorithm):
    best_first = True
    batch_variant = "'nsga2'"

    def step(self):
        for _ in range(self.pop_size):
            mates = self.mate(self.population, self.crossover.n_parents)
            child = yield self.offspring(mates[:, None])  # It comes back empty if its evaluation failed.
            self.population = self.select(self.population + child)

    def survive(self, pool, n):
        return crowding_survival(pool.F, n)


if __name__ == "__main__":
    problem = moea.problems.ZDT1(n_var=10)
    result = moea.minimize(problem, OneChild(pop_size=50), evaluations=4000, seed=1)
    print("IGD:", moea.indicators.igd(result.F, problem.pareto_front()))
