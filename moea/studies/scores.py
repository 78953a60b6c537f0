"""Scoring stored fronts. Scores are cached beside the runs, by what they were measured against."""

import hashlib
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.config.measures import UNION
from moea.files.store import Format
from moea.indicators.inputs import signs
from moea.indicators.scoring import OWN, Scorer
from moea.operators.sorting.ranking import non_dominated
from moea.studies.folders import run_path
from moea.studies.manifest import StoredCase, StoredCell, StoredMeasure, load_front
from moea.studies.records import Record

# A user's own scores are kept apart from the cache, since only running the study can make them again.
_STORES = {"scores.npz": Format("scores", 2), "own-scores.npz": Format("own-scores", 1)}
_FACTS = ("evaluations", "seconds", "failures", "error", "marks", "recorded", "members", "uncounted", "moea")

Scorers = list[tuple[StoredMeasure, Scorer]]


def scorers_of(case: StoredCase, seeds: list[int], folder: Path, functions: dict[str, Any]) -> Scorers:
    """Each measure with its scorer. `functions` holds a user's own indicators by label, where they are at hand."""
    union = _union(case, seeds, folder) if any(m.against == UNION for m in case.measures) else None
    scorers = []
    for m in case.measures:
        front = union if m.against == UNION else load_front(folder, m.front)
        point, extent = (None if values is None else np.array(values) for values in (m.point, m.extent))
        own = functions.get(m.label)
        scorers.append((m, Scorer(m.name, front, point, case.maximize, m.normalize, extent, own, m.convention)))
    return scorers


def score_cell(shared: tuple[Path, Scorers, list[int]], cell: StoredCell) -> list[dict[str, Any]]:
    """For each seed: the run's facts, and by label its `scores`, each a curve that ends with the final value."""
    folder, scorers, seeds = shared
    paths = {name: run_path(folder, cell, 0).with_name(name) for name in _STORES}
    stored = {name: _load(_STORES[name], path) for name, path in paths.items()}
    # Only the cache forgets the scores that are no longer asked for.
    kept: dict[str, dict[str, Any]] = {"scores.npz": {}, "own-scores.npz": dict(stored["own-scores.npz"])}
    keys, runs = [_key(*pair) for pair in scorers], []
    for seed in seeds:
        record = Record.load(run_path(folder, cell, seed)) or Record(error="not run yet")
        run: dict[str, Any] = {name: getattr(record, name) for name in _FACTS} | {"seed": seed, "scores": {}}
        runs.append(run)
        if record.F is None:
            continue
        run |= {"is_feasible": len(record.F) > 0, "n_var": None if record.X is None else record.X.shape[1]}
        fronts = _digest(record.F, *record.fronts)
        for (measure, scorer), start in zip(scorers, keys):
            store, key = "own-scores.npz" if measure.name == OWN else "scores.npz", f"{start}-{fronts}"
            score = stored[store].get(key)
            if score is None and (measure.name != OWN or scorer.function):
                score = _scored(scorer, [*record.fronts, record.F])
            if score is not None:
                run["scores"][measure.label] = kept[store][key] = score
    for name, path in paths.items():
        if kept[name].keys() - stored[name].keys():
            with suppress(OSError):  # A folder that cannot be written can still be read.
                _STORES[name].save(path, kept[name], durable=False)
    return runs


def _load(kind: Format, path: Path) -> dict[str, Any]:
    """Version 1 of the cache has approximate hypervolumes of unknown error, which are computed again."""
    try:
        scores = kind.load(path)
    except InputError:
        return {}
    return {key: score for key, score in scores.items() if score["method"] == "exact" or "error" in score}


def _key(measure: StoredMeasure, scorer: Scorer) -> str:
    scale = [scorer.extent, str(scorer.maximize)] if scorer.normalize or scorer.convention else []
    return _digest(measure.code or scorer.convention or scorer.name, scorer.front, scorer.point, *scale)


def _scored(scorer: Scorer, fronts: list[Floats]) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # The report counts the zero hypervolumes.
        estimates = [scorer.estimate(F) for F in fronts]
    value, error, method = estimates[-1]
    return {"curve": [estimate.value for estimate in estimates], "method": method, "error": error and error / value}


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
