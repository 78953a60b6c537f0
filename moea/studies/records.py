"""What a study keeps of one run, and making it."""

import logging
import threading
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
from moea.problems.problem import Problem
from moea.running.evaluating.signals import is_interrupt
from moea.running.minimize import minimize
from moea.running.results.result import Result
from moea.running.run import Run

FORMAT = Format("study-run", 2)

_in_study_run = threading.local()


def _is_shown(notice: logging.LogRecord) -> bool:
    """Each run would repeat the notices of the study's check. Those about its end go into its record."""
    if not vars(_in_study_run) or notice.levelno < logging.WARNING:
        return True
    if getattr(notice, "is_final", False):
        _in_study_run.notices.append(notice.getMessage())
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


def run_job(job: Job, task: tuple[int, Path]) -> Record:
    """Make the run with this seed, whose record will be stored at this path."""
    seed, path = task
    checkpoint, n_points = path.with_suffix(".ckpt"), job.n_curve_points
    # A worker on another machine may not see the study's folder.
    is_stored = job.may_be_slow and (path.parents[2] / ".lock").exists()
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

    notices: list[str] = []
    _in_study_run.notices = notices
    try:
        is_retry = is_stored and checkpoint.exists() and Result.load(checkpoint).stopped_by == "failures"
        options: dict[str, Any] = job.options | (
            {"checkpoint": checkpoint, "retry_failed": is_retry} if is_stored else {}
        )
        callback = after_generation if n_points or is_stored else None
        result = minimize(job.problem, job.algorithm, seed=seed, callback=callback, **options)
    except (Exception, SystemExit) as error:
        if is_interrupt(error):
            raise KeyboardInterrupt from None
        return Record(error=described(error))
    finally:
        del _in_study_run.notices
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if result.stopped_by == "failures" and not job.options["failures_in_a_row"]:
        return Record(error=notices[-1])
    record.F, record.X, record.notices = result.F, result.X if job.keeps_solutions else None, notices
    record.evaluations, record.seconds, record.failures = result.evaluations, result.seconds, result.failures
    for name in result.history.columns[4:]:
        if (column := result.history[name]).ndim == 1 and not np.isnan(column).all():
            record.recorded[name] = float(np.nanmean(column))
    return record


def forget_checkpoint(path: Path) -> None:
    """Remove what a run left on its way to the record at this path."""
    for suffix in (".ckpt", ".part"):
        path.with_suffix(suffix).unlink(missing_ok=True)
