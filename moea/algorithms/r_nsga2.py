from typing import Literal

import numpy as np
from pydantic import FiniteFloat

from moea.core import Batch, Generation, InputError, Population, Selecting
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


class RNSGA2(Selecting):
    """R-NSGA-II: NSGA-II that prefers the points near your reference points, and so finds only that part of the front.

    The steps and the crossover are pymoo's, but every child may mutate, and repeats are evaluated unless the run skips
    them. An indicator that is measured against the whole front says little about the result.
    """

    citation = "Deb, Sundar, Udaya Bhaskara Rao and Chaudhuri (2006), Int. J. Computational Intelligence Research 2(3)"
    good_for = "The part of the front near values that you name"
    can_overlap = True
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
        super().absorb(population)
        if len(front := population[population.best()]):
            nearest = self.places(front.F, np.zeros(len(front), dtype=np.int64), self.factors(front.F, front.F))
            fresh = self.best_newcomers(front[nearest.argsort(kind="stable")[: self.pop_size]])
            self.population = self.select(self.population + fresh)

    def mate(self, members: Population) -> Ints:
        """Tournaments by violation, then by dominance, then by preference rank."""
        entrants = (self.rng.random((2, self.pop_size)) * len(members)).astype(np.int64)
        return _winners(entrants, members.F, members.violation, members.data["preference"])

    def select(self, pool: Population) -> Population:
        """The feasible members by front and then by preference rank, and the least violating in any places left."""
        pool.data["preference"] = 0

        def choose(feasible: Ints) -> Ints:
            F = pool.F.take(feasible, 0)
            rows, fronts = leading_fronts(F, self.pop_size, self.sorter)
            pool.data["preference"][feasible[rows]] = own = self.preference(F, rows, fronts)
            return rows[(fronts * 2 * len(F) + own).argsort(kind="stable")[: self.pop_size]]

        return pool[feasibility_first(pool.violation, self.pop_size, choose)]

    def preference(self, F: Floats, rows: Ints, fronts: Ints) -> Ints:
        """The preference ranks of those rows. In a front that does not fit, all but one of an ε-group fall back."""
        leading = F.take(rows, 0)
        factors = self.factors(F, leading.compress(fronts == 0, 0))
        ranks = self.places(leading, fronts, factors)
        if len(rows) > self.pop_size:
            _clear(leading * factors, fronts, ranks.argsort(kind="stable"), self.epsilon, ranks)
        return ranks

    def places(self, F: Floats, fronts: Ints, factors: Floats) -> Ints:
        """For each point, its best place within its front by the distance to a reference point."""
        aims = self.aims if len(self.aims) else self.ideal[None]
        if self.keep_extremes:
            aims = np.concatenate([aims, F[fronts == 0][extreme_points(normalize(F[fronts == 0]))]])
        places = np.full(len(F), len(F))
        for aim in aims:
            _lower_places(_squared_distances(F, aim, factors).argsort(kind="stable"), fronts, places)
        return places

    def factors(self, F: Floats, front: Floats) -> Floats:
        """√(M w)/s for each objective. Where the range s is not known or is 0, that of F stands in for it."""
        weights = np.sqrt(F.shape[1] * np.array(self.weights)) if self.weights else np.ones(F.shape[1])
        if self.scaling == "no":
            return weights
        if self.scaling == "ever" or len(front) > 1:
            self.bounds = column_bounds(front if self.scaling == "front" else np.concatenate([self.bounds, F]))
        return weights / _ranges(self.bounds, column_bounds(F))


@kernel
def _winners(entrants: Ints, F: Floats, violation: Floats, preference: Ints) -> Ints:
    winners = np.empty(entrants.shape[1], np.int64)
    for i in range(len(winners)):
        a, b = entrants[0, i], entrants[1, i]
        is_better, is_worse = violation[b] < violation[a], violation[b] > violation[a]
        for m in range(F.shape[1] if violation[a] == violation[b] == 0 else 0):
            is_better, is_worse = is_better | (F[b, m] < F[a, m]), is_worse | (F[b, m] > F[a, m])
        winners[i] = b if (is_better if is_better != is_worse else preference[b] < preference[a]) else a
    return winners


@kernel
def _ranges(bounds: Floats, widest: Floats) -> Floats:
    ranges = np.empty(widest.shape[1])
    for m in range(len(ranges)):
        own, whole = bounds[1, m] - bounds[0, m] if len(bounds) else 0.0, widest[1, m] - widest[0, m]
        ranges[m] = own if own > 1e-12 * whole else whole if whole > 0 else 1.0
    return ranges


@kernel
def _squared_distances(F: Floats, aim: Floats, factors: Floats) -> Floats:
    squares = np.zeros(len(F))
    for p in range(len(F)):
        for m in range(F.shape[1]):
            squares[p] += ((F[p, m] - aim[m]) * factors[m]) ** 2
    return squares


@kernel
def _lower_places(order: Ints, fronts: Ints, places: Ints) -> None:
    n_ahead = np.zeros(len(order), np.int64)
    for p in order:
        places[p] = min(places[p], n_ahead[fronts[p]])
        n_ahead[fronts[p]] += 1


@kernel
def _clear(Y: Floats, fronts: Ints, order: Ints, epsilon: float, ranks: Ints) -> None:
    """In the last front, a point within ε of a better one that has not fallen back, falls back by half the front."""
    critical = n_critical = n_leaders = 0
    for front in fronts:
        critical, n_critical = max(critical, front), 1 if front > critical else n_critical + (front == critical)
    leaders = np.empty(len(Y), np.int64)
    for q in order:
        k, square = n_leaders if fronts[q] == critical else 0, np.inf
        while k and square >= epsilon**2:
            k, square = k - 1, 0.0
            for m in range(Y.shape[1]):
                square += (Y[leaders[k], m] - Y[q, m]) ** 2
        if square < epsilon**2:
            ranks[q] += int(np.rint(n_critical / 2))
        elif fronts[q] == critical:
            leaders[n_leaders], n_leaders = q, n_leaders + 1
