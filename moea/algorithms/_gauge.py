"""A front seen along rays from a reference point. Its hypervolume is the mean of a power of their lengths."""

from functools import cache

import numpy as np

from moea.algorithms._front import rescaled
from moea.operators import Floats, Ints, front_range, kernel, unit_rows

_REFERENCE, _N_RAYS, _HIGHEST_POWER = 1.1, 512, 6
# The scale is kept until the front's range has moved by this share.
_MOST_DRIFT = 0.1


class Gauge:
    """Measures the hypervolume that new points add to a front, as a share of the box that the front spans."""

    def __init__(self, n_obj: int) -> None:
        self.ideal, self.ranges, self.lengths = np.zeros(n_obj), np.zeros(n_obj), np.zeros(_N_RAYS)

    def follow(self, front: Floats, others: Floats) -> None:
        """Take the scale of `front`, if that has moved. `others` give it where the front has no width."""
        ideal, ranges = front_range(front)
        if not (is_spread := (front > ideal).any(axis=0)).all():
            ranges = np.where(is_spread, ranges, front_range(np.vstack([front, others]))[1])
        with np.errstate(over="ignore"):
            has_moved = np.maximum(abs(ideal - self.ideal), abs(ranges - self.ranges)) > _MOST_DRIFT * self.ranges
        if has_moved.any():
            self.ideal, self.ranges = ideal, ranges
            self.volume(front)

    def scaled(self, F: Floats) -> Floats:
        return rescaled(F, self.ideal, self.ranges)

    def add(self, F: Floats) -> float:
        """Count the points F in, and give their gain."""
        if not self.ranges.all():
            return 0.0
        before, power = self.lengths, min(F.shape[1], _HIGHEST_POWER)
        self.lengths = _lengthened(before, _REFERENCE - self.scaled(F).clip(-1), _fixed_slopes(F.shape[1]))
        return float((self.lengths**power - before**power).mean())

    def volume(self, F: Floats) -> float:
        """The hypervolume of the points F alone. All others are forgotten."""
        self.lengths = np.zeros(_N_RAYS)
        return self.add(F)

    def neighbourhoods(self, F: Floats, n: int, size: int, rng: np.random.Generator) -> Ints:
        """For each of n random rays, the `size` rows of F that reach farthest along it, the farthest first."""
        depths = np.ascontiguousarray((_REFERENCE - self.scaled(F)).T)
        return _farthest_along(depths, _slopes(n, F.shape[1], rng), min(size, len(F)))


def _slopes(n: int, n_obj: int, rng: np.random.Generator) -> Floats:
    """The reciprocals of n random directions, of shape (objectives, n)."""
    return np.ascontiguousarray(1 / unit_rows(abs(rng.standard_normal((n, n_obj))) + 1e-9).T)


@cache
def _fixed_slopes(n_obj: int) -> Floats:
    return _slopes(_N_RAYS, n_obj, np.random.default_rng(0))


@kernel
def _lengthened(lengths: Floats, depths: Floats, slopes: Floats) -> Floats:
    longest, own = lengths.copy(), np.empty(len(lengths))
    for depth in depths:
        own[:] = np.inf
        for m in range(len(slopes)):
            for ray in range(len(own)):
                own[ray] = min(own[ray], depth[m] * slopes[m, ray])
        for ray in range(len(own)):
            longest[ray] = max(longest[ray], own[ray])
    return longest


@kernel
def _farthest_along(depths: Floats, slopes: Floats, size: int) -> Ints:
    n_rays, n = slopes.shape[1], depths.shape[1]
    rows, lengths, best = np.zeros((n_rays, size), np.int64), np.empty(n), np.empty(size)
    for ray in range(n_rays):
        lengths[:], best[:] = np.inf, -np.inf
        for m in range(len(depths)):
            slope, column = slopes[m, ray], depths[m]
            for i in range(n):
                lengths[i] = min(lengths[i], column[i] * slope)
        for i in range(n - 1, -1, -1):  # The latest tend to be the best, and then few others enter.
            if lengths[i] > best[size - 1]:
                place = size - 1
                while place and lengths[i] > best[place - 1]:
                    best[place], rows[ray, place] = best[place - 1], rows[ray, place - 1]
                    place -= 1
                best[place], rows[ray, place] = lengths[i], i
    return rows
