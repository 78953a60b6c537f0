import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from typing import Literal

import numpy as np
import pytest
from helpers import brute_rank, fingerprint

import moea
from moea.problems import BNH, DTLZ2, ZDT1

make = moea.Problem.from_function


class LeastSum(moea.GeneticAlgorithm):
    weight: float = 1.0
    """Of the first objective."""
    mode: Literal["plain", "per-variable"] = "plain"

    def survive(self, pool, n):
        assert pool.feasible.all() and np.isfinite(pool.F).all() and len(pool) > n
        return np.argsort(pool.F @ [self.weight, 1])[:n]


def solve(problem=None, algorithm=None, **options):
    return moea.minimize(problem or ZDT1(4), algorithm or moea.NSGA2(pop_size=20), **{"seed": 1} | options)


def box(function, **options):
    return make(function, 2, [0, 0], [1, 1], **options)


def test_the_first_limit_reached_ends_the_run():
    by_generations, by_evaluations = solve(generations=5, evaluations=999), solve(generations=50, evaluations=103)
    assert (by_generations.evaluations, by_generations.stopped_by) == (100, "generations")
    assert by_evaluations.history["evaluations"].tolist() == [20, 40, 60, 80, 100, 103]
    assert solve(seconds=0.05).stopped_by == "seconds"
    assert solve(generations=99, callback=lambda run: run.generations == 3).generations == 3
    assert solve(generations=9, callback=lambda run: 17).generations == 9


@pytest.mark.parametrize(
    "options",
    [{}, {"evaluations": 0}, {"generations": 2.5}, {"seconds": -1}, {"evaluations": True}, {"stall": 5, "seed": -1}],
)
def test_a_bad_budget_is_refused(options):
    with pytest.raises(moea.InputError):
        solve(**options)


@pytest.mark.parametrize(
    ("problem", "algorithm", "igd"),
    [(ZDT1(), moea.NSGA2(), 0.006), (DTLZ2(), moea.NSGA3(), 0.056), (DTLZ2(), moea.NSGA2(), 0.08)],
)
def test_a_run_stalls_only_once_it_has_converged(problem, algorithm, igd):
    result = solve(problem, algorithm, stall=30)
    assert result.stopped_by == "stall" and result.generations < 1000
    assert moea.indicators.igd(result.F, problem.pareto_front()) < igd


def test_an_algorithm_that_schedules_needs_a_budget():
    with pytest.raises(moea.InputError, match="share of its budget"):
        solve(algorithm=moea.RVEA(), stall=10)


def test_a_drawn_seed_is_reported():
    first = solve(generations=3, seed=None)
    assert (
        fingerprint(solve(generations=3, seed=first.seed))
        == fingerprint(first)
        != fingerprint(solve(generations=3, seed=None))
    )


def test_parameters_are_typed_and_documented():
    assert (
        LeastSum(weight="2.5", mode="Per_Variable", pop_size=1e2).parameters().items()
        >= {"weight": 2.5, "mode": "per-variable", "pop_size": 100}.items()
    )
    assert (
        moea.NSGA2(crossover={"eta": 7}).crossover.eta == 7
        and moea.get_algorithm("NSGA-II/SDR").settings()["name"] == "nsga2-sdr"
    )
    mistakes = {
        "wieght": (1, "did you mean 'weight'"),
        "weight": ("heavy", "valid number"),
        "pop_size": (True, "a number"),
        "mode": ("plane", "'plain'"),
    }
    for key, (value, message) in mistakes.items():
        with pytest.raises(moea.InputError, match=message):
            LeastSum(**{key: value})
    with pytest.raises(moea.InputError, match="unknown DCDGEA parameter 'crossover'"):
        moea.DCDGEA(crossover="de")


def test_one_hook_is_right_on_a_constrained_failing_problem():
    problem = box(lambda x: ([np.nan, 0] if x[0] > 0.8 else x, [0.9 - x[1]]), n_constr=1)
    result = solve(problem, LeastSum(pop_size=20), generations=60)
    assert (
        result.failures
        and result.population.feasible.all()
        and result.F.sum(axis=1).min() == pytest.approx(0.9, abs=0.01)
    )


def test_what_an_algorithm_cannot_do_is_refused_before_any_evaluation():
    class Plain(moea.Algorithm):
        variable_types = frozenset({"real"})

    with pytest.raises(moea.InputError, match="does not handle constraints"):
        moea.Run(BNH(), Plain(), generations=1)
    with pytest.raises(moea.InputError, match="binary variables"):
        moea.Run(make(len, 2, variables={"b": moea.Binary()}), Plain(), generations=1)
    with pytest.raises(moea.InputError, match="GB of memory"):
        moea.Run(ZDT1(), moea.NSGA2(pop_size=10**12), generations=1)


def test_a_changed_population_size_is_announced(caplog):
    assert len(solve(DTLZ2(), moea.NSGA3(pop_size=100), generations=2).population) == 91
    assert "91, not 100" in caplog.text
    assert len(solve(DTLZ2(), moea.MOEAD(pop_size=100, directions="even"), generations=2).population) == 100
    assert len(solve(DTLZ2(), moea.NSGA3(pop_size=92, divisions=12), generations=2).population) == 92


def test_with_nothing_feasible_the_least_violating_is_at_hand(caplog):
    result = solve(box(lambda x: (x, [2 - x[0]]), n_constr=1), generations=30)
    assert not result.feasible and result.X.shape == result.F.shape == (0, 2) and result.solutions == []
    assert result.least_violating.violation == pytest.approx([1], abs=0.01) and "No feasible solution" in caplog.text
    with pytest.raises(moea.InputError, match="no feasible solution"):
        result.knee()


@pytest.mark.parametrize("budget", [{"evaluations": 50}, {"generations": 3}, {"stall": 2}])
def test_a_run_in_which_everything_fails_still_ends(budget):
    result = solve(box(lambda x: [np.inf, 0]), **budget)
    assert result.failures == result.evaluations > 0 and not len(result.population) and not result.feasible


def test_an_exception_shows_its_vector_or_counts_as_a_failure():
    problem = box(lambda x: x if x[0] < 0.9 else 1 / 0)
    with pytest.raises(moea.EvaluationError, match=r"ZeroDivisionError.*x = \[0\.9") as caught:
        solve(problem, generations=5)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    archive = solve(problem, generations=5, on_error="fail", archive="all").archive
    assert (
        np.array_equal(archive.failed, archive.X[:, 0] >= 0.9)
        and "ZeroDivisionError" in archive[archive.failed].reasons[0]
    )


def test_the_archive_keeps_every_evaluation_or_the_front_of_them_all():
    problem = box(lambda x: ([x[0], 1 - x[0] + x[1]], {"twice": 2 * x[0]}), maximize=[False, True])
    every, front = (solve(problem, evaluations=2500, archive=keep).archive for keep in ("all", "front"))
    assert len(every) == 2500 and [extra["twice"] for extra in every.extras] == (2 * every.X[:, 0]).tolist()
    assert np.array_equal(np.unique(every.X[brute_rank(every.F * [1, -1]) == 0], axis=0), np.unique(front.X, axis=0))


@pytest.mark.parametrize("algorithm", [moea.NSGA2(pop_size=10), moea.MOEAD(pop_size=10)])
def test_repeats_are_skipped_and_a_tiny_space_ends(algorithm):
    seen = []
    problem = make(
        lambda x: seen.append((x["a"], x["b"])) or (x["a"], -x["a"] + x["b"]),
        2,
        variables={"a": moea.Integer(0, 2), "b": moea.Binary()},
    )
    result = solve(problem, algorithm, evaluations=1000, skip_repeats=True)
    assert (result.stopped_by, result.evaluations, len(set(seen)), len(result.X)) == ("exhausted", 6, 6, 3)


def test_known_solutions_come_first_and_must_be_legal():
    known = np.linspace([0, 0, 0, 0], [1, 0, 0, 0], 30)
    assert np.array_equal(moea.Run(ZDT1(4), moea.NSGA2(), generations=1, initial=known).ask()[:30], known)
    assert not solve(algorithm=moea.MOEAD(pop_size=10), generations=1, initial=known).population.X[:, 1:].any()
    with pytest.raises(moea.InputError, match=r"initial solution 1: x2 must be within its bounds, 0 to 1, got 7"):
        solve(generations=1, initial=[0, 7, 0, 0])


def test_ask_and_tell_mistakes_cost_nothing():
    problem, run = ZDT1(4), moea.Run(ZDT1(4), moea.NSGA2(pop_size=20), generations=2, seed=1)
    with pytest.raises(moea.InputError, match="ask"):
        run.tell(np.zeros((20, 2)))
    run.ask()[:] = 0
    with pytest.raises(moea.InputError, match="shape"):
        run.tell(np.zeros((19, 2)))
    while not run.done:
        run.tell(problem.evaluate(run.ask()))
    assert fingerprint(run.result()) == fingerprint(solve(generations=2))


def test_history_holds_what_is_tracked_and_recorded():
    result = solve(DTLZ2(), moea.DCDGEA(), generations=4, track={"size": len})
    history = result.history
    assert (
        len(history) == 4
        and history[-1]["size"] == len(result.F)
        and [row["generation"] for row in history] == [1, 2, 3, 4]
    )
    assert np.isnan(history["operator"][0]) and history["probabilities"][1:].sum(axis=1) == pytest.approx(1)


def test_picking_and_saving(tmp_path):
    variables = {"x": moea.Real(0, 1), "tag": moea.Choice(["=a", "b"])}
    problem = make(
        lambda v: [v["x"] ** 2, -((1 - v["x"]) ** 2)], objectives=["cost", "gain"], maximize="gain", variables=variables
    )
    result = solve(problem, moea.NSGA2(), generations=30, archive="all")
    assert result.X[[result.pick([1, 0]), result.knee(), result.pick([0, 1]), result.pick([4, 1])], 0] == pytest.approx(
        [0, 0.5, 1, 1 / 3], abs=0.02
    )
    result.save(tmp_path / "r")
    loaded = moea.Result.load(tmp_path / "r")
    assert fingerprint(loaded) == fingerprint(result) and loaded.solutions == result.solutions
    assert np.array_equal(loaded.F, result.F) and np.array_equal(loaded.archive.X, result.archive.X)


@pytest.mark.parametrize("vectorized", [False, True])
def test_any_workers_give_the_same_bytes_also_for_a_lambda(vectorized):
    problem = box(lambda x: np.stack([x[..., 0], 1 + x[..., 1] - x[..., 0]], axis=-1), vectorized=vectorized)
    expected = fingerprint(solve(problem, evaluations=103))
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(1, get_context("spawn")) as processes:
        for workers in (2, threads, processes):
            assert fingerprint(solve(problem, evaluations=103, workers=workers)) == expected


def test_a_hang_and_a_crash_each_cost_one_solution():
    problem = box(lambda x: time.sleep(600) if x[0] == 0 else os._exit(3) if x[0] == 1 else x)
    options = {"initial": [[0, 0], [1, 1]], "evaluations": 8, "workers": 2, "archive": "all"}
    reasons = solve(problem, timeout=2, on_error="fail", **options).archive.reasons
    assert reasons == ["no answer within 2 s", "its process crashed or was killed", *[""] * 6]
    with pytest.raises(moea.EvaluationError, match=r"crashed.*\[1\.0, 1\.0\]"):
        solve(problem, **options | {"initial": [[1, 1]]})


def test_one_child_at_a_time_names_its_batch_variant(caplog):
    with ThreadPoolExecutor(2) as threads:
        solve(algorithm=moea.MOEAD(pop_size=5), generations=2, workers=threads)
    assert "moead-batch" in caplog.text


def test_a_problem_that_holds_a_lock_runs_and_checkpoints(tmp_path):
    problem = ZDT1(4)
    problem.lock = threading.Lock()
    assert solve(problem, generations=3, checkpoint=tmp_path / "c").generations == 3
    with pytest.raises(moea.InputError, match="ThreadPoolExecutor"):
        solve(problem, generations=3, workers=2)
