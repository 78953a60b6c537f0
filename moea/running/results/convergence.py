"""Has a run converged? The hypervolume of all that it had found, as its evaluations went on."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.errors import InputError
from moea.indicators.hypervolume import hv
from moea.indicators.inputs import signs
from moea.operators.sorting.ranking import non_dominated
from moea.operators.survival.representatives import front_range

if TYPE_CHECKING:
    from moea.running.results.result import Result

_N_STEPS, _REFERENCE = 100, 1.1
_MOST_EXACT_OBJECTIVES, _ROWS_AT_A_TIME = 3, 64
_RAY_COUNTS, _RAYS_TIMES_POINTS = (512, 2048), 10**7
_FEWEST_FOR_A_QUARTER = 4


def convergence(result: "Result") -> tuple[Ints, Floats]:
    """See `Result.convergence`."""
    problem, evaluated = result.problem, result._every_evaluation()
    F, is_feasible = evaluated.F, ~evaluated.failed & (problem.as_inequalities(evaluated.G) <= 0).all(axis=1)
    if result._estimates:  # Lucky answers are no progress.
        F = result._estimates.by_evaluation
        is_feasible = ~np.isnan(F[:, 0])
    F = F * signs(problem.maximize, problem.n_obj) / 4  # So that no difference overflows.
    if not is_feasible.any():
        raise InputError("no evaluation is feasible, so there is no front whose growth could be measured")
    ideal, widths = _scale(F[is_feasible])
    with np.errstate(over="ignore", invalid="ignore"):
        depths = _REFERENCE - (F - ideal) / widths
    counts_at_all = is_feasible & (depths > 0).all(axis=1)

    n_earlier = max(len(evaluated) - result.evaluations, 0)
    counts = np.unique(np.arange(_N_STEPS + 1) * (len(evaluated) - n_earlier) // _N_STEPS)
    counts = counts if n_earlier else counts[counts > 0]
    parts = [depths[a:b][counts_at_all[a:b]] for a, b in pairwise([0, *(counts + n_earlier)])]
    measure = _exact_volumes if problem.n_obj <= _MOST_EXACT_OBJECTIVES else _volumes_along_rays
    volumes = np.maximum.accumulate(list(measure(parts)))  # Rounding must not make it fall.
    return counts, volumes / volumes[-1]


def last_quarter(counts: Ints, shares: Floats) -> str:
    """What the last quarter of the evaluations gained, in words."""
    if counts[-1] < _FEWEST_FOR_A_QUARTER:
        return "is too short to judge"
    gain = 1 - shares[counts <= 3 * counts[-1] // 4][-1]
    amount = "nothing to" if not gain else "under 0.1% of" if gain < 0.001 else f"{gain:.1%} of"
    return f"added {amount} the hypervolume"


def _scale(F: Floats) -> tuple[Floats, Floats]:
    """The ideal point and the ranges of the front. Where it has no range, the median of F stands for its worst."""
    front = F[non_dominated(F)]
    ideal, widths = front_range(front)
    for m in np.flatnonzero(front.max(axis=0) == ideal):
        if len(worse := F[F[:, m] > ideal[m], m]):
            widths[m] = np.median(worse) - ideal[m]
    # With many objectives, each point may be an outlier in one of them.
    is_any_inside = (front - ideal <= widths).all(axis=1).any()
    return ideal, widths if is_any_inside else np.maximum(widths, front.max(axis=0) - ideal)


def _exact_volumes(parts: list[Floats]) -> Iterator[float]:
    """After each part, the volume between the origin and all its points and those before."""
    front, volume = parts[0][:0], 0.0
    for part in parts:
        if len(part):
            front = np.vstack([front, part])
            front = front[non_dominated(-front)]
            volume = hv(front, np.zeros(front.shape[1]), maximize=True)
        yield volume


def _volumes_along_rays(parts: list[Floats]) -> Iterator[float]:
    """The same up to a factor, from how far fixed rays run inside the volume (Deng and Zhang, 2019)."""
    n_obj, n_rays = parts[0].shape[1], np.clip(_RAYS_TIMES_POINTS // sum(map(len, parts)), *_RAY_COUNTS)
    rays = np.random.default_rng(0).uniform(1e-9, 1, (n_obj, n_rays))
    slopes, reach = (rays.max(axis=0) / rays).astype(np.float32), np.zeros(n_rays)
    for part in parts:
        best = part[non_dominated(-part)].astype(np.float32)
        for start in range(0, len(best), _ROWS_AT_A_TIME):
            reach = np.maximum(reach, (best[start : start + _ROWS_AT_A_TIME, :, None] * slopes).min(axis=1).max(axis=0))
        yield float(np.sum((reach / _REFERENCE) ** n_obj))
