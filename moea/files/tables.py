"""The one reader of tables from elsewhere: fronts, reference fronts, starting solutions and published figures."""

import logging
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.errors import InputError, unknown
from moea.files.containers import read_content
from moea.files.delimited import find_delimiter, split_rows
from moea.files.dialects import Dialect, declared_dialect, optuna_objectives
from moea.files.limits import listed
from moea.files.numbers import SEPARATOR, decimal_mark, is_missing, is_number, to_floats
from moea.files.table_layout import Layout, cleaned, find_layout
from moea.files.workbooks import Sheet

_INDEX = re.compile(r"|unnamed: ?\d+", re.IGNORECASE)
_COUNTER = re.compile(r"index|level_0|id|no\.?|nr\.?|#|row|trial|run|set|seed", re.IGNORECASE)
_RUN_LABELS = {"run", "set", "seed"}
_SET_LABELS = _RUN_LABELS | {"algorithm", "problem", "instance"}
# A number with a currency, a unit or one bracket.
_QUANTITY = re.compile(
    r"[-+]?[$€£¥] ?[-\d.,]+|[-+]?\d+([.,]\d+ ?| |(?=[%€°\])]))[^\d\s]{1,6}|[\[(]+[-+.\de]+|[-+.\de]+[\])]+"
)
_OBJECTIVE = re.compile(r"f_?(\d{1,9})", re.IGNORECASE)
_log = logging.getLogger("moea")


class Table:
    """A table in a text file, a workbook, a packed file, or a NumPy or MATLAB file.

    Columns are chosen by name, whatever its case, or by number from 1. The methods take and give indices from 0.

    Args:
        path: The file. `FILE#NAME` chooses a sheet, a MATLAB variable or a member of a ZIP file.
        has_header: Whether the first row names the columns. By default this is found out.
        decimal: The decimal mark, "." or ",". By default this is found out.
    """

    def __init__(
        self, path: str | os.PathLike[str], has_header: bool | None = None, decimal: str | None = None
    ) -> None:
        self.path, self._decimal, self._delimiter = path, decimal, ""
        self._array: Floats | None = None
        self._dialect: Dialect | None = None
        with self._naming_the_file():
            content = read_content(path)
            if isinstance(content, str):
                self._layout = self._from_text(content.replace("\u200b", ""), has_header)
            elif isinstance(content, Sheet):
                self._layout = find_layout(content.rows(decimal or "."), "", has_header)
            else:
                self._layout = self._from_array(content)
        self.width = len(self._layout.columns) if self._array is None else self._array.shape[1]
        self._rows: Ints = np.arange(len(self._layout.lines if self._array is None else self._array))
        for notice in self._layout.notices:
            _log.warning(f"{path}: {notice}.")

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def has_names(self) -> bool:
        """Whether the table has a header."""
        return self._layout.names is not None

    @property
    def names(self) -> list[str]:
        """The names of the columns, from the header or from a comment in its place; or an empty list."""
        return self._layout.names or self._layout.remark

    @property
    def maximized(self) -> list[str]:
        """The names of the objectives in which the file itself says that more is better."""
        return [f"f{k + 1}" for k in self._dialect.maximized if self.has(f"f{k + 1}")] if self._dialect else []

    def has(self, name: str) -> bool:
        """Whether a column has this name."""
        return bool(self._named(name))

    def column(self, name: str) -> int:
        """The index of the column with this name, or with this number from 1."""
        found = self._named(name)
        with self._naming_the_file():
            if len(found) > 1:
                raise InputError(f"{len(found)} columns are named {name!r}; choose one by its number")
            if not found and not (name.isdecimal() and len(name) < 10 and 1 <= int(name) <= self.width):
                known = filter(None, self.names) if self.names else map(str, range(1, self.width + 1))
                raise InputError(unknown("column", name, known))
        return found[0] if found else int(name) - 1

    def data_columns(self) -> list[int]:
        """The columns that hold numbers, without an index."""
        return [j for j in range(self.width) if self._holds_data(j)]

    def objective_columns(self, names: Sequence[str] | None = None) -> list[int]:
        """The named columns. Without names: f1, f2, ..., or Optuna's values, or else all that hold numbers.

        A notice tells of any choice that the file does not settle.
        """
        if names:
            return [self.column(name) for name in names]
        numbered = sorted((int(match[1]), name) for name in self.names if (match := _OBJECTIVE.fullmatch(name)))
        with self._naming_the_file():
            if numbered and numbered[-1][0] - numbered[0][0] >= len(numbered):
                raise InputError(f"the objective columns have a gap: {listed([name for _, name in numbered])}")
            columns = optuna_objectives(self.names) or [self.column(name) for _, name in numbered]
            if not columns:
                columns = self.data_columns()
                measured = [j for j in columns if not (self.names and _COUNTER.fullmatch(self.names[j]))]
                columns = measured if len(measured) > 1 else columns
            if not columns:
                raise InputError("no column holds numbers")
        taken, left = ([self._label(j) for j in own] for own in (columns, np.setdiff1d(range(self.width), columns)))
        # These notices name no file, so that a study gives them once for all files of one layout.
        if left or (self.names and not numbered):
            rest = f", and not {listed(left)}" if left else ""
            _log.warning(f"The objectives are taken to be {listed(taken)}{rest}.")
        elif not self.names and self.width > 2 and self._counts_rows(0):
            _log.warning("The first column counts the rows, but it is taken as an objective like the others.")
        return columns

    def in_order_of(self, names: Sequence[str], columns: Sequence[int]) -> list[int]:
        """The columns, arranged so that each that has one of the names takes that name's place."""
        if len(names) != len(columns):
            return list(columns)
        # A unit in brackets is no part of a name.
        own = {re.sub(r"\s*[(\[].*", "", self.names[j]).casefold(): j for j in columns} if self.names else {}
        matched = [own.pop(re.sub(r"\s*[(\[].*", "", name).casefold(), None) for name in names]
        if len(own) + sum(j is not None for j in matched) < len(columns):  # Some differ only in the brackets.
            return list(columns)
        rest = iter([j for j in columns if j not in matched])
        return [next(rest) if j is None else j for j in matched]

    def drop_failed_rows(self) -> None:
        """Leave out, with a notice, Optuna's unfinished trials and the failed evaluations in an archive of moea's."""
        if values := optuna_objectives(self.names):
            is_failed = np.isnan(self.numbers(values, finite=False)).all(axis=1)
            if "state" in self.names:
                states = self.texts(self.names.index("state"))
                is_failed |= np.array([not str(state).endswith("COMPLETE") for state in states], bool)
        elif "failure" in self.names[1:]:
            reasons = self.texts(self.names.index("failure"))
            is_failed = np.array([bool(why) and is_missing(str(f)) for why, f in zip(reasons, self.texts(0))], bool)
        else:
            return
        if len(failed := np.flatnonzero(is_failed)):
            places = listed([self._row_place(row) for row in failed.tolist()])
            _log.warning(f"{self.path}: the rows of failed or unfinished evaluations are left out: {places}.")
            self._rows = self._rows[~is_failed]

    def sets(self) -> list[Ints]:
        """The rows of each set of points, in a file that holds several runs.

        An empty line, a comment or a repeated header starts a new set. A column named run, set or seed numbers them.
        """
        keys = np.searchsorted(self._layout.set_starts, self._rows, side="right")
        labels = _SET_LABELS if _RUN_LABELS & set(map(str.lower, self.names)) else ()
        for j in (j for j, name in enumerate(self.names) if name.lower() in labels):
            seen: dict[tuple[int, Any], int] = {}
            keys = np.array([seen.setdefault(key, len(seen)) for key in zip(keys.tolist(), self.texts(j))], int)
        order = np.argsort(keys, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)

    def notice_sets(self, advice: str = "") -> None:
        """Say so if the table holds several sets, for a caller that takes them as one."""
        if 1 < (n_sets := len(self.sets())) < len(self):  # With one row in each, the file is just double-spaced.
            _log.warning(f"{self.path}: it seems to hold {n_sets} sets of points, which are taken as one{advice}.")

    def numbers(self, columns: Sequence[int], finite: bool = True, *, complete: bool = False) -> Floats:
        """The columns as a matrix of shape (rows, columns). A faulty cell is an error that names its line.

        Args:
            columns: The indices of the columns.
            finite: If False, infinity is taken, and an empty cell or a mark such as NaN or #N/A gives NaN.
            complete: If True, a missing value is an error even where infinity is taken.
        """
        with self._naming_the_file():
            values = self._parsed(columns) if self._array is None else self._array[:, columns]
            values = values if len(values) == len(self) else values[self._rows]
            faults = []
            for k, column in enumerate(columns):
                if len(odd := np.flatnonzero(~np.isfinite(values[:, k]) if finite else np.isnan(values[:, k]))):
                    cells = self.texts(column)
                    wrong = (row for row in odd.tolist() if finite or complete or not is_missing(str(cells[row])))
                    faults += [(row, k, str(cells[row])) for row in islice(wrong, 1)]
            if faults:
                row, k, cell = min(faults)
                kind = "a finite number" if np.isinf(values[row, k]) or cell.lower() == "nan" else "a number"
                problem = f"expected {kind}, got {cell[:60]!r}" if cell else "a value is missing"
                raise InputError(f"{self.place(row, columns[k])}: {problem}")
        return np.ascontiguousarray(values)

    def texts(self, column: int) -> list[Any]:
        """The cells of a column: text, or numbers if the file holds an array."""
        cells = list(self._cells(column)) if self._array is None else self._array[:, column].tolist()
        return cells if len(cells) == len(self) else [cells[row] for row in self._rows]

    def place(self, row: int, column: int) -> str:
        """Where a cell stands in the file, for a message."""
        return f"{self._row_place(row)}, column {repr(self.names[column]) if self.has_names else column + 1}"

    def _row_place(self, row: int) -> str:
        number = self._layout.lines[self._rows[row]] if self._array is None else self._rows[row] + 1
        return f"{'line' if self._delimiter else 'row'} {number}"

    def _label(self, column: int) -> str:
        return (self.names[column] if self.names else "") or f"column {column + 1}"

    def _named(self, name: str) -> list[int]:
        found = [j for j, own in enumerate(self.names) if own == name]
        found = found or [j for j, own in enumerate(self.names) if _spelling(own) == _spelling(name)]
        if not found and optuna_objectives(self.names):
            found = [j for j, own in enumerate(self.names) if own in (f"params_{name}", f"values_{name}")]
        return found

    def _cells(self, column: int) -> Iterator[str]:
        return map(cleaned, chain.from_iterable(block.split(SEPARATOR) for block in self._layout.columns[column]))

    def _holds_data(self, column: int) -> bool:
        """A column that is meant as numbers counts even if they are faulty, so that it is named rather than dropped."""
        if self.has_names and _INDEX.fullmatch(self.names[column]):
            return False
        if self._array is not None or not self._layout.lines:
            return True
        is_nan = set()
        for cell in filter(None, self._cells(column)):
            if is_number(cell) or _QUANTITY.fullmatch(cell):
                return True
            is_nan.add(cell.lower() == "nan")
        return is_nan == {True}

    def _counts_rows(self, column: int) -> bool:
        cells = self._cells(column) if self._array is None else (f"{value:.0f}" for value in self._array[:, column])
        first = next(cells, "")
        return first in ("0", "1") and len(self) > 2 and all(c == str(k) for k, c in enumerate(cells, int(first) + 1))

    def _parsed(self, columns: Sequence[int]) -> Floats:
        layout = self._layout
        cells = chain.from_iterable(zip(layout.lines, self._cells(j)) for j in columns)
        blocks = [block for j in columns for block in layout.columns[j]]
        decimal = self._decimal or decimal_mark(blocks, cells, self._delimiter)
        values = np.empty((len(layout.lines), len(columns)))
        for k, j in enumerate(columns if layout.lines else ()):
            values[:, k] = np.concatenate([to_floats(block, decimal) for block in layout.columns[j]])
        return values

    def _from_text(self, text: str, has_header: bool | None) -> Layout:
        self._dialect = dialect = declared_dialect(text)
        self._delimiter = find_delimiter(text, expects_white_space=bool(dialect))
        layout = find_layout(split_rows(text, self._delimiter), self._delimiter, has_header)
        if dialect and not layout.names:
            layout.remark = dialect.names(len(layout.columns))
        return layout

    def _from_array(self, array: np.ndarray[Any, Any]) -> Layout:
        names = list(array.dtype.names or ())
        if names and array.ndim == 1 and all(array.dtype[name].kind in "biuf" for name in names):
            array = np.column_stack([array[name] for name in names])
        if array.ndim != 2 or array.dtype.kind not in "biuf" or not array.shape[1]:
            raise InputError(
                f"expected a matrix of numbers with one row for each point, got {array.dtype} of shape {array.shape}"
            )
        with np.errstate(all="ignore"):
            self._array = array.astype(float, copy=False)
        return Layout(names or None)

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            is_named = str(error).startswith((f"{self.path}: ", f"{self.path} ", "cannot read "))
            raise error if is_named else InputError(f"{self.path}: {error}") from None


def _spelling(name: str) -> str:
    """What stays of a column's name when people type it: "Wall thickness" is wall_thickness."""
    return name.casefold().replace("_", " ")
