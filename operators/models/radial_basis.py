"""Cheap models of costly functions: radial basis functions, with their form chosen by cross-validation."""

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_floats, as_matrix, as_vector, require_memory
from moea.base.errors import InputError
from moea.base.kernels import kernel

# Each form weights four bases: cubic and linear in the distance, and cubic and linear in each coordinate on its own.
# The last column is the smoothing.
_FORMS = np.array(
    [
        [1, 0, 0, 0, 1e-10],
        [0.02, 0, 1, 0, 1e-10],
        [0, 1, 0, 0, 1e-8],
        [0, 0.05, 0, 1, 1e-8],
        [1, 0, 1, 0, 3e-3],
        [0.1, 0, 1, 0, 0.1],
    ]
)
# Where a column's scale turns from linear to logarithmic.
_KNEES = np.array([1e3, 1, 1e-2])
_SLOPE_RIDGE, _LARGEST = 1e-6, 1e12
# The z-score that the correlation of one of many idle coordinates may reach.
_BY_CHANCE = 2.5


class RadialBasis:
    """A model of each column of `values`, by radial basis functions with a linear tail.

    Six forms are tried: the cubic and the linear basis, both again as sums over the coordinates, which suit separable
    functions, and two that smooth, which suit noise. Each is tried on three scales of the values, from linear to
    logarithmic. A column takes the pair with the least leave-one-out error, by the formula of Rippa (1999).

    Args:
        points: Where the values are known, of shape (points, coordinates), in about the unit cube.
        values: Their values, of shape (points, columns). They should be scaled so that those that matter lie between
            −1 and 1; errors beyond count only by their logarithm. They may be infinite.
        weights: How much the error at each point counts in the choice of a form. By default all count alike.

    Attributes:
        errors: For each column, the weighted mean of the absolute leave-one-out errors.

    Examples:
        >>> x = np.linspace(0, 1, 9)[:, None]
        >>> RadialBasis(x, x**2)([[0.3]]).round(2).tolist()
        [[0.09]]
    """

    def __init__(self, points: ArrayLike, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        points, values = as_matrix(points, "points"), np.clip(as_matrix(values, "values"), -_LARGEST, _LARGEST)
        n, n_columns = values.shape
        if len(points) != n or n < 2 or not n_columns or not np.isfinite(points).all() or np.isnan(values).any():
            raise InputError(f"a model needs two or more finite points, each with values; got {len(points)} and {n}")
        require_memory(200 * n**2, f"a model of {n} points", "give it fewer points")
        weights = np.ones(n) if weights is None else as_vector(weights, "weights", n)
        self._columns = np.ascontiguousarray(points.T)
        knees = np.repeat(_KNEES, n_columns)
        targets = compressed(np.tile(values, len(_KNEES)) / knees)
        limits = np.array([targets.min(axis=0) - 1, targets.max(axis=0) + 1])
        truth, bases = np.tile(compressed(values), len(_KNEES)), _bases(points, self._columns)
        axes = _slope_axes(points, truth[:, :n_columns])
        fits, errors = [], []
        for form in _FORMS:
            coefficients, residuals = _fit(np.tensordot(form[:-1], bases, (0, 1)), points @ axes, targets, form[-1])
            guesses = compressed(knees * _expanded(np.clip(targets - residuals, *limits)))
            fits.append(coefficients)
            errors.append(weights @ np.abs(guesses - truth) / weights.sum())
        table = np.nan_to_num(errors, nan=np.inf).reshape(-1, n_columns)
        forms, scales = np.divmod(table.argmin(axis=0), len(_KNEES))
        chosen = scales * n_columns + np.arange(n_columns)
        coefficients = np.array(fits)[forms, :, chosen].T
        self._radial = (_FORMS[forms, :-1].T[:, None, :] * coefficients[:n]).reshape(-1, n_columns)
        self._constant, self._slopes = coefficients[n], axes @ coefficients[n + 1 :]
        self._knees, self._limits, self.errors = knees[chosen], limits[:, chosen], table.min(axis=0)

    def __call__(self, points: ArrayLike) -> Floats:
        """The predicted values at `points`, of shape (points, columns)."""
        points = as_matrix(points, "points", len(self._columns))
        bases = _bases(points, self._columns).reshape(len(points), len(self._radial))
        targets = bases @ self._radial + points @ self._slopes + self._constant
        return self._knees * _expanded(targets.clip(*self._limits))


def compressed(values: Floats) -> Floats:
    """The `values` as they are between −1 and 1, and on a logarithmic scale beyond. The result is finite.

    Examples:
        >>> compressed(np.array([-np.e, 0.5, np.e**3])).tolist()
        [-2.0, 0.5, 4.0]
    """
    values = as_floats(values, "values")
    return values.clip(-1, 1) + np.copysign(np.log(np.abs(values).clip(1, 1e300)), values)


def _expanded(values: Floats) -> Floats:
    return values.clip(-1, 1) * np.exp(np.maximum(np.abs(values), 1) - 1)


def _slope_axes(points: Floats, values: Floats) -> Floats:
    """The directions that the linear tail may slope in, as columns. It leans most on the longer ones.

    With more coordinates than points, only the directions that the points span matter, and many slopes fit alike. The
    coordinates that are clearly correlated with some column are then preferred.
    """
    if points.shape[1] <= len(points):
        return np.eye(points.shape[1])
    centred = points - points.mean(axis=0), values - values.mean(axis=0)
    x, y = (columns / (np.linalg.norm(columns, axis=0) + 1e-300) for columns in centred)
    z_scores = np.sqrt(len(points)) * np.abs(x.T @ y).max(axis=1, initial=0)
    emphasis = np.maximum(z_scores / _BY_CHANCE, 1) ** 4
    return emphasis[:, None] * np.linalg.qr((points * emphasis).T)[0]


def _fit(basis: Floats, points: Floats, targets: Floats, smoothing: float) -> tuple[Floats, Floats]:
    """The coefficients of the bases, the constant and the slopes, and the leave-one-out residuals."""
    n, n_slopes = points.shape
    system = np.zeros((n + 1 + n_slopes,) * 2)
    system[:n, :n], system[:n, n], system[:n, n + 1 :] = basis, 1, points
    system[n:, :n] = system[:n, n:].T
    # A ridge on the slopes keeps the system regular with fewer points than coordinates, or with a constant one.
    system[np.diag_indices(len(system))] += np.repeat([smoothing, 0, -_SLOPE_RIDGE - smoothing], [n, 1, n_slopes])
    inverse = np.linalg.inv(system)
    coefficients = inverse[:, :n] @ targets
    with np.errstate(all="ignore"):
        return coefficients, coefficients[:n] / inverse.diagonal()[:n, None]


@kernel
def _bases(points: Floats, columns: Floats) -> Floats:
    """Of shape (points, 4, centres). The signs make each basis conditionally positive definite."""
    n_coordinates, n = columns.shape
    bases, share = np.zeros((len(points), 4, n)), 1 / max(n_coordinates, 1)
    for i in range(len(points)):
        cubic, linear, cubes, gaps = bases[i, 0], bases[i, 1], bases[i, 2], bases[i, 3]
        for j in range(n_coordinates):
            own, column = points[i, j], columns[j]
            for c in range(n):
                gap = abs(own - column[c])
                linear[c] += share * gap * gap
                cubes[c] += share * gap * gap * gap
                gaps[c] -= share * gap
        for c in range(n):
            distance = np.sqrt(linear[c])
            cubic[c], linear[c] = distance * linear[c], -distance
    return bases
