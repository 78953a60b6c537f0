import itertools

import numpy as np
import pytest

import moea
from moea.algorithms import auto
from moea.indicators import hv
from moea.problems import BNH, DTLZ2, ZDT1
from moea.testing import check_algorithm


def said(caplog):
    return [message for message in caplog.messages if message.startswith("auto chose")]


@pytest.mark.parametrize(
    ("problem", "limits", "choice"),
    [
        (ZDT1(4), {"evaluations": 30}, "surrogate with a first sample of 8,"),
        (ZDT1(4), {"evaluations": 1000, "generations": 2}, "surrogate with a first sample of 20,"),
        (ZDT1(4), {"evaluations": 2000, "generations": 2}, "and IBEA with local searches after 1000 evaluations,"),
        (ZDT1(300), {"evaluations": 100}, "a population of 20,"),
        (ZDT1(4), {"generations": 3}, "a population of 100,"),
        (BNH(), {"stall": 2}, "a population of 100,"),
    ],
)
def test_it_says_once_what_it_chose(problem, limits, choice, caplog):
    assert len(moea.minimize(problem, moea.Auto(), seed=1, **limits).F)
    assert len(said(caplog)) == 1 and choice in said(caplog)[0]


@pytest.mark.parametrize(("seconds_each", "is_modelling"), [(1, True), (400, False)])
def test_with_a_limit_on_time_the_models_get_a_fifth_of_it(seconds_each, is_modelling, monkeypatch):
    monkeypatch.setattr(auto, "perf_counter", itertools.count(step=seconds_each).__next__)
    run = moea.Run(ZDT1(4), moea.Auto(), seconds=3600, generations=3, seed=1)
    while not run.done:
        run.tell(ZDT1(4).evaluate(X := run.ask()))
    assert (len(X) <= 8) == is_modelling


def test_one_more_evaluation_goes_on_from_what_the_models_found(tmp_path, caplog, brief_models):
    small, more, resumed = (
        moea.minimize(ZDT1(), moea.Auto(pop_size=20), evaluations=budget, seed=1, checkpoint=tmp_path / name)
        for budget, name in [(100, "a"), (101, "b"), (600, "a")]
    )
    assert hv(resumed.F, [2, 2]) > hv(more.F, [2, 2]) >= hv(small.F, [2, 2]) > 3
    assert ["IBEA" in line for line in said(caplog)] == [False, True, True]


@pytest.mark.parametrize(("n_items", "n_orders"), [(4, 24), (6, 720)])
def test_a_small_space_is_evaluated_once(n_items, n_orders, brief_models):
    variables = {"order": moea.Permutation(n_items)}
    problem = moea.Problem.from_function(lambda x: (x["order"][0], x["order"][1]), 2, variables=variables)
    result = moea.minimize(problem, moea.Auto(), evaluations=1200, seed=1)
    assert (result.evaluations, result.stopped_by) == (n_orders, "exhausted")


@pytest.mark.parametrize("budget", [60, 1500])
def test_objectives_may_span_all_the_floats(budget, brief_models):
    def extreme(X):
        return 1.7e308 * (np.column_stack([X[:, 0], 1 - X[:, 0] * (1 - X[:, 1])]) * 2 - 1)

    problem = moea.Problem.from_function(extreme, 2, [0, 0], [1, 1], vectorized=True)
    result = moea.minimize(problem, moea.Auto(), evaluations=budget, seed=1, detect_penalties=False)
    assert len(result.F) > 15 and np.median(result.X[:, 1]) < 0.02


def test_a_run_that_is_cut_at_any_stage_goes_on_as_if_it_had_not_been(tmp_path, brief_models):
    problem, options = BNH(), {"evaluations": 900, "seed": 1, "archive": "all"}
    whole = moea.minimize(problem, moea.Auto(), **options)
    for stop in (50, 110, 400, 700, 900):
        run = moea.Run(problem, moea.Auto(), checkpoint=tmp_path / "ckpt", **options)
        while run.evaluations < stop:
            run.tell(*problem.evaluate(run.ask()))
    assert np.array_equal(run.result().archive.X, whole.archive.X)


def test_it_follows_variables_that_are_linked_under_constraints(brief_models):
    problem = moea.get_problem("das-cmop1", difficulty=5)
    F = moea.minimize(problem, moea.Auto(), evaluations=20_000, seed=1).F
    assert moea.indicators.igd(F, problem.pareto_front(500)) < 0.05  # With SBX alone it is about 0.7.


def test_it_learns_a_narrow_valley_across_the_axes(rng, brief_models):
    axes = np.linalg.qr(rng.normal(size=(6, 6)))[0] * np.logspace(0, 3, 6)

    def valleys(X):
        return np.column_stack([np.linalg.norm((X - centre) @ axes, axis=1) for centre in (0, axes[:, 0])])

    problem = moea.Problem.from_function(valleys, 2, [-4] * 6, [5] * 6, vectorized=True)
    assert hv(moea.minimize(problem, moea.Auto(), evaluations=10_000, seed=1).F, [1, 1]) > 0.45  # The best is 0.5.


def test_the_sources_keep_the_contract(monkeypatch):
    monkeypatch.setattr(auto, "_MOST_MODELLED_EVALUATIONS", 20)
    monkeypatch.setattr(moea.Auto, "trial_budget", 203)
    check_algorithm(moea.Auto())


def test_describe_is_about_the_algorithm_and_mentions_the_sorter(cli):
    text = cli("describe", "auto").out
    assert "front_size" in text and "also a sorter" in text


@pytest.mark.parametrize(("problem", "budget"), [(BNH(), 50), (BNH(), 3000), (DTLZ2(4), 3000)])
def test_the_result_is_the_front_of_all_evaluations(problem, budget, brief_models):
    result = moea.minimize(problem, moea.Auto(), evaluations=budget, seed=1, archive="front")
    assert np.array_equal(result.X, result.archive.X) and len(result.population) == len(result.X)


def test_a_front_beyond_its_size_is_thinned_with_a_notice(caplog, brief_models):
    result = moea.minimize(DTLZ2(4), moea.Auto(front_size=200), evaluations=2000, seed=1)
    assert 100 <= len(result.F) <= 200 and "front_size" in caplog.text


def test_the_command_line_shows_the_choice_of_a_run_once_and_none_for_a_study(cli, write):
    write("one.yaml", "problem: bnh\nalgorithm: auto\nstop: {generations: 2}")
    write(
        "all.yaml",
        "problem: bnh\nalgorithms: [auto, nsga2]\nruns: 2\nstop: {generations: 2}\nfigures: false\nindicators: [hv]",
    )
    runs = [cli("run", name, "--workers", 1) for name in ("one.yaml", "all.yaml")]
    assert [(run.status, run.err.count("auto chose")) for run in runs] == [(0, 1), (0, 0)]


def test_a_hundred_representatives_come_close_to_the_published_front_of_a_problem_with_units(brief_models):
    problem = moea.get_problem("re33")
    F = moea.minimize(problem, moea.Auto(), evaluations=10_000, seed=1).F
    assert hv(problem.normalized(F[moea.operators.representatives(F, 100)]), [1.1] * 3) > 0.97 * problem.reference_hv


def test_the_scouts_lead_where_the_members_are_held_up_on_a_constraint(brief_models):
    problem = moea.get_problem("das-cmop2", difficulty=8, convention="pymoo")
    fronts = [moea.minimize(problem, moea.Auto(), evaluations=20_000, seed=seed).F for seed in (1, 2)]
    assert min(np.ptp(F[:, 0]) for F in fronts) > 0.7 * np.ptp(problem.pareto_front(500)[:, 0])


def test_it_crosses_infeasible_regions(brief_models):
    problems = [moea.get_problem(name) for name in ("mw5", "mw9", "mw11", "mw12")]
    fronts = [moea.minimize(problem, moea.Auto(), evaluations=10_000, seed=1).F for problem in problems]
    assert np.mean([moea.indicators.igd(F, p.pareto_front(500)) for F, p in zip(fronts, problems)]) < 0.05
