"""Scoring stored fronts. Scores are cached beside the runs, by what they were measured against."""

import hashlib
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.files.store import Format
from moea.indicators.inputs import signs
from moea.indicators.scoring import Scorer
from moea.operators.sorting.ranking import non_dominated
from moea.studies.folders import run_path
from moea.studies.manifest import StoredCase, StoredCell, load_front
from moea.studies.records import Record

_CACHE = Format("scores", 1)


def scorers_of(case: StoredCase, seeds: list[int], folder: Path) -> dict[str, Scorer]:
    scorers, union = {}, None
    for measure in case.measures:
        front = load_front(folder, measure.front)
        if front is None and measure.point is None and measure.name != "spacing":
            front = union = _union(case, seeds, folder) if union is None else union
        scorers[measure.label] = Scorer(
            measure.name, front, None if measure.point is None else np.array(measure.point), case.maximize
        )
    return scorers


def score_cell(shared: tuple[Path, dict[str, Scorer], list[int]], cell: StoredCell) -> list[dict[str, Any]]:
    """For each seed: the run's facts, and by label its `scores`, each a curve that ends with the final value."""
    folder, scorers, seeds = shared
    path = run_path(folder, cell, 0).with_name("scores.npz")
    keys, cached = {label: _digest(scorer.name, scorer.front, scorer.point) for label, scorer in scorers.items()}, {}
    with suppress(InputError):
        cached = _CACHE.load(path)
    runs, kept = [], {}
    for seed in seeds:
        record = Record.load(run_path(folder, cell, seed)) or Record(error="not run yet")
        scores = {}
        if record.F is not None:
            fronts = _digest(record.F, *record.fronts)
            for label, scorer in scorers.items():
                key = f"{keys[label]}-{fronts}"
                scores[label] = kept[key] = cached.get(key) or _scored(scorer, [*record.fronts, record.F])
        facts = {
            name: getattr(record, name) for name in ("evaluations", "seconds", "failures", "error", "marks", "recorded")
        }
        runs.append(facts | {"seed": seed, "scores": scores})
    if kept.keys() - cached.keys():
        with suppress(OSError):  # A folder that cannot be written can still be read.
            _CACHE.save(path, kept, durable=False)
    return runs


def _scored(scorer: Scorer, fronts: list[Floats]) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # The report counts the zero hypervolumes.
        return {"curve": [scorer(F) for F in fronts], "method": scorer.method(fronts[-1])}


def _union(case: StoredCase, seeds: list[int], folder: Path) -> Floats:
    union = np.empty((0, case.n_obj))
    for cell in case.cells:
        records = (Record.load(run_path(folder, cell, seed)) for seed in seeds)
        union = np.vstack([union, *(record.F for record in records if record and record.F is not None)])
        union = np.unique(union[non_dominated(union * signs(case.maximize, case.n_obj))], axis=0)
    return union


def _digest(*parts: Floats | str | None) -> str:
    return hashlib.sha256(
        b"|".join(part.tobytes() if isinstance(part, np.ndarray) else str(part).encode() for part in parts)
    ).hexdigest()[:16]
