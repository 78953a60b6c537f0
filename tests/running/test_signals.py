"""SIGTERM and SIGHUP, sent to commands that these tests start, each in a session of its own."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest
from helpers import has_ended, wait_until

import moea
from moea.running.evaluating.signals import orderly_ending

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")

# It answers three times, and then hangs, with its process id in a file.
SOLVER = """
for k in 1 2 3; do mkdir "done$k" 2>/dev/null && sleep 0.3 && echo "$k 1" && exit; done
touch "pid$$"; exec sleep 300
"""
MINE = """
import subprocess
def f(x):
    return [float(word) for word in subprocess.check_output(["sh", "solver.sh"]).split()]
"""
RUN = """
problem: {%s, n_obj: 2, lower: 0, upper: 1}
algorithm: {name: nsga2, pop_size: 10}
stop: {evaluations: 20}
on_error: fail
workers: %s
"""
EXTERNAL, FUNCTION = "command: [sh, solver.sh]", "name: mine.py:f"


@contextmanager
def started(folder, *arguments):
    with subprocess.Popen([sys.executable, *arguments], cwd=folder, start_new_session=True) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    ("problem", "n_workers", "more", "name", "send"),
    [
        (EXTERNAL, 2, "", "SIGTERM", "killpg"),
        (FUNCTION, 1, "", "SIGHUP", "kill"),
        (FUNCTION, 2, "", "SIGTERM", "killpg"),
        (EXTERNAL, 2, "runs: 2", "SIGHUP", "kill"),
    ],
    ids=["solvers", "here", "processes", "study"],
)
def test_the_solvers_end_the_checkpoint_is_saved_and_the_signal_ends_moea(
    problem, n_workers, more, name, send, write, tmp_path
):
    write("solver.sh", SOLVER), write("mine.py", MINE), write("a.yaml", RUN % (problem, n_workers) + more)
    with started(tmp_path, "-m", "moea", "run", "a.yaml", "-o", "out") as process:
        wait_until(lambda: len(list(tmp_path.glob("pid*"))) == n_workers or process.poll() is not None)
        getattr(os, send)(process.pid, number := getattr(signal, name))
        assert process.wait(60) == -number
        wait_until(lambda: all(has_ended(int(path.name[3:])) for path in tmp_path.glob("pid*")), 20)
    paths = tmp_path.glob("out/**/*.ckpt" if more else "out/checkpoint*")
    results = [moea.Result.load(path) for path in paths if path.suffix != ".lock"]
    assert (sum(own.evaluations for own in results), sum(own.failures for own in results)) == (3, 0)


def test_quick_evaluations_since_the_last_save_are_kept_and_nohup_is_respected(write, tmp_path):
    code = """
import os, signal, moea
signal.signal(signal.SIGHUP, signal.SIG_IGN)
def send(run):
    if run.generations in (2, 5):
        os.kill(os.getpid(), signal.SIGHUP if run.generations == 2 else signal.SIGTERM)
moea.minimize(moea.problems.ZDT1(), moea.NSGA2(pop_size=10), evaluations=1000, checkpoint="run", callback=send)
"""
    with started(tmp_path, write("script.py", code)) as process:
        assert process.wait(120) == -signal.SIGTERM
    assert moea.Result.load(tmp_path / "run").evaluations == 50


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_and_the_code_after_a_run_have_the_default_handler():
    with orderly_ending():
        child = multiprocessing.get_context("fork").Process(
            target=lambda: os.kill(os.getpid(), signal.SIGTERM) or time.sleep(60)
        )
        child.start()
        child.join(90)
    assert child.exitcode == -signal.SIGTERM and signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_a_solver_and_its_children_do_not_outlive_a_killed_run(write, tmp_path):
    write("solver.sh", 'sleep 300 & sleep 0.5; touch "pid$!" "pid$$"; wait'), write("a.yaml", RUN % (EXTERNAL, 1))
    with started(tmp_path, "-m", "moea", "run", "a.yaml") as process:
        wait_until(lambda: len(list(tmp_path.glob("pid*"))) == 2 or process.poll() is not None)
        assert process.poll() is None
    wait_until(lambda: all(has_ended(int(path.name[3:])) for path in tmp_path.glob("pid*")), 20)


@pytest.mark.parametrize("is_broken", [False, True])
def test_a_signal_leaves_no_semaphores_and_ends_moea_even_if_their_tidying_is_broken(is_broken, write, tmp_path):
    code = f"""
import multiprocessing.util, os, moea
def send(run):
    if {is_broken}:
        del multiprocessing.util._run_finalizers
    os.kill(os.getpid(), 15)
moea.minimize(moea.problems.ZDT1(), moea.NSGA2(pop_size=4), evaluations=100, timeout=60, callback=send)
"""
    done = subprocess.run([sys.executable, write("script.py", code)], capture_output=True, timeout=120)
    assert done.returncode == -signal.SIGTERM and (b"leaked" in done.stderr) == is_broken
