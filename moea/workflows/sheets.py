"""A filled sheet of experiments, and what is new in it."""

import logging
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from moea.base.arrays import Bools, Floats
from moea.base.errors import InputError
from moea.files.limits import listed
from moea.files.numbers import as_number, is_missing, is_number
from moea.files.states import State
from moea.problems.problem import Problem, variable_blocks
from moea.problems.variables import Integer, Real
from moea.running.records.archive import Evaluations, has_failed
from moea.running.records.ledger import Ledger
from moea.running.results.answer_tables import id_column_in
from moea.running.results.named_rows import named_rows
from moea.running.results.starting_points import legal_solutions

# A spreadsheet keeps at least so many significant digits of a number when it saves it as text.
_LEAST_DIGITS = 6
# As a share of a variable's range. A setting that is further outside its bounds is taken for a slip.
_MOST_OUTSIDE = 0.5
_log = logging.getLogger("moea")


@dataclass
class News:
    """The rows of a sheet by what they mean for the run. The dicts lead from a row to its id.

    Attributes:
        answers: For experiments that were out.
        corrections: Other answers than those that were told before.
        further: Experiments that nobody asked for.
        repeated: Those that were told before.
        changed: The answers whose settings are not those that were asked for.
    """

    answers: dict[int, int] = field(default_factory=dict)
    corrections: dict[int, int] = field(default_factory=dict)
    further: list[int] = field(default_factory=list)
    repeated: dict[int, int] = field(default_factory=dict)
    changed: dict[int, int] = field(default_factory=dict)


class Sheet:
    """Reading it finds every fault that does not depend on the run.

    Attributes:
        ids: For each row that has a result, its id, or None.
    """

    def __init__(self, path: Path, problem: Problem, decimal: str | None) -> None:
        rows = named_rows(path, problem, decimal)
        assert rows is not None
        self.problem, self._rows, self._table = problem, rows, rows.table
        if not rows.table.names:
            raise InputError(f"{path} needs the row of names that `moea ask` wrote above the experiments")
        if not len(rows):
            raise InputError(f"{path} has names, but no experiments below them")
        self._outcome, self._states = rows.answers()
        self._judge_missing_results()
        has_result = np.isin(self._states, (State.DONE, State.FAILED))
        self._X = rows.settings(has_result)
        self._id_name = id_column_in(rows)
        self._outcome.extras = rows.extras(but=[self._id_name] if self._id_name else [])
        self.ids = self._read_ids(has_result)
        # A column that was renamed may hold changed settings, which would pass for notes.
        lacking = [problem.columns[k] for k in np.flatnonzero(np.isnan(self._X).all(axis=0))]
        if rows.has_variables and (lacking := [name for name in lacking if not rows.table.has(name)]):
            _log.warning(f"{path} has no column for {listed(lacking)}, so those settings count as they were asked for.")

    def compare(self, ledger: Ledger, replace: bool) -> News:
        """What the rows mean. Without `replace`, a correction is an error."""
        news, ids = News(), ledger.ids()
        known, is_finished = ledger.take(ids), ledger.are_finished(ids)
        places = self._places(ledger, known, replace)
        for row in self.ids:
            if (k := places.get(row)) is None:
                news.further.append(row)
                continue
            self._X[row] = np.where(_agree(known.X[k], self._X[row]), known.X[k], self._X[row])
            if not is_finished[k]:
                news.answers[row] = int(ids[k])
                news.changed |= {row: int(ids[k])} if (self._X[row] != known.X[k]).any() else {}
            else:
                (news.repeated if self._is_same(row, known, k, replace) else news.corrections)[row] = int(ids[k])
        for row, own in () if replace else news.corrections.items():
            raise InputError(
                f"{self._table.place(row)}: the id {own} was told before with "
                f"{self._difference(row, known, places[row])}. To correct the earlier answers of id "
                f"{listed(list(news.corrections.values()))}, add --replace. For a repeat, leave the id empty"
            )
        return news

    def evaluations(self, rows: list[int]) -> Evaluations:
        """These rows, as they were really run."""
        return Evaluations(self._X, self._outcome).take(np.array(rows, dtype=np.int64))

    def _places(self, ledger: Ledger, known: Evaluations, replace: bool) -> dict[int, int]:
        """For each row, where its evaluation stands among the `known`. None stands for two rows."""
        ids, places = ledger.ids(), {}
        for row, own in self.ids.items():
            if own is not None and own not in ids:
                advice = "leave the id empty for an experiment of your own"
                raise InputError(f"{self._table.place(row)}: the id {own} has not been asked for; {advice}")
            if own is not None:
                places[row] = int(np.searchsorted(ids, own))
            self._complete(row, known.X[places[row]] if row in places else None)
        is_free, is_open = ~np.isin(np.arange(len(ids)), list(places.values())), ~ledger.are_finished(ids)
        twins = {row: _agree(known.X, self._X[row]).all(axis=1) for row in self.ids if row not in places}

        def claim(row: int, is_candidate: Bools) -> None:
            for k in np.flatnonzero(is_candidate & is_free & twins[row])[:1].tolist():
                places[row], is_free[k] = k, False
                del twins[row]

        # A row with no id was told before, or else answers for its settings, or else corrects a row like itself.
        for row, is_twin in list(twins.items()):
            claim(
                row,
                np.array(
                    [own and self._is_same(row, known, k, False) for k, own in enumerate(is_twin & ~is_open)], bool
                ),
            )
        for is_candidate in (is_open, np.isin(ids, ledger.ids(given=True)) & replace):
            for row in list(twins):
                claim(row, is_candidate)
        for row, is_twin in twins.items():
            for own in ids[is_twin & is_free][:1]:
                _log.warning(
                    f"{self._table.place(row)} has no id and the settings of id {own}, so it counts as a repeat of "
                    "that experiment. A correction needs the id in its row, and --replace."
                )
        return places

    def _judge_missing_results(self) -> None:
        """NaN is a failure, as it is from a function. A spreadsheet's error is refused, also once it is text."""
        table, names = self._table, [*self.problem.objectives, *self.problem.constraint_names]
        columns = [table.column(name) for name in names if table.has(name)]
        cells = (
            np.array([[str(cell).lower() for cell in table.cells(j)] for j in columns], str).reshape(-1, len(table)).T
        )
        is_blank = self._states == State.BLANK
        table.refuse(np.char.startswith(cells, "#") & is_blank[:, None], columns)
        self._states[is_blank & (cells == "nan").any(axis=1)] = State.FAILED
        has_numbers = np.isfinite(np.hstack([self._outcome.F, self._outcome.G])).any(axis=1)
        is_open = np.isin(self._states, (State.BLANK, State.UNFINISHED))
        self._rows.notice(is_open & has_numbers, "these rows are not finished, so their results are not taken yet")

    def _read_ids(self, has_result: Bools) -> dict[int, int | None]:
        table, rows = self._table, np.flatnonzero(has_result).tolist()
        if self._id_name is None:
            if not self._rows.has_variables:
                raise InputError(f"{table.path} needs the column of ids, or those of the settings")
            return dict.fromkeys(rows)
        cells = table.texts(column := table.column(self._id_name))
        ids: dict[int, int | None] = {}
        seen: dict[int, int] = {}
        for row in rows:
            if is_missing(cell := str(cells[row])) and not cell.startswith("#"):
                ids[row] = None
                continue
            number = as_number(cell.replace(",", ".")) if is_number(cell) else np.nan
            if not (number.is_integer() and 0 <= number < 2**53):
                advice = "leave it empty for an experiment of your own"
                raise InputError(f"{table.place(row, column)}: expected an id, got {cell[:60]!r}; {advice}")
            first = seen.setdefault(int(number), row)
            both = np.hstack([self._X, self._outcome.F, self._outcome.G])[[first, row]]
            if not np.array_equal(both[0], both[1], equal_nan=True):
                advice = "for a repeated experiment, leave the id empty"
                raise InputError(f"{table.place(row)}: the id {cell} is on {table.line(first)} too; {advice}")
            ids[first] = int(number)
        return ids

    def _complete(self, row: int, known: Floats | None) -> None:
        """Fill in the settings that the row leaves out, and refuse those that cannot be meant."""
        problem, x = self.problem, self._X[row]
        if known is not None:
            x = np.where(np.isnan(x) & problem.domain.active(known[None])[0], known, x)
        x = problem.domain.at_rest(x[None])[0]
        place = self._table.place(row)
        for k in np.flatnonzero(np.isnan(x)):
            raise InputError(f"{place}: {problem.columns[k]} has no value")
        legal = problem.domain.legal(x[None])[0]
        variables = problem.variables or dict.fromkeys(problem.columns, Real(0, 1))
        for name, variable, block in variable_blocks(variables):
            if not isinstance(variable, Real | Integer):
                if (legal[block] != x[block]).any():
                    raise InputError(f"{place}: {name} cannot be {', '.join(f'{own:g}' for own in x[block])}")
                continue
            value, lower, upper = (own[block.start] for own in (x, problem.lower, problem.upper))
            with np.errstate(all="ignore"):
                at, low, high = (np.log if variable.log else np.array)([value, lower, upper])
            if not low - _MOST_OUTSIDE * (high - low) <= at <= high + _MOST_OUTSIDE * (high - low):
                raise InputError(f"{place}: {name} is {value:g}, which is far outside {lower:g} to {upper:g}")
        self._X[row] = legal_solutions(problem, x[None], {})[0][0]

    def _is_same(self, row: int, known: Evaluations, k: int, exactly: bool) -> bool:
        """With `exactly`, the last digits and the notes count too."""
        ours, theirs = (np.r_[own.F[place], own.G[place]] for own, place in ((self._outcome, row), (known.outcome, k)))
        if not _agree(known.X[k], self._X[row]).all():
            return False
        if exactly:
            has_same_notes = self._outcome.extras.get(row, {}) == known.outcome.extras.get(k, {})
            return has_same_notes and np.array_equal(ours, theirs, equal_nan=True)
        return bool(_agree(ours, theirs).all() or (has_failed(self._outcome)[row] and known.failed[k]))

    def _difference(self, row: int, known: Evaluations, k: int) -> str:
        problem = self.problem
        if has_failed(self._outcome)[row] != known.failed[k]:
            return "a failure" if known.failed[k] else "a result, and now it has failed"
        before, now = (
            problem.decode(X[place])[0]
            | dict(zip([*problem.objectives, *problem.constraint_names], np.r_[own.F[place], own.G[place]].tolist()))
            for X, own, place in ((known.X, known.outcome, k), (self._X, self._outcome, row))
        )
        name = next((name for name in before if before[name] != now.get(name)), None)
        return f"{name} {before[name]}, and now it is {now.get(name)}" if name else "other settings"


def _agree(a: Floats, b: Floats) -> Bools:
    """For each pair, whether one may be the other as a spreadsheet has rounded it."""
    a, b = np.broadcast_arrays(a, b)
    agree = a == b
    for place in zip(*np.nonzero(~agree & np.isclose(a, b, 10.0 ** (1 - _LEAST_DIGITS), 0))):
        pairs = (a[place], b[place]), (b[place], a[place])
        agree[place] = any(float(f"{x:.{digits}g}") == y for x, y in pairs for digits in range(_LEAST_DIGITS, 17))
    return agree
