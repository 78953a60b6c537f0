"""A study from its plan to its report."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from moea.base.errors import InputError
from moea.config.document import Document
from moea.config.plan import Plan
from moea.files.lock import locked
from moea.files.store import NewerFormat
from moea.report.grid import Grid
from moea.report.writing import write_report
from moea.running.evaluating.workers import count_workers, packed
from moea.studies.corrections import notice_corrected_runs
from moea.studies.engines import cluster_engine, local_engine
from moea.studies.execution import make_runs, missing_runs, notice_changes
from moea.studies.folders import find_former_folders
from moea.studies.manifest import FILE_NAME, Manifest
from moea.studies.results import StudyResults
from moea.workflows.folders import require_no_other_results


def run_study(
    study: str | os.PathLike[str] | Mapping[str, Any],
    output: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    force: bool = False,
) -> StudyResults:
    """Do what `moea run` does with a study: make the runs that `output` lacks, and write the report.

    Args:
        study: The path of a run file, or a mapping with its keys. In a mapping, problems and algorithms may also be
            classes or objects.
        output: The folder of the study.
        workers: The number of processes. By default there is one for each core.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        progress: Show a progress bar.
        force: Write into a folder that holds the results of something else.

    Returns:
        The scores and the fronts of all runs.
    """
    document = Document(dict(study)) if isinstance(study, Mapping) else Document.read(study)
    folder = Path(output).absolute()  # The user's code may change the working folder, even as it is loaded.
    return carry_out(Plan(document, as_study=True), folder, workers, scheduler, progress, force)[0]


def carry_out(
    plan: Plan, folder: Path, workers: int | None, scheduler: str | None, progress: bool, force: bool
) -> tuple[StudyResults, list[Grid], int]:
    """The results, the headline tables, and how many runs were made now."""
    n_workers = count_workers(next(n for n in (workers, plan.file.workers, -1) if n is not None))
    for case in plan.cases if scheduler or n_workers > 1 else ():
        packed((case.problem, [cell.algorithm for cell in case.cells]), f"{case.entry.caption} or an algorithm for it")
    with (
        cluster_engine(scheduler) if scheduler else nullcontext() as cluster,
        locked(folder),
        local_engine(n_workers) as local,
    ):
        if not force:
            require_no_other_results(folder, FILE_NAME)
        find_former_folders(plan, folder, claim=True)
        manifest = Manifest.of(plan, folder)
        try:
            notice_changes(Manifest.load(folder), manifest)
        except NewerFormat:
            raise
        except InputError:  # It is missing or damaged, and is made anew.
            pass
        manifest.save(folder)
        missing = missing_runs(plan, folder)
        notice_corrected_runs(plan, folder, any(seeds for *_, seeds in missing))
        make_runs(plan, missing, folder, cluster or local, progress)
        results = StudyResults(folder, local, plan)
        return results, write_report(results, local), sum(len(seeds) for *_, seeds in missing)


def rebuild_report(folder: Path, workers: int | None) -> list[Grid]:
    if not (folder / FILE_NAME).exists():
        raise InputError(f"{folder} holds no study: it has no {FILE_NAME}")
    with locked(folder), local_engine(count_workers(-1 if workers is None else workers)) as engine:
        return write_report(StudyResults(folder, engine), engine)
