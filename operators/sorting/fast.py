"""The sorter of NSGA-II."""

import numpy as np

from moea.base.arrays import Floats, Ints, require_memory
from moea.base.kernels import kernel
from moea.base.lanes import trailing_zeros
from moea.operators.sorting.comparison import DOMINATED, DOMINATES, Counts, compare


def sort(F: Floats, counts: Counts = None) -> Ints:
    """Fast non-dominated sort (Deb, Pratap, Agarwal and Meyarivan, 2002): compares every pair. O(MN²), N² bits."""
    require_memory(len(F) ** 2 / 8, f"the sorter 'fast' on {len(F)} points", "use the sorter 'auto'")
    return _sort(F, counts)


@kernel
def _sort(F: Floats, counts: Counts) -> Ints:
    n = len(F)
    beaten = np.zeros((n, (n + 63) // 64), np.int64)
    n_dominators = np.zeros(n, np.int64)
    for a in range(n):
        for b in range(a + 1, n):
            relation = compare(F, a, b, counts)
            if relation == DOMINATES:
                beaten[a, b >> 6] |= 1 << (b & 63)
                n_dominators[b] += 1
            elif relation == DOMINATED:
                beaten[b, a >> 6] |= 1 << (a & 63)
                n_dominators[a] += 1

    ranks = np.zeros(n, np.int64)
    queue, n_queued = np.empty(n, np.int64), 0
    for a in range(n):
        if n_dominators[a] == 0:
            queue[n_queued] = a
            n_queued += 1
    for turn in range(n):
        a = queue[turn]
        for word in range(beaten.shape[1]):
            bits = beaten[a, word]
            while bits:
                b = 64 * word + trailing_zeros(bits)
                bits &= bits - 1
                n_dominators[b] -= 1
                if n_dominators[b] == 0:
                    ranks[b] = ranks[a] + 1
                    queue[n_queued] = b
                    n_queued += 1
    return ranks
