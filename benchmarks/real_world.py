"""The hypervolume that `auto` reaches on real-world problems, beside Optuna and the published algorithms.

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
from benchmarks.harness import machine, publish, run_parts, verdict
from moea.indicators import hv
from moea.operators import Floats, non_dominated, normalize, representatives
from moea.problems import DTLZ2, KUR, WFG4, ZDT1, ZDT3
from moea.problems.catalog import SUITES

PAGE, SEEDS = "auto.md", range(1, 6)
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
    """Each solver's mean share of the suite's hypervolume, or else of that of all the runs together."""
    if hasattr(problem, "reference_hv"):
        scale, whole = problem.normalized, problem.reference_hv
    else:
        union = np.vstack([F for runs in fronts.values() for F in runs])
        union = union[non_dominated(union)]
        scale = partial(normalize, ideal=union.min(axis=0), nadir=union.max(axis=0))
        whole = volume(scale(union))
    return {name: float(np.mean([volume(scale(F)) for F in runs])) / whole for name, runs in fronts.items()}


def compare(problems: Mapping[str, moea.Problem], solvers: Mapping[str, Solver], budget: int) -> Floats:
    """The shares, with a row for each problem and a column for each solver."""

    def row(problem: moea.Problem) -> list[float]:
        fronts = {name: [solve(problem, budget, seed) for seed in SEEDS] for name, solve in solvers.items()}
        return list(shares(problem, fronts).values())

    return np.array(Parallel(-1)(map(delayed(row), problems.values())))


def named(*names: str) -> dict[str, Solver]:
    return {f"`{name}`": partial(ours, name) for name in names}


def rows_of(labels: list[str], table: Floats) -> list[list[str]]:
    return [[label, *(f"{share:.3f}" for share in row)] for label, row in zip(labels, table)]


def show(name: str, header: list[str], rows: list[list[str]], note: str = "") -> None:
    publish(PAGE, name, header, rows, f"Each figure is the mean of {len(SEEDS)} seeds. {note}".strip())


def costly() -> None:
    solvers = named("auto", "nsga2") | {"Optuna": optuna_front}
    table = compare(RE, solvers, 200)
    rows = rows_of([*RE, "Mean"], np.vstack([table, table.mean(axis=0)]))
    show("costly", ["Problem", *solvers], rows, f"Optuna's version is {version('optuna')}.")
    print(f"Mean: {verdict(table[:, 0].mean(), least=0.96)}")
    print(f"Largest lag behind Optuna: {verdict((table[:, 2] - table[:, 0]).max(), most=0.05)}")


def hard() -> None:
    solvers, problems = named("auto", "nsga2") | {"Optuna": optuna_front}, CRE | RUGGED
    table = compare(problems, solvers, 200)
    show("hard", ["Problem", *solvers], rows_of(list(problems), table))
    print(f"Least ratio to Optuna: {verdict((table[:, 0] / np.maximum(table[:, 2], 1e-9)).min(), least=0.98)}")


def cut() -> None:
    def hundred(problem: moea.Problem, budget: int, seed: int) -> Floats:
        F = ours("auto", problem, budget, seed)
        return F[representatives(F, 100)]

    solvers = {"`auto`, 100 representatives": hundred} | named(*BASELINES)
    table = compare(RE, solvers, 10_000)
    show("cut", ["RE", *solvers], rows_of(["Mean", "Least"], np.array([table.mean(0), table.min(0)])))
    print(f"Mean: {verdict(table[:, 0].mean(), least=0.98)}")


def budgets() -> None:
    solvers, labels, table = named("auto", *BASELINES), [], []
    for label, problems in {"RE": RE, **{label: {label: problem} for label, problem in LARGE.items()}}.items():
        for budget in (50, 500, 2000, 50_000):
            labels.append(f"{label} | {budget}")
            table.append(row := compare(problems, solvers, budget).mean(axis=0))
            print(f"{labels[-1]}: ratio to the best other {verdict(row[0] / max(*row[1:], 1e-9), least=0.98)}")
    show("budgets", ["Problems", "Evaluations", *solvers], rows_of(labels, np.array(table)))


def units() -> None:
    names, table = ["moead-batch", "dcdg-ea", "nsga2-sdr", "rvea"], []
    for name in names:
        solvers = {"plain": partial(ours, name), "normalized": partial(ours, name, normalize=True)}
        table.append(row := compare(RE, solvers, 10_000).mean(axis=0))
        print(f"{name}: {verdict(row[1], least=0.93)}")
    header = ["Algorithm", "With its defaults", "With `normalize`"]
    show("units", header, rows_of([f"`{name}`" for name in names], np.array(table)))


def cost() -> None:
    rows = []
    for budget in (200, 1000, 10_000):
        seconds = []
        for problem in [RE["RE21"], *RE.values()]:  # The first run loads the kernels.
            began = process_time()
            ours("auto", problem, budget, 1)
            seconds.append(process_time() - began)
        rows.append([budget, f"{np.median(seconds[1:]):.2g}", f"{max(seconds[1:]):.2g}"])
        if budget == 200:
            print(f"Most seconds for 200 evaluations: {verdict(max(seconds[1:]), most=3)}")
    publish(PAGE, "cost", ["Evaluations", "Median seconds", "Most seconds"], rows, machine())


if __name__ == "__main__":
    run_parts({part.__name__: part for part in (costly, hard, cut, budgets, units, cost)}, __doc__)
