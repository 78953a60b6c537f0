"""Going on from a checkpoint. The generation runs again, and no stored evaluation is lost if it takes another path."""

import logging
import zlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.problems.outcome import Outcome
from moea.running.loop.search import Search
from moea.running.loop.stopping import Position
from moea.running.records.archive import Evaluations, outcome_rows
from moea.running.records.history import History
from moea.running.records.ledger import is_among
from moea.running.storing.checkpoint import Saved, Unplaced
from moea.running.storing.state import UnknownClass, restore, stored_members

_log = logging.getLogger("moea")

# Two solutions are the same to rounding if they differ by less than these shares of their values and of the ranges.
_OF_VALUE, _OF_RANGE = 1e-8, 1e-12
_SET_BY_THE_RUN = ("max_evaluations", "max_seconds", "parallel_evaluations")


class _Rows:
    """The rows of the stored generation: those with an outcome, and those that must still get one."""

    def __init__(self, saved: Saved, nothing: Evaluations) -> None:
        self.X = np.concatenate([nothing.X, *saved.batches])
        self.done, finished = saved.finished()
        self.evaluations = finished or nothing
        self.promised = np.array(saved.status.get("promised", []), dtype=np.int64)
        self.owed = self.promised
        if saved.state.get("is_absorbing") and saved.batches:
            self.owed = np.union1d(self.owed, np.setdiff1d(np.arange(len(saved.batches[0])), self.done))

    def reopen_failures(self) -> None:
        failed = self.evaluations.failed
        self.owed = np.union1d(self.owed, self.done[failed])
        self.done, self.evaluations = self.done[~failed], self.evaluations.take(np.flatnonzero(~failed))

    @property
    def needed(self) -> Ints:
        return np.union1d(self.done, self.owed)

    def answers_in(self, start: int, stop: int) -> tuple[Ints, Outcome]:
        chosen = np.arange(*np.searchsorted(self.done, [start, stop]))
        return self.done[chosen] - start, outcome_rows(self.evaluations.outcome, chosen)


def resume(new_search: Callable[[], Search], saved: Saved, retry_failed: bool) -> Search:
    """A search that stands where the saved one stood. `new_search` makes one that has not begun."""
    search = new_search()
    rows, name = _Rows(saved, Evaluations.none(search.stepper.form.problem)), type(search.algorithm).__name__
    spent, generations = saved.state["counters"][:2]
    spent += len(rows.done) + len(rows.promised) + sum(len(told.outcome.F) for told in saved.unplaced or ())
    search.stopping.budget.require(spent, generations + (spent > saved.state["counters"][0]))
    retried = rows.X[:0]
    if retry_failed:
        rows.reopen_failures()
        saved, retried = _without_earlier_failures(saved, retried)

    is_whole = True
    try:
        _restore(search, saved)
        if not len(retried) and _replayed(search, saved, rows):
            return search
    except (UnknownClass, AttributeError) as error:
        if search.position.generations != generations or not generations:
            raise
        is_whole = False
        _log.warning(f"{name} cannot go on from its stored state ({error}), so it starts again from its last members.")
    if is_whole and not retry_failed:
        _log.warning(
            f"{name} asks for other solutions than when the checkpoint was saved, so the run has left its earlier "
            f"path. Another processor, an upgrade or an edit can cause this. The {len(rows.done)} stored evaluations "
            "of this generation are taken in, and none is repeated."
        )
    search = new_search()
    _restore(search, saved if is_whole else _with_members_only(saved, search))
    _absorb(search, rows, retried)
    return search


def _restore(search: Search, saved: Saved) -> None:
    state, algorithm, ledger = saved.state, search.algorithm, search.ledger
    search.position = Position(*state["counters"])
    search.began -= saved.status["seconds"]
    search.recorder.history = History(saved.history.head(len(saved.history)))
    search.stepper.form.set_minima(state["minima"].copy())
    if search.stopping.stall:
        vars(search.stopping.stall).update(state["stall"])
    ledger.restore(saved.archived, saved.failed, saved.seen)
    if search.checkpoint:
        search.checkpoint.go_on_from(saved, ledger)
    ledger.extras = {bytes.fromhex(digest): extra for digest, extra in state.get("extras", ())}
    if "carried" in state:
        search.notes["carried"] = state["carried"]
        ledger.know(Evaluations.from_stored(state["carried"]))
    algorithm.rng.bit_generator.state = state["rng"]
    given = {name: getattr(algorithm, name) for name in _SET_BY_THE_RUN}
    restore(algorithm, state["algorithm"])
    vars(algorithm).update(given)
    search.recorder.attach(algorithm)
    if saved.unplaced is not None and hasattr(algorithm, "upgrade_state"):
        algorithm.upgrade_state()


def _replayed(search: Search, saved: Saved, rows: _Rows) -> bool:
    """Give the algorithm the stored answers for as long as it asks for the stored solutions. Tells if it always did."""
    position, budget = search.position, search.stopping.budget
    if not len(rows.needed) and not saved.unplaced and budget.share(position.evaluations, position.generations, 0) >= 1:
        search.stopped_by = "evaluations" if position.evaluations >= budget.evaluations else "generations"
        search.begin_generation()
        search.finish()
        return True
    generation, callback, search.on_generation = position.generations, search.on_generation, None
    if saved.state.get("is_absorbing") and saved.batches:
        search.start_by_absorbing(saved.batches[0].copy())
    else:
        search.start()
    # The callback has seen the end of this generation, unless it ended the run there and may now decide otherwise.
    last_callback = callback if saved.status["stopped_by"] in (None, "callback") else None
    if saved.unplaced is not None:
        _replay_version_1(search, saved.unplaced, saved.status["was_asked"], last_callback)

    start, needed = 0, rows.needed
    for number, X in enumerate(saved.batches):
        stop = start + len(X)
        if not len(own := needed[(start <= needed) & (needed < stop)] - start):
            break
        if position.generations != generation or not _takes_the_place_of(search, X, own):
            return False
        if len((answers := rows.answers_in(start, stop))[0]):
            search.fill(*answers)
        is_last = needed[-1] < stop
        if is_last and len(rows.promised):
            search.promised = rows.promised - start
        if not is_last and (number >= len(saved.progress) or search.request is None or search.request.n_pending):
            return False
        if is_last:
            _advance_at_the_end(search, last_callback)
        else:
            search.advance(saved.progress[number])
        start = stop
    search.on_generation = callback
    return True


def _advance_at_the_end(search: Search, callback: Callable[[], bool] | None) -> None:
    """Nothing stored depends on the last progress, so today's budget decides it, and whether the run goes on."""
    search.on_generation = callback
    if search.seconds >= search.stopping.budget.seconds and search.promised is None:
        search.stopped_by = search.stopped_by or "seconds"
    search.advance()


def _takes_the_place_of(search: Search, stored: Floats, rows: Ints) -> bool:
    """If these rows of the batch in hand are the stored ones to rounding, make them exactly those."""
    request, problem = search.request, search.stepper.form.problem
    if request is None or request.X.shape != stored.shape or not np.isin(rows, request.pending_rows()).all():
        return False
    tolerance = _OF_VALUE * np.abs(stored[rows]) + _OF_RANGE * (problem.upper - problem.lower)
    is_close: Bools = np.abs(request.X[rows] - stored[rows]) <= tolerance
    if is_close.all():
        request.X[rows] = stored[rows]
    return bool(is_close.all())


def _replay_version_1(
    search: Search, unplaced: list[Unplaced], was_asked: bool, last_callback: Callable[[], bool] | None
) -> None:
    for number, (checksum, outcome, progress) in enumerate(unplaced):
        if search.request is None or zlib.crc32(search.pending()[: len(outcome.F)].tobytes()) != checksum:
            n_lost = sum(len(told.outcome.F) for told in unplaced[number:])
            _log.warning(
                "This checkpoint is from version 0.1, which did not store the solutions of its last generation, and "
                "they come out differently here. The run goes on from that generation, and "
                f"repeats {n_lost} evaluations."
            )
            return
        search.fill(search.request.pending_rows()[: len(outcome.F)], outcome)
        is_last = number == len(unplaced) - 1 and not was_asked
        if is_last:
            _advance_at_the_end(search, last_callback)
        else:
            search.advance(progress)
    if was_asked and search.request:
        search.promise()


def _absorb(search: Search, rows: _Rows, retried: Floats) -> None:
    needed = rows.needed
    if not len(needed) and not len(retried):
        return search.start()
    search.start_by_absorbing(np.concatenate([rows.X[needed], retried]))
    if len(rows.done):
        search.fill(np.searchsorted(needed, rows.done), rows.evaluations.outcome)
    search.promised = np.searchsorted(needed, rows.promised) if len(rows.promised) else None
    return search.advance()


def _without_earlier_failures(saved: Saved, nothing: Floats) -> tuple[Saved, Floats]:
    """The checkpoint as if the failed solutions of earlier generations had not been evaluated; and those solutions."""
    X = np.concatenate([nothing, *saved.failed])
    if not len(X):
        return saved, X
    evaluations, generations, failures, n_idle = saved.state["counters"]
    state = saved.state | {"counters": [evaluations - len(X), generations, failures - len(X), n_idle]}
    archived = []
    for part in saved.archived:
        failed = np.flatnonzero(part.failed)
        archived.append(part.take(np.setdiff1d(np.arange(len(part.X)), failed[is_among(part.X[failed], X)])))
    return replace(saved, state=state, archived=archived, failed=[], stamp=None), X


def _with_members_only(saved: Saved, search: Search) -> Saved:
    """The checkpoint with an algorithm that has not started, and with its last members as earlier results."""
    form, members = search.stepper.form, stored_members(saved.state["algorithm"])
    outcome = Outcome(members.F * form.signs, form.problem.from_inequalities(members.G))
    carried = Evaluations(members.X, outcome).stored()
    return replace(
        saved, state=saved.state | {"algorithm": {}, "minima": form.minima, "carried": carried}, unplaced=None
    )
