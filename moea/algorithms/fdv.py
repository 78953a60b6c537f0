import math

import numpy as np

from moea.algorithms.lmocso import LMOCSO, accelerate
from moea.core import Batch, Generation
from moea.operators import Positive, Probability, snapped

_FINEST_LEVEL = 15


class FDV(LMOCSO):
    """FDV: the children of a competitive swarm are snapped to a grid that gets finer, and in the end is dropped.

    The swarm is PlatEMO's variant of LMOCSO, in which each loser has two children. The second starts from a velocity
    between 0 and 1 in the variables' own units, so results depend on their scale and direction. Check with `Mirrored`.
    """

    citation = "Yang, Zou, Yang, Zheng and Liu (2023), IEEE Transactions on Evolutionary Computation 27(3)"
    good_for = "Hundreds or thousands of real variables, with a large budget"

    fuzzy_share: Probability = 0.8
    """Rate: the share of the run with a grid."""
    acceleration: Positive = 0.4
    """Acc: the smaller it is, the more levels of the grid the run passes through."""

    def step(self) -> Generation:
        domain, rng = self.problem.domain, self.rng
        X, V = domain.to_search(self.population.X), self.velocities
        lower, upper = domain.search_lower, domain.search_upper
        winners, losers = self.compete(self.population)
        r1, r2 = rng.random((2, len(losers), 1))
        velocities = r1 * V[losers] + r2 * (X[winners] - X[losers])
        moves = [(X[losers] + velocities, velocities), (X[winners], V[winners])]
        if self.progress < self.fuzzy_share:
            moves.insert(1, accelerate(X[losers], rng.random(velocities.shape), X[winners], r1, r2))
        swarm, velocities = map(np.vstack, zip(*moves))
        swarm = self.mutation(swarm.clip(lower, upper), lower, upper, rng)
        if self.progress <= self.fuzzy_share:
            swarm = snapped(swarm, lower, upper, 10 ** self.level())
        pool = self.population + (yield Batch(domain.from_search(swarm), velocity=velocities))
        self.select(pool, pool.data["velocity"])

    def level(self) -> int:
        """The decimal digits of the grid. Level i of S ends at the progress Acc i (S − i/2)."""
        S = math.floor(math.sqrt(2 * self.fuzzy_share / self.acceleration) + 1e-9)
        return 1 + sum(self.progress > self.acceleration * i * (S - i / 2) for i in range(1, min(S + 1, _FINEST_LEVEL)))
