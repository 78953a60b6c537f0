import numpy as np
import pytest
from helpers import ROOT, read_rows

import moea


@pytest.mark.parametrize(
    ("name", "problem", "paper"),
    [
        *(
            (name, "lsmop1", "zhang2023")
            for name in ("nsga2-sdr", "nsga2-sdr-ols", "rvea", "prea", "dea-gng", "nsga2-conflict")
        ),
        *((name, "dtlz2", "li2018") for name in ("dcdg-ea", "nsga3", "moead", "grea", "moead-m2m")),
    ],
)
def test_a_published_cell_is_met_within_a_factor_of_two(name, problem, paper):
    rows = read_rows(ROOT / f"configs/papers/published/{paper}.csv")
    row = next(
        r for r in rows if (r["algorithm"], r["problem"], r["n_obj"], r["indicator"]) == (name, problem, "3", "igd")
    )
    problem = moea.get_problem(problem)
    reference = problem.pareto_front() if paper == "zhang2023" else problem.front_along(moea.reference_directions(3))
    algorithm = moea.get_algorithm(name, pop_size=100 if paper == "zhang2023" else 91)
    runs = (moea.minimize(problem, algorithm, evaluations=int(row["evaluations"]), seed=seed) for seed in range(3))
    assert 0.5 < np.median([moea.indicators.igd(result.F, reference) for result in runs]) / float(row["mean"]) < 2
