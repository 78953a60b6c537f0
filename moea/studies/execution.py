"""Making the runs that a study's folder lacks."""

import logging
from collections.abc import Iterator
from pathlib import Path

from tqdm import tqdm

from moea.config.plan import Case, Cell, Plan
from moea.studies.engines import Engine
from moea.studies.folders import cell_folder, run_path
from moea.studies.records import Job, Record, forget_checkpoint, run_job
from moea.studies.shards import WHOLE, Shard

Missing = list[tuple[Case, Cell, list[int]]]
_Key = tuple[Path, str, int]


def missing_runs(plan: Plan, folder: Path, shard: Shard = WHOLE) -> Missing:
    """Each cell with the shard's seeds that are not stored, or that failed. Of two equal cells, the first has them."""
    missing, n_runs = [], len(plan.seeds)
    seen: set[str] = set()
    for case, cell in plan.cells:
        name, first = cell_folder(case, cell), len(seen) * n_runs
        seeds = [seed for place, seed in enumerate(plan.seeds, first) if name not in seen and shard.has(place)]
        records = ((seed, Record.load(run_path(folder, name, seed))) for seed in seeds)
        missing.append((case, cell, [seed for seed, record in records if record is None or record.error]))
        seen.add(name)
    return missing


def count_unmade(plan: Plan, folder: Path) -> int:
    """The runs that have neither ended nor failed."""
    names = {cell_folder(case, cell) for case, cell in plan.cells}
    return sum(not run_path(folder, name, seed).exists() for name in names for seed in plan.seeds)


def make_runs(plan: Plan, missing: Missing, folder: Path, engine: Engine, progress: bool) -> list[str]:
    """Store each run as it ends, and return a line for each that failed."""
    for case, cell, seeds in missing:
        for seed in seeds if cell.algorithm is None else ():
            run = cell.imported[seed - plan.seeds[0]]
            Record(run.F, **run.facts).save(run_path(folder, cell_folder(case, cell), seed))
    errors = []
    total = sum(len(seeds) for _, cell, seeds in missing if cell.algorithm)
    notices: dict[tuple[str, str], str] = {}
    with tqdm(total=total, unit=" runs", smoothing=0.05, disable=not (progress and total)) as bar:
        for (path, title, seed), made in engine.results(run_job, _tasks(plan, missing, folder)):
            record = made if isinstance(made, Record) else Record(error=f"{type(made).__name__}: {made}")
            record.save(path)
            if record.error:
                errors.append(f"{title}, seed {seed}, failed: {record.error}")
            else:
                forget_checkpoint(path)
            for notice in record.notices:  # Their figures, after the colon, differ from seed to seed.
                notices.setdefault((title, notice.partition(":")[0]), notice)
            bar.update()
    for (title, _), notice in notices.items():
        logging.getLogger("moea").warning(f"{title}: {notice}")
    return errors


def _tasks(plan: Plan, missing: Missing, folder: Path) -> Iterator[tuple[_Key, Job, tuple[int, Path]]]:
    for case, cell, seeds in missing:
        if cell.algorithm and seeds:
            options = plan.options(case) | {"sort_stats": plan.file.sort_stats and hasattr(cell.algorithm, "sorter")}
            kept, members = (plan.file.curves, plan.file.solutions), cell.members and int(cell.members)
            job = Job(case.problem, cell.algorithm, options, *kept, not case.is_built_in, members)
            for seed in seeds:
                path = run_path(folder.resolve(), cell_folder(case, cell), seed)
                yield (path, f"{cell.caption} on {case.entry.caption}", seed), job, (seed, path)
