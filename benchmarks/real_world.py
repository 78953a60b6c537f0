"""The hypervolume that `auto` reaches on real-world problems, COCO and hard test suites, beside other solvers.

Optuna's runs take several minutes, so they are kept in the user's cache folder, for each version of Optuna.
"""

import logging
import os
from collections.abc import Callable, Mapping
from functools import partial
from importlib.metadata import version
from pathlib import Path
from time import process_time

import numpy as np
from joblib import Parallel, delayed

import moea
from benchmarks import coco
from benchmarks.harness import machine, publish, run_parts, verdict
from moea.indicators import hv
from moea.operators import DE, Floats, non_dominated, normalize, representatives
from moea.problems import DTLZ2, KUR, WFG4, ZDT1, ZDT3
from moea.problems.catalog import SUITES

PAGE, SEEDS, FEWER_SEEDS = "real-world.md", range(1, 6), range(1, 4)
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "moea" / "benchmarks"
RE = {name.upper(): moea.get_problem(name) for name in SUITES["re"] if name != "re91"}
CRE = {name.upper(): moea.get_problem(name) for name in SUITES["cre"]}
RUGGED = {
    "KUR": KUR(),
    "ZDT3, 8 variables": ZDT3(8),
    "WFG4, 8 variables, 2 objectives": WFG4(n_obj=2, n_var=8),
    "WFG4, 8 variables, 3 objectives": WFG4(n_obj=3, n_var=8),
}
LARGE = {"ZDT1, 100 variables": ZDT1(100), "DTLZ2, 100 variables": DTLZ2(3, 100)}
BASELINES = ("nsga2", "nsga3", "ibea")
CONSTRAINED = {
    **{name.upper(): moea.get_problem(name) for name in ("mw2", "mw5", "mw9", "mw10", "mw13")},
    **{f"LIR-CMOP{k}": moea.get_problem(f"lir-cmop{k}") for k in (1, 3, 5, 7, 9, 11)},
    **{f"DAS-CMOP{k}": moea.get_problem(f"das-cmop{k}", difficulty=5) for k in (1, 2, 5)},
}
UNCONSTRAINED = {
    **{f"UF{k}": moea.get_problem(f"uf{k}") for k in (1, 2, 3, 4, 6, 7, 8, 9)},
    **{name: moea.get_problem(name, n_obj=3) for name in ("WFG1", "WFG6", "WFG8", "WFG9", "MaF3", "MaF13")},
}

Solver = Callable[[moea.Problem, int, int], Floats]


def ours(name: str, problem: moea.Problem, budget: int, seed: int, **parameters: object) -> Floats:
    logging.getLogger("moea").setLevel(logging.ERROR)
    return moea.minimize(problem, moea.get_algorithm(name, **parameters), evaluations=budget, seed=seed).F


def optuna_front(problem: moea.Problem, budget: int, seed: int) -> Floats:
    """The feasible front of all the trials of Optuna's default sampler, which is told the constraints."""
    path = CACHE / f"optuna-{version('optuna')}" / f"{problem.name}-{problem.n_obj}-{problem.n_var}-{budget}-{seed}.npy"
    if path.exists():
        return np.load(path)
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(directions=["minimize"] * problem.n_obj, sampler=optuna.samplers.TPESampler(seed=seed))
    feasible = np.empty((0, problem.n_obj))
    for _ in range(budget):
        trial = study.ask()
        x = [trial.suggest_float(*variable) for variable in zip(problem.columns, problem.lower, problem.upper)]
        outcome = problem.outcome(np.array([x]))
        if not (np.isfinite(outcome.F).all() and np.isfinite(outcome.G).all()):
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
            continue
        for k, value in enumerate(outcome.G[0]):
            trial.set_constraint(f"g{k}", value)
        study.tell(trial, outcome.F[0].tolist())
        feasible = np.vstack([feasible, outcome.F[(outcome.G <= 0).all(axis=1)]])
    path.parent.mkdir(parents=True, exist_ok=True)
    np.save(path, front := feasible[non_dominated(feasible)])
    return front


def volume(scaled: Floats) -> float:
    inside = scaled[(scaled < 1.1).all(axis=1)]
    return hv(inside, np.full(scaled.shape[1], 1.1)) if len(inside) else 0.0


def shares(problem: moea.Problem, fronts: Mapping[str, list[Floats]]) -> dict[str, float]:
    """Each solver's mean share of the hypervolume of the true front. With none, that of all the runs stands in."""
    if hasattr(problem, "reference_hv"):
        scale, whole = problem.normalized, problem.reference_hv
    else:
        if (best := problem.pareto_front(2000)) is None:
            best = np.vstack([F for runs in fronts.values() for F in runs])
            best = best[non_dominated(best)]
        scale = partial(normalize, ideal=best.min(axis=0), nadir=best.max(axis=0))
        whole = volume(scale(best))
    return {name: float(np.mean([volume(scale(F)) for F in runs])) / whole for name, runs in fronts.items()}


def seeds_for(budget: int) -> range:
    return SEEDS if budget <= 200 else FEWER_SEEDS


def compare(
    problems: Mapping[str, moea.Problem], solvers: Mapping[str, Solver], budget: int, seeds: range | None = None
) -> Floats:
    """The shares, with a row for each problem and a column for each solver."""

    def row(problem: moea.Problem) -> list[float]:
        fronts = {
            name: [solve(problem, budget, seed) for seed in seeds or seeds_for(budget)]
            for name, solve in solvers.items()
        }
        return list(shares(problem, fronts).values())

    return np.array(Parallel(-1)(map(delayed(row), problems.values())))


def named(*names: str) -> dict[str, Solver]:
    return {f"`{name}`": partial(ours, name) for name in names}


def rows_of(labels: list[str], table: Floats) -> list[list[str]]:
    return [[label, *(f"{share:.3f}" for share in row)] for label, row in zip(labels, table)]


def costly() -> None:
    solvers = named("auto", "nsga2") | {"Optuna": optuna_front}
    table = compare(RE, solvers, 200)
    rows = rows_of([*RE, "Mean"], np.vstack([table, table.mean(axis=0)]))
    publish(PAGE, "costly", ["Problem", *solvers], rows, f"Optuna's version is {version('optuna')}.")
    print(f"Mean: {verdict(table[:, 0].mean(), least=0.96)}")
    print(f"Largest lag behind Optuna: {verdict((table[:, 2] - table[:, 0]).max(), most=0.05)}")


def hard() -> None:
    solvers, problems = named("auto", "nsga2") | {"Optuna": optuna_front}, CRE | RUGGED
    table = compare(problems, solvers, 200)
    publish(PAGE, "hard", ["Problem", *solvers], rows_of(list(problems), table))
    print(f"Least ratio to Optuna: {verdict((table[:, 0] / np.maximum(table[:, 2], 1e-9)).min(), least=0.98)}")


def cut() -> None:
    def hundred(problem: moea.Problem, budget: int, seed: int) -> Floats:
        F = ours("auto", problem, budget, seed)
        return F[representatives(F, 100)]

    solvers = {"`auto`, 100 representatives": hundred} | named(*BASELINES)
    table = compare(RE, solvers, 10_000)
    publish(PAGE, "cut", ["RE", *solvers], rows_of(["Mean", "Least"], np.array([table.mean(0), table.min(0)])))
    print(f"Mean: {verdict(table[:, 0].mean(), least=0.98)}")


def biobj() -> None:
    names, rows = ("auto", "nsga2"), []
    for budget, target in {200: 0.236, 10_000: 0.38, 100_000: 0.48}.items():
        runs = [Parallel(-1)(delayed(coco.gaps)(name, 10, budget, s) for s in seeds_for(budget)) for name in names]
        own, other = (coco.score(np.array(gaps)) for gaps in runs)
        rows.append([budget, verdict(own, least=target), f"{other:.3f}"])
    publish(PAGE, "coco", ["Evaluations", *named(*names)], rows)


def suites() -> None:
    rivals = named("nsga2", "gde3", "pps", "ccmo") | {"`ccmo` with DE": partial(ours, "ccmo", crossover=DE())}
    others = named("nsga2", "ibea", "gde3", "smpso", "moead-de", "moead-m2m", "age-moea2")
    rows, ratios = [], []
    for problems, solvers in ((CONSTRAINED, rivals), (UNCONSTRAINED, others)):
        table = compare(problems, named("auto") | solvers, 20_000)
        for label, (own, *row) in zip([*problems, "Mean"], np.vstack([table, table.mean(axis=0)])):
            rows.append([label, f"{own:.3f}", f"{max(row):.3f}", list(solvers)[np.argmax(row)]])
            ratios.append(own / max(*row, 1e-9))
    publish(PAGE, "suites", ["Problem", "`auto`", "The best other", "Which"], rows)
    print(f"Least ratio to the best other: {verdict(min(ratios), least=0.5)}")


def linked() -> None:
    """DAS-CMOP at the middle difficulties, where the variables are linked under constraints. This writes no table."""
    cases = [(f"das-cmop{k}", difficulty) for k in (1, 2) for difficulty in range(5, 9)]
    problems = {f"{name}, {own}": moea.get_problem(name, difficulty=own, convention="pymoo") for name, own in cases}
    table = compare(problems, named("auto") | {"ccmo": partial(ours, "ccmo", crossover=DE())}, 20_000)
    for label, (own, other) in zip(problems, table):
        print(f"{label}: ratio to ccmo with DE {verdict(own / other, least=0.98)}")


def ladder() -> None:
    """A larger budget should never be much worse. This writes no table."""
    steps = (50, 200, 1000, 1001, 2000, 5000, 10_000, 50_000)
    problems = {name: moea.get_problem(name) for name in (*SUITES["zdt"], *SUITES["dtlz"])} | RE
    table = np.hstack([compare(problems, named("auto"), budget) for budget in steps])
    gaps = [np.mean([coco.gaps("auto", 10, budget, seed) for seed in seeds_for(budget)], axis=0) for budget in steps]
    table = np.vstack([table, 1 - np.array(gaps).T / [[coco.BEST[f, 10]] for f in coco.FUNCTIONS]]).clip(0)
    falls = (np.maximum.accumulate(table, axis=1) - table).max(axis=1)
    worst = [*problems, *(f"COCO f{f}" for f in coco.FUNCTIONS)][falls.argmax()]
    print(f"Largest fall, on {worst}: {verdict(falls.max(), most=0.02)}")


def budgets() -> None:
    solvers, labels, table = named("auto", *BASELINES), [], []
    for label, problems in {"RE": RE, **{label: {label: problem} for label, problem in LARGE.items()}}.items():
        for budget in (50, 500, 2000) if label == "RE" else (500, 2000, 50_000):
            labels.append(f"{label} | {budget}")
            table.append(row := compare(problems, solvers, budget).mean(axis=0))
            print(f"{labels[-1]}: ratio to the best {verdict((row[0] + 1e-9) / (max(row[1:]) + 1e-9), least=0.98)}")
    publish(PAGE, "budgets", ["Problems", "Evaluations", *solvers], rows_of(labels, np.array(table)))


def units() -> None:
    names, table = ["moead-batch", "dcdg-ea", "nsga2-sdr", "rvea"], []
    for name in names:
        solvers = {"plain": partial(ours, name), "normalized": partial(ours, name, normalize=True)}
        table.append(row := compare(RE, solvers, 10_000, SEEDS).mean(axis=0))
        print(f"{name}: {verdict(row[1], least=0.93)}")
    header = ["Algorithm", "With its defaults", "With `normalize`"]
    publish(PAGE, "units", header, rows_of([f"`{name}`" for name in names], np.array(table)))


def cost() -> None:
    rows = []
    for budget in (200, 1000, 10_000, 100_000):
        seconds = []
        for name in ("RE21", "RE21", "RE34", "RE41", "RE61"):  # The first run loads the kernels.
            began = process_time()
            ours("auto", RE[name], budget, 1)
            seconds.append(process_time() - began)
        rows.append([budget, f"{np.median(seconds[1:]):.2g}", f"{max(seconds[1:]):.2g}"])
        if budget <= 10_000:
            print(f"Most seconds for {budget} evaluations: {verdict(max(seconds[1:]), most=3 if budget == 200 else 5)}")
    publish(PAGE, "cost", ["Evaluations", "Median seconds", "Most seconds"], rows, machine())


if __name__ == "__main__":
    parts = (costly, hard, biobj, cut, suites, linked, budgets, ladder, units, cost)
    run_parts({part.__name__: part for part in parts}, __doc__)
