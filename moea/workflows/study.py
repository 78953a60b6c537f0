"""A study from its plan to its report."""

import logging
import os
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from moea.base.errors import InputError
from moea.base.mathematics import as_typed
from moea.config.document import Document
from moea.config.plan import Plan
from moea.files.lock import locked
from moea.problems.adapters.external import notice_shared_folder
from moea.report.grid import Grid
from moea.report.wording import Wording, algorithm_names
from moea.report.writing import REPORTS, write_report
from moea.running.evaluating.packing import packed
from moea.running.evaluating.workers import count_workers
from moea.studies.cautions import cautions
from moea.studies.changes import find_stored_runs
from moea.studies.corrections import notice_corrected_runs
from moea.studies.engines import Engine, cluster_engine, local_engine
from moea.studies.execution import count_unmade, make_runs, missing_runs
from moea.studies.folders import claim_folders, file_names
from moea.studies.manifest import FILE_NAME, Manifest
from moea.studies.results import StudyResults
from moea.studies.selection import Selection
from moea.studies.shards import WHOLE, Shard, holding_all
from moea.workflows.folders import require_no_other_results

_log = logging.getLogger("moea")


class Manner(NamedTuple):
    """How a study is carried out. The fields are the arguments of `run_study`, and the shard."""

    workers: int | None = None
    scheduler: str | None = None
    progress: bool = False
    force: bool = False
    resume: bool = False
    shard: Shard = WHOLE


class Outcome(NamedTuple):
    """There are no `results` and no headline `tables` while other shards have runs left. `errors` are of this one's."""

    n_made: int
    errors: list[str]
    results: StudyResults | None
    tables: list[Grid]


def run_study(
    study: str | os.PathLike[str] | Mapping[str, Any],
    output: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    force: bool = False,
    resume: bool = False,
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
        resume: Keep the stored runs although your source code has changed since the study last ran.

    Returns:
        The scores and the fronts of all runs.
    """
    document = Document(dict(study)) if isinstance(study, Mapping) else Document.read(study)
    folder = Path(output).absolute()  # The user's code may change the working folder, even as it is loaded.
    outcome = carry_out(Plan(document, as_study=True), folder, Manner(workers, scheduler, progress, force, resume))
    assert outcome.results is not None
    return outcome.results


def carry_out(plan: Plan, folder: Path, how: Manner) -> Outcome:
    """Make the runs that are missing, and write the report unless other shards have runs left."""
    n_workers = count_workers(next(n for n in (how.workers, plan.file.workers, -1) if n is not None))
    for case in plan.cases if how.scheduler or n_workers > 1 else ():
        packed((case.problem, [cell.algorithm for cell in case.cells]), f"{case.entry.caption} or an algorithm for it")
        notice_shared_folder(case.problem)
    with cluster_engine(how.scheduler) if how.scheduler else nullcontext() as cluster, local_engine(n_workers) as local:
        with holding_all(folder) if how.shard == WHOLE else how.shard.holding(folder):
            if not how.force:
                require_no_other_results(folder, FILE_NAME)
            timeouts = find_stored_runs(plan, folder, how.resume)
            claim_folders(plan, folder)
            manifest = Manifest.of(plan, folder, timeouts)
            manifest.save(folder)
            said = notice_unequal_plans(manifest)
            missing = missing_runs(plan, folder, how.shard)
            n_made = sum(len(seeds) for *_, seeds in missing)
            notice_corrected_runs(plan, folder, n_made > 0)
            errors = make_runs(plan, missing, folder, cluster or local, how.progress)
            _notice_older_reports(folder, n_made)
            if how.shard == WHOLE:
                return Outcome(n_made, errors, *_reported(StudyResults(folder, local, plan), local, said))
        if count_unmade(plan, folder):
            return Outcome(n_made, errors, None, [])
        with locked(folder):  # Two shards may end at once.
            return Outcome(n_made, errors, *_reported(StudyResults(folder, local, plan), local, said))


def notice_unequal_plans(manifest: Manifest) -> list[str]:
    """Say before the first run that the populations will differ, and return what was said."""
    found = cautions(manifest, algorithm_names(manifest))
    for caution in found:
        _log.warning(f"{as_typed(caution)} That alone can decide a comparison; `pop_size` sets one size for all.")
    return found


def rebuild_report(
    folder: Path, workers: int | None, selection: Selection | None = None, name: str | None = None
) -> tuple[list[Grid], Path]:
    """The headline tables, and the folder that was written. A `selection` has a `name`, and a folder of its own."""
    if not (folder / FILE_NAME).exists():
        raise InputError(f"{folder} holds no study: it has no {FILE_NAME}")
    name = name and file_names([name])[0]
    with locked(folder), local_engine(count_workers(-1 if workers is None else workers)) as engine:
        tables = _reported(StudyResults(folder, engine, None, selection), engine, [], name)[1]
    return tables, folder / REPORTS / name if name else folder


def _reported(
    results: StudyResults, engine: Engine, said: list[str], name: str | None = None
) -> tuple[StudyResults, list[Grid]]:
    for caution in (caution for caution in Wording(results).cautions if caution not in said):
        _log.warning(as_typed(caution))
    return results, write_report(results, engine, name)


def _notice_older_reports(folder: Path, n_made: int) -> None:
    if n_made and (names := sorted(path.name for path in folder.glob(f"{REPORTS}/*/"))):
        _log.warning(f"These reports are older than the new runs: {', '.join(names)}. `moea report` makes them again.")
