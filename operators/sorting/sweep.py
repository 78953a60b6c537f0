"""`auto` for two and three objectives: one pass over the points in lexicographic order."""

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined, kernel

# Beyond this many moved steps a point, divide and conquer is quicker than keeping the staircases in arrays.
_MOST_MOVES_A_POINT = 1500
# Up to this many values, vector instructions count them all sooner than bisection finds the place.
_MOST_COUNTED = 48


@inlined
def _count_up_to(ascending: Floats, start: int, size: int, value: float) -> int:
    """How many of `size` values from `start` are at most `value`. Neither step has a branch to mispredict."""
    base = start
    while size > _MOST_COUNTED:
        half = size >> 1
        base += half * (ascending[np.uint64(base + half)] <= value)
        size -= half
    count = base - start
    for k in range(size):
        count += ascending[np.uint64(base + k)] <= value
    return count


@kernel
def rank_two(F: Floats, order: Ints, ranks: Ints) -> None:
    """The fronts' lowest last objectives ascend, so bisection finds the first front with no dominator."""
    lowest, n_fronts, level, last = np.empty(len(F)), 0, 0, np.uint64(F.shape[1] - 1)
    x = y = np.nan
    for k in range(len(F)):
        row = np.uint64(order[k])
        if (F[row, 0] != x) | (F[row, last] != y):
            x, y = F[row, 0], F[row, last]
            level = _count_up_to(lowest, 0, n_fronts, y)
            lowest[np.uint64(level)] = y
            n_fronts = max(n_fronts, level + 1)
        ranks[row] = level


@kernel
def rank_three(points: Floats, enough: int, ranks: Ints) -> bool:
    """For distinct points. Each front keeps the staircase of its last two objectives. Gives up if that grows costly."""
    n = len(points)
    ys, zs, n_used = np.empty(4 * n), np.empty(4 * n), 0
    starts, sizes = np.zeros(n, np.int64), np.zeros(n, np.int64)
    room, members = np.zeros(n, np.int64), np.zeros(n, np.int64)
    n_fronts = n_placed = n_moves = 0
    for i in range(n):
        y, z = points[i, 1], points[i, 2]
        level, high, place = 0, n_fronts, 0
        while level < high:
            middle = (level + high - 1) >> 1
            steps = _count_up_to(ys, starts[middle], sizes[middle], y)
            if steps and zs[starts[middle] + steps - 1] <= z:
                level = middle + 1
            else:
                high, place = middle, steps
        if level == n_fronts and n_placed >= enough:
            ranks[i] = n - 1
            continue
        ranks[i] = level
        n_fronts = max(n_fronts, level + 1)

        start, size = starts[level], sizes[level]
        if size == room[level]:
            _move(ys, zs, start, n_used, size)
            start = starts[level] = n_used
            room[level] = max(2, 2 * size)
            n_used += room[level]
        place -= place > 0 and ys[start + place - 1] == y
        covered = place
        while covered < size and zs[start + covered] >= z:
            covered += 1
        if covered != place + 1:
            _move(ys, zs, start + covered, start + place + 1, size - covered)
            sizes[level] += place + 1 - covered
            n_moves += size - covered
            if n_moves > _MOST_MOVES_A_POINT * n:
                return False
        ys[start + place], zs[start + place] = y, z

        members[level] += 1
        n_placed += 1
        while n_placed - members[n_fronts - 1] >= enough:
            n_fronts -= 1
            n_placed -= members[n_fronts]
    return True


@inlined
def _move(ys: Floats, zs: Floats, source: int, target: int, count: int) -> None:
    for k in range(count):
        offset = count - 1 - k if target > source else k
        ys[np.uint64(target + offset)] = ys[np.uint64(source + offset)]
        zs[np.uint64(target + offset)] = zs[np.uint64(source + offset)]
