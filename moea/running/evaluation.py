"""Evaluating a batch: here, in worker processes, or on a user's executor."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from time import perf_counter
from typing import Any, Literal, get_args

import numpy as np

from moea.base.arrays import Floats, as_positive
from moea.base.errors import InputError, unknown
from moea.problems.adapters.external import External
from moea.problems.adapters.function import FunctionProblem
from moea.problems.outcome import Outcome
from moea.problems.problem import Problem
from moea.running.interrupts import is_interrupt
from moea.running.workers import ProcessPool, WorkerLost, call_packed, count_workers, packed

OnError = Literal["raise", "fail"]

# A slow batch is handed over in parts this often, so that a checkpoint can hold them.
_SECONDS_A_PART = 1.0
# Quick evaluations travel in groups, since a trip to a worker costs most of a millisecond.
_LEAST_SECONDS_A_TASK, _MOST_SECONDS_A_TASK = 0.01, 0.25
_TASKS_A_BATCH_ON_AN_EXECUTOR = 16


class EvaluationError(RuntimeError):
    """The problem's code raised an exception, or crashed. `X` holds the solutions that it was working on."""

    def __init__(self, message: str, X: Floats | None = None) -> None:
        super().__init__(message)
        self.X = X


class Evaluator:
    def __init__(self, problem: Problem, workers: Any, timeout: float | None, on_error: OnError) -> None:
        if on_error not in get_args(OnError):
            raise InputError(unknown("on_error setting", on_error, get_args(OnError)), ("on_error",))
        timeout = None if timeout is None else as_positive(timeout, "timeout")
        self._problem, self._on_error = problem, on_error
        self._own_pool: Executor | None = None
        self._submit: Callable[[Floats], Future[Outcome]] | None = None
        self._seconds_a_row = np.inf
        # Where a failure is to be pinned on one solution, each must travel alone.
        self._travels_alone = timeout is not None or on_error == "fail" or isinstance(problem, External)

        limits_itself = isinstance(problem, External)
        task = partial(_attempt, on_error=on_error, timeout=timeout if limits_itself else None)
        if hasattr(workers, "submit"):
            if timeout is not None and not limits_itself:
                raise InputError("a timeout needs processes that the run may kill: give workers as a number")
            executor = workers.get_executor(pure=False) if hasattr(workers, "get_executor") else workers
            self.n_workers = _TASKS_A_BATCH_ON_AN_EXECUTOR
            if isinstance(executor, ThreadPoolExecutor):
                self._submit = partial(executor.submit, task, problem)
            else:
                self._submit = partial(executor.submit, call_packed, task, packed(problem, problem.name))
            return
        self.n_workers = 1 if workers == 1 else count_workers(workers)
        if limits_itself:
            self._own_pool = ThreadPoolExecutor(self.n_workers)
            self._submit = partial(self._own_pool.submit, task, problem)
        elif self.n_workers > 1 or timeout is not None:
            self._own_pool = ProcessPool(self.n_workers, packed(problem, problem.name), timeout)
            self._submit = partial(self._own_pool.submit, task)

    def close(self) -> None:
        if self._own_pool:
            self._own_pool.shutdown(wait=False, cancel_futures=True)
            if isinstance(self._problem, External):
                self._problem.abandon()

    def outcomes(self, X: Floats) -> Iterator[Outcome] | tuple[Outcome]:
        """The outcomes of consecutive parts of X. What was finished before an exception comes out before it."""
        if self._submit:
            return self._elsewhere(X, self._submit)
        return self._one_by_one(X) if not self._problem.vectorized else (_attempt(self._problem, X, self._on_error),)

    def _one_by_one(self, X: Floats) -> Iterator[Outcome]:
        problem = self._problem
        outcome, start, due = problem.outputs.blank(len(X)), 0, perf_counter() + _SECONDS_A_PART
        function, arguments = (
            (problem.function, problem.arguments(X)) if isinstance(problem, FunctionProblem) else (None, [])
        )
        put_row = problem.outputs.put_row
        for row in range(len(X)):
            try:
                try:
                    if function:
                        put_row(outcome, row, function(arguments[row]))
                    else:
                        outcome.put(row, problem.outcome(X[row : row + 1]))
                except Exception as error:
                    outcome.put(row, _failure(problem, X[row : row + 1], error, self._on_error))
            except BaseException:
                if row > start:
                    yield outcome.part(start, row)
                raise
            if perf_counter() > due or row == len(X) - 1:
                yield outcome.part(start, row + 1)
                start, due = row + 1, perf_counter() + _SECONDS_A_PART

    def _elsewhere(self, X: Floats, submit: Callable[[Floats], Future[Outcome]]) -> Iterator[Outcome]:
        began = perf_counter()
        tasks = [(rows, submit(rows)) for rows in self._groups(X)]
        try:
            for rows, future in tasks:
                try:
                    outcome = future.result()
                except WorkerLost as error:
                    outcome = _failure(self._problem, rows, error, "fail" if error.timed_out else self._on_error)
                yield outcome
        finally:
            for _, future in tasks:
                future.cancel()
        self._seconds_a_row = (perf_counter() - began) * self.n_workers / len(X)

    def _groups(self, X: Floats) -> Iterator[Floats]:
        """They shrink towards the end of the batch, so that the workers finish together."""
        share = -(-len(X) // self.n_workers)
        least, most = (seconds / self._seconds_a_row for seconds in (_LEAST_SECONDS_A_TASK, _MOST_SECONDS_A_TASK))
        while len(X):
            if self._travels_alone:
                size = 1
            elif self._problem.vectorized:
                size = share
            else:
                size = max(1, int(min(share, most, max(least, len(X) / (2 * self.n_workers)))))
            yield X[:size]
            X = X[size:]


def _attempt(problem: Problem, X: Floats, on_error: OnError, timeout: float | None = None) -> Outcome:
    if not problem.vectorized and len(X) > 1:
        return Outcome.join([_attempt(problem, X[row : row + 1], on_error, timeout) for row in range(len(X))])
    try:
        return problem.outcome(X, timeout) if timeout and isinstance(problem, External) else problem.outcome(X)
    except Exception as error:
        return _failure(problem, X, error, on_error)


def _failure(problem: Problem, X: Floats, error: Exception, on_error: OnError) -> Outcome:
    if isinstance(error, InputError) or is_interrupt(error):
        raise error
    reason = str(error) if isinstance(error, WorkerLost) else f"{type(error).__name__}: {error}"
    if on_error == "fail":
        return problem.outputs.failure(len(X), reason)
    if len(X) > 1:
        where = f"on this batch of {len(X)} solutions:\n{X}\n"
    else:
        where = f"at x = {problem.decode(X)[0] if problem.variables else X[0].tolist()}. "
    advice = "To count such solutions as failed and go on, set on_error to 'fail'."
    raise EvaluationError(f"{problem.name} failed ({reason}) {where}{advice}", X.copy()) from error
