"""Pools whose survivors another implementation has computed, and a way to drive one generation by hand."""

from contextlib import suppress

import numpy as np
import pytest
from helpers import oracle, oracle_input

import moea
from moea.core.population import as_batch

# For each ending of a case's name: the depth of the pool, and the threshold of its two constraints.
_SHAPES = {"": (0.05, 1), "deep": (9, 1), "loose": (0.05, 0.9), "tight": (0.05, 0.5)}


def cases(name):
    """Runs a test with each `pool` of that name, and the rows that are `kept` of it."""
    rows = [row for row in oracle("survivors.csv") if row["algorithm"].partition("/")[0] == name]
    assert rows
    values = [(_pool(row), [int(index) for index in row["kept"].split()]) for row in rows]
    return pytest.mark.parametrize(("pool", "kept"), values, ids=[f"{r['algorithm']}-{r['n_obj']}" for r in rows])


def _pool(row):
    depth, threshold = _SHAPES[row["algorithm"].partition("/")[2]]
    return constrained_pool(threshold, depth, int(row["n_obj"]), int(row["n_pool"]))


def constrained_pool(threshold, depth=0.05, n_obj=3, size=182):
    U = oracle_input(size, n_obj + 3)
    directions = U[:, :n_obj] / np.linalg.norm(U[:, :n_obj], axis=1, keepdims=True)
    F = np.arange(1, n_obj + 1) * (0.1 + (1 + depth * U[:, [n_obj]]) * directions)
    return numbered(F, U[:, n_obj + 1 :] - threshold)


def numbered(F, G=None, first=0):
    """A population whose variables tell its members apart. See `numbers`."""
    return moea.Population(np.arange(first, first + len(F))[:, None] * np.ones(5) / 1024, F, G)


def numbers(members):
    return sorted(np.rint(members.X[:, 0] * 1024).astype(int).tolist())


def checksums(members):
    """Σ k and Σ i k, where place i, from 1, holds the number k."""
    k = np.rint(members.X[:, 0] * 1024).astype(int)
    return k.sum(), k @ np.arange(1, len(k) + 1)


def ready(algorithm, pool, seed=0):
    """The algorithm, attached to a problem in the unit box with the sizes of the pool, and with its ideal point."""
    n_var, n_obj, n_constr = pool.X.shape[1], pool.F.shape[1], pool.G.shape[1]
    problem = moea.Problem.from_function(sum, n_obj, [0] * n_var, [1] * n_var, n_constr=n_constr)
    algorithm.attach(problem, np.random.default_rng(seed))
    algorithm.ideal = pool.F[pool.feasible if pool.feasible.any() else slice(None)].min(axis=0)
    return algorithm


def drive(generation, *answers):
    """Run `start` or `step`, and return the batches that it asks for.

    Each batch gets the next answer: a population, or a function of the batch that gives one. Later batches all fail.
    """
    asked, answers, answer = [], list(answers), None
    with suppress(StopIteration):
        batch = next(generation)
        while True:
            asked.append(X := getattr(batch, "X", batch))
            given = answers.pop(0) if answers else answer[:0]
            answer = (given(X) if callable(given) else given).copy()
            batch = generation.send(as_batch(answer, len(X), batch.data if X is not batch else None))
    return asked


def started(algorithm, members, seed=0):
    """The algorithm after a first generation that gave these members."""
    drive(ready(algorithm, members, seed).start(), members)
    return algorithm


def halves(algorithm_class, pool, **parameters):
    """An algorithm that has started with the first half of the pool, and the second half."""
    n = len(pool) // 2
    return started(algorithm_class(pop_size=n, **parameters), pool[:n]), pool[n:]


def stepped(algorithm, *answers):
    """The algorithm after one generation with these children."""
    for children in answers:
        algorithm.ideal = np.vstack([algorithm.ideal, children.F[children.feasible]]).min(axis=0)
    drive(algorithm.step(), *answers)
    return algorithm


def copying(algorithm_class, **parameters):
    """An algorithm whose children are copies of their first parents, which shows whom it mates."""
    return algorithm_class(crossover=moea.operators.SBX(prob=0), mutation={"prob": 0}, **parameters)


def times_mated(algorithm, n_members, n_generations=200):
    """How often each numbered member is copied by a `copying` algorithm, in generations whose children all fail."""
    nothing = numbered(algorithm.population.F, algorithm.population.G)[:0]
    asked = [X for _ in range(n_generations) for X in drive(algorithm.step(), nothing)]
    return np.bincount(np.rint(np.vstack(asked)[:, 0] * 1024).astype(int), minlength=n_members) / len(np.vstack(asked))
