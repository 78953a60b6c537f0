import numpy as np
import pandas as pd
import pytest
from helpers import brute_rank, fingerprint, quick

import moea
from moea.problems import ZDT1

VARIABLES = {"width": moea.Real(0, 1), "ribs": moea.Choice([2, 4, 6, 8])}


def beam(calls=None, **changes):
    def function(x):
        (calls if calls is not None else []).append(x)
        return [x["width"] * x["ribs"], 1 - x["width"]], [0.1 - x["width"]], {"note": x["ribs"]}

    shape = {"objectives": ["mass", "sag"], "n_constr": 1, "variables": VARIABLES} | changes
    return moea.Problem.from_function(function, **shape)


def solve(problem, algorithm=None, **options):
    return moea.minimize(problem, algorithm or moea.NSGA2(pop_size=10), **{"seed": 1, "evaluations": 30} | options)


def first_asked(problem, **options):
    return problem.decode(moea.Run(problem, moea.NSGA2(), generations=1, **options).ask())[0]


def test_every_form_of_earlier_results_gives_the_same_run(tmp_path):
    earlier = solve(beam(), archive="all", checkpoint=tmp_path / "c", seed=5)
    archive = earlier.archive
    earlier.save(tmp_path / "result")
    frame = pd.DataFrame(beam().decode(archive.X)).assign(sag=archive.F[:, 1], g1=archive.G, mass=archive.F[:, 0])
    frame.to_csv(tmp_path / "table.csv", sep=";", decimal=",")
    paths = [tmp_path / name for name in ("result", "c", "table.csv")]
    forms = [earlier, archive, (archive.X, archive.F, archive.G), frame.iloc[:, ::-1], frame.to_dict("records"), *paths]
    results = [solve(beam(calls := []), evaluated=form, archive="all") for form in forms]
    assert len({repr(fingerprint(result)) for result in results}) == 1
    assert len(calls) == 30 and not [x for x in calls if x in beam().decode(archive.X)]
    assert np.array_equal(results[0].archive.X[:30], archive.X) and len(results[0].archive) == 60


@pytest.mark.parametrize("name", moea.algorithm_names())
def test_earlier_results_are_free_and_reach_the_result(name):
    zdt1, calls = ZDT1(4), []
    X = np.random.default_rng(0).random((60, 4))
    X[:12] = np.linspace([0, 0, 0, 0], [1, 0, 0, 0], 12)
    problem = moea.Problem.from_function(lambda x: calls.append(x) or zdt1.evaluate(x[None])[0], 2, [0] * 4, [1] * 4)
    result = solve(problem, quick(name, pop_size=12), evaluated=(X[::-1], zdt1.evaluate(X[::-1])), evaluations=5)
    assert len(calls) == result.evaluations == 5 and not {x.tobytes() for x in calls} & {x.tobytes() for x in X}
    assert (result.X[:, 1:] == 0).all(axis=1).sum() >= (1 if name == "s3-cma-es" else 5)


def test_a_result_with_no_archive_keeps_its_constraints_signs_and_extras():
    problem = moea.Problem.from_function(
        lambda x: ([x[0], x[1]], [0.2 - x[0]], [x[0] - x[1]], {"sum": x.sum()}),
        2, [0, 0], [1, 1], 1, n_eq=1, tolerance=0.1, maximize=[False, True],
    )  # fmt: skip
    earlier = solve(problem, evaluations=200)
    later = solve(problem, evaluated=earlier, evaluations=1)
    assert (
        np.allclose(later.G, problem.as_inequalities(problem.outcome(later.X).G)) and len(later.X) >= len(earlier.X) - 1
    )
    assert [extra["sum"] for extra in later.best_found.extras] == later.X.sum(axis=1).tolist()


def test_a_result_is_matched_by_name_after_the_problem_was_edited(caplog):
    earlier = solve(beam(), archive="all")
    variables = {"ribs": moea.Choice([8, 4, 2]), "width": moea.Real(0, 0.9)}
    later = solve(
        beam(variables=variables, objectives=["sag", "mass"]), evaluated=earlier, evaluations=1, archive="all"
    )
    kept = [k for k, x in enumerate(beam().decode(earlier.archive.X)) if x["ribs"] != 6 and x["width"] <= 0.9]
    assert 0 < len(kept) < 30 and f"{30 - len(kept)} of the 30 evaluated solutions are set aside" in caplog.text
    assert later.problem.decode(later.archive.X[:-1]) == beam().decode(earlier.archive.X[kept])
    assert np.array_equal(later.archive.F[:-1], earlier.archive.F[kept, ::-1])


def test_failed_earlier_results_are_neither_repeated_nor_counted():
    calls, variables = [], {"n": moea.Integer(0, 5)}
    problem = moea.Problem.from_function(lambda x: calls.append(x["n"]) or [x["n"], -x["n"]], 2, variables=variables)
    result = solve(problem, evaluated=([[0], [1], [9]], [[np.nan, 0], [1, -1], [9, -9]]), skip_repeats=True)
    assert sorted(calls) == [2, 3, 4, 5] and (result.failures, result.stopped_by, len(result.X)) == (0, "exhausted", 5)


@pytest.mark.parametrize(
    ("evaluated", "message"),
    [
        (([[0.5, 1]], [[1, 2]]), "give their values too"),
        (([[0.5, 1]], [[1, 2], [3, 4]], [[0]]), "shape"),
        (pd.DataFrame({"width": [0.5], "ribs": [2], "mass": [1], "sag": [1]}), "g1"),
        (np.zeros((3, 5)), "expected a Result"),
        ("missing.csv", "missing.csv"),
    ],
)
def test_earlier_results_that_do_not_fit_are_refused(evaluated, message):
    with pytest.raises(moea.InputError, match=f"evaluated: .*{message}"):
        solve(beam(), evaluated=evaluated)


def test_other_earlier_results_make_another_run(tmp_path):
    X = np.zeros((1, 4))
    solve(ZDT1(4), evaluated=(X, [[0, 1]]), checkpoint=tmp_path / "c")
    longer = solve(ZDT1(4), evaluated=(X, [[0, 1]]), checkpoint=tmp_path / "c", evaluations=55)
    assert fingerprint(longer) == fingerprint(solve(ZDT1(4), evaluated=(X, [[0, 1]]), evaluations=55))
    with pytest.raises(moea.InputError, match="evaluated was"):
        solve(ZDT1(4), checkpoint=tmp_path / "c", evaluations=60)


def test_a_frame_is_taken_by_name_and_by_value_and_a_bare_row_by_index(caplog):
    assert first_asked(beam(), initial=pd.DataFrame({"ribs": [2], "width": [0.5]})) == {"width": 0.5, "ribs": 2}
    assert first_asked(ZDT1(2), initial=pd.DataFrame({"x2": [0.25], "x1": [0.5]})) == {"x1": 0.5, "x2": 0.25}
    assert first_asked(beam(), initial=[[0.5, 1]])["ribs"] == 4 and not caplog.text
    assert first_asked(beam(), initial=[[0.5, 2]])["ribs"] == 6 and "index of the option 6" in caplog.text


def test_initial_solutions_that_come_with_results_are_noticed(write, caplog):
    assert first_asked(beam(), initial=write("t.csv", "mass,sag,ribs,width\n1,2,4,0.25\n")) == {
        "width": 0.25,
        "ribs": 4,
    }
    assert "`evaluated`" in caplog.text


def test_good_starts_take_the_slots_that_fit_them(rng):
    X = np.zeros((100, 30))
    X[:, 0] = rng.permutation(np.linspace(0, 1, 100))
    result = solve(ZDT1(), moea.MOEAD(), initial=X, evaluations=300)
    assert len(result.X) > 60 and not brute_rank(result.F).any()


def test_the_default_absorb_keeps_side_arrays_in_line():
    class Tagged(moea.Algorithm):
        def start(self):
            self.population = yield self.rng.random((6, 4))
            self.population.data["slot"] = np.arange(6)

        def step(self):
            yield self.population.X[:1]

    X = np.array([[0.1, 0, 0, 0], [0.9, 0, 0, 0]])
    members = solve(ZDT1(4), Tagged(), evaluated=(X, ZDT1(4).evaluate(X)), generations=1).population
    assert members.data["slot"].tolist() == list(range(6)) and (members.X[:, 1:] == 0).all(axis=1).sum() == 2
