"""Evaluating solutions: here, in worker processes, or on a user's executor."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from functools import partial
from itertools import islice
from time import perf_counter
from typing import Any, Literal, get_args

import numpy as np

from moea.base.arrays import Floats, Ints, as_positive
from moea.base.errors import InputError, unknown
from moea.problems.adapters.call_folders import numbered
from moea.problems.adapters.external import External, notice_shared_folder
from moea.problems.adapters.function import FunctionProblem
from moea.problems.outcome import Outcome, SomeFailed, UnreadableAnswer
from moea.problems.problem import Problem
from moea.running.evaluating.cluster import ClusterExecutor, cluster_of
from moea.running.evaluating.packing import call_packed, packed
from moea.running.evaluating.signals import InterruptGuard, is_interrupt, is_terminated
from moea.running.evaluating.workers import ProcessPool, WorkerLost, count_workers

OnError = Literal["raise", "fail"]

# Some evaluations' ids, their outcome, and the seconds that it took in a worker.
Answers = tuple[Ints, Outcome, float | None]
# Gives up to so many further ids, with their solutions.
Source = Callable[[int], tuple[Ints, Floats]]

_SEQUENCES = (list, tuple)

# A wait with no limit would not see Ctrl-C or the end of the time.
_SECONDS_BETWEEN_LOOKS = 0.1
# Quick evaluations travel in groups, since a trip to a worker costs most of a millisecond.
_LEAST_SECONDS_A_TASK = 0.01
# Too many only lengthens its queue, where too few would leave workers idle.
_ASSUMED_WORKERS_OF_AN_EXECUTOR = 16


class EvaluationError(RuntimeError):
    """The problem's code raised an exception, or crashed.

    Args:
        message: What happened, and where.
        X: The solutions that it was working on, one in each row. They are kept as the attribute `X`.

    Attributes:
        result: The `Result` so far, with all that was evaluated before, if it came from `minimize`.
    """

    result: Any = None

    def __init__(self, message: str, X: Floats | None = None) -> None:
        super().__init__(message)
        self.X = X


class Evaluator:
    """Hands over outcomes as they finish. Quick ones are collected for about `patience` seconds first."""

    def __init__(
        self, problem: Problem, workers: Any, timeout: float | None, on_error: OnError, patience: float
    ) -> None:
        if on_error not in get_args(OnError):
            raise InputError(unknown("on_error setting", on_error, get_args(OnError)), ("on_error",))
        timeout = None if timeout is None else as_positive(timeout, "timeout")
        self._problem, self._on_error, self._patience, self._timeout = problem, on_error, patience, timeout
        self.n_workers = count_parallel(workers)
        self._cluster: ClusterExecutor | None = None
        self._own_pool: Executor | None = None
        self._submit: Callable[[Ints, Floats], Future[tuple[Outcome, float]]] | None = None
        self._seconds_a_row = self._first_call_at = np.inf
        self._busy_seconds, self._last_answer_at = 0.0, -np.inf
        # Where a failure is to be pinned on one solution, each must travel alone.
        self._travels_alone = not patience or timeout is not None or on_error == "fail" or isinstance(problem, External)

        if self.n_workers > 1:
            notice_shared_folder(problem)
        limits_itself = isinstance(problem, External)
        task = partial(_timed, on_error=on_error, timeout=timeout if limits_itself else None)
        if hasattr(workers, "submit"):
            is_threaded = isinstance(workers, ThreadPoolExecutor)
            call = (task, problem) if is_threaded else (call_packed, task, packed(problem, problem.name, True))
            self._cluster = cluster_of(workers, None if limits_itself else timeout)
            if timeout is not None and not limits_itself and not self._cluster:
                raise InputError("a timeout needs processes that the run may kill: give a number or a Dask client")
            self._submit = partial((self._cluster or workers).submit, *call)
            return
        if limits_itself:
            self._own_pool = ThreadPoolExecutor(self.n_workers)
            self._submit = partial(self._own_pool.submit, task, problem)
        elif self.n_workers > 1 or timeout is not None:
            self._own_pool = ProcessPool(self.n_workers, packed(problem, problem.name), timeout)
            self._submit = partial(self._own_pool.submit, task)

    @property
    def is_remote(self) -> bool:
        """Whether other threads or processes evaluate, so that a finished call may have to wait for a slow one."""
        return self._submit is not None

    @property
    def busy_share(self) -> float | None:
        """The share of their time that several workers have spent evaluating, from the start of the first call."""
        span = self._last_answer_at - self._first_call_at
        return min(1.0, self._busy_seconds / (self.n_workers * span)) if self.n_workers > 1 and span > 0 else None

    def close(self) -> None:
        """Stop the workers that this object started. A user's executor stays open."""
        if self._cluster:
            self._cluster.shutdown()
        if self._own_pool:
            self._own_pool.shutdown(wait=False, cancel_futures=True)
            if isinstance(self._problem, External):
                self._problem.abandon()

    def outcomes(self, ids: Ints, X: Floats, guard: InterruptGuard, is_ending: Callable[[], bool]) -> Iterable[Answers]:
        """The answers for X, in parts. Once the run `is_ending`, no further call is begun.

        What was finished before an exception or a Ctrl-C comes out before it.
        """
        if self._submit:
            return self._of_a_batch(ids, X, guard, is_ending)
        if not self._problem.vectorized:
            return self._one_by_one(ids, X, guard, is_ending)
        guard.is_open = True
        try:
            return ((ids, _attempt(self._problem, X, self._on_error), None),)
        finally:
            guard.is_open = False

    def overlapping(self, source: Source, guard: InterruptGuard, is_ending: Callable[[], bool]) -> Iterator[Answers]:
        """As `outcomes`, but each worker that is free gets a solution from `source`, until that has no more."""

        def calls(n_running: int) -> Iterator[tuple[Ints, Floats]]:
            n_free = ((self._cluster and self._cluster.n_threads) or self.n_workers) - n_running
            if n_free > 0:
                ids, X = source(n_free)
                yield from zip(ids[:, None], X[:, None])

        return self._elsewhere(calls, guard, is_ending)

    def _of_a_batch(
        self, ids: Ints, X: Floats, guard: InterruptGuard, is_ending: Callable[[], bool]
    ) -> Iterator[Answers]:
        began, groups = perf_counter(), self._groups(ids, X)
        # Our own workers get a call only once the last is saved. How many workers an executor has may change.
        room = self.n_workers if self._own_pool else len(X)
        yield from self._elsewhere(lambda n_running: islice(groups, room - n_running), guard, is_ending)
        self._seconds_a_row = (perf_counter() - began) * self.n_workers / len(X)

    def _one_by_one(
        self, ids: Ints, X: Floats, guard: InterruptGuard, is_ending: Callable[[], bool]
    ) -> Iterator[Answers]:
        calls, outcome = LocalCalls(self._problem, self._on_error, guard), self._problem.outputs.blank(len(X))
        while (start := calls.row) < len(X):
            try:
                calls.fill(X, outcome, start, len(X), perf_counter() + self._patience, True)
            except BaseException:
                if calls.row > start:
                    yield ids[start : calls.row], outcome.part(start, calls.row), None
                raise
            is_whole = calls.row - start == len(X)
            yield ids[start : calls.row], outcome if is_whole else outcome.part(start, calls.row), None
            if guard.is_pending or is_ending():
                return

    def _elsewhere(
        self,
        calls: Callable[[int], Iterable[tuple[Ints, Floats]]],
        guard: InterruptGuard,
        is_ending: Callable[[], bool],
    ) -> Iterator[Answers]:
        """`calls` is given the number that are running, and gives those to begin."""
        assert self._submit is not None
        errors: dict[int, BaseException] = {}
        running: dict[Future[tuple[Outcome, float]], tuple[Ints, Floats]] = {}
        is_draining = False
        try:
            while True:
                if not is_draining and (is_draining := bool(guard.is_pending or errors or is_ending())):
                    if self._cluster:
                        self._cluster.mark_running()
                    running = {future: task for future, task in running.items() if not future.cancel()}
                    _announce_waiting(sum(not future.done() for future in running), guard.is_pending)
                try:
                    for ids, X in () if is_draining else calls(len(running)):
                        try:
                            running[self._submit(ids, X)] = ids, X
                        except RuntimeError as error:  # It is broken, or has been shut down.
                            raise _executor_error(error, X) from None
                except Exception as error:  # Also after one in the algorithm, the calls under way are paid for.
                    errors[sys.maxsize] = error
                if not running:
                    break
                done = wait(running, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).done
                if is_terminated():  # No time is left to wait, and a call that has failed may have got the signal too.
                    running = {future: task for future, task in running.items() if _has_answered(future)}
                    done = set(running)
                # `wait` overlooks a future that an executor cancelled when it was shut down.
                for future in done or [future for future in running if future.cancelled()]:
                    ids, X = running.pop(future)
                    try:
                        outcome, seconds = self._outcome_of(future, X)
                    except BaseException as error:
                        errors[int(ids[0])] = error
                        continue
                    self._busy_seconds, self._last_answer_at = self._busy_seconds + seconds, perf_counter()
                    self._first_call_at = min(self._first_call_at, self._last_answer_at - seconds)
                    yield ids, outcome, seconds
        finally:
            for future in running:
                future.cancel()
        if errors:
            raise errors[min(errors)]

    def _outcome_of(self, future: Future[tuple[Outcome, float]], X: Floats) -> tuple[Outcome, float]:
        try:
            return future.result()
        except WorkerLost as error:
            failure = _failure(self._problem, X, error, "fail" if error.timed_out else self._on_error)
            return failure, self._timeout if self._timeout and error.timed_out else 0.0
        except (BrokenExecutor, CancelledError) as error:
            raise _executor_error(error, X) from error

    def _groups(self, ids: Ints, X: Floats) -> Iterator[tuple[Ints, Floats]]:
        """They shrink towards the end of the batch, so that the workers finish together."""
        share = -(-len(X) // self.n_workers)
        seconds = _LEAST_SECONDS_A_TASK, max(_LEAST_SECONDS_A_TASK, self._patience)
        least, most = (span / self._seconds_a_row for span in seconds)
        while len(X):
            if self._travels_alone:
                size = 1
            elif self._problem.vectorized:
                size = share
            else:
                size = max(1, int(min(share, most, max(least, len(X) / (2 * self.n_workers)))))
            yield ids[:size], X[:size]
            ids, X = ids[size:], X[size:]


class LocalCalls:
    """Calls a problem in this thread.

    Attributes:
        row: The first row that the last `fill` has not answered, also if it ended with an exception.
    """

    def __init__(self, problem: Problem, on_error: OnError, guard: InterruptGuard) -> None:
        self._problem, self._on_error, self._guard, self.row = problem, on_error, guard, 0
        self._function = problem.function if isinstance(problem, FunctionProblem) else None
        self._n_plain = -1 if problem.n_constr + problem.n_eq else problem.n_obj
        self._F: Floats | None = None
        self._cells: Any = None

    def fill(self, X: Floats, outcome: Outcome, start: int, stop: int, due: float, ends_on_error: bool) -> None:
        """Answer these rows of X in the same rows of `outcome`. No further call begins after the time `due`.

        With `ends_on_error` none begins after an exception that counts as a failure, so that the run hears of it.
        """
        problem: Any = self._problem
        guard, function, self.row = self._guard, self._function, start
        try:
            if problem.vectorized:
                guard.is_open = True
                part = _attempt(problem, X[start:stop], self._on_error)
                guard.is_open = False
                outcome.put(start, part)
                self.row = stop
                return
            if outcome.F is not self._F:
                self._F, self._cells = outcome.F, outcome.F.reshape(-1).data
            put_row, rows, cells, n_plain = problem.outputs.put_row, X[start:stop], self._cells, self._n_plain
            arguments = rows[:, None] if not function else problem.decode(rows) if problem.variables else rows.copy()
            for row, argument in zip(range(start, stop), arguments):
                try:
                    guard.is_open = True
                    answer = function(argument) if function else problem.outcome(argument)
                    guard.is_open = False
                    # The commonest answer is stored here, since the general reader would take a third of a microsecond.
                    if type(answer) in _SEQUENCES and len(answer) == n_plain:
                        place = row * n_plain
                        for value in answer:
                            if not isinstance(value, float):
                                put_row(outcome, row, answer)
                                break
                            cells[place] = value
                            place += 1
                    else:
                        put_row(outcome, row, answer) if function else outcome.put(row, answer)
                except Exception as error:
                    guard.is_open, due = False, 0.0 if ends_on_error else due
                    outcome.put(row, _failure(problem, X[row : row + 1], error, self._on_error))
                self.row = row + 1
                if guard.is_pending or perf_counter() > due:
                    return
        finally:
            guard.is_open = False


def count_parallel(workers: Any) -> int:
    """How many solutions these workers evaluate at once."""
    if hasattr(workers, "nthreads"):  # A Dask client, whose workers may be yet to come.
        return sum(workers.nthreads().values()) or _ASSUMED_WORKERS_OF_AN_EXECUTOR
    if hasattr(workers, "submit"):
        return int(getattr(workers, "_max_workers", None) or _ASSUMED_WORKERS_OF_AN_EXECUTOR)
    return 1 if workers == 1 else count_workers(workers)


def _executor_error(error: Exception, X: Floats) -> EvaluationError:
    """A crash fails every call on such an executor, so no solution can be blamed and counted as failed."""
    return EvaluationError(
        f"the executor that was given as workers can run no more calls ({type(error).__name__}: {error}). "
        "An evaluation may have crashed its process. Any checkpoint holds the finished evaluations. With workers as a "
        "number, a crashed process is replaced, and on_error='fail' counts the crash as one failed solution.",
        X.copy(),
    )


def _announce_waiting(n_calls: int, was_interrupted: bool) -> None:
    if n_calls and not is_terminated():
        logging.getLogger("moea").log(
            logging.WARNING if was_interrupted else logging.INFO,
            f"Waiting for the {n_calls} evaluations that are under way, so that they are not lost. "
            f"Press Ctrl-C {'again' if was_interrupted else 'twice'} to stop at once.",
        )


def _has_answered(future: Future[tuple[Outcome, float]]) -> bool:
    is_sound = future.done() and not future.cancelled() and not future.exception()
    return is_sound and bool(np.isfinite(future.result()[0].F).all())


def _timed(problem: Problem, ids: Ints, X: Floats, on_error: OnError, timeout: float | None) -> tuple[Outcome, float]:
    began = perf_counter()
    with numbered(int(ids[0])):  # An external program's calls travel alone.
        return _attempt(problem, X, on_error, timeout), perf_counter() - began


def _attempt(problem: Problem, X: Floats, on_error: OnError, timeout: float | None = None) -> Outcome:
    if not problem.vectorized and len(X) > 1:
        return Outcome.join([_attempt(problem, X[row : row + 1], on_error, timeout) for row in range(len(X))])
    try:
        return problem.outcome(X, timeout) if timeout and isinstance(problem, External) else problem.outcome(X)
    except SomeFailed as some:
        for row, error in some.errors.items():
            some.outcome.put(row, _failure(problem, X[row : row + 1], error, on_error))
        return some.outcome
    except Exception as error:
        return _failure(problem, X, error, on_error)


def _failure(problem: Problem, X: Floats, error: Exception, on_error: OnError) -> Outcome:
    is_unreadable = isinstance(error, UnreadableAnswer)
    if (isinstance(error, InputError) and not is_unreadable) or is_interrupt(error):
        raise error
    reason = str(error) if isinstance(error, WorkerLost) or is_unreadable else f"{type(error).__name__}: {error}"
    if on_error == "fail":
        return problem.outputs.failure(len(X), reason)
    if len(X) > 1:
        where = f"on this batch of {len(X)} solutions:\n{X}\n"
    else:
        where = f"at x = {problem.decode(X)[0] if problem.variables else X[0].tolist()}. "
    advice = "To count such solutions as failed and go on, set on_error to 'fail'."
    if is_unreadable:
        raise UnreadableAnswer(f"{reason}. It came {where}{advice}") from None
    raise EvaluationError(f"{problem.name} failed ({reason}) {where}{advice}", X.copy()) from error
