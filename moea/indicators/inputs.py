"""The checks that all indicators share."""

from collections.abc import Sequence
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, as_floats, as_matrix
from moea.base.errors import InputError

Maximize = bool | Sequence[bool] | Bools


def as_points(F: ArrayLike, name: str, n_obj: int | None = None) -> Floats:
    points = as_floats(F, name)
    points = as_matrix(points if len(np.atleast_1d(points)) else np.empty((0, n_obj or 1)), name, n_obj)
    if not np.isfinite(points).all():
        raise InputError(f"{name} is not finite in row {np.isfinite(points).all(axis=1).argmin()} (counting from 0)")
    return points


def as_reference(F: ArrayLike, reference: ArrayLike | None) -> tuple[Floats, Floats]:
    """F and the reference front, checked against each other."""
    if reference is None or not len(front := as_points(reference, "the reference front")):
        raise InputError("this indicator needs a reference front with at least one point")
    return as_points(F, "F", front.shape[1]), front


def signs(maximize: Maximize, n_obj: int) -> Floats:
    """The factors that turn every objective into one to minimise."""
    flags = np.array(maximize, dtype=object)
    if flags.shape not in ((), (n_obj,)) or not all(map(_is_flag, flags.flat)):
        raise InputError(f"maximize must be True, False, or a list of {n_obj} of those; got {maximize!r}")
    return np.where(flags.astype(bool), -1.0, 1.0) * np.ones(n_obj)


def _is_flag(value: object) -> bool:
    """Names, indices and signs would all count as true, and so maximise the wrong objectives."""
    return value is None or (isinstance(value, Real | np.bool_) and value in (0, 1))
