"""What `Surrogate` believes about a problem."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

from moea.algorithms._front import rescaled
from moea.core import Population, Problem
from moea.operators import (
    Floats,
    Kriging,
    RadialBasis,
    compressed,
    first_occurrences,
    front_range,
    rank,
    unit_coordinates,
)

_MOST_RISK, _RISK_MARGIN = 0.4, 0.05
_NEWTON_STEPS = 6
# Points lie in a plane if their spread across it is less than this share of their largest spread.
_FLATNESS = 2e-3
_FAR = 4.0  # In units of the median distance from the best value, or from the limit.
MOST_MODELLED_VARIABLES = 200


class Predictor:
    """Models of the objectives, the constraints and the risk of a failure. Calling it gives a predicted population.

    The objectives are scaled to the range of the best known solutions, and are logarithmic beyond it. Each constraint
    is scaled by its typical size. If any evaluation has failed, the risk of a failure is one more constraint. An
    equality is modelled by its signed distance from its target, which is smooth where the violation has a crease.
    If all known solutions meet an equality, its values teach nothing, so new ones keep to the planes that those lie in.
    """

    def __init__(self, known: Population, failed: Floats, problem: Problem) -> None:
        self.domain, self.n_obj = (domain := problem.domain), known.F.shape[1]
        fronts = rank(known.F, violation=known.violation)
        ordered = np.sort(fronts)
        best = known.F[fronts <= ordered[min(self.n_obj, len(known) - 1)]]
        self.ideal, ranges = front_range(best)
        self.ranges = np.where((best > self.ideal).any(axis=0), ranges, front_range(known.F)[1])
        sizes = [np.abs(g[(g != 0) & np.isfinite(g)]) for g in known.G.T]
        typical = np.array([np.median(size) if len(size) else 1.0 for size in sizes])
        values = np.hstack([rescaled(known.F, self.ideal, self.ranges), known.G / typical])
        points, self.equalities, n_met = unit_coordinates(known.X, domain), np.empty(0, dtype=np.int64), 0
        if problem.n_eq:
            columns = np.flatnonzero(np.isfinite(known.data["side"] * known.G).all(axis=0))
            is_met = (known.G[:, columns] <= 0).all(axis=0)
            columns, n_met = columns[~is_met], int(is_met.sum())
            tolerances = -problem.as_inequalities(problem._targets[None])[0, columns]
            distances = known.G[:, columns] + tolerances
            spans = np.maximum(distances.max(axis=0), tolerances)
            self.equalities, self.tolerances = self.n_obj + columns, tolerances / spans
            values[:, self.equalities] = known.data["side"][:, columns] * distances / spans
        # A least value that recurs is most likely a bound, such as a violation of 0, so nothing is predicted below it.
        least = values.min(axis=0)
        self.floors = np.where((values == least).sum(axis=0) > 1, least, -np.inf)
        self.floors[self.n_obj :] = -np.inf
        share_ahead = np.searchsorted(ordered, fronts) / len(known)
        self.model, self.risk = RadialBasis(points, values, (1.1 - share_ahead) ** 2), None
        self.centre = points.mean(axis=0)
        self.slopes = self.normals = _flat_directions(points - self.centre, len(domain.numeric), n_met)
        self.thickness = abs((points - self.centre) @ self.normals.T).max(axis=0) + 1e-7
        if len(self.equalities):
            slopes = np.linalg.lstsq(points - self.centre, values[:, self.equalities])[0].T
            self.slopes = np.vstack([slopes, self.normals])
        if len(failed):
            has_failed = np.repeat([0.0, 1.0], [len(known), len(failed)])
            self.risk = RadialBasis(np.vstack([points, unit_coordinates(failed, domain)]), has_failed[:, None])
            # Where evaluations fail at random, the usual risk has to be taken.
            self.most_risk = max(_MOST_RISK, float(np.median(self.risk(points))) + _RISK_MARGIN)

    def __call__(self, X: Floats) -> Population:
        points = unit_coordinates(X, self.domain)
        values = compressed(np.maximum(self.model(points), self.floors))
        if len(self.equalities):
            values[:, self.equalities] = abs(values[:, self.equalities]) - self.tolerances
        if len(self.normals):
            values = np.hstack([values, abs((points - self.centre) @ self.normals.T) - self.thickness])
        if self.risk:
            values = np.hstack([values, self.risk(points) - self.most_risk])
        return Population(X, values[:, : self.n_obj], values[:, self.n_obj :])

    def projected(self, X: Floats) -> Floats:
        """X, with its real variables moved to where the models meet the equalities, by Broyden's method (1965)."""
        domain = self.domain
        if not len(self.slopes) or domain.is_integer.all():
            return X
        lower, spans, X = domain.search_lower, domain.search_upper - domain.search_lower, X.copy()
        points, n_numeric = unit_coordinates(X, domain), len(spans)
        numbers, errors = points[:, :n_numeric], self.misses(points)
        slopes = np.tile(self.slopes[:, :n_numeric] * (~domain.is_integer & (spans > 0)), (len(X), 1, 1))
        for _ in range(_NEWTON_STEPS):
            step = _shortest_step(slopes, errors)
            is_free = np.where(step < 0, numbers > 0, numbers < 1)
            step = (numbers + _shortest_step(slopes * is_free[:, None], errors)).clip(0, 1) - numbers
            numbers += step
            before, errors = errors, self.misses(points)
            surprise = errors - before - np.einsum("iej,ij->ie", slopes, step)
            slopes += surprise[:, :, None] * (step / ((step**2).sum(axis=1, keepdims=True) + 1e-18))[:, None]
        X[:, domain.numeric] = domain.from_search(lower + numbers * spans)
        return domain.legal(X)

    def misses(self, points: Floats) -> Floats:
        """The signed distances from the modelled equalities, and from the planes."""
        return np.hstack([self.model(points)[:, self.equalities], (points - self.centre) @ self.normals.T])

    def scaled(self, F: Floats) -> Floats:
        """True objectives, on the scale of the predicted ones."""
        return compressed(rescaled(F, self.ideal, self.ranges))


def smoothed(known: Population, problem: Problem) -> Population:
    """Each solution of a noisy problem once, with what Kriging models of all the answers estimate for it.

    Values far beyond the usual ones would spoil a model, and stay as they are. So do the equalities.
    """
    points, values = unit_coordinates(known.X, problem.domain), np.hstack([known.F, known.G])
    distances = np.abs(np.hstack([known.F - known.F.min(axis=0), known.G]))
    for column in np.flatnonzero(np.isnan(np.append(np.full(problem.n_obj, np.nan), problem._targets))):
        is_near = np.isfinite(own := distances[:, column]) & (own <= _FAR * np.median(own))
        if is_near.sum() > 2:
            values[is_near, column] = Kriging(points[is_near], values[is_near, column], "fit")(points[is_near])
    F, G = np.hsplit(values, [problem.n_obj])
    return Population(known.X, F, G, **known.data)[first_occurrences(known.X)]


@contextmanager
def modelling() -> Iterator[None]:
    """For work with models. With several threads the linear algebra would round differently from run to run."""
    with _thread_pools().limit(limits=1, user_api="blas"), np.errstate(over="ignore"):
        yield


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _flat_directions(offsets: Floats, n_numeric: int, n_equalities: int) -> Floats:
    """As rows, the normals of the planes that hold all the points, if so many equalities can account for them.

    A few points lie in further planes by chance. Those are kept too, until there are twice as many as coordinates.
    """
    varied = np.flatnonzero(np.ptp(offsets[:, :n_numeric], axis=0))
    if not n_equalities or len(varied) < 2:
        return offsets[:0]
    _, spreads, axes = np.linalg.svd(offsets[:, varied])
    flat = axes[np.count_nonzero(spreads > _FLATNESS * spreads[0]) :]
    normals = np.zeros((len(flat), offsets.shape[1]))
    normals[:, varied] = flat
    return normals if len(flat) <= n_equalities or len(offsets) <= 2 * len(varied) else offsets[:0]


def _shortest_step(slopes: Floats, errors: Floats) -> Floats:
    """For each point, the shortest step that cancels its errors if they are linear with these slopes."""
    products = slopes @ slopes.mT
    ridge = (1e-9 * products.trace(axis1=1, axis2=2) + 1e-30)[:, None, None] * np.eye(slopes.shape[1])
    return -(slopes.mT @ np.linalg.solve(products + ridge, errors[:, :, None]))[:, :, 0]
