"""`auto` for up to some thousand points in three objectives and more.

In lexicographic order, each point finds its front by bisection, as in ENS-BS. A front keeps its members in blocks, with
each objective rounded to a key of 16 bits, so a few instructions show which of 64 members may dominate the point. Only
those are compared exactly.
"""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel
from moea.base.lanes import N_KEY_LANES, keys_at_most, trailing_zeros
from moea.operators.sorting.ordering import _sort

_LARGEST = sys.float_info.max
_ABOVE_ALL_KEYS = 2**15 - 1
# Where the keys tell the points apart no better than this, or there are more fronts, other methods are quicker.
_MOST_FALSE_ALARMS_A_POINT, _MOST_FRONTS = 8, 64


@kernel
def rank_in_blocks(F: Floats, enough: int, ranks: Ints) -> bool:
    """Gives up, with False, if F holds NaN or does not suit the method."""
    n, width = len(F), F.shape[1] - 1
    order, keys = np.empty((1, n), np.int64), np.empty((width, n), np.int16)
    if not _sort(F, 0, F.shape[1], order):
        return False
    _fill_keys(F, keys)
    n_blocks = 2 * (n // N_KEY_LANES + _MOST_FRONTS)
    blocks, rows = np.empty(n_blocks * width * N_KEY_LANES, np.int16), np.empty((n_blocks, N_KEY_LANES), np.uint32)
    older, fronts = np.empty(n_blocks, np.int64), np.empty((2, _MOST_FRONTS), np.int64)
    newest, sizes = fronts[0], fronts[1]
    n_used = n_fronts = n_placed = n_false_alarms = 0
    for k in range(n):
        row, before = np.uint64(order[0, k]), np.uint64(order[0, max(k - 1, 0)])
        if k and F[row, 0] == F[before, 0] and _is_no_worse(F, row, before):  # Then they are equal.
            ranks[row] = ranks[before]
            continue
        level, high = 0, n_fronts
        while level < high:
            middle = (level + high - 1) >> 1
            block, suspects = newest[middle], 0
            while block >= 0 and not suspects:
                suspects = -1
                for m in range(width):
                    suspects &= keys_at_most(blocks, (block * width + m) * N_KEY_LANES, keys[m, row])
                while suspects and not _is_no_worse(
                    F, rows[np.uint64(block), np.uint64(trailing_zeros(suspects))], row
                ):
                    suspects, n_false_alarms = suspects & (suspects - 1), n_false_alarms + 1
                block = older[np.uint64(block)]
            level, high = (middle + 1, high) if suspects else (level, middle)
        if level == n_fronts and n_placed >= enough:
            ranks[row] = n - 1
            continue
        if level == _MOST_FRONTS or n_used == n_blocks or n_false_alarms > _MOST_FALSE_ALARMS_A_POINT * n:
            return False
        if level == n_fronts:
            newest[level], sizes[level], n_fronts = -1, 0, level + 1
        lane = sizes[level] & (N_KEY_LANES - 1)
        if not lane:
            for place in range(width * N_KEY_LANES):
                blocks[np.uint64(n_used * width * N_KEY_LANES + place)] = _ABOVE_ALL_KEYS
            older[n_used], newest[level], n_used = newest[level], n_used, n_used + 1
        for m in range(width):
            blocks[np.uint64((newest[level] * width + m) * N_KEY_LANES + lane)] = keys[m, row]
        rows[np.uint64(newest[level]), np.uint64(lane)], ranks[row] = row, level
        sizes[level], n_placed = sizes[level] + 1, n_placed + 1
        while n_placed - sizes[n_fronts - 1] >= enough:
            n_fronts -= 1
            n_placed -= sizes[n_fronts]
    return True


@inlined
def _is_no_worse(F: Floats, row: Any, other: Any) -> bool:
    """In all objectives but the first."""
    is_no_worse = True
    for m in range(1, F.shape[1]):
        is_no_worse &= F[row, np.uint64(m)] <= F[other, np.uint64(m)]
    return is_no_worse


@inlined
def _fill_keys(F: Floats, keys: NDArray[np.int16]) -> None:
    """A key is the leading bits of the share of the range, as a float, so that outliers leave it some precision."""
    for m in range(len(keys)):
        column, least, most = np.uint64(m + 1), _LARGEST, -_LARGEST
        for i in range(len(F)):
            least, most = min(least, F[i, column]), max(most, F[i, column])
        scale = 1 / (most - least)
        for i in range(len(F)):
            share = (F[i, column] - least) * scale
            bits: Any = np.float32(min(share, 1.0) if share > 2.0**-30 else 2.0**-30).view(np.int32)
            keys[m, i] = (bits >> 12) - (112 << 11)
