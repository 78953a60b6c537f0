from concurrent.futures import ThreadPoolExecutor
from time import sleep

import numpy as np
import pytest
from helpers import fingerprint

import moea


def solve(function, pop_size=50, **options):
    problem = moea.Problem.from_function(function, 2, [0, 0], [1, 1], name="box")
    options = {"seed": 1, "evaluations": 300, "on_error": "fail"} | options
    return moea.minimize(problem, moea.NSGA2(pop_size=pop_size), **options)


def broken(x):
    raise OSError(f"no licence for {x}")


def test_an_outage_stops_the_run_and_its_failures_can_be_made_again(tmp_path, caplog):
    stopped = solve(broken, checkpoint=tmp_path / "c")
    assert (stopped.stopped_by, stopped.evaluations) == ("failures", 20) and "no licence" in caplog.text
    assert fingerprint(solve(lambda x: x, checkpoint=tmp_path / "c", retry_failed=True)) == fingerprint(
        solve(lambda x: x)
    )


@pytest.mark.parametrize("pop_size", [8, 50])
@pytest.mark.parametrize("outage", [range(20), range(60, 130)])
def test_failures_of_earlier_generations_are_made_again_and_counted_once(outage, pop_size, tmp_path):
    calls, again = [], []

    def flaky(x):
        calls.append(x.tolist())
        return broken(x) if len(calls) - 1 in outage else x

    options = {"checkpoint": tmp_path / "c", "archive": "all", "pop_size": pop_size}
    assert solve(flaky, **options).failures == len(outage)
    result = solve(lambda x: again.append(x.tolist()) or x, retry_failed=True, **options)
    assert sorted(again[: len(outage)]) == sorted(calls[outage.start : outage.stop])
    assert len(calls) + len(again) == 300 + len(outage) and result.archive.F.tolist() == result.archive.X.tolist()
    assert (result.failures, result.evaluations, len(result.archive)) == (0, 300, 300)


@pytest.mark.parametrize(
    "function",
    [lambda x: [np.nan, 0], lambda x: broken(x) if x[0] < 0.5 else 1 / 0, lambda x: broken(x) if x[0] < 0.8 else x],
)
def test_nan_answers_and_mixed_failures_are_no_outage(function):
    assert solve(function).stopped_by == "evaluations"


def test_failures_that_finish_first_are_no_outage():
    with ThreadPoolExecutor(50) as workers:
        result = solve(lambda x: broken(x) if x[0] < 0.7 else (sleep(0.1), x)[1], evaluations=50, workers=workers)
    assert result.stopped_by == "evaluations" and result.failures > 20


def test_a_number_of_failures_in_a_row_ends_the_run():
    calls = []
    result = solve(
        lambda x: calls.append(x) or (x if len(calls) % 3 and len(calls) < 70 else [np.nan, 0]), failures_in_a_row=5
    )
    assert (result.stopped_by, result.evaluations) == ("failures", 73)
    assert solve(broken, failures_in_a_row=1000).evaluations == 300


def test_a_callback_may_return_an_array_of_one_truth_value():
    assert solve(lambda x: x, callback=lambda run: np.array([run.generations == 2])).generations == 2
    with pytest.raises(moea.InputError, match="one truth value, got 2"):
        solve(lambda x: x, callback=lambda run: np.array([True, False]))


def test_the_result_drops_no_member_of_the_front():
    dtlz2 = moea.problems.DTLZ2()
    problem = moea.Problem.from_function(
        lambda X: np.where(X[:, -1:] > 0.25, np.nan, dtlz2.evaluate(X)), 3, dtlz2.lower, dtlz2.upper, vectorized=True
    )
    run = moea.Run(problem, moea.MOEADM2M(), evaluations=120, seed=1)
    while not run.done:
        run.tell(problem.evaluate(run.ask()))
    assert sorted(run.result().F.tolist()) == sorted(run.front.tolist())


def test_failures_can_be_made_again_in_a_run_that_has_forgotten_its_other_evaluations(tmp_path):
    options, again = {"evaluations": 20_000, "checkpoint": tmp_path / "c"}, []
    first = solve(lambda x: x * (np.nan if x[0] > 0.9 else 1), **options)
    result = solve(lambda x: again.append(x[0]) or x, retry_failed=True, **options)
    assert first.evaluated is None and len(again) == first.failures > 0 == result.failures and min(again) > 0.9


def test_a_gain_resets_the_count_of_quiet_windows():
    """The front gains in every second window, until the tenth generation."""

    class Stepwise(moea.Algorithm):
        def step(self):
            self.turn = getattr(self, "turn", 1) + 1
            self.population = yield np.array([[0, 0.3], [0.3, 0]]) + 0.5 - 0.1 * (min(self.turn, 10) // 2)

    problem = moea.Problem.from_function(lambda x: x, 2, [0, 0], [1, 1])
    result = moea.minimize(problem, Stepwise(pop_size=2), stall=1, initial=[[0.5, 0.8], [0.8, 0.5]])
    assert (result.stopped_by, result.generations) == ("stall", 12)
