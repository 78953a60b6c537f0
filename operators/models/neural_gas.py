"""A growing neural gas (Fritzke, 1995), in the form that DEA-GNG trains (Liu, Ishibuchi, Masuyama and Nojima, 2020)."""

import numpy as np

from moea.base.arrays import Floats, Ints, as_count, as_matrix, require_finite, require_memory
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.operators.geometry.distances import squared_distances
from moea.operators.geometry.normalization import column_bounds

_NO_EDGE = -1
_WINNER_STEP, _NEIGHBOUR_STEP, _ERROR_DECAY = 0.2, 0.01, 0.9


class NeuralGas:
    """A graph of up to `capacity` nodes that learns the shape of a set of signals in the unit cube.

    Args:
        capacity: The largest number of nodes, at least 2.
        n_dimensions: The number of coordinates of a signal.

    Attributes:
        size: The present number of nodes.
    """

    def __init__(self, capacity: int, n_dimensions: int) -> None:
        capacity, n_dimensions = as_count(capacity, "capacity", 2), as_count(n_dimensions, "n_dimensions")
        require_memory(8 * capacity**2, f"a neural gas of {capacity} nodes", "use a smaller population")
        self.size = 0
        self._positions = np.zeros((n_dimensions, capacity))
        self._errors, self._lives = np.zeros(capacity), np.zeros(capacity, dtype=np.int64)
        self._ages = np.full((capacity, capacity), _NO_EDGE)

    @property
    def nodes(self) -> Floats:
        """The positions, of shape (nodes, dimensions)."""
        return self._positions[:, : self.size].T.copy()

    @property
    def edges(self) -> Ints:
        """Pairs of nodes, of shape (pairs, 2). Each edge is there in both orders."""
        return np.column_stack(np.divmod(np.flatnonzero(self._ages[: self.size, : self.size] != _NO_EDGE), self.size))

    def train(self, signals: Floats, growth_period: int, rng: np.random.Generator) -> None:
        """Make one pass over the signals, in random order.

        Args:
            signals: Of shape (signals, dimensions).
            growth_period: The number of signals after which a node is added.
            rng: The source of randomness.
        """
        signals, growth_period = self._checked(signals), as_count(growth_period, "growth_period")
        n = max(len(signals), len(self._positions))
        if self.size <= 2:
            self.size, self._errors[:], self._lives[:], self._ages[:] = 2, 0, 2 * n, _NO_EDGE
            self._positions[:, :2] = rng.random((len(self._positions), 2))
        state = (self._positions, self._errors, self._lives, self._ages, self.size)
        shuffled = signals.take(rng.permutation(len(signals)), 0)
        self.size = _train(shuffled, *state, 2 * n, min(len(self._lives), n // 2), min(growth_period, n + 1))

    def expanded(self, signals: Floats) -> Floats:
        """Stretch each connected part of the graph to the bounding box of the signals that are nearest to it.

        Args:
            signals: Of shape (signals, dimensions).

        Returns:
            The stretched positions, of shape (nodes, dimensions). The gas itself does not change.
        """
        signals, nodes = self._checked(signals), self.nodes
        if not self.size:
            raise InputError("a neural gas has no nodes until it has been trained")
        parts = _connected_parts(self._ages, self.size)
        owners = parts[
            _nearest_nodes(signals, self._positions, self.size) if parts.any() else np.zeros(len(signals), int)
        ]
        for part in np.flatnonzero((np.bincount(parts) > 1) & (np.bincount(owners, minlength=parts.max() + 1) > 1)):
            own = nodes[parts == part]
            (least, most), (low, high) = column_bounds(own), column_bounds(signals.compress(owners == part, 0))
            nodes[parts == part] = low + (own - least) / np.maximum(most - least, 1e-12) * (high - low)
        return nodes

    def _checked(self, signals: Floats) -> Floats:
        require_finite(signals := as_matrix(signals, "signals", len(self._positions)), "signals")
        return signals


@kernel
def _connected_parts(ages: Ints, size: int) -> Ints:
    """For each node, the lowest node that a path joins it to."""
    parts, waiting = np.full(size, -1), np.empty(size, np.int64)
    for root in range(size):
        waiting[0], n_waiting = root, int(parts[root] < 0)
        parts[root] = root if n_waiting else parts[root]
        while n_waiting:
            n_waiting -= 1
            node = waiting[n_waiting]
            for k in range(size):
                if ages[node, k] != _NO_EDGE and parts[k] < 0:
                    parts[k], waiting[n_waiting] = root, k
                    n_waiting += 1
    return parts


@inlined
def _two_nearest(signal: Floats, positions: Floats, size: int, squares: Floats) -> tuple[int, int]:
    squared_distances(signal, positions, size, squares)
    first = second = 0
    least = next_least = np.inf
    for k in range(size):
        if squares[k] < next_least:
            if squares[k] < least:
                first, least, second, next_least = k, squares[k], first, least
            else:
                second, next_least = k, squares[k]
    return first, second


@kernel
def _nearest_nodes(signals: Floats, positions: Floats, size: int) -> Ints:
    nearest, squares = np.empty(len(signals), np.int64), np.empty(size)
    for i in range(len(signals)):
        nearest[i] = _two_nearest(signals[i], positions, size, squares)[0]
    return nearest


@kernel
def _train(
    signals: Floats,
    positions: Floats,
    errors: Floats,
    lives: Ints,
    ages: Ints,
    size: int,
    full_life: int,
    most_nodes: int,
    period: int,
) -> int:
    squares, oldest = np.empty(len(lives)), len(lives)
    for i in range(len(signals)):
        winner, second = _two_nearest(signals[i], positions, size, squares)
        errors[winner] += squares[winner]
        lives[winner], lives[second] = full_life + 1, lives[second] + 1
        for k in range(size):
            if ages[winner, k] != _NO_EDGE or k == winner:
                step = _WINNER_STEP if k == winner else _NEIGHBOUR_STEP
                for m in range(len(positions)):
                    positions[m, k] += step * (signals[i, m] - positions[m, k])
                if k != winner:
                    ages[winner, k] = ages[k, winner] = ages[winner, k] + 1 if ages[winner, k] < oldest else _NO_EDGE
        ages[winner, second] = ages[second, winner] = 0

        n_dead = 0
        for k in range(size):
            lives[k] -= 1
            n_dead += lives[k] <= 0
        for k in range(size - 1 if n_dead else -1, -1, -1):
            if lives[k] <= 0:
                size -= 1
                _move_node(size, k, positions, errors, lives, ages)
        if (i + 1) % period == 0 and size < most_nodes:
            _insert_node(size, positions, errors, ages)
            lives[size] = full_life
            size += 1
        for k in range(size):
            errors[k] = errors[k] * _ERROR_DECAY if errors[k] > 1e-290 else 0.0  # Subnormal numbers are slow.
    return size


@inlined
def _move_node(last: int, place: int, positions: Floats, errors: Floats, lives: Ints, ages: Ints) -> None:
    errors[place], lives[place] = errors[last], lives[last]
    for m in range(len(positions)):
        positions[m, place] = positions[m, last]
    for k in range(last):
        ages[place, k] = ages[k, place] = _NO_EDGE if k == place else ages[last, k]
    for k in range(len(ages)):
        ages[last, k] = ages[k, last] = _NO_EDGE


@inlined
def _insert_node(new: int, positions: Floats, errors: Floats, ages: Ints) -> None:
    """Between the node of largest error and its neighbour of largest error."""
    worst, partner = 0, -1
    for k in range(new):
        worst = k if errors[k] > errors[worst] else worst
    for k in range(new):
        if ages[worst, k] != _NO_EDGE and (partner < 0 or errors[k] > errors[partner]):
            partner = k
    partner = max(partner, 0)
    for m in range(len(positions)):
        positions[m, new] = (positions[m, worst] + positions[m, partner]) / 2
    ages[worst, partner] = ages[partner, worst] = _NO_EDGE
    ages[worst, new] = ages[new, worst] = ages[partner, new] = ages[new, partner] = 0
    errors[new], errors[worst], errors[partner] = errors[worst] / 2, errors[worst] / 2, errors[partner] / 2
