from dataclasses import replace

import moocore
import numpy as np
import pytest

import moea


def sampled(function, n, n_obj=None, **shape):
    problem = moea.Problem.from_function(function, n_obj, **shape)
    return moea.minimize(problem, moea.NSGA2(pop_size=n), evaluations=n, seed=1)


def in_order(F, **shape):
    """A run whose evaluations give the rows of F, in their order."""
    problem = moea.Problem.from_function(lambda x: F[int(x[0])], lower=0, upper=len(F), n_var=1, **shape)
    X = np.arange(len(F))[:, None]
    return moea.minimize(problem, moea.NSGA2(pop_size=len(F)), initial=X, evaluations=len(F), seed=1)


def shares(result, objective="f1"):
    return list(result.importance()[objective].values())


def test_convergence_of_a_case_worked_out_on_paper():
    # The front spans [0, 10] twice, so the reference point is (11, 11). The second row fails, the third is infeasible.
    rows = [(10, -0, 0), (np.nan, 0, 0), (1, -1, 1), (0, -10, 0), (12, -12, 0), (6, -6, 0), (7, -7, 0), (5, -5, 0)]
    result = in_order([((a, b), [g]) for a, b, g in rows], n_obj=2, n_constr=1, maximize=[False, True])
    counts, found = result.convergence()
    assert counts.tolist() == list(range(1, 9))
    assert found == pytest.approx(np.array([11, 11, 11, 21, 21, 37, 37, 46]) / 46)


@pytest.mark.parametrize(("n_obj", "tolerance"), [(2, 1e-9), (3, 1e-9), (4, 0.02), (6, 0.02)])
def test_convergence_matches_the_exact_hypervolume_of_each_beginning(n_obj, tolerance, rng):
    F = rng.dirichlet(np.full(n_obj, 5), 250) * rng.uniform(1, 1.5, (250, 1)) * 10.0 ** np.arange(n_obj)
    counts, found = in_order(F, n_obj=n_obj).convergence()
    front = moocore.filter_dominated(F)
    point = front.max(axis=0) + 0.1 * np.ptp(front, axis=0)
    volumes = np.array([moocore.hypervolume(F[:count], ref=point) for count in counts[9::10]])
    assert (len(counts), counts[-1], found[-1]) == (100, 250, 1)
    assert found[9::10] == pytest.approx(volumes / volumes[-1], abs=tolerance)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_convergence_of_one_objective_does_not_depend_on_its_unit(unit):
    found = in_order(unit * np.array([[9.0], [5], [3], [1]]), n_obj=1).convergence()[1]
    assert found == pytest.approx(np.array([0, 0.4, 2.4, 4.4]) / 4.4)


def test_the_largest_floats_give_the_same_answers():
    small, large = (
        sampled(lambda x, u=unit: (u * x[0], -u * x[0]), 20, 2, lower=-1, upper=[1, 1]) for unit in (1, 1.7e308)
    )
    assert large.convergence()[1] == pytest.approx(small.convergence()[1])
    assert shares(large) == pytest.approx([1, 0], abs=1e-3)


def test_earlier_results_count_from_no_evaluations_on():
    problem, algorithm = moea.get_problem("re21"), moea.NSGA2(pop_size=20)
    earlier = moea.minimize(problem, algorithm, evaluations=100, seed=1)
    counts, found = moea.minimize(problem, algorithm, evaluations=40, evaluated=earlier, seed=2).convergence()
    assert (counts[0], counts[-1]) == (0, 40) and 0.8 < found[0] < 1


def test_importance_of_a_sum_is_each_terms_share_of_the_variance(caplog):
    # A uniform variable has the variance range² / 12, and its square on [0, 1] has 4 / 45.
    result = sampled(lambda x: (3 * x[0] + x[1] / 5, x[2] ** 2 - x[0], 7), 60, 3, lower=0, upper=[1, 10, 1, 1])
    assert shares(result) == pytest.approx([9 / 13, 4 / 13, 0, 0], abs=0.02)
    assert shares(result, "f2") == pytest.approx([15 / 31, 0, 16 / 31, 0], abs=0.02)
    assert shares(result, "f3") == [0] * 4 and not caplog.text


def test_importance_counts_interactions_as_in_the_ishigami_function():
    def ishigami(x):
        return [np.sin(x[0]) + 7 * np.sin(x[1]) ** 2 + 0.1 * x[2] ** 4 * np.sin(x[0])]

    alone, together = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 0.01 * np.pi**8 * 8 / 225
    totals = np.array([alone + together, 49 / 8, together])
    result = sampled(ishigami, 400, 1, lower=-np.pi, upper=np.pi, n_var=3)
    assert shares(result) == pytest.approx(totals / totals.sum(), abs=0.04)


def test_importance_takes_each_variable_whole_and_on_its_own_scale():
    variables = {
        "rate": moea.Real(1e-3, 1e3, log=True),
        "metal": moea.Choice(["tin", "zinc", "lead"]),
        "ribs": moea.Subset(2),
        "order": moea.Permutation(3),
    }

    def cost(x):
        return [np.log10(x["rate"]) + {"tin": 0, "zinc": 3, "lead": 0}[x["metal"]] + 3 * (0 in x["ribs"])]

    found = sampled(cost, 120, 1, variables=variables).importance()["f1"]
    assert found == pytest.approx({"rate": 3 / 7.25, "metal": 2 / 7.25, "ribs": 2.25 / 7.25, "order": 0}, abs=0.03)


def test_a_conditional_variable_counts_where_it_is_active():
    # f = on · x with x in [−1, 1]: the total variances are 1/12 for `on`, and 1/6 for x.
    variables = {"on": moea.Binary(), "x": moea.Real(-1, 1, when={"on": True})}
    assert shares(sampled(lambda x: [x.get("x", 0)], 80, 1, variables=variables)) == pytest.approx(
        [1 / 3, 2 / 3], abs=0.04
    )


def test_importance_says_where_the_models_predict_poorly(caplog, rng):
    sampled(lambda x: (x[0], rng.normal()), 80, objectives=["mass", "luck"], lower=0, upper=1, n_var=3).importance()
    (notice,) = caplog.messages
    assert "luck" in notice and "poorly" in notice and "mass" not in notice


def test_importance_says_what_the_evaluations_cannot_tell(caplog):
    def with_fixed_c(x):
        return x | {"c": 0.5}

    variables = dict.fromkeys("abc", moea.Real(0, 1))
    sampled(lambda x: [x["a"]], 30, 1, variables=variables, repair=with_fixed_c).importance()
    assert "second value of c," in caplog.text and "rule" not in caplog.text
    sampled(lambda x: [x["a"]], 30, 1, variables=variables, rules=["a + b + c == 1"]).importance()
    assert "rule ties together" in caplog.text


def test_with_too_little_to_go_by_the_cause_is_named():
    quick = moea.minimize(moea.get_problem("zdt1"), moea.NSGA2(), evaluations=200, seed=1)
    for answer in (replace(quick, evaluated=None).convergence, replace(quick, evaluated=None).importance):
        with pytest.raises(moea.InputError, match='archive="all"'):
            answer()
    infeasible = sampled(lambda x: (x, [1]), 4, 1, lower=0, upper=1, n_var=1, n_constr=1)
    with pytest.raises(moea.InputError, match="no evaluation is feasible"):
        infeasible.convergence()
    with pytest.raises(moea.InputError, match="needs 5 different evaluations"):
        infeasible.importance()
    assert "no feasible solution" in infeasible._repr_html_()


def test_the_summary_says_what_the_last_quarter_gained_and_a_loaded_result_agrees(cli, write, tmp_path):
    out = cli(
        "run",
        write("a.yaml", "problem: re21\nalgorithm: {name: nsga2, pop_size: 10}\nstop: {evaluations: 40}\nseed: 1"),
    ).out
    counts, found = moea.Result.load(tmp_path / "results/a/result.npz").convergence()
    assert f"  last quarter added {1 - found[counts == 30][0]:.1%} of the hypervolume\n" in out


def test_plot_and_the_short_form_show_the_front_under_the_users_names():
    from matplotlib.figure import Figure

    result = sampled(lambda x: (x[0], x[0]), 20, objectives=["<b>$ a $", "gain"], maximize="gain", lower=0, upper=1)
    axes = result.plot(Figure().add_subplot())
    assert np.array_equal(axes.lines[0].get_xydata(), result.F) and axes.get_ylabel() == "gain"
    html = result._repr_html_()
    assert "&lt;b&gt;<span>$</span> a" in html and html.count("<tr>") == 9 and "8 of 20 rows" in html
    row = result.F[:, 0].argmax()
    assert f"<th>{row}</th><td>{result.F[row, 0]:.6g}</td>" in html
