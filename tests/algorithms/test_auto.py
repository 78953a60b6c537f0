import numpy as np
import pytest

import moea
from moea.algorithms import auto
from moea.indicators import hv
from moea.problems import BNH, DTLZ2, ZDT1


def said(caplog):
    return [message for message in caplog.messages if message.startswith("auto chose")]


@pytest.mark.parametrize(
    ("problem", "limits", "choice"),
    [
        (ZDT1(4), {"evaluations": 30}, "surrogate with a first sample of 8,"),
        (ZDT1(4), {"evaluations": 1000, "generations": 2}, "surrogate with a first sample of 20,"),
        (ZDT1(4), {"evaluations": 2000}, "a population of 40,"),
        (ZDT1(300), {"evaluations": 100}, "a population of 20,"),
        (ZDT1(4), {"generations": 3}, "a population of 100,"),
        (BNH(), {"stall": 2}, "a population of 100,"),
    ],
)
def test_it_says_once_what_it_chose(problem, limits, choice, caplog):
    assert len(moea.minimize(problem, moea.Auto(), seed=1, **limits).F)
    assert len(said(caplog)) == 1 and choice in said(caplog)[0]


@pytest.mark.parametrize(("seconds_each", "choice"), [(60, "surrogate"), (0.01, "IBEA")])
def test_with_a_limit_on_time_it_goes_by_how_long_an_evaluation_takes(seconds_each, choice, caplog, monkeypatch):
    clock = [0.0]

    def slow(x):
        clock[0] += seconds_each
        return x[0], 1 - x[0] + x[1]

    monkeypatch.setattr(auto, "perf_counter", lambda: clock[0])
    moea.minimize(moea.Problem.from_function(slow, 2, [0, 0], [1, 1]), moea.Auto(), seconds=3600, generations=3)
    assert len(said(caplog)) == 1 and choice in said(caplog)[0] and f"{3600 / seconds_each:.0f} or so" in caplog.text


@pytest.mark.parametrize(("problem", "budget"), [(BNH(), 50), (BNH(), 3000), (DTLZ2(4), 3000)])
def test_the_result_is_the_front_of_all_evaluations(problem, budget):
    result = moea.minimize(problem, moea.Auto(), evaluations=budget, seed=1, archive="front")
    assert np.array_equal(result.X, result.archive.X) and len(result.population) == len(result.X)


def test_a_front_beyond_its_size_is_thinned_with_a_notice(caplog):
    result = moea.minimize(DTLZ2(4), moea.Auto(front_size=200), evaluations=2000, seed=1)
    assert 100 <= len(result.F) <= 200 and "front_size" in caplog.text


def test_a_much_larger_budget_changes_the_method_and_keeps_what_was_found(tmp_path, caplog):
    first, second = (
        moea.minimize(ZDT1(10), moea.Auto(), evaluations=budget, generations=n, seed=1, checkpoint=tmp_path / "ckpt")
        for budget, n in [(60, 100), (1500, 20)]
    )
    assert ["surrogate" in line for line in said(caplog)] == [True, False]
    assert hv(second.F, [2, 2]) > hv(first.F, [2, 2]) > 3


def test_the_command_line_shows_the_choice_of_a_run_once_and_none_for_a_study(cli, write):
    write("one.yaml", "problem: bnh\nalgorithm: auto\nstop: {generations: 2}")
    write(
        "all.yaml",
        "problem: bnh\nalgorithms: [auto, nsga2]\nruns: 2\nstop: {generations: 2}\nfigures: false\nindicators: [hv]",
    )
    runs = [cli("run", name, "--workers", 1) for name in ("one.yaml", "all.yaml")]
    assert [(run.status, run.err.count("auto chose")) for run in runs] == [(0, 1), (0, 0)]


def test_a_hundred_representatives_come_close_to_the_published_front_of_a_problem_with_units():
    problem = moea.get_problem("re33")
    F = moea.minimize(problem, moea.Auto(), evaluations=10_000, seed=1).F
    assert hv(problem.normalized(F[moea.operators.representatives(F, 100)]), [1.1] * 3) > 0.97 * problem.reference_hv


def test_it_crosses_infeasible_regions():
    problems = [moea.get_problem(name) for name in ("mw5", "mw9", "mw11", "mw12")]
    fronts = [moea.minimize(problem, moea.Auto(), evaluations=10_000, seed=1).F for problem in problems]
    assert np.mean([moea.indicators.igd(F, p.pareto_front(500)) for F, p in zip(fronts, problems)]) < 0.05
