"""Which variables matter? Sobol' indices of a model of each objective, and the reasons to doubt them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from moea.base.arrays import Floats
from moea.base.errors import InputError
from moea.operators.geometry.distances import nearest_distances
from moea.operators.geometry.normalization import normalize
from moea.operators.geometry.spreading import farthest_points
from moea.operators.models.coordinates import unit_coordinates
from moea.operators.models.radial_basis import RadialBasis
from moea.operators.variation.domain import Domain
from moea.operators.variation.sampling import latin_hypercube_sampling, woken
from moea.problems.problem import Problem, variable_blocks

if TYPE_CHECKING:
    from moea.running.results.result import Result

_FEWEST_POINTS, _MODEL_SIZE, _LARGEST_MODEL, _POINTS_A_COORDINATE = 5, 250, 1000, 4
# The sample is as large as this many products of predictions, known points and coordinates allow.
_WORK, _SAMPLE_SIZES, _ROWS_AT_A_TIME = 1.5e8, (128, 2048), 128
# A model's error, as a share of the error of always guessing the median.
_ROUGH_ERROR, _POOR_ERROR = 0.2, 0.4


class Importance(NamedTuple):
    """`shares` has a row for each objective and a column for each of the `variables`. `doubts` are sentences."""

    variables: list[str]
    shares: Floats
    doubts: list[str]


def importance(result: "Result") -> Importance:
    """See `Result.importance`."""
    problem, evaluated = result.problem, result._every_evaluation()
    blocks = {name: block for name, _, block in variable_blocks(problem.variables or {})}
    blocks = blocks or {name: slice(j, j + 1) for j, name in enumerate(problem.columns)}
    is_sound = ~evaluated.failed
    X, F = _averaged(evaluated.X[is_sound], evaluated.F[is_sound] / 4)  # So that no difference overflows.
    if len(X) < _FEWEST_POINTS:
        raise InputError(f"a model needs {_FEWEST_POINTS} different evaluations that did not fail, and has {len(X)}")
    points = unit_coordinates(X, problem.domain)
    # A search crowds its evaluations together. The model is fitted to an even spread, and judged most where it is thin.
    rows = farthest_points(points, int(np.clip(_POINTS_A_COORDINATE * points.shape[1], _MODEL_SIZE, _LARGEST_MODEL)))
    points, values = points[rows], normalize(F[rows])
    weights = nearest_distances(points) ** 2 + 1e-300
    model = RadialBasis(points, values, weights)

    n_samples = int(np.clip(_WORK / (len(blocks) * len(points) * (points.shape[1] + 12)), *_SAMPLE_SIZES))
    variances = _total_variances(model, problem.domain, list(blocks.values()), n_samples)
    spreads = weights @ np.abs(values - np.median(values, axis=0)) / weights.sum()
    variances[spreads == 0] = 0
    shares = variances / np.maximum(variances.sum(axis=1, keepdims=True), 1e-300)

    doubts = list(_weak_models(problem, model.errors / np.where(spreads > 0, spreads, np.inf), len(X)))
    is_untried = (X[0] == X).all(axis=0) & (problem.lower < problem.upper)
    if untried := [name for name, block in blocks.items() if is_untried[block].all()]:
        doubts.append(f"No evaluation tried a second value of {', '.join(untried)}, so nothing is known of the effect.")
    if result.settings["problem"].get("rules"):
        doubts.append(
            "The shares are of the whole ranges, also where a rule is broken and nothing was evaluated. "
            "They cannot tell apart the effects of variables that a rule ties together."
        )
    return Importance(list(blocks), shares, doubts)


def _averaged(X: Floats, F: Floats) -> tuple[Floats, Floats]:
    """Each solution once, with the mean of its replicates."""
    rows = np.ascontiguousarray(X + 0.0).view(f"V{8 * X.shape[1]}").ravel()
    _, first, groups, counts = np.unique(rows, return_index=True, return_inverse=True, return_counts=True)
    means = F[first]
    np.add.at(means, groups, (F - means[groups]) / counts[groups, None])
    return X[first], means


def _total_variances(model: RadialBasis, domain: Domain, blocks: list[slice], n: int) -> Floats:
    """Jansen's (1999) estimate: half the mean square of the change when one variable alone is drawn anew."""

    def predicted(X: Floats) -> Floats:
        points = unit_coordinates(X, domain)
        return np.vstack([model(points[k : k + _ROWS_AT_A_TIME]) for k in range(0, n, _ROWS_AT_A_TIME)])

    rng = np.random.default_rng(0)
    X, others = (woken(latin_hypercube_sampling(domain, n, rng), domain, rng) for _ in range(2))
    before, variances = predicted(X), []
    for block in blocks:
        changed = X.copy()
        changed[:, block] = others[:, block]
        variances.append(np.mean((predicted(changed) - before) ** 2, axis=0) / 2)
    return np.array(variances).T


def _weak_models(problem: Problem, errors: Floats, n_points: int) -> Iterator[str]:
    verdicts = [
        (errors > _POOR_ERROR, "poorly, so do not rely on its shares"),
        ((errors > _ROUGH_ERROR) & (errors <= _POOR_ERROR), "only roughly, so its shares are rough too"),
    ]
    for applies, verdict in verdicts:
        if own := [f"{problem.objectives[m]} ({errors[m]:.0%})" for m in np.flatnonzero(applies)]:
            yield (
                f"The model of {'each of ' * (len(own) > 1)}{', '.join(own)} predicts {verdict}. In brackets is the "
                "error for an evaluation that was left out, where 100% is no better than guessing the median."
            )
    if n_points < 2 * (problem.n_var + 1) and errors.max() <= _ROUGH_ERROR:
        yield f"With only {n_points} evaluations for {problem.n_var} variables, the models may predict poorly."
