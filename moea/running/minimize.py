"""`minimize`: a whole run in one call."""

import logging
import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from moea.base.arrays import Floats
from moea.core.algorithm import Algorithm
from moea.problems.problem import Problem
from moea.running.evaluating.evaluator import Evaluator, OnError, count_parallel
from moea.running.evaluating.signals import InterruptGuard, is_interrupt
from moea.running.progress import progress_bar
from moea.running.records.archive import Keep
from moea.running.results.result import Result
from moea.running.results.starting_points import Evaluated, Initial
from moea.running.run import Run
from moea.running.storing.checkpoint import COSTLY_SECONDS

_log = logging.getLogger("moea")

# How long quick evaluations of single solutions may go on before the run looks at its clock and its progress bar.
_SECONDS_BETWEEN_REPORTS = 0.2


def minimize(
    problem: Problem,
    algorithm: Algorithm | None = None,
    *,
    evaluations: int | None = None,
    generations: int | None = None,
    seconds: float | None = None,
    stall: int | None = None,
    stall_tolerance: float = 1e-3,
    failures_in_a_row: int | None = None,
    seed: int | None = None,
    callback: Callable[[Run], Any] | None = None,
    initial: Initial | None = None,
    evaluated: Evaluated | None = None,
    skip_repeats: bool = False,
    archive: Keep | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    retry_failed: bool = False,
    track: Mapping[str, Callable[[Floats], float]] | None = None,
    sort_stats: bool = False,
    workers: int | Executor = 1,
    timeout: float | None = None,
    on_error: OnError = "raise",
    progress: bool = False,
) -> Result:
    """Run an algorithm on a problem until a budget is spent. Ctrl-C saves the checkpoint and returns the best so far.

    Args:
        problem: What to optimise.
        algorithm: How to optimise it. By default `Auto` chooses.
        evaluations: The most evaluations.
        generations: The most generations, the first population included.
        seconds: The most seconds. The first of these three budgets that is reached ends the run.
        stall: End once the front has gained less than `stall_tolerance` in each of two spans of this many generations.
        stall_tolerance: The gain, as a share of the front's range, that counts as none.
        failures_in_a_row: End after this many failed evaluations in a row. By default the run ends only if its first
            20 calls all raise the same exception or exit in the same way.
        seed: Fixes the run. Without one, one is drawn, and the result reports it.
        callback: Called with the `Run` after each generation. Returning True ends the run.
        initial: Solutions to start from, which are then evaluated: rows, dicts by name, a DataFrame or a table's path.
        evaluated: Earlier results, which are never evaluated again and cost none of the budget: a `Result`, an
            `Archive`, (X, F), (X, F, G), a DataFrame, or the path of a table, a result or a checkpoint.
        skip_repeats: Never evaluate a decision vector twice.
        archive: Keep "all" evaluations, or the "front" of them all, in `result.archive`.
        checkpoint: A file to save to as the run goes. If it exists, the run goes on from it.
        retry_failed: Evaluate the failed solutions of that checkpoint again. They count against the budget once.
        track: Functions of the current front, by name, whose values the history records in each generation.
        sort_stats: Record the time and the comparisons that sorting takes in each generation.
        workers: A number of processes (−1 for every core), any `concurrent.futures` executor, or a Dask client.
        timeout: The seconds after which one evaluation is killed and counts as failed.
        on_error: Whether an exception in the problem's code should "raise" or count as a "fail".
        progress: Show a progress bar.

    Returns:
        The front that was found, the last population and the history.

    Examples:
        >>> result = minimize(moea.problems.ZDT1(), moea.NSGA2(), evaluations=1000, seed=1)
        >>> result.evaluations, result.stopped_by
        (1000, 'evaluations')
    """
    run = Run(
        problem,
        algorithm,
        evaluations=evaluations,
        generations=generations,
        seconds=seconds,
        stall=stall,
        stall_tolerance=stall_tolerance,
        failures_in_a_row=failures_in_a_row,
        seed=seed,
        callback=callback,
        initial=initial,
        evaluated=evaluated,
        skip_repeats=skip_repeats,
        archive=archive,
        checkpoint=checkpoint,
        retry_failed=retry_failed,
        track=track,
        sort_stats=sort_stats,
        parallel_evaluations=(n_parallel := count_parallel(workers)),
    )
    if n_parallel > 1 and algorithm and algorithm.batch_variant:
        name, variant = type(algorithm).__name__, algorithm.batch_variant
        _log.warning(f"{name} evaluates one child at a time, so the workers will idle. Use {variant} instead.")
    patience = 0 if failures_in_a_row else COSTLY_SECONDS if checkpoint is not None else _SECONDS_BETWEEN_REPORTS
    evaluator = Evaluator(run.problem, workers, timeout, on_error, patience)
    with closing(evaluator), progress_bar(run, progress) as show:
        run.save()  # A path that cannot be written is found out before any time is spent.
        try:
            _drive(run, evaluator, on_error, show)
        except BaseException as error:
            if not is_interrupt(error):
                run.save()
                raise
            run.interrupt()
            _log.warning(f"Interrupted after {run.evaluations} evaluations; the result is the best so far.")
        run.save()
    return run.result()


def _drive(run: Run, evaluator: Evaluator, on_error: OnError, show: Callable[[], object] | None) -> None:
    def is_ending() -> bool:
        return run.stopped_by is not None

    is_costly = evaluator.is_remote
    with InterruptGuard() as guard:
        if not evaluator.is_remote:
            run.evaluate_here(on_error, guard, show)
        while not run.done:
            if guard.is_pending:
                raise KeyboardInterrupt
            for start, outcome in evaluator.outcomes(run.pending(), guard, is_ending):
                run.record(start, outcome, is_costly)
                if show:
                    show()
            if not guard.is_pending:
                run.advance()
