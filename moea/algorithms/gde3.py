import numpy as np

from moea.core import Generation, Population, Selecting
from moea.operators import (
    Crossover,
    DERand1Bin,
    Floats,
    Ints,
    Mutation,
    PolynomialMutation,
    Sorter,
    distinct_mates,
    inlined,
    kernel,
    prune_by_crowding,
    rank,
)


class GDE3(Selecting):
    """GDE3: differential evolution in which a child meets only its own parent. If neither is better, both stay.

    The population is then cut back by front, and by crowding distances that are updated after each removal. The
    default is the paper's variation: DE/rand/1/bin with F = CR = 0.2, and no mutation. That suits separable problems.
    Where the variables are linked, try `crossover: {F: 0.5, CR: 0.9}`. PlatEMO's variation is `crossover: de` with
    `mutation: {prob: null}`. As in the paper, the slack in a constraint that is met does not count. Unlike there, a
    population of repeats, such as failures can leave, still moves.
    """

    citation = "Kukkonen and Lampinen (2005), IEEE Congress on Evolutionary Computation"
    good_for = "Two or three objectives of real variables, with an even front"
    can_overlap = True
    handles_constraints = scale_free = True
    variable_types = frozenset({"real", "integer"})

    crossover: Crossover = DERand1Bin(F=0.2, CR=0.2)
    mutation: Mutation = PolynomialMutation(prob=0)
    sorter: Sorter = "auto"

    def step(self) -> Generation:
        children = yield self.breed(self.population)
        pool = self.population + children
        self.population = self.select(pool[_duels(pool.F, excess(pool), pool.violation, children.rows)])

    def breed(self, parents: Population) -> Floats:
        """One child for each parent. Two equal donors give no difference, so their child is drawn at random."""
        mates = distinct_mates(len(parents), self.crossover.n_parents, self.rng)
        X = self.offspring(mates)
        if len(stuck := _with_equal_donors(parents.X, mates)):
            X[stuck] = self.sample(len(stuck))
        return X

    def select(self, pool: Population) -> Population:
        """At most `pop_size` members. Behind the feasible fronts come the fronts of the constraint violations."""
        if len(pool) <= self.pop_size:
            return pool
        if pool.G.size and pool.violation.any():
            feasible, fronts = pool.feasible, np.full(len(pool), -1)
            fronts[feasible] = rank(pool.F[feasible], self.sorter)
            fronts[~feasible] = fronts.max() + 1 + rank(excess(pool)[~feasible], self.sorter)
        else:
            fronts = rank(pool.F, self.sorter, enough=self.pop_size)
        return pool[prune_by_crowding(pool.F, self.pop_size, fronts)]


def excess(members: Population) -> Floats:
    """max(0, g): by how much each member violates each constraint."""
    return np.maximum(members.G, 0)


@kernel
def _duels(F: Floats, excess: Floats, violation: Floats, parents: Ints) -> Ints:
    """Who stays of a pool in which the children come last. `parents` holds the parent of each."""
    kept = np.arange(len(F))
    size = first_child = len(F) - len(parents)
    for k, x in enumerate(parents):
        u, both_feasible = first_child + k, violation[first_child + k] == violation[x] == 0
        if _weakly_dominates(F, u, x) if both_feasible else violation[u] == 0 or _weakly_dominates(excess, u, x):
            kept[x] = u
        elif both_feasible and not _weakly_dominates(F, x, u):
            kept[size], size = u, size + 1
    return kept[:size]


@inlined
def _weakly_dominates(values: Floats, p: int, q: int) -> bool:
    is_no_worse = True
    for m in range(values.shape[1]):
        is_no_worse &= values[p, m] <= values[q, m]
    return is_no_worse


@kernel
def _with_equal_donors(X: Floats, mates: Ints) -> Ints:
    """The columns of `mates` whose last two are different members with the same variables."""
    stuck, n = np.empty(mates.shape[1], np.int64), 0
    for i in range(mates.shape[1]):
        a, b, j = mates[max(len(mates) - 2, 0), i], mates[-1, i], 0
        while j < X.shape[1] and X[a, j] == X[b, j]:
            j += 1
        stuck[n], n = i, n + (a != b and j == X.shape[1])
    return stuck[:n]
