"""The one reader of tables from elsewhere: fronts, reference fronts, starting solutions and published figures."""

import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError, unknown
from moea.files.numbers import decimal_mark, is_number, to_float
from moea.files.table_layout import Layout, Row, find_layout
from moea.files.text import decode, read_bytes

_INDEX = re.compile(r"|unnamed: ?\d+", re.IGNORECASE)
_QUANTITY = re.compile(r"[-+]?[$€£¥] ?[-\d.,]+|[-+]?\d+([.,]\d+ ?| |(?=[%€°]))[^\d\s]{1,6}")
_OBJECTIVE = re.compile(r"f_?(\d+)", re.IGNORECASE)


class Table:
    """A text table or a `.npy` file. Columns are chosen by name, whatever its case, or by number from 1."""

    def __init__(
        self, path: str | os.PathLike[str], has_header: bool | None = None, decimal: str | None = None
    ) -> None:
        self.path, self._decimal = path, decimal
        data = read_bytes(path)
        self._array: Floats | None = None
        text = None if data.startswith(b"\x93NUMPY") else decode(data, path)
        with self._naming_the_file():
            self._layout = self._from_npy(data) if text is None else find_layout(text, has_header)
        self.width = (
            len(self._layout.names or self._layout.rows[0].cells) if self._array is None else self._array.shape[1]
        )

    def __len__(self) -> int:
        return len(self._layout.rows if self._array is None else self._array)

    @property
    def has_names(self) -> bool:
        return self._layout.names is not None

    @property
    def names(self) -> list[str]:
        return self._layout.names or self._layout.remark

    def has(self, name: str) -> bool:
        return name.casefold() in map(str.casefold, self.names)

    def column(self, name: str) -> int:
        found = [j for j, own in enumerate(self.names) if own == name]
        found = found or [j for j, own in enumerate(self.names) if own.casefold() == name.casefold()]
        with self._naming_the_file():
            if len(found) > 1:
                raise InputError(f"{len(found)} columns are named {name!r}; choose one by its number")
            if not found and not (name.isdecimal() and 1 <= int(name) <= self.width):
                raise InputError(
                    unknown(
                        "column", name, filter(None, self.names) if self.names else map(str, range(1, self.width + 1))
                    )
                )
        return found[0] if found else int(name) - 1

    def data_columns(self) -> list[int]:
        """The columns that hold numbers, without an index."""
        return [j for j in range(self.width) if self._holds_data(j)]

    def _holds_data(self, column: int) -> bool:
        """A column that is meant as numbers counts even if they are faulty, so that it is named rather than dropped."""
        if self.has_names and _INDEX.fullmatch(self.names[column]):
            return False
        rows = self._layout.rows
        if any(is_number(row.cells[column]) or _QUANTITY.fullmatch(row.cells[column]) for row in rows):
            return True
        cells = {row.cells[column].lower() for row in rows}
        return cells <= {"", "nan"} and (self.has_names or cells != {""})

    def objective_columns(self, names: Sequence[str] | None = None) -> list[int]:
        """The named columns; or else f1, f2, ...; or else all that hold numbers."""
        if names:
            return [self.column(name) for name in names]
        numbered = sorted((int(match[1]), name) for name in self.names if (match := _OBJECTIVE.fullmatch(name)))
        with self._naming_the_file():
            if numbered and numbered[-1][0] - numbered[0][0] >= len(numbered):
                raise InputError(f"the objective columns have a gap: {', '.join(name for _, name in numbered)}")
            columns = [self.column(name) for _, name in numbered] or self.data_columns()
            if not columns:
                raise InputError("no column holds numbers")
        return columns

    def numbers(self, columns: Sequence[int], finite: bool = True) -> Floats:
        """The columns as a matrix. A cell that is no number is an error that names its line."""
        with self._naming_the_file():
            values = self._parsed(columns) if self._array is None else self._array[:, columns]
            for row, k in np.argwhere(~np.isfinite(values) if finite else np.isnan(values))[:1]:
                raise InputError(f"{self.place(row, columns[k])}: expected a finite number, got {values[row, k]}")
        return np.ascontiguousarray(values)

    def texts(self, column: int) -> list[Any]:
        return (
            [row.cells[column] for row in self._layout.rows] if self._array is None else self._array[:, column].tolist()
        )

    def place(self, row: int, column: int) -> str:
        name = repr(self.names[column]) if self.has_names else column + 1
        return f"{f'line {self._layout.rows[row].line}' if self._array is None else f'row {row + 1}'}, column {name}"

    def _parsed(self, columns: Sequence[int]) -> Floats:
        rows: list[Row] = self._layout.rows
        cells = [[row.cells[j] for j in columns] for row in rows]
        if self._decimal != "," and not any("_" in cell for row in cells for cell in row):
            try:
                return np.array(cells, dtype=float).reshape(len(rows), len(columns))
            except ValueError:
                pass
        values = np.empty((len(rows), len(columns)))
        numeric = ((row.line, cell) for row, own in zip(rows, cells) for cell in own if is_number(cell))
        decimal = self._decimal or decimal_mark(numeric, self._layout.delimiter)
        for i, k in np.ndindex(values.shape):
            try:
                values[i, k] = to_float(cells[i][k] if is_number(cells[i][k]) else "", decimal)
            except ValueError:
                problem = f"expected a number, got {cells[i][k]!r}" if cells[i][k] else "a value is missing"
                raise InputError(f"{self.place(i, columns[k])}: {problem}") from None
        return values

    def _from_npy(self, data: bytes) -> Layout:
        try:
            array = np.load(io.BytesIO(data), allow_pickle=False)
        except (ValueError, EOFError, MemoryError) as error:
            raise InputError(f"it is not a readable array of numbers ({error})") from None
        names = list(array.dtype.names) if array.dtype.names else None
        array = np.column_stack([array[name] for name in names]) if names else array
        if array.ndim != 2 or array.dtype.kind not in "biuf":
            raise InputError(f"expected a matrix of numbers, a row a point, got {array.dtype} of shape {array.shape}")
        self._array = array.astype(float)
        return Layout(names, [], [], "")

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise error if str(error).startswith(f"{self.path}: ") else InputError(f"{self.path}: {error}") from None
