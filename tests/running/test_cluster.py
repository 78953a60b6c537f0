"""Faults on a real Dask cluster: a scheduler and its workers, each in a process of its own on this machine."""

import importlib
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import psutil
import pytest
from helpers import read_rows, wait_until

import moea
from moea.running.evaluating.cluster import ClusterExecutor, SchedulerLost, WrongRelease

distributed = pytest.importorskip("distributed")

MINE = """
import os, time
import moea

class Crashes(moea.NSGA2):
    def survive(self, pool, n):
        os._exit(3)

def slow_at_one_corner(x):
    time.sleep(100 * (x[0] == 1))
    return x

P = moea.Problem.from_function(slow_at_one_corner, 2, [0, 0], [1, 1])
"""
STUDY = """
problems: [{name: mine.py:P, initial: [[1, 1]]}]
algorithms: [{name: mine.py:Crashes, pop_size: 4}, {name: nsga2, pop_size: 4}]
runs: 1
timeout: 4
stop: {evaluations: 8}
figures: false
"""


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.file = folder, str(folder / "scheduler.json")

    def start(self, *arguments, **environment):
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        process = psutil.Popen(
            [sys.executable, "-m", "dask", *arguments, *local, "--scheduler-file", self.file],
            cwd=self.folder,
            env=os.environ | environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.callback(kill, process)
        return process


def kill(process):
    with suppress(psutil.NoSuchProcess):
        for own in [process, *process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                own.kill()
    process.wait()


@pytest.fixture
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.scheduler = cluster.start("scheduler", "--port", "0")
        cluster.client = distributed.Client(scheduler_file=cluster.file, timeout=120, set_as_default=False)
        cluster.callback(cluster.client.close, timeout=10)
        yield cluster


def test_a_crash_and_a_timeout_cost_no_worker(cluster, cli, write, tmp_path):
    """The worker has a nanny, which makes it a daemon. It is the same process at the end, so none would be needed."""
    cluster.start("worker", "--nthreads", "1")
    cluster.client.wait_for_workers(1, timeout=120)
    before = cluster.client.run(os.getpid)
    write("mine.py", MINE)
    address = cluster.client.scheduler.address
    done = cli("run", write("study.yaml", STUDY), "-o", "out", "--workers", 1, "--scheduler", address)
    crashed, sound = read_rows("out/results.csv")
    assert done.status == 1 and "crashed" in crashed["error"]
    assert (sound["error"], sound["evaluations"]) == ("", "8") and int(sound["failures"]) >= 1

    def crashes_or_raises(x):
        return os._exit(3) if x[0] == 1 else 1 // int(x[0]) if x[0] == 0 else x

    problem = moea.Problem.from_function(crashes_or_raises, 2, [0, 0], [1, 1])
    options = {"initial": [[1, 1], [0, 0]], "evaluations": 4, "workers": cluster.client, "archive": "all"}
    reasons = moea.minimize(problem, moea.NSGA2(pop_size=4), on_error="fail", **options).archive.reasons
    assert "crashed" in reasons[0] and "ZeroDivisionError" in reasons[1] and not any(reasons[2:])
    assert cluster.client.run(os.getpid) == before
    problem = moea.Problem.from_function(lambda x: x, 2, [0, 0], [1, 1])
    rows = moea.minimize(problem, evaluations=12, workers=cluster.client, asynchronous=True).evaluated
    assert len(rows) == 12 and (rows.X == rows.F).all()

    with ClusterExecutor(cluster.client) as executor:
        started, release = tmp_path / "started", tmp_path / "release"

        def hold():
            started.touch()
            while not release.exists():
                time.sleep(0.05)
            return "paid for"

        held, deadline = executor.submit(hold), time.monotonic() + 120
        while not started.exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        queued = executor.submit(abs, -1)
        executor.mark_running()
        assert (held.cancel(), queued.cancel()) == (False, True)
        release.touch()
        assert held.result(60) == "paid for"


def test_no_workers_a_worker_of_another_release_and_a_lost_scheduler(cluster, write, tmp_path, caplog):
    with ClusterExecutor(cluster.client) as executor:
        future, deadline = executor.submit(abs, -1), time.monotonic() + 60
        while "has no workers; waiting" not in caplog.text:
            assert time.monotonic() < deadline
            time.sleep(0.1)

        write("old/moea/__init__.py", "__version__ = '0.0.9'")
        worker = cluster.start("worker", "--nthreads", "1", "--no-nanny", PYTHONPATH=str(tmp_path / "old"))
        with pytest.raises(WrongRelease, match=r"worker at tcp://127.0.0.1:\d+ has moea 0.0.9"):
            future.result(120)
        with pytest.raises(WrongRelease, match=r"has moea 0\.0\.9"):
            ClusterExecutor(cluster.client)

        kill(worker)
        waiting = executor.submit(abs, -1)
        cluster.client._timeout = 1  # How long the client tries to connect again.
        kill(cluster.scheduler)
        assert isinstance(waiting.exception(120), SchedulerLost)
        assert isinstance(executor.submit(abs, -1).exception(120), SchedulerLost)


SLOW = """
import pathlib, time
def f(x):
    with pathlib.Path({calls!r}).open("a") as calls:
        calls.write(".")
    time.sleep(0.3)
    return x
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it sends SIGINT")
def test_a_stopped_study_stops_and_the_workers_need_no_module(cluster, cli, write, tmp_path, monkeypatch):
    cluster.start("worker", "--nthreads", "1", "--no-nanny")
    calls = write("calls", "")
    write("slow.py", SLOW.format(calls=str(calls)))
    text = "problem: {name: slow.py:f, n_obj: 2, lower: [0, 0], upper: [1, 1]}\nstop: {evaluations: 12}\n"
    write("study.yaml", text + "algorithm: {name: nsga2, pop_size: 4}\nruns: 1\nfigures: false\nworkers: 1")
    command = ["run", "study.yaml", "-o", "out", "--scheduler", cluster.client.scheduler.address]
    with subprocess.Popen([sys.executable, "-m", "moea", *command], cwd=tmp_path) as first:
        wait_until(lambda: len(calls.read_text()) >= 3 or first.poll() is not None)
        first.send_signal(signal.SIGINT)
    wait_until(lambda: not any(cluster.client.run(lambda dask_worker: dask_worker.state.executing_count).values()))
    assert len(calls.read_text()) < 12
    assert cli(*command).status == 0 and len(calls.read_text()) in (12, 13)

    write("own/far_parts.py", "def doubled(x):\n    return 2 * x")
    write("own/far_model.py", "import far_parts\ndef f(x):\n    return far_parts.doubled(x)")
    write("own/far_locked.py", "import threading\nLOCK = threading.Lock()\ndef f(x):\n    return LOCK and x")
    monkeypatch.syspath_prepend(tmp_path / "own")

    def solved(module, workers, **options):
        problem = moea.Problem.from_function(importlib.import_module(module).f, 2, [0, 0], [1, 1])
        return moea.minimize(problem, moea.NSGA2(pop_size=4), evaluations=4, workers=workers, **options)

    # Without Dask's private attribute, its executor serves as any other does.
    hidden = SimpleNamespace(submit=cluster.client.get_executor().submit)
    for result in (solved("far_model", cluster.client.get_executor(), timeout=60), solved("far_model", hidden)):
        assert len(result.F) and (result.F == 2 * result.X).all()
    with pytest.raises(moea.InputError, match="a timeout needs processes"):
        solved("far_model", hidden, timeout=60)
    with pytest.raises(moea.InputError, match=r"lacks the module far_locked.*cannot be sent.*lock"):
        solved("far_locked", cluster.client)
