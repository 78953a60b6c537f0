"""One job, run through each library's public interface on its own built-in problem. Each gives the final objectives.

All use SBX with eta 20 on every pair, polynomial mutation with eta 20 at the rate 1/D, and the same lattice.
PLAIN is ZDT1 as a Python function of one solution, and NUMPY is ZDT1 as a function of a whole batch.
OWN is NSGA-II as a user would write it. The other libraries run their own NSGA-II for it.
"""

import math
import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import chdir
from dataclasses import dataclass, replace
from functools import cache, partial
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import moea
from benchmarks.harness import ROOT, race

PLAIN, NUMPY = "plain function", "NumPy function"
OWN = "own `survive`"
REPEATS, PATIENCE = 15, 3


@dataclass(frozen=True)
class Job:
    algorithm: str
    problem_name: str
    n_obj: int
    pop_size: int
    generations: int
    divisions: tuple[int, ...] = ()
    n_var: int | None = None

    def problem(self) -> moea.Problem:
        sizes = {"n_obj": self.n_obj, "n_var": self.n_var} if "dtlz" in self.problem_name else {}
        return moea.get_problem("zdt1" if self.problem_name in (PLAIN, NUMPY) else self.problem_name, **sizes)

    def __str__(self) -> str:
        sizes = f"M = {self.n_obj}" + (f", D = {self.n_var}" if self.n_var else "")
        name = OWN if self.algorithm == OWN else f"`{self.algorithm}`"
        return f"{name}, {self.problem_name}, {sizes}, {self.pop_size} × {self.generations}"


def race_jobs(entrants: Mapping[str, tuple[Callable[[Job, int], Any], Job]]) -> dict[str, tuple[float, list[Any]]]:
    """A race in which a few generations do for the warm-up."""
    for run, job in entrants.values():
        run(replace(job, generations=3 if run in (run_pymoo, run_pygmo, run_geatpy) else min(20, job.generations)), 0)
    calls = {name: partial(run, job) for name, (run, job) in entrants.items()}
    return race(calls, REPEATS, is_warm=True, patience=PATIENCE)


def plain_zdt1(x: Any) -> list[float]:
    g = 1 + 9 * x[1:].sum() / 29
    return [x[0], g * (1 - math.sqrt(x[0] / g))]


def numpy_zdt1(X: Any) -> Any:
    g = 1 + 9 * X[:, 1:].sum(axis=1) / 29
    return np.column_stack([X[:, 0], g * (1 - np.sqrt(X[:, 0] / g))])


def numpy_dtlz2(X: Any) -> Any:
    """With three objectives."""
    radii, (a, b) = 1 + ((X[:, 2:] - 0.5) ** 2).sum(axis=1), X[:, :2].T * (np.pi / 2)
    level = radii * np.cos(a)
    return np.column_stack([level * np.cos(b), level * np.sin(b), radii * np.sin(a)])


class OwnSurvival(moea.GeneticAlgorithm):
    best_first = True

    def survive(self, pool: moea.Population, n: int) -> Any:
        return moea.operators.crowding_survival(pool.F, n)


def run_moea(job: Job, seed: int) -> Any:
    if job.problem_name in (PLAIN, NUMPY):
        function = numpy_zdt1 if job.problem_name == NUMPY else plain_zdt1
        problem = moea.Problem.from_function(function, 2, [0] * 30, [1] * 30, vectorized=job.problem_name == NUMPY)
    else:
        problem = job.problem()
    make = OwnSurvival if job.algorithm == OWN else partial(moea.get_algorithm, job.algorithm)
    algorithm = make(pop_size=job.pop_size)
    members = moea.minimize(problem, algorithm, evaluations=job.pop_size * job.generations, seed=seed).population
    return members.F[members.feasible]


def pymoo_algorithm(job: Job, n_var: int) -> Any:
    from pymoo.algorithms.moo import age2, moead, nsga2, nsga3, rvea, sms, spea2
    from pymoo.decomposition.pbi import PBI
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM

    operators = {"crossover": SBX(prob=1.0, eta=20), "mutation": PM(prob=1.0, prob_var=1 / n_var, eta=20)}
    if job.algorithm == "moead":
        directions = moea.reference_directions(job.n_obj, job.divisions)
        return moead.MOEAD(directions, n_neighbors=20, decomposition=PBI(), prob_neighbor_mating=0.9, **operators)
    settings = {"pop_size": job.pop_size, "eliminate_duplicates": False, **operators}
    if job.divisions:
        directed = {"nsga3": nsga3.NSGA3, "rvea": rvea.RVEA}[job.algorithm]
        return directed(moea.reference_directions(job.n_obj, job.divisions), **settings)
    if job.algorithm == "spea2":  # Its default survival object would carry state from run to run.
        return spea2.SPEA2(survival=spea2.SPEA2Survival(normalize=True), **settings)
    return {"nsga2": nsga2.NSGA2, "sms-emoa": sms.SMSEMOA, "age-moea2": age2.AGEMOEA2}[job.algorithm](**settings)


def run_pymoo(job: Job, seed: int) -> Any:
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    class Plain(ElementwiseProblem):
        def _evaluate(self, x: Any, out: dict[str, Any]) -> None:
            out["F"] = plain_zdt1(x)

    names = {"welded-beam": "welded_beam", "two-bar-truss": "truss2d", "car-side-impact": "carside"}
    n_var, name = job.problem().n_var, names.get(job.problem_name, job.problem_name.replace("-", ""))
    sizes = {"n_var": n_var, "n_obj": job.n_obj} if "dtlz" in name else {}
    problem = Plain(n_var=30, n_obj=2, xl=0.0, xu=1.0) if name == PLAIN else get_problem(name, **sizes)
    population = minimize(problem, pymoo_algorithm(job, n_var), ("n_gen", job.generations), seed=seed).pop
    return population.get("F")[population.get("CV")[:, 0] <= 0]


def run_pygmo(job: Job, seed: int) -> Any:
    import pygmo

    class Plain:
        fitness = staticmethod(plain_zdt1)

        def get_bounds(self) -> tuple[list[int], list[int]]:
            return [0] * 30, [1] * 30

        def get_nobj(self) -> int:
            return 2

    n_var, n_steps, size = job.problem().n_var, job.generations - 1, job.pop_size
    if job.problem_name == "dtlz2":
        problem = pygmo.dtlz(2, n_var, job.n_obj)
    else:
        problem = Plain() if job.problem_name == PLAIN else pygmo.zdt(1, n_var)
    if job.algorithm == "nsga2":  # It refuses a crossover probability of exactly 1.
        algorithm = pygmo.nsga2(n_steps, cr=1 - 1e-9, eta_c=20, m=1 / n_var, eta_m=20, seed=seed)
    elif job.algorithm == "nsga3":  # It needs a multiple of 4, so it gets one or two members more.
        size, (outer, inner, *_) = -(-size // 4) * 4, (*job.divisions, 0)
        algorithm = pygmo.nsga3(n_steps, 1.0, 20, 1 / n_var, 20, divisions=outer, divisions_inner=inner, seed=seed)
    else:  # Its only MOEA/D varies by differential evolution.
        algorithm = pygmo.moead(n_steps, decomposition="bi", neighbours=20, seed=seed)
    return pygmo.algorithm(algorithm).evolve(pygmo.population(problem, size, seed=seed)).get_f()


@cache
def geatpy_problem(name: str, n_obj: int, n_var: int) -> Any:
    """Made once, in the warm-up, since it computes its front and writes that to the working folder."""
    import geatpy

    if name == PLAIN:
        by_row = geatpy.Problem.single(plain_zdt1)
        return geatpy.Problem(PLAIN, 2, [1, 1], 30, [0] * 30, [0] * 30, [1] * 30, evalVars=by_row)
    with TemporaryDirectory() as folder, chdir(folder):
        return geatpy.benchmarks.DTLZ2(n_obj, n_var) if name == "dtlz2" else geatpy.benchmarks.ZDT1()


def run_geatpy(job: Job, seed: int) -> Any:
    import geatpy

    problem = geatpy_problem(job.problem_name, job.n_obj, job.problem().n_var)
    template = getattr(geatpy, f"moea_{'NSGA2' if job.algorithm == OWN else job.algorithm.upper()}_templet")
    algorithm = template(problem, geatpy.Population("RI", NIND=job.pop_size), MAXGEN=job.generations, logTras=0)
    algorithm.verbose, algorithm.drawing, algorithm.neighborSize = False, 0, 20
    np.random.seed(seed)
    return algorithm.run()[1].ObjV


def run_fcmaes(job: Job, seed: int) -> Any:
    """Its MODE with the NSGA-II update. It has no built-in problems, so it gets them written in NumPy."""
    from fcmaes_rust import MODE

    functions = {"dtlz2": numpy_dtlz2, PLAIN: lambda X: np.array([plain_zdt1(x) for x in X])}
    evaluate, n_var = functions.get(job.problem_name, numpy_zdt1), 12 if job.problem_name == "dtlz2" else 30
    box = np.zeros(n_var), np.ones(n_var), np.zeros(n_var, bool)
    search = MODE(n_var, job.n_obj, 0, *box, job.pop_size, pro_c=1.0, dis_c=20, pro_m=1.0, dis_m=20, seed=seed)
    for _ in range(job.generations):
        search.tell(evaluate(search.ask()))
    return evaluate(search.population())


@cache
def run_earlier(folder: str) -> Callable[[Job, int], Any]:
    """Runs jobs with the release of moea that is in the folder, in a process of its own. It gives no objectives."""
    code = "\n".join(
        [
            "import sys, moea",  # From the working folder. These benchmarks are looked for first in the project.
            f"sys.path.insert(0, {str(ROOT)!r})",
            "from benchmarks.peers import Job, run_moea",
            "for line in sys.stdin: print(len(run_moea(*eval(line))), flush=True)",
        ]
    )
    process = subprocess.Popen([sys.executable, "-c", code], cwd=folder, stdin=-1, stdout=-1, text=True)

    def run(job: Job, seed: int) -> None:
        print((job, seed), file=process.stdin, flush=True)
        int(process.stdout.readline())

    return run
