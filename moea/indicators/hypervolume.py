"""Hypervolume: exact where that is quick, and a seeded estimate with a known error elsewhere."""

import logging
import warnings
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_floats
from moea.base.errors import InputError, unknown
from moea.indicators.inputs import Maximize, as_points, signs
from moea.indicators.union_of_boxes import estimate_volume
from moea.operators.sorting.ranking import non_dominated

Method = Literal["auto", "exact", "approximate"]

# By number of objectives, the most points for which the exact value takes about a second or less.
_EXACT_UP_TO = {5: 5000, 6: 600, 7: 200, 8: 100, 9: 60, 10: 45, 11: 32, 12: 26}
_EXACT_UP_TO_BEYOND = 18
_MOST_OBJECTIVES_OF_MOOCORE = 31


class Estimate(NamedTuple):
    """A value with its accuracy.

    Attributes:
        value: The value.
        standard_error: Its standard error, in the same units. It is 0 for an exact value.
        method: `exact` or `approximate`.
    """

    value: float
    standard_error: float = 0.0
    method: str = "exact"

    @property
    def accuracy(self) -> str:
        """The method in words, with the standard error as a percentage."""
        if not self.standard_error:
            return self.method
        return f"{self.method}, with a standard error of {self.standard_error / self.value:.2%}"


def hv(F: ArrayLike, point: ArrayLike, maximize: Maximize = False, method: Method = "auto", seed: int = 0) -> float:
    """Hypervolume (Zitzler and Thiele, 1999): the volume between F and a reference point. Higher is better.

    Args:
        F: The points to score, of shape (N, M).
        point: The reference point, of shape (M,). Points that are not strictly inside it add nothing, and a warning
            says so if no point is.
        maximize: Whether more is better: one flag for all objectives, or M flags.
        method: `exact`, `approximate`, or `auto`, which is exact where that takes about a second or less.
        seed: The seed of the approximation.

    Returns:
        The volume. An approximate one has a standard error of at most 0.25%, which `hv_estimate` also returns.

    Examples:
        >>> hv([[1, 2], [2, 1]], [3, 3])
        3.0
    """
    return _measured(F, point, maximize, method, seed).value


def hv_estimate(
    F: ArrayLike, point: ArrayLike, maximize: Maximize = False, method: Method = "auto", seed: int = 0
) -> Estimate:
    """The hypervolume with its standard error.

    Args:
        F: The points to score, of shape (N, M).
        point: The reference point, of shape (M,).
        maximize: Whether more is better: one flag for all objectives, or M flags.
        method: `exact`, `approximate` or `auto`, as in `hv`.
        seed: The seed of the approximation.

    Returns:
        The value that `hv` gives, its standard error, and the method that was used.

    Examples:
        >>> hv_estimate([[1, 2], [2, 1]], [3, 3])
        Estimate(value=3.0, standard_error=0.0, method='exact')
    """
    return _measured(F, point, maximize, method, seed)


def hv_method(F: ArrayLike, point: ArrayLike, maximize: Maximize = False) -> Literal["exact", "approximate"]:
    """Tell how `hv` computes this input by default, without computing it.

    Args:
        F: The points to score, of shape (N, M).
        point: The reference point, of shape (M,).
        maximize: Whether more is better: one flag for all objectives, or M flags.

    Returns:
        `exact` or `approximate`. It depends on M, and on the number of non-dominated points inside `point`.
    """
    return "exact" if _is_quick(*_depths(F, point, maximize).shape) else "approximate"


def _measured(F: ArrayLike, point: ArrayLike, maximize: Maximize, method: Method, seed: int) -> Estimate:
    if method not in get_args(Method):
        raise InputError(unknown("method", method, get_args(Method)))
    depths = _depths(F, point, maximize)
    if not len(depths):
        if np.size(F):
            warnings.warn(
                f"the hypervolume is 0: no point is inside the reference point {np.asarray(point)}", stacklevel=3
            )
        return Estimate(0.0)
    if method == "approximate" or (method == "auto" and not _is_quick(*depths.shape)):
        logging.getLogger("moea").debug("The hypervolume of %d points in %d objectives is approximate.", *depths.shape)
        return Estimate(*estimate_volume(depths, seed), "approximate")
    if depths.shape[1] > _MOST_OBJECTIVES_OF_MOOCORE:
        raise InputError(f"the exact hypervolume takes at most {_MOST_OBJECTIVES_OF_MOOCORE} objectives")
    if depths.shape[1] > max(_EXACT_UP_TO) and len(depths) <= _EXACT_UP_TO_BEYOND:
        return Estimate(_by_inclusion_and_exclusion(depths))  # moocore may take hours for 13 points in 30 objectives.
    import moocore

    return Estimate(float(moocore.hypervolume(-depths, ref=np.zeros(depths.shape[1]))))


def _by_inclusion_and_exclusion(depths: Floats) -> float:
    """Each subset of the points adds or takes away the box that they all dominate."""
    volumes = np.array([-1.0])
    for _ in depths:
        volumes = np.append(volumes, -volumes)
    for column in depths.T:
        sides = np.array([np.inf])
        for depth in column:
            sides = np.append(sides, np.minimum(sides, depth))
        volumes *= sides
    return float(volumes[1:].sum())


def _depths(F: ArrayLike, point: ArrayLike, maximize: Maximize) -> Floats:
    """How far inside the reference point each non-dominated point lies."""
    corner = as_floats(point, "the reference point")
    if corner.ndim != 1 or not len(corner) or not np.isfinite(corner).all():
        raise InputError(f"the reference point must be a finite number for each objective, got {point!r}")
    depths = (corner - as_points(F, "F (to match the reference point)", len(corner))) * signs(maximize, len(corner))
    depths = depths[(depths > 0).all(axis=1)]
    return depths[non_dominated(-depths)] if len(corner) > 4 else depths


def _is_quick(n_points: int, n_obj: int) -> bool:
    return (
        n_obj <= 4
        or not n_points
        or (n_obj <= _MOST_OBJECTIVES_OF_MOOCORE and n_points <= _EXACT_UP_TO.get(n_obj, _EXACT_UP_TO_BEYOND))
    )
