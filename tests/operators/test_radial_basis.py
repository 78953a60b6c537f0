import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import moea
from moea.operators import RadialBasis, farthest_points, unit_coordinates
from moea.operators.models import radial_basis


@pytest.mark.parametrize(("form", "basis"), [([1, 0, 0, 0, 1e-10], "cubic"), ([0, 1, 0, 0, 1e-10], "linear")])
def test_a_single_form_has_scipys_values_and_its_errors_with_each_point_left_out(form, basis, rng, monkeypatch):
    monkeypatch.setattr(radial_basis, "_FORMS", np.array([form]))
    monkeypatch.setattr(radial_basis, "_KNEES", np.array([1e3]))
    X, new = rng.random((30, 3)), rng.random((10, 3))
    y = 0.5 * np.sin(3 * X.prod(axis=1, keepdims=True))
    model = RadialBasis(X, y)
    assert model(new) == pytest.approx(RBFInterpolator(X, y, kernel=basis, degree=1)(new), abs=1e-5)
    others = (RBFInterpolator(np.delete(X, i, 0), np.delete(y, i, 0), kernel=basis, degree=1) for i in range(30))
    assert model.errors[0] == pytest.approx(np.mean([abs(f(X[[i]]) - y[i]) for i, f in enumerate(others)]), rel=1e-3)


def test_each_column_gets_a_form_that_beats_the_plain_cubic(rng):
    def columns(X):
        return np.column_stack([np.abs(X - 0.3).mean(axis=1), np.exp(20 * X[:, 0] - 8), X[:, 1]])

    X, new = rng.random((100, 5)), rng.random((200, 5))
    Y = columns(X) + [0, 0, 0.2] * rng.normal(size=(100, 3))  # Separable, steep, and noisy.
    own, plain = (
        np.median(np.abs(model(new) - columns(new)), axis=0)
        for model in (RadialBasis(X, Y), RBFInterpolator(X, Y, kernel="cubic"))
    )
    assert (own < 0.6 * plain).all()


@pytest.mark.parametrize("shape", [(2, 1), (5, 300), (20, 3)])
def test_few_points_repeats_constant_coordinates_and_infinite_values_give_finite_predictions(shape, rng):
    X, Y = rng.random(shape), rng.random((shape[0], 2))
    X[:, 0], X[-1], Y[0] = 0.5, X[0], [np.inf, 1e300]
    X[-1, 0] = 0.5
    assert np.isfinite(RadialBasis(X, Y)(rng.random((9, shape[1])))).all()


def test_options_are_equally_far_apart_and_a_logarithmic_scale_is_even():
    variables = {"a": moea.Choice(["p", "q", "r", "s"]), "b": moea.Real(1, 100, log=True), "c": moea.Permutation(3)}
    problem = moea.Problem(n_obj=2, variables=variables)
    rows = [{"a": a, "b": b, "c": c} for a, b, c in [("p", 1, [0, 1, 2]), ("q", 1, [0, 1, 2]), ("s", 1, [0, 1, 2])]]
    rows += [{"a": "p", "b": 10, "c": [0, 1, 2]}, {"a": "p", "b": 1, "c": [1, 0, 2]}]
    points = unit_coordinates(problem.encode(rows), problem.domain)
    assert np.linalg.norm(points[1:] - points[0], axis=1) == pytest.approx([1, 1, 0.5, np.sqrt(2) / 3])


def test_farthest_points_equal_the_plain_version(rng):
    points, chosen = rng.random((60, 4)), [7, 3]
    while len(chosen) < 20:
        chosen.append(np.linalg.norm(points[:, None] - points[chosen], axis=2).min(axis=1).argmax())
    assert farthest_points(points, 20, [7, 3]).tolist() == chosen
