"""No evaluation is lost or repeated, wherever and however a run is resumed."""

import dataclasses
import functools
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, fingerprint
from released import counted_problem

import moea
from moea.files import journal
from moea.problems import ZDT1


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


def solve(problem=None, algorithm=None, **options):
    return moea.minimize(problem or ZDT1(4), algorithm or moea.NSGA2(pop_size=10), **{"seed": 1} | options)


def box(function, **options):
    return moea.Problem.from_function(function, 2, [0, 0], [1, 1], name="box", **options)


def edited(base, shift=None):
    """`base` under its own name, but it draws one more number in each generation, or shifts what it yields."""

    def changed(hook):
        def generation(self):
            if shift is None:
                self.rng.random()
            steps, batch = hook(self), None
            while True:
                try:
                    X = steps.send(batch)
                    batch = yield X if shift is None else X * (1 + shift)
                except StopIteration:
                    return

        return generation

    hooks = {"start": changed(base.start), "step": changed(base.step)}
    return type(base.__name__, (base,), hooks | {"settings": lambda self: base(pop_size=10).settings()})(pop_size=10)


def cut_off(algorithm, cut, path, **options):
    with pytest.raises(moea.EvaluationError):
        solve(counted_problem(calls := [], cut), algorithm, evaluations=80, checkpoint=path, **options)
    return calls


@pytest.mark.parametrize("cut", [4, 37])
@pytest.mark.parametrize("base", [moea.NSGA2, moea.MOEAD, moea.NSGA2SDROLS, moea.LMOCSO])
def test_an_algorithm_that_asks_for_other_solutions_takes_in_the_stored_ones(base, cut, path, caplog):
    first = cut_off(base(pop_size=10), cut, path, archive="all")
    with pytest.raises(moea.EvaluationError):  # And it is cut off once more, while it is taking them in.
        solve(counted_problem(second := [], 3), edited(base), evaluations=80, checkpoint=path, archive="all")
    result = solve(counted_problem(third := []), edited(base), evaluations=80, checkpoint=path, archive="all")
    assert result.archive.X.tolist() == first + second + third and result.evaluations == 80 == len(result.archive)
    assert caplog.text.count("left its earlier path") == 1
    assert np.allclose(result.population.F, counted_problem([]).evaluate(result.population.X))


def test_solutions_that_differ_by_rounding_get_the_stored_values(path, caplog):
    first = cut_off(moea.NSGA2(pop_size=10), 37, path, archive="all")
    result = solve(counted_problem([]), edited(moea.NSGA2, 1e-15), evaluations=80, checkpoint=path, archive="all")
    assert result.archive.X[:37].tolist() == first and "left its earlier path" not in caplog.text
    assert result.history["evaluations"].tolist() == list(range(10, 81, 10))


@pytest.mark.parametrize("generations", [0, 2])
def test_answers_go_to_the_solutions_that_were_asked_for(generations, path):
    problem, options = ZDT1(4), {"evaluations": 100, "seed": 1, "checkpoint": path, "archive": "all"}
    run = moea.Run(problem, moea.NSGA2(pop_size=10), **options)
    for _ in range(generations):
        run.tell(problem.evaluate(run.ask()))
    X = run.ask()
    assert np.array_equal(moea.Run(problem, edited(moea.NSGA2), **options).ask(), X)
    (run := moea.Run(problem, edited(moea.NSGA2), **options)).tell(problem.evaluate(X))
    result = run.result()
    assert np.array_equal(result.archive.X[-10:], X) and np.allclose(
        result.archive.F, problem.evaluate(result.archive.X)
    )
    assert np.allclose(result.population.F, problem.evaluate(result.population.X)) and len(result.population) == 10


def test_a_budget_that_grows_between_ask_and_tell_changes_nothing_that_was_asked(path):
    problem = ZDT1(4)
    X = moea.Run(problem, moea.NSGA2(), evaluations=7, checkpoint=path).ask()
    (run := moea.Run(problem, moea.NSGA2(), evaluations=150, checkpoint=path)).tell(problem.evaluate(X))
    assert run.evaluations == 7 and len(run.ask()) == 93


def test_an_edit_that_needs_new_state_starts_again_from_the_members(path, caplog):
    class NSGA2(moea.NSGA2):
        def start(self):
            self.turns = 0
            yield from super().start()

        def step(self):
            self.turns += 1
            yield from super().step()

        def settings(self):
            return moea.NSGA2(pop_size=10).settings()

    first = cut_off(moea.NSGA2(pop_size=10), 37, path, archive="all")
    result = solve(counted_problem(second := []), NSGA2(pop_size=10), evaluations=80, checkpoint=path, archive="all")
    assert "starts again from its last members" in caplog.text and result.archive.X.tolist() == first + second
    assert len(second) == 43 and result.history["evaluations"].tolist()[3:5] == [37, 47]


def test_a_version_1_checkpoint_whose_checksum_is_not_met_goes_on_and_says_what_it_repeats(path, caplog):
    shutil.copy(ROOT / "tests/formats/1/mid-generation/nsga2.npz", path)
    result = solve(counted_problem(calls := []), edited(moea.NSGA2, 1e-15), evaluations=120, checkpoint=path)
    assert (len(calls), result.evaluations) == (90, 120) and "repeats 7 evaluations" in caplog.text


def test_a_run_whose_time_is_spent_evaluates_nothing_more(path):
    slow = box(lambda x: time.sleep(0.02) or x)
    first = solve(slow, moea.NSGA2(), seconds=0.1, checkpoint=path)
    again = solve(box(lambda x: 1 / 0), moea.NSGA2(), seconds=0.1, checkpoint=path)
    assert again.stopped_by == "seconds" and fingerprint(again) == fingerprint(first) and first.evaluations < 100


def test_a_checkpoint_opens_as_the_result_so_far(path):
    calls = cut_off(moea.NSGA2(pop_size=10), 37, path, archive="all")
    so_far = moea.Result.load(path)
    assert (so_far.evaluations, so_far.generations, so_far.stopped_by) == (37, 3, None)
    assert so_far.archive.X.tolist() == calls and so_far.population.X[10:].tolist() == calls[30:]
    result = solve(counted_problem([]), evaluations=80, checkpoint=path, archive="all")
    assert fingerprint(moea.Result.load(path)) == fingerprint(result)
    old = moea.Result.load(ROOT / "tests/formats/1/mid-generation/moead.npz")
    assert old.evaluations == 37 and np.allclose(old.F, counted_problem([]).evaluate(old.X))


def test_finished_calls_do_not_wait_behind_a_slow_one(path):
    calls, lock = [], threading.Lock()

    def function(x):
        with lock:
            calls.append(x)
            is_first = len(calls) == 1
        deadline = time.monotonic() + 30
        while is_first and moea.Result.load(path).evaluations < 19 and time.monotonic() < deadline:
            time.sleep(0.01)
        if is_first:  # The file as a kill at this moment would leave it.
            shutil.copy(path, path.with_name("killed"))
        return x

    with ThreadPoolExecutor(2) as workers:
        whole = solve(box(function), moea.NSGA2(pop_size=20), evaluations=20, checkpoint=path, workers=workers)
    resumed = solve(box(function), moea.NSGA2(pop_size=20), evaluations=20, checkpoint=path.with_name("killed"))
    assert len(calls) == 21 and fingerprint(resumed) == fingerprint(whole)


SOLVER = """
echo "$1 $2" >> started
sleep 0.0$(( $$ % 9 + 1 ))
echo "$1 $2"
"""
DRIVER = """
import moea
problem = moea.problems.External(["sh", "solver.sh", "{x1}", "{x2}"], n_obj=2, lower=[0, 0], upper=[1, 1])
options = dict(evaluations=90, seed=1, workers=3, checkpoint="run.ckpt", archive="all")
moea.minimize(problem, moea.NSGA2(pop_size=10), **options).save("result")
"""


def test_an_external_program_survives_kills_and_repeats_only_the_calls_in_flight(tmp_path, write, rng):
    started, n_kills = write("started", ""), 4
    write("solver.sh", SOLVER)
    for n_more in rng.integers(4, 20, n_kills):
        wanted = len(started.read_text().splitlines()) + n_more
        with subprocess.Popen([sys.executable, "-c", DRIVER], cwd=tmp_path) as process:
            while len(started.read_text().splitlines()) < wanted and process.poll() is None:
                time.sleep(0.003)
            process.kill()
        assert process.returncode == -signal.SIGKILL
    subprocess.run([sys.executable, "-c", DRIVER], cwd=tmp_path, check=True)
    assert len(started.read_text().splitlines()) <= 90 + 3 * n_kills
    assert fingerprint(moea.Result.load(tmp_path / "result")) == fingerprint(solve(box(lambda x: x), evaluations=90))


@pytest.mark.parametrize("presses", [1, 2])
def test_the_first_ctrl_c_lets_the_calls_in_flight_end(presses, path, caplog):
    all_busy, released, calls = threading.Barrier(4), threading.Event(), []

    def function(x):
        calls.append(x)
        if all_busy.wait(30) == 0:
            os.kill(os.getpid(), signal.SIGINT)
            while "Waiting for the 4 evaluations" not in caplog.text and not released.wait(0.01):
                pass
            os.kill(os.getpid(), signal.SIGINT) if presses == 2 else released.set()
        released.wait(30)
        return x

    with ThreadPoolExecutor(4) as workers:
        result = solve(box(function), evaluations=50, checkpoint=path, workers=workers)
        released.set()
    assert (result.stopped_by, len(calls)) == ("interrupt", 4)
    assert result.evaluations == moea.Result.load(path).evaluations == (4 if presses == 1 else 0)


@dataclasses.dataclass
class Prices:
    steel: float


def cost(x, price):
    return x


@pytest.mark.parametrize(
    ("one", "other", "named"),
    [
        (1, 100, "price was 1, and is now 100"),
        (Prices(1), Prices(2), "price.steel was 1"),
        (pd.DataFrame({"a": [1, 2]}), pd.DataFrame({"a": [1, 3]}), "price.data"),
        (np.zeros(250_000), np.r_[np.zeros(249_999), 1], "price was"),
    ],
    ids=["number", "dataclass", "frame", "array"],
)
def test_other_data_makes_another_problem_and_is_stored_as_a_digest(one, other, named, path):
    class Priced(moea.Problem):
        def __init__(self, price):
            super().__init__(n_obj=2, lower=[0, 0], upper=[1, 1])
            self.price = price

        def evaluate(self, X):
            return X

    for make in (lambda price: box(functools.partial(cost, price=price)), Priced):
        path.unlink(missing_ok=True)
        solve(make(one), evaluations=20, checkpoint=path)
        assert solve(make(one), evaluations=30, checkpoint=path).evaluations == 30 and path.stat().st_size < 20_000
        with pytest.raises(moea.InputError, match=named):
            solve(make(other), evaluations=40, checkpoint=path)


def test_a_parameter_that_version_1_lacked_is_a_difference_only_away_from_its_default(path):
    shutil.copy(ROOT / "tests/formats/1/mid-generation/spea2.npz", path)
    with pytest.raises(moea.InputError, match="normalize was false, and is now true"):
        solve(counted_problem([]), moea.SPEA2(pop_size=10, normalize=True), evaluations=120, checkpoint=path)


def test_sorting_statistics_can_be_turned_on_and_off(path):
    algorithm = moea.NSGA2(pop_size=10, sorter="hnds")
    for generations, sort_stats in [(3, False), (6, True), (9, False)]:
        result = solve(algorithm=algorithm, generations=generations, checkpoint=path, sort_stats=sort_stats)
    counts = result.history["dominance_comparisons"]
    assert (
        np.array_equal(
            counts[2:5], solve(None, algorithm, generations=5, sort_stats=True).history["dominance_comparisons"][2:]
        )
        and np.isnan(counts[5:]).all()
    )


def test_records_cost_what_is_new_and_a_torn_one_costs_only_itself(path):
    problem, options = ZDT1(4), {"evaluations": 10**6, "seed": 1, "checkpoint": path, "archive": "all"}
    run, sizes = moea.Run(problem, moea.NSGA2(pop_size=10), **options), []
    for _ in range(60):
        run.tell(problem.evaluate(run.ask()))
        sizes.append(path.stat().st_size)
    assert np.diff(sizes)[-1] == pytest.approx(np.diff(sizes)[2], rel=0.05)
    whole = path.read_bytes()
    assert np.array_equal(moea.Result.load(path).archive.X, run.result().archive.X)
    for n_lost in (1, 50, len(whole) - whole.rindex(journal.MARK) - 3):
        path.write_bytes(whole[:-n_lost])
        assert moea.Run(problem, moea.NSGA2(pop_size=10), **options).evaluations == 590


def test_a_large_checkpoint_is_only_appended_to_also_after_resuming(path):
    def extend(evaluations, **options):
        return solve(ZDT1(2000), moea.NSGA2(), evaluations=evaluations, archive="all", skip_repeats=True, **options)

    extend(1050, checkpoint=path)
    for evaluations in (1250, 1400):
        before = path.read_bytes()
        extend(evaluations, checkpoint=path)
        assert path.read_bytes().startswith(before)
    stored, unbroken = moea.Result.load(path), extend(1400)
    assert fingerprint(stored) == fingerprint(unbroken) and np.array_equal(stored.archive.X, unbroken.archive.X)


def test_a_checkpoint_begins_with_a_container_that_gives_its_version(path):
    solve(evaluations=30, checkpoint=path)
    assert json.loads(np.load(journal.parsed(path.read_bytes())[0])["header.json"])["version"] == 3


@pytest.mark.parametrize("keep", ["all", "front"])
def test_the_archive_of_a_run_in_many_processes_is_that_of_one(keep, path):
    problem, options = ZDT1(4), {"evaluations": 3000, "seed": 1, "archive": keep, "skip_repeats": True}
    while not (run := moea.Run(problem, moea.NSGA2(), checkpoint=path, **options)).done:
        for _ in range(14):
            run.done or run.tell(problem.evaluate(run.ask()))
    assert np.array_equal(run.result().archive.X, moea.minimize(problem, moea.NSGA2(), **options).archive.X)
