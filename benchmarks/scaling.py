"""Start-up, growth, scoring, workers and studies, each as a ratio within one run of this benchmark."""

import io
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from statistics import median

import moocore
import numpy as np

import moea
from benchmarks.harness import ROOT, peak_megabytes, publish, python, race, run_parts, seconds_a_call, verdict
from moea.indicators import hv, igd
from moea.problems import DTLZ2, ZDT1

QUICKSTART_IN_PYMOO = """
import matplotlib; matplotlib.use("agg")
import numpy as np
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.operators.crossover.sbx import SBX
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions as lattice
from pymoo.visualization.scatter import Scatter
problem = get_problem("dtlz2", n_var=12, n_obj=3)
algorithm = NSGA3(lattice("das-dennis", 3, n_partitions=12), crossover=SBX(eta=20, prob=1.0))
result = minimize(problem, algorithm, ("n_eval", 25000), seed=1)
front = problem.pareto_front(lattice("das-dennis", 3, n_partitions=139))
print(IGD(front)(result.F), HV(np.full(3, 1.1))(result.F))
np.savetxt("front.csv", np.hstack([result.F, result.X]), delimiter=",")
Scatter().add(front[::4]).add(result.F).save("front.png")
"""
STUDY = "problem: {name: dtlz2, n_obj: 5}\nalgorithms: [nsga3, rvea]\nruns: 50\nstop: {generations: 2500}\n"


def nsga2(problem: moea.Problem, size: int, generations: int, seed: int = 1, **options: object) -> moea.Result:
    return moea.minimize(problem, moea.NSGA2(pop_size=size), generations=generations, seed=seed, **options)


def peak_bytes(function: Callable[[], object]) -> int:
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def ratio(first: Callable[[int], object], second: Callable[[int], object], repeats: int = 5) -> float:
    (a, _), (b, _) = race({"first": first, "second": second}, repeats).values()
    return a / b


def start_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        ours = partial(
            python,
            folder,
            "-m",
            "moea",
            "run",
            ROOT / "configs/quickstart.yaml",
            "--force",
            NUMBA_CACHE_DIR=folder,
            NUMBA_CACHE_LOCATOR_CLASSES="",
        )
        began = time.perf_counter()
        ours()
        cold = time.perf_counter() - began
        (warm, _), (theirs, _) = race(
            {"ours": lambda _: ours(), "pymoo": lambda _: python(folder, "-c", QUICKSTART_IN_PYMOO)}, 3
        ).values()
    rows = [
        ["The same job as a pymoo script", f"{theirs:.1f}", ""],
        ["`moea run configs/quickstart.yaml`, warm", f"{warm:.1f}", verdict(warm / theirs, most=1)],
        ["The same, the very first time, compiling", f"{cold:.1f}", verdict(cold / theirs, most=10)],
    ]
    publish("performance.md", "start-up", ["Whole command", "Seconds", "Over pymoo's"], rows)


def command() -> None:
    """The run's own seconds, with the checkpoint, the progress bar and the page that the command adds."""
    from moea.cli import main

    def by_command(seed: int) -> float:
        with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
            main(["run", str(ROOT / "configs/quickstart.yaml"), "-o", f"{folder}/out", "--set", f"seed={seed}"])
            return moea.Result.load(f"{folder}/out/result.npz").seconds

    def by_call(seed: int) -> float:
        return moea.minimize(DTLZ2(), moea.NSGA3(pop_size=91), evaluations=25_000, seed=seed).seconds

    ours, bare = (median(seconds) for _, seconds in race({"command": by_command, "call": by_call}, 9).values())
    rows = [["`moea run configs/quickstart.yaml`", f"{ours:.4f}", verdict(ours / bare, most=1.5)]]
    publish("performance.md", "command", ["The search alone", "Seconds", "Over those of `minimize`"], rows)


def growth() -> None:
    small, large = partial(nsga2, DTLZ2(), 1000, 30), partial(nsga2, DTLZ2(), 10_000, 30)
    short, long = partial(nsga2, ZDT1(), 100, 500), partial(nsga2, ZDT1(), 100, 5000)
    huge = "moea.minimize(moea.problems.DTLZ2(), moea.NSGA2(pop_size=100_000), generations=10)"
    by_variables = ratio(partial(nsga2, ZDT1(10_000), 100, 30), partial(nsga2, ZDT1(1000), 100, 30))
    peaks = [peak_bytes(partial(nsga2, ZDT1(), 100, generations)) for generations in (50_000, 100_000)]
    rows = [
        ["NSGA-II at M = 3, N from 1000 to 10 000: time", verdict(ratio(large, small), most=20)],
        ["The same: memory", verdict(peak_bytes(large) / peak_bytes(small), most=11)],
        ["From 1000 to 10 000 variables: time", verdict(by_variables, most=12)],
        ["N = 100 000: the process's peak, in MB", verdict(peak_megabytes(f"import moea; {huge}"), most=1000)],
        ["From 500 to 5000 generations: time", verdict(ratio(long, short), most=10)],
        [
            "From 50 000 to 100 000 generations: bytes more for each (a history row is 32)",
            f"{(peaks[1] - peaks[0]) / 50_000:.0f}",
        ],
    ]
    publish("performance.md", "growth", ["Growth", "Factor"], rows)


def scoring() -> None:
    rows = []
    for n_obj in (3, 15):
        problem = DTLZ2(n_obj)
        run = partial(moea.minimize, problem, moea.NSGA3(), generations=1000, seed=1)
        F, front = run().F, problem.pareto_front()
        seconds = seconds_a_call({"ours": partial(igd, F, front), "moocore": partial(moocore.igd, F, front)})
        rows.append([f"IGD's time over moocore's, M = {n_obj}", verdict(seconds["ours"] / seconds["moocore"], most=1)])
    point = np.full(15, 1.1)
    seconds = seconds_a_call({"hv": partial(hv, F, point), "run": run})
    error = abs(hv(F, point) / moocore.hv_approx(F, ref=point, nsamples=2**24) - 1)
    rows.append(
        [
            "HV's time over the run's, M = 15, 135 points, 1000 generations",
            verdict(seconds["hv"] / seconds["run"], most=1),
        ]
    )
    rows.append(["Its distance, in %, from moocore's estimate with 2^24 samples", verdict(100 * error, most=1)])
    publish("performance.md", "scoring", ["Scoring", "Ratio"], rows)


def slow_objective(x: np.ndarray) -> np.ndarray:
    end = time.process_time() + 0.02
    while time.process_time() < end:
        pass
    return x


def parallel() -> None:
    rows = []
    problem = moea.Problem.from_function(slow_objective, 2, [0, 0], [1, 1])
    found = race({n: lambda _, n=n: nsga2(problem, 50, 4, workers=int(n)).X.tobytes() for n in "12"}, 1)
    same = "the same result" if found["1"][1] == found["2"][1] else "**another result**"
    rows.append([f"Workers: an objective of 20 ms, with {same}", verdict(found["1"][0] / found["2"][0], 1.8)])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(STUDY)
        seconds = []
        for n in "12":
            began = time.perf_counter()
            python(folder, "-m", "moea", "run", "study.yaml", "--workers", n, "-o", n)
            seconds.append(time.perf_counter() - began)
    rows.append(
        [f"Workers: the whole command for a study of {seconds[0]:.0f} s", verdict(seconds[0] / seconds[1], 1.7)]
    )
    publish("performance.md", "parallel", ["From 1 to 2", "Speed-up"], rows)


def tiny_runs() -> None:
    rows, bare = [], seconds_a_call({"run": partial(nsga2, ZDT1(5), 10, 2)})["run"]
    for n_runs in (1000, 10_000):
        with tempfile.TemporaryDirectory() as folder:
            study = {
                "problem": {"name": "zdt1", "n_var": 5},
                "algorithm": {"name": "nsga2", "pop_size": 10},
                "runs": n_runs,
                "stop": {"generations": 2},
            }
            began = time.perf_counter()
            peak = peak_megabytes(f"import moea; moea.run_study({study}, {folder!r}, workers=1)")
            rows.append(
                [n_runs, verdict(1000 * ((time.perf_counter() - began) / n_runs - bare), most=10), f"{peak:.0f}"]
            )
    publish(
        "performance.md", "tiny", ["Tiny runs", "Overhead of each run, in ms, with scores and report", "Peak MB"], rows
    )


if __name__ == "__main__":
    run_parts({part.__name__: part for part in (start_up, command, growth, scoring, parallel, tiny_runs)}, __doc__)
