import numpy as np
import pytest

from moea import operators as ops


def test_a_pursuit_update_and_its_reward_on_paper(rng):
    pursuit = ops.AdaptivePursuit(2)
    pursuit.reward(0, 0.5)
    assert pursuit.quality == pytest.approx([0.6, 1]) and pursuit.probabilities == pytest.approx([0.18, 0.82])
    assert np.mean([pursuit.choose(rng) for _ in range(5000)]) == pytest.approx(0.82, abs=0.02)
    parents = ops.Decomposition(np.array([0, 0]), np.array([3.0, 5]), np.zeros(2))
    children = ops.Decomposition(np.array([0, 1]), np.array([3.0, 3]), np.zeros(2))
    assert ops.cdos_reward(parents, children, 2, progress=0.5) == pytest.approx((0.25 + 1) / 2)
    assert ops.cdos_reward(children, parents, 2, progress=0) == pytest.approx(-1 / 3 - (2 / 3) / (1 + np.e**5))


def test_cma_es_solves_a_rotated_ellipsoid(rng):
    rotation, both = np.linalg.qr(rng.normal(size=(5, 5)))[0], np.arange(2)
    search = ops.CMAES(rng.random((2, 5)), 0.1, 16)
    for _ in range(200):
        points = search.sample(both, rng)
        order = (((points - 0.4) @ rotation) ** 2 @ np.logspace(0, 6, 5)).argsort(axis=1)
        search.update(both, np.take_along_axis(points, order[:, :, None], axis=1))
    assert abs(search.means - 0.4).max() < 1e-7


def test_the_neural_gas_takes_one_step_on_paper_and_finds_two_pieces(rng):
    gas = ops.NeuralGas(20, 2)
    gas.train(np.zeros((0, 2)), 4, rng)
    gas.size, gas._positions[:, :3], gas._lives[:3] = 3, [[0, 1, 5], [0, 0, 5]], 9
    gas._ages[0, 2] = gas._ages[2, 0] = 0
    gas.train(np.array([[0.0, 1.0]]), 4, rng)
    assert gas.nodes == pytest.approx(np.array([[0, 0.2], [1, 0], [4.95, 4.96]]))
    assert gas.edges.tolist() == [[0, 1], [0, 2], [1, 0], [2, 0]]

    t = np.r_[np.linspace(0, 0.3, 100), np.linspace(0.7, 1, 100)]
    signals, gas = np.column_stack([t, 1 - t]), ops.NeuralGas(20, 2)
    for _ in range(30):
        gas.train(signals, 4, rng)
    nodes = gas.expanded(signals)
    assert len(nodes) == 20 and ops.nearest_distances(nodes, signals).max() < 0.01
    assert ops.nearest_distances(signals[[0, 99, 100, 199]], nodes).max() < 1e-6
