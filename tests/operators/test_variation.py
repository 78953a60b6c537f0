import numpy as np
import pytest
from scipy.stats import ks_2samp

import moea
from moea import operators as ops
from moea.operators.variation import discrete

LOWER, UPPER, N = np.zeros(4), np.ones(4), 20_000


MIXED = moea.Problem(
    n_obj=2,
    variables={
        "a": moea.Real(1e-4, 1, log=True),
        "b": moea.Integer(1, 3),
        "c": moea.Choice(list("xyz")),
        "d": moea.Permutation(4),
    },
).domain


def same_distribution(a, b):
    return ks_2samp(np.round(a, 12).ravel(), np.round(b, 12).ravel()).pvalue > 1e-3


def pairs(a, b):
    return np.array([np.full((N, 4), a), np.full((N, 4), b)])


def test_clipped_sbx_has_the_published_distribution(rng):
    r = rng.random((N, 4))
    beta = np.where(r <= 0.5, 2 * r, 1 / (2 - 2 * r)) ** (1 / 3) * rng.choice([-1, 1], r.shape)
    expected = np.clip(0.35 - 0.25 * np.where(rng.random(r.shape) < 0.5, 1, beta), 0, 1)
    first, second = np.vsplit(ops.SBX(eta=2)(pairs(0.1, 0.6), LOWER, UPPER, rng), 2)
    assert same_distribution(first, expected)
    assert np.allclose((first + second)[(first > 0) & (second > 0)], 0.7)
    assert abs(np.corrcoef(first.T) - np.eye(4)).max() < 0.03


def test_bounded_sbx_has_the_published_distribution(rng):
    r = rng.random((N, 4))
    low, high = (r * (2 - (1 + 2 * room / 0.5) ** -3) for room in (0.1, 0.4))
    low, high = (np.where(x <= 1, x, 1 / (2 - x)) ** (1 / 3) for x in (low, high))
    crossed = np.where(rng.random(r.shape) < 0.5, 0.35 - 0.25 * low, 0.35 + 0.25 * high)
    first = ops.SBX(eta=2, bounded=True)(pairs(0.1, 0.6), LOWER, UPPER, rng)[:N]
    assert same_distribution(first, np.where(rng.random(r.shape) < 0.5, 0.1, crossed))
    assert first.min() > 0


@pytest.mark.parametrize("bounded", [False, True])
def test_sbx_copies_the_pairs_that_it_does_not_cross(bounded, rng):
    children = ops.SBX(prob=0.3, bounded=bounded)(pairs(0.1, 0.6), LOWER, UPPER, rng)
    assert (children[:N] == 0.1).all(axis=1).mean() == pytest.approx(0.7 + 0.3 / 16, abs=0.01)


@pytest.mark.parametrize("prob", [None, 1.0, 0.05])
def test_polynomial_mutation_has_the_published_distribution(prob, rng):
    r = rng.random((N, 4))
    down, up = (2 * r + (1 - 2 * r) * 0.8**6) ** (1 / 6) - 1, 1 - (2 * (1 - r) + (2 * r - 1) * 0.2**6) ** (1 / 6)
    expected = 2 + 10 * np.where(r <= 0.5, down, up)
    mutated = ops.PolynomialMutation(eta=5, prob=prob)(np.full((N, 4), 2.0), LOWER, 10 * UPPER, rng)
    assert (mutated != 2).mean(axis=0) == pytest.approx(prob or 0.25, abs=0.01)
    assert same_distribution(mutated[mutated != 2], expected)


def test_mutation_leaves_fixed_variables_and_obeys_a_rate_of_zero(rng):
    assert (ops.PolynomialMutation(prob=1)(np.ones((50, 4)), UPPER, UPPER, rng) == 1).all()
    assert (ops.PolynomialMutation(prob=0)(np.ones((50, 4)), LOWER, UPPER, rng) == 1).all()


def test_differential_evolution(rng):
    parents = rng.random((3, N, 4))
    moved = np.clip(parents[0] + 0.7 * (parents[1] - parents[2]), 0, 1)
    children = ops.DE(F=0.7, CR=0.3)(parents, LOWER, UPPER, rng)
    assert ((children == moved) | (children == parents[0])).all()
    assert (children == moved).mean() == pytest.approx(0.3, abs=0.01)


def test_operators_refuse_shapes_that_do_not_fit(rng):
    with pytest.raises(ValueError, match="n_parents"):
        ops.DE()(pairs(0, 1.0), LOWER, UPPER, rng)
    with pytest.raises(ValueError, match="must hold"):
        ops.PolynomialMutation()(np.ones((2, 5)), LOWER, UPPER, rng)


def test_discrete_operators(rng):
    up, down = np.tile(np.arange(7.0), (500, 1)), np.tile(np.arange(7.0)[::-1], (500, 1))
    for child in discrete.order_crossover(up, down, rng)[:500]:
        # After the kept stretch, the other towns follow in the second parent's cyclic order.
        stretches = [(a, b) for a in range(7) for b in range(a + 1, 8)]
        rests = {(a, b): [t for t in np.roll(down[0], -b) if not a <= t < b] for a, b in stretches}
        assert any(np.roll(child, -a).tolist() == [*range(a, b), *rests[a, b]] for a, b in stretches)
    for row in discrete.inversion_mutation(up, 1.0, rng):
        changed = np.flatnonzero(row != up[0])
        assert not len(changed) or (np.diff(row[changed[0] : changed[-1] + 1]) == -1).all()
    reset = discrete.reset_mutation(np.zeros((N, 2)), np.array([2.0, 3.0]), 0.3, rng)
    assert np.bincount(reset[:, 1].astype(int)) / N == pytest.approx([0.7, 0.15, 0.15], abs=0.01)


@pytest.mark.parametrize("crossover", [ops.SBX(), ops.DE()])
def test_mixed_variation_stays_legal_and_can_leave_any_value(crossover, rng):
    parents = np.tile(ops.uniform_sampling(MIXED, 1, rng), (crossover.n_parents, 500, 1))
    children = ops.vary(parents, 500, MIXED, crossover, ops.PolynomialMutation(), rng)
    assert np.array_equal(MIXED.legal(children), children)
    assert (children != parents[0]).any(axis=0).all()


def test_sampling(rng):
    X = ops.uniform_sampling(MIXED, N, rng)
    assert np.median(X[:, 0]) == pytest.approx(0.01, rel=0.1)
    for column in (X[:, 1] - 1, X[:, 2]):
        assert np.bincount(column.astype(int)) / N == pytest.approx([1 / 3] * 3, abs=0.015)
    cube = ops.latin_hypercube_sampling(ops.Domain(LOWER, 50 * UPPER), 50, rng)
    assert (np.arange(50) == np.sort(cube.astype(int), axis=0).T).all()


def test_opposite_points():
    assert ops.opposite(np.array([[0.25, 3]]), ops.Domain([0, 2], [1, 10])).tolist() == [[0.75, 9]]
    assert ops.opposite(np.array([[1e-3, 1, 0, 0, 1, 3, 2]]), MIXED)[0] == pytest.approx([0.1, 3, 2, 3, 2, 0, 1])


def test_the_readings_of_the_local_search(rng):
    X, bounds = np.array([[0.0, 0.0], [1.0, 10.0]] * 200), (np.array([-50.0, -500]), np.array([50.0, 500]))

    def steps(step, **options):
        plus, minus = np.vsplit(ops.local_search(X, *bounds, rng, step, mu=2, sigma=0, **options), 2)
        assert np.allclose(plus + minus, 2 * X)
        return {tuple(row) for row in np.abs(plus - X).round(9)}

    assert steps("shared") == {(0, 0), (2, 2), (20, 20)}
    assert steps("shared", scaled=True) == steps("vector") == {(0, 0), (2, 20)}
    assert steps("per-variable") == {(0, 0), (2, 0), (0, 20), (2, 20)}
