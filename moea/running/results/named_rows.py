"""A table, a DataFrame or a list of dicts as the solutions and the results of one problem."""

import json
import logging
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.base.errors import InputError, unknown
from moea.files.dialects import NUMBERED
from moea.files.limits import listed
from moea.files.numbers import as_number, as_truth, is_missing, is_number
from moea.files.spreadsheet import unguarded
from moea.files.states import State
from moea.files.tables import ABSENT, Columns, Table, columns_of
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem, variable_blocks
from moea.problems.values import as_data
from moea.problems.variables import Binary, Choice, Real, Variable
from moea.running.results.result_table import ResultTable

_log = logging.getLogger("moea")


class NamedRows(ResultTable):
    """Columns are matched by name. They are matched by order only where one side has no names, or mere numbers."""

    def __init__(self, table: Table, problem: Problem, is_exact: bool = False) -> None:
        super().__init__(table, problem)
        self.problem, self._is_exact = problem, is_exact
        self._used: set[int] = set()

    def __len__(self) -> int:
        return len(self.table)

    @property
    def has_variables(self) -> bool:
        """Whether any column has the name of one."""
        return bool(self.variable_names)

    @property
    def variable_names(self) -> list[str]:
        """The names by which the table has variables."""
        if numbered := self._numbered_variables():
            return [self.table.names[j] for j in numbered]
        return list(filter(self.table.has, dict.fromkeys([*(self.problem.variables or ()), *self.problem.columns])))

    def solutions(self, is_strict: bool, with_results: bool = False) -> tuple[Floats, dict[int, str]]:
        """X, and why some of its rows could not be read. If `is_strict`, such a row is an error."""
        problem, table = self.problem, self.table
        known = self._names_of_problem | set(problem.variables or ())
        for name in (name for name in table.names if self._is_exact and is_strict and name not in known):
            raise InputError(unknown("variable", name, problem.variables or problem.columns))
        by_order = self._in_order(problem.columns, self.dialect.variables, "variables")
        if by_order is None and not self.has_variables:
            by_order = self._unnamed_variables(with_results)
        X, columns, faults = self._variables(by_order, is_partial=False)
        X, reasons = problem.domain.at_rest(X), {}
        for (row, k), fault in faults.items():
            if np.isnan(X[row, k]):
                if is_strict:
                    raise InputError(f"{table.place(row, columns[k])}: {fault}")
                reasons[row] = f"{table.label(columns[k])}: {fault}"
        if is_strict:
            table.refuse(~np.isfinite(X[:, list(columns)]), list(columns.values()))
        return X, reasons

    def settings(self, is_meant: Bools | None = None) -> Floats:
        """X as far as the table gives it, with NaN elsewhere. A faulty cell in a row that `is_meant` is an error."""
        X, columns, faults = self._variables(self._numbered_variables(), is_partial=True, is_meant=is_meant)
        for (row, k), fault in faults.items():
            if (is_meant is None or is_meant[row]) and not is_missing(self.table.texts(columns[k])[row]):
                raise InputError(f"{self.table.place(row, columns[k])}: {fault}")
        return X

    def answers(self) -> tuple[Outcome, Ints]:
        """The objectives and the constraints, and each row's `State`. A failed row has its reason, and a NaN."""
        problem = self.problem
        names, n_obj = [*problem.objectives, *problem.constraint_names], problem.n_obj
        if not self.table.names:
            columns = list(range(self.table.width))[-len(names) :]
        else:
            columns = self._in_order(problem.objectives, self.dialect.objectives, "objectives") or self._by_name(
                problem.objectives
            )
            columns += self._constraint_columns(columns)
        self._used.update(columns)
        if contrary := self.contrary_direction(columns, problem):
            _log.warning(f"{contrary}. The values are taken as they stand, so check their signs.")
        values, states = self.results(columns)
        self._require_keys(columns, states == State.BLANK)
        outcome = Outcome(values[:, :n_obj].copy(), values[:, n_obj:].copy(), {}, self.reasons(columns, states))
        outcome.F[(states == State.FAILED) & np.isfinite(values).all(axis=1)] = np.nan
        self._to_own_limits(columns[n_obj:], outcome.G)
        return outcome, states

    def extras(self, but: Sequence[str] = ()) -> dict[int, dict[str, Any]]:
        """By row, the filled cells of the columns that `solutions` and `answers` have not used, `but` some names."""
        names = [*but, *(f"{name} margin" for name in self.problem.constraint_names)]
        skipped = {self._failure, *self._used, *self.dialect.bookkeeping}
        extras: dict[int, dict[str, Any]] = {}
        for j, name in enumerate(self.dialect.names):
            if j in skipped or name in names or (self.table.is_index(j) and (name or not j)):
                continue
            for row, value in enumerate(self._typed(j)):
                if not (value is None or value == "" or value != value):
                    extras.setdefault(row, {})[name.removesuffix(" (extra)") or self.table.label(j)] = value
        return extras

    def require_all_variables(self, is_result: Bools) -> None:
        """Refuse results that depend on a variable that the problem lacks. `is_result` marks the rows that count."""
        stated = self.dialect.variables if self.dialect.tool or self.problem.variables is None else []
        if self.writer:
            stated = [self.table.column(name.strip()) for name in self.writer.columns]
        for j in (j for j in stated if j not in self._used):
            require_constant(self.dialect.names[j], [cell for cell, own in zip(self.table.cells(j), is_result) if own])

    def notice_other_limits(self, is_result: Bools) -> None:
        """Say so if the table calls rows infeasible for a reason that the problem does not have."""
        limits = {j: limit for j, limit in self.limits([]).items() if j not in self._used}
        if not self._used & self.limits([]).keys() or limits.keys() & self.dialect.limits.keys():
            violation, deciding = self.violation([], limits, self.table.values(list(limits)))
            if violation is not None:
                what = f"this problem has no limit on {deciding}, so the rows that are infeasible by it count as well"
                self.notice(is_result & (violation > 0), what)

    def _variables(
        self, by_order: list[int] | None, is_partial: bool, is_meant: Bools | None = None
    ) -> tuple[Floats, dict[int, int], dict[tuple[int, int], str]]:
        """X; for each of its columns, that of the table; and what is wrong with cells of X that hold no option."""
        problem, table = self.problem, self.table
        X, faults = np.full((len(self), problem.n_var), np.nan), {}
        numeric: dict[int, int] = {}
        coded: dict[int, int] = {}
        for name, variable, block in variable_blocks(problem.variables or dict.fromkeys(problem.columns, Real(0, 1))):
            parts, is_whole = variable.columns(name), by_order is None and table.has(name)
            if by_order is None and (is_partial or variable.when) and not any(map(table.has, (name, *parts))):
                continue
            columns = by_order[block] if by_order else self._by_name([name] if is_whole else parts)
            if not (isinstance(variable, Choice | Binary) or (is_whole and parts != [name])):
                numeric.update(enumerate(columns, block.start))
                continue
            coded[block.start] = columns[0]
            for row, cell in enumerate(table.cells(columns[0], as_written=True)):
                try:
                    X[row, block] = variable.encode(_value(cell, variable)).reshape(variable.width)
                except (ValueError, TypeError) as error:
                    faults[row, block.start] = str(error)
        X[:, list(numeric)] = values = table.values(columns := list(numeric.values()))
        is_faulty = np.isnan(values) if is_meant is None else np.isnan(values) & is_meant[:, None]
        for k in np.flatnonzero(is_faulty.any(axis=0)).tolist():
            is_faulty[:, k] &= [not is_missing(cell) for cell in table.cells(columns[k])]
        table.refuse(is_faulty, columns)
        return X, numeric | coded, faults

    def _numbered_variables(self) -> list[int] | None:
        """Columns such as x0, x1 or x_1, x_2, for a problem whose variables have no names."""
        stated = self.dialect.variables
        if self.problem.variables is None and all(NUMBERED.fullmatch(self.dialect.names[j]) for j in stated):
            return self._in_order(self.problem.columns, stated, "variables")
        return None

    def _constraint_columns(self, objectives: list[int]) -> list[int]:
        """A limit on an objective has that objective's column."""
        problem = self.problem
        own = dict(zip(problem.objectives, objectives))
        names = [name for name in problem.constraint_names if name not in own]
        stated = [j for j in self.limits(objectives) if j not in objectives]
        stated = [j for j in stated if j in self.dialect.limits] or stated
        own.update(zip(names, self._in_order(names, stated, "constraints") or self._by_name(names)))
        return [own[name] for name in problem.constraint_names]

    def _to_own_limits(self, columns: list[int], G: Floats) -> None:
        """Another tool's constraints in the problem's terms. Named ones take values, and the others are met at 0."""
        problem = self.problem
        limits, named = self.limits([]), problem.outline().get("constraints", {})
        for k, (j, name) in enumerate(zip(columns, problem.constraint_names)):
            is_excess = j in limits and (
                self.dialect.tool == "Optuna" or not (self.table.has(name) or self.dialect.tool)
            )
            if name in named and is_excess:
                values = named[name].value_at(G[:, k], problem.tolerance)
                if not np.array_equal(values, G[:, k], equal_nan=True):
                    label = self.table.label(j)
                    _log.warning(f"In {self.table.path}, {label} is taken as how far {name} is beyond its limit.")
                G[:, k] = values
            elif name not in named and self.dialect.tool and j in self.dialect.limits:
                G[:, k] = limits[j](G[:, k])

    def _in_order(self, names: Sequence[str], stated: list[int], what: str) -> list[int] | None:
        """The columns that the layout states for a role, if they must stand for these names by their order."""
        theirs = [self.dialect.names[j] for j in stated]
        if len(stated) != len(names) or all(map(self.table.has, names)):
            return None
        are_numbered = [all(map(NUMBERED.fullmatch, own)) for own in (names, theirs)]
        if not any(are_numbered) or (any(map(self.table.has, names)) and not all(are_numbered)):
            return None
        if not all(are_numbered):
            _log.warning(
                f"In {self.table.path}, the {what} {listed(theirs)} are taken to be {listed(names)}, in order."
            )
        self._used.update(stated)
        return list(stated)

    def _by_name(self, names: Sequence[str]) -> list[int]:
        columns = [self._column(name) for name in names]
        self._used.update(columns)
        return columns

    def _unnamed_variables(self, with_results: bool) -> list[int]:
        problem, table = self.problem, self.table
        results = [*problem.objectives, *problem.constraint_names]
        if table.has_names and (problem.variables or self._is_exact):
            self._column(problem.columns[0])  # Its error names the nearest column.
        taken = [*(table.column(name) for name in results if self.table.has(name)), *self.dialect.objectives]
        columns = [j for j in (range(table.width) if problem.variables else table.data_columns()) if j not in taken]
        n_results = len(results) if with_results and not self.table.names else 0
        if len(columns) != problem.n_var + n_results:
            rest = f", and then {n_results} objectives and constraints" if n_results else ""
            raise InputError(
                f"{table.path} has {len(columns)} columns{' for the variables' * bool(taken)}, "
                f"and {problem.name} has {problem.n_var} variables{rest}"
            )
        if with_results:
            used = (
                ", ".join(self.table.names[j] for j in columns)
                if self.table.names
                else f"the first {problem.n_var} columns"
            )
            _log.warning(f"In {table.path}, the variables are taken to be {used}, in that order.")
        self._used.update(columns[: problem.n_var])
        return columns[: problem.n_var]

    def _column(self, name: str) -> int:
        table = self.table
        # T is not t, where the problem has both.
        if not self.table.has(name) or self.table.names[table.column(name)] in self._names_of_problem - {
            name,
            name.strip(),
        }:
            near = (
                unknown("column", name, filter(None, self.table.names)) if self.table.names else "it has only numbers"
            )
            raise InputError(f"{table.path} needs a column {name!r} ({near.rpartition('; ')[2]})")
        return table.column(name)

    def _require_keys(self, columns: Sequence[int], is_meant: Bools) -> None:
        """A dict that lacks a result is a slip, where an empty cell is a failure."""
        for j in columns if self._is_exact and is_meant.any() else ():
            for row in (row for row, cell in enumerate(self.table.cells(j)) if cell is ABSENT and is_meant[row]):
                raise InputError(f"solution {row + 1} has no value for {self.table.names[j]!r}")

    def _typed(self, column: int) -> list[Any]:
        """A column of text as the numbers, flags, lists or dicts that were written into it."""
        cells = self.table.texts(column)
        if not all(isinstance(cell, str) for cell in cells) or not self.table.is_file:
            return [None if cell is ABSENT else as_data(cell) for cell in cells]
        if all(is_number(cell) and not (cell[0] == "0" and cell[1:2].isdecimal()) for cell in cells if cell):
            with suppress(InputError):
                numbers = self.table.values([column])[:, 0].tolist()
                return [int(cell) if cell.removeprefix("-").isdecimal() else own for cell, own in zip(cells, numbers)]
        return list(map(_from_json, cells))


def named_rows(given: Any, problem: Problem, decimal: str | None = None) -> NamedRows | None:
    """None for anything that has no names, such as an array."""
    if isinstance(given, str | os.PathLike):
        expected = [*problem.columns, *problem.objectives, *problem.constraint_names]
        return NamedRows(Table(given, decimal=decimal, expected=expected), problem)
    columns = given if isinstance(given, Columns) else columns_of(given)
    return None if columns is None else NamedRows(Table(columns), problem, is_exact=not hasattr(given, "iloc"))


def require_constant(name: str, values: Sequence[Any]) -> None:
    """Refuse earlier results in which a variable varied that the problem does not have."""
    if len(distinct := list(dict.fromkeys(map(str, values)))) > 1:
        raise InputError(
            f"these results depend on the variable {name!r}, which this problem does not have. It took the values "
            f"{listed(distinct)}. Give the problem that variable, or give only the rows with the value that it has now"
        )


def _value(cell: Any, variable: Variable) -> Any:
    """What a cell stands for. An option's own label comes first, and then the ways in which it may be rewritten."""
    options = getattr(variable, "options", ())
    labels = [str(option) for option in options]
    if not isinstance(cell, str):
        return None if isinstance(cell, float) and cell != cell and "None" in labels else cell
    text = unguarded(cell.strip())
    for label in (label for label in (unguarded(cell), text) if label in labels):
        return label
    if not text and "None" in labels:
        return None
    if is_number(text):
        number = float(text.replace(",", "."))
        same = [label for label in labels if as_number(label.replace(",", ".")) == number]
        return same[0] if len(same) == 1 else number
    is_flag = isinstance(variable, Binary) or any(isinstance(option, bool) for option in options)
    return truth if is_flag and (truth := as_truth(text)) is not None else text


def _from_json(cell: str) -> Any:
    if cell.startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            return json.loads(cell)
    return {"True": True, "False": False}.get(cell, cell)
