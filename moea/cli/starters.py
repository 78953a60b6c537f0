"""`moea init`: files to start from."""

from argparse import Namespace
from pathlib import Path

from moea.base.errors import InputError, unknown

_RUN = """\
# Run it with `moea run {file}`. `moea list` shows the names, and `moea describe NAME` their parameters.
problem:
  name: dtlz2               # or my_problem.py:MyProblem, which `moea init problem` writes
  n_obj: 3
algorithm:
  name: auto                # chooses a method that suits the budget, and says which
  # name: nsga2             # or a published one, or my_algorithm.py:MyAlgorithm, which `moea init algorithm` writes
  # pop_size: 100
  # crossover: {name: sbx, eta: 20}
stop: {evaluations: 5000}   # try 200 if they are costly; generations, seconds and stall are other limits
seed: 1                     # without one, a seed is drawn and reported
indicators: [igd, hv]       # igd needs a known front, or {name: igd, reference: front.csv}
"""

_STUDY = """\
# Run it with `moea run {file}`. The same command later makes only the runs that are missing.
problems:
  - {name: [dtlz1, dtlz2], n_obj: [3, 5]}  # a list in the place of one value means each of them
algorithms:                                # add your own as my_algorithm.py:MyAlgorithm
  - nsga2
  - nsga3
  - {name: moead-batch, label: MOEA/D}
baseline: nsga3                            # the others are tested against it
runs: 10
stop: {evaluations: 30000}
indicators: [igd, hv]
"""

_LAB = """\
# `moea ask {file} -n 8 --to round1.xlsx` writes a sheet of experiments. Carry them out, and fill in the results.
# `moea tell {file} round1.xlsx` takes them in, and renews front.csv and front.html. Then ask again.
problem:
  variables:                                  # what you set
    temperature: {lower: 140, upper: 200, step: 5}
    minutes: {type: integer, lower: 10, upper: 60}
    hardener: {options: [amine, anhydride]}
  objectives: [strength, cost]                # what you measure
  maximize: [strength]                        # the others are minimised
  # constraints: {shrinkage: "<= 2"}          # further measurements, with their limits
  # rules: [temperature + minutes <= 240]     # what is known to be allowed, with no experiment
  # noisy: true                               # if a repeated experiment gives other results
# evaluated: earlier.xlsx                     # experiments that you have made already
seed: 1
"""

_PROBLEM = '''\
"""Name it in a run file as `problem: {file}:MyProblem`."""

import numpy as np

import moea


class MyProblem(moea.Problem):
    # A run file can set these arguments, and their types are checked.
    def __init__(self, radius: float = 1.5):
        super().__init__(n_obj=2, lower=[-2, -2], upper=[2, 2], n_constr=1)
        self.radius = radius

    def evaluate(self, X):
        """Each row of X is a solution. Return the objectives to minimise, and constraints that are met if <= 0."""
        F = np.column_stack([((X - 1) ** 2).sum(axis=1), ((X + 1) ** 2).sum(axis=1)])
        G = np.linalg.norm(X, axis=1, keepdims=True) - self.radius
        return F, G
'''

_ALGORITHM = '''\
"""Name it in a run file as `algorithm: {file}:MyAlgorithm`, and test it with `moea check {file}:MyAlgorithm`."""

import numpy as np

import moea
from moea.operators import crowding_distance


class MyAlgorithm(moea.GeneticAlgorithm):
    """Keeps the best fronts, and within a front the least crowded points."""

    # A typed field with a default is a parameter: run files can set it, and `moea describe` shows it.
    noise: float = 0.01
    """How much noise is added to the crowding distance."""

    def survive(self, pool: moea.Population, n: int) -> np.ndarray:
        """The indices of the n members of pool that survive. Draw random numbers from self.rng."""
        fronts = moea.rank(pool.F)
        distances = crowding_distance(pool.F, fronts) + self.noise * self.rng.random(len(pool))
        return np.lexsort((-distances, fronts))[:n]
'''

_STARTERS = {
    "run": ("run.yaml", _RUN),
    "study": ("study.yaml", _STUDY),
    "lab": ("lab.yaml", _LAB),
    "problem": ("my_problem.py", _PROBLEM),
    "algorithm": ("my_algorithm.py", _ALGORITHM),
}


def init(arguments: Namespace) -> None:
    """Write a starter file of the kind `arguments.kind` to `arguments.file`. An existing file is never overwritten."""
    kind, path = arguments.kind, arguments.file
    if path is None and kind.endswith((".yaml", ".yml")):
        kind, path = "run", Path(kind)
    if kind.lower() not in _STARTERS:
        raise InputError(unknown("kind of file", kind, _STARTERS))
    name, text = _STARTERS[kind.lower()]
    path = path or Path(name)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text.replace("{file}", path.name))
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    print(f"Wrote {path}")
