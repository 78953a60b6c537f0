"""Plain versions of things, to test the compiled ones against."""

import csv
import time
from pathlib import Path

import numpy as np
import psutil

import moea

ROOT = Path(__file__).parent.parent


def quick(name, **parameters):
    """The algorithm of that name. One that searches Kriging models does so only briefly."""
    briefly = {"parego": {"model_evaluations": 100}, "k-rvea": {"model_generations": 2}}
    return moea.get_algorithm(name, **briefly.get(name, {}), **parameters)


def dominance(F):
    """[p, q] tells whether p dominates q."""
    return (F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)


def peel(dominates):
    ranks = np.full(len(dominates), -1)
    while (left := ranks < 0).any():
        ranks[left & ~dominates[left].any(axis=0)] = ranks.max() + 1
    return ranks


def brute_rank(F):
    return peel(dominance(np.asarray(F)))


def read_rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def oracle(name):
    return read_rows(ROOT / "tests" / "oracles" / name)


def oracle_input(n, d):
    """The matrix that the oracle files were computed from."""
    i, j = np.arange(1, n + 1)[:, None], np.arange(1, d + 1)
    return (i * np.sqrt(2) + (i + 1) * j**2 * np.sqrt(3) / 97) % 1


def pool_of(F, G=None):
    F = np.asarray(F, dtype=float)
    return moea.Population(np.arange(len(F))[:, None] * np.ones(3), F, G)


def attached(algorithm, n_obj=2, seed=0):
    """An algorithm that is ready for its hooks to be called, with the ideal point at the origin."""
    algorithm.attach(moea.problems.DTLZ2(n_obj, max(3, n_obj)), np.random.default_rng(seed))
    algorithm.ideal = np.zeros(n_obj)
    return algorithm


def front(rng, n=30, m=3):
    return moea.operators.unit_rows(rng.random((n, m)))


def survivors(algorithm, F, n):
    return attached(algorithm, np.shape(F)[1]).survive(pool_of(F), n).tolist()


def fingerprint(result):
    members, history = result.population, result.history
    return members.X.tobytes(), members.F.tobytes(), history["evaluations"].tolist(), result.failures


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
