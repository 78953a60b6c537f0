"""Whole runs and whole scripts beside other libraries. Writes the first tables and the chart of docs/performance.md."""

import compileall
import tempfile
from functools import partial
from statistics import median

from matplotlib.figure import Figure

import moea
from benchmarks import peers
from benchmarks.harness import DOCS, ROOT, machine, publish, python, race, run_parts, verdict
from benchmarks.peers import NUMPY, OWN, PLAIN, Job, race_jobs

LIBRARIES = {
    "moea": peers.run_moea,
    "fcmaes-rust": peers.run_fcmaes,
    "pygmo": peers.run_pygmo,
    "geatpy-rs": peers.run_geatpy,
    "pymoo": peers.run_pymoo,
}
ALL = ("fcmaes-rust", "pygmo", "geatpy-rs", "pymoo")

# The job, its peers, and how many times as fast we mean to be as the fastest compiled one.
ROWS = [
    (Job("nsga2", "zdt1", 2, 100, 250), ALL, 5.5),
    (Job("nsga2", NUMPY, 2, 100, 250), ("fcmaes-rust",), 3),
    (Job("nsga2", PLAIN, 2, 100, 250), ALL, 1.3),
    (Job(OWN, "zdt1", 2, 100, 250), ("geatpy-rs",), 5),
    (Job("nsga2", "dtlz2", 3, 1000, 50), ALL, 8),
    (Job("nsga3", "dtlz2", 3, 91, 250, (12,)), ALL[1:], 7),
    (Job("nsga3", "dtlz2", 5, 210, 350, (6,)), ALL[1:], 7.5),
    (Job("nsga3", "dtlz2", 10, 275, 200, (3, 2)), ALL[1:], 3),
    (Job("rvea", "dtlz2", 3, 91, 250, (12,)), ALL[2:], 5),
    (Job("rvea", "dtlz2", 5, 210, 350, (6,)), ALL[2:], 6),
    (Job("moead", "dtlz2", 3, 91, 250, (12,)), ALL[2:], 75),
    (Job("moead-de", "dtlz2", 3, 91, 250, (12,)), ("pygmo",), 2.5),
    (Job("moead-batch", "dtlz2", 3, 91, 250, (12,)), ("pygmo",), 2),
]
OUR_SCRIPT = "import moea; moea.minimize(moea.problems.ZDT1(), moea.NSGA2(), generations=2, seed=1)"
PYMOO_SCRIPT = """
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
minimize(get_problem("zdt1"), NSGA2(), ("n_gen", 2), seed=1)
"""


def chart(seconds: dict[Job, dict[str, float]]) -> None:
    figure = Figure(figsize=(8, 7), layout="constrained")
    axes = figure.subplots()
    for place, name in enumerate(LIBRARIES):
        rows, times = zip(*((row, found[name]) for row, found in enumerate(seconds.values()) if name in found))
        axes.barh([row + 0.17 * (place - 2) for row in rows], times, height=0.16, label=name)
    axes.set_yticks(range(len(seconds)), [str(job).replace("`", "") for job in seconds])
    axes.set(xscale="log", xlabel="seconds for one run (shorter is better)")
    axes.invert_yaxis()
    figure.legend(loc="outside upper center", ncols=5, frameon=False)
    figure.savefig(DOCS / "images" / "speed.png", dpi=110)


def runs() -> None:
    rows, all_seconds = [], {}
    for job, names, target in ROWS:
        found, front = (
            race_jobs({name: (LIBRARIES[name], job) for name in ("moea", *names)}),
            job.problem().pareto_front(),
        )
        seconds = all_seconds[job] = {name: time for name, (time, _) in found.items()}
        cells = {
            name: f"{t:.3f} s ({median(moea.indicators.igd(F, front) for F in sets):.4f})"
            for name, (t, sets) in found.items()
        }
        over_compiled = verdict(min(seconds[name] for name in names if name != "pymoo") / seconds["moea"], target)
        print(job, {name: round(time / seconds["moea"], 2) for name, time in seconds.items()}, flush=True)
        over_pymoo = f"{seconds['pymoo'] / seconds['moea']:.0f}" if "pymoo" in names else ""
        rows.append([job, *(cells.get(name, "") for name in LIBRARIES), over_compiled, over_pymoo])
    header = ["Run", *LIBRARIES, "× fastest compiled peer", "× pymoo"]
    publish("performance.md", "speed", header, rows, machine(*ALL))
    chart(all_seconds)


def script() -> None:
    for package in ("moea", "operators", "problems"):  # As an installation does, and as it has done for pymoo.
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        ours = partial(python, folder, "-c", OUR_SCRIPT, NUMBA_CACHE_DIR=folder, NUMBA_CACHE_LOCATOR_CLASSES="")
        cold = race({"cold": lambda _: ours()}, 1, is_warm=True)["cold"][0]
        found = race({"ours": lambda _: ours(), "pymoo": lambda _: python(folder, "-c", PYMOO_SCRIPT)}, 5)
    (warm, _), (theirs, _) = found.values()
    rows = [
        ["pymoo", f"{theirs:.2f}", ""],
        ["moea", f"{warm:.2f}", verdict(warm / theirs, most=1.2)],
        ["moea, the very first time, compiling", f"{cold:.1f}", verdict(cold / theirs, most=18)],
    ]
    publish("performance.md", "script", ["A script with two generations of NSGA-II", "Seconds", "Over pymoo's"], rows)


if __name__ == "__main__":
    run_parts({"runs": runs, "script": script}, __doc__)
