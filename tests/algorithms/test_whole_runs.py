"""Whole runs beside those of PlatEMO."""

import numpy as np
import pytest
from helpers import oracle

import moea

PLATEMOS_FORM = {"smpso": {"constriction": "absolute"}, "gde3": {"crossover": "de", "mutation": {"prob": None}}}
# Where PlatEMO's single runs were far apart, the worst of them.
WORST = {"pps c2dtlz2": 0.24, "smpso zdt1": 0.17, "smpso zdt4": 22, "gde3 zdt1": 1.0, "lsmof lsmop1": 0.63}


def median_igd(algorithm, problem, evaluations):
    runs = (moea.minimize(problem, algorithm, evaluations=evaluations, seed=seed) for seed in range(1, 6))
    front = problem.pareto_front()
    return np.median([moea.indicators.igd(result.F, front) for result in runs])


@pytest.mark.parametrize("row", oracle("igd.csv"), ids=lambda row: f"{row['algorithm']}-{row['problem']}")
def test_the_median_igd_is_near_platemos(row):
    name, sizes = row["algorithm"], {"n_var": int(row["n_var"])}
    problem = moea.get_problem(
        row["problem"], **sizes, **{} if "zdt" in row["problem"] else {"n_obj": int(row["n_obj"])}
    )
    algorithm = moea.get_algorithm(name, pop_size=int(row["pop_size"]), **PLATEMOS_FORM.get(name, {}))
    most = max(1.2 * float(row["median_igd"]), WORST.get(f"{name} {row['problem']}", 0))
    found = median_igd(algorithm, problem, int(row["evaluations"]))
    assert found <= most


@pytest.mark.parametrize(("name", "problem"), [("smpso", "zdt4"), ("gde3", "zdt1")])
def test_the_published_forms_solve_what_platemos_do_not(name, problem):
    found = median_igd(moea.get_algorithm(name), moea.get_problem(problem), 10_000)
    assert found < 0.02


def test_published_spellings():
    spellings = ["θ-DEA", "MOEA/DD", "SPEA2+SDE", "Two_Arch2", "R-NSGA-II", "AR-MOEA", "C-TAEA"]
    classes = [moea.ThetaDEA, moea.MOEADD, moea.SPEA2SDE, moea.TwoArch2, moea.RNSGA2, moea.ARMOEA, moea.CTAEA]
    assert [type(moea.get_algorithm(name)) for name in spellings] == classes


@pytest.mark.parametrize("name", ["moea-dd", "vaea", "spea2-sde", "knea", "two-arch2", "ar-moea", "ccmo", "pps"])
def test_a_population_whose_square_does_not_fit_in_memory_is_refused_before_any_evaluation(name):
    with pytest.raises(moea.InputError, match="GB of memory"):
        moea.Run(moea.problems.ZDT1(2), moea.get_algorithm(name, pop_size=500_000), generations=1)
