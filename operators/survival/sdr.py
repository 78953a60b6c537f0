"""The strengthened dominance relation (Tian, Cheng, Zhang, Su and Jin, 2019)."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, Ints, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.operators.geometry.distances import smallest_angles, unit_rows
from moea.operators.geometry.normalization import normalize as normalized
from moea.operators.sorting.ordering import first_occurrences
from moea.operators.survival.crowding import crowded_order

SDRNormalization = Literal["auto", "always", "never"]

_LEAST_RANGE_RATIO = 0.05
_DECIMALS = 6
_LEAST_NICHE = 1e-12


def sdr_rank(Y: ArrayLike) -> Ints:
    """Front numbers, from 0, of translated objectives Y >= 0 under SDR.

    x dominates x' if Σx · max(1, angle/niche) < Σx', where the niche is the median of the distinct angles between
    nearest neighbours. The relation has no cycles but is not transitive, so the Pareto sorters do not apply.
    """
    points = as_matrix(Y, "Y")
    if not np.isfinite(points).all() or (points < 0).any():
        raise InputError("SDR needs finite objectives, translated so that none is negative")
    if len(points) < 2:
        return np.zeros(len(points), dtype=np.int64)
    angles = np.unique(smallest_angles(points))
    niche = max(angles[min((len(points) + 1) // 2, len(angles)) - 1], _LEAST_NICHE)
    convergence = points.sum(axis=1)
    return _sdr_rank(unit_rows(points), convergence, convergence.argsort(kind="stable"), niche)


def sdr_survival(
    F: Floats, n: int, ideal: Floats, nadir: Floats, normalize: SDRNormalization = "auto"
) -> tuple[Ints, Floats]:
    """The `n` best rows by SDR front and crowding, best first, and the next nadir: the first front's maximum.

    `auto` divides by nadir − ideal only where those ranges are within a factor of 20 of each other. Rows that repeat
    another to 6 decimals of those ranges come last.
    """
    ranges, scaled = nadir - ideal, normalized(F, ideal, nadir)
    is_scaled = normalize == "always" or (normalize == "auto" and _LEAST_RANGE_RATIO * ranges.max() < ranges.min())
    Y = scaled if is_scaled else F - ideal
    distinct = first_occurrences(np.rint(scaled * 10**_DECIMALS))
    fronts = sdr_rank(Y[distinct])
    order = crowded_order(Y[distinct], fronts)[:n]
    survivors = distinct[order]
    next_nadir = F[survivors[fronts[order] == 0]].max(axis=0)
    if len(survivors) < n:
        survivors = np.concatenate([survivors, np.setdiff1d(np.arange(len(F)), distinct)])[:n]
    return survivors, next_nadir


@kernel
def _sdr_rank(units: Floats, convergence: Floats, order: Ints, niche: float) -> Ints:
    """Only a point of smaller sum can dominate, so one pass in that order finds each point's longest chain."""
    ranks = np.zeros(len(order), np.int64)
    for k, point in enumerate(order):
        for earlier in range(k - 1, -1, -1):
            rival = order[earlier]
            if ranks[rival] < ranks[point] or convergence[rival] == convergence[point]:
                continue
            square = 0.0
            for m in range(units.shape[1]):
                square += (units[point, m] - units[rival, m]) ** 2
            reach = niche * convergence[point] / convergence[rival]
            # The chord is shorter than the angle, which spares most arcsines.
            if square < reach * reach and 2 * math.asin(min(math.sqrt(square) / 2, 1.0)) < reach:
                ranks[point] = ranks[rival] + 1
    return ranks
