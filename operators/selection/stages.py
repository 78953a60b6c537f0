"""Mating and survival in the form that Python and the compiled loop can both call."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from moea.base.arrays import INT, Floats, Ints, as_count, as_matrix, as_vector
from moea.base.errors import InputError
from moea.base.kernels import kernel
from moea.base.native_calls import INDEX, INDICES, MATRIX, NUMBER, VECTOR, KernelType
from moea.operators.sorting.ranking import Sorter, loose_rank

# F, n, violation, fronts, ideal, progress, vectors, numbers, draws, and room for n indices or one for each row of F.
# It gives how many it chose, and a survival chooses none twice. It is first called with no draws. If it needs k uniform
# numbers, which may be up to n, it gives −k, and is called again with them.
SELECTING = KernelType(INDEX, MATRIX, INDEX, VECTOR, INDICES, VECTOR, NUMBER, MATRIX, VECTOR, VECTOR, INDICES)

NO_INDICES, NO_NUMBERS, NO_VECTORS = np.empty(0, INT), np.empty(0), np.empty((0, 0))


class Selection(NamedTuple):
    """A way to choose members that is a kernel. Functions such as `by_crowding` make one, for `moea.compiled`.

    Attributes:
        kernel: The kernel that chooses. Its arguments may change from one release to the next.
        sorter: The non-dominated sorter, if the kernel goes by fronts.
        vectors: The kernel's reference directions, if it has any.
        numbers: Its other settings.
    """

    kernel: Callable[..., int]
    sorter: Sorter | None = None
    vectors: Floats = NO_VECTORS
    numbers: Floats = NO_NUMBERS


def selected(
    selection: Selection,
    F: Floats,
    n: int,
    violation: Floats,
    ideal: Floats,
    progress: float,
    rng: np.random.Generator | None,
) -> Ints:
    """The indices of the chosen rows of F. The arguments are checked here."""
    choose, sorter, vectors, numbers = selection
    F, n = as_matrix(F, "F", vectors.shape[1] or None), as_count(n, "n", int(sorter is not None))
    violation, ideal = as_vector(violation, "violation", len(F)), as_vector(ideal, "ideal")
    fronts = NO_INDICES if sorter is None else loose_rank(F, sorter, n := min(n, len(F)))
    if n and not len(F):
        raise InputError("there must be at least one member to choose from")
    chosen = np.empty(max(n, len(F)), INT)
    count = choose(F, n, violation, fronts, ideal, progress, vectors, numbers, NO_NUMBERS, chosen)
    if count < 0:
        assert rng is not None
        count = choose(F, n, violation, fronts, ideal, progress, vectors, numbers, rng.random(-count), chosen)
    return chosen[:count]


@kernel
def leading_rows(fronts: Ints, n: int) -> tuple[Ints, int]:
    """The rows of the first fronts that together hold at least n, in ascending order, and the last of those fronts."""
    rows = np.empty(len(fronts) + 1, np.int64)
    for i in range(len(rows)):
        rows[i] = 0
    for i in range(len(fronts)):
        rows[np.uint64(fronts[i])] += 1
    critical, count = 0, rows[0]
    while count < n:
        critical += 1
        count += rows[critical]
    count = 0
    for i in range(len(fronts)):
        rows[np.uint64(count)] = i
        count += fronts[i] <= critical
    return rows[:count], critical
