import collections
import dataclasses
import errno
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from helpers import fingerprint, quick

import moea
from moea.problems import ZDT1, ZDT2

KILLED = """
import sys, time
import moea
from moea.running.storing import checkpoint
checkpoint._LEAST_SECONDS_BETWEEN_SAVES, checkpoint._MOST_SHARE_OF_TIME = 0, 1  # So that many kills land in a save.
class Slow(moea.problems.ZDT1):
    def evaluate(self, X):
        time.sleep(float(sys.argv[1]))
        return super().evaluate(X)
ready = lambda run: print(flush=True)
options = dict(evaluations=12_000, seed=1, checkpoint="run.ckpt", callback=ready)
moea.minimize(Slow(4), moea.NSGA2SDROLS(pop_size=10), **options).save("result")
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


def solve(problem=None, algorithm=None, **options):
    return moea.minimize(problem or ZDT1(4), algorithm or moea.NSGA2(pop_size=20), **{"seed": 1} | options)


def test_twenty_kills_change_nothing(tmp_path, rng):
    for delay in rng.uniform(0, 0.03, 20):
        with subprocess.Popen([sys.executable, "-c", KILLED, "0.002"], cwd=tmp_path, stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            time.sleep(delay)
            process.kill()
        assert process.returncode == -signal.SIGKILL
    assert moea.Result.load(tmp_path / "run.ckpt").evaluations > 100
    subprocess.run([sys.executable, "-c", KILLED, "0"], cwd=tmp_path, check=True, capture_output=True)
    unbroken = solve(algorithm=moea.NSGA2SDROLS(pop_size=10), evaluations=12_000)
    assert fingerprint(moea.Result.load(tmp_path / "result")) == fingerprint(unbroken)


@pytest.mark.parametrize("name", [name for name in moea.algorithm_names() if not moea.get_algorithm(name).needs_budget])
def test_a_larger_budget_extends_a_run_to_what_one_long_run_gives(name, path):
    algorithm, options = moea.get_algorithm(name, pop_size=10), {"skip_repeats": True, "archive": "all"}
    for budget in (4, 10, 47, 47, 90, 203):
        extended = solve(algorithm=algorithm, evaluations=budget, checkpoint=path, **options)
    unbroken = solve(algorithm=algorithm, evaluations=203, **options)
    assert fingerprint(extended) == fingerprint(unbroken) and np.array_equal(extended.archive.X, unbroken.archive.X)


@pytest.mark.parametrize("name", [name for name in moea.algorithm_names() if moea.get_algorithm(name).needs_budget])
def test_a_run_that_schedules_can_be_extended_too(name, path):
    for budget in (7, 20, 33) if name in ("parego", "k-rvea") else (47, 500, 903):
        result = solve(algorithm=quick(name, pop_size=10), evaluations=budget, checkpoint=path)
    assert result.evaluations == budget and (np.diff(result.history["generation"]) == 1).all()


@pytest.mark.parametrize("algorithm", [moea.NSGA2SDROLS(pop_size=6), moea.DCDGEA(pop_size=6), moea.MOEAD(pop_size=6)])
def test_ask_and_tell_may_each_be_in_a_new_run(algorithm, path):
    problem = ZDT1(4)
    while not (run := moea.Run(problem, algorithm, evaluations=63, checkpoint=path)).done:
        X = run.ask()
        moea.Run(problem, algorithm, evaluations=63, checkpoint=path).tell(problem.evaluate(X))
    assert fingerprint(run.result()) == fingerprint(solve(algorithm=algorithm, evaluations=63, seed=run.seed))


@pytest.mark.parametrize("how", ["signal", "exception"])
def test_no_evaluation_is_lost_or_repeated_when_a_run_is_cut_off(how, path):
    calls, cuts = [], [33]

    def function(x):
        if cuts and len(calls) == cuts[0]:
            cuts.pop()
            signal.raise_signal(signal.SIGINT) if how == "signal" else 1 / 0
        calls.append(x)
        return x

    problem = moea.Problem.from_function(function, 2, [0, 0], [1, 1])
    if how == "signal":
        so_far = solve(problem, evaluations=100, checkpoint=path)
        assert (so_far.stopped_by, so_far.evaluations) == ("interrupt", 33) and len(so_far.F)
    else:
        with pytest.raises(moea.EvaluationError):
            solve(problem, evaluations=100, checkpoint=path)
    resumed = solve(problem, evaluations=100, checkpoint=path)
    assert len(calls) == 100 and fingerprint(resumed) == fingerprint(solve(problem, evaluations=100))


def test_a_stalled_run_resumes_to_the_same_end(path):
    solve(stall=10, checkpoint=path, callback=lambda run: run.generations == 25)
    assert fingerprint(solve(stall=10, checkpoint=path)) == fingerprint(solve(stall=10))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"problem": ZDT2(4)}, "problem was ZDT1, and is now ZDT2"),
        ({"problem": ZDT1(5)}, "n_var was 4, and is now 5"),
        (
            {"algorithm": moea.NSGA2(pop_size=20, crossover={"eta": 5})},
            "algorithm.crossover.eta was 20.0, and is now 5.0",
        ),
        ({"seed": 2}, "seed was 1"),
        ({"evaluations": 50}, "more than the budget of 50"),
    ],
)
def test_another_runs_checkpoint_is_refused_and_kept(change, message, path):
    solve(evaluations=100, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(moea.InputError, match=message):
        solve(**{"evaluations": 200, "checkpoint": path} | change)
    assert path.read_bytes() == before


def test_damage_anywhere_is_set_aside_or_harmless(path, caplog):
    calls = []
    problem = moea.Problem.from_function(lambda X: calls.extend(X) or ZDT1(4).evaluate(X), 2, 0, 1, 0, True, n_var=4)
    expected, whole = solve(problem, evaluations=100, checkpoint=path), path.read_bytes()
    n_noticed = n_whole = 0
    for k in (places := range(0, len(whole), 211)):
        path.write_bytes(damaged := whole[:k] + bytes([whole[k] ^ 0x41]) + whole[k + 1 :])
        calls.clear()
        caplog.clear()
        result = solve(problem, evaluations=100, checkpoint=path)
        assert not calls and result.evaluations == 100 and len(result.evaluated) >= 87
        assert np.array_equal(result.evaluated.X, expected.evaluated.X[result.evaluated.ids - 1])
        assert np.array_equal(result.F, ZDT1(4).evaluate(result.X)) and len(result.F)
        if "damaged" in caplog.text:
            assert path.with_suffix(".ckpt.damaged").read_bytes() == damaged
            path.with_suffix(".ckpt.damaged").unlink()
        else:
            assert fingerprint(result) == fingerprint(expected) and len(result.evaluated) == 100
        n_noticed, n_whole = n_noticed + ("damaged" in caplog.text), n_whole + (len(result.evaluated) == 100)
    assert n_noticed > 0.9 * len(places) and n_whole


def test_a_full_disk_costs_no_earlier_checkpoint(path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    solve(evaluations=100, checkpoint=path)
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"cannot write .*No space left"):
        solve(evaluations=200, checkpoint=path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


@dataclasses.dataclass
class Tally:
    total: float = 0.0


class Hoarder(moea.NSGA2):
    """Its result depends on state of many types."""

    def setup(self):
        self.lock, self.scale = threading.Lock(), np.float32(1)
        self.recent, self.counts, self.tally = collections.deque(maxlen=3), collections.defaultdict(int), Tally()
        self.shared = np.zeros(2)
        self.aliases = {(1, "a"): [self.shared], "seen": {0}, "rng": self.rng.spawn(1)[0]}

    def survive(self, pool, n):
        self.shared += 1
        self.counts[len(self.recent)] += 1
        self.recent.append(pool[:1])
        self.tally.total += (
            self.aliases[1, "a"][0].sum() + self.counts[3] + self.recent[0].F.sum() + self.aliases["rng"].random()
        )
        return np.roll(super().survive(pool, n), int(1000 * self.tally.total))


def test_a_subclasses_state_is_stored_with_no_code_of_its_own(path):
    solve(algorithm=Hoarder(), generations=6, checkpoint=path)
    assert fingerprint(solve(algorithm=Hoarder(), generations=12, checkpoint=path)) == fingerprint(
        solve(algorithm=Hoarder(), generations=12)
    )


def test_state_that_cannot_be_stored_is_named(path):
    class Forgetful(moea.NSGA2):
        def survive(self, pool, n):
            self.later = lambda: n
            return super().survive(pool, n)

    with pytest.raises(moea.InputError, match=r"Forgetful\.later cannot be stored"):
        solve(algorithm=Forgetful(), generations=3, checkpoint=path)
