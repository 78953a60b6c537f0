import numpy as np
import pytest
from matplotlib.path import Path
from scipy.optimize import linprog

import moea
from moea.problems import MaF9
from moea.problems.suites.polygons import is_forbidden, is_in_polygon


def plainly_forbidden(X, m):
    """From the definition: each region is a polygon through some corners and their reflections."""

    def corner(i):
        return np.array([np.sin(2 * np.pi * i / m), np.cos(2 * np.pi * i / m)])

    forbidden = np.zeros(len(X), dtype=bool)
    for h in range(m):
        for k in range(1, -(-m // 2) - 1):
            forward, backward = corner(h) - corner(h - 1), corner(h + k) - corner(h + k + 1)
            steps = np.linalg.solve(np.column_stack([forward, -backward]), corner(h + k) - corner(h))
            chain = np.array([corner(i) for i in range(h, h + k + 1)])
            forbidden |= Path([*chain, *(2 * (corner(h) + steps[0] * forward) - chain)]).contains_points(X)
    return forbidden & ~Path([corner(i) for i in range(m)]).contains_points(X)


@pytest.mark.parametrize("m", [3, 4, 5, 6, 9, 10, 15])
def test_the_forbidden_regions_of_maf9(m, rng):
    X = rng.normal(0, m / 4, (5000, 2))
    assert np.array_equal(is_forbidden(X, m), plainly_forbidden(X, m)) and is_forbidden(X, m).any() == (m >= 5)


def test_maf9_redraws_only_forbidden_points_and_each_in_one_way(rng):
    X = rng.normal(0, 2, (200, 2))
    repaired = MaF9().repair(X)
    assert np.array_equal((repaired != X).any(axis=1), is_forbidden(X, 10)) and not is_forbidden(repaired, 10).any()
    assert np.array_equal(MaF9().repair(X[::-1]), repaired[::-1])


def test_no_allowed_point_outside_the_polygon_is_on_the_front_of_maf9(rng):
    X = rng.normal(0, 2, (150, 2))
    X, angles = X[~is_in_polygon(X, 5)], np.pi * np.arange(3, 13, 2) / 5
    normals, apothem = np.column_stack([np.sin(angles), np.cos(angles)]), np.cos(np.pi / 5)
    # Inside the polygon the objectives are linear, so a linear program tells whether some point there is no worse.
    limits = [np.r_[np.full(5, apothem), f - apothem] for f in MaF9(5).evaluate(X)]
    programs = (linprog([0, 0], np.vstack([normals, -normals]), own, bounds=(None, None)) for own in limits)
    is_dominated = np.array([program.success for program in programs])
    assert is_dominated[~is_forbidden(X, 5)].all() and not is_dominated.all()


def test_a_run_never_evaluates_a_forbidden_point(rng):
    X = rng.normal(0, 2, (40, 2))
    result = moea.minimize(MaF9(5), moea.NSGA2(pop_size=40), evaluations=40, initial=X, seed=1)
    assert is_forbidden(X, 5).any() and not is_forbidden(result.population.X, 5).any()


@pytest.mark.parametrize("m", [2, 5, 15])
def test_every_scalable_problem_takes_the_customary_sizes(m):
    for number in (n for n in range(1, 16) if m > 2 or n not in (8, 9, 13)):
        problem = moea.get_problem(f"maf{number}", n_obj=m)
        assert problem.evaluate(problem.upper).shape == (1, m)
