"""Asynchronous runs: a worker that is free gets new work at once."""

import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import fingerprint

import moea
from moea.problems import ZDT1
from moea.testing.contract import PROMISES
from moea.testing.trials import Trials


def box(function, **options):
    return moea.Problem.from_function(function, 2, [0, 0], [1, 1], name="box", **options)


def valley(x):
    return [x[0], (1 + x[1]) * (1 - x[0])]


def solve(problem, algorithm=None, n_threads=4, **options):
    with ThreadPoolExecutor(n_threads) as workers:
        return moea.minimize(problem, algorithm, **{"seed": 1, "workers": workers, "asynchronous": True} | options)


@pytest.mark.parametrize("name", ["auto", "surrogate", "nsga2", "sms-emoa", "nsga2-sdr-ols"])
@pytest.mark.parametrize("slow", [1, 14])
def test_one_slow_call_holds_up_no_other(name, slow):
    calls, lock, all_begun = [], threading.Lock(), threading.Event()

    def function(x):
        with lock:
            calls.append(x)
            number = len(calls)
        if number == 40:
            all_begun.set()
        assert number != slow or all_begun.wait(60)
        return valley(x)

    result = solve(box(function), moea.get_algorithm(name, pop_size=8), evaluations=40)
    assert result.evaluations == len(calls) == result.history["evaluations"][-1] == 40
    assert result.evaluated.F.tolist() == [valley(x) for x in result.evaluated.X]
    assert sorted(map(tuple, calls)) == sorted(map(tuple, result.evaluated.X))


def test_the_algorithm_sees_what_is_out_and_gets_each_answer_once():
    class Watching(moea.NSGA2):
        can_overlap = True

        def step(self):
            seen.append((self.in_flight.copy(), self.n_wanted))
            children = yield self.sample(self.pop_size)
            given.extend(children.X.tolist())

        def absorb(self, population):
            given.extend(population.X.tolist())

    seen, given, run = [], [], moea.Run(ZDT1(3), Watching(pop_size=4), evaluations=14, seed=1)
    run.tell(ZDT1(3).evaluate(run.ask()))
    ids, X = run.request(6)
    assert [(own.tolist(), n) for own, n in seen] == [([], None), (X[:4].tolist(), 2)]
    run.tell(ZDT1(3).evaluate(X[[5, 0]]), ids=ids[[5, 0]])
    more_ids, more = run.request(9)
    assert len(more) == 4 and seen[-1][0].tolist() == [*X[1:5].tolist(), *more[:2].tolist()]
    run.tell(ZDT1(3).evaluate(np.vstack([more, X[1:5]])), ids=[*more_ids, *ids[1:5]])
    assert run.done and sorted(given) == sorted([*X.tolist(), *more.tolist()])


def test_a_subclass_keeps_its_own_meaning_of_the_new_names():
    class Counting(moea.NSGA2):
        def setup(self):
            self.in_flight = "mine"

        def survive(self, pool, n):
            assert self.in_flight == "mine"
            return super().survive(pool, n)

    assert solve(box(valley), Counting(pop_size=4), evaluations=30).evaluations == 30


def test_an_overridden_step_does_not_inherit_the_claim_and_the_error_names_those_that_can():
    class Own(moea.NSGA2):
        def step(self):
            yield from super().step()

    for algorithm in (Own(), moea.MOEAD()):
        with pytest.raises(moea.InputError, match=r"cannot overlap.* These can: .*nsga2.*surrogate|surrogate.*nsga2"):
            solve(box(valley), algorithm, evaluations=10)
    run = moea.Run(ZDT1(3), Own(pop_size=4), evaluations=20)
    assert [len(run.request(3)[0]) for _ in range(3)] == [3, 1, 0]


def test_the_contract_finds_a_false_claim():
    class Deaf(moea.NSGA2):
        can_overlap = True

        def step(self):
            children = yield self.vary(self.population[self.mate(self.population, self.pop_size)])
            if len(children) == self.pop_size:
                self.population = self.select(self.population + children)

        def absorb(self, population):
            pass

    with pytest.raises(AssertionError, match="can_overlap = False"):
        PROMISES["late answers are taken in, if it can overlap"](Trials(Deaf()))


@pytest.mark.parametrize("name", ["nsga2", "surrogate", "sms-emoa", "nsga2-sdr-ols"])
def test_restarts_change_nothing_in_an_overlapping_run(name, tmp_path, caplog):
    def drive(opened):
        out, rng = {}, np.random.default_rng(0)
        while not (run := opened()).done:
            out.update(zip(*run.request(6 - len(out))))
            ids = rng.permutation(list(out))[: rng.integers(1, 5)]
            F = ZDT1(3).evaluate(np.array([out.pop(own) for own in ids]))
            opened().tell(np.where(ids[:, None] % 7, F, np.nan), ids=ids)
        return run.result()

    def new_run(**options):
        return moea.Run(ZDT1(3), moea.get_algorithm(name, pop_size=5), evaluations=40, seed=1, **options)

    one, restarted = new_run(), drive(lambda: new_run(checkpoint=tmp_path / "run"))
    assert fingerprint(drive(lambda: one)) == fingerprint(restarted) and "earlier path" not in caplog.text


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"generations": 3}, "generations"),
        ({"seconds": 0.05}, "seconds"),
        ({"evaluations": 10**6, "callback": lambda run: run.generations == 2}, "callback"),
        ({"evaluations": 10**6, "stall": 2, "stall_tolerance": 10}, "stall"),
    ],
)
def test_whatever_ends_the_run_the_calls_in_flight_are_kept(limit, reason):
    calls = []
    result = solve(box(lambda x: calls.append(time.sleep(0.004 * x[0])) or valley(x)), moea.NSGA2(pop_size=6), **limit)
    assert (result.stopped_by, result.evaluations, len(result.evaluated)) == (reason, len(calls), len(calls))
    assert result.generations <= limit.get("generations", np.inf)


def test_an_outage_and_an_error_end_it_with_nothing_lost():
    assert solve(box(lambda x: 1 / 0), evaluations=200, on_error="fail").stopped_by == "failures"
    paid = []
    with pytest.raises(moea.EvaluationError) as raised:
        solve(box(lambda x: 1 / 0 if len(paid) > 30 else paid.append(x) or valley(x)), evaluations=200)
    assert len(raised.value.result.evaluated) == len(paid)


def test_the_calls_that_a_kill_has_cut_off_are_handed_out_again_under_their_ids(tmp_path):
    def function(x):
        if all_begun.wait(30) == 0:  # The file as a kill at this moment would leave it.
            shutil.copy(tmp_path / "run", tmp_path / "killed")
        all_begun.wait(30)
        return valley(x)

    def opened():
        return moea.Run(box(valley), moea.NSGA2(), evaluations=4, checkpoint=tmp_path / "killed")

    all_begun = threading.Barrier(4)
    whole = solve(box(function), moea.NSGA2(), evaluations=4, checkpoint=tmp_path / "run")
    assert not len(opened().waiting)
    ids, X = opened().request(3)
    assert ids.tolist() == opened().waiting.tolist() == [1, 2, 3] and np.array_equal(X, whole.evaluated.X[:3])


def test_idle_workers_are_noticed(caplog):
    def uneven(x):
        calls.append(x)
        time.sleep(0.3 if len(calls) % 8 == 1 else 0.001)
        return valley(x)

    calls = []
    result = solve(box(uneven), moea.NSGA2(pop_size=8), 8, evaluations=16, asynchronous=False)
    assert 0.05 < result.busy_share < 0.4 and "set asynchronous to true." in caplog.text


def test_processes_overlap_and_the_summary_gives_their_busy_share(cli, write):
    write("mine.py", "def f(x):\n    return x[0], 1 - x[0] + x[1]\n")
    text = "problem: {name: mine.py:f, n_obj: 2, lower: [0, 0], upper: [1, 1]}\nworkers: 2\nasynchronous: true\n"
    done = cli("run", write("run.yaml", text + "stop: {evaluations: 30}\n"))
    assert done.status == 0 and "% of the time" in done.out
    assert len(moea.Result.load("results/run/result.npz").evaluated) == 30
    done = cli("run", write("other.yaml", text + "stop: {evaluations: 30}\nalgorithm: moead\n"))
    assert done.status == 2 and "MOEAD cannot overlap" in done.err


SOLVER = 'echo "$1 $2" >> started; sleep 0.0$(( $$ % 9 + 1 )); echo "$1 $2"'
DRIVER = """
import moea
problem = moea.problems.External(["sh", "solver.sh", "{x1}", "{x2}"], n_obj=2, lower=[0, 0], upper=[1, 1])
options = dict(evaluations=90, seed=1, workers=3, checkpoint="run.ckpt", asynchronous=True)
moea.minimize(problem, moea.Auto(pop_size=8), **options).save("result")
"""


def test_kills_repeat_only_the_calls_in_flight(tmp_path, write, rng):
    started, n_kills = write("started", ""), 3
    write("solver.sh", SOLVER)
    for n_more in rng.integers(4, 25, n_kills):
        wanted = len(started.read_text().splitlines()) + n_more
        with subprocess.Popen([sys.executable, "-c", DRIVER], cwd=tmp_path) as process:
            while len(started.read_text().splitlines()) < wanted and process.poll() is None:
                time.sleep(0.003)
            time.sleep(rng.uniform(0, 0.03))
            process.kill()
        assert process.returncode == -signal.SIGKILL
    subprocess.run([sys.executable, "-c", DRIVER], cwd=tmp_path, check=True)
    calls, rows = np.loadtxt(started), moea.Result.load(tmp_path / "result").evaluated
    assert len(calls) <= 90 + 3 * n_kills and rows.ids.tolist() == list(range(1, 91))
    assert {*map(tuple, calls)} == {*map(tuple, rows.X)} and np.array_equal(rows.X, rows.F)
