"""What was paid for survives other writers, a full disk, damage and a changed problem."""

import functools
import multiprocessing
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import fingerprint, read_rows
from released import counted_problem

import moea
from moea.files import journal
from moea.files.lock import holding
from moea.problems import ZDT1
from moea.running.storing import deltas


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


def opened(path, **options):
    return moea.Run(ZDT1(3), moea.NSGA2(pop_size=10), **{"evaluations": 200, "seed": 1, "checkpoint": path} | options)


def solve(problem, path, algorithm=None, **options):
    options = {"evaluations": 30, "seed": 1, "checkpoint": path} | options
    return moea.minimize(problem, algorithm or moea.NSGA2(pop_size=10), **options)


@pytest.mark.parametrize("has_asked_itself", [True, False])
def test_a_stale_writer_is_refused(has_asked_itself, path):
    X = (first := opened(path)).ask()
    first, second = first if has_asked_itself else opened(path), opened(path)
    for _ in range(10):
        second.tell(ZDT1(3).evaluate(second.ask()))
    second.ask()
    before = path.read_bytes()
    with pytest.raises(moea.InputError, match="answered already"):
        first.tell(ZDT1(3).evaluate(X))
    assert path.read_bytes() == before and moea.Result.load(path).evaluations == 100


def test_a_stale_driver_is_refused(path):
    X = (first := opened(path)).pending()
    (second := opened(path)).tell(ZDT1(3).evaluate(second.ask()))
    with pytest.raises(moea.InputError, match="changed by another run"):
        first.record(0, ZDT1(3).outcome(X[:1]), is_costly=True)
    assert moea.Result.load(path).evaluations == 10


def test_two_runs_on_one_checkpoint_never_both_pay(path):
    calls = []
    problem = functools.partial(
        moea.Problem.from_function, lambda x: calls.append(time.sleep(0.002)) or x, 2, 0, [1, 1]
    )
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda _: solve(problem(), path), range(2)))
    assert len(calls) == 30 and fingerprint(results[0]) == fingerprint(results[1])
    assert list(path.parent.iterdir()) == [path]


def test_many_writers_at_once_lose_no_answer(path):
    def work(_):
        run = opened(path, evaluations=60)
        while len((asked := run.request(3))[0]):
            run.tell(ZDT1(3).evaluate(asked[1]), ids=asked[0])

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(work, range(3)))
    rows = moea.Result.load(path).evaluated
    assert rows.ids.tolist() == list(range(1, 61)) and np.array_equal(rows.F, ZDT1(3).evaluate(rows.X))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_does_not_keep_the_lock(tmp_path):
    from moea.files.lock import locked

    def take():
        with locked(tmp_path):
            pass

    has_started = multiprocessing.get_context("fork").Event()
    with locked(tmp_path), holding(tmp_path / "file"):
        child = multiprocessing.get_context("fork").Process(target=lambda: has_started.set() or time.sleep(60))
        child.start()
        has_started.wait(30)
    (other := threading.Thread(target=take, daemon=True)).start()
    other.join(20)
    is_waiting = other.is_alive()
    child.kill()
    assert not is_waiting


@pytest.mark.parametrize("n_spare", [0, 300])
@pytest.mark.parametrize("by_id", [False, True])
def test_tell_works_once_a_full_disk_has_room_again(by_id, n_spare, path):
    resource = pytest.importorskip("resource")
    X, limits = (run := opened(path, evaluations=30)).ask(), resource.getrlimit(resource.RLIMIT_FSIZE)
    tell = functools.partial(run.tell, ZDT1(3).evaluate(X), ids=run.waiting if by_id else None)
    before = path.read_bytes()
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + n_spare, limits[1]))
    try:
        with pytest.raises(OSError, match="cannot write"):
            tell()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_bytes() == before and run.evaluations == 0
    tell()
    assert fingerprint(solve(ZDT1(3), path)) == fingerprint(solve(ZDT1(3), None))


def flipped(content, record):
    place = [k for k in range(len(content)) if content.startswith(journal.MARK, k)][record] + 60
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


def test_a_damaged_record_costs_only_its_own_answer(path, caplog):
    def slow(calls, cut=None):
        valley = counted_problem(calls, cut).function
        return moea.Problem.from_function(lambda x: time.sleep(0.002) or valley(x), 2, [0] * 3, [1] * 3, name="slow")

    with pytest.raises(moea.EvaluationError):
        solve(slow(first := [], 17), path)
    path.write_bytes(damaged := flipped(path.read_bytes(), -3))
    result = solve(slow(second := []), path)
    assert second[0] == first[15] and len(second) == 14 and fingerprint(result) == fingerprint(solve(slow([]), None))
    assert caplog.text.count("is damaged") == 1 and path.with_suffix(".ckpt.damaged").read_bytes() == damaged


@pytest.mark.parametrize("damage", [lambda own: own[:-5], lambda own: flipped(own, -1)])
def test_the_ids_of_a_lost_record_never_come_again(damage, path, caplog):
    (run := opened(path)).request(3)
    lost, X = run.request(3)
    path.write_bytes(damage(path.read_bytes()))
    assert not {*opened(path).request(20)[0]} & {*lost} and "cut short" in caplog.text
    with pytest.raises(moea.InputError, match="id 4 has not been asked for"):
        opened(path).tell(ZDT1(3).evaluate(X), ids=lost)


@pytest.mark.parametrize("content", [b"", bytes(500), b"PK\x03\x04\x14"])
def test_an_emptied_checkpoint_is_set_aside_but_another_file_is_not(content, path, caplog):
    path.write_bytes(content)
    assert solve(ZDT1(3), path).evaluations == 30 and "starts afresh" in caplog.text
    path.write_text("x,y\n1,2\n")
    with pytest.raises(moea.InputError, match="left as it is"):
        solve(ZDT1(3), path)
    assert path.read_text() == "x,y\n1,2\n"


def test_saving_grows_in_proportion(path, monkeypatch):
    sizes, framed = [], journal.framed
    monkeypatch.setattr(journal, "framed", lambda *parts: sizes.append(len(record := framed(*parts))) or record)

    class Hoarding(moea.NSGA2):
        def survive(self, pool, n):
            self.hoard = np.vstack([pool.X[-n:], getattr(self, "hoard", pool.X)[1:]])
            return super().survive(pool, n)

    run, totals = moea.Run(ZDT1(), Hoarding(), evaluations=10_000, checkpoint=path), []
    while not run.done:
        run.tell(ZDT1().evaluate(run.ask()))
        totals.append(sum(sizes))
    assert totals[-2] < 14 * totals[9]
    resumed = moea.Run(ZDT1(), Hoarding(), evaluations=10_000, checkpoint=path)
    assert np.array_equal(resumed._algorithm.hoard, run._algorithm.hoard)


def test_a_chain_of_differences_gives_each_state_back(rng):
    rows, before, read = rng.integers(3, size=(400, 5)).astype(float), None, None
    for _ in range(30):
        rows = np.vstack(
            [rows[rng.random(len(rows)) < 0.9], rng.random((rng.integers(60), 5)), [[np.nan, -0.0] + [0] * 3]]
        )
        state = {
            "a": [rows, 3],
            "b": rows[::-1].T,
            "c": rows[:, 0] > 1,
            "d": rows.astype(np.float32),
            "e": rows.ravel(),
        }
        read, before = deltas.patched(deltas.shortened(state, before), read), state
        found = deltas.joined(read)
        assert all(found[key].tobytes() == state[key].tobytes() for key in "bcde")
        assert found["a"][0].tobytes() == rows.tobytes() and found["a"][1] == 3


class Site(moea.Problem):
    def __init__(self, loads):
        super().__init__(n_obj=2, lower=[0, 0], upper=[1, 1])
        self.set_load(np.sum(loads))
        self.n_calls, self.seen, self.tally, self._began = 0, [], {"calls": 0}, time.time()

    def set_load(self, load):
        self.load = load

    def evaluate(self, X):
        self.count(X)
        return X * self.load

    def count(self, X):
        self.n_calls += 1
        self.tally["calls"] += 1
        self.seen.append(X)


def test_the_data_that_a_constructor_works_out_is_seen_and_counters_are_not(path):
    for make in (Site, lambda loads: moea.Problem.from_function(Site(loads).evaluate, 2, [0, 0], [1, 1], 0, True)):
        path.unlink(missing_ok=True)
        solve(problem := make([1.5, 2]), path)
        assert solve(problem, path, evaluations=40).evaluations == 40
        assert solve(make([2, 1.5]), path, evaluations=50).evaluations == 50
        with pytest.raises(moea.InputError, match=r"problem\.load was 3\.5, and is now 4\.5"):
            solve(make([1.5, 3]), path, evaluations=60)


def test_a_misspelt_attribute_is_only_an_error(path, caplog):
    class NSGA2(moea.NSGA2):
        def step(self):
            yield self.vary(self.populaton)

        def settings(self):
            return moea.NSGA2(pop_size=10).settings()

    solve(ZDT1(3), path, evaluations=25)
    before = path.read_bytes()
    with pytest.raises(AttributeError, match="populaton"):
        solve(ZDT1(3), path, NSGA2(pop_size=10))
    assert "starts again" not in caplog.text and path.read_bytes() == before


def test_resuming_gives_each_batch_the_progress_that_it_had(path):
    class Scheduled(moea.NSGA2):
        def step(self):
            for _ in range(3):
                self.population = yield np.full((10, 3), self.progress)

    with pytest.raises(moea.EvaluationError):
        solve(counted_problem([], 35), path, Scheduled(pop_size=10), evaluations=100)
    result = solve(counted_problem([]), path, Scheduled(pop_size=10), evaluations=100)
    assert result.evaluated.X[10::10, 0] == pytest.approx(np.arange(1, 10) / 10)


COSTLY = """import os
def f(x):
    with open("calls", "a") as log:
        if log.tell() == int(os.environ.get("CUT", -1)):
            raise RuntimeError("cut off")
        log.write(".")
    return x[0], 1 - x[0] + x[1]
"""
RUN = "problem: {name: costly.py:f, n_obj: 2, lower: [0, 0], upper: [1, 1]}\nalgorithm: {name: nsga2, pop_size: 6}\n"


@pytest.mark.parametrize("source", ["archive.csv", "evaluated.csv", "result.npz", "checkpoint.npz"])
def test_force_keeps_the_old_files_and_the_run_that_starts_from_them_resumes(source, cli, write, monkeypatch, tmp_path):
    write("costly.py", COSTLY)
    file = write("run.yaml", text := RUN + "stop: {evaluations: 20}\narchive: all\n")
    cli("run", file, "-o", "r")
    before = {path.name: path.read_bytes() for path in (tmp_path / "r").glob("[!.]*")}
    write("run.yaml", text + f"evaluated: r/{source}\n")
    monkeypatch.setenv("CUT", "29")
    assert cli("run", file, "-o", "r", "--force").status == 1 and len(read_rows("r/evaluated.csv")) == 29
    monkeypatch.delenv("CUT")
    assert cli("run", file, "-o", "r").status == 0 == cli("run", file, "-o", "r").status
    assert (tmp_path / "calls").stat().st_size == len(read_rows("r/evaluated.csv")) == 40
    assert {path.name: path.read_bytes() for path in (tmp_path / "r/earlier-1").iterdir()} == before


@pytest.mark.parametrize("name", ["run.npz", "result.npz"])
def test_an_emptied_file_of_a_folder_strands_nothing(name, cli, write, tmp_path):
    write("costly.py", COSTLY)
    cli("run", file := write("run.yaml", RUN + "stop: {evaluations: 20}\n"), "-o", "r")
    write(f"r/{name}", "")
    done = cli("run", file, "-o", "r", "--set", "stop.evaluations=25")
    assert done.status == 0 and f"{name}.damaged" in done.err and (tmp_path / "calls").stat().st_size == 25


def test_a_checkpoint_whose_beginning_is_damaged_still_opens(cli, write, tmp_path):
    write("costly.py", COSTLY)
    cli("run", file := write("run.yaml", RUN + "stop: {evaluations: 20}\n"), "-o", "r")
    write("r/checkpoint.npz", bytes(100) + (tmp_path / "r/checkpoint.npz").read_bytes()[100:])
    assert cli("run", file, "-o", "r", "--set", "stop.evaluations=25").status == 0
    assert (tmp_path / "calls").stat().st_size == 25


def test_an_error_leaves_the_evaluations_also_with_no_checkpoint(cli, write, monkeypatch):
    write("costly.py", COSTLY)
    monkeypatch.setenv("CUT", "9")
    file = write("run.yaml", RUN + "stop: {evaluations: 20}\ncheckpoint: false\n")
    assert cli("run", file, "-o", "r").status == 1
    monkeypatch.delenv("CUT")
    assert cli("run", file, "-o", "r").status == 0
    assert [row["id"] for row in read_rows("r/earlier-1/evaluated.csv")] == list("123456789")
