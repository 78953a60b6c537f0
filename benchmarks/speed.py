"""Whole runs beside pymoo, pygmo and geatpy-rs. Writes the table and the chart of docs/performance.md."""

import argparse
from statistics import median

from matplotlib.figure import Figure

import moea
from benchmarks.harness import DOCS, machine, publish, verdict
from benchmarks.peers import PLAIN, Job, race_jobs, run_geatpy, run_moea, run_pygmo, run_pymoo

LIBRARIES = {"moea": run_moea, "pygmo": run_pygmo, "geatpy-rs": run_geatpy, "pymoo": run_pymoo}
BOTH = ("pygmo", "geatpy-rs")

# The job, its compiled peers, and how many times as fast we mean to be as the fastest of those and as pymoo.
ROWS = [
    (Job("nsga2", "zdt1", 2, 100, 250), BOTH, 2.5, 30),
    (Job("nsga2", "dtlz2", 3, 1000, 50), BOTH, 3, 15),
    (Job("nsga3", "dtlz2", 5, 210, 350, (6,)), BOTH, 3, 30),
    (Job("nsga3", "dtlz2", 10, 275, 200, (3, 2)), BOTH, 3, 30),
    (Job("rvea", "dtlz2", 5, 210, 350, (6,)), ("geatpy-rs",), 3, 30),
    (Job("moead", "dtlz2", 3, 91, 250, (12,)), ("geatpy-rs",), 3, 20),
    (Job("moead-batch", "dtlz2", 3, 91, 250, (12,)), ("pygmo",), 2, None),
    (Job("nsga2", PLAIN, 2, 100, 250), BOTH, 1, 5),
]


def chart(seconds: dict[Job, dict[str, float]]) -> None:
    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    for place, name in enumerate(LIBRARIES):
        rows, times = zip(*((row, found[name]) for row, found in enumerate(seconds.values()) if name in found))
        axes.barh([row + 0.2 * (place - 1.5) for row in rows], times, height=0.19, label=name)
    axes.set_yticks(range(len(seconds)), [str(job).replace("`", "") for job in seconds])
    axes.set(xscale="log", xlabel="seconds a run (shorter is better)")
    axes.invert_yaxis()
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(DOCS / "images" / "speed.png", dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    rows, all_seconds = [], {}
    for job, peers, compiled_target, pymoo_target in ROWS:
        names = ["moea", *peers, *(["pymoo"] if pymoo_target else [])]
        found, front = (
            race_jobs({name: (LIBRARIES[name], job) for name in names}, repeats if pymoo_target else 5 * repeats),
            job.problem().pareto_front(),
        )
        seconds = all_seconds[job] = {name: time for name, (time, _) in found.items()}
        cells = {
            name: f"{t:.3f} s ({median(moea.indicators.igd(F, front) for F in sets):.4f})"
            for name, (t, sets) in found.items()
        }
        over_compiled = verdict(min(seconds[name] for name in peers) / seconds["moea"], compiled_target)
        over_pymoo = verdict(seconds["pymoo"] / seconds["moea"], pymoo_target) if pymoo_target else ""
        rows.append([job, *(cells.get(name, "") for name in LIBRARIES), over_compiled, over_pymoo])
    header = ["Run", *LIBRARIES, "× fastest compiled peer", "× pymoo"]
    publish(
        "performance.md",
        "speed",
        header,
        rows,
        f"Medians of {repeats}, or of {5 * repeats} where pymoo does not run. {machine('pymoo', 'pygmo', 'geatpy-rs')}",
    )
    chart(all_seconds)


if __name__ == "__main__":
    main()
