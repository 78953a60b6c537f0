"""What a run reports of a noisy problem, beside what its solutions truly give.

Each objective has normal noise, whose deviation is a tenth of the front's range. That of a constraint is a tenth of
its median size in the box.
"""

import logging
from time import process_time

import numpy as np
from numpy.typing import ArrayLike

import moea
from benchmarks.harness import publish, run_parts, verdict
from benchmarks.real_world import volume
from moea.operators import Floats, uniform_sampling

PAGE, SEEDS, LEVEL = "real-world.md", range(1, 6), 0.1
RE = ("re21", "re24", "re34", "re37", "re41")
CRE = ("cre23", "cre24", "cre31")


def solved(problem: moea.Problem, deviations: ArrayLike, algorithm: str, budget: int, noisy: bool, seed: int):
    logging.getLogger("moea").setLevel(logging.ERROR)
    rng = np.random.default_rng([seed, 1])

    def measured(X: Floats) -> Floats | list[Floats]:
        outcome = problem.outcome(X)
        values = rng.normal(np.hstack([outcome.F, outcome.G]), deviations)
        return tuple(np.hsplit(values, [problem.n_obj])) if problem.n_constr else values

    shape = problem.n_obj, problem.lower, problem.upper, problem.n_constr
    with_noise = moea.Problem.from_function(measured, *shape, vectorized=True, noisy=noisy)
    return moea.minimize(with_noise, moea.get_algorithm(algorithm), evaluations=budget, seed=seed)


def scores(name: str, *settings: object) -> list[float]:
    """The true and the reported share of the best hypervolume, the share within two standard errors, and seconds."""
    problem, began = moea.get_problem(name), process_time()
    result = solved(problem, LEVEL * (problem.nadir - problem.ideal), *settings)
    truth, errors = problem.evaluate(result.X), result.standard_errors
    seconds = process_time() - began
    shares = [volume(problem.normalized(F)) / problem.reference_hv for F in (truth, result.F)]
    return [*shares, np.nan if errors is None else np.mean(np.abs(truth - result.F) <= 2 * errors), seconds]


def fronts() -> None:
    rows = []
    for algorithm, budget in (("auto", 200), ("nsga2", 10_000)):
        for noisy in (False, True):
            table = np.array([scores(name, algorithm, budget, noisy, seed) for name in RE for seed in SEEDS])
            true, reported, covered, seconds = table.mean(axis=0)
            figures = [f"{true:.3f}", f"{reported:.3f}", "", ""]
            if noisy:
                figures = [verdict(true, 0.93), figures[1], verdict(covered, 0.8), verdict(seconds, most=10)]
                print(f"{algorithm}: the reported share is off by {verdict(abs(reported - true), most=0.05)}")
            rows.append([f"`{algorithm}`, {budget} evaluations", str(noisy).lower(), *figures])
    header = ["Run", "`noisy`", "True share", "Reported share", "Within two standard errors", "Seconds"]
    publish(PAGE, "noise", header, rows)


def limits() -> None:
    """How many of the solutions that are called feasible truly are."""
    for name in CRE:
        problem = moea.get_problem(name)
        F, G = problem.evaluate(uniform_sampling(problem.domain, 1000, np.random.default_rng(0)))
        deviations = LEVEL * np.r_[F.std(axis=0), np.median(np.abs(G), axis=0)]
        for noisy in (False, True):
            X = np.vstack([solved(problem, deviations, "auto", 200, noisy, seed).X for seed in SEEDS])
            n_feasible = (problem.evaluate(X)[1] <= 0).all(axis=1).sum()
            print(f"{name}, noisy={noisy}: {n_feasible} of {len(X)} reported solutions are feasible")


if __name__ == "__main__":
    run_parts({"fronts": fronts, "limits": limits}, __doc__)
