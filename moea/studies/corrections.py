"""Noticing stored runs of version 0.1 whose results this version would give differently."""

import logging
from pathlib import Path

from moea.algorithms.age_moea2 import AGEMOEA2
from moea.algorithms.rvea import RVEA
from moea.config.plan import Case, Cell, Plan
from moea.studies.folders import cell_folder, run_path
from moea.studies.records import Record

_MOST_NAMED = 5


def notice_corrected_runs(plan: Plan, folder: Path, makes_runs: bool) -> None:
    """Say so if such runs would stand beside newer ones: those that it `makes_runs` now, or any that are stored."""
    doubtful, has_newer = [], makes_runs
    for case in plan.cases:
        for cell in (cell for cell in case.cells if cell.algorithm):
            records = [Record.load(run_path(folder, cell_folder(case, cell), seed)) for seed in plan.seeds]
            stored = [record for record in records if record and not record.error]
            old = [record for record in stored if record.moea == Record.FIRST_VERSION]
            has_newer |= len(old) < len(stored)
            if old and (reason := _correction(case, cell, old)):
                place = run_path(folder, cell_folder(case, cell), 0).parent
                doubtful.append(f"{cell.caption} on {case.entry.caption} ({reason}): {place}")
    if doubtful and has_newer:
        more = [f"and {len(doubtful) - _MOST_NAMED} more"] * (len(doubtful) > _MOST_NAMED)
        logging.getLogger("moea").warning(
            "Some stored runs are from moea 0.1, whose results have since been corrected, and they now stand beside "
            "newer runs. They are kept. To make them anew, delete their folders and run the same command again:\n  "
            + "\n  ".join([*doubtful[:_MOST_NAMED], *more])
        )


def _correction(case: Case, cell: Cell, records: list[Record]) -> str:
    problem = case.problem
    if isinstance(cell.algorithm, AGEMOEA2):
        return "the scaling of its objectives"
    if isinstance(cell.algorithm, RVEA) and problem.n_constr + problem.n_eq:
        return "its handling of constraints"
    if case.initial is not None:
        return "the placing of initial solutions"
    if any(record.failures for record in records):
        return "members could be dropped from a result with failures"
    return "" if case.is_built_in else "only if the problem returns a constant penalty, or answers with labels"
