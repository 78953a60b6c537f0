"""An algorithm whose generation evaluates twice: a Gaussian local search, then crossover."""

import moea
from moea.operators import crowding_survival, feasibility_first, tournament


class Memetic(moea.Algorithm):
    """NSGA-II's survival, with a local search whose steps shrink over the run."""

    handles_constraints = needs_budget = True
    variable_types = frozenset({"real", "integer"})

    radius: float = 0.02
    """The first step's deviation, as a share of each variable's range."""

    def step(self) -> moea.Generation:
        deviations = self.radius * (1 - self.progress) * (self.problem.upper - self.problem.lower)
        neighbours = yield self.rng.normal(self.population.X, deviations)
        self.keep_best(self.population + neighbours)

        parents = self.population[tournament(self.pop_size, self.rng, range(self.pop_size))]
        children = yield self.vary(parents)
        self.keep_best(self.population + children)

    def keep_best(self, pool: moea.Population) -> None:
        n = self.pop_size
        self.population = pool[feasibility_first(pool.violation, n, lambda rows: crowding_survival(pool.F[rows], n))]


if __name__ == "__main__":
    problem = moea.problems.DTLZ2()
    result = moea.minimize(problem, Memetic(), evaluations=20_000, seed=1)
    print("igd:", moea.indicators.igd(result.F, problem.pareto_front()))
