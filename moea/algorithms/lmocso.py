import numpy as np

from moea.core import Batch, Generation, Normalizing, Population, ReferenceDirections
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


class LMOCSO(Normalizing, ReferenceDirections):
    """LMOCSO: a swarm in which the loser of each random pair accelerates towards the winner. Survival is RVEA's.

    Unlike in PlatEMO, an infeasible point never wins a pair against a feasible one, or removes it by dominance.
    Each member carries its `velocity` in `Population.data`.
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

    @property
    def velocities(self) -> Floats:
        """The members' velocities, of shape (members, variables)."""
        return self.population.data["velocity"]

    @velocities.setter
    def velocities(self, values: Floats) -> None:
        self.population.data["velocity"] = values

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
        swarm = domain.from_search(self.mutation(swarm, domain.search_lower, domain.search_upper, self.rng))
        pool = self.population + (yield Batch(swarm, velocity=np.vstack([velocities, V[winners]])))
        self.select(pool, pool.data["velocity"])

    def absorb(self, population: Population) -> None:
        """The newcomers are at rest, and compete with the members."""
        newcomers = self.best_newcomers(population)
        newcomers.data.update(self._plain_data(newcomers.X))
        pool = self.population + newcomers
        self.select(pool, pool.data["velocity"])

    def _plain_data(self, X: Floats) -> dict[str, Floats]:
        return {"velocity": np.zeros(X.shape)}

    def upgrade_state(self) -> None:
        """Version 0.1 kept the velocities beside the population."""
        if "velocities" in vars(self):
            self.velocities = vars(self).pop("velocities")

    def compete(self, swarm: Population) -> tuple[Ints, Ints]:
        """The winners and losers of disjoint random pairs, by shift-based density. A lone member meets itself."""
        fitness = nearest_distances(normalize(swarm.F), metric="excess")  # min_q ‖max(0, f(q) − f(p))‖
        a, b = np.resize(self.rng.permutation(len(swarm)), (2, max(1, len(swarm) // 2)))
        wins = np.where(
            swarm.violation[a] == swarm.violation[b], fitness[a] > fitness[b], swarm.violation[a] < swarm.violation[b]
        )
        return np.where(wins, a, b), np.where(wins, b, a)

    def select(self, pool: Population, velocities: Floats) -> None:
        """Keep, for each direction, the non-dominated member of least angle-penalised distance, with its velocity.

        Args:
            pool: The members and their children.
            velocities: A row for each of them.
        """
        feasible = np.flatnonzero(pool.feasible)
        kept = np.concatenate([feasible[non_dominated(pool.F[feasible], self.sorter)], np.flatnonzero(~pool.feasible)])
        F, penalty = self.normalized(pool), self.progress**self.alpha
        kept = kept[angle_penalty_survival(F[kept], pool.violation[kept], self.weights, self.gaps, penalty)]
        self.population, self.velocities = pool[kept], velocities[kept]


def accelerate(X: Floats, V: Floats, winners: Floats, r1: Floats, r2: Floats) -> tuple[Floats, Floats]:
    """The losers' new positions and velocities."""
    velocities = r1 * V + r2 * (winners - X)  # v_l(t + 1) = r0 v_l(t) + r1 (x_w(t) − x_l(t))
    return X + velocities + r1 * (velocities - V), velocities  # x_l(t) + v_l(t + 1) + r0 (v_l(t + 1) − v_l(t))
