"""What a study keeps of one run, and making it."""

import logging
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.config.user_code import described
from moea.core.algorithm import Algorithm
from moea.files.store import Format, NewerFormat
from moea.problems.problem import Problem
from moea.running.interrupts import is_interrupt
from moea.running.minimize import minimize
from moea.running.run import Run

FORMAT = Format("study-run", 1)

# Each run would repeat notices that were given once when the study was checked.
_in_study_run = threading.local()
logging.getLogger("moea").addFilter(lambda notice: notice.levelno < logging.WARNING or not vars(_in_study_run))


@dataclass
class Record:
    """One run of a study. A failed one has only its `error`, and one from another tool only `F`.

    Attributes:
        F, X: The final front, and its solutions if the study stores them.
        marks: The evaluations spent at each of `fronts`, the fronts along the way.
        recorded: The mean over the run of each further history column.
    """

    F: Floats | None = None
    X: Floats | None = None
    evaluations: int | None = None
    seconds: float | None = None
    failures: int = 0
    error: str = ""
    marks: list[int] = field(default_factory=list)
    fronts: list[Floats] = field(default_factory=list)
    recorded: dict[str, float] = field(default_factory=dict)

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
        return Record(**data)


class Job(NamedTuple):
    """All that a worker needs for the runs of one algorithm on one problem."""

    problem: Problem
    algorithm: Algorithm
    options: dict[str, Any]
    n_curve_points: int
    keeps_solutions: bool


def run_job(job: Job, seed: int) -> Record:
    record, n_points = Record(), job.n_curve_points

    def keep_front(run: Run) -> None:
        # With no budget to take shares of, fronts are kept as the generations double.
        share = run.progress
        if len(record.marks) <= (share * n_points if share else np.log2(run.generations)) and share < 1:
            record.marks.append(run.evaluations)
            record.fronts.append(run.front)

    _in_study_run.is_active = True
    try:
        result = minimize(
            job.problem, job.algorithm, seed=seed, callback=keep_front if n_points else None, **job.options
        )
    except (Exception, SystemExit) as error:
        if is_interrupt(error):
            raise KeyboardInterrupt from None
        return Record(error=described(error))
    finally:
        del _in_study_run.is_active
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    record.F, record.X = result.F, result.X if job.keeps_solutions else None
    record.evaluations, record.seconds, record.failures = result.evaluations, result.seconds, result.failures
    for name in result.history.columns[4:]:
        if (column := result.history[name]).ndim == 1 and not np.isnan(column).all():
            record.recorded[name] = float(np.nanmean(column))
    return record
