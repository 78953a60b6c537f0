"""A growing neural gas (Fritzke, 1995), in the form that DEA-GNG trains (Liu, Ishibuchi, Masuyama and Nojima, 2020)."""

import numpy as np

from moea.base.arrays import Floats, Ints, require_memory
from moea.base.kernels import inlined, kernel

_NO_EDGE = -1
_WINNER_STEP, _NEIGHBOUR_STEP, _ERROR_DECAY = 0.2, 0.01, 0.9


class NeuralGas:
    """A graph of up to `capacity` nodes that learns the shape of a set of signals in the unit cube."""

    def __init__(self, capacity: int, n_dimensions: int) -> None:
        require_memory(8 * capacity**2, f"a neural gas of {capacity} nodes", "use a smaller population")
        self.size = 0
        self._positions = np.zeros((n_dimensions, capacity))
        self._errors, self._lives = np.zeros(capacity), np.zeros(capacity, dtype=np.int64)
        self._ages = np.full((capacity, capacity), _NO_EDGE)

    @property
    def nodes(self) -> Floats:
        return self._positions[:, : self.size].T.copy()

    @property
    def edges(self) -> Ints:
        """Pairs of nodes, one a row, each in both orders."""
        return np.argwhere(self._ages[: self.size, : self.size] != _NO_EDGE)

    def train(self, signals: Floats, growth_period: int, rng: np.random.Generator) -> None:
        """One pass over the signals, in random order, adding a node after every `growth_period` of them."""
        n = max(len(signals), len(self._positions))
        if self.size <= 2:
            self.size, self._errors[:], self._lives[:], self._ages[:] = 2, 0, 2 * n, _NO_EDGE
            self._positions[:, :2] = rng.random((len(self._positions), 2))
        state = (self._positions, self._errors, self._lives, self._ages, self.size)
        self.size = _train(rng.permutation(signals), *state, 2 * n, min(len(self._lives), n // 2), growth_period)

    def expanded(self, signals: Floats) -> Floats:
        """The nodes, with each connected part stretched to the bounding box of the signals that are nearest to it."""
        from scipy.sparse.csgraph import connected_components

        nodes = self.nodes
        _, parts = connected_components(self._ages[: self.size, : self.size] != _NO_EDGE)
        owners = parts[_nearest_nodes(signals, self._positions, self.size)]
        for part in np.flatnonzero((np.bincount(parts) > 1) & (np.bincount(owners, minlength=parts.max() + 1) > 1)):
            own, served = nodes[parts == part], signals[owners == part]
            shares = (own - own.min(axis=0)) / np.maximum(np.ptp(own, axis=0), 1e-12)
            nodes[parts == part] = served.min(axis=0) + shares * np.ptp(served, axis=0)
        return nodes


@inlined
def _two_nearest(signal: Floats, positions: Floats, size: int, squares: Floats) -> tuple[int, int]:
    squares[:size] = 0.0
    for m in range(len(signal)):
        value = signal[m]
        for k in range(size):
            squares[k] += (positions[m, k] - value) ** 2
    first = second = 0
    least = next_least = np.inf
    for k in range(size):
        if squares[k] < least:
            first, least, second, next_least = k, squares[k], first, least
        elif squares[k] < next_least:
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


@kernel
def _move_node(last: int, place: int, positions: Floats, errors: Floats, lives: Ints, ages: Ints) -> None:
    errors[place], lives[place] = errors[last], lives[last]
    for m in range(len(positions)):
        positions[m, place] = positions[m, last]
    for k in range(last):
        ages[place, k] = ages[k, place] = _NO_EDGE if k == place else ages[last, k]
    ages[last, :] = _NO_EDGE
    ages[:, last] = _NO_EDGE


@kernel
def _insert_node(new: int, positions: Floats, errors: Floats, ages: Ints) -> None:
    """Between the node of largest error and its neighbour of largest error."""
    worst = errors[:new].argmax()
    partner = -1
    for k in range(new):
        if ages[worst, k] != _NO_EDGE and (partner < 0 or errors[k] > errors[partner]):
            partner = k
    partner = max(partner, 0)
    for m in range(len(positions)):
        positions[m, new] = (positions[m, worst] + positions[m, partner]) / 2
    ages[worst, partner] = ages[partner, worst] = _NO_EDGE
    ages[worst, new] = ages[new, worst] = ages[partner, new] = ages[new, partner] = 0
    errors[new], errors[worst], errors[partner] = errors[worst] / 2, errors[worst] / 2, errors[partner] / 2
