"""Telling a constant penalty, such as 1e20 for "no answer", from an objective's honest values.

A penalty is one of an objective's largest values, it is a constant, and a wide gap parts it from all the rest. A value
counts as a constant if it has come twice, or looks typed by a person. The gap is measured against the span of the rest,
so units do not matter. It must be far wider if only some of a solution's objectives are beyond it, since that solution
may belong to the front; and wider again if the rest are few or are constants too, as those of a discrete problem are.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, as_matrix
from moea.base.kernels import inlined, kernel

N_LEVELS = 12
"""How many of an objective's largest distinct values are kept. A table of levels has a column for each objective: these
values in falling order, then for each of them 1 if it has come twice, and last the least value."""

_ENOUGH_VALUES = 8
# The gap, in spans, for a solution that is beyond it in all objectives, and for one that is beyond it in any.
_GAPS, _CAUTIOUS_GAPS = (1.0, 1e4), (1e3, 1e12)
# The same two, as plain values, for an objective that has no span yet.
_HUGE = (1e12, 1e100)


def penalized(F: ArrayLike) -> Bools:
    """Which solutions hold a constant penalty. A run keeps these from the algorithm, as it does failures.

    Args:
        F: Objectives to minimise, of shape (solutions, objectives).

    Returns:
        For each solution, whether it holds a constant that lies far beyond the objective's other values.

    Examples:
        >>> penalized([[1.5, 4], [1e20, 1e20], [2.5, 3]]).tolist()
        [False, True, False]
    """
    points = as_matrix(F, "F")
    levels = np.full((2 * N_LEVELS + 1, points.shape[1]), -np.inf)
    levels[-1] = np.inf
    is_finite = np.isfinite(points).all(axis=1)
    note_levels(points, np.where(is_finite, 0.0, np.nan), levels)
    in_all, in_any = penalty_floors(levels)
    return ((points >= in_all).all(axis=1) | (points >= in_any).any(axis=1)) & is_finite


@inlined
def note_levels(F: Floats, violation: Floats, levels: Floats) -> bool:
    """Enter the rows whose violation is not NaN in a table of levels. Tells whether any is among the largest."""
    any_is_large = False
    for i in range(len(F)):
        for m in range(F.shape[1] if violation[i] >= 0 else 0):
            value, place = F[i, m], 0
            levels[-1, m] = min(levels[-1, m], value)
            if value < levels[N_LEVELS - 1, m]:
                continue
            any_is_large = True
            while value < levels[place, m]:
                place += 1
            has_come = value == levels[place, m]
            for k in range(place if has_come else N_LEVELS - 1, place, -1):
                levels[k, m], levels[N_LEVELS + k, m] = levels[k - 1, m], levels[N_LEVELS + k - 1, m]
            for other in range(F.shape[1]):
                has_come |= other != m and abs(F[i, other]) == abs(value)
            levels[place, m], levels[N_LEVELS + place, m] = value, has_come
    return any_is_large


@kernel
def penalty_floors(levels: Floats) -> Floats:
    """Two rows: a solution is penalised if it reaches the first in all objectives, or the second in any."""
    floors = np.full((2, levels.shape[1]), np.inf)
    for m in range(levels.shape[1]):
        n, least = 0, levels[-1, m]
        while n < N_LEVELS and levels[n, m] > -np.inf:
            n += 1
        for k in range(min(n, N_LEVELS - 1)):
            value, below = levels[k, m], levels[k + 1, m]
            if not (levels[N_LEVELS + k, m] > 0 or _looks_typed(value)):
                break
            is_measured = False
            for j in range(k + 1, n if n - k > _ENOUGH_VALUES else 0):
                is_measured |= not (levels[N_LEVELS + j, m] > 0 or _looks_typed(levels[j, m]))
            for rule in range(levels.shape[1] == 1, 2):
                if below <= least:
                    is_far = value >= _HUGE[rule] * max(1.0, abs(least) if k + 1 < n else 1.0)
                elif is_measured:
                    is_far = value - below > _GAPS[rule] * (below - least)
                else:
                    is_far = value - below > _CAUTIOUS_GAPS[rule] * max(below - least, abs(below))
                if is_far:
                    floors[rule, m] = value
    return floors


@inlined
def reach_floors(F: Floats, i: int, floors: Floats) -> bool:
    """Whether row i is penalised, by the floors of `penalty_floors`."""
    in_all, in_any = True, False
    for m in range(F.shape[1]):
        in_all, in_any = in_all and F[i, m] >= floors[0, m], in_any or F[i, m] >= floors[1, m]
    return in_all or in_any


@inlined
def _looks_typed(value: float) -> bool:
    """Whether it has at most 6 significant digits, or is 99999999 or the like, or the largest number of a type."""
    for size in (abs(value), abs(value) + (abs(value) >= 999_999)):
        if size < 1e-300:
            return True
        digits = size / 10.0 ** (np.floor(math.log10(size)) - 5)
        if abs(digits - np.rint(digits)) < 1e-8:
            return True
    size = abs(value)
    return size == 2.0**31 - 1 or size == 2.0**63 or size == 3.4028234663852886e38 or size == 1.7976931348623157e308
