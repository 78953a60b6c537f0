"""Going on from a checkpoint. Its generation runs again, and no evaluation is lost if that takes another path."""

import logging
from collections.abc import Callable

import numpy as np

from moea.base.arrays import Ints
from moea.problems.outcome import Outcome
from moea.running.loop.search import Search
from moea.running.records.archive import Evaluations
from moea.running.records.history import History
from moea.running.records.ledger import NO_IDS, State
from moea.running.records.repeats import is_among
from moea.running.storing.problem_data import assigned_names
from moea.running.storing.saved import VERSION, Saved
from moea.running.storing.state import UnknownClass, stored_members

_log = logging.getLogger("moea")

# Two solutions are the same to rounding if they differ by less than these shares of their values and of the ranges.
_OF_VALUE, _OF_RANGE = 1e-8, 1e-12


class _OtherPath(Exception):
    """The algorithm does not ask for what it asked for before."""


def resume(new_search: Callable[[], Search], saved: Saved, retry_failed: bool) -> Search:
    """A search that stands where the saved one stood. `new_search` makes one that has not begun."""
    search = _with_ledger(new_search(), saved, retry_failed)
    name = type(search.algorithm).__name__
    if saved.state is not None:
        try:
            try:
                _replay(_with_state(search, saved), saved)
            except _OtherPath:
                search = _with_state(_with_ledger(new_search(), saved, retry_failed, is_replayed=False), saved)
                n_stored = int((search.ledger.finished_ids() >= search.first_id).sum())
                _make_late(search, (ids := search.ledger.ids())[ids >= search.first_id])
                search.rest()
                _go_on(search)
                _log.warning(
                    f"{name} asks for other solutions than when the checkpoint was saved, so the run has left its "
                    f"earlier path. Another processor, an upgrade or an edit can cause this. The {n_stored} stored "
                    "evaluations of this generation are taken in, and none is repeated."
                )
            return search
        except (UnknownClass, AttributeError) as error:
            # State that is missing is an attribute which the class sets somewhere. Any other is a fault in its code.
            if isinstance(error, AttributeError) and error.name not in assigned_names(type(error.obj)):
                raise
            cause = error
        search = _with_ledger(new_search(), saved, retry_failed, is_replayed=False)
        search.stopping.restore(saved.state["stopping"])
        search.repeats.restore({"known": NO_IDS}, saved.seen)
        _add_members(search, saved)
    search.start_again()
    _go_on(search)
    if saved.state is not None:
        _log.warning(f"{name} cannot go on from its stored state ({cause}), so it starts again from its last members.")
    return search


def _with_ledger(search: Search, saved: Saved, retry_failed: bool, is_replayed: bool = True) -> Search:
    ledger, budget = search.ledger, search.stopping.budget
    ledger.restore(saved.status["ledger"], saved.entries)
    spent = ledger.evaluations + len(ledger.ids(State.OUT)) + saved.status.get("unplaced", [0])[0]
    is_begun = any(map(len, saved.course.ids)) or "unplaced" in saved.status
    budget.require(spent, len(saved.history) + is_begun)
    if not is_replayed:  # Nobody waits for these, and the algorithm no longer wants them.
        ledger.withdraw(np.intersect1d(ledger.ids(State.QUEUED), np.concatenate([NO_IDS, *saved.course.ids])))
    if retry_failed:
        ledger.reopen(ledger.ids(State.FAILED, given=False))
    search.began -= saved.status["seconds"]
    search.busy_seconds = saved.status["busy_seconds"]
    search.recorder.history = History(saved.history.head(len(saved.history)))
    return search


def _with_state(search: Search, saved: Saved) -> Search:
    assert saved.state is not None
    search.restore(saved.state, saved.seen)
    if saved.version < VERSION and hasattr(search.algorithm, "upgrade_state"):
        search.algorithm.upgrade_state()
    ids, is_open = search.ledger.ids(), ~search.ledger.are_finished(search.ledger.ids())
    others = np.setdiff1d(ids[is_open | (ids >= search.first_id)], np.concatenate([NO_IDS, *saved.course.ids]))
    _make_late(search, others)
    return search


def _make_late(search: Search, ids: Ints) -> None:
    """No replay will ask for these, so the stored state may not know that they have been asked for."""
    search.late = np.union1d(search.late, ids)
    if search.repeats.skips:
        search.repeats.note(search.ledger.asked(np.intersect1d(ids, search.ledger.ids(given=False))))


def _go_on(search: Search, is_called_off: bool = False) -> None:
    """Today's limits decide whether the run goes on."""
    if search.batch:
        search.stopping.review(search.ledger.evaluations, search.seconds)
    else:
        search.stopping.between_generations(search.ledger.evaluations, search.seconds, is_called_off)
    search.advance()


def _replay(search: Search, saved: Saved) -> None:
    """Give the algorithm the stored answers, for as long as it asks for the stored solutions."""
    ids, missed = (np.concatenate([NO_IDS, *parts]) for parts in (saved.course.ids, saved.course.missed))
    if not len(ids) and not saved.replay:
        if not search.stepper.form.has_seen_any:  # They are yet to be taken in, even if the budget is spent.
            search.late = np.union1d(search.late, search.repeats.known)
        search.rest()
        return _go_on(search, saved.status["stopped_by"] == "callback" and search.is_called_off())
    # The callback has seen the end of this generation, unless it ended the run there and may now decide otherwise.
    callback, search.on_generation = search.on_generation, None if saved.replay else _leave_the_path
    search.begin_as_stored()
    if saved.replay:
        saved.replay(search)
    closings = iter(saved.course.progress)
    while len(ids):
        batch, progress = _adopt(search, ids), next(closings, None)
        ids, is_open = ids[len(batch) :], ~search.ledger.are_finished(batch)
        if not len(ids):
            search.on_generation = callback if saved.status["stopped_by"] in (None, "callback") else None
        elif progress is None:
            raise _OtherPath
        if len(ids) or (progress is not None and np.isin(batch, missed).any()):
            search.hand_over(progress, batch[is_open | np.isin(batch, missed)])
        elif (
            progress is not None
            and not is_open.any()
            and search.ledger.evaluations < search.stopping.budget.evaluations
        ):
            search.hand_over(progress)
    if search.ended_after is None:
        _go_on(search)
    search.on_generation = callback


def _adopt(search: Search, ids: Ints) -> Ints:
    """If the batch in hand begins with the next stored rows, to rounding, make it exactly those. Gives their ids."""
    batch, problem = search.batch, search.stepper.form.problem
    if batch is None or not np.isin(ids := ids[: len(batch.unissued)], search.ledger.ids()).all():
        raise _OtherPath
    rows, stored = batch.unissued[: len(ids)], search.ledger.asked(ids)
    if (
        np.abs(batch.X[rows] - stored) > _OF_VALUE * np.abs(stored) + _OF_RANGE * (problem.upper - problem.lower)
    ).any():
        raise _OtherPath
    batch.X[rows] = stored
    search.adopt(ids)
    return ids


def _leave_the_path() -> bool:
    raise _OtherPath


def _add_members(search: Search, saved: Saved) -> None:
    """The last members become results that the ledger holds, if it has forgotten them."""
    assert saved.state is not None
    form, ledger, members = search.stepper.form, search.ledger, stored_members(saved.state["algorithm"])
    members = members[~is_among(members.X, ledger.take(ledger.finished_ids()).X)]
    ledger.add(Evaluations(members.X, Outcome(members.F * form.signs, form.problem.from_inequalities(members.G))))
