"""Final quality beside pymoo's and PlatEMO's, and the readings of the two papers' algorithms. Nothing is timed."""

from statistics import mean, median

import numpy as np
from joblib import Parallel, delayed

import moea
from benchmarks.harness import PUBLISHED, publish, run_parts, verdict
from benchmarks.peers import Job, run_moea, run_pymoo
from moea.config.inputs import read_published
from moea.files.tables import Table
from moea.indicators import hv, igd
from moea.indicators.scoring import default_point

SEEDS = range(1, 12)
LATTICES = {2: (100, (99,)), 3: (91, (12,)), 5: (210, (6,))}
GENERATIONS = {"dtlz1": 300, "dtlz2": 150, "dtlz3": 700}
CONSTRAINED = {
    "bnh": 2,
    "srn": 2,
    "osy": 2,
    "tnk": 2,
    "welded-beam": 2,
    "two-bar-truss": 2,
    "car-side-impact": 3,
    "c1-dtlz1": 3,
    "c2-dtlz2": 3,
    "c3-dtlz4": 3,
}

# The least and the largest IGD of 3 to 30 runs of PlatEMO 4.15 (Tian, Cheng, Zhang and Jin) under GNU Octave, by
# algorithm, problem, objectives, variables, population and evaluations.
PLATEMO = {
    ("emcmo", "c2-dtlz2", 3, 12, 100, 10_000): (0.0428, 0.0440),
    ("emcmo", "cf6", 2, 10, 100, 10_000): (0.072, 0.119),
    ("emcmo", "das-cmop2", 2, 30, 100, 10_000): (0.256, 0.310),
    ("bico", "c2-dtlz2", 3, 12, 100, 10_000): (0.0433, 0.0457),
    ("bico", "cf6", 2, 10, 100, 10_000): (0.065, 0.265),
    ("bico", "das-cmop2", 2, 30, 100, 10_000): (0.228, 0.312),
    ("imtcmo", "c2-dtlz2", 3, 12, 100, 10_000): (0.0495, 0.0533),
    ("imtcmo", "cf6", 2, 10, 100, 10_000): (0.059, 0.077),
    ("imtcmo", "das-cmop2", 2, 30, 100, 10_000): (0.065, 0.246),
    ("parego", "zdt1", 2, 5, 100, 100): (0.017, 0.027),
    ("parego", "dtlz2", 3, 5, 91, 100): (0.14, 0.17),
    ("k-rvea", "zdt1", 2, 5, 100, 100): (0.023, 0.028),
    ("k-rvea", "dtlz2", 3, 5, 91, 100): (0.098, 0.122),
    ("sparse-ea", "smop1", 2, 100, 100, 5000): (0.018, 0.030),
    ("sparse-ea", "smop5", 2, 100, 100, 3000): (0.0130, 0.0170),
    ("fdv", "lsmop1", 2, 200, 100, 10_000): (0.55, 0.68),
    ("fdv", "lsmop2", 2, 200, 100, 10_000): (0.094, 0.106),
    ("hea", "dtlz2", 5, 14, 85, 10_000): (0.214, 0.219),
    ("hea", "wfg4", 3, 12, 91, 10_000): (0.231, 0.239),
}


def both(job: Job) -> list[list]:
    """Our final objectives for each seed, and pymoo's."""
    return [Parallel(-1)(delayed(run)(job, seed) for seed in SEEDS) for run in (run_moea, run_pymoo)]


def distances(name: str, jobs: list[Job]) -> None:
    rows = []
    for job in jobs:
        front = job.problem().pareto_front()
        ours, theirs = (median(igd(F[moea.rank(F) == 0], front) for F in sets) for sets in both(job))
        rows.append([job, f"{ours:.4g}", f"{theirs:.4g}", verdict(ours / theirs, most=1.1)])
        print(*rows[-1], flush=True)
    publish("quality.md", name, ["Run", "Our IGD", "pymoo's", "Ratio"], rows)


def nsga3_jobs() -> list[Job]:
    return [Job("nsga3", name, m, LATTICES[m][0], n, LATTICES[m][1]) for m in (3, 5) for name, n in GENERATIONS.items()]


def moead_jobs() -> list[Job]:
    """Small ones: pymoo's MOEA/D takes a millisecond an evaluation, and the customary sizes would take over an hour."""
    lengths = {"dtlz1": 200, "dtlz2": 80, "dtlz3": 200}
    return [
        Job("moead", name, m, size, n, (h,), m + 1)
        for m, size, h in ((3, 28, 6), (5, 35, 3))
        for name, n in lengths.items()
    ]


def constrained() -> None:
    rows = []
    for name, n_obj in CONSTRAINED.items():
        row, (size, divisions), generations = [name], LATTICES[n_obj], 500 if name == "c1-dtlz1" else 150
        for job in (
            Job("nsga2", name, n_obj, size, generations),
            Job("nsga3", name, n_obj, size, generations, divisions),
        ):
            sets, front = both(job), job.problem().pareto_front()
            if front is None:
                front = np.vstack([*sets[0], *sets[1]])
                front = front[moea.rank(front) == 0]
            ours, theirs = (median(hv(F, default_point(front)) for F in own) for own in sets)
            row.append(verdict(ours / theirs, 0.99))
        rows.append(row)
        print(*row, flush=True)
    publish("quality.md", "constrained", ["Problem", "`nsga2`: our HV over pymoo's", "`nsga3`"], rows)


def dcdg_igd(row: dict, seed: int, **parameters: object) -> float:
    problem = moea.get_problem(row["problem"], n_obj=row["n_obj"])
    result = moea.minimize(problem, moea.DCDGEA(**parameters), evaluations=row["evaluations"], seed=seed)
    return igd(result.F, problem.front_along(moea.reference_directions(problem.n_obj)))


def li_rows(table: str) -> list[dict]:
    path = PUBLISHED / "li2018.csv"
    budgets = Table(path).numbers([Table(path).column("evaluations")])[:, 0]
    rows = [row | {"evaluations": int(budget)} for row, budget in zip(read_published(path), budgets)]
    return [row for row in rows if (row["table"], row["algorithm"]) == (table, "dcdg-ea")]


def dcdg() -> None:
    readings = {
        "Default": {},
        "`threshold: tracking`": {"threshold": "tracking"},
        "`neighbour_mating: 0`": {"neighbour_mating": 0},
        "`neighbour_mating: 0.9`": {"neighbour_mating": 0.9},
    }

    def ratio(row: dict, parameters: dict) -> float:
        return median(dcdg_igd(row, seed, **parameters) for seed in SEEDS[:10]) / row["mean"]

    cells = li_rows("6")
    ratios = np.array([Parallel(-1)(delayed(ratio)(row, own) for row in cells) for own in readings.values()]).T
    labels = [*([row["problem"].upper(), row["n_obj"]] for row in cells), ["Median", ""]]
    rows = [
        [*label, verdict(default, most=2), *(f"{own:.3g}" if own < 1000 else round(own) for own in others)]
        for label, (default, *others) in zip(labels, [*ratios, np.median(ratios, axis=0)])
    ]
    publish("reproduction.md", "dtlz", ["Problem", "M", *readings], rows)


def wfg_hv(row: dict, seed: int, **parameters: object) -> float:
    rounding = {"decimals": 6} if row["problem"] == "wfg1" else {}
    problem = moea.get_problem(row["problem"], n_obj=row["n_obj"], n_distance=20, **rounding)
    result = moea.minimize(problem, moea.DCDGEA(**parameters), evaluations=row["evaluations"], seed=seed)
    return hv(result.F, default_point(problem.pareto_front()))


def wfg() -> None:
    readings = {
        "`threshold: tracking`": {"threshold": "tracking"},
        "`normalize`, `theta: 1`": {"normalize": True, "theta": 1},
    }
    rows = []
    for n_obj in (3, 5):
        cells = [row for row in li_rows("8") if row["n_obj"] == n_obj]
        for label, parameters in readings.items():
            means = [mean(Parallel(-1)(delayed(wfg_hv)(row, s, **parameters) for s in SEEDS[:10])) for row in cells]
            rows.append([n_obj, label, *(f"{ours / row['mean']:.2f}" for ours, row in zip(means, cells))])
    publish("reproduction.md", "wfg", ["M", "Reading", *(f"WFG{k}" for k in range(1, 10))], rows)


def lsmop_igd(number: int, is_mirrored: bool, algorithm: moea.Algorithm) -> float:
    problem = moea.get_problem(f"lsmop{number}")
    problem, front = moea.problems.Mirrored(problem) if is_mirrored else problem, problem.pareto_front()
    return mean(igd(moea.minimize(problem, algorithm, evaluations=10_000, seed=seed).F, front) for seed in SEEDS[:10])


def ols() -> None:
    readings = {
        "`nsga2-sdr`": (False, moea.NSGA2SDR()),
        "`nsga2-sdr-ols`": (False, moea.NSGA2SDROLS()),
        "with `scaled`": (False, moea.NSGA2SDROLS(scaled=True)),
        "with `local_step: per-variable`": (False, moea.NSGA2SDROLS(local_step="per-variable")),
        "with `local_step: vector`": (False, moea.NSGA2SDROLS(local_step="vector")),
        "with `local_search: false`": (False, moea.NSGA2SDROLS(local_search=False)),
        "`nsga2-sdr`, mirrored": (True, moea.NSGA2SDR()),
        "`nsga2-sdr-ols`, mirrored": (True, moea.NSGA2SDROLS()),
    }
    published = [row for row in read_published(PUBLISHED / "zhang2023.csv") if (row["table"], row["n_obj"]) == ("2", 3)]
    rows = [
        [f"`{name}`, published", *(row["mean"] for row in published if row["algorithm"] == name)]
        for name in ("nsga2-sdr", "nsga2-sdr-ols")
    ]
    rows += [
        [label, *Parallel(-1)(delayed(lsmop_igd)(k, *reading) for k in range(1, 10))]
        for label, reading in readings.items()
    ]
    publish(
        "reproduction.md",
        "readings",
        ["LSMOP", *map(str, range(1, 10))],
        [[row[0], *(f"{float(f'{v:.3g}'):g}" for v in row[1:])] for row in rows],
    )


def beside_platemo() -> None:
    rows = []
    for (name, problem_name, n_obj, n_var, size, budget), (least, most) in PLATEMO.items():
        problem = moea.get_problem(problem_name, n_var=n_var, **{"n_obj": n_obj} if n_obj > 2 or name == "fdv" else {})
        algorithm = moea.get_algorithm(name, pop_size=size, **{"mating": "platemo"} if name == "bico" else {})
        results = Parallel(-1)(delayed(moea.minimize)(problem, algorithm, evaluations=budget, seed=s) for s in SEEDS)
        front = problem.pareto_front()
        ours = verdict(median(igd(result.F, front) for result in results), most=most)
        rows.append([f"`{name}`", f"{problem_name}, M = {n_obj}, D = {n_var}", budget, ours, f"{least} to {most}"])
    publish("quality.md", "platemo", ["Algorithm", "Problem", "Evaluations", "Our median IGD", "PlatEMO's runs"], rows)


PARTS = {
    "nsga2": lambda: distances("nsga2", [Job("nsga2", f"zdt{k}", 2, 100, 250) for k in (1, 2, 3, 4, 6)]),
    "nsga3": lambda: distances("nsga3", nsga3_jobs()),
    "moead": lambda: distances("moead", moead_jobs()),
    "constrained": constrained,
    "platemo": beside_platemo,
    "dcdg": dcdg,
    "wfg": wfg,
    "ols": ols,
}

if __name__ == "__main__":
    run_parts(PARTS, __doc__)
