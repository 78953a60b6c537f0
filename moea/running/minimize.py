"""`minimize`: a whole run in one call."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from time import perf_counter
from typing import Any

from moea.base.arrays import Floats
from moea.core.algorithm import Algorithm
from moea.problems.problem import Problem
from moea.running.archive import Keep
from moea.running.evaluation import Evaluator, OnError
from moea.running.interrupts import InterruptGuard, is_interrupt
from moea.running.result import Result
from moea.running.run import Run
from moea.running.validation import Initial

_log = logging.getLogger("moea")


def minimize(
    problem: Problem,
    algorithm: Algorithm,
    *,
    evaluations: int | None = None,
    generations: int | None = None,
    seconds: float | None = None,
    stall: int | None = None,
    stall_tolerance: float = 1e-3,
    seed: int | None = None,
    callback: Callable[[Run], Any] | None = None,
    initial: Initial | None = None,
    skip_repeats: bool = False,
    archive: Keep | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    track: Mapping[str, Callable[[Floats], float]] | None = None,
    sort_stats: bool = False,
    workers: int | Executor = 1,
    timeout: float | None = None,
    on_error: OnError = "raise",
    progress: bool = False,
) -> Result:
    """Run `algorithm` on `problem`. Ctrl-C saves the checkpoint and returns the best so far.

    The arguments up to `sort_stats` are those of `Run`, except that the checkpoint is saved at most once a second.

    Args:
        workers: A number of processes (−1 for every core), any `concurrent.futures` executor, or a Dask client.
        timeout: The seconds after which one evaluation is killed and counts as failed.
        on_error: Whether an exception in the problem's code should "raise" or count as a "fail".
        progress: Show a progress bar.
    """
    run = Run(
        problem,
        algorithm,
        evaluations=evaluations,
        generations=generations,
        seconds=seconds,
        stall=stall,
        stall_tolerance=stall_tolerance,
        seed=seed,
        callback=callback,
        initial=initial,
        skip_repeats=skip_repeats,
        archive=archive,
        checkpoint=checkpoint,
        track=track,
        sort_stats=sort_stats,
    )
    with closing(Evaluator(run.problem, workers, timeout, on_error)) as evaluator, _bar(run, progress) as show:
        if evaluator.n_workers > 1 and algorithm.batch_variant:
            name, variant = type(algorithm).__name__, algorithm.batch_variant
            _log.warning(f"{name} evaluates one child at a time, so the workers will idle. Use {variant} instead.")
        run._save()  # A path that cannot be written is found out before any time is spent.
        try:
            _drive(run, evaluator, show)
        except BaseException as error:
            if not is_interrupt(error):
                run._save()
                raise
            run._interrupt()
            _log.warning(f"Interrupted after {run.evaluations} evaluations; the result is the best so far.")
        run._save()
    return run.result()


def _drive(run: Run, evaluator: Evaluator, show: Callable[[], object] | None) -> None:
    checkpoint = run._checkpoint
    with InterruptGuard() as guard:
        while not run.done:
            guard.is_open = True
            if guard.is_pending:
                raise KeyboardInterrupt
            for outcome in evaluator.outcomes(run._wanted()):
                guard.is_open = False
                run._tell(outcome)
                if checkpoint and perf_counter() >= checkpoint.due:
                    run._save()
                if show:
                    show()
                if run.stopped_by or guard.is_pending:
                    break
                guard.is_open = True


@contextmanager
def _bar(run: Run, is_shown: bool) -> Iterator[Callable[[], object] | None]:
    if not is_shown:
        yield None
        return
    from tqdm import tqdm

    budget = run._budget
    if budget.evaluations == float("inf") and budget.is_finite:
        layout = "{l_bar}{bar}| {elapsed}<{remaining}"
        with tqdm(total=1.0, initial=run.progress, bar_format=layout) as bar:
            yield lambda: bar.update(run.progress - bar.n)
    else:
        with tqdm(total=budget.evaluations, initial=run.evaluations, unit=" evaluations") as bar:
            yield lambda: bar.update(run.evaluations - bar.n)
