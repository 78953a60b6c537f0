"""The time and quality of the other algorithms, beside pymoo's and beside each other."""

from functools import partial
from statistics import median

import numpy as np

import moea
from benchmarks.harness import machine, publish, race, run_parts, verdict
from benchmarks.peers import Job, race_jobs, run_moea, run_pymoo
from moea.operators import uniform_sampling


def beside_pymoo() -> None:
    rows = []
    for name, is_steady in [
        *((name, False) for name in ("rvea", "spea2", "age-moea2", "sms-emoa")),
        ("sms-emoa", True),
    ]:
        share = 1 / 3 if name == "sms-emoa" else 0.1
        for problem, generations in (("dtlz1", 400), ("dtlz2", 250)):
            job = Job(name, problem, 3, 91, generations, (12,) if name == "rvea" else (), is_steady=is_steady)
            found, front = (
                race_jobs({"ours": (run_moea, job), "pymoo": (run_pymoo, job)}, 3),
                job.problem().pareto_front(),
            )
            (time, igd), (their_time, their_igd) = (
                (t, median(moea.indicators.igd(F, front) for F in sets)) for t, sets in found.values()
            )
            ratios = verdict(time / their_time, most=round(share, 3)), verdict(igd / their_igd, most=1.1)
            rows.append([job, f"{time:.3f} s ({igd:.4f})", f"{their_time:.2f} s ({their_igd:.4f})", *ratios])
    publish(
        "performance.md",
        "rivals",
        ["Run", "moea", "pymoo", "Time ratio", "IGD ratio"],
        rows,
        f"Medians of 3. {machine('pymoo')}",
    )


def many_objectives() -> None:
    jobs = {name: Job(name, "dtlz2", 10, 275, 40, (3, 2)) for name in moea.algorithm_names() if name != "sms-emoa"}
    found = race(
        {"pymoo": partial(run_pymoo, jobs["nsga3"])} | {name: partial(run_moea, job) for name, job in jobs.items()}, 3
    )
    rows = [
        [f"`{name}`", f"{found[name][0]:.3f}", verdict(found[name][0] / found["pymoo"][0], most=0.5)] for name in jobs
    ]
    publish("performance.md", "many", ["Algorithm", "Seconds", "Share of pymoo's NSGA-III"], rows)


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
            {name: partial(run_moea, Job(name, "dtlz2", n_obj, size, 300)) for name in ("dcdg-ea", "nsga3")}, 15
        )
        rows.append(
            [
                f"`dcdg-ea` over `nsga3` on DTLZ2, M = {n_obj}, {size} × 300",
                verdict(found["dcdg-ea"][0] / found["nsga3"][0], most=1),
            ]
        )
    publish("performance.md", "papers", ["Time", "Ratio"], rows)


if __name__ == "__main__":
    run_parts({"pymoo": beside_pymoo, "many": many_objectives, "papers": the_papers_algorithms}, __doc__)
