"""The strengthened dominance relation (Tian, Cheng, Zhang, Su and Jin, 2019)."""

import math
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import INT, Floats, Ints, as_count, as_matrix, as_vector
from moea.base.errors import InputError, unknown
from moea.base.kernels import kernel
from moea.base.lanes import N_LANES, bits_not_above, load, multiply, repeat, store, trailing_zeros
from moea.operators.geometry.distances import in_lanes, nearest_distances, squares_from, unit_rows
from moea.operators.geometry.normalization import column_bounds
from moea.operators.geometry.normalization import normalize as normalized
from moea.operators.sorting.ordering import first_occurrences, lexicographic_order
from moea.operators.survival.crowding import crowded_order

SDRNormalization = Literal["auto", "always", "never"]

_LEAST_RANGE_RATIO = 0.05
_DECIMALS = 6
_LEAST_NICHE = 1e-12


def sdr_rank(Y: ArrayLike) -> Ints:
    """Sort points into fronts by the strengthened dominance relation.

    x dominates x' if Σx · max(1, angle/niche) < Σx', where the niche is the median of the distinct angles between
    nearest neighbours. The relation has no cycles but is not transitive, so the Pareto sorters do not apply.

    Args:
        Y: The objectives less the ideal point, of shape (points, objectives). None may be negative.

    Returns:
        The front number of each row, from 0.
    """
    points = as_matrix(Y, "Y")
    if not 0 <= points.min(initial=0) <= points.max(initial=0) < np.inf:
        raise InputError("SDR needs finite objectives, translated so that none is negative")
    if len(points) < 2:
        return np.zeros(len(points), dtype=np.int64)
    convergence = points.sum(axis=1)
    order = lexicographic_order(convergence[:, None].copy())
    units = unit_rows(points.take(order, 0))
    angles = np.unique(2 * np.arcsin(np.minimum(nearest_distances(units) / 2, 1)))
    niche = max(float(angles[min((len(points) + 1) // 2, len(angles)) - 1]), _LEAST_NICHE)
    ranks = np.empty(len(points), INT)
    _sdr_rank(units, in_lanes(units), convergence.take(order), order, niche, ranks)
    return ranks


def sdr_survival(
    F: Floats, n: int, ideal: Floats, nadir: Floats, normalize: SDRNormalization = "auto"
) -> tuple[Ints, Floats]:
    """NSGA-II/SDR's survival: by front under SDR, then by crowding distance.

    Rows that repeat another to 6 decimals of the ranges come last.

    Args:
        F: The objectives, of shape (points, objectives).
        n: How many to keep.
        ideal: The ideal point.
        nadir: The nadir point of the generation before.
        normalize: When to divide by the ranges, nadir − ideal. "auto" does so only while they are within a factor of
            20 of each other.

    Returns:
        The indices of up to n rows, best first, and the next nadir point, which is the first front's maximum.
    """
    F, n = as_matrix(F, "F"), as_count(n, "n")
    ideal, nadir = as_vector(ideal, "ideal", F.shape[1]), as_vector(nadir, "nadir", F.shape[1])
    if normalize not in ("auto", "always", "never"):
        raise InputError(unknown("normalize setting", normalize, get_args(SDRNormalization)))
    if not F.size:
        raise InputError(f"SDR needs at least one point and one objective, got the shape {F.shape}")
    ranges, scaled = nadir - ideal, normalized(F, ideal, nadir)
    is_scaled = normalize == "always" or (normalize == "auto" and _LEAST_RANGE_RATIO * ranges.max() < ranges.min())
    Y = scaled if is_scaled else F - ideal
    distinct = first_occurrences(np.rint(scaled * 10**_DECIMALS))
    fronts = sdr_rank(Y := Y.take(distinct, 0))
    order = crowded_order(Y, fronts, n)
    survivors = distinct[order]
    next_nadir = column_bounds(F.take(survivors[fronts[order] == 0], 0))[1]
    if len(survivors) < n:
        survivors = np.concatenate([survivors, np.setdiff1d(np.arange(len(F)), distinct)])[:n]
    return survivors, next_nadir


@kernel
def _sdr_rank(units: Floats, groups: Floats, convergence: Floats, order: Ints, niche: float, ranks: Ints) -> None:
    """Only a point of smaller sum can dominate, so one pass in that order finds each point's longest chain."""
    n = len(order)
    levels, squares, sums = np.empty(n, np.int64), np.empty(N_LANES), np.empty(n + N_LANES)
    for k in range(n + N_LANES):
        sums[k] = convergence[k] if k < n else 1.0
    for k in range(n):
        level, scale = 0, min((1 - 1e-9) / niche / convergence[k], 1e300)
        for first in range(0, k, N_LANES):
            # The chord is shorter than the angle, which spares most arcsines.
            chords, shares = squares_from(units, k, groups, first), multiply(load(sums, first), repeat(scale))
            near = bits_not_above(multiply(multiply(chords, shares), shares), repeat(1.0))
            while near:
                store(squares, 0, chords)
                lane, near = trailing_zeros(near), near & (near - 1)
                rival = np.uint64(first + lane)
                if first + lane < k and levels[rival] >= level and convergence[rival] < convergence[k]:
                    reach, square = niche * convergence[k] / convergence[rival], squares[lane]
                    if square < reach * reach and 2 * math.asin(min(math.sqrt(square) / 2, 1.0)) < reach:
                        level = levels[rival] + 1
        levels[k] = ranks[order[k]] = level
