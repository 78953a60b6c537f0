"""What `asynchronous=True` gains when run times are uneven: `auto` against itself in batches, on the same budget."""

import heapq
import logging
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import moea
from benchmarks.harness import machine, publish, run_parts, verdict
from benchmarks.real_world import shares

PROBLEMS, BUDGET = ("re21", "re34", "re37", "re41"), 192
N_SEEDS, N_TIMED_SEEDS, MEDIAN_SECONDS = 10, 1, 0.3


def durations(seed):
    """The time of each call, in the order in which the calls begin. Its median is 1."""
    return iter(np.random.default_rng([seed, 1]).lognormal(0, 1, BUDGET))


def simulated(problem, n_workers, seed, overlaps):
    """The result, and the time on a clock that only evaluations move."""
    run = moea.Run(problem, evaluations=BUDGET, seed=seed, parallel_evaluations=n_workers)
    times, clock, running, waiting = durations(seed), 0.0, [], []
    while not run.done:
        if overlaps:
            waiting = list(zip(*run.request(n_workers - len(running))))
        elif not (running or waiting):
            X = run.ask()
            waiting = list(zip(run.waiting, X))
        while waiting and len(running) < n_workers:
            heapq.heappush(running, (clock + next(times), *waiting.pop(0)))
        clock, own, x = heapq.heappop(running)
        run.tell(problem.evaluate(x[None]), ids=[own])
    return run.result(), clock


def sleeping(problem, n_workers, seed, overlaps):
    """The result, and the seconds that it really took."""
    times = durations(seed)

    def slow(x):
        time.sleep(MEDIAN_SECONDS * next(times))
        return problem.evaluate(x[None])[0]

    costly = moea.Problem.from_function(slow, problem.n_obj, problem.lower, problem.upper)
    with ThreadPoolExecutor(n_workers) as workers:
        result = moea.minimize(costly, evaluations=BUDGET, seed=seed, workers=workers, asynchronous=overlaps)
    return result, result.seconds


def ratios(solve, n_workers, n_seeds):
    """Asynchronous over batches, in time and in hypervolume: the mean over the problems of the ratio of the means."""
    found = []
    for number, problem in enumerate(map(moea.get_problem, PROBLEMS)):
        seeds = range(1 + number * n_seeds, 1 + (number + 1) * n_seeds)
        runs = [[solve(problem, n_workers, seed, overlaps) for seed in seeds] for overlaps in (True, False)]
        times = [np.mean([spent for _, spent in own]) for own in runs]
        volumes = [shares(problem, {"auto": [result.F for result, _ in own]})["auto"] for own in runs]
        found.append((times[0] / times[1], volumes[0] / volumes[1]))
    return np.mean(found, axis=0)


def gain():
    logging.getLogger("moea").setLevel(logging.ERROR)
    rows = []
    for clock, solve, n_workers, n_seeds, most in (
        ("Simulated", simulated, 8, N_SEEDS, 0.5),
        ("Simulated", simulated, 16, N_SEEDS, 0.5),
        (f"Real sleeps, with a median of {MEDIAN_SECONDS} s", sleeping, 8, N_TIMED_SEEDS, 0.55),
    ):
        time_taken, volume = ratios(solve, n_workers, n_seeds)
        rows.append((clock, n_workers, n_seeds, verdict(time_taken, most=most), verdict(volume, least=0.99)))
    note = (
        f"`auto` makes {BUDGET} evaluations of RE21, RE34, RE37 and RE41, whose run times are lognormal with σ = 1. "
        f"Measured by `python -m benchmarks.overlap` on {machine()}"
    )
    header = "Clock", "Workers", "Runs a problem", "Time, over that of batches", "Hypervolume, over that of batches"
    publish("real-world.md", "overlap", header, rows, note)


if __name__ == "__main__":
    run_parts({"gain": gain}, __doc__)
