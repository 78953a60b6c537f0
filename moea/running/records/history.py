"""A run's history: numbers only, with a row for each generation."""

import math
from array import array
from collections.abc import Iterator, Mapping
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_floats
from moea.base.errors import InputError, unknown

_NUMBERS = (int, float)
_COUNTS = ("generation", "evaluations", "failures")


class History:
    """`history["evaluations"]` is a column, `history[-1]` a row as a dict, and `dict(history.items())` suits pandas.

    The columns are generation, evaluations, failures and seconds, then whatever was recorded or tracked. A generation
    in which a value was not recorded has NaN there.

    Args:
        columns: The values to begin with, by name. Each has a row for each generation.
    """

    def __init__(self, columns: Mapping[str, Floats] | None = None) -> None:
        columns = columns or {name: np.empty(0) for name in (*_COUNTS, "seconds")}
        self._values = {name: array("d", column.astype(float).tobytes()) for name, column in columns.items()}
        self._shapes = {name: column.shape[1:] for name, column in columns.items()}

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._values)

    def items(self) -> Iterator[tuple[str, Floats]]:
        """Each column's name, with its values."""
        return ((name, self[name]) for name in self._values)

    def __len__(self) -> int:
        return len(self._values["generation"])

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = {name: column.tolist() for name, column in self.items()}
        return (dict(zip(columns, row)) for row in zip(*columns.values()))

    @overload
    def __getitem__(self, key: str) -> Floats: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    def __getitem__(self, key: str | int) -> Any:
        if not isinstance(key, str):
            return {name: column[key].tolist() for name, column in self.items()}
        if key not in self._values:
            raise KeyError(unknown("history column", key, self._values))
        column = np.array(self._values[key]).reshape(len(self), *self._shapes[key])
        return column.astype(np.int64) if key in _COUNTS else column

    def __repr__(self) -> str:
        return f"<History of {len(self)} generations: {', '.join(self._values)}>"

    def append(self, row: Mapping[str, ArrayLike]) -> None:
        """Add a `row`, which maps the names of columns to their values."""
        n_rows = len(self)
        for name, value in row.items():
            if isinstance(value, _NUMBERS) and self._shapes.get(name) == ():
                self._values[name].append(value)
                continue
            numbers = as_floats(value, f"the recorded value {name!r}")
            if self._shapes.setdefault(name, numbers.shape) != numbers.shape:
                raise InputError(f"{name!r} was recorded with the shape {self._shapes[name]}, and now {numbers.shape}")
            if name not in self._values:
                self._values[name] = array("d", [np.nan]) * (n_rows * numbers.size)
            self._values[name].frombytes(numbers.tobytes())
        if len(row) < len(self._values):
            for name in self._values.keys() - row.keys():
                self._values[name].frombytes(np.full(self._shapes[name], np.nan).tobytes())

    def _append_counts(self, generation: int, evaluations: int, failures: int, seconds: float) -> bool:
        """A quick `append` for a history that has only these columns. It tells whether that is so."""
        if len(values := self._values) > 4:
            return False
        values["generation"].append(generation)
        values["evaluations"].append(evaluations)
        values["failures"].append(failures)
        values["seconds"].append(seconds)
        return True

    def _extend_counts(self, *counts: ArrayLike) -> None:
        """Add rows that have only the generation, the evaluations, the failures and the seconds."""
        given = dict(zip((*_COUNTS, "seconds"), counts))
        for name, values in self._values.items():
            column = given[name] if name in given else np.full((np.size(counts[0]), *self._shapes[name]), np.nan)
            values.frombytes(np.asarray(column, float).tobytes())

    def head(self, n_rows: int, start: int = 0) -> dict[str, Floats]:
        """The columns of the first `n_rows` rows, from the row `start` on."""
        columns = {}
        for name, values in self._values.items():  # An interrupt may have cut the last row short.
            size = math.prod(self._shapes[name])
            columns[name] = np.array(values[start * size : n_rows * size]).reshape(n_rows - start, *self._shapes[name])
        return columns
