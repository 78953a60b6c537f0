"""The volume of a union of boxes that share a corner, by sampling, with its standard error."""

import numpy as np
from numpy.typing import NDArray

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.base.streams import bits_at, row_key

# An error of 1% is then four standard errors.
_MOST_RELATIVE_ERROR = 0.0025
_BLOCK, _N_BLOCKS, _BLOCKS_A_ROUND = 512, 512, 128
# With a smaller share of the bounding box filled, counting hits misses that error.
_LEAST_SHARE = 1 / (1 + _BLOCK * _N_BLOCKS * _MOST_RELATIVE_ERROR**2)


def estimate_volume(sides: Floats, seed: int) -> tuple[float, float]:
    """The volume and its standard error. Each row holds the positive side lengths of one box."""
    box, rng = sides.max(axis=0), np.random.default_rng(seed)
    shares = sides / box
    levels, volumes = (shares * (2**31 - 1)).astype(np.int32), shares.prod(axis=1)
    share = error = 0.0
    if volumes.sum() >= _LEAST_SHARE and len(sides) > 1:
        hits = np.zeros(_N_BLOCKS, dtype=np.int64)
        _count_hits(levels, rng.random(), hits)
        share = hits.mean() / _BLOCK
        error = np.sqrt(share * (1 - share) / (_BLOCK * _N_BLOCKS))
    if share < _LEAST_SHARE and volumes.any():
        share, error = _karp_luby(levels, volumes, rng)
    return float(share * box.prod()), float(error * box.prod())


def _karp_luby(levels: NDArray[np.int32], volumes: Floats, rng: np.random.Generator) -> tuple[float, float]:
    """Karp and Luby (1983): pick a box by its volume, and a point in it. The point weighs 1/(boxes that hold it).

    The relative variance of a weight is below the number of boxes, however small the union is, so the loop ends.
    """
    total, n_samples, sums = volumes.sum(), 0, np.zeros(2)
    while True:
        owners = rng.choice(len(levels), (_BLOCKS_A_ROUND, _BLOCK), p=volumes / total).astype(np.int64)
        covers = np.zeros(owners.shape, dtype=np.int32)
        _count_covers(levels, owners, rng.random(), covers)
        n_samples += covers.size
        sums += (1 / covers).sum(), np.square(1 / covers).sum()
        mean, mean_square = sums / n_samples
        error = np.sqrt(max(mean_square - mean**2, 0) / n_samples)
        if error <= _MOST_RELATIVE_ERROR * mean:
            return total * mean, total * error


@kernel
def _count_covers(levels: NDArray[np.int32], owners: Ints, seed: float, covers: NDArray[np.int32]) -> None:
    """For a uniform sample from each owner's box, how many boxes hold it."""
    n_obj = levels.shape[1]
    samples, outside = np.empty((n_obj, _BLOCK), np.int32), np.empty(_BLOCK, np.int32)
    for block in range(len(owners)):
        key = row_key(seed, block)
        for m in range(n_obj):
            for s in range(_BLOCK):
                fraction = np.int64(bits_at(key, m * _BLOCK + s) >> np.uint64(33))
                samples[m, s] = (fraction * levels[owners[block, s], m]) >> 31
        for i in range(len(levels)):
            outside[:] = 0
            for m in range(n_obj):
                level = levels[i, m]
                for s in range(_BLOCK):
                    outside[s] |= level - samples[m, s]
            for s in range(_BLOCK):
                covers[block, s] += outside[s] >= 0


@kernel
def _count_hits(levels: NDArray[np.int32], seed: float, hits: Ints) -> None:
    """In each block of uniform samples, how many lie in some point's box. 32-bit integers double the vector width."""
    n_obj = levels.shape[1]
    samples = np.empty((n_obj, _BLOCK), np.int32)
    outside, missed = np.empty(_BLOCK, np.int32), np.empty(_BLOCK, np.int32)
    for block in range(len(hits)):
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
