import numpy as np
import pytest

import moea
from moea.problems.constraints import constraint_from

LIMITS = {
    "sum": moea.Equal(2, tolerance=0.25),
    "stress": moea.AtMost(250e6),
    "gap": moea.AtLeast(0.002),
    "tilt": moea.AtMost(0, scale=4),
    "pitch": moea.Between(-10, 5),
}


def test_violations_are_scaled_and_margins_are_in_the_users_units():
    values = {"pitch": -12, "tilt": 2, "gap": 0.001, "stress": 200e6, "sum": 2.75}
    problem = moea.Problem.from_function(lambda x: values | {"f1": 0}, 1, 0, 1, constraints=LIMITS)
    _, G = problem.evaluate([0])
    assert G.tolist() == [[2.75, 200e6, 0.001, 2, -12]] and (problem.n_constr, problem.n_eq) == (4, 1)
    scaled = problem.as_inequalities(G)
    assert scaled[0] == pytest.approx([0.25, -0.2, 0.5, 0.5, 0.2])
    margins = {name: values[0] for name, values in problem.constraint_margins(scaled).items()}
    assert margins == pytest.approx({"sum": -0.5, "stress": 50e6, "gap": -0.001, "tilt": -2, "pitch": -2})
    assert problem.from_inequalities(scaled)[0] == pytest.approx([2.75, 200e6, 0.001, 2, 7])


def test_a_run_is_the_same_in_any_units_and_its_result_keeps_the_limits(tmp_path):
    def solve(unit):
        problem = moea.Problem.from_function(
            lambda x: {"mass": x[0], "cost": 1 - x[0] + x[1], "stress": unit * (2 - x[1]), "gap": x[2] / unit},
            objectives=["mass", "cost"],
            lower=[0] * 3,
            upper=[1] * 3,
            constraints={"stress": moea.AtMost(1.125 * unit), "gap": moea.AtLeast(0.875 / unit), "mass": "<= 0.5"},
        )
        return moea.minimize(problem, moea.NSGA2(pop_size=20), evaluations=400, seed=1)

    result = solve(2.0**30)
    assert np.array_equal(result.X, solve(1).X) and result.X[:, 1:].min() >= 0.875 and result.X[:, 0].max() <= 0.5
    result.save(tmp_path / "result.npz")
    loaded = moea.Result.load(tmp_path / "result.npz")
    assert loaded.problem.constraints == result.problem.constraints
    assert loaded.problem.constraint_margins(loaded.G)["mass"] == pytest.approx(0.5 - result.X[:, 0])


def test_every_limit_reads_back_from_its_written_form():
    assert all(constraint_from(limit.written()) == limit for limit in LIMITS.values())
    assert constraint_from(">= 2e-3") == constraint_from({"At-Least": 0.002}) == LIMITS["gap"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraints": ["stress"]}, "must map names to limits"),
        ({"constraints": {"a": 5}}, "'a': a constraint takes at_most"),
        ({"constraints": {"a": {"at_mots": 5}}}, "did you mean 'at_most'"),
        ({"constraints": {"a": {"at_most": np.nan}}}, "finite number"),
        ({"constraints": {"a": {"at_most": 1, "scale": 0}}}, "scale must be a positive number"),
        ({"constraints": {"a": {"at_most": 1, "tolerance": 1}}}, "only an equality"),
        ({"constraints": {"a": {"at_most": 1, "at_least": 2}}}, "above the upper limit"),
        ({"constraints": LIMITS, "n_constr": 2}, "leave n_constr out"),
    ],
)
def test_a_bad_limit_is_named(options, message):
    with pytest.raises(moea.InputError, match=message):
        moea.Problem(n_obj=2, lower=0, upper=1, **options)
