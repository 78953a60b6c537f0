"""The children of a steady-state generation, made, evaluated and placed in one kernel.

It calls the same inner kernels as the Python path, and draws the same random numbers in the same order.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from moea.base.arrays import Floats, Ints
from moea.base.kernels import kernel
from moea.base.native_calls import call_for_float, call_for_int
from moea.core.algorithm import Algorithm
from moea.operators.survival.replacement import Rows
from moea.operators.variation import crossover, mutation
from moea.problems.compiled import FILLING
from moea.running.records.standard_form import _screen

call_fill = FILLING.call

# What Python answers when it is asked to evaluate a child.
EVALUATED, LAST, NOT_EVALUATED = range(3)


def variation_of(algorithm: Algorithm) -> tuple[Callable[..., None], tuple[float, ...]] | None:
    """The kernel of its crossover, and the settings of that and of its mutation; or None if they have no kernels."""
    cross, mutate = algorithm.crossover, algorithm.mutation
    if type(mutate) is not mutation.PolynomialMutation:
        return None
    mutating = float(mutate.eta), float(mutate.rate(algorithm.problem.n_var))
    if type(cross) is crossover.SBX:
        sbx = crossover._bounded_sbx if cross.bounded else crossover._clipped_sbx
        return sbx, (float(cross.eta), float(cross.prob), *mutating)
    return (crossover._de, (float(cross.F), float(cross.CR), *mutating)) if type(cross) is crossover.DE else None


@cache
def loop_for(cross: Callable[..., None], accept: Callable[..., None]) -> Callable[..., tuple[int, bool]]:
    """The problem is not part of it, so it is compiled once for all problems."""
    mutate = mutation._polynomial

    def breed(
        members: Rows,
        mates: Ints,
        bounds: tuple[Floats, Floats],
        settings: tuple[float, float, float, float],
        rule: tuple[Any, ...],
        is_random: bool,
        addresses: tuple[int, int, int, int],
        integers: Ints,
        signs: Floats,
        extremes: tuple[Floats, Floats, Floats],
        asked: tuple[Floats, Floats, Floats],
    ) -> tuple[int, bool]:
        """Fills `asked` with each child's X and answer. Returns their number, and whether any was left out."""
        (lower, upper), (draw, generator, objectives, python), (X, F, G) = bounds, addresses, asked
        minima, levels, penalty = extremes
        n_var, n_obj = len(lower), len(signs)
        parents, pair, ideal = np.empty((len(mates), 1, n_var)), np.empty((2, n_var)), np.empty(n_obj)
        child = pair[:1], np.empty((1, n_obj)), np.empty((1, G.shape[1])), np.empty(1)
        (x, f, g, violation), any_left_out = child, False
        for number in range(len(X)):
            for k in range(len(mates)):
                for j in range(n_var):
                    parents[k, 0, j] = members[0][mates[k, number], j]
            cross(parents, lower, upper, settings[0], settings[1], call_for_float(draw, generator), pair)
            mutate(x, lower, upper, settings[2], settings[3], call_for_float(draw, generator))
            for j in range(n_var):
                X[number, j] = x[0, j]

            status = EVALUATED
            if objectives and call_fill(objectives, (x, f, g, integers)):
                for m in range(n_obj):
                    F[number, m] = f[0, m]
                for k in range(G.shape[1]):
                    G[number, k] = g[0, k]
            else:  # Python also explains a kernel's error.
                status = call_for_int(python, number)
            if status == NOT_EVALUATED:
                return number, any_left_out
            for m in range(n_obj):
                f[0, m] = F[number, m] * signs[m]
            for k in range(G.shape[1]):
                g[0, k] = G[number, k]

            is_left_out, _ = _screen(f, g, violation, minima, levels, penalty, True)
            any_left_out |= is_left_out
            seed = call_for_float(draw, generator) if is_random else 0.0
            if not is_left_out:
                for m in range(n_obj):
                    ideal[m] = minima[0 if minima[0, 0] < np.inf else 1, m]
                accept(rule, members, child, number, ideal, seed)
            if status != EVALUATED:
                return number + 1, any_left_out
        return len(X), any_left_out

    return kernel(breed)
