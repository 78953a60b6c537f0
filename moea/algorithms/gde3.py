import numpy as np

from moea.core import Algorithm, Generation, Population
from moea.operators import (
    Crossover,
    DERand1Bin,
    Floats,
    Mutation,
    PolynomialMutation,
    Sorter,
    distinct_mates,
    prune_by_crowding,
    rank,
)


class GDE3(Algorithm):
    """GDE3: differential evolution in which a child meets only its own parent. If neither is better, both stay.

    The population is then cut back by front, and by crowding distances that are updated after each removal. The
    default is the paper's variation: DE/rand/1/bin with F = CR = 0.2, and no mutation. That suits separable problems.
    Where the variables are linked, try `crossover: {F: 0.5, CR: 0.9}`. PlatEMO's variation is `crossover: de` with
    `mutation: {prob: null}`. As in the paper, the slack in a constraint that is met does not count. Unlike there, a
    population of repeats, such as failures can leave, still moves.
    """

    citation = "Kukkonen and Lampinen (2005), IEEE Congress on Evolutionary Computation"
    good_for = "Two or three objectives of real variables, with an even front"
    handles_constraints = scale_free = True
    variable_types = frozenset({"real", "integer"})

    crossover: Crossover = DERand1Bin(F=0.2, CR=0.2)
    mutation: Mutation = PolynomialMutation(prob=0)
    sorter: Sorter = "auto"

    def step(self) -> Generation:
        parents = self.population
        children = yield self.breed(parents)
        trials = parents.updated(children)  # A parent whose child is missing meets itself.
        both_feasible, either_feasible = trials.feasible & parents.feasible, trials.feasible | parents.feasible
        violates_no_more = np.where(either_feasible, trials.feasible, (excess(trials) <= excess(parents)).all(axis=1))
        replaces = np.where(both_feasible, (trials.F <= parents.F).all(axis=1), violates_no_more)
        joins = both_feasible & ~replaces & ~parents.dominates(trials)
        self.population = self.select(parents.updated(trials[replaces]) + trials[joins])

    def absorb(self, population: Population) -> None:
        """The newcomers join the members, and the population is cut back."""
        self.population = self.select(self.population + self.best_newcomers(population))

    def breed(self, parents: Population) -> Floats:
        """One child for each parent. Two equal donors give no difference, so their child is drawn at random."""
        mates = distinct_mates(len(parents), self.crossover.n_parents, self.rng)
        X, donors = self.offspring(mates), parents.X[mates[-2:]]
        if (is_stuck := (donors[0] == donors[-1]).all(axis=1) & (mates[-2:][0] != mates[-1])).any():
            X[is_stuck] = self.sample(int(is_stuck.sum()))
        return X

    def select(self, pool: Population) -> Population:
        """At most `pop_size` members. Behind the feasible fronts come the fronts of the constraint violations."""
        if len(pool) <= self.pop_size:
            return pool
        feasible, fronts = pool.feasible, np.full(len(pool), len(pool))
        fronts[feasible] = rank(pool.F[feasible], self.sorter, enough=self.pop_size)
        if feasible.sum() < self.pop_size:
            fronts[~feasible] += rank(excess(pool)[~feasible], self.sorter)
        critical = np.partition(fronts, self.pop_size - 1)[self.pop_size - 1]
        accepted, last = np.flatnonzero(fronts < critical), np.flatnonzero(fronts == critical)
        return pool[np.concatenate([accepted, last[prune_by_crowding(pool.F[last], self.pop_size - len(accepted))]])]


def excess(members: Population) -> Floats:
    """max(0, g): by how much each member violates each constraint."""
    return np.maximum(members.G, 0)
