"""What a study keeps of one run, and making it."""

import logging
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np

from moea._version import __version__
from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.config.user_code import described
from moea.core.algorithm import Algorithm
from moea.files.store import Format, NewerFormat
from moea.problems.adapters.external import with_calls_in
from moea.problems.problem import Problem
from moea.running.evaluating.evaluator import EvaluationError
from moea.running.evaluating.signals import is_interrupt
from moea.running.minimize import minimize
from moea.running.records.archive import Evaluations
from moea.running.results.result import Result
from moea.running.run import Run

FORMAT = Format("study-run", 3)

_in_study_run = threading.local()


def _is_shown(notice: logging.LogRecord) -> bool:
    """Each run would repeat the notices of the study's check. Those on its end or its checkpoint are recorded."""
    if not vars(_in_study_run) or notice.levelno < logging.WARNING:
        return True
    if getattr(notice, "is_final", False):
        _in_study_run.record.notices.append(notice.getMessage())
    _in_study_run.record.uncounted += getattr(notice, "uncounted", 0)
    return False


logging.getLogger("moea").addFilter(_is_shown)


@dataclass
class Record:
    """One run of a study. A failed one has only its `error`, and one from another tool only `F`.

    Attributes:
        F, X: The final front, and its solutions if the study stores them.
        marks: The evaluations spent at each of `fronts`, the fronts along the way.
        recorded: The mean over the run of each further history column.
        notices: What the algorithm had to say at the end.
        moea: The version that made it.
        members: The size of its population. Before version 0.3 it was not stored.
        uncounted: The evaluations that the algorithm made by calling the problem itself.
    """

    FIRST_VERSION: ClassVar[str] = "0.1.0"

    F: Floats | None = None
    X: Floats | None = None
    evaluations: int | None = None
    seconds: float | None = None
    failures: int = 0
    error: str = ""
    marks: list[int] = field(default_factory=list)
    fronts: list[Floats] = field(default_factory=list)
    recorded: dict[str, float] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    moea: str = __version__
    members: int | None = None
    uncounted: int = 0

    def save(self, path: Path) -> None:
        # One array for all fronts is quicker. So is not waiting for the disk: a damaged run is just made again.
        joined = {"fronts": np.concatenate(self.fronts) if self.fronts else None, "sizes": list(map(len, self.fronts))}
        FORMAT.save(path, vars(self) | joined, durable=False)

    @staticmethod
    def load(path: Path) -> "Record | None":
        """None if the file is missing or damaged."""
        try:
            data = FORMAT.load(path)
        except NewerFormat:
            raise
        except InputError:
            return None
        sizes = data.pop("sizes")
        data["fronts"] = np.split(data["fronts"], np.cumsum(sizes)[:-1]) if sizes else []
        data.setdefault("moea", Record.FIRST_VERSION)
        return Record(**data)


class Job(NamedTuple):
    """All that a worker needs for the runs of one algorithm on one problem."""

    problem: Problem
    algorithm: Algorithm
    options: dict[str, Any]
    n_curve_points: int
    keeps_solutions: bool
    may_be_slow: bool
    members: int | None


def run_job(job: Job, task: tuple[int, Path]) -> Record:
    """Make the run with this seed, whose record will be stored at this path."""
    seed, path = task
    checkpoint, n_points = path.with_suffix(".ckpt"), job.n_curve_points
    # A worker on another machine may not see the study's folder.
    is_near = (path.parents[2] / ".lock").exists()
    is_stored = job.may_be_slow and is_near
    record = (is_stored and checkpoint.exists() and Record.load(path.with_suffix(".part"))) or Record()

    def after_generation(run: Run) -> None:
        # With no budget to take shares of, fronts are kept as the generations double.
        share = run.progress if n_points else 1
        if run._is_stored:
            run._stop_storing_unless_slow()
        if share < 1 and len(record.marks) <= (share * n_points if share else np.log2(run.generations)):
            record.marks.append(run.evaluations)
            record.fronts.append(run.front)
            if run._is_stored:
                record.save(path.with_suffix(".part"))
        if share and not run._is_stored:
            run._call_back_from(len(record.marks) / n_points - 1e-9 if n_points else np.inf)

    record.notices, record.moea = [], __version__
    _in_study_run.record = record
    try:
        options: dict[str, Any] = job.options | (
            {"checkpoint": checkpoint, "retry_failed": _ended_in_failures(checkpoint)} if is_stored else {}
        )
        callback = after_generation if n_points or is_stored else None
        problem = with_calls_in(job.problem, path.with_suffix(".calls")) if is_near else job.problem
        result = minimize(problem, job.algorithm, seed=seed, callback=callback, **options)
    except (Exception, SystemExit) as error:
        if is_interrupt(error):
            raise KeyboardInterrupt from None
        if is_stored and isinstance(error, EvaluationError) and error.result is not None:
            _store_after_all(job, seed, checkpoint, error.result, record)
        return Record(error=described(error), notices=record.notices)
    finally:
        vars(_in_study_run).clear()
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if result.stopped_by == "failures" and not job.options["failures_in_a_row"]:
        return Record(error=record.notices[-1], notices=record.notices[:-1])
    record.F, record.X = result.F, result.X if job.keeps_solutions else None
    # A subclass may keep another number of members than its `pop_size` says.
    is_whole = job.algorithm.exact_survivors and result.generations > 1 and not result.failures
    record.members = len(result.population) if is_whole else job.members
    record.evaluations, record.seconds, record.failures = result.evaluations, result.seconds, result.failures
    for name in result.history.columns[4:]:
        if (column := result.history[name]).ndim == 1 and not np.isnan(column).all():
            record.recorded[name] = float(np.nanmean(column))
    return record


def _store_after_all(job: Job, seed: int, checkpoint: Path, so_far: Result, record: Record) -> None:
    """Quick evaluations go without a checkpoint. If one raises, the answers so far are told to a run that has one."""
    with suppress(Exception):  # Then they are just made again, and the error of the run is the one to report.
        if so_far.evaluated is None or Result.load(checkpoint).evaluations >= so_far.evaluations:
            return
        known, draft = Evaluations.of_archive(so_far.evaluated), checkpoint.with_suffix(".draft")
        options = {name: value for name, value in job.options.items() if name not in ("on_error", "timeout")}
        draft.unlink(missing_ok=True)
        run, start = Run(job.problem, job.algorithm, seed=seed, checkpoint=draft, **options), -so_far.evaluations
        while start < 0 and not run.done:
            X = run.pending()[:-start]
            first = len(known.X) + start
            if not np.array_equal(X, known.X[first : first + len(X)]):
                break
            run.record(0, known.outcome.part(first, first + len(X)))
            run.advance()
            start += len(X)
        run.save()
        draft.replace(checkpoint)
        record.save(checkpoint.with_suffix(".part"))


def _ended_in_failures(checkpoint: Path) -> bool:
    try:
        return checkpoint.exists() and Result.load(checkpoint).stopped_by == "failures"
    except InputError:  # The run itself deals with a damaged file, and says so.
        return False


def forget_checkpoint(path: Path) -> None:
    """Remove what a run left on its way to the record at this path."""
    for suffix in (".ckpt", ".part"):
        path.with_suffix(suffix).unlink(missing_ok=True)
