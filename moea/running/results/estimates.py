"""The result of a noisy problem: what its solutions are likely to give, and not what the luckiest calls gave."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from moea.base.arrays import Bools, Floats, Ints
from moea.indicators.inputs import signs
from moea.operators.models.coordinates import unit_coordinates
from moea.operators.models.kriging import Kriging
from moea.operators.sorting.ordering import distinct_rows
from moea.operators.sorting.ranking import non_dominated, rank
from moea.problems.problem import Problem
from moea.running.records.archive import Archive, Evaluations
from moea.running.records.standard_form import StandardForm

_MARGIN = 2.0  # By how many standard errors a solution must meet each limit.
_MOST_MODELLED, _ROWS_AT_ONCE = 400, 5000
_FAR = 4.0  # In units of the median distance from the best value, or from the limit.
_CONFIDENCE, _ENOUGH_REPEATS = 0.95, 30
_MOST_SHIFT = 4.5  # In deviations of the noise. A solution that the model misses by more shows the model to be wrong.


class Estimates(NamedTuple):
    """The front of the estimates, and the standard errors of its objectives.

    Each row of `front` has the id and the extras of its solution's latest evaluation. Further extras give the standard
    errors and the number of replicates, so that every table of the front shows them.
    """

    front: Archive
    standard_errors: Floats
    by_evaluation: Floats
    """For each evaluation, the estimated objectives of its solution, or NaN if that could not be on a front."""


def estimated_front(
    problem: Problem, evaluated: Archive, detects_penalties: bool, barred_ids: Sequence[int]
) -> Estimates:
    """The solutions that meet every limit by the margin, and whose estimates none dominates.

    The evaluations with `barred_ids` inform the models, but stay off the front.
    """
    form = StandardForm(problem, detects_penalties)
    sound_rows = form.population(*Evaluations.of_archive(evaluated), is_new=True).rows
    sound, by_evaluation = evaluated[sound_rows], np.full(evaluated.F.shape, np.nan)
    if not len(sound):
        return Estimates(sound, sound.F, by_evaluation)
    replicates = _Replicates.of(sound)
    solutions = sound[replicates.latest]
    means, errors = _estimates(problem, unit_coordinates(solutions.X, problem.domain), replicates)

    F, G = np.hsplit(means, [problem.n_obj])
    margins = _MARGIN * np.nan_to_num(errors[:, problem.n_obj :], nan=np.inf)
    with np.errstate(invalid="ignore"):
        is_safe = _is_feasible(problem, G - margins) & _is_feasible(problem, G + margins)
    if not is_safe.any() and _is_feasible(problem, G).any():
        logging.getLogger("moea").warning(
            f"Some solutions seem to meet the limits, but none by {_MARGIN:g} standard errors, so the front is empty. "
            "More evaluations or a wider tolerance would help.",
            extra={"is_final": True},
        )
    is_safe &= ~np.isin(np.asarray(solutions.ids), barred_ids)
    by_evaluation[sound_rows] = np.where(is_safe[:, None], F, np.nan)[replicates.solution_of]
    rows = np.flatnonzero(is_safe)
    rows = rows[non_dominated(F[rows] * form.signs)]
    found = solutions[rows]
    names = [f"{name} standard error" for name in (*problem.objectives, *problem.constraint_names)]
    extras = [
        own | {name: error for name, error in zip(names, errors[row].tolist()) if error == error}
        | {"replicates": int(replicates.counts[row])}
        for own, row in zip(found.extras, rows)
    ]  # fmt: skip
    front = replace(found, F=F[rows], G=G[rows], extras=extras)
    return Estimates(front, errors[rows, : problem.n_obj], by_evaluation)


def _is_feasible(problem: Problem, G: Floats) -> Bools:
    return np.asarray((problem.as_inequalities(G) <= 0).all(axis=1))


class _Replicates(NamedTuple):
    """The distinct solutions, in the order of their `latest` evaluations, with a column for each response."""

    solution_of: Ints  # For each evaluation.
    latest: Ints
    counts: Ints
    means: Floats
    squares: Floats  # The sums of the squared deviations from the means.

    @classmethod
    def of(cls, evaluations: Archive) -> "_Replicates":
        distinct, places = distinct_rows(evaluations.X)
        latest, values = np.zeros(len(distinct), np.int64), np.hstack([evaluations.F, evaluations.G])
        np.maximum.at(latest, places, np.arange(len(places)))
        latest, solution_of = np.unique(latest[places], return_inverse=True)
        counts, (shifts, squares) = np.bincount(solution_of), np.zeros((2, len(latest), values.shape[1]))
        with np.errstate(invalid="ignore", over="ignore"):  # A constraint may be infinite.
            # From one of the values, so that equal ones give exactly their own value and no spread.
            deviations = np.nan_to_num(values - values[latest[solution_of]], posinf=np.inf, neginf=-np.inf)
            np.add.at(shifts, solution_of, deviations / counts[solution_of, None])
            np.add.at(squares, solution_of, (deviations - shifts[solution_of]) ** 2)
            return cls(solution_of, latest, counts, values[latest] + shifts, squares)


def _estimates(problem: Problem, points: Floats, replicates: _Replicates) -> tuple[Floats, Floats]:
    """The estimate of each objective and constraint of each solution, and its standard error."""
    counts, means, squares = replicates.counts, replicates.means, replicates.squares
    if not squares.any():  # A simulation that repeats its own noise has no true replicates.
        counts = np.ones_like(counts)
    names, found = [*problem.objectives, *problem.constraint_names], {}
    for column, is_near in enumerate(_near_the_front(problem, means)):
        if names[column] not in found:  # A limit on an objective has that objective's values.
            found[names[column]] = _smoothed(points, means[:, column], squares[:, column], counts, is_near)
    estimates, errors = (np.column_stack(own) for own in zip(*(found[name] for name in names)))
    return estimates, errors


def _near_the_front(problem: Problem, means: Floats) -> Iterator[Bools]:
    """For each objective and constraint, the solutions that are not so far off as to spoil a model."""
    F = means[:, : problem.n_obj] * signs(problem.maximize, problem.n_obj)
    G = problem.as_inequalities(means[:, problem.n_obj :])
    is_leading = rank(F, violation=np.nan_to_num(G, nan=np.inf).clip(0).sum(axis=1), enough=1) == 0
    for distances in np.abs(F - F[is_leading].min(axis=0)).T:
        yield distances <= _FAR * max(np.median(distances), distances[is_leading].max())
    for distances in np.abs(G).T:
        is_finite = np.isfinite(distances)
        yield distances <= (_FAR * np.median(distances[is_finite]) if is_finite.any() else 0)


def _smoothed(points: Floats, means: Floats, squares: Floats, counts: Ints, is_near: Bools) -> tuple[Floats, Floats]:
    """Weigh each solution's own mean against what a model of the other solutions predicts for it."""
    from scipy.special import chdtri

    near = np.flatnonzero(is_near)
    n_repeats, scatter = (counts[near] - 1).sum(), squares[near].sum()
    if len(near) < 3 or (n_repeats > 1 and not scatter):  # There is too little for a model, or there is no noise.
        return means, np.sqrt((scatter / n_repeats if n_repeats else np.nan) / counts)
    guesses, doubts, fitted = _predicted(points[near], means[near], counts[near])
    misses = means[near] - guesses
    if len(near) > _MOST_MODELLED and n_repeats < _ENOUGH_REPEATS:
        n_repeats, scatter = _near_repeats(points[near], misses, counts[near])

    # A model takes for noise all that is too rough for it. Replicates can show that the noise is less.
    noise, roughness = (scatter + len(near) * fitted) / (n_repeats + len(near)), 0.0
    if n_repeats and fitted > (most_noise := scatter / chdtri(n_repeats, _CONFIDENCE)):
        noise, roughness = scatter / n_repeats, fitted - most_noise
    estimates, errors = means.copy(), np.sqrt(noise / counts)
    pulls = noise / (noise + counts[near] * (doubts**2 + roughness))
    estimates[near] -= np.clip(pulls * misses, -_MOST_SHIFT * errors[near], _MOST_SHIFT * errors[near])
    errors[near] *= np.sqrt(1 - pulls)
    return estimates, errors


def _near_repeats(points: Floats, misses: Floats, counts: Ints) -> tuple[int, float]:
    """Pairs of close neighbours as replicates: their number, and the sum of their squared deviations."""
    from scipy.spatial import KDTree

    gaps, pairs = KDTree(points).query(points[_spread(len(points))], 2)
    a, b = pairs[gaps[:, 1] <= np.median(gaps[:, 1])].T
    return len(a), ((misses[a] - misses[b]) ** 2 / (1 / counts[a] + 1 / counts[b])).sum()


def _predicted(points: Floats, means: Floats, counts: Ints) -> tuple[Floats, Floats, float]:
    """What the other solutions predict for each, the standard error of that, and the variance of the noise.

    Solutions that are too many for a model are pooled with their neighbours. A choice among them would lose data, and
    one by their values would favour the lucky.
    """
    if len(points) <= _MOST_MODELLED:
        model = Kriging(points, means, noise="fit", counts=counts)
        return *model.leave_one_out(), model.noise_deviations[0] ** 2 * counts[0]
    from scipy.cluster.vq import vq

    parts = np.array_split(points, -(-len(points) // _ROWS_AT_ONCE))
    seeds = points[_spread(len(points))]
    pool_of = np.unique(np.concatenate([vq(part, seeds)[0] for part in parts]), return_inverse=True)[1]
    sizes = np.bincount(pool_of, counts)

    def pooled(values: Floats) -> Floats:
        return np.bincount(pool_of, counts * values) / sizes

    centres = np.column_stack([pooled(column) for column in points.T])
    model = Kriging(centres, pooled(means), noise="fit", counts=sizes)
    # Where the function bends, the mean over a pool is not the value at its centre. The first model tells how far.
    at_centres = model(centres) + pooled(means - np.concatenate([model(part) for part in parts]))
    model = Kriging(centres, at_centres, noise="fit", counts=sizes, theta=model.theta)
    predictions = np.hstack([model.predict(part) for part in parts])
    is_alone = np.bincount(pool_of)[pool_of] == 1
    predictions[:, is_alone] = np.array(model.leave_one_out())[:, pool_of[is_alone]]
    guesses, doubts = predictions
    misses = counts * (means - guesses) ** 2
    return guesses, doubts, max(np.mean(misses - counts * doubts**2), np.mean(misses) / 2)


def _spread(n: int) -> Ints:
    """As many of n rows as a model can take, from all through the run."""
    return np.linspace(0, n - 1, _MOST_MODELLED).astype(np.int64)
