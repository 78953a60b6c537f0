"""Functions of COCO's bbob-biobj suite, and its score. They need the package coco-experiment.

`biobj.csv` holds the suite's best known hypervolumes for the first instance of 15 functions, from Brockhoff, Auger,
Hansen and Tušar (2022), Evolutionary Computation 30(2).
"""

import csv
import re
from pathlib import Path

import numpy as np

import moea
from moea.indicators import hv
from moea.operators import Floats

with Path(__file__).with_name("biobj.csv").open(encoding="utf-8") as file:
    BEST = {(int(row["function"]), int(row["n_var"])): float(row["best_hv"]) for row in csv.DictReader(file)}
FUNCTIONS = sorted({function for function, _ in BEST})
TARGETS = np.concatenate([-np.logspace(-4, -5, 6), [0], np.logspace(-5, 0, 51)])


def evaluations(name: str, function: int, n_var: int, budget: int, seed: int) -> Floats:
    """The objectives of all the evaluations of a run in [−5, 5]^D, scaled by the ideal and nadir points."""
    import cocoex

    suite = cocoex.Suite("bbob-biobj", "instances:1", f"dimensions:{n_var} function_indices:{function}")
    peer, batches = suite[0], []

    def evaluate(X: Floats) -> Floats:
        batches.append(np.array([peer(x) for x in X]))
        return batches[-1].copy()

    problem = moea.Problem.from_function(evaluate, 2, [-5] * n_var, [5] * n_var, vectorized=True)
    moea.minimize(problem, moea.get_algorithm(name), evaluations=budget, seed=seed)
    halves = re.findall(r"bbob_f(\d+)_i(\d+)", peer.name)
    ideal = np.array([cocoex.BareProblem("bbob", int(f), n_var, int(i)).best_value() for f, i in halves])
    return (np.vstack(batches) - ideal) / (peer.largest_fvalues_of_interest - ideal)


def gap(scaled: Floats, best: float) -> float:
    """The hypervolume that is missing. If no point dominates the nadir, the distance to that region is added."""
    if len(inside := scaled[(scaled < 1).all(axis=1)]):
        return best - hv(inside, [1, 1])
    return best + float(np.linalg.norm(np.maximum(scaled - 1, 0), axis=1).min())


def gaps(name: str, n_var: int, budget: int, seed: int) -> list[float]:
    """The gap of a run on each function."""
    return [gap(evaluations(name, function, n_var, budget, seed), BEST[function, n_var]) for function in FUNCTIONS]


def score(gaps: Floats) -> float:
    """The share of the 58 targets that these gaps reach."""
    return float((gaps[..., None] <= TARGETS).mean())
