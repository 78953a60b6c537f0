"""`minimize`: a whole run in one call."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from moea.base.arrays import Floats, Ints
from moea.core.algorithm import Algorithm
from moea.core.pymoo_algorithm import as_algorithm
from moea.files.lock import holding
from moea.problems.outcome import UnreadableAnswer
from moea.problems.problem import Problem
from moea.running.evaluating.evaluator import Answers, EvaluationError, Evaluator, OnError, count_parallel
from moea.running.evaluating.signals import InterruptGuard, is_interrupt, orderly_ending
from moea.running.loop.validation import require_overlap
from moea.running.progress import progress_bar
from moea.running.records.archive import Keep
from moea.running.records.retention import COSTLY_SECONDS
from moea.running.results.result import Result
from moea.running.results.starting_points import Evaluated, Initial
from moea.running.run import Run

_log = logging.getLogger("moea")

# How long quick evaluations of single solutions may go on before the run looks at its clock and its progress bar.
_SECONDS_BETWEEN_REPORTS = 0.2
# Below this share of busy time, overlapping generations would save a third of the time or more.
_LEAST_BUSY_SHARE = 0.6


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
    asynchronous: bool = False,
    detect_penalties: bool = True,
) -> Result:
    """Run an algorithm on a problem until a budget is spent. Ctrl-C saves the checkpoint and returns the best so far.

    Args:
        problem: What to optimise.
        algorithm: How to optimise it. By default `Auto` chooses. An algorithm of pymoo is taken too.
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
        asynchronous: Give a worker new work as soon as it is free, without waiting for the rest of its generation. The
            result then depends on the order in which the answers come, and not on the seed alone.
        detect_penalties: Keep solutions from the algorithm whose objectives hold a constant far beyond all others.

    Returns:
        The front that was found, the last population and the history.

    Examples:
        >>> result = minimize(moea.problems.ZDT1(), moea.NSGA2(), evaluations=1000, seed=1)
        >>> result.evaluations, result.stopped_by
        (1000, 'evaluations')
    """
    algorithm = as_algorithm(algorithm)
    if asynchronous and isinstance(algorithm, Algorithm):
        require_overlap(algorithm)
    # A second run on this checkpoint waits here, and then finds the evaluations made.
    with nullcontext() if checkpoint is None else holding(Path(checkpoint)):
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
            parallel_evaluations=count_parallel(workers),
            detect_penalties=detect_penalties,
        )
        patience = 0 if failures_in_a_row else COSTLY_SECONDS if checkpoint is not None else _SECONDS_BETWEEN_REPORTS
        evaluator = Evaluator(run.problem, workers, timeout, on_error, patience)
        overlaps = bool(asynchronous) and evaluator.is_remote
        if evaluator.n_workers > 1 and algorithm and algorithm.batch_variant and not overlaps:
            name, variant = type(algorithm).__name__, algorithm.batch_variant
            _log.warning(f"{name} evaluates one child at a time, so the workers will idle. Use {variant} instead.")
        # With nothing to save or to stop, SIGTERM should act at once, also in the middle of compiled code.
        ending = orderly_ending() if checkpoint is not None or evaluator.is_remote else nullcontext()
        with ending, closing(evaluator), progress_bar(run, progress) as show:
            _take_over(run, evaluator.is_remote)
            try:
                _drive(run, evaluator, on_error, overlaps, show)
            except BaseException as error:
                if not is_interrupt(error):
                    if isinstance(error, EvaluationError | UnreadableAnswer):
                        vars(error)["result"] = run.result()
                    run.save()
                    raise
                run.interrupt()
                _log.warning(f"Interrupted after {run.evaluations} evaluations; the result is the best so far.")
            run.save()
    if run._search.loop:
        run._search.loop.close()
        run._search.loop = None
    if evaluator.busy_share is None:
        return run.result()
    if not overlaps:
        _suggest_overlap(run, evaluator.busy_share)
    return replace(run.result(), busy_share=evaluator.busy_share)


def _take_over(run: Run, is_remote: bool) -> None:
    """What a user was asked for is now ours to evaluate. A path that cannot be written is found out at once."""
    search = run._search
    if search.ledger.n_open:
        search.ledger.requeue()
        search.advance()
    if search.checkpoint:
        search.checkpoint.is_driven, search.checkpoint.is_costly, run._asked = True, is_remote, None
        run.save()


def _drive(
    run: Run, evaluator: Evaluator, on_error: OnError, overlaps: bool, show: Callable[[], object] | None
) -> None:
    search, is_remote = run._search, evaluator.is_remote

    def is_ending() -> bool:
        return search.stopping.is_urgent

    def source(n: int) -> tuple[Ints, Floats]:
        if len(ids := search.request(n)):
            run._save()
        return ids, search.ledger.asked(ids)

    with InterruptGuard() as guard:
        if not is_remote:
            run.evaluate_here(on_error, guard, show)
        while not run.done:
            if guard.is_pending:
                raise KeyboardInterrupt
            answers: Iterable[Answers]
            if overlaps:
                answers = evaluator.overlapping(source, guard, is_ending)
            else:
                answers = evaluator.outcomes(*run._pending(), guard, is_ending)
            for ids, outcome, seconds in answers:
                run._record(ids, outcome, seconds, is_remote)
                if show:
                    show()
            if overlaps:  # Any calls that are still out were cancelled.
                search.ledger.requeue()
            if not guard.is_pending:
                search.advance()


def _suggest_overlap(run: Run, busy_share: float) -> None:
    """Quick evaluations leave the workers idle for another reason: the trip to them."""
    if busy_share < _LEAST_BUSY_SHARE and run._search.busy_seconds > 10 * COSTLY_SECONDS * run.evaluations:
        algorithm = "" if run._algorithm.supports_overlap() else ", with an algorithm that can overlap, such as auto"
        _log.warning(
            f"The workers were busy {busy_share:.0%} of the time, since each batch waits for its slowest evaluation. "
            f"To give a free worker new work at once, set asynchronous to true{algorithm}."
        )
