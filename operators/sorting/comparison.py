"""The dominance tests that the published sorters share.

`counts` holds the dominance and the objective comparisons so far. When it is None, Numba compiles the counting away.
"""

from moea.base.arrays import Floats, Ints
from moea.base.kernels import inlined

Counts = Ints | None

DOMINATES, DOMINATED = 1, -1


@inlined
def tally(counts: Counts, dominance: int, objective: int) -> None:
    if counts is not None:
        counts[0] += dominance
        counts[1] += objective


@inlined
def compare(F: Floats, a: int, b: int, counts: Counts) -> int:
    """DOMINATES if row a dominates row b, DOMINATED if b dominates a, else 0."""
    better = worse = False
    for m in range(F.shape[1]):
        better |= F[a, m] < F[b, m]
        worse |= F[a, m] > F[b, m]
        if better and worse:
            tally(counts, 1, m + 1)
            return 0
    tally(counts, 1, F.shape[1])
    return int(better) - int(worse)


@inlined
def dominates_later(F: Floats, a: int, b: int, counts: Counts) -> bool:
    """Whether row a dominates row b, which is not before it in lexicographic order: the first objective is settled."""
    better = False
    for m in range(1, F.shape[1]):
        if F[a, m] > F[b, m]:
            tally(counts, 1, m)
            return False
        better |= F[a, m] < F[b, m]
    tally(counts, 1, F.shape[1] - 1)
    return better or F[a, 0] < F[b, 0]
