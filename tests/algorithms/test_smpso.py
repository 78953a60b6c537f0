import numpy as np
import pytest
from survival_cases import cases, drive, numbered, numbers, started, stepped

import moea


def swarm(x, best, leader, velocity, n=4000, **parameters):
    """Many equal particles, each with one variable."""

    def at(position, f):
        return moea.Population(np.full((n, 1), position), np.full((n, 2), f))

    algorithm = started(moea.SMPSO(pop_size=n, **{"turbulence": 0} | parameters), at(leader, 0))
    algorithm.swarm.X[:], algorithm.bests.X[:], algorithm.swarm.data["velocity"][:] = x, best, velocity
    drive(algorithm.step(), lambda X: moea.Population(X, np.ones((n, 2))))
    return algorithm.swarm.X[:, 0], algorithm.swarm.data["velocity"][:, 0]


@cases("smpso")
def test_it_keeps_platemos_leaders(pool, kept):
    n = len(pool) // 2
    algorithm = started(moea.SMPSO(pop_size=n), pool[:n])
    assert numbers(stepped(algorithm, pool[n:]).population) == kept


@pytest.mark.parametrize("pulls", [(0.6, 0.5), (0.5, 0.6)], ids=["best", "leader"])
def test_half_of_the_particles_fly_away_from_what_pulls_them_unless_the_constriction_is_absolute(pulls):
    x, v = swarm(0.5, *pulls, 0)
    assert (v < 0).mean() == pytest.approx(0.5, abs=0.03) and np.allclose(x, 0.5 + v)
    assert (
        v[v > 0].max() == pytest.approx(0.25, abs=0.02)
        and (swarm(0.5, *pulls, 0, constriction="absolute")[1] > 0).all()
    )


def test_inertia_the_speed_limit_and_the_bounds():
    v = swarm(0.5, 0.5, 0.5, 0.1)[1]
    assert (v[v > 0].min(), v.max()) == pytest.approx((0.01, 0.05), abs=1e-3)
    x, v = swarm(0.25, 0.25, 0.25, 100)
    assert {*zip(x, v)} == {(0.75, 0.5), (0, -0.0005)}
    assert {*swarm(0.25, 0.25, 0.25, 100, bound_factor=-1)[1]} == {0.5}


def test_turbulence():
    assert (swarm(0.5, 0.5, 0.5, 0, turbulence=0.15)[0] != 0.5).mean() == pytest.approx(0.15, abs=0.02)


def test_the_best_position_stays_only_if_it_dominates_and_a_particle_that_is_not_evaluated_stays():
    algorithm = started(moea.SMPSO(pop_size=4), numbered([[1, 4], [2, 3], [3, 2], [4, 1]]))
    stepped(algorithm, numbered([[0, 0], [3, 3], [9, 1]], first=4))
    assert numbers(algorithm.bests) == [1, 3, 4, 6] and numbers(algorithm.swarm) == [3, 4, 5, 6]
    assert algorithm.swarm.data["velocity"][3].tolist() == [0] * 5 and numbers(algorithm.population) == [4]


def test_the_less_crowded_leader_is_followed_more_often():
    algorithm = started(moea.SMPSO(pop_size=2000, turbulence=0), numbered([[4, 5], [0, 9], [9, 0]]))
    algorithm.swarm.X[:] = algorithm.bests.X[:] = 0  # Those who follow the leader 0 stay where they are.
    stepped(algorithm, numbered(np.full((2000, 2), 10)))
    assert (algorithm.swarm.data["velocity"] == 0).mean() == pytest.approx(1 / 9, abs=0.02)


def test_it_absorbs_into_the_leaders():
    algorithm = started(moea.SMPSO(pop_size=3), numbered([[0, 9], [6, 6], [9, 0]]))
    algorithm.absorb(numbered([[5, 5], [8, 8]], first=3))
    assert numbers(algorithm.population) == [0, 2, 3]
