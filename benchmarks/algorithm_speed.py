"""The time of more algorithms beside pymoo's, and the cost of those for costly and for large problems."""

from functools import partial
from statistics import median
from typing import Any

import moea
from benchmarks.harness import machine, peak_megabytes, publish, race, run_parts, verdict
from benchmarks.peers import Job, race_jobs, run_moea

BESIDE_PYMOO = [
    Job("c-taea", "c2-dtlz2", 3, 91, 50, (12,)),
    Job("gde3", "zdt1", 2, 100, 100),
    Job("r-nsga2", "zdt1", 2, 100, 100),
]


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
    note = f"The IGD is in brackets (GD for `r-nsga2`). {machine('pymoo')}"
    publish("performance.md", "beside-pymoo", ["Run", "moea", "pymoo", "Times as fast"], rows, note)


def costly_and_large() -> None:
    def solve(name: str, seed: int) -> None:
        moea.minimize(moea.problems.DTLZ2(3, 10), moea.get_algorithm(name), evaluations=300 if seed else 10, seed=seed)

    rows = [
        [f"`{name}`, 300 evaluations of DTLZ2 with 10 variables", f"{verdict(seconds, most=20)} s"]
        for name, (seconds, _) in race({name: partial(solve, name) for name in ("parego", "k-rvea")}, 3).items()
    ]
    code = "import moea; moea.minimize(moea.get_problem('smop1', n_var=5000), moea.SparseEA(), evaluations=60_000)"
    megabytes = verdict(peak_megabytes(code), most=1000)
    rows.append(["`sparse-ea`, 60 000 evaluations of SMOP1 with 5000 variables", f"{megabytes} MB at the peak"])
    publish("performance.md", "costly-and-large", ["Run", "Cost"], rows, machine())


if __name__ == "__main__":
    run_parts({"pymoo": beside_pymoo, "costly": costly_and_large}, __doc__)
