import numpy as np
import pymoo.problems
import pytest
from helpers import oracle, oracle_input

import moea
from moea.operators import nearest_distances, uniform_sampling

PYMOO_NAMES = {
    "kur": "kursawe", "welded-beam": "welded_beam", "two-bar-truss": "truss2d", "car-side-impact": "carside",
    "convex-dtlz2": "convex_dtlz2", "scaled-dtlz1": "sdtlz1", "inverted-dtlz1": "dtlz1^-1",
}  # fmt: skip
FIXED = [
    "zdt1",
    "zdt2",
    "zdt3",
    "zdt4",
    "zdt6",
    "bnh",
    "srn",
    "osy",
    "tnk",
    "kur",
    "welded-beam",
    "two-bar-truss",
    "car-side-impact",
]
SCALABLE = [
    *(f"dtlz{k}" for k in range(1, 8)),
    "c1-dtlz1",
    "c2-dtlz2",
    "c3-dtlz4",
    "convex-dtlz2",
    "scaled-dtlz1",
    "inverted-dtlz1",
]
CASES = [
    *((name, {}) for name in FIXED),
    *((name, {"n_obj": m, "n_var": m + 6}) for name in SCALABLE for m in (2, 3, 8)),
    *(
        (f"wfg{k}", {"n_obj": m, "n_var": p + 20, "k": p})
        for k in range(1, 10)
        for m, p in ((2, 4), (3, 6), (5, 4), (10, 9))
    ),
]


@pytest.mark.parametrize(("name", "sizes"), CASES, ids=str)
def test_values_match_pymoo(name, sizes, rng):
    problem, peer = (
        moea.get_problem(name, **sizes),
        pymoo.problems.get_problem(PYMOO_NAMES.get(name, name.replace("-", "")), **sizes),
    )
    X = uniform_sampling(problem.domain, 200, rng)
    expected, outcome = peer.evaluate(X, return_as_dictionary=True), problem.outcome(X)
    assert np.allclose([problem.lower, problem.upper], [peer.xl, peer.xu])
    assert np.allclose(outcome.F, expected["F"], rtol=1e-9, atol=1e-12)
    if name in ("tnk", "two-bar-truss"):  # pymoo scales these constraints otherwise.
        assert np.array_equal(outcome.G > 0, expected["G"] > 0)
    elif problem.n_constr:
        assert np.allclose(outcome.G, expected["G"], rtol=1e-9, atol=1e-9)


def test_lsmop_matches_platemo():
    rows = oracle("lsmop.csv")
    assert len({row["problem"] for row in rows}) == 9
    for row in rows:
        problem = moea.get_problem(row["problem"], n_obj=int(row["n_obj"]), n_var=int(row["n_var"]))
        F = problem.evaluate(oracle_input(3, problem.n_var) * problem.upper)
        assert F[int(row["row"]) - 1] == pytest.approx(np.array(row["objectives"].split(), dtype=float), rel=1e-9)
    assert moea.indicators.igd([[0, 0, 1]], moea.problems.LSMOP1().pareto_front()) == pytest.approx(0.860717, abs=1e-6)
    with pytest.raises(ValueError, match="needs n_var >= "):
        moea.problems.LSMOP1(n_var=12)


def test_values_on_paper():
    assert moea.problems.SCH().evaluate([[3]]).tolist() == [[9, 1]]
    assert moea.problems.VehicleCrashworthiness().evaluate(np.ones(5))[0] == pytest.approx(
        [1661.7078, 8.3046, 0.0708], abs=1e-4
    )
    corner = [0, 0, *[0.5] * 10]
    assert moea.problems.ScaledDTLZ2().evaluate(np.full(12, 0.5))[0] == pytest.approx([0.5, 5, 100 / 2**0.5])
    assert moea.problems.InvertedDTLZ2().evaluate(corner).tolist() == [[0, 1, 1]]


def test_wfg1_rounds_only_when_asked():
    x = moea.problems.WFG1(2).upper * np.r_[1, np.full(10, 0.35 + 1e-8)]
    assert moea.problems.WFG1(2, decimals=6).evaluate(x)[0] == pytest.approx([2, 0], abs=1e-9)
    assert moea.problems.WFG1(2).evaluate(x)[0, 1] > 0.6


@pytest.mark.parametrize("name", [n for n in moea.problem_names() if ("dtlz" in n or "wfg" in n) and "minus" not in n])
@pytest.mark.parametrize("m", [2, 3])
def test_scalable_fronts_are_what_optimal_solutions_give(name, m):
    if name in ("wfg8", "wfg9"):  # Their optimal distance variables depend on the others; they share WFG7's front.
        assert np.array_equal(moea.get_problem(name, n_obj=m).pareto_front(), moea.problems.WFG7(m).pareto_front())
        return
    problem = moea.get_problem(name, n_obj=m, **({"decimals": 6} if name == "wfg1" else {}))
    n = {2: 4000, 3: 250}[m]
    shares = np.indices((n,) * (m - 1)).reshape(m - 1, -1).T / (n - 1)
    shares = {
        "wfg1": shares**50,
        "dtlz4": shares**0.01,
        "c3-dtlz4": shares**0.01,
        "wfg5": 0.35 + 0.001 * shares,
        "wfg4": 0.35 * shares,
    }.get(name, shares)
    best = 0.35 if name.startswith("wfg") else 0 if name in ("dtlz6", "dtlz7") else 0.5
    outcome = problem.outcome(np.hstack([shares, np.full((len(shares), problem.n_var - m + 1), best)]) * problem.upper)
    F = outcome.F[(outcome.G <= 1e-9).all(axis=1)]
    if name == "c3-dtlz4":  # Its front is where the ray leaves the last constraint.
        F = outcome.F / np.sqrt(1 - outcome.G.max(axis=1, keepdims=True))
    front = problem.pareto_front()
    F, front = F[moea.rank(F.round(9)) == 0] / np.ptp(front, axis=0), front / np.ptp(front, axis=0)
    assert nearest_distances(front, F).mean() < 0.01 and nearest_distances(F, front).mean() < 0.02


@pytest.mark.parametrize("m", [2, 3, 15])
def test_fronts_reach_their_corners(m):
    """The default reference point of the hypervolume is taken from them."""
    corners = {f"wfg{k}": 2 * np.arange(1, m + 1) for k in (1, 2, 4)}
    corners |= {"dtlz1": 0.5, "dtlz2": 1, "convex-dtlz2": 1, "inverted-dtlz1": 0.5, "lsmop1": 1, "lsmop5": 1}
    for name, nadir in corners.items():
        assert np.allclose(moea.get_problem(name, n_obj=m).pareto_front().max(axis=0), nadir, rtol=1e-9), name


def test_the_ray_through_an_optimal_point_of_wfg1_meets_the_front_there(rng):
    problem, scales = moea.problems.WFG1(6, decimals=6), 2 * np.arange(1, 7)
    F = problem.evaluate(np.hstack([rng.uniform(0.3, 1, (50, 5)) ** 10, np.full((50, 10), 0.35)]) * problem.upper)
    assert np.allclose(problem.front_along(F / scales), F, atol=1e-3)


@pytest.mark.parametrize("name", [n for n in (*FIXED, "sch") if n not in ("welded-beam", "car-side-impact")])
def test_a_long_run_reaches_each_small_front_and_does_not_pass_it(name):
    problem = moea.get_problem(name)
    front = problem.pareto_front()
    F = moea.minimize(problem, moea.NSGA2(), evaluations=60_000, seed=1).F
    F, front = F / np.ptp(front, axis=0), front / np.ptp(front, axis=0)
    assert moea.indicators.gd(F, front) < 0.01
    assert nearest_distances(F, front, "excess").max() < 0.002


def test_front_sizes():
    assert [len(moea.problems.DTLZ7(m).pareto_front()) for m in (2, 3, 5, 8, 10, 15, 30)] == [
        10_000,
        10_000,
        10_000,
        16_384,
        19_683,
        16_384,
        10_000,
    ]
    assert len(moea.problems.TNK().pareto_front()) == 6420
    assert moea.problems.DTLZ1().front_along(np.array([[1.0, 1, 2]])).tolist() == [[0.125, 0.125, 0.25]]


def test_mirrored_reflects_every_second_variable(rng):
    problem = moea.problems.OSY()
    mirrored, X = moea.problems.Mirrored(problem), uniform_sampling(problem.domain, 9, rng)
    reflected = X.copy()
    reflected[:, 1::2] = (problem.lower + problem.upper - X)[:, 1::2]
    assert np.allclose(np.hstack(mirrored.evaluate(X)), np.hstack(problem.evaluate(reflected)))
    assert np.array_equal(mirrored.pareto_front(), problem.pareto_front())
