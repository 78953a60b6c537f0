"""Hypervolume: exact where that is quick, and a seeded estimate elsewhere."""

import logging
import warnings
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moea.base.arrays import Floats, Ints, as_floats
from moea.base.errors import InputError, unknown
from moea.base.kernels import kernel
from moea.base.streams import bits_at, row_key
from moea.base.threads import over_rows
from moea.indicators.inputs import Maximize, as_points, signs
from moea.operators.sorting.ranking import non_dominated

Method = Literal["auto", "exact", "approximate"]

# By number of objectives, the most points for which the exact value takes about a second or less.
_EXACT_UP_TO = {5: 5000, 6: 600, 7: 200, 8: 100, 9: 60, 10: 45, 11: 32, 12: 26}
_EXACT_UP_TO_BEYOND = 18
_MOST_OBJECTIVES_OF_MOOCORE = 31
_BLOCK, _N_BLOCKS = 512, 512
# Below this share of the box, counting hits has a standard error above 0.35%, and sampling directions does better.
_LEAST_SHARE = 0.25


def hv(F: ArrayLike, point: ArrayLike, maximize: Maximize = False, method: Method = "auto", seed: int = 0) -> float:
    """Hypervolume (Zitzler and Thiele, 1999): the volume between F and the reference `point`. Higher is better.

    Points that are not strictly inside `point` add nothing, and a warning says so if none is. `hv_method` tells what
    `auto` picks. The estimate depends only on the input and `seed`.

    >>> hv([[1, 2], [2, 1]], [3, 3])
    3.0
    """
    if method not in get_args(Method):
        raise InputError(unknown("method", method, get_args(Method)))
    depths = _depths(F, point, maximize)
    if not len(depths):
        if np.size(F):
            warnings.warn(
                f"the hypervolume is 0: no point is inside the reference point {np.asarray(point)}", stacklevel=2
            )
        return 0.0
    if method == "approximate" or (method == "auto" and not _is_quick(*depths.shape)):
        logging.getLogger("moea").debug("The hypervolume of %d points in %d objectives is approximate.", *depths.shape)
        return _estimate(depths, seed)
    import moocore

    return float(moocore.hypervolume(-depths, ref=np.zeros(depths.shape[1])))


def hv_method(F: ArrayLike, point: ArrayLike, maximize: Maximize = False) -> Literal["exact", "approximate"]:
    """How `hv` computes this input by default. It depends on the number of points that count, and of objectives."""
    return "exact" if _is_quick(*_depths(F, point, maximize).shape) else "approximate"


def _depths(F: ArrayLike, point: ArrayLike, maximize: Maximize) -> Floats:
    """How far inside the reference point each non-dominated point lies."""
    corner = as_floats(point, "the reference point")
    if corner.ndim != 1 or not len(corner) or not np.isfinite(corner).all():
        raise InputError(f"the reference point must be a finite number for each objective, got {point!r}")
    depths = (corner - as_points(F, "F (to match the reference point)", len(corner))) * signs(maximize, len(corner))
    depths = depths[(depths > 0).all(axis=1)]
    return depths[non_dominated(-depths)] if len(corner) > 4 else depths


def _is_quick(n_points: int, n_obj: int) -> bool:
    return n_obj <= 4 or (
        n_obj <= _MOST_OBJECTIVES_OF_MOOCORE and n_points <= _EXACT_UP_TO.get(n_obj, _EXACT_UP_TO_BEYOND)
    )


def _estimate(depths: Floats, seed: int) -> float:
    box = depths.max(axis=0)
    shares, hits = depths / box, np.zeros(_N_BLOCKS, dtype=np.int64)
    levels = (shares * (2**31 - 1)).astype(np.int32)
    over_rows(_count_hits, _N_BLOCKS, depths.size * _BLOCK / 16, levels, np.random.default_rng(seed).random(), hits)
    share = hits.mean() / _BLOCK
    if share < _LEAST_SHARE and len(box) <= _MOST_OBJECTIVES_OF_MOOCORE:
        import moocore

        share = moocore.hv_approx(-shares, ref=np.zeros(len(box)), nsamples=_BLOCK * _N_BLOCKS, method="Rphi-FWE+")
    return float(share * box.prod())


@kernel
def _count_hits(start: int, stop: int, levels: NDArray[np.int32], seed: float, hits: Ints) -> None:
    """In each block of uniform samples, how many lie in some point's box. 32-bit integers double the vector width."""
    n_obj = levels.shape[1]
    samples = np.empty((n_obj, _BLOCK), np.int32)
    outside, missed = np.empty(_BLOCK, np.int32), np.empty(_BLOCK, np.int32)
    for block in range(start, stop):
        key = row_key(seed, block)
        for m in range(n_obj):
            for s in range(_BLOCK):
                samples[m, s] = bits_at(key, m * _BLOCK + s) >> np.uint64(33)
        missed[:] = -1
        n_open = _BLOCK
        for i in range(len(levels)):
            outside[:n_open] = 0
            for m in range(n_obj):
                level = levels[i, m]
                for s in range(n_open):
                    outside[s] |= level - samples[m, s]  # The sign bit marks a sample beyond this level.
            for s in range(n_open):
                missed[s] &= outside[s]
            if i % 32 == 31 or i == len(levels) - 1:
                n_open = _keep_missed(samples, missed, n_open)
        hits[block] = _BLOCK - n_open


@kernel
def _keep_missed(samples: NDArray[np.int32], missed: NDArray[np.int32], n_open: int) -> int:
    n_kept = 0
    for s in range(n_open):
        if missed[s] < 0:
            missed[n_kept] = -1
            for m in range(len(samples)):
                samples[m, n_kept] = samples[m, s]
            n_kept += 1
    return n_kept
