import importlib
import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest
from helpers import has_ended, wait_until

import moea
from moea.running.evaluating.packing import packed
from moea.running.evaluating.workers import ProcessPool, WorkerLost

# The worker imports the second module by itself, so this process never knows of it.
MODEL = """
import os, pathlib
import moocore  # It puts an object that is no true module into sys.modules.
PRICE = float(pathlib.Path(__file__).with_name("price.txt").read_text())
def answer():
    import late_part
    return os.getpid(), PRICE, late_part.OFFSET, os.environ.get("MODEL_MODE")
"""


def in_a_worker(function):
    with ProcessPool(1, packed(function, "it")) as pool:
        return pool.submit(lambda shared: shared()).result()


def test_an_idle_worker_is_used_again_only_while_its_code_is_current(write, tmp_path, monkeypatch):
    write("priced_model.py", MODEL), write("price.txt", "1"), write("late_part.py", "OFFSET = 0")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("MODEL_MODE", "fine")
    model = importlib.import_module("priced_model")
    worker, *values = in_a_worker(model.answer)
    monkeypatch.delenv("MODEL_MODE")
    assert values == [1, 0, "fine"] and in_a_worker(model.answer) == (worker, 1, 0, None)

    write("price.txt", "2")
    assert in_a_worker(importlib.reload(model).answer)[1:3] == (2, 0)
    write("late_part.py", "OFFSET = 100")
    assert in_a_worker(model.answer)[1:3] == (2, 100) and not psutil.pid_exists(worker)


def test_a_worker_keeps_a_large_model_that_it_loads_at_its_first_call():
    def answer(kept):
        if not kept:
            kept.append(b"x" * 400_000_000)
            time.sleep(1.1)  # loky looks for growth once in each second.
        return os.getpid(), len(kept[0])

    with ProcessPool(1, packed([], "it")) as pool:
        first, *later = [pool.submit(answer).result() for _ in range(3)]
        pool.submit(list.clear).result()
    assert later == [first, first]


@pytest.mark.filterwarnings("ignore:A worker stopped")
def test_the_answers_stay_right_if_loky_replaces_a_worker_after_all(monkeypatch):
    monkeypatch.setenv("UNUSED_NUM_THREADS", "1")  # No later pool has this setting, so none gets this worker.

    def answer(model):
        from joblib.externals.loky import process_executor

        process_executor._MAX_MEMORY_LEAK_SIZE = -1e12  # As if setting that constant had no effect.
        process_executor._MEMORY_LEAK_CHECK_DELAY = 0
        return os.getpid(), model

    with ProcessPool(1, packed("model", "it")) as pool:
        (first, before), (second, after) = [pool.submit(answer).result() for _ in range(2)]
    assert first != second and before == after == "model"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
def test_a_crash_is_seen_although_children_hold_the_workers_pipes(tmp_path):
    def forks_and_crashes():
        solver = subprocess.Popen(["sleep", "300"], close_fds=False)
        if not (fork := os.fork()):
            time.sleep(300)
        (tmp_path / "pids").write_text(f"{solver.pid} {fork}")
        os._exit(3)

    with ProcessPool(1, timeout=100) as pool:
        lost = pool.submit(forks_and_crashes).exception()
    solver, fork = map(int, (tmp_path / "pids").read_text().split())
    psutil.Process(solver).kill()
    assert isinstance(lost, WorkerLost) and "crashed" in str(lost)
    wait_until(lambda: has_ended(fork))


def test_the_users_thread_settings_hold_in_a_worker(monkeypatch):
    for name in [name for name in os.environ if name.endswith("_NUM_THREADS")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("OMP_NUM_THREADS", "37")
    monkeypatch.setenv("MKL_NUM_THREADS", "1")
    names = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"
    assert in_a_worker(lambda: [os.environ[name] for name in names]) == ["37", "37", "1"]


def test_a_function_of_the_script_gets_a_timeout_inside_a_spawned_pool(write):
    code = """
import multiprocessing
import moea

def model(x):
    return x

def solve(seed):
    problem = moea.Problem.from_function(model, 2, [0, 0], [1, 1])
    return moea.minimize(problem, moea.NSGA2(pop_size=4), evaluations=4, timeout=100, seed=seed).evaluations

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.map(solve, [1]))
"""
    assert subprocess.check_output([sys.executable, write("script.py", code)], text=True).strip() == "[4]"


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="it needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_daemon_has_workers_of_its_own_and_ends():
    ours = in_a_worker(os.getpid)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(7 if in_a_worker(os.getpid) != ours else 1), daemon=True
    )
    child.start()
    child.join(120)
    assert child.exitcode == 7 and in_a_worker(os.getpid) == ours


def test_a_worker_and_its_solver_end_with_a_killed_parent_although_getppid_never_changes(write, tmp_path):
    """That is how `os.getppid` behaves on Windows."""
    write("sitecustomize.py", "import os\nos.getppid = lambda first=os.getppid(): first")
    code = """
import os, subprocess, sys, time
from moea.running.evaluating.workers import ProcessPool
def solve():
    solver = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(200)"])
    print(os.getpid(), solver.pid, flush=True)
    solver.wait()
ProcessPool(1).submit(solve).result()
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    options = {"env": environment, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", code], **options) as parent:
        processes = [psutil.Process(int(word)) for word in parent.stdout.readline().split()]
        parent.kill()

    assert len(processes) == 2
    wait_until(lambda: all(has_ended(process.pid) for process in processes))


def test_a_crash_on_a_users_executor_is_a_clear_error_and_loses_nothing(tmp_path):
    problem = moea.Problem.from_function(lambda x: os._exit(3) if x[0] == 1 else x, 2, [0, 0], [1, 1])
    options = {"initial": [[0, 0], [0.5, 0.5], [1, 1]], "evaluations": 4, "seed": 1, "on_error": "fail"}
    options |= {"checkpoint": tmp_path / "run.npz"}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        for _ in range(2):  # The second time, it is broken from the start.
            with pytest.raises(moea.EvaluationError, match=r"can run no more calls .*With workers as a number"):
                moea.minimize(problem, moea.NSGA2(pop_size=4), workers=executor, archive="all", **options)
    stored = moea.Result.load(tmp_path / "run.npz")
    assert (stored.archive.F.tolist(), stored.failures) == ([[0, 0], [0.5, 0.5]], 0)


def test_an_executor_that_is_shut_down_under_a_run_does_not_hang_it():
    with ThreadPoolExecutor(1) as executor:

        def closes_it(x):
            time.sleep(0.2)
            executor.shutdown(wait=False, cancel_futures=True)
            return x

        with pytest.raises(moea.EvaluationError, match="can run no more calls"):
            moea.minimize(
                moea.Problem.from_function(closes_it, 2, [0, 0], [1, 1]), moea.NSGA2(), evaluations=9, workers=executor
            )
