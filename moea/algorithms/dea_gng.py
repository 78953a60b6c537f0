import math

import numpy as np

from moea.core import Generation, GeneticAlgorithm, Population, ReferenceDirections
from moea.operators import (
    Floats,
    Ints,
    NeuralGas,
    NonNegative,
    Probability,
    Sorter,
    decompose,
    fill_niches,
    first_occurrences,
    leading_fronts,
    nearest_distances,
    non_dominated,
    normalize,
    tournament,
    unit_rows,
)


class DEAGNG(ReferenceDirections, GeneticAlgorithm):
    """DEA-GNG: a growing neural gas learns the front's shape, and its nodes become directions with their own penalties.

    As in PlatEMO, where 5 does not divide the population size a node is added every N signals, not every N/5.
    """

    citation = "Liu, Ishibuchi, Masuyama and Nojima (2020), IEEE Transactions on Evolutionary Computation 24(3)"
    good_for = "Fronts that are degenerate or in pieces"
    can_overlap = True
    best_first = needs_budget = scale_free = True

    alpha: Probability = 0.1
    """The last share of the run, in which the directions stay fixed."""
    epsilon: NonNegative = 0.314
    """The angle, in radians, by which the penalties err on the side of spread."""
    sorter: Sorter = "auto"

    def setup(self) -> None:
        super().setup()
        self.gas = NeuralGas(self.pop_size, self.problem.n_obj)
        self.archive = self.nodes = self.weights[:0]  # A_S, the signals, and R_node
        self.uniform, self.penalties, self.mating_keys = self.weights, np.empty(0), np.zeros((2, 1))

    def step(self) -> Generation:
        children = yield self.vary(self.population[self.mate(self.population, self.pop_size)])
        self.take_in(children)

    def absorb(self, population: Population) -> None:
        """The newcomers train the gas and compete with the members, as children do."""
        if len(newcomers := self.best_newcomers(population)):
            self.take_in(newcomers)

    def take_in(self, children: Population) -> None:
        """Learn the front's shape from the children, unless the directions are fixed by now, and select."""
        if self.progress <= 1 - self.alpha and children.feasible.any():
            self.update_archive(children.F[children.feasible])
            self.learn(normalize(self.archive))
        self.population = self.select(self.population + children)

    def mate(self, population: Population, n: int) -> Ints:
        keys = (np.resize(key, len(population)) for key in self.mating_keys)
        return tournament(n, self.rng, population.violation, *keys)

    def survive(self, pool: Population, n: int) -> Ints:
        rows, fronts = leading_fronts(pool.F, n, self.sorter)
        F, directions = pool.F[rows], np.vstack([self.uniform, self.nodes])  # R = R'_u ∪ R_node
        niche, d1, d2 = decompose(normalize(F, self.ideal, F[fronts == 0].max(axis=0)), directions)
        theta = np.concatenate([np.full(len(self.uniform), np.inf), self.penalties])[niche]  # θ
        scores = np.where(np.isinf(theta), d2, d1 + np.nan_to_num(theta, posinf=0) * d2)
        chosen = fill_niches(niche, scores, fronts < fronts.max(), n, len(directions), self.rng)
        self.mating_keys = np.array([fronts[chosen], np.bincount(niche[chosen])[niche[chosen]]], dtype=float)
        return rows[chosen]

    def update_archive(self, F: Floats) -> None:
        """Add objectives to the archive, which keeps up to M N non-dominated ones, spread over the directions."""
        n_obj, joined = F.shape[1], np.vstack([self.archive, F])
        joined = joined.take(non_dominated(joined, self.sorter), 0)
        self.archive = joined.take(first_occurrences(joined), 0)
        if len(self.archive) > (capacity := n_obj * self.pop_size):
            directions = np.vstack([self.uniform, self.nodes])
            niche, d1, d2 = decompose(normalize(self.archive, self.ideal), directions)
            rules = {"n_favoured": len(self.uniform), "farthest_below": n_obj}
            nothing = np.zeros(len(niche), dtype=bool)
            self.archive = self.archive[
                fill_niches(niche, np.arctan2(d2, d1), nothing, capacity, len(directions), self.rng, **rules)
            ]

    def learn(self, signals: Floats) -> None:
        """Train the gas on the scaled archive, and put its nodes in the place of the uniform directions near them."""
        self.gas.train(signals, self.pop_size // math.gcd(self.pop_size, 5), self.rng)
        self.nodes, edges = self.gas.expanded(signals), self.gas.edges
        self.penalties = penalties(self.nodes, edges, self.epsilon)
        if len(self.nodes) > 2:
            projections = self.nodes / np.maximum(self.nodes.sum(axis=1, keepdims=True), 1e-12)
            lengths = np.linalg.norm(projections.take(edges[:, 0], 0) - projections.take(edges[:, 1], 0), axis=1)
            reach = min(nearest_distances(self.weights).min(), 1, lengths.mean() if len(edges) else 1)
            self.uniform = self.weights[nearest_distances(self.weights, projections) > reach]


def penalties(nodes: Floats, edges: Ints, epsilon: float) -> Floats:
    """PBI's theta for each node: the cotangent of its least angle to an edge, less epsilon. Infinite means d2 alone."""
    own, offsets = unit_rows(nodes).take(edges[:, 0], 0), nodes.take(edges[:, 0], 0) - nodes.take(edges[:, 1], 0)
    cosines = np.where(offsets.any(axis=1), (own * unit_rows(offsets)).sum(axis=1), 1)
    least = np.full(len(nodes), np.inf)
    np.minimum.at(least, edges[:, 0], np.arccos(cosines.clip(-1, 1)) - epsilon)
    is_open = (least > 0) & (least < np.inf)
    return np.where(is_open, np.maximum(0, 1 / np.tan(np.where(is_open, least, 1))), np.inf)
