"""The time of the algorithms that are new in 0.2, beside pymoo's and beside NSGA-III. Writes to docs/algorithms.md."""

from functools import partial
from statistics import median
from typing import Any

import moea
from benchmarks.harness import machine, publish, race, run_parts, verdict
from benchmarks.peers import Job, race_jobs, run_moea

BESIDE_PYMOO = [
    Job("c-taea", "c2-dtlz2", 3, 91, 50, (12,)),
    Job("gde3", "zdt1", 2, 100, 100),
    Job("r-nsga2", "zdt1", 2, 100, 100),
]
OTHERS = ["theta-dea", "moea-dd", "vaea", "spea2-sde", "knea", "two-arch2", "ar-moea", "ccmo", "pps", "smpso", "lsmof"]


def run_pymoo(job: Job, seed: int) -> Any:
    """The same method and settings in pymoo. Like ours, it evaluates repeats, which is its quicker way."""
    from pymoo.algorithms.moo import ctaea, gde3, rnsga2
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    if job.algorithm == "c-taea":
        directions = moea.reference_directions(job.n_obj, job.divisions)
        algorithm = ctaea.CTAEA(directions, crossover=SBX(n_offsprings=1, prob=1.0, eta=20), eliminate_duplicates=False)
    elif job.algorithm == "gde3":
        algorithm = gde3.GDE3(job.pop_size, CR=0.2, F=0.2)
    else:  # Ours aims at the ideal point, which is the origin.
        algorithm = rnsga2.RNSGA2(
            0 * job.problem().pareto_front()[:1], pop_size=job.pop_size, eliminate_duplicates=False
        )
    problem = get_problem(job.problem_name.replace("-", ""), n_var=job.problem().n_var)
    population = minimize(problem, algorithm, ("n_gen", job.generations), seed=seed).pop
    return population.get("F")[population.get("CV")[:, 0] <= 0]


def beside_pymoo() -> None:
    rows = []
    for job in BESIDE_PYMOO:
        found, front = race_jobs({"ours": (run_moea, job), "pymoo": (run_pymoo, job)}), job.problem().pareto_front()
        score = moea.indicators.gd if job.algorithm == "r-nsga2" else moea.indicators.igd
        cells = [f"{time:.3f} s ({median(score(F, front) for F in sets):.4f})" for time, sets in found.values()]
        rows.append([job, *cells, verdict(found["pymoo"][0] / found["ours"][0], 20)])
    note = f"Timed as in [Performance](performance.md), with the IGD in brackets (GD for `r-nsga2`). {machine('pymoo')}"
    publish("algorithms.md", "beside-pymoo", ["Run", "moea", "pymoo", "Times as fast"], rows, note)


def beside_nsga3() -> None:
    jobs = {name: Job(name, "dtlz2", 10, 275, 100) for name in ["nsga3", *OTHERS]}
    seconds = {
        name: time for name, (time, _) in race({n: partial(run_moea, job) for n, job in jobs.items()}, 3).items()
    }
    rows = [[f"`{n}`", f"{seconds[n]:.3f}", verdict(seconds[n] / seconds["nsga3"], most=15)] for n in OTHERS]
    note = f"DTLZ2 with 10 objectives, 275 members and 27 500 evaluations; medians of 3. {machine()}"
    publish("algorithms.md", "beside-nsga3", ["Algorithm", "Seconds", "Time over that of `nsga3`"], rows, note)


if __name__ == "__main__":
    run_parts({"pymoo": beside_pymoo, "nsga3": beside_nsga3}, __doc__)
