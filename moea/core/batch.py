"""Decision vectors with data of their own, on their way to be evaluated."""

from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from moea.base.arrays import Ints, as_matrix
from moea.base.errors import InputError, unknown


class Columns(MutableMapping[str, NDArray[Any]]):
    """Arrays by name, each with a row for each of `size` members. What is assigned is checked and copied."""

    def __init__(self, size: int, columns: Mapping[str, ArrayLike] | None = None) -> None:
        self.size = size
        self._arrays: dict[str, NDArray[Any]] = {}
        for name, values in (columns or {}).items():
            self[name] = values

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            raise KeyError(unknown("data column", name, self._arrays))
        return self._arrays[name]

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        column = column if (column := np.array(values)).ndim else np.full(self.size, values)
        if len(column) != self.size:
            raise InputError(f"the data {name!r} must have a row for each of {self.size} members, got {column.shape}")
        self._arrays[name] = column

    def __delitem__(self, name: str) -> None:
        del self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        return repr(self._arrays)

    def take(self, index: Ints) -> "Columns":
        return _of(len(index), {name: column.take(index, 0) for name, column in self._arrays.items()})

    def joined(self, other: "Columns") -> "Columns":
        self.require_same(other)
        if not self.size or not other.size:
            side = self if self.size or not other else other
            return _of(side.size, {name: column.copy() for name, column in side._arrays.items()})
        theirs = other._arrays
        return _of(
            self.size + other.size, {name: np.concatenate((a, theirs[name])) for name, a in self._arrays.items()}
        )

    def overwrite(self, sources: Ints, other: "Columns") -> None:
        targets = np.flatnonzero(sources >= 0)
        for name in self if len(targets) else ():
            # A column that began as whole numbers must not round the fractions that come later.
            column = self._arrays[name] = self[name].astype(np.result_type(self[name], other[name]), copy=False)
            column[targets] = other[name][sources[targets]]

    def require_same(self, other: "Columns") -> None:
        if not self.size or not other.size:
            return
        if self._arrays.keys() != other._arrays.keys():
            name = min(self._arrays.keys() ^ other._arrays.keys())
            raise InputError(
                f"one population has the data {name!r} and the other has not. Give it to new solutions with `yield "
                f"moea.Batch(X, {name}=...)`, and to the first members with `self.population.data[{name!r}] = ...`"
            )
        for name, column in self._arrays.items():
            if column.shape[1:] != (shape := other._arrays[name].shape[1:]):
                raise InputError(f"a member's {name!r} has the shape {column.shape[1:]} here, and {shape} there")


class Batch:
    """What an algorithm yields to give its new solutions data of their own, which comes back in `Population.data`.

    Args:
        X: The decision vectors, of shape (solutions, variables).
        **data: For each name, an array with a row for each solution, or one number for them all.

    Examples:
        >>> Batch([[0.1, 0.2], [0.3, 0.4]], velocity=[[0, 1], [1, 0]], age=0).data["age"].tolist()
        [0, 0]
    """

    __slots__ = ("X", "data")

    def __init__(self, X: ArrayLike, **data: ArrayLike) -> None:
        self.X = as_matrix(X, "the X of a Batch")
        self.data = Columns(len(self.X), data)

    def __len__(self) -> int:
        return len(self.X)


def _of(size: int, arrays: dict[str, NDArray[Any]]) -> Columns:
    columns = Columns(size)
    columns._arrays = arrays
    return columns
