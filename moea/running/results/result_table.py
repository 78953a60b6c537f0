"""The one reader of results from anywhere: their objectives, directions and constraints, and each row's state."""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.base.errors import InputError
from moea.files.dialects import Limit
from moea.files.limits import listed
from moea.files.numbers import as_truth, is_missing, is_number
from moea.files.states import State, state_in
from moea.files.tables import Table

if TYPE_CHECKING:
    from moea.problems.problem import Problem

_VIOLATION = re.compile(r"cv|((overall|total)[ _])?(constraint[ _]?)?violation", re.IGNORECASE)
_FEASIBLE = re.compile(r"(is[ _])?feas(ible)?", re.IGNORECASE)
_log = logging.getLogger("moea")


class Points(NamedTuple):
    """The finished rows of a table.

    Attributes:
        F: Their objectives.
        violation: That of each, if some infeasible ones are among them.
        sets: The rows of F in each set of the file. A set that has lost all its rows is still there.
    """

    F: Floats
    violation: Floats | None
    sets: list[Ints]


class ResultTable:
    """A table in which each row is an evaluation.

    Args:
        table: Its cells.
        problem: The problem that it is read for. By default it is that of the run that wrote it, if that is known.
    """

    def __init__(self, table: Table, problem: "Problem | None" = None) -> None:
        self.table, self.dialect, self._given_problem = table, table.dialect, problem

    @cached_property
    def writer(self) -> "Problem | None":
        """For a table that moea wrote, the problem of the result that lies beside it."""
        table, stored = self.table, Path(self.table.path).with_name("result.npz")
        if not (table.is_file and table.has_names and stored.is_file()):
            return None
        from moea.running.results.result import Result  # It loads most of the package, which ranking does not need.

        with suppress(InputError):
            problem = Result.load(stored).problem
            names = [name.strip() for name in problem.objectives]
            is_its_own = names in (table.names[: len(names)], table.names[1 : len(names) + 1])
            return problem if is_its_own and all(table.has(name.strip()) for name in problem.columns) else None
        return None

    def objectives(self, names: Sequence[str] = (), n_obj: int | None = None) -> list[int]:
        """The columns of these names, or else those that the layout shows. `n_obj` is how many are expected."""
        table = self.table
        if names:
            return table.objective_columns(names)
        if self.writer:
            return self._columns_of_writer
        flags = [j for j, name in enumerate(table.names) if _FEASIBLE.fullmatch(name) or _VIOLATION.fullmatch(name)]
        if not self.dialect.objectives and flags:
            n_others = len(set(table.data_columns()) - set(flags))
            flags = [j for j in flags if n_others >= (n_obj or 2) and self._tells_feasibility(j)]
        return table.objective_columns(but=[*flags, *self._limits_of_problem()])

    def directions(self, objectives: Sequence[int]) -> list[bool | None]:
        """For each of these columns, whether more is better; or None if the file does not say."""
        stated = self.dialect.maximized
        if self.writer:
            stated = dict(zip(self._columns_of_writer, self.writer.maximize.tolist()))
        return [stated.get(j) for j in objectives]

    def contrary_direction(self, objectives: Sequence[int], problem: "Problem") -> str:
        """What to say if another tool's file declares a direction that is not the problem's."""
        for j, name, is_maximized in zip(objectives, problem.objectives, problem.maximize.tolist()):
            if self.dialect.maximized.get(j, is_maximized) != is_maximized:
                theirs, ours = ("minimised", "maximised")[:: 1 if is_maximized else -1]
                return f"{self.table.path} says that {self.table.label(j)} is {theirs}, but {name} is {ours} here"
        return ""

    def limits(self, objectives: Sequence[int]) -> dict[int, Limit]:
        """The columns that decide whether a row is feasible."""
        limits = dict(self.dialect.limits)
        for j, name in enumerate(self.table.names):
            if _VIOLATION.fullmatch(name) and j not in objectives and self._tells_feasibility(j):
                limits[j] = np.positive
        limits = {j: limit for j, limit in limits.items() if j not in objectives and j not in self._columns_in_use}
        return self._limits_of_problem() | limits if self.dialect.tool else limits | self._limits_of_problem()

    def results(self, columns: Sequence[int]) -> tuple[Floats, Ints]:
        """The values of the columns that hold results, and each row's `State`. Other text in them is an error."""
        table = self.table
        values, states = table.values(columns), self._stated(columns)
        is_faulty = np.isnan(values)
        for k in np.flatnonzero(is_faulty.any(axis=0)).tolist():
            cells = table.texts(columns[k])
            for row in np.flatnonzero(is_faulty[:, k]).tolist():
                if state := State.BLANK if is_missing(cells[row]) else state_in(cells[row]):
                    states[row], is_faulty[row, k] = max(states[row], state), False
        if self._failure is not None and self._failure not in columns:
            reasons = table.texts(self._failure)
            for row in np.flatnonzero(~np.isfinite(values).all(axis=1)).tolist():
                states[row] = State.FAILED if _is_reason(reasons[row]) else states[row]
        advice = "; if the evaluation failed, write 'failed'"
        table.refuse(is_faulty & (states < State.UNFINISHED)[:, None], columns, advice)
        return values, states

    def reasons(self, columns: Sequence[int], states: Ints) -> dict[int, str]:
        """For each failed row, the words in which the table says so."""
        rows, reasons = np.flatnonzero(states == State.FAILED).tolist(), {}
        for j in (j for j in (self._state, *columns, self._failure) if rows and j is not None):
            cells = self.table.texts(j)
            for row in rows:
                if _is_reason(cells[row]) if j == self._failure else state_in(cells[row]) is State.FAILED:
                    reasons[row] = str(cells[row])
        return reasons

    def points(
        self, objectives: Sequence[int], *, constrained: bool = True, keep_infeasible: bool = False, finite: bool = True
    ) -> Points:
        """The rows that have results, and are feasible. A notice tells of the others.

        Args:
            objectives: The columns.
            constrained: Whether the constraints count.
            keep_infeasible: Whether infeasible rows stay, with their violations.
            finite: Whether an infinite objective is an error.
        """
        table, n_obj = self.table, len(objectives)
        limits = self.limits(objectives) if constrained else {}
        values, states = self.results(columns := [*objectives, *limits])
        F, G = values[:, :n_obj], values[:, n_obj:]
        if self.dialect.tool == "Optuna":  # Its table may lack the states, and a trial need not set every constraint.
            states[(states == State.BLANK) & np.isnan(F).all(axis=1)] = State.UNFINISHED
            G[np.isnan(G)] = 0
        is_kept = states < State.UNFINISHED
        table.refuse(np.hstack([~np.isfinite(F) if finite else np.isnan(F), np.isnan(G)]) & is_kept[:, None], columns)
        self.notice(~is_kept, "the rows of failed or unfinished evaluations are left out")
        violation, deciding = self.violation(objectives, limits, G) if constrained else (None, "")
        if violation is not None:
            fate = "come after the feasible ones" if keep_infeasible else "are left out"
            self.notice(is_kept & (violation > 0), f"the rows that are infeasible by {deciding} {fate}")
            is_kept &= (violation <= 0) | keep_infeasible
            violation = violation[is_kept] if violation[is_kept].any() else None
        if is_kept.all():
            return Points(np.ascontiguousarray(F), violation, table.sets())
        places = np.cumsum(is_kept) - 1
        return Points(F[is_kept], violation, [places[rows[is_kept[rows]]] for rows in table.sets()])

    def violation(self, objectives: Sequence[int], limits: dict[int, Limit], G: Floats) -> tuple[Floats | None, str]:
        """Each row's violation, if any has one, from the values `G` of the `limits`; and the columns to blame."""
        excesses = {j: np.fmax(limit(values), 0) for (j, limit), values in zip(limits.items(), G.T)}
        for j, name in enumerate(self.table.names):
            if _FEASIBLE.fullmatch(name) and j not in objectives and j not in self._columns_in_use:
                is_denied = np.fromiter(map(cache(lambda cell: as_truth(cell) is False), self._words(j)), bool)
                excesses[j] = is_denied & (sum(excesses.values()) == 0)
        deciding = listed([self.table.label(j) for j, excess in excesses.items() if excess.any()])
        return np.sum(list(excesses.values()), axis=0, dtype=float) if deciding else None, deciding

    def notice(self, is_meant: Bools, what: str) -> None:
        """Say something of some rows, if there are any."""
        if len(rows := np.flatnonzero(is_meant)):
            _log.warning(f"{self.table.path}: {what}: {listed(rows, self.table.line)}.")

    def notice_sets(self, points: Points, advice: str = "") -> None:
        """Say so if there are several sets, for a caller that takes them as one."""
        if 1 < (n_sets := len(points.sets)) < len(self.table):  # With one row in each, the file is just double-spaced.
            _log.warning(
                f"{self.table.path}: it seems to hold {n_sets} sets of points, which are taken as one{advice}."
            )

    @property
    def _problem(self) -> "Problem | None":
        return self._given_problem or self.writer

    @property
    def _columns_of_writer(self) -> list[int]:
        """By their places, since a variable or an extra output may have the same name."""
        assert self.writer is not None
        start = int(self.table.names[0] != self.writer.objectives[0].strip())
        return list(range(start, start + self.writer.n_obj))

    @cached_property
    def _names_of_problem(self) -> set[str]:
        problem = self._problem
        return {*problem.objectives, *problem.columns, *problem.constraint_names} if problem else set()

    @cached_property
    def _columns_in_use(self) -> set[int]:
        """Those that the problem names, which therefore mean nothing else."""
        found = {j for name in self._names_of_problem for j in self.table.columns_named(name)}
        return found - self.dialect.limits.keys()

    @cached_property
    def _failure(self) -> int | None:
        """The column in which moea gives the reasons."""
        return next((j for j, name in enumerate(self.table.names) if name == "failure" and j), None)

    @cached_property
    def _state(self) -> int | None:
        """The tool's column of states, or else one named state or status that holds the words for them."""
        if self.writer:
            return None
        if self.dialect.state is not None or self._failure is not None:
            return self.dialect.state
        named = (j for j, name in enumerate(self.table.names) if name.lower() in ("state", "status"))
        candidates = (j for j in named if j not in self._columns_in_use)
        return next((j for j in candidates if any(state_in(own) is not None for own in set(self._words(j)))), None)

    def _stated(self, columns: Sequence[int]) -> Ints:
        if self._state is None or self._state in columns:
            return np.zeros(len(self.table), dtype=np.int64)
        # A tool's other states are not final. A person's other words are remarks.
        default, unknown = State.DONE if self.dialect.state is None else State.UNFINISHED, []

        @cache
        def state_of(word: str) -> State:
            if (state := state_in(word)) is None and not is_missing(word):
                unknown.append(repr(word))
            return default if state is None else state

        states = np.fromiter(map(state_of, self._words(self._state)), np.int64)
        if unknown and default is State.DONE:
            label = self.table.label(self._state)
            _log.warning(f"{self.table.path}: the rows whose {label} is {listed(unknown)} count like any others.")
        return states

    def _words(self, column: int) -> "map[str]":
        cells = self.table.cells(column)
        return map(str, cells if self.table.is_file else (getattr(cell, "name", cell) for cell in cells))

    def _tells_feasibility(self, column: int) -> bool:
        """CV also stands for a coefficient of variation, which is never 0."""
        problem = self._problem
        if self.table.names[column].lower() != "cv" or self.dialect.objectives:
            return True
        return bool(problem and problem.constraint_names) or bool((self.table.values([column]) <= 0).any())

    def _limits_of_problem(self) -> dict[int, Limit]:
        if (problem := self._problem) is None:
            return {}
        names = problem.constraint_names

        def limit(k: int) -> Limit:
            return lambda values: problem.as_inequalities(np.repeat(values[:, None], len(names), axis=1))[:, k]

        return {self.table.column(name): limit(k) for k, name in enumerate(names) if self.table.has(name)}


def _is_reason(cell: object) -> bool:
    return not (is_missing(cell) or is_number(str(cell)) or as_truth(cell) is False)
