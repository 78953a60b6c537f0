"""The quality figures of the guide to choosing an algorithm. Writes the tables of docs/algorithms.md.

The environment variable RUNS sets the number of runs of an algorithm on a problem. By default it is 3.
"""

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

import moea
from benchmarks.harness import publish, run_parts
from moea.problems.catalog import SUITES

SEEDS = range(1, 1 + int(os.environ.get("RUNS", 3)))
Entrants = Mapping[str, moea.Algorithm]

GENERAL = [
    *("nsga2", "nsga2-sdr", "nsga3", "theta-dea", "rvea", "moead-batch", "moea-dd", "dcdg-ea", "dcdg-ea-plus"),
    *("spea2", "spea2-sde", "ibea", "age-moea2", "vaea", "knea", "grea", "prea", "two-arch2", "ar-moea", "dea-gng"),
    *("gde3", "smpso"),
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
    """Of shape (problems, entrants): the best entrant's distance over each one's own, so 1 is best."""
    found = np.array([distances(entrants, problem, budget) for problem in group])
    return np.divide(found.min(axis=1, keepdims=True), found, out=np.zeros(found.shape), where=found < np.inf)


def cells(values: Any) -> list[str]:
    """A column of scores, with those within a twentieth of its best in bold."""
    return [f"**{value:.2f}**" if value >= 0.95 * max(values) else f"{value:.2f}" for value in values]


def table(name: str, labels: Iterable[str], columns: Mapping[str, Sequence[str]]) -> None:
    note = f"Made by `RUNS={len(SEEDS)} python -m benchmarks.choosing {name}`."
    publish("algorithms.md", name, ["Algorithm", *columns], list(zip(labels, *columns.values())), note)


def by_objectives() -> None:
    entrants = named(GENERAL)
    groups = {
        "2": problems(["zdt1", "zdt3", "uf1"]),
        "3": problems(["dtlz2", "dtlz7", "wfg4"], n_obj=3),
        "8, regular": problems(["dtlz2", "wfg4"], n_obj=8),
        "8, irregular": problems(["maf1", "dtlz7"], n_obj=8),
    }
    table("objectives", entrants, {name: cells(scores(entrants, g, 10_000).mean(axis=0)) for name, g in groups.items()})


def by_constraints(suite: str) -> None:
    entrants = named(["nsga2", "gde3", "ccmo"]) | named(["ccmo"], crossover="de") | named(["c-taea", "pps"])
    found = scores(entrants, problems(SUITES[suite]), 30_000)
    counts = (found > found[:, :1]).sum(axis=0), (found < found[:, :1]).sum(axis=0)
    better, worse = (["", *map(str, count[1:])] for count in counts)
    columns = {"Score": cells(found.mean(axis=0)), "Problems better than `nsga2`": better, "Worse": worse}
    table(suite, entrants, columns)


def by_variables() -> None:
    entrants = named(["nsga2", "ibea", "gde3", "smpso", "lmocso", "lsmof", "nsga2-sdr-ols"])
    usual = problems(["lsmop1", "lsmop2", "lsmop5"], n_obj=2, n_var=300) + problems(["zdt1"], n_var=300)
    groups = {"As published": usual, "Mirrored": [moea.problems.Mirrored(problem) for problem in usual]}
    table("variables", entrants, {name: cells(scores(entrants, g, 20_000).mean(axis=0)) for name, g in groups.items()})


def by_units() -> None:
    group = problems(["re21", "re23", "re33", "re34", "re41"])
    names = [*GENERAL, "ccmo", "c-taea", "pps"]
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
    parts = {suite: partial(by_constraints, suite) for suite in ("mw", "lir-cmop")}
    parts |= {"objectives": by_objectives, "variables": by_variables, "units": by_units}
    run_parts(parts, __doc__)
