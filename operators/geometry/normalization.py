"""Putting objectives on one scale. Every threshold is relative, so the objectives' units never matter."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import INT, Floats, Ints, as_matrix, as_vector
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel

_NEGLIGIBLE_RANGE = 1e-12
_NEGLIGIBLE_INTERCEPT = 1e-6
_OFF_AXIS_WEIGHT = 1e6


def normalize(F: ArrayLike, ideal: ArrayLike | None = None, nadir: ArrayLike | None = None) -> Floats:
    """Scale objectives to (F − ideal)/(nadir − ideal).

    Where the two points coincide, that objective is divided by its largest distance from `ideal` in F instead.

    Args:
        F: The objectives, of shape (points, objectives).
        ideal: The point that goes to 0. By default it is the minimum of F.
        nadir: The point that goes to 1. By default it is the maximum of F.

    Returns:
        An array of the same shape as F.

    Examples:
        >>> normalize([[1, 10], [2, 30], [3, 20]]).tolist()
        [[0.0, 0.0], [0.5, 1.0], [1.0, 0.5]]
    """
    F = as_matrix(F, "F")
    origin = column_bounds(F)[0] if ideal is None else as_vector(ideal, "ideal", F.shape[1])
    scaled = np.empty(F.shape)
    _divide(F, origin, origin if nadir is None else as_vector(nadir, "nadir", F.shape[1]), scaled)
    return scaled


def column_bounds(F: ArrayLike) -> Floats:
    """Find the minimum and the maximum of each column. NumPy is slow to reduce along a narrow matrix.

    Args:
        F: Of shape (points, objectives).

    Returns:
        The minima and the maxima, as two rows.
    """
    F = as_matrix(F, "F")
    bounds = np.empty((2, F.shape[1]))
    _column_bounds(F, bounds)
    return bounds


def extreme_points(Y: ArrayLike) -> Ints:
    """Find the point that lies closest along each axis (Deb and Jain, 2014).

    Args:
        Y: The objectives less the ideal point, of shape (points, objectives).

    Returns:
        The index of a row for each objective.
    """
    Y = as_matrix(Y, "Y")
    if not len(Y):
        raise InputError("there are no extreme points among no points")
    extremes = np.zeros(Y.shape[1], INT)
    _extreme_points(Y, extremes)
    return extremes


def intercepts(Y: ArrayLike, allow_negative: bool = False) -> Floats:
    """Find where the plane through the extreme points meets the axes.

    Args:
        Y: The objectives less the ideal point, of shape (points, objectives).
        allow_negative: Whether to accept a plane that meets an axis on its negative side.

    Returns:
        A value for each objective. They are the maxima of Y if there is no such plane.

    Examples:
        >>> intercepts([[2, 0], [1, 1], [0, 4]]).tolist()
        [2.0, 4.0]
    """
    Y = as_matrix(Y, "Y")
    found = np.empty(Y.shape[1])
    _intercepts(Y, extreme_points(Y), bool(allow_negative), found)
    return found


@inlined
def bounds_of(F: Floats, m: int) -> tuple[float, float]:
    """For kernels: the minimum and the maximum of column m."""
    least, most = np.inf, -np.inf
    for i in range(len(F)):
        least, most = min(least, F[i, m]), max(most, F[i, m])
    return least, most


@inlined
def _column_bounds(F: Floats, bounds: Floats) -> None:
    for m in range(F.shape[1]):
        bounds[0, m], bounds[1, m] = bounds_of(F, m)


@inlined
def _divide(F: Floats, ideal: Floats, nadir: Floats, scaled: Floats) -> None:
    for m in range(F.shape[1]):
        (least, most), origin, span = bounds_of(F, m), ideal[m], nadir[m] - ideal[m]
        largest = max(most - origin, origin - least)
        divisor = span if abs(span) > _NEGLIGIBLE_RANGE * largest else largest
        for i in range(len(F)):
            scaled[i, m] = (F[i, m] - origin) / divisor if divisor else 0.0


@kernel
def _extreme_points(Y: Floats, extremes: Ints) -> None:
    n_obj = Y.shape[1]
    least, worst = np.full(n_obj, np.inf), np.inf
    for i in range(len(Y)):
        largest = second = 0.0
        for m in range(n_obj):
            second = max(second, min(largest, Y[i, m]))
            largest = max(largest, Y[i, m])
        if _OFF_AXIS_WEIGHT * second >= worst:  # Most points are far from every axis.
            continue
        worst = 0.0
        for m in range(n_obj):
            value = max(Y[i, m], _OFF_AXIS_WEIGHT * (second if Y[i, m] == largest else largest))
            if value < least[m]:
                extremes[m], least[m] = i, value
            worst = max(worst, least[m])


@kernel
def _intercepts(Y: Floats, extremes: Ints, allow_negative: bool, found: Floats) -> None:
    """Gauss-Jordan elimination. For a system this small, a call to LAPACK costs several times as much."""
    n = Y.shape[1]
    system = np.ones((n, n + 1))
    for m in range(n):
        found[m] = bounds_of(Y, m)[1]
        for row in range(n):
            system[row, m] = Y[extremes[row], m] / found[m]
    for m in range(n):
        pivot = m
        for row in range(m, n):
            pivot = row if abs(system[row, m]) > abs(system[pivot, m]) else pivot
        if not abs(system[pivot, m]) > _NEGLIGIBLE_RANGE:
            return
        for column in range(m, n + 1):
            system[m, column], system[pivot, column] = system[pivot, column], system[m, column]
        for row in range(n):
            factor = system[row, m] / system[m, m] if row != m else 0.0
            for column in range(m, n + 1):
                system[row, column] -= factor * system[m, column]
    for m in range(n):
        system[m, n] = share = system[m, m] / system[m, n]
        if not _NEGLIGIBLE_INTERCEPT < (abs(share) if allow_negative else share) < np.inf:
            return
    for m in range(n):
        found[m] *= system[m, n]
