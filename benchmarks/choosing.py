"""The quality figures of the guide to choosing an algorithm. Writes tables of docs/quality.md.

The environment variable RUNS sets the number of runs of an algorithm on a problem. By default it is 3. The ready
studies of configs/ are kept in results/, so their runs are made only once.
"""

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import yaml

import moea
from benchmarks.harness import ROOT, publish, run_parts
from moea.problems.catalog import SUITES

SEEDS = range(1, 1 + int(os.environ.get("RUNS", 3)))
Entrants = Mapping[str, moea.Algorithm]

GENERAL = [
    *("nsga2", "nsga2-sdr", "nsga3", "theta-dea", "rvea", "moead-batch", "moea-dd", "dcdg-ea", "dcdg-ea-plus"),
    *("spea2", "spea2-sde", "ibea", "age-moea2", "vaea", "knea", "grea", "prea", "two-arch2", "ar-moea", "dea-gng"),
    *("hea", "gde3", "smpso"),
]


def named(names: Iterable[str], **parameters: Any) -> dict[str, moea.Algorithm]:
    """The algorithms of these names, by their labels in a table."""
    settings = "".join(f", `{key}: {str(value).lower()}`" for key, value in parameters.items())
    return {f"`{name}`{settings}": moea.get_algorithm(name, **parameters) for name in names}


def problems(names: Iterable[str], **sizes: int) -> list[moea.Problem]:
    return [moea.get_problem(name, **sizes) for name in names]


def medians(entrants: Entrants, problem: moea.Problem, budget: int, measure: Callable[[Any], float]) -> Any:
    """Each entrant's median of the measure of its fronts."""
    runs = ((moea.minimize(problem, one, evaluations=budget, seed=seed) for seed in SEEDS) for one in entrants.values())
    return np.array([np.median([measure(result.F) for result in results]) for results in runs])


def distances(entrants: Entrants, problem: moea.Problem, budget: int) -> Any:
    """Each entrant's median IGD+, with the objectives scaled by the true front. No feasible solution gives infinity."""
    front = problem.pareto_front(1000)
    ranges = np.ptp(front, axis=0)
    return medians(
        entrants, problem, budget, lambda F: moea.indicators.igd_plus(F / ranges, front / ranges) if len(F) else np.inf
    )


def scores(entrants: Entrants, group: Sequence[moea.Problem], budget: int) -> Any:
    return shares_of_best(np.array([distances(entrants, problem, budget) for problem in group]))


def shares_of_best(found: Any) -> Any:
    """From distances of shape (problems, entrants): the best entrant's over each one's own, so 1 is best."""
    return np.divide(found.min(axis=1, keepdims=True), found, out=np.zeros(found.shape), where=found < np.inf)


def cells(values: Any) -> list[str]:
    """A column of scores, with those within a twentieth of its best in bold."""
    return [f"**{value:.2f}**" if value >= 0.95 * max(values) else f"{value:.2f}" for value in values]


def table(name: str, labels: Iterable[str], columns: Mapping[str, Sequence[str]]) -> None:
    note = f"Made by `RUNS={len(SEEDS)} python -m benchmarks.choosing {name}`."
    publish("quality.md", name, ["Algorithm", *columns], list(zip(labels, *columns.values())), note)


def by_objectives() -> None:
    entrants = named(GENERAL)
    groups = {
        "2": problems(["zdt1", "zdt3", "uf1"]),
        "3": problems(["dtlz2", "dtlz7", "wfg4"], n_obj=3),
        "8, regular": problems(["dtlz2", "wfg4"], n_obj=8),
        "8, irregular": problems(["maf1", "dtlz7"], n_obj=8),
    }
    table("objectives", entrants, {name: cells(scores(entrants, g, 10_000).mean(axis=0)) for name, g in groups.items()})


def ready_study(name: str, groups: Mapping[str, Callable[[str, int], bool]]) -> None:
    """Run a study of configs/ at its own budget. Each group is a column, and picks problems by name and objectives."""
    keys = yaml.safe_load((ROOT / "configs" / f"{name}.yaml").read_text(encoding="utf-8"))
    runs: dict[tuple[str, int], dict[str, list[float]]] = {}
    for row in moea.run_study(keys | {"runs": len(SEEDS), "figures": False}, ROOT / "results" / name).rows:
        runs.setdefault((row["problem"], row["n_obj"]), {}).setdefault(f"`{row['algorithm']}`", []).append(row["igd"])
    columns = {}
    for title, belongs in groups.items():
        found = np.array([[*own.values()] for problem, own in runs.items() if belongs(*problem)], dtype=float)
        columns[title] = cells(shares_of_best(np.median(np.where(np.isnan(found), np.inf, found), axis=2)).mean(axis=0))
    table(name, next(iter(runs.values())), columns)


def suites(*names: str) -> dict[str, Callable[[str, int], bool]]:
    return {name.upper(): partial(lambda own, problem, _: problem in own, SUITES[name]) for name in names}


def by_variables() -> None:
    entrants = named(["nsga2", "ibea", "gde3", "smpso", "lmocso", "fdv", "lsmof", "nsga2-sdr-ols"])
    usual = problems(["lsmop1", "lsmop2", "lsmop5"], n_obj=2, n_var=300) + problems(["zdt1"], n_var=300)
    groups = {"As published": usual, "Mirrored": [moea.problems.Mirrored(problem) for problem in usual]}
    table("variables", entrants, {name: cells(scores(entrants, g, 20_000).mean(axis=0)) for name, g in groups.items()})


def by_units() -> None:
    group = problems(["re21", "re23", "re33", "re34", "re41"])
    names = [*GENERAL, "ccmo", "c-taea", "pps", "emcmo", "bico", "imtcmo"]
    dependent = [name for name in names if not moea.get_algorithm(name).scale_free]

    def mean_shares(entrants: Entrants) -> list[str]:
        def shares(problem: Any) -> Any:
            point = np.full(problem.n_obj, 1.1)
            found = medians(entrants, problem, 5000, lambda F: moea.indicators.hv(problem.normalized(F), point))
            return found / problem.reference_hv

        return [f"{share:.2f}" for share in np.mean([shares(problem) for problem in group], axis=0)]

    scaled = dict(zip(dependent, mean_shares(named(dependent, normalize=True))))
    columns = {"Default": mean_shares(named(names)), "With `normalize`": [scaled.get(name, "") for name in names]}
    table("units", named(names), columns)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    warnings.filterwarnings("ignore", "the hypervolume is 0")
    studies = {
        "constraints": suites("mw", "lir-cmop"),
        "costly": suites("dtlz"),
        "large": suites("lsmop", "smop"),
        "many-objectives": {str(m): partial(lambda m, _, n_obj: n_obj == m, m) for m in (5, 10, 15)},
    }
    parts = {name: partial(ready_study, name, groups) for name, groups in studies.items()}
    parts |= {"objectives": by_objectives, "variables": by_variables, "units": by_units}
    run_parts(parts, __doc__)
