"""The ledger: a row for each evaluation, which is known by its id from when it is asked for."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from moea.base.arrays import Bools, Floats, Ints
from moea.base.errors import InputError
from moea.base.kernels import inlined
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.records.archive import Evaluations, has_failed, outcome_rows, renumbered

NO_IDS: Ints = np.arange(0)

# Room that is never written costs no memory, so the table begins with enough for what a quick run keeps.
_SPARE_ROWS, _MOST_SPARE_BYTES = 2500, 2**28


class State(IntEnum):
    """The first two are open. An open row is `OUT` while somebody else is to bring its answer."""

    QUEUED = 0
    OUT = 1
    DONE = 2
    FAILED = 3


# Kernels and arrays take plain numbers more quickly.
_DONE, _FAILED = int(State.DONE), int(State.FAILED)


class Entries(NamedTuple):
    """Rows of a ledger. Those that are `given` are earlier or added results, which cost none of the budget."""

    ids: Ints
    states: NDArray[np.int8]
    are_given: Bools
    X: Floats
    outcome: Outcome

    def take(self, rows: Ints) -> "Entries":
        return Entries(
            self.ids[rows], self.states[rows], self.are_given[rows], self.X[rows], outcome_rows(self.outcome, rows)
        )


class _Table(NamedTuple):
    ids: Ints
    states: NDArray[np.int8]
    are_given: Bools
    X: Floats
    F: Floats
    G: Floats
    are_saved: Bools


class Ledger:
    """Rows stand in the order of their ids, and `record` is the only way to answer one.

    Attributes:
        n_asked, n_open, n_failed: Counts of the run's own evaluations, also of those that are forgotten.
        n_changes: It grows whenever a row changes.
        is_complete: Whether no row has been forgotten.
    """

    def __init__(self, problem: Problem) -> None:
        self.next_id, self.is_complete = 1, True
        self.n_rows = self.n_asked = self.n_open = self.n_failed = self.n_changes = 0
        self._widths = problem.n_var, problem.n_obj, problem.n_constr + problem.n_eq
        self.bytes_a_row = 8 * (sum(self._widths) + 2)
        self._table = self._blank(min(_SPARE_ROWS, _MOST_SPARE_BYTES // self.bytes_a_row))
        self._notes: tuple[dict[int, Any], ...] = {}, {}, {}  # Those of an `Outcome`, by id.

    @property
    def evaluations(self) -> int:
        return self.n_asked - self.n_open

    @property
    def has_extras(self) -> bool:
        return bool(self._notes[0])

    def issue(self, X: Floats) -> Ints:
        """Queue solutions, and give their ids."""
        ids = self._append(X)
        self.n_asked += len(X)
        self.n_open += len(X)
        return ids

    def record(self, ids: Ints, outcome: Outcome) -> int:
        """Answer open rows, and count the failures among them. If any id is refused, nothing changes."""
        table = self._table
        if (len(ids), *self._widths[1:]) != (*outcome.F.shape, outcome.G.shape[1]) or len(outcome.G) != len(ids):
            raise InputError(f"expected the outcome of {len(ids)} solutions, got objectives of shape {outcome.F.shape}")
        rows = self._rows(ids)
        n_failed = _fill(rows, outcome.F, outcome.G, table.states, table.F, table.G, table.are_saved)
        if n_failed < 0:
            self.require_open(ids)
        if outcome.extras or outcome.reasons or outcome.moved:
            for own, theirs in zip(self._notes, outcome.notes):
                own.update({int(ids[row]): note for row, note in theirs.items()})
        self.n_open -= len(ids)
        self.n_failed += n_failed
        self.n_changes += 1
        return n_failed

    def pass_over(self, n: int) -> None:
        """Count evaluations that succeeded, and whose rows would be forgotten at once."""
        self.next_id, self.n_asked = self.next_id + n, self.n_asked + n
        self.n_changes, self.is_complete = self.n_changes + 1, False

    def require_open(self, ids: Ints) -> None:
        """Refuse, by name, an id that is unknown, that has its answer, or that is there twice."""
        states, seen = self.states(ids), set()
        for own, state in zip(ids.tolist(), states.tolist()):
            if own in seen or state >= _DONE:
                fault = "is answered twice" if own in seen else "has been answered already"
                raise InputError(f"the evaluation with the id {own} {fault}")
            seen.add(own)

    def add(self, evaluations: Evaluations) -> Ints:
        """Take in results that the run did not ask for, and give their ids."""
        ids = self.issue(evaluations.X)
        self._table.are_given[self.n_rows - len(ids) : self.n_rows] = True
        n_failed = self.record(ids, evaluations.outcome)
        self.n_asked, self.n_failed = self.n_asked - len(ids), self.n_failed - n_failed
        return ids

    def correct(self, ids: Ints, outcome: Outcome) -> None:
        """Put other answers in the place of those that these rows have."""
        are_given = self._table.are_given[self._rows(ids)]
        if len(np.unique(ids)) < len(ids) or len(ids) != len(outcome.F) or (self.states(ids) < _DONE).any():
            raise InputError("a correction must give one answer for each of some finished evaluations")
        self.reopen(ids)
        self.record(ids, outcome)
        self.n_failed -= int(has_failed(outcome)[are_given].sum())

    def reopen(self, ids: Ints) -> None:
        """Queue finished rows again."""
        self.n_failed -= int(((self.states(ids) == _FAILED) & ~self._table.are_given[self._rows(ids)]).sum())
        self.n_open += len(ids)
        self.mark(ids, State.QUEUED)
        for notes in self._notes:
            for own in notes.keys() & ids.tolist():
                del notes[own]

    def withdraw(self, ids: Ints) -> None:
        """Take back open rows, as if they had never been asked for."""
        self._keep(np.flatnonzero(~np.isin(self.ids(), ids)))
        self.n_asked -= len(ids)
        self.n_open -= len(ids)

    def mark(self, ids: Ints, state: State) -> None:
        """Move open rows between `QUEUED` and `OUT`."""
        rows = self._rows(ids)
        self._table.states[rows], self._table.are_saved[rows] = state, False
        self.n_changes += bool(len(ids))

    def requeue(self) -> None:
        """Nobody is going to answer the rows that are out."""
        self.mark(self.ids(State.OUT), State.QUEUED)

    def keep_only(self, ids: Ints) -> None:
        """Forget the run's own finished rows, but for these."""
        table, n = self._table, self.n_rows
        is_kept = (table.states[:n] < _DONE) | table.are_given[:n]
        is_kept[self._rows(ids)] = True
        self.is_complete = False
        self._keep(np.flatnonzero(is_kept))

    def ids(self, *states: State, given: bool | None = None) -> Ints:
        """Those of the rows in any of these states, or of all. `given` narrows them to given rows, or to the others."""
        table, n = self._table, self.n_rows
        is_chosen = np.ones(n, dtype=bool) if given is None else table.are_given[:n] == given
        if states:
            is_chosen &= np.logical_or.reduce([table.states[:n] == int(state) for state in states])
        return table.ids[:n][is_chosen]

    def open_ids(self) -> Ints:
        return self.ids(State.QUEUED, State.OUT) if self.n_open else NO_IDS

    def finished_ids(self) -> Ints:
        return self.ids(State.DONE, State.FAILED)

    def states(self, ids: Ints) -> NDArray[np.int8]:
        return self._table.states[self._rows(ids)]

    def are_finished(self, ids: Ints) -> Bools:
        return self.states(ids) >= _DONE

    def asked(self, ids: Ints) -> Floats:
        """The solutions, as they were asked for."""
        return self._table.X.take(self._rows(ids), 0)

    def take(self, ids: Ints, X: Floats | None = None) -> Evaluations:
        """Finished rows, as they were evaluated. A caller that has `asked(ids)` at hand may give it as `X`."""
        table, rows = self._table, self._rows(ids)
        X, outcome = table.X.take(rows, 0) if X is None else X, Outcome(table.F.take(rows, 0), table.G.take(rows, 0))
        if any(self._notes):
            outcome.extras, outcome.reasons, moved = (renumbered(notes, ids) for notes in self._notes)
            for row, x in moved.items():
                X[row] = x
        return Evaluations(X, outcome)

    def entries(self, ids: Ints) -> Entries:
        """Rows as a checkpoint holds them."""
        table, rows = self._table, self._rows(ids)
        outcome = Outcome(table.F[rows], table.G[rows], *(renumbered(notes, ids) for notes in self._notes))
        is_open = table.states[rows] < _DONE
        outcome.F[is_open] = outcome.G[is_open] = np.nan
        return Entries(ids, table.states[rows], table.are_given[rows], table.X[rows], outcome)

    def unsaved_ids(self) -> Ints:
        return self._table.ids[: self.n_rows][~self._table.are_saved[: self.n_rows]]

    def mark_saved(self) -> None:
        self._table.are_saved[: self.n_rows] = True

    def state(self) -> dict[str, Any]:
        """All but the rows."""
        return {name: getattr(self, name) for name in ("next_id", "n_asked", "n_failed", "is_complete")}

    def restore(self, state: dict[str, Any], entries: Entries) -> None:
        """Begin again with these rows, which must stand in the order of their ids."""
        self.n_rows, ids, outcome = 0, entries.ids, entries.outcome
        self._keep(NO_IDS, len(ids))
        for column, values in zip(list[Any](self._table), (*entries[:4], outcome.F, outcome.G, True)):
            column[: len(ids)] = values
        self._notes = tuple({int(ids[row]): note for row, note in notes.items()} for notes in outcome.notes)
        self.n_rows, self.n_open = len(ids), int((entries.states < _DONE).sum())
        vars(self).update({name: state[name] for name in self.state()})

    def _rows(self, ids: Ints) -> Ints:
        rows = np.empty(len(ids), np.int64)
        if (place := _locate(ids, self._table.ids, self.n_rows, rows)) >= 0:
            is_forgotten = 0 < ids[place] < self.next_id and not self.is_complete
            fault = "has been answered already" if is_forgotten else "has not been asked for"
            raise InputError(f"the evaluation with the id {ids[place]} {fault}")
        return rows

    def _append(self, X: Floats) -> Ints:
        start, stop, ids = self.n_rows, self.n_rows + len(X), np.arange(self.next_id, self.next_id + len(X))
        if stop > len(self._table.ids):
            self._keep(np.arange(start), max(stop, 2 * start))
        self._table.ids[start:stop], self._table.X[start:stop] = ids, X
        self.next_id += len(X)
        self.n_rows = stop
        self.n_changes += 1
        return ids

    def _keep(self, rows: Ints, size: int | None = None) -> None:
        """The new table is made apart, so that an interrupt cannot leave a row's columns out of step."""
        table = self._blank(self.n_rows if size is None else size)
        for new, old in zip(list[Any](table), list[Any](self._table)):
            old.take(rows, 0, new[: len(rows)], "clip")
        notes = self._notes
        if len(rows) < self.n_rows and any(notes):
            ids = table.ids[: len(rows)].tolist()
            notes = tuple({own: by_id[own] for own in ids if own in by_id} for by_id in notes)
        self._table, self.n_rows, self._notes = table, len(rows), notes

    def _blank(self, size: int) -> _Table:
        X, F, G = (np.empty((size, width)) for width in self._widths)
        return _Table(
            np.empty(size, np.int64), np.zeros(size, np.int8), np.zeros(size, bool), X, F, G, np.zeros(size, bool)
        )


@inlined
def _locate(ids: Ints, known: Ints, n_known: int, rows: Ints) -> int:
    """Fills `rows` with where the ids stand among the first known ones. Gives the place of one that is not, or −1."""
    for k in range(len(ids)):
        low, high = 0, n_known
        if n_known and ids[k] <= known[n_known - 1]:  # The latest rows have no gaps between their ids.
            low = max(0, n_known - 1 - (known[n_known - 1] - max(ids[k], 0)))
            high = low if known[low] == ids[k] else high
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if known[middle] < ids[k] else (low, middle)
        if low == n_known or known[low] != ids[k]:
            return k
        rows[k] = low
    return -1


@inlined
def _fill(
    rows: Ints, F: Floats, G: Floats, states: NDArray[np.int8], all_F: Floats, all_G: Floats, are_saved: Bools
) -> int:
    """Counts the failures. If a row is finished or is there twice, it gives −1 and changes nothing."""
    for k in range(len(rows)):
        if states[rows[k]] >= _DONE:
            for earlier in range(k):
                states[rows[earlier]] -= _DONE
            return -1
        states[rows[k]] += _DONE
    n_failed = 0
    for k in range(len(rows)):
        row, is_failed = rows[k], False
        for m in range(F.shape[1]):
            all_F[row, m] = F[k, m]
            is_failed |= not abs(F[k, m]) < np.inf
        for m in range(G.shape[1]):
            all_G[row, m] = G[k, m]
            is_failed |= G[k, m] != G[k, m]
        states[row], are_saved[row] = _FAILED if is_failed else _DONE, False
        n_failed += is_failed
    return n_failed
