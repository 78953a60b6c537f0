"""Scalarising functions, and MOEA/D's replacement, which compares by them."""

from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import (
    Bools,
    Floats,
    Ints,
    as_count,
    as_flags,
    as_floats,
    as_indices,
    as_matrix,
    as_real,
    as_vector,
)
from moea.base.errors import InputError, unknown
from moea.base.kernels import inlined, kernel
from moea.base.streams import Stream, below, new_stream, stream_key
from moea.operators.selection.mating import _neighbourhood_mates
from moea.operators.survival.replacement import Renewing, Replacement, Rows, copy_member

Scalarizing = Literal["pbi", "tchebycheff", "normalized-tchebycheff", "modified-tchebycheff", "weighted-sum"]

_PBI, _TCHEBYCHEFF, _WEIGHTED_SUM = range(3)
_LEAST_WEIGHT = 1e-6


def pbi(Y: ArrayLike, weights: ArrayLike, theta: float = 5.0) -> Floats:
    """Penalty-based boundary intersection: the distance d1 along a direction, plus theta times the distance d2 from it.

    Args:
        Y: The objectives less the ideal point, of shape (..., objectives).
        weights: The directions, of a shape that broadcasts with that of Y.
        theta: The weight of d2.

    Returns:
        A value for each pair of a point and a direction.

    Examples:
        >>> pbi([[3, 4]], [1, 0], theta=2).tolist()
        [11.0]
    """
    return _scalarize(Y, weights, "pbi", theta)


def tchebycheff(Y: ArrayLike, weights: ArrayLike) -> Floats:
    """The largest weighted objective, with each weight at least 1e-6. `Y` and `weights` are as for `pbi`."""
    return _scalarize(Y, weights, "tchebycheff", 0.0)


def weighted_sum(Y: ArrayLike, weights: ArrayLike) -> Floats:
    """The sum of the weighted objectives. `Y` and `weights` are as for `pbi`."""
    return _scalarize(Y, weights, "weighted-sum", 0.0)


class Subproblems:
    """MOEA/D's scalar subproblems: a weight vector and a neighbourhood for each slot of the population.

    Args:
        weights: The weight vectors, of shape (slots, objectives).
        neighbours: For each slot, as a row, the indices of its neighbours.
        scalarizing: The name of the function that turns objectives into one value.
        theta: The penalty of PBI.
        limit: The most slots that one child may take.
    """

    def __init__(self, weights: Floats, neighbours: Ints, scalarizing: Scalarizing, theta: float, limit: int) -> None:
        if scalarizing not in get_args(Scalarizing):
            raise InputError(unknown("scalarizing function", scalarizing, get_args(Scalarizing)))
        self.code, self.weights = _prepared(as_matrix(weights, "weights"), scalarizing)
        self.is_normalized, n_slots = scalarizing == "normalized-tchebycheff", len(self.weights)
        self.neighbours = as_indices(neighbours, "neighbours", (n_slots, None), below=n_slots)
        if self.neighbours.shape[1] > n_slots:
            raise InputError(f"a neighbourhood holds at most the {n_slots} slots, got {self.neighbours.shape[1]}")
        self.theta, self.limit = as_real(theta, "theta"), as_count(limit, "limit", 0)

    def contest(
        self,
        F: Floats,
        violation: Floats,
        child_F: Floats,
        child_violation: Floats,
        slots: Ints,
        is_local: Bools,
        ideal: Floats,
        rng: np.random.Generator,
    ) -> Ints | None:
        """Let each child in turn take the slots whose holder violates more, or as much and scores no better.

        Args:
            F: The objectives of the holders, of shape (slots, objectives).
            violation: The constraint violation of each holder.
            child_F: The objectives of the children, of shape (children, objectives).
            child_violation: The constraint violation of each child.
            slots: For each child, the slot that it was made for.
            is_local: For each slot, whether its child tries only its neighbourhood, and not every slot.
            ideal: The ideal point.
            rng: Draws the order in which the slots are tried, where `limit` makes it matter.

        Returns:
            For each slot, the child that ends up in it, or −1. It is None if no child takes any slot.
        """
        weights, (n_slots, n_obj) = self.weights, self.weights.shape
        F, child_F, ideal = (
            as_matrix(F, "F", n_obj),
            as_matrix(child_F, "child_F", n_obj),
            as_vector(ideal, "ideal", n_obj),
        )
        violation, is_local = as_vector(violation, "violation", n_slots), as_flags(is_local, "is_local", n_slots)
        child_violation, slots = as_vector(child_violation, "child_violation", len(child_F)), as_indices(slots, "slots")
        if self.is_normalized:
            ranges = F.max(axis=0) - ideal
            weights = weights / np.where(ranges > 0, ranges, np.inf)
        rules = weights, self.neighbours, self.code, self.theta, self.limit
        return _contest(F, violation, child_F, child_violation, slots, is_local, ideal, rng.random(), *rules)

    def replacement(self, F: Floats, is_local: Bools, ranges: Floats | None = None) -> Replacement | None:
        """`contest` as a rule for compiled code, in which child i is made for slot i.

        Args:
            F: The objectives of the members, of shape (slots, objectives).
            is_local: For each slot, whether its child competes only in its neighbourhood.
            ranges: What each objective is divided by, if anything.

        Returns:
            The rule, or None for the normalised Tchebycheff function, whose weights change with each child.
        """
        n_slots, n_obj = self.weights.shape
        F = as_matrix(F, "F", n_obj)
        if len(F) != n_slots:
            raise InputError(f"there must be a member for each of the {n_slots} slots")
        vectors = np.empty((4, n_obj))  # The child, the ideal point, the child's offsets from it, and the ranges.
        vectors[1], vectors[3] = np.nan, 1.0 if ranges is None else as_vector(ranges, "ranges", n_obj)
        rules = self.weights, self.neighbours, self.code, self.theta, self.limit
        space = np.empty(n_slots), np.empty((2, n_slots), np.int64), vectors, np.empty(1, np.uint64)
        state = rules, as_flags(is_local, "is_local", n_slots), F.copy() if ranges is None else F / ranges, *space
        is_covered = not self.is_normalized and type(self) is Subproblems
        return Replacement(_accept, state, is_random=True) if is_covered else None

    def _renewing(self, rule: Replacement, prob: float, n_fixed: int, is_always_local: bool) -> Any:
        """The rule, where `neighbourhood_mates` draws all but the first `n_fixed` parents in each generation."""
        return Renewing(*rule, (float(prob), n_fixed, is_always_local), _renew)

    def match(self, Y: Floats, violation: Floats) -> Ints:
        """Give each slot its own solution: again and again, the free pair of slot and solution that scores best.

        Args:
            Y: The objectives less the ideal point, of shape (solutions, objectives).
            violation: For each solution, its constraint violation. The smaller ones are placed first.

        Returns:
            For each slot, the index of its solution. Solutions repeat only if there are fewer of them than slots.
        """
        Y = as_matrix(Y, "Y", self.weights.shape[1])
        violation, n_slots = as_vector(violation, "violation", len(Y)), len(self.weights)
        if not len(Y):
            raise InputError("there must be at least one solution to give to the slots")
        weights = (
            self.weights / np.where(Y.any(axis=0), abs(Y).max(axis=0), np.inf) if self.is_normalized else self.weights
        )
        scores = np.array([_values(np.tile(y, (n_slots, 1)), weights, self.code, self.theta) for y in Y])
        holders, is_placed = scores.argmin(axis=0), np.zeros(len(Y), dtype=bool)
        free = set(range(n_slots))
        for pair in np.lexsort((scores.ravel(), violation.repeat(n_slots))):
            solution, slot = divmod(int(pair), n_slots)
            if slot in free and not is_placed[solution]:
                holders[slot], is_placed[solution] = solution, True
                free.remove(slot)
                if not free:
                    break
        return holders


def _prepared(weights: Floats, scalarizing: Scalarizing) -> tuple[int, Floats]:
    if scalarizing == "pbi":
        return _PBI, weights / np.linalg.norm(weights, axis=-1, keepdims=True)
    if scalarizing == "weighted-sum":
        return _WEIGHTED_SUM, weights
    floored = np.maximum(weights, _LEAST_WEIGHT)
    return _TCHEBYCHEFF, 1 / floored if scalarizing == "modified-tchebycheff" else floored


def _scalarize(Y: ArrayLike, weights: ArrayLike, scalarizing: Scalarizing, theta: float) -> Floats:
    points, vectors = as_floats(Y, "Y"), as_floats(weights, "weights")
    try:
        if not points.shape[-1:] == vectors.shape[-1:] > (0,):
            raise ValueError
        code, prepared = _prepared(vectors, scalarizing)
        points, prepared = np.broadcast_arrays(points, prepared)
    except ValueError:
        raise InputError(
            f"Y and weights must broadcast, with equal last axes; got the shapes {points.shape} and {vectors.shape}"
        ) from None
    rows, by_row = (np.array(array, order="C").reshape(-1, points.shape[-1]) for array in (points, prepared))
    return _values(rows, by_row, code, as_real(theta, "theta")).reshape(points.shape[:-1])


@inlined
def _value(F: Floats, i: int, ideal: Floats, weights: Floats, k: int, code: int, theta: float) -> float:
    total, largest, row, own = 0.0, -np.inf, np.uint64(i), np.uint64(k)
    for m in range(len(ideal)):
        term = (F[row, m] - ideal[m]) * weights[own, m]
        total, largest = total + term, max(largest, term)
    if code != _PBI:
        return largest if code == _TCHEBYCHEFF else total
    square = 0.0
    for m in range(len(ideal)):
        square += (F[row, m] - ideal[m] - total * weights[own, m]) ** 2
    return total + theta * np.sqrt(square)


@inlined
def _exceeds(y: Floats, square: float, unit: Floats, theta: float, bound: float) -> bool:
    """Whether PBI is surely above `bound`. Pythagoras spares most losers the exact d2, with a margin for rounding."""
    d1 = 0.0
    for m in range(len(y)):
        d1 += y[m] * unit[m]
    return theta * theta * ((1 - 1e-9) * square - d1 * d1) > (bound - d1) ** 2


@kernel
def _values(Y: Floats, weights: Floats, code: int, theta: float) -> Floats:
    values, origin = np.empty(len(Y)), np.zeros(Y.shape[1])
    for i in range(len(Y)):
        values[i] = _value(Y, i, origin, weights, i, code, theta)
    return values


@kernel
def _contest(
    F: Floats,
    violation: Floats,
    child_F: Floats,
    child_violation: Floats,
    slots: Ints,
    is_local: Bools,
    ideal: Floats,
    seed: float,
    weights: Floats,
    neighbours: Ints,
    code: int,
    theta: float,
    limit: int,
) -> Ints | None:
    if F.shape != weights.shape or not len(F) == len(violation) == len(is_local) or len(slots) < len(child_F):
        raise InputError("there must be a holder for each weight vector, and a slot for each child")
    stream, scores, has_changed = new_stream(seed), np.full(len(F), np.nan), False
    winners, held, space = np.full(len(F), -1), violation.copy(), np.empty((2, len(F)), np.int64)
    rules, offsets = (weights, neighbours, code, theta, limit), np.empty(len(ideal))
    for child in range(len(child_F)):
        slot = slots[child]
        if not 0 <= slot < len(F):
            raise InputError("the slot of a child must be the index of a weight vector")
        challenger = child_F, child, child_violation[child], slot, is_local[slot]
        for k in range(_challenge(F, held, scores, challenger, ideal, rules, stream, space, offsets)):
            winners[space[1, k]], has_changed = child, True
    return winners if has_changed else None


@inlined
def _challenge(
    F: Floats,
    violation: Floats,
    scores: Floats,
    challenger: tuple[Floats, int, float, int, bool],
    ideal: Floats,
    rules: tuple[Floats, Ints, int, float, int],
    stream: Stream,
    space: Ints,
    offsets: Floats,
) -> int:
    """One child's turn. It returns how many slots it takes, lists them in `space[1]`, and enters its values there.

    `scores` holds each holder's scalar value, or NaN where that is still to be worked out from F.
    """
    (child_F, child, own, slot, is_local), (weights, neighbours, code, theta, limit), square = challenger, rules, 0.0
    for m in range(len(ideal)):
        offsets[m] = child_F[child, m] - ideal[m]
        square += offsets[m] ** 2
    size = neighbours.shape[1] if is_local else len(F)
    n_taken = 0
    for k in range(size):
        j: Any = np.uint64(neighbours[np.uint64(slot), k] if is_local else k)
        if np.isnan(scores[j]):
            scores[j] = _value(F, j, ideal, weights, j, code, theta)
        space[0, k], space[1, np.uint64(n_taken)], is_tied = j, j, own == violation[j]
        if code == _PBI and is_tied and _exceeds(offsets, square, weights[j], theta, scores[j]):
            continue
        n_taken += (own < violation[j]) | (
            is_tied & (_value(child_F, child, ideal, weights, j, code, theta) <= scores[j])
        )
    if n_taken > limit:  # Only then does it matter in which order the slots are tried.
        n_winnable, n_taken = n_taken, 0
        while n_taken < limit:
            drawn = below(stream, size)
            tried, size = space[0, drawn], size - 1
            space[0, drawn] = space[0, size]
            for k in range(n_taken, n_winnable):
                if space[1, k] == tried:
                    space[1, k], space[1, n_taken], n_taken = space[1, n_taken], tried, n_taken + 1
                    break
    for k in range(n_taken):
        j = np.uint64(space[1, k])
        violation[j], scores[j] = own, _value(child_F, child, ideal, weights, j, code, theta)
    return n_taken


@inlined
def _accept(state: tuple[Any, ...], members: Rows, child: Rows, slot: int, ideal: Floats, seed: float) -> None:
    rules, is_local, F, scores, space, vectors, stream = state
    stream[0] = stream_key(seed)
    child_F, origin, ranges, has_moved = vectors[:1], vectors[1], vectors[3], False
    for m in range(len(ideal)):
        has_moved |= origin[m] != ideal[m] / ranges[m]
        child_F[0, m], origin[m] = child[1][0, m] / ranges[m], ideal[m] / ranges[m]
    for j in range(len(scores) if has_moved else 0):
        scores[j] = np.nan
    challenger = child_F, 0, child[3][0], slot, is_local[slot]
    for k in range(_challenge(F, members[3], scores, challenger, origin, rules, stream, space, vectors[2])):
        copy_member(members, space[1, k], child, 0)
        for m in range(len(ideal)):
            F[space[1, k], m] = child_F[0, m]


@inlined
def _renew(state: tuple[Any, ...], settings: tuple[float, int, bool], mates: Ints, seed: float) -> None:
    neighbours, is_local, (prob, n_fixed, is_always_local) = state[0][1], state[1], settings
    _neighbourhood_mates(neighbours, prob, seed, mates[n_fixed:], is_local)
    for slot in range(len(is_local)):
        is_local[slot] |= is_always_local
