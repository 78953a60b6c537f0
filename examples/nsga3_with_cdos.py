"""NSGA-III with the opposition of NSGA-II/SDR-OLS and the operator choice of DCDG-EA."""

import numpy as np

import moea
from moea.operators import DE, SBX, AdaptivePursuit, Crossover, cdos_reward, decompose, opposite


class AdaptiveNSGA3(moea.NSGA3):
    needs_budget = True
    withheld = ("crossover",)

    operators: tuple[Crossover, ...] = (SBX(eta=30), DE(CR=0.1))

    def start(self) -> moea.Generation:
        self.pursuit = AdaptivePursuit(len(self.operators))
        X = self.sample(self.pop_size)
        self.population = self.select((yield np.vstack([X, opposite(X, self.problem.domain)])))

    def step(self) -> moea.Generation:
        chosen = self.pursuit.choose(self.rng)
        parents = self.population[self.mate(self.population, self.pop_size)]
        children = yield self.vary(parents, self.operators[chosen])
        before, after = (decompose(members.F - self.ideal, self.weights) for members in (self.population, children))
        self.pursuit.reward(chosen, cdos_reward(before, after, len(self.weights), self.progress))
        self.population = self.select(self.population + children)


if __name__ == "__main__":
    problem = moea.problems.DTLZ2()
    result = moea.minimize(problem, AdaptiveNSGA3(), evaluations=25_000, seed=1)
    print("igd:", moea.indicators.igd(result.F, problem.pareto_front()))
