"""Telling a constant penalty, such as 1e20 for "no answer", from an objective's honest values.

A penalty is one of an objective's largest values, it is a constant, and a wide gap parts it from all the rest. A value
counts as a constant if it has come twice, or looks typed by a person. The gap is measured against the span of the rest,
so units do not matter. A solution is penalised in three cases:

- ALL: it is beyond a gap in every objective. Every other solution then dominates it, so a small gap will do.
- NEAR: it is beyond a wide gap in one objective. Solutions clipped to a bound where the objective has a pole also
  repeat a huge value. So the value must be a round one, and the solution must not be the best in another objective.
- FAR: it is beyond a gap in one objective that leaves the other values almost no digits.

The gaps must be wider if the other values are few or are constants too, as those of a discrete problem are.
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
_ALL, _NEAR, _FAR = range(3)
_GAPS, _CAUTIOUS_GAPS = (1.0, 1e4, 1e12), (1e3, 1e12, 1e12)
# With no other value to compare with, size alone must tell.
_SHARED_BLANKET, _TYPED_BLANKET, _HUGE = 100.0, 1e6, 1e100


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
    levels = no_levels(points.shape[1])
    is_finite = np.isfinite(points).all(axis=1)
    note_levels(points, np.where(is_finite, 0.0, np.nan), levels)
    return find_penalties(points, levels) & is_finite


def no_levels(n_obj: int) -> Floats:
    """A table of levels that has seen no value."""
    levels = np.full((2 * N_LEVELS + 1, n_obj), -np.inf)
    levels[-1] = np.inf
    return levels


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


@inlined
def has_gap(levels: Floats) -> bool:
    """Whether any gap is wider than the span below it. If not, `find_penalties` would find none."""
    for m in range(levels.shape[1]):
        for k in range(N_LEVELS - 1):
            if levels[k, m] - levels[k + 1, m] > levels[k + 1, m] - levels[-1, m]:
                return True
    return False


@kernel
def find_penalties(F: Floats, levels: Floats) -> Bools:
    """Which rows are penalised, by a table of levels that has seen them."""
    floors, found = np.full((3, F.shape[1]), np.inf), np.empty(len(F), np.bool_)
    for m in range(F.shape[1]):
        _lower_floors(levels, m, floors)
    for i in range(len(F)):
        in_all, is_near, is_far, is_best = F.shape[1] > 1, False, False, False
        for m in range(F.shape[1]):
            in_all &= F[i, m] >= floors[_ALL, m]
            is_near |= F[i, m] >= floors[_NEAR, m]
            is_far |= F[i, m] >= floors[_FAR, m]
            is_best |= F[i, m] <= levels[-1, m]
        found[i] = in_all or is_far or (is_near and not is_best)
    return found


@inlined
def _lower_floors(levels: Floats, m: int, floors: Floats) -> None:
    """For each of the three cases, find the least constant of objective m that is beyond the gap."""
    n, least = 0, levels[-1, m]
    while n < N_LEVELS and levels[n, m] > -np.inf:
        n += 1
    for k in range(min(n, N_LEVELS - 1)):
        value, below = levels[k, m], levels[k + 1, m]
        if not _is_constant(levels, k, m):
            break
        size = max(below - least, abs(below)) if k + 1 < n else 0.0
        is_measured = False
        for j in range(k + 1, n if n - k > _ENOUGH_VALUES else 0):
            is_measured |= not _is_constant(levels, j, m)
        for case in range(3):
            if is_measured and (case != _NEAR or _looks_typed(value, 3)):
                is_beyond = value - below > _GAPS[case] * (below - least)
            elif size > 0:
                is_beyond = value - below > _CAUTIOUS_GAPS[case] * size
            else:
                is_beyond = value >= _HUGE or (case == _ALL and _is_blanket(levels, k, m))
            if is_beyond:
                floors[case, m] = value


@inlined
def _is_constant(levels: Floats, k: int, m: int) -> bool:
    return levels[N_LEVELS + k, m] > 0 or _looks_typed(levels[k, m], 6)


@inlined
def _is_blanket(levels: Floats, k: int, m: int) -> bool:
    """Whether the only value so far, as in a first population that is penalised throughout, is a penalty."""
    value, is_shared = levels[k, m], True
    for other in range(levels.shape[1]):
        is_shared &= levels[k, other] == value
    is_typed = value >= _TYPED_BLANKET and levels[N_LEVELS + k, m] > 0 and _looks_typed(value, 3)
    return is_typed or (is_shared and value >= _SHARED_BLANKET)


@inlined
def _looks_typed(value: float, n_digits: int) -> bool:
    """Whether it has at most so many significant digits, or is 99999 or the like, or the largest number of a type."""
    for size in (abs(value), abs(value) + (abs(value) >= 999)):
        if size < 1e-300:
            return True
        digits = size / 10.0 ** (np.floor(math.log10(size)) + 1 - n_digits)
        if abs(digits - np.rint(digits)) < 1e-8:
            return True
    size = abs(value)
    return size == 2.0**31 - 1 or size == 2.0**63 or size == 3.4028234663852886e38 or size == 1.7976931348623157e308
