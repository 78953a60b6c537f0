"""Splitting objective space among reference directions."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import FLOAT, INT, Floats, Ints, as_count, as_indices, as_matrix, as_vector
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.base.lanes import N_LANES, add, load, multiply, repeat, store, where_above


class Decomposition(NamedTuple):
    """Points attached to reference directions, as `decompose` gives them.

    Attributes:
        subspace: For each point, the index of the direction at the smallest angle.
        d1: Its distance along that direction.
        d2: Its distance from that direction.
    """

    subspace: Ints
    d1: Floats
    d2: Floats

    def join(self, other: "Decomposition") -> "Decomposition":
        """These points, followed by those of `other`."""
        return Decomposition._make(map(np.concatenate, zip(self, other)))

    def take(self, index: Ints | slice) -> "Decomposition":
        """The points at `index`."""
        return Decomposition(self.subspace[index], self.d1[index], self.d2[index])


def as_decomposition(points: Any, name: str, n_subspaces: int) -> Decomposition:
    """`points`, checked: three vectors of one length, with subspaces below `n_subspaces`."""
    if not isinstance(points, tuple) or len(points) != 3:
        raise InputError(f"{name} must be a Decomposition, as decompose gives it, got a {type(points).__name__}")
    subspace, d1, d2 = points
    is_ready = type(subspace) is type(d1) is type(d2) is np.ndarray
    is_ready = is_ready and subspace.dtype is INT and d1.dtype is d2.dtype is FLOAT
    if is_ready and subspace.strides == d1.strides == d2.strides == (8,) and _fits(subspace, d1, d2, n_subspaces):
        return Decomposition(subspace, d1, d2)
    n = len(subspace := as_indices(subspace, f"{name}.subspace", below=n_subspaces))
    return Decomposition(subspace, as_vector(d1, f"{name}.d1", n), as_vector(d2, f"{name}.d2", n))


def as_directions(directions: ArrayLike, n_obj: int | None = None) -> Floats:
    """`directions` as a matrix that is not empty."""
    if not (matrix := as_matrix(directions, "directions", n_obj)).size:
        raise InputError("there must be at least one direction")
    return matrix


def decompose(Y: ArrayLike, directions: ArrayLike) -> Decomposition:
    """Attach each point to the direction at the smallest angle to it.

    Args:
        Y: The objectives less the ideal point, of shape (points, objectives).
        directions: Of shape (directions, objectives). They may have any length but 0.

    Returns:
        Each point's direction, and its distances along that direction and from it.

    Examples:
        >>> [part.tolist() for part in decompose([[1, 3]], [[1, 0], [0, 2]])]
        [[1], [3.0], [1.0]]
    """
    Y = as_matrix(Y, "Y")
    n, directions = len(Y), as_directions(directions, Y.shape[1])
    subspace, d1, d2 = np.empty(n, INT), np.empty(n), np.empty(n)
    _decompose(Y, directions, subspace, d1, d2)
    return Decomposition(subspace, d1, d2)


def best_in_groups(groups: ArrayLike, n_groups: int, n_each: int, *keys: Any) -> Ints:
    """Choose the best members of each group.

    Args:
        groups: The group of each member, from 0.
        n_groups: The number of groups.
        n_each: How many to choose from each.
        *keys: One or more vectors with a value for each member. The smaller value wins, and later keys break ties.

    Returns:
        Indices of shape (n_groups, n_each), best first. −1 fills the row of a group that has too few members.

    Examples:
        >>> best_in_groups([0, 0, 2], 3, 1, [5, 4, 9]).tolist()
        [[1], [-1], [2]]
    """
    numbers = as_indices(groups, "groups")
    best = np.empty((as_count(n_groups, "n_groups", 0), as_count(n_each, "n_each", 0)), INT)
    if not _best_in_groups(numbers, as_matrix(keys, "the keys", len(numbers)), best):
        raise InputError(f"groups must be numbered from 0 to {n_groups - 1}")
    return best


@inlined
def _fits(subspace: Ints, d1: Floats, d2: Floats, n_subspaces: int) -> bool:
    fits = len(subspace) == len(d1) == len(d2)
    for i in range(len(subspace)):
        fits &= 0 <= subspace[i] < n_subspaces
    return fits


@kernel
def _decompose(Y: Floats, directions: Floats, subspace: Ints, d1: Floats, d2: Floats) -> None:
    """Each lane is a point, and meets the directions in turn."""
    n, n_obj = directions.shape
    units, n_terms = np.empty((n, n_obj)), np.empty(n, np.int64)
    factors, rows = np.empty((n, n_obj + 2)), np.empty((n, n_obj + 2), np.int64)
    _sparse_units(directions, units, factors, rows, n_terms)
    block = np.empty((n_obj + 2) * N_LANES)
    block = block[(-np.int64(block.ctypes.data) & 63) >> 3 :]  # A load within one cache line is twice as quick.
    for first in range(0, len(Y), N_LANES):
        size = min(N_LANES, len(Y) - first)
        for i in range(N_LANES):
            row, total = np.uint64(first + min(i, size - 1)), 0.0
            for m in range(n_obj):
                block[m * N_LANES + i] = Y[row, m]
                total += Y[row, m]
            block[n_obj * N_LANES + i] = total
        nearest, longest = repeat(0.0), repeat(-np.inf)
        for k in range(n):
            own = np.uint64(k)
            count, dot = n_terms[own], add(_term(factors, rows, own, 0, block), _term(factors, rows, own, 1, block))
            if count == 3:
                dot = add(dot, _term(factors, rows, own, 2, block))
            for t in range(2, 0 if count == 3 else count, 2):
                dot = add(dot, add(_term(factors, rows, own, t, block), _term(factors, rows, own, t + 1, block)))
            nearest, longest = where_above(dot, longest, repeat(k), nearest), where_above(dot, longest, dot, longest)
        store(block, 0, nearest)
        store(block, N_LANES, longest)
        for i in range(size):
            row, own, along, square = np.uint64(first + i), np.uint64(np.int64(block[i])), block[N_LANES + i], 0.0
            for m in range(n_obj):
                square += (Y[row, m] - along * units[own, m]) ** 2
            subspace[row], d1[row], d2[row] = own, along, np.sqrt(square)


@inlined
def _term(factors: Floats, rows: Ints, k: np.uint64, t: int, block: Floats) -> Any:
    return multiply(repeat(factors[k, np.uint64(t)]), load(block, rows[k, np.uint64(t)]))


@inlined
def _sparse_units(directions: Floats, units: Floats, factors: Floats, rows: Ints, n_terms: Ints) -> None:
    """The unit vectors, and their dot products in few terms: on a lattice, a constant × Σy plus up to three more."""
    n, n_obj = directions.shape
    for k in range(n):
        square, least = 0.0, np.inf
        for m in range(n_obj):
            square, least = square + directions[k, m] ** 2, min(least, directions[k, m])
        for t in range(n_obj + 2):
            factors[k, t], rows[k, t] = 0.0, 0
        scale = 1 / np.sqrt(square) if square > 0 else 0.0
        factors[k, 0], rows[k, 0] = least * scale, n_obj * N_LANES
        count = np.uint64(least != 0)
        for m in range(n_obj):
            units[k, m] = directions[k, m] * scale
            factors[k, count], rows[k, count] = (directions[k, m] - least) * scale, m * N_LANES
            count += np.uint64(directions[k, m] > least)
        n_terms[k] = count + np.uint64(count == 0)


@inlined
def _best_in_groups(groups: Ints, keys: Floats, best: Ints) -> bool:
    n_each = best.shape[1]
    for group in range(len(best)):
        for place in range(n_each):
            best[group, place] = -1
    for i in range(len(groups)):
        group = groups[i]
        if not 0 <= group < len(best):
            return False
        place = n_each
        while place:
            rival, k = best[group, place - 1], 0
            if rival >= 0:
                while k < len(keys) - 1 and keys[k, i] == keys[k, rival]:
                    k += 1
                if not keys[k, i] < keys[k, rival]:
                    break
            if place < n_each:
                best[group, place] = rival
            place -= 1
        if place < n_each:
            best[group, place] = i
    return True
