"""Evaluated solutions, as arrays."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Bools, Floats, Ints, as_matrix
from moea.base.errors import InputError
from moea.base.kernels import inlined, kernel
from moea.core.batch import Columns
from moea.operators.sorting.ordering import first_occurrences
from moea.operators.sorting.ranking import non_dominated

# Where members were taken from: their indices there, the size of that whole, and the whole's own source.
Source = tuple[Ints, int, "Source | None"]


class Population:
    """Evaluated solutions, one in each row. `a + b` joins two populations, and `a[indices]` copies some members.

    Args:
        X: The decision vectors, of shape (members, variables).
        F: The objectives, of shape (members, objectives). Inside an algorithm all are minimised; in a result they
            have the user's signs.
        G: The constraints, of shape (members, constraints), met where G <= 0. Equalities come last, as
            |h| − tolerance.
        **data: Further values of each member, by name. See `data`.

    Attributes:
        violation: For each member, the sum of the positive entries of G.

    Examples:
        >>> parents = Population([[0], [1]], [[1, 1], [2, 2]], age=[3, 4])
        >>> children = Population([[2], [3]], [[0, 5], [1, 2]], age=0)
        >>> parents.updated(children[children.dominates(parents)]).data["age"].tolist()
        [3, 0]
    """

    __slots__ = ("F", "G", "X", "_data", "_deviations", "_rows", "_source", "violation")

    _deviations: Floats

    def __init__(self, X: ArrayLike, F: ArrayLike, G: ArrayLike | None = None, **data: ArrayLike) -> None:
        self.X, self.F = as_matrix(X, "X"), as_matrix(F, "F")
        self.G = np.empty((len(self.X), 0)) if G is None else as_matrix(G, "G")
        if not len(self.X) == len(self.F) == len(self.G):
            raise InputError(f"X, F and G must have equally many rows, got {len(self.X)}, {len(self.F)}, {len(self.G)}")
        self.violation: Floats = np.maximum(self.G, 0).sum(axis=1)
        self._rows: Ints | None = None
        self._source: Source | None = None
        self._data = Columns(len(self.X), data) if data else None

    @property
    def data(self) -> Columns:
        """The members' own values by name, each an array with a row for each member, such as a velocity.

        They follow their members through `+`, `[]`, `updated`, `overwrite` and checkpoints. Assign to add a column.
        """
        if self._data is None:
            self._data = Columns(len(self.X))
        return self._data

    @property
    def rows(self) -> Ints:
        """In an evaluated batch, which of the yielded rows each member is. Failed and skipped rows are left out."""
        return np.arange(len(self.X)) if self._rows is None else self._rows

    @property
    def deviations(self) -> Floats:
        """In an evaluated batch, or what `absorb` is given: each equality's value less its target, with its sign.

        It has the shape of G, which holds only their size. It is NaN for an inequality, and in any other population.
        """
        try:
            return self._deviations
        except AttributeError:  # Left unset, it costs the many populations without it nothing.
            return np.full(self.G.shape, np.nan)

    @property
    def feasible(self) -> Bools:
        """For each member, whether it meets every constraint."""
        return self.violation == 0

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, index: Any) -> "Population":
        n = len(self.X)
        if type(index) is not np.ndarray or index.dtype.kind != "i" or index.ndim != 1:
            index = np.atleast_1d(np.arange(n)[index])
        part = object.__new__(Population)
        part.X, part.F, part.violation = self.X.take(index, 0), self.F.take(index, 0), self.violation.take(index)
        part.G = self.G.take(index, 0) if self.G.shape[1] else _no_constraints(len(index))
        part._rows = part._data = part._source = None
        if len(index) < n:
            part._source = index, n, self._source
        elif self._source:
            part._source = self._source[0].take(index), *self._source[1:]
        if self._data:
            part._data = self._data.take(index)
        return part

    def __add__(self, other: "Population") -> "Population":
        join = np.concatenate
        G = join((self.G, other.G)) if self.G.shape[1] else _no_constraints(len(self.X) + len(other.X))
        pool = assembled(join((self.X, other.X)), join((self.F, other.F)), G, join((self.violation, other.violation)))
        if self._data or other._data:
            pool._data = self.data.joined(other.data)
        return pool

    def __repr__(self) -> str:
        return f"<Population of {len(self)}: {self.X.shape[1]} variables, {self.F.shape[1]} objectives>"

    def copy(self) -> "Population":
        """The same members, sharing no array with these."""
        twin = self[:]
        twin._rows = self._rows
        return twin

    def updated(self, children: "Population") -> "Population":
        """A copy in which each child takes the place of the member in its own row.

        Args:
            children: A batch that was yielded with a row for each member, or some members of one, such as
                `children[wins]`. A member whose child failed, or is not among them, stays.
        """
        sources = np.full(len(self.X), -1)
        sources[children._places_among(len(self.X))] = np.arange(len(children.X))
        twin = self.copy()
        twin.overwrite(sources, children)
        return twin

    def dominates(self, other: "Population") -> Bools:
        """Row by row, whether each member dominates its counterpart in `other`.

        The smaller violation wins, and Pareto dominance decides between two feasible members. If one side is a short
        batch, each of its members meets the one in the row that it was yielded in, and the answer has its length.
        """
        n = max(len(self.X), len(other.X))
        own = self if len(self.X) <= len(other.X) else self[other._places_among(n)]
        rival = other if len(other.X) <= len(self.X) else other[self._places_among(n)]
        is_better = (own.F <= rival.F).all(axis=1) & (own.F < rival.F).any(axis=1)
        return np.where(own.feasible & rival.feasible, is_better, own.violation < rival.violation)

    def overwrite(self, sources: Ints, other: "Population") -> None:
        """In place, make member i a copy of `other[sources[i]]` wherever that index is not negative."""
        if has_data := self._data or other._data:
            self.data.require_same(other.data)
        if not _overwrite(sources, self.X, self.F, self.G, self.violation, other.X, other.F, other.G, other.violation):
            raise InputError(f"expected {len(self)} indices into a population of the same problem")
        if has_data:
            self.data.overwrite(sources, other.data)

    def best(self) -> Ints:
        """The indices of the feasible members that none dominates, leaving out repeats of a decision vector."""
        feasible = np.flatnonzero(self.feasible)
        front = feasible[non_dominated(self.F[feasible])]
        return front[first_occurrences(self.X[front])]

    def _places_among(self, n: int) -> Ints:
        """The rows of these members in the whole of n that they were taken from."""
        places, size, source = np.arange(len(self.X)), len(self.X), self._source
        while size != n and len(places):
            if source is None:
                raise InputError(
                    f"cannot pair {len(self.X)} solutions with {n} members row by row: "
                    f"they are not a batch of {n} rows, or a part of one"
                )
            places, size, source = source[0][places], source[1], source[2]
        return places


def assembled(
    X: Floats, F: Floats, G: Floats, violation: Floats, rows: Ints | None = None, data: Columns | None = None
) -> Population:
    """A population from arrays that are known to fit, with no checks."""
    population = object.__new__(Population)
    population.X, population.F, population.G, population.violation = X, F, G, violation
    population._rows, population._data, population._source = rows, data, None
    return population


def as_batch(population: Population, n_yielded: int, data: Columns | None) -> Population:
    """Tie evaluated solutions to the batch that they come from, and give them their share of its data."""
    rows = population.rows
    population._source = (rows, n_yielded, None) if len(rows) < n_yielded else None
    population._data = data.take(rows) if data else None
    return population


@lru_cache(maxsize=1024)
def _no_constraints(n: int) -> Floats:
    """It holds no values, so all populations of that size can share it."""
    return np.empty((n, 0))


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
