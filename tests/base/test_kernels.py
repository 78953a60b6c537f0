import os
import subprocess
import sys

import numba
import pytest

import moea

CALLEE = "from moea.operators import kernel\n@kernel\ndef value():\n    return {}\n"
CALLER = """
import logging
from moea.operators import kernel
from callee import value
logging.basicConfig(level="INFO")
@kernel
def doubled():
    return 2 * value()
print(doubled())
"""


def run(folder, **environment):
    done = subprocess.run(
        [sys.executable, "-B", "caller.py"], cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    return done.stdout.strip(), "Compiling" in done.stderr


def test_a_cached_caller_follows_an_edit_to_its_callee_and_survives_damage(tmp_path, write):
    write("caller.py", CALLER)
    write("callee.py", CALLEE.format(1))
    assert [run(tmp_path), run(tmp_path)] == [("2", True), ("2", False)]
    write("callee.py", CALLEE.format(4))
    assert run(tmp_path) == ("8", True)
    for path in tmp_path.glob("__pycache__/*.nb?"):
        path.write_bytes(b"damaged")
    assert run(tmp_path) == ("8", True)


def test_kernels_work_where_no_cache_can_be_written(tmp_path, write):
    write("caller.py", CALLER)
    write("callee.py", CALLEE.format(1))
    blocked = str(write("__pycache__", "a file, so no folder can be made here"))
    assert run(tmp_path, HOME=blocked, XDG_CACHE_HOME=blocked)[0] == "2"


@pytest.mark.parametrize(
    "algorithm",
    [moea.NSGA3(pop_size=600), moea.MOEADBatch(crossover="de", pop_size=600), moea.NSGA2(crossover={"bounded": True})],
)
def test_any_number_of_threads_gives_the_same_bytes(algorithm, monkeypatch):
    problem, found = moea.problems.LSMOP4(5, 3000), set()
    for n_threads in (1, 2, 5):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", n_threads)
        monkeypatch.setattr(numba.config, "reload_config", lambda: None)
        F = moea.minimize(problem, algorithm, generations=3, seed=1).population.F
        found.add(
            (
                F.tobytes(),
                moea.indicators.igd(F, problem.pareto_front()),
                moea.indicators.hv(F, F.max(axis=0), method="approximate"),
            )
        )
    assert len(found) == 1
