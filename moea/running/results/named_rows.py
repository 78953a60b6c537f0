"""Reading a problem's solutions and results from columns with names: a table, a DataFrame, or a list of dicts."""

import logging
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from moea.base.arrays import Floats, as_floats
from moea.base.errors import InputError, unknown
from moea.files.numbers import is_number
from moea.files.tables import Table
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem, variable_blocks
from moea.problems.variables import Binary, Choice, Variable

_log = logging.getLogger("moea")


class NamedRows:
    """Columns in memory. They are taken by name; only where no name is the problem's, by their order."""

    def __init__(self, names: list[str], columns: list[list[Any]], is_exact: bool = False) -> None:
        self.names, self._columns, self._is_exact = names, columns, is_exact
        self.size, self.what = len(columns[0]) if columns else 0, "the table"

    @staticmethod
    def of_dicts(rows: Sequence[Mapping[str, Any]]) -> "NamedRows":
        if not all(isinstance(row, Mapping) for row in rows):
            raise InputError("either all solutions are mappings by name, or none is")
        names = list(dict.fromkeys(name for row in rows for name in row))
        for name in (name for name in names if not all(name in row for row in rows)):
            raise InputError(f"a solution has no value for {name!r}")
        return NamedRows(names, [[row[name] for row in rows] for name in names], is_exact=True)

    def has(self, name: str) -> bool:
        return name in self.names

    def solutions(self, problem: Problem, is_strict: bool, with_results: bool = False) -> tuple[Floats, dict[int, str]]:
        """X, and why some of its rows could not be read. If `is_strict`, such a row is an error."""
        results = [*problem.objectives, *problem.constraint_names]
        own = [*(problem.variables or ()), *problem.columns]
        for name in (name for name in self.names if self._is_exact and is_strict and name not in (*own, *results)):
            raise InputError(unknown("variable", name, problem.variables or problem.columns))
        by_order = None if any(map(self.has, own)) else self._variables_by_order(problem, results, with_results)
        if problem.variables is None:
            return self._numbers(by_order or [self._column(name) for name in problem.columns], is_strict), {}
        X, faults = np.full((self.size, problem.n_var), np.nan), {}
        for name, variable, block in variable_blocks(problem.variables):
            is_whole = by_order is None and self.has(name)
            names = [name] if is_whole else problem.columns[block]
            columns = by_order[block] if by_order else [self._column(part) for part in names]
            if not (isinstance(variable, Choice | Binary) or (is_whole and problem.columns[block] != [name])):
                X[:, block] = self._numbers(columns, is_strict)
                continue
            for row, cell in enumerate(self._cells(columns[0])):
                try:
                    X[row, block] = variable.encode(_value(cell, variable)).reshape(variable.width)
                except (ValueError, TypeError) as error:
                    if is_strict:
                        raise InputError(f"{self._place(row, columns[0])}: {error}") from None
                    faults[row] = f"{name}: {error}"
        return X, faults

    def outcome(self, problem: Problem) -> Outcome:
        """The objectives and the constraints. An empty cell marks a failed evaluation."""
        names = [*problem.objectives, *problem.constraint_names]
        columns = [self._column(name) for name in names] if self.names else self._all()[-len(names) :]
        values = self._numbers(columns, False)
        return Outcome(values[:, : problem.n_obj].copy(), values[:, problem.n_obj :].copy())

    def _variables_by_order(self, problem: Problem, results: list[str], with_results: bool) -> list[int]:
        if self.names and (problem.variables or self._is_exact):
            self._column(problem.columns[0])  # Its error names the nearest column.
        taken = [self._column(name) for name in results if self.has(name)]
        columns = [column for column in (self._all() if problem.variables else self._numeric()) if column not in taken]
        n_results = len(results) if with_results and not self.names else 0
        if len(columns) != problem.n_var + n_results:
            rest = f", and then {n_results} objectives and constraints" if n_results else ""
            raise InputError(
                f"{self.what} has {len(columns)} columns{' for the variables' * bool(taken)}, "
                f"and {problem.name} has {problem.n_var} variables{rest}"
            )
        if with_results:
            used = ", ".join(self.names[j] for j in columns) if self.names else f"the first {problem.n_var} columns"
            _log.warning(f"In {self.what}, the variables are taken to be {used}, in that order.")
        return columns[: problem.n_var]

    def _column(self, name: str) -> int:
        if self.names.count(name) > 1:
            raise InputError(f"{self.names.count(name)} columns are named {name!r}")
        if name not in self.names:
            raise InputError(f"there is no value for {name!r}: {unknown('column', name, self.names)}")
        return self.names.index(name)

    def _all(self) -> list[int]:
        return list(range(len(self._columns)))

    def _numeric(self) -> list[int]:
        return [j for j, cells in enumerate(self._columns) if not any(isinstance(cell, str) for cell in cells)]

    def _cells(self, column: int) -> list[Any]:
        return self._columns[column]

    def _numbers(self, columns: Sequence[int], is_complete: bool) -> Floats:
        values = [as_floats(self._columns[j], f"the column {self.names[j] if self.names else j + 1}") for j in columns]
        if any(column.ndim != 1 for column in values):
            raise InputError("each solution must have one number for each numeric variable")
        return np.column_stack(values)

    def _place(self, row: int, column: int) -> str:
        return f"solution {row + 1}, {f'variable {self.names[column]!r}' if self.names else f'column {column + 1}'}"


class _TableRows(NamedRows):
    def __init__(self, table: Table) -> None:
        super().__init__(table.names if table.has_names else [], [])
        self._table, self.size, self.what = table, len(table), str(table.path)

    def has(self, name: str) -> bool:
        return self._table.has(name)

    def _column(self, name: str) -> int:
        if not self.has(name):
            raise InputError(f"{self.what} needs a column {name!r}, and has only {', '.join(self.names) or 'numbers'}")
        return self._table.column(name)

    def _all(self) -> list[int]:
        return list(range(self._table.width))

    def _numeric(self) -> list[int]:
        return self._table.data_columns()

    def _cells(self, column: int) -> list[Any]:
        return self._table.texts(column)

    def _numbers(self, columns: Sequence[int], is_complete: bool) -> Floats:
        return self._table.numbers(columns, finite=is_complete)

    def _place(self, row: int, column: int) -> str:
        return f"{self.what}: {self._table.place(row, column)}"


def named_rows(given: Any) -> NamedRows | None:
    """None for anything that has no names, such as an array."""
    if isinstance(given, str | os.PathLike):
        return _TableRows(Table(given))
    if hasattr(given, "iloc"):  # pandas, which is not imported for this.
        frame = given if given.ndim == 2 else given.to_frame().T
        if not any(isinstance(name, str) for name in frame.columns):
            return None
        frame = frame.astype(object).where(frame.notna(), np.nan)
        return NamedRows(list(map(str, frame.columns)), [frame.iloc[:, j].tolist() for j in range(frame.shape[1])])
    if isinstance(given, Mapping):
        return NamedRows.of_dicts([given])
    if isinstance(given, Sequence) and given and isinstance(given[0], Mapping):
        return NamedRows.of_dicts(given)
    return None


def _value(cell: Any, variable: Variable) -> Any:
    """Text that is a number stands for that number, unless it is an option's own label."""
    if not isinstance(cell, str) or cell in map(str, getattr(variable, "options", ())) or not is_number(cell):
        return cell
    return float(cell.replace(",", "."))
