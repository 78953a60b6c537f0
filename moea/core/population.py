"""Evaluated solutions, as arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moea.operators.ordering import first_occurrences
from moea.operators.sorting.ranking import non_dominated
from moea.operators.support.arrays import Bools, Floats, Ints, as_matrix
from moea.operators.support.errors import InputError
from moea.operators.support.kernels import inlined, kernel


class Population:
    """Solutions, one a row. `a + b` joins two populations, and `a[indices]` takes members.

    Attributes:
        X: The decision vectors.
        F: The objectives. Inside an algorithm all are minimised; in a result they have the user's signs.
        G: The constraints, met where G <= 0. Equalities come last, as |h| − tolerance.
        violation: The sum of the positive entries of G.
    """

    __slots__ = ("F", "G", "X", "_rows", "violation")

    def __init__(self, X: ArrayLike, F: ArrayLike, G: ArrayLike | None = None) -> None:
        self.X, self.F = as_matrix(X, "X"), as_matrix(F, "F")
        self.G = np.empty((len(self.X), 0)) if G is None else as_matrix(G, "G")
        if not len(self.X) == len(self.F) == len(self.G):
            raise InputError(f"X, F and G must have equally many rows, got {len(self.X)}, {len(self.F)}, {len(self.G)}")
        self.violation: Floats = np.maximum(self.G, 0).sum(axis=1)
        self._rows: Ints | None = None

    @property
    def rows(self) -> Ints:
        """In an evaluated batch, which of the yielded rows each member is. Failed and skipped rows are left out."""
        return np.arange(len(self.X)) if self._rows is None else self._rows

    @property
    def feasible(self) -> Bools:
        return self.violation == 0

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, index: Any) -> "Population":
        if type(index) is not np.ndarray or index.dtype.kind != "i" or index.ndim != 1:
            index = np.atleast_1d(np.arange(len(self.X))[index])
        G = self.G.take(index, 0) if self.G.shape[1] else np.empty((len(index), 0))
        return assembled(self.X.take(index, 0), self.F.take(index, 0), G, self.violation.take(index))

    def __add__(self, other: "Population") -> "Population":
        join = np.concatenate
        G = join((self.G, other.G)) if self.G.shape[1] else np.empty((len(self.X) + len(other.X), 0))
        return assembled(join((self.X, other.X)), join((self.F, other.F)), G, join((self.violation, other.violation)))

    def __repr__(self) -> str:
        return f"<Population of {len(self)}: {self.X.shape[1]} variables, {self.F.shape[1]} objectives>"

    def overwrite(self, sources: Ints, other: "Population") -> None:
        """In place, make member i a copy of `other[sources[i]]` wherever that index is not negative."""
        if not _overwrite(sources, self.X, self.F, self.G, self.violation, other.X, other.F, other.G, other.violation):
            raise InputError(f"expected {len(self)} indices into a population of the same problem")

    def best(self) -> Ints:
        """The indices of the feasible members that none dominates, leaving out repeats of a decision vector."""
        feasible = np.flatnonzero(self.feasible)
        front = feasible[non_dominated(self.F[feasible])]
        return front[first_occurrences(self.X[front])]


def assembled(X: Floats, F: Floats, G: Floats, violation: Floats, rows: Ints | None = None) -> Population:
    """A population from arrays that are known to fit, with no checks."""
    population = object.__new__(Population)
    population.X, population.F, population.G, population.violation, population._rows = X, F, G, violation, rows
    return population


@kernel
def _overwrite(
    sources: Ints,
    X: Floats,
    F: Floats,
    G: Floats,
    violation: Floats,
    new_X: Floats,
    new_F: Floats,
    new_G: Floats,
    new_violation: Floats,
) -> bool:
    if (len(sources), X.shape[1], F.shape[1], G.shape[1]) != (len(X), new_X.shape[1], new_F.shape[1], new_G.shape[1]):
        return False
    for i, source in enumerate(sources):
        if source >= len(new_X):
            return False
        if source >= 0:
            violation[i] = new_violation[source]
            _copy_row(X[i], new_X[source])
            _copy_row(F[i], new_F[source])
            _copy_row(G[i], new_G[source])
    return True


@inlined
def _copy_row(target: Floats, source: Floats) -> None:
    for j in range(len(target)):
        target[j] = source[j]
