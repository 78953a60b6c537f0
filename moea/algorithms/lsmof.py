import math
from typing import Annotated

import numpy as np
from pydantic import Field

from moea.algorithms.nsga2 import NSGA2
from moea.core import Batch, Generation, Population, Selecting
from moea.indicators import hv
from moea.operators import DE, Count, Crossover, DERand1Bin, Floats, Probability, distinct_mates, rank, unit_rows

_WEIGHT_VARIATION = DERand1Bin(F=1, CR=0.2)


class LSMOF(Selecting, NSGA2):
    """LSMOF: first a search along rays from two corners of the box through a few good members, then NSGA-II.

    The defaults are PlatEMO's; the paper gives the first stage half of the budget. Unlike in PlatEMO, all trial weight
    vectors of a pass are evaluated in one batch. The rays suit optima near the diagonal of the box or near a corner.
    """

    citation = "He, Li, Tian, Zhang, Cheng, Jin and Yao (2019), IEEE Transactions on Evolutionary Computation 23(6)"
    good_for = "Hundreds or thousands of real variables, with a small budget"
    needs_budget = scale_free = True
    variable_types = frozenset({"real", "integer"})

    crossover: Crossover = DE()
    references: Count = 10
    """r, the number of members that the rays pass through."""
    weight_vectors: Annotated[int, Field(ge=4)] = 30
    """The size of the population of weight vectors. Each stands for 2r solutions."""
    first_stage: Probability = 0.6
    """The share of the run that searches along the rays."""

    def step(self) -> Generation:
        members = self.population = self.select(self.population)  # The crowding distances are those within P.
        if self.progress < self.first_stage:
            yield from self.search_rays(members)
        elif self.crossover.n_children == 1:
            mates = self.mate(members, self.crossover.n_parents * self.pop_size).reshape(-1, self.pop_size)
            self.population = self.select(members + (yield self.offspring(mates)))
        else:
            yield from super().step()

    def search_rays(self, members: Population) -> Generation:
        """Differential evolution of the distances λ along the rays, for the hypervolume of their solutions."""
        domain, n = self.problem.domain, self.weight_vectors
        lower, upper, X = domain.search_lower, domain.search_upper, domain.to_search(members.X[: self.references])
        corners = np.repeat([lower, upper], len(X), axis=0)
        rays = np.concatenate([X, X]) - corners
        rays = unit_rows(np.where(rays.any(axis=1, keepdims=True), rays, lower + upper - 2 * corners))
        least, most = np.zeros(len(rays)), np.full(len(rays), np.linalg.norm(upper - lower) / 2)  # 0 and w_max
        origin = np.minimum(self.ideal, 0)
        point = origin + 1.1 * (members.F.max(axis=0) - origin)
        budget = self.max_evaluations if self.max_evaluations < np.inf else 1
        n_passes = math.ceil(0.05 * budget / (2 * self.references * n))  # G

        weights = trials = self.rng.uniform(least, most, (n, len(rays)))
        values, found = np.full(n, -1.0), [members[:0], members[:0]]
        for k in range(n_passes + 1):
            if k:
                parents = weights[distinct_mates(n, 4, self.rng)]
                parents[2:] *= self.rng.uniform(0.2, 0.8, weights.shape)  # β, the scale of each component's difference
                trials = _WEIGHT_VARIATION(parents, least, most, self.rng)
            points = (corners + trials[:, :, None] * rays).reshape(-1, len(lower))
            born = yield Batch(domain.from_search(points), trial=np.arange(n).repeat(len(rays)))
            trial = born.data.pop("trial")
            counts = born.feasible & (point > born.F).all(axis=1)
            new = np.array([_volume(born.F[counts & (trial == i)], origin, point) for i in range(n)])
            weights, values = np.where((new > values)[:, None], trials, weights), np.maximum(new, values)
            found[k > 0] = self.front(found[k > 0] + born)
        archive = found[0] + found[1]  # A
        self.population = self.select(members + (self.front(archive) if len(archive) > self.pop_size else archive))

    def front(self, pool: Population) -> Population:
        """The non-dominated members of `pool`, or the least violating if none is feasible."""
        return pool[rank(pool.F, self.sorter, enough=1, violation=pool.violation) == 0]


def _volume(F: Floats, origin: Floats, point: Floats) -> float:
    return hv((F - origin) / np.where(point > origin, point - origin, 1), np.ones(len(point))) if len(F) else 0.0
