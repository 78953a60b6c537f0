from typing import Literal

import numpy as np
from pydantic import FiniteFloat

from moea.core import Algorithm, Batch, Generation, InputError, Population
from moea.operators import (
    SBX,
    Crossover,
    Floats,
    Ints,
    NonNegative,
    Sorter,
    column_bounds,
    extreme_points,
    feasibility_first,
    kernel,
    leading_fronts,
    normalize,
)


class RNSGA2(Algorithm):
    """R-NSGA-II: NSGA-II that prefers the points near your reference points, and so finds only that part of the front.

    The steps and the crossover are pymoo's, but every child may mutate, and repeats are evaluated unless the run skips
    them. An indicator that is measured against the whole front says little about the result.
    """

    citation = "Deb, Sundar, Udaya Bhaskara Rao and Chaudhuri (2006), Int. J. Computational Intelligence Research 2(3)"
    good_for = "The part of the front near values that you name"
    handles_constraints = scale_free = True

    crossover: Crossover = SBX(eta=15, prob=0.9, bounded=True)
    reference_points: list[list[FiniteFloat]] | list[FiniteFloat] | None = None
    """One point or several, attainable or not, in the objectives' own units and signs. By default, the ideal point."""
    epsilon: NonNegative = 0.001
    """Points closer than this count as one. The larger it is, the wider the cluster around each reference point."""
    weights: list[NonNegative] | None = None
    """The weight of each objective in the distance. By default each is 1 over their number."""
    scaling: Literal["front", "ever", "no"] = "front"
    """Divide the objectives by their ranges on the first front, by those of all feasible points seen, or by nothing."""
    keep_extremes: bool = False
    """Also use the current extreme points of the front as reference points."""
    sorter: Sorter = "auto"

    def setup(self) -> None:
        n_obj, given = self.problem.n_obj, self.reference_points
        self.aims = np.empty((0, n_obj))
        if given is not None:
            points = given if given and isinstance(given[0], list) else [given]
            if any(np.shape(point) != (n_obj,) for point in points):
                message = f"each reference point must hold {n_obj} values, one for each objective, got {given}"
                raise InputError(message, ("reference_points",))
            self.aims = np.where(self.problem.maximize, -1.0, 1.0) * np.array(points)
        if self.weights is not None and (len(self.weights) != n_obj or not any(self.weights)):
            raise InputError(f"weights must hold {n_obj} values, not all 0, got {self.weights}", ("weights",))
        self.bounds = np.empty((0, n_obj))

    def start(self) -> Generation:
        self.population = self.select((yield Batch(self.sample(self.pop_size), preference=0)))

    def step(self) -> Generation:
        children = yield Batch(self.vary(self.population[self.mate(self.population)]), preference=0)
        self.population = self.select(self.population + children)

    def absorb(self, population: Population) -> None:
        """The best solutions, and those nearest to the reference points, compete with the members as children do."""
        self.population = self.select(self.population + self.best_newcomers(population))
        if len(front := population[population.best()]):
            nearest = self.places(front.F, np.zeros(len(front), dtype=np.int64), self.factors(front.F, front.F))
            fresh = self.best_newcomers(front[nearest.argsort(kind="stable")[: self.pop_size]])
            self.population = self.select(self.population + fresh)

    def mate(self, members: Population) -> Ints:
        """Tournaments by violation, then by dominance, then by preference rank."""
        a, b = self.rng.integers(len(members), size=(2, self.pop_size))
        first, second = members[a], members[b]
        is_preferred = (second.data["preference"] < first.data["preference"]) & ~first.dominates(second)
        return np.where(second.dominates(first) | is_preferred, b, a)

    def select(self, pool: Population) -> Population:
        """The feasible members by front and then by preference rank, and the least violating in any places left."""
        pool.data["preference"] = 0

        def choose(feasible: Ints) -> Ints:
            rows, fronts = leading_fronts(pool.F[feasible], self.pop_size, self.sorter)
            ranks = pool.data["preference"][feasible[rows]] = self.preference(pool.F[feasible], rows, fronts)
            return rows[np.sort(np.lexsort((ranks, fronts))[: self.pop_size])]

        return pool[feasibility_first(pool.violation, self.pop_size, choose)]

    def preference(self, F: Floats, rows: Ints, fronts: Ints) -> Ints:
        """The preference ranks of those rows. In a front that does not fit, all but one of an ε-group fall back."""
        factors = self.factors(F, F[rows[fronts == 0]])
        ranks = self.places(F[rows], fronts, factors)
        if len(rows) > self.pop_size:
            last = np.flatnonzero(fronts == fronts.max())
            last = last[ranks[last].argsort(kind="stable")]
            ranks[last] += round(len(last) / 2) * _cleared(F[rows[last]] * factors, self.epsilon)
        return ranks

    def places(self, F: Floats, fronts: Ints, factors: Floats) -> Ints:
        """For each point, its best place within its front by the distance to a reference point."""
        aims = self.aims if len(self.aims) else self.ideal[None]
        if self.keep_extremes:
            aims = np.concatenate([aims, F[fronts == 0][extreme_points(normalize(F[fronts == 0]))]])
        places, in_order = np.full(len(F), len(F)), np.sort(fronts)
        within_front = np.arange(len(F)) - np.searchsorted(in_order, in_order)
        for aim in aims:
            offsets = (F - aim) * factors
            order = np.lexsort((np.einsum("ij,ij->i", offsets, offsets), fronts))
            places[order] = np.minimum(places[order], within_front)
        return places

    def factors(self, F: Floats, front: Floats) -> Floats:
        """√(M w)/s for each objective. Where the range s is not known or is 0, that of F stands in for it."""
        weights = np.sqrt(F.shape[1] * np.array(self.weights)) if self.weights else np.ones(F.shape[1])
        if self.scaling == "no":
            return weights
        if self.scaling == "ever" or len(front) > 1:
            self.bounds = column_bounds(front if self.scaling == "front" else np.concatenate([self.bounds, F]))
        ranges, widest = np.ptp(self.bounds, axis=0) if len(self.bounds) else 0, np.ptp(F, axis=0)
        return weights / np.where(ranges > 1e-12 * widest, ranges, np.where(widest > 0, widest, 1))


@kernel
def _cleared(Y: Floats, epsilon: float) -> Ints:
    """In order, each point that is not marked marks the later ones within ε of it. Gives 1 for the marked points."""
    marks = np.zeros(len(Y), np.int64)
    for p in range(len(Y)):
        for q in range(p + 1, 0 if marks[p] else len(Y)):
            square, m = 0.0, 0
            while m < Y.shape[1] and square < epsilon**2:
                square, m = square + (Y[p, m] - Y[q, m]) ** 2, m + 1
            marks[q] |= square < epsilon**2
    return marks
