"""The time and quality of the other algorithms, beside pymoo's and beside each other.

If MOEA_EARLIER names a folder that holds an earlier release, the gains over that release are printed too.
"""

import os
from functools import partial
from statistics import median

import numpy as np

import moea
from benchmarks.harness import machine, publish, race, run_parts, seconds_a_call, verdict
from benchmarks.peers import PLAIN, Job, plain_zdt1, race_jobs, run_earlier, run_moea, run_pymoo
from moea.operators import uniform_sampling

EARLIER = os.environ.get("MOEA_EARLIER")
# The first is too slow at ten objectives, and the others are made for small budgets or only choose among the rest.
LEFT_OUT_AT_TEN = ("sms-emoa", "surrogate", "parego", "k-rvea", "auto")


def beside_pymoo() -> None:
    rows = []
    for name, target in {"rvea": 10, "spea2": 10, "age-moea2": 10, "sms-emoa": 5}.items():
        for problem, generations in (("dtlz1", 400), ("dtlz2", 250))[name != "sms-emoa" :]:
            job = Job(name, problem, 3, 91, generations, (12,) if name == "rvea" else ())
            found, front = race_jobs({"ours": (run_moea, job), "pymoo": (run_pymoo, job)}), job.problem().pareto_front()
            (time, igd), (their_time, their_igd) = (
                (t, median(moea.indicators.igd(F, front) for F in sets)) for t, sets in found.values()
            )
            cells = f"{time:.3f} s ({igd:.4f})", f"{their_time:.2f} s ({their_igd:.4f})"
            rows.append([job, *cells, verdict(their_time / time, target)])
    publish("performance.md", "rivals", ["Run", "moea", "pymoo", "× pymoo"], rows, machine("pymoo"))


def own_function() -> None:
    """Our own time for each evaluation: that of the run, less that of the function."""
    function = seconds_a_call({"function": partial(plain_zdt1, np.full(30, 0.5))})["function"]
    rows = []
    for name in ("nsga2", "moead-batch", "moead", "moead-de", "sms-emoa"):
        job = Job(name, PLAIN, 2, 100, 50)
        seconds, _ = race_jobs({name: (run_moea, job)})[name]
        rows.append([f"`{name}`", f"{1e6 * (seconds / (job.pop_size * job.generations) - function):.1f}"])
    note = f"One call of the function takes {1e6 * function:.1f} µs."
    publish("performance.md", "own", ["Algorithm", "Our own µs for each evaluation"], rows, note)


def many_objectives() -> None:
    jobs = {name: Job(name, "dtlz2", 10, 275, 40) for name in moea.algorithm_names() if name not in LEFT_OUT_AT_TEN}
    entrants = {name: partial(run_moea, job) for name, job in jobs.items()}
    seconds = {name: time for name, (time, _) in race(entrants, 5, patience=1.2).items()}
    rows = []
    for name in jobs:
        ratio = seconds[name] / seconds["nsga3"]
        rows.append([f"`{name}`", f"{1e6 * seconds[name] / (275 * 40):.1f}", verdict(ratio, most=15)])
    publish("performance.md", "many", ["Algorithm", "µs for each evaluation", "Over NSGA-III's"], rows)


def the_papers_algorithms() -> None:
    problem = moea.problems.LSMOP1(15)

    def draw_and_evaluate(seed: int) -> None:
        problem.evaluate(uniform_sampling(problem.domain, 10_000, np.random.default_rng(seed)))

    found = race(
        {
            "ols": lambda seed: moea.minimize(problem, moea.NSGA2SDROLS(), evaluations=10_000, seed=seed),
            "floor": draw_and_evaluate,
        },
        9,
    )
    rows = [
        [
            "`nsga2-sdr-ols` on LSMOP1, M = 15, D = 1500, over drawing and evaluating its 10 000 vectors",
            verdict(found["ols"][0] / found["floor"][0], most=3),
        ]
    ]
    for n_obj, size in ((3, 91), (5, 210), (10, 275)):
        found = race(
            {name: partial(run_moea, Job(name, "dtlz2", n_obj, size, 300)) for name in ("dcdg-ea", "nsga3")}, 9
        )
        rows.append(
            [
                f"`dcdg-ea` over `nsga3` on DTLZ2, M = {n_obj}, {size} × 300",
                verdict(found["dcdg-ea"][0] / found["nsga3"][0], most=1),
            ]
        )
    publish("performance.md", "papers", ["Time", "Ratio"], rows)
    for name in ("nsga2-sdr", "dcdg-ea") if EARLIER else ():
        job = Job(name, "dtlz2", 5, 210, 350)
        (now, _), (before, _) = race_jobs({"now": (run_moea, job), "earlier": (run_earlier(EARLIER), job)}).values()
        print(f"{job}: times as fast as the earlier release:", verdict(before / now, 1.3))


if __name__ == "__main__":
    parts = {"pymoo": beside_pymoo, "own": own_function, "many": many_objectives, "papers": the_papers_algorithms}
    run_parts(parts, __doc__)
