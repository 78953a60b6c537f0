"""A crossover of your own. In a run file it is `crossover: {name: custom_operator.py:Blend, alpha: 0.3}`."""

import numpy as np

import moea
from moea.operators import Crossover, NonNegative


class Blend(Crossover):
    """BLX-alpha (Eshelman and Schaffer, 1993): uniform in the parents' interval, widened on both sides."""

    alpha: NonNegative = 0.5
    """The widening, as a share of the interval."""

    def __call__(self, parents, lower, upper, rng):
        first, second = parents
        shares = rng.uniform(-self.alpha, 1 + self.alpha, (2, *first.shape))
        return np.clip(np.vstack(first + shares * (second - first)), lower, upper)


if __name__ == "__main__":
    problem = moea.problems.ZDT1()
    result = moea.minimize(problem, moea.NSGA2(crossover=Blend()), evaluations=25_000, seed=1)
    print("igd:", moea.indicators.igd(result.F, problem.pareto_front()))
