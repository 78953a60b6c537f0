"""Kriging: a model of a costly function that also says how sure it is. SciPy is imported on first use."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moea.base.arrays import Floats, as_matrix, as_one_each, as_real, as_vector, require_finite, require_memory
from moea.base.errors import InputError

_LEAST_THETA, _NUGGET, _LEAST_VARIANCE = 1e-5, 1e-12, 1e-12
_NOISE_RATIOS = 1e-8, 100.0
# The log-normal prior for noisy data: the medians of Σθ and of λ, and the deviations of each ln θ and of ln λ.
_USUAL_THETA_SUM, _USUAL_RATIO, _THETA_SPREAD, _RATIO_SPREAD = 0.4, 0.1, 1.2, 2.0
_UNCORRELATED = 50.0  # Smaller correlations than exp(−50) lead to subnormal numbers, which are slow.


class Kriging:
    """A Gaussian process with a linear trend (Sacks, Welch, Mitchell and Wynn, 1989), for exact or noisy values.

    The coordinates and the values are standardised, so their units do not matter. Two points have the correlation
    exp(−Σ θ_k d_k²), where d_k is their distance in coordinate k, and θ is fitted by maximum likelihood. With noise the
    likelihood is the restricted one, and θ and the noise have a weak prior, so that among few points noise is not
    taken for a rough function. The trend is a constant if the points are too few for a linear one. The time grows with
    the cube of their number.

    Args:
        points: Where the values are known, of shape (points, coordinates). With noise, a point may be repeated.
        values: A finite value for each point.
        noise: 0 for exact values, `"fit"` to estimate the noise, or its known variance: one number, or one for each
            value.
        counts: How many measurements each value is the mean of. Its noise has that much less variance.
        theta: Where the fit of θ starts: one number, or one for each coordinate, such as an earlier model's `theta`.
        fit: `gradient` is L-BFGS-B, from the best of `theta` and four other starts. `step` is the pattern search of
            the DACE toolbox, which PlatEMO uses; it cannot leave a poor start with more than about 15 coordinates.
            `none` keeps `theta`. Only `gradient` takes noise.
        max_theta: The upper bound of θ.

    Attributes:
        theta: The fitted θ of each coordinate. A constant coordinate keeps its start.
        noise_deviations: For each value, the standard deviation of its noise, as given or as fitted.

    Examples:
        >>> x = np.linspace(0, 1, 9)[:, None]
        >>> Kriging(x, x[:, 0] ** 2)([[0.3]]).round(3).tolist()
        [0.09]
        >>> means, errors = Kriging([[0]] * 4, [1, 3, 1, 3], noise=1).predict([[0]])
        >>> means.round(3).tolist(), errors.round(3).tolist()
        ([2.0], [0.5])
    """

    def __init__(
        self,
        points: ArrayLike,
        values: ArrayLike,
        noise: ArrayLike | Literal["fit"] = 0.0,
        counts: ArrayLike = 1.0,
        theta: ArrayLike = 1.0,
        fit: Literal["gradient", "step", "none"] = "gradient",
        max_theta: float = 100.0,
    ) -> None:
        points = as_matrix(points, "points")
        n, values = len(points), as_vector(values, "values", len(points))
        require_finite(points, "points")
        require_finite(values, "values")
        if n < 2:
            raise InputError(f"a model needs two or more points, got {n}")
        require_memory(80 * n**2, f"a model of {n} points", "give it fewer points")
        is_fitted = isinstance(noise, str) and noise == "fit"
        variances = as_one_each(1.0 if is_fitted else noise, "noise", n) / as_one_each(counts, "counts", n, least=1)
        if fit not in (("gradient",) if variances.any() else ("gradient", "step", "none")):
            raise InputError(f"fit must be 'gradient', or for exact values 'step' or 'none'; got {fit!r}", ("fit",))
        bounds = _LEAST_THETA, as_real(max_theta, "max_theta", _LEAST_THETA)
        self.theta = as_one_each(theta, "theta", points.shape[1]).clip(*bounds)

        self._varies = (points != points[0]).any(axis=0)
        self._x_scale, self._y_scale = _Scale.of(points[:, self._varies]), _Scale.of(values)
        Z, y, unit = self._x_scale(points[:, self._varies]), self._y_scale(values), self._y_scale.unit
        typical = variances.max() or 1.0
        known = None if is_fitted or not variances.any() else float(np.clip(np.sqrt(typical) / unit, 1e-50, 1e50)) ** 2
        with _one_thread():
            self._data = data = _Data(Z, y, variances / typical, known)
            p = np.log(self.theta[self._varies])
            if fit == "gradient":
                p = _gradient_fit(data, p, np.log(bounds))
            elif fit == "step":
                p = _step_fit(lambda p: data.solved(p).psi, p, np.log(bounds))
            self._solution = found = data.solved(p)
            self._inverse_factor = found.inverse_factor()
        self.theta[self._varies] = found.theta
        self.noise_deviations: Floats = unit * np.sqrt(found.variance * found.ratio * data.shares)

    def __call__(self, points: ArrayLike) -> Floats:
        """The predicted value at each of the `points`."""
        with _one_thread():
            return self._means(*self._features(points))

    def predict(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """The predicted value at each of the `points`, and its standard error, without the noise of a measurement."""
        from scipy.linalg import blas

        found = self._solution
        with _one_thread():
            h, r = self._features(points)
            whitened = blas.dtrmm(1.0, self._inverse_factor, r.T, lower=1)  # L⁻¹r
            v = found.basis.T @ whitened - np.linalg.solve(found.triangle.T, h.T)
            shares = 1 - np.einsum("ij,ij->j", whitened, whitened) + np.einsum("ij,ij->j", v, v)
            return self._means(h, r), self._errors(shares)

    def leave_one_out(self) -> tuple[Floats, Floats]:
        """What `predict` would give at each known point if its value were left out, with θ and the variances as fitted.

        A good model misses each value by about `np.hypot(errors, model.noise_deviations)`. The formula is Dubrule's
        (1983), and costs much less than a fit.
        """
        found = self._solution
        with _one_thread():
            # It is 0, to rounding, for a point that alone fixes a slope of the trend.
            precisions = np.maximum(found.precision(self._inverse_factor, restricted=True).diagonal(), 1e-12)
        return self._y_scale.undo(self._data.y - found.a / precisions), self._errors(1 / precisions - found.diagonal)

    def _features(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """The trend's terms h, and the correlations r with the known points."""
        Z = self._x_scale(as_matrix(points, "points", len(self.theta))[:, self._varies])
        return _trend(Z)[:, : self._data.H.shape[1]], _correlations(Z, self._data.Z, self._solution.theta)

    def _means(self, h: Floats, r: Floats) -> Floats:
        return self._y_scale.undo(h @ self._solution.beta + r @ self._solution.a)

    def _errors(self, shares: Floats) -> Floats:
        return self._y_scale.unit * np.sqrt(self._solution.variance * np.maximum(shares, 0))


class _Scale(NamedTuple):
    """Brings each column to the mean 0 and the standard deviation 1."""

    centre: Any
    unit: Any

    @classmethod
    def of(cls, values: Floats) -> "_Scale":
        size = np.ldexp(0.5, np.frexp(np.abs(values).max(axis=0))[1])  # A power of two, so that no square overflows.
        shrunk = values / size
        return cls(size * shrunk.mean(axis=0), size * np.where(np.ptp(shrunk, axis=0), shrunk.std(axis=0, ddof=1), 1))

    def __call__(self, values: Floats) -> Floats:
        return values / self.unit - self.centre / self.unit

    def undo(self, values: Floats) -> Floats:
        return self.centre + self.unit * values


class _Solution(NamedTuple):
    """The model for one θ and one noise ratio λ. K = R + diag(`diagonal`) = LLᵀ, and L⁻¹H = `basis` @ `triangle`."""

    theta: Floats
    ratio: float  # λ
    diagonal: Floats
    R: Floats
    L: Floats
    basis: Floats
    triangle: Floats
    beta: Floats
    a: Floats  # K⁻¹(y − Hβ)
    variance: float  # σ²
    misfit: float  # (y − Hβ)·a/σ², less what it is expected to be
    psi: float  # ψ: twice the negative log-likelihood, less a constant

    def inverse_factor(self) -> Floats:
        from scipy.linalg import lapack

        return lapack.dtrtri(self.L, lower=1)[0]

    def precision(self, inverse_factor: Floats, restricted: bool) -> Floats:
        """K⁻¹, or if `restricted` what is left of it once the trend is estimated."""
        if restricted:
            inverse_factor = inverse_factor - self.basis @ (self.basis.T @ inverse_factor)
        return inverse_factor.T @ inverse_factor


class _Data:
    """Standardised points Z and values y, and their likelihood at p = ln θ, followed by ln λ if there is noise.

    The noise of value i has the variance λσ² `shares[i]`. If λσ² is `known`, λ settles σ².
    """

    def __init__(self, Z: Floats, y: Floats, shares: Floats, known: float | None) -> None:
        self.Z, self.y, self.shares, self.known, self.is_noisy = Z, y, shares, known, bool(shares.any())
        H = _trend(Z)
        self.H = H if len(H) >= 2 * H.shape[1] and np.linalg.matrix_rank(H) == H.shape[1] else H[:, :1]
        d = Z.shape[1]
        self.usual = np.log([_USUAL_THETA_SUM / max(d, 1)] * d + [known or _USUAL_RATIO])
        self.spreads = np.array([_THETA_SPREAD] * d + [_RATIO_SPREAD])

    def solved(self, p: Floats) -> _Solution:
        from scipy.linalg import lapack

        (n, d), n_terms = self.Z.shape, self.H.shape[1]
        theta, ratio = np.exp(p[:d]), float(np.exp(p[d])) if self.is_noisy else 0.0
        R, nugget, has_failed = _correlations(self.Z, self.Z, theta), _NUGGET, True
        while has_failed:
            K, diagonal, nugget = R.copy(), ratio * self.shares + nugget, 100 * nugget
            K.flat[:: n + 1] += diagonal
            L, has_failed = lapack.dpotrf(K.T, lower=1, overwrite_a=1)
        whitened = lapack.dtrtrs(L, np.column_stack([self.H, self.y]), lower=1)[0]
        basis, triangle = np.linalg.qr(whitened[:, :-1])
        along = basis.T @ whitened[:, -1]
        residuals = whitened[:, -1] - basis @ along
        squares, n_free = residuals @ residuals, n - n_terms * self.is_noisy
        variance = self.known / ratio if self.known else max(squares / n_free, _LEAST_VARIANCE)
        misfit = squares / variance - n_free
        psi = n_free * np.log(variance) + 2 * np.log(L.diagonal()).sum() + misfit
        if self.is_noisy:
            psi += 2 * np.log(np.abs(triangle.diagonal())).sum() + (((p - self.usual) / self.spreads) ** 2).sum()
        beta, a = np.linalg.solve(triangle, along), lapack.dtrtrs(L, residuals, lower=1, trans=1)[0]
        return _Solution(theta, ratio, diagonal, R, L, basis, triangle, beta, a, variance, misfit, psi)

    def psi_and_gradient(self, p: Floats) -> tuple[float, Floats]:
        found, Z = self.solved(p), self.Z
        C = found.precision(found.inverse_factor(), self.is_noisy) - np.outer(found.a, found.a / found.variance)
        B = C * found.R
        slopes = 2 * found.theta * (Z * (B @ Z - B.sum(axis=1)[:, None] * Z)).sum(axis=0)
        if not self.is_noisy:
            return found.psi, slopes
        by_ratio = found.ratio * (C.diagonal() @ self.shares) + (found.misfit if self.known else 0)
        return found.psi, np.append(slopes, by_ratio) + 2 * (p - self.usual) / self.spreads**2


def _gradient_fit(data: _Data, p: Floats, bounds: Floats) -> Floats:
    from scipy.optimize import minimize

    d = len(p)
    starts = [p, *(np.full(d, np.log(c / d)).clip(*bounds) for c in (0.01, 0.1, 1, 10) if d)]
    limits = [tuple(bounds)] * d
    if data.is_noisy:
        starts = [np.append(start, data.usual[-1]) for start in starts]
        # Where the noise is known, the bounds are those of σ², which is about 1.
        limits.append(tuple(np.log(data.known * np.array([1e-4, 1e6]) if data.known else _NOISE_RATIOS)))
    if not limits:
        return p
    start, options = min(starts, key=lambda start: data.solved(start).psi), {"maxfun": 50, "ftol": 1e-5}
    return minimize(data.psi_and_gradient, start, jac=True, method="L-BFGS-B", bounds=limits, options=options).x


def _step_fit(psi: Callable[[Floats], float], p: Floats, bounds: Floats) -> Floats:
    """A pattern search in the manner of Hooke and Jeeves (Lophaven, Nielsen and Søndergaard, 2002)."""
    d, least = len(p), psi(p)

    def improves(change: Floats) -> bool:
        nonlocal p, least
        trial = (p + change).clip(*bounds)
        if is_better := (value := psi(trial)) < least:
            p, least = trial, value
        return is_better

    steps = np.arange(1, d + 1) * np.log(2) / (d + 2)
    for _ in range(min(max(d, 2), 4)):
        before = p
        for k, step in enumerate(np.diag(steps)):
            if p[k] in bounds:
                improves(step / 2 if p[k] == bounds[0] else -step / 2)
            elif not improves(step):
                improves(-step)
        move = p - before
        while move.any() and improves(move) and not np.isin(p, bounds).any():
            move = 2 * move
        steps = np.roll(steps, -1) * (0.25 if move.any() else 0.2)
    return p


def _trend(Z: Floats) -> Floats:
    return np.column_stack([np.ones(len(Z)), Z])


def _correlations(Z: Floats, others: Floats, theta: Floats) -> Floats:
    from scipy.spatial.distance import cdist

    exponents = cdist(Z * np.sqrt(theta), others * np.sqrt(theta), "sqeuclidean")
    return np.exp(np.negative(exponents.clip(0, _UNCORRELATED, out=exponents), out=exponents), out=exponents)


def _one_thread() -> AbstractContextManager[Any]:
    """With several threads the linear algebra would round differently from machine to machine."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401 - It brings a BLAS of its own, which the controller must find loaded.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
