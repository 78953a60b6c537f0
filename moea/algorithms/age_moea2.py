import numpy as np

from moea.core import GeneticAlgorithm, Population
from moea.operators import (
    Floats,
    Ints,
    Sorter,
    column_bounds,
    extreme_points,
    intercepts,
    kernel,
    leading_fronts,
    normalize,
    power,
)

_CURVATURES = (0.1, 20.0)
# Its 20th power is still a normal number.
_TINY = 1e-14


class AGEMOEA2(GeneticAlgorithm):
    """AGE-MOEA-II: fits the first front with a surface Σ y^p = 1, and spreads points by distances along it.

    Unlike in PlatEMO, p is kept within 0.1 to 20. The objectives are scaled before the extreme points are found and
    before later fronts are measured, and nothing is rounded to 12 decimals, so their units do not matter.
    """

    citation = "Panichella (2022), Genetic and Evolutionary Computation Conference"
    good_for = "Any number of objectives, with no reference directions to choose"
    best_first = scale_free = True

    sorter: Sorter = "auto"

    def survive(self, pool: Population, n: int) -> Ints:
        rows, fronts = leading_fronts(pool.F, n, self.sorter)
        first, later = rows[fronts == 0], rows[fronts > 0]
        # The ranges go first: which point is extreme would otherwise depend on the units.
        scaled = normalize(pool.F[np.concatenate([first, later])], *column_bounds(pool.F[first]))
        extremes = np.unique(extreme_points(scaled[: len(first)]))  # E, the corner points
        scaled = normalize(scaled, np.zeros(scaled.shape[1]), intercepts(scaled[: len(first)]))
        Y = scaled[: len(first)]
        p = curvature(Y)  # The front is modelled as the unit sphere of the L_p norm.
        lengths = p_norms(Y, p)
        spread = _spread_out(
            np.ascontiguousarray(Y.T / np.maximum(lengths, _TINY)), lengths, extremes, p, min(n, len(Y))
        )
        closeness = p_norms(scaled[len(first) :], p)
        return np.concatenate([first[spread], later[np.lexsort((closeness, fronts[fronts > 0]))]])[:n]


def p_norms(Y: Floats, p: float) -> Floats:
    """‖y‖_p of each row of Y, which must not be negative."""
    largest = Y.max(initial=0) or 1.0
    return largest * ((Y / largest) ** p).sum(axis=1) ** (1 / p)


def curvature(Y: Floats) -> float:
    """The p at which the most central point lies on Σ y^p = 1, by Newton's method; 1 where that fails."""
    squares = (Y * Y).sum(axis=1)
    squares[(squares[:, None] - Y * Y).argmin(axis=0)] = np.inf
    p = _solve_curvature(Y[squares.argmin()]) if len(Y) > Y.shape[1] else 1.0
    return min(max(p, _CURVATURES[0]), _CURVATURES[1]) if p > 0 else 1.0


@kernel
def _solve_curvature(y: Floats) -> float:
    p = 1.0
    for _ in range(100):
        total = slope = 0.0
        for value in y:
            if value > 0:
                total, slope = total + value**p, slope + value**p * np.log(value)
        change = np.log(total) * total / slope
        p -= change
        if not abs(change) > 1e-3:
            break
    return p


@kernel
def _geodesics(surface: Floats, a: int, p: float, distances: Floats) -> None:
    """From column a to each of the first columns, as two chords by way of their midpoint's projection."""
    n = len(distances)
    scales, to_a, to_b = np.zeros(n), np.zeros(n), np.zeros(n)
    for m in range(len(surface)):
        own = surface[m, a]
        for b in range(n):
            scales[b] += power(max(own + surface[m, b], _TINY), p)
    for b in range(n):
        scales[b] = power(scales[b], -1 / p)
    for m in range(len(surface)):
        own = surface[m, a]
        for b in range(n):
            middle = (own + surface[m, b]) * scales[b]
            to_a[b] += (own - middle) ** 2
            to_b[b] += (surface[m, b] - middle) ** 2
    for b in range(n):
        distances[b] = np.sqrt(to_a[b]) + np.sqrt(to_b[b])


@kernel
def _spread_out(surface: Floats, lengths: Floats, extremes: Ints, p: float, n_wanted: int) -> Ints:
    """The extremes, then always the point whose two nearest chosen ones are farthest, relative to its length."""
    n_obj, n = surface.shape
    chosen, distances, scores = np.empty(n_wanted, np.int64), np.empty(n + 8), np.zeros(n)
    nearest, second = np.full(n, np.inf), np.full(n, np.inf)
    near, near_surface, best = np.empty(n, np.int64), np.ones((n_obj, n + 8)), 0
    for k in range(n_wanted):
        new = chosen[k] = extremes[k] if k < len(extremes) else best
        scores[new] = -1.0
        # A geodesic is no shorter than its chord, so only the few points near the new one can change.
        for b in range(n):
            distances[b] = 0.0
        for m in range(n_obj):
            own = near_surface[m, -1] = surface[m, new]
            for b in range(n):
                distances[b] += (surface[m, b] - own) ** 2
        n_near = 0
        for b in range(n):
            near[n_near] = b
            n_near += (scores[b] >= 0) & (distances[b] <= (second[b] * (1 + 1e-9) + 1e-12) ** 2)
        for m in range(n_obj):
            for i in range(n_near):
                near_surface[m, i] = surface[m, near[i]]
        _geodesics(near_surface, n + 7, p, distances[: (n_near + 3) & -4])  # Whole vector registers are filled.
        for i in range(n_near):
            b = near[i]
            nearest[b], second[b] = min(nearest[b], distances[i]), min(second[b], max(nearest[b], distances[i]))
            scores[b] = (nearest[b] + (second[b] if k else 0.0)) / max(lengths[b], _TINY)
        best, most = 0, scores[0]
        for b in range(n):
            if scores[b] > most:
                best, most = b, scores[b]
    return chosen
