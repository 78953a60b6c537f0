"""The cells of a table, by column, whether it is a file or in memory."""

import logging
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.base.errors import InputError, NoRows, unknown
from moea.files.containers import read_content
from moea.files.delimited import find_delimiter, split_rows
from moea.files.dialects import NUMBERED, OPTUNA_CONSTRAINTS, Preamble, find_dialect, find_preamble
from moea.files.limits import listed
from moea.files.numbers import SEPARATOR, as_number, decimal_mark, is_missing, is_number, may_group_thousands, to_floats
from moea.files.spreadsheet import ERROR, UNSAVED
from moea.files.table_layout import Layout, cleaned, find_layout, spelling, without_unit
from moea.files.workbooks import Sheet

_INDEX = re.compile(r"|unnamed: ?\d+", re.IGNORECASE)
_COUNTER = re.compile(r"index|level_0|(evaluation_)?id|no\.?|nr\.?|#|row|trial|run|set|seed", re.IGNORECASE)
_RUN_LABELS = {"run", "set", "seed"}
_SET_LABELS = _RUN_LABELS | {"algorithm", "problem", "instance"}
# A number with a currency, a unit or one bracket.
_QUANTITY = re.compile(
    r"[-+]?[$€£¥] ?[-\d.,]+|[-+]?\d+([.,]\d+ ?| |(?=[%€°\])]))[^\d\s]{1,6}|[\[(]+[-+.\de]+|[-+.\de]+[\])]+"
)
_log = logging.getLogger("moea")


class _Absent(str):
    pass


ABSENT = _Absent()
"""The empty cell of a mapping that lacks a key which the others have."""


class Columns(NamedTuple):
    """A table in memory: the names, and the values under each."""

    names: list[str]
    values: Sequence[Sequence[Any]]


class Table:
    """A table in a text file, a workbook, a packed file, a NumPy or MATLAB file, or in memory.

    Columns are chosen by name, whatever its case, or by number from 1. The methods take and give indices from 0.

    Args:
        source: The columns, or the file. `FILE#NAME` chooses a sheet, a MATLAB variable or a member of a ZIP file.
        has_header: Whether the first row names the columns. By default this is found out.
        decimal: The decimal mark, "." or ",". By default this is found out.
        expected: Names that the header is likely to have. A row that has several of them is the header.
    """

    def __init__(
        self,
        source: str | os.PathLike[str] | Columns,
        has_header: bool | None = None,
        decimal: str | None = None,
        expected: Sequence[str] = (),
    ) -> None:
        self.is_file = not isinstance(source, Columns)
        self.path = "the table" if isinstance(source, Columns) else source
        self._decimal, self._delimiter = decimal, ""
        self._preamble: Preamble | None = None
        # The columns that are not text from a file.
        self._arrays: dict[int, np.ndarray[Any, Any]] = {}
        with self._naming_the_file():
            content = source if isinstance(source, Columns) else read_content(source)
            if isinstance(content, str):
                self._layout = self._from_text(content.replace("\u200b", ""), has_header, expected)
            elif isinstance(content, Sheet):
                self._layout = find_layout(content.rows(decimal), "", has_header, expected)
            else:
                self._layout = self._from_array(content)
            self.has_names = self._layout.names is not None
            self.names = list(self._layout.names or self._layout.remark)
            """From the header or from a comment in its place; or an empty list."""
            self.width = len(self._arrays or self._layout.columns)
            if (lists := spelling(OPTUNA_CONSTRAINTS)) in (spelt := list(map(spelling, self.names))):
                self._split_lists(spelt.index(lists))
            self.dialect = find_dialect(self.names, self._preamble)
        self._columns_by_name: dict[tuple[int, str], list[int]] = {}
        for j, name in enumerate(self.names):
            bare = name if re.search(r"\S\[", name) else without_unit(name)  # sites[a] is a part of a subset.
            for key in enumerate((name, spelling(name), spelling(self.dialect.names[j]), bare)):
                self._columns_by_name.setdefault(key, []).append(j)
        for notice in self._layout.notices:
            _log.warning(f"{self.path}: {notice}.")

    def __len__(self) -> int:
        return len(self._layout.lines)

    def has(self, name: str) -> bool:
        """Whether a column has this name."""
        return bool(self.columns_named(name))

    def columns_named(self, name: str) -> list[int]:
        """Those with the name as it is; or else as people type it, with Optuna's prefix, or with a unit."""
        keys = enumerate((name, *[spelling(name)] * 3))
        found = next(filter(None, map(self._columns_by_name.get, keys)), [])
        # A value that Optuna holds under two prefixes is taken in its main role.
        for role in (self.dialect.objectives + self.dialect.variables, set(found) - self.dialect.limits.keys()):
            if len(found) > 1 and self.dialect.tool == "Optuna":
                found = [j for j in found if j in role] or found
        return found

    def column(self, name: str) -> int:
        """The index of the column with this name, or with this number from 1."""
        found = self.columns_named(name)
        with self._naming_the_file():
            if len(found) > 1:
                raise InputError(f"{len(found)} columns are named {name!r}; choose one by its number")
            if not found and not (name.isdecimal() and len(name) < 10 and 1 <= int(name) <= self.width):
                known = filter(None, self.names) if self.names else map(str, range(1, self.width + 1))
                raise InputError(unknown("column", name, known))
        return found[0] if found else int(name) - 1

    def label(self, column: int) -> str:
        """A column's name, or else its number, for a message."""
        return (self.names[column] if self.names else "") or f"column {column + 1}"

    def is_index(self, column: int) -> bool:
        """Whether it has no name in the header, as the index of a DataFrame has none."""
        return self.has_names and bool(_INDEX.fullmatch(self.names[column]))

    def data_columns(self) -> list[int]:
        """The columns that hold numbers, without an index."""
        return [j for j in range(self.width) if j not in self.dialect.bookkeeping and self._holds_data(j)]

    def objective_columns(self, names: Sequence[str] | None = None, but: Sequence[int] = ()) -> list[int]:
        """The named columns. Without names: those that the layout states, or else all of numbers `but` some.

        A notice tells of any choice that the file does not settle.
        """
        if names:
            return [self.column(name) for name in names]
        columns = self.dialect.objectives
        numbers = [int(match[2]) for j in columns if (match := NUMBERED.fullmatch(self.names[j]))]
        with self._naming_the_file():
            if numbers and numbers != list(range(numbers[0], numbers[0] + len(numbers))):
                fault = "have a gap" if len(set(numbers)) == len(numbers) else "repeat a number"
                raise InputError(f"the objective columns {fault}: {listed([self.names[j] for j in columns])}")
            if not columns:
                columns = [j for j in self.data_columns() if j not in but]
                measured = [j for j in columns if not (self.names and _COUNTER.fullmatch(self.names[j]))]
                columns = measured if len(measured) > 1 else columns
            if not columns:
                raise InputError("no column holds numbers")
        taken, left = ([self.label(j) for j in own] for own in (columns, np.setdiff1d(range(self.width), columns)))
        # These notices name no file, so that a study gives them once for all files of one layout.
        if left or (self.names and not numbers):
            rest = f", and not {listed(left)}" if left else ""
            _log.warning(f"The objectives are taken to be {listed(taken)}{rest}.")
        elif not self.names and self.width > 2 and self._counts_rows(0):
            _log.warning("The first column counts the rows, but it is taken as an objective like the others.")
        return columns

    def in_order_of(self, names: Sequence[str], columns: Sequence[int]) -> list[int]:
        """The columns, arranged so that each that has one of the names takes that name's place."""
        if len(names) != len(columns) or not self.names or all(NUMBERED.fullmatch(self.names[j]) for j in columns):
            return list(columns)
        own = {without_unit(self.dialect.names[j]): j for j in columns}
        matched = [own.pop(without_unit(name), None) for name in names]
        if len(own) + sum(j is not None for j in matched) < len(columns):  # Some differ only in the brackets.
            return list(columns)
        rest = iter([j for j in columns if j not in matched])
        return [next(rest) if j is None else j for j in matched]

    def sets(self) -> list[Ints]:
        """The rows of each set of points, in a file that holds several runs.

        An empty line, a comment or a repeated header starts a new set. A column named run, set or seed numbers them.
        """
        labels = _SET_LABELS if _RUN_LABELS & set(map(str.lower, self.names)) else ()
        if not labels:
            return np.split(np.arange(len(self)), self._layout.set_starts)
        keys = np.searchsorted(self._layout.set_starts, np.arange(len(self)), side="right")
        for j in (j for j, name in enumerate(self.names) if name.lower() in labels):
            seen: dict[tuple[int, Any], int] = {}
            keys = np.array([seen.setdefault(key, len(seen)) for key in zip(keys.tolist(), self.cells(j))], int)
        order = np.argsort(keys, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)

    def values(self, columns: Sequence[int]) -> Floats:
        """The columns as a matrix of shape (rows, columns), with NaN for each cell that is no number."""
        layout, texts = self._layout, [j for j in columns if j not in self._arrays]
        if self._delimiter not in ("", ",") and may_group_thousands([own for j in texts for own in layout.columns[j]]):
            texts = list(range(len(layout.columns)))  # Other columns may show that the decimal mark is a comma.
        cells = chain.from_iterable(zip(layout.lines, self.cells(j)) for j in texts)
        blocks = [block for j in texts for block in layout.columns[j]]
        with self._naming_the_file():
            decimal = self._decimal or decimal_mark(blocks, cells, self._delimiter)
        values = np.empty((len(self), len(columns)))
        for k, j in enumerate(columns if len(self) else ()):
            if j not in self._arrays:
                values[:, k] = np.concatenate([to_floats(block, decimal) for block in layout.columns[j]])
            else:
                own = self._arrays[j]
                values[:, k] = list(map(as_number, own)) if own.dtype == object else own
        return values

    def numbers(self, columns: Sequence[int]) -> Floats:
        """The columns as a matrix of finite numbers. A faulty cell is an error that names its line."""
        values = self.values(columns)
        self.refuse(~np.isfinite(values), columns)
        return values

    def refuse(self, is_faulty: Bools, columns: Sequence[int], advice: str = "") -> None:
        """Raise an error that names the first faulty cell of these columns, in which a number was expected."""
        if not is_faulty.any():
            return
        row, k = divmod(int(is_faulty.argmax()), len(columns))
        cell = str(self.texts(columns[k])[row])
        if cell == UNSAVED:
            problem = "the formula has no saved value; open the workbook, let it calculate, and save it"
        elif cell.startswith(ERROR):
            problem = f"the cell holds the error {cell[1:60]}"
        else:
            kind = "a finite number" if cell.lower() == "nan" or np.isinf(as_number(cell)) else "a number"
            problem = (f"expected {kind}, got {cell[:60]!r}" if cell else "a value is missing") + advice
        raise InputError(f"{self.place(row, columns[k])}: {problem}")

    def cells(self, column: int, as_written: bool = False) -> Iterator[Any]:
        """The cells of a column: text from a file, or else the values themselves. `as_written` keeps their spaces."""
        if column in self._arrays:
            return iter(self._arrays[column].tolist())
        cells = chain.from_iterable(block.split(SEPARATOR) for block in self._layout.columns[column])
        return cells if as_written else map(cleaned, cells)

    def texts(self, column: int) -> list[Any]:
        """The cells of a column, as a list."""
        return list(self.cells(column))

    def place(self, row: int, column: int | None = None) -> str:
        """Where a row or a cell stands, for a message."""
        if column is None:
            return f"{self.path}: {self.line(row)}"
        return f"{self.place(row)}, column {repr(self.names[column]) if self.has_names else column + 1}"

    def line(self, row: int) -> str:
        """A row's line in the file, in words."""
        return f"{'line' if self._delimiter else 'row'} {self._layout.lines[row]}"

    def _holds_data(self, column: int) -> bool:
        """A column that is meant as numbers counts even if they are faulty, so that it is named rather than dropped."""
        if self.is_index(column):
            return False
        if column in self._arrays:
            return self._arrays[column].dtype != object or not any(isinstance(own, str) for own in self.cells(column))
        is_nan = set()
        for cell in filter(None, self.cells(column)):
            if is_number(cell) or _QUANTITY.fullmatch(cell) or cell.startswith(ERROR):
                return True
            is_nan.add(cell.lower() == "nan")
        return is_nan == {True} or not len(self)

    def _counts_rows(self, column: int) -> bool:
        cells = (str(cell).removesuffix(".0") for cell in self.cells(column))
        first = next(cells, "")
        return first in ("0", "1") and len(self) > 2 and all(c == str(k) for k, c in enumerate(cells, int(first) + 1))

    def _split_lists(self, column: int) -> None:
        """Optuna's `constraints_func` leaves all constraints in one cell. Each gets a column."""
        texts = (re.sub(r"np\.\w+|array|dtype=\w+", "", str(cell)) for cell in self.cells(column))
        rows = [[] if is_missing(text) else re.findall(r"[^][(),\s]+", text) for text in texts]
        for k in range(max(map(len, rows), default=0)):
            self._arrays[self.width] = np.array([own[k] if k < len(own) else None for own in rows], object)
            self.names.append(f"{OPTUNA_CONSTRAINTS}:g{k + 1}")
            self.width += 1

    def _from_text(self, text: str, has_header: bool | None, expected: Sequence[str]) -> Layout:
        self._preamble = preamble = find_preamble(text)
        self._delimiter = find_delimiter(text, bool(preamble), expected)
        is_ragged = preamble is not None and preamble.tool == "COCO"  # Its extreme points have no variables.
        layout = find_layout(split_rows(text, self._delimiter), self._delimiter, has_header, expected, is_ragged)
        if preamble and not layout.names:
            layout.remark = preamble.names(len(layout.columns))
        return layout

    def _from_array(self, array: np.ndarray[Any, Any] | Columns) -> Layout:
        if isinstance(array, Columns):
            self._arrays = {j: np.fromiter(own, object, len(own)) for j, own in enumerate(array.values)}
            return Layout(array.names, lines=range(1, len(self._arrays.get(0, ())) + 1))
        names = list(array.dtype.names or ())
        if names and array.ndim == 1 and all(array.dtype[name].kind in "biuf" for name in names):
            array = np.column_stack([array[name] for name in names])
        if array.ndim != 2 or array.dtype.kind not in "biuf" or not array.shape[1]:
            raise InputError(
                f"expected a matrix of numbers with one row for each point, got {array.dtype} of shape {array.shape}"
            )
        with np.errstate(all="ignore"):
            self._arrays = dict(enumerate(array.astype(float, copy=False).T))
        return Layout(names or None, lines=range(1, len(array) + 1))

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if str(error).startswith((f"{self.path}: ", f"{self.path} ", "cannot read ")):
                raise
            raise (NoRows if isinstance(error, NoRows) else InputError)(f"{self.path}: {error}") from None


def columns_of(given: Any) -> Columns | None:
    """Those of a DataFrame, or of mappings by name. None for anything that has no names, such as an array."""
    if hasattr(given, "iloc"):  # pandas, which is not imported for this.
        frame = given if given.ndim == 2 else given.to_frame().T
        if not any(isinstance(name, str | tuple) for name in frame.columns):
            return None
        with suppress(ValueError):  # An index with a name is a column, unless there is one of that name.
            frame = frame.reset_index() if all(isinstance(name, str) for name in frame.index.names) else frame
        levels = (name if isinstance(name, tuple) else (name,) for name in frame.columns)
        names = ["_".join(filter(None, map(str, parts))) for parts in levels]
        frame = frame.astype(object).where(frame.notna(), np.nan)
        return Columns(names, [frame.iloc[:, j].tolist() for j in range(len(names))])
    rows = [given] if isinstance(given, Mapping) else given
    if not (isinstance(rows, Sequence) and rows and isinstance(rows[0], Mapping)):
        return None
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("either all solutions are mappings by name, or none is")
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return Columns(list(map(str, keys)), [[row.get(key, ABSENT) for row in rows] for key in keys])
