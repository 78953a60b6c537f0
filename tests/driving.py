"""Driving an algorithm's real generations with objectives that a test chooses."""

import numpy as np
from helpers import attached, pool_of

import moea


def generation(algorithm, answer, hook="step"):
    """Drive one generation, and return the batches that it asked for.

    `answer` gives the objectives of a batch. It is a function of X, or a list with an entry for each batch. A row of
    NaN is left out, as a failure is.
    """
    steps, asked, evaluated = getattr(algorithm, hook)(), [], None
    while True:
        try:
            yielded = steps.send(evaluated)
        except StopIteration:
            return asked
        X, data = (yielded.X, yielded.data) if isinstance(yielded, moea.Batch) else (yielded, {})
        F = np.array(answer(X) if callable(answer) else answer[len(asked)], dtype=float)
        rows = np.flatnonzero(~np.isnan(F).any(axis=1))
        evaluated = moea.Population(X, F, **data)[rows]
        evaluated._rows = rows
        algorithm.ideal = np.minimum(algorithm.ideal, evaluated.F.min(axis=0, initial=np.inf))
        asked.append(X)


def numbered(F, G=None, first=0):
    """Solutions in which every variable of number i is (first + i)/1000."""
    members = pool_of(F, G)
    members.X = (members.X[:, :1] + first).repeat(max(3, members.F.shape[1]), axis=1) / 1000
    return members


def holding(algorithm, F, G=None):
    """An attached algorithm with `numbered` members that have these objectives."""
    attached(algorithm, np.shape(F)[1]).population = numbered(F, G)
    return algorithm


def failing(X):
    """Two objectives for children that all fail."""
    return np.full((len(X), 2), np.nan)


def calls_of(algorithm, method):
    """A list that gets the arguments of each later call of a method."""
    calls, real = [], getattr(algorithm, method)
    setattr(algorithm, method, lambda *arguments: calls.append(arguments) or real(*arguments))
    return calls


def parents_in_a_generation(algorithm):
    """The numbers of the members that `vary` is given, when no child survives."""
    calls = calls_of(algorithm, "vary")
    generation(algorithm, failing)
    return np.rint(calls[0][0].X[:, 0] * 1000).astype(int)


def line(n):
    """n points from (0, 1) to (1, 0)."""
    return np.linspace([0.0, 1], [1, 0], n)
