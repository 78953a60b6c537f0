import numpy as np

from moea.core import Generation, Population, ReferenceDirections
from moea.operators import (
    Floats,
    Ints,
    NonNegative,
    Sorter,
    angle_penalty_survival,
    nearest_distances,
    non_dominated,
    normalize,
    smallest_angles,
)


class LMOCSO(ReferenceDirections):
    """LMOCSO: a swarm in which the loser of each random pair accelerates towards the winner. Survival is RVEA's.

    Unlike in PlatEMO, an infeasible point never wins a pair against a feasible one, or removes it by dominance.
    """

    citation = "Tian, Zheng, Zhang and Jin (2020), IEEE Transactions on Cybernetics 50(8)"
    good_for = "Hundreds or thousands of real variables"
    handles_constraints = needs_budget = True
    exact_survivors = False
    variable_types = frozenset({"real", "integer"})
    withheld = ("crossover",)

    alpha: NonNegative = 2.0
    """The power of the progress in the angle penalty."""
    sorter: Sorter = "auto"

    def start(self) -> Generation:
        self.gaps = smallest_angles(self.weights)
        born = yield self.sample(self.pop_size)
        self.select(born, np.zeros(born.X.shape))

    def step(self) -> Generation:
        domain = self.problem.domain
        X, V = domain.to_search(self.population.X), self.velocities
        winners, losers = self.compete(self.population)
        moved, velocities = accelerate(X[losers], V[losers], X[winners], *self.rng.random((2, len(losers), 1)))
        swarm = np.clip(np.vstack([moved, X[winners]]), domain.search_lower, domain.search_upper)
        children = yield domain.from_search(self.mutation(swarm, domain.search_lower, domain.search_upper, self.rng))
        self.select(self.population + children, np.vstack([V, np.vstack([velocities, V[winners]])[children.rows]]))

    def compete(self, swarm: Population) -> tuple[Ints, Ints]:
        """The winners and losers of disjoint random pairs, by shift-based density. A lone member meets itself."""
        fitness = nearest_distances(normalize(swarm.F), metric="excess")
        a, b = np.resize(self.rng.permutation(len(swarm)), (2, max(1, len(swarm) // 2)))
        wins = np.where(
            swarm.violation[a] == swarm.violation[b], fitness[a] > fitness[b], swarm.violation[a] < swarm.violation[b]
        )
        return np.where(wins, a, b), np.where(wins, b, a)

    def select(self, pool: Population, velocities: Floats) -> None:
        feasible = np.flatnonzero(pool.feasible)
        kept = np.concatenate([feasible[non_dominated(pool.F[feasible], self.sorter)], np.flatnonzero(~pool.feasible)])
        penalty = self.progress**self.alpha
        kept = kept[angle_penalty_survival(pool.F[kept], pool.violation[kept], self.weights, self.gaps, penalty)]
        self.population, self.velocities = pool[kept], velocities[kept]


def accelerate(X: Floats, V: Floats, winners: Floats, r1: Floats, r2: Floats) -> tuple[Floats, Floats]:
    """The losers' new positions and velocities."""
    velocities = r1 * V + r2 * (winners - X)
    return X + velocities + r1 * (velocities - V), velocities
