"""Making the runs that a study's folder lacks."""

import logging
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm

from moea.config.plan import Case, Cell, Plan
from moea.studies.engines import Engine
from moea.studies.folders import cell_folder, run_path
from moea.studies.manifest import Manifest
from moea.studies.records import Job, Record, forget_checkpoint, run_job

Missing = list[tuple[Case, Cell, list[int]]]


def missing_runs(plan: Plan, folder: Path) -> Missing:
    """Each cell with its seeds that are not stored, or that failed. Of two equal cells, the first has them."""
    missing, seen = [], set()
    for case in plan.cases:
        for cell in case.cells:
            name = cell_folder(case, cell)
            records = ((seed, Record.load(run_path(folder, name, seed))) for seed in plan.seeds if name not in seen)
            missing.append((case, cell, [seed for seed, record in records if record is None or record.error]))
            seen.add(name)
    return missing


def notice_changes(old: Manifest, new: Manifest) -> None:
    before = {(case.caption, case.n_obj, cell.caption): cell.folder for case in old.cases for cell in case.cells}
    changed = [
        f"{cell.caption} on {case.caption}"
        for case in new.cases
        for cell in case.cells
        if before.get((case.caption, case.n_obj, cell.caption), cell.folder) != cell.folder
    ]
    log = logging.getLogger("moea")
    if changed:
        others = f" and {len(changed) - 1} more" if len(changed) > 1 else ""
        log.warning(f"The settings or the source code changed for {changed[0]}{others}. The old runs are kept apart.")


def make_runs(plan: Plan, missing: Missing, folder: Path, engine: Engine, progress: bool) -> None:
    """Each run is stored as it ends."""
    for case, cell, seeds in missing:
        for seed in seeds if cell.algorithm is None else ():
            Record(cell.fronts[seed - plan.seeds[0]]).save(run_path(folder, cell_folder(case, cell), seed))
    total = sum(len(seeds) for _, cell, seeds in missing if cell.algorithm)
    notices: dict[tuple[str, str], str] = {}
    with tqdm(total=total, unit=" runs", smoothing=0.05, disable=not (progress and total)) as bar:
        for (path, title), made in engine.results(run_job, _tasks(plan, missing, folder)):
            record = made if isinstance(made, Record) else Record(error=f"{type(made).__name__}: {made}")
            record.save(path)
            if not record.error:
                forget_checkpoint(path)
            for notice in record.notices:  # Their figures, after the colon, differ from seed to seed.
                notices.setdefault((title, notice.partition(":")[0]), notice)
            bar.update()
    for (title, _), notice in notices.items():
        logging.getLogger("moea").warning(f"{title}: {notice}")


def _tasks(plan: Plan, missing: Missing, folder: Path) -> Iterator[tuple[tuple[Path, str], Job, tuple[int, Path]]]:
    for case, cell, seeds in missing:
        if cell.algorithm and seeds:
            options = plan.options(case) | {"sort_stats": plan.file.sort_stats and hasattr(cell.algorithm, "sorter")}
            job = Job(
                case.problem, cell.algorithm, options, plan.file.curves, plan.file.solutions, not case.is_built_in
            )
            for seed in seeds:
                path = run_path(folder.resolve(), cell_folder(case, cell), seed)
                yield (path, f"{cell.caption} on {case.entry.caption}"), job, (seed, path)
