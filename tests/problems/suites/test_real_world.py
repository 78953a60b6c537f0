import pickle

import numpy as np
import pytest
from helpers import oracle, oracle_input

import moea
from moea.problems import RE22, RE91, Mirrored
from moea.problems.suites.real_world import _hashed_normals
from moea.problems.suites.real_world_designs import noisy_car_cab

# The values of Tanabe and Ishibuchi's programs at the oracle's first row, before they are clipped.
CONSTRAINTS = {
    "re22": "5.8848411997 -1.3589166664",
    "re23": "0.015537067288 -2.07120603 -29455021.97",
    "re24": "-0.88963365238 -0.85752258042 -0.99967269302 -0.99743605346",
    "re25": "-82823.380878 6.7787507092 -1.9161204884 -3.9861147872 3.4490654964",
    "re31": "359.95497943 -99999.154258 -99998.450775",
    "re32": "-12798.568909 -28124.28371 -2.6114683568 -71671103.606",
    "re33": "-8.249060219 -0.2266816249 -0.852845018 -158194.43931",
    "re35": "-0.014072134976 -0.001597127188 -0.33885198054 -0.48320525071 -21.107342216 -7.9641385756 0.9641385756 "
    "-0.98582248299 -0.11675694689 -415.99641322 -143.58833065",
    "re36": "0.19827559005",
    "re41": "-0.37682344429 -0.10462922127 -0.11468474022 -0.010478144789 -2.3003225988 -3.0474364967 0.71392221742 "
    "-0.24615474019 -0.56913156725 -0.71382510733",
    "re42": "-1.6676980757 -5.5653515892 -1.3767382823 -0.053240557316 -4.293854319 -462927.75709 -34072.24291 "
    "-0.14568907807 2.9630488304",
    "re61": "-0.59239678186 -0.99167709004 -41199.696067 -15915.773367 -9933.3220169 -2005.3640069 -543.27051592",
}


def inputs(problem, n=1):
    return problem.lower + oracle_input(n, problem.n_var) * (problem.upper - problem.lower)


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_constraints_that_are_met_match_too(name):
    problem = moea.get_problem(name)
    _, constraints = problem.design.responses(*inputs(problem)[0])
    assert np.ravel(constraints) == pytest.approx(np.array(CONSTRAINTS[name].split(), dtype=float), rel=1e-9)


@pytest.mark.parametrize("row", oracle("re.csv"), ids=lambda row: row["problem"])
def test_each_re_problem_carries_the_published_points(row):
    problem = moea.get_problem(row["problem"])
    ideal, nadir = (np.array(row[column].split(), dtype=float) for column in ("ideal", "nadir"))
    assert problem.normalized([ideal, nadir]).tolist() == [[0] * problem.n_obj, [1] * problem.n_obj]
    assert problem.reference_hv == float(row["hv"])


def test_a_beam_of_no_width_fails_without_a_warning():
    with np.errstate(all="raise"):
        assert not np.isfinite(RE22().evaluate([[1, 0, 0], [1, 0, 5]])[:, 1]).any()


def test_re91_with_given_noise_matches_the_authors():
    f, _ = noisy_car_cab.responses(*inputs(RE91())[0], 1.0, -1.0, 0.5, -2.0)
    expected = "31.484110712 .54359385689 19.956931325 .62600719107 .89262119474 .9686037834 .94609442555 .95292373259"
    assert np.ravel(f) == pytest.approx([*map(float, expected.split()), 0.95024094858], rel=1e-9)


def test_re91s_noise_is_standard_normal_and_independent(rng):
    z = _hashed_normals(1, rng.random((20_000, 7)))
    assert np.allclose(z.mean(axis=1), 0, atol=0.03) and np.allclose(np.cov(z), np.eye(4), atol=0.04)
    assert (np.abs(z) > 1.96).mean() == pytest.approx(0.05, abs=0.004)


def test_re91s_noise_depends_on_the_seed_and_the_solution_alone():
    problem = RE91()
    X, seeded = inputs(problem, 9), problem.for_seed(1)
    F = seeded.evaluate(X)
    assert np.array_equal(np.vstack([pickle.loads(pickle.dumps(seeded)).evaluate(x) for x in X[::-1]]), F[::-1])
    assert (problem.for_seed(2).evaluate(X) != F)[:, -1].all() and (problem.evaluate(X) != F)[:, -1].all()
    assert np.array_equal(RE91(noise=False).for_seed(1).evaluate(X), problem.evaluate(X))
    assert seeded.settings() == problem.settings()


@pytest.mark.parametrize("problem", [RE91(), Mirrored(RE91())], ids=["plain", "mirrored"])
def test_a_run_of_re91_has_the_noise_of_its_seed(problem):
    result = moea.minimize(problem, moea.NSGA2(pop_size=20), evaluations=100, seed=7)
    assert np.array_equal(result.F, problem.for_seed(7).evaluate(result.X))
    assert not np.array_equal(result.F, problem.evaluate(result.X))
