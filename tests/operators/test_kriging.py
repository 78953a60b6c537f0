import numpy as np
import pytest
from helpers import oracle_input
from scipy.optimize import approx_fprime

import moea
from moea.operators import Kriging

KNOWN, NEW = np.split(oracle_input(22, 3), [20])
VALUES = np.sin(6 * KNOWN[:, 0]) + KNOWN[:, 1] * KNOWN[:, 2]
NOISES = pytest.mark.parametrize("noise", [0, "fit", np.linspace(0, 0.1, 20)], ids=["exact", "fitted", "given"])


def plain_prediction(model, kept, points):
    """Universal Kriging by its bordered system, from the rows `kept`, with the variances that the model found."""
    spreads, variance = KNOWN.std(axis=0, ddof=1), model._solution.variance * VALUES.var(ddof=1)
    covariances = lambda A, B: variance * np.exp(-(((A[:, None] - B) / spreads) ** 2) @ model.theta)  # noqa: E731
    X = KNOWN[kept]
    H, h = np.c_[np.ones(len(X)), X], np.c_[np.ones(len(points)), points]
    system = np.block([[covariances(X, X) + np.diag(model.noise_deviations[kept] ** 2), H], [H.T, np.zeros((4, 4))]])
    sides = np.vstack([covariances(X, points), h.T])
    weights = np.linalg.solve(system, sides)
    return VALUES[kept] @ weights[:-4], np.sqrt(variance - (weights * sides).sum(axis=0))


def test_it_gives_platemos_predictions_and_fit():
    means, errors = Kriging(KNOWN, VALUES, theta=[2, 1, 0.5], fit="none").predict(NEW)
    assert [*means, *errors**2] == pytest.approx([0.6760517, 0.7195356, 0.0782951, 0.0442884], abs=1e-7)
    assert Kriging(KNOWN, VALUES, theta=5, fit="step").theta == pytest.approx([0.1890616, 0.000713365, 31.86402])


def test_the_gradient_fit_finds_the_smooth_function_and_passes_through_the_values():
    model = Kriging(KNOWN, VALUES)
    assert model(NEW) == pytest.approx(np.sin(6 * NEW[:, 0]) + NEW[:, 1] * NEW[:, 2], abs=0.01)
    means, errors = model.predict(KNOWN)
    assert means == pytest.approx(VALUES, abs=1e-3) and errors.max() < 1e-3 and not model.noise_deviations.any()


@NOISES
def test_predictions_equal_those_of_the_bordered_system(noise):
    model = Kriging(KNOWN, VALUES, noise, **{"fit": "none"} if np.all(noise == 0) else {})
    assert np.allclose(model.predict(NEW), plain_prediction(model, np.arange(20), NEW), atol=1e-6)
    left_out = [np.ravel(plain_prediction(model, np.arange(20) != i, KNOWN[[i]])) for i in range(20)]
    assert np.allclose(model.leave_one_out(), np.transpose(left_out), atol=1e-6)


@NOISES
def test_the_gradient_matches_finite_differences(noise):
    data = Kriging(KNOWN, VALUES, noise)._data
    p = np.log([2, 1, 0.5, 0.3][: 3 + data.is_noisy])
    assert data.psi_and_gradient(p)[1] == pytest.approx(approx_fprime(p, lambda p: data.solved(p).psi), abs=1e-3)


def test_noise_is_estimated_and_smoothed_away_and_the_errors_are_honest(rng):
    ratios, misses, scores = [], [], []
    for _ in range(8):
        X = rng.random((80, 4))
        truth = np.sin(4 * X[:, 0]) + X[:, 1] * X[:, 2]
        model = Kriging(X, truth + 0.2 * rng.normal(size=80), "fit")
        means, errors = model.predict(X)
        ratios.append(model.noise_deviations[0] / 0.2), misses.append(means - truth), scores.append(misses[-1] / errors)
    assert np.mean(ratios) == pytest.approx(1, abs=0.1) and np.std(misses) < 0.11 and 0.7 < np.std(scores) < 1.3


def test_a_mean_of_replicates_counts_as_the_replicates_do():
    means, errors = Kriging([[0], [0]], [1, 5], noise=4, counts=[3, 1]).predict([[0]])
    assert [*means, *errors] == pytest.approx([2, 1], abs=1e-4)
    assert Kriging([[0]] * 4, [1, 3, 1, 3], "fit").predict([[0]])[1] == pytest.approx(1 / np.sqrt(3), rel=0.05)


@NOISES
def test_units_and_constant_coordinates_do_not_matter(noise):
    wide = lambda X: np.c_[np.full(len(X), 0.1), X * [2.0**-600, 1, 2.0**600]]  # noqa: E731
    factor = 2.0**900 if np.ndim(noise) == 0 else 2.0**-300
    other = Kriging(wide(KNOWN), VALUES * factor, noise if np.ndim(noise) == 0 else noise * factor**2)
    assert np.allclose(np.divide(other.predict(wide(NEW)), factor), Kriging(KNOWN, VALUES, noise).predict(NEW))


@pytest.mark.parametrize("options", [{}, {"fit": "step"}, {"noise": "fit"}, {"noise": 0.1}], ids=str)
def test_degenerate_data_give_finite_answers(options):
    cases = [(KNOWN, np.full(20, 0.1)), (KNOWN[[0] * 20], VALUES), (KNOWN[:, [0, 0, 1]], VALUES), (NEW, [1, 2])]
    for points, values in cases:
        model = Kriging(points, values, **options)
        assert np.isfinite(model.predict(NEW)).all() and np.isfinite(model.leave_one_out()).all()
    assert Kriging(*cases[0], **options)(NEW) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("options", "fault"),
    [({"noise": -1}, "noise"), ({"noise": "yes"}, "noise"), ({"noise": 1, "fit": "step"}, "exact values")],
)
def test_bad_options_are_refused(options, fault):
    with pytest.raises(moea.InputError, match=fault):
        Kriging(KNOWN, VALUES, **options)
