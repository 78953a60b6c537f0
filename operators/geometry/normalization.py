"""Putting objectives on one scale. Every threshold is relative, so the objectives' units never matter."""

import numpy as np

from moea.base.arrays import Floats, Ints, as_matrix, as_vector
from moea.base.errors import InputError
from moea.base.kernels import kernel

_NEGLIGIBLE_RANGE = 1e-12
_NEGLIGIBLE_INTERCEPT = 1e-6
_OFF_AXIS_WEIGHT = 1e6


def normalize(F: Floats, ideal: Floats | None = None, nadir: Floats | None = None) -> Floats:
    """(F − ideal)/(nadir − ideal), by default with F's own minimum and maximum.

    Where the two points coincide, that objective is divided by its largest distance from `ideal` in F instead.
    """
    F = as_matrix(F, "F")
    ideal = _column_bounds(F)[0] if ideal is None else as_vector(ideal, "ideal", F.shape[1])
    ranges = np.zeros(len(ideal)) if nadir is None else as_vector(nadir, "nadir", F.shape[1]) - ideal
    return _divided(F, ideal, ranges)


def column_bounds(F: Floats) -> Floats:
    """The minimum and the maximum of each column, as two rows. NumPy is slow to reduce along a narrow matrix."""
    return _column_bounds(as_matrix(F, "F"))


def extreme_points(Y: Floats) -> Ints:
    """For each axis, the row of the translated objectives that lies closest along it (Deb and Jain, 2014)."""
    if not len(Y):
        raise InputError("there are no extreme points among no points")
    return _extreme_points(as_matrix(Y, "Y"))


def intercepts(Y: Floats, allow_negative: bool = False) -> Floats:
    """Where the plane through the extreme points meets the axes; the maxima of Y if there is no such plane.

    A plane that meets an axis on its negative side counts as none, unless `allow_negative`.
    """
    Y = as_matrix(Y, "Y")
    return _intercepts(Y, extreme_points(Y), allow_negative)


@kernel
def _column_bounds(F: Floats) -> Floats:
    bounds = np.empty((2, F.shape[1]))
    for m in range(F.shape[1]):
        least, most = np.inf, -np.inf
        for i in range(len(F)):
            least, most = min(least, F[i, m]), max(most, F[i, m])
        bounds[0, m], bounds[1, m] = least, most
    return bounds


@kernel
def _divided(F: Floats, ideal: Floats, ranges: Floats) -> Floats:
    scaled, bounds = np.empty(F.shape), _column_bounds(F)
    for m in range(F.shape[1]):
        origin = ideal[m]
        largest = max(bounds[1, m] - origin, origin - bounds[0, m])
        divisor = ranges[m] if abs(ranges[m]) > _NEGLIGIBLE_RANGE * largest else largest
        for i in range(len(F)):
            scaled[i, m] = (F[i, m] - origin) / divisor if divisor else 0.0
    return scaled


@kernel
def _extreme_points(Y: Floats) -> Ints:
    n_obj = Y.shape[1]
    extremes, least = np.zeros(n_obj, np.int64), np.full(n_obj, np.inf)
    for i in range(len(Y)):
        largest = second = 0.0
        for m in range(n_obj):
            second = max(second, min(largest, Y[i, m]))
            largest = max(largest, Y[i, m])
        for m in range(n_obj):
            value = max(Y[i, m], _OFF_AXIS_WEIGHT * (second if Y[i, m] == largest else largest))
            if value < least[m]:
                extremes[m], least[m] = i, value
    return extremes


@kernel
def _intercepts(Y: Floats, extremes: Ints, allow_negative: bool) -> Floats:
    """Gauss-Jordan elimination. For a system this small, a call to LAPACK costs several times as much."""
    n = Y.shape[1]
    maxima = _column_bounds(Y)[1]
    system = np.ones((n, n + 1))
    for row in range(n):
        for m in range(n):
            system[row, m] = Y[extremes[row], m] / maxima[m]
    for m in range(n):
        pivot = m
        for row in range(m, n):
            pivot = row if abs(system[row, m]) > abs(system[pivot, m]) else pivot
        if not abs(system[pivot, m]) > _NEGLIGIBLE_RANGE:
            return maxima
        for column in range(m, n + 1):
            system[m, column], system[pivot, column] = system[pivot, column], system[m, column]
        for row in range(n):
            factor = system[row, m] / system[m, m] if row != m else 0.0
            for column in range(m, n + 1):
                system[row, column] -= factor * system[m, column]
    found = np.empty(n)
    for m in range(n):
        share = system[m, m] / system[m, n]
        if not _NEGLIGIBLE_INTERCEPT < (abs(share) if allow_negative else share) < np.inf:
            return maxima
        found[m] = share * maxima[m]
    return found
